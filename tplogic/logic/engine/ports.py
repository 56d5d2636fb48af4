"""A trace: each call, exit, redo and failure of a relation, which are the four ports of Byrd's box model.

Byrd, "Understanding the control flow of Prolog programs", Logic Programming Workshop, Debrecen, 1980.
"""

from typing import NamedTuple

from tplogic.logic.engine.abridged import abridged, goal_text
from tplogic.logic.engine.machine import Frame, Machine, Step
from tplogic.logic.terms import Term

_MAX_INDENT = 20


class Spies(NamedTuple):
    """Which relations a trace shows."""

    on_own: bool = False
    """Every one that users have defined."""
    named: frozenset[str] = frozenset()
    """Others, each as `name` or `name/arity`."""

    def __bool__(self) -> bool:
        return self.on_own or bool(self.named)

    def cover(self, name: str, arity: int, is_own: bool) -> bool:
        return (self.on_own and is_own) or name in self.named or f"{name}/{arity}" in self.named


def spied(name: str, enter: Step) -> Step:
    """The same step, which also writes to the workspace's stream for errors."""

    def step(frame: Frame, machine: Machine) -> Frame:
        goal, depth = (name, *frame[2:]), machine.depth
        _say("call", goal, depth, machine)
        machine.choices.append((len(machine.trail), (_back, None, "fail", goal, depth)))
        machine.set("depth", depth + 1)
        return (enter, (_exit, frame[1], goal, depth), *frame[2:])

    return step


def _exit(frame: Frame, machine: Machine) -> Frame:
    _, then, goal, depth = frame
    _say("exit", goal, depth, machine)
    newest = machine.choices[-1][1]
    if newest[0] is _back and newest[3] is goal:
        machine.choices.pop()  # It has no other answer to come back for.
    else:
        machine.choices.append((len(machine.trail), (_back, None, "redo", goal, depth)))
    machine.set("depth", depth)
    return then


def _back(frame: Frame, machine: Machine) -> None:
    _say(frame[2], frame[3], frame[4], machine)


def _say(port: str, goal: Term, depth: int, machine: Machine) -> None:
    indent = "  " * min(depth, _MAX_INDENT) + f"({depth}) " * (depth > _MAX_INDENT)
    machine.workspace.errors(f"{indent}{port} {goal_text(abridged(goal), machine.workspace.operators)}\n")
