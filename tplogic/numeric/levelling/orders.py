"""Activity lists: orders in which tasks may be served. Each has every task after its predecessors."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from typing import Any

from tplogic.numeric.levelling.workload import Workload


def by_priority(workload: Workload, priorities: Sequence[Any]) -> list[int]:
    """The least priority goes first, among the tasks whose predecessors have gone."""
    waiting, successors = _arcs(workload)
    ready = [(priorities[task], task) for task, count in enumerate(waiting) if not count]
    heapify(ready)
    order = []
    while ready:
        order.append(heappop(ready)[1])
        for later, _ in successors[order[-1]]:
            waiting[later] -= 1
            if not waiting[later]:
                heappush(ready, (priorities[later], later))
    return order


def dispatched(workload: Workload) -> list[int]:
    """The parallel schedule generation scheme on mean durations: whatever fits, least latest finish first."""
    activities, (waiting, successors) = workload.network.activities, _arcs(workload)
    means = [float(activity.mean) for activity in activities]
    ready = [float(activity.release) for activity in activities]
    latest = _latest_finishes(workload, means, successors)
    served = {entry: task for task, entry in workload.entries.items()}
    needs = {
        task: [(n, one.demands[task]) for n, one in enumerate(workload.resources) if task in one.demands]
        for task in workload.entries
    }
    free = [resource.capacity for resource in workload.resources]
    # An event is a time, whether a task may start then or else frees its units, and the task.
    events = [(ready[task], True, task) for task, count in enumerate(waiting) if not count]
    heapify(events)
    order: list[int] = []
    queue: list[int] = []

    def start(task: int, now: float) -> None:
        order.append(task)
        for later, delay in successors[task]:
            ready[later], waiting[later] = max(ready[later], now + means[task] + delay), waiting[later] - 1
            if not waiting[later]:
                heappush(events, (max(now, ready[later]), True, later))

    while events:
        now = events[0][0]
        while events and events[0][0] <= now:
            _, may_start, task = heappop(events)
            if not may_start:
                for resource, units in needs[task]:
                    free[resource] += units
            elif task in served:
                queue.append(task)
            else:
                start(task, now)
        queue, asking = [], sorted(queue, key=lambda entry: latest[served[entry]])
        for entry in asking:
            if any(free[resource] < units for resource, units in needs[served[entry]]):
                queue.append(entry)
                continue
            for resource, units in needs[served[entry]]:
                free[resource] -= units
            heappush(events, (now + means[served[entry]], False, served[entry]))
            start(entry, now)
    return order


def _arcs(workload: Workload) -> tuple[list[int], list[list[tuple[int, float]]]]:
    """How many predecessors each task has, and its successors with their delays."""
    successors: list[list[tuple[int, float]]] = [[] for _ in workload.after]
    for task, activity in enumerate(workload.network.activities):
        for before, delay in activity.after:
            successors[workload.places[before]].append((task, float(delay)))
    return [len(own) for own in workload.after], successors


def _latest_finishes(
    workload: Workload, means: list[float], successors: list[list[tuple[int, float]]]
) -> list[float]:
    """A task with no due counts back from a finish later than any due."""
    dues = [activity.due for activity in workload.network.activities]
    finish = float(max((due for due in dues if due is not None), default=0)) + sum(means)
    latest = [finish if due is None else float(due) for due in dues]
    for task in reversed(range(len(dues))):
        for later, delay in successors[task]:
            latest[task] = min(latest[task], latest[later] - means[later] - delay)
    return latest
