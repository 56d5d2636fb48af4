"""Piecewise functions of one free time, which know the side that each break point belongs to."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import accumulate, groupby
from typing import Any, NamedTuple

import sympy
from sympy import Expr, Symbol

from tplogic.numeric.network import Number

Line = tuple[Number, Number]
"""A slope and a constant."""
Interval = tuple[Any, Any]
"""Closed at each end that is finite."""


class Steps(NamedTuple):
    """`values` alternate: that below the first break, that at it, that between it and the next, and so on."""

    symbol: Symbol
    breaks: list[Number]
    values: list[Any]

    def at(self, point: Number) -> Any:
        place = bisect_left(self.breaks, point)
        return self.values[2 * place + (self.breaks[place : place + 1] == [point])]

    def mapped(self, change: Callable[[Any], Any]) -> "Steps":
        changed = {value: change(value) for value in set(self.values)}
        return self._replace(values=[changed[value] for value in self.values])

    def pieces(self) -> Iterator[tuple[Any, Any, Any]]:
        """Each stretch of one value, with the conditions on its two ends."""
        for value, same in groupby(range(len(self.values)), self.values.__getitem__):
            first, last = (places := list(same))[0], places[-1]
            above = below = sympy.true
            if first:
                low = sympy.Rational(self.breaks[(first - 1) // 2])
                above = (sympy.Le if first % 2 else sympy.Lt)(low, self.symbol, evaluate=False)
            if last < len(self.values) - 1:
                high = sympy.Rational(self.breaks[last // 2])
                below = (sympy.Le if last % 2 else sympy.Lt)(self.symbol, high, evaluate=False)
            yield value, above, below

    def formula(self) -> Expr:
        pieces = [(value, below) for value, _, below in self.pieces()]
        return sympy.Piecewise(*pieces, evaluate=False) if len(pieces) > 1 else sympy.sympify(pieces[0][0])

    def condition(self) -> Any:
        """Where its value is true."""
        return sympy.Or(*(sympy.And(above, below) for value, above, below in self.pieces() if value))


def together(*parts: Steps) -> Steps:
    """Its values are tuples of theirs."""
    breaks = sorted({point for part in parts for point in part.breaks})
    probes: list[Number] = [breaks[0] - 1] if breaks else [0]
    for point, following in zip(breaks, [*breaks[1:], *(last + 2 for last in breaks[-1:])]):
        probes += [point, Fraction(point + following, 2)]
    symbol = next((part.symbol for part in parts if part.breaks), parts[0].symbol)
    return Steps(symbol, breaks, [tuple(part.at(probe) for part in parts) for probe in probes])


def solved(limits: Iterable[Line], within: Interval) -> Interval:
    """Where no line is above 0. The interval is backwards if that is nowhere."""
    low, high = within
    for slope, constant in limits:
        if slope > 0:
            high = min(high, Fraction(-constant, slope))
        elif slope < 0:
            low = max(low, Fraction(-constant, slope))
        elif constant > 0:
            return math.inf, -math.inf
    return low, high


def summed(symbol: Symbol, weights: Iterable[tuple[Interval, Any]], within: Interval, zero: Any) -> Steps:
    """At each point, the sum of the weights whose intervals hold it."""
    weights = [(interval, weight) for interval, weight in weights if interval[0] <= interval[1]]
    breaks = sorted({end for interval, _ in weights for end in interval if abs(end) < math.inf})
    places = {-math.inf: 0, math.inf: 2 * len(breaks)} | {end: 2 * n + 1 for n, end in enumerate(breaks)}
    changes = [zero] * (2 * len(breaks) + 2)
    for (low, high), weight in weights:
        changes[places[low]] = changes[places[low]] + weight
        changes[places[high] + 1] = changes[places[high] + 1] - weight
    values = list(accumulate(changes[:-1]))
    # No value is asked for outside the domain, so its ends need no pieces of their own.
    if breaks[:1] == [within[0]]:
        values[0] = values[1]
    if breaks[-1:] == [within[1]]:
        values[-1] = values[-2]
    return Steps(symbol, breaks, values)


def upper_envelope(lines: Iterable[Line], within: Interval) -> list[tuple[Any, Line]]:
    """The lines that are greatest somewhere inside the interval, each with the point from which it is."""
    hull: list[tuple[Any, Line]] = []
    for slope, constant in sorted(lines):
        start = within[0]
        while hull:
            since, (other_slope, other) = hull[-1]
            if slope != other_slope and (crossing := Fraction(other - constant, slope - other_slope)) > since:
                start = crossing
                break
            hull.pop()
        if not hull or start < within[1]:
            hull.append((start, (slope, constant)))
    return hull


def weighted_maxima(symbol: Symbol, terms: Iterable[tuple[list[Line], Any]], within: Interval) -> Steps:
    """The sum of each weight times the greatest of its lines. A value is a slope and a constant."""
    changes: defaultdict[Any, list[Any]] = defaultdict(lambda: [0, 0])
    for lines, weight in terms:
        before: Line = (0, 0)
        for start, line in upper_envelope(lines, within):
            for part in (0, 1):
                changes[start][part] = weight * rational(line[part] - before[part]) + changes[start][part]
            before = line
    starts = sorted(changes)
    sums = zip(*map(accumulate, zip(*(changes[start] for start in starts))))
    # The sum is continuous, so a break point may go to either side. It goes to the right.
    return Steps(symbol, starts[1:], [value for value in sums for _ in (0, 1)][1:])


def rational(number: Number) -> Any:
    """As the coefficient of a polynomial."""
    return sympy.QQ(number.numerator, number.denominator)
