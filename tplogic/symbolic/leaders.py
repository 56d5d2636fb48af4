"""Which of some piecewise functions is least on each range, and at each break point."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import sympy
from sympy import Expr

from tplogic.numeric.network import Number
from tplogic.symbolic.envelope import Ratio, least_at, lower_envelope, ratio_of
from tplogic.symbolic.linear import exact
from tplogic.symbolic.steps import Steps


class Lead(NamedTuple):
    """The candidates that are least from `low` to `high`. There are none where no function has a value."""

    low: Expr
    high: Expr
    best: frozenset[int]
    has_low: bool
    has_high: bool


def leads(
    candidates: Sequence[Steps], low: Number, high: Number, with_points: bool, tick: Callable[[], None]
) -> list[Lead]:
    """The fewest ranges that each have one leader. A candidate's value is None, or two formulas.

    The second breaks a tie on the first. A break point at which both sides lead goes to the right.
    Without `with_points`, only the insides of the ranges are compared.
    """
    found: list[Lead] = []
    for lead in reversed(list(_cells(candidates, low, high, tick))):
        if not with_points and low < high and lead.low == lead.high:
            continue
        if found and (lead.best & found[-1].best or lead.best == found[-1].best):
            found[-1] = found[-1]._replace(
                low=lead.low, has_low=lead.has_low, best=lead.best & found[-1].best
            )
        else:
            found.append(lead)
    return [lead if with_points else lead._replace(has_low=True, has_high=True) for lead in reversed(found)]


def _cells(
    candidates: Sequence[Steps], low: Number, high: Number, tick: Callable[[], None]
) -> Iterator[Lead]:
    symbol = candidates[0].symbol
    ratio = cache(partial(ratio_of, symbol=symbol))

    def ranked(point: Number) -> dict[Ratio, list[tuple[int, Expr]]]:
        """The candidates by their first formula there, each with its second."""
        tick()
        groups: dict[Ratio, list[tuple[int, Expr]]] = {}
        for index, candidate in enumerate(candidates):
            if value := candidate.at(point):
                groups.setdefault(ratio(value[0]), []).append((index, value[1]))
        return groups

    def tied(members: list[tuple[int, Expr]]) -> dict[Ratio, set[int]]:
        groups: dict[Ratio, set[int]] = {}
        for index, second in members:
            groups.setdefault(ratio(second if len(members) > 1 else sympy.S.Zero), set()).add(index)
        return groups

    def at(point: Number) -> Lead:
        groups = ranked(point)
        ties = tied([member for least in least_at(list(groups), point) for member in groups[least]])
        best = frozenset(index for least in least_at(list(ties), point) for index in ties[least])
        return Lead(sympy.Rational(point), sympy.Rational(point), best, True, True)

    def between(start: Number, end: Number) -> Iterator[tuple[Any, Any, frozenset[int]]]:
        if not (groups := ranked(Fraction(start + end, 2))):
            yield sympy.Rational(start), sympy.Rational(end), frozenset()
        for left, right, least in lower_envelope(list(groups), symbol, start, end, tick):
            ties = tied(groups[least])
            for since, until, second in lower_envelope(list(ties), symbol, start, end, tick):
                if len(ties) == 1:
                    yield left, right, frozenset(ties[second])
                elif (since := max(since, left)) < (until := min(until, right)):
                    yield since, until, frozenset(ties[second])

    points = sorted({low, high, *(x for candidate in candidates for x in candidate.breaks if low < x < high)})
    for start, end in pairwise(points):
        for left, right, best in between(start, end):
            # At a root that is not rational two formulas are equal, and so it goes to the right.
            if left.is_Rational:
                yield at(exact(left))
            yield Lead(left, right, best, not left.is_Rational, False)
    yield at(high)
