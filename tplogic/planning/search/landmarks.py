"""A lower bound on cost that allows for sharing: landmark cuts, by dual ascent.

A *landmark* is a set of tasks of which every plan holds one, so every plan pays its least cost. That much is
taken off each of its tasks, and the next landmark is found on what remains (Helmert and Domshlak, Landmarks,
critical paths and abstractions, ICAPS 2009). One pass back from a goal finds a whole run of landmarks, as in
Wong's dual ascent for Steiner trees (Mathematical Programming 28, 1984).
"""

from collections.abc import Callable, Mapping, Sequence
from heapq import heappop, heappush

from tplogic.planning.space.task_graph import TaskGraph

_MOST_ROUNDS = 30


def landmark_cuts(
    graph: TaskGraph, costs: Mapping[str, int], goals: Sequence[str], tick: Callable[[], None]
) -> tuple[int, dict[str, int]]:
    """A bound and the costs that remain. No plan costs less than the bound and what remains of its tasks'."""
    bound, left = 0, dict(costs)
    for _ in range(_MOST_ROUNDS):
        tick()
        chains = graph.least(
            lambda s, known: left[s[0]] + max(map(known.__getitem__, s[1]), default=0)
        ).values
        gained = sum(_ascend(graph, left, chains, goal) for goal in goals if chains[goal])
        if not gained:
            break
        bound += gained
    return bound, left


def _ascend(graph: TaskGraph, left: dict[str, int], chains: Mapping[str, int], goal: str) -> int:
    """The tasks on the heap are a landmark, and all pay at one rate.

    One that has paid in full gives way to a task from each of its ways, since a plan that holds it holds one.
    """
    joined, heap = {goal: 0}, [(left[goal], goal)]
    while True:
        paid, task = heappop(heap)
        if () in graph.ways[task]:
            break
        for way in graph.ways[task]:
            if (dearest := max(way, key=chains.__getitem__)) not in joined:
                joined[dearest] = paid
                heappush(heap, (paid + left[dearest], dearest))
    for task, since in joined.items():
        left[task] = max(0, left[task] - (paid - since))
    return paid
