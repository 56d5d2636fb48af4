"""One clause to Python functions: one for its head, and one for what follows each call."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from types import CodeType
from typing import Any, NamedTuple

from tplogic.logic.arithmetic import COMPARISONS
from tplogic.logic.engine.clauses import Clause
from tplogic.logic.engine.control import CUT_TO, branches, committing, softened
from tplogic.logic.engine.emitter import Emitter
from tplogic.logic.engine.machine import Linker, never
from tplogic.logic.terms import TYPE_TESTS, Term, chain, deref, fold, is_compound, operands, spine, variables

_MAX_DEPTH = 8
"""Of conditions written in line. Python allows few nested blocks."""


_COLLECTORS = ("findall", "aggregate_all")


class _Code(str):
    """The name in the generated code of a procedure that stands as a goal."""


class _Template(NamedTuple):
    """A compiled clause, not yet linked to a program. Planners share those of the shipped rules."""

    clause: Clause
    code: CodeType
    constants: dict[str, Any]
    calls: dict[str, Any]
    """What each name in the code calls: a name and an arity, or the clauses of a nameless relation."""
    tests: dict[tuple[Any, int], Any]
    """What it assumed of each goal: the built-in that it wrote in line, or None."""
    traces: bool


_TEMPLATES: dict[int, _Template] = {}
_MOST_TEMPLATES = 4096


def compile_clause(clause: Clause, program: Linker) -> Callable[..., Any]:
    """A function of a frame, the machine, and the height of the choice stack that a cut goes back to.

    Without a height it is a step, which serves a relation that has no other clause.
    """
    known = _TEMPLATES.get(id(clause))
    fits = (
        known
        and known.traces == program.traces
        and all(program.procedure(*k).test is t for k, t in known.tests.items())
    )
    if known is None or not fits:
        compiler = _Compiler(clause, program)
        code = _bytecode("\n".join(line for lines in compiler.functions for line in lines))
        known = _Template(clause, code, compiler.namespace, compiler.calls, compiler.tests, program.traces)
        if clause.is_shared:
            if len(_TEMPLATES) > _MOST_TEMPLATES:
                _TEMPLATES.clear()
            _TEMPLATES[id(clause)] = known
    namespace: dict[str, Any] = known.constants | {
        name: program.nameless(callee) if type(callee) is list else program.procedure(*callee)
        for name, callee in known.calls.items()
    }
    exec(known.code, namespace)
    function: Callable[..., Any] = namespace["clause"]
    return function


@lru_cache(maxsize=4096)
def _bytecode(source: str) -> CodeType:
    return compile(source, "<clause>", "exec")


def _cuts(goal: Term) -> bool:
    return fold(goal, lambda _: False, lambda term, inner: term[0] is CUT_TO or any(inner))


class _Compiler(Emitter):
    def __init__(self, clause: Clause, program: Linker) -> None:
        super().__init__()
        self.clause, self.program = clause, program
        self.calls: dict[str, Any] = {}
        self.tests: dict[tuple[Any, int], Any] = {}
        self.functions: list[list[str]] = []
        self.height: Term = [None]
        self.names[id(self.height)] = "height"
        arguments = [self.local() for _ in clause.head]
        self.begin("def clause(frame, m, height=None):", arguments)
        goals = self.goals(clause.body)
        if any(map(_cuts, goals)):
            self.emit("if height is None: height = len(m.choices)")
        for argument, pattern in zip(arguments, clause.head):
            self.match(argument, pattern)
        self.body(goals, "then", 0)

    def goals(self, body: Term) -> list[Term]:
        goals = (part for goal in operands(body, ",") for part in operands(self.cutting(goal), ","))
        found = []
        for goal in goals:
            if goal != ("true",):
                found.append(goal)
                if self.is_test(goal) and self.tests.get((goal[0], len(goal) - 1)) is never:
                    break  # Nothing after a relation without clauses can run.
        return found

    def body(self, goals: list[Term], then: str, depth: int) -> None:
        """Write goals that end by going on to the frame `then`."""
        last_use = {id(ref): index for index, goal in enumerate(goals) for ref in variables(goal)}
        last_cut = max((index for index, goal in enumerate(goals) if _cuts(goal)), default=-1)
        for index, goal in enumerate(goals):
            if self.is_test(goal):
                self.test(goal)
                continue
            if index == len(goals) - 1:
                return self.call(goal, then, depth)
            self.declare(("", *(ref for ref in variables(goal) if last_use[id(ref)] > index)))
            live = {key: name for key, name in self.names.items() if last_use.get(key, -1) > index}
            rest = self.local()
            self.call(goal, self.assign(f"({rest}, {then}, {', '.join(live.values())})"), depth)
            if index < last_cut:
                self.functions.append([f"@{self.constant(committing)}"])
            self.begin(f"def {rest}(frame, m):", list(live.values()))
            self.names, then = live, "then"
        return self.emit(f"return {then}")

    def call(self, goal: Term, then: str, depth: int) -> None:
        if is_compound(goal, "\\+", 1) and not self.program.traces:
            goal = (";", ("->", goal[1], "fail"), "true")
        while is_compound(goal, ";", 2) and is_compound(deref(goal[1]), "->", 2) and depth < _MAX_DEPTH:
            _, condition, consequence = deref(goal[1])
            tests = self.goals(condition)
            if not all(self.is_test(test) and test[0] is not CUT_TO for test in tests):
                break
            self.conditional(tests, self.goals(consequence), then, depth + 1)
            if not is_compound(goal := deref(goal[2]), ";", 2):
                return self.body(self.goals(goal), then, depth + 1)
        procedure, arguments = self.callee(goal)
        # The goal of a collector is compiled too, as a relation of its variables. A proof shows it as
        # written.
        is_collector = str(goal[0]) in _COLLECTORS and len(arguments) == 3 and not self.program.traces
        if is_collector and type(inner := deref(arguments[1])) is tuple:
            own = tuple(variables(inner))
            name = self.link([self.clause._replace(head=own, body=inner)])
            arguments = (arguments[0], (_Code(name), *own), arguments[2])
        built = "".join(f"{self.argument(argument)}," for argument in arguments)
        return self.emit(f"return ({procedure}.enter, {then}, {built})")

    def conditional(self, tests: list[Term], consequence: list[Term], then: str, depth: int) -> None:
        """A condition with at most one answer needs no choice point. What is written next is its `else`."""
        mark = self.assign("len(m.trail)")
        names, lines, indent = dict(self.names), self.lines, self.indent
        self.emit("while True:")
        self.indent, self.fail = indent + " ", "break"
        for test in tests:
            self.test(test)
        self.emit("if m.difs and not m.difs_hold(): break")
        self.fail = "return"
        self.body(consequence, then, depth)
        self.names, self.lines, self.indent = names, lines, indent
        self.emit(f"if len(m.trail) > {mark}: undo(m.trail, {mark})")

    def cutting(self, goal: Term) -> Term:
        """The goal as a compound, with each cut that reaches this clause saying where it cuts to."""
        if type(goal) is str:
            return (CUT_TO, self.height) if goal == "!" else (goal,)
        if type(goal) is not tuple:
            return ("call", goal)
        goal = softened(goal)
        if is_compound(goal, ";", 2):
            parts = spine(goal, ";")
            soft = next((n for n, part in enumerate(parts[:-1]) if is_compound(part, "*->", 2)), None)
            goal = goal if soft is None else chain(";", [*parts[:soft], softened(chain(";", parts[soft:]))])
        if is_compound(goal, "->", 2):
            return ("->", goal[1], self.cutting(deref(goal[2])))
        for operator in ",;":
            if is_compound(goal, operator, 2):
                return chain(operator, [self.cutting(part) for part in spine(goal, operator)])
        return goal

    def callee(self, goal: Term) -> tuple[str, tuple[Term, ...]]:
        """What to call, and on what. A disjunction is a nameless relation, with a clause for each branch."""
        bodies = branches(goal)
        if bodies is None:
            return self.link((goal[0], len(goal) - 1)), goal[1:]
        shared = tuple(ref for ref in variables(goal) if id(ref) in self.names)
        return self.link([self.clause._replace(head=shared, body=body) for body in bodies]), shared

    def link(self, callee: Any) -> str:
        name = f"p{len(self.calls)}"
        self.calls[name] = callee
        return name

    def argument(self, term: Term) -> str:
        if type(term) is tuple and type(term[0]) is _Code:
            return f"({term[0]}, {''.join(self.build(part) + ',' for part in term[1:])})"
        return self.build(term)

    def is_test(self, goal: Term) -> bool:
        if goal[0] is CUT_TO:
            return True
        key = goal[0], len(goal) - 1
        return self.tests.setdefault(key, self.program.procedure(*key).test) is not None

    def test(self, goal: Term) -> None:
        """Write out a goal that has at most one answer."""
        name, arguments = getattr(goal[0], "name", goal[0]), [deref(argument) for argument in goal[1:]]
        has_constant = any(type(argument) not in (list, tuple) for argument in arguments)
        if goal[0] is CUT_TO:
            self.emit("if m.difs and not m.difs_hold(): return")
            self.emit(f"del m.choices[{self.build(arguments[0])}:]")
        elif self.program.procedure(goal[0], len(arguments)).test is never:
            self.declare(goal)
            self.emit(self.fail)
        elif name in ("=", "unify_with_occurs_check"):
            known, pattern = arguments if id(arguments[0]) in self.names else arguments[::-1]
            mark = name != "=" and not has_constant and self.assign("len(m.trail)")
            self.match(self.assign(self.build(known)), pattern)
            if mark:
                self.emit(
                    f"if len(m.trail) > {mark} and any(map(holds_itself, m.trail[{mark}:])): {self.fail}"
                )
        elif name == "==" and has_constant:
            self.emit(f"if {' != '.join(map(self.dereferenced, arguments))}: {self.fail}")
        elif name in TYPE_TESTS:
            types, wanted = TYPE_TESTS[name]
            value = self.dereferenced(arguments[0])
            self.emit(f"if (type({value}) in {self.constant(types)}) is not {wanted}: {self.fail}")
        elif name == "is":
            self.declare(arguments[1])
            with self.blaming(goal):
                result = self.assign(self.number(arguments[1]))
            self.match(result, arguments[0])
        elif name in COMPARISONS:
            self.declare(goal)
            with self.blaming(goal):
                self.emit(f"if not {f' {COMPARISONS[name]} '.join(map(self.number, arguments))}: {self.fail}")
        else:
            built = ", ".join([self.assign(self.build(argument)) for argument in arguments])
            test = self.constant(self.program.procedure(goal[0], len(arguments)).test)
            with self.blaming(goal):
                self.emit(f"if not {test}(m, {built}): {self.fail}")

    def begin(self, signature: str, names: list[str]) -> None:
        self.lines, self.indent = [signature], " "
        self.functions.append(self.lines)
        self.emit(f"_, then, {', '.join(names)} = frame")

    @contextmanager
    def blaming(self, goal: Term) -> Iterator[None]:
        with self.block("try:"):
            yield
        names = dict(self.names)
        with self.block("except Error as error:"):
            place = self.constant((self.clause.file, self.clause.line))
            self.emit(f"raise blame(error, {self.build(goal)}, *{place}) from error.__cause__")
        self.names = names
