"""A set of relations, bound by name. It never changes, so its tables never go stale."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextvars import ContextVar, copy_context
from functools import cache, partial
from itertools import islice
from typing import Any

from tplogic.errors import InputError, suggestion
from tplogic.logic.builtins import atoms, database, flags, modules, ordered_map, output  # noqa: F401 (they add built-ins)
from tplogic.logic.builtins.core import BUILTINS
from tplogic.logic.builtins.library import library_definitions, paragraphs
from tplogic.logic.engine import ports, proof
from tplogic.logic.engine.clauses import Clause, Definition, Fact
from tplogic.logic.engine.control import CONNECTIVES, CONTROL, SUMMARIES, call, catch, distinct
from tplogic.logic.engine.dynamic import changeable
from tplogic.logic.engine.failures import watched
from tplogic.logic.engine.indexing import as_row, selector, try_clauses, try_rows
from tplogic.logic.engine.machine import (
    MAX_INFERENCES,
    OPAQUE,
    SUCCESS,
    Frame,
    Machine,
    Procedure,
    Shape,
    Step,
)
from tplogic.logic.engine.ports import Spies
from tplogic.logic.engine.procedures import native
from tplogic.logic.engine.tabling import answer_key, snapshot, tabled
from tplogic.logic.engine.unfolding import EXPANSIONS
from tplogic.logic.engine.workspace import Setup, Workspace
from tplogic.logic.faults import thrown
from tplogic.logic.left_out import LEFT_OUT
from tplogic.logic.programs.among import among
from tplogic.logic.programs.call_graph import reachable, recursive
from tplogic.logic.programs.names import Names
from tplogic.logic.syntax.writer import writeq
from tplogic.logic.terms import Term, copy, unify
from tplogic.logic.values import from_term, to_term

RUNNING: "ContextVar[Program | None]" = ContextVar("program", default=None)
_UNTRACED = ("call", "true", "fail", "unify_with_occurs_check")


def _no_original(frame: Frame, machine: Machine) -> Frame:
    raise InputError(
        f"original({writeq(frame[2], limit=80)}) has nothing to call. In a file that overrides or extends "
        "a relation, write its goal out in full, as in original(due(Task, Time))."
    )


_YIELDING: dict[tuple[str, int], Step] = {
    ("among", 2): among,
    ("catch", 3): catch,
    ("distinct", 1): distinct,
    ("distinct", 2): distinct,
    ("original", 1): _no_original,
}
"""Goals that take goals, whose names a program may use for relations of its own."""
_NO_SETUP = Setup()


class Program:
    def __init__(
        self,
        definitions: Iterable[Definition] = (),
        max_inferences: int = MAX_INFERENCES,
        traces: bool = False,
        setup: Setup = _NO_SETUP,
        planning: Iterable[tuple[str, int]] = (),
        spies: Spies | None = None,
    ) -> None:
        """`planning` names the shipped relations that users have changed. What they can see cannot change."""
        self._spies = spies
        self.definitions = {definition.key: definition for definition in definitions}
        self.max_inferences = max_inferences
        self.traces = traces
        """Whether queries keep their derivations."""
        self._procedures: dict[tuple[Any, int], Procedure] = {}
        self.setup, self.planning = setup, tuple(planning)
        self.workspace = Workspace.starting(setup, is_query=False)
        self.workspace.is_read_only = True
        self._tables: list[dict[Any, Any]] = []
        self._seen: set[str] | None = None

    def solve(self, goal: Term, workspace: Workspace | None = None) -> Iterator[Machine]:
        """Pause at each solution, with the goal's variables bound. By default its changes end with it."""
        machine = Machine(self, workspace or Workspace.starting(self.setup))
        machine.events = () if self.traces else None
        return (machine for _ in machine.solutions((call, SUCCESS, goal)))

    def observed(self, proofs: bool, spies: Spies | None) -> "Program":
        """The same program, but that its queries keep their derivations, or write a trace."""
        if not proofs and not spies:
            return self
        return Program(
            self.definitions.values(), self.max_inferences, proofs, self.setup, self.planning, spies
        )

    def seen_by_planning(self) -> set[str]:
        """The names that the planning rules may come to, by way of users' rules."""
        if self._seen is None:
            own = {key: d for key, d in self.definitions.items() if not d.is_shipped}
            self._seen = {key[0] for key in self.planning}
            self._seen.update(*(reachable(own, self.definitions[key]) for key in self.planning))
        return self._seen

    def abolish_tables(self) -> None:
        for finished in self._tables:
            finished.clear()

    def is_built_in(self, name: str, arity: int) -> bool:
        key = name, arity
        return key in BUILTINS or key in CONTROL or key in _YIELDING or arity in library_definitions(name)

    def ask(self, name: str, *values: Any, names: Names | None = None) -> Iterator[list[Any]]:
        """Call a relation on Python values. Each answer holds the arguments that were given as `...`."""
        arguments, wanted = list[Term](), list[Term]()
        for value in values:
            term: Term = [None] if value is ... else value if type(value) is str else to_term(value)
            if value is ...:
                wanted.append(term)
            arguments.append(names.as_terms(term) if names else term)
        for _ in Machine(self).solutions((self.procedure(name, len(values)).enter, SUCCESS, *arguments)):
            yield [*map(from_term, map(names.as_names, wanted) if names else wanted)]

    def within(self, stream: Iterable[Any]) -> Iterator[Any]:
        """The answers of a stock goal, inside which goals of ours find their relations here."""
        context = copy_context()
        context.run(RUNNING.set, self)
        return iter(partial(context.run, next, iter(stream), None), None)

    def procedure(self, name: Any, arity: int) -> Procedure:
        """`name` is an atom or a Python relation. An unknown one is an error only once it is called."""
        found = self._procedures.get((name, arity))
        if found is None:
            found = name if type(name) is Procedure else self._bind(name, arity)
            self._procedures[name, arity] = found
        return found

    def nameless(self, clauses: Sequence[Clause]) -> Procedure:
        return _lazy(lambda _: try_clauses(clauses, len(clauses[0].head), self))

    def only_facts(self, name: str, arity: int) -> bool:
        """Whether a relation of the program has no rules, and so can be called with nothing bound."""
        definition = self.definitions.get((name, arity))
        return definition is not None and all(
            getattr(c, "body", "true") == "true" for c in definition.clauses()
        )

    def runaway(self) -> str:
        suspects = " or ".join(map(str, islice(recursive(self.definitions), 3)))
        return suspects and f" Look for endless recursion in {suspects} (`:- table` ends left recursion)."

    def names(self) -> list[str]:
        """The name of every relation that can be called."""
        known = (*self.definitions, *BUILTINS, *CONTROL, *_YIELDING)
        return sorted(name for name in {name for name, _ in known} | set(paragraphs()) if name[:1] != "$")

    def definition(self, name: Any, arity: int) -> Definition | None:
        """What a name stands for here. A shipped rule that a user's relation hides is kept under `$name`."""
        if getattr(name, "program", None) is LIBRARY:
            return None
        own: Definition | None = getattr(name, "definition", None)
        hidden = self.definitions.get((f"${name}", arity)) if own and own.is_shipped else None
        return (
            hidden
            or self.definitions.get((str(name), arity))
            or (own if own and own.arity == arity else None)
        )

    def _bind(self, name: Any, arity: int) -> Procedure:
        text, home = str(name), getattr(name, "program", None)
        if home not in (None, LIBRARY) and home.definitions != self.definitions:
            return native(text, partial(_ask_elsewhere, home, text))
        definition = self.definition(name, arity)
        if definition and type(name) is not str and self.definitions.get(definition.key) is definition:
            return self.procedure(*definition.key)
        procedure = self._prepare(definition) if definition else self._built_in(text, arity)
        if self._spies and (text, arity) not in CONNECTIVES:
            is_own = not definition.is_shipped if definition else not self.is_built_in(text, arity)
            if self._spies.cover(text, arity, is_own and text[:1] != "$"):
                procedure = Procedure(ports.spied(text, procedure.enter))
        if self.traces and text not in _UNTRACED and text[:1] != "_" and (text, arity) not in CONNECTIVES:
            return Procedure(proof.traced(text, procedure.enter, definition))
        return procedure

    def _built_in(self, name: str, arity: int) -> Procedure:
        key = name, arity
        if step := CONTROL.get(key) or _YIELDING.get(key):
            procedure = Procedure(step)
        elif key in BUILTINS:
            return native(name, BUILTINS[key])
        elif (definition := library_definitions(name).get(arity)) is None:
            return Procedure(changeable(key, lambda frame, machine: self._unknown(name, arity)))
        else:
            procedure = self._prepare(definition) if self is LIBRARY else LIBRARY.procedure(name, arity)
        if key in EXPANSIONS or key in SUMMARIES:
            procedure.shape = lambda: (
                ("expands", EXPANSIONS[key]) if key in EXPANSIONS else ("collects", SUMMARIES[key])
            )
        return procedure

    def _prepare(self, definition: Definition) -> Procedure:
        procedure = _lazy(partial(self._step, definition))
        # A library clause must not be unfolded in another program, where its names could mean other things.
        if self is not LIBRARY and not self.traces and not self._may_change(definition):
            procedure.shape = cache(partial(_shape, definition, procedure))
        return procedure

    def _may_change(self, definition: Definition) -> bool:
        return definition.dynamic and definition.name not in self.seen_by_planning()

    def _step(self, definition: Definition, procedure: Procedure) -> Step:
        if procedure.shape()[0] == "facts" and procedure.select:
            return try_rows(procedure.select, definition.arity)
        clauses = definition.clauses()
        if self.traces:
            clauses = proof.marked([watched(c, definition) if isinstance(c, Clause) else c for c in clauses])
        step = try_clauses(clauses, definition.arity, self)
        if self._may_change(definition):
            step = changeable(definition.key, step)
        if definition.tabled or (definition.stored and (self.traces or self._spies)):
            finished: dict[Any, Any] = {}
            if not definition.is_shipped:
                self._tables.append(finished)
            return tabled(str(definition), step, finished, definition.modes)
        if not definition.stored:
            return step

        def circular(frame: Frame, machine: Machine) -> Frame:
            raise InputError(f"{definition} is needed to work out {definition} itself. Break that circle.")

        arguments: list[Term] = [[None] for _ in range(definition.arity)]
        rows: dict[Any, Clause | Fact] = {}
        waiting, procedure.enter = procedure.enter, circular
        try:
            for _ in Machine(self).solutions((step, SUCCESS, *arguments)):
                values, is_ground = snapshot(arguments)
                is_flat = is_ground and tuple not in map(type, values)
                rows[values if is_flat else answer_key(values)] = values if is_ground else Clause(values)
        finally:
            procedure.enter = waiting
        return try_clauses(list(rows.values()), definition.arity, self)

    def _unknown(self, name: str, arity: int) -> Frame:
        missing = ("existence_error", "procedure", ("/", name, arity))
        if name in LEFT_OUT:
            raise thrown(missing, f"The relation {name}/{arity} is left out of tplogic: {LEFT_OUT[name]}.")
        known = (
            *self.definitions,
            *BUILTINS,
            *CONTROL,
            *_YIELDING,
            *((name, n) for n in library_definitions(name)),
        )
        others = " and ".join(f"{name}/{n}" for other, n in known if other == name)
        hint = f" There is {others}." if others else suggestion(name, self.names())
        table = "give it a table with --facts, " if arity else ""
        remedy = (
            f"{'Otherwise define' if hint else 'Define'} it in a rule file, {table}"
            f"or declare `:- dynamic {name}/{arity}.`"
        )
        raise thrown(missing, f"There is no relation {name}/{arity}.{hint} {remedy}")


def _shape(definition: Definition, procedure: Procedure) -> Shape:
    clauses, is_remembered = definition.clauses(), definition.tabled or definition.stored
    if not clauses:
        return "empty", None
    if not is_remembered and as_row(clauses[0]) is not None:
        rows = [*map(as_row, clauses)] if Clause in map(type, clauses) else list(clauses)
        if None not in rows:
            procedure.select = selector(rows, definition.arity)
            return "facts", None
    if len(clauses) == 1 and isinstance(clauses[0], Clause) and not definition.function:
        return "table" if is_remembered else "rule", clauses[0]
    return OPAQUE


def _lazy(make: Callable[[Procedure], Step]) -> Procedure:
    """A procedure whose step is made when it is first called."""
    step: Step | None = None

    def first_call(frame: Frame, machine: Machine) -> Frame:
        nonlocal step
        if step is None:
            step = procedure.enter = make(procedure)
        return step(frame, machine)

    procedure = Procedure(first_call)
    return procedure


def _ask_elsewhere(program: Program, name: str, machine: Machine, *arguments: Term) -> Iterator[bool]:
    goal = copy((name, *arguments), {})
    for _ in program.solve(goal):
        yield unify((name, *arguments), copy(goal, {}), machine.trail)


LIBRARY = Program()
"""Library relations call each other here, so a program's own `append/3` does not disturb them."""
