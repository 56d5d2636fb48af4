"""When each task starts and ends in one run (§4)."""

from collections.abc import Mapping
from typing import TypeAlias

from tplogic.numeric.network import Network, Number, plain

Times: TypeAlias = dict[str, tuple[Number, Number]]


def timetable(network: Network, durations: Mapping[str, Number]) -> Times:
    """Each task's start and end, when it takes the given duration and starts as early as it may."""
    times: Times = {}
    for activity in network.activities:
        start = max([activity.release, *(times[before][1] + delay for before, delay in activity.after)])
        times[activity.name] = plain(start), plain(start + durations[activity.name])
    return times


def shortest_run(network: Network) -> Times:
    return timetable(network, {activity.name: min(activity.chances) for activity in network.activities})


def longest_run(network: Network) -> Times:
    return timetable(network, {activity.name: max(activity.chances) for activity in network.activities})
