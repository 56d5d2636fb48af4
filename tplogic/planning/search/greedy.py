"""Plans that are quick to find and often good. Each task takes the way that is best for itself alone."""

from collections.abc import Callable, Iterable, Mapping

from tplogic.planning.plan import Step, Way
from tplogic.planning.space.task_graph import TaskGraph, needed_by

_MOST_SHARED = 20_000_000
"""How many tasks may be gathered into sets in all."""


def steps_by(ways: Mapping[str, Way], goals: Iterable[str]) -> list[Step]:
    return [(task, ways[task]) for task in needed_by(goals, lambda task: [ways[task]])]


def by_sums(graph: TaskGraph, costs: Mapping[str, int]) -> dict[str, Way]:
    """A way costs the sum of what its tasks do, so a task that is needed twice counts twice."""
    return graph.least(lambda step, known: costs[step[0]] + sum(map(known.__getitem__, step[1]))).ways


def by_sets(graph: TaskGraph, costs: Mapping[str, int], tick: Callable[[], None]) -> dict[str, Way]:
    """A way costs what all the tasks behind it do, each counted once, for as long as that is quick."""
    room = _MOST_SHARED

    def cost(step: Step, known: Mapping[str, tuple[int, frozenset[str]]]) -> tuple[int, frozenset[str]]:
        nonlocal room
        tick()
        task, way = step
        total, behind = max(map(known.__getitem__, way), default=(0, frozenset()))
        if room < 0:
            return costs[task] + sum(known[before][0] for before in way), frozenset()
        more = {task} if costs[task] else set()
        for before in way if len(way) > 1 else ():
            more |= known[before][1] - behind
            room -= len(known[before][1])
        room -= bool(more) * len(behind)
        return total + sum(map(costs.__getitem__, more)), behind | more if more else behind

    return graph.least(cost).ways
