"""The plans that two sets of rules share, but give other numbers."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from itertools import chain, islice
from typing import Any, NamedTuple

from tplogic.planning.assessment import NUMBERS, Assessment
from tplogic.planning.budget import Stop
from tplogic.planning.plan import Plan, Step
from tplogic.planning.precision import as_float
from tplogic.planning.search.by_rule import RuleCriterion
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import Space

_TASKS = 30_000
"""Plans are looked at until their tasks add up to this."""
_SUSPECTS = 8


class Changed(NamedTuple):
    before: Assessment
    after: Assessment

    def describe(self) -> str:
        old, new = self
        names = [*NUMBERS, *(old.by_rule or ())[:1]]
        moves = [f"{name} {old.shown(name)} to {new.shown(name)}" for name in names if old.gap(new, name)]
        return ", ".join(moves) + ", each levelled quickly" * bool(old.plan.handovers or new.plan.handovers)


class Assessor(NamedTuple):
    """How one set of rules gives a plan its numbers."""

    networks: Networks
    assess: Callable[[Plan], Assessment]
    criterion: RuleCriterion | None
    settings: tuple[object, ...]
    """Whatever else the planner's numbers depend on."""


def changed_numbers(
    old: tuple[Space, Assessor], new: tuple[Space, Assessor], first: list[Plan], most: int
) -> tuple[list[Changed], bool]:
    """At most `most` such plans, beginning with the `first`, and whether there are surely no more."""
    (space, before), (other, after) = old, new
    steps = _differing_steps(before.networks, after.networks)
    may_all_differ = before.criterion or _shared_inputs(before) != _shared_inputs(after)
    if not steps and not may_all_differ:
        return [], True
    # Among very many plans, the first few may all avoid what has changed.
    suspects = (
        plan
        for task, way in steps[:_SUSPECTS]
        if space.choose.get(task, way) == way
        for plan in islice(replace(space, choose={**space.choose, task: way}).plans(), most + 1)
    )
    found, seen, room, is_whole, differing = list[Changed](), set[Plan](), _TASKS, True, set(steps)
    try:
        for plan in chain(first, suspects, space.plans()):
            if plan in seen:
                continue
            if room < 0 or len(found) > most:
                return found[:most], False
            space.budget.tick()
            seen.add(plan)
            room -= len(plan.tasks)
            if (may_all_differ or not differing.isdisjoint(plan.ways.items())) and other.holds(plan):
                pair = Changed(_assessed(plan, before), _assessed(_as_derived(plan, other), after))
                differs = _differs(*pair)
                found += [pair] if differs else []
                is_whole &= differs is not None
                room -= _TASKS // 100 * bool(pair.before.errors or pair.before.plan.handovers)
    except Stop:
        is_whole = False
    return found[:most], is_whole and len(found) <= most


def _differing_steps(before: Networks, after: Networks) -> list[Step]:
    """The ways of both sides whose task has other outcomes, windows, delays or risks."""
    ways = after.knowledge.ways
    return [
        (task, way)
        for task, own in before.knowledge.ways.items()
        for way in own
        if way in ways.get(task, ())
        and _contents(before.activity(task, way)) != _contents(after.activity(task, way))
    ]


def _contents(value: Any) -> object:
    """Activities and risks compare by identity. This is equal for those that say the same."""
    if is_dataclass(value):
        return [_contents(getattr(value, field.name)) for field in fields(value)]
    return [*map(_contents, value)] if type(value) is tuple else value


def _shared_inputs(assessor: Assessor) -> object:
    """What bears on the numbers of every plan, apart from its own tasks."""
    knowledge = assessor.networks.knowledge
    paid = knowledge.register.paid(knowledge.ways)
    return assessor.networks.start, _contents(paid), knowledge.loads, assessor.settings


def _as_derived(plan: Plan, space: Space) -> Plan:
    return space.knowledge.plan(list(plan.ways.items())[::-1])


def _assessed(plan: Plan, assessor: Assessor) -> Assessment:
    found = assessor.assess(plan)
    return assessor.criterion.attached(found) if assessor.criterion else found


def _differs(before: Assessment, after: Assessment) -> bool | None:
    """None where sampling errors leave it open."""
    if before.by_rule != after.by_rule:
        return True
    # The same input needs no sample to show that it gives the same numbers.
    one, other = ((_contents(each.network), each.alpha, each.cost) for each in (before, after))
    if one == other and not (before.paper or after.paper):
        return False
    errors = before.errors, after.errors
    if not any(errors):
        return any(before.gap(after, name) for name in NUMBERS)
    if any(
        abs(as_float(before.gap(after, name))) > sum(own.get(name, 0) for own in errors) for name in NUMBERS
    ):
        return True
    return None
