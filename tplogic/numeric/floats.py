"""The backward pass of the critical path method: how late each task of a timetable may start."""

from tplogic.numeric.network import Activity, Network, Number, plain
from tplogic.numeric.timetable import Times


def total_floats(network: Network, times: Times) -> dict[str, Number]:
    """How far each task's start can slip, with every duration unchanged, without moving the finish."""
    finish = max((end for _, end in times.values()), default=0)
    latest_ends, floats = dict.fromkeys(times, finish), {}
    for activity in reversed(network.activities):
        start, end = times[activity.name]
        latest = _latest_start(activity, latest_ends[activity.name] - (end - start), start)
        floats[activity.name] = plain(latest - start)
        for before, delay in activity.after:
            latest_ends[before] = min(latest_ends[before], latest - delay)
    return {task: floats[task] for task in times}


def _latest_start(activity: Activity, limit: Number, start: Number) -> Number:
    """A task that is ready between two of its windows waits for the second, which may pass the `limit`."""
    if not activity.windows or activity.at(limit)[0] <= limit:
        return limit
    last_starts = (
        closes - activity.room for opens, closes in activity.windows if opens + activity.room <= closes
    )
    return max([start, *(time for time in last_starts if time <= limit)])
