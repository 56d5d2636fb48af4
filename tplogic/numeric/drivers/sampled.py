"""The risk figures from one sample of runs.

Every bar of the tornado is read from the same runs, so differences between bars are not sampling noise.
A run need not be repeated for that: with one task changed, the longest path either passes it or avoids it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from tplogic.numeric.estimates import Distribution, Estimate, mean_error, sampled_share, share_error
from tplogic.numeric.sampling.joint import Runs
from tplogic.numeric.sampling.runs import sample, simulate
from tplogic.numeric.sampling.tally import Tally
from tplogic.numeric.settings import Settings
from tplogic.numeric.ticks import AS_TICKS, Array, Scale, integer_type

_CHUNK = 2**15
"""How many numbers are worked on at once, so that they stay in the processor's cache."""


@dataclass(frozen=True, slots=True)
class _RunSums:
    """Sums over runs. The first three are by bar of the tornado, and the next three by task."""

    on_time: Array
    finish: Array
    squares: Array
    critical: Array
    late: Array
    ends: Array
    cost: Tally
    within: int

    def __add__(self, other: _RunSums) -> _RunSums:
        return _RunSums(*(getattr(self, field.name) + getattr(other, field.name) for field in fields(self)))


class SampledRisk:
    """The same questions as `ExactRisk`. Nothing is sampled until one is asked."""

    def __init__(self, runs: Runs, allowed: int, settings: Settings) -> None:
        self.runs, self.ticks, self.allowed, self.settings = runs, runs.ticks, allowed, settings

    @cached_property
    def _block(self) -> _Block:
        return _Block(self.runs, self.allowed)

    @cached_property
    def _sample(self) -> tuple[_RunSums, int]:
        slow = self._block.kind.hasobject or integer_type(self.runs.cost_range[1]).hasobject
        effort = len(self.ticks.tasks) * (200 if slow else 16)
        return sample(self._block, self.settings, effort, effort)

    def chances(self) -> list[Estimate]:
        sums, runs = self._sample
        # The shortest and the longest run show which bars are impossible and which are certain.
        extremes = self._block.extremes
        verdicts = self._block.on_time(extremes, np.array(list(simulate(self.ticks, extremes))))
        return [
            Estimate(float(best)) if best == worst else sampled_share(hits, runs)
            for hits, (best, worst) in zip(sums.on_time.tolist(), verdicts)
        ]

    def times(self, scale: Scale) -> list[Estimate]:
        sums, runs = self._sample
        low, unit = max(self.ticks.soonest), float(scale.unit)
        span = max(self.ticks.latest) - low
        return [
            Estimate(
                float(scale.value(low)) + mean * unit,
                mean_error(square - mean * mean, max(mean, span - mean), runs) * unit if span else None,
            )
            for mean, square in zip((sums.finish / runs).tolist(), (sums.squares / runs).tolist())
        ]

    def criticality(self) -> list[Estimate]:
        return [self._share(hits) for hits in self._sample[0].critical.tolist()]

    def ends(self, blurred: Mapping[int, tuple[int, int | None]]) -> list[tuple[Estimate, Distribution]]:
        """A distribution here serves only for its P50 and P80, and for its chance by the task's due.

        `blurred` has the grid's step and the due, in ticks, of each task whose end is continuous.
        """
        sums, ticks, ends = self._sample[0], self.ticks, []
        for index, (low, high) in enumerate(zip(ticks.soonest, ticks.latest)):
            due = ticks.dues.get(index, high)
            late = self._share(int(sums.late[index])) if low <= due < high else Estimate(float(due < low))
            if low == high:
                ends.append((late, Distribution(((low, 1.0),), Estimate(float(low)))))
                continue
            blur, mark = blurred.get(index, (0, None))
            tally = sums.ends[index].around(0.5, 0.8, blur=blur, mark=mark)
            ends.append((late, tally.distribution(AS_TICKS, low, high)))
        return ends

    def cost(self) -> Distribution:
        scale, most = self.runs.cost_range
        return self._sample[0].cost.distribution(scale, 0, most)

    def within(self) -> Estimate:
        return self._share(self._sample[0].within)

    def _share(self, hits: int) -> Estimate:
        runs = self._sample[1]
        return Estimate(hits / runs, share_error(hits / runs, runs))


class _Block:
    """Sums a block of runs. Its tables have a row for each task and a column for each run."""

    def __init__(self, runs: Runs, allowed: int) -> None:
        self.runs, self.ticks, self.allowed = runs, runs.ticks, allowed
        self.reach = max([self.ticks.reach, *(abs(due) for due in self.ticks.dues.values())])
        self.kind = integer_type(6 * self.reach + 1)
        self.uncertain = {n for n, end in enumerate(self.ticks.soonest) if end < self.ticks.latest[n]}
        self.extremes = np.array([[t.durations[0], t.durations[-1]] for t in self.ticks.tasks], self.kind)

    def __call__(self, random: np.random.Generator, size: int) -> _RunSums:
        ticks = self.ticks
        durations, cost = self.runs.priced(random, size, self.kind)
        ends = np.array(list(simulate(ticks, durations)))
        through, finishes = self._tornado(durations, ends, dict.fromkeys(range(len(ends)), 0))
        low, sums, squares = max(ticks.soonest), [], []
        for finish in finishes:
            above = (finish - low).astype(float)
            sums.append(above.sum(axis=1))
            squares.append(np.square(above, out=above).sum(axis=1))
        on_time = self.on_time(durations, ends)
        late = [np.count_nonzero(ends[i] > ticks.dues[i]) if i in ticks.dues else 0 for i in range(len(ends))]
        return _RunSums(
            np.count_nonzero(on_time, axis=1),
            np.concatenate(sums),
            np.concatenate(squares),
            np.count_nonzero(through == ends.max(axis=0), axis=1),
            np.array(late),
            np.array([Tally.of(row) if index in self.uncertain else 0 for index, row in enumerate(ends)]),
            Tally.of(cost),
            int(np.count_nonzero(on_time[0] & (cost <= self.allowed))),
        )

    def on_time(self, durations: Array, ends: Array) -> Array:
        """For each bar of the tornado, which runs are on time."""
        if not self.ticks.lateness:
            return np.ones((2 * len(ends) + 1, ends.shape[1]), bool)
        return np.concatenate([bars <= 0 for bars in self._tornado(durations, ends, self.ticks.lateness)[1]])

    def _tornado(
        self, durations: Array, ends: Array, exits: Mapping[int, int]
    ) -> tuple[Array, Iterator[Array]]:
        """The longest path through each task, and the longest of all for each bar, some bars at a time.

        A path may end at any task in `exits`, which gives what that adds to its length.
        """
        tasks, never = self.ticks.tasks, -2 * self.reach
        tails = np.empty_like(durations)
        """The longest path from each task's start."""
        for index in reversed(range(len(tasks))):
            tail = tails[index]
            tail[:] = exits.get(index, never)
            for after, delay in self.ticks.successors[index]:
                np.maximum(tail, tails[after] + delay if delay else tails[after], out=tail)
            tail += durations[index]
        through = ends - durations + tails
        longest, avoiding = through.max(axis=0), self._avoiding(ends, tails, exits, never)

        def bars() -> Iterator[Array]:
            yield longest[None]
            for first in range(0, len(tasks), step := max(1, _CHUNK // len(longest))):
                rows = slice(first, first + step)
                changed = (through[rows] - durations[rows])[:, None] + self.extremes[rows, :, None]
                yield np.maximum(avoiding[rows, None], changed).reshape(-1, len(longest))

        return through, bars()

    def _avoiding(self, ends: Array, tails: Array, exits: Mapping[int, int], never: int) -> Array:
        """The longest path that avoids each task. It takes an arc from before that task's row to after it.

        So each arc raises a range of rows. It is laid on two ranges whose size is a power of 2, and those
        are halved down to single rows.
        """
        count = len(ends)
        by_size: defaultdict[int, list[tuple[int, int, int]]] = defaultdict(list)
        arcs = [(index, count, extra) for index, extra in exits.items()]
        for index, task in enumerate(self.ticks.tasks):
            arcs += [(-1, index, task.release), *((before, index, delay) for before, delay in task.after)]
        for arc in arcs:
            by_size[(arc[1] - arc[0] - 1).bit_length()].append(arc)
        avoiding = np.full_like(ends, never)
        for level in range(max(by_size), 0, -1):
            size = 1 << level - 1
            avoiding[size:] = np.maximum(avoiding[size:], avoiding[:-size])
            for before, after, extra in by_size[level]:
                path = (ends[before] if before >= 0 else 0) + (tails[after] if after < count else 0) + extra
                for row in before + 1, after - size:
                    np.maximum(avoiding[row], path, out=avoiding[row])
        return avoiding
