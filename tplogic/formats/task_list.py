"""Tasks that a JSON or YAML file gives as a list of records, as most other programs write them."""

import json
from dataclasses import replace
from typing import Any

from tplogic.errors import Error, InputError
from tplogic.formats.notices import some
from tplogic.formats.options import Options
from tplogic.formats.tables.sheets import gather, tidy
from tplogic.formats.tables.table import read_table
from tplogic.model.build import MODEL_KEYS, TASK_KEYS
from tplogic.model.model import Source
from tplogic.model.spec import Path, Spec, quoted


def read_list(kind: str, source: Source, options: Options) -> tuple[str, Source]:
    """The kind of file that it counts as: a model file if it has a model's own keys, and else a table."""
    whole: Any = source.spec
    head, at = ({"tasks": whole}, ()) if isinstance(whole, list) else (whole, ("tasks",))
    records = head["tasks"]
    if not records or not all(isinstance(record, dict) for record in records):
        return kind, source  # The model says what is wrong with it.
    keys = {key for record in records for key in record}
    if keys <= {"id", "name", *TASK_KEYS} and keys - {"id", "name", "duration", "cost"}:
        return kind, _as_mapping(source, head, at)

    def line(row: int | None) -> int | None:
        return source.line((*at, max(0, row - 2))) if row else None

    rows = list(map(_cells, records))
    headers = list(dict.fromkeys(header for row in rows for header in row))
    sheet = gather(enumerate([headers, *([row.get(header, "") for header in headers] for row in rows)], 1))
    try:
        table = read_table(sheet, replace(options, decimal=options.decimal or "point"))
    except Error as error:
        raise type(error)(error.message, line=line(error.line)) from None
    unread = some(key for key in head if key not in MODEL_KEYS)
    return "table", table._replace(
        spec=table.spec | {key: head[key] for key in MODEL_KEYS if key in head and key != "tasks"},
        notices=(*table.notices, *[f"These keys are not read: {unread}."] * bool(unread)),
        line=lambda path: line(table.line(path)) or source.line(path),
    )


def _as_mapping(source: Source, head: Spec, at: Path) -> Source:
    tasks: Spec = {}
    for place, record in enumerate(head["tasks"]):
        name = record.get("id", record.get("name"))
        if not isinstance(name, str) or name in tasks:
            message = f"task {place + 1} of the list is called {quoted(name)}; give each an id of its own"
            raise InputError(message, line=source.line((*at, place)))
        label = {"label": record["name"]} if record.keys() >= {"id", "name"} else {}
        tasks[name] = label | {key: value for key, value in record.items() if key in TASK_KEYS}

    def line(path: Path) -> int | None:
        is_task = path[:1] == ("tasks",) and path[1:] and path[1] in tasks
        return source.line((*at, list(tasks).index(str(path[1])), *path[2:]) if is_task else path)

    return source._replace(spec=head | {"tasks": tasks}, line=line)


def _cells(record: Spec) -> dict[str, str]:
    """A mapping, such as the points of an estimate, gives a column for each of its keys."""
    cells = {}
    for key, value in record.items():
        for part, item in value.items() if isinstance(value, dict) else [("", value)]:
            cells[f"{key} {part}".strip()] = _cell(item)
    return cells


def _cell(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_cell, value))
    return tidy(value) if isinstance(value, str) else "" if value is None else json.dumps(value)
