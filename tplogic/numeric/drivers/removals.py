"""What a plan would gain if each of its shared risks were removed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from tplogic.numeric.assess import (
    exact_finish,
    exact_on_time,
    reliability,
    run_finishes,
    runs_on_time,
)
from tplogic.numeric.continuous import as_continuous, finish_blur
from tplogic.numeric.estimates import Estimate, mean_error, possible, sampled_share
from tplogic.numeric.network import Network, Number, expected_cost
from tplogic.numeric.sampling.joint import JointRuns, Strikes, runs_of
from tplogic.numeric.sampling.runs import sample, simulate
from tplogic.numeric.sampling.tally import Tally
from tplogic.numeric.settings import Settings, WorkLimit, auto_work, exact_or_sampled
from tplogic.numeric.shared_risks import SharedRisk
from tplogic.numeric.ticks import Array

_P80 = Fraction(4, 5)


class Figures(NamedTuple):
    probability: Estimate
    time: Estimate
    p80: Estimate
    """Of the finish."""
    cost: Estimate


@dataclass(frozen=True, slots=True)
class Removal:
    """The plan's numbers `without` one risk, and the `gain`: more probability, and less of the others."""

    without: Figures
    gain: Figures


def removals(network: Network, settings: Settings) -> dict[str, Removal]:
    """For each risk, the greatest gain in probability first, and then in time and in cost."""
    if not network.risks:
        return {}
    step, network = finish_blur(network), as_continuous(network)
    networks = [network, *map(network.without, network.risks)]
    number = Fraction if settings.fractions else float
    works = reliability(network, settings.fractions)

    def by_sweep(work_limit: WorkLimit) -> list[_Found]:
        found = []
        for each, limit in work_limit.shared(networks):
            runs = runs_of(each)
            finish, time = exact_finish(runs, settings.fractions, limit)
            chance = exact_on_time(runs, settings.fractions, limit)
            found.append(_Found(chance, time, Estimate(number(replace(finish, step=step).percentile(_P80)))))
        return found

    def success(chance: Estimate) -> Estimate:
        return possible(chance, works) if chance.value and works else Estimate(number(0))

    work = 2 * auto_work(network) * min(len(networks), 3)
    whole, *rest = exact_or_sampled(settings, work, by_sweep, partial(_sampled, network, step, settings))
    chance, (cost, *costs) = success(whole.on_time).value, map(expected_cost, networks)
    found = {}
    for risk, own, less in zip(network.risks, rest, costs):
        without = Figures(success(own.on_time), own.time, own.p80, Estimate(number(less)))
        doubts = [error for error in (whole.p80.error, own.p80.error) if error is not None]
        gain = Figures(
            Estimate(
                without.probability.value - chance, own.on_time_gain_error and own.on_time_gain_error * works
            ),
            Estimate(whole.time.value - own.time.value, own.time_gain_error),
            Estimate(whole.p80.value - own.p80.value, sum(doubts) if doubts else None),
            Estimate(number(cost - less)),
        )
        found[risk.name] = Removal(without, gain)
    return ranked(found)


def ranked(found: dict[str, Removal]) -> dict[str, Removal]:
    return dict(sorted(found.items(), key=lambda item: [-round(float(g.value), 12) for g in item[1].gain]))


class _Found(NamedTuple):
    on_time: Estimate
    time: Estimate
    p80: Estimate
    on_time_gain_error: float | None = None
    time_gain_error: float | None = None


def _sampled(network: Network, step: Number, settings: Settings) -> list[_Found]:
    """Every risk is left out of the same runs, so a difference holds only the noise of that risk."""
    runs, count = JointRuns(network, optional=True), len(network.activities)
    sums, size = sample(partial(_block, runs), settings, count * (2 + len(network.risks)) // 2, 5 * count)
    ticks, scale = runs.ticks, runs.scale
    low, high, unit = max(ticks.soonest), max(ticks.latest), float(scale.unit)
    is_open = bool(ticks.dues) and ticks.admissible
    found = []
    for tally, hits, flips, shift, squares in sums:
        finish = replace(
            (tally if step else tally.around(float(_P80))).distribution(scale, low, high), step=step
        )
        time = tally.mean(scale.since(network.start), low, high) if low < high else None
        changed = (hits - sums[0][1]) / size
        found.append(
            _Found(
                sampled_share(hits, size) if is_open else Estimate(float(ticks.admissible)),
                time or Estimate(float(scale.value(low) - network.start)),
                Estimate(float(finish.percentile(_P80)), finish.percentile_error(_P80)),
                mean_error(flips / size - changed**2, 1, size) if is_open else None,
                time and unit * mean_error(squares / size - (shift / size) ** 2, high - low, size),
            )
        )
    return found


def _block(runs: JointRuns, random: np.random.Generator, size: int) -> Array:
    """A row of sums for the plan, and one for it without each risk."""
    ticks, activities = runs.ticks, runs.network.activities
    strikes, own = Strikes(runs, random, size), list(runs.own_durations(random, size))
    durations = [strikes.on(drawn, activity.risks) for drawn, activity in zip(own, activities)]
    read = [n in ticks.lateness or n in ticks.finals for n in range(len(ticks.tasks))]

    def results(spared: SharedRisk | None, which: Array | slice) -> tuple[Array, Array]:
        changed = (
            (strikes.on(drawn, tuple(r for r in a.risks if r is not spared)) if spared in a.risks else took)[
                which
            ]
            for drawn, a, took in zip(own, activities, durations)
        )
        # Ends that are not read are dropped at once, so that the work stays in the processor's cache.
        ends = [end if is_read else end[:0].copy() for end, is_read in zip(simulate(ticks, changed), read)]
        finish = run_finishes(ticks, ends)
        return finish, runs_on_time(ticks, ends) if ticks.dues else np.ones(len(finish), bool)

    rows = np.empty((1 + len(runs.network.risks), 5), object)
    whole_finish, whole_on_time = results(None, slice(None))
    for row, risk in zip(rows, [None, *runs.network.risks]):
        finish, on_time = whole_finish.copy(), whole_on_time.copy()
        if risk:  # Only the runs in which it changed a duration are run again.
            acts = np.array([(effect.factor, effect.delay) != (1, 0) for effect in risk.effects])
            if len(which := np.flatnonzero(acts[strikes.picks[risk]])):
                finish[which], on_time[which] = results(risk, which)
        shift = (whole_finish - finish).astype(float)
        hits, flips = int(on_time.sum()), int((on_time != whole_on_time).sum())
        row[:] = Tally.of(finish), hits, flips, float(shift.sum()), float(np.square(shift).sum())
    return rows
