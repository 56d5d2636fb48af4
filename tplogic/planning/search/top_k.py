"""The best plans, and whether that is proved."""

import math
from bisect import insort
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from tplogic.numeric import expected_cost, time_floor
from tplogic.planning.assessment import Assessment, Criterion, Value, html_table
from tplogic.planning.plan import Plan
from tplogic.planning.search.branch_and_bound import Key, Stop
from tplogic.planning.search.branches import Bound

_SCREENING_RUNS = 8_192
_TIE_BRANCHES = 5_000
_TIE_PLANS = 50
"""How far ties are searched once the ranking is proved, where the semantics leaves them open."""


@dataclass(frozen=True, repr=False)
class Ranking:
    plans: tuple[Assessment, ...]
    by: Criterion
    status: Literal["optimal", "best-found"]
    bound: Value | None
    """No plan is better than this."""
    reason: str | None = None
    """Why it is not proved optimal."""

    @property
    def plan(self) -> Plan:
        return self.plans[0].plan

    def __iter__(self) -> Iterator[Assessment]:
        return iter(self.plans)

    def __getitem__(self, place: int) -> Assessment:
        return self.plans[place]

    def verdict(self) -> str:
        if self.status == "optimal":
            return f"Best by {self.by}, proved optimal."
        bound = "" if self.bound is None else f" No plan has a {self.by} better than {float(self.bound):.6g}."
        return f"Best found by {self.by}, not proved optimal: {self.reason}.{bound}"

    def to_json(self) -> dict[str, Any]:
        return {"status": self.status, "bound": self.bound, "plans": [plan.to_json() for plan in self.plans]}

    def __repr__(self) -> str:
        return "\n".join([self.verdict(), *map(repr, self.plans)])

    def _repr_html_(self) -> str:
        return html_table(self.plans, self.verdict())


def rounded(value: Value) -> float:
    """Numbers that differ only by rounding noise are ties."""
    return float(f"{float(value):.11e}")


class Ranker:
    """The judge that keeps the `top` plans by one criterion.

    A key is the criterion, signed so that less is better, and then what breaks ties: the higher probability,
    or when ranking by probability, the lower utility.
    """

    def __init__(
        self, assess: Callable[[Plan], Assessment], by: Criterion, alpha: float, top: int, least_chance: float
    ) -> None:
        self._assess, self._by, self._top, self._least_chance = assess, by, top, rounded(least_chance)
        self.alphas = [{"cost": 1.0, "time": 0.0}.get(by, alpha)]
        self._kept: list[tuple[Key, float, Assessment]] = []
        """Each with the error of its criterion."""
        self._bar: Key | None = None
        """What a plan must beat: the worst that the last of the top plans may truly be."""
        self._rival = math.inf
        """The best that any plan assessed and not kept may truly be."""
        self._doubt = False
        self._doubtful: Assessment | None = None
        """A plan whose sampled probability is under the least allowed, but by less than its error."""
        self._ties = [_TIE_BRANCHES, _TIE_PLANS]

    def key(self, bound: Bound) -> Key:
        chance, (floor,) = bound
        if self._by == "probability":
            return -rounded(chance), rounded(floor)
        if self._by == "score":
            floor = floor / chance if chance > 0 else math.inf
        return rounded(floor), -rounded(chance)

    def wants(self, key: Key, bound: Bound) -> bool:
        if self._least_chance and rounded(bound.probability) < self._least_chance:
            return False
        if self._bar is None or key[0] < self._bar[0]:
            return True
        self._ties[0] -= key < self._bar
        return key < self._bar and (self._by == "score" or min(self._ties) > 0)

    def offer(self, plan: Plan, bound: Bound) -> None:
        found = self._assess(plan)
        floor = bound.floors[0] if found.paper else self._floor(found, bound)
        if not self._still_wants(Bound(bound.probability, [floor])):
            return
        self._ties[1] -= (
            self._bar is not None and self.key(Bound(bound.probability, [floor]))[0] == self._bar[0]
        )
        if found.paper and self._by != "probability":
            floor = float(found.estimate("utility" if self._by == "score" else self._by).value)
            if not self._still_wants(Bound(1.0, [floor])):
                return
        if self._is_far_behind(found):
            return
        chance, error = float(found.chance.value), found.chance.error or 0
        if not self._still_wants(Bound(min(1.0, chance + error), [floor])):
            return
        self._doubt |= chance - error < self._least_chance and error > 0 and self._least_chance > 0
        if rounded(chance) >= self._least_chance:
            self._keep(found)
        elif error:
            self._doubtful = self._doubtful or found

    def _is_far_behind(self, found: Assessment) -> bool:
        """Where the plans kept are sampled, so would this one be. A few runs may show it to be no rival."""
        if self._bar is None or not self._kept[-1][1]:
            return False
        settings = replace(found.settings, method="sampled", runs=_SCREENING_RUNS, executor=None)
        quick = replace(found, settings=settings).estimate(self._by)
        value = -quick.value if self._by == "probability" else quick.value
        return value - 2 * (quick.error or 0) > self._bar[0]

    def _still_wants(self, bound: Bound) -> bool:
        return self.wants(self.key(bound), bound)

    def _floor(self, found: Assessment, bound: Bound) -> float:
        """A floor on the utility, worked out only as far as it takes to rule the plan out."""
        (alpha,), bar = self.alphas, self._bar
        if bar is None:
            return bound.floors[0]
        cost = alpha * float(expected_cost(found.network))
        if alpha == 1:
            return cost
        limit = {"probability": bar[1], "score": bar[0] * bound.probability}.get(self._by, bar[0])
        return max(
            bound.floors[0], cost + (1 - alpha) * time_floor(found.network, (limit - cost) / (1 - alpha))
        )

    def _keep(self, found: Assessment) -> None:
        value, error = found.estimate(self._by).value, found.estimate(self._by).error or 0
        key: Key
        if self._by == "probability":
            key = -rounded(value), rounded(found.utility)
        else:
            key = rounded(value), -rounded(found.probability)
        insort(self._kept, (key, error, found), key=lambda entry: entry[0])
        if len(self._kept) > self._top:
            key, error, _ = self._kept.pop()
            self._rival = min(self._rival, key[0] - error)
        if len(self._kept) == self._top:
            key, error, _ = self._kept[-1]
            # A bar too uncertain to prove anything would only keep the search from ending.
            self._doubt |= math.isinf(error)
            self._bar = key[0] + (error if math.isfinite(error) else 0), key[1]

    def progress(self) -> str:
        return f"best {self._by} so far {self._kept[0][2].shown(self._by)}" if self._kept else ""

    def ranking(self, frontier: Key | None, stop: Stop | None) -> Ranking | None:
        if not self._kept and self._doubtful:
            doubt = "its sampled probability is under the least asked for, but within its error of it"
            return Ranking((self._doubtful,), self._by, "best-found", None, doubt)
        if not self._kept:
            return None
        plans = tuple(found for _, _, found in self._kept)
        lows = [*(key[0] - error for key, error, _ in self._kept), self._rival]
        overlaps = any(key[0] + error > min(lows[n + 1 :]) for n, (key, error, _) in enumerate(self._kept))
        is_settled = frontier is None or (
            self._bar is not None and frontier[0] >= self._bar[0] and self._by != "score"
        )
        reason = None if is_settled else f"the search stopped at {stop}"
        if reason is None and (overlaps or self._doubt):
            reason = "sampling errors overlap"
        bound: Value | None = getattr(plans[0], self._by)
        if reason or self._kept[0][1]:
            least = min(lows + list((frontier or ())[:1]))
            bound = min(1.0, -least) if self._by == "probability" else max(0.0, least)
            bound = None if bound == math.inf else bound
        return Ranking(plans, self._by, "best-found" if reason else "optimal", bound, reason)
