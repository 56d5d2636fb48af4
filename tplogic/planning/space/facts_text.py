"""A model as a Prolog program of plain facts, which reads back as the same model."""

from typing import Any

from tplogic.logic.programs.names import Names
from tplogic.logic.syntax.writer import writeq
from tplogic.logic.terms import Term, make_list
from tplogic.model import Model
from tplogic.model.estimates import NEVER
from tplogic.model.numbers import literal
from tplogic.planning.space.facts import model_facts
from tplogic.planning.space.shipped import released_rules, shipped_arities, shipped_rules


def as_prolog(model: Model) -> str:
    """Parameters and spreads are put in, so that any Prolog reads the numbers as they are."""
    spec, names = model.to_dict(), Names(model.terms)
    relations = {f"{name}/{shipped_arities()[name]}": rows() for name, rows in model_facts(model).items()}
    if model.calendar:
        relations["start/1"] = [(str(spec["start"]),)]
    relations["task_helper/1"] = [(task.name,) for task in model.tasks.values() if task.helper]
    # The helpers of optional goals are made again when the program is read.
    helpers = {helper for goal in model.optional.values() for helper in goal[1:]}
    relations = {
        name: [row for row in rows if type(row[0]) is not str or row[0] not in helpers]
        for name, rows in relations.items()
    }
    kept = [key for key in ("name", "units", "calendar") if spec.get(key)] + ["spread"] * (
        spec.get("spread") == NEVER
    )
    relations["model_setting/2"] = [(key, _term(spec[key], is_text=key != "calendar")) for key in kept]
    lines = [":- encoding(utf8)."]
    for relation, rows in relations.items():
        if rows or relation in released_rules()[1]:
            name = relation.partition("/")[0]
            lines += [
                "",
                f":- dynamic {relation}.",
                *(writeq(names.as_terms((name, *row))) + "." for row in rows),
            ]
    return "\n".join(lines) + "\n"


def _term(value: Any, is_text: bool) -> Term:
    if isinstance(value, dict):
        return make_list(
            [("=", key, _term(item, is_text)) for key, item in value.items() if item is not None]
        )
    if isinstance(value, list):
        return make_list([_term(item, is_text) for item in value])
    return str(value) if is_text or (number := literal(value)) is None else number


def rules_left_out(model: Model) -> list[str]:
    """The restrictions and overrides of a model's program, which are no part of the model's own data."""
    origin: Any = model.origin
    definitions = origin.consulted.loaded[0].definitions if origin else {}
    return [
        str(rule)
        for key, rule in definitions.items()
        if key in shipped_rules() and key not in origin.absorbed and rule.clauses()
    ]
