"""When a policy may start a task. A policy decides while the work runs, and knows only what has happened."""

from typing import Any

from tplogic.logic import Goal, findall, fresh, lall, relation

from .agenda import usable_task
from .language import member
from .roles import INPUT, role
from .structure import distinct_way
from .windows import arc_delay, task_window


@role(INPUT, "policies")
@relation
def may_start(task: Any, opens: Any, waits: Any) -> Goal:
    """A policy may start `task` from `opens` on, once each [Before, Delay] of `waits` was done Delay ago."""
    rank, rivals, closes, way, before, delay = fresh(6)
    return lall(
        usable_task(task, rank, rivals),
        task_window(task, opens, closes),
        distinct_way(task, way),
        findall([before, delay], lall(member(before, way), arc_delay(before, task, delay)), waits),
    )
