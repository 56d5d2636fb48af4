"""A risk register: a row for each risk."""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from tplogic.errors import InputError
from tplogic.formats.notices import Notices
from tplogic.formats.overlays.register_columns import AFTER, DESCRIBING, EFFECTS, POINTS
from tplogic.formats.overlays.side_table import Directory, Row, SideTable, split_names
from tplogic.formats.tables.estimates import estimate_of, shape_named, usual_shape
from tplogic.formats.tables.languages import unaccented, words_for
from tplogic.formats.tables.units import multiple_in
from tplogic.formats.tables.values import NO, YES, CellError, Values, shows_percent
from tplogic.model import Model, Number
from tplogic.model.numbers import exact, written
from tplogic.model.risks import EVERY_TASK, read_risk
from tplogic.model.scope import Scope
from tplogic.model.spec import Fault, Spec, quoted

_EVERY = {EVERY_TASK, "all", "all tasks", *words_for("all")}
_CLOSED = re.compile(
    r"(?<!not )\b(closed?|retired|expired|rejected|withdrawn|cancell?ed|resolved|inactive|obsolete|avoided"
    r"|deleted|archived|geschlossen|erledigt|clos|cloture|ferme|cerrad[oa]|fechado|encerrado)\b"
)
_OPEN = re.compile(r"\b((re)?open(ed)?|active|new|live|proposed|identified|monitor\w*|ongoing|in progress)\b")
_OPPORTUNITY = re.compile(r"opp|opportunit\w*|oportunidade?|chance|upside|positive|benefit")


def with_risks(spec: Spec, model: Model, table: SideTable) -> Spec:
    """`spec`, of which `model` is made, with the risks of the table."""
    roles, directory, notices = table.layout.roles, table.directory, table.notices
    _review_columns(table)
    values = table.values(roles.keys() - {*DESCRIBING, "tasks", "tags", "shape"}, model.calendar)
    risks, scope = dict(spec.get("risks") or {}), Scope(model.parameters, None)
    for row in table.rows:
        if len(row.cells) == 1 and " " in row.cells.get("risk", " ") and row is table.rows[-1]:
            notices.add("Rows that hold a note or a total are left out", f"line {row.line}")
            continue
        if not (name := " ".join(row.cells.get("risk", "").split())):
            raise row.fault(f"this row has no {roles['risk'][0].header}; give it one, or remove it")
        if _is_closed(row, notices):
            notices.add("Closed risks are left out", name)
            continue
        row = row._replace(subject=f'risk "{name}"')
        if name in risks:
            raise row.fault("another risk has this name; give each its own")
        risks[name] = risk = _struck(row, directory) | _numbers(row, values, model, table)
        if "factor" in risk and any(map(directory.is_summary, risk.get("tasks", ()))):
            notices.add("A factor does not stretch a summary; name its tasks, or give them a tag", name)
        try:
            read_risk(name, risk, model.tasks, scope)
        except Fault as fault:
            raise fault.kind(fault.message, line=row.line) from None
    return spec | {"risks": risks}


def _review_columns(table: SideTable) -> None:
    """Refuse two columns with one role, and say how the doubtful ones are read."""
    roles, stage, add = table.layout.roles, table.options.mitigation, table.notices.add
    for role, (column, *others) in roles.items():
        if others:
            both = f"{quoted(column.header)} and {quoted(others[0].header)}"
            raise InputError(f"the columns {both} could each give the {role}; rename one")
        if "exposure" in column.header.casefold():
            add("An exposure is read as the whole impact when the risk happens", column.header)
    if not any(role.endswith(AFTER) for role in roles):
        if stage:
            add("--mitigation has no effect: no column is given both before and after it")
    elif stage == "after":
        add(
            "Risks are taken after mitigation, where that is filled in; --mitigation before takes them before"
        )
    else:
        add("Risks are taken before mitigation; --mitigation after takes them after it")


def _is_closed(row: Row, notices: Notices) -> bool:
    status, active, closed = (row.cells.get(role, "").casefold() for role in ("status", "active", "closed"))
    if _CLOSED.search(unaccented(status)) or active in NO or closed in {*YES, "y", "x"}:
        return True
    if status and not _OPEN.search(status):
        notices.add("Risks with these statuses count as open; Closed leaves one out", row.cells["status"])
    return False


def _is_opportunity(row: Row) -> bool:
    kind, category = (unaccented(row.cells.get(role, "")).casefold() for role in ("type", "category"))
    return kind == "o" or bool(_OPPORTUNITY.fullmatch(kind) or _OPPORTUNITY.fullmatch(category))


def _struck(row: Row, directory: Directory) -> Spec:
    found: Spec = {}

    def add(text: str) -> bool:
        if task := directory.task(text):
            found.setdefault("tasks", []).append(task)
        elif tag := directory.tag(text):
            found.setdefault("tags", []).append(tag)
        elif is_every := text.casefold() in _EVERY:
            found.setdefault("tasks", []).append(EVERY_TASK)
        return bool(task or tag or is_every)

    def read(cell: str) -> None:
        """A name may hold a comma, so the cell is split only as far as it must be."""
        for part in [] if add(cell) else split_names(cell, ";|\n；、，"):
            for item in [] if add(part) else split_names(part, ","):
                if not add(item):
                    raise CellError(
                        f"names {quoted(item)}, and that is no task or tag.{directory.nearest(item)}"
                    )

    row.read("tasks", read)
    if "tags" in row.cells:
        found["tags"] = [
            *found.get("tags", ()),
            *(directory.tag(t) or t for t in split_names(row.cells["tags"], ",;")),
        ]
    return found


def _numbers(row: Row, values: Values, model: Model, table: SideTable) -> Spec:
    def number(role: str, reader: Callable[[str, str | None], Number]) -> Any:
        unit = row.layout.roles[role][0].unit if role in row.cells else None
        return row.read(role, lambda text: text if text in model.parameters else reader(text, unit))

    def share(role: str, text: str, unit: str | None) -> Number:
        cells = (
            r.cells[role] for r in table.rows if role in r.cells and r.cells[role] not in model.parameters
        )
        most = 1 if role.startswith("probability") else 10
        try:
            is_percent = unit == "%" and any(not shows_percent(c) and values.plain(c) > most for c in cells)
        except CellError:
            is_percent = False
        if most > 1 and re.fullmatch(r"[-+−].*%", text):
            return 1 + values.share(text, False)
        try:
            found = values.share(text if shows_percent(text) else text.strip("x× "), is_percent)
        except CellError as error:
            raise CellError(
                f"{error}; write a number such as {'0.3 or 30%' if most == 1 else '1.5 or 150%'}"
            ) from None
        if found and unit == "%" and not is_percent and not shows_percent(text):
            raise CellError(f'is ambiguous: write "{text}%" or "{written(100 * found)}%"')
        return found

    def money(role: str, text: str, _: str | None) -> Number:
        amount = values.money(text, row.layout.roles[role][0].header)
        return exact(Fraction(amount, multiple_in(model.units.get("cost", ""))[0]))

    def staged(*roles: str) -> list[str]:
        """The roles after mitigation, if that is asked for and the row gives any of them."""
        after = [role + AFTER for role in roles]
        return after if table.options.mitigation == "after" and row.cells.keys() & after else list(roles)

    (chance,) = staged("probability")
    if chance not in row.cells:
        raise row.fault(f"its {row.layout.roles[chance][0].header} is missing; write one such as 0.3 or 30%")
    found = {"probability": number(chance, partial(share, chance))}
    for effect in EFFECTS:
        roles = staged(effect, *(f"{effect} {point}" for point in POINTS))
        single, low, likely, high, sd = (
            number(
                role,
                values.span if effect == "delay" else partial(money if effect == "cost" else share, role),
            )
            for role in roles
        )
        points = [low, single if likely is None else likely, high]
        headers = [row.layout.roles[r][0].header if r in row.layout.roles else None for r in roles]
        own = usual_shape([headers[1], headers[2] or headers[0], headers[3]], table.options.shape)
        if "shape" in row.cells and own != "percentiles" and (low, high, sd) != (None, None, None):
            own = row.read("shape", shape_named)
        try:
            if _is_opportunity(row):
                table.notices.add("Opportunities save their delay and their cost", row.cells["risk"])
                points = _as_gain(effect, points)
            found[effect] = estimate_of(points[0], points[1], points[2], sd, own)
        except CellError as error:
            raise row.fault(f"its {effect} {error}") from None
    if not any(found[effect] is not None for effect in EFFECTS):
        table.notices.add("Risks with no factor, delay or cost change nothing", row.cells["risk"])
    return {key: value for key, value in found.items() if value is not None}


def _as_gain(effect: str, points: list[Any]) -> list[Any]:
    """The least, likely and greatest effect of an opportunity, given with or without a sign."""
    given = [point for point in points if point is not None]
    if any(isinstance(point, str) for point in given):
        return [point and f"-({point})" for point in points[::-1]] if effect != "factor" else points
    if effect == "factor":
        if given and min(given) >= 1 and max(given) > 1:
            raise CellError("lengthens the work, but it is an opportunity; write one such as 0.8 or -20%")
        return points
    if given and min(given) >= 0:
        points = [point and -point for point in points]
    low, _, high = points
    return points[::-1] if low is not None and high is not None and low > high else points
