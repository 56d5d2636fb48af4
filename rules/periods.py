"""Time that depends on the start (§5.2): from when a task is ready, to its start, outcomes and due."""

from typing import Any

from tplogic.logic import Goal, at_most, below, eq, fresh, is_, lall, lany, no, relation, when

from . import facts
from .language import greatest, later, least, once, same, sooner
from .risks import struck_duration
from .roles import COMPUTED, private, role
from .windows import extreme_duration, may_take, task_window


@role(COMPUTED, "time", instead="period_outcome/5 or time_window/3")
@relation
def depends_on_start(task: Any) -> Goal:
    """`task` has periods, or several windows."""
    return once(lany(facts.period_outcome(task, *fresh(4)), facts.time_window(task, *fresh(2))))


@role(COMPUTED, "time", instead="time_window/3")
@relation
def task_start(task: Any, ready: Any, start: Any, due: Any) -> Goal:
    """Once `ready`, `task` starts in the first window with room for its shortest duration, or the last."""
    released, bound, shortest, opens, closes, each = fresh(6)
    has_room = lall(facts.time_window(task, opens, each), at_most(later(ready, opens) + shortest, each))
    in_window = lall(
        extreme_duration("shortest", task, shortest),
        when(
            least(each, has_room, closes),
            lall(),
            greatest(each, facts.time_window(task, opens, each), closes),
        ),
        once(facts.time_window(task, opens, closes)),
    )
    return lall(
        task_window(task, released, bound),
        when(facts.time_window(task, *fresh(2)), in_window, eq([opens, closes], [released, bound])),
        is_(start, later(ready, later(released, opens))),
        is_(due, sooner(bound, closes)),
    )


@role(COMPUTED, "time", numbers=(3, 4), instead="period_outcome/5")
@relation
def outcome_at(task: Any, start: Any, duration: Any, probability: Any, cost: Any) -> Goal:
    """An outcome of `task` in the last period that has begun by its `start`, or else one of its own."""
    each, since = fresh(2)
    return when(
        greatest(each, lall(facts.period_outcome(task, each, *fresh(3)), at_most(each, start)), since),
        facts.period_outcome(task, since, duration, probability, cost),
        facts.outcome(task, duration, probability, cost),
    )


@private
@relation
def chance_at(task: Any, start: Any, duration: Any, chance: Any) -> Goal:
    """One term of pr(`duration` | `start`), with the risks that strike `task`."""
    own, own_chance, cost = fresh(3)
    return lall(
        outcome_at(task, start, own, own_chance, cost),
        struck_duration(task, own, own_chance, duration, chance),
    )


@private
@relation
def may_take_at(task: Any, start: Any, duration: Any) -> Goal:
    (chance,) = fresh(1)
    return when(
        facts.period_outcome(task, *fresh(4)),
        lall(chance_at(task, start, duration, chance), below(0, chance)),
        may_take(task, duration),
    )


@role(COMPUTED, instead="time_window/3 or period_outcome/5")
@relation
def ruled_out_by_runs(kind: Any, plan: Any) -> Goal:
    """Where a later start may end sooner, the steps keep only a relaxation, and the runs of `plan` decide."""
    return lall(
        no(same(kind, "feasible")), depends_on_start(*fresh(1)), no(facts.runs_allow(kind, plan, "true"))
    )
