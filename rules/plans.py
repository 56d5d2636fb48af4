"""Plans (§3, §4.2), as the closure of the step. They are those of `definition.py`, found quickly."""

from typing import Any

from cons import cons

from tplogic.logic import Goal, conde, eq, fresh, lall, lany, no, relation, tabled, when

from . import facts
from .language import ground, is_list, map_empty, member, nonvar, once
from .ledger import restricted_agenda, restricted_step
from .periods import ruled_out_by_runs
from .restrictions import overspent_on_risks, rejected_plan
from .roles import CLOSURE, VIEW, role


@role(CLOSURE, "plans")
@relation
def feasible(goal: Any, plan: Any) -> Goal:
    """`plan` holds `goal` (a task or a list), one way for each of its tasks, and nothing else (§3)."""
    return derived_plan("feasible", goal, plan)


@role(CLOSURE, "plans")
@relation
def admissible(goal: Any, plan: Any) -> Goal:
    """`plan` is feasible, and some run of it keeps every window (§4.2)."""
    return lall(derived_plan("admissible", goal, plan), feasible(goal, plan))


@role(CLOSURE, "plans")
@relation
def safe(goal: Any, plan: Any) -> Goal:
    """`plan` is admissible, and every run of it keeps every window (§4.2)."""
    return lall(derived_plan("safe", goal, plan), admissible(goal, plan))


@role(CLOSURE, minds="on_cycle ruled_out_by_runs")
@relation
def derived_plan(kind: Any, goal: Any, plan: Any) -> Goal:
    """Steps of this `kind` lead from `goal` to `plan`. A plan that is given is checked, not searched for."""
    goals, agenda, listed, steps = fresh(4)
    in_turn = when(facts.on_cycle(*fresh(3)), facts.steps_in_turn(goals, listed, steps), eq(steps, listed))
    derivation = steps_from(kind, agenda, steps)
    return lall(
        when(is_list(goal), eq(goals, goal), lall(facts.task(goal), eq(goals, [goal]))),
        restricted_agenda(goals, [], [], agenda),
        when(
            nonvar(plan),
            lall(facts.plan_steps(plan, listed), in_turn, derivation),
            lall(derivation, facts.steps_plan(steps, plan)),
        ),
        no(ruled_out_by_runs(kind, plan)),
        no(rejected_plan(plan)),
        no(overspent_on_risks(plan)),
    )


@role(CLOSURE)
@relation
def steps_from(kind: Any, agenda: Any, steps: Any) -> Goal:
    """`steps` empty the `agenda`."""
    task, way, following, rest = fresh(4)
    return conde(
        [map_empty(agenda), eq(steps, [])],
        [
            restricted_step(kind, agenda, task, way, following),
            eq(steps, cons([task, way], rest)),
            viable_agenda(kind, following),
            steps_from(kind, following, rest),
        ],
    )


@role(CLOSURE)
@tabled
def viable_agenda(kind: Any, agenda: Any) -> Goal:
    """Some steps empty the `agenda`. Tabling this explores each dead end only once."""
    task, way, following = fresh(3)
    step = lall(restricted_step(kind, agenda, task, way, following), viable_agenda(kind, following))
    return once(lany(map_empty(agenda), step))


@role(VIEW, "plans")
@relation
def chooses(plan: Any, task: Any, way: Any) -> Goal:
    """`plan` holds `task`, and starts it by `way`."""
    (steps,) = fresh(1)
    return when(
        ground(task),
        facts.way_in(plan, task, way),
        lall(facts.plan_steps(plan, steps), member([task, way], steps)),
    )


@role(VIEW, "plans")
@relation
def uses(plan: Any, task: Any) -> Goal:
    """`plan` holds `task`."""
    (way,) = fresh(1)
    return chooses(plan, task, way)
