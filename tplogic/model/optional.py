"""Goals that may be left out. Each becomes a choice between itself and a helper that costs its penalty."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from tplogic.model.scope import Scope
from tplogic.model.spec import Fault, Spec, mapping, task_name
from tplogic.model.task import Number


class OptionalGoal(NamedTuple):
    penalty: Number
    choice: str
    """The helper that every plan holds, by way of the goal or of the `skip`."""
    skip: str


def read_optional(
    value: object, tasks: Collection[str], scope: Scope
) -> tuple[dict[str, OptionalGoal], Spec]:
    """The optional goals, and the data of their helpers."""
    if isinstance(value, list | str):
        raise Fault("optional must give each goal its penalty, as in {photograph: 30}", ("optional",))
    goals, helpers = {}, {}
    for name, penalty in mapping(value, ("optional",)).items():
        task_name(name, path := ("optional", name), tasks, "the optional goal is")
        goal = OptionalGoal(scope.value(scope.form(penalty, path)), f"{name} (optional)", f"{name} (skipped)")
        for helper in (helper for helper in goal[1:] if helper in tasks):
            raise Fault(
                f'the optional goal "{name}" needs the name "{helper}" for itself; rename that task', path
            )
        goals[name] = goal
        helpers[goal.skip] = {"cost": penalty, "helper": True}
        helpers[goal.choice] = {"after": {"any": [name, goal.skip]}, "helper": True}
    return goals, helpers


def refuse_required(optional: Mapping[str, OptionalGoal], goals: Collection[str]) -> None:
    for name in filter(optional.__contains__, goals):
        message = f'task "{name}" is both a goal and optional; take it out of `goals` or of `optional`'
        raise Fault(message, ("optional", name))
