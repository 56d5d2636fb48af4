"""Trying a relation's clauses in order, through an index on whichever arguments are bound.

The index is a tree that grows as calls need it, which is known as just-in-time indexing.

Santos Costa, Sagonas and Lopes, "Demand-driven indexing of Prolog clauses", ICLP 2007.
"""

from collections.abc import Callable, Sequence
from functools import cache
from heapq import merge
from operator import itemgetter
from typing import Any

from tplogic.logic.engine.bytecode import bytecode
from tplogic.logic.engine.clauses import Clause, Fact
from tplogic.logic.engine.compiler import MOST_CLAUSES, compile_clauses
from tplogic.logic.engine.machine import Frame, Linker, Machine, Step
from tplogic.logic.terms import CONS, deref, ground_key, unify, variables

Selector = Callable[[Frame], Sequence[Any]]
"""From a call to the clauses that may match it."""

_UNBOUND = object()
_MANY = 8


class _Rule:
    """A clause that is compiled when it is first tried."""

    __slots__ = ("head", "run")
    run: Callable[[Frame, Machine, int], Frame]

    def __init__(self, clause: Clause, program: Linker) -> None:
        def compile_and_run(frame: Frame, machine: Machine, height: int) -> Frame:
            self.run = compile_clauses([clause], program)
            return self.run(frame, machine, height)

        self.head = clause.head
        self.run = compile_and_run


class _Index:
    """Tells clauses apart by the argument at one `place` of a frame. A child is another index, or clauses."""

    __slots__ = ("by_key", "children", "clauses", "is_deep", "place", "unkeyed")

    def __init__(self, clauses: list[Any], place: int, is_deep: bool) -> None:
        self.clauses, self.place, self.is_deep = clauses, place, is_deep
        """`is_deep` says that the argument is told by its whole term, and not just by its name."""
        self.children: dict[Any, Any] = {}
        self.by_key: dict[Any, list[int]] | None = None

    def child(self, key: Any, arity: int) -> Any:
        clauses = self.clauses
        if key is not _UNBOUND:
            by_key = self._grouped() if self.by_key is None else self.by_key
            if key not in by_key and key not in self.children:
                key = None
            if key in self.children:
                return self.children[key]
            keyed = by_key.get(key, [])
            clauses = [*map(clauses.__getitem__, merge(keyed, self.unkeyed) if self.unkeyed else keyed)]
        # Many terms of one name, such as at(1) and at(2), are told apart by their arguments next.
        is_deep = not self.is_deep and type(key) is str and key != CONS and len(clauses) > _MANY
        is_deep = is_deep and type(_key(clauses[len(clauses) // 2], self.place, True)) is tuple
        child = self.children[key] = _indexed(clauses, self.place + (not is_deep), arity, is_deep)
        return child

    def _grouped(self) -> dict[Any, list[int]]:
        clauses, by_key = self.clauses, dict[Any, list[int]]()
        keys = [*map(itemgetter(self.place - 2), clauses)] if {*map(type, clauses)} == {tuple} else [()]
        if not {str, int}.issuperset(map(type, keys)):
            keys = [_key(clause, self.place, self.is_deep) for clause in clauses]
        alone = dict(zip(keys, zip(clauses)))
        if len(alone) == len(clauses) and _UNBOUND not in alone:
            self.children.update(alone)
        else:
            for number, key in enumerate(keys):
                by_key.setdefault(key, []).append(number)
        self.unkeyed, self.by_key = by_key.pop(_UNBOUND, []), by_key
        return by_key


def _indexed(clauses: list[Any], place: int, arity: int, is_deep: bool = False) -> Any:
    """An index on the next argument that tells the clauses apart, or the clauses if there is none."""
    for telling in range(place, arity + 2) if len(clauses) > 1 else ():
        if any(_key(clause, telling) is not _UNBOUND for clause in clauses):
            return _Index(clauses, telling, is_deep)
    return clauses


def _key(clause: Any, place: int, is_deep: bool = False) -> Any:
    argument = deref((clause if type(clause) is tuple else clause.head)[place - 2])
    if is_deep and type(argument) is tuple:
        return ground_key(argument) or _UNBOUND
    return argument[0] if type(argument) is tuple else _UNBOUND if type(argument) is list else argument


def as_row(clause: Clause | Fact) -> Fact | None:
    """The arguments of a ground fact."""
    if not isinstance(clause, Clause):
        return clause
    is_flat = {list, tuple}.isdisjoint(map(type, clause.head))
    return clause.head if clause.body == "true" and (is_flat or not variables(*clause.head)) else None


def selector(clauses: list[Any], arity: int) -> Selector:
    root = _indexed(clauses, 2, arity)

    def select(frame: Frame) -> Any:
        index = root
        while type(index) is _Index:
            key = frame[index.place]
            while type(key) is list:
                key = key[0]
            if type(key) is tuple:
                key = (ground_key(key) or _UNBOUND) if index.is_deep else key[0]
            elif key is None:
                key = _UNBOUND
            index = index.children.get(key) or index.child(key, arity)
        return index

    return select


def try_clauses(clauses: Sequence[Clause | Fact], arity: int, program: Linker) -> Step:
    """The step that calls a relation."""
    rows = [*map(as_row, clauses)] if Clause in map(type, clauses) else list(clauses)
    if None not in rows:
        return try_rows(selector(rows, arity), arity)
    if len(clauses) <= MOST_CLAUSES:
        return compile_clauses([c if isinstance(c, Clause) else Clause(c) for c in clauses], program)
    mixed = [
        _Rule(c, program) if row is None and isinstance(c, Clause) else row for c, row in zip(clauses, rows)
    ]
    return _try_rules(selector(mixed, arity), arity)


def try_rows(select: Selector, arity: int) -> Step:
    """The step that calls a relation of ground facts."""
    match = _row_matcher(arity)

    def enter(frame: Frame, machine: Machine) -> Frame:
        rows = select(frame)
        if len(rows) > 1:
            machine.choices.append((len(machine.trail), (retry, frame, rows, 1)))
        return match(rows[0], frame, machine.trail) if rows else None

    def retry(again: Frame, machine: Machine) -> Frame:
        _, frame, rows, number = again
        if number + 1 < len(rows):
            machine.choices.append((len(machine.trail), (retry, frame, rows, number + 1)))
        return match(rows[number], frame, machine.trail)

    return enter


def _try_rules(select: Selector, arity: int) -> Step:
    match = _row_matcher(arity)

    def enter(frame: Frame, machine: Machine) -> Frame:
        found = select(frame)
        return attempt((attempt, frame, found, 0), machine) if found else None

    def attempt(again: Frame, machine: Machine) -> Frame:
        _, frame, clauses, number = again
        height, clause = len(machine.choices), clauses[number]
        if number + 1 < len(clauses):
            machine.choices.append((len(machine.trail), (attempt, frame, clauses, number + 1)))
        return (
            match(clause, frame, machine.trail)
            if type(clause) is tuple
            else clause.run(frame, machine, height)
        )

    return enter


@cache
def _row_matcher(arity: int) -> Callable[[Fact, Frame, list[Any]], Frame]:
    """It unifies a call with a row. Written out for each arity, it takes half the time of a loop."""
    lines = [
        "def match(row, frame, trail):",
        f" _, then, {''.join(f'a{n}, ' for n in range(arity))}= frame",
        f" ({''.join(f'v{n}, ' for n in range(arity))}) = row",
    ]
    for n in range(arity):
        lines += [
            f" if type(a{n}) is list and a{n}[0] is None: a{n}[0] = v{n}; trail.append(a{n})",
            f" elif a{n} is not v{n} and not unify(a{n}, v{n}, trail): return None",
        ]
    namespace: dict[str, Any] = {"unify": unify}
    exec(bytecode("\n".join([*lines, " return then"]), arity < _MANY), namespace)
    match: Callable[[Fact, Frame, list[Any]], Frame] = namespace["match"]
    return match
