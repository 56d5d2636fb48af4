"""Which tasks no plan may hold, alone or together."""

from typing import Any

from tplogic.logic import Goal, conde, declared, fresh, lall, no, stored

from . import facts
from .language import among, member, same
from .roles import INPUT, RESTRICTION, role


@role(RESTRICTION)
@declared
def banned(task: Any) -> None:
    """No feasible plan holds `task`. Add your own clauses."""


@role(RESTRICTION)
@declared
def conflict(one: Any, other: Any) -> None:
    """No feasible plan holds both tasks, in either order. Add your own clauses."""


@role(INPUT, minds="optional_choice")
@stored
def rival_tasks(one: Any, other: Any) -> Goal:
    """The two tasks are in conflict, in the same exclusive group, or an optional goal and its skip."""
    (group,) = fresh(1)
    return lall(
        conde(
            [facts.exclusive(group), member(one, group), member(other, group)],
            [facts.optional_choice(group, one, other)],
            [facts.optional_choice(group, other, one)],
            [among(facts.task(), conflict(one, other))],
            [among(facts.task(), conflict(other, one))],
        ),
        no(same(one, other)),
    )
