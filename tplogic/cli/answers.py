"""Answers and relations as text, for both the commands and the prompt."""

import textwrap
from pathlib import Path
from typing import NamedTuple

from unification import isvar

from tplogic.cli.output import say, table
from tplogic.errors import InputError, suggestion
from tplogic.logic.builtins.listing import clause_texts
from tplogic.logic.engine.clauses import Definition
from tplogic.logic.programs.query import Answer
from tplogic.logic.syntax.operators import Operators
from tplogic.logic.syntax.writer import Style, atom_text, writeq
from tplogic.logic.values import show
from tplogic.planning.space.knowledge import Knowledge
from tplogic.planning.space.shipped import SHIPPED, shipped_rules

_TOPICS = "tasks precedence time plans numbers restrictions intervals risks resources policies"


def answer_text(answer: Answer, operators: Operators) -> str:
    bindings = [
        f"{name} = {show(value, operators)}"
        for name, value in answer.items()
        if not isvar(value) or str(value) != name
    ]
    text = ", ".join([*bindings, *map(show, answer.constraints)]) or "true"
    return "\n".join([text, *("  " + str(proof).replace("\n", "\n  ") for proof in answer.proof)])


def failure_text(reasons: list[str]) -> str:
    return "\n".join(["false", *(textwrap.indent(reason, "  ") for reason in reasons if reason)])


class Listed(NamedTuple):
    relation: str
    source: str
    meaning: str
    topic: str
    """Empty for one that is not meant to be built on."""


def listed_relations(knowledge: Knowledge) -> list[Listed]:
    rows = []
    for key, rule in _relations(knowledge).items():
        file = Path(rule.file or "")
        is_fact = not rule.file or file == SHIPPED / "facts.py"
        source = f"{'rules/' + file.name if file.parent == SHIPPED else file}:{rule.line}"
        shipped = shipped_rules().get(key) if knowledge.book.place(key) == key else None
        topic = "yours" if shipped is None or key in knowledge.book.changed else shipped.role.topic
        rows.append(
            Listed(
                str(rule), "supplied" if is_fact else source, rule.meaning or (shipped or rule).meaning, topic
            )
        )
    return sorted(rows, key=lambda row: row.source != "supplied")


def say_relations(rows: list[Listed], with_all: bool = False) -> None:
    for topic in (*_TOPICS.split(), "yours", *[""] * with_all):
        if own := [["  " + row.relation, row.source, row.meaning] for row in rows if row.topic == topic]:
            say(f"{topic.title() or 'Parts of the derivation'}:")
            table(own, "<<<")
            say("")
    if not with_all:
        say("`tplogic rules --all` adds the parts of the derivation.")


def relation_text(knowledge: Knowledge, name: str) -> str:
    """The relations of that name or `name/arity`, as a rule file that would replace them."""
    known = _relations(knowledge)
    found = [rule for rule in known.values() if name in (rule.name, str(rule))]
    if not found:
        nearest = suggestion(name, (str(rule) if "/" in name else rule.name for rule in known.values()))
        raise InputError(f"There is no rule {name}.{nearest or ' `tplogic rules --all` lists them.'}")
    return "\n\n".join(_as_file(knowledge, rule) for rule in found)


def _as_file(knowledge: Knowledge, rule: Definition) -> str:
    indicator = f"{atom_text(rule.name)}/{rule.arity}"
    is_shipped = rule.key in shipped_rules() and knowledge.book.place(rule.key) == rule.key
    is_supplied = knowledge.model is None and rule.file == str(SHIPPED / "facts.py")
    clauses = list(
        clause_texts(rule, knowledge.book.definitions, Style(knowledge.program.setup.operators, airy=True))
    )
    directives = {
        "override": is_shipped and not rule.open and not rule.function,
        "table": rule.tabled and not rule.modes,
        "stored": rule.stored,
        "dynamic": rule.dynamic or (not clauses and not is_supplied),
    }
    return "\n".join(
        [
            *textwrap.wrap(rule.meaning, 108, initial_indent="% ", subsequent_indent="% "),
            *(["% A model supplies it: give one before the name."] if is_supplied else []),
            *(f":- {directive}({indicator})." for directive, is_needed in directives.items() if is_needed),
            *(
                [f":- table {writeq((rule.name, *(mode or [None] for mode in rule.modes)))}."]
                if rule.modes
                else []
            ),
            *clauses,
        ]
    )


def _relations(knowledge: Knowledge) -> dict[tuple[str, int], Definition]:
    return {
        key: rule for key, rule in (shipped_rules() | knowledge.book.definitions).items() if key[0][:1] != "$"
    }
