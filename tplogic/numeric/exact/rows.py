"""Finding the equal rows of a table that is held column by column."""

from collections.abc import Iterable

import numpy as np

from tplogic.numeric.ticks import Array


def _keys(columns: Iterable[Array], rows: int) -> tuple[Array, int]:
    """A whole number for each row, the same exactly for equal rows, and a bound above them all."""
    keys, bound = np.zeros(rows, np.int64), 1
    for column in columns:
        low = column.min()
        span = int(column.max()) - int(low) + 1
        if span == 1:
            continue
        if span >= 2**31:
            column, span = _ranks(column)
            low = 0
        if bound * span >= 2**63:
            keys, bound = _ranks(keys)
        keys *= span
        keys += (column - low).astype(np.int64) if column.dtype == object else column - low
        bound *= span
    return keys, bound


def _ranks(values: Array) -> tuple[Array, int]:
    distinct, ranks = np.unique(values, return_inverse=True)
    return ranks, len(distinct)


def merged(columns: Iterable[Array], weights: Array) -> tuple[Array, Array]:
    """The position of one row of each kind, and the summed weights of that kind."""
    rows = len(weights)
    keys, bound = _keys(columns, rows)
    if bound <= 4 * rows + 2000 and weights.dtype != object:
        sums = np.bincount(keys, weights, bound)
        examples = np.full(bound, -1)
        examples[keys] = np.arange(rows)
        found = np.flatnonzero(examples >= 0)
        return examples[found], sums[found]
    order, firsts = _sorted(keys, bound)
    return order[firsts], np.add.reduceat(weights[order], firsts)


def cheapest(columns: Iterable[Array], costs: Array) -> Array:
    """The position of the first row of least cost, for each kind of row."""
    order, firsts = _sorted(*_keys(columns, len(costs)))
    costs = costs[order]
    least = np.minimum.reduceat(costs, firsts).repeat(np.diff(firsts, append=len(costs)))
    winners = np.flatnonzero(costs == least)
    return order.take(winners[winners.searchsorted(firsts)])


def _sorted(keys: Array, bound: int) -> tuple[Array, Array]:
    """The order that sorts the keys, and where in that order each new key begins."""
    bits = len(keys).bit_length()
    if bound.bit_length() + bits < 64:
        # Sorting keys that carry their positions is several times as fast as argsort.
        keys <<= bits
        keys |= np.arange(len(keys))
        keys.sort()
        order = keys & (1 << bits) - 1
        keys >>= bits
    else:
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
    return order, np.flatnonzero(np.concatenate(([True], keys[1:] != keys[:-1])))
