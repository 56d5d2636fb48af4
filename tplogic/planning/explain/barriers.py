"""Why no plan is feasible: the options or the rules that leave none."""

from dataclasses import replace
from typing import Any

from tplogic.logic.values import Compound, to_term
from tplogic.model import Number
from tplogic.model.numbers import written
from tplogic.numeric.ticks import common_unit
from tplogic.planning.explain.restrictions import (
    broken_restrictions,
    changed_rules,
    measure_text,
    restriction_text,
)
from tplogic.planning.explain.trials import Trial
from tplogic.planning.plan import Plan
from tplogic.planning.space.plan_space import Space
from tplogic.planning.space.shipped import playing

_MOST_BARS = 12


def barriers(space: Space, asked: Space, trial: Trial | None) -> list[str]:
    """Sentences that rule out all of `space`. A `trial` adds how far a limit must move for a plan `asked`."""
    bars: list[Compound] = []
    while len(bars) < _MOST_BARS and (plan := _first(_under(space, bars))):
        bar = next(broken_restrictions(space.knowledge, plan), None)
        if bar is None:
            return [
                *(restriction_text(space.knowledge, bar) for bar in bars),
                *changed_rules(space.knowledge),
            ]
        bars.append(bar)
    if not bars:
        return [*_structure(_under(space, [])), *changed_rules(space.knowledge)]
    if len(bars) == _MOST_BARS:
        closing = "More bars like these rule out the other plans."
    else:
        for bar in bars[:-1]:
            if not _first(_under(space, others := [other for other in bars if other is not bar])):
                bars = others
        every = "Every plan" if space.kind == "feasible" else f"Every plan that is otherwise {space.kind}"
        closing = f"{every} would break {'that' if len(bars) == 1 else 'one of these'}."
    limits = [bar for bar in bars if bar.name == "amount_limit"]
    moves = [move for bar in limits if trial and (move := _moved(asked, trial, *bar.args))]
    if trial and limits and not moves:
        moves = ["Raising any one limit alone was not found to be enough."]
    return [*(restriction_text(space.knowledge, bar) for bar in bars), closing, *moves]


def is_restricted_away(space: Space) -> bool:
    """Whether an empty space would have a plan without its restrictions."""
    return _first(_under(space, [])) is not None


def _first(space: Space) -> Plan | None:
    return next(space.plans(), None)


def _under(space: Space, bars: list[Compound]) -> Space:
    """With only these of its restrictions."""
    facts: dict[str, Any] = {name: [] for name in playing("restriction", "demand")}
    for bar in bars:
        facts[bar.name].append(tuple(map(to_term, bar.args)))
    if facts["rejected_plan"]:
        del facts["rejected_plan"]
    return replace(space, knowledge=space.knowledge.supposing(**facts))


def _moved(space: Space, trial: Trial, measure: Any, limit: Number) -> str | None:
    """The least limit that admits a plan, with every other restriction in force."""
    knowledge, ask = space.knowledge, space.knowledge.ask
    others = [
        (to_term(m), most) for m, most in ask("amount_limit", ..., ...) if (m, most) != (measure, limit)
    ]
    amounts = [n for task in knowledge.ranks for (n,) in ask("task_amount", measure, task, ...)]
    risks = knowledge.register.tasks if measure == "expected_cost" else ()
    unit = common_unit([*amounts, *(risk.expected_cost for risk in risks)])

    def within(*most: Number) -> Space:
        limits = [*others, *((to_term(measure), each) for each in most)]
        return replace(space, knowledge=knowledge.supposing(amount_limit=limits))

    if not (plan := trial.find(within()).plan):
        return None
    # The totals of real plans are the only limits worth trying, and the first is often the least.
    ample = next(ask("plan_amount", plan.unlevelled(), measure, ...))[0] // unit
    found = trial.least(lambda units: within(units * unit), limit // unit, ample, [ample - 1])
    what = measure_text(measure).replace("The", "the", 1)
    return found and (
        f"Raising the limit on {what} by {written(found.steps * unit - limit)}, "
        f"to {written(found.steps * unit)}, admits a plan{'; no less does' * found.is_proved}."
    )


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
        cause = ": a plan holds only what its goals need" + ", and no cycle" * space.knowledge.has_cycles
        cause = "" if changed_rules(space.knowledge) else cause
        return [f"No plan that reaches {goals} {' and '.join(demands)}{cause}."]
    dead_ends = space.knowledge.model.dead_ends if space.knowledge.model else {}
    if reasons := [dead_ends[goal] for goal in space.goals if goal in dead_ends]:
        return reasons
    stuck = [task for task, ways in space.knowledge.ways.items() if not ways]
    return [f"way/2 gives no way to start {legend.names(stuck, 5)}."] if stuck else []
