"""The rows under a table's header, sorted into tasks."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

from tplogic.errors import InputError
from tplogic.formats.activities import TaskRow
from tplogic.formats.notices import Notices
from tplogic.formats.tables.columns import Layout
from tplogic.formats.tables.headers import ESTIMATES, LINKS, TIMES
from tplogic.formats.tables.languages import header_words, word_orders
from tplogic.formats.tables.references import tidy_id
from tplogic.formats.tables.sheets import Sheet
from tplogic.formats.tables.values import NOTHING, CellError
from tplogic.model.spec import quoted

T = TypeVar("T")
PER_OUTCOME = (*TIMES, "probability", "cost")
_NAMING = ("id", "name", "wbs", "predecessors", "successors", "parent")
_COMMENT = re.compile(r"# +[^\W\d]+ ")
_TOTAL = re.compile(
    r"(grand |sub ?|project |overall |phase \w+ )?(totals?|sum)"
    r"( (costs?|duration|time|days?|project|phase \w+))*"
    r"|(whole|entire|overall) project|project (duration|length|time)|critical path( length| duration)?"
)
_SETTING = re.compile(
    r"(project )?(budget|deadline|(start|end|finish) date)|\w+( \w+)? per (hour|day|week|month)"
)


@dataclass(slots=True)
class Record:
    """One row's filled cells, by role."""

    line: int
    cells: dict[str, str]
    task: TaskRow
    layout: Layout
    has_id: bool = True

    def read(self, role: str, reader: Callable[[str], T]) -> T | None:
        """The cell of `role` as `reader` makes it, if it is filled."""
        try:
            return reader(self.cells[role]) if role in self.cells else None
        except CellError as error:
            raise self.fault(role, str(error)) from None

    def fault(self, role: str, reason: str) -> InputError:
        return self.fault_in(self.layout.roles[role][0].header, self.cells.get(role), reason)

    def fault_in(self, header: str, cell: str | None, reason: str) -> InputError:
        label = f" ({self.task.label})" if self.task.label else ""
        message = f'task "{self.task.name}"{label}: {header} is {quoted(cell)}, which {reason}'
        return InputError(message, line=self.line)


def read_records(sheet: Sheet, layout: Layout, notices: Notices) -> list[list[Record]]:
    """The records of each task: one, or one for each outcome where there is a probability column."""
    key = next(role for role in ("id", "wbs", "name") if role in layout.roles)
    rows = list(_filled(sheet, layout))
    if key == "id" and layout.roles["id"] == layout.roles.get("tail"):
        for cells in (cells for _, cells in rows if "head" in cells):
            cells["id"] = f"{cells.get('tail')}-{cells['head']}"
    # Rows that link by name need no id, and a WBS is no key if it is shared.
    if key != "name" and "name" in layout.roles:
        codes = [cells.get(key) for _, cells in rows]
        if not any(codes) or (
            key == "wbs" and "probability" not in layout.roles and len(set(codes)) < len(codes)
        ):
            key = "name"
    if key == "name" and _links_by_position(rows, sheet.lines[0]):
        key = "id"
        notices.add("There is no id column, so the rows under the header are numbered from 1")
        for position, (_, cells) in enumerate(rows, 1):
            if cells.keys() & LINKS or not is_total(cells["name"]):
                cells["id"] = str(position)
    mentions = "\n".join(cells.get(role, "") for _, cells in rows for role in _NAMING[3:]).casefold()
    asides = _asides(rows, key, mentions, layout)
    uses = Counter(tidy_id(cells[role]) for _, cells in rows for role in {key, "name"} & cells.keys())
    tasks: dict[str, list[Record]] = {}
    records: list[Record] = []
    for line, cells in rows:
        if line in asides:
            notices.add(
                "Rows that hold a note or a total are left out", f"line {line} {quoted(asides[line])}"
            )
            continue
        name, label = tidy_id(cells.get(key, "")), " ".join(cells.get("name", "").split())
        has_id = bool(name or (records and "probability" in cells and not label))
        if not has_id:
            if not label and not cells.keys() & {"duration", *ESTIMATES}:
                header = layout.roles[key][0].header
                remedy = "give it one, or move its cells to the row that they belong to"
                raise InputError(f"this row has no {header}; {remedy}", line=line)
            is_outcome = (
                "probability" in cells and records and label in (records[0].task.name, records[0].task.label)
            )
            name = "" if is_outcome else label if uses[label] == 1 else f"row {line}"
            if name:
                notices.add("Rows without an id go by their name, or else by their place", name)
        records = tasks.setdefault(name, []) if name else records
        task = (
            records[0].task
            if records
            else TaskRow(name, label if key != "name" and label not in ("", name) else None, line)
        )
        records.append(Record(line, cells, task, layout, has_id))
        if len(records) > 1:
            _merge(records[0], records[-1], key)
    if not tasks:
        raise InputError("the table has no tasks under its header", line=sheet.lines[0])
    return list(tasks.values())


def is_total(name: str) -> bool:
    return len(name) < 60 and any(
        _TOTAL.fullmatch(" ".join(words)) for words in word_orders(re.sub(r"\(.*\)", "", name))
    )


def _is_setting(title: str) -> bool:
    """Whether a label, such as `Budget` or `Hours per day`, stands before a figure of the whole project."""
    return title.endswith(":") or bool(_SETTING.fullmatch(" ".join(header_words(title))))


def _asides(
    rows: list[tuple[int, dict[str, str]]], key: str, mentions: str, layout: Layout
) -> dict[int, str]:
    """The lines that hold a note, a total or a stray cell, each with its text. None of them has a link."""

    def is_named(*names: str) -> bool:
        patterns = (rf"(?<!\d){re.escape(name.casefold())}(?!\d)" for name in names if name)
        return any(re.search(pattern, mentions) for pattern in patterns)

    has_both = layout.roles.keys() >= {"id", "name"}
    outlined = bool(layout.roles.keys() & {"wbs", "level"})
    full = [line for line, cells in rows if len(cells) > 1 and cells.keys() & {key, "name"}]
    gaps = [below for (line, _), (below, _) in pairwise(rows) if below > line + 1]
    lone = next((below for below in gaps if below > max(full, default=0)), math.inf)
    last_block = max(gaps, default=math.inf)
    found = {}
    for line, cells in rows:
        if any(cells.get(role, "").casefold() not in NOTHING for role in LINKS):
            continue
        title = cells.get(key) or cells.get("name") or ""
        called = cells.get("name", title) if line == rows[-1][0] else title  # Ids get dragged down to it.
        if not title:
            is_aside = "probability" not in cells
        elif cells.keys() <= {"id", "name"} and key not in cells:
            is_aside = not is_named(title)
        else:
            is_note = len(cells) == 1 and ((" " in title and not outlined) or (line >= lone and has_both))
            is_label = not cells.keys() & LINKS and any(map(is_total, {title, called}))
            is_label = is_label or (len(cells) == 2 and line >= last_block and _is_setting(title))
            is_aside = (is_note or is_label) and not is_named(title, called)
        if is_aside:
            found[line] = title or next(iter(cells.values()))
    return found


def _links_by_position(rows: list[tuple[int, dict[str, str]]], header: int) -> bool:
    """Whether links are row numbers, which Smartsheet and MS Project leave out of an export.

    A blank row would make the count unsure.
    """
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
    places = [(role, place) for role, place in places if role != "resources"]
    for line, row in zip(sheet.lines[1:], sheet.rows[1:]):
        if sheet.delimiter and _COMMENT.match(row[0]):
            continue
        if not any(cell.strip("-:") for cell in row):
            continue
        if sheet.delimiter and any(row[len(layout.headers) :]) and any(row[: len(layout.headers)]):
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
    if role in TIMES:
        return not cell.strip("-–—")
    return cell.casefold() in NOTHING - {"nan"}


def _merge(first: Record, other: Record, key: str) -> None:
    """Add an outcome's row to its task. A cell about the whole task must not differ between its rows."""
    if "probability" not in first.cells or "probability" not in other.cells:
        remedy = "give each row its own id" if key != "name" else "add an ID column"
        message = f'task "{first.task.name}" is given twice, on lines {first.line} and {other.line}'
        raise InputError(f"{message}; {remedy}, or a probability if they are outcomes", line=other.line)
    for role, cell in other.cells.items():
        of_task = (
            role not in (*PER_OUTCOME, "shape", "unit", "start", "finish", key)
            and cell.casefold() not in NOTHING
        )
        if of_task and first.cells.setdefault(role, cell) != cell:
            raise other.fault(role, f"differs from {quoted(first.cells[role])} on line {first.line}")
