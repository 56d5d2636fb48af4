"""What drives a plan's risk: criticality, lateness, the tornado, and cost."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TypeVar

from tplogic.numeric.assess import reliability
from tplogic.numeric.drivers.costs import Costs
from tplogic.numeric.drivers.exact import ExactRisk
from tplogic.numeric.drivers.sampled import SampledRisk
from tplogic.numeric.estimates import Distribution, Estimate, possible
from tplogic.numeric.network import Network, Number
from tplogic.numeric.settings import RISK_WORK, Settings, WorkLimit, exact_or_sampled
from tplogic.numeric.ticks import Scale, in_ticks, in_units

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Swing:
    """The plan's numbers when one task is sure to take `duration`."""

    duration: Number
    probability: Estimate
    time: Estimate


@dataclass(frozen=True, slots=True)
class TaskRisk:
    """One task's chance of being critical and of being late, and what it does to the plan."""

    criticality: Estimate
    late: Estimate
    p50: Estimate
    p80: Estimate
    """Percentiles of the task's end."""
    shortest: Swing
    longest: Swing


@dataclass(frozen=True, slots=True)
class Risk:
    """What `risk` finds: the figures of each task, and those of the whole plan."""

    tasks: dict[str, TaskRisk]
    probability: Estimate
    time: Estimate
    """The centre of the tornado, found in the same way as its swings, so that they compare truly."""
    cost: Distribution
    within_budget: Estimate | None
    """The chance of success at a total cost within the budget, if one was given."""


def risk(network: Network, budget: Number | None, settings: Settings) -> Risk:
    """Each kind of figure is exact if that is affordable, whatever the other kinds are.

    `budget` is a total cost to keep within, if there is one.

    >>> risk(network, 20, Settings()).within_budget.value
    0.5625
    """
    ticks, scale = in_ticks(network)
    from_start = Scale(scale.origin - network.start, scale.unit)
    costs = Costs(network, scale)
    allowed = costs.most
    if budget is not None:
        allowed = min(max(in_units(budget - costs.scale.origin, costs.scale.unit), -1), allowed)
    exact, sampled = ExactRisk(ticks, costs, settings.fractions), SampledRisk(ticks, costs, allowed, settings)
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
        return Estimate(number(scale.value(int(end.percentile(q)))), error and error * scale.unit)

    chances = [success(chance) for chance in either(exact.chances, sampled.chances)]
    times = either(partial(exact.times, from_start), partial(sampled.times, from_start))
    criticality = either(exact.criticality, sampled.criticality)
    ends = either(exact.ends, sampled.ends)
    tasks = {
        activity.name: TaskRisk(
            criticality[index],
            late,
            percentile(end, Fraction(1, 2)),
            percentile(end, Fraction(4, 5)),
            Swing(min(activity.chances), chances[2 * index + 1], times[2 * index + 1]),
            Swing(max(activity.chances), chances[2 * index + 2], times[2 * index + 2]),
        )
        for index, (activity, (late, end)) in enumerate(zip(network.activities, ends))
    }
    if budget is None:
        within = None
    elif allowed < 0 or not ticks.admissible:
        within = Estimate(number(0))
    elif allowed == costs.most:
        within = chances[0]
    else:
        within = success(either(partial(exact.within, allowed), sampled.within))
    return Risk(tasks, chances[0], times[0], either(exact.cost, sampled.cost), within)
