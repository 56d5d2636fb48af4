"""A table's rows as the facts of a relation."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from tplogic.errors import Error, InputError
from tplogic.formats.notices import some
from tplogic.formats.options import Options
from tplogic.formats.tables.records import is_total
from tplogic.formats.tables.sheets import HEADER_ROWS, NO_SCORE, Sheet, decoded, delimited
from tplogic.formats.tables.values import CellError, Values
from tplogic.formats.text import ZIP, read_bytes
from tplogic.logic.engine.clauses import Clause
from tplogic.logic.values import to_term

_NUMBER = re.compile(r"([-+−]?)([.,]?\d[\d.,' ’]*(?:[eE][-+]?\d\d?)?(?:/\d+)?) ?(%?)")


def read_tables(facts: object, options: Options) -> tuple[dict[str, list[Clause]], tuple[str, ...]]:
    """The clauses of each relation, and the notices. A relation is `name` or `name/arity`."""
    if not isinstance(facts, Mapping) or not all(isinstance(key, str) for key in facts):
        raise TypeError('facts maps the name of each relation to its rows, as in facts={"road": rows}')
    tables: dict[str, list[Clause]] = {}
    notices: tuple[str, ...] = ()
    for key, rows in facts.items():
        name, arity = match.groups() if (match := re.fullmatch(r"(.+)/(\d+)", key)) else (key, None)
        if name in tables:
            raise InputError(f"There are two tables for {name}. Put its rows in one.")
        tables[name], own = _read(name, rows, options)
        first = tables[name][0]
        if arity and int(arity) != len(first.head):
            message = f"{key} needs {arity} columns, but this table has {len(first.head)}."
            raise InputError(message, first.file)
        notices += own
    return tables, notices


def _read(name: str, rows: Any, options: Options) -> tuple[list[Clause], tuple[str, ...]]:
    """`rows` is the path of a table, a DataFrame, or rows of Python values."""
    if not isinstance(rows, str | os.PathLike):
        return _given(name, rows.itertuples(index=False) if hasattr(rows, "itertuples") else rows), ()
    file = os.fspath(rows)
    try:
        sheet, notices = _sheet(file, options)
        if titles := _titles(sheet):
            notices += (f"{file}: rows above the header, on line {sheet.lines[titles]}, are left out.",)
        clauses = _rows(name, sheet.part(titles), file, options)
        if is_total(next(filter(None, sheet.rows[-1]))):
            notices += (f"{file}:{sheet.lines[-1]}: this row looks like a total, but is read as a fact.",)
        if blanks := some((f"line {clause.line}" for clause in clauses if "" in clause.head), 4):
            notices += (f"{file}: a blank cell is the atom '': {blanks}.",)
        return clauses, notices
    except Error as error:
        raise type(error)(error.message, error.file or file, error.line) from None


def _given(name: str, rows: Iterable[Any]) -> list[Clause]:
    clauses: list[Clause] = []
    for number, row in enumerate(rows, 1):
        cells = row.values() if isinstance(row, dict) else row if isinstance(row, Sequence) else [row]
        head = tuple(map(to_term, [row] if isinstance(row, str) else cells))
        if clauses and len(head) != len(clauses[0].head):
            raise InputError(
                f"Row {number} of {name} has {len(head)} values, but the first has {len(clauses[0].head)}."
            )
        clauses.append(Clause(head, file=f"<{name}>", line=number))
    if not clauses:
        raise InputError(f"There is no row for {name}. Leave it out, and declare it with `:- dynamic`.")
    return clauses


def _sheet(file: str, options: Options) -> tuple[Sheet, tuple[str, ...]]:
    data = read_bytes(file)
    if data.startswith(ZIP):
        from tplogic.formats.tables.workbook import read_sheet

        return read_sheet(data, options.sheet, lambda cells: NO_SCORE, "choose one with --sheet"), ()
    text, notices = decoded(data, file, options.encoding)
    return delimited(text, lambda cells: NO_SCORE), tuple(f"{file}: {notice}" for notice in notices)


def _titles(sheet: Sheet) -> int:
    """How many rows of a single cell stand above a table of several columns."""
    filled = [sum(map(bool, row)) for row in sheet.rows[:HEADER_ROWS]]
    first = next((at for at, cells in enumerate(filled) if cells > 1), 0)
    # Without a blank line between them, the first row may be a header that lacks a column.
    return first if first and sheet.lines[first] > sheet.lines[first - 1] + 1 else 0


def _rows(name: str, sheet: Sheet, file: str, options: Options) -> list[Clause]:
    if len(sheet.rows) < 2:
        raise InputError(f"A table for {name} needs a header, and a row for each fact.")
    header, *rows = sheet.rows
    columns = [place for place, title in enumerate(header) if title]
    values = Values((c for row in rows for c in row if _NUMBER.fullmatch(c)), sheet.delimiter, options)
    if all(_NUMBER.fullmatch(header[place]) for place in columns[-1:]):
        message = f'The first row is a header, but "{header[columns[-1]]}" looks like data. Add a header.'
        raise InputError(message, line=sheet.lines[0])

    def term(cell: str, line: int) -> Any:
        if not (match := _NUMBER.fullmatch(cell)):
            return str(cell)
        try:
            number = values.plain(cell if match[2] == cell else match[2])
        except CellError as error:
            if "--decimal" in str(error):
                raise InputError(f'"{cell}" {error}.', line=line) from None
            return str(cell)
        return to_term(Fraction(number * (-1 if match[1] in ("-", "−") else 1), 100 if match[3] else 1))

    clauses = []
    for line, row in zip(sheet.lines[1:], rows):
        if stray := [
            cell for place, cell in enumerate(row) if cell and (place >= len(header) or not header[place])
        ]:
            remedy = f"Name its column on line {sheet.lines[0]}, or remove any rows above the header"
            raise InputError(f'"{stray[0]}" stands under no header. {remedy}.', line=line)
        if len(row) <= columns[-1] and sheet.delimiter:
            raise InputError(f"This row has {len(row)} cells, but the header has {len(header)}.", line=line)
        cells = (row[place] if place < len(row) else "" for place in columns)
        clauses.append(Clause(tuple(term(cell, line) for cell in cells), file=file, line=line))
    return clauses
