"""Lagrange multipliers on limited amounts, with which a lower bound on the utility respects the limits.

Any multiplier from 0 up gives a true bound (weak duality), so the search for good ones can be rough.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from tplogic.model import Number
from tplogic.planning.plan import Step
from tplogic.planning.search.utility_bound import Measure
from tplogic.planning.space.plan_space import Space

_MOST_MEASURES = 8
_FACTORS = (4, 2, Fraction(5, 4))
_MOST_MOVES = 8


def limited_measures(space: Space, steps: Sequence[Step]) -> list[Measure]:
    ask, measures = space.knowledge.ask, []
    for number, limit, most in ask("numbered_limit", ..., ..., ...):
        if limit.name == "amount" and most > 0:
            amounts = dict(map(tuple, ask("limit_amount", ..., number, ...)))
            measures.append(Measure({step: amounts.get(step[0], 0) for step in steps}, most))
    return measures[:_MOST_MEASURES]


def best_multipliers(
    lower_bound: Callable[[Sequence[Number]], Number], limits: Sequence[Number]
) -> list[Number]:
    """Coordinate ascent: the bound is concave in each multiplier, so each climbs by ever smaller factors."""
    prices: list[Number] = [0] * len(limits)
    best = lower_bound(prices)

    def tried(place: int, price: Number) -> bool:
        nonlocal best
        value = lower_bound([*prices[:place], price, *prices[place + 1 :]])
        if is_better := value > best:
            best, prices[place] = value, price
        return is_better

    for place, limit in enumerate(limits):
        # The whole limit is worth about as much as the plan. If a far lower price is no help, none is.
        guess = Fraction(2) ** round(math.log2(best / limit)) if best else Fraction(1)
        if tried(place, guess) or tried(place, guess / 32):
            for factor in _FACTORS:
                for move in (factor, 1 / Fraction(factor)):
                    moves = 0
                    while moves < _MOST_MOVES and tried(place, prices[place] * move):
                        moves += 1
                    if moves:
                        break
    return prices
