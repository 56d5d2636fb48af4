"""The order in which to sweep a graph's arcs, chosen to keep the table of joint times small."""

import math
from collections import defaultdict
from functools import cache
from heapq import nsmallest
from itertools import product
from operator import itemgetter
from typing import TypeAlias

from tplogic.numeric.exact.graph import Graph, heads, mirrored, sink_of, tails
from tplogic.numeric.settings import WorkLimit

SEARCHABLE = 600
"""A graph of more arcs is swept depth first: it is either narrow that way, or hopeless."""
BEAMS = (1, 4, 16, 64, 256)
HOPELESS = 1e8
"""No wider beam makes up for an estimate of this many times the work that is left."""

_State: TypeAlias = tuple[float, float, float, int, list[int], tuple[int, ...]]
"""Its rank, the rows so far, its width, the swept arcs, the arcs ready before the last one, and the order."""


def sweep_order(graph: Graph, floor: int, ceiling: int | None, work_limit: WorkLimit) -> tuple[Graph, bool]:
    """The arcs of the graph or of its mirror image, each after all the arcs into its start.

    The flag says that the sweep looks hopeless in any order.
    """
    if not 12 <= len(graph) <= SEARCHABLE:
        return _depth_first(graph), False
    best, order, spare = math.inf, graph, work_limit.work / 5
    directions = (False,) if any(arc.varies for arc in graph) else (False, True)
    for beam, backwards in product(BEAMS, directions):
        # Search only as long as that costs much less than the sweep that it may shorten.
        work = 400 * beam * len(graph)
        spare -= work
        if best < 5 * work or (spare < 0 and order is not graph):
            break
        work_limit.spend(work)
        rows, found = _search(mirrored(graph) if backwards else graph, floor, ceiling, beam)
        if rows < best:
            best, order = rows, found
        if backwards == directions[-1] and best > HOPELESS * work_limit.work:
            return order, True
    return order, False


def _depth_first(graph: Graph) -> Graph:
    """One branch at a time, longest first. An arc to the sink follows once its start is complete."""
    before, sink = heads(graph), sink_of(graph)
    entering = defaultdict(list)
    for arc in sorted(graph, key=lambda arc: (arc.start != graph[0].start, before[arc.start][1])):
        entering[arc.end].append(arc)
    exits = {arc.start: arc for arc in entering.pop(sink)}
    order, path = [], list(exits)
    while path:
        if arcs := entering[path[-1]]:
            if entering[arcs[-1].start]:
                path.append(arcs[-1].start)
            else:
                order.append(arcs.pop())
        elif last := exits.pop(path.pop(), None):
            order.append(last)
    return order


def _search(graph: Graph, floor: int, ceiling: int | None, beam: int) -> tuple[float, Graph]:
    """A beam search over sets of swept arcs, held as bit masks. Gives the estimated rows and the order."""
    before, after = heads(graph), tails(graph)
    ins, outs = defaultdict(list), defaultdict(list)
    entering: defaultdict[int, int] = defaultdict(int)
    touching: defaultdict[int, int] = defaultdict(int)
    sizes = [len(arc.parts[0].weights) if arc.parts else 1 for arc in graph]
    values: defaultdict[int, int] = defaultdict(int, {graph[0].start: 1})
    for index, (start, end, *_) in enumerate(graph):
        outs[start].append(index)
        ins[end].append(index)
        entering[end] |= 1 << index
        touching[end] |= 1 << index
        touching[start] |= 1 << index
        values[end] = min(values[end] + values[start] * sizes[index], 10**6)
    known: dict[tuple[int, int], float] = {}
    # Columns are correlated, so the rows are about this power of the product of their sizes.
    spread = 0.65 if ceiling is None else 0.8

    def width(node: int, swept: int) -> float:
        """The logarithm of how many values the node's column holds."""
        key = node, swept & touching[node]
        if key not in known:
            tops = [before[graph[i].start][1] + graph[i].high for i in ins[node] if swept >> i & 1]
            rests = [after[graph[i].end][1] + graph[i].high for i in outs[node] if not swept >> i & 1]
            count = 1
            if tops and (rests or not outs[node]):
                top = max(tops) if ceiling is None else min(max(tops), ceiling - after[node][0])
                count = top - max(before[node][0], floor - max(rests, default=0)) + 1
            known[key] = math.log(min(max(count, 1), values[node]))
        return known[key]

    nearby = [touching[arc.start] | touching[arc.end] for arc in graph]

    @cache
    def widening(index: int, swept: int) -> float:
        """What an arc adds to the width. That depends only on the swept arcs that share a node with it."""
        start, end, then = graph[index].start, graph[index].end, swept | 1 << index
        return width(start, then) - width(start, swept) + width(end, then) - width(end, swept)

    states: list[_State] = [(0, 0, 0, 0, outs[graph[0].start], ())]
    for _ in graph:
        moves: dict[int, _State] = {}
        for _, rows, wide, swept, ready, order in states:
            if order:
                end = graph[order[-1]].end
                ready = [index for index in ready if index != order[-1]]
                if swept & entering[end] == entering[end]:
                    ready = outs[end] + ready
            options = []
            for index in ready:
                then, growth = swept | 1 << index, widening(index, swept & nearby[index])
                if growth <= 0 and sizes[index] == 1:
                    options = [(index, then, growth)]
                    break
                options.append((index, then, growth))
            for index, then, growth in options:
                spent = rows + math.exp(min(spread * wide, 600)) * (sizes[index] - 0.8)
                if then not in moves or spent < moves[then][1]:
                    rank = spent + 10 * math.exp(min(spread * (wide + growth), 600))
                    moves[then] = rank, spent, wide + growth, then, ready, (*order, index)
        states = nsmallest(beam, moves.values(), key=itemgetter(0))
    return states[0][1], [graph[index] for index in states[0][5]]
