"""A program that a model was read from. It is kept, since other goals, rules or options give other tasks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from tplogic.collector import rare_collections
from tplogic.errors import Error, InputError
from tplogic.formats.prolog.answers import STATED, Answers, SeveralError, TermError
from tplogic.formats.prolog.grounding import find_tasks
from tplogic.formats.prolog.slips import in_prolog, near_misses
from tplogic.formats.prolog.statements import Statements
from tplogic.formats.text import read_rules
from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.engine.workspace import Setup
from tplogic.logic.loading.loader import Loader, Part
from tplogic.logic.loading.rulebook import Key, Rulebook, RuleFile
from tplogic.logic.programs.call_graph import mentioned
from tplogic.logic.programs.program import Program
from tplogic.logic.syntax.parser import parse_goal
from tplogic.logic.terms import Term, variables, variant
from tplogic.model import Model
from tplogic.model.model import Source
from tplogic.model.numbers import literal
from tplogic.model.spec import Spec

STRUCTURE: set[Key] = {("task", 1), ("goal", 1), ("after", 2)}
FACTS: set[Key] = {
    *STRUCTURE,
    *(("given", 1), ("start", 1), ("deadline", 1), ("exclusive", 1), ("delay", 3), ("outcome", 4)),
    *(("earliest", 2), ("latest", 2), ("reliability", 2), ("tag", 2), ("task_label", 2)),
    *(("risk_outcome", 5), ("risk_task", 2), ("task_cost_rate", 2), ("task_correlation", 1)),
    *(("resource_capacity", 2), ("task_demand", 3), ("outcome_step", 2)),
    *(("period_outcome", 5), ("period_step", 3), ("time_window", 3), ("optional_goal", 2)),
}
"""Once the model is made, these are its facts, in place of the program's clauses."""
_SHORT_FORMS: set[Key] = {
    ("duration", 2),
    ("cost", 2),
    ("parameter", 2),
    ("task_helper", 1),
    ("model_setting", 2),
}
_AMOUNTS: set[Key] = {("amount_limit", 2), ("task_amount", 3)}
_SHARED = {name for name, _ in (*FACTS, *_SHORT_FORMS, *_AMOUNTS)}
_SHARED |= {"banned", "conflict", "required_task", "task_requires", "rejected_plan"}
"""These speak of the model, in whichever module they stand."""
_REQUIRES: Key = ("task_requires", 2)


@dataclass(frozen=True, eq=False)
class Consulted:
    """The parts of a program, if any, and the tables beside it. They are loaded once."""

    parts: tuple[Part, ...]
    tables: Mapping[str, list[Clause]]
    max_inferences: int
    setup: Setup

    def __getstate__(self) -> dict[str, Any]:
        """Another process loads it for itself."""
        return {
            "parts": self.parts,
            "tables": self.tables,
            "max_inferences": self.max_inferences,
            "setup": Setup(),
        }

    @cached_property
    def loaded(self) -> tuple[Rulebook, Setup]:
        book = Rulebook({})
        for name, rows in self.tables.items():
            book.add([RuleFile([Definition(name, len(rows[0].head), rows.copy, file=rows[0].file)])])
        loader = Loader(book, read_rules(book.notices), self.max_inferences, self.setup, _SHARED)
        for part in self.parts:
            loader.load(part)
        return book, loader.setup

    @cached_property
    def calls(self) -> set[str]:
        """The names that its clauses mention."""
        return set().union(*map(mentioned, self.loaded[0].definitions.values()))

    @cached_property
    def parameters_read(self) -> set[str | None]:
        """Those that clauses ask parameter/2 for. None stands for any."""
        found: set[str | None] = set()
        for rule in self.loaded[0].definitions.values() if "parameter" in self.calls else ():
            parts = variant(c.body for c in rule.clauses() if isinstance(c, Clause))[0]
            asked = [name for part, name in pairwise(parts) if part == ("parameter", 3)]
            found.update(name if type(name) is str else None for name in asked)
            if (
                "parameter" in parts
                or ("parameter", 2) in parts
                or (rule.function and "parameter" in mentioned(rule))
            ):
                found.add(None)
        return found or ({None} if "parameter" in self.calls else found)


@dataclass(frozen=True, eq=False)
class ProgramOrigin:
    consulted: Consulted
    file: str | None
    goals: tuple[str, ...] = ()
    """In place of the program's."""
    roots: tuple[str, ...] = ()
    """Further tasks to find, as goals that have been asked for are."""
    changes: tuple[Callable[[Source], Source], ...] = ()
    """What is laid over the data that the program gives."""
    absorbed: frozenset[Key] = field(default=frozenset())
    """The relations that have become the model's facts."""
    dropped: tuple[str, ...] = ()
    """The tasks that were found but cannot start, those without a clause of after/2 first."""

    def reads(self, parameter: str) -> bool:
        """Whether a clause may have built its value into a number or a task, where no formula can vary it."""
        return not self.consulted.parameters_read.isdisjoint((parameter, None))

    def then(self, change: Callable[[Source], Source]) -> "ProgramOrigin":
        return replace(self, changes=(*self.changes, change))

    def reacts_to(self, options: Spec) -> bool:
        """Whether these options can change what the clauses give."""
        calls = self.consulted.calls if self.consulted.parts else None
        read = {"parameters": "parameter", "deadline": "deadline"}
        return calls is not None and any(read.get(key) in calls for key in options)

    def definitions(self, options: Spec) -> dict[Key, Definition]:
        """The program's relations, with the values that the `options` set."""
        found = dict(self.consulted.loaded[0].definitions)
        if (values := options.get("parameters")) and (stated := found.get(("parameter", 2))):
            program = Program(found.values(), self.consulted.max_inferences)
            rows = Answers(program).ask("parameter", ..., ...)
            rows = [(name, literal(values[name]) if name in values else value) for name, value in rows]
            found["parameter", 2] = replace(stated, clauses=rows.copy)
        if self.consulted.parts and (deadline := literal(options.get("deadline"))) is not None:
            found["deadline", 1] = Definition("deadline", 1, [(deadline,)].copy)
        return found

    def rule_file(
        self, definitions: Mapping[Key, Definition], apart_from: frozenset[Key] | set[Key]
    ) -> RuleFile:
        declared = self.consulted.loaded[0].declared
        kept = [definition for key, definition in definitions.items() if key not in apart_from]
        return RuleFile(
            kept, declared.overrides - apart_from, declared.extensions - apart_from, declared.private
        )

    def term(self, text: str) -> Term:
        """The task that an option names, however it is spaced. Text that is no term is an atom."""
        gates = self.consulted.loaded[0].definitions.get(("after", 2))
        if gates and any(isinstance(c, Clause) and c.head[0] == text for c in gates.clauses()):
            return text
        try:
            term = parse_goal(text, "a task", self.consulted.loaded[1].operators).term
        except InputError as error:
            if "(" in text:
                raise InputError(f'"{text}" is not a task: {error.message}') from None
            return text
        return term if type(term) in (str, tuple) else text

    @rare_collections()
    def model(self, options: Spec, ruled: Program | None = None) -> Model:
        """`ruled` is the program with rule files laid over it."""
        book, setup = self.consulted.loaded
        own = self.definitions(options)
        nothing = {key: Definition(*key, list) for key in FACTS}
        every = nothing | (ruled.definitions if ruled else own)
        stated = {key: own[key] for key in own.keys() & {*FACTS, *_AMOUNTS, _REQUIRES}}
        stated |= {key: every[key] for key in every.keys() & _SHORT_FORMS}
        copies = [replace(one, name=STATED + one.name) for one in stated.values()]
        program = Program(
            [*every.values(), *copies], self.consulted.max_inferences, setup=ruled.setup if ruled else setup
        )
        notices = (*book.notices, *near_misses(own, self.consulted.calls))
        source = self._source(Answers(program), options, ruled is not None)._replace(notices=notices)
        try:
            for change in self.changes:
                source = change(source)
            model = Model.from_source(source, self.file, **options)
        except Error as error:
            raise type(error)(in_prolog(error.message), error.file, error.line, error.column) from None
        fixed = (name for name in model.parameters if name in model.time_parameters or self.reads(name))
        return replace(model, time_parameters=tuple(fixed))

    def _source(self, answers: Answers, options: Spec, is_ruled: bool) -> Source:
        stated, ruled = Statements(answers), Statements(answers, "")
        parameters, stocks = stated.parameters(), stated.stocks()
        goals = self._named(answers, self.goals) or [
            g for (g,) in ruled.rows("goal", ..., read=(answers.name,))
        ]
        optional = stated.optional()
        if not goals and not optional:
            raise InputError(
                "The program has no goal. Give --goal, or add a clause such as goal(deliver). "
                "To query a program that is no model, give it with --rules.",
                *answers.place("goal", ...)[: answers.has("goal", 1) * 2] or [self.file],
            )
        given = [task for (task,) in stated.rows("given", ..., read=(answers.name,))]
        listed = [task for (task,) in ruled.rows("task", ..., read=(answers.name,))]
        roots = self._named(answers, self.roots)
        others = self._named(answers, tuple(options.get("given", ())), is_sure=False)
        graph = find_tasks(answers, [*goals, *optional, *given, *roots], [*listed, *others])
        tasks = {name: stated.task(name, after, bool(stocks)) for name, after in graph.after.items()}
        adopted = set()
        for name, body in tasks.items() if is_ruled else ():
            if not body.keys() & {"duration", "outcomes"} and (
                outcomes := ruled.outcomes(answers.terms[name])
            ):
                body["outcomes"] = outcomes
                adopted.add(name)
        spec = stated.whole(tasks, stocks) | {"goals": list(dict.fromkeys(goals)), "tasks": tasks}
        # A goal that is asked for by name is no longer optional.
        asked = goals if self.goals else ()
        spec |= {"optional": kept} if (kept := {t: p for t, p in optional.items() if t not in asked}) else {}
        spec |= {"parameters": parameters} if parameters else {}
        spec |= {"given": {task: _took(answers, task, tasks[task]) for task in given}} if given else {}
        absorbed = {*FACTS, *(_AMOUNTS if stocks else ()), *_requirements(answers, tasks)}
        terms = {name: term for name, term in answers.terms.items() if type(term) is tuple}
        origin = replace(self, absorbed=frozenset(absorbed), dropped=graph.dropped)
        return Source(
            spec,
            place=stated.place,
            origin=origin,
            terms=terms,
            dead_ends=graph.dead_ends,
            adopted=frozenset(adopted),
        )

    def _named(self, answers: Answers, texts: tuple[str, ...], is_sure: bool = True) -> list[str]:
        names = []
        for text in texts:
            try:
                names.append(answers.name(self.term(text)))
            except (TermError, InputError) as error:
                if is_sure:
                    raise self._no_goal(text, error) from None
        return names

    def _no_goal(self, text: str, error: Exception) -> Exception:
        if not isinstance(error, TermError):
            return error
        if variables(self.term(text)):
            remedy = "Name one task in full, and put a name that begins with a capital in quotes"
            return InputError(f'The goal "{text}" has a variable in it. {remedy}.')
        if isinstance(error, SeveralError):
            return InputError(f'The goal "{text}" is not one task. Give --goal once for each.')
        return InputError(f'The goal "{text}" {error}.')


def _took(answers: Answers, task: str, body: Spec) -> Any:
    durations = [outcome["duration"] for outcome in body.get("outcomes", ())] or [body.get("duration", 0)]
    if len(durations) > 1 or isinstance(durations[0], dict):
        message = f'Task "{task}" is given, so it has run. State the one duration that it took.'
        answers.refuse(message, STATED + "given", answers.terms[task])
    return durations[0]


def _requirements(answers: Answers, tasks: Spec) -> list[Key]:
    """Plain facts of task_requires/2 join the tasks. Where there is more to it, it stays a rule."""
    definition = answers.program.definitions.get((STATED + _REQUIRES[0], 2))
    clauses = [c for c in definition.clauses() if isinstance(c, Clause)] if definition else []
    if any(c.body != "true" or variables(*c.head) for c in clauses):
        return []
    pairs = [
        [answers.shown(term, 1000) if type(term) is not str else term for term in c.head] for c in clauses
    ]
    if not all(name in tasks for pair in pairs for name in pair):
        return []
    for task, other in pairs:
        tasks[task].setdefault("requires", []).append(other)
    return [_REQUIRES]
