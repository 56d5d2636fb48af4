"""XLSX workbooks, read by calamine once they are known to be of a safe size."""

import datetime
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import python_calamine as calamine

from tplogic.errors import InputError, LimitError, suggestion
from tplogic.formats.notices import some
from tplogic.formats.tables.sheets import HEADER_ROWS, Scorer, Sheet, find_header, gather, indented, tidy
from tplogic.formats.tables.styles import column_number, styled_cells
from tplogic.formats.tables.values import NumericCell
from tplogic.model import limits
from tplogic.model.spec import quoted

_FILLED = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_ERROR = re.compile(rb'(<c\s[^<>]*?)t="e"')
_UNCALCULATED = re.compile(
    rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, OSError)


def read_sheet(
    data: bytes,
    wanted: str | None,
    scorer: Scorer,
    advice: str = "choose the sheet that holds the tasks with --sheet",
) -> Sheet:
    """The sheet called `wanted`, or else the one with the best header. `advice` is for a tie."""

    def whole(name: str) -> Sheet:
        with _undamaged():
            sheet = _rows(book, name)._replace(name=name)
            _add_styles(sheet, zipfile.ZipFile(checked), name)
            return sheet

    with _undamaged():
        checked = _checked(data)
        book = calamine.CalamineWorkbook.from_filelike(checked)
        name = _choose(book, wanted, scorer, advice)
        others = {other: _rows(book, other, HEADER_ROWS).rows for other in _worksheets(book) if other != name}
    return whole(name)._replace(others=others, whole=whole)


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic in calamine arrives as a BaseException of a class that cannot be imported.
        if (
            isinstance(error, (calamine.CalamineError, OverflowError, SyntaxError, LookupError, *_DAMAGE))
            or "Panic" in type(error).__name__
        ):
            raise InputError(f"this is not an XLSX workbook, or it is damaged: {str(error)[:200]}") from None
        raise


def _checked(data: bytes) -> io.BytesIO:
    """The workbook, with errors and uncalculated formulas as text: calamine would show them as blank."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(copy, "w") as checked:
        parts = {
            part.filename: part for part in archive.infolist() if part.filename.endswith((".xml", ".rels"))
        }
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
            raise LimitError(
                f"the workbook unpacks to more than the limit of {limits.UNPACKED_BYTES >> 20} MB"
            )
        if not any(name.endswith("workbook.xml") for name in parts):
            raise InputError("this archive is not an XLSX workbook; save the table as XLSX or CSV")
        for name, part in parts.items():
            with archive.open(part) as stream:
                content = stream.read(part.file_size)  # A size that lies must not be trusted to the end.
            if b"<!ENTITY" in content:
                raise InputError("the workbook declares XML entities, which are not expanded")
            if b"sheetData" in content:
                _check_extent(content)
                content = _ERROR.sub(rb'\1t="str"', content)
                content = _UNCALCULATED.sub(rb'<c \1 t="str"><v>#formula never calculated</v></c>', content)
            checked.writestr(name, content)
    copy.seek(0)
    return copy


def _check_extent(content: bytes) -> None:
    """Refuse a sheet with a far cell, since calamine would allocate the whole rectangle."""
    if content.count(b"</c></row>") > limits.TASKS + HEADER_ROWS:
        raise LimitError(f"a sheet has more rows than the limit of {limits.TASKS:,}")
    height, letters = 0, b""
    for cell in _FILLED.finditer(content):
        height = max(height, int(cell[2][:12]))
        if len(cell[1]) >= len(letters):
            letters = max(letters, cell[1].upper(), key=lambda column: (len(column), column))
    width = column_number(letters[:8])
    if height * width > limits.CELLS:
        message = f"a sheet reaches row {height:,} and column {letters[:8].decode()}"
        raise LimitError(f"{message}, past the limit of {limits.CELLS:,} cells; clear the far cells")


def _worksheets(book: calamine.CalamineWorkbook) -> dict[str, bool]:
    """Each sheet of cells, and whether it is visible."""
    sheets = (sheet for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet)
    return {sheet.name: sheet.visible == calamine.SheetVisibleEnum.Visible for sheet in sheets}


def _choose(book: calamine.CalamineWorkbook, wanted: str | None, scorer: Scorer, advice: str) -> str:
    names = _worksheets(book)
    if wanted is not None:
        for name in names:
            if name.strip().casefold() == wanted.strip().casefold():
                return name
        raise InputError(
            f"there is no sheet {quoted(wanted)}.{suggestion(wanted, names)} Sheets: {some(names, 30)}"
        )
    shown = [name for name, is_visible in names.items() if is_visible] or list(names)
    if len(shown) == 1:
        return shown[0]
    heads = {name: _rows(book, name, HEADER_ROWS).rows for name in shown}
    scores = {name: find_header(rows, scorer)[0] for name, rows in heads.items()}
    kinds = {
        name: (timed, linked, roles > 1, bool(heads[name])) for name, (timed, linked, roles) in scores.items()
    }
    best = [name for name in shown if kinds[name] == max(kinds.values())]
    if len(best) != 1:
        raise InputError(f"{advice}: {some(map(quoted, best), 30)}")
    return best[0]


def _rows(book: calamine.CalamineWorkbook, name: str, most: int | None = None) -> Sheet:
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    return gather(((line, [_text(cell) for cell in row]) for line, row in enumerate(rows, 1)), most)


def _add_styles(sheet: Sheet, archive: zipfile.ZipFile, name: str) -> None:
    rows = dict(zip(sheet.lines, sheet.rows))
    for line, place, indent, unit in styled_cells(archive, name):
        if place < len(row := rows.get(line, [])):
            if isinstance(cell := row[place], NumericCell):
                cell.unit = unit
            else:
                row[place] = indented(cell, 3 * indent)  # Excel indents by three spaces.


def _text(cell: object) -> str:
    if isinstance(cell, float | int) and not isinstance(cell, bool):
        return NumericCell(f"{cell:.15g}")  # Excel shows 15 digits; the rest is binary noise.
    if isinstance(cell, datetime.time):
        cell = datetime.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, datetime.timedelta):
        return f"{round(cell.total_seconds())}/60 min"
    return tidy(unicodedata.normalize("NFC", str(cell).replace("_x000D_", "")))
