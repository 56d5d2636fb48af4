"""Answers and relations as text, for both the commands and the prompt."""

import textwrap
from pathlib import Path

from unification import isvar

from tplogic.errors import InputError, suggestion
from tplogic.logic.builtins.listing import clause_texts
from tplogic.logic.engine.clauses import Definition
from tplogic.logic.programs.query import Answer
from tplogic.logic.syntax.operators import Operators
from tplogic.logic.syntax.writer import Style, atom_text, writeq
from tplogic.logic.values import show
from tplogic.planning.space.knowledge import Knowledge
from tplogic.planning.space.shipped import SHIPPED, shipped_rules


def answer_text(answer: Answer, operators: Operators) -> str:
    bindings = [
        f"{name} = {show(value, operators)}"
        for name, value in answer.items()
        if not isvar(value) or str(value) != name
    ]
    text = ", ".join([*bindings, *map(show, answer.constraints)]) or "true"
    return "\n".join([text, *("  " + str(proof).replace("\n", "\n  ") for proof in answer.proof)])


def relation_rows(knowledge: Knowledge) -> list[list[str]]:
    rows = []
    for key, rule in _relations(knowledge).items():
        file = Path(rule.file or "")
        is_fact = not rule.file or file == SHIPPED / "facts.py"
        source = (
            "supplied"
            if is_fact
            else f"{'rules/' + file.name if file.parent == SHIPPED else file}:{rule.line}"
        )
        rows.append([str(rule), source, rule.meaning or shipped_rules().get(key, rule).meaning])
    return sorted(rows, key=lambda row: row[1] != "supplied")


def relation_text(knowledge: Knowledge, name: str) -> str:
    """The relations of that name or `name/arity`, as a rule file that would replace them."""
    known = _relations(knowledge)
    found = [rule for rule in known.values() if name in (rule.name, str(rule))]
    if not found:
        nearest = suggestion(name, (str(rule) if "/" in name else rule.name for rule in known.values()))
        raise InputError(f"There is no rule {name}.{nearest or ' `tplogic rules` lists them.'}")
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
