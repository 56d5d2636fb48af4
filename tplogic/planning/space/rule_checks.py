"""Holding users' rules to what the planner needs of them, so that a slip is told at its own place."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from tplogic.errors import InputError, suggestion
from tplogic.logic.builtins.listing import clause_texts
from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.programs.call_graph import mentioned, reachable
from tplogic.logic.syntax.writer import Style
from tplogic.logic.terms import NUMBERS, variables
from tplogic.logic.values import show, to_term
from tplogic.model import Model
from tplogic.model.estimates import NEVER
from tplogic.model.gates import stuck_cycle
from tplogic.planning.space.facts import model_facts
from tplogic.planning.space.knowledge import Knowledge, unquoted_task
from tplogic.planning.space.name_checks import check_names
from tplogic.planning.space.restriction_checks import check_restrictions
from tplogic.planning.space.shipped import playing, roles, shipped_rules
from tplogic.planning.space.task_graph import TaskGraph


def check_rules(knowledge: Knowledge) -> None:
    """Doubts that do not stop the planner are added to the notices."""
    rules = {name: rule for (name, _), rule in knowledge.book.changed.items()}
    for name in sorted(knowledge.changes("computed")):
        rule, shipped = rules[name], shipped_rules()[rules[name].key]
        if shipped.open or _as_prolog(knowledge, knowledge.rule(name)) != _as_prolog(knowledge, shipped):
            message = f"{rule} is computed by the planner, so it cannot be replaced or extended."
            raise InputError(f"{message} Change {roles()[name].instead} instead.", rule.file, rule.line)
    tasks = {task: None for (task,) in knowledge.ask("task", ...) if isinstance(task, str)} if rules else {}
    for name in (name for name, role in roles().items() if role.gives and name in rules):
        for value, kind in _values(knowledge, name, roles()[name].gives.split(), tasks):
            _check(rules[name], value, kind, tasks)
    if "task_rank" in rules and len({knowledge.ranks.get(task) for task in tasks} - {None}) < len(tasks):
        rule = rules["task_rank"]
        raise InputError(f"{rule} must give each task a rank of its own.", rule.file, rule.line)
    check_names(knowledge, rules, tasks)
    check_restrictions(knowledge, rules, tasks)
    _check_overrides(knowledge)
    if knowledge.changes("ways") and knowledge.has_cycles:
        _check_cycles(knowledge)
    if "risk_task" in rules and knowledge.model and knowledge.model.to_dict().get("spread") == NEVER:
        message = "This model holds only for fixed durations, so rules cannot add risks to it. Use --risks."
        raise InputError(message, rules["risk_task"].file, rules["risk_task"].line)
    for name in sorted(knowledge.changes("definition")):
        knowledge.book.notices.append(
            f"{rules[name].file}: {rules[name]} belongs to the definition of a plan, which the commands do "
            "not run. To change which plans there are, use a restriction, or override feasible/2, "
            "admissible/2 or safe/2. To change hand-overs, change resource_capacity/2 or task_demand/3."
        )
    if rules and knowledge.model:
        knowledge.book.notices += _hidden_facts(knowledge, knowledge.model)


def _as_prolog(knowledge: Knowledge, rule: Definition) -> list[str]:
    """A rule that was printed and pasted unedited has the same text, whatever its variables are called."""
    clauses = [one._replace(names={}) if isinstance(one, Clause) else one for one in rule.clauses()]
    unnamed = replace(rule, name="rule", clauses=clauses.copy)
    return list(clause_texts(unnamed, knowledge.book.definitions, Style()))


def _check_overrides(knowledge: Knowledge) -> None:
    """An edited rule from before a feature existed would ignore that feature."""
    features: dict[str, tuple[str, Callable[[], bool]]] = {
        "on_cycle": ("cycles", lambda: knowledge.has_cycles),
        "ruled_out_by_runs": ("periods or windows", lambda: knowledge.has_periods),
        "optional_choice": ("optional goals", lambda: bool(knowledge.rule("optional_choice").clauses())),
    }
    for (name, _), rule in knowledge.book.replaced.items():
        for relation in roles()[name].minds.split():
            feature, is_used = features[relation]
            if is_used() and relation not in mentioned(knowledge.rule(name)):
                message = f"This override of {rule} knows nothing of {feature}, and the model has some."
                remedy = f"Call original/1 in it, or begin again from `tplogic rules {rule}`."
                raise InputError(f"{message} {remedy}", rule.file, rule.line)
    for rule in map(knowledge.rule, sorted(knowledge.changes("fit") if knowledge.has_periods else ())):
        message = (
            f"With periods or windows a plan's runs decide if it is on time, so {rule} cannot be changed."
        )
        raise InputError(f"{message} Change period_outcome/5 or time_window/3 instead.", rule.file, rule.line)


def _check_cycles(knowledge: Knowledge) -> None:
    # Where the model has cycles of its own, a rule that shuts the way into one just leaves its tasks out.
    if knowledge.model and not knowledge.model.has_cycles:
        on_cycles = knowledge.cycles.lowest
        able = TaskGraph(knowledge.cycles.graph.steps, knowledge.ranks.keys() - on_cycles).startable()
        awaited = {
            task: [p for way in knowledge.ways[task] for p in way if p in on_cycles and p not in able]
            for task in on_cycles
            if task not in able
        }
        if awaited and all(awaited.values()):
            cycle = " after ".join(reversed(stuck_cycle(awaited)))
            raise InputError(f"By way/2, the tasks form a cycle: {cycle}. Remove one of these links.")


def _hidden_facts(knowledge: Knowledge, model: Model) -> Iterator[str]:
    """A notice for each override that no longer reads something which the model states."""
    facts, tasks = model_facts(model), model.tasks.values()
    is_stated = {
        "reliability": lambda: any(task.reliability != 1 for task in tasks),
        "after": lambda: any(isinstance(task.after, str) or task.after.parts for task in tasks),
    }
    for key, rule in knowledge.book.replaced.items():
        if key[0] in playing("definition"):
            continue
        read_before = reachable(shipped_rules(), shipped_rules()[key]) | {key[0]}
        lost = read_before - reachable(knowledge.program.definitions, knowledge.rule(key[0]))
        stating = {name: role.states for name, role in roles().items() if role.states and name in lost}
        hidden = [what for name, what in stating.items() if is_stated.get(name, facts[name])()]
        if hidden:
            yield (
                f"{rule.file}:{rule.line}: this override of {rule} hides the model's {' and '.join(hidden)}. "
                f"To keep what the model says, call original/1 in it, or use extend in place of override."
            )


def _values(
    knowledge: Knowledge, name: str, kinds: list[str], tasks: dict[str, None]
) -> Iterator[tuple[Any, str]]:
    for task in tasks if "_" in kinds else [None]:
        for answer in knowledge.ask(name, *(task if kind == "_" else ... for kind in kinds)):
            yield from zip(answer, (kind for kind in kinds if kind != "_"))


def _check(rule: Definition, value: Any, kind: str, tasks: dict[str, None]) -> None:
    problem = None
    if kind == "anything":
        return
    if kind == "measure":
        problem = "a measure must be named." if variables(to_term(value)) else None
    elif kind == "resource":
        problem = None if isinstance(value, str) else "a resource is named by an atom."
    elif kind == "units":
        problem = None if type(value) in NUMBERS[:2] and value >= 0 else "a number from 0 up is needed."
    elif kind == "tasks" and isinstance(value, list | tuple):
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
