"""What a report is about: the planner's answers, asked for once and with bounded effort."""

from dataclasses import dataclass, replace
from typing import Any

from tplogic.errors import LimitError, NoPlanError
from tplogic.model import Number, number
from tplogic.numeric import Risk, shortest_run
from tplogic.planning.assessment import Assessment, Criterion
from tplogic.planning.budget import Budget
from tplogic.planning.explain.why import Explanation
from tplogic.planning.outlook import Outlook
from tplogic.planning.planner import Planner
from tplogic.planning.search.pareto import ParetoFront, TradeOff
from tplogic.planning.search.top_k import Ranking
from tplogic.planning.space.plan_space import Filters, Names

RANKING_EFFORT = 40
_TRADE_OFF_EFFORT = 12
"""Work is counted, not seconds, so that the same input gives the same page."""


@dataclass(frozen=True)
class Question:
    goal: Names | None
    by: Criterion | None
    top: int
    min_probability: object
    time_limit: float | None
    budget: object
    filters: Filters


@dataclass(frozen=True)
class Findings:
    ranking: Ranking
    trade_off: TradeOff | None
    """None when there is only one plan."""
    risk: Risk
    budget: Number | None
    outlook: Outlook
    is_late: bool
    """Whether it is the only plan, and no run of it is on time."""

    @property
    def best(self) -> Assessment:
        return self.ranking[0]


def find(planner: Planner, asked: Question) -> Findings | Explanation:
    """The findings, or why there are none."""
    goal, filters = asked.goal, asked.filters
    budget = None if asked.budget is None else number(asked.budget, "the budget")
    time_limit = planner._budget(asked.time_limit)
    search: dict[str, Any] = {"time_limit": time_limit, **filters}
    ranked: dict[str, Any] = {"by": asked.by, "min_probability": asked.min_probability, **search}
    effort = RANKING_EFFORT if asked.time_limit is None else None
    kind = filters.get("kind", "admissible")
    try:
        with time_limit.limited(2 / 3 if planner.legend.forks else 1):
            ranking = _ranking(planner, asked, kind, ranked | {"effort": effort})
    except NoPlanError:
        return planner.why(goal, **ranked)
    trade_off, is_late = None, kind == "admissible" and _is_late(ranking[0])
    rivals = planner.plans(goal, **filters) if planner.legend.forks and not is_late else ()
    if any(plan.ways != ranking.plan.ways for plan in rivals):
        try:
            front = planner.trade_off(goal, effort=_TRADE_OFF_EFFORT, **search)
        except LimitError:
            front = TradeOff((), False, f"the search stopped at {time_limit.limit}")
        trade_off = _merged(planner, front, ranking)
    risk, outlook = planner.risk(ranking.plan, budget), planner.outlook(ranking[0])
    return Findings(ranking, trade_off, risk, budget, outlook, is_late)


def _ranking(planner: Planner, asked: Question, kind: str, options: dict[str, Any]) -> Ranking:
    """Where there is only one feasible plan, that one even if it is late."""
    if planner.legend.forks or kind == "safe":
        try:
            return planner.best(asked.goal, top=asked.top, **options)
        except NoPlanError:
            if kind == "safe":
                raise
    return planner.pick(asked.goal, **options)


def _is_late(found: Assessment) -> bool:
    if found.probability:
        return False
    soonest = shortest_run(found.network)
    return any(activity.lateness(*soonest[activity.name]) for activity in found.network.activities)


def _merged(planner: Planner, found: TradeOff, ranking: Ranking) -> TradeOff:
    """The Pareto front with the ranked plans added.

    A search cut short may have missed them, and among equal plans they are the ones to show.
    """
    front = ParetoFront(planner.assess, Budget())
    for one in {one.plan: one for one in [*ranking, *found]}.values():
        front.add(one)
    plans = front.trade_off(None) or ()
    return replace(
        found, plans=tuple(one if one.by_rule else planner._valued(one, ranking.by) for one in plans)
    )
