"""The choices of a graph as an integer program, for OR-Tools to propose plans from.

It holds every plan of the graph, and perhaps more. So each proposal is put to the rules.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cached_property, partial
from graphlib import CycleError, TopologicalSorter
from importlib.util import find_spec
from itertools import pairwise
from typing import Any, NamedTuple

from tplogic.model import Number
from tplogic.numeric import Activity
from tplogic.planning.plan import Step, Way
from tplogic.planning.space.plan_space import Space
from tplogic.planning.space.task_graph import needed_by

EXTRA = 'In the source folder, run: pip install ".[solver]"'


def has_solver() -> bool:
    return find_spec("ortools") is not None


class Alternatives(NamedTuple):
    """A task, or a milestone together with its modes: alternatives that differ only in how they turn out."""

    name: str
    modes: list[Step]
    """Empty for a plain task."""
    steps: list[Step]


class Choices:
    def __init__(self, space: Space, activities: Mapping[Step, Activity], restricted: bool = True) -> None:
        """`activities` holds every step that some plan takes."""
        from ortools.sat.python import cp_model

        self.space, self.activities, self._cp = space, activities, cp_model
        self.model: Any = cp_model.CpModel()
        self.steps: dict[str, list[Step]] = defaultdict(list)
        self.needers: dict[str, list[Step]] = defaultdict(list)
        for step in activities:
            self.steps[step[0]].append(step)
            for before in step[1]:
                self.needers[before].append(step)
        self.goals = set(space.roots)
        self.is_series = len(self.goals) == 1 and all(len(way) < 2 for _, way in activities)
        self.takes = {step: self.model.new_bool_var("") for step in activities}
        self.holds = {task: self._holds(steps) for task, steps in self.steps.items()}
        for task, held in self.holds.items():
            needers = [self.takes[step] for step in self.needers[task]]
            self.model.add_bool_or([held] if task in self.goals else [~held, *needers])
            for needer in needers:
                self.model.add_implication(needer, held)
            if self.is_series and task not in self.goals:
                # A path passes a task once, which makes the linear relaxation a flow.
                self.model.add_exactly_one([~held, *needers])
        for task, steps in self.steps.items() if space.is_tangled else ():
            if len(steps) > 1:
                self._join_ways(task, steps)
        # Longer cycles are too many, so each is ruled out only once it has been proposed.
        for task, before in self._links if space.knowledge.has_cycles else ():
            if task <= before and (before, task) in self._links:
                self._forbid(sorted({task, before}))
        if restricted:
            self._restrict()
        self.jobs = self._jobs()

    def _holds(self, steps: list[Step]) -> Any:
        if len(steps) == 1:
            return self.takes[steps[0]]
        held = self.model.new_bool_var("")
        self.model.add_exactly_one([~held, *(self.takes[step] for step in steps)])
        return held

    def _join_ways(self, task: str, steps: list[Step]) -> None:
        """Ways that lead to the same choice need it between them, which the linear relaxation would miss."""
        leading: dict[str, dict[Step, int]] = defaultdict(dict)
        for step in steps:
            for before in step[1]:
                for other in self.steps[before][0][1] if len(self.steps[before]) == 1 else ():
                    leading[other][step] = 1
        for other, alike in leading.items():
            if len(alike) > 1:
                self.model.add(self.total(alike) <= self.holds[other])

    def _restrict(self) -> None:
        ask, holds = self.space.knowledge.ask, self.holds
        self.wanted = set(self.space.wanted)
        self.rivals = [(a, b) for a, b in ask("rival_tasks", ..., ...) if a in holds and b in holds]
        self.model.add_bool_and([holds[task] for task in holds if task in self.wanted])
        for one, other in self.rivals:
            self.model.add_bool_or([~holds[one], ~holds[other]])
        self.charges: dict[str, dict[int, Number]] = defaultdict(dict)
        for number, _, most in ask("numbered_limit", ..., ..., ...):
            amounts = {
                task: amount for task, amount in ask("limit_amount", ..., number, ...) if task in holds
            }
            scale = min(
                math.lcm(*(n.denominator for n in (most, *amounts.values()))),
                2**40 / max(1, abs(most), *amounts.values()),
            )
            self.model.add(
                sum(math.floor(n * scale) * holds[t] for t, n in amounts.items()) <= math.ceil(most * scale)
            )
            for task, amount in amounts.items():
                self.charges[task][number] = amount

    def _jobs(self) -> list[Alternatives]:
        jobs = {
            task: Alternatives(task, self._modes(task, steps), steps) for task, steps in self.steps.items()
        }
        inside = {mode[0] for job in jobs.values() for mode in job.modes}
        return [job for job in jobs.values() if job.name not in inside]

    def _modes(self, task: str, steps: list[Step]) -> list[Step]:
        if len(steps) < 2 or any(len(way) != 1 or len(self.steps[way[0]]) != 1 for _, way in steps):
            return []
        modes = [self.steps[way[0]][0] for _, way in steps]
        first, joins = self.activities[modes[0]], [self.activities[step] for step in steps]
        are_modes = all(
            (mode.after, mode.release) == (first.after, first.release)
            and len(self.needers[mode.name]) == 1
            and mode.name not in self.goals
            and (join.longest, join.after[0][1]) == (0, 0)
            and join.release <= mode.release
            for mode, join in zip(map(self.activities.__getitem__, modes), joins)
        )
        return modes if are_modes else []

    def ends(
        self, duration: Callable[[Step], Number | float], start: Number, scale: Number | float
    ) -> dict[str, Any]:
        """For each job, a variable no less than its end, in 1/`scale` from `start`, rounded down."""

        def ticks(time: Number | float) -> int:
            return max(-(2**50), math.floor(time * scale))

        every = self.activities
        waits = sum(ticks(delay) for a in every.values() for _, delay in a.after if delay > 0)
        horizon = (
            max(ticks(a.release - start) for a in every.values())
            + waits
            + sum(ticks(duration(s)) for s in every)
        )
        ends = {job.name: self.model.new_int_var(0, horizon, "") for job in self.jobs}
        for job in self.jobs:
            # As one sum, a job's modes give the linear relaxation far more to go on than one by one.
            by_mode = sum(ticks(duration(mode)) * self.takes[mode] for mode in job.modes)
            starts = {
                step: ends[job.name] - (by_mode if job.modes else ticks(duration(step)))
                for step in job.modes[:1] or job.steps
            }
            self.keep_precedence(job, starts.__getitem__, ends, start, ticks)
        return ends

    def keep_precedence(
        self,
        job: Alternatives,
        start_by: Callable[[Step], Any],
        ends: Mapping[str, Any],
        origin: Number,
        ticks: Callable[[Number], int],
        cannot_wait: Callable[[Activity], object] = lambda _: False,
    ) -> None:
        """The job starts after its release and the ends of its way, in ticks from `origin`.

        One that `cannot_wait`, and has no release, starts just when its way ends.
        """
        for step in job.modes[:1] or job.steps:
            activity, start = self.activities[step], start_by(step)
            is_taken = self.holds[job.name] if job.modes else self.takes[step]
            release = ticks(activity.release - origin)
            self.model.add(start >= release).only_enforce_if(is_taken)
            is_tied = not release and cannot_wait(activity)
            for before, delay in activity.after:
                ready = ends[before] + ticks(delay)
                self.model.add(start == ready if is_tied else start >= ready).only_enforce_if(is_taken)

    def total(self, weights: Mapping[Step, int]) -> Any:
        return self._cp.LinearExpr.weighted_sum(
            [self.takes[step] for step in weights], list(weights.values())
        )

    @cached_property
    def _links(self) -> dict[tuple[str, str], list[Step]]:
        """For two tasks of a cycle that each have several ways: the steps of the first that need the second.

        They may need it through tasks that have no choice.
        """
        lowest, steps = self.space.knowledge.cycles.lowest, self.steps
        links: dict[tuple[str, str], list[Step]] = defaultdict(list)

        def only_way(cycle: int, task: str) -> list[Way]:
            return [steps[task][0][1]] if lowest.get(task) == cycle and len(steps[task]) == 1 else []

        for task in (task for task in steps if task in lowest and len(steps[task]) > 1):
            for step in steps[task]:
                for before in needed_by(step[1], partial(only_way, lowest[task])):
                    if lowest.get(before) == lowest[task] and len(steps[before]) > 1:
                        links[task, before].append(step)
        return dict(links)

    def _forbid(self, cycle: list[str]) -> None:
        """A plan has fewer of a cycle's links than of its tasks, by whichever ways (subtour elimination)."""
        steps = {step: 1 for link in pairwise([*cycle, cycle[0]]) for step in self._links[link]}
        for spared in cycle:
            self.model.add(self.total(steps) <= sum(self.holds[task] for task in cycle if task != spared))

    def forbid_cycles(self, steps: list[Step]) -> bool:
        """Rule out each cycle that these steps make. False if they make none."""
        taken, arcs, found = set(steps), defaultdict(list), False
        for (task, before), alike in self._links.items() if self.space.knowledge.has_cycles else ():
            if not taken.isdisjoint(alike):
                arcs[task].append(before)
        while True:
            try:
                TopologicalSorter(arcs).prepare()
            except CycleError as error:
                cycle, found = error.args[1][:0:-1], True
            else:
                return found
            self._forbid(cycle)
            arcs[cycle[0]].remove(cycle[1])

    def exclude(self, steps: Iterable[Step]) -> None:
        self.model.add_bool_or([~self.takes[step] for step in steps])

    def solved(self, **parameters: Any) -> tuple[Any, str]:
        """The solver after its search, and its status. This thread keeps the time limit meanwhile.

        Both stay as `solver` and `status`, for a caller whose search is cut short.
        """
        solver = self.solver = self._cp.CpSolver()
        for name, value in {"num_workers": 1, "catch_sigint_signal": False, **parameters}.items():
            if isinstance(value, list):
                getattr(solver.parameters, name).extend(value)
            else:
                setattr(solver.parameters, name, value)
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(solver.solve, self.model)
            try:
                while not wait([running], 0.1).done:
                    self.space.budget.tick()
            finally:
                while not running.done():
                    solver.stop_search()
                    wait([running], 0.01)
                self.status: str = solver.status_name(running.result())
        return solver, self.status

    def taken(self, solver: Any) -> list[Step]:
        return [step for step, is_taken in self.takes.items() if solver.value(is_taken)]
