"""The two questions, on time and finish, each put as one longest-path problem."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import partial

from tplogic.numeric.estimates import Distribution, Estimate
from tplogic.numeric.exact.graph import graph_of
from tplogic.numeric.exact.masses import Mass, weighed
from tplogic.numeric.exact.sweep import longest_path
from tplogic.numeric.settings import WorkLimit
from tplogic.numeric.ticks import Scale, Ticks


def on_time(ticks: Ticks, fractions: bool, work_limit: WorkLimit) -> float | Fraction:
    """The probability that no task ends after its due."""
    if not ticks.dues or not ticks.admissible:
        return Fraction(not ticks.dues) if fractions else float(not ticks.dues)
    graph = graph_of(ticks, ticks.lateness, partial(weighed, fractions=fractions))
    mass = longest_path(graph, 0, 0, work_limit)
    return mass.share(mass.weights.get(0, 0), fractions)


def last_end(
    ticks: Ticks, fractions: bool, work_limit: WorkLimit, among: Iterable[int] | None = None
) -> Mass:
    """The distribution of the latest end of all the tasks, or of those `among` them."""
    exits = dict.fromkeys(range(len(ticks.tasks)) if among is None else among, 0)
    floor = max((ticks.soonest[index] for index in exits), default=0)
    if all(ticks.latest[index] <= floor for index in exits):
        return Mass({floor: 1})
    return longest_path(
        graph_of(ticks, exits, partial(weighed, fractions=fractions)), floor, None, work_limit
    )


def mean(mass: Mass, scale: Scale, fractions: bool) -> float | Fraction:
    least = min(mass.weights)
    if fractions:
        above = sum((value - least) * weight for value, weight in mass.weights.items())
        return scale.value(least) + Fraction(above, mass.whole) * scale.unit
    above, below = scale.unit.as_integer_ratio()
    terms = ((value - least) * above / below * weight for value, weight in mass.weights.items())
    return scale.value(least) + math.fsum(terms)


def distribution(mass: Mass, scale: Scale, fractions: bool, work_limit: WorkLimit) -> Distribution:
    work_limit.spend(40 * len(mass.weights), 400 * len(mass.weights))
    points = tuple((scale.value(v), mass.share(w, fractions)) for v, w in sorted(mass.weights.items()) if w)
    return Distribution(points, Estimate(mean(mass, scale, fractions)))
