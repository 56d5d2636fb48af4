"""The numeric sweep, run with polynomials as its probabilities.

A polynomial with whole coefficients can be read back from its value at powers of 2 that lie far enough
apart. So the sweep adds and multiplies plain integers, as it does for fractions. This is Kronecker
substitution: see Harvey, "Faster polynomial multiplication via multipoint Kronecker substitution",
Journal of Symbolic Computation 44(10), 2009.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from operator import mul
from typing import Any, TypeAlias

import sympy
from sympy import Expr

from tplogic.errors import LimitError
from tplogic.numeric.exact.graph import Graph, heads, sink_of
from tplogic.numeric.exact.masses import Mass, VaryingMass
from tplogic.numeric.exact.sweep import longest_path
from tplogic.numeric.settings import WorkLimit

MOST_TERMS = 20_000
FACTORABLE_TERMS = 40

Polynomial: TypeAlias = Any
"""An element of a sympy ring over the rationals. It maps the powers of the variables to a coefficient."""


def chance_within(graph: Graph, ceiling: int, work_limit: WorkLimit) -> Polynomial:
    """The probability that the longest path is at most `ceiling`. The arcs' weights are expressions."""
    packing, graph = _packed_graph(graph, 1)
    mass = longest_path(graph, ceiling, ceiling, work_limit)
    return packing.unpacked(mass.weights.get(ceiling, 0), mass.whole)


def mean_excess(graph: Graph, floor: int, work_limit: WorkLimit) -> Polynomial:
    """The expected amount by which the longest path exceeds `floor`."""
    packing, graph = _packed_graph(graph, heads(graph)[sink_of(graph)][1] - floor)
    mass = longest_path(graph, floor, None, work_limit)
    return packing.unpacked(sum((v - floor) * weight for v, weight in mass.weights.items()), mass.whole)


def in_one_ring(weights: Iterable[Any]) -> tuple[Any, dict[Any, Polynomial]]:
    """The ring, and each weight in it. What is no polynomial, such as 1/(1 + k), is one more variable."""
    weights = list(dict.fromkeys(weights))
    ring, polynomials = sympy.sring([sympy.sympify(w, strict=True) for w in weights], domain=sympy.QQ)
    return ring, dict(zip(weights, polynomials))


def _packed_graph(graph: Graph, room: int) -> tuple["Packing", Graph]:
    masses = [_by_phase(mass) for arc in graph for mass in arc.parts]
    ring, polynomial = in_one_ring(weight for mass in masses for weight in mass.values())
    packing = Packing(ring, [{v: polynomial[weight] for v, weight in mass.items()} for mass in masses], room)
    packed = iter(packing.masses)
    return packing, [
        arc._replace(parts=[_like(arc.parts[0], next(packed))]) if arc.parts else arc for arc in graph
    ]


def _by_phase(mass: Mass) -> dict[int, Any]:
    """A run takes one weight of one phase, so all the phases pack as one distribution, numbered in turn."""
    if not isinstance(mass, VaryingMass):
        return mass.weights
    return dict(enumerate(weight for phase in mass.phases for weight in phase.weights.values()))


def _like(mass: Mass, packed: Mass) -> Mass:
    if not isinstance(mass, VaryingMass):
        return packed
    weights = iter(packed.weights.values())
    return VaryingMass.of(
        [Mass(dict(zip(own.weights, weights)), packed.whole) for own in mass.phases], mass.rows
    )


class Packing:
    """Independent distributions, with each polynomial weight packed into one integer.

    Sums of products of one weight from each can be unpacked, even when multiplied by up to `room`.
    """

    def __init__(self, ring: Any, distributions: Sequence[Mapping[int, Polynomial]], room: int = 1) -> None:
        self._ring = ring
        self._sizes = [1] * len(ring.symbols)
        """One more than the highest power that each variable can reach."""
        wholes = []
        for weights in (distribution.values() for distribution in distributions):
            wholes.append(whole := math.lcm(*(int(c.denominator) for p in weights for c in p.values())))
            room *= max(whole, sum(abs(int(c * whole)) for p in weights for c in p.values()))
            highest = map(max, zip(*(powers for p in weights for powers in p)))
            self._sizes = [size + power for size, power in zip(self._sizes, highest)]
        self.terms = math.prod(self._sizes)
        if self.terms > MOST_TERMS:
            raise LimitError(f"It could have more than {MOST_TERMS:,} terms.")
        self._width = room.bit_length() // 8 + 1
        """The bytes of one coefficient, with its sign."""
        self._strides = list(accumulate(self._sizes, mul, initial=1))
        self.masses = [
            Mass({value: self._packed(weight, whole) for value, weight in distribution.items()}, whole)
            for distribution, whole in zip(distributions, wholes)
        ]

    def _packed(self, weight: Polynomial, whole: int) -> int:
        bits = 8 * self._width
        return sum(
            int(c * whole) << bits * sum(map(mul, powers, self._strides)) for powers, c in weight.items()
        )

    def unpacked(self, number: int, whole: int) -> Polynomial:
        width, places = self._width, list(zip(self._strides, self._sizes))
        # Half a slot added to every coefficient makes them all positive, so none borrows from the next.
        half = 1 << 8 * width - 1
        number += int.from_bytes(half.to_bytes(width) * self.terms)
        digits = number.to_bytes(width * self.terms, "little")
        return self._ring.dtype(
            {
                tuple(slot // stride % size for stride, size in places): sympy.QQ(coefficient, whole)
                for slot in range(self.terms)
                if (coefficient := int.from_bytes(digits[slot * width : (slot + 1) * width], "little") - half)
            }
        )


def expressed(polynomial: Polynomial, is_tidy: bool = True) -> Expr:
    """As an ordinary expression. A tidy one is factored, if it is small and that reads shorter."""
    nested = _nested(polynomial, polynomial.ring.symbols)
    is_small = len(polynomial) <= FACTORABLE_TERMS and sum(polynomial.degrees()) < FACTORABLE_TERMS
    if is_tidy and len(polynomial) > 1 and is_small:
        return min(nested, sympy.factor(nested), key=lambda formula: len(str(formula)))
    return nested


def _nested(terms: Mapping[tuple[int, ...], Any], variables: Sequence[Expr]) -> Expr:
    """Collected by one variable after another, since Python cannot compile a flat sum of thousands."""
    if not variables:
        return sympy.QQ.to_sympy(terms.get((), sympy.QQ.zero))
    by_power: defaultdict[int, dict[tuple[int, ...], Any]] = defaultdict(dict)
    for powers, coefficient in terms.items():
        by_power[powers[0]][powers[1:]] = coefficient
    return sympy.Add(*(variables[0] ** n * _nested(rest, variables[1:]) for n, rest in by_power.items()))
