"""The plans that a question is about."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypedDict, get_args

from tplogic.errors import InputError
from tplogic.logic.engine.workspace import Workspace
from tplogic.logic.programs.query import answers
from tplogic.logic.syntax.parser import parse_goal
from tplogic.logic.values import Compound
from tplogic.model import Model
from tplogic.planning.budget import Budget
from tplogic.planning.plan import Plan, Step, Way
from tplogic.planning.space.filter_checks import refuse_timed_filters
from tplogic.planning.space.knowledge import Knowledge
from tplogic.planning.space.steps import StepGraph, hashable
from tplogic.planning.space.task_graph import TaskGraph

Kind = Literal["feasible", "admissible", "safe"]
Names = str | Iterable[str]

KINDS: tuple[Kind, ...] = get_args(Kind)

_FEW_FORKS = 8
_WIDE = 20
_TRIED_NODES = 3_000


class Filters(TypedDict, total=False):
    """The keywords that narrow a question."""

    kind: Kind
    using: Names
    without: Names
    choose: Mapping[str, Names]
    where: str | None


def as_names(names: Any) -> list[str]:
    """One name or several. A term, as a query gives it, stands for its text."""
    return [str(name) for name in ([names] if isinstance(names, str | Compound) else names)]


@dataclass(frozen=True)
class Space:
    knowledge: Knowledge
    budget: Budget
    goals: tuple[str, ...]
    kind: Kind = "admissible"
    using: tuple[str, ...] = ()
    without: tuple[str, ...] = ()
    choose: Mapping[str, Way] = field(default_factory=dict)
    where: str | None = None

    @classmethod
    def asked(
        cls,
        knowledge: Knowledge,
        model: Model,
        budget: Budget,
        goal: Names | None,
        filters: Filters,
    ) -> "Space":
        def tasks(names: Names) -> tuple[str, ...]:
            return tuple(dict.fromkeys(n if n in knowledge.ranks else model.find(n) for n in as_names(names)))

        for key in filters.keys() - Filters.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument {key!r}")
        kind, where = filters.get("kind", "admissible"), filters.get("where")
        if kind not in KINDS:
            raise InputError(f'The kind is feasible, admissible or safe, not "{kind}".')
        condition = None if where is None else parse_goal(where, "--where", knowledge.program.setup.operators)
        if condition and "Plan" not in condition.names:
            raise InputError('A --where goal speaks of the variable Plan, as in "uses(Plan, drill)".')
        if knowledge.loads.scarce:
            refuse_timed_filters(knowledge, where)
        choose = {tasks(task)[0]: tasks(way) for task, way in filters.get("choose", {}).items()}
        for task, way in choose.items():
            ways = [",".join(known) or "nothing" for known in knowledge.ways[task]]
            choose[task] = next((known for known in knowledge.ways[task] if set(known) == set(way)), way)
            if choose[task] not in knowledge.ways[task]:
                raise InputError(
                    f'"{",".join(way)}" is not a way of "{task}". Its ways: {" or ".join(ways[:20])}.'
                )
        goals = tasks(goal or [name for (name,) in knowledge.ask("goal", ...)])
        return cls(
            knowledge,
            budget,
            goals,
            kind,
            tasks(filters.get("using", ())),
            tasks(filters.get("without", ())),
            choose,
            where,
        )

    @property
    def is_graph(self) -> bool:
        """Whether every path of `graph` is one of its plans, and there are no others."""
        return not self.is_filtered and not self.is_redefined

    @cached_property
    def _rejecting(self) -> list[tuple[str, ...]]:
        """The relations that must be asked of each whole plan, with the arguments that come before it."""
        knowledge = self.knowledge
        costly = knowledge.has_periods or any(risk.expected_cost for risk in knowledge.register.tasks)
        asked = {
            ("ruled_out_by_runs", self.kind): knowledge.has_periods
            and self.kind != "feasible"
            and not self.is_redefined,
            ("rejected_plan",): bool(knowledge.rule("rejected_plan").clauses()),
            ("overspent_on_risks",): costly and any(knowledge.ask("amount_limit", "expected_cost", ...)),
        }
        return [goal for goal, is_asked in asked.items() if is_asked]

    @property
    def is_filtered(self) -> bool:
        return self.where is not None or bool(self._rejecting)

    @property
    def is_redefined(self) -> bool:
        return bool(self.knowledge.changes("closure"))

    @property
    def is_narrowed(self) -> bool:
        return bool(self.using or self.without or self.choose or self.where)

    @cached_property
    def graph(self) -> StepGraph:
        return StepGraph(self.knowledge, self.kind, self._agenda, self.choose, self.budget.tick)

    def unlimited(self, kind: Kind) -> StepGraph:
        """The graph without limits on amounts and implications. It is far smaller, and holds every plan."""
        if kind == self.kind and not self.has_limits:
            return self.graph
        if kind not in self._unlimited:
            found = self.knowledge.ask("first_agenda", list(self.goals), self.wanted, list(self.without), ...)
            self._unlimited[kind] = StepGraph(
                self.knowledge, kind, next(found, [None])[0], self.choose, self.budget.tick
            )
        return self._unlimited[kind]

    @cached_property
    def _unlimited(self) -> dict[Kind, StepGraph]:
        return {}

    @cached_property
    def has_limits(self) -> bool:
        return any(self.knowledge.ask("numbered_limit", ..., ..., ...))

    @cached_property
    def roots(self) -> list[str]:
        """The tasks from which every plan is derived."""
        return list(dict.fromkeys([*self.goals, *self.knowledge.always_held]))

    @cached_property
    def wanted(self) -> list[str]:
        """The other tasks that every plan must come to hold."""
        knowledge = self.knowledge
        tasks = knowledge.ranks if knowledge.rule("required_task").clauses() else ()
        return [
            *self.using,
            *self.choose,
            *(task for task in tasks for _ in knowledge.ask("required_task", task)),
        ]

    @cached_property
    def _agenda(self) -> Any:
        wanted = [*self.using, *self.choose]
        found = self.knowledge.ask("restricted_agenda", list(self.goals), wanted, list(self.without), ...)
        return hashable(next(found, [None])[0])

    def task_graph(self) -> TaskGraph:
        """The steps that its plans may take. Without cycles, predecessors come first."""
        knowledge, whole = self.knowledge, self.knowledge.cycles.graph
        able = knowledge.ranks.keys() - self.without
        if knowledge.changed or knowledge.loads.capacities:
            able &= {task for task, *_ in knowledge.ask("usable_task", ..., ..., ...)}
        if knowledge.has_windows and self.kind != "feasible":
            able &= next(knowledge.ask("timed_graph", self.kind, ...))[0].ends.keys()
        closed = {(t, way) for t, way in whole.steps if t not in able or self.choose.get(t, way) != way}
        return whole.reaching(self.roots, closed)

    @cached_property
    def is_tangled(self) -> bool:
        """Whether the step graph has cycles behind it, or is far larger than the task graph."""
        knowledge = self.knowledge
        if knowledge.has_cycles:
            return True
        if len(knowledge.legend.forks) < _FEW_FORKS:
            return False
        steps = len(knowledge.cycles.graph.steps)
        if steps > _TRIED_NODES and knowledge.cycles.width(self.roots) > _WIDE:
            return True
        return self.unlimited("feasible").explore(_TRIED_NODES + 3 * steps) is None

    def plan_of(self, steps: Collection[Step]) -> Plan | None:
        """The plan of these steps, if the rules derive it. It has yet to pass the filters on whole plans."""
        listed = [[task, list(way)] for task, way in steps] if self.has_limits else []
        if listed and any(self.knowledge.ask("overdrawn_limit", listed, ...)):
            return None
        return self.unlimited(self.kind).plan_of(steps)

    def of_kind(self, kind: Kind) -> "Space":
        return self if kind == self.kind else replace(self, kind=kind)

    def plans(self) -> Iterator[Plan]:
        if not self.is_redefined:
            return filter(self.passes, self.graph.plans()) if self.is_filtered else self.graph.plans()
        return filter(self.passes, filter(self._fits, self._derived()))

    def count(self) -> int:
        return self.graph.count() if self.is_graph else sum(1 for _ in self.plans())

    def holds(self, plan: Plan) -> bool:
        """Whether a plan, perhaps of other rules, is one of these."""
        ranks = self.knowledge.ranks
        if not all(task in ranks for task in plan.ways):
            return False
        tasks = sorted(plan.ways, key=ranks.__getitem__, reverse=True)
        own = self.knowledge.plan([(task, plan.ways[task]) for task in tasks])
        is_derived = next(self.knowledge.ask(self.kind, list(self.goals), own), None) is not None
        return is_derived and self._fits(own) and self.passes(own)

    def passes(self, plan: Plan) -> bool:
        """Whether the `where` goal holds, and no rule rejects the plan."""
        if self.is_filtered:
            self.budget.tick()
        if any(next(self.knowledge.ask(*goal, plan), None) is not None for goal in self._rejecting):
            return False
        return self.where is None or next(self._where(plan), None) is not None

    @cached_property
    def _where(self) -> Callable[[Plan], Iterator[object]]:
        program = self.knowledge.program
        goal = parse_goal(self.where or "", "--where", program.setup.operators)
        return lambda plan: answers(
            program, goal, {"Plan": plan}, Workspace.starting(program.setup, is_query=False)
        )

    def _derived(self) -> Iterator[Plan]:
        """A user's rule may derive one plan twice."""
        seen = set()
        for (plan,) in self.knowledge.ask(self.kind, list(self.goals), ...):
            self.budget.tick()
            if not isinstance(plan, Plan):
                raise InputError(f"{self.kind}/2 must give plans, such as derived_plan/3 does, not {plan}.")
            if plan not in seen:
                seen.add(plan)
                yield plan

    def _fits(self, plan: Plan) -> bool:
        ways = plan.ways
        is_held = all(task in ways for task in self.using) and not any(task in ways for task in self.without)
        return is_held and all(ways.get(task) == way for task, way in self.choose.items())
