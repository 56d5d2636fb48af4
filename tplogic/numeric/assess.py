"""A plan's probability and finish: exact where that is affordable, otherwise sampled."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import lru_cache, partial, reduce
from importlib import import_module
from operator import iand
from typing import Any, NamedTuple, TypeVar

import numpy as np

from tplogic.numeric.continuous import as_continuous, finish_blur
from tplogic.numeric.estimates import Distribution, Estimate, Finish, possible, sampled_share
from tplogic.numeric.exact import questions as exact
from tplogic.numeric.network import Network, Weight, expected_cost
from tplogic.numeric.sampling.independent import IndependentRuns
from tplogic.numeric.sampling.joint import Runs, runs_of
from tplogic.numeric.sampling.runs import most_waiting, sample, simulate
from tplogic.numeric.sampling.tally import Tally
from tplogic.numeric.scenarios import mixed, mixed_distribution, scenarios
from tplogic.numeric.settings import (
    AUTO_WORK,
    Settings,
    WorkLimit,
    auto_work,
    exact_or_sampled,
)
from tplogic.numeric.ticks import Array, Scale, Ticks, in_ticks, integer_type

T = TypeVar("T")

_MANY_OUTCOMES = 1_000


def probability(network: Network, settings: Settings) -> Estimate:
    """The chance that the run is on time and every task works. It is 0 or 1 only when that is sure.

    `settings` say whether it is exact or sampled.

    >>> probability(network, Settings())
    Estimate(value=0.9375, error=None)
    """
    if not all(activity.reliability for activity in network.activities):
        return Estimate(Fraction(0) if settings.fractions else 0.0)
    chance = (_with_periods().on_time if network.has_periods else _on_time)(network, settings)
    chance = possible(chance, reliability(network, settings.fractions)) if chance.value else chance
    if chance.value == 1 and any(activity.reliability != 1 for activity in network.activities):
        return Estimate(math.nextafter(1, 0), chance.error)
    return chance


def cost(network: Network, settings: Settings) -> Estimate:
    """The expected total cost. Only periods can make it sampled, which `settings` then have a say in.

    >>> cost(network, Settings()).value
    Fraction(30, 1)
    """
    if network.has_periods:
        found: Estimate = _with_periods().cost(network, settings)
        return found
    return Estimate(Fraction(expected_cost(network)))


def _with_periods() -> Any:
    """It is imported on demand, since most models have none."""
    return import_module("tplogic.numeric.periods.figures")


def _on_time(network: Network, settings: Settings) -> Estimate:
    runs = _continuous_runs(network)
    if not runs.ticks.admissible:
        return Estimate(Fraction(0) if settings.fractions else 0.0)

    def by_sampling() -> Estimate:
        if not runs.ticks.dues:
            return Estimate(1.0)
        if _is_dear_to_draw(network):
            both, count, _ = _sampled_once(network, settings)
            return sampled_share(both.on_time, count)
        return sampled_share(*_sampled(_count_on_time, runs, settings))

    by_sweep = partial(exact_on_time, runs, settings.fractions)
    return exact_or_sampled(settings, auto_work(network), by_sweep, by_sampling)


@lru_cache(maxsize=1)
def _continuous_runs(network: Network) -> Runs:
    return runs_of(as_continuous(network))


def exact_on_time(runs: Runs, fractions: bool, work_limit: WorkLimit) -> Estimate:
    if not runs.ticks.dues or not runs.ticks.admissible:
        return on_time(runs.ticks, fractions, work_limit)
    weights, parts = _each_scenario(runs, work_limit)
    return mixed(weights, [on_time(ticks, fractions, limit) for (ticks, _), limit in parts])


def on_time(ticks: Ticks, fractions: bool, work_limit: WorkLimit) -> Estimate:
    """The exact chance that no task is late. It is 0 or 1 only when that is sure."""
    chance = Estimate(exact.on_time(ticks, fractions, work_limit))
    chance = possible(chance, 1) if ticks.admissible else chance
    return Estimate(math.nextafter(1, 0)) if chance.value == 1 and ticks.dues else chance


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
    if network.has_periods:
        found, time = _with_periods().finish(network, settings)
        return Finish(found.points, found.mean, found.runs, found.rounding, time=time)
    runs = runs_of(network)
    low, high = max(runs.ticks.soonest, default=0), max(runs.ticks.latest, default=0)
    by_sweep = partial(exact_finish, runs, settings.fractions)

    def by_sampling() -> tuple[Distribution, Estimate]:
        if low == high:
            return by_sweep(WorkLimit(AUTO_WORK))
        if _is_dear_to_draw(network):
            (_, tally), _, drawn = _sampled_once(network, settings)
        else:
            tally, drawn = _sampled(_tally_finishes, runs, settings)[0], runs
        scale, span = drawn.scale, (max(drawn.ticks.soonest), max(drawn.ticks.latest))
        return tally.distribution(scale, *span), tally.mean(scale.since(network.start), *span)

    found, time = exact_or_sampled(settings, auto_work(network), by_sweep, by_sampling)
    step = finish_blur(network) if low < high else 0
    return Finish(found.points, found.mean, found.runs, found.rounding, step, time=time)


def exact_finish(runs: Runs, fractions: bool, work_limit: WorkLimit) -> tuple[Distribution, Estimate]:
    """The distribution of the finish, and the expected time."""

    def swept(ticks: Ticks, scale: Scale, work_limit: WorkLimit) -> tuple[Distribution, Estimate]:
        mass = exact.last_end(ticks, fractions, work_limit)
        time = Estimate(exact.mean(mass, scale.since(runs.network.start), fractions))
        return exact.distribution(mass, scale, fractions, work_limit), time

    if max(runs.ticks.soonest, default=0) == max(runs.ticks.latest, default=0):
        return swept(runs.ticks, runs.scale, work_limit)
    weights, parts = _each_scenario(runs, work_limit)
    finishes, times = zip(*(swept(*part, limit) for part, limit in parts))
    return mixed_distribution(weights, finishes), mixed(weights, times)


def _each_scenario(
    runs: Runs, work_limit: WorkLimit
) -> tuple[list[Weight], Iterable[tuple[tuple[Ticks, Scale], WorkLimit]]]:
    """Each scenario's probability, and its ticks with its share of the work."""
    if isinstance(runs, IndependentRuns):
        return [1], [((runs.ticks, runs.scale), work_limit)]
    found = scenarios(runs.network, work_limit)
    parts = ((in_ticks(one.network), limit) for one, limit in work_limit.shared(found))
    return [one.probability for one in found], parts


def _sampled(read: Callable[[Ticks, Iterator[Array]], T], runs: Runs, settings: Settings) -> tuple[T, int]:
    """The sum of what `read` makes of the tasks' ends in each block of runs, and the number of runs."""
    slow = 50 if integer_type(2 * runs.ticks.reach).hasobject else 1
    effort, held = len(runs.ticks.tasks), most_waiting(runs.ticks) + 2 * len(runs.network.risks)
    return sample(partial(_block, read, runs), settings, slow * effort, slow * held)


class _Readings(NamedTuple):
    on_time: int
    finishes: Tally

    def __add__(self, other: Any) -> _Readings:
        return _Readings(self.on_time + other.on_time, self.finishes + other.finishes)


def _is_dear_to_draw(network: Network) -> bool:
    """Whether reading both numbers from a run costs little beside drawing it."""
    return sum(len(a.chances) for a in network.activities) > _MANY_OUTCOMES


@lru_cache(maxsize=1)
def _sampled_once(network: Network, settings: Settings) -> tuple[_Readings, int, Runs]:
    """One sample for the probability and the finish, which are mostly asked for in turn."""
    runs = _continuous_runs(network)
    return *_sampled(_read_both, runs, settings), runs


def _read_both(ticks: Ticks, ends: Iterator[Array]) -> _Readings:
    on_time: Any = True
    last = None
    for index, end in enumerate(ends):
        if index in ticks.lateness:
            on_time &= end <= ticks.dues[index]
        if index in ticks.finals:
            last = end if last is None else np.maximum(last, end)
    assert last is not None
    return _Readings(int(np.count_nonzero(on_time)), Tally.of(last))


def _block(
    read: Callable[[Ticks, Iterator[Array]], T], runs: Runs, random: np.random.Generator, size: int
) -> T:
    return read(runs.ticks, simulate(runs.ticks, runs.durations(random, size)))


def runs_on_time(ticks: Ticks, ends: Iterable[Array]) -> Array:
    """Which runs keep every due, of which there is one."""
    verdicts = (end <= ticks.dues[index] for index, end in enumerate(ends) if index in ticks.lateness)
    return reduce(iand, verdicts)


def run_finishes(ticks: Ticks, ends: Iterable[Array]) -> Array:
    return reduce(np.maximum, (end for index, end in enumerate(ends) if index in ticks.finals))


def _count_on_time(ticks: Ticks, ends: Iterator[Array]) -> int:
    return int(np.count_nonzero(runs_on_time(ticks, ends)))


def _tally_finishes(ticks: Ticks, ends: Iterator[Array]) -> Tally:
    return Tally.of(run_finishes(ticks, ends))
