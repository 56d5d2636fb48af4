"""The order in which plans are derived, by a depth-first search of the arcs."""

from collections.abc import Iterator

from tplogic.errors import InputError


def branch_order(tasks: list[str], arcs: list[list[str]]) -> Iterator[tuple[int, str]]:
    """Each task with its place after its predecessors. Branches are kept together, so agendas stay few."""
    before: dict[str, list[str]] = {task: [] for task in tasks}
    for task, other in arcs:
        if not isinstance(other, str) or other not in before:
            raise InputError(f'By way/2, task "{task}" comes after "{other}", which is not a task.')
        before[task].append(other)
    waited_for = {other for _, other in arcs}
    order: dict[str, None] = {}
    for final in sorted(tasks, key=waited_for.__contains__):
        path = {final: iter(before[final])}
        while path:
            task = next(reversed(path))
            other = next((other for other in path[task] if other not in order), "")
            if other in path:
                cycle = " after ".join([*list(path)[list(path).index(other) :], other])
                raise InputError(f"By way/2, the tasks form a cycle: {cycle}. Remove one of these links.")
            if other:
                path[other] = iter(before[other])
            else:
                order[path.popitem()[0]] = None
    yield from enumerate(order)
