"""The tables that a query is still filling, and the calls that wait for their answers."""

from dataclasses import dataclass, field
from typing import Any


class AnswerTable:
    """The answers so far to one tabled call. Each gives a value to every variable of the call."""

    __slots__ = (
        "answers",
        "call",
        "consumers",
        "height",
        "is_dropped",
        "key",
        "mark",
        "news",
        "number",
        "oldest",
        "places",
        "ready",
        "refs",
        "relation",
        "seen",
        "uses",
        "waiting",
    )
    relation: Any
    key: Any
    call: Any
    """The frame that first made the call."""
    refs: list[Any]
    """Its variables."""
    answers: list[Any]
    news: list[Any]
    """What consumers read. It is `answers`, unless modes let a better answer replace an earlier one."""
    seen: set[Any] | None
    places: dict[Any, int]
    """Under modes: the place in `answers` of the one for each set of other arguments."""
    consumers: list["Consumer"] | None
    """Those that have read all the news."""
    number: int
    """Tables are numbered as they are begun."""
    oldest: int
    """The least `number` of the unfinished tables that it depends on, or its own."""
    mark: int
    height: int
    """The lengths of the trail and of the choice stack when it was begun, or last resumed a consumer."""
    waiting: int
    ready: int
    """The lengths of the evaluation's lists then."""
    uses: int
    """The workspace's count of uses then."""
    is_dropped: bool


@dataclass(slots=True, eq=False)
class Consumer:
    """A call that has read every answer of an unfinished table, with all that it takes to go on later."""

    table: AnswerTable
    then: Any
    refs: list[Any]
    owner: AnswerTable
    """The table whose clause made the call."""
    read: int = 0
    bindings: list[tuple[Any, Any]] | None = None
    """The trail entries to do again, each with its value. They are saved when it first has to wait."""
    catches: list[tuple[int, Any]] = field(default_factory=list)
    """The choice point of each `catch/3` that it is inside, after how many of the bindings."""
    state: tuple[Any, ...] = ()


@dataclass(slots=True)
class Evaluation:
    """The unfinished tables of one query. They are dropped with it, so an interruption leaves none."""

    tables: dict[Any, AnswerTable] = field(default_factory=dict)
    running: list[AnswerTable] = field(default_factory=list)
    waiting: list[AnswerTable] = field(default_factory=list)
    """Those whose clauses have all been tried, and that depend on one that is running."""
    ready: list[Consumer] = field(default_factory=list)
    """The consumers for which there are new answers."""
    begun: int = 0

    def depths(self) -> tuple[int, int]:
        return len(self.running), len(self.waiting)

    def abandon(self, running: int, waiting: int) -> None:
        """Drop the tables that an error has cut short, back to these depths."""
        for table in (*self.running[running:], *self.waiting[waiting:]):
            table.is_dropped = True
            self.tables.pop(table.key, None)
        del self.running[running:], self.waiting[waiting:]
