"""P6 gives each activity a calendar. The model has one, so spans on the others are measured on it."""

from collections import Counter
from datetime import date, datetime
from fractions import Fraction

from tplogic.errors import InputError, LimitError
from tplogic.formats.elements import Element
from tplogic.formats.primavera.export import Export, Periods
from tplogic.formats.working_time import WorkingTime
from tplogic.model import Number, limits
from tplogic.model.calendar import Calendar, read_calendar
from tplogic.model.numbers import exact
from tplogic.model.spec import Fault, Spec, quoted

_DAY = 24 * 60
ALWAYS = "24 hours"
"""The key of the calendar that has no time off."""


class P6Calendars:
    """`main` is the calendar that most of the `activities` have, or in a tie the project's default."""

    def __init__(self, export: Export, project: Element, activities: list[Element], start: datetime) -> None:
        self._export, self._start, self._records = export, start, export.by_id("Calendar")
        self._known: dict[str, tuple[Spec, Calendar]] = {}
        self.without_work: list[str] = []
        """The calendars in use that have no working weekday, and are given the usual week."""
        self._days_left = limits.CALENDAR_DAYS
        self.default = project.fields.get("ActivityDefaultCalendarObjectId", "")
        counts = Counter(map(self.key, activities))
        key = max(counts, key=lambda key: (counts[key], key == self.default), default=self.default)
        self.name = (self._records[key].label("Name") if key in self._records else None) or key
        self.timing, self.main = self._read(key)
        self._times: dict[datetime, Number] = {}

    def key(self, owner: Element) -> str:
        return owner.fields.get("CalendarObjectId", self.default)

    def missing(self) -> list[str]:
        """The keys that were asked for and that the file does not have."""
        return [key or "none" for key in self._known if key not in self._records and key != ALWAYS]

    def time(self, when: datetime) -> Number:
        if when not in self._times:
            self._times[when] = self.main.time(when)
        return self._times[when]

    def is_main(self, key: str) -> bool:
        return self.of(key) is self.main

    def of(self, key: str) -> Calendar:
        return self._read(key)[1]

    def days(self, hours: Number) -> Number:
        """Hours as days of the main calendar, rounded to whole minutes as P6 counts them."""
        return hours and exact(Fraction(round(hours * 60)) / self.main.day_minutes)

    def after(self, key: str, since: datetime, hours: Number, end: bool = True) -> datetime:
        """The moment so many working hours after `since` on a calendar.

        Between two shifts it is the `end` of the first, or else the start of the next.
        """
        own = self.of(key)
        return own.moment(own.time(since) + Fraction(round(hours * 60)) / own.day_minutes, end)

    def _read(self, key: str) -> tuple[Spec, Calendar]:
        if key not in self._known:
            record = self._records.get(key)
            day = record.number("HoursPerDay") * 60 if record else 0
            timing = {"start": self._start.isoformat(), "calendar": self._working_time(key).spec(day)}
            try:
                calendar = read_calendar(timing)
            except Fault as fault:
                name = quoted(record and record.label("Name") or key)
                message = fault.message.partition(";")[0]
                raise InputError(
                    f"calendar {name}: {message}; mend it in P6", line=record.line if record else None
                ) from None
            assert calendar is not None
            first = next(iter(self._known.values()), None)
            self._known[key] = first if first and first[1] == calendar else (timing, calendar)
        return self._known[key]

    def _working_time(self, key: str) -> WorkingTime:
        chain: list[Element] = []
        record = self._records.get(key)
        while record and record not in chain and len(chain) < limits.NESTING:
            chain.append(record)
            record = self._records.get(record.fields.get("BaseCalendarObjectId", ""))
        week = (
            dict.fromkeys(range(7), [(0, _DAY)]) if key == ALWAYS else dict.fromkeys(range(5), [(480, 960)])
        )
        special: dict[date, Periods] = {}
        for record in reversed(chain):
            days = self._export.days(record)
            week, special = days.week if any(days.week.values()) else week, special | days.special
            if days.week and not any(days.week.values()):
                self.without_work.append(record.label("Name") or key)
            self._days_left -= len(days.special) + 1
            if self._days_left < 0:
                message = f"calendar exceptions span more than the limit of {limits.CALENDAR_DAYS:,} days"
                raise LimitError(message, line=record.line)
        return WorkingTime(
            [_shifts(week.get(day, [])) for day in range(7)],
            {day: _shifts(own) for day, own in special.items()},
        )


def _shifts(periods: Periods) -> list[str]:
    """Periods in order, and merged where they meet. What runs past midnight counts for the same day."""
    parts = [[(begin, stop)] if begin < stop else [(begin, _DAY), (0, stop)] for begin, stop in periods]
    merged: list[list[int]] = []
    for begin, stop in sorted(period for part in parts for period in part if period[0] < period[1]):
        if merged and begin <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], stop)
        else:
            merged.append([begin, stop])
    return ["-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in period) for period in merged]
