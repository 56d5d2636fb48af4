"""Execution intervals (§4.1) and their probabilities (§5)."""

from typing import Any

from cons import cons

from tplogic.logic import (
    Compound,
    Goal,
    at_most,
    below,
    conde,
    eq,
    fresh,
    is_,
    lall,
    no,
    relation,
    tabled,
    when,
)

from . import facts
from .language import aggregate_all, fold, fold_two, later, maplist, member, once, reverse, set_of
from .periods import chance_at, depends_on_start, may_take_at, task_start
from .plans import chooses
from .roles import VIEW, role
from .windows import arc_delay, may_take, task_window


@role(VIEW, "intervals", traits="timed")
@relation
def interval(plan: Any, task: Any, start: Any, end: Any) -> Goal:
    """In `plan`, `task` can run from `start` to `end` within its window (§4.1)."""
    (due,) = fresh(1)
    return lall(any_interval(plan, task, start, end), _due_at(task, start, due), at_most(end, due))


@role(VIEW, "intervals", traits="timed")
@relation
def dropped_interval(plan: Any, task: Any, start: Any, end: Any) -> Goal:
    """In `plan`, `task` could run from `start` to `end`, but that is past its due (§4.1)."""
    (due,) = fresh(1)
    return lall(any_interval(plan, task, start, end), _due_at(task, start, due), below(due, end))


@relation
def _due_at(task: Any, start: Any, due: Any) -> Goal:
    (other,) = fresh(1)
    return when(
        facts.time_window(task, *fresh(2)), task_start(task, start, other, due), task_window(task, other, due)
    )


@relation
def _spans(task: Any, starts: Any, start: Any, end: Any) -> Goal:
    """Each of `starts` with each duration that `task` may take from then."""
    durations, each, duration = fresh(3)
    by_start = lall(member(start, starts), set_of(each, may_take_at(task, start, each), durations))
    alike = lall(set_of(each, may_take(task, each), durations), member(start, starts))
    return lall(
        when(depends_on_start(task), by_start, alike), member(duration, durations), is_(end, start + duration)
    )


@role(VIEW, traits="timed")
@relation
def any_interval(plan: Any, task: Any, start: Any, end: Any) -> Goal:
    """Each start time with each duration."""
    (starts,) = fresh(1)
    return lall(start_times(plan, task, starts), _spans(task, starts, start, end))


@role(VIEW, traits="timed")
@relation
def start_times(plan: Any, task: Any, starts: Any) -> Goal:
    """`starts` lists the times at which `task` can start in `plan` (§4.1)."""
    way, ends = fresh(2)
    return lall(
        chooses(plan, task, way), maplist(end_times(plan), way, ends), starts_after(task, way, ends, starts)
    )


@role(VIEW, traits="timed")
@tabled
def end_times(plan: Any, task: Any, ends: Any) -> Goal:
    """`ends` lists the times at which `task` can end within its window in `plan` (§4.1)."""
    (starts,) = fresh(1)
    return lall(start_times(plan, task, starts), ends_after(task, starts, ends))


@role(VIEW)
@relation
def starts_after(task: Any, way: Any, ends: Any, starts: Any) -> Goal:
    """`starts` combines every choice of one end for each task of `way`, whose `ends` are listed."""
    opens, closes, times, ready, start = fresh(5)
    in_windows = set_of(start, lall(member(ready, times), task_start(task, ready, start, *fresh(1))), starts)
    return lall(
        task_window(task, opens, closes),
        fold_two(starts_with(task), way, ends, [opens], times),
        when(facts.time_window(task, *fresh(2)), in_windows, eq(starts, times)),
    )


@role(VIEW)
@relation
def starts_with(task: Any, before: Any, ends: Any, so_far: Any, starts: Any) -> Goal:
    """The later of one start and one end: each can meet the least of the other list, as both are sorted."""
    delay, start, end, time, rest = fresh(5)
    pair = conde(
        [member(start, so_far), eq(ends, cons(end, rest))],
        [member(end, ends), eq(so_far, cons(start, rest))],
    )
    return lall(
        arc_delay(before, task, delay), set_of(time, lall(pair, is_(time, later(start, end + delay))), starts)
    )


@role(VIEW)
@relation
def ends_after(task: Any, starts: Any, ends: Any) -> Goal:
    """`ends` lists each of `starts` plus each duration, but for those that pass the due."""
    opens, closes, start, end = fresh(4)
    spans = _spans(task, starts, start, end)
    return when(
        facts.time_window(task, *fresh(2)),
        set_of(end, lall(spans, _due_at(task, start, closes), at_most(end, closes)), ends),
        lall(task_window(task, opens, closes), set_of(end, lall(spans, at_most(end, closes)), ends)),
    )


@role(VIEW, "intervals", numbers=(4,))
@relation
def interval_probability(task: Any, start: Any, end: Any, previous_end: Any, chance: Any) -> Goal:
    """`chance` is Pr([start, end] | a predecessor ended at `previous_end`), by pr(d | s) (§5.2)."""
    duration, each = fresh(2)
    return when(
        at_most(previous_end, start),
        lall(
            is_(duration, end - start),
            aggregate_all(Compound("sum", each), chance_at(task, start, duration, each), chance),
        ),
        eq(chance, 0),
    )


@role(VIEW, "intervals", traits="timed")
@relation
def plan_schedule(plan: Any, schedule: Any) -> Goal:
    """`schedule` lists one [Task, Start, End] for each task of `plan`, each after its predecessors (§7.1)."""
    steps, forwards, backwards = fresh(3)
    return lall(
        facts.plan_steps(plan, steps),
        reverse(steps, forwards),
        fold(schedule_task(plan), forwards, [], backwards),
        reverse(backwards, schedule),
    )


@role(VIEW)
@relation
def schedule_task(plan: Any, step: Any, so_far: Any, longer: Any) -> Goal:
    """Add to a schedule an interval of the task of `step` that starts once its predecessors let it."""
    task, way, start, end, before, began, ended, delay = fresh(8)
    waiting = lall(
        member(before, way), once(member([before, began, ended], so_far)), arc_delay(before, task, delay)
    )
    return lall(
        eq(step, [task, way]),
        interval(plan, task, start, end),
        no(waiting, below(start, ended + delay)),
        eq(longer, cons([task, start, end], so_far)),
    )
