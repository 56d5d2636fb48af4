"""An MS Project file as a model. Time is counted in the project's working days."""

from collections import defaultdict
from datetime import datetime, timedelta
from fractions import Fraction
from functools import cache

from tplogic.errors import InputError
from tplogic.formats.activities import Link, TaskRow, check_nesting, nest, without_inactive
from tplogic.formats.elements import Element
from tplogic.formats.msproject.calendars import MSProjectCalendars
from tplogic.formats.msproject.placement import free_started_work, place_summaries
from tplogic.formats.msproject.resources import assign, work_resources
from tplogic.formats.options import Options
from tplogic.formats.progress import StatusDate
from tplogic.formats.schedule import ImportedSchedule
from tplogic.formats.stored import ROUNDING, StoredDates, links_of
from tplogic.model import Number
from tplogic.model.calendar import WEEKDAYS, Calendar, read_calendar
from tplogic.model.model import Source
from tplogic.model.numbers import exact
from tplogic.model.spec import Fault, Spec, quoted

_LINKS = ("FF", "FS", "SF", "SS")
_LATE, _START_ON, _END_ON, _START_FROM, _START_BY, _END_FROM, _END_BY = range(1, 8)
# Formats of durations and lags. The same plus 32 marks an estimate.
_ELAPSED, _PERCENT = (4, 6, 8, 10, 12, 20), (19, 20)
_CLOCK = {"working_days": list(WEEKDAYS), "hours_per_day": 24}


def read_project(root: Element, options: Options) -> Source:
    return _MSProject(root, options).source()


def _level(task: Element) -> Number:
    """The outline level, or else the depth of the outline number. UID 0 is the whole project."""
    depth = task.fields.get("OutlineNumber", "").count(".") + 1
    return task.number("OutlineLevel", 0 if task.fields["UID"] == "0" else depth)


class _MSProject:
    def __init__(self, root: Element, options: Options) -> None:
        self._root, self._schedule, self._calendars = (
            root,
            ImportedSchedule(options),
            MSProjectCalendars(root),
        )
        self._notices, self._dates = self._schedule.notices, self._schedule.dates
        self._tasks = [task for task in root.all("Tasks", "Task") if not task.flag("IsNull")]
        starts = [when for task in self._tasks if (when := task.moment("Start"))]
        start = root.moment("StartDate") or min(starts, default=None)
        self._spec: Spec = {"name": root.fields.get("Title") or root.fields.get("Name")}
        if currency := root.label("CurrencyCode") or root.label("CurrencySymbol"):
            self._spec["units"] = {"time": "days", "cost": currency}
        timing = {"start": (start or datetime(2000, 1, 3)).isoformat(), "calendar": self._calendars.spec()}
        calendar = read_calendar(timing)
        assert calendar is not None
        self._calendar = calendar
        self._dated = start is not None
        if self._dated:
            self._spec |= timing
        resources = work_resources(root)
        self._other_calendars: dict[str | None, str] = {}
        """By a task's UID: that of its own calendar, or else of a resource's, if it is not the project's."""
        self._assigned_costs: dict[str | None, Number] = defaultdict(int)
        for assignment in root.all("Assignments", "Assignment"):
            uid, resource = assignment.fields.get("TaskUID"), assignment.fields.get("ResourceUID", "")
            self._assigned_costs[uid] += assignment.number("Cost")
            if resource in resources:
                self._note_calendar(uid, resources[resource])
        for task in self._tasks:
            self._note_calendar(task.fields.get("UID"), task)
        self._read_calendar = cache(self._calendar_of)

    def _note_calendar(self, task: str | None, owner: Element) -> None:
        if self._calendars.differs(owner.fields.get("CalendarUID")):
            self._other_calendars[task] = owner.fields["CalendarUID"]

    def _calendar_of(self, uid: str | None) -> Calendar | None:
        """A calendar by its UID, or that of elapsed time. None for one that has no working time."""
        try:
            return read_calendar(self._spec | {"calendar": self._calendars.spec(uid) if uid else _CLOCK})
        except Fault:
            return None

    def source(self) -> Source:
        self._rows = self._identified()
        self._whole: dict[str, Number] = {}  # Durations with the part that is done.
        rows = [row for row, _ in self._rows.values()]
        nest(rows, [_level(task) for _, task in self._rows.values()])
        check_nesting(rows)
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
        for row in rows:  # MS Project may still pass links on through an inactive task.
            self._dates[row.name].waits |= any(link.name in inactive for link in links_of(row))
        rows = without_inactive(rows, inactive, self._notices)
        kept = {row.name for row in rows}
        active = {uid: row for uid, (row, _) in self._rows.items() if row.name in kept}
        manual = {row.name for row, task in self._rows.values() if task.flag("Manual")}
        place_summaries(rows, manual & summaries, self._dates, self._notices)
        free_started_work(rows, self._dates, self._root.flag("SplitsInProgressTasks", True), self._notices)
        assign(self._root, active, self._schedule)
        if not self._root.flag("ScheduleFromStart", True):
            self._notices.add(
                "The project is scheduled from its finish; here it runs forwards from its stored dates"
            )
        status = StatusDate(self._time(self._root, "StatusDate") if self._dated else None)
        return self._schedule.source(self._spec, rows, self._calendar if self._dated else None, status)

    def _identified(self) -> dict[str, tuple[TaskRow, Element]]:
        """Each task by the UID that links use. Its name is the ID that people see, where that is unique."""
        ids = {task.fields.get("ID") for task in self._tasks} - {None}
        rows: dict[str, tuple[TaskRow, Element]] = {}
        for task in self._tasks:
            uid = task.fields.get("UID")
            if uid is None or uid in rows:
                raise task.fault("UID", "a number that no other task has")
            name = task.fields["ID"] if len(ids) == len(self._tasks) else uid
            rows[uid] = TaskRow(name, task.label("Name"), task.line), task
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
        own = self._dates[row.name] = StoredDates(start, finish)
        own.written = task.moment("Start"), task.moment("Finish")
        span = None if start is None or finish is None or finish < start else exact(finish - start)
        minutes = task.minutes("Duration")
        row.planned = (span or 0) if minutes is None else self._days(minutes)
        # Costs are in hundredths. A summary's Cost includes its children's, so its own is added up here.
        own_cost = task.number("FixedCost") + self._assigned_costs[task.fields["UID"]]
        cost = own_cost if is_summary else task.number("Cost") or own_cost
        self._schedule.set_cost(row, Fraction(cost, 100))
        self._constrain(row, task, is_summary)
        if is_summary:
            return
        remark, stated, calendar = None, row.planned, None
        if task.number("DurationFormat") % 32 in _ELAPSED:
            remark, calendar = "Elapsed time is not modelled", self._read_calendar(None)
            if span is None:
                span = self._elapsed(task.moment("Start"), minutes or 0)
        elif other := self._other_calendars.get(task.fields["UID"]):
            remark = "Task and resource calendars are not modelled"
            calendar = None if span is None else self._read_calendar(other)
            own.waits = own.overrides = True
        elif task.flag("Manual") and span is not None and span < stated - ROUNDING:
            remark = "Work placed by hand outside working time is not modelled"
        if remark:
            row.planned = row.planned if span is None else span
            self._notices.add(
                f"{remark}; these tasks take the working time between their stored dates", str(row)
            )
        self._whole[row.name] = row.planned
        self._progress(row, task, stated, bool(remark))
        if calendar and not own.is_finished:
            stored = task.moment("Resume" if own.actual else "Start")
            self._schedule.on_calendar(row, calendar, stored or self._calendar.moment(own.start or 0, False))
        if own.start is not None and finish is not None and finish - own.start - row.planned > ROUNDING:
            row.pause = exact(finish - own.start - row.planned)
            self._notices.add("Tasks that span more than their duration keep that pause", str(row))
        row.body = {"duration": row.planned} | row.body
        if not own.actual:
            self._place(row, task)

    def _progress(self, row: TaskRow, task: Element, stated: Number, is_stretched: bool) -> None:
        """Set the actual dates, and leave the remaining duration in `row.planned`.

        A task `is_stretched` if its calendar makes it span other than its `stated` duration.
        """
        own, percent = self._dates[row.name], task.number("PercentComplete")
        if not 0 <= percent <= 100:
            raise task.fault("PercentComplete", "from 0 to 100")
        began, ended = self._time(task, "ActualStart"), self._time(task, "ActualFinish")
        if began is None and ended is None and not percent:
            return
        finish = own.finish if ended is None else ended
        began = own.start if began is None else began
        if began is None and finish is None:
            self._notices.add("Progress without dates is not read", str(row))
            return
        began = (finish or 0) - row.planned if began is None else began
        if ended is not None or percent == 100:
            own.finish_at(began, began + row.planned if finish is None else finish, row, self._notices)
            return
        whole, left, spent = row.planned, task.minutes("RemainingDuration"), task.minutes("ActualDuration")
        if left is not None:
            remains = self._days(left)
        else:
            remains = max(0, stated - self._days(spent)) if spent else stated * Fraction(100 - percent, 100)
        row.planned = exact(remains * Fraction(whole) / stated if is_stretched and stated else remains)
        stop, resume = self._time(task, "Stop"), self._time(task, "Resume")
        if resume is None:
            resume = began + whole - row.planned if finish is None else finish - row.planned
        own.start = max(began, resume)
        if is_stretched and finish is not None:
            row.planned = exact(max(0, finish - own.start))
        own.actual = began, max(began, min(own.start, began + whole - row.planned if stop is None else stop))
        row.earliest = own.start if own.start > max(0, own.actual[1]) else None

    def _place(self, row: TaskRow, task: Element) -> None:
        """Apply manual scheduling, levelling delays and outside links to a task that has not begun."""
        own = self._dates[row.name]
        if task.flag("Manual"):
            self._notices.add("Manually scheduled tasks start no earlier than their stored dates", str(row))
        if task.flag("IsSubproject") or task.flag("ExternalTask"):
            self._notices.add("Other project files are not opened; these count as single tasks", str(row))
        if task.flag("Manual") or task.flag("ExternalTask"):
            own.overrides = True
            if own.start is not None and own.start > 0:
                row.hold_until(own.start)
        if task.number("LevelingDelay") and self._schedule.options.resources:
            own.finish = None
            self._notices.add("Resources are levelled anew, so these tasks lose their delay", str(row))
        elif task.number("LevelingDelay"):
            own.waits = True
            self._notices.add("Tasks that levelling has delayed keep their stored start", str(row))
        own.waits |= not self._root.flag("ScheduleFromStart", True)

    def _constrain(self, row: TaskRow, task: Element, is_summary: bool) -> None:
        own, kind = self._dates[row.name], task.code("ConstraintType", 0, range(8))
        when = self._time(task, "ConstraintDate") if kind > _LATE else None
        if kind == _LATE:
            own.waits = True
            self._notices.add('Tasks that are "as late as possible" keep their stored start', str(row))
        row.earliest = when if kind in (_START_ON, _START_FROM) else None
        row.latest_start = when if kind in (_START_ON, _START_BY) else None
        row.earliest_end = when if kind in (_END_ON, _END_FROM) else None
        ends = [self._time(task, "Deadline"), when if kind in (_END_ON, _END_BY) else None]
        row.latest = min((end for end in ends if end is not None), default=None)
        own.is_mandatory = kind in (_START_ON, _END_ON, _START_BY, _END_BY) and not is_summary

    def _link(self, row: TaskRow, link: Element) -> Link | None:
        uid = link.fields.get("PredecessorUID", "")
        if uid not in self._rows:
            if not link.flag("CrossProject"):
                raise InputError(
                    f"task {row} comes after the UID {quoted(uid)}, which no task has", line=link.line
                )
            self._dates[row.name].waits = True
            self._notices.add("Links from other projects are left out; the stored start stands in", str(row))
            return None
        source, task = self._rows[uid]
        kind, form, lag = (
            _LINKS[link.code("Type", 1, range(4))],
            link.number("LagFormat") % 32,
            link.number("LinkLag"),
        )
        if lag and form in _ELAPSED:
            self._schedule.approximates("elapsed lags keep the working time they now span", row)
            self._notices.add(
                "Elapsed lags are not modelled; they count as the working time they now span", str(row)
            )
        if form in _PERCENT:
            whole = self._whole.get(source.name, source.planned)
            return Link(source.name, kind, exact(whole * Fraction(lag, 100)))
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
