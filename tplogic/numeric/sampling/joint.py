"""Drawing the runs of a network whose tasks share risks, or are correlated.

A duration is worked out in floats and rounded to whole ticks. The ticks are fine enough to hold every product
of factors, so that a run which just meets its deadline is on time. Where that would take more than `_FINEST`
ticks, rounding moves a time by about that small a share of the longest.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache, partial, reduce
from itertools import accumulate
from operator import add, itemgetter, mul
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from tplogic.numeric.network import Activity, Network, Number, Outcome, plain
from tplogic.numeric.sampling.independent import IndependentRuns
from tplogic.numeric.sampling.runs import Sampler
from tplogic.numeric.shared_risks import SharedRisk
from tplogic.numeric.ticks import Array, Scale, Ticks, common_unit, in_ticks, integer_type
from tplogic.numeric.timetable import longest_run

_FINEST = 2**44


class _EffectColumns(NamedTuple):
    """A risk's effects as columns. One that changes nothing is None."""

    picker: Sampler
    factors: Array | None
    delays: Array | None


class JointRuns:
    """Its `ticks` hold only each task's shortest and longest duration. The rest is as `IndependentRuns`."""

    def __init__(self, network: Network, optional: bool = False) -> None:
        """With `optional`, the ticks also hold for runs in which some risks are left out."""
        self.network, wide = network, network.activities
        if optional:
            wide = tuple(replace(a, risks=tuple(risk.optional for risk in a.risks)) for a in wide)
        unit = _unit(network, Network(wide, network.start))
        ticks, self.scale = in_ticks(network, unit)
        ranges = ([a.shortest // unit, -(-a.longest // unit)] for a in wide)
        self.ticks = Ticks([t._replace(durations=own, chances=[]) for t, own in zip(ticks.tasks, ranges)])
        self.kind = integer_type(2 * self.ticks.reach)

    def durations(self, random: np.random.Generator, size: int) -> Iterator[Array]:
        strikes = Strikes(self, random, size)
        for activity, own in zip(self.network.activities, self.own_durations(random, size)):
            yield strikes.on(own, activity.risks)

    def own_durations(self, random: np.random.Generator, size: int) -> Iterator[Array]:
        """In ticks, as floats, before any risk."""
        return (own.take(picks) for own, picks in zip(self._own, self._picks(random, size)))

    def priced(self, random: np.random.Generator, size: int, kind: np.dtype[Any]) -> tuple[Array, Array]:
        most, (by_task, rates, by_risk) = self.cost_range[1], self._prices
        strikes, cost = Strikes(self, random, size), np.zeros(size)
        durations = np.empty((len(self._own), size), kind)
        for index, (activity, picks) in enumerate(zip(self.network.activities, self._picks(random, size))):
            durations[index] = strikes.on(self._own[index].take(picks), activity.risks)
            if by_task[index].any():
                cost += by_task[index].take(picks)
            if rates[index]:
                cost += rates[index] * (durations[index] - self.ticks.tasks[index].durations[0])
        for costs, picks in zip(by_risk, strikes.picks.values()):
            cost += costs.take(picks)
        return durations, np.minimum(np.rint(cost), most).astype(np.int64)

    @cached_property
    def cost_range(self) -> tuple[Scale, int]:
        by_task, rates, by_risk = self._exact_prices
        ranges = [task.durations for task in self.ticks.tasks]
        least = sum(map(min, [*by_task, *by_risk])) + sum(r * low for r, (low, _) in zip(rates, ranges))
        most = sum(map(max, [*by_task, *by_risk])) + sum(r * high for r, (_, high) in zip(rates, ranges))
        steps = [*rates, *(cost - min(own) for own in [*by_task, *by_risk] for cost in set(own))]
        unit = coarsened(common_unit(steps), 1, most - least)
        return Scale(least, unit), -((least - most) // unit)

    @cached_property
    def _exact_prices(self) -> tuple[list[list[Number]], list[Number], list[list[Number]]]:
        """Each outcome's cost apart from its rate, each rate for a tick, and each effect's cost."""
        rates = [a.cost_rate if a.risks else 0 for a in self.network.activities]
        by_task = [
            [o.cost - rate * o.duration if rate else o.cost for o in _in_order(activity)]
            for activity, rate in zip(self.network.activities, rates)
        ]
        by_risk = [[effect.cost for effect in risk.effects] for risk in self.network.risks]
        return by_task, [rate * self.scale.unit for rate in rates], by_risk

    @cached_property
    def _prices(self) -> tuple[list[Array], list[float], list[Array]]:
        unit, (by_task, rates, by_risk) = self.cost_range[0].unit, self._exact_prices

        def extras(costs: list[Number]) -> Array:
            least = min(costs)
            return np.array([Fraction(cost - least) / unit for cost in costs], float)

        return list(map(extras, by_task)), [float(rate / unit) for rate in rates], list(map(extras, by_risk))

    @cached_property
    def _own(self) -> list[Array]:
        per_unit = float(1 / Fraction(self.scale.unit))
        return [
            np.array([o.duration for o in _in_order(a)], float) * per_unit for a in self.network.activities
        ]

    @cached_property
    def _pickers(self) -> list[Sampler | Array]:
        """For a correlated task, the normal deviates at which it passes from one outcome to the next."""
        from statistics import NormalDist

        def picker(activity: Activity) -> Sampler | Array:
            chances = [outcome.probability for outcome in _in_order(activity)]
            if not activity.correlation or len(chances) == 1:
                return Sampler.of_places(chances)
            shares = (min(max(float(share), 1e-300), 1 - 1e-16) for share in accumulate(chances[:-1]))
            return np.array([NormalDist().inv_cdf(share) for share in shares], np.float32)

        return list(map(picker, self.network.activities))

    def _picks(self, random: np.random.Generator, size: int) -> Iterator[Array]:
        common = random.standard_normal(size, np.float32)
        for activity, picker in zip(self.network.activities, self._pickers):
            if isinstance(picker, Sampler):
                yield picker.draw(random, size)
            else:
                luck = random.standard_normal(size, np.float32) * math.sqrt(1 - activity.correlation)
                yield picker.searchsorted(luck + common * math.sqrt(activity.correlation))

    @cached_property
    def tables(self) -> dict[SharedRisk, _EffectColumns]:
        def table(risk: SharedRisk) -> _EffectColumns:
            chances, factors, delays, _ = zip(*risk.effects)
            return _EffectColumns(
                Sampler.of_places(chances),
                np.array(factors, float) if set(factors) != {1} else None,
                np.array([Fraction(d) / self.scale.unit for d in delays], float) if any(delays) else None,
            )

        return {risk: table(risk) for risk in self.network.risks}


Runs: TypeAlias = IndependentRuns | JointRuns


def runs_of(network: Network) -> Runs:
    return IndependentRuns(network) if network.is_independent else JointRuns(network)


class Strikes:
    """What each risk does in one block of runs."""

    def __init__(self, runs: JointRuns, random: np.random.Generator, size: int) -> None:
        self._kind = runs.kind
        self.picks = {risk: table.picker.draw(random, size) for risk, table in runs.tables.items()}
        columns = {
            risk: [None if own is None else own.take(self.picks[risk]) for own in table[1:]]
            for risk, table in runs.tables.items()
        }
        self._together = lru_cache(maxsize=64)(partial(_together, columns))

    def on(self, own: Array, risks: tuple[SharedRisk, ...]) -> Array:
        factor, delay = self._together(risks)
        took = own if factor is None else own * factor
        if delay is not None:
            took = np.maximum(took + delay, 0)
        rounded: Array = np.rint(took).astype(self._kind)
        return rounded


def _together(columns: Mapping[SharedRisk, list[Array | None]], risks: tuple[SharedRisk, ...]) -> list[Any]:
    factors, delays = ([c for risk in risks if (c := columns[risk][part]) is not None] for part in (0, 1))
    return [reduce(mul, factors) if factors else None, reduce(add, delays) if delays else None]


def _in_order(activity: Activity) -> list[Outcome]:
    return sorted(activity.outcomes, key=itemgetter(0))


def _unit(network: Network, wide: Network) -> Number:
    scale = in_ticks(network)[1]
    step = common_unit([scale.unit, *(delay for risk in network.risks for _, delay in risk.strikes)])
    parts = {risk: math.lcm(*(factor.denominator for factor, _ in risk.strikes)) for risk in network.risks}
    fineness = math.lcm(*{math.prod(map(parts.__getitem__, a.risks)) for a in network.activities})
    last = max(end for _, end in longest_run(wide).values())
    return coarsened(step, fineness, last - scale.origin)


def coarsened(step: Number, fineness: int, span: Number) -> Number:
    """`step` in so many parts, or if `span` would then be too many ticks, in a power of ten."""
    steps = math.ceil(Fraction(span) / step)
    if steps * fineness <= _FINEST:
        return plain(Fraction(step, fineness))
    return plain(step / Fraction(10) ** math.floor(math.log10(_FINEST) - math.log10(steps)))
