"""Link types and summaries as ordinary tasks and arcs.

A task whose start matters to others follows a helper milestone `7 (start)`. One whose end is held back
is followed by `7 (end)`. A summary becomes such milestones around its children, where a link needs them.
"""

from collections import defaultdict
from datetime import date
from typing import Any

from tplogic.errors import InputError
from tplogic.formats.activities import Group, Link, Links, TaskRow, check_nesting, each_link
from tplogic.formats.notices import Notices
from tplogic.formats.planned import planned_starts
from tplogic.model import Number
from tplogic.model.build import END, START
from tplogic.model.calendar import Calendar
from tplogic.model.spec import Path, Spec

FIRST = " (first start)"
APPROXIMATE = "With uncertain durations the numbers are approximate, since "


class LinkedTasks:
    """The `tasks` that say what the rows say."""

    def __init__(
        self, rows: list[TaskRow], calendar: Calendar | None, notices: Notices, uncertain: bool
    ) -> None:
        """`uncertain` says that fixed durations will be made uncertain."""
        self.tasks: Spec = {}
        self._uncertain = uncertain
        self._rows = {row.name: row for row in rows}
        self._notices = notices
        self._owners: dict[str, TaskRow] = {}
        self._firsts: dict[str, list[str]] = {}
        self._children: dict[str, list[TaskRow]] = defaultdict(list)
        check_nesting(rows)
        for row in rows:
            if row.parent:
                self._children[row.parent.name].append(row)
        links = [link for row in rows for part in row.links for link in each_link(part)]
        self._holding = {
            row.name: [part for part in row.links if isinstance(part, Link) and part.kind[1] == "F"]
            for row in rows
        }
        self._started = self._with_descendants({link.name for link in links if link.kind[0] == "S"})
        self._ended = self._with_descendants(
            {link.name for link in links if link.kind[0] == "F"}
            | {row.name for row in rows if "cost" in row.body or row.earliest_end is not None}
        )
        # Where there are alternatives, a link from a start must still bring its task into the plan.
        # An arc with a lead longer than any schedule does that, and holds nothing back.
        self._lead: Number = 0
        if any(isinstance(part, Group) for row in rows for part in row.links):
            spans = [*(row.planned + (row.earliest or 0) for row in rows), *(link.lag for link in links)]
            self._lead = 10 ** (len(str(sum(abs(int(span)) + 1 for span in spans))) + 2)
        for row in rows:
            (self._summary if row.name in self._children else self._work)(row)
        self._fix_first_starts()
        self._calendar = calendar

    @property
    def summaries(self) -> frozenset[str]:
        """The ids and names of the summary rows."""
        return frozenset(text for name in self._children for text in (name, self._rows[name].label) if text)

    def planned_starts(self) -> dict[str, Number]:
        """When each task starts if all take their planned durations."""
        work = {name: row.planned for name, row in self._rows.items() if name not in self._children}
        return planned_starts(self.tasks, work, self._firsts)

    def dated_tasks(self) -> Spec:
        """The tasks, with windows written as dates where there is a calendar."""
        if not (calendar := self._calendar):
            return self.tasks
        return {
            name: task
            | {
                key: _stamp(calendar, task[key], key == "latest")
                for key in ("earliest", "latest")
                if key in task
            }
            for name, task in self.tasks.items()
        }

    def line(self, path: Path) -> int | None:
        row = self._owners.get(str(path[1])) if len(path) > 1 else None
        return row.line if row else None

    def _with_descendants(self, names: set[str]) -> set[str]:
        return {name for name, row in self._rows.items() if any(up.name in names for up in row.lineage())}

    def _work(self, row: TaskRow) -> None:
        binding, span = row.binding(), row.pause + row.planned
        held = [link for up in binding for link in self._holding[up.name]]
        varies = "outcomes" in row.body or isinstance(row.body.get("duration"), dict)
        if held and (varies or (self._uncertain and row.planned)):
            remark = "a link to a finish holds a task's start by its planned duration"
            self._notices.add(APPROXIMATE + remark, str(row))
        # Links from above that hold the end are passed down; the others are met by the summary's start.
        links = [*row.links, *(link for up in binding[1:] for link in self._holding[up.name])]
        earliest = [up.earliest for up in binding if up.earliest is not None]
        earliest += [] if row.earliest_end is None else [row.earliest_end - span]
        latest = min((up.latest for up in binding if up.latest is not None), default=None)
        opening = self._gate(row, links, span, self._entry(row)) | _given(
            earliest=max(earliest, default=None)
        )
        # A window may not end before it starts, so the two bounds of a missed one go on different tasks.
        if row.latest_start is not None and opening.get("earliest", row.latest_start) > row.latest_start:
            self._add(row, " (release)", opening)
            opening = {"after": row.name + " (release)"}
        missed = latest is not None and opening.get("earliest", latest) > latest
        if row.name in self._started or row.latest_start is not None or missed or row.pause:
            self._add(row, START, opening | _given(latest=row.latest_start))
            opening = {"after": row.name + START} | _given(
                delays=row.pause and {row.name + START: row.pause} or None
            )
        self._add(row, "", opening | row.body | _given(latest=latest))
        if self._end(row) == row.name:
            return
        closing = self._gate(row, list(held), 0, [row.name])
        earliest_end = row.earliest_end if latest is None or (row.earliest_end or latest) <= latest else None
        self._add(row, END, closing | _given(earliest=earliest_end, latest=latest))

    def _summary(self, row: TaskRow) -> None:
        children = self._children[row.name]
        if row.links:
            links = [part for part in row.links if isinstance(part, Group) or part.kind[1] == "S"]
            self._add(row, START, self._gate(row, links, 0, self._entry(row)))
        if row.name in self._started:
            self._firsts[row.name + FIRST] = [self._start(child) for child in children]
            self._add(row, FIRST, {})
        if row.name in self._ended:
            cost = {"cost": row.body["cost"]} if "cost" in row.body else {"helper": True}
            ends = [self._end(child) for child in children]
            self._add(row, "", {"after": ends} | cost | _given(earliest=row.earliest_end))

    def _fix_first_starts(self) -> None:
        """A summary starts with its first child. No gate says "whichever is first", so the plan decides."""
        starts = self.planned_starts() if self._firsts else {}
        for name, options in self._firsts.items():
            known = [option for option in options if option in starts] or options
            self.tasks[name]["after"] = min(known, key=lambda option: starts.get(option, 0))
            if len(options) > 1:
                remark = "A link from the start of a summary follows the child that is planned to start first"
                self._notices.add(remark, str(self._owners[name]))
        self._firsts = {}

    def _entry(self, row: TaskRow) -> list[str]:
        return [up.name + START for up in row.binding()[1:] if up.links][:1]

    def _start(self, row: TaskRow) -> str:
        return row.name + (FIRST if row.name in self._children else START)

    def _end(self, row: TaskRow) -> str:
        held = row.earliest_end is not None or any(self._holding[up.name] for up in row.binding())
        return row.name + END * (held and row.name not in self._children)

    def _gate(self, row: TaskRow, links: list[Links], planned: Number, also: list[str]) -> Spec:
        """The `after` and `delays` that express some links.

        They hold a point `planned` before the row's end, so a link to the end is moved back by that.
        """
        delays: dict[str, Number] = dict.fromkeys(also, 0)

        def arc(source: str, delay: Number) -> str:
            if delays.setdefault(source, delay) == delay:
                return source
            suffix = f" (link {len(self.tasks)})"  # A task has one delay for each predecessor.
            self._add(row, suffix, {"after": source, "delays": {source: delay}})
            return row.name + suffix

        def convert(part: Links, optional: bool) -> Any:
            if isinstance(part, Group):
                parts = [convert(each, True) for each in part.parts]
                return {"any": parts} if part.kind == "any" else parts
            if optional and part.kind[1] == "F":
                remark = (
                    "Among alternatives, a link to a finish holds the start only, by the planned duration"
                )
                self._notices.add(remark, str(row))
            source, delay = self._rows[part.name], part.lag - planned * (part.kind[1] == "F")
            if part.kind[0] == "F":
                return arc(self._end(source), delay)
            start = arc(self._start(source), delay)
            return (
                [start, arc(self._end(source), -self._lead)]
                if self._lead and part.name not in self._children
                else start
            )

        after = [*also, *(convert(part, False) for part in links)]
        nonzero = {name: delay for name, delay in delays.items() if delay}
        return _given(after=after[0] if len(after) == 1 else after or None, delays=nonzero or None)

    def _add(self, row: TaskRow, suffix: str, body: Spec) -> None:
        name = row.name + suffix
        if suffix and name in self._rows:
            raise InputError(
                f'the id "{name}" is needed for a link of "{row.name}"; rename it', line=row.line
            )
        self._owners[name] = row
        self.tasks[name] = (
            _given(label=row.label and row.label + suffix) | body | ({"helper": True} if suffix else {})
        )


def _given(**values: object) -> Spec:
    return {key: value for key, value in values.items() if value is not None}


def _stamp(calendar: Calendar, time: Number, end: bool) -> Number | str:
    """The shortest date that means exactly `time`, or else the number."""
    when = calendar.moment(time, end)
    forms: tuple[date, ...] = (when.date(), when.replace(microsecond=0))
    return next((form.isoformat() for form in forms if calendar.time(form, end) == time), time)
