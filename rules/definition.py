"""What a plan is (§3), and when it keeps its windows (§4.2), said directly.

These relations try every choice, so they suit small models. `feasible/2`, `admissible/2` and `safe/2` give
the same plans by way of the agenda, and a property test holds them to that.
"""

from typing import Any

from cons import cons

from tplogic.logic import (
    Compound,
    Goal,
    below,
    conde,
    eq,
    findall,
    fresh,
    is_,
    lall,
    lany,
    no,
    relation,
    tabled,
    when,
)

from . import facts
from .exclusion import banned, rival_tasks
from .language import among, fold, greatest, is_list, least, member, once, reverse, select
from .periods import depends_on_start, may_take_at, task_start
from .plans import chooses, uses
from .resources import oversized_task
from .restrictions import amount_limit, implied_task, plan_amount, rejected_plan, required_task
from .roles import COMPUTED, DEFINITION, role
from .structure import distinct_way
from .windows import arc_delay, may_take, task_window


@role(DEFINITION)
@relation
def feasible_by_definition(goal: Any, plan: Any) -> Goal:
    """`plan` holds the goals, a way for each of its tasks, the tasks of those ways, and nothing else (§3)."""
    goals, task, needed, steps, restriction = fresh(5)
    return lall(
        when(is_list(goal), eq(goals, goal), lall(facts.task(goal), eq(goals, [goal]))),
        findall(
            task, lany(member(task, goals), facts.given(task), facts.optional_choice(task, *fresh(2))), needed
        ),
        fold(hold_task(), needed, [], steps),
        facts.steps_plan(steps, plan),
        no(broken_restriction(plan, restriction)),
    )


@role(DEFINITION)
@relation
def hold_task(task: Any, steps: Any, more_steps: Any) -> Goal:
    """A task that is held already chooses only once. Any other picks a way, and holds that way's tasks.

    Meanwhile it waits. A task that is needed while it waits would close a cycle, and no plan has one.
    """
    way, with_way, held = fresh(3)
    waiting = Compound("waiting", task)
    return when(
        member([task, way], steps),
        eq(more_steps, steps),
        lall(
            no(member(waiting, steps)),
            distinct_way(task, way),
            fold(hold_task(), way, cons(waiting, steps), with_way),
            select(waiting, with_way, held),
            eq(more_steps, cons([task, way], held)),
        ),
    )


@role(COMPUTED, "restrictions", numbers=(1,), instead="rejected_plan/1")
@relation
def broken_restriction(plan: Any, broken: Any) -> Goal:
    """`plan` is not feasible, because of the restriction `broken`."""
    task, other, resource, measure, most, total = fresh(6)
    return conde(
        [uses(plan, task), banned(task), eq(broken, Compound("banned", task))],
        [
            uses(plan, task),
            oversized_task(task, resource),
            eq(broken, Compound("oversized_task", task, resource)),
        ],
        [
            uses(plan, task),
            rival_tasks(task, other),
            uses(plan, other),
            eq(broken, Compound("conflict", task, other)),
        ],
        [
            among(facts.task(), required_task(task)),
            no(uses(plan, task)),
            eq(broken, Compound("required_task", task)),
        ],
        [
            uses(plan, task),
            implied_task(task, other),
            no(uses(plan, other)),
            eq(broken, Compound("task_requires", task, other)),
        ],
        [
            amount_limit(measure, most),
            plan_amount(plan, measure, total),
            below(most, total),
            eq(broken, Compound("amount_limit", measure, most)),
        ],
        [rejected_plan(plan), eq(broken, Compound("rejected_plan", plan))],
    )


@role(DEFINITION)
@relation
def admissible_by_definition(goal: Any, plan: Any) -> Goal:
    """`plan` is feasible, and some run is on time. Without periods, the shortest decides (§4.2)."""
    return lall(
        feasible_by_definition(goal, plan),
        when(
            depends_on_start(*fresh(1)),
            once(run_of(plan, "on_time")),
            no(late_in_run(plan, "shortest", *fresh(1))),
        ),
    )


@role(DEFINITION)
@relation
def safe_by_definition(goal: Any, plan: Any) -> Goal:
    """`plan` is feasible, and every run is on time. Without periods, the longest decides (§4.2)."""
    return lall(
        feasible_by_definition(goal, plan),
        no(when(depends_on_start(*fresh(1)), run_of(plan, "late"), late_in_run(plan, "longest", *fresh(1)))),
    )


@role(DEFINITION, "plans", traits="timed")
@relation
def run_of(plan: Any, verdict: Any) -> Goal:
    """Once for each run of `plan`: it is `on_time`, or `late`."""
    steps, forwards, run, task, end, due = fresh(6)
    return lall(
        facts.plan_steps(plan, steps),
        reverse(steps, forwards),
        fold(_run_task(), forwards, [], run),
        when(
            lall(member([task, end, due], run), below(due, end)), eq(verdict, "late"), eq(verdict, "on_time")
        ),
    )


@relation
def _run_task(step: Any, run: Any, longer: Any) -> Goal:
    """The task of `step` is ready when its way lets it, and takes one of the durations of its start."""
    task, way, before, ended, delay, each, ready, start, due, duration, end = fresh(11)
    waited = lall(
        member(before, way),
        member([before, ended, *fresh(1)], run),
        arc_delay(before, task, delay),
        is_(each, ended + delay),
    )
    return lall(
        eq(step, [task, way]),
        greatest(each, lany(facts.start(each), waited), ready),
        task_start(task, ready, start, due),
        may_take_at(task, start, duration),
        is_(end, start + duration),
        eq(longer, cons([task, end, due], run)),
    )


@role(DEFINITION, "plans", traits="timed")
@relation
def late_in_run(plan: Any, run: Any, task: Any) -> Goal:
    """In the shortest or the longest `run` of `plan`, `task` ends after its window closes."""
    end, opens, closes = fresh(3)
    return lall(
        uses(plan, task),
        end_in_run(plan, run, task, end),
        task_window(task, opens, closes),
        below(closes, end),
    )


@role(DEFINITION, traits="timed")
@tabled
def end_in_run(plan: Any, run: Any, task: Any, end: Any) -> Goal:
    """`task` starts once its window is open and each task of its way has ended, with the delay (§4.1)."""
    way, before, ended, delay, ready, closes, start, each, duration = fresh(9)
    waited = lall(
        member(before, way),
        end_in_run(plan, run, before, ended),
        arc_delay(before, task, delay),
        is_(ready, ended + delay),
    )
    takes = may_take(task, each)
    return lall(
        chooses(plan, task, way),
        greatest(ready, lany(task_window(task, ready, closes), waited), start),
        when(eq(run, "shortest"), least(each, takes, duration), greatest(each, takes, duration)),
        is_(end, start + duration),
    )
