"""Which tasks no plan may hold, alone or together."""

from typing import Any

from tplogic.logic import Goal, conde, declared, fresh, lall, lany, no, stored, when

from . import facts
from .language import member, only_facts, same


@declared
def banned(task: Any) -> None:
    """No feasible plan holds `task`. Add your own clauses."""


@declared
def conflict(one: Any, other: Any) -> None:
    """No feasible plan holds both tasks, in either order. Add your own clauses."""


@stored
def rival_tasks(one: Any, other: Any) -> Goal:
    """The two tasks are in conflict, or in the same exclusive group."""
    (group,) = fresh(1)
    tasks, clash = lall(facts.task(one), facts.task(other)), lany(conflict(one, other), conflict(other, one))
    return lall(
        conde(
            [facts.exclusive(group), member(one, group), member(other, group)],
            # A rule is tried on every pair, so that it may take both tasks as known.
            [when(only_facts("conflict", 2), lall(clash, tasks), lall(tasks, clash))],
        ),
        no(same(one, other)),
    )


# Each relation here replaces the shipped one of its name.
REPLACES_SHIPPED = True
