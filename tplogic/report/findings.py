"""What a report is about: the planner's answers, asked for once and with bounded effort."""

from dataclasses import dataclass
from typing import Any

from tplogic.errors import NoPlanError
from tplogic.model import Number, number
from tplogic.numeric import Risk
from tplogic.planning.assessment import Assessment, Criterion
from tplogic.planning.branching import Hope, Key, Stop
from tplogic.planning.plan import Plan
from tplogic.planning.planner import Planner
from tplogic.planning.ranking import Ranking
from tplogic.planning.space import Filters, Names
from tplogic.planning.trade_off import Front, TradeOff
from tplogic.planning.why import Explanation

_BRANCHES = 20_000
_TASKS = 4_000
"""What the trade-off may open and assess. Work is counted, not seconds, so that a page is reproducible."""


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
    search: dict[str, Any] = {"by": asked.by, "time_limit": asked.time_limit, **filters}
    try:
        ranking = planner.best(goal, top=asked.top, min_probability=asked.min_probability, **search)
    except NoPlanError as error:
        if next(planner.plans(goal, **filters), None):
            return Explanation(str(error), [])
        return planner.why(goal, **search)
    has_rival = any(plan != ranking.plan for plan in planner.plans(goal, **filters))
    trade_off = _trade_off(planner, asked, ranking) if has_rival else None
    return Findings(ranking, trade_off, planner.risk(ranking.plan, budget), budget)


class _BriefFront(Front):
    """It starts from the ranked plans, so that even when cut short it agrees with their table."""

    def __init__(self, planner: Planner, ranking: Ranking) -> None:
        self._ranked = {one.plan: one for one in ranking}
        super().__init__(lambda plan: self._ranked.get(plan) or planner.assess(plan), is_limited=False)
        self._branches, self._tasks = _BRANCHES, _TASKS
        for plan in self._ranked:
            super().offer(plan, Hope(1.0, [0.0] * len(self.alphas)))

    def wants(self, key: Key, hope: Hope) -> bool:
        self._branches -= 1
        if min(self._branches, self._tasks) < 0:
            raise Stop("the report's limit, which `tplogic trade-off` goes beyond")
        return super().wants(key, hope)

    def offer(self, plan: Plan, hope: Hope) -> None:
        if plan not in self._ranked:
            self._tasks -= len(plan.tasks)
            super().offer(plan, hope)


def _trade_off(planner: Planner, asked: Question, ranking: Ranking) -> TradeOff | None:
    front = _BriefFront(planner, ranking)
    _, stop = planner._search(planner._space(asked.goal, asked.filters), front, asked.time_limit)
    return front.trade_off(stop)
