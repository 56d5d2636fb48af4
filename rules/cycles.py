"""What the agenda remembers on a cycle of the graph, so that no plan has one.

The tasks of a cycle have neighbouring ranks, but a task that has been taken may be needed again from below.
So it stays on the agenda as `chosen(Way, End)` until no task of its cycle is needed any more.
"""

from typing import Any

from tplogic.logic import Compound, Goal, eq, fresh, lall, lany, relation, tabled, when

from . import facts
from .language import map_get, member, same
from .roles import private
from .windows import has_window, timed_graph


@private
@relation
def chosen_way(agenda: Any, task: Any, way: Any, end: Any) -> Goal:
    """`task` lies on a cycle and has been taken, by `way`, to end by `end`."""
    rank, lowest = fresh(2)
    return lall(facts.on_cycle(task, rank, lowest), map_get(agenda, rank, Compound("chosen", way, end)))


@private
@relation
def leads_back(agenda: Any, way: Any, task: Any) -> Goal:
    """`way` holds `task`, or a task that waits for it by the ways that have been chosen."""
    before, its_way, end = fresh(3)
    waits = lall(chosen_way(agenda, before, its_way, end), _way_leads_back(agenda, its_way, task))
    return lall(member(before, way), lany(same(before, task), waits))


@tabled
def _way_leads_back(agenda: Any, way: Any, task: Any) -> Goal:
    return leads_back(agenda, way, task)


@private
@relation
def narrowed_agenda(kind: Any, agenda: Any, narrowed: Any) -> Goal:
    """The `agenda` is no dead end, and `narrowed` has the same completions but forgets how it came about."""
    (graph,) = fresh(1)
    return lall(
        when(has_window(kind), timed_graph(kind, graph), eq(graph, "untimed")),
        facts.open_region(graph, agenda, narrowed),
    )
