"""The deterministic RCPSP, with the choice of ways, as a constraint program for OR-Tools.

Sufficient hand-overs keep the capacities on any durations. So the program's optimum on mean durations is a
lower bound on the utility of every levelled plan (Jensen), and with fixed durations hand-overs can reach it.
Times are rounded down, and restrictions may be left out, so the lower bound is never too high.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from tplogic.model import Number
from tplogic.numeric import Activity
from tplogic.numeric.ticks import common_unit
from tplogic.numeric.timetable import Times, may_end_last
from tplogic.planning.levelling.leveller import start_helper
from tplogic.planning.plan import Step
from tplogic.planning.search.choices import Alternatives, Choices
from tplogic.planning.search.utility_bound import step_costs
from tplogic.planning.space.loads import Loads
from tplogic.planning.space.plan_space import Space

_MOST_TICKS = 2**16
"""On a finer grid the solver creeps a tick at a time, in work that it does not count."""
_MOST_UNITS = 2**24
_MOST_VALUE = 2**50


class Proposal(NamedTuple):
    lower_bound: Number | float
    """A lower bound on the utility of every plan that is not excluded. It is inf when none has a timetable.
    """
    steps: list[Step]
    """Empty if no timetable was found."""
    times: dict[str, tuple[int, int]]
    is_optimal: bool


class Timetables:
    def __init__(
        self,
        space: Space,
        activities: Mapping[Step, Activity],
        loads: Loads,
        start: Number,
        alpha: Number,
        duration: Callable[[Activity], Number],
        due: Callable[[Activity], Number | float | None],
    ) -> None:
        """`activities` holds every step that some plan takes."""
        tasks = tuple(dict.fromkeys(task for task, _ in activities))
        self._is_one_plan = len(tasks) == len(activities)
        # The rules have accepted that one plan, so it stands whatever they make of goals and restrictions.
        space = replace(space, goals=tasks) if self._is_one_plan else space
        self._choices = choices = Choices(space, activities, restricted=not self._is_one_plan)
        self._model, self._start, self._alpha = choices.model, start, alpha
        durations = {step: duration(activity) for step, activity in activities.items()}
        delays = [delay for activity in activities.values() for _, delay in activity.after]
        releases = [activity.release - start for activity in activities.values()]
        longest = max(releases) + sum(durations.values()) + sum(delay for delay in delays if delay > 0)
        self._unit = max(
            common_unit([*durations.values(), *delays, *releases]), Fraction(longest, _MOST_TICKS)
        )
        self._horizon = self._ticks(longest)
        self._durations = {step: self._ticks(duration) for step, duration in durations.items()}
        self._starts = {job.name: self._model.new_int_var(0, self._horizon, "") for job in choices.jobs}
        self._intervals = {job.name: self._interval(job) for job in choices.jobs}
        self._ends = {name: interval.end_expr() for name, interval in self._intervals.items()}
        self._finish = self._model.new_int_var(0, self._horizon, "")
        for job in choices.jobs:
            self._keep_precedence(job)
            self._keep_dues(job, due)
        for resource, capacity in loads.scarce.items():
            self._keep_capacity(capacity, loads.demands[resource])
        self._minimise_utility(step_costs(space, activities))

    def _ticks(self, time: Any) -> int:
        return int(max(-2 * _MOST_TICKS, min(2 * _MOST_TICKS, time // self._unit)))

    def _by_mode(self, job: Alternatives, value: Callable[[Step], int]) -> Any:
        """A number, or a variable where the job's modes differ in it."""
        values = {step: value(step) for step in job.modes or job.steps}
        if len(set(values.values())) == 1:
            return max(values.values())
        varying = self._model.new_int_var(min(values.values()), max(values.values()), "")
        chosen = sum(n * self._choices.takes[step] for step, n in values.items())
        self._when(self._choices.holds[job.name], varying == chosen)
        return varying

    def _when(self, literal: Any, constraint: Any) -> None:
        self._model.add(constraint).only_enforce_if(literal)

    def _interval(self, job: Alternatives) -> Any:
        start, size = (
            self._starts[job.name],
            self._by_mode(job, self._durations.__getitem__),
        )
        end = start + size if isinstance(size, int) else self._model.new_int_var(0, self._horizon, "")
        return self._model.new_optional_interval_var(start, size, end, self._choices.holds[job.name], "")

    def _keep_precedence(self, job: Alternatives) -> None:
        choices, own, is_held = self._choices, self._intervals[job.name], self._choices.holds[job.name]
        is_tied = partial(start_helper, legend=choices.space.knowledge.legend)
        choices.keep_precedence(
            job, lambda _: own.start_expr(), self._ends, self._start, self._ticks, is_tied
        )
        delays = (dict(choices.activities[step].after)[job.name] for step in choices.needers[job.name])
        if not self._is_one_plan or may_end_last(delays):
            self._when(is_held, self._finish >= own.end_expr())

    def _keep_dues(self, job: Alternatives, due: Callable[[Activity], Number | float | None]) -> None:
        for step in (*job.modes, *job.steps):
            if (time := due(self._choices.activities[step])) not in (None, math.inf):
                latest = self._ticks(time - self._start)
                self._when(self._choices.takes[step], self._intervals[job.name].end_expr() <= latest)

    def _keep_capacity(self, capacity: Number, demands: Mapping[str, Number]) -> None:
        unit = max(common_unit(demands.values()), Fraction(capacity, _MOST_UNITS))
        whole = defaultdict(int, {task: min(units, 2 * capacity) // unit for task, units in demands.items()})
        jobs = [job for job in self._choices.jobs if any(whole[step[0]] for step in job.modes or job.steps)]
        needs = [self._by_mode(job, lambda step: whole[step[0]]) for job in jobs]
        self._model.add_cumulative([self._intervals[job.name] for job in jobs], needs, capacity // unit)
        # It is implied, but the solver would be slow to see that all the work must pass through the capacity.
        work = (
            whole[step[0]] * ticks * self._choices.takes[step]
            for step, ticks in self._durations.items()
            if whole[step[0]]
        )
        self._model.add(sum(work) <= capacity // unit * self._finish)

    def _minimise_utility(self, costs: dict[Step, Number]) -> None:
        weights = {step: self._alpha * cost for step, cost in costs.items()}
        per_tick = (1 - self._alpha) * self._unit
        # A cost that every plan pays would only take digits from those that differ.
        self._paid = sum(weights.values()) if self._is_one_plan else 0
        weights = {} if self._is_one_plan else weights
        most = sum(weights.values()) + per_tick * self._horizon
        self._value_unit = max(common_unit([per_tick, *weights.values()]), Fraction(most, _MOST_VALUE))
        paid = sum(weight // self._value_unit * self._choices.takes[step] for step, weight in weights.items())
        self._model.minimize(paid + per_tick // self._value_unit * self._finish)

    def start_from(self, times: Times) -> None:
        """A timetable of the one plan, which the solver need only improve."""
        for task, start in self._starts.items():
            self._model.add_hint(start, self._ticks(times[task][0] - self._start))
        self._model.add_hint(self._finish, self._ticks(max(end for _, end in times.values()) - self._start))

    def solve(self, take: Callable[[Proposal], None]) -> None:
        """`take` gets the best timetable so far, also on an interruption. Its plan is then excluded."""
        choices, budget = self._choices, self._choices.space.budget
        # About how long the solver takes over a unit of its counted work, as measured on 30 to 1,000 jobs.
        pace = 1.5 * max(1, len(choices.jobs) / 30) ** 0.8
        limit: dict[str, Any]
        if budget.by_clock:
            limit = {"max_time_in_seconds": budget.left, "num_workers": 0, "extra_subsolvers": ["no_lp"]}
        else:
            # The clock is only a guard here, for the rare program whose work is counted far too low.
            limit = {
                "max_deterministic_time": budget.left / pace,
                "max_time_in_seconds": max(0, min(5 + 3 * budget.left, budget.seconds_left)),
            }
        try:
            choices.solved(**limit, linearization_level=0)
        finally:
            solver, status = choices.solver, choices.status
            budget.spent += 0.05 + solver.deterministic_time * pace
            steps = choices.taken(solver) if status in ("OPTIMAL", "FEASIBLE") else []
            lower_bound = (
                self._paid + max(0, math.floor(solver.best_objective_bound + 1e-6)) * self._value_unit
                if steps
                else 0
            )
            times = {
                task: (solver.value(own.start_expr()), solver.value(own.end_expr()))
                for job in (choices.jobs if steps else ())
                for own in [self._intervals[job.name]]
                for task in (job.name, *(mode for mode, _ in job.modes))
            }
            if not choices.forbid_cycles(steps):
                choices.exclude(steps)
            take(
                Proposal(
                    math.inf if status == "INFEASIBLE" else lower_bound, steps, times, status == "OPTIMAL"
                )
            )
