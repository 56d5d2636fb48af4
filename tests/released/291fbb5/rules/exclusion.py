"""Which tasks no plan may hold, alone or together."""

from typing import Any

from tplogic.logic import Goal, conde, declared, fresh, lall, no, stored

from . import facts
from .language import among, member, same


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
    return lall(
        conde(
            [facts.exclusive(group), member(one, group), member(other, group)],
            [among(facts.task(), conflict(one, other))],
            [among(facts.task(), conflict(other, one))],
        ),
        no(same(one, other)),
    )


# Each relation here replaces the shipped one of its name. The number is the copy's format.
REPLACES_SHIPPED = 2
