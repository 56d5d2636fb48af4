"""An MS Project file as a model. Time is counted in the project's working days."""

from datetime import datetime, timedelta
from fractions import Fraction

from tplogic.errors import InputError
from tplogic.formats.activities import Link, TaskRow, nest, without_inactive
from tplogic.formats.links import LinkedTasks
from tplogic.formats.msproject.calendars import Calendars
from tplogic.formats.msproject.elements import Element, parse
from tplogic.formats.notices import Notices
from tplogic.model import Number
from tplogic.model.build import END
from tplogic.model.calendar import read_calendar
from tplogic.model.model import Source
from tplogic.model.numbers import exact
from tplogic.model.spec import Spec, quoted

_LINKS = ("FF", "FS", "SF", "SS")
_LATE, _START_ON, _END_ON, _START_FROM, _START_BY, _END_FROM, _END_BY = range(1, 8)
# Formats of durations and lags. The same plus 32 marks an estimate.
_ELAPSED, _PERCENT = (4, 6, 8, 10, 12, 20), (19, 20)


def read_project(text: str) -> Source:
    root = parse(text)
    if root.tag != "Project":
        raise InputError(
            f"this XML is a <{root.tag}>, not a <Project>; in MS Project, save as XML", line=root.line
        )
    return _Project(root).source()


def _level(task: Element) -> Number:
    """Some programs write only the outline number. UID 0 is the whole project."""
    depth = task.fields.get("OutlineNumber", "").count(".") + 1
    return task.number("OutlineLevel", 0 if task.fields["UID"] == "0" else depth)


class _Project:
    def __init__(self, root: Element) -> None:
        self._root, self._notices, self._calendars = root, Notices(), Calendars(root)
        self._tasks = [task for task in root.all("Tasks", "Task") if not task.flag("IsNull")]
        starts = [when for task in self._tasks if (when := task.moment("Start"))]
        start = root.moment("StartDate") or min(starts, default=None)
        self._spec: Spec = {"name": root.fields.get("Title") or root.fields.get("Name")}
        timing = {"start": (start or datetime(2000, 1, 3)).isoformat(), "calendar": self._calendars.spec()}
        calendar = read_calendar(timing)
        assert calendar is not None
        self._calendar = calendar
        self._dated = start is not None
        if self._dated:
            self._spec |= timing
        resources = {each.fields.get("UID"): each for each in root.all("Resources", "Resource")}
        self._on_other_calendars = {
            assignment.fields.get("TaskUID")
            for assignment in root.all("Assignments", "Assignment")
            if (resource := resources.get(assignment.fields.get("ResourceUID")))
            and self._calendars.differs(resource.fields.get("CalendarUID"))
        }

    def source(self) -> Source:
        self._rows = self._identified()
        rows = [row for row, _ in self._rows.values()]
        nest(rows, [_level(task) for _, task in self._rows.values()])
        summaries = {row.parent.name for row in rows if row.parent}
        for row, task in self._rows.values():
            self._fill(row, task, row.name in summaries)
        blank = {task.fields.get("UID") for task in self._root.all("Tasks", "Task") if task.flag("IsNull")}
        for row, task in self._rows.values():
            links = [
                each for each in task.all("PredecessorLink") if each.fields.get("PredecessorUID") not in blank
            ]
            row.links = [link for each in links if (link := self._link(row, each))]
        inactive = {row.name for row, task in self._rows.values() if not task.flag("Active", True)}
        network = LinkedTasks(
            without_inactive(rows, inactive, self._notices),
            self._calendar if self._dated else None,
            self._notices,
        )
        if not self._root.flag("ScheduleFromStart", True):
            self._notices.add(
                "The project is scheduled from its finish; here tasks start as early as they may"
            )
        self._compare(network, summaries)
        return Source(self._spec | {"tasks": network.dated_tasks()}, self._notices.lines(), network.line)

    def _identified(self) -> dict[str, tuple[TaskRow, Element]]:
        """Each task by the UID that links use. Its name is the ID that people see, where that is unique."""
        ids = {task.fields.get("ID") for task in self._tasks} - {None}
        rows: dict[str, tuple[TaskRow, Element]] = {}
        for task in self._tasks:
            uid = task.fields.get("UID")
            if uid is None or uid in rows:
                raise task.fault("UID", "a number that no other task has")
            name = task.fields["ID"] if len(ids) == len(self._tasks) else uid
            rows[uid] = TaskRow(name, " ".join(task.fields.get("Name", "").split()) or None, task.line), task
        return rows

    def _time(self, task: Element, key: str) -> Number | None:
        when = task.moment(key)
        if when and not self._dated:
            raise InputError(f"a task has a <{key}>, but the project has no <StartDate>", line=task.line)
        return self._calendar.time(when) if when else None

    def _days(self, minutes: Number) -> Number:
        return minutes and exact(Fraction(minutes, self._calendar.day_minutes))

    def _fill(self, row: TaskRow, task: Element, is_summary: bool) -> None:
        start, finish = self._time(task, "Start"), self._time(task, "Finish")
        stored = None if start is None or finish is None or finish < start else exact(finish - start)
        minutes = task.minutes("Duration")
        row.planned = (stored or 0) if minutes is None else self._days(minutes)
        # Costs are in hundredths. A summary's Cost includes its children's; its FixedCost is its own.
        if (
            cost := task.number("FixedCost")
            if is_summary
            else task.number("Cost") or task.number("FixedCost")
        ):
            row.body["cost"] = exact(Fraction(cost, 100))
        self._constrain(row, task)
        if is_summary:
            return
        remark, pinned = None, task.flag("Manual") or task.flag("ExternalTask")
        if task.number("DurationFormat") % 32 in _ELAPSED:
            remark = "Elapsed time is not modelled"
            if stored is None:
                stored = self._elapsed(task.moment("Start"), minutes or 0)
        elif (
            self._calendars.differs(task.fields.get("CalendarUID"))
            or task.fields["UID"] in self._on_other_calendars
        ):
            remark = "Task and resource calendars are not modelled"
            pinned = pinned or not task.all("PredecessorLink")
        if remark:
            row.planned = row.planned if stored is None else stored
            self._notices.add(
                f"{remark}; these tasks take the working time between their stored dates", str(row)
            )
        row.body = {"duration": row.planned} | row.body
        if task.flag("Manual"):
            self._notices.add("Manually scheduled tasks start no earlier than their stored dates", str(row))
        if "ActualStart" in task.fields or task.number("PercentComplete"):
            pinned = True
            self._notices.add(
                "Progress is not modelled (see --given); these keep their start and full duration", str(row)
            )
        if task.number("LevelingDelay"):
            self._notices.add("Resource levelling is not modelled; these tasks lose their delay", str(row))
        if task.flag("IsSubproject") or task.flag("ExternalTask"):
            self._notices.add("Other project files are not opened; these count as single tasks", str(row))
        if pinned and start is not None and start > (row.earliest or 0):
            row.earliest = start

    def _constrain(self, row: TaskRow, task: Element) -> None:
        kind = task.code("ConstraintType", 0, range(8))
        when = self._time(task, "ConstraintDate") if kind > _LATE else None
        if kind == _LATE:
            self._notices.add(
                '"As late as possible" is not modelled; these start as early as they may', str(row)
            )
        row.earliest = when if kind in (_START_ON, _START_FROM) else None
        row.latest_start = when if kind in (_START_ON, _START_BY) else None
        row.earliest_end = when if kind in (_END_ON, _END_FROM) else None
        ends = [self._time(task, "Deadline"), when if kind in (_END_ON, _END_BY) else None]
        row.latest = min((end for end in ends if end is not None), default=None)

    def _link(self, row: TaskRow, link: Element) -> Link | None:
        uid = link.fields.get("PredecessorUID", "")
        if uid not in self._rows:
            if not link.flag("CrossProject"):
                raise InputError(
                    f"task {row} comes after the UID {quoted(uid)}, which no task has", line=link.line
                )
            self._notices.add("Links from other project files are left out", str(row))
            return None
        source, task = self._rows[uid]
        kind, form, lag = (
            _LINKS[link.code("Type", 1, range(4))],
            link.number("LagFormat") % 32,
            link.number("LinkLag"),
        )
        if lag and form in _ELAPSED:
            self._notices.add(
                "Elapsed lags are not modelled; they count as the working time they now span", str(row)
            )
        if form in _PERCENT:
            return Link(source.name, kind, exact(source.planned * Fraction(lag, 100)))
        minutes = lag and Fraction(lag, 10)
        if form in _ELAPSED:
            return Link(
                source.name,
                kind,
                self._elapsed(task.moment("Finish" if kind[0] == "F" else "Start"), minutes),
            )
        return Link(source.name, kind, self._days(minutes))

    def _elapsed(self, since: datetime | None, minutes: Number) -> Number:
        """The working time in so many minutes of the clock."""
        since = since or self._calendar.start
        try:
            until = since + timedelta(seconds=int(minutes * 60))
        except OverflowError:
            raise InputError("an elapsed duration or lag reaches past the year 9999") from None
        return exact(self._calendar.time(until) - self._calendar.time(since))

    def _compare(self, network: LinkedTasks, summaries: set[str]) -> None:
        """Name the tasks that end at another time than the file says, whatever the cause."""
        starts = network.planned_starts() if any("Finish" in task.fields for task in self._tasks) else {}
        for row, task in self._rows.values():
            if row.name in starts and row.name not in summaries:
                end = starts.get(row.name + END, starts[row.name] + row.planned)
                stored = self._time(task, "Finish")
                if stored is not None and abs(Fraction(end - stored)) > self._days(1):
                    self._notices.add(
                        "Links and durations give these tasks other dates than the file stores", str(row)
                    )
