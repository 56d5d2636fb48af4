"""A cheap lower bound on a plan's expected time, for ruling plans out without assessing them.

The finish is convex in the durations, so putting a task at its mean can only lower the expected finish
(Jensen). That stays true within each of two halves of its outcomes, and the halves give a higher bound.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from tplogic.numeric.network import Activity, Network
from tplogic.numeric.ticks import Array
from tplogic.numeric.timetable import forward_pass

SPLITS = (8, 13)
"""How many tasks are split in halves, in the second and the third try."""
ROUNDING = 1e-12


class _Halves(NamedTuple):
    mean: float
    low: float
    high: float
    """The means of the durations up to the mean, and of those above it."""
    low_chance: float
    variance: float
    """Between the halves."""
    after: list[tuple[str, float]]


def time_floor(network: Network, enough: float = math.inf) -> float:
    """A number that E[finish] − start is not under. The work stops once it reaches `enough`.

    >>> round(time_floor(network), 6)
    3.0
    """
    tasks = {activity.name: _halves(activity.on_average) for activity in network.activities}
    releases = {activity.name: float(activity.release - network.start) for activity in network.activities}
    ends = forward_pass((name, releases[name], task.after, task.mean) for name, task in tasks.items())
    finish = max(ends.values(), default=0.0)
    margin = ROUNDING * finish * (1 + len(tasks) / 1000)
    lower_bound = finish - margin
    if lower_bound >= enough:
        return lower_bound
    tails = dict.fromkeys(tasks, 0.0)
    for name, task in reversed(tasks.items()):
        for before, delay in task.after:
            tails[before] = max(tails[before], tails[name] + task.mean + delay)
    slack = {name: finish - ends[name] - tails[name] for name in tasks}
    noise = math.sqrt(sum(task.variance for name, task in tasks.items() if slack[name] <= margin))
    influence = {
        name: task.variance * math.exp(-slack[name] / (noise + math.sqrt(task.variance)))
        for name, task in tasks.items()
        if task.variance
    }
    ranked = sorted(influence, key=influence.__getitem__, reverse=True)
    for count in SPLITS if ranked else ():
        lower_bound = max(lower_bound, _split_mean(tasks, releases, ranked[:count]) - margin)
        if lower_bound >= enough or len(ranked) <= count:
            break
    return lower_bound


def _split_mean(tasks: dict[str, _Halves], releases: dict[str, float], split: list[str]) -> float:
    """The mean finish over every choice of halves for the `split` tasks, the rest being at their means."""
    highs = dict(zip(split, _choices(len(split))))
    # An end is a fixed offset plus, if it varies, an array. Most steps then touch only the offset.
    ends: dict[str, tuple[float, Array | None]] = {}
    last = dict.fromkeys(tasks)
    for name, task in tasks.items():
        waits = [(ends[before][0] + delay, ends[before][1]) for before, delay in task.after]
        if not waits or releases[name] or any(delay < 0 for _, delay in task.after):
            waits.append((releases[name], None))
        offset, varying = waits[0] if len(waits) == 1 else _latest(waits)
        if name in highs:
            extra = highs[name] * (task.high - task.low)
            ends[name] = offset + task.low, extra if varying is None else varying + extra
        else:
            ends[name] = offset + task.mean, varying
        for before, delay in task.after:
            if delay >= 0:
                last.pop(before, None)
    offset, varying = _latest([ends[name] for name in last])
    if varying is None:
        return offset
    for name in split:
        chance = tasks[name].low_chance
        varying = np.array([chance, 1 - chance]) @ varying.reshape(2, -1)
    return offset + float(varying[0])


def _latest(times: list[tuple[float, Array | None]]) -> tuple[float, Array | None]:
    """The greatest of some times. Every array is 0 at its least, so the greatest offset is the least time."""
    offset = max(time for time, _ in times)
    arrays = {
        id(array): (time, array) for time, array in sorted(times, key=lambda t: t[0]) if array is not None
    }
    result, assured = None, False
    for time, array in arrays.values():
        if time == offset:
            assured = True
        elif time + array[-1] > offset:
            array = array + (time - offset)
        else:
            continue
        result = array if result is None else np.maximum(result, array)
    return offset, result if assured or result is None else np.maximum(result, 0.0)


@cache
def _choices(count: int) -> Array:
    """A row for each task, with 1 in the scenarios that take its high half. The first row changes slowest."""
    return (np.arange(2**count) >> np.arange(count)[::-1, None] & 1).astype(float)


@lru_cache(maxsize=4096)
def _halves(activity: Activity) -> _Halves:
    outcomes = [(float(duration), float(chance)) for duration, chance in activity.chances.items()]
    mean = math.fsum(duration * chance for duration, chance in outcomes)
    after = [(before, float(delay)) for before, delay in activity.after]
    halves = [(d, p) for d, p in outcomes if d <= mean], [(d, p) for d, p in outcomes if d > mean]
    chances = [math.fsum(p for _, p in half) for half in halves]
    if not all(chances):
        return _Halves(mean, mean, mean, 1, 0, after)
    low, high = (math.fsum(d * p for d, p in half) / chance for half, chance in zip(halves, chances))
    return _Halves(mean, low, high, chances[0], math.prod(chances) * (high - low) ** 2, after)
