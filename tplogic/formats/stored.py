"""The dates that a project file stores, and what they show that links and durations do not."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction

from tplogic.formats.activities import Link, TaskRow, each_link
from tplogic.formats.notices import Notices
from tplogic.model import Number

ROUNDING = Fraction(1, 480)
"""Files round their dates to a minute, which is about this much of a working day."""


@dataclass(slots=True)
class StoredDates:
    """One row's dates in the model's time. `start` and `finish` are those of the work that remains."""

    start: Number | None = None
    finish: Number | None = None
    actual: tuple[Number, Number] | None = None
    """When the work that is done began and stopped."""
    is_finished: bool = False
    waits: bool = False
    """Something that the model lacks may keep it from starting when its links allow."""
    overrides: bool = False
    """Its dates stand even where its links would put it later."""
    is_mandatory: bool = False
    """It overrides by a constraint, so a link that it breaks makes the plan late."""
    written: tuple[datetime | None, datetime | None] = (None, None)
    """Its start and finish as the file has them, which may lie outside the model's working time."""

    def finish_at(self, start: Number, end: Number, row: TaskRow, notices: Notices) -> None:
        if end < start:
            notices.add("These tasks finished before they started, and count as milestones", str(row))
        self.start, self.finish, self.actual, self.is_finished = None, None, (min(start, end), end), True

    def at(self, side: str) -> Number | None:
        """Where a link from its start (S) or its finish (F) begins."""
        if side == "S":
            return self.actual[0] if self.actual else self.start
        return self.actual[1] if self.actual and self.is_finished else self.finish


def links_of(row: TaskRow) -> Iterator[Link]:
    return (link for part in row.links for link in each_link(part))


def overlap(link: Link, target: StoredDates, dates: Mapping[str, StoredDates]) -> Number | None:
    """How much later than its stored dates the link would put `target`. Below 0, the link has slack."""
    since = dates[link.name].at(link.kind[0])
    until = target.start if link.kind[1] == "S" else target.finish
    return None if since is None or until is None else since + link.lag - until


def fit_to_stored(rows: list[TaskRow], dates: dict[str, StoredDates], notices: Notices) -> list[TaskRow]:
    """The rows, with those that wait or override brought to their stored dates."""
    checks: list[TaskRow] = []
    for row in rows:
        own = dates[row.name]
        if own.actual or own.start is None:
            continue
        if own.overrides or own.is_mandatory:
            checks += _override(row, own.start, dates, notices)
        if own.waits and own.start > 0:
            overlaps = (overlap(link, own, dates) for up in row.binding() for link in links_of(up))
            if all(each is None or each < -ROUNDING for each in overlaps):
                row.hold_until(own.start)
    dates |= {check.name: StoredDates() for check in checks}
    return rows + checks


def _override(
    row: TaskRow, start: Number, dates: Mapping[str, StoredDates], notices: Notices
) -> list[TaskRow]:
    """Shorten the links that the stored dates break, so that further delay still passes along them."""
    own = dates[row.name]
    every = [link for up in row.binding() for link in links_of(up)]
    if not (broken := {link: by for link in every if (by := overlap(link, own, dates) or 0) > ROUNDING}):
        return []
    detach(row)
    row.links = [link._replace(lag=link.lag - broken.get(link, 0)) for link in every]
    row.hold_until(start)
    if not own.is_mandatory:
        notices.add("These tasks lie earlier than their links allow, and keep that overlap", str(row))
        return []
    notices.add(
        "A constraint holds these tasks earlier than their links allow, which counts as late", str(row)
    )
    span = row.pause + row.planned
    check = TaskRow(f"{row.name} (due)", row.label and f"{row.label} (due)", row.line, {"helper": True})
    check.links = [Link(name, kind[0] + "S", lag - span * (kind[1] == "F")) for name, kind, lag in broken]
    check.latest = start
    return [check]


def detach(row: TaskRow) -> None:
    """Give `row` its own copy of what its summaries ask of it, so that its links can change alone."""
    binding = row.binding()
    row.links = [link for up in binding for link in links_of(up)]
    row.earliest = max((up.earliest for up in binding if up.earliest is not None), default=None)
    row.latest = min((up.latest for up in binding if up.latest is not None), default=None)
    row.is_detached = True
