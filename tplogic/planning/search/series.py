"""Bounds that tie probability to utility, where every plan is one path.

There the finish is a sum, whose distribution is a shift of one *shape*: the sum of its tasks' durations, each
less its shortest. Of two paths with the same shape, one that is neither sooner nor of less utility is beaten.
Few are left, even among 2^100, and every plan is no better than one of them in both probability and utility.

Releases, and windows before the goal's, are left out, which can only raise a bound. It assumes that a plan is
a path of the step graph, and that the tasks' outcomes are independent.
"""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tplogic.model import Number
from tplogic.numeric import Activity
from tplogic.numeric.ticks import Array, common_unit
from tplogic.planning.plan import Step
from tplogic.planning.precision import Known, relative_noise
from tplogic.planning.search.bound import Bound
from tplogic.planning.search.scenario_bounds import grid_slack
from tplogic.planning.search.utility_bound import live_edges
from tplogic.planning.space.steps import Node

_MOST_LABELS = 30_000_000
_MOST_SHAPES = 200_000
_MOST_TICKS = 20_000


class _Labels(NamedTuple):
    """The unbeaten paths from a node to the end."""

    shapes: Array
    shifts: Array
    utilities: Array
    edges: Array
    origins: Array
    """Which edge each takes, and which label it goes on as."""


def series_bounds(
    nodes: list[Node],
    activities: Mapping[Step, Activity],
    start: Number,
    alpha: Number,
    tick: Callable[[], None],
) -> list[tuple[Bound, partial[list[Step]]]] | None:
    """Each unbeaten path's bound, and what gives its steps. None where there are too many."""
    waits = {step: sum(delay for _, delay in a.after) for step, a in activities.items()}
    unit = common_unit([*waits.values(), *(time for a in activities.values() for time in a.chances)])
    exact = {
        step: alpha * a.expected_cost + (1 - alpha) * (a.mean + waits[step]) for step, a in activities.items()
    }
    scale = math.lcm(*(utility.denominator for utility in exact.values()))
    spans = {a.name: (max(a.chances) - min(a.chances)) // unit for a in activities.values()}
    shifts = {step: (min(a.chances) + waits[step]) // unit for step, a in activities.items()}
    if (
        sum(spans.values()) > _MOST_TICKS
        or sum(map(abs, [*shifts.values(), *(u * scale for u in exact.values())])) >= 2**62
    ):
        return None
    shapes, held = _Shapes(), 0
    labels: dict[Node, _Labels] = {}
    for node in nodes:
        tick()
        parts = [np.zeros((5, 1), np.int64)] if node.is_end else []
        for edge, (step, following) in enumerate(live_edges(node)):
            a, below = activities[step], labels[following]
            kind = a.reliability, tuple(((time - min(a.chances)) // unit, p) for time, p in a.chances.items())
            places = np.arange(len(below.shapes))
            columns = below.shifts + shifts[step], below.utilities + int(exact[step] * scale)
            parts.append(
                np.array([shapes.with_kind(below.shapes, kind), *columns, 0 * places + edge, places])
            )
        labels[node] = _Labels(*(_unbeaten(np.hstack(parts)) if len(parts) > 1 else parts[0]))
        held += len(labels[node].shapes)
        if held > _MOST_LABELS or len(shapes.known) > _MOST_SHAPES:
            return None

    def steps(place: int) -> list[Step]:
        found, node = [], nodes[-1]
        while not node.is_end:
            own = labels[node]
            (step, node), place = live_edges(node)[own.edges[place]], own.origins[place]
            found.append(step)
        return found

    due, root = activities[live_edges(nodes[-1])[0][0]].due, labels[nodes[-1]]
    room, noise, bounds = (
        math.inf if due is None else (due + grid_slack(activities.values()) - start) // unit,
        relative_noise(len(spans)),
        [],
    )
    for place, (shape, shift, utility) in enumerate(zip(*(column.tolist() for column in root[:3]))):
        tick()
        works, ended_by = shapes.distribution(shape)
        if room - shift >= len(ended_by) - 1:
            chance = Known(works)
        else:
            value = works * Fraction(ended_by[int(room - shift)] if room >= shift else 0)
            chance = Known(value, noise * float(value))
        bounds.append((Bound(chance, [Known(Fraction(utility, scale))]), partial(steps, place)))
    return bounds


def _unbeaten(labels: Array) -> Array:
    labels = labels[:, np.lexsort(labels[2::-1])]
    # Ranks that fall with each new shape let one running minimum serve them all.
    ranks = np.unique(labels[2], return_inverse=True)[1] - labels[0] * len(labels[0])
    return labels[:, np.append(True, ranks[1:] < np.minimum.accumulate(ranks)[:-1])]


class _Shapes:
    def __init__(self) -> None:
        self.known: list[tuple[int, ...]] = [()]
        """For each shape, its count of each kind of task: a reliability, and chances by tick."""
        self._numbers: dict[tuple[int, ...], int] = {(): 0}
        self._kinds: dict[Any, int] = {}
        self._distributions: dict[int, tuple[Number, Array]] = {}

    def with_kind(self, shapes: Array, kind: Any) -> Array:
        if kind == (1, ((0, 1),)):
            return shapes
        place = self._kinds.setdefault(kind, len(self._kinds))
        distinct, inverse = np.unique(shapes, return_inverse=True)
        return np.array([self._grown(shape, place) for shape in distinct.tolist()])[inverse]

    def _grown(self, shape: int, place: int) -> int:
        counts = [*self.known[shape], *[0] * (place + 1 - len(self.known[shape]))]
        counts[place] += 1
        if self._numbers.setdefault(tuple(counts), len(self.known)) == len(self.known):
            self.known.append(tuple(counts))
        return self._numbers[tuple(counts)]

    def distribution(self, shape: int) -> tuple[Number, Array]:
        """The chance that its tasks all work, and that they have ended by each tick."""
        if shape not in self._distributions:
            works, chances = 1, np.ones(1)
            for (reliability, outcomes), count in zip(self._kinds, self.known[shape]):
                own = np.bincount([ticks for ticks, _ in outcomes], [float(chance) for _, chance in outcomes])
                works *= reliability**count
                for _ in range(count):
                    chances = np.convolve(chances, own)
            self._distributions[shape] = works, np.cumsum(chances)
        return self._distributions[shape]
