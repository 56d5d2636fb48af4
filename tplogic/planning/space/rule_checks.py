"""Holding users' rules to what the planner needs of them, so that a slip is told at its own place."""

from collections.abc import Iterator
from typing import Any

from tplogic.errors import InputError, suggestion
from tplogic.logic.engine.clauses import Clause
from tplogic.logic.engine.procedures import Definition
from tplogic.logic.terms import NUMBERS
from tplogic.logic.values import show
from tplogic.planning.space.knowledge import Knowledge, shipped_rules, unquoted_task

_COMPUTED = ("probability", "expected_cost", "expected_time", "utility", "score")
_GIVES = {
    "task": ("name",),
    "goal": ("task",),
    "given": ("task",),
    "start": ("number",),
    "deadline": ("number",),
    "exclusive": ("tasks",),
    "way": (None, "tasks"),
    "delay": ("anything", None, "number"),
    "outcome": (None, "number", "number", "number"),
    **dict.fromkeys(("earliest", "latest", "release", "due", "reliability"), (None, "number")),
}
"""What each argument must be. None marks the one that is called with each task in turn."""


def check_rules(knowledge: Knowledge) -> None:
    """Doubts that do not stop the planner are added to the notices."""
    rules = {
        d.name: d
        for key in shipped_rules()
        if (d := knowledge.book.definitions[key]).name in knowledge.changed
    }
    for name in rules.keys() & _COMPUTED:
        rule = rules[name]
        message = (
            f"{rule} is computed, and cannot be replaced. Replace outcome/4 or due/2, or use another name."
        )
        raise InputError(message, rule.file, rule.line)
    tasks = {task: None for (task,) in knowledge.ask("task", ...) if isinstance(task, str)} if rules else {}
    for name, kinds in _GIVES.items():
        if name in rules:
            for value, kind in _values(knowledge, name, kinds, tasks):
                _check(rules[name], value, kind, tasks)
    for name in ("banned", "conflict"):
        for clause in (c for c in rules[name].clauses() if isinstance(c, Clause)) if name in rules else ():
            for value in clause.head:
                if type(value) in NUMBERS:
                    raise InputError(f"{unquoted_task(value)}.", clause.file, clause.line)
                if type(value) is str and value not in tasks:
                    knowledge.book.notices.append(
                        f'{name} names "{value}", which is not a task.{suggestion(value, tasks)}'
                    )


def _values(
    knowledge: Knowledge, name: str, kinds: tuple[str | None, ...], tasks: dict[str, None]
) -> Iterator[tuple[Any, str]]:
    for task in tasks if None in kinds else [None]:
        for answer in knowledge.ask(name, *(task if kind is None else ... for kind in kinds)):
            yield from zip(answer, filter(None, kinds))


def _check(rule: Definition, value: Any, kind: str, tasks: dict[str, None]) -> None:
    problem = None
    if kind == "anything":
        return
    if kind == "tasks" and isinstance(value, list | tuple):
        for item in value:
            _check(rule, item, "task", tasks)
    elif kind == "tasks":
        problem = "a list of tasks is needed."
    elif kind == "number":
        is_bound = value == float("inf") and rule.name == "due"
        problem = (
            None if type(value) in NUMBERS[:2] or is_bound else "a number is needed. Work it out with `is`."
        )
    elif type(value) in NUMBERS:
        problem = f"{unquoted_task(value)}."
    elif not isinstance(value, str) or value not in tasks:
        problem = f"that is not a task.{suggestion(str(value), tasks)}"
    if problem:
        raise InputError(f"{rule} gives {show(value)}, but {problem}", rule.file, rule.line)
