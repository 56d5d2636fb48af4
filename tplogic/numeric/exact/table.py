"""The table of a sweep, with a column of times for each node that is open."""

import numpy as np

from tplogic.numeric.exact.graph import Bounds, Graph, heads, sink_of
from tplogic.numeric.ticks import Array, integer_type


class SweepTable:
    """Crosses the arcs of a graph one by one, for many partial runs (rows) at once.

    A node opens with its first arc in and closes with its last arc out. The sink's column holds the length
    that the longest path is sure to reach.
    """

    def __init__(self, order: Graph, floor: int) -> None:
        self.source, self.sink = order[0].start, sink_of(order)
        self.before = heads(order)
        self.ahead: Bounds = {self.sink: (0, 0)}
        """The bounds from each node to the sink, by the arcs not yet crossed."""
        self._to_cross = []
        for arc in reversed(order):
            rest = self.ahead.get(arc.start)
            self._to_cross.append((arc, rest))
            least, most = self.ahead[arc.end][0] + arc.low, self.ahead[arc.end][1] + arc.high
            self.ahead[arc.start] = (max(least, rest[0]), max(most, rest[1])) if rest else (least, most)
        times = [
            floor,
            *(time for bounds in (*self.before.values(), *self.ahead.values()) for time in bounds),
        ]
        times += [time for arc in order for time in (arc.low, arc.high)]
        self.kind = integer_type(4 * max(map(abs, times)))
        self.columns = {self.sink: np.full(1, max(floor, self.before[self.sink][0]), self.kind)}

    @property
    def assured(self) -> Array:
        return self.columns[self.sink]

    def cross(self, extras: list[int] | None = None, by_row: Array | None = None) -> None:
        """Cross the next arc. Every row is repeated for each of `extras`, which add to its least length.

        In their place, `by_row` has one for each row.
        """
        (start, end, low, _, _), rest = self._to_cross.pop()
        arrival = np.zeros_like(self.assured) if start == self.source else self.columns[start]
        if rest:
            self.ahead[start] = rest
        else:
            del self.ahead[start]
            self.columns.pop(start, None)
        if extras:
            self.repeat(len(extras))
            arrival = np.add.outer(np.array([low + extra for extra in extras], self.kind), arrival).ravel()
        elif by_row is not None:
            arrival = arrival + by_row + low
        elif low:
            arrival = arrival + low
        self.columns[end] = np.maximum(arrival, self.columns.get(end, self.before[end][0]))

    def repeat(self, count: int) -> None:
        self.columns = {node: np.concatenate([column] * count) for node, column in self.columns.items()}

    def keep(self, rows: Array) -> None:
        self.columns = {node: column.take(rows) for node, column in self.columns.items()}

    def clamp(self) -> None:
        """Raise each time that is too early to matter to the latest such time, so more rows are equal."""
        assured = self.columns.pop(self.sink)
        for node, column in self.columns.items():
            assured = np.maximum(assured, column + self.ahead[node][0])
        for node, column in self.columns.items():
            self.columns[node] = np.maximum(column, assured - self.ahead[node][1])
        self.columns[self.sink] = assured

    def row_cost(self) -> tuple[float, float]:
        """The work and the bytes that a row takes on its way through one step."""
        columns = len(self.columns) + 1
        # Wide times do not pack into one key, so merging takes several sorts.
        work = (0.6 + 0.08 * columns) * self.kind.itemsize / 2
        size = 48 + 2.5 * columns * self.kind.itemsize
        return (8 * work, size + 80 * columns) if self.kind.hasobject else (work, size)
