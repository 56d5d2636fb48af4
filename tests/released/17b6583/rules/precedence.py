"""Precedence (§2.2): which task can come before which, and the order in which plans are derived."""

from collections.abc import Iterator
from typing import Any

from tplogic.errors import InputError
from tplogic.logic import Goal, conde, eq, findall, fresh, function, lall, relation, stored, tabled, when

from . import facts
from .language import member, nonvar
from .structure import distinct_way


@stored
def waits_for(task: Any, before: Any) -> Goal:
    """`before` is in some way of `task`."""
    (way,) = fresh(1)
    return lall(facts.task(task), distinct_way(task, way), member(before, way))


@relation
def precedes(before: Any, task: Any) -> Goal:
    """A chain of one or more arcs leads from `before` to `task`."""
    (other,) = fresh(1)
    return when(
        nonvar(before),
        lall(descendant_task(before, other), eq(other, task)),
        lall(facts.task(task), ancestor_task(task, before)),
    )


@tabled
def descendant_task(task: Any, found: Any) -> Goal:
    """`found` comes after the given `task`."""
    (between,) = fresh(1)
    return conde([waits_for(found, task)], [descendant_task(task, between), waits_for(found, between)])


@tabled
def ancestor_task(task: Any, found: Any) -> Goal:
    """`found` comes before the given `task`."""
    (between,) = fresh(1)
    return conde([waits_for(task, found)], [ancestor_task(task, between), waits_for(between, found)])


@stored
def task_rank(task: Any, rank: Any) -> Goal:
    """Every task ranks above its predecessors. Plans are derived from the highest rank down."""
    name, before, tasks, arcs = fresh(4)
    return lall(
        findall(name, facts.task(name), tasks),
        findall([name, before], waits_for(name, before), arcs),
        branch_order(tasks, arcs, [rank, task]),
    )


@function
def branch_order(tasks: list[str], arcs: list[list[str]]) -> Iterator[tuple[int, str]]:
    """Each task with its place after its predecessors. Branches are kept together, so agendas stay few."""
    before: dict[str, list[str]] = {task: [] for task in tasks}
    for task, other in arcs:
        if not isinstance(other, str) or other not in before:
            raise InputError(f'By way/2, task "{task}" comes after "{other}", which is not a task.')
        before[task].append(other)
    waited_for = {other for _, other in arcs}
    order: dict[str, None] = {}
    for final in sorted(tasks, key=waited_for.__contains__):
        path = {final: iter(before[final])}
        while path:
            task = next(reversed(path))
            other = next((other for other in path[task] if other not in order), "")
            if other in path:
                cycle = " after ".join([*list(path)[list(path).index(other) :], other])
                raise InputError(f"By way/2, the tasks form a cycle: {cycle}. Remove one of these links.")
            if other:
                path[other] = iter(before[other])
            else:
                order[path.popitem()[0]] = None
    yield from enumerate(order)


# Each relation here replaces the shipped one of its name.
REPLACES_SHIPPED = True
