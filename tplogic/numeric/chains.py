"""How often each job lies on the critical chain, by its draw. That gives a linear bound on other plans.

In every run the finish is at least the length of any one chain. So take any rule that picks a chain from the
draws, and keep it while the jobs' durations change: the chain's expected length is a lower bound, and it is
linear in them.

The rule here sweeps the jobs in order. A row of its table is a set of runs, with their mean times, and each
join picks the predecessor that is later in that row. Rows that look alike are merged. That makes the rule a
little worse, but its frequencies stay exact, since the draws to come are independent of the row.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tplogic.numeric.ticks import Array
from tplogic.numeric.timetable import may_end_last

ROWS = 1_500
_ORIGIN = -1
_DEVIATIONS = 2.5
"""A time that lags by more of these is taken not to matter, when rows are compared."""


class ChainTask(NamedTuple):
    chances: Array
    durations: Array
    """The mean duration at each draw, shortest first."""
    after: Sequence[tuple[int, float]]
    """Earlier jobs by position, with the delay from each."""
    release: float


class Frequencies(NamedTuple):
    draws: list[Array]
    """For each job, the chance of each draw together with the job's being on the chain."""
    waiting: float
    """The expected part of the chain that is releases and delays."""


def chain_frequencies(jobs: Sequence[ChainTask], most_rows: int = ROWS) -> Frequencies:
    sink = len(jobs)
    following: list[list[tuple[int, float]]] = [[] for _ in jobs]
    for place, job in enumerate(jobs):
        for before, delay in job.after:
            following[before].append((place, delay))
    for successors in following:
        if may_end_last(delay for _, delay in successors):
            successors.append((sink, 0.0))
    releases = [*(job.release for job in jobs), 0.0]
    tails, variances = _tails(jobs, following)
    columns: dict[int, Array] = {_ORIGIN: np.zeros(1)}
    weights: Array = np.ones(1)
    trail = []
    unopened = set(range(sink + 1))
    for place, job in enumerate(jobs):
        opened = [other for other in (place, *(s for s, _ in following[place])) if other in unopened]
        unopened.difference_update(opened)
        columns |= {other: columns[_ORIGIN] + releases[other] for other in opened}
        end = np.add.outer(job.durations, columns.pop(place)).ravel()
        columns = {other: np.tile(times, len(job.chances)) for other, times in columns.items()}
        wins = [end + delay > columns[other] - 1e-9 for other, delay in following[place]]
        for other, delay in following[place]:
            columns[other] = np.maximum(columns[other], end + delay)
        grown = np.outer(job.chances, weights).ravel()
        tails[_ORIGIN] = max((releases[other] + tails[other] for other in unopened), default=-np.inf)
        variances[_ORIGIN] = max((variances[other] for other in unopened), default=0.0)
        groups = _alike(columns, grown, tails, variances, most_rows)
        trail.append((opened, wins, grown, groups))
        weights = np.bincount(groups, grown)
        columns = {other: np.bincount(groups, grown * times) / weights for other, times in columns.items()}
    # Backwards: for each row, the chance that the chain passes each column's time.
    passes, draws, waiting = {sink: np.ones(len(weights))}, [], 0.0
    for place in reversed(range(sink)):
        (opened, wins, grown, groups), chances = trail.pop(), jobs[place].chances
        passes, own = {other: share[groups] for other, share in passes.items()}, np.zeros(len(groups))
        for (other, delay), won in zip(following[place], wins):
            taken = passes[other] * won
            passes[other], own = passes[other] - taken, own + taken
            waiting += delay * float(taken @ grown)
        draws.append((own * grown).reshape(len(chances), -1).sum(axis=1))
        passes[place] = own
        waiting += sum(releases[other] * float(passes.pop(other) @ grown) for other in opened)
        passes = {other: chances @ share.reshape(len(chances), -1) for other, share in passes.items()}
    return Frequencies(draws[::-1], float(waiting))


def _tails(
    jobs: Sequence[ChainTask], following: list[list[tuple[int, float]]]
) -> tuple[dict[int, float], dict[int, float]]:
    """From each job's start to the finish: the longest path on means, and the greatest variance of a path."""
    tails, variances = {len(jobs): 0.0}, {len(jobs): 0.0}
    for place in reversed(range(len(jobs))):
        chances, durations = jobs[place][:2]
        mean = float(chances @ durations)
        tails[place] = mean + max(tails[other] + delay for other, delay in following[place])
        variances[place] = float(chances @ (durations - mean) ** 2) + max(
            variances[s] for s, _ in following[place]
        )
    return tails, variances


def _alike(
    columns: dict[int, Array], weights: Array, tails: dict[int, float], variances: dict[int, float], most: int
) -> Array:
    """A group for each row. Only how far each time lags the leader matters. Unlikely rows merge first."""
    reach = np.array([times + tails[other] for other, times in columns.items()])
    spreads = np.array([variances[other] for other in columns])
    ignored = _DEVIATIONS * np.sqrt(spreads + spreads.max()) + 1e-9
    lags = np.minimum(reach.max(axis=0) - reach, ignored[:, None])
    mixers = _MIXERS[: len(lags)] if len(lags) <= len(_MIXERS) else np.resize(_MIXERS, len(lags))
    groups, rows, step, used = np.empty(len(weights), np.intp), np.arange(len(weights)), ignored.max() / 48, 0
    while True:
        found = np.unique(mixers @ np.rint(lags / step), return_inverse=True)[1]
        shares = np.bincount(found, weights[rows])
        if used + len(shares) <= most or len(shares) == 1:
            groups[rows] = used + found
            return groups
        kept = np.argsort(-shares, kind="stable")[: (most - used) // 3]
        numbers = np.full(len(shares), -1)
        numbers[kept] = used + np.arange(len(kept))
        groups[rows], is_left = numbers[found], numbers[found] < 0
        rows, lags, step, used = rows[is_left], lags[:, is_left], step * 1.7, used + len(kept)


_MIXERS = np.random.default_rng(0).integers(1, 2**40, 64).astype(float)
"""A row's sum with these weights stands for the row. Two that collide are merged, which does no harm."""
