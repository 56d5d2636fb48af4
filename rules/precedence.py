"""Precedence (§2.2): which task can come before which, and the order in which plans are derived."""

from typing import Any

from tplogic.logic import Goal, conde, eq, findall, fresh, lall, relation, stored, tabled, when

from . import facts
from .language import member, nonvar
from .roles import HELPER, VIEW, role
from .structure import distinct_way


@role(HELPER)
@stored
def waits_for(task: Any, before: Any) -> Goal:
    """`before` is in some way of `task`."""
    (way,) = fresh(1)
    return lall(facts.task(task), distinct_way(task, way), member(before, way))


@role(VIEW, "precedence")
@relation
def precedes(before: Any, task: Any) -> Goal:
    """A chain of one or more arcs leads from `before` to `task`."""
    (other,) = fresh(1)
    return when(
        nonvar(before),
        lall(descendant_task(before, other), eq(other, task)),
        lall(facts.task(task), ancestor_task(task, before)),
    )


@role(VIEW)
@tabled
def descendant_task(task: Any, found: Any) -> Goal:
    """`found` comes after the given `task`."""
    (between,) = fresh(1)
    return conde([waits_for(found, task)], [descendant_task(task, between), waits_for(found, between)])


@role(VIEW)
@tabled
def ancestor_task(task: Any, found: Any) -> Goal:
    """`found` comes before the given `task`."""
    (between,) = fresh(1)
    return conde([waits_for(task, found)], [ancestor_task(task, between), waits_for(between, found)])


@role(HELPER)
@stored
def task_rank(task: Any, rank: Any) -> Goal:
    """A task ranks above its predecessors, but on a cycle. Plans are derived from the highest rank down."""
    name, before, tasks, arcs = fresh(4)
    return lall(
        findall(name, facts.task(name), tasks),
        findall([name, before], waits_for(name, before), arcs),
        facts.branch_order(tasks, arcs, [rank, task]),
    )
