"""Several longest paths over the same tasks, swept together because one outcome moves them all.

The caller keeps a number of its own for each row, such as a cost, and so no arcs may be merged beforehand.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tplogic.numeric.exact.graph import Arc, Graph, heads, least_length, mirrored, pruned
from tplogic.numeric.exact.masses import Mass
from tplogic.numeric.exact.order import sweep_order
from tplogic.numeric.exact.table import SweepTable
from tplogic.numeric.settings import WorkLimit
from tplogic.numeric.ticks import Array, TickTask


class Layer(NamedTuple):
    """One longest path. Its tasks have a duration for each outcome, in the same order in every layer."""

    tasks: Sequence[TickTask]
    graph: Graph
    floor: int


def layer(tasks: Sequence[TickTask], exits: Mapping[int, int], floor: int | None) -> Layer:
    """The greatest `end(task) + exits[task]`, or `floor` if that is greater.

    Task `i` is the arc from node `2i + 1` to node `2i + 2`.
    """
    sink = 2 * len(tasks) + 1
    graph = [Arc(2 * index + 2, sink, extra, extra) for index, extra in exits.items()]
    for index, (durations, _, after, release, _) in enumerate(tasks):
        start = 2 * index + 1
        parts = [Mass(dict.fromkeys(range(len(durations))))] if len(durations) > 1 else []
        graph.append(Arc(start, start + 1, min(durations), max(durations), parts))
        graph.append(Arc(0, start, release, release))
        graph += [Arc(2 * before + 2, start, delay, delay) for before, delay in after]
    graph.sort(key=lambda arc: arc.start)
    floor = least_length(graph) if floor is None else floor
    return Layer(tasks, pruned(graph, floor) if exits else [], floor)


class Lockstep:
    """The first layer is lateness, with a floor of 0: a row in which it passes 0 is late."""

    def __init__(self, layers: Sequence[Layer], work_limit: WorkLimit) -> None:
        self.layers, self.work_limit = layers, work_limit
        union = {arc[:2]: arc for each in layers for arc in each.graph}
        graph = sorted(union.values(), key=lambda arc: arc.start)
        if all(not each.graph for each in layers[1:]):
            self.order = sweep_order(graph, 0, 0, work_limit)[0] if graph else []
        else:
            self.order = sweep_order(graph, min(heads(graph).values())[0], None, work_limit)[0]
        backwards = bool(graph) and self.order[0].start < 0
        self.arcs = [
            {arc[:2]: arc for arc in (mirrored(each.graph) if backwards else each.graph)} for each in layers
        ]
        self.tables: dict[int, SweepTable] = {}
        """By the layer's position. A layer that no outcome can move has none."""

    @property
    def tasks(self) -> list[int]:
        """The tasks whose outcomes can move some layer, in the order of the sweep."""
        return [_task(arc) for arc in self.order if arc.parts]

    def sweep(self) -> Iterator[tuple[int, Array]]:
        """For each of `tasks`, repeat the rows for each outcome, and give the task and the rows not yet late.

        Row `outcome * rows + r` comes from row `r`. The caller is to `keep` some before it goes on.
        """
        self.tables = {
            position: SweepTable([arcs[arc[:2]] for arc in self.order if arc[:2] in arcs], each.floor)
            for position, (each, arcs) in enumerate(zip(self.layers, self.arcs))
            if arcs
        }
        task = None
        for arc in self.order:
            if arc.parts:
                if task is not None:
                    yield task, self._in_time()
                task = _task(arc)
            for position, table in self.tables.items():
                crosses = arc[:2] in self.arcs[position]
                if arc.parts:
                    durations = self.layers[position].tasks[_task(arc)].durations
                    rows, (work, size) = len(table.assured) * len(durations), table.row_cost()
                    self.work_limit.spend(rows * work + 500, 3 * rows * size)
                    if crosses:
                        least = min(durations)
                        table.cross([duration - least for duration in durations])
                    else:
                        table.repeat(len(durations))
                elif crosses:
                    table.cross()
        if task is not None:
            yield task, self._in_time()

    def keep(self, rows: Array) -> None:
        for table in self.tables.values():
            table.keep(rows)

    def _in_time(self) -> Array:
        for table in self.tables.values():
            table.clamp()
        position, table = next(iter(self.tables.items()))
        return table.assured <= 0 if position == 0 else np.ones(len(table.assured), bool)


def _task(arc: Arc) -> int:
    return min(abs(arc.start), abs(arc.end)) // 2
