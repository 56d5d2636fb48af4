"""Trying a remedy before it is offered: the same question, asked of changed facts."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from tplogic.planning.plan import Plan
from tplogic.planning.space.plan_space import Space


class Found(NamedTuple):
    plan: Plan | None
    is_settled: bool
    """False where a search gave up, so that there may be a plan after all."""


class Remedy(NamedTuple):
    steps: int
    plan: Plan
    is_proved: bool


class Trial(NamedTuple):
    find: Callable[[Space], Found]
    """A plan that `best` would accept: levelled, and as likely as was asked."""
    is_searched: bool
    """Whether each try takes a search."""
    is_monotone: bool
    """Whether easing a limit loses no plan, and can gain one only at the steps that are tried."""

    def least(
        self, eased: Callable[[int], Space], low: int, high: int, guesses: Iterable[int] = ()
    ) -> Remedy | None:
        """The fewest steps over `low`, and up to `high`, that leave a plan. It is found by bisection."""
        plan, is_proved, guesses = self.find(eased(high)).plan, self.is_monotone, iter(guesses)
        while plan and high - low > 1:
            middle = next((guess for guess in guesses if low < guess < high), (low + high) // 2)
            found = self.find(eased(middle))
            if found.plan:
                high, plan = middle, found.plan
            else:
                low, is_proved = middle, self.is_monotone and found.is_settled
        return Remedy(high, plan, is_proved) if plan else None
