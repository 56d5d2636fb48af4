"""An algorithm: one step of a backward search for the plans that `definition.py` defines.

An *agenda* maps the rank of each task that is still needed to the time by which it must end (§4.2). It also
marks tasks as `barred`, which no later step may need, or `wanted`, which some later step must need.

A step takes the needed task of highest rank, since nothing that is left can need it again. It chooses a way,
and puts that way's tasks on the agenda. Plans that reach the same agenda share all their further steps, so
billions of plans make a small graph. `cycles.py` says what more it takes where the tasks lie on a cycle.
"""

from typing import Any

from tplogic.logic import (
    Compound,
    Goal,
    at_most,
    eq,
    findall,
    fresh,
    is_,
    lall,
    lany,
    no,
    relation,
    stored,
    tabled,
    when,
)

from . import facts
from .cycles import chosen_way, leads_back, narrowed_agenda
from .exclusion import banned, rival_tasks
from .language import (
    NEVER,
    fold,
    map_empty,
    map_get,
    map_last_number,
    map_pop,
    map_put,
    member,
    number,
    same,
    sooner,
)
from .precedence import task_rank
from .resources import oversized_task
from .roles import HELPER, STEP, role
from .structure import distinct_way
from .windows import ends_by, starts_by


@role(STEP, minds="on_cycle")
@tabled
def plan_step(kind: Any, agenda: Any, task: Any, way: Any, following: Any) -> Goal:
    """Take the `task` whose successors are all settled, choose a `way`, and need that way's tasks in time."""
    rank, latest_end, without_task, latest_start, with_way, stepped = fresh(6)
    on_cycle = lall(cycle_step(kind, agenda, task, way, stepped), narrowed_agenda(kind, stepped, following))
    off_cycle = lall(
        task_rank(task, rank),
        starts_by(kind, task, latest_end, latest_start),
        distinct_way(task, way),
        fold(need_before(kind, task, latest_start), way, without_task, with_way),
        tidy_agenda(with_way, following),
    )
    return lall(
        map_pop(agenda, rank, latest_end, without_task),
        when(facts.on_cycle(*fresh(1), rank, *fresh(1)), on_cycle, off_cycle),
    )


@role(STEP)
@relation
def cycle_step(kind: Any, agenda: Any, task: Any, way: Any, following: Any) -> Goal:
    """The step for a `task` on a cycle. Its `way` may not lead back to it, and is remembered."""
    rank, latest_end, any_way, with_way = fresh(4)
    return lall(
        map_last_number(agenda, rank, latest_end),
        task_rank(task, rank),
        distinct_way(task, any_way),
        eq(any_way, way),
        no(leads_back(agenda, way, task)),
        _choose(kind, task, way, latest_end, agenda, with_way),
        tidy_agenda(with_way, following),
    )


@relation
def _choose(kind: Any, task: Any, way: Any, end: Any, agenda: Any, with_way: Any) -> Goal:
    """`task` is marked as chosen by `way`, whose tasks are needed in time for it to end by `end`."""
    rank, latest_start, marked = fresh(3)
    return lall(
        task_rank(task, rank),
        map_put(agenda, rank, Compound("chosen", way, end), marked),
        starts_by(kind, task, end, latest_start),
        fold(need_before(kind, task, latest_start), way, marked, with_way),
    )


@role(HELPER, minds="optional_choice")
@relation
def first_agenda(goals: Any, wanted: Any, barred: Any, agenda: Any) -> Goal:
    """The agenda of plans that reach `goals`, come to hold all of `wanted`, and hold none of `barred`."""
    task, given, stranded, empty, with_bars, with_stranded, with_wants, with_goals, with_given = fresh(9)
    return lall(
        map_empty(empty),
        fold(mark_task("barred"), barred, empty, with_bars),
        _stranded(barred, stranded),
        fold(mark_task("barred"), stranded, with_bars, with_stranded),
        fold(mark_task("wanted"), wanted, with_stranded, with_wants),
        fold(need_task(NEVER), goals, with_wants, with_goals),
        findall(task, lany(facts.given(task), facts.optional_choice(task, *fresh(2))), given),
        fold(need_task(NEVER), given, with_goals, with_given),
        tidy_agenda(with_given, agenda),
    )


@relation
def _stranded(barred: Any, stranded: Any) -> Goal:
    """The tasks that bars and bans leave no way to start. Barring them at once saves dead ends."""
    task, rank, rivals, unusable = fresh(4)
    is_unusable = lall(facts.task(task), no(usable_task(task, rank, rivals)))
    return lall(
        findall(task, lany(member(task, barred), is_unusable), unusable),
        when(eq(unusable, []), eq(stranded, []), facts.stranded_tasks(unusable, stranded)),
    )


@role(STEP, minds="on_cycle")
@relation
def need_before(kind: Any, task: Any, latest_start: Any, before: Any, agenda: Any, with_before: Any) -> Goal:
    """`before` is needed in time for `task` to start by `latest_start`."""
    latest_end, way, end = fresh(3)
    # A task that has been taken passes a sooner time on to the tasks of its way.
    hasten = _choose(kind, before, way, latest_end, agenda, with_before)
    return lall(
        ends_by(kind, before, task, latest_start, latest_end),
        when(
            lall(facts.on_cycle(before, *fresh(2)), chosen_way(agenda, before, way, end)),
            when(at_most(end, latest_end), eq(with_before, agenda), hasten),
            need_task(latest_end, before, agenda, with_before),
        ),
    )


@role(STEP)
@relation
def need_task(end: Any, task: Any, agenda: Any, with_task: Any) -> Goal:
    """`task` is needed by `end`. One needed twice keeps the sooner time; one newly needed bars its rivals."""
    rank, rivals, earlier_need, sooner_end, with_bars = fresh(5)
    is_needed = lall(map_get(agenda, rank, earlier_need), number(earlier_need))
    is_barred = map_get(agenda, rank, "barred")
    tighten = lall(is_(sooner_end, sooner(earlier_need, end)), map_put(agenda, rank, sooner_end, with_task))
    bar_rivals = fold(mark_task("barred"), rivals, agenda, with_bars)
    add = lall(no(is_barred), bar_rivals, map_put(with_bars, rank, end, with_task))
    return lall(usable_task(task, rank, rivals), when(is_needed, tighten, add))


@role(HELPER, suits_policies=True)
@stored
def usable_task(task: Any, rank: Any, rivals: Any) -> Goal:
    """`task`, of this `rank`, is not banned or too large, and no plan holds it with one of `rivals`."""
    rival, resource = fresh(2)
    return lall(
        task_rank(task, rank),
        no(banned(task)),
        no(oversized_task(task, resource)),
        findall(rival, rival_tasks(task, rival), rivals),
    )


@role(STEP)
@relation
def mark_task(mark: Any, task: Any, agenda: Any, marked: Any) -> Goal:
    """`task` is marked `barred` or `wanted`, and the agenda said nothing else of it."""
    rank, known = fresh(2)
    return lall(
        task_rank(task, rank),
        when(map_get(agenda, rank, known), same(known, mark)),
        map_put(agenda, rank, mark, marked),
    )


@role(STEP, minds="on_cycle")
@relation
def tidy_agenda(agenda: Any, tidied: Any) -> Goal:
    """Nothing can need a task that ranks above all that are needed, unless they share a cycle.

    So its mark is over, and if it was wanted, the plan has failed.
    """
    rank, mark, rest, task, lowest, needed, end = fresh(7)
    may_come_back = lall(
        facts.on_cycle(task, rank, lowest), map_last_number(rest, needed, end), at_most(lowest, needed)
    )
    return when(
        lall(map_pop(agenda, rank, mark, rest), no(number(mark)), no(may_come_back)),
        lall(no(same(mark, "wanted")), tidy_agenda(rest, tidied)),
        eq(tidied, agenda),
    )
