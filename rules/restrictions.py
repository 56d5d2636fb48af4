"""What users can demand of a plan. Each relation is open, and each clause can only take plans away.

`banned/1` and `conflict/2` are in `exclusion.py`.
"""

from typing import Any

from tplogic.logic import (
    Compound,
    Goal,
    below,
    declared,
    eq,
    fresh,
    is_,
    lall,
    lany,
    no,
    relation,
    stored,
    when,
)

from . import facts
from .language import aggregate_all, among, least, member, once, same
from .risks import plan_risk_cost
from .roles import COMPUTED, DEMAND, HELPER, INPUT, RESTRICTION, role


@role(DEMAND)
@declared
def required_task(task: Any) -> None:
    """Every feasible plan holds `task`. Add your own clauses."""


@role(DEMAND)
@declared
def task_requires(task: Any, other: Any) -> None:
    """No feasible plan holds `task` and lacks `other`. This never adds `other`. Add your own clauses."""


@role(INPUT, "restrictions", numbers=(2,))
@declared
def task_amount(measure: Any, task: Any, amount: Any) -> None:
    """`task` counts for `amount` in `measure`, of which expected_cost is supplied. Add your own clauses."""


@role(RESTRICTION, gives="measure number")
@declared
def amount_limit(measure: Any, most: Any) -> None:
    """The amounts of a feasible plan's tasks in `measure` sum to at most `most`. Add your own clauses."""


@role(DEMAND)
@declared
def rejected_plan(plan: Any) -> None:
    """`plan` is not feasible. A clause may ask for its numbers. Add your own clauses."""


@role(HELPER, keeps_bounds=True)
@stored
def implied_task(task: Any, other: Any) -> Goal:
    """Each pair of different tasks of which `task_requires` holds."""
    return lall(among(facts.task(), task_requires(task, other)), no(same(task, other)))


@role(COMPUTED, "numbers", numbers=(1,), instead="outcome/4")
@relation
def task_expected_cost(task: Any, cost: Any) -> Goal:
    """The mean `cost` of `task`, its amount in the measure expected_cost. With periods, a lower bound."""
    duration, chance, each, risk, rate, mean, usual, surcharge = fresh(8)
    outcome = facts.outcome(task, duration, chance, each)
    struck = lall(
        facts.risk_task(risk, task),
        facts.task_cost_rate(task, rate),
        facts.duration_under_risks("mean", task, mean),
        aggregate_all(Compound("sum", chance * duration), outcome, usual),
    )
    expected = lall(
        when(struck, is_(surcharge, rate * (mean - usual)), eq(surcharge, 0)),
        aggregate_all(Compound("sum", chance * (each + surcharge)), outcome, cost),
    )
    in_any_period = lany(outcome, facts.period_outcome(task, *fresh(3), each))
    at_least = when(facts.risk_task(risk, task), eq(cost, 0), least(each, in_any_period, cost))
    return lall(facts.task(task), when(facts.period_outcome(task, *fresh(4)), at_least, expected))


@role(COMPUTED, "restrictions", numbers=(2,), instead="task_amount/3")
@relation
def plan_amount(plan: Any, measure: Any, total: Any) -> Goal:
    """The amounts of the tasks of `plan` in `measure` sum to `total`. Risks add to the expected cost."""
    steps, task, way, amount, of_tasks, of_risks = fresh(6)
    held = lall(member([task, way], steps), once(task_amount(measure, task, amount)))
    summed = lall(
        facts.plan_steps(plan, steps),
        aggregate_all(Compound("sum", amount), held, of_tasks),
        when(same(measure, "expected_cost"), plan_risk_cost(plan, of_risks), eq(of_risks, 0)),
        is_(total, of_tasks + of_risks),
    )
    is_by_periods = lall(same(measure, "expected_cost"), facts.period_outcome(*fresh(5)))
    return when(is_by_periods, facts.mean_cost(plan, total), summed)


@role(HELPER)
@relation
def overspent_on_risks(plan: Any) -> Goal:
    """With what its risks and periods add, which no one task carries, `plan` passes the limit on its cost."""
    most, total = fresh(2)
    return lall(
        once(lany(facts.risk_outcome(*fresh(5)), facts.period_outcome(*fresh(5)))),
        amount_limit("expected_cost", most),
        plan_amount(plan, "expected_cost", total),
        below(most, total),
    )
