"""The tables that a query is still filling."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(slots=True, eq=False)
class AnswerTable:
    name: str
    finished: dict[Any, list[Any]]
    key: Any
    modes: tuple[Any, ...]
    answers: list[Any] = field(default_factory=list)
    """Each gives a value to every variable of the call."""
    seen: set[Any] = field(default_factory=set)
    kept_in: dict[Any, list[Any]] | None = None
    uses: int = 0
    """The workspace's tables and its count of uses, when this table was begun."""
    places: dict[Any, int] | None = None
    """Where answers are joined: the place in `answers` of the one for each set of other arguments."""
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

    def depths(self) -> tuple[int, int]:
        return len(self.running), len(self.waiting)

    def abandon(self, running: int, waiting: int) -> None:
        """Drop the tables that an error has cut short, back to these depths."""
        for table in (*self.running[running:], *self.waiting[waiting:]):
            self.tables.pop(table.key, None)
        del self.running[running:], self.waiting[waiting:]
