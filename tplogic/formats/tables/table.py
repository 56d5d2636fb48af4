"""A task table as a model."""

from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from itertools import chain

from tplogic.errors import InputError
from tplogic.formats.activities import TaskRow, without_inactive
from tplogic.formats.links import LinkedTasks
from tplogic.formats.notices import Notices, some
from tplogic.formats.options import Options
from tplogic.formats.tables.agenda import read_agenda
from tplogic.formats.tables.baseline import WINDOW, Baseline
from tplogic.formats.tables.columns import header_score, lay_out
from tplogic.formats.tables.dates import is_date
from tplogic.formats.tables.estimates import estimate_of, shape_named, usual_shape
from tplogic.formats.tables.extent import tables
from tplogic.formats.tables.headers import ESTIMATES, LINKS, NAMING, TIMES, meanings
from tplogic.formats.tables.linking import link, link_arrows
from tplogic.formats.tables.outline import outline
from tplogic.formats.tables.records import PER_OUTCOME, Record, read_records
from tplogic.formats.tables.references import References, tidy_id
from tplogic.formats.tables.sheets import Sheet
from tplogic.formats.tables.values import NO, YES, CellError, Values, clear_unit, shows_percent
from tplogic.model import Number
from tplogic.model.model import Source
from tplogic.model.numbers import exact, written
from tplogic.model.shapes import planned
from tplogic.model.spec import Path, Spec

_NUMERIC = (*PER_OUTCOME, "cost_rate", "reliability", "lag")


def read_table(sheet: Sheet, options: Options) -> Source:
    if not sheet.rows:
        raise InputError("the table is empty")
    return _Table(sheet, options).source()


class _Table:
    def __init__(self, sheet: Sheet, options: Options) -> None:
        self._agenda, self._notices = read_agenda(sheet, options), Notices()
        self._options, self._chosen = self._agenda.options, options.columns or {}
        self._tables = tables(sheet, partial(header_score, self._chosen), self._notices)
        self._sheet = sheet = self._tables[0]
        try:
            self._layout = lay_out(sheet, self._chosen)
        except InputError as error:
            preamble = "" if sheet.has_header else "the table has no header, and "
            raise InputError(preamble + error.message, line=sheet.lines[not sheet.has_header]) from None
        self._roles = self._layout.roles
        self._tasks = read_records(sheet, self._layout, self._notices)
        self._firsts = [records[0] for records in self._tasks]
        self._refuse_more_tasks()
        self._unit = self._usual_unit()
        headers = [self._roles[role][0].header if role in self._roles else None for role in ESTIMATES]
        self._shape = usual_shape(headers, self._options.shape)
        self._timed = next((role for role in TIMES if role in self._roles), "duration")
        if self._shape == "uniform":
            self._notices.add("No column gives the most likely durations, so the estimates are uniform")
        if missed := self._layout.missed(sheet.rows[1:]):
            self._notices.add("These columns may bear on the schedule, but are not read", *missed)
        times = (cell for cell in self._cells(WINDOW) if not is_date(cell))
        costs = (column.header for column in self._roles.get("cost", []))  # Its currency is a clue.
        self._values = Values(chain(self._cells(_NUMERIC), times, costs), sheet.delimiter, self._options)
        self._percent = {role for role in ("probability", "reliability") if self._is_percent(role)}

    def source(self) -> Source:
        baseline = Baseline(self._firsts, self._agenda, self._span, self._notices)
        references = References(
            (record.task for record in self._firsts), partial(self._span, "lag"), self._values.mark == ","
        )
        references.survey(self._cells(LINKS))
        for record in self._firsts:
            record.task.planned = self._stated(record, baseline)
        summaries = outline(
            self._firsts, references, self._values, self._notices, "level" not in self._chosen
        )
        for records in self._tasks:
            baseline.window(records[0])
            if records[0].task.name in summaries:
                self._notices.add("Summary rows pass their links on, and are not work", str(records[0].task))
            elif records[0].cells.get("summary", "").lower() in YES:
                raise records[0].fault("summary", "needs a WBS, outline level or parent to show its rows")
            else:
                self._work(records)
        self._link(references)
        rows = self._active()
        names = {row.name for row in rows} - summaries
        work = [record for record in self._firsts if record.task.name in names]
        if self._values.units_seen <= {"day"}:
            baseline.count_every_day(work)
        self._time_by_dates(work, baseline)
        if self._options.keep_dates:
            baseline.keep(work)
        resources, users = self._resources(summaries)
        network = LinkedTasks(rows, baseline.calendar, self._notices, self._options.uncertain)
        self._remark_on_units()
        tops = [row for row in rows if not row.parent]
        baseline.compare(work, network, tops[0].planned if len(tops) == 1 and summaries else 0)

        def line(path: Path) -> int | None:
            return users.get(str(path[1])) if path[:1] == ("resources",) and path[1:] else network.line(path)

        heading = (
            (f'Sheet "{self._sheet.name}". ' if self._sheet.name else "") + self._layout.describe() + "."
        )
        spec = baseline.spec | resources | {"tasks": network.dated_tasks()}
        return Source(spec, (heading, *self._notices.lines()), line, summaries=network.summaries)

    def _time_by_dates(self, work: list[Record], baseline: Baseline) -> None:
        """A row without a duration lasts from its start to its finish, or else is a milestone."""
        untimed = [record for record in work if not record.task.body.keys() & {"duration", "outcomes"}]
        for record in untimed:
            if (days := baseline.duration(record)) is None:
                self._notices.add("Rows without a duration are milestones", str(record.task))
            else:
                record.task.planned = record.task.body["duration"] = days
                remark = "Rows without a duration last from their start to their finish, both days included"
                self._notices.add(remark, str(record.task))
        is_timed = any(record.task.body.keys() & {"duration", "outcomes"} for record in work)
        if work and not is_timed and self._chosen.get("duration") != "":
            remedy = 'fill them in, format dates as dates, or give --column "duration=HEADER"'
            raise InputError(
                f"no task has a duration, or dates to start and finish; {remedy}", line=work[0].line
            )

    def _refuse_more_tasks(self) -> None:
        """A second table is left out, unless it has tasks that the first lacks."""
        names = {text for record in self._firsts for text in (record.task.name, record.task.label)}
        for other in self._tables[1:]:
            places = [at for at, header in enumerate(other.rows[0]) if meanings(header).keys() & NAMING]
            called = (
                {tidy_id(cell) for at in places for cell in row[at : at + 1] if cell}
                for row in other.rows[1:]
            )
            if all(header_score({}, other.rows[0])[:2]) and any(own and not own & names for own in called):
                remedy = "put all tasks under one header, or each table in a file of its own"
                raise InputError(f"a second table of tasks begins here; {remedy}", line=other.lines[0])

    def _resources(self, summaries: set[str]) -> tuple[Spec, dict[str, int]]:
        """Give tasks their demands. Return the model's `resources`, and the first line that uses each."""
        if not self._options.resources:
            columns = self._roles.pop("resources", [])
            used = [
                c.header
                for c in columns
                if any(any(row[c.place : c.place + 1]) for row in self._sheet.rows[1:])
            ]
            if used:
                self._notices.add(f"Resources are unlimited here; --resources applies those in {some(used)}")
            return {}, {}
        from tplogic.formats.tables.resources import Resources

        resources = Resources(self._tables, self._layout, self._options, self._notices)
        for records in self._tasks:
            resources.assign(records, records[0].task.name in summaries)
        return {"resources": resources.spec()}, resources.first_lines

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

    def _stated(self, record: Record, baseline: Baseline) -> Number:
        """The duration of a row that may be a summary, whose cells need not make sense."""
        try:
            if not record.cells.keys() & TIMES:
                return baseline.duration(record) or 0
            return self._duration(record, "likely") or self._duration(record, "duration") or 0
        except InputError:
            return 0

    def _is_percent(self, role: str) -> bool:
        """Whether plain numbers are percentages."""
        cells = [cell for cell in self._cells([role]) if not shows_percent(cell)]
        try:
            above_one = any(self._values.plain(cell) > 1 for cell in cells)
        except CellError:
            return False
        # Probabilities must sum to 1, which checks the guess. Nothing checks a reliability.
        if role == "probability" or not cells:
            return above_one
        column = self._roles[role][0]
        if column.unit == "%" and not above_one:
            self._notices.add(f"No number under {column.header} is above 1, so 1 is read as 100%")
        return column.unit == "%" and above_one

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
        first.task.planned = planned(duration)
        if rate := self._money(first, "cost_rate"):
            unit = self._roles["cost_rate"][0].unit or self._unit or "day"
            body["cost_rate"] = exact(Fraction(rate) / self._values.days.get(unit, 1))
        if "reliability" in first.cells:
            body["reliability"] = self._share(first, "reliability")
        if tags := first.cells.get("tags", "").replace(";", ","):
            body["tags"] = [tag.strip() for tag in tags.split(",") if tag.strip()]

    def _money(self, record: Record, role: str) -> Number | None:
        return record.read(role, lambda text: self._values.money(text, self._roles[role][0].header))

    def _share(self, record: Record, role: str) -> Number | None:
        return record.read(role, partial(self._values.share, percent=role in self._percent))

    def _outcome(self, record: Record) -> Spec:
        low, middle, high, sd = (self._duration(record, role) for role in TIMES[1:])
        middle = self._duration(record, "duration") if middle is None else middle
        is_uncertain = (low, high, sd) != (None, None, None)
        shape = record.read("shape", shape_named) if is_uncertain and "shape" in record.cells else self._shape
        try:
            duration = estimate_of(low, middle, high, sd, shape)
        except CellError as error:
            empty = (role for role in TIMES[1:] if role in self._roles and role not in record.cells)
            raise record.fault(
                next(empty, "shape" if "shape" in record.cells else self._timed), str(error)
            ) from None
        cost = self._money(record, "cost") or None
        found = {"duration": duration, "probability": self._share(record, "probability"), "cost": cost}
        return {key: value for key, value in found.items() if value is not None}

    def _link(self, references: References) -> None:
        if self._roles.keys() & LINKS:
            link(self._firsts, references, partial(self._span, "lag"), self._notices)
        elif "predecessors" not in self._chosen and link_arrows(self._firsts):
            self._notices.add("Rows are arrows between events: 2-3 comes after 1-2")
        else:
            self._notices.add(
                'No column gives links, so all tasks start at once; see --column "predecessors=..."'
            )

    def _active(self) -> list[TaskRow]:
        off = {record.task.name for record in self._firsts if record.cells.get("active", "").lower() in NO}
        return without_inactive([record.task for record in self._firsts], off, self._notices)

    def _remark_on_units(self) -> None:
        days, seen = self._values.days, self._values.units_seen
        if seen - {"day"} or self._agenda.sheet:
            hours = written(exact(1 / Fraction(days["hour"])))
            source = f' (see sheet "{self._agenda.sheet}")' if self._agenda.sheet else ""
            self._notices.add(
                f"Time is counted in working days of {hours} hours, {days['week']} to a week{source}"
            )
        if any(unit.startswith("elapsed") for unit in seen):
            self._notices.add(
                f"Elapsed time is not modelled: 7 elapsed days count as {days['week']} working days"
            )
