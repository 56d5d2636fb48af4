"""The best plans, and whether that is proved."""

import math
from bisect import insort
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cmp_to_key
from typing import Any, Literal, NamedTuple

from tplogic.model import Number
from tplogic.numeric import Settings, expected_cost, time_floor
from tplogic.planning.assessment import Assessment, Criterion, PlanList, Value
from tplogic.planning.budget import Stop
from tplogic.planning.figures import rounded
from tplogic.planning.plan import Plan
from tplogic.planning.precision import Known, as_float, gap, score_gap
from tplogic.planning.search.bound import Bound, Key, Loss, NearTies

_NEARLY = Fraction(99, 100)
_CLEARLY = 1e-9
"""Keys that differ by this share need no closer look."""
_SCREENING_RUNS = 8_192
_TIE_BRANCHES = 5_000
_TIE_PLANS = 50
"""How far ties are searched once the ranking is proved, where the semantics leaves them open."""


@dataclass(frozen=True, repr=False)
class Ranking(PlanList):
    """The best plans by the criterion `by`, best first, and whether that order is proved.

    >>> ranking = planner.best(top=2)
    >>> ranking.status, [one.cost for one in ranking]
    ('optimal', [29.0, 22.8])
    """

    plans: tuple[Assessment, ...]
    by: Criterion
    status: Literal["optimal", "best-found"]
    bound: Value | None
    """No plan is better than this."""
    reason: str | None = None
    """Why it is not proved optimal."""
    proviso: str = ""
    """What the proof and the bound do not cover."""

    @property
    def plan(self) -> Plan:
        return self.plans[0].plan

    def verdict(self) -> str:
        if self.status == "optimal":
            return f"Best by {self.by}, proved optimal.{self.proviso}"
        bound = "" if self.bound is None else f" No plan has a {self.by} better than {float(self.bound):.6g}."
        return (
            f"Best found by {self.by}, not proved optimal: {self.reason}.{bound}{self.proviso * bool(bound)}"
        )

    def to_json(self) -> dict[str, Any]:
        return {"status": self.status, "bound": self.bound, "plans": [plan.to_json() for plan in self.plans]}


def resampled(ranking: Ranking, settings: Settings) -> Ranking:
    """With numbers from another sample than the one that chose its plans. The bound is held to them too."""
    plans, bound = tuple(one.under(settings) for one in ranking.plans), ranking.bound
    if bound is not None and (best := plans[0].estimate(ranking.by)).error is not None:
        is_chance = ranking.by == "probability"
        bound = (
            min(1, max(bound, best.value + best.error))
            if is_chance
            else max(0 if min(bound, best.value) >= 0 else -math.inf, min(bound, best.value - best.error))
        )
    return replace(ranking, plans=plans, bound=bound)


class _Standing(NamedTuple):
    """What a plan is ranked on. `value` is its utility, unless the criterion is its cost or its time."""

    value: Known
    chance: Known


class Ranker:
    """The judge that keeps the `top` plans by one criterion.

    A tie goes to the higher probability, or when ranking by probability, to the lower utility.
    """

    def __init__(
        self,
        assess: Callable[[Plan], Assessment],
        by: Criterion,
        alpha: Number,
        top: int,
        least_chance: Number,
        shown: Callable[[Assessment], Assessment] = lambda found: found,
    ) -> None:
        """`shown` gives a plan's numbers as the answer states them."""
        self._shown = shown
        self._assess, self._by, self._top, self._least_chance = assess, by, top, Known(least_chance)
        self._measure: Criterion = by if by in ("cost", "time") else "utility"
        self.alphas = [{"cost": 1, "time": 0}.get(by, alpha)]
        self.needs_one = top == 1
        self._kept: list[Assessment] = []
        self._bar: _Standing | None = None
        """The incumbent that a plan must beat: the worst that the last of the top plans may truly be."""
        self._bar_key = math.inf
        self._rivals: dict[bool, Number | float] = {}
        """The best that a plan assessed and not kept may truly be: among the sampled ones, and the others."""
        self._doubt = False
        self._doubtful: Assessment | None = None
        """A plan whose sampled probability is under the least allowed, but by less than its error."""
        self._tie_branches, self._tie_plans = _TIE_BRANCHES, _TIE_PLANS
        self._near_ties = NearTies()

    def key(self, bound: Bound) -> Key:
        """It starts with the criterion as a float, signed so that less is better."""
        chance, lower_bound = bound.probability.value, bound.lower_bounds[0].value
        likely = 1.0 if chance == 1 else rounded(chance)
        if self._by == "probability":
            return -likely, float(lower_bound), lower_bound
        if self._is_bottomless(bound.lower_bounds[0]):
            return -math.inf, -likely, lower_bound
        if self._by == "score":
            return float(lower_bound) / likely if likely > 0 else math.inf, -likely, lower_bound
        return float(lower_bound), lower_bound, -likely

    def is_held_by_time(self, upper_bound: Known) -> bool:
        if self._by == "probability" or self.alphas[0] == 1 or self._bar is None:
            return False
        return self._by != "score" or self._bar.chance.value >= _NEARLY * upper_bound.value

    def wants(self, key: Key, bound: Bound) -> bool:
        if self._is_too_unlikely(bound.probability):
            return False
        if self._bar is None or self._is_bottomless(bound.lower_bounds[0]):
            return True
        if abs(key[0] - self._bar_key) > _CLEARLY * abs(self._bar_key) + 2 * bound.lower_bounds[0].noise:
            return bool(key[0] < self._bar_key)
        standing = _Standing(bound.lower_bounds[0], bound.probability)
        lead, tie_break = self._gaps(standing, self._bar)
        if lead:
            return lead < 0
        if self._is_noisy(standing) and not self._is_noisy(self._bar):
            return self._near_ties.follow()
        self._tie_branches -= tie_break < 0
        return tie_break < 0 and (self._by == "score" or min(self._tie_branches, self._tie_plans) > 0)

    def offer(self, plan: Plan, bound: Bound) -> None:
        """Ever dearer tests, so that most plans are ruled out before their finish is worked out."""
        found = self._assess(plan)
        lower_bound, upper_bound = bound.lower_bounds[0].least, bound.probability.most
        if found.paper:
            lower_bound = lower_bound if self._by == "probability" else found.known(self._measure)
        elif self._bar:
            lower_bound = max(lower_bound, self._lower_bound(found, upper_bound, self._bar))
        if not self._may_enter(lower_bound, upper_bound) or self._is_far_behind(found):
            return
        self._tie_plans -= (
            self._bar is not None and not self._gaps(_Standing(lower_bound, upper_bound), self._bar)[0]
        )
        chance, error = found.known("probability"), found.chance.error
        if not self._may_enter(lower_bound, chance.moved(error)):
            return
        self._doubt |= bool(error) and self._is_too_unlikely(chance.moved(-(error or 0)))
        if not self._is_too_unlikely(chance):
            self._keep(found)
        elif error:
            self._doubtful = self._doubtful or found

    def improves(self, plan: Plan, bound: Bound) -> bool:
        kept = self._kept_as(plan)
        standing = _Standing(bound.lower_bounds[0], bound.probability)
        is_open = self._is_bottomless(standing.value)
        return kept is None or is_open or self._gaps(standing, self._standing(kept)) < (0, 0)

    def losses(self) -> list[Loss]:
        alpha, least = float(self.alphas[0]), float(self._least_chance.value)
        value_weight, chance_weight = {"score": (1, 1), "probability": (0.01, 1), "cost": (0.01, 1)}.get(
            self._by, (1, 1e-4)
        )

        def loss(cost: float, works: float, on_time: float, time: float) -> float:
            value = time if alpha == 1 else alpha * max(0, cost) + (1 - alpha) * time
            # Aiming a little above the least probability leaves room for the error of a few runs.
            shortfall = max(0.0, min(works, least and least + 0.01) - works * on_time)
            return (
                value_weight * math.log(value + 1e-12)
                - chance_weight * math.log(works * on_time + 1e-300)
                + 10 * shortfall
            )

        return [loss]

    def _kept_as(self, plan: Plan) -> Assessment | None:
        """Each plan is kept in only one levelling."""
        return next((kept for kept in self._kept if kept.plan.ways == plan.ways), None)

    def _gaps(self, one: _Standing, other: _Standing) -> tuple[Number | float, Number]:
        """The gaps in the criterion and in its tie-break. Each is negative where `one` is the better."""
        less_likely = gap(other.chance, one.chance)
        if self._by == "probability":
            return less_likely, gap(one.value, other.value)
        return score_gap(one, other) if self._by == "score" else gap(one.value, other.value), less_likely

    def _is_bottomless(self, least_utility: Known) -> bool:
        """Savings can make a utility negative. Over a small probability, that gives a score as low as any."""
        return self._by == "score" and least_utility.value < -2 * least_utility.noise

    def _is_noisy(self, standing: _Standing) -> bool:
        value, chance = standing.value.noise, standing.chance.noise
        return bool({"probability": chance, "score": value or chance}.get(self._by, value))

    def _is_too_unlikely(self, chance: Known) -> bool:
        return self._least_chance.value > 0 and gap(chance, self._least_chance) < 0

    def _may_enter(self, lower_bound: Known, upper_bound: Known) -> bool:
        is_ahead = self._bar is None or self._gaps(_Standing(lower_bound, upper_bound), self._bar) < (0, 0)
        return (is_ahead or self._is_bottomless(lower_bound)) and not self._is_too_unlikely(upper_bound)

    def _is_far_behind(self, found: Assessment) -> bool:
        """Where the plans kept are sampled, so would this one be. A few runs may show it to be no rival."""
        if self._bar is None or self._bar_key == -math.inf or not self._kept[-1].estimate(self._by).error:
            return False
        settings = replace(found.settings, method="sampled", runs=_SCREENING_RUNS, executor=None)
        value, error = self._signed(replace(found, settings=settings))
        return value - 2 * error > self._bar_key + _CLEARLY * abs(self._bar_key)

    def _lower_bound(self, found: Assessment, upper_bound: Known, bar: _Standing) -> Known:
        """A lower bound on the plan's value, worked out only as far as it takes to rule the plan out."""
        (alpha,), limit = self.alphas, bar.value.value
        cost = alpha * expected_cost(found.network)
        if alpha == 1:
            return Known(cost)
        if self._by == "score" and bar.chance.value:
            limit = Fraction(limit * upper_bound.value) / bar.chance.value
        time = time_floor(found.network, as_float(limit - cost) / (1 - alpha))
        return Known(cost + (1 - alpha) * Fraction(time))

    def _standing(self, found: Assessment) -> _Standing:
        return _Standing(found.known(self._measure), found.known("probability"))

    def _signed(self, found: Assessment) -> tuple[Number | float, Number | float]:
        """The criterion, signed so that less is better, and its sampling error."""
        error = found.estimate(self._by).error or 0
        value: Number | float = found.known(self._by).value
        if self._by == "score":
            chance = found.known("probability").value
            value = Fraction(value) / chance if chance else math.inf
        return -value if self._by == "probability" else value, error if math.isinf(error) else Fraction(error)

    def _keep(self, found: Assessment) -> None:
        def order(one: Assessment, other: Assessment) -> int:
            return -1 if self._gaps(self._standing(one), self._standing(other)) < (0, 0) else 1

        if found.plan.handovers and (kept := self._kept_as(found.plan)):
            self._kept.remove(kept)
            found = found if order(found, kept) < 0 else kept
        insort(self._kept, found, key=cmp_to_key(order))
        if len(self._kept) > self._top:
            value, error = self._signed(self._kept.pop())
            self._rivals[error > 0] = min(self._rivals.get(error > 0, math.inf), value - error)
        if len(self._kept) == self._top:
            last = self._kept[-1]
            self._bar = self._standing(last)
            if last.estimate(self._by).error == math.inf:
                # A bar too uncertain to prove anything would only keep the search from ending.
                self._doubt = True
            elif last.estimate(self._by).error:
                worst = self._bar.value.moved(last.estimate(self._measure).error)
                self._bar = _Standing(worst, self._bar.chance.moved(-(last.chance.error or 0)))
            self._bar_key = self.key(Bound(self._bar.chance, [self._bar.value]))[0]

    def progress(self, frontier: Bound | None) -> str:
        if not self._kept:
            return ""
        best, least = as_float(self._signed(self._kept[0])[0]), self.key(frontier)[0] if frontier else 0
        gap = (
            f", gap {max(0, best - least) / abs(best):.2%}"
            if 0 < abs(least) < math.inf > abs(best) > 0
            else ""
        )
        return f"best {self._by} {self._shown(self._kept[0]).shown(self._by)}{gap}"

    def ranking(self, frontier: Bound | None, stop: Stop | None) -> Ranking | None:
        """`frontier` bounds the plans that a search cut short by `stop` has left."""
        if not self._kept and self._doubtful:
            doubt = "its sampled probability is under the least asked for, but within its error of it"
            return Ranking((self._shown(self._doubtful),), self._by, "best-found", None, doubt)
        if not self._kept:
            return None
        signed = [self._signed(found) for found in self._kept]
        lows = [
            *((value - error, error > 0) for value, error in signed),
            *((v, s) for s, v in self._rivals.items()),
        ]
        reason = (
            self._near_ties.doubt
            if self._is_settled(frontier)
            else f"the search stopped at {stop and stop.at}"
        )
        if reason is None and (self._doubt or _overlaps(signed, lows)):
            reason = "sampling errors overlap"
        plans = tuple(map(self._shown, self._kept))
        bound: Value | None = getattr(plans[0], self._by)
        if reason or signed[0][1]:
            least = min([*(as_float(low) for low, _ in lows), *(self.key(frontier)[:1] if frontier else ())])
            least *= 1 - math.copysign(1e-11, least)  # Keys are rounded to 12 digits.
            least *= plans[0].scale if self._by in ("utility", "score") else 1
            is_negative = signed[0][0] < 0 or (frontier and frontier.lower_bounds[0].value < 0)
            bound = (
                min(1.0, -least) if self._by == "probability" else least if is_negative else max(0.0, least)
            )
            bound = None if math.isinf(bound) else bound
        return Ranking(plans, self._by, "best-found" if reason else "optimal", bound, reason)

    def _is_settled(self, frontier: Bound | None) -> bool:
        """Whether the search ended, or had only ties left that the semantics leaves open."""
        if frontier is None or self._bar is None or self._by == "score" or self._kept[0].settings.fractions:
            return frontier is None
        return self._gaps(_Standing(frontier.lower_bounds[0], frontier.probability), self._bar)[0] >= 0


def _overlaps(
    kept: list[tuple[Number | float, Number | float]], lows: list[tuple[Number | float, bool]]
) -> bool:
    """Whether, by the sampling error of either, some plan may truly be better than one ranked above it."""
    best: dict[bool, Number | float] = {False: math.inf, True: math.inf}
    for place, (low, is_sampled) in reversed(list(enumerate(lows))):
        if place < len(kept) and sum(kept[place]) > (min(best.values()) if is_sampled else best[True]):
            return True
        best[is_sampled] = min(best[is_sampled], low)
    return False
