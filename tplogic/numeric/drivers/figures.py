"""What drives a plan's risk: criticality, lateness, the tornado, and cost."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TypeVar

from tplogic.numeric.assess import reliability
from tplogic.numeric.continuous import as_continuous, blurs
from tplogic.numeric.costs import allowance
from tplogic.numeric.drivers.exact import ExactRisk
from tplogic.numeric.drivers.mixture import MixedRisk
from tplogic.numeric.drivers.removals import removals
from tplogic.numeric.drivers.results import Risk, Swing, TaskRisk
from tplogic.numeric.drivers.sampled import SampledRisk
from tplogic.numeric.estimates import Distribution, Estimate, possible, share_error
from tplogic.numeric.network import Activity, Network, Number
from tplogic.numeric.sampling.joint import runs_of
from tplogic.numeric.settings import RISK_WORK, Settings, WorkLimit, exact_or_sampled
from tplogic.numeric.ticks import Scale

T = TypeVar("T")


def risk(network: Network, budget: Number | None, settings: Settings) -> Risk:
    """Each kind of figure is exact if that is affordable, whatever the other kinds are.

    `budget` is a total cost to keep within, if there is one.

    >>> risk(network, 20, Settings()).within_budget.value
    0.5625
    """
    if network.has_periods:
        from tplogic.numeric.drivers.played import played_risk

        return played_risk(network, budget, settings)
    own, blur, network = network, blurs(network), as_continuous(network)
    runs = runs_of(network)
    scale, (cost_scale, most) = runs.scale, runs.cost_range
    allowed = most if budget is None else allowance(budget, cost_scale, most)
    exact, sampled = MixedRisk(network, settings.fractions), SampledRisk(runs, allowed, settings)
    number = Fraction if settings.fractions else float

    def either(by_sweep: Callable[[WorkLimit], T], by_sampling: Callable[[], T]) -> T:
        return exact_or_sampled(settings, RISK_WORK, by_sweep, by_sampling)

    works, can_work = reliability(network, settings.fractions), all(a.reliability for a in network.activities)

    def success(chance: Estimate) -> Estimate:
        if not can_work:
            return Estimate(number(0))
        return possible(chance, works) if chance.value else Estimate(chance.value, chance.error)

    def percentile(end: Distribution, q: Fraction) -> Estimate:
        error = end.percentile_error(q)
        return Estimate(number(scale.value(end.percentile(q))), error and error * scale.unit)

    chances = [success(chance) for chance in either(partial(exact.each, ExactRisk.chances), sampled.chances)]
    times = either(partial(exact.each, ExactRisk.times), partial(sampled.times, scale.since(network.start)))
    criticality = either(partial(exact.each, ExactRisk.criticality), sampled.criticality)
    blurred = {
        index: (
            blur.get(a.name, 0) // scale.unit + 1,
            None if a.due is None else (a.due - scale.origin) // scale.unit,
        )
        for index, a in enumerate(own.activities if blur else ())
    }
    ends = either(partial(exact.ends, scale.unit), partial(sampled.ends, blurred))
    if blur:
        ends = [
            _read(end, activity, blur.get(activity.name, 0), scale.value(latest), scale, settings.fractions)
            for activity, (_, end), latest in zip(own.activities, ends, runs.ticks.latest)
        ]
    tasks = {
        activity.name: TaskRisk(
            criticality[index],
            late,
            percentile(end, Fraction(1, 2)),
            percentile(end, Fraction(4, 5)),
            Swing(activity.shortest, chances[2 * index + 1], times[2 * index + 1]),
            Swing(activity.longest, chances[2 * index + 2], times[2 * index + 2]),
        )
        for index, (activity, (late, end)) in enumerate(zip(own.activities, ends))
    }
    if budget is None:
        within = None
    elif allowed < 0 or not runs.ticks.admissible:
        within = Estimate(number(0))
    elif allowed == most:
        within = chances[0]
    else:
        within = success(either(partial(exact.within, budget), sampled.within))
    return Risk(
        tasks, chances[0], times[0], either(exact.cost, sampled.cost), within, removals(own, settings)
    )


def _read(
    end: Distribution, activity: Activity, blur: Number, latest: Number, scale: Scale, fractions: bool
) -> tuple[Estimate, Distribution]:
    """A task's chance of being late, and its end in ticks, where grid points stand for continuous values."""
    end = replace(end, step=Fraction(blur) / scale.unit if len(end.points) > 1 else 0)
    if activity.due is None:
        return Estimate(Fraction(0) if fractions else 0.0), end
    due = Fraction(activity.due - scale.origin) / scale.unit
    late = 0.0 if due >= end.points[-1][0] else max(0.0, 1 - end.chance_by(due))
    is_open = end.runs and activity.due < latest
    return Estimate(
        Fraction(late) if fractions else late, share_error(late, end.runs or 1) if is_open else None
    ), end
