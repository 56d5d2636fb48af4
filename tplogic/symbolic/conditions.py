"""When one run is on time, as inequalities in the free times.

The forward pass is run on maxima of linear functions. It leaves a limit for each path that can decide.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations, pairwise
from typing import Any

import sympy
from sympy import Expr

from tplogic.numeric.network import Number
from tplogic.numeric.ticks import common_unit
from tplogic.symbolic.arcs import Timing
from tplogic.symbolic.linear import Domain, Linear, Maximum, Slope, formula_of, greatest, negated, plus
from tplogic.symbolic.steps import Steps, solved, summed

_FEW_MAXIMA = 4
"""So many are multiplied out into the paths, where they simplify further. Each may double the paths."""


def on_time(
    timings: Mapping[str, Timing],
    durations: Mapping[str, Sequence[Linear]],
    longest: bool,
    domain: Domain,
) -> Any:
    """Whether the run is on time in which each task takes the longest, or the shortest, of its `durations`.

    A duration is cut off at 0. Where only one free time bears on the answer, that is `Steps`.
    """
    own = {task: _deciding(functions, longest, domain) for task, functions in durations.items()}
    # The least of several durations is no maximum of linear functions, so it becomes one more variable.
    extremes = list(dict.fromkeys(each for each in own.values() if len(each) > 1))
    extremes = [] if longest and len(extremes) <= _FEW_MAXIMA else extremes
    wide, padding = _widened(domain, extremes, longest), (0,) * len(extremes)

    def padded(time: Maximum) -> Maximum:
        return {slope + padding: constant for slope, constant in time.items()}

    def unbeaten(*times: Maximum) -> Maximum:
        return wide.unbeaten(greatest(item for time in times for item in time.items()))

    ends: dict[str, Maximum] = {}
    late: Maximum = {}
    for task, (release, after, lateness) in timings.items():
        duration = padded(dict(own[task]))
        if own[task] in extremes:
            duration = {domain.flat + tuple(int(each == own[task]) for each in extremes): 0}
        start = unbeaten(padded(release), *(plus(ends[before], padded(delay)) for before, delay in after))
        ends[task] = plus(start, unbeaten(duration, {wide.flat: 0}))
        late = unbeaten(late, plus(ends[task], padded(lateness)))
    if (limits := wide.needed(late)) is None:
        return Steps(domain.symbols[0], [], [False])
    size = len(domain.flat)
    used = [each for place, each in enumerate(extremes, size) if any(slope[place] for slope in limits)]
    slopes = [*(slope[:size] for slope in limits), *(slope for each in used for slope, _ in each)]
    if (axis := only_axis(slopes)) is not None:
        return _ranges(limits, extremes, max if longest else min, axis, domain)
    written = [[formula_of(dict([function]), domain.symbols) for function in each] for each in extremes]
    extreme = sympy.Max if longest else sympy.Min
    return inequalities(limits, [*domain.symbols, *(extreme(*each, evaluate=False) for each in written)])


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


def _deciding(functions: Sequence[Linear], longest: bool, domain: Domain) -> tuple[Linear, ...]:
    """Those that can be the longest, or the shortest."""
    if longest:
        return tuple(sorted(domain.unbeaten(greatest(functions)).items()))
    return tuple(map(negated, _deciding(list(map(negated, functions)), True, domain)))


def _widened(domain: Domain, extremes: Sequence[tuple[Linear, ...]], longest: bool) -> Domain:
    """With a variable for each maximum, which is at least each of its functions, or for each minimum."""
    if not extremes:
        return domain
    limits = [(slope + (0,) * len(extremes), constant) for slope, constant in domain.limits.items()]
    for extreme in extremes:
        own = tuple(-int(each == extreme) for each in extremes)
        gaps = [(slope + own, constant) for slope, constant in extreme]
        limits += gaps if longest else map(negated, gaps)
        least = (max if longest else min)(domain.least(slope, domain.flat) + c for slope, c in extreme)
        if not isinstance(least, float):
            limits.append((domain.flat + own, least))
    return Domain([*domain.symbols, *(sympy.Dummy() for _ in extremes)], limits, ()).metered(
        domain.work_limit
    )


def _ranges(
    limits: Maximum, extremes: Sequence[tuple[Linear, ...]], pick: Any, axis: int, domain: Domain
) -> Steps:
    """Between the points at which two durations of a task cross, every limit is a line."""
    low, high = within = domain.interval(axis)
    lines = [[(slope[axis], constant) for slope, constant in extreme] for extreme in extremes]
    pairs = (pair for own in lines for pair in combinations(own, 2))
    crossings = {Fraction(d - c, a - b) for (a, c), (b, d) in pairs if a != b}
    intervals = []
    for start, end in pairwise([low, *sorted(x for x in crossings if low < x < high), high]):
        finite = [x for x in (start, end) if not isinstance(x, float)]
        inside: Number = (
            Fraction(sum(finite), 2) if len(finite) > 1 else sum(finite) + (1 if start in finite else -1)
        )
        picked = [pick(own, key=lambda line: line[0] * inside + line[1]) for own in lines]
        here = []
        for slope, constant in limits.items():
            uses = list(zip(slope[len(domain.flat) :], picked))
            here.append(
                (slope[axis] + sum(n * a for n, (a, _) in uses), constant + sum(n * c for n, (_, c) in uses))
            )
        intervals.append((solved(here, (start, end)), 1))
    return summed(domain.symbols[axis], intervals, within, 0).mapped(bool)
