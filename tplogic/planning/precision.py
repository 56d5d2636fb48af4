"""Comparing numbers as exactly as they are known.

Costs and reliabilities are exact. Only what was summed in floats carries noise, and only on that part, so a
large cost that two plans share cannot hide a small difference in their times.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from tplogic.model import Number


class Known(NamedTuple):
    """A number that rounding may have moved by at most `noise`. Sampling errors are no part of that."""

    value: Number
    noise: float = 0

    @property
    def least(self) -> "Known":
        return Known(self.value).moved(-self.noise)

    @property
    def most(self) -> "Known":
        return Known(self.value).moved(self.noise)

    def moved(self, by: float | None) -> "Known":
        return Known(self.value + Fraction(by), self.noise) if by else self


def relative_noise(tasks: int) -> float:
    """How far rounding can move a float that was summed over so many tasks, as a share of it."""
    return 4e-16 * (25 + tasks)


def gap(one: Known, other: Known) -> Number:
    """`one` less `other`, or 0 if noise could account for the difference."""
    difference, noise = one.value - other.value, one.noise + other.noise
    return 0 if noise and abs(float(difference)) <= noise else difference


def score_gap(one: tuple[Known, Known], other: tuple[Known, Known]) -> Number | float:
    """The `gap` between two scores, each given as its utility and its probability."""
    (utility, chance), (other_utility, other_chance) = one, other
    if not chance.value or not other_chance.value:
        return math.inf if other_chance.value else -math.inf if chance.value else 0
    if not gap(chance, other_chance):
        return Fraction(gap(utility, other_utility)) / chance.value
    return gap(_score(*one), _score(*other))


def _score(utility: Known, chance: Known) -> Known:
    score = Fraction(utility.value) / chance.value
    if not (utility.noise or chance.noise):
        return Known(score)
    return Known(
        score, (utility.noise + chance.noise * abs(as_float(score))) / max(float(chance.value), 1e-300)
    )


def as_float(number: Number | float) -> float:
    """A score can pass the range of floats, where its probability is tiny."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf
