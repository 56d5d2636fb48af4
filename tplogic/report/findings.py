"""What a report is about: the planner's answers, asked for once and with bounded effort."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

from tplogic.errors import NoPlanError
from tplogic.model import Number, number
from tplogic.numeric import Risk
from tplogic.planning.assessment import Assessment, Criterion
from tplogic.planning.branching import Hope, Stop
from tplogic.planning.plan import Plan
from tplogic.planning.planner import Planner
from tplogic.planning.ranking import Ranking
from tplogic.planning.space import Filters, Names
from tplogic.planning.trade_off import Front, TradeOff
from tplogic.planning.why import Explanation

_RANKING_WORK = 200_000
_TRADE_OFF_WORK = 60_000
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
    ranker = (
        _rationed(planner, _RANKING_WORK, "--time-limit replaces") if asked.time_limit is None else planner
    )
    try:
        ranking = ranker.best(
            goal, by=asked.by, top=asked.top, min_probability=asked.min_probability, **search
        )
    except NoPlanError as error:
        if next(planner.plans(goal, **filters), None):
            return Explanation(str(error), [])
        return planner.why(goal, **search)
    trade_off = None
    if any(plan != ranking.plan for plan in planner.plans(goal, **filters)):
        trader = _rationed(planner, _TRADE_OFF_WORK, "the trade-off command goes beyond", ranking)
        trade_off = _merged(trader.trade_off(goal, **search), ranking)
    return Findings(ranking, trade_off, planner.risk(ranking.plan, budget), budget)


def _rationed(planner: Planner, work: float, remedy: str, known: Iterable[Assessment] = ()) -> Planner:
    """The same planner, whose searches stop once their assessments have taken this much work."""
    free = {one.plan: one for one in known}
    unpaid: list[Assessment] = []

    def assess(plan: Plan, alpha: object = None) -> Assessment:
        nonlocal work
        if plan in free:
            return free[plan]
        work -= _work(unpaid.pop()) if unpaid else 0
        if work < 0:
            raise Stop(f"the report's limit of work, which {remedy}")
        unpaid.append(planner.assess(plan, alpha))
        return unpaid[0]

    rationed = copy(planner)
    rationed.assess = assess  # type: ignore[method-assign]
    return rationed


def _work(one: Assessment) -> float:
    """A search works out only the numbers that it needs, and a sampled one was first tried exactly."""
    tasks = len(one.tasks)
    numbers = [vars(one)[name] for name in ("chance", "finish") if name in vars(one)]
    return tasks + sum(tasks**2 / 40 + (0 if number.error is None else 5_000) for number in numbers)


def _merged(found: TradeOff, ranking: Ranking) -> TradeOff:
    """With the ranked plans, which a search cut short may have missed, and which stand for their equals."""
    known = {one.plan: one for one in [*ranking, *found]}
    front = Front(known.__getitem__, is_limited=False)
    for plan in known:
        front.offer(plan, Hope(1.0, [0.0] * len(front.alphas)))
    return replace(found, plans=tuple(front.trade_off(None) or ()))
