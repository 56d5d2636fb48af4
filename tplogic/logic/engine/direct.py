"""Python source for the goals that `unfolding.py` finds direct: tests in line, and loops over facts."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from tplogic.logic.arithmetic import COMPARISONS
from tplogic.logic.engine.clauses import Clause
from tplogic.logic.engine.control import collected
from tplogic.logic.engine.emitter import Emitter
from tplogic.logic.engine.machine import Linker
from tplogic.logic.engine.unfolding import FAIL, Unfolder, is_semideterministic
from tplogic.logic.terms import TYPE_TESTS, Ref, Term, deref, variables

_UNBOUND: Term = [None]
"""Stands in a lookup for each variable that has yet to be made. Nothing binds it."""


class DirectEmitter(Emitter):
    """`wanted` is always the variables that later code will use. Others need not leave a function."""

    def __init__(self, program: Linker) -> None:
        super().__init__()
        self.unfolder = Unfolder(program)
        self.functions: list[list[str]] = []
        self.calls: dict[str, Any] = {}
        """What each name in the code calls: a name and an arity, or the clauses of a nameless relation."""

    def link(self, callee: Any) -> str:
        name = f"p{len(self.calls)}"
        self.calls[name] = callee
        return name

    def first(self, direct: Term, wanted: Sequence[Ref]) -> None:
        """Go on with the first answer, or fail."""
        if direct is FAIL:
            self.emit(self.fail)
        elif not is_semideterministic(direct):
            call, made = self._function(direct, wanted, "return")
            found = self.assign(call)
            self.emit(f"if {found} is None: {self.fail}")
            self.emit(f"{self._targets(made)} = {found}")
        elif direct[0] == "all":
            for index, part in enumerate(direct[1:], 2):
                self.first(part, [*wanted, *variables(*direct[index:])])
        elif direct[0] == "if":
            joined = {id(ref): (ref, self.local()) for ref in self._made(direct, wanted)}
            for branch in self._branches(direct, wanted):
                self.first(branch, wanted)
                for ref, name in joined.values():
                    self.emit(f"{name} = {self.build(ref)}")
            self.names.update((key, name) for key, (_, name) in joined.items())
        elif direct[0] == "collect":
            self._collect(*direct[1:])
        else:
            self._test(*direct[1:])

    def check_difs(self) -> None:
        self.emit(f"if m.difs and not m.difs_hold(): {self.fail}")

    def undo(self, mark: str) -> None:
        self.emit(f"while len(m.trail) > {mark}: m.trail.pop()[0] = None")

    @contextmanager
    def attempt(self, opening: str = "while True:") -> Iterator[None]:
        """A block that failure leaves, and whose new variables do not outlive it."""
        outer = dict(self.names), self.lines, self.indent, self.fail
        self.emit(opening)
        self.indent, self.fail = self.indent + " ", "break"
        yield
        self.names, self.lines, self.indent, self.fail = outer

    def _branches(self, direct: Term, wanted: Sequence[Ref]) -> Iterator[Term]:
        """Write the condition of an if-then-else, and give each branch while its block is open."""
        _, condition, then, otherwise = direct
        mark, holds, before = self.assign("len(m.trail)"), self.assign("False"), dict(self.names)
        with self.attempt():
            self.first(condition, [*wanted, *variables(then)] if then is not FAIL else [])
            self.check_difs()
            self.emit(f"{holds} = True; break")
            after = self.names
        for opening, names, branch in (f"if {holds}:", after, then), ("else:", dict(before), otherwise):
            self.names, outer = names, (self.indent, self.fail)
            self.emit(opening)
            self.indent += " "
            if opening == "else:":
                self.undo(mark)
            else:
                self.emit("pass")
            yield branch
            self.indent, self.fail = outer
        self.names = before

    def _search(self, direct: Term, wanted: Sequence[Ref], verb: str) -> None:
        """`return` or `yield` the `wanted` variables at each answer. Each loop that it opens stays open."""
        goals = direct[1:] if direct[0] == "all" else [direct]
        for index, goal in enumerate(goals, 1):
            needed = [*wanted, *variables(*goals[index:])]
            if is_semideterministic(goal):
                self.first(goal, needed)
            elif goal[0] == "facts":
                self._rows(goal[1])
            elif index < len(goals):
                call, made = self._function(goal, needed, "yield")
                self._loop(self._targets(made), call)
            elif goal[0] == "if":
                for branch in self._branches(goal, wanted):
                    self._search(branch, wanted, verb)
                return
            else:
                mark = self.assign("len(m.trail)")
                for branch in goal[1:]:
                    self.undo(mark)
                    with self.attempt():
                        depth = self.indent
                        self._search(branch, wanted, verb)
                        self.lines.append(depth + "break")
                return
        self.check_difs()
        self.emit(f"{verb} ({''.join(self.build(ref) + ', ' for ref in wanted)})")

    def _rows(self, goal: Term) -> None:
        arguments = [deref(argument) for argument in goal[1:]]
        keys = [
            self.constant(_UNBOUND)
            if type(a) is list and id(a) not in self.names
            else self.assign(self.build(a))
            for a in arguments
        ]
        procedure = self.link((goal[0], len(arguments)))
        rows = self.assign(f"{procedure}.select((0, 0, {''.join(key + ', ' for key in keys)}))")
        mark, cells = self.assign("len(m.trail)"), [self.local() for _ in arguments]
        self._loop(
            f"({''.join(cell + ', ' for cell in cells)})", f"m.counted({rows}) if len({rows}) > 1 else {rows}"
        )
        self.undo(mark)
        for cell, key, argument in zip(cells, keys, arguments):
            if key in self.namespace:
                self.match(cell, argument)
            else:
                self.emit(f"if {cell} is not {key} and not unify({key}, {cell}, m.trail): continue")

    def _loop(self, targets: str, source: str) -> None:
        self.emit(f"for {targets} in ({source}):")
        self.indent, self.fail = self.indent + " ", "continue"

    def _function(self, direct: Term, wanted: Sequence[Ref], verb: str) -> tuple[str, list[Ref]]:
        """Write a search as a function. It gives the call, and the new variables that an answer holds."""
        made, name = self._made(direct, wanted), self.local()
        given = {id(ref): self.names[id(ref)] for ref in variables(direct) if id(ref) in self.names}
        parameters = {key: self.local() for key in given}
        outer = self.names, self.lines, self.indent, self.fail
        self.lines = [f"def {name}({', '.join(['m', *parameters.values()])}):"]
        self.names, self.indent, self.fail = parameters, " ", "return"
        self.functions.append(self.lines)
        self._search(direct, made, verb)
        self.names, self.lines, self.indent, self.fail = outer
        return f"{name}({', '.join(['m', *given.values()])})", made

    def _made(self, direct: Term, wanted: Sequence[Ref]) -> list[Ref]:
        new = {id(ref) for ref in wanted} - self.names.keys()
        return [ref for ref in variables(direct) if id(ref) in new]

    def _targets(self, made: list[Ref]) -> str:
        self.names.update((id(ref), self.local()) for ref in made)
        return f"({''.join(self.names[id(ref)] + ', ' for ref in made)})"

    def _collect(self, summary: Any, template: Term, goal: Term, result: Term) -> None:
        found, mark, difs = self.assign("[]"), self.assign("len(m.trail)"), self.assign("m.difs")
        call, made = self._function(goal, variables(template), "yield")
        outer = dict(self.names), self.indent, self.fail
        self._loop(self._targets(made), call)
        self.emit(f"{found}.append({self.constant(collected)}(m, {self.build(template)}, {difs}))")
        self.names, self.indent, self.fail = outer
        self.undo(mark)
        value = self.assign(f"{self.constant(summary)}({self.build(template)}, {found})")
        self.emit(f"if {value} is None: {self.fail}")
        self.match(value, result)

    def _test(self, goal: Term, clause: Clause) -> None:
        name, arguments = getattr(goal[0], "name", goal[0]), [deref(argument) for argument in goal[1:]]
        has_constant = any(type(argument) not in (list, tuple) for argument in arguments)
        if name in ("=", "unify_with_occurs_check"):
            is_first_known = (
                id(arguments[0]) in self.names
                or type(arguments[1]) is list
                and id(arguments[1]) not in self.names
            )
            known, pattern = arguments if is_first_known else arguments[::-1]
            source = self.assign(self.build(known))
            is_alias = type(pattern) is list and id(pattern) not in self.names
            mark = name != "=" and not has_constant and not is_alias and self.assign("len(m.trail)")
            self.match(source, pattern)
            if mark:
                self.emit(
                    f"if len(m.trail) > {mark} and any(map(holds_itself, m.trail[{mark}:])): {self.fail}"
                )
        elif name in ("==", "\\==") and has_constant:
            sign = " != " if name == "==" else " == "
            self.emit(f"if {sign.join(map(self.dereferenced, arguments))}: {self.fail}")
        elif name in TYPE_TESTS:
            types, wanted = TYPE_TESTS[name]
            value = self.dereferenced(arguments[0])
            self.emit(f"if type({value}) {'not in' if wanted else 'in'} {self.constant(types)}: {self.fail}")
        elif name == "is":
            self.declare(arguments[1])
            with self._blaming(goal, clause):
                result = self.assign(self.number(arguments[1]))
            self.match(result, arguments[0])
        elif name in COMPARISONS:
            self.declare(goal)
            with self._blaming(goal, clause):
                self.emit(f"if not {f' {COMPARISONS[name]} '.join(map(self.number, arguments))}: {self.fail}")
        else:
            built = ", ".join([self.build(argument) for argument in arguments])
            with self._blaming(goal, clause):
                self.emit(f"if not {self.constant(self.unfolder.shape(goal)[1])}(m, {built}): {self.fail}")

    @contextmanager
    def _blaming(self, goal: Term, clause: Clause) -> Iterator[None]:
        """An error in this block is told with the goal, and the place of its clause."""
        with self.block("try:"):
            yield
        names = dict(self.names)
        with self.block("except Error as error:"):
            place = self.constant((clause.file, clause.line))
            self.emit(f"raise blame(error, {self.build(goal)}, *{place}) from error.__cause__")
        self.names = names
