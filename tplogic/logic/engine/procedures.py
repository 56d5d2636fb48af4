"""A Python function as a procedure."""

from collections.abc import Callable, Iterator
from inspect import isgeneratorfunction
from types import GeneratorType
from typing import Any

from tplogic.errors import Error
from tplogic.logic.engine.machine import Frame, Machine, Procedure, each
from tplogic.logic.syntax.writer import blame

MAY_BRANCH: set[Callable[..., Any]] = set()
"""Functions that return a truth for a call with at most one answer, and else an iterator of truths."""


def native(name: str, function: Callable[..., Any]) -> Procedure:
    """`function` takes the machine and the arguments. It returns a truth, or yields one for each try."""

    def enter(frame: Frame, machine: Machine) -> Frame:
        try:
            found = function(machine, *frame[2:])
        except Error as error:
            raise blame(error, (name, *frame[2:])) from error.__cause__
        if type(found) is GeneratorType:
            return (each, frame[1], blamed(found, frame))
        return frame[1] if found else None

    def blamed(tries: Iterator[bool], frame: Frame) -> Iterator[bool]:
        try:
            yield from tries
        except Error as error:
            raise blame(error, (name, *frame[2:])) from error.__cause__

    if isgeneratorfunction(function) or function in MAY_BRANCH:
        return Procedure(enter, name=name)
    return Procedure(enter, lambda: ("test", function))
