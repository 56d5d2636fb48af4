"""Where the links of a table may be, when no header names them."""

import re
from collections import defaultdict

from tplogic.errors import InputError
from tplogic.formats.activities import Link, Links
from tplogic.formats.tables.columns import Layout
from tplogic.formats.tables.records import Record
from tplogic.formats.tables.references import References
from tplogic.formats.tables.sheets import Sheet
from tplogic.formats.tables.values import CellError
from tplogic.model.spec import quoted

_ARROW = re.compile(r"\(?(\d{1,9}) ?(?:[-–—→,]|->) ?(\d{1,9})\)?")


def refuse_unnamed_links(sheet: Sheet, layout: Layout, records: list[Record], references: References) -> None:
    """A column that names other tasks, and none on some row, holds links; it does not say which way."""
    rows = dict(zip(sheet.lines, sheet.rows))
    for place, header, _ in layout.ignored():
        cells = ("".join(rows[record.line][place : place + 1]) for record in records)
        try:
            found = [references.links(cell, Link("")) for cell in cells]
        except CellError:
            continue
        itself = any(Link(record.task.name) in links for record, links in zip(records, found))
        if any(found) and not all(found) and not itself:
            remedy = f'--column "predecessors={header}" (or successors), or "predecessors=" if it does not'
            raise InputError(
                f"the column {quoted(header)} seems to hold links; give {remedy}",
                line=sheet.lines[layout.row],
            )


def link_arrows(records: list[Record]) -> bool:
    """Link a textbook's activities on arrows, 1-2, 1-3, 2-4, if all run forwards from one first event."""
    rows = [record.task for record in records]
    texts = (
        f"{r.cells['tail']}-{r.cells.get('head')}" if "tail" in r.cells else r.task.name for r in records
    )
    arrows = [(int(match[1]), int(match[2])) for text in texts if (match := _ARROW.fullmatch(text))]
    into: dict[int, list[Links]] = defaultdict(list)
    for row, (_, head) in zip(rows, arrows):
        into[head].append(Link(row.name))
    tails = {tail for tail, _ in arrows}
    if len(arrows) < len(rows) or any(tail >= head for tail, head in arrows):
        return False
    if len(tails) < 2 or len(tails - into.keys()) > 1:
        return False
    for row, (tail, _) in zip(rows, arrows):
        row.links = list(into[tail])
    return True
