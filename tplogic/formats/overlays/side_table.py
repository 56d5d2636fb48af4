"""A table that speaks of a model's tasks: its rows by role, and the tasks that its cells name."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, TypeVar

from tplogic.errors import Error, InputError, suggestion
from tplogic.formats.notices import Notices, some
from tplogic.formats.options import Options
from tplogic.formats.tables.agenda import read_agenda
from tplogic.formats.tables.columns import Layout
from tplogic.formats.tables.extent import tables
from tplogic.formats.tables.headers import Column, column_of
from tplogic.formats.tables.languages import header_words
from tplogic.formats.tables.records import is_total
from tplogic.formats.tables.references import tidy_id
from tplogic.formats.tables.sheets import Score, decoded, delimited
from tplogic.formats.tables.values import NOTHING, CellError, Values
from tplogic.formats.text import ZIP, read_bytes
from tplogic.model import Model, Task
from tplogic.model.calendar import WEEKDAYS, Calendar
from tplogic.model.model import Source, unspaced
from tplogic.model.spec import quoted

T = TypeVar("T")


class Kind(NamedTuple):
    """What tells a register from a table of estimates: its option, and the roles of its columns."""

    option: str
    roles: Callable[[Sequence[str]], dict[str, list[Column]]]
    """The columns of each role in a header."""
    needed: tuple[tuple[str, ...], ...]
    """It needs one role of each group."""
    naming: tuple[str, ...]
    """The roles whose cells name tasks."""
    bearing: str
    """A pattern for the headers of other columns that would change the answer if they were read."""
    unheaded: tuple[str, ...] = ()
    """The roles of the columns of a table without a header, if only one order is usual."""

    def score(self, cells: Sequence[str]) -> Score:
        roles = self.roles(cells[:1000])
        return all(roles.keys() & group for group in self.needed), False, len(roles)


class Row(NamedTuple):
    line: int
    cells: dict[str, str]
    layout: Layout
    subject: str = ""

    def read(self, role: str, reader: Callable[[str], T]) -> T | None:
        try:
            return reader(self.cells[role]) if role in self.cells else None
        except CellError as error:
            cell = f"{self.layout.roles[role][0].header} is {quoted(self.cells[role])}"
            raise self.fault(f"{cell}, which {error}") from None

    def fault(self, message: str) -> InputError:
        return InputError(f"{self.subject}: {message}" if self.subject else message, line=self.line)


class SideTable:
    def __init__(self, kind: Kind, place: str, model: Model, source: Source, options: Options) -> None:
        """`place` is a file, or else a sheet of the model's own workbook. The model is made of `source`."""
        self.options, self.calendars = options, source.calendars
        model_file, self.directory = model.file or "", Directory(model.tasks, source.summaries)
        is_sheet = not os.path.exists(place) and read_bytes(model_file).startswith(ZIP)
        is_sheet = is_sheet and not re.search(r"\.(csv|tsv|txt|xlsx)$", place, re.IGNORECASE)
        self.file, self.notices = model_file if is_sheet else place, Notices()
        with self.located():
            data = read_bytes(self.file)
            if data.startswith(ZIP):
                from tplogic.formats.tables.workbook import read_sheet

                advice = f"several sheets could serve {kind.option}; keep one of them in a file of its own"
                sheet = read_sheet(data, place if is_sheet else None, kind.score, advice)
            else:
                text, guesses = decoded(data, self.file, options.encoding)
                for guess in guesses:
                    self.notices.add(f"{self.file}: {guess.rstrip('.')}")
                sheet = delimited(text, kind.score)
            if not sheet.rows:
                raise InputError("the table is empty")
            self._sheet = tables(sheet, kind.score, self.notices)[0]
            headers = [" ".join(cell.split()) for cell in self._sheet.rows[0]]
            self.layout = Layout(headers, kind.roles(headers))
            self._settle(kind)
            for group in (group for group in kind.needed if not self.layout.roles.keys() & group):
                found = some(map(quoted, filter(None, headers)), 30)
                message = f"{kind.option} needs a column headed {' or '.join(group[:3])}. Found: {found}"
                if not self._sheet.has_header:
                    message = f"{message.partition(' Found')[0]} The table has no header; add one"
                raise InputError(message, line=self._sheet.lines[not self._sheet.has_header])
            self.rows = list(self._rows())
        title = f'Sheet "{sheet.name}"' if is_sheet else os.path.basename(self.file)
        self.notices.add(f"{title}. {self.layout.describe()}")
        for column in self.layout.ignored():
            is_filled = any(any(row[column.place : column.place + 1]) for row in self._sheet.rows[1:])
            if is_filled and re.search(kind.bearing, "".join(header_words(column.header))):
                self.notices.add(
                    f"These columns may bear on the {kind.option[2:]}, but are not read", column.header
                )
        self._reading = read_agenda(sheet, options).options

    def values(self, roles: Collection[str], calendar: Calendar | None) -> Values:
        """What reads the numbers of these roles. An hour or a week is as long as on the `calendar`."""
        options = self._reading
        if calendar:
            days = ",".join(day for day, shifts in zip(WEEKDAYS, calendar.week) if shifts)
            options = replace(
                options, working_days=days, hours_per_day=str(Fraction(calendar.day_minutes) / 60)
            )
        cells = (cell for row in self.rows for role, cell in row.cells.items() if role in roles)
        return Values(cells, self._sheet.delimiter, options)

    @contextmanager
    def located(self) -> Iterator[None]:
        """Errors inside name this table's file."""
        try:
            yield
        except Error as error:
            raise type(error)(error.message, self.file, error.line) from None

    def _settle(self, kind: Kind) -> None:
        """Where no header says which column names the tasks, take the only one whose cells do."""
        layout, body = self.layout, self._sheet.rows[1:]
        used = {column.place for columns in layout.roles.values() for column in columns}
        spare = {
            at: [row[at] for row in body if row[at : at + 1] not in ([], [""])]
            for at in range(min(len(layout.headers), 40))
            if at not in used
        }
        if layout.roles.keys() & kind.naming:
            return
        naming = [
            at
            for at, cells in spare.items()
            if 2 * sum(map(self.directory.knows, cells[:50])) > len(cells[:50])
        ]
        if (
            not self._sheet.has_header
            and len(kind.unheaded) == sum(map(bool, spare.values()))
            and naming[:1] == [0]
        ):
            found = dict(zip(kind.unheaded, (at for at in spare if spare[at])))
        else:
            found = {kind.naming[0]: naming[0]} if len(naming) == 1 else {}
        for role, at in found.items():
            layout.roles[role] = [column_of(at, layout.headers[at] or f"column {at + 1}", role)]
        layout.settled = list(found.values())

    def _rows(self) -> Iterator[Row]:
        sheet, layout = self._sheet, self.layout
        for line, row in list(zip(sheet.lines, sheet.rows))[1:]:
            if sheet.delimiter and row[0].startswith("# "):
                continue
            title = next(filter(None, row))
            if is_total(title) and not self.directory.knows(title):
                self.notices.add("Rows that hold a note or a total are left out", f"line {line}")
                continue
            if sheet.delimiter and any(row[len(layout.headers) :]):
                remedy = f"put a cell that holds {sheet.delimiter!r} in quotes"
                raise InputError(f"this row has more cells than the header; {remedy}", line=line)
            found = ((role, row[c.place]) for role, (c, *_) in layout.roles.items() if c.place < len(row))
            if cells := {
                role: cell for role, cell in found if cell.strip("-:").casefold() not in NOTHING - {"nan"}
            }:
                yield Row(line, cells, layout)
        if len(sheet.rows) == 1:
            raise InputError("the table has no rows under its header", line=sheet.lines[0])


class Directory:
    """Finds a model's tasks by id, by name, and by tag."""

    def __init__(self, tasks: Mapping[str, Task], summaries: Collection[str]) -> None:
        self._tasks, self._summaries = tasks, set(map(_folded, summaries))
        self._called: dict[str, list[str]] = defaultdict(list)
        for task in tasks.values():
            for name in {_folded(task.name), _folded(task.label or task.name)}:
                self._called[name].append(task.name)
        self._terms = {unspaced(name): name for name in tasks if name.endswith(")")}
        self.tags = {_folded(tag): tag for task in tasks.values() for tag in task.tags}

    def task(self, text: str) -> str | None:
        if name := next((name for name in (text, tidy_id(text)) if name in self._tasks), None):
            return name
        if len(found := self._called.get(_folded(text), [])) > 1:
            raise CellError(f"could mean several tasks; use one of the ids {some(found)}")
        return found[0] if found else self._terms.get(unspaced(text))

    def is_summary(self, text: str) -> bool:
        """Whether a cell names a row that is not work: a summary, a helper, or a node of P6's WBS."""
        if (name := self.task(text)) is not None:
            return self._tasks[name].helper or _folded(name) in self._summaries
        return _folded(tidy_id(text)) in self._summaries or _folded(text) in self.tags

    def knows(self, text: str) -> bool:
        """Whether a cell begins with a task or a tag."""
        names = [text, *split_names(text, ",;|")[:1]]
        return any(
            folded in self._called or folded in self.tags or unspaced(name) in self._terms
            for name in names
            for folded in [_folded(tidy_id(name))]
        )

    def tag(self, text: str) -> str | None:
        return self.tags.get(_folded(text))

    def nearest(self, text: str) -> str:
        tasks = [task for task in self._tasks.values() if not task.helper]
        return suggestion(
            text, [*(t.name for t in tasks), *(t.label or "" for t in tasks), *self.tags.values()]
        )


def split_names(text: str, separators: str) -> list[str]:
    """A separator inside the brackets of a term parts no names, unless the brackets do not match."""
    names, depth, has_terms = [""], 0, text.count("(") == text.count(")")
    for letter in text:
        depth += has_terms * ((letter == "(") - (letter == ")"))
        if letter in separators and depth <= 0:
            names.append("")
        else:
            names[-1] += letter
    return [name.strip() for name in names if name.strip()]


def _folded(text: str) -> str:
    return " ".join(text.casefold().split())
