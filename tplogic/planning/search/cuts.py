"""A floor on the utility from cuts: each plan's critical chain gives a linear floor under the time of the
others.

A job's modes share one draw, its quantile. A chain that is picked from the draws is then still a chain when
the modes change, so its expected length is a floor (`numeric/chains.py`). Where another plan lacks a step of
the chain, the runs that passed that step are only credited with the least finish of any plan.

It assumes that a plan is a path of the step graph. What tasks share is averaged out (`Activity.on_average`).
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from tplogic.model import Number
from tplogic.numeric import Activity
from tplogic.numeric.chains import Job, chain_frequencies
from tplogic.numeric.ticks import Array
from tplogic.planning.search.choices import Alternatives, Choices
from tplogic.planning.search.utility_bound import step_costs
from tplogic.planning.space.plan_space import Space
from tplogic.planning.space.steps import Step

_MOST_DRAWS = 5
_MOST_SOLVES = 1_000
_WORK = 100.0
"""In the solver's own units of counted work, each about a second."""
_TIME_STEPS = 2**22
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
        """No finish is under the one, and no chain longer than the other."""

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
            Job(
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


class CutSearch:
    """Plans in the order of a floor on their utility, which rises as cuts are added."""

    def __init__(
        self, space: Space, activities: Mapping[Step, Activity], start: Number, alpha: Number, needs_one: bool
    ) -> None:
        """With `needs_one`, a plan may be passed over if another is as good in every way."""
        self._choices = choices = Choices(space, activities)
        self._cuts, self._alpha = Cuts(choices.jobs, activities, choices.goals, start), alpha
        model, self._scale = choices.model, _TIME_STEPS / max(self._cuts.most, 1e-9)
        self._time = model.new_int_var(0, 2 * _TIME_STEPS, "")
        for name, end in choices.ends(
            lambda step: activities[step].on_average.mean, start, Fraction(self._scale)
        ).items():
            model.add(self._time >= end).only_enforce_if(choices.holds[name])
        # A cost that every plan pays would only take digits from those that differ.
        costs = step_costs(space, activities)
        self._shared = {task: min(costs[step] for step in choices.steps[task]) for task in choices.goals}
        self._costs = {step: cost - self._shared.get(step[0], 0) for step, cost in costs.items()}
        per_step = (1 - alpha) / Fraction(self._scale)
        self._unit = max(per_step / 2**10, alpha * sum(self._costs.values()) / Fraction(2**50))
        paid = sum(
            math.floor(alpha * cost / self._unit) * choices.takes[step] for step, cost in self._costs.items()
        )
        model.minimize(paid + math.floor(per_step / self._unit) * self._time)
        self._keep_windows(start)
        if needs_one:
            self._drop_beaten_modes()

    def proposals(self) -> Iterator[tuple[Number | float, list[Step] | None]]:
        """A floor under every plan not yet proposed, and perhaps a plan. When none is left, the floor is inf.

        It gives up, and just ends, past a limit of counted work.
        """
        choices, floors, best = self._choices, set[tuple[Step, ...]](), math.inf
        work_left = _WORK
        for _ in range(_MOST_SOLVES):
            solver, status = choices.solved(linearization_level=2, max_deterministic_time=max(0, work_left))
            work_left -= solver.deterministic_time
            if status == "INFEASIBLE":
                yield math.inf, None
            if status != "OPTIMAL":
                return
            steps = choices.taken(solver)
            floor = self._alpha * sum(self._shared.values()) + round(solver.objective_value) * self._unit
            yield floor, None
            if tuple(steps) not in floors:
                floors.add(tuple(steps))
                cut = self._add_cut(steps)
                own = float(self._alpha * sum(map(self._costs.__getitem__, steps))) + (
                    1 - self._alpha
                ) * cut.at(steps)
                if own >= best:
                    continue
                best = own
            choices.exclude(steps)
            yield floor, steps

    def _add_cut(self, steps: list[Step]) -> Cut:
        cut, takes = self._cuts.cut(steps), self._choices.takes
        total = sum(math.floor(weight * self._scale) * takes[step] for step, weight in cut.weights.items())
        self._choices.model.add(self._time >= math.floor(cut.constant * self._scale) + total)
        return cut

    def _keep_windows(self, start: Number) -> None:
        """The windows, on the durations that decide the kind of plan, so that few proposals fail."""
        choices, space = self._choices, self._choices.space
        if space.kind == "feasible" or all(a.due is None for a in choices.activities.values()):
            return
        if space.knowledge.changed & {"task_limits", "may_take"}:
            return
        extreme, scale = "shortest" if space.kind == "admissible" else "longest", Fraction(self._scale)
        ends = choices.ends(lambda step: getattr(choices.activities[step], extreme), start, scale)
        for job in choices.jobs:
            for step in (*job.modes, *job.steps):
                if (due := choices.activities[step].due) is not None and due - start < self._cuts.most + 1:
                    choices.model.add(
                        ends[job.name] <= max(-1, math.floor((due - start) * scale))
                    ).only_enforce_if(choices.takes[step])

    def _drop_beaten_modes(self) -> None:
        """A mode can give way to one that is no dearer, slower, less reliable or more restricted."""
        choices = self._choices
        tied = choices.wanted | {task for pair in choices.rivals for task in pair}
        for job in choices.jobs:
            kept = [choices.activities[step] for step in job.modes if step[0] not in tied]
            for mode in list(kept) if job.name not in choices.space.choose else ():
                if any(other is not mode and self._beats(other, mode) for other in kept):
                    kept.remove(mode)
                    choices.model.add_bool_or([~choices.holds[mode.name]])

    def _beats(self, one: Activity, other: Activity) -> bool:
        mine, theirs = (self._choices.charges[activity.name] for activity in (one, other))

        def ended(activity: Activity, time: Number) -> Any:
            return sum(chance for duration, chance in activity.chances.items() if duration <= time)

        return (
            one.expected_cost <= other.expected_cost
            and one.reliability >= other.reliability
            and one.due == other.due
            and not any(
                {one.name, other.name} & named
                for named in self._choices.space.knowledge.register.tasks.values()
            )
            and all(mine.get(limit, 0) <= theirs.get(limit, 0) for limit in (*mine, *theirs))
            and all(ended(one, time) >= ended(other, time) for time in other.chances)
        )
