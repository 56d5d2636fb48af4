"""Slips in users' restrictions: names that are no task, amounts that make no sense, and circles."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

from tplogic.errors import Error, InputError, suggestion
from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.engine.workspace import Output
from tplogic.logic.programs.program import Program
from tplogic.logic.syntax.writer import writeq
from tplogic.logic.terms import CONS, NUMBERS, Term, copy, variant
from tplogic.logic.values import show
from tplogic.planning.space.knowledge import Knowledge, unquoted_task
from tplogic.planning.space.shipped import playing, shipped_rules

_RESTRICTIONS = {
    "banned": (0,),
    "conflict": (0, 1),
    "required_task": (0,),
    "task_requires": (0, 1),
    "task_amount": (1,),
}
_TASK_PLACES = {
    **_RESTRICTIONS,
    **dict.fromkeys(
        ("due", "release", "earliest", "latest", "tag", "outcome", "reliability", "way", "after"), (0,)
    ),
    "delay": (0, 1),
}
"""Which arguments of each relation are tasks."""
_TRIAL_INFERENCES = 100_000
_TRIAL_ANSWERS = 20_000


def check_restrictions(knowledge: Knowledge, rules: Mapping[str, Definition], tasks: dict[str, None]) -> None:
    """`rules` holds what users have changed, by name."""
    for name, places in _TASK_PLACES.items():
        for clause in knowledge.rule(name).clauses() if name in rules else ():
            if isinstance(clause, Clause) and clause.file:
                for head in list(_heads(knowledge, name, clause)):
                    for place in places:
                        _check_name(knowledge, (name, place), head[place], clause, tasks)
    if rules.keys() & {"task_amount", "amount_limit"}:
        _check_amounts(knowledge, rules.get("task_amount"), tasks)
    if "rejected_plan" in rules:
        _check_rejection(knowledge)


def _heads(knowledge: Knowledge, name: str, clause: Clause) -> Iterator[tuple[Term, ...]]:
    """Its head, and for a restriction any answers that it can give with nothing known."""
    yield clause.head
    if clause.body != "true" and name in ("required_task", "task_requires", "task_amount"):
        _, head, body = copy(("", ("", *clause.head), clause.body), {})
        setup = knowledge.program.setup._replace(output=Output(len))
        program = Program(knowledge.program.definitions.values(), _TRIAL_INFERENCES, setup=setup)
        with suppress(Error):
            for _ in islice(program.solve(body, program.workspace), _TRIAL_ANSWERS):
                yield copy(head, {})[1:]


def _check_name(
    knowledge: Knowledge, place: tuple[str, int], value: Term, clause: Clause, tasks: dict[str, None]
) -> None:
    if type(value) is list or (type(value) is str and value in tasks):
        return
    if type(value) is tuple and _may_be_task(knowledge, value):
        return
    if type(value) in NUMBERS and place[0] in _RESTRICTIONS:
        raise InputError(f"{unquoted_task(value)}.", clause.file, clause.line)
    if type(value) is str:
        message = f'{place[0]} names "{value}", which is not a task.{suggestion(value, tasks)}'
    else:
        remedy = (
            unquoted_task(value).capitalize()
            if type(value) in NUMBERS
            else "Give each task a clause of its own"
            if value[0] == CONS or not knowledge.names
            else "No task is a term of that form"
        )
        message = f"{place[0]} names {writeq(value, limit=60)}, which is not a task. {remedy}."
    # No plan could hold what is required, so that is no harmless slip.
    if place in (("required_task", 0), ("task_requires", 1)):
        raise InputError(message, clause.file, clause.line)
    if message not in knowledge.book.notices:
        knowledge.book.notices.append(message)


def _may_be_task(knowledge: Knowledge, pattern: Term) -> bool:
    """Other goals would find other tasks, so only a pattern that no task resembles is surely a slip."""
    terms = knowledge.model.terms.values() if knowledge.model else ()
    return any(term[0] == pattern[0] and len(term) == len(pattern) for term in terms)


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
