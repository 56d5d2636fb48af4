"""One clause to Python source: a function for its head, and one for what follows each call.

No text from a program reaches that source. Atoms and numbers are looked up in the namespace.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from types import CodeType
from typing import TYPE_CHECKING, Any, NamedTuple

from tplogic.errors import Error
from tplogic.logic import arithmetic
from tplogic.logic.control import CUT_TO, branches
from tplogic.logic.terms import (
    NUMBERS,
    Term,
    deref,
    fold,
    holds_itself,
    is_compound,
    operands,
    rebuild,
    unify,
    variables,
)
from tplogic.logic.writer import blame

if TYPE_CHECKING:
    from tplogic.logic.program import Program

_MAX_NESTING = 30
_RUNTIME = {
    "unify": unify,
    "holds_itself": holds_itself,
    "evaluate": arithmetic.evaluate,
    "apply": arithmetic.apply,
    "exact": arithmetic.exact,
    "blame": blame,
    "Error": Error,
}


class Clause(NamedTuple):
    head: tuple[Term, ...]
    """The arguments of its head."""
    body: Term = "true"
    file: str | None = None
    line: int | None = None


def compile_clause(clause: Clause, program: "Program") -> Callable[..., Any]:
    """A function of a frame, the machine, and the height of the choice stack that a cut goes back to."""
    return _Compiler(clause, program).function()


@lru_cache(maxsize=4096)
def _bytecode(source: str) -> CodeType:
    return compile(source, "<clause>", "exec")


class _Compiler:
    def __init__(self, clause: Clause, program: "Program") -> None:
        self.clause, self.program = clause, program
        self.namespace: dict[str, Any] = dict(_RUNTIME)
        self.lines: list[str] = []
        self.indent = " "
        self.height: Term = [None]
        self.names = {id(self.height): "height"}
        """The local name of each variable met so far."""
        self.locals = 0

    def function(self) -> Callable[..., Any]:
        head = self.clause.head
        goals = [goal for goal in operands(self.clause.body, ",") if goal != "true"]
        goals = [self.cutting(goal) for goal in goals]
        uses = Counter(id(ref) for part in (("", *head), *goals) for ref in variables(part))
        goals = [self.lifted(goal, uses) for goal in goals]
        last_use = {id(ref): index for index, goal in enumerate(goals) for ref in variables(goal)}
        last_cut = max((index for index, goal in enumerate(goals) if self.cuts(goal)), default=-1)
        arguments = [self.local() for _ in head]
        self.begin("def clause(frame, m, height):", arguments)
        for argument, pattern in zip(arguments, head):
            self.match(argument, pattern)
        for index, goal in enumerate(goals):
            if self.inline(goal):
                continue
            call = f"{self.constant(self.program.procedure(goal[0], len(goal) - 1))}.enter"
            built = "".join(f"{self.build(argument)}," for argument in goal[1:])
            if index == len(goals) - 1:
                self.emit(f"return ({call}, then, {built})")
                break
            self.names = {key: name for key, name in self.names.items() if last_use.get(key, -1) > index}
            live = list(self.names.values())
            self.emit(f"return ({call}, (rest{index}, then, {', '.join(live)}), {built})")
            # Tabling must know which frames lead to a cut.
            self.begin(f"def rest{index}(frame, m, commits={index < last_cut}):", live)
        else:
            self.emit("return then")
        exec(_bytecode("\n".join(self.lines)), self.namespace)
        function: Callable[..., Any] = self.namespace["clause"]
        return function

    def cuts(self, goal: Term) -> bool:
        return goal[0] is CUT_TO or getattr(goal[0], "cuts", False)

    def cutting(self, goal: Term) -> Term:
        """The goal as a compound, with each cut that reaches this clause saying where it cuts to."""
        if type(goal) is str:
            return (CUT_TO, self.height) if goal == "!" else (goal,)
        if type(goal) is not tuple:
            return ("call", goal)
        if is_compound(goal, "->", 2):
            return ("->", goal[1], self.cutting(deref(goal[2])))
        for operator in ",;":
            if is_compound(goal, operator, 2):
                parts = [goal]
                while is_compound(parts[-1], operator, 2):
                    parts[-1:] = map(deref, parts[-1][1:])
                goal = self.cutting(parts.pop())
                for part in reversed(parts):
                    goal = (operator, self.cutting(part), goal)
        return goal

    def lifted(self, goal: Term, uses: Counter[int]) -> Term:
        """A disjunction, if-then-else or negation as a call to a nameless relation, a clause a branch."""
        bodies = branches(goal)
        if bodies is None or (self.program.traces and goal[0] == "\\+"):
            return goal
        shared = tuple(ref for ref in variables(goal) if uses[id(ref)] > 1 or ref is self.height)
        cuts = fold(goal, lambda _: False, lambda term, inner: term[0] is CUT_TO or any(inner))
        clauses = [self.clause._replace(head=shared, body=body) for body in bodies]
        return (self.program.nameless(clauses, cuts), *shared)

    def inline(self, goal: Term) -> bool:
        """Write out a goal that has at most one answer, if this is one."""
        name, arguments = goal[0], [deref(argument) for argument in goal[1:]]
        if name is CUT_TO:
            self.emit("if m.difs and not m.difs_hold(): return")
            self.emit(f"del m.choices[{self.build(arguments[0])}:]")
            return True
        test = self.program.procedure(name, len(arguments)).test
        if test is None:
            return False
        if name in ("=", "unify_with_occurs_check"):
            known, pattern = arguments if id(arguments[0]) in self.names else arguments[::-1]
            mark = name != "=" and self.assign("len(m.trail)")
            self.match(self.assign(self.build(known)), pattern)
            if mark:
                self.emit(f"if len(m.trail) > {mark} and any(map(holds_itself, m.trail[{mark}:])): return")
        elif name == "is":
            self.declare(arguments[1])
            with self.blaming(goal):
                result = self.assign(self.number(arguments[1]))
            self.match(result, arguments[0])
        elif name in arithmetic.COMPARISONS:
            self.declare(goal)
            with self.blaming(goal):
                left, right = map(self.number, arguments)
                self.emit(f"if not {left} {arithmetic.COMPARISONS[name]} {right}: return")
        else:
            built = [self.assign(self.build(argument)) for argument in arguments]
            with self.blaming(goal):
                self.emit(f"if not {self.constant(test)}(m, {', '.join(built)}): return")
        return True

    @contextmanager
    def blaming(self, goal: Term) -> Iterator[None]:
        with self.block("try:"):
            yield
        names = dict(self.names)
        with self.block("except Error as error:"):
            place = self.constant(self.clause[2:])
            self.emit(f"raise blame(error, {self.build(goal)}, *{place}) from error.__cause__")
        self.names = names

    def number(self, expression: Term) -> str:
        def leaf(term: Term) -> str:
            name = self.build(term)
            if type(term) in NUMBERS:
                return name
            return self.assign(f"{name} if type({name}) is int else evaluate({name})")

        def node(term: Term, numbers: list[str]) -> str:
            if len(numbers) != 2 or term[0] not in ("+", "-"):
                return self.assign(f"apply({self.constant(term[0])}, {', '.join(numbers)})")
            name = self.assign(f" {term[0]} ".join(numbers))
            self.emit(f"if type({name}) is not int: {name} = exact({name})")
            return name

        return fold(expression, leaf, node)

    def match(self, name: str, pattern: Term, opens: bool = True) -> None:
        """Unify a local with a pattern. The outermost compound is taken apart, not built."""
        pattern = deref(pattern)
        if type(pattern) is list and id(pattern) not in self.names:
            self.names[id(pattern)] = self.assign(name) if name in self.names.values() else name
            return
        if type(pattern) is list or (type(pattern) is tuple and not (opens and variables(pattern))):
            self.emit(f"if not unify({name}, {self.build(pattern)}, m.trail): return")
            return
        self.emit(f"while type({name}) is list and {name}[0] is not None: {name} = {name}[0]")
        before = dict(self.names)
        with self.block(f"if type({name}) is list:"):
            self.emit(f"{name}[0] = {self.build(pattern)}; m.trail.append({name})")
        if type(pattern) is not tuple:
            self.emit(f"elif {name} != {self.constant(pattern)}: return")
            return
        built, self.names = self.names, before
        functor = self.constant(pattern[0])
        with self.block(
            f"elif type({name}) is tuple and {name}[0] == {functor} and len({name}) == {len(pattern)}:"
        ):
            parts = [self.local() for _ in pattern[1:]]
            self.emit(f"_, {', '.join(parts)} = {name}")
            for part, argument in zip(parts, pattern[1:]):
                self.match(part, argument, opens=False)
            for key, local in self.names.items():
                if built[key] != local:
                    self.emit(f"{built[key]} = {local}")
        self.names = built
        self.emit("else: return")

    def build(self, term: Term) -> str:
        """An expression for a term. Its ground parts are shared, not built."""

        def leaf(term: Term) -> tuple[Term, int]:
            if type(term) is not list:
                return term, 0
            self.declare(term)
            return self.names[id(term)], 1

        def node(term: Term, parts: list[tuple[Term, int]]) -> tuple[Term, int]:
            depth = max(depth for _, depth in parts)
            if not depth:
                return rebuild(term, [part for part, _ in parts]), 0
            codes = (part if varies else self.constant(part) for part, varies in parts)
            code = f"({self.constant(term[0])}, {', '.join(codes)})"
            return (code, depth + 1) if depth < _MAX_NESTING else (self.assign(code), 1)

        result, varies = fold(term, leaf, node)
        return str(result) if varies else self.constant(result)

    def declare(self, term: Term) -> None:
        for ref in variables(term):
            if id(ref) not in self.names:
                self.names[id(ref)] = self.assign("[None]")

    def begin(self, signature: str, names: list[str]) -> None:
        self.lines.append(signature)
        self.emit(f"_, then, {', '.join(names)} = frame")

    def assign(self, code: str) -> str:
        name = self.local()
        self.emit(f"{name} = {code}")
        return name

    def local(self) -> str:
        self.locals += 1
        return f"v{self.locals}"

    def constant(self, value: Any) -> str:
        name = f"c{len(self.namespace)}"
        self.namespace[name] = value
        return name

    def emit(self, line: str) -> None:
        self.lines.append(self.indent + line)

    @contextmanager
    def block(self, opening: str) -> Iterator[None]:
        self.emit(opening)
        self.indent += " "
        yield
        self.indent = self.indent[:-1]
