"""The exact distribution of a graph's longest path.

What will not reduce or split is swept arc by arc. A table holds the joint distribution of the times at
the nodes that are still open, so branches with a common ancestor stay correlated.
"""

import numpy as np

from tplogic.numeric.exact.graph import Graph, end_to_end, least_length, pruned, reduced, side_by_side
from tplogic.numeric.exact.masses import Mass, VaryingMass, greatest, product_work, total
from tplogic.numeric.exact.order import sweep_order
from tplogic.numeric.exact.rows import merged
from tplogic.numeric.exact.table import SweepTable
from tplogic.numeric.settings import WorkLimit
from tplogic.numeric.ticks import Array

DEEPEST_SPLIT = 20
LARGE_TABLE = 8_000_000
"""In a table of this many rows, far outside the caches, each row costs twice as much."""
PERSISTENCE = 1 / 25
"""A table seldom shrinks at once: this share of the arcs to come is expected to cost as much as this one."""
TRIAL = 1 / 30
"""The share of the work that a sweep gets if it looks hopeless."""


def longest_path(
    graph: Graph, floor: int, ceiling: int | None, work_limit: WorkLimit, depth: int = 0
) -> Mass:
    """The distribution of `max(longest path, floor)`, without the runs in which it passes `ceiling`."""
    graph = reduced(pruned(graph, floor), work_limit)
    if not graph:
        return Mass({floor: 1})
    if len(graph) == 1:
        weights, whole = graph[0].mass(work_limit).shifted(0, floor)
        return Mass({value: w for value, w in weights.items() if ceiling is None or value <= ceiling}, whole)
    if depth < DEEPEST_SPLIT:
        if len(parts := side_by_side(graph)) > 1:
            return greatest(
                [longest_path(part, floor, ceiling, work_limit, depth + 1) for part in parts], work_limit
            )
        # Under a ceiling, one sweep that drops late rows is cheaper than each stretch's whole distribution.
        if ceiling is None and len(parts := end_to_end(graph)) > 1:
            masses = [longest_path(part, least_length(part), None, work_limit, depth + 1) for part in parts]
            return total(masses, work_limit).shifted(0, floor)
    graph = [
        arc._replace(parts=[total(arc.parts, work_limit)]) if len(arc.parts) > 1 else arc for arc in graph
    ]
    floor = max(floor, least_length(graph))
    order, looks_hopeless = sweep_order(graph, floor, ceiling, work_limit)
    # The estimate is far too high where many times move together, so the sweep still gets a short trial.
    held_back = work_limit.work * (1 - TRIAL) if looks_hopeless else 0
    work_limit.work -= held_back
    try:
        return _sweep(order, floor, ceiling, work_limit)
    finally:
        work_limit.work += held_back


def _sweep(order: Graph, floor: int, ceiling: int | None, work_limit: WorkLimit) -> Mass:
    table = SweepTable(order, floor)
    exact = any(arc.parts[0].bits for arc in order if arc.parts)
    weights, whole, bits = np.ones(1, object if exact else float), 1, 0
    to_come, wide = sum(1 for arc in order if arc.parts), np.promote_types(table.kind, np.int64)
    for arc in order:
        if not arc.parts:
            work_limit.spend(len(weights) / 20 + 50)
            table.cross()
            continue
        (mass,) = arc.parts
        weights = _tidied(table, weights, ceiling)
        rows, (work, size) = len(weights) * len(mass.weights), table.row_cost()
        work *= 1 + rows / LARGE_TABLE
        if exact:
            work += product_work(bits, mass.bits)
            bits += mass.bits + 1
            size += 60 + bits / 5
        to_come -= 1
        work_limit.spend((rows + 1000) * work, rows * size, to_follow=rows * work * to_come * PERSISTENCE)
        if isinstance(mass, VaryingMass):
            kept, lengths, weights = mass.from_times(table.columns[arc.start].astype(wide), weights)
            table.keep(kept)
            table.cross(by_row=lengths.astype(table.kind))
        else:
            table.cross(list(mass.weights))
            weights = np.outer(np.array(list(mass.weights.values()), weights.dtype), weights).ravel()
        whole *= mass.whole
    weights = _tidied(table, weights, ceiling)
    return Mass(dict(zip(table.assured.tolist(), weights.tolist())), whole)


def _tidied(table: SweepTable, weights: Array, ceiling: int | None) -> Array:
    """Drop the rows that must pass the ceiling, and merge equal ones. Gives the weights of those left."""
    table.clamp()
    if ceiling is not None and len(rows := np.flatnonzero(table.assured <= ceiling)) < len(weights):
        table.keep(rows)
        weights = weights.take(rows)
    if len(weights) > 1:
        rows, weights = merged(table.columns.values(), weights)
        table.keep(rows)
    return weights
