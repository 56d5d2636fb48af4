"""Where rational functions of one variable cross, and their lower envelope. Every point is exact.

An irrational point is held as a polynomial and an interval that isolates one of its roots. sympy finds those
by the method of Akritas and Strzebonski, "A comparative study of two real root isolation methods", Nonlinear
Analysis: Modelling and Control 10(4), 2005.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, reduce
from itertools import count
from typing import Any, NamedTuple

import sympy
from sympy import Expr, Poly, Symbol

from tplogic.errors import InputError
from tplogic.numeric.network import Number
from tplogic.symbolic.linear import exact
from tplogic.symbolic.steps import upper_envelope


class Ratio(NamedTuple):
    """A rational function in lowest terms: the coefficients of two polynomials, highest power first."""

    above: tuple[Number, ...]
    below: tuple[Number, ...]

    def at(self, point: Number) -> Fraction | None:
        """None at a pole."""
        above, below = (reduce(lambda total, c: total * point + c, side, Fraction()) for side in self)
        return above / below if below else None


@dataclass(eq=False)
class _Point:
    """A rational, or the root of an irreducible polynomial that lies between two rationals."""

    low: Expr
    high: Expr
    polynomial: Poly | None = None
    index: int = 0

    def __lt__(self, other: "_Point") -> bool:
        """When this holds, the two intervals have been narrowed until they are apart."""
        if self.polynomial is None and other.polynomial is None:
            return bool(self.low < other.low)
        if self.polynomial is not None and (self.polynomial, self.index) == (other.polynomial, other.index):
            return False
        while self.high >= other.low and other.high >= self.low:
            for point in self, other:
                if point.polynomial is not None:
                    middle = (point.low + point.high) / 2
                    if point.polynomial.eval(middle) * point.polynomial.eval(point.low) > 0:
                        point.low = middle
                    else:
                        point.high = middle
        return bool(self.high < other.low)

    def exact(self) -> Expr:
        return self.low if self.polynomial is None else sympy.rootof(self.polynomial, self.index)


def crossings(left: Expr, right: Expr, symbol: Symbol, low: Number | Expr, high: Number | Expr) -> list[Expr]:
    """The points from `low` to `high` at which `left - right` changes sign, in order.

    A pole counts only inside the range, since nothing is equal there.
    """
    start, end = _ends(low, high)
    above, below = _difference(*(_polynomials(ratio_of(side, symbol), symbol) for side in (left, right)))
    zeros = [point for point in _odd_roots(above, start, end) if not (point < start or end < point)]
    poles = [point for point in _odd_roots(below, start, end) if start < point < end]
    return [point.exact() for point in sorted(zeros + poles)]


def lowest(
    candidates: Sequence[Expr], symbol: Symbol, low: Number | Expr, high: Number | Expr
) -> list[tuple[Expr, Expr, int]]:
    """The ranges from `low` to `high`, each with the index of the candidate that is least inside it.

    Of equal candidates, the earliest wins.
    """
    ratios: dict[Ratio, int] = {}
    for index, candidate in enumerate(candidates):
        ratios.setdefault(ratio_of(candidate, symbol), index)
    pieces = lower_envelope(list(ratios), symbol, low, high)
    return [(start, end, ratios[ratio]) for start, end, ratio in pieces]


def lower_envelope(
    ratios: list[Ratio], symbol: Symbol, low: Any, high: Any, tick: Callable[[], None] = lambda: None
) -> list[tuple[Expr, Expr, Ratio]]:
    """The ranges from `low` to `high`, each with the function that is least inside it. No two are equal."""
    start, end = _ends(low, high)
    if not start < end:
        return [(start.low, end.low, ratio) for ratio in least_at(ratios, exact(start.low))[:1]]
    ratios = _without_beaten_lines(ratios, exact(start.low), math.inf if high == sympy.oo else exact(end.low))
    if len(ratios) == 1:
        return [(start.low, end.low, ratios[0])]
    polynomials = cache(lambda ratio: _polynomials(ratio, symbol))
    pieces, gaps = [], [(start, end)] if ratios else []
    while gaps:
        start, end = gaps.pop()
        if not start < end:
            continue
        # The winner at any one point holds on until it first crosses another, on either side.
        probe, winner = _clear_winner(ratios, start.high, min(end.low, start.high + 1))
        left, right = start, end
        for rival in ratios:
            tick()
            for polynomial in _difference(polynomials(winner), polynomials(rival)):
                for point in _odd_roots(polynomial, left, right):
                    left = point if left < point < probe else left
                    right = point if probe < point < right else right
        pieces.append((probe.low, (left.exact(), right.exact(), winner)))
        gaps += [(start, left), (right, end)]
    return [piece for _, piece in sorted(pieces)]


def _without_beaten_lines(ratios: list[Ratio], low: Number, high: Any) -> list[Ratio]:
    """Lines are compared in plain fractions, which is far quicker."""
    lines = {(0, 0, *(-c for c in r.above))[-2:]: r for r in ratios if len(r.above) < 3 and len(r.below) == 1}
    leading = [lines[line] for _, line in upper_envelope(lines, (low, high))]  # type: ignore[arg-type]
    return leading + [ratio for ratio in ratios if len(ratio.above) > 2 or len(ratio.below) > 1]


def _ends(low: Number | Expr, high: Number | Expr) -> tuple[_Point, _Point]:
    start, end = sympy.Rational(low), high if high == sympy.oo else sympy.Rational(high)
    if end < start:
        raise InputError(f"The range from {start} to {end} ends before it starts.")
    return _Point(start, start), _Point(end, end)


def ratio_of(formula: Expr, symbol: Symbol) -> Ratio:
    try:
        ratio = _field(symbol).from_sympy(sympy.sympify(formula, strict=True))
    except (ValueError, sympy.CoercionFailed):
        raise InputError(
            f"Exact break points need a ratio of polynomials in {symbol} alone. "
            "Fix the other parameters, or sweep this one numerically."
        ) from None
    above, below = ([exact(c) for c in part.to_dense()] for part in (ratio.numer, ratio.denom))
    return Ratio(*(tuple(exact(Fraction(c, below[0])) for c in side) for side in (above, below)))


@cache
def _field(symbol: Symbol) -> Any:
    return sympy.QQ.frac_field(symbol)


def _polynomials(ratio: Ratio, symbol: Symbol) -> list[Poly]:
    return [Poly.from_list(list(map(sympy.Rational, side)), symbol, domain=sympy.QQ) for side in ratio]


def _difference(left: list[Poly], right: list[Poly]) -> tuple[Poly, Poly]:
    """Each is a numerator and a denominator."""
    above, below = left[0] * right[1] - right[0] * left[1], left[1] * right[1]
    return tuple(above.cancel(below, include=True)) if below.degree() else (above, below)


def _odd_roots(polynomial: Poly, start: _Point, end: _Point) -> Iterator[_Point]:
    """The real roots of odd multiplicity: all those from `start` to `end`, and perhaps others."""
    if polynomial.degree() < 1:
        return
    if polynomial.degree() == 1:
        yield _Point(root := -polynomial.TC() / polynomial.LC(), root)
        return
    top = None if end.high == sympy.oo else end.high
    # Looking for a root in the range is much cheaper than factoring.
    if not polynomial.intervals(inf=start.low, sup=top, fast=True):
        return
    for factor, multiplicity in polynomial.factor_list()[1]:
        if multiplicity % 2 and factor.degree() == 1:
            yield _Point(root := -factor.TC() / factor.LC(), root)
        elif multiplicity % 2:
            for index, (low, high) in enumerate(factor.intervals(sqf=True, fast=True)):
                yield _Point(low, high, factor.monic(), index)


def _clear_winner(ratios: list[Ratio], low: Expr, high: Expr) -> tuple[_Point, Ratio]:
    """A rational point inside the range with no pole and no tie for least, and the least there."""
    probes = (low + (high - low) / parts for parts in count(2))
    return next(
        (_Point(probe, probe), least[0])
        for probe in probes
        if all(ratio.at(exact(probe)) is not None for ratio in ratios)
        and len(least := least_at(ratios, exact(probe))) == 1
    )


def least_at(ratios: list[Ratio], point: Number) -> list[Ratio]:
    values = [(ratio, value) for ratio in ratios if (value := ratio.at(point)) is not None]
    least = min((value for _, value in values), default=None)
    return [ratio for ratio, value in values if value == least]
