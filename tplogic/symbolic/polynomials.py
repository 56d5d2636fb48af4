"""The numeric sweep, run on polynomials.

A polynomial with whole coefficients can be read back from its value at powers of 2 that lie far enough
apart (Kronecker substitution). So the sweep adds and multiplies plain integers, as it does for fractions.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from operator import mul

import sympy
from sympy import Expr

from tplogic.errors import LimitError
from tplogic.numeric.exact.graph import Graph, heads, sink_of
from tplogic.numeric.exact.masses import Mass
from tplogic.numeric.exact.sweep import longest_path
from tplogic.numeric.settings import WorkLimit

MOST_TERMS = 20_000
FACTORABLE_TERMS = 40

Terms = dict[tuple[int, ...], int]
"""Coefficients, by the power of each variable."""


def chance_within(graph: Graph, ceiling: int, work_limit: WorkLimit) -> Expr:
    """The probability that the longest path is at most `ceiling`. The arcs' weights are expressions."""
    packing = _Packing(graph, 1)
    mass = longest_path(packing.graph, ceiling, ceiling, work_limit)
    return packing.unpacked(mass.weights.get(ceiling, 0), mass.whole)


def mean_excess(graph: Graph, floor: int, work_limit: WorkLimit) -> Expr:
    """The expected amount by which the longest path passes `floor`."""
    packing = _Packing(graph, heads(graph)[sink_of(graph)][1] - floor)
    mass = longest_path(packing.graph, floor, None, work_limit)
    return packing.unpacked(sum((v - floor) * weight for v, weight in mass.weights.items()), mass.whole)


class _Packing:
    """The graph with integer weights, with room to multiply a resulting weight by up to `factor`.

    Whatever is not a polynomial, such as 1/(1 + k), counts as one more variable.
    """

    def __init__(self, graph: Graph, factor: int) -> None:
        weights = {w: None for arc in graph for mass in arc.parts for w in mass.weights.values()}
        ring, polynomials = sympy.sring([sympy.sympify(w, strict=True) for w in weights], domain=sympy.QQ)
        polynomial = dict(zip(weights, polynomials))
        self.variables: Sequence[Expr] = ring.symbols
        self.sizes = [1] * len(self.variables)
        """One more than the highest power that each variable can reach."""
        masses: dict[int, tuple[dict[int, Terms], int]] = {}
        for position, arc in enumerate(graph):
            for mass in arc.parts:
                own = {value: polynomial[weight] for value, weight in mass.weights.items()}
                whole = math.lcm(*(int(c.denominator) for p in own.values() for c in p.values()))
                terms = {
                    value: {powers: int(c * whole) for powers, c in p.items()} for value, p in own.items()
                }
                masses[position] = terms, whole
                factor *= max(whole, sum(abs(c) for each in terms.values() for c in each.values()))
                highest = map(max, zip(*(powers for each in terms.values() for powers in each)))
                self.sizes = [size + power for size, power in zip(self.sizes, highest)]
        if math.prod(self.sizes) > MOST_TERMS:
            raise LimitError(f"It could have more than {MOST_TERMS:,} terms.")
        self.width = factor.bit_length() // 8 + 1
        """The bytes of one coefficient, with its sign."""
        self.strides = list(accumulate(self.sizes, mul, initial=1))
        self.graph = list(graph)
        for position, (terms, whole) in masses.items():
            packed = Mass({value: self._packed(each) for value, each in terms.items()}, whole)
            self.graph[position] = graph[position]._replace(parts=[packed])

    def _packed(self, terms: Terms) -> int:
        return sum(c << 8 * self.width * sum(map(mul, powers, self.strides)) for powers, c in terms.items())

    def unpacked(self, number: int, whole: int) -> Expr:
        width, slots = self.width, self.strides[-1]
        # Half a slot added to every coefficient makes them all positive, so none borrows from the next.
        half = 1 << 8 * width - 1
        digits = (number + int.from_bytes(half.to_bytes(width) * slots)).to_bytes(width * slots, "little")
        terms = {
            tuple(slot // stride % size for stride, size in zip(self.strides, self.sizes)): coefficient
            for slot in range(slots)
            if (coefficient := int.from_bytes(digits[slot * width : (slot + 1) * width], "little") - half)
        }
        nested = _nested(terms, self.variables, whole)
        if 1 < len(terms) <= FACTORABLE_TERMS and sum(self.sizes) <= FACTORABLE_TERMS:
            return min(nested, sympy.factor(nested), key=lambda formula: len(str(formula)))
        return nested


def _nested(terms: Terms, variables: Sequence[Expr], whole: int) -> Expr:
    """Collected by one variable after another, since Python cannot compile a flat sum of thousands."""
    if not variables:
        return sympy.Rational(terms.get((), 0), whole)
    by_power: defaultdict[int, Terms] = defaultdict(dict)
    for powers, coefficient in terms.items():
        by_power[powers[0]][powers[1:]] = coefficient
    return sympy.Add(
        *(variables[0] ** n * _nested(rest, variables[1:], whole) for n, rest in by_power.items())
    )
