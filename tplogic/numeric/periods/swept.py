"""The exact numbers and verdicts of a network with periods or windows, by the ordinary sweep."""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from operator import itemgetter
from typing import Any

from tplogic.errors import LimitError
from tplogic.numeric.estimates import Distribution, Estimate, possible
from tplogic.numeric.exact import questions as exact
from tplogic.numeric.exact.graph import Graph, graph_of
from tplogic.numeric.exact.masses import Mass, weighed
from tplogic.numeric.exact.sweep import longest_path
from tplogic.numeric.network import Activity, Network, Number, Period, Weight
from tplogic.numeric.periods.phases import in_phases, phases
from tplogic.numeric.scenarios import mixed, mixed_distribution, scenarios
from tplogic.numeric.settings import SEARCH_WORK, WorkLimit
from tplogic.numeric.shared_risks import joint_effects
from tplogic.numeric.ticks import Ticks
from tplogic.numeric.timetable import Times, one_run

_TRIED_RUNS = 40


def on_time(network: Network, fractions: bool, work_limit: WorkLimit) -> Estimate:
    """It is 0 or 1 only when that is sure."""

    def chance(scenario: Network, limit: WorkLimit) -> Estimate:
        value = exact.on_time(ticks := in_phases(scenario, True)[0], fractions, limit)
        if not fractions and value > 1 - 1e-9 and ticks.dues:
            return Estimate(
                1.0 if exact.on_time(ticks, True, limit) == 1 else min(value, math.nextafter(1, 0))
            )
        return possible(Estimate(value), 1) if value else Estimate(value)

    return mixed(*_in_each_scenario(network, work_limit, chance))


def finish(network: Network, fractions: bool, work_limit: WorkLimit) -> tuple[Distribution, Estimate]:
    """The distribution of the finish, and the expected time."""

    def swept(scenario: Network, limit: WorkLimit) -> tuple[Distribution, Estimate]:
        ticks, scale = in_phases(scenario, False)
        mass = exact.last_end(ticks, fractions, limit)
        time = Estimate(exact.mean(mass, scale.since(network.start), fractions))
        return exact.distribution(mass, scale, fractions, limit), time

    weights, parts = _in_each_scenario(network, work_limit, swept)
    finishes, times = zip(*parts)
    return mixed_distribution(weights, finishes), mixed(weights, times)


def cost(network: Network, fractions: bool, work_limit: WorkLimit) -> Estimate:
    def swept(scenario: Network, limit: WorkLimit) -> Any:
        def within(graph: Graph, ceiling: int) -> Weight:
            mass = longest_path(graph, ceiling, ceiling, limit)
            return mass.share(mass.weights.get(ceiling, 0), fractions)

        return mean_cost(scenario, partial(weighed, fractions=fractions), within)

    weights, costs = _in_each_scenario(network, work_limit, swept)
    total = sum(w * own for w, own in zip(weights, costs)) + sum(risk.expected_cost for risk in network.risks)
    return Estimate(total if isinstance(total, float) else Fraction(total))


def mean_cost(
    network: Network, weigh: Callable[[list[int], list[Weight]], Mass], within: Callable[[Graph, int], Weight]
) -> Weight:
    """Without shared risks. `within` gives the chance that a graph's longest path is at most so long."""
    (ticks, scale), total = in_phases(network, False), 0
    for activity, task in zip(network.activities, ticks.tasks):
        if not activity.periods:
            total += activity.expected_cost
            continue
        first, last = (
            max([task.release, *(ends[before] + delay for before, delay in task.after)])
            for ends in (ticks.soonest, ticks.latest)
        )
        own = phases(activity, scale, first, last)
        costs = [sum(o.probability * o.cost for o in phase.period.outcomes) for phase in own]
        total += costs[-1]
        for phase, before, after in zip(own[1:], costs, costs[1:]):
            if before != after:
                total += (before - after) * within(graph_of(ticks, dict(task.after), weigh), phase.since - 1)
    return total


def _in_each_scenario(
    network: Network, work_limit: WorkLimit, question: Callable[[Network, WorkLimit], Any]
) -> tuple[list[Weight], list[Any]]:
    if network.is_continuous:
        raise LimitError("Beside periods or windows, estimates are exact only on the grid of a --resolution.")
    found = scenarios(network, work_limit)
    parts = [question(one.network, limit) for one, limit in work_limit.shared(found)]
    return [one.probability for one in found], parts


def has_run(network: Network, is_on_time: bool) -> bool:
    """Whether some run is on time, or late. Each task may take any duration, whatever the others take."""
    network = _apart(network)
    if any((late is None) == is_on_time for _, late in _some_runs(network, 0)):
        return True
    ticks = in_phases(network, True)[0]
    if not ticks.dues or not ticks.admissible:
        return (not ticks.dues) == is_on_time
    if any((late is None) == is_on_time for _, late in _some_runs(network, _TRIED_RUNS)):
        return True
    try:
        return _kept_share(ticks) != (0 if is_on_time else 1)
    except LimitError:
        kind = "admissible" if is_on_time else "safe"
        raise LimitError(
            f"A plan has too many runs to tell whether it is {kind}. Use --kind feasible, or fewer outcomes."
        ) from None


def _kept_share(ticks: Ticks) -> Fraction:
    """With every outcome of a task equally likely, which keeps the numbers short."""
    graph = graph_of(ticks, ticks.lateness, lambda values, _: Mass(dict.fromkeys(values, 1), len(values)))
    mass = longest_path(graph, 0, 0, WorkLimit(SEARCH_WORK))
    return Fraction(mass.weights.get(0, 0), mass.whole)


def late_run(network: Network, longest_first: bool) -> Times | None:
    """A run that misses a window, if one of a few does."""
    runs = list(_some_runs(_apart(network), _TRIED_RUNS))
    return next((times for times, late in [runs[longest_first], *runs] if late), None)


def possible_ends(network: Network) -> dict[str, tuple[Number, Number]]:
    """No run ends a task outside these times."""
    network, ends = _apart(network), dict[str, tuple[Number, Number]]()
    scale = in_phases(network, False)[1]
    for a in network.activities:
        ready = (max([a.release, *(ends[p][side] + delay for p, delay in a.after)]) for side in (0, 1))
        first, last = ((time - scale.origin) // scale.unit for time in ready)
        own = phases(a, scale, first, last)
        times = [
            scale.value(max(tick, phase.opens)) + outcome.duration
            for phase, until in zip(own, [*(phase.since - 1 for phase in own[1:]), last])
            for tick in (phase.since, until)
            for outcome in phase.period.outcomes
        ]
        ends[a.name] = min(times), max(times)
    return ends


def _apart(network: Network) -> Network:
    activities = (a.struck(joint_effects(a.risks)) if a.risks else a for a in network.activities)
    return replace(network, activities=tuple(activities), risks=())


def _some_runs(network: Network, count: int) -> Iterator[tuple[Times, Activity | None]]:
    """Those of the shortest outcomes, of the longest, and of random ones, each with a task that is late."""
    chance = random.Random(0)

    def drawn(_: Activity, period: Period) -> Any:
        return chance.choice(period.outcomes).duration

    def extreme(which: Any) -> Any:
        return lambda _, period: which(map(itemgetter(0), period.outcomes))

    for pick in (extreme(min), extreme(max), *[drawn] * count):
        times = one_run(network, pick)
        yield times, next((a for a in network.activities if a.lateness(*times[a.name]) > 0), None)
