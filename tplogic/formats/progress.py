"""Progress as ordinary rows.

Finished work is `given`, and placed at its actual dates. Started work becomes a finished row `7 (done)`,
and the row `7` for what remains. So a spread, an estimate or a risk reaches only what remains.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from tplogic.formats.activities import Link, TaskRow
from tplogic.formats.notices import Notices
from tplogic.formats.stored import ROUNDING, StoredDates, links_of
from tplogic.model import Number
from tplogic.model.numbers import exact
from tplogic.model.spec import Spec

DONE, LOGIC = " (done)", " (logic)"


class StatusDate(NamedTuple):
    """The status date, and the scheduling options by which a tool goes on from it."""

    time: Number | None = None
    passes_finished: bool = False
    """What starts after a task that finished out of sequence still waits for its predecessors."""
    lags_from_remaining: bool = False
    """A link from the start of started work also counts from the start of what remains of it."""


class StatusUpdate:
    """The rows as of the status date. `given` has the actual duration of each that is finished."""

    def __init__(
        self, rows: list[TaskRow], dates: Mapping[str, StoredDates], status: StatusDate, notices: Notices
    ) -> None:
        self.rows: list[TaskRow] = []
        self.given: dict[str, Number] = {}
        self._dates, self._status, self._notices = dates, status, notices
        self._summaries = {row.parent.name for row in rows if row.parent}
        work = [row for row in rows if row.name not in self._summaries]
        self._finished = {row.name for row in work if dates[row.name].is_finished}
        self._begun = {row.name for row in work if dates[row.name].actual} - self._finished
        self._passing = self._between_unfinished(work) if status.passes_finished else set()
        self._lost = self._before_start(work)
        for row in rows:
            self._add(row)
        self._hold_to_status()

    def _between_unfinished(self, work: list[TaskRow]) -> set[str]:
        """The finished rows on a path from one unfinished row to another."""
        arcs = [
            (link.name, row.name)
            for row in work
            for link in links_of(row)
            if link.kind[1] == "S" or link.name not in self._finished
        ]

        def reached(arcs: Iterable[tuple[str, str]]) -> set[str]:
            onward, found = defaultdict(list), set[str]()
            for tail, head in arcs:
                onward[tail].append(head)
            pending = [name for name in onward if name not in self._finished]
            while pending:
                new = self._finished.intersection(onward[pending.pop()]) - found
                found |= new
                pending += new
            return found

        return reached(arcs) & reached((head, tail) for tail, head in arcs)

    def _before_start(self, work: list[TaskRow]) -> dict[tuple[str, str], Number]:
        """The start (S) and finish (F) of each row, where they lie before time 0.

        No task can run then. It is cut off at time 0, and the links from it lose the time that has passed.
        """
        early = [row for row in work if (self._dates[row.name].at("S") or 0) < 0]
        if not any(self._is_held_early(row) for row in early):
            return {}  # Nothing explains those dates, so they are out of date.
        sides: dict[tuple[str, str], list[Number]] = defaultdict(list)
        status = self._status.time
        for row in work:
            own = self._dates[row.name]
            start, finish = own.at("S") or 0, own.at("F") or 0
            if not own.is_finished and own.start is not None and own.start < 0:
                resumes = own.start if status is None else max(own.start, status)
                start, finish = start if own.actual else resumes, resumes + row.pause + row.planned
                self._cut(row, resumes, finish)
            for up in row.lineage():
                sides[up.name, "S"].append(start)
                sides[up.name, "F"].append(finish)
            if start < 0:
                self._notices.add("Work before the project's start is shown from time 0", str(row))
        return {key: min(0, (min if key[1] == "S" else max)(times)) for key, times in sides.items()}

    def _is_held_early(self, row: TaskRow) -> bool:
        own = self._dates[row.name]
        is_constrained = (row.earliest, row.earliest_end, row.latest_start) != (None, None, None)
        is_pulled = any(link.lag < 0 or link.kind[1] == "F" for link in links_of(row))
        return bool(own.actual) or own.overrides or is_constrained or is_pulled

    def _cut(self, row: TaskRow, start: Number, finish: Number) -> None:
        if start >= 0:
            return
        row.planned = row.body["duration"] = exact(max(0, min(row.planned, finish)))
        row.pause = max(0, finish) - row.planned
        if row.latest_start is not None and start <= row.latest_start:
            row.latest_start = max(0, row.latest_start)
        if row.latest is not None and finish <= row.latest:
            row.latest = max(0, row.latest)

    def _add(self, row: TaskRow) -> None:
        own, links = self._dates[row.name], list(links_of(row))
        if row.name in self._passing:
            logic = self._part(row, LOGIC)
            logic.body["helper"] = True
            logic.links = [
                new._replace(kind=new.kind[0] + "S") for link in links for new in self._from_unfinished(link)
            ]
        row.links = [new for link in links for new in (*self._from_done(link), *self._from_unfinished(link))]
        if own.actual and row.name not in self._summaries:
            done = row if own.is_finished else self._part(row, DONE)
            done.parent = row.parent
            self._place(done, *own.actual, links)
            if done is not row:
                row.links.append(Link(done.name))
                row.latest_start = None
        self.rows.append(row)

    def _part(self, row: TaskRow, suffix: str) -> TaskRow:
        self.rows.append(TaskRow(row.name + suffix, row.label and row.label + suffix, row.line))
        return self.rows[-1]

    def _place(self, row: TaskRow, start: Number, stop: Number, links: list[Link]) -> None:
        """Fix work that is done at its dates. It keeps the plain links that it obeyed, for people to see."""
        row.planned = row.body["duration"] = exact(max(0, stop) - max(0, start))
        row.earliest = start if start > 0 else None
        row.latest = row.latest_start = row.earliest_end = None
        row.pause, row.is_detached = 0, True
        row.links = [
            Link(name)
            for name, kind, _ in links
            if kind == "FS" and name in self._finished and (self._dates[name].at("F") or 0) <= start
        ]
        if row.planned or row.name in self._finished:
            self.given[row.name] = row.planned
        else:
            row.body["helper"] = True

    def _from_done(self, link: Link) -> list[Link]:
        """The link, if the point that it comes from has been reached."""
        name, kind, lag = link
        lag += self._lost.get((name, kind[0]), 0)
        if name in self._begun and kind[0] == "S":
            return [Link(name + DONE, kind, lag)]
        return [Link(name, kind, lag)] if name in self._finished else []

    def _from_unfinished(self, link: Link) -> list[Link]:
        """What the link still waits for of the work that remains."""
        name, kind, lag = link
        if not self._from_done(link):
            return [Link(name, kind, lag + self._lost.get((name, kind[0]), 0))]
        passed = max(0, (self._status.time or 0) - (self._dates[name].at(kind[0]) or 0))
        if name in self._passing and kind[1] == "S":
            return [Link(name + LOGIC, "FS", max(0, lag - passed))]
        if name in self._begun and self._status.lags_from_remaining:
            return [Link(name, kind, max(0, lag - passed))]
        return []

    def _hold_to_status(self) -> None:
        """Nothing that remains starts before the status date. What follows such work needs no bound."""
        held = {up.name for row in self.rows if row.name not in self._summaries for up in row.binding()}
        for row in self.rows:
            if row.name not in held:
                row.links = []  # Everything under this summary is free of it.
        if (status := self._status.time) is None or status <= 0:
            return
        others = self._summaries | self.given.keys()
        remaining = {
            row.name: row for row in self.rows if row.name not in others and "helper" not in row.body
        }
        for name, row in remaining.items():
            if not any(
                link.name in remaining and link.kind[1] == "S" and link.lag >= 0 for link in links_of(row)
            ):
                row.hold_until(status)
            if (start := self._dates[name].start) is not None and start < status - ROUNDING:
                self._notices.add("Work that remains is moved to after the status date", str(row))
            dues = [row.latest_start, *(up.latest for up in row.binding())]
            if any(due is not None and 0 <= due < status for due in dues):
                self._notices.add(
                    "These tasks were due before the status date, so no plan is on time", str(row)
                )


def remarks_on_overlays(before: Spec, after: Spec) -> tuple[str, ...]:
    """Notices of the estimates and risks that name work which is finished or under way."""
    notices, given = Notices(), before.get("given") or {}
    for name, body in after["tasks"].items():
        if body is not before["tasks"][name] and name in given:
            notices.add("Finished tasks keep their actual duration, whatever the estimate", name)
        elif body is not before["tasks"][name] and name + DONE in before["tasks"]:
            notices.add("For tasks under way, the estimate is that of the work that remains", name)
    for name, risk in (after.get("risks") or {}).items():
        tasks = risk.get("tasks") if name not in (before.get("risks") or {}) and "tags" not in risk else None
        if tasks and all(task in given for task in tasks):
            notices.add("Risks to finished tasks move no date, but any cost of theirs still counts", name)
    return notices.lines()
