"""The restriction that a plan breaks, in words, with the rule that states it."""

from collections.abc import Iterator
from typing import Any

from tplogic.logic.values import Compound, show
from tplogic.planning.figures import amount
from tplogic.planning.plan import Plan
from tplogic.planning.space.facts import model_facts
from tplogic.planning.space.knowledge import Knowledge


def broken_restrictions(knowledge: Knowledge, plan: Plan) -> Iterator[Compound]:
    return (broken for (broken,) in knowledge.ask("broken_restriction", plan, ...))


def restriction_text(knowledge: Knowledge, broken: Compound) -> str:
    """`broken` is as `broken_restriction/2` gives it."""
    if broken.name == "oversized_task":
        task, resource = broken.args
        (units,), *_ = knowledge.ask("task_holds", resource, task, ...)
        there_is = min(most for (most,) in knowledge.ask("resource_capacity", resource, ...))
        needs = f'"{knowledge.legend.name(task)}" needs {amount(units)} of "{resource}"'
        return f"{needs}, whose capacity is {amount(there_is)}; --capacity sets another."
    names = [f'"{knowledge.legend.name(task)}"' for task in broken.args if isinstance(task, str)]
    source = _source(knowledge, broken)
    if broken.name == "conflict":
        if source := source or _source(knowledge, Compound("conflict", *broken.args[::-1])):
            return f"{' and '.join(names)} are in conflict {source}."
        whose = "by your exclusive/1" if "exclusive" in knowledge.changed else "of the model"
        return f"{' and '.join(names)} are in the same exclusive group {whose}."
    if broken.name == "amount_limit":
        return f"{measure_text(broken.args[0])} is limited to {amount(broken.args[1])} {source}."
    if broken.name == "rejected_plan":
        return f"Plans are rejected {source}."
    if broken.name == "task_requires":
        return f"{names[0]} requires {names[1]} {source}."
    return f"{names[0]} is {'banned' if broken.name == 'banned' else 'required'} {source}."


def measure_text(measure: Any) -> str:
    return "The expected cost" if measure == "expected_cost" else f"The total of {show(measure)}"


def changed_rules(knowledge: Knowledge) -> list[str]:
    """A sentence for each shipped rule that a user has overridden or extended."""
    return [
        f"The rule {rule} at {rule.file}:{rule.line} bears on which plans there are."
        for (name, _), rule in knowledge.book.changed.items()
        if not knowledge.rule(name).open
    ]


def _source(knowledge: Knowledge, goal: Compound) -> str:
    """Empty if the goal does not hold."""
    facts = model_facts(knowledge.model) if knowledge.model else {}
    if goal.name in facts and goal.args in facts[goal.name]():
        return "in the model"
    if goal.args == ("expected_cost", knowledge.max_cost):
        return "by --max-cost"
    for answer in knowledge.query("call(Goal)", True, knowledge.program.workspace, Goal=goal):
        (proof,) = answer.proof
        while proof.because and proof.because[0].goal.startswith("'$original") and proof.source is None:
            proof = proof.because[0]
        because = ", ".join(step.goal for step in proof.because)
        return f"by {goal.name}/{len(goal.args)} at {proof.source}{because and ', since ' + because}"
    return ""
