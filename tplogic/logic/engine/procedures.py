"""A Python function as a procedure."""

from collections.abc import Callable, Iterator
from inspect import isgeneratorfunction
from typing import Any

from tplogic.errors import Error
from tplogic.logic.engine.machine import Frame, Machine, Procedure, each
from tplogic.logic.syntax.writer import blame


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
