"""A command's table as a CSV file or a workbook."""

import csv
import io
import math
from collections.abc import Callable, Mapping
from datetime import datetime
from fractions import Fraction

from tplogic.cli.output import notice
from tplogic.cli.session import Session
from tplogic.cli.writing import output_suffix, write_output
from tplogic.errors import LimitError
from tplogic.planning.tables import Cell, Table

_FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r")
_SHEET_ROWS, _CELL_CHARACTERS, _WIDEST = 1_048_576, 32_767, 50


def exporter(session: Session) -> Callable[..., None] | None:
    """What writes tables, by the names of their sheets, if -o is given. It checks the path at once."""
    if session.options.output is None:
        return None
    suffix = output_suffix(session, ".csv", ".xlsx")

    def export(**sheets: Table) -> None:
        first, *others = sheets
        if suffix == ".csv" and others:
            notice(f"A CSV file holds only the {first}. An .xlsx file has the {others[0]} too.")
        write_output(session, _csv(sheets[first]) if suffix == ".csv" else _workbook(sheets))

    return export


def _plain(cell: Cell) -> Cell:
    if isinstance(cell, Fraction):
        return cell.numerator if cell.denominator == 1 else float(cell)
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def _csv(table: Table) -> bytes:
    def text(cell: Cell) -> Cell:
        if isinstance(cell, datetime):
            return cell.isoformat(" ", "minutes")
        # A spreadsheet would run it as a formula, but for the apostrophe.
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_SIGNS) else _plain(cell)

    out = io.StringIO()
    csv.writer(out).writerows(map(text, row) for row in [table.columns, *table.rows])
    # Without the byte order mark, Excel takes the file for one in the local code page.
    return out.getvalue().encode("ascii" if out.getvalue().isascii() else "utf-8-sig", "replace")


def _workbook(sheets: Mapping[str, Table]) -> bytes:
    from xlsxwriter import Workbook

    out = io.BytesIO()
    with Workbook(out, {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # The same input gives the same bytes.
        for name, table in sheets.items():
            if len(table.rows) >= _SHEET_ROWS:
                raise LimitError(f"A sheet holds at most {_SHEET_ROWS:,} rows. Write a .csv file.")
            sheet = book.add_worksheet(name)
            sheet.set_row(0, None, book.add_format({"bold": True}))
            sheet.freeze_panes(1, 0)
            for place, column in enumerate(zip(table.columns, *table.rows)):
                cells = list(map(_plain, column))
                sheet.set_column(place, place, 2 + min(_WIDEST, max(len(str(cell)) for cell in cells)))
                for row, cell in enumerate(cells):
                    (sheet.write_string if isinstance(cell, str) else sheet.write)(row, place, cell)
                if any(isinstance(cell, str) and len(cell) > _CELL_CHARACTERS for cell in cells):
                    notice(
                        f"Cells under {cells[0]} are cut at {_CELL_CHARACTERS:,} characters. CSV keeps them."
                    )
    return out.getvalue()
