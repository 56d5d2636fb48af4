"""What the search knows of the plans down a branch, and what it asks of whoever judges them."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from tplogic.model import Number
from tplogic.planning.plan import Plan
from tplogic.planning.precision import Known

Key = tuple[Any, ...]
Loss = Callable[[float, float, float, float], float]
"""What annealing minimises: the logarithm of a criterion, from cost, reliability, chance on time, and time.
"""

_NEAR_TIES = 50_000


class Bound(NamedTuple):
    """The best that any plan down some branch can be."""

    probability: Known
    lower_bounds: list[Known]
    """A lower bound on the utility for each of the judge's `alphas`."""

    @staticmethod
    def blind(alphas: list[Number]) -> "Bound":
        """The trivial bound. It holds under any rules, since only savings make a cost negative."""
        return Bound(Known(1), [Known(0)] * len(alphas))

    def less(self, savings: Number, alphas: list[Number]) -> "Bound":
        """With room for plans to cost so much less."""
        lowered = (Known(value - alpha * savings, noise) for (value, noise), alpha in zip(self[1], alphas))
        return Bound(self.probability, list(lowered)) if savings else self


class Judge(Protocol):
    alphas: list[Number]
    needs_one: bool
    """Whether dominance may prune: a plan can be passed over if another is as good in every way."""

    def is_held_by_time(self, upper_bound: Known) -> bool:
        """Whether a tighter bound on time could end the search, if no probability passes `upper_bound`."""

    def key(self, bound: Bound) -> Key:
        """Branches with lesser keys go first."""

    def wants(self, key: Key, bound: Bound) -> bool:
        """Whether a plan within the bound could change the answer."""

    def offer(self, plan: Plan, bound: Bound) -> None: ...

    def progress(self, frontier: Bound | None) -> str:
        """What has been found, and how far it may be from the best. Empty while nothing has."""


class LevellingJudge(Judge, Protocol):
    """One that may be offered several levellings of a plan."""

    def improves(self, plan: Plan, bound: Bound) -> bool:
        """Whether a levelling within the bound could replace the one of this plan that is kept, if any is."""

    def losses(self) -> list[Loss]:
        """What a local search for hand-overs should lower, each in turn."""


class WithSavings:
    """Stands before a judge where risks may save money. The search's bounds count only what plans spend."""

    def __init__(self, judge: Judge, savings: Number) -> None:
        self._judge, self._savings = judge, savings
        self.alphas, self.needs_one = judge.alphas, judge.needs_one

    def is_held_by_time(self, upper_bound: Known) -> bool:
        return self._judge.is_held_by_time(upper_bound)

    def key(self, bound: Bound) -> Key:
        return self._judge.key(bound.less(self._savings, self.alphas))

    def wants(self, key: Key, bound: Bound) -> bool:
        return self._judge.wants(key, bound.less(self._savings, self.alphas))

    def offer(self, plan: Plan, bound: Bound) -> None:
        self._judge.offer(plan, bound.less(self._savings, self.alphas))

    def progress(self, frontier: Bound | None) -> str:
        return self._judge.progress(frontier)


class NearTies:
    """Branches whose bound is a float too close to a plan's exact number to rule them out.

    They are followed, but there may be billions. Once one is dropped, the answer is no longer proved.
    """

    def __init__(self) -> None:
        self._left = _NEAR_TIES

    def follow(self) -> bool:
        self._left -= 1
        return self._left >= 0

    @property
    def doubt(self) -> str | None:
        return "very many plans tie to within rounding" if self._left < 0 else None
