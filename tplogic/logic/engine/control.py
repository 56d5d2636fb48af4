"""Goals that take goals: conjunction, disjunction, if-then-else, negation, cut, `call/N`, all answers."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any
from weakref import WeakSet

from tplogic.logic.engine.aggregates import aggregate
from tplogic.logic.engine.machine import SUCCESS, Frame, Machine, Procedure, Step, catching
from tplogic.logic.faults import unbound, wrong_type
from tplogic.logic.syntax.writer import writeq
from tplogic.logic.terms import Term, chain, copy, deref, is_compound, make_list, spine, unify, variant

CUT_TO = object()
"""The name of a compiled cut, whose argument is the height of the choice stack to go back to."""

CONNECTIVES = ((",", 2), (";", 2), ("->", 2), ("*->", 2))

_PLAIN = {int, Fraction, float}
_COMMITTING: WeakSet[Step] = WeakSet()


def committing(step: Step) -> Step:
    """Mark a step that leads to a cut or an aggregate. Tabling refuses to recur through such a step."""
    _COMMITTING.add(step)
    return step


def branches(goal: Term) -> list[Term] | None:
    """Clause bodies that, tried in order, do what a disjunction or if-then-else does."""
    if not (is_compound(goal, ";", 2) or is_compound(goal, "->", 2)):
        return None
    return [_guarded(*part[1:]) if is_compound(part, "->", 2) else part for part in spine(goal, ";")]


def softened(goal: Term) -> Term:
    """The soft cut `C *-> T ; E` as a disjunction, whose second branch fails once `C` has had an answer."""
    if is_compound(goal, "*->", 2):
        return (",", ("call", goal[1]), goal[2])
    if not is_compound(goal, ";", 2) or not is_compound(left := deref(goal[1]), "*->", 2):
        return goal
    answers: Term = [None]
    either = (";", (",", (_NOTING, answers, left[1]), left[2]), (",", (_IF_NONE, answers), goal[2]))
    return (",", (_NEW_NOTES, answers), either)


@committing
def _note(frame: Frame, machine: Machine) -> Frame:
    deref(frame[2]).add(True)
    return frame[1]


_NEW_NOTES = Procedure(lambda frame, m: frame[1] if unify(frame[2], _Notes(), m.trail) else None)
_NOTING = Procedure(lambda frame, m: (call, (_note, frame[1], frame[2]), frame[3]))
_IF_NONE = Procedure(lambda frame, m: None if deref(frame[2]) else frame[1])


class _Notes(set[bool]):
    """Backtracking does not empty it. As a term it is a constant, equal only to itself."""

    __hash__, __eq__ = object.__hash__, object.__eq__  # type: ignore[assignment]


def _guarded(condition: Term, then: Term) -> Term:
    return (",", ("call", condition) if has_cut(condition) else condition, (",", "!", then))


def has_cut(goal: Term) -> bool:
    return "!" in variant([goal])[0]


def call(frame: Frame, machine: Machine) -> Frame:
    goal = frame[2]
    if type(goal) is tuple and type(goal[0]) is Procedure:
        return (goal[0].enter, frame[1]) + goal[1:] + frame[3:]
    goal = deref(goal) if type(goal) is list else goal
    if len(frame) > 3 and type(goal) in (str, tuple):
        name, given = (goal[0], goal[1:] + frame[3:]) if type(goal) is tuple else (goal, frame[3:])
        return (machine.program.procedure(name, len(given)).enter, frame[1]) + given
    return run_body((run_body, frame[1], shielded(goal), len(machine.choices)), machine)


def shielded(goal: Term, whole: Term = None) -> Term:
    """A variable that stands as a goal is called, so a cut that it is bound to later stays local.

    As ISO Prolog has it, the `whole` is refused before it runs if any part cannot be called.
    """
    if type(goal) is tuple and (goal[0], len(goal) - 1) in CONNECTIVES:
        parts = spine(goal, goal[0])
        return chain(goal[0], [("call", p) if type(p) is list else shielded(p, whole or goal) for p in parts])
    if whole and type(goal) not in (str, tuple):
        raise wrong_type("callable", whole, f"{writeq(goal, limit=80)} stands where a goal is needed.")
    return goal


def run_body(frame: Frame, machine: Machine) -> Frame:
    """Run a goal that was not known when its clause was compiled."""
    _, then, goal, height = frame
    goal = deref(goal)
    if type(goal) is str:
        if goal == "!":
            return (cut, then, height)
        goal = (goal,)
    elif type(goal) is not tuple:
        if type(goal) is list:
            raise unbound("An unbound variable stands where a goal is needed.")
        raise wrong_type("callable", goal, f"{writeq(goal, limit=80)} stands where a goal is needed.")
    name, arity = goal[0], len(goal) - 1
    if (name, arity) not in CONNECTIVES:
        return (machine.program.procedure(name, arity).enter, then, *goal[1:])
    if name == ",":
        return (run_body, (run_body, then, goal[2], height), goal[1], height)
    if (plain := softened(goal)) is not goal:
        return (run_body, then, plain, height)
    here = len(machine.choices)
    if name == ";":
        machine.choices.append((len(machine.trail), (run_body, then, goal[2], height)))
        goal = deref(goal[1])
        if not is_compound(goal, "->", 2):
            return (run_body, then, goal, height)
    return (call, (cut, (run_body, then, goal[2], height), here), goal[1])


@committing
def cut(frame: Frame, machine: Machine) -> Frame:
    del machine.choices[frame[2] :]
    if machine.cleanups:
        machine.clean_up()
    return frame[1]


def _collecting(summary: Callable[[Term, list[Term]], Term]) -> Step:
    """`summary` makes the result from the template and its copies, or gives None to fail."""

    def start(frame: Frame, machine: Machine) -> Frame:
        _, then, template, goal, result = frame
        found: list[Term] = []
        machine.choices.append((len(machine.trail), (finish, then, template, found, result)))
        return call((call, (_collect, None, template, found, machine.difs), goal), machine)

    def finish(frame: Frame, machine: Machine) -> Frame:
        _, then, template, found, result = frame
        value = summary(template, found)
        return then if value is not None and unify(result, value, machine.trail) else None

    return start


@committing
def _collect(frame: Frame, machine: Machine) -> None:
    _, _, template, found, older_difs = frame
    found.append(collected(machine, template, older_difs))


def collected(machine: Machine, template: Term, older_difs: tuple[Any, ...]) -> Term:
    """The copy of the template that one answer adds."""
    if machine.difs:
        machine.refuse_to_copy_difs(template, older_difs)
    if type(template) is tuple and len(template) == 2:
        # The rules ask for many a least or greatest number, and a number needs no copy.
        name, value = template
        if type(value) in _PLAIN or (type(value) is list and type(value := value[0]) in _PLAIN):
            return name, value
    return copy(template, {})


def catch(frame: Frame, machine: Machine) -> Frame:
    _, then, goal, catcher, recovery = frame
    exited: Term = [None]
    depths = machine.evaluation.depths() if machine.evaluation else (0, 0)
    machine.choices.append((len(machine.trail), (catching, (call, then, recovery), exited, catcher, depths)))
    return (call, (_leave_catch, then, exited), goal)


def _leave_catch(frame: Frame, machine: Machine) -> Frame:
    _, then, exited = frame
    newest = machine.choices[-1][1]
    if newest[0] is catching and newest[2] is exited:
        machine.choices.pop()
    else:
        unify(exited, "true", machine.trail)
    return then


def _call_cleanup(frame: Frame, machine: Machine) -> Frame:
    """The cleanup runs once the goal can give no more answers: it has ended, failed, raised or been cut."""
    _, then, goal, cleanup = frame
    machine.cleanups.append((len(machine.choices), (call, SUCCESS, cleanup)))
    machine.choices.append((len(machine.trail), (_leave_cleanup, None, None)))
    return (call, (_leave_cleanup, then, len(machine.choices)), goal)


@committing
def _leave_cleanup(frame: Frame, machine: Machine) -> Frame:
    if len(machine.choices) == frame[2]:
        machine.choices.pop()
    machine.clean_up()
    return frame[1]


def distinct(frame: Frame, machine: Machine) -> Frame:
    """`distinct(Goal)` or `distinct(Witness, Goal)`: each answer the first time that it comes, lazily."""
    return call((call, (_if_new, frame[1], frame[2], set()), frame[-1]), machine)


def _if_new(frame: Frame, machine: Machine) -> Frame:
    _, then, witness, seen = frame
    count = len(seen)
    seen.add(variant([witness])[0])
    return then if len(seen) > count else None


def commits(frame: Frame) -> bool:
    """Whether a frame leads to a cut or an aggregate, which would not wait for later answers."""
    return frame[0] in _COMMITTING or (frame[0] is run_body and has_cut(frame[2]))


def _connective(name: str) -> Step:
    return lambda frame, machine: (call, frame[1], (name, *frame[2:]))


SUMMARIES: dict[tuple[str, int], Callable[[Term, list[Term]], Term]] = {
    ("findall", 3): lambda template, found: make_list(found),
    ("aggregate_all", 3): aggregate,
}
CONTROL: dict[tuple[str, int], Any] = {
    **{(name, arity): _connective(name) for name, arity in CONNECTIVES},
    **{("call", arity): call for arity in range(1, 12)},
    ("\\+", 1): lambda frame, machine: (call, frame[1], (";", ("->", frame[2], "fail"), "true")),
    **{key: _collecting(summary) for key, summary in SUMMARIES.items()},
    ("$call_cleanup", 2): _call_cleanup,
    ("!", 0): lambda frame, machine: frame[1],
}
