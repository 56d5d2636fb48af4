"""What the commands tell of a plan that misses its dates."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from tplogic.cli.output import say, table
from tplogic.cli.plan_text import plan_table
from tplogic.cli.session import Session
from tplogic.errors import NoPlanError
from tplogic.planning.assessment import Assessment
from tplogic.planning.figures import figure, time_unit
from tplogic.planning.outlook import Outlook

_MISSES = 20


def deadline_rows(found: Assessment, outlook: Outlook) -> list[list[str]]:
    """The chance of finishing by the deadline, where that is not just the plan's probability."""
    chance = outlook.by_deadline
    return [["by the deadline", figure(chance, True)]] if chance and chance != found.chance else []


def say_missed(outlook: Outlook, unit: str | None) -> None:
    if missed := outlook.missed:
        say("")
        header = ["missed on planned durations", "due", "planned", f"late by ({unit})" if unit else "late by"]
        table([header, *map(outlook.describe, missed[:_MISSES])], "<>>>")
        if len(missed) > _MISSES:
            say(f"and {len(missed) - _MISSES:,} more, which `assess --json` lists.")


def say_outlook(session: Session, found: Assessment) -> None:
    outlook = session.planner.outlook(found)
    say_missed(outlook, time_unit(session.model))
    if chance := outlook.by_deadline:
        say("", f"The chance of finishing by the deadline is {figure(chance, True)}.")


@contextmanager
def even_if_late(session: Session) -> Iterator[None]:
    """Where the only plan is left out for being late, its numbers come before the refusal."""
    try:
        yield
    except NoPlanError:
        planner, options = session.planner, session.options
        question: dict[str, Any] = session.question | {"kind": "feasible"}
        feasible = planner.plans(**question)
        if not (options.json or options.output) and len(only := list(islice(feasible, 2))) == 1:
            found = planner.assess(only[0]) if not planner.knowledge.loads.capacities else None
            if found and not found.probability:
                plan_table([found], session.model)
                say_outlook(session, found)
        raise
