"""Time windows and admissibility (§2.1, §4.2).

A plan is admissible if it keeps its windows on the shortest durations, and safe if it does on the longest.
"""

from typing import Any

from tplogic.logic import (
    Goal,
    at_most,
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
from .language import NEVER, fold, greatest, later, least, once, same, sooner
from .precedence import waits_for
from .risks import struck_duration, struck_outcome
from .roles import COMPUTED, FIT, HELPER, INPUT, STEP, private, role
from .structure import distinct_way


@role(INPUT, "time", gives="_ number")
@relation
def release(task: Any, time: Any) -> Goal:
    """`task` does not start before `time`. Of several answers, the latest binds."""
    start, own = fresh(2)
    return lall(
        facts.task(task),
        facts.start(start),
        when(facts.earliest(task, own), is_(time, later(start, own)), eq(time, start)),
    )


@role(INPUT, "time", gives="_ number")
@relation
def due(task: Any, time: Any) -> Goal:
    """`task` must end by `time`. Of several answers, the soonest binds; with none it is unbounded."""
    (bound,) = fresh(1)
    return lall(facts.task(task), least(bound, lany(facts.deadline(bound), facts.latest(task, bound)), time))


@role(INPUT, "time")
@tabled
def task_window(task: Any, opens: Any, closes: Any) -> Goal:
    """The tightest release and due of `task`. It never opens before the start, and may close at inf."""
    time, each = fresh(2)
    first = least(each, facts.time_window(task, each, *fresh(1)), time)
    last = greatest(each, facts.time_window(task, *fresh(1), each), time)
    has_several = once(facts.time_window(task, *fresh(2)))
    return lall(
        greatest(time, lany(facts.start(time), release(task, time), lall(has_several, first)), opens),
        when(least(time, lany(due(task, time), lall(has_several, last)), closes), lall(), eq(closes, NEVER)),
    )


@role(INPUT, "time")
@relation
def arc_delay(before: Any, task: Any, time: Any) -> Goal:
    """The delay from the end of `before` to the start of `task`, which is 0 where none is given."""
    first, each = fresh(2)
    return when(
        facts.delay(before, task, first), greatest(each, facts.delay(before, task, each), time), eq(time, 0)
    )


@role(FIT, "time")
@relation
def may_take(task: Any, duration: Any) -> Goal:
    """`duration` is that of an outcome which can happen, in some period."""
    risk, chance, cost, since, usual, usual_chance = fresh(6)
    own, struck = facts.outcome(task, duration, chance, cost), struck_outcome(task, duration, chance)
    in_period = lall(
        facts.period_outcome(task, since, usual, usual_chance, cost),
        struck_duration(task, usual, usual_chance, duration, chance),
    )
    return lall(lany(when(facts.risk_task(risk, task), struck, own), in_period), below(0, chance))


@role(HELPER)
@relation
def extreme_duration(which: Any, task: Any, duration: Any) -> Goal:
    """The shortest or the longest `duration` that `task` may take."""
    risk, each = fresh(2)
    takes = may_take(task, each)
    return when(
        lall(facts.risk_task(risk, task), facts.duration_under_risks(which, task, duration)),
        lall(),
        when(same(which, "shortest"), least(each, takes, duration), greatest(each, takes, duration)),
    )


@role(FIT, "time")
@tabled
def task_limits(kind: Any, task: Any, opens: Any, closes: Any, duration: Any) -> Goal:
    """In a plan of this `kind`, `task` must fit `duration` between `opens` and `closes` (§4.2)."""
    window = task_window(task, opens, closes)
    (which,) = fresh(1)
    # No run need meet the slowest period, so there the steps ask only for the shortest duration.
    deciding = when(facts.period_outcome(task, *fresh(4)), eq(which, "shortest"), eq(which, "longest"))
    return conde(
        [eq(kind, "admissible"), window, extreme_duration("shortest", task, duration)],
        [eq(kind, "safe"), window, deciding, extreme_duration(which, task, duration)],
    )


@role(STEP)
@relation
def starts_by(kind: Any, task: Any, end: Any, start: Any) -> Goal:
    """To end by `end` and within its window, `task` must start by `start`, and its window lets it.

    A feasible plan need keep no window, so there the start is inf, as it is where nothing bounds the end.
    """
    opens, closes, duration = fresh(3)
    is_unbounded = lall(same(end, NEVER), task_window(task, opens, closes), same(closes, NEVER))
    return when(
        lany(same(kind, "feasible"), is_unbounded),
        eq(start, NEVER),
        lall(
            task_limits(kind, task, opens, closes, duration),
            is_(start, sooner(end, closes) - duration),
            at_most(opens, start),
        ),
    )


@role(STEP)
@relation
def ends_by(kind: Any, before: Any, task: Any, start: Any, end: Any) -> Goal:
    """For `task` to start by `start`, `before` must end by `end`, and can. A needless bound is inf."""
    delay, bound, soonest, slowest = fresh(4)
    return when(
        same(start, NEVER),
        eq(end, NEVER),
        lall(
            arc_delay(before, task, delay),
            is_(bound, start - delay),
            end_range(kind, before, soonest, slowest),
            at_most(soonest, bound),
            when(below(bound, slowest), eq(end, bound), eq(end, NEVER)),
        ),
    )


@role(STEP, minds="on_cycle")
@tabled
def end_range(kind: Any, task: Any, soonest: Any, slowest: Any) -> Goal:
    """In any plan of this `kind`, `task` ends between `soonest` and `slowest`."""
    opens, closes, duration, way, first, last, early, late, graph = fresh(9)
    ready = lall(distinct_way(task, way), fold(ready_range(kind, task), way, [opens, opens], [first, last]))
    from_ways = lall(
        least(first, ready, early),
        greatest(last, ready, late),
        is_(soonest, early + duration),
        is_(slowest, sooner(late + duration, closes)),
    )
    from_graph = lall(timed_graph(kind, graph), facts.soonest_end(graph, task, soonest), eq(slowest, closes))
    return lall(
        task_limits(kind, task, opens, closes, duration),
        when(facts.on_cycle(task, *fresh(2)), from_graph, from_ways),
        at_most(soonest, closes),
    )


@role(STEP)
@relation
def ready_range(kind: Any, task: Any, before: Any, so_far: Any, pushed: Any) -> Goal:
    """Waiting for `before` too pushes the range in which `task` starts from `so_far` to `pushed`."""
    first, last, soonest, slowest, delay, new_first, new_last = fresh(7)
    return lall(
        eq(so_far, [first, last]),
        end_range(kind, before, soonest, slowest),
        arc_delay(before, task, delay),
        is_(new_first, later(first, soonest + delay)),
        is_(new_last, later(last, slowest + delay)),
        eq(pushed, [new_first, new_last]),
    )


@role(COMPUTED, instead="task_limits/5")
@tabled
def timed_graph(kind: Any, graph: Any) -> Goal:
    """The `graph` with the limits and delays of this `kind`. On a cycle, soonest ends are read from it."""
    task, opens, closes, duration, before, delay, limits, delays = fresh(8)
    limited = lall(facts.task(task), task_limits(kind, task, opens, closes, duration))
    delayed = lall(waits_for(task, before), arc_delay(before, task, delay), no(same(delay, 0)))
    return lall(
        findall([task, opens, closes, duration], limited, limits),
        findall([before, task, delay], delayed, delays),
        facts.graph_with_times(limits, delays, graph),
    )


@private
@tabled
def has_window(kind: Any) -> Goal:
    """Plans of this `kind` must keep windows, and some window closes."""
    task, opens, closes = fresh(3)
    is_due = lall(facts.task(task), task_window(task, opens, closes), below(closes, NEVER))
    return lall(no(same(kind, "feasible")), once(is_due))
