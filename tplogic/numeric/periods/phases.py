"""A task as a function of the tick at which it is ready. The sweep and the sampler both look it up here."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from tplogic.numeric.exact.masses import Mass, VaryingMass
from tplogic.numeric.network import Activity, Network, Number, Period, Weight
from tplogic.numeric.ticks import Array, Scale, Ticks, common_unit, in_ticks, in_units


class Phase(NamedTuple):
    """If it is ready from the tick `since` on, a task starts no sooner than `opens`, in this period."""

    since: int
    opens: int
    period: Period
    due: int | None


def phases(activity: Activity, scale: Scale, first: int, last: int) -> list[Phase]:
    """Those that a task can meet if it is ready between the ticks `first` and `last`."""

    def tick(time: Number) -> int:
        return in_units(time - scale.origin, scale.unit)

    turns = [tick(closes - activity.room) + 1 for _, closes in activity.windows]
    for time in (*(period.since for period in activity.periods), *(opens for opens, _ in activity.windows)):
        turns += [] if time is None else [-tick(2 * scale.origin - time)]
    found: list[Phase] = []
    for since in sorted({first, *(turn for turn in turns if first < turn <= last)}):
        start, period, due = activity.at(scale.value(since))
        found.append(Phase(since, tick(start), period, None if due is None else tick(due)))
    return found


def common_tick(network: Network) -> Number:
    scale = in_ticks(network)[1]
    durations = (o.duration for a in network.activities for period in a.periods for o in period.outcomes)
    openings = (opens - scale.origin for a in network.activities for opens, _ in a.windows)
    return common_unit([scale.unit, *durations, *openings])


class Lengths:
    """The time from when a task is ready to its end. A run that misses its window ends at `late_end`."""

    def __init__(self, own: list[Phase], last: int, unit: Number, late_end: int | None) -> None:
        self._phases, self._last, self._late_end = own, last, late_end
        self._chances = [_chances(phase.period, unit) for phase in own]
        # Within a phase, a length is extreme where the phase begins or ends, or where the task turns late.
        found: list[int] = []
        for phase, until, durations in zip(own, [*(p.since - 1 for p in own[1:]), last], self._chances):
            for took in durations:
                turns = () if phase.due is None else (phase.due - took, phase.due - took + 1)
                readies = [phase.since, until, *(turn for turn in turns if phase.since < turn < until)]
                found += self._of(phase, np.array(readies, object), took).tolist()
        self.low, self.high = min(found), max(found)

    def _of(self, phase: Phase, ready: Array, took: int) -> Array:
        end = np.maximum(ready, phase.opens) + took
        if self._late_end is not None and phase.due is not None:
            end = np.where(end > phase.due, np.maximum(end, self._late_end), end)
        lengths: Array = end - ready
        return lengths

    def weighed(self, weigh: Callable[[list[int], list[Weight]], Mass]) -> VaryingMass:
        return VaryingMass.of([weigh(list(own), list(own.values())) for own in self._chances], self._rows)

    def _rows(self, ready: Array, place: int, took: int) -> tuple[Array, Array]:
        # The sweep moves a time that can no longer matter, so it may lie outside those that were foreseen.
        own, ready = self._phases, np.clip(ready, self._phases[0].since, self._last)
        until = own[place + 1].since if place + 1 < len(own) else self._last + 1
        rows = np.flatnonzero((own[place].since <= ready) & (ready < until))
        return rows, self._of(own[place], ready.take(rows), took) - self.low


def _chances(period: Period, unit: Number) -> dict[int, Weight]:
    chances: dict[int, Any] = {}
    for duration, chance, _ in sorted(period.outcomes, key=lambda outcome: outcome.duration):
        chances[in_units(duration, unit)] = chances.get(in_units(duration, unit), 0) + chance
    return chances


def in_phases(network: Network, judges_windows: bool) -> tuple[Ticks, Scale]:
    """As `in_ticks`, but `soonest` and `latest` are only bounds. The network has no shared risks.

    With `judges_windows`, a task that misses any of its windows ends past its last due. The finish is then
    wrong, but a run is on time just when it keeps the plain dues.
    """
    plain, scale = in_ticks(network, common_tick(network))
    tasks, varying, ends = list(plain.tasks), {}, list[tuple[int, int]]()
    for index, (activity, task) in enumerate(zip(network.activities, plain.tasks)):
        first, last = (max([task.release, *(ends[p][side] + d for p, d in task.after)]) for side in (0, 1))
        if activity.periods:
            own = phases(activity, scale, first, last)
            late_end = task.due + 1 if judges_windows and activity.windows and task.due is not None else None
            lengths = Lengths(own, last, scale.unit, late_end)
            task = tasks[index] = task._replace(durations=sorted({lengths.low, lengths.high}), chances=[])
            if lengths.low < lengths.high:
                varying[index] = lengths.weighed
        ends.append((first + task.durations[0], last + task.durations[-1]))
    return Ticks(tasks, varying), scale
