"""Answers and relations as text, for both the commands and the prompt."""

from pathlib import Path

from unification import isvar

from tplogic.logic.programs.query import Answer
from tplogic.logic.values import show
from tplogic.planning.space.knowledge import SHIPPED, Knowledge, shipped_rules


def answer_text(answer: Answer) -> str:
    bindings = [
        f"{name} = {show(value)}" for name, value in answer.items() if not isvar(value) or str(value) != name
    ]
    text = ", ".join([*bindings, *map(show, answer.constraints)]) or "true"
    return "\n".join([text, *("  " + str(proof).replace("\n", "\n  ") for proof in answer.proof)])


def relation_rows(knowledge: Knowledge) -> list[list[str]]:
    rows = []
    for key, rule in (shipped_rules() | knowledge.book.definitions).items():
        file = Path(rule.file or "")
        is_fact = not rule.file or file == SHIPPED / "facts.py"
        source = (
            "supplied"
            if is_fact
            else f"{'rules/' + file.name if file.parent == SHIPPED else file}:{rule.line}"
        )
        rows.append([str(rule), source, rule.meaning or shipped_rules().get(key, rule).meaning])
    return sorted(rows, key=lambda row: row[1] != "supplied")
