"""What the rules are told about cycles: where they are, and what a half-made plan leaves open on one."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import accumulate
from typing import Any

from tplogic.logic.builtins.ordered_map import OrderedMap
from tplogic.logic.programs.names import Names
from tplogic.logic.terms import list_items
from tplogic.model import Number
from tplogic.planning.plan import Step, Way
from tplogic.planning.space.task_graph import TaskGraph, chain_end, needed_by


def is_needed(entry: Any) -> bool:
    """Whether an agenda's entry is a time, and not a mark."""
    return type(entry) is not str and type(entry) is not tuple


class Timing:
    """A window and a duration for each task, and the delays between them."""

    def __init__(self, graph: TaskGraph, limits: list[list[Any]], delays: list[list[Any]]) -> None:
        self._graph, self._limits = graph, dict[str, list[list[Number]]]()
        for task, *row in limits:
            self._limits.setdefault(task, []).append(row)
        self._delays = {(before, task): delay for before, task, delay in delays}

    def end(self, step: Step, ends: Mapping[str, Number]) -> Number | None:
        """None if the step cannot keep its window."""
        (task, way), soonest = step, None
        for opens, closes, duration in self._limits.get(task, ()):
            end = chain_end(opens, duration, [(ends[p], self._delays.get((p, task), 0)) for p in way])
            if end <= closes and (soonest is None or end < soonest):
                soonest = end
        return soonest

    @cached_property
    def ends(self) -> dict[str, Number]:
        """No plan ends a task sooner. One that is missing is in no plan."""
        return self._graph.least(self.end).values


class Cycles:
    def __init__(self, ranks: Mapping[str, int], ways: Mapping[str, list[Way]], names: Names | None) -> None:
        self._ranks, self._ways, self._names = ranks, ways, names
        self._tasks = {rank: task for task, rank in ranks.items()}
        self.lowest: dict[str, int] = {}
        """For each task on a cycle, the least rank among those that share a cycle with it."""
        self._members: dict[int, list[str]] = {}
        self._parts: dict[int, tuple[TaskGraph, dict[str, list[Step]]]] = {}
        self._distances: dict[str | None, dict[str, int]] = {}
        # Only an arc of a cycle leads up the ranks, so each run of ranks that such arcs cover is one cycle.
        lowest, reach = 0, None
        for rank, task in sorted(self._tasks.items()):
            if reach is None or rank > reach:
                lowest, reach = rank, rank - 1
            reach = max([reach, *(ranks[before] for way in ways[task] for before in way)])
            if reach >= rank:
                self.lowest[task] = lowest
                self._members.setdefault(lowest, []).append(task)

    @cached_property
    def graph(self) -> TaskGraph:
        return TaskGraph((task, way) for task, ways in self._ways.items() for way in ways)

    def startable(self, barred: Iterable[str]) -> dict[str, Way]:
        return self.graph.startable({(task, way) for task in barred for way in self._ways[task]})

    def needed(self, agenda: OrderedMap) -> Iterator[str]:
        """The tasks that an agenda needs, with the next to be taken first."""
        return (self._tasks[rank] for rank, entry in agenda.items() if is_needed(entry))

    def width(self, goals: list[str]) -> int:
        """How many shared tasks an agenda may or may not hold at one time. Each can double the agendas.

        A task that the first ways and the last ways both need is taken to be in every plan.
        """
        first = needed_by(goals, lambda task: self._ways[task][:1])
        last = needed_by(goals, lambda task: self._ways[task][-1:])
        needers: dict[str, set[int]] = {}
        for task, way in self.graph.steps:
            for before in way:
                needers.setdefault(before, set()).add(self._ranks[task])
        changes = [
            change
            for task, ranks in needers.items()
            if len(ranks) > 1 and not (task in first and task in last)
            for change in ((self._ranks[task], 1), (max(ranks), -1))
        ]
        return max(accumulate(by for _, by in sorted(changes)), default=0)

    def narrowed(self, timing: Timing | None, agenda: OrderedMap) -> OrderedMap | None:
        """The agenda, with nothing about its cycle but the region that later steps can use. None if dead.

        The region is fenced by bars, so that beginnings which leave the same region give the same agenda.
        """
        entries = {self._tasks[rank]: entry for rank, entry in agenda.items()}
        needed = [task for task, entry in entries.items() if is_needed(entry)]
        if not needed or needed[0] not in self.lowest or len(self._ways[needed[0]]) == 1:
            return agenda
        lowest = self.lowest[needed[0]]
        needed = [task for task in needed if self._ranks[task] >= lowest]
        ways = self._open_ways(timing, lowest, entries, needed)
        if ways is None:
            return None
        marks = {
            before: "barred"
            for task in ways
            for way in (
                [self._chosen(entries[task])] if type(entries.get(task)) is tuple else self._ways[task]
            )
            for before in way
            if before not in ways and self._ranks[before] >= lowest
        }
        for task, entry in entries.items():
            if task in ways:
                marks[task] = entry
            elif entry == "wanted" and self._ranks[task] >= lowest:
                return None
        return agenda.replaced_from(lowest, {self._ranks[task]: mark for task, mark in marks.items()})

    def _open_ways(
        self, timing: Timing | None, lowest: int, entries: Mapping[str, Any], needed: list[str]
    ) -> dict[str, list[Way]] | None:
        """The tasks of the cycle that later steps can still need, with the ways that are open to them."""
        graph, entrances = self._part(lowest)
        closed: set[Step] = set()
        for task, entry in entries.items():
            if entry == "barred":
                closed.update(entrances.get(task) or ((task, way) for way in graph.ways.get(task, ())))
            elif type(entry) is tuple:
                closed.update((task, way) for way in graph.ways.get(task, ()) if way != self._chosen(entry))
        if timing:
            closed.update(step for task in entrances if task not in timing.ends for step in entrances[task])
        # All that comes next will precede a lone needed task, so none of it may pass through that task.
        lone = {(needed[0], way) for way in graph.ways.get(needed[0], ())} if len(needed) == 1 else ()
        shut = closed.union(lone)
        able: Any
        if timing:
            outside = {task: timing.ends[task] for task in entrances if task in timing.ends}
            able = graph.least(lambda s, ends: None if s in shut else timing.end(s, ends), outside).values
        else:
            able = graph.startable(shut) | entrances
        found: dict[str, list[Way]] = {}

        def open_ways(task: str) -> list[Way]:
            if task in entrances:
                return []
            ways = [
                way
                for way in graph.ways.get(task, ())
                if all(map(able.__contains__, way)) and (task, way) not in closed
            ]
            if timing and task in needed:
                ends = {way: timing.end((task, way), able) for way in ways}
                ways = [way for way, end in ends.items() if end is not None and end <= entries[task]]
            found[task] = ways
            return ways

        needed_by(needed, open_ways)
        return found if all(map(found.__getitem__, needed)) else None

    def _part(self, lowest: int) -> tuple[TaskGraph, dict[str, list[Step]]]:
        """A cycle's own graph, and for each task outside it, the steps that wait for that task."""
        if lowest not in self._parts:
            members, able = dict.fromkeys(self._members[lowest]), self._distances_from(None)
            steps = [(t, way) for t in members for way in self._ways[t] if all(map(able.__contains__, way))]
            entrances: dict[str, list[Step]] = {}
            for step in steps:
                for before in step[1]:
                    if before not in members:
                        entrances.setdefault(before, []).append(step)
            self._parts[lowest] = TaskGraph(steps, entrances), entrances
        return self._parts[lowest]

    def remoteness(self, agenda: OrderedMap, step: Step) -> tuple[int, int]:
        """How far a way lies from a task that is wanted, and from the start."""
        if step[0] not in self.lowest:
            return 0, 0
        wanted = next((self._tasks[rank] for rank, entry in agenda.items() if entry == "wanted"), None)
        far, depths, distances = len(self._ranks), self._distances_from(None), self._distances_from(wanted)
        nearest = min((distances.get(before, far) for before in step[1]), default=far) if wanted else 0
        return nearest, max((depths.get(before, far) for before in step[1]), default=-1)

    def _distances_from(self, source: str | None) -> dict[str, int]:
        """The order in which tasks are reached from the `source`, or from the start."""
        if source not in self._distances:
            graph = self.graph
            if source is not None:
                arcs = ((task, (before,)) for task, way in graph.steps for before in way)
                graph = TaskGraph([(source, ()), *arcs])
            self._distances[source] = {task: place for place, task in enumerate(graph.startable())}
        return self._distances[source]

    def _chosen(self, entry: Any) -> Way:
        return tuple(list_items(self._names.as_names(entry[1]) if self._names else entry[1]))
