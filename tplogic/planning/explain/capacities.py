"""Why no plan can be levelled: the resources that leave none, and how many more units would do."""

from collections.abc import Callable

from tplogic.model.numbers import written
from tplogic.numeric.ticks import common_unit
from tplogic.planning.explain.why import Explanation, no_plan
from tplogic.planning.figures import amount
from tplogic.planning.space.loads import Loads
from tplogic.planning.space.plan_space import Space

Trial = Callable[[Loads], bool | None]
"""Whether there is a plan under other capacities. None where that is not settled."""


def why_overloaded(space: Space, has_plan: Trial | None) -> Explanation:
    """Without `has_plan`, it names every resource that could be the cause."""
    loads = space.knowledge.loads
    blamed = list(loads.scarce)
    for resource in loads.scarce if has_plan else ():
        others = [other for other in blamed if other != resource]
        if has_plan and others and has_plan(loads.only(others)) is False:
            blamed = others
    named = " and ".join(f'"{resource}" ({amount(loads.capacities[resource])})' for resource in blamed)
    cause = (
        f"Some plans are {space.kind} before they are levelled, but none stays so with hand-overs that keep "
        f"the {'capacity' if len(blamed) == 1 else 'capacities'} of {named}."
    )
    if has_plan is None:
        return Explanation(no_plan(space), [cause, "`tplogic why` tells what would admit one."])
    raised = [text for resource in blamed if (text := _raised(loads, resource, has_plan))]
    return Explanation(
        no_plan(space), [cause, *(raised or ["Raising any one capacity alone was not found to be enough."])]
    )


def _raised(loads: Loads, resource: str, has_plan: Trial) -> str | None:
    demands, capacity = loads.demands[resource].values(), loads.capacities[resource]
    unit, is_least = common_unit(demands), True
    too_few, enough = capacity // unit, sum(demands) // unit
    if not has_plan(loads.with_capacity(resource, enough * unit)):
        return None
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if found := has_plan(loads.with_capacity(resource, middle * unit)):
            enough = middle
        else:
            too_few, is_least = middle, found is False
    return (
        f'Raising the capacity of "{resource}" by {written(enough * unit - capacity)}, '
        f"to {written(enough * unit)}, admits a plan{'; no less does' * is_least}."
    )
