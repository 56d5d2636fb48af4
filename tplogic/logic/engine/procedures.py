"""A relation as it is written down, and as it is ready to be called."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from inspect import isgeneratorfunction
from typing import Any

from tplogic.errors import Error
from tplogic.logic.engine.clauses import Clause, Fact
from tplogic.logic.engine.machine import Frame, Machine, Procedure, each
from tplogic.logic.syntax.writer import blame


@dataclass(frozen=True, eq=False)
class Definition:
    name: str
    arity: int
    clauses: Callable[[], Sequence[Clause | Fact]]
    """Called when they are first needed."""
    meaning: str = ""
    file: str | None = None
    line: int | None = None
    tabled: bool = False
    stored: bool = False
    """All its answers are derived at the first call, and then looked up like facts."""
    open: bool = False
    """Other files may add clauses."""
    function: Callable[..., Any] | None = None
    """The Python function that works out its answers, if one does."""
    is_shipped: bool = False

    @property
    def key(self) -> tuple[str, int]:
        return self.name, self.arity

    def __str__(self) -> str:
        return f"{self.name}/{self.arity}"


def native(name: str, function: Callable[..., Any]) -> Procedure:
    """A Python function of the machine and the arguments, which returns a truth or yields several."""

    def decide(frame: Frame, machine: Machine) -> Frame:
        try:
            return frame[1] if function(machine, *frame[2:]) else None
        except Error as error:
            raise blame(error, (name, *frame[2:])) from error.__cause__

    def tries(frame: Frame, machine: Machine) -> Iterator[bool]:
        try:
            yield from function(machine, *frame[2:])
        except Error as error:
            raise blame(error, (name, *frame[2:])) from error.__cause__

    if isgeneratorfunction(function):
        return Procedure(lambda frame, machine: (each, frame[1], tries(frame, machine)), name=name)
    return Procedure(decide, function)
