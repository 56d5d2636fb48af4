"""From a file to a grid of cells: delimited text, or one sheet of a workbook."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from tplogic.errors import InputError, LimitError
from tplogic.formats.tables.columns import HEADER_ROWS, Scorer, find_header, joined
from tplogic.model import limits

_PLAINER = str.maketrans(
    "\xa0\u202f\u2009\u2007０１２３４５６７８９．", "    0123456789.", "\u200b\u200e\u200f\u2060\ufeff\xad"
)
_CONTROLS = re.compile(r"\x1b\[[\d;]*m|[\0-\x08\x0b-\x1f\x7f-\x9f]")


class Sheet(NamedTuple):
    """The rows that are not blank, and the line or row number of each."""

    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None = None
    name: str | None = None
    others: Mapping[str, list[list[str]]] = {}
    """The first rows of the workbook's other sheets."""


class Indented(str):
    """A cell that stood `indent` spaces in."""

    indent = 0


def indented(cell: str, indent: int) -> str:
    if indent < 2 or not cell:
        return cell
    marked = Indented(cell)
    marked.indent = indent
    return marked


def tidy(cell: str) -> str:
    """A cell without what cannot be seen in it."""
    cell = cell if cell.isascii() else cell.translate(_PLAINER)
    cell = cell if cell.isprintable() else _CONTROLS.sub("", cell)
    return indented(cell.strip(), len(cell) - len(cell.lstrip(" ")))


def gather(numbered: Iterable[tuple[int, list[str]]], most: int | None = None) -> Sheet:
    """The sheet of these rows, or of the first `most` that are not blank."""
    sheet, cells = Sheet([], []), 0
    for line, row in numbered:
        cells += len(row)
        if any(row):
            sheet.rows.append(row)
            sheet.lines.append(line)
        if len(sheet.rows) == most:
            break
        if len(sheet.rows) > limits.TASKS + HEADER_ROWS or cells > limits.CELLS:
            raise LimitError(
                f"the table is past the limit of {limits.TASKS:,} rows or {limits.CELLS:,} cells"
            )
    return sheet


def with_header(sheet: Sheet, scorer: Scorer) -> tuple[Sheet, int]:
    """The sheet with its header on one row, and that row."""
    rows, lines = sheet.rows, sheet.lines
    header = find_header(rows, scorer)[1]
    for at in range(max(header - 1, 0), min(header + 1, len(rows) - 1)):
        if both := joined(rows[at], rows[at + 1]):
            return sheet._replace(rows=[both, *rows[at + 2 :]], lines=lines[at + 1 :]), 0
    return sheet, header


def delimited(text: str, scorer: Scorer) -> Sheet:
    """The cells of CSV or TSV text, split by whichever delimiter gives the best header."""
    stated = re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text)
    if stated:
        text = text[stated.end() :]
    head = text[: 2**16]

    def score(delimiter: str) -> tuple[tuple[bool, bool, int], int]:
        rows = gather(_split(head, delimiter, strict=False), HEADER_ROWS).rows
        found, row = find_header(rows, scorer)
        return found, len(rows[row]) if rows else 0

    delimiter = stated[1] if stated and stated[1] not in '" ' else max(",;\t|", key=score)
    if text.count(delimiter) > limits.CELLS:
        raise LimitError(f"the table is past the limit of {limits.CELLS:,} cells")
    text = re.sub(f'" +(?=[{re.escape(delimiter)}\n]|$)', '"', text)
    usual = csv.field_size_limit(limits.FILE_BYTES)
    try:
        return gather(_split(text, delimiter, strict=True))._replace(delimiter=delimiter)
    finally:
        csv.field_size_limit(usual)


def _split(text: str, delimiter: str, strict: bool) -> Iterable[tuple[int, list[str]]]:
    text = re.sub(f'(?<![^{re.escape(delimiter)}\n]) +"', '"', text)  # Spaces would hide the quote.
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, strict=strict)
    line = 1
    try:
        for row in reader:
            yield line, [tidy(cell) for cell in row]
            line = reader.line_num + 1
    except csv.Error:
        message = 'a quote here is not closed, or text follows it; write a quote inside a cell as ""'
        raise InputError(message, line=line) from None
