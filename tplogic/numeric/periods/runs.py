"""Whole runs of a network with periods or windows: all of them where they are few, or else a sample.

A task's luck is drawn as a quantile, before its start is known. So changed networks can be played on the same
luck, and their differences are not sampling noise.
"""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import accumulate
from statistics import NormalDist
from typing import Any, Literal, NamedTuple

import numpy as np

from tplogic.errors import LimitError
from tplogic.numeric.estimates import Distribution, Estimate
from tplogic.numeric.network import Activity, Network, Number, Period
from tplogic.numeric.periods.phases import common_tick, phases
from tplogic.numeric.periods.relaxation import quantiles
from tplogic.numeric.sampling.joint import coarsened
from tplogic.numeric.sampling.runs import sample
from tplogic.numeric.sampling.tally import Tally
from tplogic.numeric.settings import Settings, WorkLimit
from tplogic.numeric.shared_risks import SharedRisk, extreme_effects
from tplogic.numeric.ticks import AS_TICKS, Array, Scale, common_unit, in_ticks

_BLURS = 16
"""Ticks to a step of a grid, over which an estimate's outcome is spread."""

Key = tuple[Literal["share", "change", "time", "shift", "cost"], Hashable]
"""What kind of quantity is read from each run, and a name for it."""


class Luck(NamedTuple):
    tasks: dict[str, Array]
    """The place of each task's draw among its `quantiles`."""
    blurs: dict[str, Array]
    """For a continuous estimate, how far from its grid point the draw lies, from -1/2 to 1/2."""
    risks: dict[SharedRisk, Array]


class Played(NamedTuple):
    starts: dict[str, Array]
    ends: dict[str, Array]
    late: dict[str, Array]
    on_time: Array
    finish: Array
    cost: Array


class Runs:
    def __init__(self, network: Network) -> None:
        self.network, activities, risks = network, network.activities, network.risks
        self._slices = {a.name: quantiles(a.every_period) for a in activities}
        delays = [delay for risk in risks for _, delay in risk.strikes]
        blurs = [Fraction(period.step, _BLURS) for a in activities for period in a.every_period]
        step = common_unit([common_tick(network), *delays, *blurs])
        parts = {risk: math.lcm(*(factor.denominator for factor, _ in risk.strikes)) for risk in risks}
        fineness = math.lcm(*(math.prod(map(parts.__getitem__, a.risks)) for a in activities))
        origin, longest = in_ticks(network)[1].origin, list(map(_longest, activities))
        waits = sum(max(0, delay) for a in activities for _, delay in a.after)
        span = max(max(a.release, *(w[0] for w in a.windows), origin) for a in activities) - origin
        span += sum(longest) + waits
        self.scale = Scale(origin, coarsened(step, fineness, span))
        self._last = math.ceil(span / Fraction(self.scale.unit))

        rates = [a.cost_rate if a.risks else 0 for a in activities]
        by_task = [[o.cost for period in a.every_period for o in period.outcomes] for a in activities]
        costs = [*by_task, *([effect.cost for effect in risk.effects] for risk in risks)]
        extra = sum(rate * most for rate, most in zip(rates, longest))
        least, most = sum(map(min, costs)) - extra, sum(map(max, costs)) + extra
        prices = common_unit(
            [least, *(c for own in costs for c in own), *(r * self.scale.unit for r in rates)]
        )
        self.cost_scale = Scale(least, coarsened(prices, 1, max(most, most - least)))
        self._dearest = math.ceil((most - least) / Fraction(self.cost_scale.unit))
        self._is_rounded = self.scale.unit * fineness != step or self.cost_scale.unit != prices

    def play(self, luck: Luck, network: Network | None = None, fixed: Mapping[str, Number] = {}) -> Played:
        """`network` may lack some risks, and the `fixed` tasks are sure to take the given time."""
        network, unit, size = network or self.network, self.scale.unit, len(next(iter(luck.tasks.values())))
        starts, ends, late, cost = {}, dict[str, Array](), {}, np.zeros(size)
        for a in network.activities:
            ready = np.full(size, first := max(0, (a.release - self.scale.origin) // unit))
            for before, delay in a.after:
                ready = np.maximum(ready, ends[before] + delay // unit)
            a = replace(a, least_room=fixed[a.name]) if a.name in fixed else a
            own = phases(a, self.scale, first, self._last if a.periods else first)
            at = np.searchsorted([phase.since for phase in own], ready, "right") - 1
            periods = np.array([a.every_period.index(phase.period) for phase in own]).take(at)
            starts[a.name] = np.maximum(ready, np.array([phase.opens for phase in own]).take(at))
            took, paid = self._outcome(a, periods, luck)
            ends[a.name] = starts[a.name] + (fixed[a.name] // unit if a.name in fixed else took)
            dues = [self._last if p.due is None else max(-1, min(p.due, self._last)) for p in own]
            late[a.name] = ends[a.name] > np.array(dues).take(at)
            cost += paid
        for risk in network.risks:
            cost += np.array([effect.cost for effect in risk.effects], float).take(luck.risks[risk])
        cost = np.rint((cost - float(self.cost_scale.origin)) / float(self.cost_scale.unit)).astype(np.int64)
        on_time, finish = ~np.any([*late.values()], axis=0), np.max([*ends.values()], axis=0)
        return Played(starts, ends, late, on_time, finish, cost)

    def _outcome(self, a: Activity, periods: Array, luck: Luck) -> tuple[Array, Array]:
        """The duration in ticks, and the cost."""
        rows, unit = [row for _, row in self._slices[a.name]], float(self.scale.unit)
        durations, costs = (np.array([[o[part] for o in row] for row in rows], float) for part in (0, 2))
        own, paid = durations[luck.tasks[a.name], periods], costs[luck.tasks[a.name], periods]
        if a.name in luck.blurs:
            steps = np.array([period.step for period in a.every_period], float).take(periods)
            own = np.clip(
                own + steps * luck.blurs[a.name], durations[0].take(periods), durations[-1].take(periods)
            )
        took, delay = own, 0.0
        for risk in a.risks:
            factors, delays = np.array([effect[1:3] for effect in risk.effects], float)[luck.risks[risk]].T
            took, delay = took * factors, delay + delays
        took = np.maximum(took + delay, 0)
        return np.rint(took / unit).astype(np.int64), paid + float(a.cost_rate) * (took - own)

    def every(
        self, read: Callable[[Luck], dict[Key, Array]], plays: int, fractions: bool, work_limit: WorkLimit
    ) -> dict[Key, Distribution]:
        """The exact distribution of each quantity that `read` gives. It plays the network so many times."""
        network = self.network
        if network.is_correlated or network.is_continuous or self._is_rounded:
            raise LimitError("These runs cannot be listed exactly.")
        draws: list[list[Number]] = [[chance for chance, _ in own] for own in self._slices.values()]
        draws += [[effect.probability for effect in risk.effects] for risk in network.risks]
        count, tasks = math.prod(map(len, draws)), len(network.activities)
        work_limit.spend(
            min(count, 10**18) * tasks * plays * (20 if fractions else 2), 60 * min(count, 10**18) * tasks
        )
        picks, stride, weights, whole = [], 1, np.ones(count, object if fractions else float), 1
        for chances in draws:
            picks.append(np.arange(count) // stride % len(chances))
            stride, common = (
                stride * len(chances),
                math.lcm(*(p.denominator for p in chances)) if fractions else 1,
            )
            own = [int(p * common) for p in chances] if fractions else chances
            weights, whole = weights * np.array(own, weights.dtype).take(picks[-1]), whole * common
        luck = Luck(dict(zip(self._slices, picks)), {}, dict(zip(network.risks, picks[tasks:])))

        def distribution(values: Array, scale: Scale) -> Distribution:
            order = np.argsort(values, kind="stable")
            distinct, firsts = np.unique(values[order].astype(np.int64), return_index=True)
            sums = np.add.reduceat(weights[order], firsts).tolist() if len(distinct) > 1 else [whole]
            chances: list[Any] = [Fraction(w, whole) if fractions else float(w) for w in sums]
            points = tuple(zip(map(scale.value, distinct.tolist()), chances))
            return Distribution(points, Estimate(sum(value * chance for value, chance in points)))

        return {key: distribution(values, self._range(key)[0]) for key, values in read(luck).items()}

    def sampled(
        self, read: Callable[[Luck], dict[Key, Array]], plays: int, settings: Settings
    ) -> dict[Key, Distribution]:
        tasks = len(self.network.activities)
        tallies, _ = sample(partial(self._block, read), settings, 8 * tasks * plays, 16 * tasks)
        return {key: tally.distribution(*self._range(key)) for key, tally in tallies.items()}

    def _range(self, key: Key) -> tuple[Scale, int, int]:
        return {
            "share": (AS_TICKS, 0, 1),
            "change": (AS_TICKS, -1, 1),
            "time": (self.scale, 0, self._last),
            "shift": (Scale(0, self.scale.unit), -self._last, self._last),
            "cost": (self.cost_scale, 0, self._dearest),
        }[key[0]]

    def _block(
        self, read: Callable[[Luck], dict[Key, Array]], random: "np.random.Generator", size: int
    ) -> "_Tallies":
        common, luck = random.standard_normal(size), Luck({}, {}, {})
        for a in self.network.activities:
            edges = [float(edge) for edge in accumulate(chance for chance, _ in self._slices[a.name][:-1])]
            if a.correlation:
                edges = [NormalDist().inv_cdf(min(max(edge, 1e-300), 1 - 1e-16)) for edge in edges]
                own = random.standard_normal(size) * math.sqrt(1 - a.correlation)
                luck.tasks[a.name] = np.searchsorted(edges, own + common * math.sqrt(a.correlation))
            else:
                luck.tasks[a.name] = np.searchsorted(edges, random.random(size), "right")
            if a.step:
                luck.blurs[a.name] = random.random(size) - 0.5
        for risk in self.network.risks:
            edges = [float(edge) for edge in accumulate(effect.probability for effect in risk.effects[:-1])]
            luck.risks[risk] = np.searchsorted(edges, random.random(size), "right")
        return _Tallies({key: Tally.of(values.astype(np.int64)) for key, values in read(luck).items()})


class _Tallies(dict[Key, Tally]):
    def __add__(self, other: "_Tallies") -> "_Tallies":
        return _Tallies({key: tally + other[key] for key, tally in self.items()})


def _longest(activity: Activity) -> Number:
    """With or without any of its risks."""
    own = max(outcome.duration for period in activity.every_period for outcome in period.outcomes)
    return max(e.on(own) for e in extreme_effects(tuple(risk.optional for risk in activity.risks), True))


def longest_duration(activity: Activity) -> Number:
    def longest(period: Period) -> Number:
        return replace(activity, outcomes=period.outcomes).longest

    return max(map(longest, activity.every_period))
