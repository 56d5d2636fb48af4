"""Trying a relation's clauses in order, through an index on whichever arguments are bound."""

from collections.abc import Callable, Sequence
from heapq import merge
from typing import Any, cast

from tplogic.logic.engine.clauses import Clause, Fact
from tplogic.logic.engine.compiler import compile_clause
from tplogic.logic.engine.machine import Frame, Linker, Machine, Step
from tplogic.logic.terms import CONS, deref, ground_key, unify, variables

_UNBOUND = object()
_MANY = 8


class _Rule:
    """A clause that is compiled when it is first tried."""

    __slots__ = ("head", "run")
    run: Callable[[Frame, Machine, int], Frame]

    def __init__(self, clause: Clause, program: Linker) -> None:
        def compile_and_run(frame: Frame, machine: Machine, height: int) -> Frame:
            self.run = compile_clause(clause, program)
            return self.run(frame, machine, height)

        self.head = clause.head
        self.run = compile_and_run


class _Index:
    """The clauses that may match, given the arguments before `place`. It grows as calls need it."""

    __slots__ = ("by_key", "children", "clauses", "is_deep", "place", "unkeyed")

    def __init__(self, clauses: list[Any], place: int, arity: int, is_deep: bool = False) -> None:
        self.clauses, self.is_deep = clauses, is_deep
        """Whether the argument at `place` is told by its whole term, and not just by its name."""
        self.place = 0
        """Where in a frame the next telling argument is; 0 when there is none."""
        if len(clauses) > 1:
            while (
                place < arity + 2
                and type(clauses[0]) is not tuple
                and all(_key(c, place) is _UNBOUND for c in clauses)
            ):
                place += 1
            self.place = place if place < arity + 2 else 0
            self.children: dict[Any, _Index] = {}
            self.by_key: dict[Any, list[int]] | None = None

    def child(self, key: Any, arity: int) -> "_Index":
        clauses = self.clauses
        if key is not _UNBOUND:
            if self.by_key is None:
                self.by_key, at = {}, self.place - 2
                for number, clause in enumerate(clauses):
                    is_plain = type(clause) is tuple and type(clause[at]) is str
                    own = clause[at] if is_plain else _key(clause, self.place, self.is_deep)
                    self.by_key.setdefault(own, []).append(number)
                self.unkeyed = self.by_key.pop(_UNBOUND, [])
            if key not in self.by_key:
                key = None
                if key in self.children:
                    return self.children[key]
            keyed = self.by_key.get(key, [])
            clauses = [*map(clauses.__getitem__, merge(keyed, self.unkeyed) if self.unkeyed else keyed)]
        # Many terms of one name, such as at(1) and at(2), are told apart by their arguments next.
        is_deep = not self.is_deep and type(key) is str and key != CONS and len(clauses) > _MANY
        is_deep = is_deep and type(_key(clauses[len(clauses) // 2], self.place, True)) is tuple
        child = self.children[key] = _Index(clauses, self.place + (not is_deep), arity, is_deep)
        return child


def _key(clause: Any, place: int, is_deep: bool = False) -> Any:
    argument = deref((clause if type(clause) is tuple else clause.head)[place - 2])
    if is_deep and type(argument) is tuple:
        return ground_key(argument) or _UNBOUND
    return argument[0] if type(argument) is tuple else _UNBOUND if type(argument) is list else argument


def try_clauses(clauses: Sequence[Clause | Fact], arity: int, program: Linker) -> Step:
    """The step that calls a relation."""

    def prepared(clause: Clause) -> Any:
        is_row = clause.body == "true" and not variables(*clause.head)
        return clause.head if is_row else _Rule(clause, program)

    root = _Index([prepared(c) if isinstance(c, Clause) else c for c in clauses], 2, arity)
    if len(root.clauses) == 1 and type(root.clauses[0]) is _Rule:
        return compile_clause(cast(Clause, clauses[0]), program)
    if not root.clauses:
        return lambda frame, machine: None

    def enter(frame: Frame, machine: Machine) -> Frame:
        index = root
        while index.place:
            key = frame[index.place]
            while type(key) is list:
                key = key[0]
            if type(key) is tuple:
                key = (ground_key(key) or _UNBOUND) if index.is_deep else key[0]
            elif key is None:
                key = _UNBOUND
            index = index.children.get(key) or index.child(key, arity)
        found = index.clauses
        if not found:
            return None
        choices = machine.choices
        height = len(choices)
        if len(found) > 1:
            choices.append((len(machine.trail), (_retry, frame, found, 1)))
        clause = found[0]
        return _match(clause, frame, machine) if type(clause) is tuple else clause.run(frame, machine, height)

    return enter


def _retry(retry: Frame, machine: Machine) -> Frame:
    _, frame, clauses, number = retry
    height = len(machine.choices)
    if number + 1 < len(clauses):
        machine.choices.append((len(machine.trail), (_retry, frame, clauses, number + 1)))
    clause = clauses[number]
    return _match(clause, frame, machine) if type(clause) is tuple else clause.run(frame, machine, height)


def _match(row: Fact, frame: Frame, machine: Machine) -> Frame:
    place = 1
    for value in row:
        place += 1
        argument = frame[place]
        if type(argument) is list:
            if argument[0] is None:
                argument[0] = value
                machine.trail.append(argument)
                continue
            argument = argument[0]
        if argument is not value and not unify(argument, value, machine.trail):
            return None
    return frame[1]
