"""Precedence: reading `after`, and checking that the graph can be planned."""

import math
from collections.abc import Collection, Iterator, Mapping

from tplogic.errors import LimitError
from tplogic.model import limits
from tplogic.model.spec import Fault, Path, listed, mapping, subject, task_name
from tplogic.model.task import Gate, Task

OPEN = Gate("all", ())


def read_after(value: object, path: Path, tasks: Collection[str]) -> Gate | str:
    """The gate of the task at `path`."""
    if value is None or value == []:
        return OPEN
    gate = _read(value, path, tasks)
    if _most_ways(gate) > limits.WAYS:
        _ways(gate, path)
    return gate


def _read(value: object, path: Path, tasks: Collection[str]) -> Gate | str:
    if not isinstance(value, list | dict):
        return task_name(value, path, tasks, f'task "{path[1]}" comes after')
    if len(path) >= limits.NESTING:
        raise Fault(f"{subject(path[:3])} is nested past the limit of {limits.NESTING}", path, LimitError)
    kind = "all"
    if isinstance(value, dict):
        if len(mapping(value, path, ("all", "any"))) != 1:
            raise Fault(f"{subject(path[:3])} needs one of `all` and `any` in each gate; nest them", path)
        [(kind, value)] = value.items()
        path = (*path, kind)
    parts = tuple(_read(part, (*path, index), tasks) for index, part in enumerate(listed(value)))
    if not parts:
        raise Fault(f"{subject(path[:3])} has an empty `{kind}`; name some tasks in it, or remove it", path)
    return Gate("any" if kind == "any" else "all", parts)


def predecessors(gate: Gate | str) -> Iterator[str]:
    """Each name in `gate`, as often as it is there."""
    if isinstance(gate, str):
        yield gate
    else:
        for part in gate.parts:
            yield from predecessors(part)


def mentioned(after: object) -> set[str]:
    """The names in a gate that is still plain data."""
    if isinstance(after, Mapping | list | tuple):
        return set().union(*map(mentioned, after.values() if isinstance(after, Mapping) else after))
    return set() if after is None else {str(after)}


def _most_ways(gate: Gate | str) -> int:
    if isinstance(gate, str):
        return 1
    counts = map(_most_ways, gate.parts)
    return min(sum(counts) if gate.kind == "any" else math.prod(counts), limits.WAYS + 1)


def _ways(gate: Gate | str, path: Path) -> set[frozenset[str]]:
    """The distinct ways, which repeated names can make far fewer than `_most_ways` says."""
    if isinstance(gate, str):
        return {frozenset([gate])}
    sure = frozenset(part for part in gate.parts if isinstance(part, str) and gate.kind == "all")
    found = set() if gate.kind == "any" else {sure}
    for part in gate.parts:
        if part in sure:
            continue
        ways = _ways(part, path)
        if gate.kind == "any":
            found |= ways
        elif affordable := len(found) * len(ways) <= 10 * limits.WAYS:
            found = {old | new for old in found for new in ways}
        if len(found) > limits.WAYS or (gate.kind == "all" and not affordable):
            message = f"{subject(path[:2])} has more ways to start than the limit of {limits.WAYS:,}"
            raise Fault(f"{message}; give each `any` a milestone of its own", path, LimitError)
    return found


def final_tasks(tasks: Mapping[str, Task]) -> list[str]:
    """The tasks that nothing waits for. A cycle is refused, and spelled out."""
    before = {name: list(predecessors(task.after)) for name, task in tasks.items()}
    waiting = dict.fromkeys(tasks, 0)
    for names in before.values():
        for name in names:
            waiting[name] += 1
    finals = [name for name, count in waiting.items() if not count]
    settled = list(finals)
    for task in settled:
        for name in before[task]:
            waiting[name] -= 1
            if not waiting[name]:
                settled.append(name)
    if len(settled) < len(tasks):
        raise _cycle({early: late for late in tasks if waiting[late] for early in before[late]}, tasks)
    return finals


def _cycle(successor: Mapping[str, str], tasks: Mapping[str, Task]) -> Fault:
    walk: dict[str, int] = {}
    name = next(name for name in tasks if name in successor)
    while name not in walk:
        walk[name] = len(walk)
        name = successor[name]
    cycle = [*list(walk)[walk[name] :], name]
    shown = [f"{step} ({tasks[step].label})" if tasks[step].label else step for step in cycle]
    if len(shown) > 40:
        shown[30:-5] = [f"({len(shown) - 35:,} more)"]
    message = f"these tasks wait for each other in a cycle: {' -> '.join(shown)}. Remove one of the links"
    return Fault(message, ("tasks", name, "after"))
