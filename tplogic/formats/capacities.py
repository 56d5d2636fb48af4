"""Setting the capacities of resources, whatever file they come from."""

from collections.abc import Callable, Mapping

from tplogic.errors import InputError, suggestion
from tplogic.formats.notices import some
from tplogic.model.numbers import number
from tplogic.model.spec import Path, Spec, mapping, quoted


def with_capacities(spec: Spec, capacities: Mapping[str, object]) -> Spec:
    """`spec` with these capacities. For a stock, the number is its total."""
    resources = dict(mapping(spec.get("resources"), ("resources",)))
    bodies = [mapping(body, ("tasks", name)) for name, body in mapping(spec.get("tasks"), ("tasks",)).items()]
    used = [name for body in bodies if isinstance(body.get("uses"), dict) for name in body["uses"]]
    known = dict.fromkeys([*resources, *used])
    for name, value in capacities.items():
        if name not in known:
            remedy = suggestion(str(name), known) or f" The resources in use are: {some(known) or 'none'}."
            raise InputError(f"--capacity names {quoted(name)}, which is not a resource.{remedy}")
        if (amount := number(value, f"the capacity of {quoted(name)}")) < 0:
            raise InputError(f"the capacity of {quoted(name)} is {value}, but must not be negative")
        resources[name] = {"total": amount} if isinstance(resources.get(name), dict) else amount
    return spec | {"resources": resources}


def without_unknown_capacities(spec: Spec, line: Callable[[Path], int | None]) -> Spec:
    """`spec` without the resources whose capacity the file lacks. It is an error if a task uses one."""
    resources = spec.get("resources") or {}
    if None not in resources.values():
        return spec
    used = {name for body in spec["tasks"].values() for name in body.get("uses", ())}
    if lacking := [name for name, capacity in resources.items() if capacity is None and name in used]:
        option = f'--capacity "{lacking[0]}=1"'
        raise InputError(
            f"the file gives no capacity for {some(map(quoted, lacking))}; set each, as in {option}",
            line=line(("resources", lacking[0])),
        )
    return spec | {
        "resources": {name: capacity for name, capacity in resources.items() if capacity is not None}
    }
