"""The search for the best levelling of one plan."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from tplogic.model import Number
from tplogic.numeric import Activity, expected_cost, time_floor, timetable
from tplogic.numeric.assess import reliability
from tplogic.numeric.levelling.annealing import Annealer
from tplogic.numeric.levelling.orders import by_priority, dispatched
from tplogic.numeric.levelling.serving import Server
from tplogic.numeric.levelling.workload import Handover
from tplogic.planning.assessment import Assessment
from tplogic.planning.levelling.conflicts import Conflicts, tighter
from tplogic.planning.levelling.leveller import Leveller
from tplogic.planning.levelling.timetables import Proposal, Timetables
from tplogic.planning.plan import Plan
from tplogic.planning.precision import Known
from tplogic.planning.search.bound import Bound, LevellingJudge
from tplogic.planning.search.choices import has_solver
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import Space

_FEW_HOLDERS = 12
_MANY_TASKS = 200
_FIRST_TRY = 1.0
"""The seconds for proving a plan with few holders, before other plans have had their turn."""
_TIMETABLING = 0.2
"""The solver's share of the budget, where it is unlikely to prove a levelling the best."""
_RUNS, _FEWEST_RUNS, _DRAWS = 2_047, 255, 250_000
_SECONDS_TO_SAMPLE = 1
_SECONDS_A_TASK_SERVED = 1.2e-5


class Setting(NamedTuple):
    """What the candidates of one search share."""

    space: Space
    networks: Networks
    judge: LevellingJudge
    assess: Callable[[Plan], Assessment]
    """Assesses a plan as it is, whether or not its hand-overs suffice."""
    seed: int


def is_fixed(activities: Iterable[Activity]) -> bool:
    return all(activity.shortest == activity.longest for activity in activities)


class Candidate:
    def __init__(self, plan: Plan, bound: Bound, setting: Setting) -> None:
        space, networks, self._judge, self._assess, _ = self._setting = setting
        loads, self._budget = space.knowledge.loads, space.budget
        self._leveller = Leveller(plan, space.knowledge, networks, loads, space.kind)
        self._workload, self._network = self._leveller.workload, self._leveller.workload.network
        self._cost, self._is_fixed = expected_cost(self._network), is_fixed(self._network.activities)
        self._works = Known(reliability(self._network, fractions=True))  # type: ignore[arg-type]
        self._lower_bound: Bound | None = bound
        """A bound on all its levellings. None once no levelling is left that could change the answer."""
        self._conflicts = Conflicts(self._leveller, self._judge, self._counted, bound)
        self._orders: list[list[int]] = []
        self.has_timetable = False
        self.promise = math.inf
        """The least loss among its levellings so far, on mean durations."""
        self._raise_bound(Fraction(time_floor(self._network, 0)))
        for _, capacity, demands in self._workload.resources:
            # All the work on a resource must pass through its capacity.
            self._raise_bound(
                Fraction(sum(units * self._leveller.means[task] for task, units in demands.items()), capacity)
            )

    @property
    def bound(self) -> Bound | None:
        return (
            self._lower_bound and self._conflicts.bound and tighter(self._conflicts.bound, self._lower_bound)
        )

    def is_open(self) -> bool:
        """Whether some levelling of it could still change the answer."""
        if self._lower_bound and not (self.bound and self._wants(self._lower_bound)):
            self._lower_bound = None
        return self._lower_bound is not None

    def tighten(self, bound: Bound | None) -> None:
        """Take in a further bound. None says that no levelling keeps the windows."""
        self._lower_bound = bound and self._lower_bound and tighter(bound, self._lower_bound)

    def level_quickly(self) -> None:
        if not self._workload.resources:
            self._offer(())
            self._lower_bound = None
        elif self.is_open():
            self._serve(dispatched(self._workload))

    def try_to_settle(self) -> None:
        if len(self._workload.entries) <= _FEW_HOLDERS:
            with self._budget.part(_FIRST_TRY):
                self._branch()

    def follow(self, times: Mapping[str, tuple[int, int]], durations: Sequence[Number] | None = None) -> None:
        """Serve the tasks in the order of a timetable."""
        self.has_timetable = True
        if self._workload.resources:
            self._serve(
                by_priority(self._workload, [times[task] for task in self._workload.names]), durations
            )

    def improve(self) -> None:
        """A timetable from the solver, then a better order by annealing, then a proof by branching."""
        budget, limits = self._budget, self._leveller.limits
        if "task_limits" in self._setting.space.knowledge.changed:
            limits = None  # The solver would hold the windows to other times than the rules do.
        if not self.has_timetable and self.is_open() and budget.left and has_solver():
            is_provable = self._is_fixed and len(self._workload.names) <= _MANY_TASKS
            with budget.part(budget.left * (1 if is_provable else _TIMETABLING)):
                self._timetable(self._leveller.means, limits if self._is_fixed else None)
        # Where no levelling has kept the windows yet, the solver finds one or shows that none does.
        if limits and not self._is_fixed and self.promise == math.inf and self.is_open() and has_solver():
            with budget.part(budget.left / 2):
                self._timetable([limits[task][2] for task in self._workload.names], limits)
        if self.is_open():
            self._branch(most=1)  # That assesses the plan without hand-overs, which gives a bound.
            for loss in self._judge.losses():
                with budget.part(budget.left / (1 if len(self._judge.alphas) == 1 else 2)):
                    self._anneal(partial(loss, float(self._cost), float(self._works.value)))
            self._branch()

    def _wants(self, bound: Bound) -> bool:
        bound = tighter(bound, self._lower_bound or bound)
        return self._judge.wants(self._judge.key(bound), bound) and self._judge.improves(
            self._leveller.plan, bound
        )

    def _raise_bound(self, time: Number) -> None:
        lower_bounds = [Known(alpha * self._cost + (1 - alpha) * time) for alpha in self._judge.alphas]
        self.tighten(Bound(self._works, lower_bounds))

    def _counted(self, plan: Plan) -> Assessment:
        tasks = len(plan.tasks)
        self._budget.spent += tasks / 5_000 + (
            0 if self._is_fixed else min(_SECONDS_TO_SAMPLE, tasks**3 / 3e5)
        )
        return self._assess(plan)

    def _offer(self, handovers: Iterable[Handover]) -> None:
        plan = self._leveller.levelled(handovers)
        if not self._leveller.keeps_windows(plan):
            return
        time = time_floor(self._counted(plan).network, 0)
        self.promise = min(
            self.promise, self._judge.losses()[0](float(self._cost), float(self._works.value), 1, time)
        )
        if self._lower_bound:
            self._judge.offer(plan, self._lower_bound)

    def _serve(self, order: list[int], durations: Sequence[Number] | None = None) -> None:
        self._orders.append(order)
        self._offer(self._leveller.served(order, durations))

    def _branch(self, most: float = math.inf) -> None:
        conflicts = self._conflicts
        while most > 0 and self._budget.left and conflicts.is_exact and self.is_open():
            most -= 1
            self._budget.tick()
            self._budget.spent += len(self._workload.names) / 50_000
            if (handovers := conflicts.step(self._wants)) is not None:
                self._offer(handovers)

    def _timetable(self, durations: Sequence[Number], limits: Mapping[str, Sequence[Number]] | None) -> None:
        def take(proposal: Proposal) -> None:
            if isinstance(proposal.lower_bound, float):
                self._lower_bound = None
            elif proposal.steps:
                if durations is self._leveller.means:
                    self._raise_bound(proposal.lower_bound)
                self.follow(proposal.times, durations)

        setting, plan, places = self._setting, self._leveller.plan, self._workload.places
        program = Timetables(
            setting.space,
            {(a.name, plan.ways[a.name]): a for a in self._network.activities},
            setting.space.knowledge.loads.only([resource.name for resource in self._workload.resources]),
            self._network.start,
            0,
            lambda activity: durations[places[activity.name]],
            lambda activity: limits and limits[activity.name][1],  # type: ignore[arg-type, return-value]
        )
        if len(places) > _MANY_TASKS:
            quick = setting.networks.of(
                self._leveller.levelled(self._leveller.served(self._orders[0], durations))
            )
            program.start_from(timetable(quick, dict(zip(places, durations))))
        program.solve(take)

    def _anneal(self, loss: Callable[[float, float], float]) -> None:
        budget, leveller, seed = self._budget, self._leveller, self._setting.seed
        names = self._workload.names
        if not self.is_open() or not (seconds := budget.left):
            return
        runs = 0 if self._is_fixed else min(_RUNS, max(_FEWEST_RUNS, _DRAWS // len(names)))
        first_run = [leveller.limits[task][2] for task in names] if leveller.limits else leveller.means
        annealer = Annealer(Server(self._workload, first_run, runs, seed), loss, self._orders, seed)
        # A small plan has few orders, and its time is better spent on the proof.
        moves = len(self._workload.entries) ** 4 // 10 + 1
        pace = _SECONDS_A_TASK_SERVED * (1 + len(names) / 700)  # A large plan outgrows the processor's cache.
        try:
            for move in range(moves):
                if not (left := budget.left):
                    break
                self._budget.tick()
                budget.spent += annealer.step(max(move / moves, 1 - left / seconds)) * pace
        finally:
            self._offer(annealer.best.handovers)
