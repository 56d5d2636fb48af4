"""The tables that a query is still filling."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(slots=True, eq=False)
class AnswerTable:
    name: str
    finished: dict[Any, list[Any]]
    key: Any
    answers: list[Any] = field(default_factory=list)
    """Each gives a value to every variable of the call."""
    seen: set[Any] = field(default_factory=set)
    number: int = 0
    """When its present round began; 0 when it is due for another."""
    oldest: int = 0
    """The least `number` of the unfinished tables that it has read, or its own plus one."""


@dataclass(slots=True)
class Evaluation:
    """The unfinished tables of one query. They are dropped with it, so an interruption leaves none."""

    tables: dict[Any, AnswerTable] = field(default_factory=dict)
    running: list[AnswerTable] = field(default_factory=list)
    waiting: list[AnswerTable] = field(default_factory=list)
    """Those that have had their round, and depend on one that is running."""
    rounds: int = 0
    answers: int = 0
