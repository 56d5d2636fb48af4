"""What a report is about: the planner's answers, asked for once and with bounded effort."""

from dataclasses import dataclass, replace
from typing import Any

from tplogic.errors import NoPlanError
from tplogic.model import Number, number
from tplogic.numeric import Risk
from tplogic.planning.assessment import Assessment, Criterion
from tplogic.planning.explain.why import Explanation
from tplogic.planning.planner import Planner
from tplogic.planning.search.pareto import ParetoFront, TradeOff
from tplogic.planning.search.top_k import Ranking
from tplogic.planning.space.plan_space import Filters, Names

_RANKING_EFFORT = 40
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

    @property
    def best(self) -> Assessment:
        return self.ranking[0]


def find(planner: Planner, asked: Question) -> Findings | Explanation:
    """The findings, or why there are none."""
    goal, filters = asked.goal, asked.filters
    budget = None if asked.budget is None else number(asked.budget, "the budget")
    search: dict[str, Any] = {"time_limit": asked.time_limit, **filters}
    effort = _RANKING_EFFORT if asked.time_limit is None else None
    try:
        ranking = planner.best(
            goal, by=asked.by, top=asked.top, min_probability=asked.min_probability, effort=effort, **search
        )
    except NoPlanError as error:
        if number(asked.min_probability, "the least probability") and next(
            planner.plans(goal, **filters), None
        ):
            return Explanation(str(error), [])
        return planner.why(goal, **search)
    trade_off = None
    if any(plan.ways != ranking.plan.ways for plan in planner.plans(goal, **filters)):
        trade_off = _merged(planner, planner.trade_off(goal, effort=_TRADE_OFF_EFFORT, **search), ranking)
    return Findings(ranking, trade_off, planner.risk(ranking.plan, budget), budget)


def _merged(planner: Planner, found: TradeOff, ranking: Ranking) -> TradeOff:
    """With the ranked plans, which a search cut short may have missed, and which stand for their equals."""
    front = ParetoFront(planner.assess, effort=None)
    for one in {one.plan: one for one in [*ranking, *found]}.values():
        front.add(one)
    return replace(found, plans=tuple(front.trade_off(None) or ()))
