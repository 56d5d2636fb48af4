"""From an order of the tasks to hand-overs that suffice: each takes over the units that delay it least.

The hand-overs are the arcs of a resource flow (Artigues, Michelon and Reusser, Insertion techniques for
static and dynamic resource-constrained project scheduling, European Journal of Operational Research 149,
2003).
"""

from bisect import insort
from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from tplogic.numeric.levelling.workload import Handover, Workload
from tplogic.numeric.network import Number
from tplogic.numeric.sampling.joint import runs_of
from tplogic.numeric.ticks import Array

Pool: TypeAlias = list[tuple[float, int, int]]
"""Who last held the units of a resource: its mean end, its number and how many, the earliest first."""


class Served(NamedTuple):
    """The result of serving an order. Its lists are by task, but `pools` is by place in the order."""

    order: list[int]
    ends: list[Any]
    surely_before: list[int]
    givers: list[Sequence[int]]
    pools: list[list[Pool]]

    @property
    def handovers(self) -> list[Handover]:
        return [(giver, taker) for taker, givers in enumerate(self.givers) for giver in givers]


class Server:
    """It times every order on the same runs, so that small differences between orders show."""

    def __init__(self, workload: Workload, first_run: Sequence[Number], runs: int = 0, seed: int = 0) -> None:
        """The times of each task are an array: its durations in `first_run`, and then `runs` random ones."""
        self.workload, sampled = workload, runs_of(workload.network)
        self.ticks, self.scale = sampled.ticks, sampled.scale
        is_narrow = runs and sum(task.durations[-1] for task in self.ticks.tasks) + self.ticks.reach < 2**24
        kind = np.float32 if is_narrow else np.float64
        durations = np.empty((len(first_run), 1 + runs), kind)
        durations[:, 0] = [float(duration / self.scale.unit) for duration in first_run]
        # Assessments draw from other seeds, so a levelling is never judged on the runs that chose it.
        drawn = sampled.durations(np.random.default_rng(seed), runs) if runs else ()
        for row, own in zip(durations, drawn):
            row[1:] = own
        self.weights: Array = np.array([0, *[1 / runs] * runs] if runs else [1], kind)
        self._durations = list(durations)
        self._releases = [np.full(1, task.release, kind) for task in self.ticks.tasks]
        self._floors = [
            not task.after or any(self.ticks.soonest[p] + delay < task.release for p, delay in task.after)
            for task in self.ticks.tasks
        ]
        """Whether each release may bind."""
        self._inner = {entry: task for task, entry in workload.entries.items() if entry != task}
        self._needs = {
            entry: [(n, one.demands[task]) for n, one in enumerate(workload.resources) if task in one.demands]
            for task, entry in workload.entries.items()
        }

    def serve(self, order: Sequence[int]) -> Served:
        """A task with a milestone for its start leaves the order, since it follows that at once."""
        count, inner = len(order), set(self._inner.values())
        # The units begin with a holder that is before every task.
        pools = [[(-np.inf, count, resource.capacity)] for resource in self.workload.resources]
        blank = Served([], [None] * count, [0] * count, [()] * count, [pools])
        return self.reserve(blank, [task for task in order if task not in inner], 0)

    def reserve(self, base: Served, order: list[int], since: int) -> Served:
        """As `serve`, but reusing the work of `base`, whose order is the same up to the place `since`."""
        ends, surely, givers, pools = (
            base.ends[:],
            base.surely_before[:],
            base.givers[:],
            base.pools[: since + 1],
        )
        tasks, maximum, nobody = self.ticks.tasks, np.maximum, 1 << len(ends)
        for task in order[since:]:
            before, waits = nobody | 1 << task, [self._releases[task]] if self._floors[task] else []
            for other, delay in tasks[task].after:
                before |= surely[other] if delay >= 0 else 0
                waits.append(ends[other] + delay if delay else ends[other])
            free, needs = pools[-1], self._needs.get(task)
            if needs:
                givers[task] = chosen = []
                while (giver := _last_awaited(free, needs, before)) is not None:
                    before |= surely[giver]
                    chosen.append(giver)
                    waits.append(ends[giver])
            surely[task], ends[task] = before, reduce(maximum, waits) + self._durations[task]
            if needs:
                if (holder := self._inner.get(task, task)) != task:
                    surely[holder], ends[holder] = before | 1 << holder, ends[task] + self._durations[holder]
                free, end = free[:], float(ends[holder].dot(self.weights))
                for resource, units in needs:
                    free[resource] = pool = _without(free[resource], units, before)
                    insort(pool, (end, holder, units))
            pools.append(free)
        return Served(order, ends, surely, givers, pools)


def _last_awaited(free: list[Pool], needs: list[tuple[int, int]], before: int) -> int | None:
    """Who frees the last of the units that a task lacks. Those of the tasks `before` it cost no wait."""
    last, last_end = None, -np.inf
    for resource, lacking in needs:
        others = []
        for held in free[resource]:
            if before >> held[1] & 1:
                lacking -= held[2]
            else:
                others.append(held)
        if lacking > 0:
            for end, holder, units in others:
                if (lacking := lacking - units) <= 0:
                    if end > last_end:
                        last, last_end = holder, end
                    break
    return last


def _without(pool: Pool, units: int, before: int) -> Pool:
    """The units are taken from the latest holders that are waited for anyway, to leave the early ones."""
    pool = pool[:]
    for place in range(len(pool) - 1, -1, -1):
        end, holder, held = pool[place]
        if before >> holder & 1:
            if held > units:
                pool[place] = end, holder, held - units
                break
            del pool[place]
            if not (units := units - held):
                break
    return pool
