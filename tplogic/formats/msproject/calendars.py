"""A project's working time, as the `calendar` of a model file."""

import re
from calendar import monthrange
from collections.abc import Iterator
from datetime import date

from tplogic.errors import LimitError
from tplogic.formats.elements import Element
from tplogic.formats.working_time import USUAL_HOURS, WorkingTime
from tplogic.model import limits
from tplogic.model.spec import Spec

_STRENGTHS, _ONE_OFF = {6: 0, 4: 1, 5: 1, 2: 2, 3: 2, 7: 3, 8: 3}, 4
"""By the Type of a recurring exception: weekly, monthly, yearly, daily."""


class MSProjectCalendars:
    def __init__(self, project: Element) -> None:
        self._project = project
        self._by_id = {each.fields.get("UID"): each for each in project.all("Calendars", "Calendar")}
        self._known: dict[str | None, WorkingTime] = {}
        self._main = project.fields.get("CalendarUID", "1")
        self._days_left = limits.CALENDAR_DAYS

    def spec(self, uid: str | None = None) -> Spec:
        """A calendar, by default the project's. A day is as long on each of them."""
        return self._working_time(uid or self._main).spec(self._project.number("MinutesPerDay") or 480)

    def differs(self, uid: str | None) -> bool:
        """Whether a task's or a resource's calendar is not the project's."""
        return uid in self._by_id and self._working_time(uid) != self._working_time(self._main)

    def _working_time(self, uid: str | None) -> WorkingTime:
        if uid not in self._known:
            chain: list[Element] = []
            calendar = self._by_id.get(uid)
            while calendar and calendar not in chain[: limits.NESTING] and len(chain) < limits.NESTING:
                chain.append(calendar)
                calendar = self._by_id.get(calendar.fields.get("BaseCalendarUID", "-1"))
            week: list[list[str]] = [USUAL_HOURS] * 5 + [[], []]
            special: dict[date, list[str]] = {}
            for calendar in reversed(chain):
                self._apply(calendar, week, special)
            self._known[uid] = WorkingTime(week, special)
        return self._known[uid]

    def _apply(self, calendar: Element, week: list[list[str]], special: dict[date, list[str]]) -> None:
        days = calendar.all("WeekDays", "WeekDay")
        for weekday, shifts in _weekdays(days).items():
            week[weekday] = shifts
        for period in calendar.all("WorkWeeks", "WorkWeek"):
            changed = _weekdays(period.all("WeekDays", "WeekDay") + period.all("WeekDay"))
            special |= {day: changed[day.weekday()] for day in self._days(period) if day.weekday() in changed}
        # Project 2003 wrote exceptions as weekdays of type 0. Later versions write both forms.
        old, new = [day for day in days if not day.number("DayType")], calendar.all("Exceptions", "Exception")
        for exceptions in (old, new):
            dated = [(exception, self._dates(exception)) for exception in exceptions]
            for exception, dates in sorted(dated, key=lambda pair: _strength(*pair)):
                special |= dict.fromkeys(dates, _shifts(exception))

    def _dates(self, exception: Element) -> list[date]:
        span = list(self._days(exception))
        return [day for day in span if _recurs(exception, day, span[0])]

    def _days(self, owner: Element) -> Iterator[date]:
        for period in owner.all("TimePeriod"):
            first, last = period.moment("FromDate"), period.moment("ToDate")
            if first and last:
                self._days_left -= max(0, last.toordinal() - first.toordinal() + 1)
                if self._days_left < 0:
                    message = f"calendar exceptions span more than the limit of {limits.CALENDAR_DAYS:,} days"
                    raise LimitError(message, line=owner.line)
                yield from map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


def _strength(exception: Element, dates: list[date]) -> int:
    """Where exceptions overlap, the stronger holds. One that falls on a single date is a one-off."""
    kind = exception.code("Type", 1, range(10))
    is_unbroken = kind == 7 and exception.number("Period", 1) <= 1
    return _ONE_OFF if len(dates) == 1 or is_unbroken else _STRENGTHS.get(kind, _ONE_OFF)


def _weekdays(days: list[Element]) -> dict[int, list[str]]:
    """The shifts of each weekday, from Monday as 0. DayType counts from Sunday as 1."""
    return {(kind + 5) % 7: _shifts(day) for day in days if (kind := day.code("DayType", 0, range(8)))}


def _shifts(day: Element) -> list[str]:
    if not day.flag("DayWorking"):
        return []
    shifts = []
    for period in day.all("WorkingTimes", "WorkingTime"):
        for key in ("FromTime", "ToTime"):
            if not re.match(r"\d\d:\d\d", period.fields.get(key, "")):
                raise period.fault(key, "a time such as 08:00:00")
        begin, stop = period.fields["FromTime"][:5], period.fields["ToTime"][:5]
        shifts.append(f"{begin}-{'24:00' if stop == '00:00' else stop}")
    return sorted(shifts) or USUAL_HOURS


def _recurs(rule: Element, day: date, first: date) -> bool:
    """Whether a recurring exception that begins on `first` falls on `day`."""
    kind, period = rule.code("Type", 1, range(10)), rule.code("Period", 1, range(10_000)) or 1
    if kind in (2, 3, 4, 5):
        months = (day.year - first.year) * 12 + day.month - first.month
        if months % period if kind > 3 else day.month != rule.code("Month", 0, range(12)) + 1:
            return False
        length = monthrange(day.year, day.month)[1]
        if kind in (2, 4):
            return day.day == min(rule.number("MonthDay"), length)
        item = rule.code("MonthItem", 0, range(10))  # any day, a weekday, a weekend day, then Sunday onwards
        wanted = (range(7), range(5), (5, 6))[item] if item < 3 else [(item + 3) % 7]
        matches = [n for n in range(1, length + 1) if (day.weekday() + n - day.day) % 7 in wanted]
        position = rule.code("MonthPosition", 0, range(5))
        return day.day == matches[-1 if position == 4 else position]
    if kind == 6:
        weeks = day.toordinal() // 7 - first.toordinal() // 7
        return not weeks % period and bool(rule.code("DaysOfWeek", 0, range(128)) >> day.isoweekday() % 7 & 1)
    if kind == 8:
        return day.weekday() < 5
    return kind != 7 or not (day - first).days % period
