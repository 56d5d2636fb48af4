"""The program that answers every question: a model's facts, the shipped rules and users' rules."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cache, cached_property, partial
from graphlib import CycleError, TopologicalSorter
from typing import Any

from tplogic.collector import rare_collections
from tplogic.errors import InputError, suggestion
from tplogic.formats.text import read_rules
from tplogic.logic.arithmetic import CHANCE
from tplogic.logic.builtins.ordered_map import OrderedMap
from tplogic.logic.engine.clauses import Clause, Definition, Fact
from tplogic.logic.engine.machine import MAX_INFERENCES
from tplogic.logic.engine.ports import Spies
from tplogic.logic.engine.workspace import Output, Setup, Workspace
from tplogic.logic.kanren.relations import Relation, computed
from tplogic.logic.loading.loader import Loader, Part
from tplogic.logic.loading.rulebook import Rulebook
from tplogic.logic.programs.names import Names
from tplogic.logic.programs.program import Program
from tplogic.logic.programs.query import Answer, answers
from tplogic.logic.syntax.parser import parse_goal
from tplogic.logic.syntax.writer import Style, number_text, writeq
from tplogic.logic.terms import NUMBERS, Term, fold, split_list, variables
from tplogic.logic.values import Cell, to_term
from tplogic.model import Model, Number
from tplogic.numeric import Activity, Outcome
from tplogic.planning.plan import Legend, Plan, Step, Way
from tplogic.planning.space.cycles import Cycles, Timing
from tplogic.planning.space.facts import model_facts
from tplogic.planning.space.loads import Loads, read_loads
from tplogic.planning.space.order import branch_order, in_turn
from tplogic.planning.space.register import Register
from tplogic.planning.space.shipped import playing, released_rules, roles, shipped_arities, shipped_rules

_INFERENCES_A_TASK = 1_000
"""Allowed besides the limit, for the shipped rules' own work."""


def _shared(ways: list[Way]) -> frozenset[str]:
    """The predecessors that tell none of the ways from another."""
    shared = frozenset(ways[0]).intersection(*ways)
    return shared if len(shared) < min(map(len, ways)) else frozenset()


def unquoted_task(number: Any) -> str:
    return f"the names of tasks are atoms, so write '{number_text(number)}' in quotes"


def as_plan(value: Any) -> Plan:
    if not isinstance(value, Plan):
        raise InputError("a plan is needed, such as admissible/2 gives")
    return value


def asked_goals(query: str, knowledge: "Knowledge") -> list[str]:
    """The tasks whose plans a query asks for by name."""
    operators, goals = knowledge.program.setup.operators, list[Term]()

    def note(term: Term, arguments: list[Any]) -> None:
        if len(term) == 3 and term[0].removesuffix("_by_definition") in ("feasible", "admissible", "safe"):
            items, tail = split_list(term[1])
            goals.extend(
                goal for goal in items or [tail] if type(goal) in (str, tuple) and not variables(goal)
            )

    with suppress(InputError):  # The query itself tells of a fault in its syntax.
        fold(parse_goal(query, "query", operators).term, lambda _: None, note)
    return [writeq(goal, style=Style(operators)) for goal in goals]


class Knowledge:
    """Without a model it holds users' rules alone. `numbers` supplies its numeric relations."""

    def __init__(
        self,
        model: Model | None,
        rules: Iterable[Part] = (),
        numbers: Callable[["Knowledge"], Mapping[str, Callable[..., Any]]] = lambda _: {},
        max_inferences: int = MAX_INFERENCES,
        max_cost: Number | None = None,
        setup: Setup | None = None,
        is_quiet: bool = False,
    ) -> None:
        """`is_quiet` hides what directives print, for files that have been loaded before."""
        self.model, self.max_cost, self._numbers = model, max_cost, numbers
        self._strangers: set[str] = set()
        self._durations: dict[tuple[str, str], Number] = {}
        self.names = Names(model.terms) if model and model.terms else None
        """Where tasks are terms. Python knows each by its text."""
        self.book = Rulebook({} if model is None else self._shipped(model), released_rules())
        self._is_loading = True
        setup = self._load(rules, max_inferences, setup or Setup(), is_quiet)
        self._is_loading = False
        self.changed = {name for name, _ in self.book.changed}
        """The shipped relations that users have replaced or added to."""
        self.unbounded_by = sorted(name for name in self.changed if not roles()[name].keeps_bounds)
        """Those of them under which the search's bounds might not hold."""
        if self.unbounded_by:
            self.book.notices.append(
                f"The rules change {', '.join(self.unbounded_by)}, so the search's bounds might not hold. "
                "It will look at every plan instead."
            )

        self._definitions = self.book.definitions
        if self.changes("closure") and any(
            self.rule(n).clauses() for n in (*playing("demand"), "amount_limit")
        ):
            if self.changed & {"steps_from", "viable_agenda"}:
                # They may know nothing of the ledger, so the filter below must do all the work.
                limits = self.rule("numbered_limit")
                self._definitions[limits.key] = replace(limits, clauses=list)
            broken = self.rule("broken_restriction").name
            for kind in ("feasible", "admissible", "safe"):
                self.book.narrow((kind, 2), lambda head: ("\\+", (broken, head[1], [None])))
        own_work = _INFERENCES_A_TASK * len(model.tasks) if model else 0
        planning = map(self.book.place, self.book.changed)
        self.program = Program(
            self.book.definitions.values(), max_inferences + own_work, False, setup, planning
        )

    def changes(self, *marks: str) -> set[str]:
        """The changed relations that have one of these roles or traits."""
        return self.changed & playing(*marks)

    def rule(self, name: str) -> Definition:
        """What the shipped rules call by a name of theirs."""
        return self._definitions[self.book.place((name, shipped_arities()[name]))]

    def _load(self, rules: Iterable[Part], max_inferences: int, setup: Setup, is_quiet: bool) -> Setup:
        """The model's program, if it has one, and then the rules. It gives what their directives leave."""
        model, book = self.model, self.book
        origin: Any = model and model.origin
        if model and origin:
            book.add_own(origin.rule_file(origin.definitions(model.options), origin.absorbed))
            left = origin.consulted.loaded[1]
            setup = setup._replace(operators=left.operators, values=left.values)
        shown = setup._replace(output=Output(len), errors=len) if is_quiet else setup
        loader = Loader(book, read_rules(book.notices), max_inferences, shown)
        for part in rules:
            loader.load(part)
        for key in (("task", 1), ("goal", 1), ("after", 2)) if model and model.is_ruled else ():
            book.restore(key)
        if model and model.adopted:
            rows = [row for row in model_facts(model)["outcome"]() if row[0] in model.adopted]
            book.prefer(("outcome", 4), self._as_rows(rows.copy))
        return loader.setup._replace(output=setup.output, errors=setup.errors)

    def _shipped(self, model: Model) -> dict[Any, Definition]:
        functions: dict[str, Callable[..., Any]] = {
            "plan_steps": lambda plan: [
                [task, list(way)] for task, way in reversed(list(as_plan(plan).unlevelled().ways.items()))
            ],
            "steps_plan": self._steps_plan,
            "branch_order": branch_order,
            "graph_with_times": lambda limits, delays: Timing(self.cycles.graph, limits, delays),
            "soonest_end": lambda graph, task: graph.ends.get(task),
            "stranded_tasks": self._stranded_tasks,
            "open_region": self._open_region,
            "steps_in_turn": self._steps_in_turn,
            "way_in": self._way_in,
            "duration_under_risks": self._duration_under_risks,
            **self._numbers(self),
        }
        facts = {name: cache(partial(self._as_rows, rows)) for name, rows in model_facts(model).items()}
        supplied: dict[str, Any] = dict(facts)
        supplied["on_cycle"] = lambda: self._as_rows(self._on_cycle) if self.has_cycles else []
        task: Term = [None]
        cost: Term = [None]
        mean = Relation("task_expected_cost", shipped_rules()["task_expected_cost", 2])
        supplied["task_amount"] = cache(
            lambda: [
                *facts["task_amount"](),
                Clause(("expected_cost", task, cost), (mean, task, cost), names={"Task": task, "Cost": cost}),
            ]
        )
        if self.max_cost is not None:
            supplied["amount_limit"] = [*facts["amount_limit"](), ("expected_cost", self.max_cost)].copy
        definitions = dict(shipped_rules())
        for key, d in definitions.items():
            if d.name in functions:
                definitions[key] = self._computed(d, functions[d.name])
            elif d.name in supplied:
                is_open = d.role.topic == "restrictions"
                definitions[key] = replace(d, clauses=supplied[d.name], open=is_open, file=None, line=None)
        return definitions

    def _computed(self, rule: Definition, function: Callable[..., Any]) -> Definition:
        code = computed(rule.name, function, self.names)
        return replace(code, name=rule.name, meaning=rule.meaning, file=None, line=None, is_shipped=True)

    def _on_cycle(self) -> list[Fact]:
        return [(task, self.ranks[task], lowest) for task, lowest in self.cycles.lowest.items()]

    def _as_rows(self, rows: Callable[[], Sequence[Any]]) -> list[Any]:
        names = self.names
        return [tuple(map(names.as_terms, row)) for row in rows()] if names else list(rows())

    def _steps_plan(self, steps: list[list[Any]]) -> Plan:
        if self._is_loading:
            raise InputError(
                "A directive cannot ask for plans, since the rules are still being loaded. Use a query."
            )
        return self.plan([(task, tuple(way)) for task, way in steps])

    def plan(self, steps: Sequence[Step]) -> Plan:
        """The plan that these steps make, from the goals back."""
        ways = dict(steps)
        if self.has_cycles:
            ranked = sorted(ways, key=lambda task: self.ranks.get(task, 0))
            try:
                order = [*TopologicalSorter({task: ways[task] for task in ranked}).static_order()]
            except CycleError as error:
                cycle = " -> ".join(error.args[1])
                raise InputError(
                    f"The rules derive a plan with a cycle, which none may have: {cycle}."
                ) from None
            ways = {task: ways[task] for task in reversed(order) if task in ways}
        return Plan(tuple(ways), tuple(ways.values()), self.legend)

    def _steps_in_turn(self, goals: list[str], steps: list[list[Any]]) -> list[list[Any]]:
        ways = {task: tuple(way) for task, way in steps}
        return [[task, list(way)] for task, way in in_turn(ways, [*goals, *self.always_held], self.ranks)]

    def _stranded_tasks(self, barred: list[str]) -> list[str]:
        if self._is_loading or self.changes("step") or not self.ranks.keys() >= set(barred):
            return []
        others = {*self.cycles.startable(barred), *barred}
        return [task for task in self.ranks if task not in others]

    def _open_region(self, graph: Timing | str, agenda: OrderedMap) -> OrderedMap | None:
        if self.changes("step"):
            return agenda
        return self.cycles.narrowed(graph if isinstance(graph, Timing) else None, agenda)

    def _duration_under_risks(self, which: str, task: str) -> Number | None:
        if self._is_loading or (which != "mean" and "may_take" in self.changed):
            return None
        if (task, which) not in self._durations:
            rows = list(self.ask("outcome", task, ..., ..., ...))
            if which != "mean":
                rows += (row[1:] for row in self.ask("period_outcome", task, ..., ..., ..., ...))
            outcomes = tuple(Outcome(*row) for row in rows if row[1])
            if not outcomes:
                raise InputError(f'By outcome/4, task "{task}" has no outcome that can happen. Give it one.')
            activity = Activity(task, outcomes, (), 0, None, **self.register.striking(task))
            self._durations[task, which] = getattr(activity, which)
        return self._durations[task, which]

    def _way_in(self, plan: Any, task: Any) -> list[str] | None:
        if type(task) in NUMBERS:
            raise InputError(unquoted_task(task))
        if isinstance(task, str) and task not in self.ranks and task not in self._strangers:
            self._strangers.add(task)
            warnings.warn(
                f'No plan uses "{task}": it is not a task.{suggestion(task, self.ranks)}', stacklevel=1
            )
        return list(plan.ways[task]) if isinstance(task, str) and task in as_plan(plan).ways else None

    def ask(self, name: str, *values: Any) -> Iterator[list[Any]]:
        """Call a shipped relation, as the rules in force have it."""
        return self.program.ask(self.book.place((name, len(values)))[0], *values, names=self.names)

    def query(
        self,
        goal: str,
        proof: bool = False,
        workspace: Workspace | None = None,
        spies: Spies | None = None,
        on_failure: Callable[[str], object] | None = None,
        **given: Any,
    ) -> Iterator[Answer]:
        """What it asserts lasts as long as the `workspace`, or without one, for this query."""
        workspace = workspace or self.workspace()
        if self.names:
            given = {name: Cell(self.names.as_terms(to_term(value))) for name, value in given.items()}
        parsed = parse_goal(goal, "query", workspace.operators, workspace.double_quotes)
        return answers(self.program.observed(proof, spies), parsed, given, workspace, on_failure)

    def workspace(self) -> Workspace:
        CHANCE.seed(0)
        return Workspace.starting(self.program.setup)

    def supposing(self, **facts: Sequence[Fact]) -> "Knowledge":
        """The same rules, with these rows in place of some relations. A plan's numbers follow."""
        other = copy(self)
        other.__dict__["legend"] = self.legend
        definitions = dict(self.program.definitions)
        for name, rows in facts.items():
            rule = self.rule(name)
            definitions[rule.key] = replace(rule, clauses=self._as_rows(list(rows).copy).copy)
        for name, function in self._numbers(other).items():
            definitions[self.rule(name).key] = self._computed(self.rule(name), function)
        other.program = Program(
            definitions.values(),
            self.program.max_inferences,
            False,
            self.program.setup,
            self.program.planning,
        )
        other._definitions = other.program.definitions
        return other

    @cached_property
    @rare_collections()
    def ranks(self) -> dict[str, int]:
        """Every task, each after its predecessors unless they share a cycle."""
        return dict(map(tuple, self.ask("task_rank", ..., ...)))

    @cached_property
    @rare_collections()
    def ways(self) -> dict[str, list[Way]]:
        return {task: [tuple(way) for (way,) in self.ask("distinct_way", task, ...)] for task in self.ranks}

    @cached_property
    @rare_collections()
    def cycles(self) -> Cycles:
        return Cycles(self.ranks, self.ways, self.names)

    @property
    def has_cycles(self) -> bool:
        if self._is_loading or not self.model:
            return False
        return (self.model.has_cycles or bool(self.changes("ways"))) and bool(self.cycles.lowest)

    @property
    def has_windows(self) -> bool:
        """Whether a window may differ from the plain one, which opens at the start and never closes."""
        return any(
            self.rule(name).clauses() for name in ("deadline", "earliest", "latest", "time_window")
        ) or bool(self.changed & {"release", "due", "task_window"})

    @cached_property
    def always_held(self) -> list[str]:
        """The tasks that have run, and the choice of each optional goal."""
        choices = [goal.choice for goal in self.model.optional.values()] if self.model else []
        return [*(task for (task,) in self.ask("given", ...)), *choices]

    @cached_property
    def has_periods(self) -> bool:
        """Whether what some task does depends on when it is ready. Several windows count."""
        return bool(self.rule("period_outcome").clauses() or self.rule("time_window").clauses())

    @cached_property
    def register(self) -> Register:
        return Register(self.ask)

    @cached_property
    def loads(self) -> Loads:
        return read_loads(self.ask, self.model.capacities if self.model else ())

    @cached_property
    def legend(self) -> Legend:
        tasks = self.model.tasks.values() if self.model else ()
        listed = (
            (task for (task,) in self.ask("task", ...)) if any(len(w) > 1 for w in self.ways.values()) else ()
        )
        forks = {task: _shared(self.ways[task]) for task in listed if len(self.ways[task]) > 1}
        labels = {task.name: task.label for task in tasks if task.label}
        repeated = {label for label, times in Counter(labels.values()).items() if times > 1}
        return Legend(
            forks,
            {name: f"{label} ({name})" if label in repeated else label for name, label in labels.items()},
            frozenset(task.name for task in tasks if task.helper),
            {**({"time": "working days"} if model.calendar else {}), **model.units}
            if (model := self.model)
            else {},
            self.has_cycles,
            {task.name: task.start_of for task in tasks if task.start_of},
            {helper: name for name, goal in (model.optional if model else {}).items() for helper in goal[1:]},
        )
