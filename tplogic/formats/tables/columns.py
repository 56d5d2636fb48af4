"""Which column of a task table has which role."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from tplogic.errors import InputError, suggestion
from tplogic.formats.notices import some
from tplogic.formats.tables.contents import Contents
from tplogic.formats.tables.estimates import shape_named
from tplogic.formats.tables.headers import (
    ESTIMATES,
    LINK_WORD,
    LINKS,
    NAMING,
    ROLES,
    Column,
    column_of,
    meanings,
)
from tplogic.formats.tables.languages import header_words, is_foreign, word_orders
from tplogic.formats.tables.link_forms import link_kind
from tplogic.formats.tables.sheets import NO_SCORE, Score, Sheet
from tplogic.formats.tables.values import NOTHING, CellError, clear_unit, span_unit
from tplogic.model.spec import quoted

_LISTS = (*LINKS, "resources")
"""The roles that several columns may share."""
_BEARING = re.compile(
    r"(lag|lead(?=\d|time|days)|overlap|(primary)?constraint|distribution|(task)?calendar$|correlation"
    r"|(%|percent|pct)(work)?(complete|done)|(complete|done)%|progress|actual(start|finish|end|duration)"
    r"|remaining(duration|work|days)).*"
)
_AMOUNTS = ("duration", "cost", "cost_rate")
"""The roles for which a filled column beats an empty one with a better header."""


@dataclass
class Layout:
    """The header's cells, and the columns of each role."""

    headers: Sequence[str]
    roles: dict[str, list[Column]]
    settled: Sequence[int] = ()
    """The places of the columns that have their role by what they hold."""

    def ignored(self) -> list[Column]:
        used = {column.place for columns in self.roles.values() for column in columns}
        return [
            Column(at, header, None) for at, header in enumerate(self.headers) if header and at not in used
        ]

    def missed(self, body: list[list[str]]) -> list[str]:
        """The ignored columns that hold something, and would change the answer if they were read."""

        def bears(column: Column) -> bool:
            roles, rows = meanings(column.header).keys(), _filled(body, column)
            if "cost" in roles:  # A total holds the other costs, in the rows where it is given.
                return bool(rows - _totalled(self.roles, body))
            is_estimate = roles & {*ESTIMATES, "sd"} and not self.roles.keys() & {*ESTIMATES, "sd"}
            is_known = any(_BEARING.fullmatch("".join(words)) for words in word_orders(column.header))
            return bool(rows and (is_known or (is_estimate and len(column.header) > 1)))

        return [column.header for column in self.ignored() if bears(column)]

    def describe(self) -> str:
        used = {
            column.place: f"{column.header} as {role}" for role in self.roles for column in self.roles[role]
        }
        ignored = [column.header for column in self.ignored()]
        settled = [used[place].rpartition(" as ")[0] for place in sorted(used) if place in self.settled]
        return (
            f"Columns used: {', '.join(map(used.__getitem__, sorted(used)))}"
            + (f". Ignored: {some(ignored, 30)}" if ignored else "")
            + (f". Taken by their contents: {some(settled)}" if settled else "")
        )


def _same(header: str, wanted: str) -> bool:
    return " ".join(header.casefold().split()) == " ".join(wanted.casefold().split())


def header_score(chosen: Mapping[str, str], cells: Sequence[str]) -> Score:
    """How much a row looks like a header: whether it has durations, and links, and how many roles."""
    if sum(map(bool, cells)) < 2:
        return NO_SCORE
    found = [
        {*meanings(cell), *(role for role, wanted in chosen.items() if wanted and _same(cell, wanted))}
        for cell in cells[:1000]
        if cell
    ]
    filled = [cell for cell in cells[:1000] if cell]
    roles = {role for own in found for role in own}
    worded = [at for at, cell in enumerate(filled) if found[at] and (len(cell) > 1 or not cell.isalpha())]
    # A header may run on into the days of a chart. Otherwise a number makes it a row of data.
    number = next((at for at, cell in enumerate(filled) if span_unit(cell) is not None), None)
    if number is not None and len(worded) < 3:
        before = [at for at in worded if at <= number]
        if len(before) < 2 or not any(meanings(filled[at]).keys() & {*NAMING, *LINKS} for at in before):
            return NO_SCORE
    timed = "duration" in roles or roles >= {"optimistic", "pessimistic"} or roles >= {"mean", "sd"}
    return timed, bool(roles & set(LINKS)), len(roles) if timed else len(worded)


def lay_out(sheet: Sheet, chosen: Mapping[str, str]) -> Layout:
    """The layout under the first row. `chosen` maps roles to headers, or to "" for none."""
    headers, body = [" ".join(cell.split()) for cell in sheet.rows[0]], sheet.rows[1:]
    roles = {role: [_named(role, wanted, headers)] for role, wanted in chosen.items() if wanted}
    taken = {columns[0].place for columns in roles.values()}
    taken |= _worked_out(headers)
    candidates: dict[str, dict[int, list[Column]]] = defaultdict(lambda: defaultdict(list))
    for place, header in enumerate(headers):
        for role, rank in meanings(header).items() if place not in taken else ():
            if role not in chosen and (rank < 1 or _holds(role, _cells(body, place))):
                candidates[role][rank].append(column_of(place, header, role))
    _settle_estimates(candidates, roles)
    rivals = {}
    for role, ranked in candidates.items():
        filled = (rank for rank in ranked if role in _AMOUNTS and any(_filled(body, c) for c in ranked[rank]))
        columns = ranked[min(filled, default=min(ranked))]
        if len(columns) > 1 and role not in _LISTS:
            # Beside Duration, a word such as Tempo or Dia may mean anything.
            sure = [c for c in columns if not is_foreign(c.header) or role in header_words(c.header)]
            columns = sure or columns
            columns = [column for column in columns if any(_cells(body, column.place))] or columns[:1]
            if len(columns) > 1 and role not in ("name", "start", "finish"):
                rivals[role] = columns
        roles[role] = columns if role in _LISTS else columns[:1]
    _complete(roles, candidates, chosen)
    if "cost_rate" not in chosen and _totalled(roles, body):
        roles.pop("cost_rate", None)
    contents = Contents(sheet, roles, chosen)
    for role, columns in rivals.items():
        if not contents.break_tie(role, [column.place for column in columns]):
            names = " and ".join(quoted(column.header) for column in columns)
            remedy = f'choose with --column "{role}={columns[0].header}"'
            if len({column.header for column in columns}) == 1:
                remedy = f"rename one, or {remedy} (the first)"
            raise InputError(f"the columns {names} could each give the {role}; {remedy}")
    contents.settle()
    _require(roles, headers, chosen)
    return Layout(headers, roles, contents.settled)


def _cells(rows: list[list[str]], place: int) -> Iterable[str]:
    return (cell for row in rows for cell in row[place : place + 1])


def _filled(rows: list[list[str]], column: Column) -> set[int]:
    """The rows in which a column holds something other than nothing or zero."""
    cells = ((at, row[column.place]) for at, row in enumerate(rows) if column.place < len(row))
    return {at for at, cell in cells if cell.casefold() not in NOTHING and not re.fullmatch(r"[\W0]*", cell)}


def _totalled(roles: dict[str, list[Column]], rows: list[list[str]]) -> set[int]:
    """The rows that give a total cost."""
    totals = [column for column in roles.get("cost", []) if "total" in header_words(column.header)]
    return _filled(rows, totals[0]) if totals else set()


def _holds(role: str, cells: Iterable[str]) -> bool:
    """Whether the cells suit a role. A header such as Type or Unit could stand over anything."""
    if reader := {"link": link_kind, "unit": clear_unit, "shape": shape_named}.get(role):
        try:
            return bool([reader(cell) for cell in cells if cell.casefold() not in NOTHING])
        except CellError:
            return False
    return True


def _worked_out(headers: list[str]) -> set[int]:
    """The places of earliest starts and latest finishes that are a critical-path table's results."""
    keys = [(at, "".join(words)) for at, header in enumerate(headers) for words in word_orders(header)]
    if not any(re.match("(total|free)?(slack|float)", key) for _, key in keys) and not all(
        any(re.match(result, key) for _, key in keys) for result in ("earliest(finish|end)", "lateststart")
    ):
        return set()
    return {place for place, key in keys if key.startswith(("earliest", "latest"))}


def _named(role: str, wanted: str, headers: list[str]) -> Column:
    if role not in ROLES:
        raise InputError(
            f"--column has no role {quoted(role)}.{suggestion(role, ROLES)} Roles: {', '.join(ROLES)}"
        )
    for place, header in enumerate(headers):
        if _same(header, wanted):
            return column_of(place, header, role)
    number = re.fullmatch(r"(?:column *)?([0-9]{1,4})", wanted.strip().lower())
    if number and 0 < int(number[1]) <= len(headers):
        return column_of(int(number[1]) - 1, headers[int(number[1]) - 1] or f"column {number[1]}", role)
    remedy = suggestion(wanted, headers) or f" The columns are {some(filter(None, headers), 30)}."
    raise InputError(f"--column names {quoted(wanted)}, which is not in the header.{remedy}")


def _settle_estimates(candidates: dict[str, dict[int, list[Column]]], roles: dict[str, list[Column]]) -> None:
    """Take short headers such as `min` or `p` for estimates only if both outer points are there.

    A duration that --column chooses overrules the estimates.
    """
    present = {role for role in ESTIMATES if role in candidates or role in roles}
    overruled = "duration" in roles and not roles.keys() & set(ESTIMATES)
    if overruled or not present >= {"optimistic", "pessimistic"}:
        for role in present & candidates.keys():
            if overruled or 0 not in candidates[role]:
                del candidates[role]
        return
    places = {
        column.place
        for role in present & candidates.keys()
        for column in candidates[role][min(candidates[role])]
    }
    for role in candidates.keys() - present:
        kept = {
            rank: [c for c in columns if c.place not in places] for rank, columns in candidates[role].items()
        }
        candidates[role] = {rank: columns for rank, columns in kept.items() if columns}
    if "likely" in present:
        candidates.get("duration", {}).pop(1, None)
    for role in [role for role, ranked in candidates.items() if not ranked]:
        del candidates[role]


def _complete(
    roles: dict[str, list[Column]],
    candidates: dict[str, dict[int, list[Column]]],
    chosen: Mapping[str, str],
) -> None:
    # `Unique ID Predecessors` and `WBS Predecessors` say which column they refer to.
    keys = [c for role in ("id", "wbs") for columns in candidates.get(role, {}).values() for c in columns]
    for links in (roles[role][0] for role in LINKS if role in roles and "id" not in chosen):
        wanted = LINK_WORD.sub("", "".join(header_words(links.header)))
        if named := [column for column in keys if "".join(header_words(column.header)) == wanted]:
            roles["id"] = named[:1]
    if "id" not in roles and "id" not in chosen:
        # `Activity, Description` is a short id and its name.
        short = candidates.get("name", {}).get(1, [])
        other = [column for rank in (0, 2) for column in candidates.get("name", {}).get(rank, [])]
        if len(short) == 1 and other:
            roles["id"], roles["name"] = short, other[:1]
    mean = roles.pop("mean", None)
    if mean and not roles.keys() & set(ESTIMATES) and ("sd" in roles or "duration" not in roles):
        roles["duration"] = mean
    if roles.keys() & set(ESTIMATES) and "shape" not in roles:
        roles.pop("sd", None)  # Beside three points it is a result that was worked out from them.
    if roles.keys() & {"optimistic", "pessimistic"} and "likely" not in roles and "duration" in roles:
        roles["likely"] = roles.pop("duration")
    if roles.keys() & set(ESTIMATES) == {"likely"}:
        roles.setdefault("duration", roles.pop("likely"))


def _require(roles: dict[str, list[Column]], headers: list[str], chosen: Mapping[str, str]) -> None:
    missing = [role for role in ESTIMATES if role not in roles]
    if missing == ["likely"]:
        missing = []  # The least and the most alone are a uniform estimate.
    if len(missing) == 3:
        is_timed = "duration" in roles or "duration" in chosen or roles.keys() >= {"start", "finish"}
        missing = [] if is_timed else ["duration"]
    if not roles.keys() & NAMING:
        missing.insert(0, "id")
    if missing:
        found = some(map(quoted, filter(None, headers)), 30)
        remedy = f'name it with --column "{missing[0]}=HEADER"'
        raise InputError(f"no column gives the {missing[0]}; {remedy}. Found: {found}")
