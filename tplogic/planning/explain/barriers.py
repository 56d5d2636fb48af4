"""Why no plan is feasible: the options or the rules that leave none."""

from dataclasses import replace
from itertools import islice

from tplogic.logic.values import Compound, show
from tplogic.planning.plan import Plan
from tplogic.planning.space.knowledge import shipped_rules
from tplogic.planning.space.plan_space import Space

_MOST_BARS = 12


def barriers(space: Space) -> list[str]:
    """Sentences that, together, rule out every plan of a space that has no feasible one."""
    space, knowledge = space.of_kind("feasible"), space.knowledge
    banned: list[tuple[str, ...]] = []
    rivals: list[tuple[str, ...]] = []
    reasons: list[str] = []
    while len(reasons) < _MOST_BARS:
        lenient = replace(space, knowledge=knowledge.supposing(banned=banned, conflict=rivals, exclusive=[]))
        plan = _first(lenient)
        if plan is None:
            need = (
                "Every plan would need that." if len(reasons) == 1 else "Every plan would need one of these."
            )
            return [*reasons, need] if reasons else [*_structure(lenient), *changed_rules(space)]
        bar = next(((task,) for task in plan.tasks for _ in knowledge.ask("banned", task)), None)
        pairs = (tuple(pair) for pair in knowledge.ask("rival_tasks", ..., ...))
        bar = bar or next((pair for pair in pairs if plan.ways.keys() >= set(pair)), None)
        if bar is None:
            return [*reasons, *changed_rules(space)]
        (banned if len(bar) == 1 else rivals).append(bar)
        reasons.append(_barred(space, bar))
    return [*reasons, "More bars like these rule out the other plans."]


def _first(space: Space) -> Plan | None:
    return next(space.plans(), None)


def _barred(space: Space, tasks: tuple[str, ...]) -> str:
    names = " and ".join(f'"{space.knowledge.legend.name(task)}"' for task in tasks)
    relation = "banned" if len(tasks) == 1 else "conflict"
    for order in (tasks, tasks[::-1]):
        for answer in islice(space.knowledge.query(show(Compound(relation, *order)), proof=True), 1):
            (proof,) = answer.proof
            because = ", ".join(step.goal for step in proof.because)
            verb = "is banned" if len(tasks) == 1 else "are in conflict"
            rule = f"{relation}/{len(tasks)} at {proof.source}"
            return f"{names} {verb} by {rule}{because and ', since ' + because}."
    source = "by your exclusive/1" if "exclusive" in space.knowledge.changed else "of the model"
    return f"{names} are in the same exclusive group {source}."


def _structure(space: Space) -> list[str]:
    """Drop each option in turn that is not needed to leave no plan. What remains is the cause."""
    for field in ("using", "without", "choose"):
        for task in list(getattr(space, field)):
            kept = getattr(space, field)
            rest = (
                {t: w for t, w in kept.items() if t != task}
                if field == "choose"
                else tuple(t for t in kept if t != task)
            )
            if not _first(fewer := replace(space, **{field: rest})):  # type: ignore[arg-type]
                space = fewer
    legend = space.knowledge.legend
    goals = legend.names(space.goals, 5)
    demands = [
        *(f'uses "{legend.name(task)}"' for task in space.using),
        *(f"has {legend.choice(task, way)}" for task, way in space.choose.items()),
    ]
    avoided = " or ".join(f'"{legend.name(task)}"' for task in space.without)
    if avoided:
        return [f"Every plan that reaches {' and '.join([goals, *demands])} needs {avoided}."]
    if demands:
        cause = "" if changed_rules(space) else ": a plan holds only what its goals need"
        return [f"No plan that reaches {goals} {' and '.join(demands)}{cause}."]
    stuck = [task for task, ways in space.knowledge.ways.items() if not ways]
    return [f"way/2 gives no way to start {legend.names(stuck, 5)}."] if stuck else []


def changed_rules(space: Space) -> list[str]:
    book = space.knowledge.book
    replaced = [
        d
        for key, d in book.definitions.items()
        if key in book.changed and key in shipped_rules() and not d.open
    ]
    return [
        f"The rule {rule} at {rule.file}:{rule.line} bears on which plans there are." for rule in replaced
    ]
