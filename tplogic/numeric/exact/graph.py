"""Stochastic longest paths (PERT networks), and the series-parallel reductions that keep their answer.

A graph is a list of arcs in the order of their starts. Nodes are numbers that rise along every arc, so the
least is the source and the greatest the sink.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from tplogic.numeric.exact.masses import Mass, VaryingMass, greatest, total
from tplogic.numeric.network import Weight
from tplogic.numeric.settings import WorkLimit
from tplogic.numeric.ticks import Ticks


class Arc(NamedTuple):
    """Its length is `low` plus the sum of independent `parts`, and at most `high`."""

    start: int
    end: int
    low: int
    high: int
    parts: Sequence[Mass] = ()

    def mass(self, work_limit: WorkLimit) -> Mass:
        return total(self.parts, work_limit).shifted(self.low)

    @property
    def varies(self) -> bool:
        """Whether its length depends on the time at its start, so that it cannot be merged or mirrored."""
        return bool(self.parts) and isinstance(self.parts[0], VaryingMass)


Graph: TypeAlias = list[Arc]
Bounds: TypeAlias = dict[int, tuple[int, int]]
"""For each node, the least and the greatest length of its longest path."""


def graph_of(
    ticks: Ticks, exits: Mapping[int, int], weigh: Callable[[list[int], list[Weight]], Mass]
) -> Graph:
    """The graph whose longest path is the greatest `end(task) + exits[task]`."""
    arcs = []
    # Each task's end as a node and a fixed offset from it. Fixed tasks in a row need no nodes of their own.
    ends: list[tuple[int, int]] = []
    for index, task in enumerate(ticks.tasks):
        low, high = task.durations[0], task.durations[-1]
        waits: dict[int, int] = {}
        if all(ticks.soonest[before] + delay < task.release for before, delay in task.after):
            waits[0] = task.release
        for before, delay in task.after:
            node, offset = ends[before]
            waits[node] = max(offset + delay, waits.get(node, offset + delay))
        if len(waits) == 1 and index not in ticks.varying:
            ((node, offset),) = waits.items()
        else:
            node, offset = 2 * index + 1, 0
            arcs += [Arc(before, node, wait, wait) for before, wait in waits.items()]
        if low == high:
            ends.append((node, offset + low))
        else:
            values = [duration - low for duration in task.durations]
            mass = ticks.varying[index](weigh) if index in ticks.varying else weigh(values, task.chances)
            arcs.append(Arc(node, 2 * index + 2, offset + low, offset + high, [mass]))
            ends.append((2 * index + 2, 0))
    leaving: dict[int, int] = {}
    for index, extra in exits.items():
        node, offset = ends[index]
        leaving[node] = max(offset + extra, leaving.get(node, offset + extra))
    arcs += [Arc(node, 2 * len(ends) + 1, length, length) for node, length in leaving.items()]
    return sorted(arcs, key=itemgetter(0))


def sink_of(graph: Graph) -> int:
    return max(arc.end for arc in graph)


def least_length(graph: Graph) -> int:
    """The longest path when every arc is at its shortest."""
    return heads(graph)[sink_of(graph)][0]


def mirrored(graph: Graph) -> Graph:
    """The same problem from sink to source. Node `n` becomes `-n`."""
    return sorted(
        [Arc(-end, -start, low, high, parts) for start, end, low, high, parts in graph], key=itemgetter(0)
    )


def heads(graph: Graph) -> Bounds:
    """The bounds from the source to each node that it reaches."""
    return _bounds(graph[0].start, graph)


def tails(graph: Graph) -> Bounds:
    """The bounds to the sink from each node that reaches it."""
    return _bounds(sink_of(graph), ((end, start, low, high, ()) for start, end, low, high, _ in graph[::-1]))


def _bounds(origin: int, arcs: Iterable[tuple[int, int, int, int, object]]) -> Bounds:
    bounds = {origin: (0, 0)}
    for near, far, low, high, _ in arcs:
        if near in bounds:
            least, most = bounds[near]
            least, most = least + low, most + high
            known = bounds.get(far)
            bounds[far] = (least, most) if known is None else (max(least, known[0]), max(most, known[1]))
    return bounds


def pruned(graph: Graph, floor: int) -> Graph:
    """Without the arcs that are always outdone by another, or lie on no path longer than `floor`."""
    source = graph[0].start
    graph = _unbeaten(graph[::-1], heads(graph), 0, 1)[::-1]
    after = tails(graph)
    graph = _unbeaten(graph, after, 1, 0)
    if after[source][1] <= floor:
        return []
    before = heads(graph)
    return [
        arc
        for arc in graph
        if arc.start in before and before[arc.start][1] + arc.high + after[arc.end][1] > floor
    ]


def _unbeaten(graph: Graph, bounds: Bounds, near: int, far: int) -> Graph:
    """The arcs that may raise their `far` node above its least bound, and one that assures that bound."""
    kept, assured = [], set()
    for arc in graph:
        if arc[near] in bounds:
            (least, most), bound = bounds[arc[near]], bounds[arc[far]][0]  # type: ignore[index]
            assures = least + arc.low == bound and arc[far] not in assured
            if assures:
                assured.add(arc[far])
            if assures or most + arc.high > bound:
                kept.append(arc)
    return kept


def reduced(graph: Graph, work_limit: WorkLimit, kept: Iterable[int] = ()) -> Graph:
    """With series arcs added, parallel arcs merged, and lone fixed arcs contracted. `kept` nodes stay."""
    leaving: defaultdict[int, dict[int, list[Arc]]] = defaultdict(dict)
    entering: defaultdict[int, dict[int, list[Arc]]] = defaultdict(dict)

    def add(arc: Arc) -> None:
        entering[arc.end][arc.start] = bundle = leaving[arc.start].setdefault(arc.end, [])
        bundle.append(arc)

    def lone(bundles: dict[int, list[Arc]]) -> Arc | None:
        if len(bundles) != 1:
            return None
        (bundle,) = bundles.values()
        bundle[:] = [_parallel(bundle, work_limit)]
        return bundle[0]

    for arc in graph:
        add(arc)
    agenda, pinned = list(leaving), {*kept, *(node for arc in graph if arc.varies for node in arc[:2])}
    while agenda:
        node = agenda.pop()
        if node in pinned or not entering.get(node) or not leaving.get(node):
            continue
        first, second = lone(entering[node]), lone(leaving[node])
        if not (first and second or first and not first.parts or second and not second.parts):
            continue
        ins, outs = entering.pop(node), leaving.pop(node)
        for before in ins:
            del leaving[before][node]
        for after in outs:
            del entering[after][node]
        for arriving in ins.values():
            for departing in outs.values():
                for first in arriving:
                    for second in departing:
                        add(_series(first, second))
        agenda += [*ins, *outs]
    return [_parallel(bundle, work_limit) for node in sorted(leaving) for bundle in leaving[node].values()]


def _series(first: Arc, second: Arc) -> Arc:
    """Uses up both arcs, unless one is fixed: the longer list of parts grows in place."""
    few, many = (
        (first.parts, second.parts) if len(first.parts) < len(second.parts) else (second.parts, first.parts)
    )
    if few:
        assert isinstance(many, list)
        many += few
    return Arc(first.start, second.end, first.low + second.low, first.high + second.high, many)


def _parallel(bundle: list[Arc], work_limit: WorkLimit) -> Arc:
    if len(bundle) == 1:
        return bundle[0]
    start, end, low, *_ = max(bundle, key=itemgetter(2))
    rivals = [arc for arc in bundle if arc.high > low]
    if not rivals:
        return Arc(start, end, low, low)
    mass = greatest([total(arc.parts, work_limit).shifted(arc.low - low, 0) for arc in rivals], work_limit)
    return Arc(start, end, low, max(arc.high for arc in rivals), [mass])


def side_by_side(graph: Graph) -> list[Graph]:
    """The parts that share only the source and the sink."""
    source, sink = graph[0].start, sink_of(graph)
    leader: dict[int, int] = {}

    def find(node: int) -> int:
        while (above := leader.get(node, node)) != node:
            leader[node] = node = leader.get(above, above)
        return node

    for arc in graph:
        if arc.start != source and arc.end != sink:
            leader[find(arc.end)] = find(arc.start)
    parts = defaultdict(list)
    for arc in graph:
        parts[find(arc.end if arc.start == source else arc.start)].append(arc)
    return list(parts.values())


def end_to_end(graph: Graph) -> list[Graph]:
    """The stretches between the nodes that every path passes."""
    if any(arc.varies for arc in graph):
        return [graph]
    stretches: list[Graph] = []
    furthest = graph[0].start
    for arc in graph:
        if arc.start == furthest:
            stretches.append([])
        stretches[-1].append(arc)
        furthest = max(furthest, arc.end)
    return stretches
