"""Every levelling of one plan, by branch and bound on its minimal forbidden sets.

A forbidden set is some unordered tasks that together overload a resource. Sufficient hand-overs put some task
of it surely before another, and an arc between the two then changes no time. So one branch for each ordered
pair misses nothing. A further arc never makes a plan sooner or more likely, so a branch's own numbers bound
those of all beneath it.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count, permutations
from typing import NamedTuple

from tplogic.numeric.levelling.workload import Handover
from tplogic.planning.assessment import Assessment
from tplogic.planning.levelling.leveller import Leveller
from tplogic.planning.plan import Plan
from tplogic.planning.precision import Known
from tplogic.planning.search.bound import Bound, Judge, Key


class PartialOrder(NamedTuple):
    key: Key
    newest_first: int
    bound: Bound
    handovers: tuple[Handover, ...]
    barred: tuple[Handover, ...]
    """Pairs that an earlier branch orders, and so this one must not."""
    is_assessed: bool


class Conflicts:
    def __init__(
        self, leveller: Leveller, judge: Judge, assess: Callable[[Plan], Assessment], bound: Bound
    ) -> None:
        self._leveller, self._judge, self._assess, self._serial = leveller, judge, assess, count(0, -1)
        self._heap: list[PartialOrder] = []
        self._add(bound, (), (), False)
        self.is_exact = True
        """False once a branch's numbers had to be sampled. Nothing can then be proved."""

    @property
    def bound(self) -> Bound | None:
        """The bound of the most promising branch. None when none is left."""
        return self._heap[0].bound if self._heap else None

    def step(self, wants: Callable[[Bound], bool]) -> tuple[Handover, ...] | None:
        """Work on the most promising branch. It gives its hand-overs, if they suffice and are wanted."""
        _, _, bound, handovers, barred, is_assessed = self._heap[0]
        leveller, workload = self._leveller, self._leveller.workload
        surely, before = precedence = workload.precedence(handovers)
        if not wants(bound) or any(surely[taker] >> giver & 1 for giver, taker in barred):
            heappop(self._heap)
        elif not is_assessed:
            plan = leveller.levelled(handovers)
            own = self._bound_of(self._assess(plan)) if leveller.keeps_windows(plan) else None
            heappop(self._heap)
            if own:
                self._add(tighter(own, bound), handovers, barred, True)
        else:
            overload = min(workload.overloads(precedence), key=lambda one: len(one.tasks), default=None)
            heappop(self._heap)
            if overload is None:
                return handovers
            for giver, task in permutations(overload.tasks, 2):
                if not before[giver] >> (taker := workload.entries[task]) & 1:
                    self._add(bound, (*handovers, (giver, taker)), barred, False)
                    barred += ((giver, taker),)
        return None

    def _add(
        self, bound: Bound, handovers: tuple[Handover, ...], barred: tuple[Handover, ...], is_assessed: bool
    ) -> None:
        heappush(
            self._heap,
            PartialOrder(self._judge.key(bound), next(self._serial), bound, handovers, barred, is_assessed),
        )

    def _bound_of(self, found: Assessment) -> Bound:
        cost, late, unlikely = found.known("cost").value, found.estimate("time").error, found.chance.error
        time, noise = found.known("time").moved(late and -late)
        self.is_exact &= late is None and unlikely is None
        lower_bounds = [Known(a * cost + (1 - a) * time, float(1 - a) * noise) for a in self._judge.alphas]
        return Bound(found.known("probability").moved(unlikely), lower_bounds)


def tighter(one: Bound, other: Bound) -> Bound:
    """The tighter of two bounds in each part. Where they differ only by rounding, `one` stands."""
    chance = other.probability if other.probability.most < one.probability.least else one.probability
    return Bound(chance, [b if b.least > a.most else a for a, b in zip(one.lower_bounds, other.lower_bounds)])
