"""How often each value came up in a sample, in bounded memory."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from tplogic.numeric.estimates import Distribution, Estimate, mean_error, share_error
from tplogic.numeric.ticks import AS_TICKS, Array, Scale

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
        values, counts, step = _thinned(wide, counts, 1) if len(wide) > MOST_VALUES else (wide, counts, 1)
        return Tally(values, counts, step, total + runs * least, squares)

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

    def around(self, *shares: float, blur: int = 0, mark: int | None = None) -> "Tally":
        """With only the values that decide these percentiles and their errors. The rest join the next.

        Where each value stands for a range as wide as `blur`, it also keeps those near them, and near `mark`.
        """
        runs, reached = int(self.counts.sum()), np.cumsum(self.counts)
        kept, values = np.zeros(len(reached), bool), self.values
        spans = [(mark, mark)] if blur and mark is not None else []
        for share in shares:
            doubt = share_error(share, runs)
            first, last = reached.searchsorted([(share - doubt) * runs - 1, (share + doubt) * runs + 1])
            kept[first : last + 1] = True
            spans += [(int(values[first]), int(values[min(last, len(values) - 1)]))] * bool(blur)
        for low, high in spans:
            first, last = bisect_left(values, low - 2 * blur), bisect_right(values, high + 2 * blur)
            kept[max(first - 1, 0) : last + 1] = kept[0] = True
        kept[-1] = True
        places = np.flatnonzero(kept)
        return replace(self, values=self.values[places], counts=np.diff(reached[places], prepend=0))

    def distribution(self, scale: Scale, low: int, high: int) -> Distribution:
        if low == high:
            return Distribution(((scale.value(low), 1.0),), Estimate(float(scale.value(low))))
        runs = int(self.counts.sum())
        values = self.values.tolist()
        values[-1] = min(values[-1], high)  # Only the last can have been rounded up past it.
        points = tuple(
            zip(values if scale is AS_TICKS else map(scale.value, values), (self.counts / runs).tolist())
        )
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
