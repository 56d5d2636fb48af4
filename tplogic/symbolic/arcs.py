"""A plan with free times as a graph, whose longest path is its finish or its worst lateness."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tplogic.symbolic.linear import Domain, Linear, Maximum, Slope, greatest, plus
from tplogic.symbolic.paths import FreeArc
from tplogic.symbolic.polynomials import Polynomial

Terms = dict[frozenset[Linear], Polynomial]
"""Maxima of linear functions, each with a weight."""


class Timing(NamedTuple):
    """The times of a task, apart from its duration."""

    release: Maximum
    after: Sequence[tuple[str, Maximum]]
    lateness: Maximum
    """What to add to its end to get how late it is. It is empty if there is no due."""


def arcs_of(
    timings: Mapping[str, Timing], durations: Mapping[str, Terms], is_lateness: bool, domain: Domain
) -> list[FreeArc]:
    """In order. Only an uncertain task or a join needs a node. Other ends are fixed offsets from one."""
    zero: Maximum = {domain.flat: 0}
    extras = {task: timing.lateness if is_lateness else zero for task, timing in timings.items()}
    implied: defaultdict[str, Maximum] = defaultdict(dict)
    for task, timing in timings.items():
        for before, delay in timing.after:
            implied[before] = greatest([*implied[before].items(), *plus(delay, extras[task]).items()])

    def join(waits: dict[int, Maximum], node: int, offset: Maximum, delay: Maximum) -> None:
        waits[node] = domain.unbeaten(greatest([*waits.get(node, {}).items(), *plus(offset, delay).items()]))

    arcs, ends = [], dict[str, tuple[int, Maximum]]()
    exits: defaultdict[Slope, dict[int, Maximum]] = defaultdict(dict)
    for index, (task, (release, after, _)) in enumerate(timings.items()):
        # A release cannot bind if that of a predecessor, with the delay, is as late.
        is_implied = any(domain.beats(plus(timings[other].release, delay), release) for other, delay in after)
        waits = {} if is_implied else {0: release}
        for before, delay in after:
            join(waits, *ends[before], delay)
        lengths, (node, wait) = [dict(key) for key in durations[task]], next(iter(waits.items()))
        if len(waits) > 1 or (len(lengths) > 1 and wait.keys() != zero.keys()):
            node, wait = 2 * index + 1, zero
            arcs += [FreeArc(earlier, node, [offset]) for earlier, offset in waits.items()]
        lengths = [plus(wait, length) for length in lengths]
        if len(lengths) > 1:
            arcs.append(FreeArc(node, 2 * index + 2, lengths, list(durations[task].values())))
        ends[task] = (2 * index + 2, zero) if len(lengths) > 1 else (node, domain.unbeaten(lengths[0]))
        for slope, constant in extras[task].items():
            # A task need not be counted if it cannot be late, or last, without a successor being so too.
            if not domain.beats(implied[task], {slope: constant}):
                join(exits[slope], *ends[task], {domain.flat: constant})
    # The dues of one slope share a last arc, so that a free deadline stands in the graph only once.
    first = 2 * len(ends) + 1
    for last, (slope, waits) in enumerate(exits.items(), first):
        arcs += [FreeArc(node, last, [wait]) for node, wait in waits.items()]
        arcs.append(FreeArc(last, first + len(exits), [{slope: 0}]))
    return sorted(arcs, key=lambda arc: arc.start) if exits else []
