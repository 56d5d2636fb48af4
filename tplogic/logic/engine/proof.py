"""The proof tree of an answer, from a log of calls and exits that backtracking cuts short again."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tplogic.logic.engine.clauses import Clause, Definition, Fact
from tplogic.logic.engine.control import call
from tplogic.logic.engine.machine import Frame, Machine, Procedure, Step
from tplogic.logic.syntax.writer import writeq
from tplogic.logic.terms import copy

_MAX_INDENT = 30


@dataclass
class Proof:
    goal: str = ""
    source: str | None = None
    """The file and line of the clause that was used; None for a built-in."""
    because: "list[Proof]" = field(default_factory=list)

    def rows(self) -> list[tuple[int, "Proof"]]:
        """Every step with its depth, in the order in which they were proved."""
        rows, stack = [], [(0, self)]
        while stack:
            rows.append(stack.pop())
            stack += [(rows[-1][0] + 1, reason) for reason in reversed(rows[-1][1].because)]
        return rows

    def __str__(self) -> str:
        return "\n".join(
            "  " * min(depth, _MAX_INDENT) + step.goal + (f"    % {step.source}" if step.source else "")
            for depth, step in self.rows()
        )


def _note(frame: Frame, machine: Machine) -> Frame:
    _, then, kind, detail = frame
    detail = copy(detail, {}) if kind == "exit" else detail
    machine.set("events", ((kind, detail), machine.events or ()))
    return then


def place_of(where: Clause | Definition) -> str:
    return Path(where.file).name + (f":{where.line}" if where.line else "") if where.file else ""


def traced(name: str, enter: Step, definition: Definition | None) -> Step:
    source = place_of(definition) or None if definition else None

    def step(frame: Frame, machine: Machine) -> Frame:
        goal = (name, *frame[2:]) if frame[2:] else name
        return (_note, (enter, (_note, frame[1], "exit", goal), *frame[2:]), "call", source)

    return step


def _run_as(frame: Frame, machine: Machine) -> Frame:
    _, then, shown, goal = frame
    return (call, (_leave_as, then, shown, machine.events), goal)


def _leave_as(frame: Frame, machine: Machine) -> Frame:
    _, then, shown, events = frame
    machine.set("events", (("exit", copy(shown, {})), (("call", None), events or ())))
    return then


SHOWN_AS = Procedure(_run_as)
"""Of two goals it runs the second, and the proof shows the first."""


def marked(clauses: Sequence[Clause | Fact]) -> list[Clause | Fact]:
    """The clauses, each noting its own place when it is used."""

    def mark(clause: Clause) -> Clause:
        place = place_of(clause) or None
        note = Procedure(lambda frame, machine: (_note, frame[1], "clause", place))
        return clause._replace(body=(",", (note,), clause.body), is_shared=False)

    return [mark(clause) if isinstance(clause, Clause) else clause for clause in clauses]


def proofs(events: Any) -> list[Proof]:
    """One tree for each goal of the query. A tabled answer is derived in full only once."""
    open_steps, shown = [Proof()], set()
    pending = _newest_first(events)
    while pending:
        kind, detail = pending.pop()
        if kind == "call":
            open_steps.append(Proof(source=detail))
        elif kind == "clause":
            open_steps[-1].source = detail
        elif kind == "exit":
            step = open_steps.pop()
            step.goal = writeq(detail, limit=200)
            open_steps[-1].because.append(step)
        elif id(detail) in shown:
            open_steps[-1].source = "as above"
        else:
            shown.add(id(detail))
            pending += _newest_first(detail)
    return open_steps[0].because


def _newest_first(events: Any) -> list[tuple[str, Any]]:
    found = []
    while events:
        event, events = events
        found.append(event)
    return found
