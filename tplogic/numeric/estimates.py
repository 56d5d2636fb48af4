"""Numbers and distributions that say whether they are exact, and how far off they may be if not."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from tplogic.numeric.network import Number, plain

RISK = 0.01
"""The chance that a sampled number is further from the truth than its error."""
Z = 2.5758293035489
"""The normal deviate that is passed, on either side, with that chance."""
FAINTEST = 1e-280
"""Float probabilities stop here, so that a utility divided by one is still finite."""
NOISE = 1e-12
"""How far rounding may leave a sum of float probabilities under its true value."""
_TENTHS = (np.arange(15) + 0.5) / 10


@dataclass(frozen=True, slots=True)
class Estimate:
    """A number that says whether it is exact."""

    value: float | Fraction
    error: float | None = None
    """The 99% half-width of a sampled value; None for an exact one."""


@dataclass(frozen=True)
class Distribution:
    """The distribution of a time or a cost."""

    points: tuple[tuple[Number, float | Fraction], ...]
    """Each value with its probability, least value first."""
    mean: Estimate
    runs: int | None = None
    """How many runs were sampled; None when exact."""
    rounding: Number = 0
    """How far sampled values were rounded up, where there were too many to keep."""
    step: Number = 0
    """Where the values are a grid for continuous ones, its step. Each stands for half a step either way."""

    @property
    def error(self) -> float | None:
        """The 99% band on the whole cumulative curve (Dvoretzky, Kiefer and Wolfowitz)."""
        return None if self.runs is None else math.sqrt(math.log(2 / RISK) / (2 * self.runs))

    def percentile(self, q: Fraction | float) -> Number:
        """The least value whose cumulative probability reaches `q`, a share from 0 to 1."""
        if q >= 1:
            return self.points[-1][0]
        if self.step:
            return self._between(float(q))
        reach = q if isinstance(self.points[0][1], Fraction) else float(q) * (1 - NOISE)
        return self.points[min(bisect_left(self._cumulative, reach), len(self.points) - 1)][0]

    def chance_by(self, value: Number) -> float:
        """The chance of being at most `value`."""
        (least, first), most = self.points[0], self.points[-1][0]
        if not self.step or not least <= value < most:
            return math.fsum(chance for own, chance in self.points if own <= value)
        # The least value may be where a fixed path ends, so it is not blurred.
        values, chances = self._blurred
        return float(
            first + chances @ np.clip((float(value - least) - values) / float(self.step) + 0.5, 0, 1)
        )

    def _between(self, q: float) -> Number:
        """To a tenth of a step. Blurring moves a percentile by half a step at most, so few are tried."""
        least, most, step = self.points[0][0], self.points[-1][0], float(self.step)
        if q * (1 - NOISE) <= self.points[0][1]:
            return least
        sharp = self.points[min(bisect_left(self._cumulative, q), len(self.points) - 1)][0]
        unit, (values, chances) = Fraction(self.step, 10), self._blurred
        first = sharp // unit - 7
        tried = float(first * unit - least) / step + 0.5 + _TENTHS
        shares = (tried[:, None] - values / step).clip(0, 1) @ chances
        found = np.count_nonzero(float(self.points[0][1]) + shares < q)
        return plain(min(max((first + int(found)) * unit, least), most))

    @cached_property
    def _blurred(self) -> tuple[Any, Any]:
        least, rest = self.points[0][0], self.points[1:]
        return np.array([value - least for value, _ in rest], float), np.array([p for _, p in rest], float)

    def percentile_error(self, q: Fraction | float) -> float | None:
        """The 99% half-width of `percentile(q)`. It is 0 where the sample leaves only one value possible."""
        if self.runs is None:
            return None
        doubt, middle = share_error(float(q), self.runs), self.percentile(q)
        below, above = self.percentile(q - doubt), self.percentile(q + doubt)
        return float(max(middle - below + self.rounding, above - middle))

    @cached_property
    def _cumulative(self) -> list[float | Fraction]:
        return list(accumulate(probability for _, probability in self.points))


@dataclass(frozen=True, kw_only=True)
class Finish(Distribution):
    """The distribution of a plan's latest end."""

    time: Estimate
    """The mean less the network's start, which keeps its digits however large the start is."""


def share_error(share: float, runs: int) -> float:
    """The distance to the far end of Wilson's score interval."""
    pull = Z * Z / runs
    centre = (share + pull / 2) / (1 + pull)
    return abs(centre - share) + math.sqrt(pull * share * (1 - share) + pull * pull / 4) / (1 + pull)


def sampled_share(hits: int, runs: int) -> Estimate:
    """The chance of an event that may or may not happen, so never quite 0 or 1."""
    share = min(max(hits, 0.5), runs - 0.5) / runs
    return Estimate(share, share_error(share, runs))


def mean_error(variance: float, reach: float, runs: int) -> float:
    """The normal half-width, plus what an outcome `reach` away could add and yet be missed by every run."""
    return Z * math.sqrt(max(variance, 0) / (runs - 1)) - reach * math.log(RISK) / runs


def possible(chance: Estimate, factor: float | Fraction) -> Estimate:
    """`chance` times `factor`, both known to be positive, which rounding must not carry to 0 or past 1."""
    value = chance.value * factor
    if isinstance(value, float):
        value = min(max(value, FAINTEST), 1.0)
    return Estimate(value, chance.error and max(chance.error * factor, FAINTEST))
