"""The exact distribution of a graph's longest path.

What will not reduce or split is swept arc by arc. A table holds the joint distribution of the times at
the nodes that are still open, so branches with a common ancestor stay correlated.
"""

from operator import itemgetter

import numpy as np

from tplogic.numeric.graph import Bounds, Graph, end_to_end, heads, pruned, reduced, side_by_side
from tplogic.numeric.masses import Mass, greatest, product_work, total
from tplogic.numeric.order import sweep_order
from tplogic.numeric.rows import merged
from tplogic.numeric.settings import Budget
from tplogic.numeric.ticks import Array, integer_type

DEEPEST_SPLIT = 20


def longest_path(graph: Graph, floor: int, ceiling: int | None, budget: Budget, depth: int = 0) -> Mass:
    """The distribution of `max(longest path, floor)`, without the runs in which it passes `ceiling`."""
    graph = reduced(pruned(graph, floor), budget)
    if not graph:
        return Mass({floor: 1})
    if len(graph) == 1:
        weights, whole = graph[0].mass(budget).shifted(0, floor)
        return Mass({value: w for value, w in weights.items() if ceiling is None or value <= ceiling}, whole)
    if depth < DEEPEST_SPLIT:
        if len(parts := side_by_side(graph)) > 1:
            return greatest([longest_path(part, floor, ceiling, budget, depth + 1) for part in parts], budget)
        # Under a ceiling, one sweep that drops late rows is cheaper than each stretch's whole distribution.
        if ceiling is None and len(parts := end_to_end(graph)) > 1:
            floors = [max(heads(part).items())[1][0] for part in parts]
            masses = [longest_path(part, low, None, budget, depth + 1) for part, low in zip(parts, floors)]
            return total(masses, budget).shifted(0, floor)
    graph = [arc._replace(parts=[total(arc.parts, budget)]) if len(arc.parts) > 1 else arc for arc in graph]
    floor = max(floor, max(heads(graph).items())[1][0])
    return _sweep(sweep_order(graph, floor, ceiling, budget), floor, ceiling, budget)


def _sweep(order: Graph, floor: int, ceiling: int | None, budget: Budget) -> Mass:
    source, sink = order[0].start, max(map(itemgetter(1), order))
    before = heads(order)
    # Backwards through the order: what is left of each start's way to the sink once that arc is swept.
    ahead: Bounds = {sink: (0, 0)}
    rests = []
    for start, end, low, high, _ in reversed(order):
        rests.append(rest := ahead.get(start))
        least, most = ahead[end][0] + low, ahead[end][1] + high
        ahead[start] = (max(least, rest[0]), max(most, rest[1])) if rest else (least, most)
    times = [floor, *(time for bounds in (*before.values(), *ahead.values()) for time in bounds)]
    times += [time for arc in order for time in (arc.low, arc.high)]
    kind = integer_type(4 * max(map(abs, times)))
    exact = any(arc.parts[0].bits for arc in order if arc.parts)
    table = _Table(sink, np.full(1, floor, kind), np.ones(1, object if exact else float), ceiling, ahead)
    for start, end, low, _, parts in order:
        if parts:
            table.tidy()
        arrival = np.zeros(len(table.weights), kind) if start == source else table.columns[start]
        if rest := rests.pop():
            ahead[start] = rest
        elif start != source:
            del table.columns[start]
        if parts:
            arrival = table.branch(arrival + low, parts[0], budget)
        elif low:
            arrival = arrival + low
        budget.spend(len(arrival) / 20 + 50)
        table.columns[end] = np.maximum(arrival, table.columns.get(end, before[end][0]))
    table.tidy()
    return Mass(dict(zip(table.columns[sink].tolist(), table.weights.tolist())), table.whole)


class _Table:
    """A column of times for each open node, and a weight for each row."""

    def __init__(self, sink: int, floor: Array, weights: Array, ceiling: int | None, ahead: Bounds) -> None:
        self.sink, self.weights, self.ceiling, self.ahead = sink, weights, ceiling, ahead
        self.columns = {sink: floor}
        self.whole = 1
        self.bits = 0

    def branch(self, times: Array, mass: Mass, budget: Budget) -> Array:
        """Repeat every row for each value of the mass, and give `times` plus that value."""
        count, columns = len(mass.weights), len(self.columns) + 1
        work, size = 0.6 + 0.08 * columns, 48 + 2.5 * columns * times.itemsize
        if times.dtype == object:
            work, size = 30 * work, size + 80 * columns
        if self.weights.dtype == object:
            work += product_work(self.bits, mass.bits)
            self.bits += mass.bits + 1
            size += 60 + self.bits / 5
        budget.spend(len(times) * count * work + 100 * columns, len(times) * count * size)
        self.columns = {node: np.concatenate([column] * count) for node, column in self.columns.items()}
        chances = np.array(list(mass.weights.values()), self.weights.dtype)
        self.weights = (chances[:, None] * self.weights).ravel()
        self.whole *= mass.whole
        return np.ravel(np.array(list(mass.weights), times.dtype)[:, None] + times)

    def tidy(self) -> None:
        """Drop the rows that must be late, raise the times that are too early to matter, and merge."""
        columns, weights = self.columns, self.weights
        assured = columns.pop(self.sink)
        for node, column in columns.items():
            assured = np.maximum(assured, column + self.ahead[node][0])
        columns = {
            node: np.maximum(column, assured - self.ahead[node][1]) for node, column in columns.items()
        }
        columns[self.sink] = assured
        if self.ceiling is not None and len(assured) and assured.max() > self.ceiling:
            in_time = assured <= self.ceiling
            columns, weights = {node: column[in_time] for node, column in columns.items()}, weights[in_time]
        if len(weights) > 1:
            kept, weights = merged(columns.values(), weights)
            columns = {node: column[kept] for node, column in columns.items()}
        self.columns, self.weights = columns, weights
