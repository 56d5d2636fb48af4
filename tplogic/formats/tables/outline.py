"""Which rows of a table are summaries of which."""

import re
from functools import partial

from tplogic.formats.activities import Activity, nest
from tplogic.formats.notices import Notices
from tplogic.formats.tables.columns import ESTIMATES
from tplogic.formats.tables.records import Record
from tplogic.formats.tables.references import References, tidy_id
from tplogic.formats.tables.values import NOTHING, Values

_LINKS = ("predecessors", "successors")


def outline(records: list[Record], references: References, values: Values, notices: Notices) -> set[str]:
    """Put each task under its summary, and name the summaries."""
    roles, rows = records[0].layout.roles, [record.task for record in records]
    if "parent" in roles:
        for record in records:
            record.task.parent = record.read("parent", partial(_parent, references))
    elif "level" in roles:
        levels = [record.read("level", values.plain) for record in records]
        nest(rows, [1 if level is None else level for level in levels])
    elif "wbs" in roles:
        codes = [tidy_id(record.cells.get("wbs", "")).rstrip(".") for record in records]
        _by_prefix(rows, codes)
        # MS Project numbers its row for the whole project 0, which is no prefix of the others.
        if codes[0] == "0" and "id" in roles and not _is_linked(records[0], records):
            for row in rows[1:]:
                row.parent = row.parent or rows[0]
    else:
        # Ids such as 2 and 2.1 are an outline only where the shorter has no duration of its own.
        _by_prefix(rows, [row.name for row in rows])
        timed = {record.task.name for record in records if record.cells.keys() & {"duration", *ESTIMATES}}
        for row in rows:
            if row.parent and row.parent.name in timed:
                remedy = f'--column "wbs={(roles.get("id") or roles["name"])[0].header}"'
                notices.add(f"These rows count as work; {remedy} would make them summaries", str(row.parent))
                row.parent = None
    return {row.parent.name for row in rows if row.parent}


def _parent(references: References, text: str) -> Activity | None:
    row = references.find(text)
    if row is None and text.casefold() not in NOTHING and text != "0":
        raise references.unknown(text)
    return row


def _by_prefix(rows: list[Activity], codes: list[str]) -> None:
    heads = {code: row for code, row in zip(codes, rows) if code}
    for code, row in zip(codes, rows):
        while code and not row.parent:
            code = code[:200].rpartition(".")[0]
            row.parent = heads.get(code)


def _is_linked(record: Record, records: list[Record]) -> bool:
    names = "|".join(re.escape(text) for text in (record.task.name, record.task.label) if text)
    cells = "\n".join(other.cells.get(role, "") for other in records for role in _LINKS)
    named = re.search(rf"(?<![\d.+-])(?:{names})(?!\d)", cells, re.IGNORECASE)
    return bool(named) or any(record.cells.get(role, "").lower() not in NOTHING for role in _LINKS)
