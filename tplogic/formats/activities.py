"""A schedule as planners' tools hold it: rows with typed links, under summaries."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal, NamedTuple, TypeAlias

from tplogic.errors import LimitError
from tplogic.formats.notices import Notices
from tplogic.model import Number, limits
from tplogic.model.spec import Spec


class Link(NamedTuple):
    """A link from the task `name`. `kind` is FS, SS, FF or SF: that task's side, then the successor's."""

    name: str
    kind: str = "FS"
    lag: Number = 0


@dataclass(frozen=True)
class Group:
    kind: Literal["all", "any"]
    parts: "tuple[Links, ...]"


Links: TypeAlias = Link | Group


@dataclass(slots=True)
class TaskRow:
    """One row. `body` holds the keys of a task that links do not touch: duration, cost and so on."""

    name: str
    label: str | None
    line: int | None
    body: Spec = field(default_factory=dict)
    planned: Number = 0
    links: list[Links] = field(default_factory=list)
    """All of these are needed. A group among them is an `any`."""
    parent: "TaskRow | None" = field(default=None, repr=False)
    earliest: Number | None = None
    latest: Number | None = None
    earliest_end: Number | None = None
    latest_start: Number | None = None
    pause: Number = 0
    """A fixed wait between its start and its work."""
    is_detached: bool = False
    """Whether it is free of the links and windows of the summaries above it."""

    def __str__(self) -> str:
        return f"{self.name} ({self.label})" if self.label else self.name

    def lineage(self) -> "Iterator[TaskRow]":
        """This row, and the summaries above it."""
        row: TaskRow | None = self
        while row:
            yield row
            row = row.parent

    def binding(self) -> "list[TaskRow]":
        """The rows whose links and windows hold this one, from itself upwards."""
        return [self] if self.is_detached else list(self.lineage())

    def hold_until(self, time: Number) -> None:
        self.earliest = time if self.earliest is None else max(self.earliest, time)


def each_link(links: Links) -> Iterator[Link]:
    if isinstance(links, Link):
        yield links
    else:
        for part in links.parts:
            yield from each_link(part)


def check_nesting(rows: list[TaskRow]) -> None:
    for row in rows:
        if any(islice(row.lineage(), limits.NESTING, None)):
            message = f"summaries contain each other, or are nested past the limit of {limits.NESTING}"
            raise LimitError(f'task "{row.name}": {message}', line=row.line)


def nest(rows: list[TaskRow], levels: list[Number]) -> None:
    """Put each row under the nearest row above it that has a lower outline level."""
    above: list[tuple[Number, TaskRow]] = []
    for row, level in zip(rows, levels):
        while above and above[-1][0] >= level:
            above.pop()
        row.parent = above[-1][1] if above else None
        above.append((level, row))


def without_inactive(rows: list[TaskRow], inactive: set[str], notices: Notices) -> list[TaskRow]:
    """The rows that are left when these, all under them, and their links are taken out."""
    if not inactive:
        return rows
    summaries = {row.parent.name for row in rows if row.parent}
    work = [row for row in rows if row.name not in summaries]
    lines = [list(islice(row.lineage(), limits.NESTING + 1)) for row in work]
    kept = {up.name for line in lines if not any(up.name in inactive for up in line) for up in line}

    def pruned(links: Links) -> Links | None:
        if isinstance(links, Link):
            return links if links.name in kept else None
        parts = tuple(filter(None, map(pruned, links.parts)))
        return Group(links.kind, parts) if parts else None

    for row in rows:
        row.links = list(filter(None, map(pruned, row.links)))
        if row.name not in kept:
            notices.add("Inactive tasks are left out, with their links", str(row))
    return [row for row in rows if row.name in kept]
