"""The one on-time run that is most likely, or that the paper's §7 chooses, without listing the runs.

Both minimise a sum of charges, one for each task's outcome; §7 adds a weighted longest path.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from tplogic.errors import InputError, LimitError
from tplogic.numeric.exact.best_run import least_run
from tplogic.numeric.exact.lockstep import Lockstep, layer
from tplogic.numeric.exact.rows import cheapest
from tplogic.numeric.network import Activity, Network, Number, Outcome, plain
from tplogic.numeric.settings import SEARCH_WORK, WorkLimit
from tplogic.numeric.shared_risks import Effect, SharedRisk, together
from tplogic.numeric.ticks import Array, Ticks, TickTask, common_unit, in_ticks, in_units, integer_type
from tplogic.numeric.timetable import Times, heaviest_path, timetable

BEAM = 200
MOST_DRAWS = 2_000
LOG_STEPS = 2**40
"""Likelihoods are compared as whole-number logarithms, with this many steps to a factor of e."""


@dataclass(frozen=True, slots=True)
class Run:
    """One outcome for each task, as each task's start and end."""

    times: Times
    probability: Fraction
    """The chance of exactly this run, with every task working."""
    cost: Number | None = None
    time: Number | None = None
    utility: Number | None = None
    """These three are the weighted sums of §7, and only `paper_run` gives them."""


class _Option(NamedTuple):
    charge: int
    length: int
    """What it adds to the weighted paths."""
    duration: int
    outcome: Outcome


def most_likely_run(network: Network) -> Run | None:
    """The on-time run of highest probability, or None if no run is on time.

    >>> most_likely_run(network).probability
    Fraction(9, 16)
    """
    if network.is_correlated:
        raise InputError(
            "Correlated tasks have no exact chance of one run. For a schedule, give --correlation 0."
        )
    return _most_likely_under_risks(network) if network.risks else _most_likely(network)


def _most_likely_under_risks(network: Network) -> Run | None:
    """The risks' draws are tried from the most likely down, until none could beat the best run so far."""
    choices = [_unbeaten_effects(risk, network.has_periods) for risk in network.risks]
    at_most = math.prod(
        a.reliability * max(o.probability for period in a.every_period for o in period.outcomes)
        for a in network.activities
    )
    first = (0,) * len(choices)
    heap, best = [(-math.prod(own[0].probability for own in choices), first, 0)], None
    for _ in range(MOST_DRAWS):
        if not heap or (best and -heap[0][0] * at_most <= best.probability):
            return best
        unlikely, places, moved = heappop(heap)
        drawn = {risk: own[place] for risk, own, place in zip(network.risks, choices, places)}
        struck = (
            a.struck([together(drawn[risk] for risk in a.risks)._replace(probability=1)]) if a.risks else a
            for a in network.activities
        )
        run = _most_likely(Network(tuple(struck), network.start))
        if run and (best is None or -unlikely * run.probability > best.probability):
            best = replace(run, probability=-unlikely * run.probability)
        for at in range(moved, len(choices)):
            if (place := places[at] + 1) < len(choices[at]):
                ratio = Fraction(choices[at][place].probability) / choices[at][place - 1].probability
                heappush(heap, (unlikely * ratio, (*places[:at], place, *places[at + 1 :]), at))
    raise LimitError(
        "The risks have too many draws to find the most likely on-time run. Loosen the deadline."
    )


def _unbeaten_effects(risk: SharedRisk, may_gain_by_delay: bool) -> list[Effect]:
    """The most likely first. Each later one has a lesser factor or delay than each before it."""
    kept: list[Effect] = []
    for effect in sorted(risk.effects, key=lambda e: (-e.probability, e.factor, e.delay)):
        if may_gain_by_delay or all(
            effect.factor < other.factor or effect.delay < other.delay for other in kept
        ):
            kept.append(effect)
    return kept


def _most_likely(network: Network) -> Run | None:
    def price(_: Activity, outcome: Outcome) -> tuple[int, int]:
        chance = outcome.probability
        return round(LOG_STEPS * (math.log(chance.denominator) - math.log(chance.numerator))), 0

    outcomes = _least(network, price)
    return None if outcomes is None else _run(network, outcomes)


def paper_run(network: Network, alpha: Number) -> Run | None:
    """The on-time run of least utility by §7, or None if no run is on time.

    `alpha` is the weight of cost against time.

    >>> paper_run(network, alpha=0).time
    Fraction(3, 2)
    """
    if not network.is_independent:
        raise InputError("The paper's sums know no shared risks or correlation.")
    alpha = plain(Fraction(alpha))
    counts = [max(1, len(activity.after)) for activity in network.activities]

    def price(activity: Activity, outcome: Outcome) -> tuple[Number, Number]:
        weight = max(1, len(activity.after)) * outcome.probability
        return alpha * weight * outcome.cost, (1 - alpha) * weight * outcome.duration

    outcomes = _least(network, price)
    if outcomes is None:
        return None
    weights = [count * outcome.probability for count, outcome in zip(counts, outcomes)]
    cost = sum(weight * outcome.cost for weight, outcome in zip(weights, outcomes))
    time = heaviest_path(network, (weight * outcome.duration for weight, outcome in zip(weights, outcomes)))
    utility = plain(alpha * cost + (1 - alpha) * time)
    return replace(_run(network, outcomes), cost=plain(cost), time=plain(time), utility=utility)


def _run(network: Network, outcomes: Sequence[Outcome]) -> Run:
    pairs = list(zip(network.activities, outcomes))
    chances = [
        chance for activity, outcome in pairs for chance in (activity.reliability, outcome.probability)
    ]
    probability = Fraction(math.prod(p.numerator for p in chances), math.prod(p.denominator for p in chances))
    return Run(timetable(network, {a.name: outcome.duration for a, outcome in pairs}), probability)


def _least(
    network: Network, price: Callable[[Activity, Outcome], tuple[Number, Number]]
) -> list[Outcome] | None:
    """Each task's outcome in the on-time run of least charges plus longest path of lengths."""
    try:
        return least_run(network, price) if network.has_periods else _swept(network, price)
    except LimitError:
        raise LimitError(
            "This plan has too many competing schedules to find the best one exactly. "
            "Loosen its deadline, or give tasks fewer outcomes."
        ) from None


def _swept(
    network: Network, price: Callable[[Activity, Outcome], tuple[Number, Number]]
) -> list[Outcome] | None:
    ticks, scale = in_ticks(network)
    if not ticks.admissible:
        return None
    prices = [[price(activity, outcome) for outcome in activity.outcomes] for activity in network.activities]
    unit = common_unit(number for task in prices for pair in task for number in pair)
    options = [
        _undominated(
            [
                _Option(in_units(charge, unit), in_units(length, unit), in_units(o.duration, scale.unit), o)
                for (charge, length), o in zip(task, activity.outcomes)
            ],
            timed=bool(ticks.dues),
        )
        for activity, task in zip(network.activities, prices)
    ]
    picks = _search(ticks, options)
    return [task[picks.get(index, 0)].outcome for index, task in enumerate(options)]


def _undominated(options: list[_Option], timed: bool) -> list[_Option]:
    """Those that no other matches wherever the longest path lies, cheapest first, less the least charge."""
    kept: list[_Option] = []
    for option in sorted(options, key=lambda option: option[:3]):
        if not any(
            rival.charge + max(0, rival.length - option.length) <= option.charge
            and (rival.duration <= option.duration or not timed)
            for rival in kept
        ):
            kept.append(option)
    return [option._replace(charge=option.charge - kept[0].charge) for option in kept]


def _search(ticks: Ticks, options: list[list[_Option]]) -> dict[int, int]:
    """The option to take, for each task whose cheapest might not do."""
    timed = [task._replace(durations=[o.duration for o in own]) for task, own in zip(ticks.tasks, options)]
    weighted = [
        TickTask([o.length for o in own], [], [(before, 0) for before, _ in task.after], 0, None)
        for task, own in zip(ticks.tasks, options)
    ]
    layers = [layer(timed, ticks.lateness, 0), layer(weighted, dict.fromkeys(range(len(options)), 0), None)]
    lockstep = Lockstep(layers, WorkLimit(SEARCH_WORK))
    # A narrow pass finds a good run, and the full pass follows only the rows that might beat it.
    good = _sweep(lockstep, options, BEAM, None)
    assert good is not None
    return (_sweep(lockstep, options, None, good[0]) or good)[1]


def _sweep(
    lockstep: Lockstep, options: list[list[_Option]], beam: int | None, to_beat: int | None
) -> tuple[int, dict[int, int]] | None:
    """The least total found under `to_beat`, and the options that give it."""
    kind = integer_type(sum(own[-1].charge + max(option.length for option in own) for own in options))
    charges = totals = np.zeros(1, kind)
    trail: list[tuple[int, int, Array]] = []
    remembered = 0
    for task, hopeful in lockstep.sweep():
        parents = len(charges)
        charges = totals = np.add.outer(np.array([o.charge for o in options[task]], kind), charges).ravel()
        columns = list(lockstep.tables[0].columns.values()) if 0 in lockstep.tables else []
        if paths := lockstep.tables.get(1):
            # Rows whose paths differ only by a constant have the same future, so they compete.
            totals = charges + paths.assured
            columns += [column - paths.assured for column in paths.columns.values()]
            if paths.source in paths.ahead:
                columns.append(np.minimum(paths.assured, paths.ahead[paths.source][1]))
        rows = np.flatnonzero(hopeful if to_beat is None else hopeful & (totals < to_beat))
        if not len(rows):
            return None
        rows = rows[cheapest([column.take(rows) for column in columns], totals.take(rows))]
        if beam is not None and len(rows) > beam:
            rows = rows[np.argsort(totals[rows], kind="stable")[:beam]]
        lockstep.keep(rows)
        charges, totals = charges[rows], totals[rows]
        trail.append((task, parents, rows.astype(np.min_scalar_type(len(hopeful)))))
        remembered += trail[-1][2].nbytes
        lockstep.work_limit.spend(len(hopeful) * (20 if kind.hasobject else 0.5), 2 * remembered)
    row = int(totals.argmin())
    least, picks = int(totals[row]), {}
    for task, parents, rows in reversed(trail):
        picks[task], row = divmod(int(rows[row]), parents)
    return least, picks
