"""Tabled relations: each distinct call is worked out once, and recursion through it ends.

This is SLG resolution without negation. A call that meets an unfinished table becomes a consumer: it reads
the answers so far, is suspended, and is resumed for new answers only. To suspend it, the bindings that it
needs are saved from the trail. Calls that depend on each other are found as Tarjan's algorithm finds strongly
connected components, and are completed together before any answer leaves them (local scheduling).

Chen and Warren, "Tabled evaluation with delaying for general logic programs", Journal of the ACM 43(1), 1996.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from tplogic.errors import InputError
from tplogic.logic.engine.control import call, commits
from tplogic.logic.engine.machine import Frame, Machine, Step, catching
from tplogic.logic.engine.tables import AnswerTable, Consumer, Evaluation
from tplogic.logic.terms import Nil, Ref, Term, chain, copy, split_list, variant

_NOT_CONSTANT = (list, tuple)
_FREE = object()
_STATE = ("difs", "events", "attempt", "depth")
"""The attributes of the machine that belong to one line of derivation."""


class _Unusual:
    """An answer that is more than values to bind: it has variables of its own, or a proof."""

    def __init__(self, values: tuple[Term, ...], events: Any) -> None:
        self.values, self.events = values, events


class _Tabled(NamedTuple):
    name: str
    finished: dict[Any, list[Any]]
    modes: tuple[Term, ...]


def tabled(name: str, derive: Step, finished: dict[Any, list[Any]], modes: tuple[Term, ...] = ()) -> Step:
    """`finished` keeps the answers of each call. With `modes`, answers that differ only there are joined."""
    relation, record = _Tabled(name, finished, modes), _join if modes else _record

    def enter(frame: Frame, machine: Machine) -> Frame:
        arguments = frame[2:]
        # `variant`, made quick for the usual call: constants, and distinct variables.
        parts: list[Any] = []
        refs: list[Ref] = []
        for term in arguments:
            while type(term) is list:
                if term[0] is None:
                    refs.append(term)
                    term = _FREE
                else:
                    term = term[0]
            parts.append(term)
        key: Any = tuple(parts)
        if tuple in map(type, key) or (len(refs) > 1 and len(set(map(id, refs))) < len(refs)):
            key, refs = variant(arguments)
        answers = finished.get(key)
        if answers is not None:
            return _give(frame[1], refs, answers, machine)
        workspace, key = machine.workspace, (derive, key)
        if workspace.tables and (answers := workspace.tables.get(key)) is not None:
            workspace.uses += 1
            return _give(frame[1], refs, answers, machine)
        evaluation = machine.evaluation = machine.evaluation or Evaluation()
        table = AnswerTable()
        if (begun := evaluation.tables.setdefault(key, table)) is not table:
            return _consume(begun, frame[1], refs, evaluation)
        table.relation, table.key, table.call, table.refs = relation, key, frame, refs
        table.answers = table.news = []
        table.seen = table.consumers = None
        table.number = table.oldest = evaluation.begun = evaluation.begun + 1
        table.mark, table.height = len(machine.trail), len(machine.choices)
        table.waiting, table.ready = len(evaluation.waiting), len(evaluation.ready)
        table.uses, table.is_dropped = workspace.uses, False
        if modes:
            table.news, table.seen, table.places = [], set(), {}
        evaluation.running.append(table)
        machine.choices.append((table.mark, (_complete, None, table, evaluation)))
        # The caller's constraints and proof are no part of what later callers will read.
        if machine.difs:
            machine.set("difs", ())
        if machine.events is not None:
            machine.set("events", ())
        return (derive, (record, None, table, evaluation)) + arguments

    def enter_freed(frame: Frame, machine: Machine) -> Frame:
        """The joined arguments are worked out first, whatever the caller has bound them to."""
        freed = [argument if mode is None else [None] for argument, mode in zip(frame[2:], modes)]
        return (enter, (call, frame[1], ("=", ("", *freed), ("", *frame[2:]))), *freed)

    return enter_freed if modes else enter


def answer_key(terms: Sequence[Term]) -> tuple[Any, ...]:
    """It is equal for answers that differ only in their variables."""
    parts = []
    for term in terms:
        while type(term) is list and term[0] is not None:
            term = term[0]
        if type(term) is list or type(term) is tuple:
            # The usual answer holds constants and lists of them.
            items, tail = split_list(term)
            if type(tail) is not Nil or not {tuple, list}.isdisjoint(map(type, items)):
                return None, variant(terms)[0]
            term = tuple(items)
        parts.append(term)
    return tuple(parts)


def snapshot(terms: Sequence[Term]) -> tuple[tuple[Term, ...], bool]:
    """A copy of the terms as they stand, and whether they hold no variable."""
    renamed: dict[int, Ref] = {}
    values = []
    for term in terms:
        if type(term) is list and term[0] is not None:
            term = term[0]
        values.append(copy(term, renamed) if type(term) in _NOT_CONSTANT else term)
    return tuple(values), not renamed


def _values(answer: Any) -> tuple[Term, ...]:
    values: tuple[Term, ...] = answer if type(answer) is tuple else answer.values
    return values


def _record(frame: Frame, machine: Machine) -> None:
    _, _, table, evaluation = frame
    # Most tables get just one answer, which needs no key.
    if table.answers:
        table.seen = seen = table.seen or {answer_key(_values(table.answers[0]))}
        if (key := answer_key(table.refs)) in seen:
            return
        seen.add(key)
    if machine.difs:
        machine.refuse_to_copy_difs(("", *table.refs), ())
    values, is_ground = snapshot(table.refs)
    table.answers.append(values if is_ground and not machine.events else _Unusual(values, machine.events))
    if table.consumers:
        evaluation.ready += table.consumers
        table.consumers = None


def _join(frame: Frame, machine: Machine) -> Frame:
    """Join a new answer with the one that the table holds for the same other arguments."""
    _, _, table, evaluation = frame
    refs = table.refs
    if (key := answer_key(refs)) in table.seen:
        return None
    table.seen.add(key)
    modes = {id(arg): mode for arg, mode in zip(table.call[2:], table.relation.modes) if mode is not None}
    others = answer_key([ref for ref in refs if id(ref) not in modes])
    place = table.places.setdefault(others, len(table.answers))
    if place == len(table.answers):
        return (_replace, None, table, evaluation, refs, place)
    olds = snapshot(_values(table.answers[place]))[0]
    joined = [[None] if id(ref) in modes else ref for ref in refs]
    joins = [
        ("$join", modes[id(ref)], old, ref, new)
        for ref, old, new in zip(refs, olds, joined)
        if id(ref) in modes
    ]
    return (call, (_replace, None, table, evaluation, joined, place), chain(",", joins))


def _replace(frame: Frame, machine: Machine) -> None:
    _, _, table, evaluation, terms, place = frame
    if place == len(table.answers) or answer_key(_values(table.answers[place])) != answer_key(terms):
        values, is_ground = snapshot(terms)
        answer = values if is_ground and not machine.events else _Unusual(values, machine.events)
        table.answers[place : place + 1] = [answer]
        table.news.append((place, answer))
        evaluation.ready += table.consumers or ()
        table.consumers = None


def _complete(frame: Frame, machine: Machine) -> Frame:
    """All the clauses of a table have been tried. If no older one is involved, finish its component."""
    _, _, table, evaluation = frame
    if table.oldest < table.number:
        evaluation.running.pop()
        evaluation.waiting.append(table)
        return _consume(table, table.call[1], table.refs, evaluation)
    if len(evaluation.ready) > table.ready:
        # First come, first served: a least value spreads as in the Bellman-Ford algorithm.
        machine.choices.append((table.mark, frame))
        for consumer in reversed(evaluation.ready[table.ready :]):
            machine.choices.append((table.mark, (_resume, None, consumer, evaluation)))
        del evaluation.ready[table.ready :]
        return None
    evaluation.running.pop()
    waiting, workspace, member = evaluation.waiting, machine.workspace, table
    while True:
        if workspace.uses == table.uses:
            member.relation.finished[member.key[1]] = member.answers
        else:
            workspace.tables[member.key] = member.answers
        del evaluation.tables[member.key]
        member.consumers = None
        if len(waiting) <= table.waiting:
            return _give(table.call[1], table.refs, table.answers, machine)
        member = waiting.pop()


def _consume(table: AnswerTable, then: Frame, refs: list[Ref], evaluation: Evaluation) -> Frame:
    newest = evaluation.running[-1]
    newest.oldest = min(newest.oldest, table.oldest)
    frame = then
    while not commits(frame) and frame[1] is not None:
        frame = frame[1]
    if frame[0] not in (_record, _join, _replace):
        raise InputError(
            f"The tabled relation {table.relation.name} depends on itself through a negation, a cut, a "
            "condition or an aggregate, which would act before all answers are known. There is no "
            "well-founded negation, so move that out of the cycle."
        )
    return (_read, None, Consumer(table, then, refs, frame[2]), evaluation)


def _read(frame: Frame, machine: Machine) -> Frame:
    """Give a consumer its next answer, or else suspend it."""
    _, _, consumer, evaluation = frame
    table = consumer.table
    while consumer.read < len(table.news):
        answer = table.news[consumer.read]
        consumer.read += 1
        if table.news is not table.answers:
            place, answer = answer
            if table.answers[place] is not answer:
                continue
        machine.choices.append((len(machine.trail), frame))
        _bind(consumer.refs, answer, machine)
        return consumer.then
    if consumer.bindings is None:
        _save(consumer, evaluation.running[-1], machine)
    table.consumers = table.consumers or []
    table.consumers.append(consumer)
    return None


def _save(consumer: Consumer, newest: AnswerTable, machine: Machine) -> None:
    """It needs what its owner's caller had bound in the arguments, and all that has been bound since."""
    recent = machine.trail[newest.mark :]
    older, seen, pending = [], set(map(id, recent)), list(consumer.owner.call[2:])
    for term in pending:
        if id(term) not in seen and (type(term) is tuple or (type(term) is list and term[0] is not None)):
            seen.add(id(term))
            pending += term if type(term) is tuple else term[:1]
            older += [term] if type(term) is list else []
    consumer.bindings = [(entry, entry[0]) for entry in older + recent]
    consumer.catches = [
        (len(older) + mark - newest.mark, frame)
        for mark, frame in machine.choices[newest.height :]
        if frame[0] is catching and frame[2][0] is None
    ]
    consumer.state = tuple(getattr(machine, name) for name in _STATE)


def _resume(frame: Frame, machine: Machine) -> Frame:
    _, _, consumer, evaluation = frame
    if consumer.owner.is_dropped:
        return None
    evaluation.running[-1].height = len(machine.choices)
    for name, value in zip(_STATE, consumer.state):
        machine.set(name, value)
    trail, marks = machine.trail, []
    for entry, value in consumer.bindings:
        marks.append(len(trail))
        # A variable that was bound before the oldest table of the component began is bound still.
        if type(entry) is not list or entry[0] is None:
            entry[0] = value
            trail.append(entry)
    marks.append(len(trail))
    for count, catch in consumer.catches:
        machine.choices.append((marks[count], (*catch[:-1], evaluation.depths())))
    return (_read, None, consumer, evaluation)


def _give(then: Frame, refs: list[Ref], answers: list[Any], machine: Machine) -> Frame:
    """Go on with each answer of a finished table."""
    if len(answers) != 1 or type(answers[0]) is not tuple:
        return (_answer, then, refs, answers, 0) if answers else None
    place = 0
    for value in answers[0]:
        refs[place][0] = value
        place += 1  # noqa: SIM113 (zip and enumerate are slower, on the engine's hottest path)
    machine.trail += refs
    return then


def _answer(frame: Frame, machine: Machine) -> Frame:
    _, then, refs, answers, number = frame
    if number + 1 < len(answers):
        machine.choices.append((len(machine.trail), (_answer, then, refs, answers, number + 1)))
    _bind(refs, answers[number], machine)
    return then


def _bind(refs: list[Ref], answer: Any, machine: Machine) -> None:
    if type(answer) is not tuple:
        if answer.events and machine.events is not None:
            machine.set("events", (("table", answer.events), machine.events))
        answer = snapshot(answer.values)[0]
    for ref, value in zip(refs, answer):
        ref[0] = value
    machine.trail += refs
