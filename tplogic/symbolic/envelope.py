"""Where formulas in one variable cross, and which is lowest where. Every point is exact."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import sympy
from sympy import Expr, Poly, Symbol

from tplogic.errors import InputError
from tplogic.numeric.network import Number


class _Ratio(NamedTuple):
    """A rational function in lowest terms."""

    above: Poly
    below: Poly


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
    ratios = _ratio(left, symbol), _ratio(right, symbol)
    above, below = _difference(*ratios)
    zeros = [point for point in _odd_roots(above, start, end) if not (point < start or end < point)]
    poles = [point for point in _odd_roots(below, start, end) if start < point < end]
    return [point.exact() for point in sorted(zeros + poles)]


def lowest(
    candidates: Sequence[Expr], symbol: Symbol, low: Number | Expr, high: Number | Expr
) -> list[tuple[Expr, Expr, int]]:
    """The ranges from `low` to `high`, each with the index of the candidate that is least inside it.

    Of equal candidates, the earliest wins.
    """
    ratios: dict[_Ratio, int] = {}
    for index, candidate in enumerate(candidates):
        ratios.setdefault(_ratio(candidate, symbol), index)
    start, end = _ends(low, high)
    if not start < end:
        return [(start.low, end.low, ratios[ratio]) for ratio in _least_at(list(ratios), start.low)[:1]]
    pieces, gaps = [], [(start, end)] if ratios else []
    while gaps:
        start, end = gaps.pop()
        if not start < end:
            continue
        # The winner at any one point holds on until it first crosses another, on either side.
        probe, winner = _clear_winner(list(ratios), start.high, min(end.low, start.high + 1))
        left, right = start, end
        for rival in ratios:
            for polynomial in _difference(winner, rival):
                for point in _odd_roots(polynomial, left, right):
                    left = point if left < point < probe else left
                    right = point if probe < point < right else right
        pieces.append((probe.low, (left.exact(), right.exact(), ratios[winner])))
        gaps += [(start, left), (right, end)]
    return [piece for _, piece in sorted(pieces)]


def _ends(low: Number | Expr, high: Number | Expr) -> tuple[_Point, _Point]:
    start, end = sympy.Rational(low), high if high == sympy.oo else sympy.Rational(high)
    if end < start:
        raise InputError(f"The range from {start} to {end} ends before it starts.")
    return _Point(start, start), _Point(end, end)


def _ratio(formula: Expr, symbol: Symbol) -> _Ratio:
    try:
        ratio = sympy.QQ.frac_field(symbol).from_sympy(sympy.sympify(formula, strict=True))
    except (ValueError, sympy.CoercionFailed):
        raise InputError(
            f"Exact break points need a ratio of polynomials in {symbol} alone. "
            "Fix the other parameters, or sweep this one numerically."
        ) from None
    above, below = (
        Poly.from_dict(dict(part), symbol, domain=sympy.QQ) for part in (ratio.numer, ratio.denom)
    )
    return _Ratio(above.quo_ground(below.LC()), below.monic())


def _difference(left: _Ratio, right: _Ratio) -> _Ratio:
    above, below = left.above * right.below - right.above * left.below, left.below * right.below
    return _Ratio(*above.cancel(below, include=True)) if below.degree() else _Ratio(above, below)


def _odd_roots(polynomial: Poly, start: _Point, end: _Point) -> Iterator[_Point]:
    """The real roots of odd multiplicity: all those from `start` to `end`, and perhaps others."""
    if polynomial.degree() < 1:
        return
    top = None if end.high == sympy.oo else end.high
    # Looking for a root in the range is much cheaper than factoring.
    if polynomial.degree() > 1 and not polynomial.intervals(inf=start.low, sup=top, fast=True):
        return
    for factor, multiplicity in polynomial.factor_list()[1]:
        if multiplicity % 2 and factor.degree() == 1:
            yield _Point(root := -factor.TC() / factor.LC(), root)
        elif multiplicity % 2:
            for index, (low, high) in enumerate(factor.intervals(sqf=True, fast=True)):
                yield _Point(low, high, factor.monic(), index)


def _clear_winner(ratios: list[_Ratio], low: Expr, high: Expr) -> tuple[_Point, _Ratio]:
    """A rational point inside the range with no pole and no tie for least, and the least there."""
    probes = (low + (high - low) / parts for parts in count(2))
    return next(
        (_Point(probe, probe), least[0])
        for probe in probes
        if all(ratio.below.eval(probe) for ratio in ratios) and len(least := _least_at(ratios, probe)) == 1
    )


def _least_at(ratios: list[_Ratio], point: Expr) -> list[_Ratio]:
    values = {
        ratio: ratio.above.eval(point) / below for ratio in ratios if (below := ratio.below.eval(point))
    }
    least = min(values.values(), default=None)
    return [ratio for ratio, value in values.items() if value == least]
