"""AND/OR structure (§2.2): the ways in which a task's gate can open."""

from typing import Any

from cons import cons

from tplogic.logic import Compound, Goal, eq, fresh, lall, relation, tabled, when

from .facts import after
from .language import fold, is_list, member, sort, unify
from .roles import HELPER, INPUT, role


@role(INPUT, "precedence", traits="ways")
@relation
def gate_opens(gate: Any, tasks: Any) -> Goal:
    """`tasks` is the set got by picking one branch of every OR in `gate`."""
    (listed,) = fresh(1)
    return lall(gate_adds(gate, [], listed), sort(listed, tasks))


@role(INPUT, traits="ways")
@relation
def gate_adds(gate: Any, so_far: Any, tasks: Any) -> Goal:
    """Opening `gate` adds to `so_far`: a task adds itself, an AND all its parts, and an OR any one.

    A list is an AND.
    """
    parts, part = fresh(2)
    every = fold(gate_adds(), parts, so_far, tasks)
    some = lall(member(part, parts), gate_adds(part, so_far, tasks))
    itself = unify(tasks, cons(gate, so_far))
    return when(
        unify(gate, Compound("all", parts)),
        every,
        when(
            unify(gate, Compound("any", parts)),
            some,
            when(is_list(gate), lall(eq(parts, gate), every), itself),
        ),
    )


@role(INPUT, "precedence", traits="ways", gives="_ tasks")
@tabled
def way(task: Any, before: Any) -> Goal:
    """`before` is one set of predecessors that lets `task` start (§2.2)."""
    (gate,) = fresh(1)
    return lall(after(task, gate), gate_opens(gate, before))


@role(HELPER, traits="ways", suits_policies=True)
@tabled
def distinct_way(task: Any, before: Any) -> Goal:
    """Each way once and sorted, however `way` gives it."""
    (listed,) = fresh(1)
    return lall(way(task, listed), sort(listed, before))
