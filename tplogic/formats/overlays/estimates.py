"""Three-point estimates by task, in units of time or as percentages of each task's duration."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from fractions import Fraction
from functools import cache, partial

from tplogic.formats.overlays.side_table import Kind, Row, SideTable
from tplogic.formats.tables.estimates import estimate_of, shape_named, usual_shape
from tplogic.formats.tables.headers import ESTIMATES, Column, column_of, meanings
from tplogic.formats.tables.languages import header_words
from tplogic.formats.tables.sheets import find_header
from tplogic.formats.tables.values import CellError, Values, clear_unit, shows_percent
from tplogic.model import Model, Number
from tplogic.model.calendar import Calendar
from tplogic.model.numbers import exact
from tplogic.model.scope import Scope
from tplogic.model.shapes import planned, read_guess
from tplogic.model.spec import Fault, Spec, mapping, quoted

_POINTS = (*ESTIMATES, "sd", "mean")
_PROFILES = {r"standard(\W*[-–—].*)?|(manual\W+)?relative": "%", r"(manual\W+)?absolute": "hour"}
"""ProTrack's workbooks say in a description whether a row is in percent or in hours."""


def _roles(headers: Sequence[str]) -> dict[str, list[Column]]:
    found: dict[str, tuple[int, Column]] = {}
    for place, header in enumerate(headers):
        ranks = {"profile": 0} if header_words(header) == ["description"] else meanings(header)
        for role, rank in ranks.items():
            if (
                role in ("id", "name", "profile", "unit", "shape", *_POINTS)
                and rank < found.get(role, (9,))[0]
            ):
                found[role] = rank, column_of(place, header, role)
    return {role: [column] for role, (_, column) in found.items()}


RANGES = Kind(
    "--estimates",
    _roles,
    (("id", "name"), ("optimistic", "sd"), ("pessimistic", "sd")),
    ("id", "name"),
    "correl|cost|probabilit|likelihood|calendar|factor|min|max|p\\d\\d",
    ("id", *ESTIMATES),
)


def sheets_of_estimates(sheets: Mapping[str, list[list[str]]]) -> list[str]:
    return [name for name, rows in sheets.items() if find_header(rows, RANGES.score)[0][0]]


def with_estimates(spec: Spec, model: Model, table: SideTable) -> Spec:
    """`spec`, of which `model` is made, with the table's estimates in place of those tasks' durations."""
    directory, tasks, lines = table.directory, dict(spec["tasks"]), dict[str, int]()
    roles = table.layout.roles
    # Without a column for it, the middle point is the task's own duration.
    shape = usual_shape(
        [roles[role][0].header if role in roles else role for role in ESTIMATES], table.options.shape
    )
    values_on = cache(partial(table.values, _POINTS))
    for row in (row for row in table.rows if row.cells.keys() & _POINTS):
        key = next((role for role in ("id", "name") if role in row.cells), None)
        if key is None and row is table.rows[-1] and len(table.rows) > 1:
            table.notices.add("Rows that hold a note or a total are left out", f"line {row.line}")
            continue
        if key is None:
            raise row.fault("this row names no task; give it an id, or remove it")
        text = row.cells[key]
        if row.read(key, directory.is_summary):
            table.notices.add("Summaries are not work, so their estimates are left out", text)
            continue
        if (name := row.read(key, directory.task)) is None:
            remedy = directory.nearest(text) or " Give the id or the name that the model has."
            raise row.fault(f"there is an estimate for {quoted(text)}, which is not a task.{remedy}")
        row, body = row._replace(subject=f'task "{name}"'), mapping(tasks[name], ("tasks", name))
        if lines.setdefault(name, row.line) != row.line:
            raise row.fault(f"line {lines[name]} has an estimate for it too; keep one")
        if body.get("outcomes") is not None:
            raise row.fault("the model gives it a list of outcomes, which an estimate cannot replace")
        usual = planned(body.get("duration", 0), partial(Scope(model.parameters, None).span, path=()))
        other = table.calendars.get(name)
        values = values_on(other[0] if other else model.calendar)
        spanned = partial(_spanned, model.calendar, other)
        if other and not _is_share(row, next(role for role in _POINTS if role in row.cells)):
            table.notices.add("These estimates count in the days of their task's own calendar", name)
        low, likely, high, sd, mean = (
            row.read(role, partial(_point, row, role, usual, values, spanned)) for role in _POINTS
        )
        own = row.read("shape", shape_named) if "shape" in row.cells else shape
        if low is None and high is None and sd is None and own != "":
            raise row.fault(
                "its estimate is incomplete; give both the optimistic and the pessimistic duration"
            )
        middle = next(
            point
            for point in ((likely, mean, usual) if sd is None else (mean, likely, usual))
            if point is not None
        )
        if likely is None and mean is None and own != "uniform" and roles.keys() & {ESTIMATES[1], "mean"}:
            table.notices.add("Where the middle value is blank, the task's own duration is taken", name)
        try:
            duration = estimate_of(low, middle, high, sd, own)
            if isinstance(duration, dict):
                read_guess(duration, ("estimate",), Scope({}, None).span)
        except CellError as error:
            raise row.fault(f"this row {error}") from None
        except Fault as fault:
            raise row.fault(f"its {fault.message}") from None
        tasks[name] = body | {"duration": duration}
    table.notices.add(f"{len(lines):,} tasks take their estimates from it")
    return spec | {"tasks": tasks}


def _unit(row: Row, role: str) -> str | None:
    profile = row.cells.get("profile", "").lower()
    described = (unit for pattern, unit in _PROFILES.items() if re.fullmatch(pattern, profile))
    return row.layout.roles[role][0].unit or next(described, None)


def _is_share(row: Row, role: str) -> bool:
    return _unit(row, role) == "%" or shows_percent(row.cells[role])


def _point(
    row: Row, role: str, usual: Number, values: Values, spanned: Callable[[Number, bool], Number], text: str
) -> Number:
    """A percentage with a sign is a change: -10% and 90% are the same."""
    if not _is_share(row, role):
        return spanned(values.span(text, row.read("unit", clear_unit) or _unit(row, role)), role == "sd")
    share = values.share(text, percent=True)
    is_change = any(row.cells.get(each, "")[:1] in ("-", "−", "+") for each in ESTIMATES)
    return exact(Fraction(usual) * (share + (is_change and role != "sd")))


def _spanned(
    main: Calendar | None, other: tuple[Calendar, datetime] | None, days: Number, on_average: bool
) -> Number:
    """The model's time that so many days on a task's own calendar span: from its start, or over a week."""
    if not (main and other) or days <= 0:
        return days
    own, start = other
    if on_average:
        return exact(days * main.days_a_week / own.days_a_week)
    return exact(main.time(own.moment(own.time(start) + days)) - main.time(start))
