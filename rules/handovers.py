"""When hand-overs suffice: added arcs that say who waits for whose crew."""

from typing import Any

from cons import cons

from tplogic.logic import (
    Compound,
    Goal,
    at_most,
    below,
    conde,
    eq,
    findall,
    fresh,
    lall,
    lany,
    no,
    relation,
    tabled,
)

from . import facts
from .language import aggregate_all, fold, member, once, same
from .plans import chooses, uses
from .resources import task_holds
from .roles import DEFINITION, role
from .windows import arc_delay


@role(DEFINITION)
@relation
def handovers_suffice(plan: Any, handovers: Any) -> Goal:
    """With these [Giver, Taker] arcs, `plan` has no cycle, and no run of it can overload a resource.

    This is the definition, and tries every set of tasks. The commands get its verdict from a maximum flow.
    """
    task, resource, tasks = fresh(3)
    cycle = lall(uses(plan, task), path_in(plan, handovers, "any", task, task))
    return lall(no(cycle), no(overloading_tasks(plan, handovers, resource, tasks)))


@role(DEFINITION)
@relation
def overloading_tasks(plan: Any, handovers: Any, resource: Any, tasks: Any) -> Goal:
    """None of `tasks` is surely before another, and between them they need more `resource` than there is."""
    capacity, task, units, holders, total = fresh(5)
    held = once(task_holds(resource, task, units))
    return lall(
        facts.resource_capacity(resource, capacity),
        findall(task, lall(uses(plan, task), held), holders),
        fold(perhaps_unordered(plan, handovers), holders, [], tasks),
        aggregate_all(Compound("sum", units), lall(member(task, tasks), held), total),
        below(capacity, total),
    )


@role(DEFINITION)
@relation
def perhaps_unordered(plan: Any, handovers: Any, task: Any, tasks: Any, more: Any) -> Goal:
    """`more` is `tasks`, or those and `task` if it is surely neither before nor after any of them."""
    (other,) = fresh(1)
    ordered = lany(
        path_in(plan, handovers, "sure", task, other), path_in(plan, handovers, "sure", other, task)
    )
    return conde([eq(more, tasks)], [no(member(other, tasks), ordered), eq(more, cons(task, tasks))])


@role(DEFINITION)
@tabled
def path_in(plan: Any, handovers: Any, kind: Any, first: Any, last: Any) -> Goal:
    """Arcs lead from `first` to `last`. On a `sure` path none has a lead: `first` is surely before."""
    way, before, delay = fresh(3)
    link = lall(
        chooses(plan, last, way),
        member(before, way),
        arc_delay(before, last, delay),
        lany(same(kind, "any"), at_most(0, delay)),
    )
    return lall(
        lany(link, member([before, last], handovers)),
        lany(eq(first, before), path_in(plan, handovers, kind, first, before)),
    )
