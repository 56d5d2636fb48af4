"""A table's own dates: when the project starts, and when each task was planned to."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from tplogic.errors import InputError
from tplogic.formats.activities import Group, TaskRow
from tplogic.formats.links import LinkedTasks
from tplogic.formats.notices import Notices
from tplogic.formats.tables.agenda import Agenda
from tplogic.formats.tables.dates import Dates, as_moment, is_date
from tplogic.formats.tables.headers import TIMES
from tplogic.formats.tables.records import Record
from tplogic.formats.tables.values import CellError, span_unit
from tplogic.model import Number
from tplogic.model.calendar import Calendar, read_calendar
from tplogic.model.numbers import exact
from tplogic.model.spec import Spec

WINDOW = ("earliest", "latest")
_PLANNED = ("start", "finish")
_SERIAL_DATES = range(36_526, 73_051)  # Excel's day numbers for this century
_SAMPLE = 200


class Baseline:
    """The table's calendar and planned dates. Those hold a task back only under --keep-dates.

    `span` reads a time in the column of a role.
    """

    def __init__(
        self, records: list[Record], agenda: Agenda, span: Callable[[str, str], Number], notices: Notices
    ) -> None:
        self._records, self._agenda, self._span, self._notices = records, agenda, span, notices
        self._options, self._roles = agenda.options, records[0].layout.roles
        cells = {role: {r.cells[role] for r in records if role in r.cells} for role in (*WINDOW, *_PLANNED)}
        self._dated = {role: set(filter(is_date, texts)) for role, texts in cells.items()}
        dates = Dates(set().union(*self._dated.values()), self._options.date_order)
        self._date, self._time = cache(dates.read), cache(self._read_time)
        self._has_windows = any(self._dated[role] for role in WINDOW)
        if self._options.keep_dates and not cells["start"]:
            raise InputError(
                '--keep-dates needs planned starts; name their column with --column "start=HEADER"'
            )
        self._is_timed = any(record.cells.keys() & TIMES for record in records)
        if not self._options.keep_dates and self._is_timed:
            self._drop_unreadable(cells)
        self.spec = self._start()
        """The model's start date and working time, if it has dates."""
        self.calendar = read_calendar(self.spec)
        if not self._is_timed and not self._options.working_days and self._has_weekend_dates():
            self._work_every_day()

    def duration(self, record: Record) -> Number | None:
        """The working time from a row's start to its finish, where both are dates."""
        if not self.calendar or not all(record.cells.get(role) in self._dated[role] for role in _PLANNED):
            return None
        if self._is_timed and record.cells["start"] == record.cells["finish"]:
            return None  # Among rows that have durations, this is how a milestone looks.
        start, finish = (self._read(record, role) or 0 for role in _PLANNED)
        if self._date(record.cells["finish"]).toordinal() < self._date(record.cells["start"]).toordinal():
            raise record.fault("finish", f"is before its start, {record.cells['start']}")
        return exact(max(0, finish - start))

    def window(self, record: Record) -> None:
        earliest, latest = (self._read(record, role) for role in WINDOW)
        if earliest is not None and latest is not None and latest < earliest:
            raise record.fault("latest", f"is before its earliest start, {record.cells['earliest']}")
        record.task.earliest, record.task.latest = earliest, latest

    def count_every_day(self, work: list[Record]) -> None:
        """Let all seven days be working days, if only then the rows' dates agree with their durations."""
        usual = self.calendar
        if not usual or self._options.working_days or self._options.start_date or self._has_windows:
            return
        timed = (record for record in work if record.cells.keys() & TIMES)
        dated = [r for r in timed if all(r.cells.get(role) in self._dated[role] for role in _PLANNED)]
        dated, always = dated[:_SAMPLE], read_calendar(self._every_day())
        if always and self._agreeing(dated, always) > max(self._agreeing(dated, usual), len(dated) / 2):
            self._work_every_day()

    def _every_day(self) -> Spec:
        return replace(self._options, working_days="mon,tue,wed,thu,fri,sat,sun").dated(self.spec)

    def _work_every_day(self) -> None:
        self.spec = self._every_day()
        self.calendar = read_calendar(self.spec)
        self._time.cache_clear()
        self._notices.add("The table's dates count every day as a working day; --working-days sets others")

    def _has_weekend_dates(self) -> bool:
        dated = (
            (r, role) for r in self._records for role in _PLANNED if r.cells.get(role) in self._dated[role]
        )
        dates = [record.read(role, self._date) for record, role in dated]
        return bool(self.calendar) and any(when and when.weekday() > 4 for when in dates)

    def keep(self, work: list[Record]) -> None:
        for row, start in self._starts(work):
            if start > (row.earliest or 0):
                row.earliest = start
        self._notices.add("No task starts before its planned start")

    def compare(self, work: list[Record], network: LinkedTasks, stated: Number) -> None:
        """Say how far the links end from the table's own dates, or else from its `stated` duration."""
        planned = self._starts(work)
        if not planned and not stated:
            return
        starts = network.planned_starts()
        if any(record.task.name not in starts for record in work):  # The model reports the cycle.
            return
        linked = max(starts[record.task.name] + record.task.planned for record in work)
        placed = max((start + row.planned for row, start in planned), default=0)
        last = max(
            self._dated["finish"] if planned else (), key=lambda text: as_moment(self._date(text)), default=""
        )
        own = (self._time("finish", last) if last and self.calendar else placed) or stated
        # Some tools write the last day of work as the finish, and some the day after it.
        gap = float(own - linked)
        if own <= 0 or abs(gap) <= (1 if last and placed <= linked else min(1, own / 100)):
            return
        has_choices = any(isinstance(part, Group) for record in work for part in record.task.links)
        if has_choices and gap < 0:
            return
        remark = (
            f"At their planned durations the tasks end at {'or before ' * has_choices}{self._shown(linked)}, "
            f"which is {_rounded(gap)} ({abs(gap) / own:.0%}) {'before' if gap > 0 else 'after'} "
            f"the table's own finish at {self._shown(own)}"
        )
        if placed > linked:
            remark += ". Planned dates are not links; --keep-dates starts no task before its planned start"
        self._notices.add(remark)

    def _shown(self, time: Number) -> str:
        return _rounded(time) + (f" ({self.calendar.show(time)})" if self.calendar else "")

    def _starts(self, work: list[Record]) -> list[tuple[TaskRow, Number]]:
        """Each row's planned start. Day numbers count from the least of them, be it 0 or 1."""
        if "start" not in self._roles:
            return []
        dated, strict = self._dated["start"], self._options.keep_dates
        rows = [r for r in work if "start" in r.cells and (not dated or strict or r.cells["start"] in dated)]
        found = [(record.task, self._read(record, "start") or 0) for record in rows]
        first = 0 if dated else min((start for _, start in found), default=0)
        return [(row, start - first) for row, start in found]

    def _read(self, record: Record, role: str) -> Number | None:
        return record.read(role, lambda text: self._time(role, text))

    def _read_time(self, role: str, text: str) -> Number:
        if self.calendar and is_date(text):
            return self.calendar.time(self._date(text), end=role in ("latest", "finish"))
        if role == "start" and (self._dated["start"] or span_unit(text) is None):
            raise CellError("is not a date such as 2027-04-03")
        value = self._span(role, text)
        if int(value) in _SERIAL_DATES and text[-1].isdigit():
            raise CellError(f'may be a date saved as a number; format it as a date, or write "{text} d"')
        return value

    def _drop_unreadable(self, cells: dict[str, set[str]]) -> None:
        """Ignore planned dates that cannot be read, with a notice, since no result depends on them."""
        for role in _PLANNED:
            is_needed = role == "start" and self._has_windows and not self._options.start_date
            try:
                for text in sorted(self._dated[role]) if not is_needed else ():
                    self._date(text)
            except CellError as error:
                header = self._roles[role][0].header
                self._notices.add(f'{header} is not read, so --keep-dates is not tried: "{text}" {error}')
                self._dated[role], cells[role] = set(), set()
            are_times = role == "start" and all(text.isdecimal() and len(text) < 5 for text in cells[role])
            if not self._dated[role] and not (are_times and cells[role]):
                self._roles.pop(role, None)

    def _start(self) -> Spec:
        hours: Spec = {"calendar": {"hours": self._agenda.hours}} if self._agenda.hours else {}
        if self._options.start_date:
            return self._options.dated(hours)
        role = "start" if self._dated["start"] else "earliest"
        dated = (record for record in self._records if record.cells.get(role) in self._dated[role])
        starts = [when for record in dated if (when := record.read(role, self._date))]
        if not starts:
            if self._has_windows:
                raise InputError(
                    "the table has dates to end by, but none to start on; give --start-date 2027-01-04"
                )
            return {}
        first = min(starts, key=as_moment)
        start = first.isoformat()[: 10 if self._has_windows else 16].replace("T", " ")
        self._notices.add(
            f"The project is taken to start on {start}, its first date; --start-date sets another"
        )
        return self._options.dated({"start": start} | hours)

    def _agreeing(self, records: list[Record], calendar: Calendar) -> int:
        """How many rows last from their start to their finish, with or without the day of the finish."""

        def count(end: bool) -> int:
            return sum(
                calendar.time(self._date(r.cells["finish"]), end)
                - calendar.time(self._date(r.cells["start"]), False)
                == r.task.planned
                for r in records
            )

        return max(count(True), count(False))


def _rounded(time: Number | float) -> str:
    return f"{abs(float(time)):,.2f}".rstrip("0").rstrip(".")
