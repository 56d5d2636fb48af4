"""Why no plan can be levelled: the resources that leave none, and how many more units would do."""

from dataclasses import replace

from tplogic.model import Model
from tplogic.model.numbers import written
from tplogic.numeric.ticks import common_unit
from tplogic.planning.explain.lateness import easings
from tplogic.planning.explain.trials import Found, Trial
from tplogic.planning.explain.why import ASK_WHY, Explanation, easing_text, no_plan
from tplogic.planning.figures import amount
from tplogic.planning.space.loads import Loads
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import Space


def why_overloaded(space: Space, networks: Networks, model: Model, trial: Trial | None) -> Explanation:
    """Without a `trial`, it names every resource that could be the cause."""
    loads = space.knowledge.loads
    blamed = list(loads.scarce)
    for resource in loads.scarce if trial else ():
        others = [other for other in blamed if other != resource]
        if trial and others and trial.find(_with(space, loads.only(others))) == Found(None, True):
            blamed = others
    named = " and ".join(f'"{resource}" ({amount(loads.capacities[resource])})' for resource in blamed)
    cause = (
        f"Some plans are {space.kind} before they are levelled, but none stays so with hand-overs that keep "
        f"the {'capacity' if len(blamed) == 1 else 'capacities'} of {named}."
    )
    if trial is None:
        return Explanation(no_plan(space), [cause, ASK_WHY])
    raised = [text for resource in blamed if (text := _raised(space, resource, trial))]
    eased, _ = easings(space, networks, trial)
    remedies = [
        *(raised or ["Raising any one capacity alone was not found to be enough."]),
        *(easing_text(easing, space, model) for easing in eased),
    ]
    return Explanation(no_plan(space), [cause, *remedies], easings=eased)


def _with(space: Space, loads: Loads) -> Space:
    knowledge = space.knowledge.supposing(resource_capacity=list(loads.capacities.items()))
    knowledge.loads = loads
    return replace(space, knowledge=knowledge)


def _raised(space: Space, resource: str, trial: Trial) -> str | None:
    loads = space.knowledge.loads
    demands, capacity = loads.demands[resource].values(), loads.capacities[resource]
    unit = common_unit(demands)
    found = trial.least(
        lambda units: _with(space, loads.with_capacity(resource, units * unit)),
        capacity // unit,
        sum(demands) // unit,
    )
    # --capacity cannot lift what a rule says.
    by_rules = " that the rules give" * ("resource_capacity" in space.knowledge.changed)
    return found and (
        f'Raising the capacity of "{resource}"{by_rules} by {written(found.steps * unit - capacity)}, '
        f"to {written(found.steps * unit)}, admits a plan{'; no less does' * found.is_proved}."
    )
