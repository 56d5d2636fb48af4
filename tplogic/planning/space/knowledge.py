"""The program that answers every question: a model's facts, the shipped rules and users' rules."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from tplogic.errors import InputError, suggestion
from tplogic.formats.text import decode, read_bytes, read_text
from tplogic.logic.engine.clauses import Fact
from tplogic.logic.engine.machine import MAX_INFERENCES
from tplogic.logic.engine.procedures import Definition
from tplogic.logic.kanren.relations import computed
from tplogic.logic.programs.program import Program
from tplogic.logic.programs.query import Answer, answers
from tplogic.logic.rule_files import Rulebook, read_rules
from tplogic.logic.syntax.parser import parse_goal
from tplogic.logic.syntax.writer import number_text
from tplogic.logic.terms import NUMBERS, Term, make_list
from tplogic.model import Gate, Model
from tplogic.planning.plan import Legend, Plan, Way

_INFERENCES_A_TASK = 1_000
"""Allowed besides the limit, for the shipped rules' own work."""
_PACKAGE = Path(__file__).parents[2]
SHIPPED = _PACKAGE / "rules" if (_PACKAGE / "rules").is_dir() else _PACKAGE.parent / "rules"
"""Inside the package once installed, and beside it in a checkout."""

KEEP_BOUNDS = {
    # These give numbers and ways, which the bounds read just as an assessment does.
    *("task", "goal", "given", "start", "deadline", "after", "delay", "earliest", "latest", "outcome"),
    *("reliability", "way", "gate_opens", "gate_adds", "release", "due", "task_window", "arc_delay"),
    # These only take paths out of the step graph.
    *("exclusive", "banned", "conflict", "rival_tasks", "may_take", "task_limits"),
    # No step of the search calls these.
    *("tag", "task_label", "precedes", "ancestor_task", "descendant_task", "uses", "chooses", "way_in"),
    *("interval", "dropped_interval", "any_interval", "start_times", "end_times", "starts_after"),
    *("starts_with", "ends_after", "interval_probability", "plan_schedule", "schedule_task"),
}
"""The shipped relations that may be changed in any way, and leave the bounds of the search true."""


@cache
def shipped_rules() -> dict[tuple[str, int], Definition]:
    return {d.key: d for file in read_rules(SHIPPED, read_text, cached=True) for d in file.definitions}


@cache
def _released() -> set[tuple[str, str]]:
    lines = Path(__file__).with_name("released.txt").read_text(encoding="utf-8").splitlines()
    return {(line.split()[0], line.split()[1]) for line in lines if not line.startswith("#")}


def model_facts(model: Model) -> dict[str, Callable[[], list[Fact]]]:
    """The rows of each relation, made when it is first called."""
    tasks = model.tasks.values()

    def each(field: str) -> Callable[[], list[Fact]]:
        return lambda: [(t.name, getattr(t, field)) for t in tasks if getattr(t, field) is not None]

    return {
        "task": lambda: [(name,) for name in model.tasks],
        "goal": lambda: [(name,) for name in model.goals],
        "given": lambda: [(name,) for name in model.given],
        "start": lambda: [(model.start,)],
        "deadline": lambda: [] if model.deadline is None else [(model.deadline,)],
        "exclusive": lambda: [(make_list(group),) for group in model.exclusive],
        "after": lambda: [(t.name, _gate(t.after)) for t in tasks],
        "delay": lambda: [(before, t.name, delay) for t in tasks for before, delay in t.delays.items()],
        "earliest": each("earliest"),
        "latest": each("latest"),
        "reliability": each("reliability"),
        "task_label": each("label"),
        "tag": lambda: [(t.name, tag) for t in tasks for tag in t.tags],
        "outcome": lambda: [(t.name, o.duration, o.probability, o.cost) for t in tasks for o in t.outcomes],
    }


def _gate(gate: Gate | str) -> Term:
    return gate if isinstance(gate, str) else (gate.kind, make_list([_gate(part) for part in gate.parts]))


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


class Knowledge:
    """Without a model it holds users' rules alone. `functions` supplies the numeric relations."""

    def __init__(
        self,
        model: Model | None,
        rules: Iterable[str] = (),
        functions: Mapping[str, Callable[..., Any]] | None = None,
        max_inferences: int = MAX_INFERENCES,
    ) -> None:
        self.model = model
        self._strangers: set[str] = set()
        self.book = Rulebook({} if model is None else self._shipped(model, functions or {}), _released())
        for path in rules:
            files = read_rules(Path(path), self._read)
            if not any(file.definitions for file in files):
                self.book.notices.append(f"{path} defines no relation.")
            self.book.add(files)
        own_work = _INFERENCES_A_TASK * len(model.tasks) if model else 0
        self.program = Program(self.book.definitions.values(), max_inferences + own_work)
        self.changed = {name for name, _ in self.book.changed & shipped_rules().keys()}
        """The shipped relations that users have replaced or added to."""
        self.unbounded_by = sorted(self.changed - KEEP_BOUNDS)
        """Those of them under which the search's bounds might not hold."""
        if self.unbounded_by:
            self.book.notices.append(
                f"The rules change {', '.join(self.unbounded_by)}, so the search's bounds might not hold. "
                "It will look at every plan instead."
            )

    def _read(self, path: Path) -> str:
        text, guesses = decode(read_bytes(path), str(path))
        if guesses:
            self.book.notices.append(
                f"{path} is not UTF-8, so its encoding was guessed. Check names with accents."
            )
        return text

    def _shipped(self, model: Model, functions: Mapping[str, Callable[..., Any]]) -> dict[Any, Definition]:
        functions = {
            "plan_steps": lambda plan: [
                [task, list(way)] for task, way in reversed(list(as_plan(plan).ways.items()))
            ],
            "steps_plan": lambda steps: Plan(
                tuple(t for t, _ in steps), tuple(tuple(w) for _, w in steps), self.legend
            ),
            "way_in": self._way_in,
            **functions,
        }
        supplied: dict[str, Any] = {name: cache(rows) for name, rows in model_facts(model).items()}
        for name, compute in functions.items():
            supplied[name] = computed(name, compute).clauses
        return {
            key: replace(d, clauses=supplied[d.name], open=False, file=None, line=None)
            if d.name in supplied
            else d
            for key, d in shipped_rules().items()
        }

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
        return self.program.ask(name, *values)

    def query(self, goal: str, proof: bool = False) -> Iterator[Answer]:
        program = self.program
        if proof:
            program = Program(program.definitions.values(), program.max_inferences, traces=True)
        return answers(program, parse_goal(goal))

    def supposing(self, **facts: Sequence[Fact]) -> "Knowledge":
        """The same rules, with these rows in place of some relations."""
        other = copy(self)
        other.__dict__["legend"] = self.legend
        other.program = Program(
            (
                replace(d, clauses=list(facts[d.name]).copy)
                if d.name in facts and key in shipped_rules()
                else d
                for key, d in self.program.definitions.items()
            ),
            self.program.max_inferences,
        )
        return other

    @cached_property
    def ranks(self) -> dict[str, int]:
        """Every task, each after its predecessors."""
        return dict(map(tuple, self.ask("task_rank", ..., ...)))

    @cached_property
    def ways(self) -> dict[str, list[Way]]:
        return {task: [tuple(way) for (way,) in self.ask("distinct_way", task, ...)] for task in self.ranks}

    @cached_property
    def legend(self) -> Legend:
        tasks = self.model.tasks.values() if self.model else ()
        forks = {task: _shared(ways) for task, ways in self.ways.items() if len(ways) > 1}
        labels = {task.name: task.label for task in tasks if task.label}
        repeated = {label for label, times in Counter(labels.values()).items() if times > 1}
        return Legend(
            forks,
            {name: f"{label} ({name})" if label in repeated else label for name, label in labels.items()},
            frozenset(task.name for task in tasks if task.helper),
        )
