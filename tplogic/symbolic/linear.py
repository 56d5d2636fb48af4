"""Linear functions of the free times, their maxima, and the polyhedron on which the model is valid.

A time in a run is a maximum of linear functions: a polynomial of max-plus algebra. Whether one function
always beats another is a linear program. It is solved in fractions by the dual simplex method, under the
rule of Bland, "New finite pivoting rules for the simplex method", Math. of Operations Research 2(2), 1977.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from fractions import Fraction
from operator import add, mul, sub
from typing import Any, TypeAlias

import sympy
from sympy import Expr, Symbol

from tplogic.numeric.network import Number, plain
from tplogic.numeric.settings import WorkLimit

Slope: TypeAlias = tuple[Number, ...]
"""The coefficient of each free time."""
Linear: TypeAlias = tuple[Slope, Number]
"""A slope and a constant."""
Maximum: TypeAlias = dict[Slope, Number]
"""The greatest of some linear functions. Of those with one slope, only the greatest constant matters."""

_WORK_A_PAIR, _WORK_AN_ENTRY = 200, 60
"""In rows of a sweep: comparing two linear functions, and one entry of a simplex tableau."""
_FAR = 10**300
"""Stands for a missing bound in a linear program. A model's numbers have at most 100 digits."""


def greatest(functions: Iterable[Linear]) -> Maximum:
    found: Maximum = {}
    for slope, constant in functions:
        if slope not in found or constant > found[slope]:
            found[slope] = constant
    return found


def plus(left: Maximum, right: Maximum) -> Maximum:
    return greatest((added(a, b), c + d) for a, c in left.items() for b, d in right.items())


def added(left: Slope, right: Slope) -> Slope:
    return tuple(map(add, left, right))


def negated(function: Linear) -> Linear:
    return tuple(-each for each in function[0]), -function[1]


def exact(number: Any) -> Number:
    return plain(Fraction(int(number.numerator), int(number.denominator)))


def linear(formula: Any, symbols: Sequence[Symbol]) -> Linear | None:
    """None if the formula is not linear in the symbols."""
    if isinstance(formula, int | Fraction):
        return (0,) * len(symbols), formula
    terms = dict(sympy.expand(formula).as_coefficients_dict())
    slope, constant = tuple(exact(terms.pop(symbol, 0)) for symbol in symbols), terms.pop(sympy.S.One, 0)
    return None if any(terms.values()) else (slope, exact(constant))


class Domain:
    """The values of the `symbols` at which no function in `limits` is above 0. There must be some."""

    def __init__(self, symbols: Sequence[Symbol], limits: Iterable[Linear], usual: Slope) -> None:
        """`usual` is a typical point, which guides only the order of work."""
        self.symbols, self.limits, self.usual = tuple(symbols), greatest(limits), usual
        self.flat: Slope = (0,) * len(symbols)
        self._least: dict[tuple[Slope, Slope], Any] = {}
        self.work_limit = WorkLimit(math.inf)

    def metered(self, work_limit: WorkLimit) -> "Domain":
        """The same domain, which counts its work against a limit."""
        other = copy(self)
        other.work_limit = work_limit
        return other

    def least(self, slope: Slope, less: Slope) -> Any:
        """The least value of `(slope - less) * x`, which may be minus infinity."""
        if (slope, less) not in self._least:
            self._least[slope, less] = self._minimum(tuple(map(sub, slope, less)), {})
        return self._least[slope, less]

    def interval(self, axis: int) -> tuple[Any, Any]:
        """The least and the greatest value of one symbol."""
        unit = tuple(int(place == axis) for place in range(len(self.symbols)))
        return self.least(unit, self.flat), -self.least(self.flat, unit)

    def assured(self, time: Maximum, slope: Slope) -> Any:
        """The greatest constant with which a function of this slope never exceeds one of those in `time`."""
        self.work_limit.spend(_WORK_A_PAIR * (1 + len(time)))
        return max((constant + self.least(own, slope) for own, constant in time.items()), default=-math.inf)

    def beats(self, time: Maximum, other: Maximum, strictly: bool = False) -> bool:
        """Whether each function of `other` is beaten everywhere by one of `time`."""
        gaps = (self.assured(time, slope) - constant for slope, constant in other.items())
        return all(gap > 0 if strictly else gap >= 0 for gap in gaps)

    def unbeaten(self, time: Maximum) -> Maximum:
        """The same time, without the functions that another always beats."""
        kept = dict(time)
        for slope, constant in time.items() if len(time) > 1 else ():
            del kept[slope]
            if self.assured(kept, slope) < constant:
                kept[slope] = constant
        return kept

    def needed(self, limits: Maximum) -> Maximum | None:
        """Those of some further limits that the others do not imply, or None if they cannot all hold."""
        if self._minimum(self.flat, limits) == math.inf:
            return None
        kept = dict(limits)
        for slope, constant in limits.items():
            del kept[slope]
            if self._minimum(negated((slope, 0))[0], kept) < constant:
                kept[slope] = constant
        return kept

    def _minimum(self, objective: Slope, further: Maximum) -> Any:
        return _minimum(objective, [*self.limits.items(), *further.items()], self.work_limit)

    def value(self, time: Maximum) -> Number:
        """At the usual point."""
        return max(sum(map(mul, slope, self.usual)) + constant for slope, constant in time.items())


def formula_of(time: Mapping[Slope, Number], symbols: Sequence[Expr]) -> Expr:
    """What all the functions share stands outside the `Max`."""
    shared = tuple(min(column) for column in zip(*time))

    def written(slope: Iterable[Number], constant: Number = 0) -> Expr:
        return sympy.Add(constant, *(sympy.Rational(n) * symbol for n, symbol in zip(slope, symbols) if n))

    own = [written(map(sub, slope, shared), constant) for slope, constant in time.items()]
    return written(shared) + (sympy.Max(*own, evaluate=False) if len(own) > 1 else own[0])


def _minimum(objective: Slope, limits: Collection[Linear], work_limit: WorkLimit) -> Any:
    """The least `objective * x` under the limits: infinity if they cannot hold, minus that if unbounded."""
    work = _WORK_AN_ENTRY * (len(limits) + 2) * (len(objective) + 6)
    work_limit.spend(work)
    # Start at the best corner of the box around the limits. Each x is then `corner + sign * slack`.
    signs = [1 if weight >= 0 else -1 for weight in objective]
    corner: list[Number] = [-sign * _FAR for sign in signs]
    for slope, constant in limits:
        if len(axes := [axis for axis, weight in enumerate(slope) if weight]) == 1:
            axis, bound = axes[0], plain(Fraction(-constant, slope[axes[0]]))
            if slope[axis] * signs[axis] < 0 and signs[axis] * (bound - corner[axis]) > 0:
                corner[axis] = bound

    def in_slacks(slope: Slope, constant: Number) -> list[Number]:
        return [*map(mul, slope, signs), constant + sum(w * x for w, x in zip(slope, corner) if w)]

    costs = in_slacks(objective, 0)
    rows = {len(signs) + number: in_slacks(*negated(limit)) for number, limit in enumerate(limits)}
    slacks = list(range(len(signs)))
    while (broken := min((number for number, row in rows.items() if row[-1] < 0), default=None)) is not None:
        work_limit.spend(work)
        row = rows.pop(broken)
        if not (helping := [place for place, weight in enumerate(row[:-1]) if weight > 0]):
            return math.inf
        place = min(helping, key=lambda place: (Fraction(costs[place], row[place]), slacks[place]))
        solved = [plain(Fraction(-weight, row[place])) if weight else 0 for weight in row]
        solved[place] = plain(Fraction(1, row[place]))
        for other in (costs, *rows.values()):
            if weight := other[place]:
                other[place] = 0
                other[:] = [own + weight * part if part else own for own, part in zip(other, solved)]
        rows[slacks[place]], slacks[place] = solved, broken
    return -math.inf if costs[-1] < -math.isqrt(_FAR) else plain(costs[-1])
