"""Limits on amounts, and implications, as running totals that ride on the agenda.

Both are limits on a sum over a plan's tasks: "A requires B" says that A, counted as 1, and B, counted as -1,
sum to at most 0. A *ledger* maps the number of each limit that is in play to the room left under it. Where
there are limits, an agenda is the list [Tasks, Untimed, Ledger]. Untimed is what Tasks would be without
windows, and tells how much is still to come.
"""

from typing import Any

from tplogic.logic import (
    Compound,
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
    stored,
    tabled,
    when,
)

from . import facts
from .agenda import first_agenda, plan_step
from .language import (
    NEVER,
    aggregate_all,
    among,
    fold,
    greatest,
    least,
    map_empty,
    map_get,
    map_member,
    map_pop,
    map_put,
    member,
    nth0,
    number,
    once,
    same,
    set_of,
    sooner,
    unify,
)
from .precedence import task_rank
from .restrictions import amount_limit, implied_task, required_task, task_amount
from .risks import _risk_savings
from .roles import COMPUTED, HELPER, role


@role(HELPER)
@relation
def restricted_agenda(goals: Any, wanted: Any, barred: Any, agenda: Any) -> Goal:
    """As `first_agenda`, but required tasks are wanted too, and any limits ride along."""
    task, all_wanted, tasks, empty, limit, measure, most, rooms, ledger = fresh(9)
    is_wanted = lany(member(task, wanted), among(facts.task(), required_task(task)))
    return lall(
        findall(task, is_wanted, all_wanted),
        first_agenda(goals, all_wanted, barred, tasks),
        findall([limit, -1 * most], numbered_limit(limit, Compound("amount", measure), most), rooms),
        when(
            numbered_limit(*fresh(3)),
            lall(
                map_empty(empty),
                fold(charge_limit(), rooms, empty, ledger),
                ledger_agenda(tasks, tasks, ledger, agenda),
            ),
            eq(agenda, tasks),
        ),
    )


@role(HELPER)
@relation
def restricted_step(kind: Any, agenda: Any, task: Any, way: Any, following: Any) -> Goal:
    """A `plan_step` that charges the task to the ledger, if there is one, and can still keep every limit."""
    tasks, untimed, ledger, next_tasks, twin_task, twin_way, next_untimed, charges, charged = fresh(9)
    return when(
        unify(agenda, [tasks, untimed, ledger]),
        lall(
            plan_step(kind, tasks, task, way, next_tasks),
            plan_step("feasible", untimed, twin_task, twin_way, next_untimed),
            unify([twin_task, twin_way], [task, way]),
            task_charges(task, charges),
            fold(charge_limit(), charges, ledger, charged),
            ledger_agenda(next_tasks, next_untimed, charged, following),
        ),
        plan_step(kind, agenda, task, way, following),
    )


@role(HELPER)
@relation
def charge_limit(charge: Any, ledger: Any, charged: Any) -> Goal:
    """`charge` is [Limit, Amount]. A limit that is not yet in the ledger has no room."""
    limit, amount, room, left = fresh(4)
    return lall(
        unify(charge, [limit, amount]),
        when(map_get(ledger, limit, room), lall(), unify(room, 0)),
        is_(left, room - amount),
        map_put(ledger, limit, left, charged),
    )


@role(HELPER)
@relation
def ledger_agenda(tasks: Any, untimed: Any, ledger: Any, agenda: Any) -> Goal:
    """The `agenda` of these parts, if every limit can be kept. Once no task is needed, it is just empty."""
    (settled,) = fresh(1)
    return lall(
        settled_ledger(untimed, ledger, settled),
        when(map_empty(tasks), unify(agenda, tasks), unify(agenda, [tasks, untimed, settled])),
    )


@role(HELPER)
@relation
def settled_ledger(untimed: Any, ledger: Any, settled: Any) -> Goal:
    """Each limit has room for the least that is to come. Room that nothing can use is forgotten."""
    limit, room, others, others_settled, fewest, most, usable = fresh(7)
    return when(
        map_pop(ledger, limit, room, others),
        lall(
            amount_to_come(limit, untimed, fewest, most),
            at_most(fewest, room),
            settled_ledger(untimed, others, others_settled),
            when(
                lall(same(fewest, 0), same(most, 0)),
                unify(settled, others_settled),
                lall(is_(usable, sooner(room, most)), map_put(others_settled, limit, usable, settled)),
            ),
        ),
        unify(settled, ledger),
    )


@role(HELPER, minds="on_cycle")
@tabled
def amount_to_come(limit: Any, untimed: Any, fewest: Any, most: Any) -> Goal:
    """The steps that empty the agenda `untimed` charge `limit` with between `fewest` and `most`."""
    rank, end, rest, lowest, task, way, following, amount, low, high, sums, first, last = fresh(13)
    step = lall(
        plan_step("feasible", untimed, task, way, following),
        when(limit_amount(task, limit, amount), lall(), unify(amount, 0)),
        amount_to_come(limit, following, low, high),
    )
    by_every_step = when(
        lall(map_pop(untimed, rank, end, rest), last_charged_rank(limit, lowest), at_most(lowest, rank)),
        lall(
            findall([amount + low, amount + high], step, sums),
            least(first, member([first, last], sums), fewest),
            greatest(last, member([first, last], sums), most),
        ),
        unify([fewest, most], [0, 0]),
    )
    return when(facts.on_cycle(*fresh(3)), _rough_amount(limit, untimed, fewest, most), by_every_step)


@relation
def _rough_amount(limit: Any, untimed: Any, fewest: Any, most: Any) -> Goal:
    """With cycles there are too many agendas to try, so only the least chain into a needed task counts."""
    rank, end, task, graph, amount = fresh(5)
    chain = lall(
        no(map_member(untimed, *fresh(1), Compound("chosen", *fresh(2)))),
        map_member(untimed, rank, end),
        number(end),
        task_rank(task, rank),
        _amount_graph(limit, graph),
        facts.soonest_end(graph, task, amount),
    )
    return when(
        map_empty(untimed),
        unify([fewest, most], [0, 0]),
        when(
            numbered_limit(limit, Compound("requires", *fresh(2)), 0),
            unify([fewest, most], [-1, 1]),
            lall(greatest(amount, lany(eq(amount, 0), chain), fewest), unify(most, NEVER)),
        ),
    )


@tabled
def _amount_graph(limit: Any, graph: Any) -> Goal:
    """In `graph`, each task's amount stands for its duration."""
    task, amount, rows = fresh(3)
    counted = lall(facts.task(task), when(limit_amount(task, limit, amount), lall(), eq(amount, 0)))
    return lall(findall([task, 0, NEVER, amount], counted, rows), facts.graph_with_times(rows, [], graph))


@role(COMPUTED, instead="amount_limit/2")
@relation
def overdrawn_limit(steps: Any, limit: Any) -> Goal:
    """The `steps` of a whole plan, each [Task, Way], charge `limit` with more than it has room for."""
    what, most, task, way, amount, total = fresh(6)
    charged = lall(member([task, way], steps), limit_amount(task, limit, amount))
    return lall(
        numbered_limit(limit, what, most),
        aggregate_all(Compound("sum", amount), charged, total),
        below(most, total),
    )


@role(HELPER)
@stored
def numbered_limit(index: Any, limit: Any, most: Any) -> Goal:
    """`limit` is amount(Measure) or requires(Task, Other), and its sum may be no more than `most`."""
    measure, each, tightest, saved, room, task, other, one, limits = fresh(9)
    stated = conde(
        [
            amount_limit(measure, each),
            least(tightest, amount_limit(measure, tightest), each),
            # Tasks may spend what risks could save. `overspent_on_risks` then checks each whole plan.
            when(same(measure, "expected_cost"), _risk_savings(saved), eq(saved, 0)),
            is_(room, each + saved),
            eq(one, [Compound("amount", measure), room]),
        ],
        [implied_task(task, other), eq(one, [Compound("requires", task, other), 0])],
    )
    return lall(set_of(one, stated, limits), nth0(index, limits, [limit, most]))


@role(HELPER)
@stored
def limit_amount(task: Any, index: Any, amount: Any) -> Goal:
    """`task` counts for `amount`, which is not 0, under the limit of this `index`."""
    limit, most, measure, other = fresh(4)
    return lall(
        numbered_limit(index, limit, most),
        conde(
            [
                eq(limit, Compound("amount", measure)),
                facts.task(task),
                once(task_amount(measure, task, amount)),
                below(0, amount),
            ],
            [eq(limit, Compound("requires", task, other)), eq(amount, 1)],
            [eq(limit, Compound("requires", other, task)), eq(amount, -1)],
        ),
    )


@role(HELPER)
@tabled
def task_charges(task: Any, charges: Any) -> Goal:
    """`charges` lists [Limit, Amount] for each limit under which `task` counts."""
    limit, amount = fresh(2)
    return findall([limit, amount], limit_amount(task, limit, amount), charges)


@role(HELPER)
@tabled
def last_charged_rank(limit: Any, lowest: Any) -> Goal:
    """No task under the rank `lowest` counts under `limit`."""
    task, amount, rank = fresh(3)
    return least(rank, lall(limit_amount(task, limit, amount), task_rank(task, rank)), lowest)
