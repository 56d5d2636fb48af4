"""Working time: from dates to the model's numbers, and back."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TypeAlias

from tplogic.model.numbers import exact, literal
from tplogic.model.spec import Fault, FrozenDict, Path, Spec, listed, mapping, quoted, subject
from tplogic.model.task import Number

Shifts: TypeAlias = tuple[tuple[int, int], ...]
"""A day's working periods, in minutes from midnight."""

KEYS = ("working_days", "holidays", "hours", "special_hours", "hours_per_day")
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ISO = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ](\d\d?):(\d\d)(?::(\d\d))?)?")
_LOCAL = re.compile(r"\d\d?([-./])\d\d?\1(\d\d|\d{4})|(\d\d? )?[A-Za-z]{3,9}( \d\d?,?)? \d{4}")
_SHIFT = re.compile(r"(\d\d?):([0-5]\d) *- *(\d\d?):([0-5]\d)")


@dataclass(frozen=True)
class Calendar:
    """Time 0 is `start`, and one unit of time is `day_minutes` of work."""

    start: datetime
    week: tuple[Shifts, ...]
    special: Mapping[date, Shifts]
    day_minutes: Number

    def __hash__(self) -> int:
        return hash((self.start, self.week, self.day_minutes))

    @property
    def days_a_week(self) -> Fraction:
        """The units of time in a usual week."""
        return Fraction(sum(map(minutes, self.week))) / self.day_minutes

    def time(self, when: date, end: bool = True) -> Number:
        """The time of a moment, or of the `end` or the beginning of a date."""
        worked = self._worked(when) if isinstance(when, datetime) else self._before(when.toordinal() + end)
        return exact(Fraction(worked - self._origin) / self.day_minutes)

    def moment(self, time: Number | float, end: bool = True) -> datetime:
        """When `time` falls. Between two shifts, that is the `end` of one or the beginning of the next."""
        worked = self._origin + Fraction(round(time * self.day_minutes * 60), 60)
        end = end and time != 0  # Nothing ends before the project has begun.
        search = bisect_left if end else bisect_right
        day = max(1, search(range(1, date.max.toordinal()), worked, key=lambda n: Fraction(self._before(n))))
        midnight = datetime.fromordinal(day)
        left = worked - self._before(day)
        for begin, stop in self._shifts(midnight.date()):
            if left < stop - begin or (end and left == stop - begin):
                return midnight + timedelta(minutes=begin + max(float(left), 0))
            left -= stop - begin
        return midnight

    def show(self, time: Number | float, end: bool = True) -> str:
        """The date on which work that ends (or begins) at `time` does so."""
        return self.day(self.moment(time, end), end)

    def day(self, when: datetime, end: bool = True) -> str:
        """The date of a moment. Work that ends at midnight ends on the day before."""
        if when.year == date.max.year:
            return f"after {when.year - 1}"
        return (when - timedelta(microseconds=end and when > self.start)).date().isoformat()

    def _shifts(self, day: date) -> Shifts:
        return self.special.get(day, self.week[day.weekday()])

    def _worked(self, when: datetime) -> Number:
        clock = when.hour * 3600 + when.minute * 60 + when.second
        today = sum(max(0, min(clock, stop * 60) - begin * 60) for begin, stop in self._shifts(when.date()))
        return self._before(when.toordinal()) + Fraction(today, 60)

    def _before(self, ordinal: int) -> int:
        """The minutes of work before a day, counted from the first Monday of year 1."""
        weekly, days, corrections = self._sums
        weeks, weekday = divmod(ordinal - 1, 7)
        return weeks * weekly[7] + weekly[weekday] + corrections[bisect_left(days, ordinal)]

    @cached_property
    def _sums(self) -> tuple[list[int], list[int], list[int]]:
        days = sorted(self.special)
        changes = (minutes(self.special[day]) - minutes(self.week[day.weekday()]) for day in days)
        weekly = [0, *accumulate(map(minutes, self.week))]
        return weekly, [day.toordinal() for day in days], [0, *accumulate(changes)]

    @cached_property
    def _origin(self) -> Number:
        return self._worked(self.start)


def minutes(shifts: Shifts) -> int:
    return sum(stop - begin for begin, stop in shifts)


def moment(value: object, path: Path) -> date | None:
    """The date, or date and time, that `value` spells; None if it does not look like one."""
    if not isinstance(value, str):
        return None
    if _LOCAL.fullmatch(value.strip()):  # It would pass for a division or a subtraction.
        raise Fault(f"{subject(path)} is {quoted(value)}; write a date as YYYY-MM-DD", path)
    if not (match := _ISO.fullmatch(value.strip())):
        return None
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups())
    try:
        return datetime(year, month, day, hour, minute, second) if match[4] else date(year, month, day)
    except ValueError as error:
        raise Fault(f"{subject(path)} is {quoted(value)}, which is no date: {error}", path) from None


def read_calendar(spec: Spec) -> Calendar | None:
    """The calendar of a model whose `start` is a date."""
    start = moment(spec.get("start"), ("start",))
    given = mapping(spec.get("calendar"), ("calendar",), KEYS)
    if start is None:
        if given:
            raise Fault("a calendar needs a start date, such as `start: 2027-01-04`", ("calendar",))
        return None
    day = literal(given.get("hours_per_day", 8))
    if day is None or not 0 < day <= 24:
        raise Fault("hours_per_day must be above 0 and at most 24", ("calendar", "hours_per_day"))
    length = math.ceil(day * 60)
    opening = min(8 * 60, 24 * 60 - length)
    hours: Shifts = ((480, 720), (780, 1020)) if day == 8 else ((opening, opening + length),)
    if given.get("hours") is not None:
        hours = _read_shifts(given["hours"], ("calendar", "hours"))
    path: Path = ("calendar", "working_days")
    working = {_weekday(name, path) for name in listed(given.get("working_days", list(WEEKDAYS[:5])))}
    week = [hours if index in working else () for index in range(7)]
    special: dict[date, Shifts] = {}
    for key, value in mapping(given.get("special_hours"), ("calendar", "special_hours")).items():
        path = ("calendar", "special_hours", key)
        if key[:1].isdigit():
            special[_date(key, path)] = _read_shifts(value, path)
        else:
            week[_weekday(key, path)] = _read_shifts(value, path)
    for index, holiday in enumerate(listed(given.get("holidays"))):
        special[_date(holiday, ("calendar", "holidays", index))] = ()
    if not any(week) or not hours:
        raise Fault("the calendar has no working time; give it working_days", ("calendar",))
    begin = start if isinstance(start, datetime) else datetime.fromordinal(start.toordinal())
    unit = exact(day * 60) if "hours_per_day" in given else minutes(hours)
    return Calendar(begin, tuple(week), FrozenDict(special), unit)


def _date(value: object, path: Path) -> date:
    when = moment(value, path)
    if when is None:
        raise Fault(f"{subject(path[:2])} holds {quoted(value)}, which is no date such as 2027-12-24", path)
    return date.fromordinal(when.toordinal())


def _weekday(value: object, path: Path) -> int:
    for index, name in enumerate(WEEKDAYS):
        if isinstance(value, str) and len(value) > 1 and name.startswith(value.lower()):
            return index
    raise Fault(f"{subject(path[:2])} holds {quoted(value)}, which is no weekday such as mon", path)


def _read_shifts(value: object, path: Path) -> Shifts:
    matches = [_SHIFT.fullmatch(str(shift)) for shift in listed(value)]
    shifts = sorted((int(m[1]) * 60 + int(m[2]), int(m[3]) * 60 + int(m[4])) for m in matches if m)
    edges = [edge for shift in shifts for edge in shift]
    if not all(matches) or any(a > b for a, b in pairwise([*edges, 24 * 60])):
        raise Fault(f"{subject(path)} must be separate periods such as [08:00-12:00, 13:00-17:00]", path)
    return tuple(shift for shift in shifts if shift[0] < shift[1])
