"""From a file to a grid of cells: delimited text, or one sheet of a workbook."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from tplogic.errors import InputError, LimitError
from tplogic.formats.tables.languages import known_words
from tplogic.formats.text import decode
from tplogic.model import limits

_PLAINER = str.maketrans(
    "\xa0\u202f\u2009\u2007０１２３４５６７８９．", "    0123456789.", "\u200b\u200e\u200f\u2060\ufeff\xad"
)
_CONTROLS = re.compile(r"\x1b\[[\d;]*m|[\0-\x08\x0b-\x1f\x7f-\x9f]")
_CODE_PAGES = ("cp1251", "koi8-r", "cp866", "gb18030", "big5", "cp932", "euc-jp", "cp949")
HEADER_ROWS = 50

Score = tuple[bool, bool, int]
"""Whether a header has what its table needs, whether it has links, and how many roles it has."""
Scorer = Callable[[Sequence[str]], Score]
"""How much a row looks like the header of some kind of table."""
NO_SCORE: Score = (False, False, 0)


class Sheet(NamedTuple):
    """The rows that are not blank, and the line or row number of each."""

    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None = None
    name: str | None = None
    others: Mapping[str, list[list[str]]] = {}
    """The first rows of the workbook's other sheets."""
    whole: "Callable[[str], Sheet] | None" = None
    """Reads all of another sheet."""
    has_header: bool = True

    def part(self, first: int, stop: int | None = None) -> "Sheet":
        return self._replace(rows=self.rows[first:stop], lines=self.lines[first:stop])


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


def find_header(rows: Sequence[Sequence[str]], score: Scorer) -> tuple[Score, int]:
    """The best score among the first rows, and the first row that has it."""
    scores = [score(cells) for cells in rows[:HEADER_ROWS]] or [NO_SCORE]
    return max(scores), scores.index(max(scores))


def decoded(data: bytes, file: str, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """As `decode`. A short table has too little text for statistics, so known words settle its code page."""
    text, guesses = decode(data, file, encoding)
    if guesses:
        known = {page: known_words(data[:2000].decode(page, "replace")) for page in _CODE_PAGES}
        if known[page := max(known, key=known.__getitem__)] > known_words(text[:2000]):
            with suppress(InputError):
                return decode(data, file, page)[0], (
                    f"The file was read as {page}, by the words of its header.",
                )
    return text, guesses


def delimited(text: str, scorer: Scorer) -> Sheet:
    """The cells of CSV or TSV text, split by the delimiter that gives the best header, or most columns."""
    if text.startswith("```"):  # It was copied from a page or a chat.
        text = re.sub(r"(?m)^```\w*$", "", text)
    stated = re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text)
    if stated:
        text = text[stated.end() :]
    head = text[: 2**16]

    def score(delimiter: str) -> tuple[Score, int, bool]:
        rows = gather(_split(head, delimiter, strict=False), HEADER_ROWS).rows
        found, row = find_header(rows, scorer)
        if found[0] and found[2] > 1:
            return found, len(rows[row]), False
        widths = [len(cells) for cells in rows if len(cells) > 1]
        if 2 * len(widths) < len(rows) or not widths:
            return NO_SCORE, 0, bool(widths)
        return NO_SCORE, sorted(widths)[len(widths) // 2], delimiter != ","  # Cells hold commas too.

    delimiter = stated[1] if stated and stated[1] not in '" ' else max(",;\t|", key=score)
    if text.count(delimiter) > limits.CELLS:
        raise LimitError(f"the table is past the limit of {limits.CELLS:,} cells")
    _check_rows(text, delimiter)
    text = re.sub(f'" +(?=[{re.escape(delimiter)}\n]|$)', '"', text)
    usual = csv.field_size_limit(limits.FILE_BYTES)
    try:
        return gather(_split(text, delimiter, strict=True))._replace(delimiter=delimiter)
    finally:
        csv.field_size_limit(usual)


def _check_rows(text: str, delimiter: str) -> None:
    """Refuse too many rows at once: counting them is far quicker than reading them."""
    if text.count("\n") > (most := limits.TASKS + HEADER_ROWS):
        lines = (line[0] for line in re.finditer(".*\n?", text))
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            if any(islice((row for row in rows if "".join(row).strip()), most, None)):
                raise LimitError(f"the table has more rows than the limit of {limits.TASKS:,}")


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
