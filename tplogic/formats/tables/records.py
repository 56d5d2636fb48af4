"""The rows under a table's header, sorted into tasks."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from tplogic.errors import InputError
from tplogic.formats.activities import TaskRow
from tplogic.formats.notices import Notices
from tplogic.formats.tables.columns import ESTIMATES, LINKS, Layout
from tplogic.formats.tables.references import tidy_id
from tplogic.formats.tables.sheets import Sheet
from tplogic.formats.tables.values import NOTHING, CellError
from tplogic.model.spec import quoted

T = TypeVar("T")
PER_OUTCOME = ("duration", *ESTIMATES, "probability", "cost")
_NAMING = ("id", "name", "wbs", "predecessors", "successors", "parent")
_COMMENT = re.compile(r"# +[^\W\d]+ ")
_TOTAL = re.compile(
    r"(grand |sub-?|project |overall |phase \w+ )?(totals?|sum|summe|gesamt)"
    r"( (costs?|duration|time|days|project|phase \w+|\(.*\)))* ?:?",
    re.IGNORECASE,
)


@dataclass(slots=True)
class Record:
    """One row's filled cells, by role."""

    line: int
    cells: dict[str, str]
    task: TaskRow
    layout: Layout

    def read(self, role: str, reader: Callable[[str], T]) -> T | None:
        """The cell of `role` as `reader` makes it, if it is filled."""
        try:
            return reader(self.cells[role]) if role in self.cells else None
        except CellError as error:
            raise self.fault(role, str(error)) from None

    def fault(self, role: str, reason: str) -> InputError:
        cell = f"{self.layout.roles[role][0].header} is {quoted(self.cells.get(role))}"
        label = f" ({self.task.label})" if self.task.label else ""
        return InputError(f'task "{self.task.name}"{label}: {cell}, which {reason}', line=self.line)


def read_records(sheet: Sheet, layout: Layout, notices: Notices) -> list[list[Record]]:
    """The records of each task: one, or one for each outcome where there is a probability column."""
    key = next(role for role in ("id", "wbs", "name") if role in layout.roles)
    rows = list(_filled(sheet, layout))
    # Rows that link by name need no id, and a WBS is no key if it is shared.
    if key != "name" and "name" in layout.roles:
        codes = [cells.get(key) for _, cells in rows]
        if not any(codes) or (
            key == "wbs" and "probability" not in layout.roles and len(set(codes)) < len(codes)
        ):
            key = "name"
    if key == "name" and _links_by_position(rows, sheet.lines[layout.row]):
        key = "id"
        notices.add("There is no id column, so the rows under the header are numbered from 1")
        for position, (_, cells) in enumerate(rows, 1):
            if cells.keys() & LINKS or not _TOTAL.fullmatch(cells["name"]):
                cells["id"] = str(position)
    mentions = "\n".join(cells.get(role, "") for _, cells in rows for role in _NAMING[3:]).casefold()
    outlined = bool(layout.roles.keys() & {"wbs", "level"})
    tasks: dict[str, list[Record]] = {}
    records: list[Record] = []
    for line, cells in rows:
        title = cells.get(key) or cells.get("name") or ""
        linked = cells.keys() & LINKS
        called = cells.get("name", title) if line == rows[-1][0] else title  # Ids get dragged down to it.
        is_total = not linked and _is_total({title, called}, mentions)
        is_note = cells.keys() <= {"id", "name"} and (
            key not in cells
            or (len(cells) == 1 and " " in title and not outlined and title.casefold() not in mentions)
        )
        if (
            is_total
            or is_note
            or (not title and not linked and "probability" not in cells and cells.keys() <= {"cost"})
        ):
            notices.add("Rows that hold a note or a total are left out", f"line {line} {quoted(title)}")
            continue
        name = tidy_id(cells.get(key, ""))
        if not name and not (records and "probability" in cells and "name" not in cells):
            raise InputError(
                f"this row has no {layout.roles[key][0].header}; give it one, or remove it", line=line
            )
        records = tasks.setdefault(name, []) if name else records
        label = " ".join(cells.get("name", "").split()) if key != "name" else ""
        task = records[0].task if records else TaskRow(name, label if label not in ("", name) else None, line)
        records.append(Record(line, cells, task, layout))
        if len(records) > 1:
            _merge(records[0], records[-1], key)
    if not tasks:
        raise InputError("the table has no tasks under its header", line=sheet.lines[layout.row])
    return list(tasks.values())


def _is_total(names: set[str], mentions: str) -> bool:
    return any(map(_TOTAL.fullmatch, names)) and not any(
        re.search(rf"(?<!\d){re.escape(name.casefold())}(?!\d)", mentions) for name in names
    )


def _links_by_position(rows: list[tuple[int, dict[str, str]]], header: int) -> bool:
    """Smartsheet and MS Project leave their row numbers out of an export. After a gap, a count is unsure."""
    links = {cells.get(role, "").casefold() for _, cells in rows for role in LINKS} - NOTHING - {"0"}
    names = [cells.get("name", "0") for _, cells in rows]
    return (
        bool(links)
        and all(link[0].isdigit() for link in links)
        and not any(name[0].isdigit() for name in names)
        and rows[-1][0] - header == len(rows)
    )


def _filled(sheet: Sheet, layout: Layout) -> Iterator[tuple[int, dict[str, str]]]:
    places = [(role, column.place) for role, columns in layout.roles.items() for column in columns]
    for line, row in zip(sheet.lines[layout.row + 1 :], sheet.rows[layout.row + 1 :]):
        if row == sheet.rows[layout.row] or (sheet.delimiter and _COMMENT.match(row[0])):
            continue
        if not any(cell.strip("-:") for cell in row):
            continue
        if sheet.delimiter and any(row[len(layout.headers) :]):
            remedy = f"put a cell that holds {sheet.delimiter!r} in quotes"
            raise InputError(f"this row has more cells than the header; {remedy}", line=line)
        cells: dict[str, str] = {}
        for role, place in places:
            cell = row[place] if place < len(row) else ""
            if role not in _NAMING and _is_blank(cell, role):
                continue
            if cell and (role not in cells or cell.casefold() not in NOTHING):
                known = cells.get(role, "")
                cells[role] = cell if known.casefold() in NOTHING else f"({known}), ({cell})"
        if cells:
            yield line, cells


def _is_blank(cell: str, role: str) -> bool:
    """A dash is no value. But `n/a` for a duration, or `NaN` anywhere, stands for a missing one."""
    if role in ("duration", *ESTIMATES):
        return not cell.strip("-–—")
    return cell.casefold() in NOTHING - {"nan"}


def _merge(first: Record, other: Record, key: str) -> None:
    """What is said of the whole task may stand on any of its rows, but must not differ."""
    if "probability" not in first.cells or "probability" not in other.cells:
        remedy = "give each row its own id" if key != "name" else "add an ID column"
        message = f'task "{first.task.name}" is given twice, on lines {first.line} and {other.line}'
        raise InputError(f"{message}; {remedy}, or a probability if they are outcomes", line=other.line)
    for role, cell in other.cells.items():
        of_task = role not in (*PER_OUTCOME, "unit", key) and cell.casefold() not in NOTHING
        if of_task and first.cells.setdefault(role, cell) != cell:
            raise other.fault(role, f"differs from {quoted(first.cells[role])} on line {first.line}")
