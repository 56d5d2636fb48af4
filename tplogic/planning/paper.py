"""A plan's cost and time as §6 publishes them. They are sums over visits, not expectations."""

from bisect import bisect_right
from itertools import groupby
from typing import NamedTuple

from tplogic.model import Number
from tplogic.numeric import Activity, Network
from tplogic.numeric.timetable import heaviest_path
from tplogic.planning.space.knowledge import Knowledge


class _Sums(NamedTuple):
    ends: int
    """Which list of valid ends the task has."""
    cost: Number
    time: Number


class PaperSums:
    """Start and end times come from the rules. Plans share them wherever a task's predecessors end alike."""

    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge
        self._sums: dict[tuple[object, ...], _Sums] = {}
        self._lists: list[list[Number]] = []
        self._numbers: dict[tuple[Number, ...], int] = {}

    def __call__(self, network: Network) -> tuple[Number, Number]:
        """§6.2: the sum of μcost, and the longest path weighted by μtime."""
        found: dict[str, _Sums] = {}
        for activity in network.activities:
            ends = [found[before].ends for before, _ in activity.after]
            key = (activity, *ends)
            found[activity.name] = self._sums.get(key) or self._sums.setdefault(
                key, self._visit(activity, ends)
            )
        cost = sum(sums.cost for sums in found.values())
        return cost, heaviest_path(network, (sums.time for sums in found.values()))

    def _visit(self, activity: Activity, numbers: list[int]) -> _Sums:
        """§6.1: μcost and μtime."""
        way, before = [name for name, _ in activity.after], [self._lists[number] for number in numbers]
        (starts,) = next(self._knowledge.ask("starts_after", activity.name, way, before, ...))
        (ends,) = next(self._knowledge.ask("ends_after", activity.name, starts, ...))
        visits = starts
        if way and starts:
            delays = (delay for _, delay in activity.after)
            visits = sorted(
                max(starts[0], end + delay) for delay, times in zip(delays, before) for end in times
            )
        cost: Number = 0
        time: Number = 0
        by_period = groupby(visits, lambda start: activity.at(start)[1].outcomes)
        for outcomes, same in by_period if activity.periods else [(activity.outcomes, visits)]:
            times = list(same)
            for duration, probability, price in outcomes:
                fitting = len(times) if activity.due is None else bisect_right(times, activity.due - duration)
                cost += fitting * probability * price
                time += fitting * probability * duration
        if self._numbers.setdefault(tuple(ends), len(self._lists)) == len(self._lists):
            self._lists.append(ends)
        return _Sums(self._numbers[tuple(ends)], cost, time)
