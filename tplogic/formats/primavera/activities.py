"""One P6 activity as a row: its duration, its progress and its constraints."""

from datetime import datetime
from fractions import Fraction

from tplogic.formats.activities import TaskRow
from tplogic.formats.elements import Element
from tplogic.formats.primavera.calendars import P6Calendars
from tplogic.formats.schedule import ImportedSchedule
from tplogic.formats.stored import ROUNDING, StoredDates
from tplogic.model.numbers import exact

_TYPES = {
    "Task Dependent": "task",
    "Resource Dependent": "resource",
    "Start Milestone": "start",
    "Finish Milestone": "finish",
    "Level of Effort": "span",
    "WBS Summary": "span",
}
_IS_FINISHED = {"Not Started": False, "In Progress": False, "Completed": True}
# The bounds of a row that each constraint sets to its date.
_CONSTRAINTS = {
    "None": (),
    "Start On": ("earliest", "latest_start"),
    "Start On or After": ("earliest",),
    "Start On or Before": ("latest_start",),
    "Finish On": ("earliest_end", "latest"),
    "Finish On or After": ("earliest_end",),
    "Finish On or Before": ("latest",),
    "Mandatory Start": ("earliest", "latest_start", "mandatory"),
    "Mandatory Finish": ("earliest_end", "latest", "mandatory"),
    "As Late As Possible": ("late",),
}


def type_of(activity: Element) -> str:
    """task, resource, start, finish, or span for one that takes its dates from others and is not work."""
    return activity.choice("Type", _TYPES, "task")


def is_finished(activity: Element) -> bool:
    return activity.choice("Status", _IS_FINISHED, False) or "ActualFinishDate" in activity.fields


def early(activity: Element, side: str) -> datetime | None:
    """The stored start (S) or finish (F) of what remains."""
    key = "StartDate" if side == "S" else "FinishDate"
    plain = None if f"Actual{key}" in activity.fields else activity.moment(key)
    return activity.moment(f"Early{key}") or activity.moment(f"RemainingEarly{key}") or plain


def opening(activity: Element, when: datetime, calendars: P6Calendars) -> datetime:
    """When the activity's own calendar next lets it start."""
    key = calendars.key(activity)
    if calendars.is_main(key) or type_of(activity) == "finish":
        return when
    return calendars.after(key, when, 0, end=False)


class Activities:
    """Fills in rows. Work that has not begun waits for `now`: the data date, or a later project start."""

    def __init__(
        self, calendars: P6Calendars, data_date: datetime, now: datetime, schedule: ImportedSchedule
    ) -> None:
        self._calendars, self._data_date, self._now = calendars, data_date, now
        self._schedule, self._dates, self._notices = schedule, schedule.dates, schedule.notices

    def fill(self, row: TaskRow, activity: Element) -> None:
        own = self._dates[row.name] = StoredDates()
        if type_of(activity) == "span":
            row.body["helper"] = True
            self._notices.add(
                "Level-of-effort and WBS summary activities are not work; their cost counts", str(row)
            )
        elif is_finished(activity):
            began, ended = activity.moment("ActualStartDate"), activity.moment("ActualFinishDate")
            if not (first := began or ended) or (not ended and type_of(activity) != "start"):
                raise activity.fault("ActualFinishDate", "a date, since the activity is completed")
            own.written = first, ended or first
            own.finish_at(
                self._calendars.time(first), self._calendars.time(ended or first), row, self._notices
            )
        else:
            self._remaining(row, activity, own)
            self._begun(row, activity, own)
            for rank in ("Primary", "Secondary"):
                self._constrain(row, activity, own, rank)

    def release(self, row: TaskRow, activity: Element, when: datetime | None) -> None:
        """Start no earlier than `when`, where that says more than the data date."""
        calendars = self._calendars
        if when and (time := calendars.time(opening(activity, when, calendars))) > calendars.time(self._now):
            row.hold_until(time)

    def _remaining(self, row: TaskRow, activity: Element, own: StoredDates) -> None:
        calendars, kind = self._calendars, type_of(activity)
        key, start, finish = calendars.key(activity), early(activity, "S"), early(activity, "F")
        own.written = start, finish
        own.start, own.finish = (calendars.time(when) if when else None for when in (start, finish))
        hours = activity.number("RemainingDuration", activity.number("PlannedDuration"))
        if hours < 0:
            raise activity.fault("RemainingDuration", "a number of hours, and not negative")
        hours = 0 if kind in ("start", "finish") else hours
        row.planned = stated = calendars.days(hours)
        if kind == "resource" and own.start is not None and own.finish is not None:
            row.planned, own.waits = exact(max(0, own.finish - own.start)), True
        elif hours and not calendars.is_main(key):
            since = start or self._now
            row.planned = exact(calendars.time(calendars.after(key, since, hours)) - calendars.time(since))
        row.body["duration"] = row.planned
        if hours and not calendars.is_main(key):
            self._schedule.on_calendar(row, calendars.of(key), start or self._now)
        if abs(Fraction(row.planned - stated)) > ROUNDING:
            remark = "Tasks on other calendars take the working time that they span at their stored dates"
            self._notices.add(remark, str(row))

    def _begun(self, row: TaskRow, activity: Element, own: StoredDates) -> None:
        began, resume = activity.moment("ActualStartDate"), activity.moment("ResumeDate")
        if began:
            has_resumed = resume and resume <= self._data_date
            stop = None if has_resumed else activity.moment("SuspendDate")
            stop = max(began, min(stop or self._data_date, self._data_date))
            own.actual = self._calendars.time(began), self._calendars.time(stop)
        self.release(row, activity, max(self._data_date if began else self._now, resume or self._data_date))

    def _constrain(self, row: TaskRow, activity: Element, own: StoredDates, rank: str) -> None:
        bounds = activity.choice(f"{rank}ConstraintType", _CONSTRAINTS, ())
        if "late" in bounds and not own.actual:
            own.waits = True
            self._notices.add('Tasks that are "as late as possible" keep their stored start', str(row))
        if not bounds or not (when := activity.moment(f"{rank}ConstraintDate")):
            return
        own.is_mandatory |= "mandatory" in bounds
        if "earliest" in bounds and not own.actual:
            self.release(row, activity, when)
            when = opening(activity, when, self._calendars)
        if "latest_start" in bounds:
            row.latest_start = self._calendars.time(when)
        if "earliest_end" in bounds:
            row.earliest_end = self._calendars.time(when)
        if "latest" in bounds:
            row.latest = self._calendars.time(when)
