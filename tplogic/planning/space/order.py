"""The order in which plans are derived, by a depth-first search of the arcs."""

from collections.abc import Iterable, Iterator, Mapping
from heapq import heapify, heappop, heappush

from tplogic.errors import InputError
from tplogic.planning.plan import Step, Way


def branch_order(tasks: list[str], arcs: list[list[str]]) -> Iterator[tuple[int, str]]:
    """Each task with its place after its predecessors. Branches are kept together, so agendas stay few.

    So are the tasks that share a cycle, of which some must come before a predecessor.
    """
    before: dict[str, list[str]] = {task: [] for task in tasks}
    for task, other in arcs:
        if not isinstance(other, str) or other not in before:
            raise InputError(f'By way/2, task "{task}" comes after "{other}", which is not a task.')
        before[task].append(other)
    waited_for = {other for _, other in arcs}
    order: dict[str, int] = {}
    has_cycle = False
    for final in sorted(tasks, key=waited_for.__contains__):
        path = {} if final in order else {final: iter(before[final])}
        while path:
            task = next(reversed(path))
            other = next((other for other in path[task] if other not in order), "")
            if other in path:
                has_cycle = True
            elif other:
                path[other] = iter(before[other])
            else:
                order[path.popitem()[0]] = len(order)
    yield from enumerate(_by_component(order, before) if has_cycle else order)


def _by_component(order: dict[str, int], before: dict[str, list[str]]) -> list[str]:
    """Each strongly connected component moves up to its last task, by Kosaraju's second search."""
    after: dict[str, list[str]] = {task: [] for task in order}
    for task, others in before.items():
        for other in others:
            after[other].append(task)
    last: dict[str, int] = {}
    for root in reversed(order):
        pending = [root]
        for task in pending:
            if task not in last:
                last[task] = order[root]
                pending += after[task]
    return sorted(order, key=last.__getitem__)


def in_turn(ways: Mapping[str, Way], goals: Iterable[str], ranks: Mapping[str, int]) -> list[Step]:
    """A plan's steps as the rules take them: always the needed task of highest rank. Others go last."""
    left = dict(ways)
    needed = [(-ranks.get(goal, 0), goal) for goal in goals]
    heapify(needed)
    steps = []
    while needed:
        if (task := heappop(needed)[1]) in left:
            steps.append((task, left.pop(task)))
            for before in ways[task]:
                heappush(needed, (-ranks.get(before, 0), before))
    return [*steps, *left.items()]
