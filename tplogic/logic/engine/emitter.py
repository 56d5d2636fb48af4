"""Python source that builds, matches and evaluates terms.

No text from a program reaches that source. Atoms and numbers are looked up in the namespace.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tplogic.errors import Error
from tplogic.logic import arithmetic
from tplogic.logic.syntax.writer import blame
from tplogic.logic.terms import (
    CONS,
    NUMBERS,
    Term,
    deref,
    fold,
    holds_itself,
    rebuild,
    undo,
    unify,
    variables,
    variant,
)

_MAX_NESTING = 30
_OPENED_LEVELS = 3
_ON_INTEGERS = {
    "*": ("{a} * {b}", "{a}.bit_length() + {b}.bit_length() < 4096"),
    "//": ("{a} // {b}", "{a} >= 0 < {b}"),
    "mod": ("{a} % {b}", "{b}"),
    ">>": ("{a} >> {b}", "{b} >= 0"),
    "/\\": ("{a} & {b}", "True"),
    "\\/": ("{a} | {b}", "True"),
}
"""Python's own operators, and when on whole numbers they give what `arithmetic.apply` would."""
_RUNTIME = {
    **{function.__name__: function for function in (unify, undo, holds_itself, blame, Error)},
    **{function.__name__: function for function in (arithmetic.evaluate, arithmetic.apply, arithmetic.exact)},
}


class Emitter:
    def __init__(self) -> None:
        self.namespace: dict[str, Any] = dict(_RUNTIME)
        self.lines: list[str] = []
        self.indent = " "
        self.fail = "return"
        """The statement that gives up."""
        self.names: dict[int, str] = {}
        """The local name of each variable met so far."""
        self.locals = 0

    def number(self, expression: Term) -> str:
        """A local that holds the value of an arithmetic expression."""

        def leaf(term: Term) -> str:
            if type(term) in NUMBERS:
                return self.constant(arithmetic.evaluate(term))
            if type(term) is not list:
                return self.assign(f"evaluate({self.build(term)})")
            name = self.assign(self.build(term))
            self.emit(
                f"if type({name}) is not int: "
                f"{name} = {name}[0] if type({name}) is list and type({name}[0]) is int else evaluate({name})"
            )
            return name

        def node(term: Term, numbers: list[str]) -> str:
            general = f"apply({self.constant(term[0])}, {', '.join(numbers)})"
            if len(numbers) != 2:
                return self.assign(general)
            a, b = numbers
            if term[0] in ("min", "max"):
                return self.assign(f"{a} if {a} {'<' if term[0] == 'min' else '>'} {b} else {b}")
            if term[0] in _ON_INTEGERS:
                code, holds = (text.format(a=a, b=b) for text in _ON_INTEGERS[term[0]])
                return self.assign(f"{code} if type({a}) is type({b}) is int and {holds} else {general}")
            if term[0] not in ("+", "-"):
                return self.assign(general)
            name = self.assign(f"{a} {'+' if term[0] == '+' else '-'} {b}")
            self.emit(f"if type({name}) is not int: {name} = exact({name})")
            return name

        has_list = (CONS, 3) in variant([expression])[0]
        return leaf(deref(expression)) if has_list else fold(expression, leaf, node)

    def match(self, name: str, pattern: Term, opens: int = _OPENED_LEVELS) -> None:
        """Unify a local, which it may change, with a pattern. The outer levels are taken apart, not built."""
        pattern = deref(pattern)
        if type(pattern) is list and id(pattern) not in self.names:
            self.names[id(pattern)] = name
            return
        if type(pattern) is list or (type(pattern) is tuple and not (opens and variables(pattern))):
            self.emit(f"if not unify({name}, {self.build(pattern)}, m.trail): {self.fail}")
            return
        before = dict(self.names)
        with self.block(f"while type({name}) is list:"):
            with self.block(f"if {name}[0] is None:"):
                self.emit(f"{name}[0] = {self.build(pattern)}; m.trail.append({name}); break")
            self.emit(f"{name} = {name}[0]")
        with self.block("else:"):
            if type(pattern) is not tuple:
                self.emit(f"if {name} != {self.constant(pattern)}: {self.fail}")
                return
            built, self.names = self.names, before
            differs = f"{name}[0] != {self.constant(pattern[0])} or len({name}) != {len(pattern)}"
            self.emit(f"if type({name}) is not tuple or {differs}: {self.fail}")
            # Where a part is a new variable, it goes straight to the local that the other branch made.
            parts, met = [], set(before)
            for argument in map(deref, pattern[1:]):
                is_new = type(argument) is list and id(argument) not in met
                parts.append(built[id(argument)] if is_new else self.local())
                met.update(map(id, variables(argument)))
            self.emit(f"_, {''.join(part + ', ' for part in parts)}= {name}")
            for part, argument in zip(parts, pattern[1:]):
                self.match(part, argument, opens - 1)
            for key, local in self.names.items():
                if built[key] != local:
                    self.emit(f"{built[key]} = {local}")
        self.names = built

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

    def dereferenced(self, term: Term) -> str:
        name = self.assign(self.build(term))
        self.emit(f"while type({name}) is list and {name}[0] is not None: {name} = {name}[0]")
        return name

    def declare(self, term: Term) -> None:
        for ref in variables(term):
            if id(ref) not in self.names:
                self.names[id(ref)] = self.assign("[None]")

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
