"""What users can demand of a plan. Each relation is open, and each clause can only take plans away.

`banned/1` and `conflict/2` are in `exclusion.py`.
"""

from typing import Any

from tplogic.logic import Compound, Goal, declared, fresh, lall, no, relation, stored

from . import facts
from .language import aggregate_all, among, same


@declared
def required_task(task: Any) -> None:
    """Every feasible plan holds `task`. Add your own clauses."""


@declared
def task_requires(task: Any, other: Any) -> None:
    """No feasible plan holds `task` and lacks `other`. This never adds `other`. Add your own clauses."""


@declared
def task_amount(measure: Any, task: Any, amount: Any) -> None:
    """`task` counts for `amount` in `measure`, of which expected_cost is supplied. Add your own clauses."""


@declared
def amount_limit(measure: Any, most: Any) -> None:
    """The amounts of a feasible plan's tasks in `measure` sum to at most `most`. Add your own clauses."""


@declared
def rejected_plan(plan: Any) -> None:
    """`plan` is not feasible. A clause may ask for its numbers. Add your own clauses."""


@stored
def implied_task(task: Any, other: Any) -> Goal:
    """Each pair of different tasks of which `task_requires` holds."""
    return lall(among(facts.task(), task_requires(task, other)), no(same(task, other)))


@relation
def task_expected_cost(task: Any, cost: Any) -> Goal:
    """The mean `cost` of the outcomes of `task`, which is its amount in the measure expected_cost."""
    duration, chance, each = fresh(3)
    outcome = facts.outcome(task, duration, chance, each)
    return lall(facts.task(task), aggregate_all(Compound("sum", chance * each), outcome, cost))
