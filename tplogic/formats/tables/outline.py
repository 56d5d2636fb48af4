"""Which rows of a table are summaries of which."""

import re
from collections import Counter, defaultdict
from functools import partial

from tplogic.formats.activities import Link, TaskRow, each_link, nest
from tplogic.formats.notices import Notices
from tplogic.formats.tables.columns import ESTIMATES, LINKS
from tplogic.formats.tables.records import Record
from tplogic.formats.tables.references import References, tidy_id
from tplogic.formats.tables.values import NOTHING, Stored, Values


def outline(
    records: list[Record], references: References, values: Values, notices: Notices, guess: bool
) -> set[str]:
    """Put each task under its summary, and name the summaries. `guess` allows going by looks."""
    roles, rows = records[0].layout.roles, [record.task for record in records]
    if "parent" in roles:
        for record in records:
            record.task.parent = record.read("parent", partial(_parent, references))
    elif "level" in roles:
        levels = [record.read("level", values.plain) for record in records]
        nest(rows, [1 if level is None else level for level in levels])
    elif "wbs" in roles:
        codes = _codes(records)
        _by_prefix(rows, codes)
        # MS Project numbers its row for the whole project 0, which is no prefix of the others.
        if codes[0] == "0" and "id" in roles and not _is_linked(records[0], records):
            for row in rows[1:]:
                row.parent = row.parent or rows[0]
    elif guess and _by_looks(records, references):
        notices.add('Indents or ids show which rows are summaries; --column "level=" turns that off')
    else:
        if guess and any(map(_indent, records)):
            notices.add("Indents are taken for stray spaces; a column Outline level would show summaries")
        _by_prefix(rows, [row.name for row in rows])
        timed = {record.task.name for record in records if record.cells.keys() & {"duration", *ESTIMATES}}
        for row in rows:
            if row.parent and row.parent.name in timed:
                remedy = f'--column "wbs={(roles.get("id") or roles["name"])[0].header}"'
                notices.add(f"These rows count as work; {remedy} would make them summaries", str(row.parent))
                row.parent = None
    return {row.parent.name for row in rows if row.parent}


def _parent(references: References, text: str) -> TaskRow | None:
    row = references.find(text)
    if row is None and text.casefold() not in NOTHING and text != "0":
        raise references.unknown(text)
    return row


def _codes(records: list[Record]) -> list[str]:
    """The WBS codes. A workbook that takes them for numbers stores the 1.10 after 1.9 as 1.1."""
    codes, seen = [], set()
    for record in records:
        cell = record.cells.get("wbs", "")
        code = tidy_id(cell).rstrip(".")
        tens = re.fullmatch(r"(\d+)\.(\d)", code) if isinstance(cell, Stored) else None
        codes.append(code + "0" if tens and f"{tens[1]}.{int(tens[2]) * 10 - 1}" in seen else code)
        seen.add(codes[-1])
    return codes


def _indent(record: Record) -> int:
    return sum(getattr(record.cells.get(role), "indent", 0) for role in ("id", "name"))


def _by_looks(records: list[Record], references: References) -> bool:
    """Nest the rows by ids such as 2 and 2.1, or else by their indents, and say if that is believable."""
    rows = [record.task for record in records]
    _by_prefix(rows, [row.name for row in rows])
    if not any(row.parent for row in rows):
        nest(rows, [_indent(record) for record in records])
    under = defaultdict(list)
    for row in rows:
        if row.parent:
            under[row.parent.name].append(row.planned)
    # Spaces may be stray. A true summary spans its rows, and has no link with them.
    spans = [(row.planned, under[row.name]) for row in rows if row.name in under]
    if any(0 < own < max(parts) for own, parts in spans):
        return False
    if not any(len(parts) > 1 and own <= sum(parts) for own, parts in spans):
        return False
    parents = {(row.name, row.parent.name) for row in rows if row.parent}
    return not any(
        {(record.task.name, link.name), (link.name, record.task.name)} & parents
        for record in records
        for role in LINKS
        for part in record.read(role, partial(references.links, usual=Link(""))) or ()
        for link in each_link(part)
    )


def _by_prefix(rows: list[TaskRow], codes: list[str]) -> None:
    uses = Counter(codes)  # Primavera gives all activities of a package its code; none is the package.
    heads = {code: row for code, row in zip(codes, rows) if code and uses[code] == 1}
    for code, row in zip(codes, rows):
        row.parent = None
        while code and not row.parent:
            code = code[:200].rpartition(".")[0]
            row.parent = heads.get(code)


def _is_linked(record: Record, records: list[Record]) -> bool:
    names = "|".join(re.escape(text) for text in (record.task.name, record.task.label) if text)
    cells = "\n".join(other.cells.get(role, "") for other in records for role in LINKS)
    named = re.search(rf"(?<![\d.+-])(?:{names})(?!\d)", cells, re.IGNORECASE)
    return bool(named) or any(record.cells.get(role, "").lower() not in NOTHING for role in LINKS)
