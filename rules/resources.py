"""Resources that a task holds while it runs. `handovers.py` says how a plan keeps their capacities."""

from typing import Any

from tplogic.logic import Goal, below, fresh, lall, relation

from . import facts
from .language import greatest
from .roles import INPUT, RESTRICTION, role
from .windows import extreme_duration


@role(INPUT, "resources")
@relation
def task_holds(resource: Any, task: Any, units: Any) -> Goal:
    """`task` holds `units` of `resource`: the greatest of its demands, unless it never takes time."""
    each, longest = fresh(2)
    return lall(
        facts.task_demand(resource, task, units),
        greatest(each, facts.task_demand(resource, task, each), units),
        below(0, units),
        extreme_duration("longest", task, longest),
        below(0, longest),
    )


@role(RESTRICTION, "resources")
@relation
def oversized_task(task: Any, resource: Any) -> Goal:
    """`task` needs more of `resource` than there is, so no plan can hold it."""
    capacity, units = fresh(2)
    return lall(
        facts.resource_capacity(resource, capacity), task_holds(resource, task, units), below(capacity, units)
    )
