"""Distributions over whole numbers, and the sum and the maximum of independent ones."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from tplogic.numeric.estimates import FAINTEST
from tplogic.numeric.network import Weight
from tplogic.numeric.settings import WorkLimit
from tplogic.numeric.ticks import Array

LIFT = 2.0**500
"""Float weights are convolved at this scale, since products that underflow are very slow."""


class Mass(NamedTuple):
    """Value `v` has probability `weights[v] / whole`.

    Weights are floats with a whole of 1, or integers, which are exact and far quicker than Fractions.
    They add up to less than the whole where late runs have been dropped.
    """

    weights: dict[int, Any]
    whole: int = 1

    def shifted(self, by: int, floor: int | None = None) -> "Mass":
        """The distribution of `max(value + by, floor)`."""
        weights: dict[int, Any] = {}
        for value, weight in self.weights.items():
            value = value + by if floor is None or value + by > floor else floor
            weights[value] = weights.get(value, 0) + weight
        return Mass(weights, self.whole)

    def share(self, weight: Any, fractions: bool) -> float | Fraction:
        return Fraction(weight, self.whole) if fractions else float(weight)

    @property
    def bits(self) -> int:
        """The size of the largest weight, or 0 for floats."""
        if isinstance(next(iter(self.weights.values()), 0.0), float):
            return 0
        return max(map(int.bit_length, self.weights.values()))


class VaryingMass(Mass):
    """The length of an arc that depends on the time at its start. Its own weights only tell its size."""

    phases: list[Mass]
    rows: Callable[[Array, int, int], tuple[Array, Array]]
    """Of some start times, a phase and one of its values: which times lie in the phase, and their lengths."""

    @classmethod
    def of(cls, phases: list[Mass], rows: Callable[[Array, int, int], tuple[Array, Array]]) -> "VaryingMass":
        whole = math.lcm(*(mass.whole for mass in phases))
        phases = [Mass({v: w * (whole // m.whole) for v, w in m.weights.items()}, whole) for m in phases]
        found = cls(*max(phases, key=lambda mass: len(mass.weights)))
        found.phases, found.rows = phases, rows
        return found

    def from_times(self, times: Array, weights: Array) -> tuple[Array, Array, Array]:
        """For each outcome of each row: that row, its length past the least, and its new weight."""
        parts = [
            (rows, lengths, weights.take(rows) * weight)
            for place, mass in enumerate(self.phases)
            for value, weight in mass.weights.items()
            for rows, lengths in [self.rows(times, place, value)]
        ]
        rows, lengths, weights = map(np.concatenate, zip(*parts))
        return rows, lengths, weights


CERTAIN = Mass({0: 1})


def weighed(values: Iterable[int], chances: Sequence[Weight], fractions: bool) -> Mass:
    """The mass of distinct values with exact probabilities."""
    if not fractions:
        return Mass({value: p.numerator / p.denominator for value, p in zip(values, chances)})
    whole = math.lcm(*(p.denominator for p in chances))
    return Mass({value: p.numerator * (whole // p.denominator) for value, p in zip(values, chances)}, whole)


def product_work(left_bits: int, right_bits: int) -> float:
    """The work of multiplying and adding two weights as Python objects, in rows of floats."""
    return 3 + (left_bits + 64) * (right_bits + 64) / 30_000


def total(masses: Sequence[Mass], work_limit: WorkLimit) -> Mass:
    """The distribution of the sum."""
    return _balanced(_add, masses, work_limit)


def greatest(masses: Sequence[Mass], work_limit: WorkLimit) -> Mass:
    """The distribution of the maximum."""
    return _balanced(_larger, masses, work_limit)


def _balanced(
    combine: Callable[[Mass, Mass, WorkLimit], Mass], masses: Sequence[Mass], work_limit: WorkLimit
) -> Mass:
    # In pairs, so that a long list does not drag its growing result through every step.
    while len(masses) > 1:
        paired = [combine(left, right, work_limit) for left, right in zip(masses[::2], masses[1::2])]
        masses = [*paired, *masses[2 * len(paired) :]]
    return masses[0] if masses else CERTAIN


def _add(left: Mass, right: Mass, work_limit: WorkLimit) -> Mass:
    pairs, left_bits, right_bits = len(left.weights) * len(right.weights), left.bits, right.bits
    if pairs > 100 and not left_bits and not right_bits:
        return _add_floats(left.weights, right.weights, work_limit)
    span = sum(max(mass.weights) - min(mass.weights) + 1 for mass in (left, right)) if pairs > 100 else pairs
    memory = min(pairs, span) * (150 + (left_bits + right_bits) / 7)
    work_limit.spend(pairs * product_work(left_bits, right_bits), memory)
    weights: dict[int, Any] = {}
    for first, weight in left.weights.items():
        for second, other in right.weights.items():
            weights[first + second] = weights.get(first + second, 0) + weight * other
    return Mass(weights, left.whole * right.whole)


def _add_floats(left: dict[int, float], right: dict[int, float], work_limit: WorkLimit) -> Mass:
    lows = min(left), min(right)
    spans = max(left) - lows[0] + 1, max(right) - lows[1] + 1
    pairs, kind = len(left) * len(right), np.int64 if sum(spans) < 2**63 else object
    values = [np.array([value - low for value in side], kind) for side, low in zip((left, right), lows)]
    weights = [np.fromiter(side.values(), float) for side in (left, right)]
    if spans[0] * spans[1] < 200 * pairs:
        work_limit.spend(spans[0] * spans[1] / 400 + sum(spans), 150 * sum(spans))
        first, second = (np.bincount(own, weight * LIFT) for own, weight in zip(values, weights))
        sums: Array = np.convolve(first, second)
        found = np.flatnonzero(sums > FAINTEST * LIFT**2)
        sums = sums[found] / LIFT**2
    else:
        work_limit.spend(pairs * (30 if kind is object else 2), 50 * pairs)
        found, groups = np.unique(np.add.outer(*values).ravel(), return_inverse=True)
        work_limit.spend(20 * len(found), 400 * len(found))
        sums = np.bincount(groups, np.outer(*weights).ravel())
    low = sum(lows)
    return Mass({value + low: weight for value, weight in zip(found.tolist(), sums.tolist())})


def _larger(left: Mass, right: Mass, work_limit: WorkLimit) -> Mass:
    values = sorted(left.weights.keys() | right.weights.keys())
    work_limit.spend(2 * len(values) * product_work(left.bits, right.bits))
    weights: dict[int, Any] = {}
    left_below = right_up_to = 0
    for value in values:
        # No difference of cumulative sums, which would lose the small probabilities.
        on_left, on_right = left.weights.get(value, 0), right.weights.get(value, 0)
        right_up_to += on_right
        if weight := on_left * right_up_to + on_right * left_below:
            weights[value] = weight
        left_below += on_left
    return Mass(weights, left.whole * right.whole)
