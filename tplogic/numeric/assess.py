"""A plan's probability and finish: exact where that is affordable, otherwise sampled."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial, reduce
from operator import iand
from typing import TypeVar

import numpy as np

from tplogic.numeric.estimates import Distribution, Estimate, Finish, possible, sampled_share
from tplogic.numeric.exact import questions as exact
from tplogic.numeric.network import Network
from tplogic.numeric.sampling.runs import Sampler, most_waiting, sample, simulate
from tplogic.numeric.sampling.tally import Tally
from tplogic.numeric.settings import AUTO_WORK, WORK_PER_TASK, Settings, WorkLimit, exact_or_sampled
from tplogic.numeric.ticks import Array, Scale, Ticks, in_ticks, integer_type

T = TypeVar("T")


def probability(network: Network, settings: Settings) -> Estimate:
    """The chance that the run is on time and every task works. It is 0 or 1 only when that is sure.

    `settings` say whether it is exact or sampled.

    >>> probability(network, Settings())
    Estimate(value=0.9375, error=None)
    """
    ticks, _ = in_ticks(network)
    if not ticks.admissible or not all(activity.reliability for activity in network.activities):
        return Estimate(Fraction(0) if settings.fractions else 0.0)

    def by_sweep(work_limit: WorkLimit) -> Estimate:
        return Estimate(exact.on_time(ticks, settings.fractions, work_limit))

    def by_sampling() -> Estimate:
        if not ticks.dues:
            return Estimate(1.0)
        return sampled_share(*_sampled(_count_on_time, ticks, settings))

    chance = exact_or_sampled(settings, _auto_work(ticks), by_sweep, by_sampling)
    chance = possible(chance, reliability(network, settings.fractions))
    if chance.value == 1 and (
        ticks.dues or any(activity.reliability != 1 for activity in network.activities)
    ):
        return Estimate(math.nextafter(1, 0), chance.error)
    return chance


def reliability(network: Network, fractions: bool) -> float | Fraction:
    """The chance that every task works."""
    chances = [activity.reliability for activity in network.activities if activity.reliability != 1]
    return Fraction(math.prod(chances)) if fractions else math.prod(map(float, chances), start=1.0)


def finish(network: Network, settings: Settings) -> Finish:
    """The distribution of the latest end, over all runs, late ones included.

    `settings` say whether it is exact or sampled.

    >>> finish(network, Settings()).points
    ((2, 0.5625), (4, 0.375), (6, 0.0625))
    """
    ticks, scale = in_ticks(network)
    from_start = Scale(scale.origin - network.start, scale.unit)
    low, high = max(ticks.soonest, default=0), max(ticks.latest, default=0)

    def by_sweep(work_limit: WorkLimit) -> tuple[Distribution, Estimate]:
        mass = exact.last_end(ticks, settings.fractions, work_limit)
        time = Estimate(exact.mean(mass, from_start, settings.fractions))
        return exact.distribution(mass, scale, settings.fractions, work_limit), time

    def by_sampling() -> tuple[Distribution, Estimate]:
        if low == high:
            return by_sweep(WorkLimit(AUTO_WORK))
        tally, _ = _sampled(_tally_finishes, ticks, settings)
        return tally.distribution(scale, low, high), tally.mean(from_start, low, high)

    found, time = exact_or_sampled(settings, _auto_work(ticks), by_sweep, by_sampling)
    return Finish(found.points, found.mean, found.runs, found.rounding, time=time)


def _auto_work(ticks: Ticks) -> int:
    return AUTO_WORK + WORK_PER_TASK * len(ticks.tasks)


def _sampled(read: Callable[[Ticks, Iterator[Array]], T], ticks: Ticks, settings: Settings) -> tuple[T, int]:
    """The sum of what `read` makes of the tasks' ends in each block of runs, and the number of runs."""
    kind = integer_type(2 * ticks.reach)
    samplers = [Sampler(task.durations, task.chances, kind) for task in ticks.tasks]
    slow = 50 if kind.hasobject else 1
    return sample(
        partial(_block, read, ticks, samplers), settings, slow * len(samplers), slow * most_waiting(ticks)
    )


def _block(
    read: Callable[[Ticks, Iterator[Array]], T],
    ticks: Ticks,
    samplers: list[Sampler],
    random: np.random.Generator,
    size: int,
) -> T:
    return read(ticks, simulate(ticks, (sampler.draw(random, size) for sampler in samplers)))


def _count_on_time(ticks: Ticks, ends: Iterator[Array]) -> int:
    verdicts = (end <= ticks.dues[index] for index, end in enumerate(ends) if index in ticks.lateness)
    return int(np.count_nonzero(reduce(iand, verdicts)))


def _tally_finishes(ticks: Ticks, ends: Iterator[Array]) -> Tally:
    last = (end for end, later in zip(ends, ticks.successors) if all(delay < 0 for _, delay in later))
    return Tally.of(reduce(np.maximum, last))
