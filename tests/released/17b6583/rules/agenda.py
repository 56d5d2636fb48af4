"""One step of the backward search (§3), with admissibility riding along (§4.2).

An agenda maps the rank of each task still needed to the time by which it must end. It also marks tasks that
are `barred`, and tasks that are `wanted`, which some later step must come to need. Plans that reach the same
agenda share all their further steps, so billions of plans make a small graph.
"""

from typing import Any

from tplogic.logic import Goal, eq, findall, fresh, is_, lall, no, relation, stored, tabled, when

from . import facts
from .exclusion import banned, rival_tasks
from .language import NEVER, fold, map_empty, map_get, map_pop, map_put, number, same, sooner
from .precedence import task_rank
from .structure import distinct_way
from .windows import ends_by, starts_by


@tabled
def plan_step(kind: Any, agenda: Any, task: Any, way: Any, following: Any) -> Goal:
    """Take the `task` whose successors are all settled, choose a `way`, and need that way's tasks in time."""
    rank, end, rest, start, grown = fresh(5)
    return lall(
        map_pop(agenda, rank, end, rest),
        task_rank(task, rank),
        starts_by(kind, task, end, start),
        distinct_way(task, way),
        fold(need_before(kind, task, start), way, rest, grown),
        tidy_agenda(grown, following),
    )


@relation
def first_agenda(goals: Any, wanted: Any, barred: Any, agenda: Any) -> Goal:
    """The agenda of plans that reach `goals`, come to hold all of `wanted`, and hold none of `barred`."""
    task, sunk, empty, first, second, third, fourth = fresh(7)
    return lall(
        map_empty(empty),
        fold(mark_task("barred"), barred, empty, first),
        fold(mark_task("wanted"), wanted, first, second),
        fold(need_task(NEVER), goals, second, third),
        findall(task, facts.given(task), sunk),
        fold(need_task(NEVER), sunk, third, fourth),
        tidy_agenda(fourth, agenda),
    )


@relation
def need_before(kind: Any, task: Any, start: Any, before: Any, agenda: Any, grown: Any) -> Goal:
    """`before` is needed in time for `task` to start by `start`."""
    (end,) = fresh(1)
    return lall(ends_by(kind, before, task, start, end), need_task(end, before, agenda, grown))


@relation
def need_task(end: Any, task: Any, agenda: Any, grown: Any) -> Goal:
    """`task` is needed by `end`. One needed twice keeps the sooner time; one newly needed bars its rivals."""
    rank, rivals, known, tightest, cleared = fresh(5)
    is_barred = map_get(agenda, rank, "barred")
    return lall(
        usable_task(task, rank, rivals),
        when(
            lall(map_get(agenda, rank, known), number(known)),
            lall(is_(tightest, sooner(known, end)), map_put(agenda, rank, tightest, grown)),
            lall(
                no(is_barred),
                fold(mark_task("barred"), rivals, agenda, cleared),
                map_put(cleared, rank, end, grown),
            ),
        ),
    )


@stored
def usable_task(task: Any, rank: Any, rivals: Any) -> Goal:
    """`task`, of this `rank`, is not banned, and no plan holds it together with one of `rivals`."""
    (rival,) = fresh(1)
    return lall(task_rank(task, rank), no(banned(task)), findall(rival, rival_tasks(task, rival), rivals))


@relation
def mark_task(mark: Any, task: Any, agenda: Any, marked: Any) -> Goal:
    """`task` is marked `barred` or `wanted`, and the agenda said nothing else of it."""
    rank, known = fresh(2)
    return lall(
        task_rank(task, rank),
        when(map_get(agenda, rank, known), same(known, mark)),
        map_put(agenda, rank, mark, marked),
    )


@relation
def tidy_agenda(agenda: Any, tidied: Any) -> Goal:
    """Nothing can need a task that ranks above every needed one: its bar is over, and a want has failed."""
    rank, mark, rest = fresh(3)
    return when(
        lall(map_pop(agenda, rank, mark, rest), no(number(mark))),
        lall(same(mark, "barred"), tidy_agenda(rest, tidied)),
        eq(tidied, agenda),
    )


# Each relation here replaces the shipped one of its name.
REPLACES_SHIPPED = True
