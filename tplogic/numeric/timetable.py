"""The forward pass: when each task starts and ends in one run (§4)."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

from tplogic.numeric.network import Activity, Network, Number, Period, plain

Times: TypeAlias = dict[str, tuple[Number, Number]]
Name = TypeVar("Name")


def forward_pass(tasks: Iterable[tuple[Name, Any, Iterable[tuple[Name, Any]], Any]]) -> dict[Name, Any]:
    """Each task's end, from its name, release, predecessors with their delays, and duration.

    Sampling and `time_floor` have passes of their own, which carry arrays of runs and seldom copy one.
    """
    ends: dict[Name, Any] = {}
    for name, start, after, duration in tasks:
        for before, delay in after:
            if ends[before] + delay > start:
                start = ends[before] + delay
        ends[name] = start + duration
    return ends


def may_end_last(delays: Iterable[Number | float]) -> bool:
    """Whether a task can decide the finish, given the delays to its successors.

    A successor ends no sooner than the task does, unless it has a lead.
    """
    return all(delay < 0 for delay in delays)


def heaviest_path(network: Network, weights: Iterable[Number]) -> Number:
    """The greatest sum of the activities' `weights` along a path. Releases and delays do not count (§6.2)."""
    pairs = zip(network.activities, weights)
    ends = forward_pass((a.name, 0, [(before, 0) for before, _ in a.after], weight) for a, weight in pairs)
    return plain(max(ends.values(), default=0))


def timetable(network: Network, durations: Mapping[str, Number]) -> Times:
    """Each task's start and end, when it takes its time in `durations` and starts as early as it may.

    >>> timetable(network, {"dig": 3, "pour": 1})
    {'dig': (0, 3), 'pour': (3, 4)}
    """
    return one_run(network, lambda activity, _: durations[activity.name])


def one_run(network: Network, pick: Callable[[Activity, Period], Number]) -> Times:
    """The timetable in which each task takes the duration that `pick` gives for the period of its start."""
    times: Times = {}
    for a in network.activities:
        start, period, _ = a.at(max([a.release, *(times[before][1] + delay for before, delay in a.after)]))
        times[a.name] = plain(start), plain(start + pick(a, period))
    return times


def shortest_run(network: Network) -> Times:
    """The timetable on the shortest durations, which decides whether a plan is admissible.

    >>> shortest_run(network)["pour"]
    (1, 2)
    """
    return timetable(network, {activity.name: activity.shortest for activity in network.activities})


def longest_run(network: Network) -> Times:
    """The timetable on the longest durations, which decides whether a plan is safe.

    >>> longest_run(network)["pour"]
    (3, 6)
    """
    return timetable(network, {activity.name: activity.longest for activity in network.activities})
