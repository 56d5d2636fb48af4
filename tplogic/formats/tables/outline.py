"""Which rows of a table are summaries of which."""

import math
import re
from collections import Counter, defaultdict
from functools import partial
from itertools import pairwise

from tplogic.formats.activities import Link, TaskRow, each_link, nest
from tplogic.formats.notices import Notices
from tplogic.formats.tables.headers import ESTIMATES, LINKS
from tplogic.formats.tables.languages import header_words
from tplogic.formats.tables.records import Record
from tplogic.formats.tables.references import References, tidy_id
from tplogic.formats.tables.values import NOTHING, CellError, NumericCell, Values, span_unit
from tplogic.model import Number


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
    if guess:
        _headings(records, values)
        _whole_project(records[0], records[1:], values, notices)
        if not records[-1].has_id:
            _whole_project(records[-1], records[:-1], values, notices)
    return {row.parent.name for row in rows if row.parent}


def _whole_project(whole: Record, rest: list[Record], values: Values, notices: Notices) -> None:
    """Put all under a row that has no link and is as long as any, if it shows that it is no task."""
    records = [whole, *rest]
    summaries = {record.task.parent.name for record in records if record.task.parent}
    if not rest or whole.task.parent or whole.task.name in summaries:
        return
    if _is_shorter(whole, rest) or _is_linked(whole, records):
        return
    work = [record for record in rest if record.task.name not in summaries]
    if _is_project(whole, work, values):
        for record in rest:
            record.task.parent = record.task.parent or whole.task
        notices.add(f'Line {whole.line} stands for the whole project; --column "level=" makes it a task')
    elif whole.task.name == "0" and len(work) > 1 and whole.task.planned >= sum(r.task.planned for r in work):
        remedy = "if it stands for the whole project, delete it"
        notices.add(f"Row 0 has no link and is as long as all others together, but counts as work; {remedy}")


def _is_project(whole: Record, work: list[Record], values: Values) -> bool:
    cells, words = whole.cells, header_words(whole.task.label or whole.task.name)
    is_zero, is_sum = whole.task.name == "0", _is_sum(whole, work, values)
    if (
        words == ["project"]
        and whole.task.planned
        or is_sum
        and (is_zero or len(work) > 2 or "project" in words)
    ):
        return True
    if is_zero and "wbs" in whole.layout.roles:
        return "wbs" not in cells
    if is_sum is False or not whole.task.planned:
        return False
    if not whole.has_id:
        durations = [record.task.planned for record in work]
        return max(durations) < whole.task.planned <= sum(durations)
    if any(role not in cells and all(role in r.cells for r in work) for role in ("wbs", "level")):
        return len(work) > 1
    if not is_zero or words[-1:] == ["project"]:
        return is_zero
    # MS Project calls that row 0, and writes units. GanttProject has a task 0, and writes none.
    is_longest = whole.task.planned > max(record.task.planned for record in work)
    is_exported = is_longest and span_unit(cells.get("duration", "")) and whole.layout.roles.keys() & LINKS
    spans = all(cells.get(role, 0) == work[at].cells.get(role) for role, at in (("start", 0), ("finish", -1)))
    return len(work) > 1 and bool(spans or is_exported)


def _headings(records: list[Record], values: Values) -> None:
    """Among rows with ids, one without is the summary of those under it if it restates them."""
    places = [at for at, record in enumerate(records) if not record.has_id]
    if not places or any(record.task.parent for record in records):
        return
    for at, stop in pairwise([*places, len(records)]):
        head, under = records[at], records[at + 1 : stop]
        if len(under) < 2 or _is_shorter(head, under) or _is_linked(head, records):
            continue
        is_sum = _is_sum(head, under, values)
        if is_sum or (is_sum is None and 0 < head.task.planned <= sum(r.task.planned for r in under)):
            for record in under:
                record.task.parent = head.task


def _is_shorter(record: Record, others: list[Record]) -> bool:
    return 0 < record.task.planned < max(other.task.planned for other in others)


def _is_sum(record: Record, others: list[Record], values: Values) -> bool | None:
    """Whether a row's cost is that of the others together. None if the costs say nothing."""
    try:
        own, *costs = (values.money(each.cells.get("cost", "0")) for each in (record, *others))
    except CellError:
        return None
    parts: list[Number] = list(filter(None, costs))
    if not own or not parts:
        return None
    return math.isclose(own, sum(parts), rel_tol=1e-3) and (len(parts) > 1 or None)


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
        tens = re.fullmatch(r"(\d+)\.(\d)", code) if isinstance(cell, NumericCell) else None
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
    if not any(len(parts) > 1 for _, parts in spans):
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
    if any(record.cells.get(role, "").lower() not in NOTHING for role in LINKS):
        return True
    names = "|".join(re.escape(text) for text in (record.task.name, record.task.label) if text)
    cells = "\n".join(other.cells.get(role, "") for other in records for role in LINKS)
    # A number may be a part of another, or of a lag.
    return bool(
        re.search(rf"(?<![\d.+])(?<![A-Z] -)(?<![SF]-)(?<![=>]P)(?:{names})(?!\d)", cells, re.IGNORECASE)
    )
