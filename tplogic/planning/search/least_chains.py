"""A lower bound from the task graph alone: a plan weighs at least as much as any chain of its tasks.

A chain weighs α·cost + (1−α)·time on mean durations, and the mean finish is no sooner than that (Jensen). The
steps taken give each needed task a *tail*, the heaviest chain from it onward. What leads into the task weighs
at least its `least`. No plan has a cycle, so the two share no task, and add up.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from tplogic.model import Number
from tplogic.numeric import Activity
from tplogic.planning.plan import Step
from tplogic.planning.space.task_graph import TaskGraph, chain_end


class LeastChains:
    """Weights are whole multiples of 1/`scale`, so that ties are real ones."""

    def __init__(
        self,
        graph: TaskGraph,
        activities: Mapping[Step, Activity],
        amounts: Mapping[str, Number],
        per_time: Number = 0,
        start: Number = 0,
    ) -> None:
        """A task weighs its amount, and `per_time` for each unit of time."""
        own = {task: activities[task, ways[0]] for task, ways in graph.ways.items()} if per_time else {}
        lengths = {task: amounts.get(task, 0) for task in graph.ways}
        lengths |= {task: lengths[task] + per_time * a.mean for task, a in own.items()}
        opens = {task: per_time * (a.release - start) for task, a in own.items() if a.release != start}
        delays = {
            (before, step[0]): per_time * delay
            for step in (graph.steps if per_time else ())
            for before, delay in activities[step].after
            if delay
        }
        self.scale = math.lcm(*{n.denominator for part in (lengths, opens, delays) for n in part.values()})
        self.lengths, self._opens, self._delays = (
            self._whole(lengths),
            self._whole(opens),
            self._whole(delays),
        )
        self._graph = graph
        self.least, self.ways = graph.least(self.weight)
        self._through: dict[str, dict[str, int]] = {}

    def _whole(self, numbers: Mapping[Any, Number]) -> dict[Any, int]:
        return {key: n.numerator * (self.scale // n.denominator) for key, n in numbers.items()}

    def weight(self, step: Step, known: Mapping[str, int]) -> Number:
        """Of the heaviest chain into the step, given those into the tasks of its way."""
        (task, way), delays = step, self._delays
        after = [(known[before], delays.get((before, task), 0) if delays else 0) for before in way]
        return chain_end(self._opens.get(task, 0), self.lengths[task], after)

    def around(self, goals: Iterable[str]) -> dict[str, int]:
        """For each task, the least weight of a chain that passes it on the way to a goal."""
        arcs = {(before, (task,)): None for task, way in self._graph.steps for before in way}

        def tail(arc: Step, known: Mapping[str, int]) -> int:
            before, way = arc
            return max([0, *(known[t] + self.lengths[t] + self._delays.get((before, t), 0) for t in way)])

        if any(delay < 0 for delay in self._delays.values()):
            return self.least  # With leads, a tail could shrink round a cycle.
        tails = TaskGraph([*((goal, ()) for goal in goals), *arcs]).least(tail).values
        return {task: least + tails[task] for task, least in self.least.items()}

    def through(self, wanted: str) -> dict[str, int]:
        """Where every plan is one path: the least weight of a path into each task that passes `wanted`."""
        if wanted not in self._through:
            onward = TaskGraph([(wanted, ()), *(step for step in self._graph.steps if step[1])])
            self._through[wanted] = onward.least(
                lambda step, known: self.weight(step, known) if step[1] else self.least[wanted]
            ).values
        return self._through[wanted]

    def take(self, tails: dict[str, int], step: Step, wanted: tuple[str, ...]) -> float:
        """Pass the tail of the step's task back to its way. The result is a bound, or inf for a dead end."""
        task, way = step
        onward = tails.pop(task, 0) + self.lengths[task]
        bound: float = onward + self._opens.get(task, 0)
        for before in way:
            tail = tails[before] = max(tails.get(before, 0), onward + self._delays.get((before, task), 0))
            for least in (self.least, *map(self.through, wanted)):
                bound = max(bound, tail + least[before]) if before in least else math.inf
        return bound
