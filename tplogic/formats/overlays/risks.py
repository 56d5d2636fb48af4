"""A risk register: a row for each risk."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from tplogic.errors import InputError
from tplogic.formats.overlays.side_table import Directory, Kind, Row, SideTable, split_names
from tplogic.formats.tables.estimates import estimate_of, shape_named, usual_shape
from tplogic.formats.tables.headers import CURRENCIES, Column, column_of
from tplogic.formats.tables.languages import header_words, word_orders, words_for
from tplogic.formats.tables.units import UNITS
from tplogic.formats.tables.values import CellError, Values, shows_percent
from tplogic.model import Model, Number
from tplogic.model.numbers import written
from tplogic.model.risks import EVERY_TASK, read_risk
from tplogic.model.scope import Scope
from tplogic.model.spec import Fault, Spec, quoted

# For each role, its headers from the most usual down.
_ROLES = {
    "risk": (
        "(risk|event|threat|driver)(name|title|event)?",
        "name|title",
        "(risk)?description",
        "(risk)?(id|no|nr|number|code|#|ref)",
    ),
    "probability": ("(risk)?(probability|prob|likelihood|chance)((of)?occurr?ence)?", "p|odds|occurr?ence"),
    "tasks": (
        "(affected|impacted|impact)?(tasks?|activity|activities|jobs?)(ids?|names?|affected|impacted)?"
        "|affects|affected|appliesto",
    ),
    "tags": ("tags?",),
    "shape": ("(impact)?distribution(type)?|shape",),
}
_EFFECTS = {
    "factor": "(duration|time|schedule)?(factor|multiplier)",
    "delay": "(schedule)?delay|delay(time|duration)"
    "|(schedule|time|duration)impact|impact(time|duration)|extra(time|days|duration)",
    "cost": "(extra|added|risk)?costs?(impact)?|impactcost",
}
_POINTS = {
    "min": "min|minimum|low|optimistic|best(case)?|p10",
    "likely": "(most)?(likely|probable)|mode|ml|p50|median|mean|average",
    "max": "max|maximum|high|pessimistic|worst(case)?|p90",
    "sd": "sd|(std?|standard)dev(iation)?|sigma",
}
_MEASURES = {*UNITS, *CURRENCIES, "%", "in", "working"}
_EVERY = {EVERY_TASK, "all", "all tasks", *words_for("all")}
_BEARING = re.compile("impact|delay|factor|cost|duration|min|max|likely")


def _roles(headers: Sequence[str]) -> dict[str, list[Column]]:
    found: dict[str, tuple[int, Column]] = {}
    for place, header in enumerate(headers):
        keys = (
            "".join(word for word in words if word in ("min", "t") or word not in _MEASURES)
            for words in word_orders(header[:80])
        )
        for role, rank in next(filter(None, map(_meanings, keys)), []):
            if rank < found.get(role, (9,))[0]:
                found[role] = rank, column_of(place, header, "optimistic")
            elif rank == found[role][0] and role != "risk":
                found[f"second {role}"] = rank, column_of(place, header, "optimistic")
    return {role: [column] for role, (_, column) in found.items()}


def _meanings(key: str) -> list[tuple[str, int]]:
    found = [
        (role, rank) for role, own in _ROLES.items() for rank, p in enumerate(own) if re.fullmatch(p, key)
    ]
    for effect, pattern in _EFFECTS.items():
        found += [(effect, 0)] * bool(re.fullmatch(pattern, key))
        for point, words in _POINTS.items():
            found += [(f"{effect} {point}", 0)] * bool(
                re.fullmatch(f"({pattern})({words})|({words})({pattern})", key)
            )
    return found


REGISTER = Kind(
    "--risks",
    _roles,
    (
        ("risk",),
        ("probability",),
        (*_EFFECTS, *(f"{effect} {point}" for point in ("max", "sd") for effect in _EFFECTS)),
    ),
    ("tasks", "tags"),
)


def with_risks(spec: Spec, model: Model, table: SideTable, shape: str | None) -> Spec:
    """`spec`, of which `model` is made, with the risks of the table."""
    roles, directory = table.layout.roles, table.directory
    for role in (role.removeprefix("second ") for role in roles if role.startswith("second ")):
        both = " and ".join(quoted(roles[each][0].header) for each in (role, f"second {role}"))
        raise InputError(f"the columns {both} could each give the {role}; rename one")
    if missed := [
        c.header for c in table.layout.ignored() if _BEARING.search("".join(header_words(c.header)))
    ]:
        table.notices.add("These columns may bear on the risks, but are not read", *missed)
    numeric = roles.keys() - {"risk", "tasks", "tags", "shape"}
    values = table.values(row.cells[role] for row in table.rows for role in numeric & row.cells.keys())
    risks, scope = dict(spec.get("risks") or {}), Scope(model.parameters, None)
    for row in table.rows:
        if len(row.cells) == 1 and " " in row.cells.get("risk", " ") and row is table.rows[-1]:
            table.notices.add("Rows that hold a note or a total are left out", f"line {row.line}")
            continue
        if not (name := " ".join(row.cells.get("risk", "").split())):
            raise row.fault(f"this row has no {roles['risk'][0].header}; give it one, or remove it")
        row = row._replace(subject=f'risk "{name}"')
        if "probability" not in row.cells:
            raise row.fault(f"its {roles['probability'][0].header} is missing; write one such as 0.3 or 30%")
        if name in risks:
            raise row.fault("another risk has this name; give each its own")
        risks[name] = _struck(row, directory) | _numbers(row, values, model, table, shape)
        try:
            read_risk(name, risks[name], model.tasks, scope)
        except Fault as fault:
            raise fault.kind(fault.message, line=row.line) from None
    return spec | {"risks": risks}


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


def _numbers(row: Row, values: Values, model: Model, table: SideTable, shape: str | None) -> Spec:
    def number(role: str, reader: Callable[[str, str | None], Number]) -> Any:
        unit = row.layout.roles[role][0].unit if role in row.cells else None
        return row.read(role, lambda text: text if text in model.parameters else reader(text, unit))

    def share(role: str, text: str, unit: str | None) -> Number:
        cells = (
            r.cells[role] for r in table.rows if role in r.cells and r.cells[role] not in model.parameters
        )
        most = 1 if role == "probability" else 10
        try:
            is_percent = unit == "%" and any(not shows_percent(c) and values.plain(c) > most for c in cells)
        except CellError:
            is_percent = False
        if role != "probability" and re.fullmatch(r"[-+−].*%", text):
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

    found = {"probability": number("probability", partial(share, "probability"))}
    for effect in _EFFECTS:
        readers = {"delay": values.span, "cost": lambda text, _: values.money(text)}
        roles = [effect, *(f"{effect} {point}" for point in _POINTS)]
        single, low, likely, high, sd = (number(r, readers.get(effect, partial(share, r))) for r in roles)
        headers = [row.layout.roles[r][0].header if r in row.layout.roles else None for r in roles]
        own = usual_shape([headers[1], headers[2] or headers[0], headers[3]], shape)
        if "shape" in row.cells and own != "percentiles" and (low, high, sd) != (None, None, None):
            own = row.read("shape", shape_named)
        try:
            found[effect] = estimate_of(low, single if likely is None else likely, high, sd, own)
        except CellError as error:
            raise row.fault(f"its {effect} {error}") from None
    if not any(found[effect] is not None for effect in _EFFECTS):
        table.notices.add("Risks with no factor, delay or cost change nothing", row.cells["risk"])
    return {key: value for key, value in found.items() if value is not None}
