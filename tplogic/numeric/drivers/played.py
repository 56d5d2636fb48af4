"""The risk figures under periods or windows. No path decides a run there, so each figure replays the runs."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from tplogic.numeric.assess import reliability
from tplogic.numeric.drivers.removals import Figures, Removal, ranked
from tplogic.numeric.drivers.results import Risk, Swing, TaskRisk
from tplogic.numeric.estimates import Distribution, Estimate, share_error
from tplogic.numeric.network import Network, Number
from tplogic.numeric.periods.runs import Key, Luck, Played, Runs, longest_duration
from tplogic.numeric.settings import RISK_WORK, Settings, exact_or_sampled
from tplogic.numeric.ticks import Array


def played_risk(network: Network, budget: Number | None, settings: Settings) -> Risk:
    runs, works = Runs(network), reliability(network, settings.fractions)
    extremes = {a.name: (a.shortest, longest_duration(a)) for a in network.activities}
    read, plays = partial(_read, runs, extremes, budget), 1 + 2 * len(extremes) + len(network.risks)
    found = exact_or_sampled(
        settings,
        10 * RISK_WORK,
        partial(runs.every, read, plays, settings.fractions),
        partial(runs.sampled, read, plays, settings),
    )

    def share(name: Any, factor: Any = 1) -> Estimate:
        own = found["share", name]
        return Estimate(
            own.mean.value * factor, own.runs and share_error(float(own.mean.value), own.runs) * factor
        )

    def percentile(end: Distribution, q: Fraction) -> Estimate:
        return Estimate(
            (Fraction if settings.fractions else float)(end.percentile(q)), end.percentile_error(q)
        )

    def figures(variant: Any) -> Figures:
        finish = found["time", variant]
        time = replace(finish.mean, value=finish.mean.value - network.start)
        return Figures(
            share(variant, works), time, percentile(finish, Fraction(4, 5)), found["cost", variant].mean
        )

    def swing(task: str, duration: Number) -> Swing:
        variant = (task, duration) if ("share", (task, duration)) in found else None
        finish = found["time", variant].mean
        return Swing(duration, share(variant, works), replace(finish, value=finish.value - network.start))

    def less(one: Estimate, other: Estimate) -> Estimate:
        return Estimate(one.value - other.value, (one.error or 0) + (other.error or 0) or None)

    def removal(risk: Any) -> Removal:
        without, change = figures(risk), found["change", risk].mean
        gain = Estimate(change.value * works, change.error and change.error * works)
        time, p80 = found["shift", risk].mean, less(whole.p80, without.p80)
        return Removal(without, Figures(gain, time, p80, less(whole.cost, without.cost)))

    whole = figures(None)
    tasks = {
        task: TaskRisk(
            share(("critical", task)),
            share(("late", task)),
            *(percentile(found["time", ("end", task)], q) for q in (Fraction(1, 2), Fraction(4, 5))),  # type: ignore[arg-type]
            *(swing(task, duration) for duration in pair),
        )
        for task, pair in extremes.items()
    }
    within = None if budget is None else share("within", works)
    removals = ranked({risk.name: removal(place) for place, risk in enumerate(network.risks)})
    return Risk(tasks, whole.probability, whole.time, found["cost", None], within, removals)


def _read(
    runs: Runs, extremes: dict[str, tuple[Number, Number]], budget: Number | None, luck: Luck
) -> dict[Key, Array]:
    network, whole, found = runs.network, runs.play(luck), dict[Key, Array]()
    found["share", None], found["time", None], found["cost", None] = whole.on_time, whole.finish, whole.cost
    if budget is not None:
        allowed = max(-1, min((budget - runs.cost_scale.origin) // runs.cost_scale.unit, 2**62))
        found["share", "within"] = whole.on_time & (whole.cost <= allowed)
    for task, is_critical in _critical(runs, whole).items():
        found["share", ("critical", task)], found["share", ("late", task)] = is_critical, whole.late[task]
        found["time", ("end", task)] = whole.ends[task]
        for duration in extremes[task] if len({*extremes[task]}) > 1 else ():
            played = runs.play(luck, fixed={task: duration})
            found["share", (task, duration)], found["time", (task, duration)] = played.on_time, played.finish
    for place, risk in enumerate(network.risks):
        played = runs.play(luck, network.without(risk))
        found["share", place], found["time", place], found["cost", place] = played[3:]
        found["change", place] = played.on_time.astype(np.int8) - whole.on_time
        found["shift", place] = whole.finish - played.finish
    return found


def _critical(runs: Runs, played: Played) -> dict[str, Array]:
    critical = {task: end == played.finish for task, end in played.ends.items()}
    for a in reversed(runs.network.activities):
        for before, delay in a.after:
            is_held = played.ends[before] + delay // runs.scale.unit == played.starts[a.name]
            critical[before] = critical[before] | (critical[a.name] & is_held)
    return critical
