"""Precedence: reading `after`, and checking that the graph can be planned."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any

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
    if value == [] and path[-2] == "any":
        return OPEN  # One of the ways needs nothing.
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


def final_tasks(tasks: Mapping[str, Task]) -> tuple[list[str], bool]:
    """The tasks that nothing waits for, and whether there are cycles. One with no way in is refused."""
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
    has_cycles = len(settled) < len(tasks)
    if has_cycles and len(able := startable({name: task.after for name, task in tasks.items()})) < len(tasks):
        raise _cycle(
            {name: [p for p in before[name] if p not in able] for name in tasks if name not in able}, tasks
        )
    return finals, has_cycles


def startable(gates: Mapping[str, Gate | str]) -> set[str]:
    """The least set of tasks that holds each task whose gate it opens."""
    # A cell counts the parts that a gate still lacks, and names the cell or the task that waits for it.
    watchers: dict[str, list[list[Any]]] = {}
    opened: list[Any] = []
    pending: list[tuple[Gate | str, Any]] = [(gate, [1, name]) for name, gate in gates.items()]
    for gate, waiter in pending:
        if isinstance(gate, str):
            watchers.setdefault(gate, []).append(waiter)
        elif gate.kind == "all" and not gate.parts:
            opened.append(waiter)
        else:
            cell = [len(gate.parts) if gate.kind == "all" else 1, waiter]
            pending += [(part, cell) for part in gate.parts]
    able = set()
    for cell in opened:
        cell[0] -= 1
        if cell[0] == 0 and isinstance(cell[1], str):
            able.add(cell[1])
            opened += watchers.get(cell[1], ())
        elif cell[0] == 0:
            opened.append(cell[1])
    return able


def stuck_cycle(awaited: Mapping[str, list[str]]) -> list[str]:
    """A cycle among tasks that each wait in vain for another, from first to last and back to the first."""
    walk: dict[str, int] = {}
    name = next(iter(awaited))
    while name not in walk:
        walk[name] = len(walk)
        name = awaited[name][0]
    return [name, *reversed(list(walk)[walk[name] :])]


def _cycle(awaited: Mapping[str, list[str]], tasks: Mapping[str, Task]) -> Fault:
    cycle = stuck_cycle(awaited)
    shown = [f"{step} ({tasks[step].label})" if tasks[step].label else step for step in cycle]
    if len(shown) > 40:
        shown[30:-5] = [f"({len(shown) - 35:,} more)"]
    message = f"these tasks wait for each other in a cycle: {' -> '.join(shown)}"
    remedy = "Remove one of the links, or give one of the tasks another way to start"
    return Fault(f"{message}. {remedy}", ("tasks", cycle[0], "after"))
