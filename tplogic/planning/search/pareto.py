"""The plans that no other beats on probability, cost and time together."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from tplogic.numeric import time_floor
from tplogic.planning.assessment import Assessment, html_table
from tplogic.planning.plan import Plan
from tplogic.planning.search.branch_and_bound import Key, Stop
from tplogic.planning.search.branches import Bound
from tplogic.planning.search.top_k import rounded
from tplogic.planning.search.watch import OUT_OF_EFFORT

_BRANCHES_A_SECOND = 10_000


@dataclass(frozen=True, repr=False)
class TradeOff:
    plans: tuple[Assessment, ...]
    """Cheapest first. Of plans with equal numbers, one stands for all."""
    complete: bool
    reason: str | None = None
    """Why it may not be the whole trade-off."""

    def __iter__(self) -> Iterator[Assessment]:
        return iter(self.plans)

    def verdict(self) -> str:
        if self.complete:
            return "These are all the plans that no other beats on probability, cost and time together."
        return f"No plan that was found beats these, but the list may be incomplete: {self.reason}."

    def to_json(self) -> dict[str, Any]:
        return {"complete": self.complete, "reason": self.reason, "plans": [p.to_json() for p in self.plans]}

    def __repr__(self) -> str:
        return "\n".join([self.verdict(), *map(repr, self.plans)])

    def _repr_html_(self) -> str:
        return html_table(self.plans, self.verdict())


class ParetoFront:
    """The judge that keeps every plan not beaten. A point is (cost, time, −probability)."""

    def __init__(self, assess: Callable[[Plan], Assessment], effort: float | None) -> None:
        self._assess = assess
        self.alphas = [1.0, 0.0, 0.5]
        self._kept: dict[Key, Assessment] = {}
        self._is_sampled = False
        self._offers = 0
        self._branches_left = math.inf if effort is None else effort * _BRANCHES_A_SECOND

    def key(self, bound: Bound) -> Key:
        return (rounded(bound.floors[2] / max(bound.probability, 1e-300)),)

    def wants(self, key: Key, bound: Bound) -> bool:
        self._branches_left -= 1 + len(self._kept) / 500
        if self._branches_left < 0:
            raise Stop(OUT_OF_EFFORT)
        return not self._is_beaten(bound.floors[0], bound.floors[1], bound.probability)

    def offer(self, plan: Plan, bound: Bound) -> None:
        self._offers += 1
        found = self._assess(plan)
        if self._kept and not found.paper:
            time = max(bound.floors[1], time_floor(found.network))
            if self._is_beaten(found.cost, time, bound.probability):
                return
        self._is_sampled |= found.method == "sampled"
        if not self._is_beaten(found.cost, found.time, found.probability):
            point = rounded(found.cost), rounded(found.time), -rounded(found.probability)
            kept = {other: one for other, one in self._kept.items() if not _covers(point, other)}
            self._kept = kept | {point: found}

    def _is_beaten(self, cost: Any, time: Any, chance: Any) -> bool:
        point = rounded(cost), rounded(time), -rounded(chance)
        return any(_covers(other, point) for other in self._kept)

    def progress(self) -> str:
        return f"{len(self._kept)} plans unbeaten so far" if self._kept else ""

    def trade_off(self, stop: Stop | None) -> TradeOff | None:
        reason = f"the search stopped at {stop}" if stop else None
        if reason is None and self._is_sampled and self._offers > 1:
            reason = "some numbers are sampled, so close plans may be misjudged"
        plans = tuple(self._kept[point] for point in sorted(self._kept))
        return TradeOff(plans, reason is None, reason) if plans else None


def _covers(better: Key, worse: Key) -> bool:
    return better[0] <= worse[0] and better[1] <= worse[1] and better[2] <= worse[2]
