"""AND/OR structure (§2.2): the ways in which a task's gate can open."""

from typing import Any

from tplogic.logic import Compound, Goal, conde, eq, fresh, lall, relation, tabled

from .facts import after
from .language import append, atom, maplist, member, sort


@relation
def gate_opens(gate: Any, tasks: Any) -> Goal:
    """`tasks` is the set got by picking one branch of every OR in `gate`."""
    parts, part, sets, joined = fresh(4)
    return conde(
        [atom(gate), eq(tasks, [gate])],
        [eq(gate, Compound("any", parts)), member(part, parts), gate_opens(part, tasks)],
        [
            eq(gate, Compound("all", parts)),
            maplist(gate_opens(), parts, sets),
            append(sets, joined),
            sort(joined, tasks),
        ],
    )


@tabled
def way(task: Any, before: Any) -> Goal:
    """`before` is one set of predecessors that lets `task` start (§2.2)."""
    (gate,) = fresh(1)
    return lall(after(task, gate), gate_opens(gate, before))


@tabled
def distinct_way(task: Any, before: Any) -> Goal:
    """Each way once and sorted, however `way` gives it."""
    (listed,) = fresh(1)
    return lall(way(task, listed), sort(listed, before))
