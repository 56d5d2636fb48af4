"""Slips in users' restrictions: amounts that make no sense, and circles."""

from collections.abc import Mapping
from typing import Any

from tplogic.errors import InputError, suggestion
from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.terms import NUMBERS, Term, variant
from tplogic.logic.values import show
from tplogic.planning.space.knowledge import Knowledge
from tplogic.planning.space.shipped import playing, shipped_rules


def check_restrictions(knowledge: Knowledge, rules: Mapping[str, Definition], tasks: dict[str, None]) -> None:
    """`rules` holds what users have changed, by name."""
    if rules.keys() & {"task_amount", "amount_limit"}:
        _check_amounts(knowledge, rules.get("task_amount"), tasks)
    if "rejected_plan" in rules:
        _check_rejection(knowledge)


def _check_amounts(knowledge: Knowledge, rule: Definition | None, tasks: dict[str, None]) -> None:
    clauses = [c if isinstance(c, Clause) else Clause(c) for c in knowledge.rule("task_amount").clauses()]
    named = {c.head[0]: c for c in reversed(clauses) if type(c.head[0]) is str}
    limited = {show(measure): measure for measure, _ in knowledge.ask("amount_limit", ..., ...)}
    for shown, measure in limited.items():
        place = (
            named[measure] if isinstance(measure, str) and measure in named and named[measure].file else rule
        )
        file, line = (place.file, place.line) if place else (None, None)
        amounts = {task: [n for (n,) in knowledge.ask("task_amount", measure, task, ...)] for task in tasks}
        for task, found in amounts.items():
            gives = f'task_amount/3 gives task "{task}"'
            for amount in (n for n in found if type(n) not in NUMBERS[:2] or n < 0):
                raise InputError(
                    f"{gives} {show(amount)} of {shown}. An amount is a number from 0 up.", file, line
                )
            if len(set(found)) > 1:
                both = " and ".join(map(show, list(dict.fromkeys(found))[:2]))
                raise InputError(
                    f"{gives} both {both} of {shown}. Give it one amount, such as their sum.", file, line
                )
        if not any(amounts.values()):
            knowledge.book.notices.append(
                f"amount_limit names {shown}, of which no task has an "
                f"amount.{suggestion(shown, named.keys() - {shown})}"
            )
    for measure, clause in named.items():
        if clause.file and measure not in limited.values():
            knowledge.book.notices.append(
                f"{clause.file}:{clause.line}: no amount_limit names {show(measure)}, so it does not "
                "affect plans."
            )


def _check_rejection(knowledge: Knowledge) -> None:
    """It is asked of every plan, so to ask for plans in turn would never end."""
    definitions = knowledge.program.definitions
    for clause in knowledge.rule("rejected_plan").clauses():
        if isinstance(clause, Clause) and _asks_for_plans(definitions, clause.body, set()):
            raise InputError(
                "rejected_plan/1 helps to decide which plans are feasible, so it cannot ask which "
                "are feasible, "
                "admissible or safe. Use the plan's numbers, late_in_run/3, or --kind safe.",
                clause.file,
                clause.line,
            )


def _asks_for_plans(definitions: Mapping[Any, Definition], body: Term, seen: set[Any]) -> bool:
    for key in {(str(p[0]), p[1] - 1) for p in variant([body])[0] if type(p) is tuple and len(p) == 2} - seen:
        seen.add(key)
        if key in shipped_rules() and (
            key[0] in playing("closure") - {"plan_steps", "steps_plan"} or key[0].endswith("_by_definition")
        ):
            return True
        clauses = definitions[key].clauses() if key in definitions and not definitions[key].is_shipped else ()
        if any(_asks_for_plans(definitions, c.body, seen) for c in clauses if isinstance(c, Clause)):
            return True
    return False
