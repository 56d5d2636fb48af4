"""Calling a relation whose clauses the workspace holds."""

from collections.abc import Iterator

from tplogic.logic.engine.control import run_body, shielded
from tplogic.logic.engine.machine import Frame, Machine, Step
from tplogic.logic.engine.store import Entry
from tplogic.logic.terms import copy, unify


def changeable(key: tuple[str, int], unchanged: Step) -> Step:
    def enter(frame: Frame, machine: Machine) -> Frame:
        machine.note_read(key)
        store = machine.workspace.stores.get(key)
        if store is None:
            return unchanged(frame, machine)
        entries = store.matching(frame[2:])
        first = next(entries, None)
        return first and _try((_try, frame[1], ("", *frame[2:]), first, entries), machine)

    return enter


def _try(frame: Frame, machine: Machine) -> Frame:
    entry: Entry
    entries: Iterator[Entry]
    _, then, goal, entry, entries = frame
    height = len(machine.choices)
    if following := next(entries, None):
        machine.choices.append((len(machine.trail), (_try, then, goal, following, entries)))
    if entry.is_ground:
        return then if unify(goal, ("", *entry.head), machine.trail) else None
    _, head, body = copy(("", ("", *entry.head), entry.clause.body), {})
    body = ("call", body) if type(body) is list else shielded(body)
    return (run_body, then, body, height) if unify(goal, head, machine.trail) else None
