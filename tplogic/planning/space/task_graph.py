"""The AND/OR graph of the tasks: its cycles, and what can start how soon.

`least` is Dijkstra's algorithm as Knuth generalised it: an OR takes its least way, and a way counts once all
its tasks do (Knuth, A generalization of Dijkstra's algorithm, Information Processing Letters 6, 1977).
"""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping
from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple

from tplogic.model import Number
from tplogic.planning.plan import Step, Way


class Least(NamedTuple):
    """For each task that can start, in the order in which it was reached."""

    values: dict[str, Any]
    ways: dict[str, Way]
    """The way by which it was first reached. These make no cycle."""


class TaskGraph:
    def __init__(self, steps: Iterable[Step], outside: Container[str] = ()) -> None:
        """The tasks `outside` count as having started."""
        self.steps = list(steps)
        self.ways: dict[str, list[Way]] = {}
        self._needers: dict[str, list[int]] = defaultdict(list)
        self._waits = [0] * len(self.steps)
        for number, (task, way) in enumerate(self.steps):
            self.ways.setdefault(task, []).append(way)
            for before in way:
                if before not in outside:
                    self._needers[before].append(number)
                    self._waits[number] += 1
        self._first = [number for number, waits in enumerate(self._waits) if not waits]

    def startable(self, closed: Container[Step] = ()) -> dict[str, Way]:
        """The tasks that can start without the `closed` steps, nearest first, each with a way to do so."""
        found: dict[str, Way] = {}
        waits, ready = self._waits.copy(), self._first.copy()
        for number in ready:
            task, way = step = self.steps[number]
            if task not in found and step not in closed:
                found[task] = way
                for needer in self._needers[task]:
                    waits[needer] -= 1
                    if not waits[needer]:
                        ready.append(needer)
        return found

    def reaching(self, goals: Iterable[str], closed: Container[Step]) -> "TaskGraph":
        """The steps that can start without the `closed` ones and serve a goal, if every goal can start."""
        able = self.startable(closed)

        def ways(task: str) -> list[Way]:
            return [w for w in self.ways[task] if all(map(able.__contains__, w)) and (task, w) not in closed]

        needed = needed_by(goals, ways) if all(map(able.__contains__, goals)) else {}
        return TaskGraph((task, way) for task in self.ways if task in needed for way in ways(task))

    def least(
        self, value: Callable[[Step, dict[str, Any]], Any], outside: Mapping[str, Any] | None = None
    ) -> Least:
        """`value` works out a step's value from those of its way's tasks, or gives None to close the step.

        It must not fall as they rise. Where it can be less than they are, tasks are visited again.
        """
        values, ways = dict(outside or {}), dict[str, Way]()
        waits, serial = self._waits.copy(), count()
        heap: list[tuple[Any, int, Step]] = []
        ready: Iterable[int] = self._first
        while True:
            for number in ready:
                found = None if waits[number] else value(step := self.steps[number], values)
                if found is not None and (step[0] not in ways or found < values[step[0]]):
                    heappush(heap, (found, next(serial), step))
            if not heap:
                return Least(values, ways)
            found, _, (task, way) = heappop(heap)
            ready = ()
            if task not in ways:
                ways[task] = way
                for number in self._needers[task]:
                    waits[number] -= 1
            elif values[task] <= found:
                continue
            values[task], ready = found, self._needers[task]


def needed_by(goals: Iterable[str], ways: Callable[[str], Iterable[Way]]) -> dict[str, None]:
    """The goals, and all that they may wait for by these ways."""
    found = dict.fromkeys(goals)
    pending = list(found)
    for task in pending:
        for way in ways(task):
            for before in way:
                if before not in found:
                    found[before] = None
                    pending.append(before)
    return found


def chain_end(opens: Number, length: Number, after: Iterable[tuple[Number, Number]]) -> Number:
    """No later than the end of a task that waits for each end of `after`, with its delay.

    A lead that lets a task end before its predecessor is left out: round a cycle it would gain for ever.
    """
    for end, delay in after:
        if end + delay > opens and delay + length >= 0:
            opens = end + delay
    return opens + length
