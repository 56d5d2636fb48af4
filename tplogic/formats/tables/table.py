"""A task table as a model."""

from collections.abc import Iterable
from datetime import date
from fractions import Fraction
from functools import partial
from itertools import chain

from tplogic.errors import InputError
from tplogic.formats.activities import Group, Link, TaskRow, each_link, without_inactive
from tplogic.formats.links import LinkedTasks
from tplogic.formats.notices import Notices
from tplogic.formats.options import Options
from tplogic.formats.tables.columns import ESTIMATES, LINKS, header_score, lay_out
from tplogic.formats.tables.dates import Dates, is_date
from tplogic.formats.tables.outline import outline
from tplogic.formats.tables.records import PER_OUTCOME, Record, read_records
from tplogic.formats.tables.references import References, link_kind
from tplogic.formats.tables.sheets import Sheet, with_header
from tplogic.formats.tables.unlinked import link_arrows, refuse_unnamed_links
from tplogic.formats.tables.values import CellError, Values, clear_unit
from tplogic.model import Number
from tplogic.model.calendar import Calendar, read_calendar
from tplogic.model.model import Source
from tplogic.model.numbers import exact, written
from tplogic.model.outcomes import ESTIMATE_KEYS
from tplogic.model.spec import Spec

_NUMERIC = (*PER_OUTCOME, "cost_rate", "reliability", "lag", "earliest", "latest")
_WINDOW = ("earliest", "latest")
_SERIAL_DATES = range(36_526, 73_051)  # Excel's day numbers for this century


def read_table(sheet: Sheet, options: Options) -> Source:
    if not sheet.rows:
        raise InputError("the table is empty")
    return _Table(sheet, options).source()


class _Table:
    def __init__(self, sheet: Sheet, options: Options) -> None:
        self._options, self._notices = options, Notices()
        sheet, header = with_header(sheet, partial(header_score, options.columns or {}))
        try:
            layout = lay_out(sheet.rows, header, options.columns or {})
        except InputError as error:
            raise InputError(error.message, line=sheet.lines[header]) from None
        self._sheet, self._layout, self._roles = sheet, layout, layout.roles
        self._tasks = read_records(sheet, layout, self._notices)
        self._firsts = [records[0] for records in self._tasks]
        self._dated = any(map(is_date, self._cells(_WINDOW)))
        self._dates = Dates(self._cells((*_WINDOW, "start")), options.date_order)
        if not self._dated or options.start_date:
            self._roles.pop("start", None)
        self._unit = self._usual_unit()
        if missed := layout.missed():
            self._notices.add("These columns may bear on the schedule, but are not read", *missed)
        self._heading = (f'Sheet "{sheet.name}". ' if sheet.name else "") + layout.describe() + "."
        numbers = (cell for cell in self._cells(_NUMERIC) if not (self._dated and is_date(cell)))
        costs = (column.header for column in self._roles.get("cost", []))  # Its currency is a clue.
        self._values = Values(chain(numbers, costs), sheet.delimiter, options)
        self._percent = {role for role in ("probability", "reliability") if self._is_percent(role)}

    def source(self) -> Source:
        spec = self._start()
        calendar = read_calendar(spec)
        references = References(
            (record.task for record in self._firsts), partial(self._span, "lag"), self._values.mark == ","
        )
        for record in self._firsts:
            record.task.planned = self._stated(record)
        guess = "level" not in (self._options.columns or {})
        summaries = outline(self._firsts, references, self._values, self._notices, guess)
        for records in self._tasks:
            self._window(records[0], calendar)
            if records[0].task.name in summaries:
                self._notices.add("Summary rows pass their links on, and are not work", str(records[0].task))
            elif records[0].cells.get("summary", "").lower() in ("yes", "true", "1"):
                raise records[0].fault("summary", "needs a WBS, outline level or parent to show its rows")
            else:
                self._work(records)
        self._link(references)
        network = LinkedTasks(self._active(), calendar, self._notices)
        self._remark_on_units()
        return Source(
            spec | {"tasks": network.dated_tasks()}, (self._heading, *self._notices.lines()), network.line
        )

    def _cells(self, roles: Iterable[str]) -> list[str]:
        present = [role for role in roles if role in self._roles]
        return [
            r.cells[role] for records in self._tasks for r in records for role in present if role in r.cells
        ]

    def _usual_unit(self) -> str | None:
        """The unit of plain numbers, if a header gives one or all rows agree on one."""
        timed = [role for role in ("duration", *ESTIMATES) if role in self._roles]
        stated = next(filter(None, (self._roles[role][0].unit for role in timed)), None)
        units = {unit for record in self._firsts if (unit := record.read("unit", clear_unit))}
        return stated or (units.pop() if len(units) == 1 else None)

    def _span(self, role: str, text: str, unit: str | None = None) -> Number:
        stated = self._roles[role][0].unit if role in self._roles else None
        return self._values.span(text, stated or unit or self._unit)

    def _duration(self, record: Record, role: str) -> Number | None:
        unit = record.read("unit", clear_unit)
        return record.read(role, partial(self._span, role, unit=unit))

    def _stated(self, record: Record) -> Number:
        """The duration of a row that may be a summary, whose cells need not make sense."""
        try:
            return self._duration(record, "likely") or self._duration(record, "duration") or 0
        except InputError:
            return 0

    def _is_percent(self, role: str) -> bool:
        """Whether plain numbers are percentages. A workbook stores 25% as 0.25, whatever the header."""
        cells = [cell for cell in self._cells([role]) if not cell.endswith("%")]
        try:
            above_one = any(self._values.plain(cell) > 1 for cell in cells)
        except CellError:
            return False
        # Probabilities must sum to 1, which checks the guess. Nothing checks a reliability.
        return above_one and (role == "probability" or self._roles[role][0].unit == "%")

    def _start(self) -> Spec:
        """The start date and working time, if the table or the options call for dates."""
        if self._options.start_date:
            return self._options.dated({})
        if not self._dated:
            return {}
        found: dict[str, list[date]] = {role: [] for role in ("start", *_WINDOW)}
        for record in self._firsts:
            for role, dates in found.items():
                if is_date(record.cells.get(role, "")) and (when := record.read(role, self._dates.read)):
                    dates.append(when)
        starts = found["start"] or found["earliest"]
        if not starts:
            raise InputError(
                "the table has dates to end by, but none to start on; give --start-date 2027-01-04"
            )
        start = date.fromordinal(min(when.toordinal() for when in starts)).isoformat()
        self._notices.add(
            f"The project is taken to start on {start}, its first date; --start-date sets another"
        )
        return self._options.dated({"start": start})

    def _work(self, records: list[Record]) -> None:
        first, outcomes = records[0], [self._outcome(record) for record in records]
        body = first.task.body
        if "probability" in first.cells:
            if len(outcomes) == 1 and outcomes[0]["probability"] != 1:
                header = self._roles["probability"][0].header
                remedy = f'add its other outcomes, or give --column "reliability={header}"'
                raise first.fault("probability", f"is not 1; {remedy}")
            body["outcomes"] = [{"duration": 0} | outcome for outcome in outcomes]
        else:
            body |= outcomes[0]
        duration = max(outcomes, key=lambda outcome: outcome.get("probability", 1)).get("duration", 0)
        first.task.planned = duration["likely"] if isinstance(duration, dict) else duration
        if rate := first.read("cost_rate", self._values.money):
            unit = self._roles["cost_rate"][0].unit or self._unit or "day"
            body["cost_rate"] = exact(Fraction(rate) / self._values.days.get(unit, 1))
        if "reliability" in first.cells:
            body["reliability"] = self._share(first, "reliability")
        if tags := first.cells.get("tags", "").replace(";", ","):
            body["tags"] = [tag.strip() for tag in tags.split(",") if tag.strip()]

    def _share(self, record: Record, role: str) -> Number | None:
        return record.read(role, partial(self._values.share, percent=role in self._percent))

    def _outcome(self, record: Record) -> Spec:
        points = [self._duration(record, role) for role in ESTIMATES]
        duration: object = points[1]
        if points[1] is None:
            duration = points[1] = self._duration(record, "duration")
        if points[0] is not None or points[2] is not None:
            if None in points:
                raise record.fault(ESTIMATES[points.index(None)], "leaves a three-point estimate incomplete")
            shape = {"shape": self._options.shape} if self._options.shape else {}
            duration = {**dict(zip(ESTIMATE_KEYS, points)), **shape}
        if duration is None:
            self._notices.add("Rows without a duration are milestones", str(record.task))
        cost = record.read("cost", self._values.money) or None
        found = {"duration": duration, "probability": self._share(record, "probability"), "cost": cost}
        return {key: value for key, value in found.items() if value is not None}

    def _window(self, record: Record, calendar: Calendar | None) -> None:
        def time(role: str, text: str) -> Number:
            if calendar and is_date(text):
                return calendar.time(self._dates.read(text), end=role == "latest")
            value = self._span(role, text)
            if int(value) in _SERIAL_DATES and text[-1].isdigit():
                raise CellError(f'may be a date saved as a number; format it as a date, or write "{text} d"')
            return value

        earliest, latest = (record.read(role, partial(time, role)) for role in _WINDOW)
        if earliest is not None and latest is not None and latest < earliest:
            raise record.fault("latest", f"is before its earliest start, {record.cells['earliest']}")
        record.task.earliest, record.task.latest = earliest, latest

    def _link(self, references: References) -> None:
        def links(record: Record, role: str) -> list[Link | Group]:
            lag = record.read("lag", partial(self._span, "lag"))
            usual = Link("", record.read("link", link_kind) or "FS", lag or 0)
            if role == "successors" and "predecessors" in self._roles:
                usual = Link("")
            return record.read(role, partial(references.links, usual=usual)) or []

        for record in self._firsts:
            record.task.links = links(record, "predecessors")
        if not self._roles.keys() & LINKS:
            self._without_link_column(references)
        if "successors" not in self._roles:
            return
        rows = {record.task.name: record.task for record in self._firsts}
        stated = {
            (link.name, name) for name, row in rows.items() for part in row.links for link in each_link(part)
        }
        for record in self._firsts:
            for part in links(record, "successors"):
                for link in each_link(part):
                    if (record.task.name, link.name) in stated:
                        continue
                    if isinstance(part, Group):
                        raise record.fault(
                            "successors", "has an `or`; alternatives go in the predecessors column"
                        )
                    rows[link.name].links.append(link._replace(name=record.task.name))
                    if stated:
                        remark = "Links that only the successors column has are used too"
                        self._notices.add(remark, f"{record.task.name} -> {link.name}")

    def _without_link_column(self, references: References) -> None:
        if "predecessors" not in (self._options.columns or {}):
            if link_arrows(self._firsts):
                self._notices.add("Rows are arrows between events: 2-3 comes after 1-2")
                return
            refuse_unnamed_links(self._sheet, self._layout, self._firsts, references)
        self._notices.add(
            'No column gives links, so all tasks start at once; see --column "predecessors=..."'
        )

    def _active(self) -> list[TaskRow]:
        off = {
            r.task.name
            for r in self._firsts
            if r.cells.get("active", "").lower() in ("no", "n", "false", "0", "nein")
        }
        return without_inactive([record.task for record in self._firsts], off, self._notices)

    def _remark_on_units(self) -> None:
        days, seen = self._values.days, self._values.units_seen
        if seen - {"day"}:
            hours = written(exact(1 / Fraction(days["hour"])))
            self._notices.add(f"Time is counted in working days of {hours} hours, {days['week']} to a week")
        if any(unit.startswith("elapsed") for unit in seen):
            self._notices.add(
                f"Elapsed time is not modelled: 7 elapsed days count as {days['week']} working days"
            )
