"""The best policy: its numbers, what it does, and how it compares with a fixed plan."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from html import escape
from typing import Any, Literal

from tplogic.collector import rare_collections
from tplogic.errors import InputError, LimitError, NoPlanError
from tplogic.model import Model, Number
from tplogic.numeric import Estimate, Settings
from tplogic.planning.assessment import NUMBERS, Assessment, Value
from tplogic.planning.budget import Budget, Stop
from tplogic.planning.figures import figure, plain, tidy
from tplogic.planning.policy.continuous import beside_dues
from tplogic.planning.policy.fixed_plan import FixedPlan, fixed_plan, plan_value
from tplogic.planning.policy.graph import DecisionGraph
from tplogic.planning.policy.jobs import read_work
from tplogic.planning.policy.prism import prism
from tplogic.planning.policy.problem import Problem
from tplogic.planning.policy.progress import Progress, position
from tplogic.planning.policy.refusals import refuse_question
from tplogic.planning.policy.side_by_side import side_by_side
from tplogic.planning.policy.solver import Objective, Solver
from tplogic.planning.policy.tree import DecisionTree
from tplogic.planning.search.top_k import Ranking
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import Space

_EFFORT = 40
_SECONDS_AN_EFFORT = 1.3
"""Work is counted, so that every machine stops alike. The clock is for one that is very slow or busy."""
_BRANCHES_A_SECOND = 280_000


@dataclass(frozen=True)
class PolicyQuestion:
    """What a planner hands over."""

    model: Model
    space: Space
    networks: Networks
    objective: Objective
    settings: Settings
    is_paper: bool
    best_plan: Callable[..., Ranking]
    effort: float | None
    time_limit: float | None
    progress: Callable[[str], None] | None
    again: Callable[..., "Policy"]
    """Asks the same question, given what has happened."""


def _without_needless_starts(graph: DecisionGraph, solver: Solver) -> DecisionGraph:
    """The first search starts free work at once, which saves states. A second asks if that is needed."""
    jobs = graph.problem.jobs
    if not any(
        jobs[job].is_free and jobs[job].task and not graph.necessary >> job & 1 for job in graph.started
    ):
        return graph
    try:
        with solver.budget.limited(effort=max(3, solver.budget.spent)):
            return DecisionGraph(Solver(graph.problem, solver.objective, solver.budget, is_eager=False))
    except Stop:
        return graph


class Policy:
    """The best way to decide while the work runs. Its numbers are exact, and count from `now`.

    `Planner.policy` makes them.

    >>> policy = tplogic.Planner(tplogic.load("examples/spare-part.yaml")).policy()
    >>> policy.start, policy.probability > policy.plan.probability
    (('order locally',), True)
    """

    method: Literal["exact"] = "exact"

    def __init__(self, question: PolicyQuestion, progress: Progress) -> None:
        self._question, self._progress, space = question, progress, question.space
        refuse_question(space, question.is_paper, question.settings.method)
        self.reward, self.legend = question.objective.reward, space.knowledge.legend
        if self.reward is not None and self.reward < 0:
            raise InputError("The reward is what a success is worth, so it must not be negative.")
        effort, seconds = question.effort, question.time_limit
        if seconds is None:
            effort = _EFFORT if effort is None else effort
            seconds = _SECONDS_AN_EFFORT * max(effort, _EFFORT)
        budget = Budget(seconds, question.progress, gives_partial=False, pace=_BRANCHES_A_SECOND)
        try:
            with rare_collections(), budget.limited(effort=effort):
                work = beside_dues(read_work(space, question.networks, progress.tasks, budget))
                self._problem = Problem(position(work, progress, self.legend.name))
                solver = Solver(self._problem, question.objective, budget)
                self._graph = graph = _without_needless_starts(DecisionGraph(solver), solver)
        except Stop as stop:
            raise LimitError(
                f"The search for a policy reached {stop.at}. Its states multiply with the tasks that can run "
                "side by side, and with their outcomes. Try a coarser --resolution, `exclusive` groups for "
                "alternatives, or a nearer --goal."
            ) from None
        self._seconds_left = None if question.time_limit is None else budget.seconds_left
        if not graph.probability and not graph.giving_up:
            raise NoPlanError(
                "No policy can succeed from here."
                if self.is_under_way
                else "No policy can succeed. `tplogic why` tells what stands in the way."
            )
        self.now = self._problem.now
        self.is_on_grid = any(job.step for job in work.jobs)
        """Whether it holds continuous estimates, which it and a fixed plan approximate in their own ways."""
        self.states = len(solver.best)
        """How many states were searched."""

    @property
    def is_under_way(self) -> bool:
        return self._progress.now is not None

    @property
    def probability(self) -> Value:
        chance = self._graph.probability
        return float(chance) if chance < 1 == self._number(chance) else self._number(chance)

    @property
    def cost(self) -> Value:
        """Of the tasks that are still to start."""
        return self._number(self._graph.cost)

    @property
    def time(self) -> Value:
        """Until it succeeds or stops."""
        return self._number(self._graph.time)

    @property
    def utility(self) -> Value:
        return self._number(self._utility)

    @property
    def value(self) -> Value | None:
        """The utility, plus the reward times the chance of failing. None without a reward."""
        if self.reward is None:
            return None
        return self._number(self._utility + self.reward * (1 - self._graph.probability))

    @property
    def start(self) -> tuple[str, ...]:
        """The tasks to start first, at `start_time`. Milestones pass by themselves, and are not listed."""
        return self._first[0]

    @property
    def start_time(self) -> Number | None:
        """With nothing to start, this is when a running task can next end, or None if the policy stops."""
        return self._first[1]

    @cached_property
    def chances(self) -> dict[str, Value]:
        """The chance of being started, for each task that has not been, other than a milestone."""
        started: dict[str | None, Number] = defaultdict(int)
        for job, chance in self._graph.started.items():
            started[self._problem.jobs[job].task] += chance
        skipped = {
            *self._progress.tasks,
            *self._problem.tasks(self._problem.milestones),
            *self.legend.helpers,
        }
        tasks = (task for (task,) in self._question.space.knowledge.ask("task", ...) if task not in skipped)
        return {task: self._number(started.get(task, 0)) for task in tasks}

    @cached_property
    def side_by_side(self) -> list[tuple[str, ...]]:
        """Pairs of alternatives that it may run at the same time."""
        return side_by_side(self._graph)

    @property
    def plan(self) -> Assessment | None:
        """The best fixed plan by the same criterion, if there is one and the work has not begun."""
        return self._fixed.best

    @property
    def plan_status(self) -> Literal["optimal", "best-found"]:
        """The search for that plan has a limit of a few seconds."""
        return "optimal" if self._fixed.is_proved else "best-found"

    @property
    def why_no_plan(self) -> str:
        """Why none was looked for, if so. It serves the wording, and is not part of the stable API."""
        return self._fixed.refusal

    def at(
        self,
        now: object,
        started: Mapping[str, object] | None = None,
        ended: Mapping[str, object] | None = None,
        failed: str | Iterable[str] = (),
    ) -> "Policy":
        """What to do at the time `now`, given all that has happened. See `Planner.policy`.

        >>> policy = tplogic.Planner(tplogic.load("examples/spare-part.yaml")).policy()
        >>> policy.at(2, failed="order locally").start
        ('fly one in',)
        """
        return self._question.again(now=now, started=started, ended=ended, failed=failed)

    def tree(self, lines: int | None = None) -> DecisionTree:
        """The likeliest decisions. It serves the pictures, and is not part of the stable API."""
        if lines is not None and lines < 1:
            raise InputError(f"Ask for at least 1 line, not {lines}.")
        return DecisionTree(self._graph, self.legend.name, self._question.model, lines)

    def describe(self, lines: int | None = None) -> str:
        """The decisions as an indented tree: the likeliest so many `lines`, or by default up to 30."""
        tree = self.tree(lines)
        rows = ("  " * depth + text for depth, text in tree.rows())
        return "\n".join([*tree.routine(), *rows, *tree.remarks()])

    def estimates(self) -> dict[str, tuple[Estimate, Estimate | None]]:
        """Each number by name, with that of the fixed plan."""
        plan = self.plan
        found: dict[str, tuple[Estimate, Estimate | None]] = {
            name: (Estimate(getattr(self, name)), plan.estimate(name) if plan else None)
            for name in NUMBERS[:4]
        }
        if self.reward is not None and self.value is not None:
            errors = plan.errors if plan else {}
            error = errors.get("utility", 0) + float(self.reward) * errors.get("probability", 0)
            fixed = Estimate(tidy(plan_value(plan, self.reward)), error or None) if plan else None
            found["value"] = Estimate(self.value), fixed
        return found

    def to_json(self, graph: bool = False) -> dict[str, Any]:
        """With `graph`, every decision that it can come to."""
        estimates, settings = self.estimates(), self._question.settings
        found: dict[str, Any] = {name: getattr(self, name) for name in estimates}
        found |= {"method": self.method, "start": list(self.start)}
        found["start_time"] = None if self.start_time is None else plain(self.start_time, settings)
        found |= {"chances": self.chances, "side_by_side": list(map(list, self.side_by_side))}
        if not self.is_under_way:
            found |= {"plan": self.plan and self.plan.to_json(), "plan_status": self.plan_status}
            if fixed := estimates.get("value", (None, None))[1]:
                found["plan"]["value"] = fixed.value
        if graph:
            found["graph"] = self._graph.to_json(partial(plain, settings=settings))
        return found

    def to_prism(self) -> str:
        """The problem in the PRISM language, for a model checker to confirm the numbers."""
        if self._problem.refunds or self._question.space.knowledge.has_periods:
            raise InputError(
                "The PRISM export cannot take periods, several windows or optional goals. Leave it out."
            )
        return prism(self._problem, self._question.objective)

    def __getstate__(self) -> dict[str, Any]:
        """The rules stay in their own process, so what is read from them is read now."""
        gone: Any = None
        question = replace(self._question, space=gone, networks=gone, progress=None)
        # With the last decisions first, pickle does not recurse along a chain of them.
        read = {"_last_first": self._graph.nodes[::-1], "chances": self.chances, "_fixed": self._fixed}
        return read | vars(self) | {"_question": question}

    def __repr__(self) -> str:
        names = ("probability", "cost", "time")
        shown = (f"{name} {figure(Estimate(getattr(self, name)), name == 'probability')}" for name in names)
        return f"<policy: {', '.join(shown)}>"

    def _repr_html_(self) -> str:
        return f"<p>{escape(repr(self)[1:-1])}</p><pre>{escape(self.describe())}</pre>"

    @cached_property
    def _fixed(self) -> FixedPlan:
        if self.is_under_way:
            return FixedPlan(None, True)
        return fixed_plan(self._question.best_plan, self.reward, self._seconds_left)

    @cached_property
    def _first(self) -> tuple[tuple[str, ...], Number | None]:
        node, ticks, problem = self._graph.nodes[0], 0, self._problem
        while node.edges and not problem.tasks(node.starts):
            ticks += node.span
            if any(problem.tasks(edge.ended) for edge in node.edges):
                return (), problem.time(ticks)
            node = node.edges[0].node
        return problem.tasks(node.starts), problem.time(ticks) if node.edges else None

    @property
    def _utility(self) -> Number:
        objective = self._question.objective
        return objective.cost * self._graph.cost + objective.time * self._graph.time

    def _number(self, number: Number) -> Value:
        return Fraction(number) if self._question.settings.fractions else tidy(float(number))
