"""An upper bound on the on-time probability of every plan that completes some steps.

A plan is on time only if each of its paths is. Up to a task, the path has at best the most favourable
distribution that any way gives. After it, the steps taken give the chance of keeping the later windows, for
each time at which it might end. Times are rounded down to a grid, which can only raise the upper bound. Paths
that meet share tasks, so the lesser of their chances is taken, never the product.

A second upper bound keeps only one arc into each task, and puts its other predecessors at their soonest ends.
That leaves a forest, whose branches share no task once their root has ended. There the chances do multiply,
which is far tighter where many windows are each hard to keep.

With periods, a task is let wait for a better one. That too can only raise the chance, and it keeps an earlier
start from ever being worse.

It assumes that tasks' outcomes are independent, which `scenario_bounds.py` makes so under shared risks and
correlation. The forest also assumes that each step comes before those of its predecessors.
"""

import math
from collections.abc import Mapping
from functools import cache, cached_property
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from tplogic.model import Number
from tplogic.numeric import Activity, Outcome
from tplogic.numeric.network import Period
from tplogic.numeric.ticks import common_unit
from tplogic.planning.plan import Step
from tplogic.planning.space.task_graph import TaskGraph

Prospects = dict[str, Any]
"""For each waiting task, the chance that the steps taken are on time, by the cell in which it ends."""

_CELLS = 2_048
_ALL_CELLS = 4_000_000
_FOLLOWED = 24
_GAIN = 1 + 4e-16
"""A lesser gain is rounding, which the noise on an upper bound allows for."""


class _Cells(NamedTuple):
    durations: Any
    """Times are in cells of the grid. These are the probabilities of taking 0, 1, 2, ... cells."""
    release: int
    due: int
    after: list[tuple[str, int]]
    periods: list[tuple[int, int, Any]]
    """The first and the last cell in which each can begin, and its durations."""


class _Forest(NamedTuple):
    trunks: dict[Step, tuple[int, tuple[str, int] | None]]
    """Each step's least start, and the one arc that the forest keeps."""
    ends: dict[str, Any]
    """The most favourable distribution of each task's end that depends on its own outcome alone."""


class ProbabilityBound:
    def __init__(self, activities: Mapping[Step, Activity], slack: Number = 0) -> None:
        """Some of the `activities` have a due. For the forest, they hold predecessors first.

        A start within `slack` of a change of period may fall on either side of it.
        """
        every = activities.values()
        origin = min(activity.release for activity in every)
        horizon = max(0, *(activity.due - origin for activity in every if activity.due is not None))
        unit = common_unit(
            time for a in every for time in (*a.chances, a.release - origin, *(delay for _, delay in a.after))
        )
        most = max(8, min(_CELLS, _ALL_CELLS // len(every)))
        # Where rounding cannot be avoided, a coarser grid is much quicker and little worse.
        width = unit if horizon <= unit * most else unit * math.ceil(4 * horizon / unit / most)
        # The last cell holds every time past the horizon.
        last = self._last = int(horizon // width) + 1
        self._starts = cache(lambda delay, release: np.clip(np.arange(last + 1) + delay, release, last))
        self._cells: dict[Step, _Cells] = {}

        def in_cells(outcomes: tuple[Outcome, ...]) -> Any:
            cells = [min(last, outcome.duration // width) for outcome in outcomes]
            return np.bincount(cells, [float(outcome.probability) for outcome in outcomes])

        def period_cells(period: Period, following: Period | None) -> tuple[int, int, Any]:
            first = 0 if period.since is None else (period.since - slack - origin) // width
            until = -((origin - slack - following.since) // width) - 1 if following else last  # type: ignore[operator]
            return max(0, min(first, last)), min(until, last), in_cells(period.outcomes)

        for step, activity in activities.items():
            periods = activity.periods if len(activity.periods) > 1 else ()
            self._cells[step] = _Cells(
                in_cells(activity.outcomes),
                min(last, (activity.release - origin) // width),
                last if activity.due is None else max(0, (activity.due - origin) // width),
                [(before, max(-last, min(last, delay // width))) for before, delay in activity.after],
                [period_cells(*pair) for pair in zip_longest(periods, periods[1:])],
            )
        self._ends = {task: np.diff(by, prepend=0) for task, by in self._best_case_ends().items()}

    def _best_case_ends(self) -> dict[str, Any]:
        """For each task and cell, the chance of having ended if each way were picked knowing the time left.

        Without cycles one pass is enough. With them, a step is looked at again when one of its tasks gains.
        """
        ended: dict[str, Any] = {}
        needers: dict[str, list[Step]] = {}
        for step in self._cells:
            for before in step[1]:
                needers.setdefault(before, []).append(step)
        stale, nearest = set(self._cells), TaskGraph(self._cells).startable()
        places = {task: place for place, task in enumerate(nearest)}
        order = sorted(self._cells, key=lambda step: max(map(places.__getitem__, step[1]), default=-1))
        while stale:
            for step in filter(stale.__contains__, order):
                stale.remove(step)
                if all(map(ended.__contains__, step[1])):
                    by, so_far = self._ended_by(self._cells[step], ended), ended.get(step[0])
                    if so_far is None or (by > so_far * _GAIN).any():
                        ended[step[0]] = by if so_far is None else np.maximum(by, so_far)
                        stale.update(needers.get(step[0], ()))
        return ended

    def in_time(self, task: str) -> float:
        """An upper bound on the chance of any plan that holds the task."""
        return float(self._ends[task].sum())

    @cached_property
    def _forest(self) -> _Forest:
        last, soonest, trunks, alone = self._last, dict[str, int](), {}, dict[str, Any]()
        for step, (durations, release, _, after, _) in self._cells.items():
            start = min(last, max([release, *(soonest[before] + delay for before, delay in after)]))
            trunks[step] = start, max(after, key=lambda arc: self._lateness(*arc), default=None)
            by = np.cumsum(
                np.bincount(np.minimum(start + np.arange(len(durations)), last), durations, last + 1)
            )
            alone[step[0]] = np.maximum(alone.get(step[0], 0), by)
            soonest[step[0]] = int(np.argmax(alone[step[0]] > 0))
        return _Forest(trunks, {task: np.diff(by, prepend=0) for task, by in alone.items()})

    def _lateness(self, task: str, delay: int) -> float:
        ends = self._ends[task]
        return float(ends @ np.arange(len(ends)) / (ends.sum() or 1)) + delay

    def _ended_by(self, cells: _Cells, ended: dict[str, Any]) -> Any:
        started = np.ones(self._last + 1)
        for before, delay in cells.after:
            waited = ended[before][self._starts(-delay, 0)]
            waited[: max(0, delay)] = 0
            waited[-1] = ended[before][-1]
            started = np.minimum(started, waited)
        started[: cells.release] = 0
        by = _with_waiting(started, cells) if cells.periods else np.convolve(started, cells.durations)
        by = by[: self._last + 1]
        by[-1] = started[-1]
        by[cells.due :] = by[cells.due]
        return by

    def take(self, prospects: Prospects, step: Step) -> float:
        """Pass the prospects of the step's task back to its predecessors. The result is an upper bound."""
        _, release, _, after, _ = self._cells[step]
        by_start = self._by_start(prospects, step)
        if by_start is None:
            return 1.0
        upper_bound = by_start[release]
        for before, delay in after:
            passed = by_start[self._starts(delay, release)]
            if before in prospects:
                passed = np.minimum(passed, prospects[before])
            if before in prospects or len(prospects) < _FOLLOWED:
                prospects[before] = passed
            upper_bound = min(upper_bound, passed.dot(self._ends[before]))
        return float(upper_bound)

    def take_in_forest(self, prospects: Prospects, step: Step) -> float:
        """The same in the forest. The result is the chance of a tree that is now whole, or else 1."""
        (start, arc), by_start = self._forest.trunks[step], self._by_start(prospects, step)
        if by_start is None:
            return 1.0
        if arc is None or (arc[0] not in prospects and len(prospects) >= _FOLLOWED):
            return float(by_start[start])
        prospects[arc[0]] = by_start[self._starts(arc[1], start)] * prospects.get(arc[0], 1)
        return 1.0

    def open_trees(self, prospects: Prospects) -> float:
        """An upper bound on the chance of the trees whose roots are still to be chosen."""
        return float(math.prod(by_end.dot(self._forest.ends[task]) for task, by_end in prospects.items()))

    def _by_start(self, prospects: Prospects, step: Step) -> Any:
        """The chance that the task and those after it are on time, by its start. None where it is sure."""
        durations, _, due, _, periods = self._cells[step]
        own = prospects.pop(step[0], None)
        if own is None and due == self._last:
            return None
        by_end = np.zeros(self._last + max([len(durations), *(len(each) for _, _, each in periods)]))
        by_end[: due + 1] = 1 if own is None else own[: due + 1]
        by_end[self._last :] = by_end[self._last]
        if not periods:
            return np.correlate(by_end, durations)
        by_start = np.zeros(self._last + 1)
        for first, until, each in (period for period in periods if period[0] <= period[1]):
            in_time = np.correlate(by_end[first : until + len(each)], each)
            by_start[first : until + 1] = np.maximum(by_start[first : until + 1], in_time)
        return np.maximum.accumulate(by_start[::-1])[::-1]


def _with_waiting(started: Any, cells: _Cells) -> Any:
    """The chance of having ended by each cell, if the task waits for a later period whenever that helps."""
    times, by, by_waiting = np.arange(len(started)), np.zeros(len(started)), np.zeros(len(started))
    untils = [-1, *(max(-1, until) for _, until, _ in cells.periods)]
    for (first, until, durations), before in reversed(list(zip(cells.periods, untils))):
        reached = np.cumsum(durations)
        if until > before:
            ready = np.maximum(0, started[np.minimum(times, until)] - (started[before] if before >= 0 else 0))
            by += by_waiting * ready[-1]
            for took in np.flatnonzero(durations):
                gain = np.clip(reached[took] - by_waiting[took:], 0, durations[took])
                by[took:] += gain * ready[: len(times) - took]
        if first <= until:
            ended = reached[np.minimum(times[: len(times) - first], len(reached) - 1)]
            by_waiting[first:] = np.maximum(by_waiting[first:], ended)
    return by
