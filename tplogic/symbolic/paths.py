"""The distribution of a graph's longest path, where the arcs' lengths hold free times.

A length is then a maximum of linear functions. What holds no free time is left to the numeric sweep and its
series-parallel reduction. The rest is swept in the same way, with a column for each slope of each open node.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from tplogic.numeric.exact.graph import Arc, Graph, end_to_end, least_length, reduced
from tplogic.numeric.exact.masses import Mass, product_work
from tplogic.numeric.exact.order import sweep_order
from tplogic.numeric.exact.rows import merged
from tplogic.numeric.exact.sweep import PERSISTENCE, longest_path
from tplogic.numeric.network import Number, plain
from tplogic.numeric.ticks import Array, common_unit, in_units
from tplogic.symbolic.linear import Domain, Maximum, Slope, added, greatest, plus
from tplogic.symbolic.polynomials import Packing, Polynomial

_WORK_A_ROW, _WORK_A_TERM = 3_000, 150
"""Of turning a row of the last table into a term of a formula, and each term of its weight."""

Columns = dict[Slope, Array]
"""A time in every row: for each slope, the constant in ticks, or minus infinity where there is none."""
Rows = tuple[list[tuple[Maximum, int]], int]
"""Each length with its packed weight, and what the weights are a share of."""


class FreeArc(NamedTuple):
    """It takes one of its `lengths`. Nodes are numbers that rise along every arc."""

    start: int
    end: int
    lengths: Sequence[Maximum]
    weights: Sequence[Any] = (1,)
    whole: int = 1


def in_series(arcs: list[FreeArc]) -> list[list[FreeArc]]:
    """The stretches between the nodes that every path passes."""
    own = iter(arcs)
    return [[next(own) for _ in part] for part in end_to_end([Arc(*arc[:2], 0, 0) for arc in arcs])]


class _Bounds(NamedTuple):
    lower: Maximum
    upper: Maximum


class LongestPath:
    """With `is_lateness`, only whether the path exceeds 0 matters, and runs that always do are left out."""

    def __init__(self, domain: Domain, is_lateness: bool) -> None:
        self._domain, self._is_lateness, self._work_limit = domain, is_lateness, domain.work_limit
        self._floor: Maximum = {domain.flat: 0} if is_lateness else {}
        self._unit: Number = 1

    def distribution(self, arcs: list[FreeArc], ring: Any) -> Iterator[tuple[Maximum, Polynomial]]:
        """Each length with its probability. The arcs are in order, with weights of the `ring`."""
        arcs = self._pruned(arcs) if arcs else []
        random = [place for place, arc in enumerate(arcs) if len(arc.lengths) > 1]
        packing = Packing(ring, [dict(enumerate(arcs[place].weights)) for place in random])
        for place, (weights, whole) in zip(random, packing.masses):
            arcs[place] = arcs[place]._replace(weights=list(weights.values()), whole=whole)
        self._unit = common_unit(c for arc in arcs for length in arc.lengths for c in length.values())
        rows, whole = self._rows(arcs) if arcs else ([(self._floor, 1)], 1)
        self._work_limit.spend(len(rows) * _WORK_A_TERM * packing.terms, len(rows) * 300 * packing.terms)
        for length, weight in rows:
            yield self._domain.unbeaten(length), packing.unpacked(weight, whole)

    def _own_bounds(self, arc: FreeArc) -> _Bounds:
        upper = greatest(item for length in arc.lengths for item in length.items())
        if len(arc.lengths) == 1:
            return _Bounds(upper, upper)
        slopes = [*upper, self._domain.flat]
        lower = {s: min(self._domain.assured(length, s) for length in arc.lengths) for s in slopes}
        return _Bounds(self._domain.unbeaten({s: c for s, c in lower.items() if c > -math.inf}), upper)

    def _extended(self, known: _Bounds | None, near: _Bounds, arc: _Bounds) -> _Bounds:
        """The bounds at a node, with one more arc to it from a node whose bounds are `near`."""
        sides = zip(known or ({}, {}), near, arc)
        return _Bounds(
            *(self._domain.unbeaten(greatest([*k.items(), *plus(n, a).items()])) for k, n, a in sides)
        )

    def _spread(self, origin: int, arcs: Iterable[tuple[int, int, FreeArc]]) -> dict[int, _Bounds]:
        """The bounds on the longest path between `origin` and each node that the arcs lead to."""
        bounds = {origin: _Bounds({self._domain.flat: 0}, {self._domain.flat: 0})}
        for near, far, arc in arcs:
            if near in bounds:
                bounds[far] = self._extended(bounds.get(far), bounds[near], self._own_bounds(arc))
        return bounds

    def _pruned(self, arcs: list[FreeArc]) -> list[FreeArc]:
        """Without the arcs that another way to their end always beats, or that lie on no longest path."""
        sink, beats = max(arc.end for arc in arcs), self._domain.beats
        heads = self._spread(arcs[0].start, ((arc.start, arc.end, arc) for arc in arcs))
        reaching = [(arc, plus(heads[arc.start].upper, self._own_bounds(arc).upper)) for arc in arcs]
        reaching = [(arc, most) for arc, most in reaching if not beats(heads[arc.end].lower, most, True)]
        tails = self._spread(sink, ((arc.end, arc.start, arc) for arc, _ in reversed(reaching)))
        assured = greatest([*heads[sink].lower.items(), *self._floor.items()])
        return [
            arc
            for arc, most in reaching
            if arc.end in tails and not beats(assured, plus(most, tails[arc.end].upper), True)
        ]

    def _rows(self, arcs: list[FreeArc]) -> Rows:
        flat, sink = self._domain.flat, max(arc.end for arc in arcs)
        free = [arc for arc in arcs if any(length.keys() != {flat} for length in arc.lengths)]
        graph = [self._in_ticks(arc) for arc in arcs if all(one.keys() == {flat} for one in arc.lengths)]
        last = [arc for arc in arcs if arc.end == sink]
        if graph and (not free or (free == last and len(last) == 1 == len(last[0].lengths))):
            # No free time is in it, or only a last one, such as the deadline.
            is_capped = self._is_lateness and not free
            floor = 0 if is_capped else least_length(graph)
            extra: Maximum = free[0].lengths[0] if free else {flat: 0}
            weights, whole = longest_path(graph, floor, 0 if is_capped else None, self._work_limit)
            self._work_limit.spend(len(weights) * _WORK_A_ROW)
            return [(plus({flat: ticks * self._unit}, extra), w) for ticks, w in weights.items()], whole
        for part in reduced(graph, self._work_limit, {node for arc in free for node in (arc.start, arc.end)}):
            weights, whole = part.mass(self._work_limit)
            lengths = [{flat: ticks * self._unit} for ticks in weights]
            free.append(FreeArc(part.start, part.end, lengths, list(weights.values()), whole))
        return self._swept(self._ordered([*free, FreeArc(sink, sink + 1, [{flat: 0}])]))

    def _in_ticks(self, arc: FreeArc) -> Arc:
        ticks = [in_units(length[self._domain.flat], self._unit) for length in arc.lengths]
        low, high = min(ticks), max(ticks)
        parts = [Mass({n - low: w for n, w in zip(ticks, arc.weights)}, arc.whole)] if low < high else []
        return Arc(arc.start, arc.end, low, high, parts)

    def _ordered(self, arcs: list[FreeArc]) -> list[FreeArc]:
        """In the order, forwards or backwards, that would suit the numeric sweep at the usual values."""
        graph: Graph = []
        own = {}
        for arc in sorted(arcs, key=lambda arc: arc.start):
            ticks = [in_units(self._domain.value(length), self._unit) for length in arc.lengths]
            parts = [Mass(dict(enumerate(arc.weights)))] * (len(ticks) > 1)
            graph.append(Arc(*arc[:2], min(ticks), max(*ticks, min(ticks) + len(ticks) - 1), parts))
            own[id(parts)] = arc
        floor = least_length(graph) - self._is_lateness * sum(abs(arc.low) + abs(arc.high) for arc in graph)
        order, _ = sweep_order(graph, floor, None, self._work_limit)
        return [own[id(arc.parts)]._replace(start=arc.start, end=arc.end) for arc in order]

    def _swept(self, order: list[FreeArc]) -> Rows:
        flat, unit, sink = self._domain.flat, self._unit, max(arc.end for arc in order)
        ahead, rests = {sink: _Bounds({flat: 0}, {flat: 0})}, []
        for arc in reversed(order):
            rests.append(ahead.get(arc.start))
            ahead[arc.start] = self._extended(rests[-1], ahead[arc.end], self._own_bounds(arc))
        reach = sum(max(c, -c) for arc in order for length in arc.lengths for c in length.values())
        zero = np.zeros(1, float if reach < unit * 2**50 else object)
        table = {order[0].start: {flat: zero}, sink: dict.fromkeys(self._floor, zero)}
        weights, whole, bits = np.ones(1, object), 1, 0
        to_come = sum(len(arc.lengths) > 1 for arc in order)
        for arc in order:
            count, own_bits = len(arc.lengths), max(map(int.bit_length, arc.weights))
            if count > 1:
                weights = self._tidied(table, weights, ahead, sink)
                bits, to_come = bits + own_bits, to_come - 1
            slopes = {slope for length in arc.lengths for slope in length}
            columns = sum(map(len, table.values())) + len(slopes) * len(table[arc.start])
            rows, work = len(weights) * count, columns / 8
            if count > 1:
                work = columns * (1 + len(table[sink]) / 4) + product_work(bits, own_bits)
            size = rows * (100 + 20 * columns + bits / 5)
            self._work_limit.spend((rows + 1000) * work, size, rows * work * to_come * PERSISTENCE)
            before = table[arc.start]
            if rest := rests.pop():
                ahead[arc.start] = rest
            else:
                del table[arc.start]
            if count > 1:
                table = {node: {s: np.tile(c, count) for s, c in own.items()} for node, own in table.items()}
            after = table.setdefault(arc.end, {})
            for slope in slopes:
                extra = [in_units(one[slope], unit) if slope in one else -math.inf for one in arc.lengths]
                for own, column in before.items():
                    _raise(
                        after, added(own, slope), np.add.outer(np.array(extra, zero.dtype), column).ravel()
                    )
            if arc.weights != (1,):
                weights, whole = np.outer(np.array(arc.weights, object), weights).ravel(), whole * arc.whole
        weights = self._tidied(table, weights, ahead, sink)
        self._work_limit.spend(len(weights) * _WORK_A_ROW, len(weights) * 200 * (3 + len(table[sink])))
        found = [
            {slope: plain(int(ticks) * unit) for slope, ticks in zip(table[sink], row) if ticks > -math.inf}
            for row in zip(*(column.tolist() for column in table[sink].values()))
        ]
        return list(zip(found, weights.tolist())), whole

    def _tidied(
        self, table: dict[int, Columns], weights: Array, ahead: dict[int, _Bounds], sink: int
    ) -> Array:
        """Raise each time that is too early to matter to the latest such time, and merge equal rows."""
        if not len(weights):
            return weights
        unit, assured = self._unit, table[sink]
        opened = [(columns, ahead[node]) for node, columns in table.items() if node != sink]
        for columns, (lower, _) in opened:
            for slope, constant in lower.items():
                for own, column in columns.items():
                    _raise(assured, added(own, slope), column + in_units(constant, unit))
        known: Columns = {}

        def harmless(slope: Slope) -> Array:
            """In each row, the greatest constant with which a path of this slope changes nothing."""
            if slope not in known:
                self._work_limit.spend(len(assured) * (_WORK_A_TERM + len(weights) / 8))
                known[slope] = np.full(len(weights), -math.inf)
                for own, column in assured.items():
                    if (least := self._domain.least(own, slope)) > -math.inf:
                        _raise(known, slope, column + in_units(least, unit))
            return known[slope]

        for columns, (_, upper) in opened:
            for own in columns:
                bounds = [harmless(added(own, slope)) - in_units(c, unit) for slope, c in upper.items()]
                _raise(columns, own, np.minimum.reduce(bounds))
        table[sink] = {slope: harmless(slope) for slope in assured}
        rows = np.flatnonzero(harmless(self._domain.flat) <= (0 if self._is_lateness else math.inf))
        weights = weights.take(rows)
        if len(rows) > 1:
            kinds, weights = merged(
                (_finite(c.take(rows)) for own in table.values() for c in own.values()), weights
            )
            rows = rows.take(kinds)
        for node, columns in table.items():
            table[node] = {slope: column.take(rows) for slope, column in columns.items()}
        return weights


def _raise(columns: Columns, slope: Slope, values: Array) -> None:
    columns[slope] = np.maximum(columns[slope], values) if slope in columns else values


def _finite(column: Array) -> Array:
    """Whole numbers that are equal just where the column's values are."""
    is_there = column > -math.inf
    if not is_there.all():
        column = np.where(is_there, column, column[is_there].min(initial=0) - 1)
    return column if column.dtype == object else column.astype(np.int64)
