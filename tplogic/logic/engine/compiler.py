"""Clauses to Python functions.

One picks a clause and runs it up to its first call, and one more does what follows each call.
A clause whose head or leading tests fail gives way to the next without a choice point (shallow backtracking).
"""

from collections.abc import Callable, Sequence
from types import CodeType
from typing import Any, NamedTuple

from tplogic.logic.engine.bytecode import bytecode
from tplogic.logic.engine.clauses import Clause
from tplogic.logic.engine.control import CUT_TO, branches, committing, softened
from tplogic.logic.engine.direct import DirectEmitter
from tplogic.logic.engine.machine import Linker, Shape
from tplogic.logic.engine.unfolding import EXPANSIONS, FAIL, TRUE, is_semideterministic
from tplogic.logic.terms import Term, chain, deref, is_compound, operands, spine, variables

MOST_CLAUSES = 12
"""A relation with more is indexed at run time, and each clause is compiled when it is first tried."""
_MAX_DEPTH = 5
"""Of conditions written in line. Python allows few nested blocks."""


class _Code(str):
    """The name in the generated code of a procedure that stands as a goal."""


class _Template(NamedTuple):
    """Compiled clauses, not yet linked to a program. Planners share those of the shipped rules."""

    clauses: Sequence[Clause]
    code: CodeType
    constants: dict[str, Any]
    calls: dict[str, Any]
    assumed: dict[tuple[Any, int], Shape]

    def suits(self, program: Linker) -> bool:
        for key, (kind, detail) in self.assumed.items():
            own = program.procedure(*key).shape()
            if own[0] != kind or own[1] is not detail:
                return False
        return True


_TEMPLATES: dict[tuple[int, ...], list[_Template]] = {}
_MOST_TEMPLATES = 4096
_MOST_VERSIONS = 8


def compile_clauses(clauses: Sequence[Clause], program: Linker) -> Callable[..., Any]:
    """The step that tries the clauses in order.

    That of a lone clause may also be given the height of the choice stack that its cut goes back to.
    """
    key, is_shared = tuple(map(id, clauses)), all(clause.is_shared for clause in clauses)
    versions = _TEMPLATES.get(key, [])
    known = next((version for version in versions if version.suits(program)), None)
    if known is None:
        compiler = _Compiler(clauses, program)
        code = bytecode("\n".join(line for lines in compiler.functions for line in lines), is_shared)
        known = _Template(clauses, code, compiler.namespace, compiler.calls, compiler.unfolder.assumed)
        if is_shared:
            if len(_TEMPLATES) > _MOST_TEMPLATES:
                _TEMPLATES.clear()
            _TEMPLATES[key] = [known, *versions[: _MOST_VERSIONS - 1]]
    namespace: dict[str, Any] = known.constants | {
        name: program.nameless(callee) if type(callee) is list else program.procedure(*callee)
        for name, callee in known.calls.items()
    }
    exec(known.code, namespace)
    function: Callable[..., Any] = namespace["relation"]
    return function


def _cuts(goal: Term) -> bool:
    pending = [goal]
    for part in pending:
        if type(part) is tuple and part[0] in (",", ";", "->", "*->"):
            pending += part[1:]
    return any(type(part) is tuple and part[0] is CUT_TO for part in pending)


def _index_key(argument: Term) -> Any:
    """The name of a compound, a constant itself, and None for a variable."""
    return argument[0] if type(argument := deref(argument)) in (tuple, list) else argument


class _Compiler(DirectEmitter):
    def __init__(self, clauses: Sequence[Clause], program: Linker) -> None:
        super().__init__(program)
        self.height: Term = [None]
        arguments = [self.local() for _ in clauses[0].head]
        if len(clauses) == 1:
            self.begin("def relation(frame, m, height=None):", arguments)
            goals = self.enter(clauses[0])
            if any(map(_cuts, goals)):
                self.emit("if height is None: height = len(m.choices)")
            for argument, pattern in zip(arguments, clauses[0].head):
                self.match(argument, pattern)
            self.body(goals, "then", 0)
            return
        self.functions.append(["def retry(frame, m): return relation(frame[1], m, frame[2])"])
        self.begin("def relation(frame, m, untried=0):", arguments)
        with self.block("if not untried:"):
            self.index(clauses, arguments)
        for number, clause in enumerate(clauses):
            is_last = number + 1 == len(clauses)
            with self.block(f"if untried & {1 << number}:"):
                self.emit("pass" if is_last else "mark = len(m.trail)")
                with self.attempt():
                    self.alternative(clause, arguments, 1 << number, is_last)
                if not is_last:
                    self.undo("mark")

    def enter(self, clause: Clause) -> list[Term]:
        self.clause, self.names = clause, {id(self.height): "height"}
        return self.goals(clause.body)

    def index(self, clauses: Sequence[Clause], arguments: list[str]) -> None:
        """Set a bit of `untried` for each clause that the bound arguments may match."""
        every, is_first = (1 << len(clauses)) - 1, True
        for place, name in enumerate(arguments):
            keys = [_index_key(clause.head[place]) for clause in clauses]
            others = sum(1 << number for number, key in enumerate(keys) if key is None)
            masks = {key: others | sum(1 << n for n, own in enumerate(keys) if own == key) for key in keys}
            if others == every or (len(masks) == 1 and not is_first):
                continue
            # An unbound variable is [None], so its key is None.
            lookup = self.constant((masks | {None: every}).get)
            with self.block("if True:" if is_first else "if untried & untried - 1:"):
                self.emit(f"while type({name}) is list and {name}[0] is not None: {name} = {name}[0]")
                key = f"{name}[0] if type({name}) is tuple or type({name}) is list else {name}"
                self.emit(f"untried {'=' if is_first else '&='} {lookup}({key}, {others})")
            is_first = False
        if is_first:
            self.emit(f"untried = {every}")

    def alternative(self, clause: Clause, arguments: list[str], bit: int, is_last: bool) -> None:
        """One of several clauses. It leaves a choice point only once its leading tests have passed."""
        goals = self.enter(clause)
        for argument, pattern in zip(arguments, clause.head):
            self.match(argument if type(deref(pattern)) is list else self.assign(argument), pattern)
        while goals and self.test(goals[0]):
            del goals[0]
        if is_committed := bool(goals) and goals[0][0] is CUT_TO and deref(goals[0][1]) is self.height:
            self.check_difs()
            del goals[0]
        if any(map(_cuts, goals)):
            self.emit("height = len(m.choices)")
        if not is_committed and not is_last:
            self.emit(
                f"if untried >= {2 * bit}: m.choices.append((mark, (retry, frame, untried & {-2 * bit})))"
            )
        self.fail = "return"
        self.body(goals, "then", 0)

    def goals(self, body: Term) -> list[Term]:
        """The goals of a conjunction, without the branches and the goals that can never be reached."""
        found, pending = [], [self.cutting(goal) for goal in reversed(operands(body, ","))]
        while pending:
            goal = pending.pop()
            if is_compound(goal, ",", 2):
                pending += reversed(operands(goal, ","))
            elif (taken := self.decided(goal)) is not None:
                pending.append(self.cutting(deref(taken)))
            elif (direct := self.direct(goal)) is not TRUE:
                found.append(goal)
                if direct is FAIL:
                    break
        return found

    def decided(self, goal: Term) -> Term:
        """The branch that an if-then-else always takes, or the one of two that is left; else None."""
        if not is_compound(goal, ";", 2):
            return None
        left = deref(goal[1])
        condition = self.direct(left[1] if is_compound(left, "->", 2) else left)
        return (
            goal[2]
            if condition is FAIL
            else left[2]
            if condition is TRUE and is_compound(left, "->", 2)
            else None
        )

    def direct(self, goal: Term) -> Term:
        return self.unfolder.direct(goal, self.clause)

    def test(self, goal: Term) -> bool:
        """Write the goal in line, if it is direct and has at most one answer."""
        direct = self.direct(goal)
        if is_test := direct is not None and is_semideterministic(direct):
            self.first(direct, variables(goal))
        return is_test

    def body(self, goals: list[Term], then: str, depth: int) -> None:
        """Write goals that end by going on to the frame `then`."""
        last_use = {id(ref): index for index, goal in enumerate(goals) for ref in variables(goal)}
        last_cut = max((index for index, goal in enumerate(goals) if _cuts(goal)), default=-1)
        for index, goal in enumerate(goals):
            if goal[0] is CUT_TO:
                self.check_difs()
                self.emit(f"del m.choices[{self.build(goal[1])}:]")
                self.emit("if m.cleanups: m.clean_up()")
                continue
            if self.test(goal):
                continue
            if index == len(goals) - 1:
                return self.call(goal, then, depth)
            self.declare(("", *(ref for ref in variables(goal) if last_use[id(ref)] > index)))
            live = {key: name for key, name in self.names.items() if last_use.get(key, -1) > index}
            rest = self.local()
            self.call(goal, self.assign(f"({rest}, {then}, {', '.join(live.values())})"), depth)
            decorator = f"@{self.constant(committing)}\n" * (index < last_cut)
            self.begin(f"{decorator}def {rest}(frame, m):", list(live.values()))
            self.names, then = live, "then"
        return self.emit(f"return {then}")

    def call(self, goal: Term, then: str, depth: int) -> None:
        if is_compound(goal, "->", 2):
            goal = (";", goal, ("fail",))
        while is_compound(goal, ";", 2) and is_compound(deref(goal[1]), "->", 2) and depth < _MAX_DEPTH:
            _, condition, consequence = deref(goal[1])
            if (direct := self.direct(condition)) is None:
                break
            if direct is not FAIL:
                # A direct condition needs no choice point. What is written after its block is its `else`.
                mark = self.assign("len(m.trail)")
                with self.attempt():
                    self.first(direct, variables(condition))
                    self.check_difs()
                    self.fail = "return"
                    self.body(self.goals(consequence), then, depth + 1)
                self.undo(mark)
            if not is_compound(goal := deref(goal[2]), ";", 2):
                return self.body(self.goals(goal), then, depth)
        procedure, arguments = self.callee(goal)
        # The goal of `findall/3` and its like is compiled too, as a relation of its variables.
        if self.unfolder.shape(goal)[0] == "collects" and type(inner := deref(arguments[1])) is tuple:
            own = tuple(variables(inner))
            name = self.link([self.clause._replace(head=own, body=inner)])
            arguments = (arguments[0], (_Code(name), *own), arguments[2])
        built = "".join(f"{self.argument(argument)}," for argument in arguments)
        if self.unfolder.shape(goal)[0] in ("facts", "table"):
            # These steps call no other, so Python's stack stays shallow without a return to the driver.
            return self.emit(f"return {procedure}.enter((0, {then}, {built}), m)")
        return self.emit(f"return ({procedure}.enter, {then}, {built})")

    def cutting(self, goal: Term) -> Term:
        """The goal as a compound, with each cut that reaches this clause saying where it cuts to."""
        if type(goal) is str:
            return (CUT_TO, self.height) if goal == "!" else (goal,)
        if type(goal) is not tuple:
            return ("call", goal)
        if (str(goal[0]), len(goal) - 1) in EXPANSIONS and (shape := self.unfolder.shape(goal))[
            0
        ] == "expands":
            goal = shape[1](*goal[1:])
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

    def argument(self, term: Term) -> str:
        if type(term) is tuple and type(term[0]) is _Code:
            return f"({term[0]}, {''.join(self.build(part) + ',' for part in term[1:])})"
        return self.build(term)

    def begin(self, signature: str, names: list[str]) -> None:
        self.lines, self.indent = [signature], " "
        self.functions.append(self.lines)
        self.emit(f"_, then, {', '.join(names)} = frame")
