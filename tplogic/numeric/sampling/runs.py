"""Seeded runs, simulated in blocks of narrow integers that stay in cache."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, reduce
from itertools import accumulate, pairwise
from operator import add, iadd
from typing import Any, TypeVar

import numpy as np

from tplogic.numeric.network import Weight
from tplogic.numeric.parallel import map_in_order
from tplogic.numeric.settings import Settings
from tplogic.numeric.ticks import Array, Ticks, integer_type

T = TypeVar("T")

RUNS = 2**18
FEWEST_RUNS = 2**12
DRAWS = 2**28
"""Tasks times runs, past which a large plan gets fewer runs by default."""
BLOCK = 2**15
CELLS = 2**26
"""The numbers that a block may hold at once."""
JOBS = 32
FEW_OUTCOMES = 6


class Sampler:
    """Draws rising values with given probabilities from a few raw bits each.

    Every value gets its whole share of the 2**bits slots. The few draws that land on a slot left over are
    drawn again from the remainders, so no probability is rounded.
    """

    def __init__(self, values: Sequence[int], chances: Sequence[Weight], kind: np.dtype[Any]) -> None:
        self.values = np.array(values, kind)
        steps = [[higher - lower] for lower, higher in pairwise(values)]
        self.steps = np.array(steps, np.int8 if values[-1] - values[0] < 128 else kind)
        self.slots = 256 if len(values) <= FEW_OUTCOMES else 4096
        shares = [divmod(p.numerator * self.slots, p.denominator) for p in chances]
        self.edges = list(accumulate(count for count, _ in shares))
        self.counts = np.diff([0, *self.edges[:-1], self.slots])
        self.remainders = np.cumsum([rest / p.denominator for (_, rest), p in zip(shares, chances)])

    @staticmethod
    def of_places(chances: Sequence[Weight]) -> Sampler:
        """It draws a position in `chances`."""
        return Sampler(range(len(chances)), chances, integer_type(len(chances)))

    def draw(self, random: np.random.Generator, size: int) -> Array:
        values = self.values
        if len(values) == 1:
            return np.full(size, values[0], values.dtype)
        slots: Array
        if self.slots == 256:
            slots = random.bit_generator.random_raw(-(-size // 8)).view(np.uint8)[:size]
            steps = ((slots >= edge).view(np.int8) * step for edge, step in zip(self.edges, self.steps))
            drawn: Array = reduce(iadd, steps).astype(values.dtype, copy=False)
            drawn += values[0]
        else:
            slots = random.bit_generator.random_raw(-(-size // 4)).view(np.uint16)[:size]
            slots >>= 4
            drawn = values.repeat(self.counts).take(slots)
        if self.edges[-1] < self.slots:
            (again,) = (slots >= self.edges[-1]).nonzero()
            spots = random.random(len(again)) * self.remainders[-1]
            drawn[again] = values[self.remainders[:-1].searchsorted(spots, "right")]
        return drawn


def simulate(ticks: Ticks, durations: Iterable[Array]) -> Iterator[Array]:
    """Each task's ends in a block of runs. It holds only the ready times of the tasks that are waiting."""
    ready: dict[int, Array] = {}
    for index, (task, duration) in enumerate(zip(ticks.tasks, durations)):
        start = ready.pop(index, task.release)
        if task.after and all(ticks.soonest[before] + delay < task.release for before, delay in task.after):
            start = np.maximum(start, task.release)
        end = duration + start
        for after, delay in ticks.successors[index]:
            arrival = end + delay if delay else end
            ready[after] = np.maximum(ready[after], arrival) if after in ready else arrival
        yield end


def most_waiting(ticks: Ticks) -> int:
    """How many arrays `simulate` holds at once."""
    waiting: set[int] = set()
    most = 1
    for index, successors in enumerate(ticks.successors):
        waiting.update(after for after, _ in successors)
        waiting.discard(index)
        most = max(most, len(waiting))
    return most


def sample(
    block: Callable[[np.random.Generator, int], T], settings: Settings, effort: int, held: int
) -> tuple[T, int]:
    """The sum of `block(random, size)` over all blocks of runs, and the number of runs.

    A block makes about `effort` arrays, and holds `held` at once. Each has its own seed, and they are summed
    in a fixed order, so the answer does not depend on the executor.
    """
    runs = settings.runs or min(RUNS, max(FEWEST_RUNS, DRAWS // effort))
    size = min(BLOCK, max(256, CELLS // held))
    blocks = -(-runs // size)
    share = -(-blocks // JOBS)
    jobs = [range(first, min(first + share, blocks)) for first in range(0, blocks, share)]
    work = partial(_sum_blocks, block, settings.seed, runs, size)
    return reduce(add, map_in_order(settings.executor, work, jobs)), runs


def _sum_blocks(
    block: Callable[[np.random.Generator, int], T], seed: int, runs: int, size: int, numbers: range
) -> T:
    return reduce(
        add,
        (block(np.random.Generator(np.random.SFC64([seed, n])), min(size, runs - n * size)) for n in numbers),
    )
