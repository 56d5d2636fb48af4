"""The links of a table's rows: from its predecessors, its successors, or its arrows between events."""

import re
from collections import defaultdict
from collections.abc import Callable
from functools import partial

from tplogic.formats.activities import Group, Link, Links, each_link
from tplogic.formats.notices import Notices
from tplogic.formats.tables.headers import LINKS, meanings
from tplogic.formats.tables.link_forms import link_kind
from tplogic.formats.tables.records import Record
from tplogic.formats.tables.references import References
from tplogic.model import Number
from tplogic.model.numbers import written

_ARROW = re.compile(r"\(?(\d{1,9}) ?(?:[-–—→,]|->) ?(\d{1,9})\)?")


def link(
    records: list[Record], references: References, span: Callable[[str], Number], notices: Notices
) -> None:
    """Give each task its links. `span` reads a lag."""
    roles = records[0].layout.roles

    def links(record: Record, role: str) -> list[Links]:
        usual = Link("", record.read("link", link_kind) or "FS", record.read("lag", span) or 0)
        if role == "successors":
            usual = (Link("") if "predecessors" in roles else usual)._replace(name=record.task.name)
        return record.read(role, partial(references.links, usual=usual)) or []

    for record in records:
        record.task.links = links(record, "predecessors")
    if "successors" in roles:
        _add_successors(records, [links(record, "successors") for record in records], notices)
    if joined := references.joined:
        notices.add("These links are read as lists of tasks that are all needed", *joined)


def _add_successors(records: list[Record], successors: list[list[Links]], notices: Notices) -> None:
    rows = {record.task.name: record.task for record in records}
    stated: dict[tuple[str, str], set[Link]] = defaultdict(set)
    for name, row in rows.items():
        for each in (each for part in row.links for each in each_link(part)):
            stated[each.name, name].add(each)
    mirrored: dict[tuple[str, str], list[Link]] = defaultdict(list)
    for record, parts in zip(records, successors):
        for part in parts:
            for each in each_link(part):
                if isinstance(part, Group) and (record.task.name, each.name) not in stated:
                    raise record.fault(
                        "successors", "has an `or`; alternatives go in the predecessors column"
                    )
                mirrored[record.task.name, each.name].append(each._replace(name=record.task.name))
    roles = records[0].layout.roles
    # A bare id says nothing of a type or lag that stands in its own column, or in Primavera's details.
    ranks = {meanings(roles[role][0].header).get(role) == -1 for role in LINKS if role in roles}
    is_terse = len(ranks) > 1 or bool(roles.keys() & {"link", "lag"})
    for (before, after), found in mirrored.items():
        known = stated.get((before, after), set())
        if known == set(found) or (known and is_terse and found == [Link(before)]):
            continue
        if known <= set(found):
            rows[after].links += [each for each in found if each not in known]
            if stated:
                notices.add("Links that only the successors column has are used too", f"{before} -> {after}")
        else:
            notices.add(
                "The predecessors and the successors disagree on these links, and the predecessors are used",
                f"{before} -> {after} ({_shown(known)}, not {_shown(set(found))})",
            )
    for before, after in (pair for pair in stated if mirrored and pair not in mirrored):
        notices.add("Links that only the predecessors column has are used too", f"{before} -> {after}")


def _shown(links: set[Link]) -> str:
    lags = ((kind, f"{'+' * (lag > 0)}{written(lag)}" if lag else "") for _, kind, lag in sorted(links))
    return " and ".join(map("".join, lags))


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
