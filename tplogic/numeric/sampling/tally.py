"""How often each value came up in a sample, in bounded memory."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from tplogic.numeric.estimates import Distribution, Estimate, mean_error, share_error
from tplogic.numeric.ticks import Array, Scale

MOST_VALUES = 2**13


@dataclass(frozen=True, slots=True)
class Tally:
    values: Array
    counts: Array
    step: int
    """Values are rounded up to multiples of this, a power of 2, when there are too many to keep."""
    total: Fraction
    squares: Fraction
    """The sums of the values and of their squares, before any rounding."""

    @staticmethod
    def of(drawn: Array) -> "Tally":
        values, counts = np.unique(drawn, return_counts=True)
        # Floats hold the distances from the least value well, however large that value is.
        least, runs, above = int(values[0]), len(drawn), (values - values[0]).astype(float)
        total, squares = Fraction((above * counts).sum()), Fraction((above * above * counts).sum())
        squares += 2 * least * total + runs * least * least
        wide = values if values.dtype == object else values.astype(np.int64)
        return Tally(*_thinned(wide, counts, 1), total + runs * least, squares)

    def __add__(self, other: "Tally") -> "Tally":
        values, counts = np.append(self.values, other.values), np.append(self.counts, other.counts)
        kept = _thinned(values, counts, max(self.step, other.step))
        return Tally(*kept, self.total + other.total, self.squares + other.squares)

    def mean(self, scale: Scale, low: int, high: int) -> Estimate:
        """The mean of a quantity that lies between `low` and `high` in every run."""
        runs = int(self.counts.sum())
        mean = self.total / runs
        variance, reach = (self.squares / runs - mean * mean) * scale.unit**2, max(high - mean, mean - low)
        error = mean_error(float(variance), float(reach * scale.unit), runs)
        return Estimate(float(scale.origin + mean * scale.unit), error)

    def around(self, *shares: float) -> "Tally":
        """With only the values that decide these percentiles and their errors. The rest join the next."""
        runs, reached = int(self.counts.sum()), np.cumsum(self.counts)
        kept = {len(reached) - 1}
        for share in shares:
            doubt = share_error(share, runs)
            first, last = reached.searchsorted([(share - doubt) * runs - 1, (share + doubt) * runs + 1])
            kept.update(range(first, min(last + 1, len(reached))))
        places = sorted(kept)
        return replace(self, values=self.values[places], counts=np.diff(reached[places], prepend=0))

    def distribution(self, scale: Scale, low: int, high: int) -> Distribution:
        if low == high:
            return Distribution(((scale.value(low), 1.0),), Estimate(float(scale.value(low))))
        runs = int(self.counts.sum())
        pairs = zip(self.values.tolist(), self.counts.tolist())
        points = tuple((scale.value(min(value, high)), count / runs) for value, count in pairs)
        return Distribution(points, self.mean(scale, low, high), runs, (self.step - 1) * scale.unit)


def _thinned(values: Array, counts: Array, step: int) -> tuple[Array, Array, int]:
    order = np.argsort(values, kind="stable")
    values, counts = values[order], counts[order]
    while True:
        values = -(-values // step) * step
        firsts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
        values, counts = values[firsts], np.add.reduceat(counts, firsts)
        if len(values) <= MOST_VALUES:
            return values, counts, step
        step *= 2
