"""Tabled relations: each distinct call is worked out once, and recursion through it ends.

A call runs to its end before any answer is used. Calls that depend on each other are found as in Tarjan's
algorithm, and the first of them is run again until a round adds no answer.
"""

from collections.abc import Sequence
from typing import Any

from tplogic.errors import InputError
from tplogic.logic.engine.control import call, commits
from tplogic.logic.engine.machine import Frame, Machine, Step
from tplogic.logic.engine.tables import AnswerTable, Evaluation
from tplogic.logic.terms import Nil, Ref, Term, chain, copy, deref, make_list, split_list, variant


class _Unusual:
    """An answer that is more than values to bind: it has variables of its own, or a proof."""

    def __init__(self, values: tuple[Term, ...], events: Any) -> None:
        self.values, self.events = values, events


def tabled(name: str, derive: Step, finished: dict[Any, list[Any]], modes: tuple[Term, ...] = ()) -> Step:
    """`finished` keeps the answers of each call. With `modes`, answers that differ only there are joined."""

    def enter(frame: Frame, machine: Machine) -> Frame:
        key, refs = _flat_variant(frame[2:])
        answers = finished.get(key)
        if answers is not None:
            if len(answers) != 1 or type(answers[0]) is not tuple:
                return (_answer, frame[1], refs, answers, 0, True)
            place = 0
            for value in answers[0]:
                refs[place][0] = value
                place += 1  # noqa: SIM113 (zip and enumerate are slower, on the engine's hottest path)
            machine.trail += refs
            return frame[1]
        workspace = machine.workspace
        if workspace.tables and (answers := workspace.tables.get((derive, key))) is not None:
            workspace.uses += 1
            return (_answer, frame[1], refs, answers, 0, True)
        evaluation = machine.evaluation = machine.evaluation or Evaluation()
        table = evaluation.tables.get((derive, key))
        if table is None:
            table = evaluation.tables[derive, key] = AnswerTable(
                name, finished, (derive, key), modes, kept_in=workspace.tables, uses=workspace.uses
            )
        elif table.number:
            return _read_unfinished(table, frame[1], refs, evaluation)
        return _round(table, frame, refs, machine, evaluation)

    def enter_freed(frame: Frame, machine: Machine) -> Frame:
        """The joined arguments are worked out first, whatever the caller has bound them to."""
        freed = [argument if mode is None else [None] for argument, mode in zip(frame[2:], modes)]
        return (enter, (call, frame[1], ("=", ("", *freed), ("", *frame[2:]))), *freed)

    return enter_freed if modes else enter


def _flat_variant(arguments: Sequence[Term]) -> tuple[tuple[Any, ...], list[Ref]]:
    """`variant`, made quick for the usual call: constants, and a few variables."""
    key: list[Any] = []
    refs: list[Ref] = []
    for term in arguments:
        while type(term) is list:
            if term[0] is None:
                for earlier in refs:
                    if earlier is term:
                        return variant(arguments)
                key.append((len(refs),))
                refs.append(term)
                break
            term = term[0]
        else:
            if type(term) is tuple:
                return variant(arguments)
            key.append(term)
    return tuple(key), refs


def _round(
    table: AnswerTable, frame: Frame, refs: list[Ref], machine: Machine, evaluation: Evaluation
) -> Frame:
    evaluation.rounds += 1
    table.number, table.oldest = evaluation.rounds, evaluation.rounds + 1
    evaluation.running.append(table)
    end = (_end_round, frame[1], table, frame, refs, evaluation, len(evaluation.waiting), evaluation.answers)
    machine.choices.append((len(machine.trail), end))
    # The caller's constraints and proof are no part of what later callers will read.
    if machine.difs:
        machine.set("difs", ())
    if machine.events is not None:
        machine.set("events", ())
    if table.modes:
        return (table.key[0], (_join, None, table, refs, evaluation, frame[2:]), *frame[2:])
    return (table.key[0], (_record, None, table, refs, evaluation), *frame[2:])


def snapshot(terms: Sequence[Term]) -> tuple[Any, tuple[Term, ...], bool]:
    """A key for the terms as they stand, a copy of them, and whether they hold no variable."""
    values = [*map(deref, terms)]
    parts: list[Any] = [*values]
    for place, term in enumerate(values):
        if type(term) is list or type(term) is tuple:
            # The usual answer holds constants and lists of them.
            items, tail = split_list(term)
            if type(tail) is not Nil or not {tuple, list}.isdisjoint(map(type, items)):
                key, unbound = variant(terms)
                renamed: dict[int, Ref] = {}
                return (None, key), tuple([copy(term, renamed) for term in terms]), not unbound
            values[place], parts[place] = make_list(items, tail), tuple(items)
    return tuple(parts), tuple(values), True


def _record(frame: Frame, machine: Machine) -> None:
    _, _, table, refs, evaluation = frame
    key, values, is_ground = snapshot(refs)
    if key not in table.seen:
        if machine.difs:
            machine.refuse_to_copy_difs(("", *refs), ())
        table.seen.add(key)
        table.answers.append(values if is_ground and not machine.events else _Unusual(values, machine.events))
        evaluation.answers += 1


def _join(frame: Frame, machine: Machine) -> Frame:
    """Join a new answer with the one that the table holds for the same other arguments."""
    _, _, table, refs, evaluation, arguments = frame
    if (key := variant(refs)[0]) in table.seen:
        return None
    table.seen.add(key)
    modes = {id(argument): mode for argument, mode in zip(arguments, table.modes) if mode is not None}
    table.places = table.places or {}
    place = table.places.setdefault(
        variant([ref for ref in refs if id(ref) not in modes])[0], len(table.answers)
    )
    if place == len(table.answers):
        return (_replace, None, table, refs, evaluation, place)
    held = table.answers[place]
    olds = held if type(held) is tuple else copy(("", *held.values), {})[1:]
    joined = [[None] if id(ref) in modes else ref for ref in refs]
    joins = [
        ("$join", modes[id(ref)], old, ref, new)
        for ref, old, new in zip(refs, olds, joined)
        if id(ref) in modes
    ]
    return (call, (_replace, None, table, joined, evaluation, place), chain(",", joins))


def _replace(frame: Frame, machine: Machine) -> None:
    _, _, table, terms, evaluation, place = frame
    key, values, is_ground = snapshot(terms)
    held = table.answers[place] if place < len(table.answers) else None
    if held is None or snapshot(held if type(held) is tuple else held.values)[0] != key:
        table.answers[place : place + 1] = [
            values if is_ground and not machine.events else _Unusual(values, machine.events)
        ]
        evaluation.answers += 1


def _end_round(end: Frame, machine: Machine) -> Frame:
    _, then, table, frame, refs, evaluation, waiting_before, answers_before = end
    evaluation.running.pop()
    if table.oldest < table.number:
        evaluation.waiting.append(table)
        return _read_unfinished(table, then, refs, evaluation)
    together = [table, *evaluation.waiting[waiting_before:]]
    del evaluation.waiting[waiting_before:]
    if table.oldest == table.number and evaluation.answers > answers_before:
        for member in together:
            member.number = 0
        return _round(table, frame, refs, machine, evaluation)
    is_pure = machine.workspace.uses == table.uses
    for member in together:
        if is_pure:
            member.finished[member.key[1]] = member.answers
        else:
            table.kept_in[member.key] = member.answers
        del evaluation.tables[member.key]
    return _answer((_answer, then, refs, table.answers, 0, True), machine)


def _read_unfinished(table: AnswerTable, then: Frame, refs: list[Ref], evaluation: Evaluation) -> Frame:
    reader = evaluation.running[-1]
    reader.oldest = min(reader.oldest, table.number, table.oldest)
    frame = then
    while frame is not None:
        if commits(frame):
            raise InputError(
                f"The tabled relation {table.name} depends on itself through a negation, a cut, a condition "
                "or an aggregate, which would act before all answers are known. There is no well-founded "
                "negation, so move that out of the cycle."
            )
        frame = frame[1]
    return (_answer, then, refs, table.answers, 0, False)


def _answer(frame: Frame, machine: Machine) -> Frame:
    _, then, refs, answers, number, complete = frame
    if number == len(answers):
        return None
    if number + 1 < len(answers) or not complete:
        machine.choices.append((len(machine.trail), (_answer, then, refs, answers, number + 1, complete)))
    values = answers[number]
    if type(values) is not tuple:
        if values.events and machine.events is not None:
            machine.set("events", (("table", values.events), machine.events))
        renamed: dict[int, Ref] = {}
        values = [copy(value, renamed) for value in values.values]
    for ref, value in zip(refs, values):
        ref[0] = value
    machine.trail += refs
    return then
