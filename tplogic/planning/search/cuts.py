"""Benders cuts on the expected time: each plan's critical chain gives a linear lower bound for the others.

The integer program is the master problem, and assessing a plan the subproblem (Hooker and Ottosson, Logic-
based Benders decomposition, Mathematical Programming 96, 2003).

A job's modes share one draw, its quantile. A chain that is picked from the draws is then still a chain when
the modes change, so its expected length is a lower bound (`numeric/chains.py`). Where another plan lacks a
step of the chain, the runs that passed that step are only credited with the least finish of any plan.

It assumes that a plan is a path of the step graph. What tasks share is averaged out (`Activity.on_average`).
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from tplogic.model import Number
from tplogic.numeric import Activity
from tplogic.numeric.chains import ChainTask, chain_frequencies
from tplogic.numeric.ticks import Array
from tplogic.planning.plan import Step
from tplogic.planning.search.choices import Alternatives

_MOST_DRAWS = 5
_MARGIN = 1e-11
"""Far more than the rounding of a sum of frequencies, as a share of the longest chain."""


class Cut(NamedTuple):
    """No plan's expected time is under `constant` plus the `weights` of its steps."""

    constant: float
    weights: dict[Step, float]

    def at(self, steps: Sequence[Step]) -> float:
        return self.constant + sum(self.weights.get(step, 0.0) for step in steps)


class Cuts:
    def __init__(
        self, jobs: list[Alternatives], activities: Mapping[Step, Activity], goals: set[str], start: Number
    ) -> None:
        activities = {step: activity.on_average for step, activity in activities.items()}
        self._jobs, self._activities, self._start = jobs, activities, start
        self._chances: dict[str, Array] = {}
        self._durations: dict[Step, Array] = {}
        for job in jobs:
            steps = job.modes or job.steps
            edges = _quantiles([activities[step] for step in steps])
            self._chances[job.name] = np.diff([float(edge) for edge in edges])
            self._durations |= {step: _means_between(activities[step], edges) for step in steps}
        soonest, latest = self._ends(min), self._ends(max)
        self.least, self.most = max(soonest[goal] for goal in goals), max(latest.values())
        """No plan finishes before `least`, and no chain is longer than `most`."""

    def _ends(self, extreme: Any) -> dict[str, float]:
        ends: dict[str, list[float]] = {}
        for a in self._activities.values():
            ready = max(
                [float(a.release - self._start), *(extreme(ends[p]) + float(delay) for p, delay in a.after)]
            )
            ends.setdefault(a.name, []).append(ready + float(extreme(a.chances)))
        return {task: extreme(own) for task, own in ends.items()}

    def cut(self, steps: Sequence[Step], **options: Any) -> Cut:
        """The cut that comes closest to the expected time of the plan of these steps."""
        taken = set(steps)
        held = [(job, step) for job in self._jobs for step in job.modes or job.steps if step in taken]
        places = {job.name: place for place, (job, _) in enumerate(held)}
        network = [
            ChainTask(
                self._chances[job.name],
                self._durations[step],
                [(places[before], float(delay)) for before, delay in self._activities[step].after],
                float(self._activities[step].release - self._start),
            )
            for job, step in held
        ]
        draws, constant = chain_frequencies(network, **options)
        weights: dict[Step, float] = {}
        for (job, step), frequencies in zip(held, draws):
            # Without this job, or by another way, the runs whose chain passed it may lose all but the least
            # finish.
            lost = frequencies.sum() * (self.most - self.least)
            lengths = {each: frequencies @ self._durations[each] for each in job.modes or [step]}
            constant += min(lengths.values()) - lost
            weights |= {each: length - min(lengths.values()) + lost for each, length in lengths.items()}
        return Cut(constant - _MARGIN * self.most * (1 + len(held)), weights)


def _quantiles(activities: list[Activity]) -> list[Number]:
    """The edges between draws: wherever some mode's duration changes, unless that is too often."""
    edges = sorted({0, *(edge for a in activities for edge in accumulate(a.chances.values()))})
    return (
        edges if len(edges) <= _MOST_DRAWS + 1 else [Fraction(n, _MOST_DRAWS) for n in range(_MOST_DRAWS + 1)]
    )


def _means_between(activity: Activity, edges: list[Number]) -> Array:
    spans = list(zip(activity.chances, pairwise([0, *accumulate(activity.chances.values())])))
    return np.array(
        [
            float(sum(d * max(0, min(b, high) - max(a, low)) for d, (a, b) in spans) / Fraction(high - low))
            for low, high in pairwise(edges)
        ]
    )
