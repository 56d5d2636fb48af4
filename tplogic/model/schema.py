"""The JSON Schema of a model file, for editors. What it cannot say, such as cycles, `Model` checks."""

from typing import Any

from tplogic.model import limits
from tplogic.model.build import FORMAT
from tplogic.model.shapes import SHAPES

Schema = dict[str, Any]


def _ref(name: str, description: str | None = None) -> Schema:
    return {"$ref": f"#/$defs/{name}"} | ({"description": description} if description else {})


def _object(properties: dict[str, Schema], *required: str) -> Schema:
    return {
        "type": "object",
        "properties": properties,
        "required": [*required],
        "additionalProperties": False,
    }


def _map(values: Schema, description: str) -> Schema:
    return {"type": "object", "additionalProperties": values, "description": description}


def _some(item: Schema, description: str) -> Schema:
    return {"anyOf": [item, {"type": "array", "items": item}], "description": description}


def json_schema() -> Schema:
    """The schema, as plain data."""
    name, text = _ref("name"), {"type": "string"}
    shifts = _some(text, "Working periods, such as 08:00-12:00.")
    nothing = {"type": "array", "maxItems": 0}
    ways = {"type": "array", "items": {"anyOf": [_ref("gate"), nothing]}, "minItems": 1}
    gates = {"anyOf": [name, {"type": "array", "items": _ref("gate"), "minItems": 1}, _ref("junction")]}
    estimate = {
        "anyOf": [
            _object({key: _ref("amount") for key in keys} | {"shape": {"enum": [shape]}}, *keys)
            for shape, keys in SHAPES.items()
        ]
    }
    outcome = _object(
        {"duration": _ref("duration"), "probability": _ref("chance"), "cost": _ref("amount")}, "duration"
    )
    period = {
        "from": _ref("number"),
        "duration": _ref("duration"),
        "cost": _ref("amount"),
        "step": _ref("amount"),
    }
    period["outcomes"] = {"type": "array", "items": outcome, "minItems": 1}
    task = _object(
        {
            "label": _ref("name", "What people call the task."),
            "after": {
                "anyOf": [_ref("gate"), {"type": ["array", "null"], "maxItems": 0}],
                "description": "A task, a list (all of them), {all: [...]} or {any: [...]}, nested freely.",
            },
            "delays": _map(_ref("number"), "The wait after each predecessor; a negative one is a lead."),
            "duration": _ref("duration", "A number, or a three-point estimate. Without one, a milestone."),
            "outcomes": {
                "type": "array",
                "items": outcome,
                "minItems": 1,
                "maxItems": limits.OUTCOMES,
                "description": "How the task can turn out. The probabilities sum to 1.",
            },
            "cost": _ref("amount", "Added to the cost of each outcome."),
            "cost_rate": _ref("amount", "Cost for each unit of duration."),
            "reliability": _ref("chance", "The chance that the task works at all."),
            "earliest": _ref("number", "The earliest start: a time or a date."),
            "latest": _ref("number", "The latest end: a time or a date."),
            "tags": _some(name, "Words for rules to use."),
            "requires": _some(name, "A plan that holds this task must hold these too."),
            "uses": _map(_ref("amount"), "How much of each resource the task takes."),
            "helper": {"type": "boolean", "description": "A milestone that only expresses a link."},
            "step": _ref("amount")
            | {"description": "The step of this task's grid, where it has an estimate."},
            "periods": {
                "type": "array",
                "items": _object(period, "from"),
                "description": "Other outcomes or another cost, for a start from some time on.",
            },
            "windows": {
                "type": "array",
                "items": {"type": "array", "items": _ref("number"), "minItems": 2, "maxItems": 2},
                "minItems": 1,
                "description": "Each [opens, closes], in place of earliest and latest.",
            },
        }
    ) | {"type": ["object", "null"]}
    effect = {
        "probability": _ref("chance"),
        "factor": _ref("duration", "Multiplies each task's duration."),
        "delay": {"anyOf": [_ref("number"), {"type": "object"}], "description": "Added to each duration."},
        "cost": {
            "anyOf": [_ref("number"), {"type": "object"}],
            "description": "Paid once, by a plan that holds any of the tasks. A negative one is a saving.",
        },
    }
    risk = {
        "tasks": _some(name, 'The tasks that it strikes, or "*" for all.'),
        "tags": _some(name, "It strikes the tasks with these tags too."),
        "outcomes": {"type": "array", "items": _object(effect), "minItems": 1},
    }
    calendar = {
        "working_days": _some(text, "By default mon, tue, wed, thu and fri."),
        "holidays": _some(text, "Dates without work."),
        "hours": shifts,
        "special_hours": _map(shifts, "Other hours for a weekday or a date."),
        "hours_per_day": _ref("amount", "The hours in one unit of time."),
    }
    model: dict[str, Schema] = {
        "$schema": text,
        "format": {"const": FORMAT},
        "name": name,
        "units": _object({"time": name, "cost": name}) | {"description": "Words for tables and axes."},
        "start": _ref("number", "When work may begin: a time (default 0) or a date."),
        "deadline": _ref("number", "The time or date by which every task must end."),
        "calendar": _object(calendar) | {"description": "Working time, where start is a date."},
        "goals": _some(name, "The tasks that a plan must hold. By default, all final tasks."),
        "optional": _map(_ref("amount"), "Goals that a plan may leave out, each with what that costs."),
        "parameters": _map(_ref("number"), "Named numbers, usable in arithmetic anywhere below."),
        "exclusive": {
            "type": "array",
            "items": {"type": "array", "items": name},
            "description": "Groups of which a plan holds at most one task each.",
        },
        "resources": _map(
            {"anyOf": [_ref("amount"), _object({"total": _ref("amount")}, "total")]},
            "Capacities that tasks hold, and stocks that they use up.",
        ),
        "resolution": _ref("amount", "The grid for three-point estimates and spread durations."),
        "spread": {
            "type": ["string", "object"],
            "description": "Factors for fixed durations, as for --spread; `never` refuses that option.",
        },
        "correlation": _ref("chance", "How far the tasks' own outcomes are tied together."),
        "risks": _map(_object(risk | effect), "Events whose one draw acts on several tasks."),
        "given": _map(_ref("amount"), "Tasks that have run, and how long each took."),
        "tasks": _map(task, "The tasks, by name.") | {"minProperties": 1},
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "tplogic model",
        **_object(model, "tasks"),
        "$defs": {
            # Editors take `no` and `010` for other types; tplogic reads them as text.
            "name": {"type": ["string", "number", "boolean"]},
            "number": {"type": ["number", "string"]},
            "amount": {"type": ["number", "string"], "minimum": 0},
            "chance": {"type": ["number", "string"], "minimum": 0, "maximum": 1},
            "duration": {"anyOf": [_ref("amount"), estimate]},
            "gate": gates,
            "junction": _object({"all": _ref("gate"), "any": {"anyOf": [_ref("gate"), ways]}})
            | {"minProperties": 1, "maxProperties": 1},
        },
    }
