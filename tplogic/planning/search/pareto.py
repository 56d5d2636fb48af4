"""The plans that no other beats on probability, cost and time together."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations
from typing import Any, NamedTuple

from tplogic.model import Number
from tplogic.numeric import expected_cost, time_floor
from tplogic.planning.assessment import Assessment, PlanList
from tplogic.planning.budget import Budget, Stop
from tplogic.planning.figures import rounded
from tplogic.planning.plan import Plan
from tplogic.planning.precision import Known, gap
from tplogic.planning.search.bound import Bound, Key, Loss, NearTies

_BRANCHES_A_SECOND = 10_000


@dataclass(frozen=True, repr=False)
class TradeOff(PlanList):
    """The plans that no other beats on probability, cost and time together."""

    plans: tuple[Assessment, ...]
    """Cheapest first. Of plans with equal numbers, one stands for all."""
    complete: bool
    reason: str | None = None
    """Why it may not be the whole trade-off."""

    def verdict(self) -> str:
        if self.complete:
            return "These are all the plans that no other beats on probability, cost and time together."
        return f"No plan that was found beats these, but the list may be incomplete: {self.reason}."

    def to_json(self) -> dict[str, Any]:
        return {"complete": self.complete, "reason": self.reason, "plans": [p.to_json() for p in self.plans]}


Point = tuple[Known, Known, Known]
"""Cost, time and −probability, so that less is better on each."""


class _Candidate(NamedTuple):
    found: Assessment
    estimate: Point
    best: Point
    worst: Point
    """The corners of its sampling errors. Without any, all three points are one."""
    rough: tuple[float, ...]
    """Floats just under `worst`, for a quick first test."""


class ParetoFront:
    """The judge that keeps every plan that no other surely beats, whatever their sampling errors."""

    def __init__(self, assess: Callable[[Plan], Assessment], budget: Budget) -> None:
        self._assess, self._budget = assess, budget
        self.alphas: list[Number] = [1, 0, Fraction(1, 2)]
        self.needs_one = True
        self._kept: list[_Candidate] = []
        self._near_ties = NearTies()

    def key(self, bound: Bound) -> Key:
        return (rounded(float(bound.lower_bounds[2].value) / max(float(bound.probability.value), 1e-300)),)

    def is_held_by_time(self, upper_bound: Known) -> bool:
        return False

    def wants(self, key: Key, bound: Bound) -> bool:
        self._budget.spend((1 + len(self._kept) / 500) / _BRANCHES_A_SECOND)
        point, is_near_tie = _point(bound.lower_bounds[0], bound.lower_bounds[1], bound.probability), False
        for worst in self._beating(point):
            if all(own.noise or not other.noise or gap(own, other) for own, other in zip(worst, point)):
                return False
            is_near_tie = True
        return not is_near_tie or self._near_ties.follow()

    def offer(self, plan: Plan, bound: Bound) -> None:
        found = self._assess(plan)
        if self._kept and not found.paper:
            time = Known(Fraction(time_floor(found.network)))
            if any(self._beating(_point(Known(expected_cost(found.network)), time, bound.probability.most))):
                return
        self.add(found)

    def improves(self, plan: Plan, bound: Bound) -> bool:
        return True

    def losses(self) -> list[Loss]:
        """The soonest levelling, and the most likely one."""
        return [
            lambda cost, works, on_time, time: math.log(time + 1e-12),
            lambda cost, works, on_time, time: 0.01 * math.log(time + 1e-12) - math.log(on_time),
        ]

    def add(self, found: Assessment) -> None:
        """Of plans with equal numbers, the first stands for all."""
        cost, time, chance = found.known("cost"), found.known("time"), found.known("probability")
        late, unlikely = found.estimate("time").error or 0, found.chance.error or 0
        dear = found.estimate("cost").error or 0
        best = _point(cost.moved(-dear), time.moved(-late), chance.moved(unlikely))
        if not any(self._beating(best)):
            worst = _point(cost.moved(dear), time.moved(late), chance.moved(-unlikely))
            self._kept = [other for other in self._kept if not _covers(worst, other.best)]
            self._kept.append(_Candidate(found, _point(cost, time, chance), best, worst, _rough(worst, -1)))

    def _beating(self, point: Point) -> Iterator[Point]:
        cost, time, miss = _rough(point, 1)
        for _, _, _, worst, (own_cost, own_time, own_miss) in self._kept:
            if own_cost <= cost and own_time <= time and own_miss <= miss and _covers(worst, point):
                yield worst

    def progress(self, frontier: Bound | None) -> str:
        return f"{len(self._kept)} plans unbeaten so far" if self._kept else ""

    def trade_off(self, stop: Stop | None) -> TradeOff | None:
        reason = f"the search stopped at {stop.at}" if stop else self._near_ties.doubt
        front = sorted(self._kept, key=lambda one: one.estimate)
        if any(one.best != one.worst for one in front):
            if any(_covers(one.best, other.worst) for one, other in permutations(front, 2)):
                reason = reason or "sampling errors leave it open whether some plans beat others"
            front = [
                one
                for place, one in enumerate(front)
                if not any(_covers(other.estimate, one.estimate) for other in front[:place])
            ]
        return TradeOff(tuple(one.found for one in front), reason is None, reason) if front else None


def _point(cost: Known, time: Known, chance: Known) -> Point:
    return cost, time, Known(-chance.value, chance.noise)


def _rough(point: Point, side: int) -> tuple[float, ...]:
    return tuple(
        [(rough := n.numerator / n.denominator) + side * (noise + 1e-15 * abs(rough)) for n, noise in point]
    )


def _covers(better: Point, worse: Point) -> bool:
    return all(own.value <= other.value or not gap(own, other) for own, other in zip(better, worse))
