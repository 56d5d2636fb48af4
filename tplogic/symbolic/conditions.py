"""When one run is on time, as inequalities in the free times.

The forward pass is run on maxima of linear functions. It leaves a limit for each path that can decide.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import sympy
from sympy import Expr

from tplogic.numeric.network import Number
from tplogic.numeric.settings import WorkLimit
from tplogic.numeric.ticks import common_unit
from tplogic.symbolic.linear import Domain, Linear, Maximum, Slope, formula_of, greatest, negated, plus
from tplogic.symbolic.paths import WORK_A_PAIR
from tplogic.symbolic.steps import Steps, solved, summed


class Timing(NamedTuple):
    """The times of a task, apart from its duration."""

    release: Maximum
    after: Sequence[tuple[str, Maximum]]
    lateness: Maximum
    """What to add to its end to get how late it is. It is empty if there is no due."""


def on_time(
    timings: Mapping[str, Timing],
    durations: Mapping[str, Sequence[Linear]],
    longest: bool,
    domain: Domain,
    work_limit: WorkLimit,
) -> Any:
    """Whether the run is on time in which each task takes the longest, or the shortest, of its `durations`.

    A duration is cut off at 0. Where only one free time bears on the answer, that is `Steps`.
    """
    # The least of several durations is no maximum of linear functions, so it becomes one more variable.
    shortest = {} if longest else {task: _least(own, domain) for task, own in durations.items()}
    minima = list(dict.fromkeys(own for own in shortest.values() if len(own) > 1))
    wide, padding = _widened(domain, minima), (0,) * len(minima)

    def padded(time: Maximum) -> Maximum:
        return {slope + padding: constant for slope, constant in time.items()}

    def unbeaten(*times: Maximum) -> Maximum:
        time = greatest(item for time in times for item in time.items())
        work_limit.spend(WORK_A_PAIR * len(time) ** 2 * (1 + 10 * len(minima)))
        return wide.unbeaten(time)

    ends: dict[str, Maximum] = {}
    late: Maximum = {}
    for task, (release, after, lateness) in timings.items():
        own = padded(greatest(durations[task] if longest else shortest[task]))
        if shortest.get(task) in minima:
            own = {domain.flat + tuple(int(each == shortest[task]) for each in minima): 0}
        start = unbeaten(padded(release), *(plus(ends[before], padded(delay)) for before, delay in after))
        ends[task] = plus(start, unbeaten(own, {wide.flat: 0}))
        late = unbeaten(late, plus(ends[task], padded(lateness)))
    work_limit.spend(20 * WORK_A_PAIR * len(late) ** 2 * len(wide.flat))
    if (limits := wide.needed(late)) is None:
        return Steps(domain.symbols[0], [], [False])
    size = len(domain.flat)
    used = [minimum for place, minimum in enumerate(minima, size) if any(slope[place] for slope in limits)]
    slopes = [*(slope[:size] for slope in limits), *(slope for minimum in used for slope, _ in minimum)]
    if (axis := only_axis(slopes)) is not None:
        return _ranges(limits, minima, axis, domain)
    least = [[formula_of(dict([each]), domain.symbols) for each in minimum] for minimum in minima]
    return inequalities(limits, [*domain.symbols, *(sympy.Min(*each, evaluate=False) for each in least)])


def only_axis(slopes: Sequence[Slope]) -> int | None:
    """The place of the one free time in these slopes, which is 0 if there is none. None if there are more."""
    axes = {axis for slope in slopes for axis, weight in enumerate(slope) if weight}
    return max(axes, default=0) if len(axes) < 2 else None


def inequalities(limits: Maximum, symbols: Sequence[Expr]) -> Any:
    """That no function is above 0. Those that are bounded by the same free times share a `Max`."""
    by_bound: dict[Slope, Maximum] = {}
    found = []
    for slope, constant in limits.items():
        time, bound = tuple(max(n, 0) for n in slope), tuple(max(-n, 0) for n in slope)
        if any(bound):
            by_bound.setdefault(bound, {})[time] = constant
        else:
            unit = Fraction(common_unit(time))
            sides = formula_of({tuple(n / unit for n in time): 0}, symbols), sympy.Rational(-constant / unit)
            found.append(sympy.Le(*sides, evaluate=False))
    for bound, times in by_bound.items():
        found.append(sympy.Le(formula_of(times, symbols), formula_of({bound: 0}, symbols), evaluate=False))
    return sympy.And(*found)


def _least(functions: Sequence[Linear], domain: Domain) -> tuple[Linear, ...]:
    """Those that can be the least."""
    return tuple(sorted(map(negated, domain.unbeaten(greatest(map(negated, functions))).items())))


def _widened(domain: Domain, minima: Sequence[tuple[Linear, ...]]) -> Domain:
    """With a variable for each minimum, which is at most each of its functions."""
    if not minima:
        return domain
    limits = [(slope + (0,) * len(minima), constant) for slope, constant in domain.limits.items()]
    for minimum in minima:
        own = tuple(int(each == minimum) for each in minima)
        limits += [(slope + own, constant) for slope, constant in map(negated, minimum)]
        bounds = [domain.least(slope, domain.flat) + constant for slope, constant in minimum]
        if not isinstance(least := min(bounds), float):
            limits.append((domain.flat + negated((own, 0))[0], least))
    return Domain([*domain.symbols, *(sympy.Dummy() for _ in minima)], limits, ())


def _ranges(limits: Maximum, minima: Sequence[tuple[Linear, ...]], axis: int, domain: Domain) -> Steps:
    """Between the points at which two durations of a task cross, every limit is a line."""
    low, high = within = domain.interval(axis)
    lines = [[(slope[axis], constant) for slope, constant in minimum] for minimum in minima]
    pairs = (pair for own in lines for pair in combinations(own, 2))
    crossings = {Fraction(d - c, a - b) for (a, c), (b, d) in pairs if a != b}
    intervals = []
    for start, end in pairwise([low, *sorted(x for x in crossings if low < x < high), high]):
        finite = [x for x in (start, end) if not isinstance(x, float)]
        inside: Number = (
            Fraction(sum(finite), 2) if len(finite) > 1 else sum(finite) + (1 if start in finite else -1)
        )
        least = [min(own, key=lambda line: line[0] * inside + line[1]) for own in lines]
        here = []
        for slope, constant in limits.items():
            uses = list(zip(slope[len(domain.flat) :], least))
            here.append(
                (slope[axis] + sum(n * a for n, (a, _) in uses), constant + sum(n * c for n, (_, c) in uses))
            )
        intervals.append((solved(here, (start, end)), 1))
    return summed(domain.symbols[axis], intervals, within, 0).mapped(bool)
