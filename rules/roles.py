"""The part that a relation plays, which decides what follows when a user changes it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from tplogic.logic import Relation


class Role(NamedTuple):
    name: str
    keeps_bounds: bool
    """Whether the bounds of the search hold however it is changed."""
    suits_policies: bool
    """Whether a policy follows a change, or has no need to."""
    topic: str = ""
    """The heading under which users are shown it. One without is not meant to be built on."""
    traits: str = ""
    """It gives the `ways`, is `timed` (hand-overs change it), or is `weighted` by alpha."""
    minds: str = ""
    """The relations that an override must call too, on a model that has what they stand for."""
    gives: str = ""
    """What each argument must be. `_` marks the one that is called with each task in turn."""
    numbers: tuple[int, ...] = ()
    """The places of the arguments that depend on probabilities or costs."""
    states: str = ""
    """What the model says by it, in words."""
    instead: str = ""
    """For one that cannot be changed: what to change in its place."""


INPUT = Role("input", True, True)
"""It gives numbers or ways, which the bounds read just as an assessment does."""
RESTRICTION = Role("restriction", True, True, "restrictions")
"""It only takes plans away, by the tasks that they hold."""
DEMAND = Role("demand", True, False, "restrictions")
"""It only takes plans away, but can be judged only of a whole plan."""
FIT = Role("fit", True, False)
"""It decides whether a task fits its window, apart from the numbers."""
VIEW = Role("view", True, True)
"""It tells about plans, and no step of the search calls it."""
DEFINITION = Role("definition", True, True)
"""It says plainly what the commands find by other means, so only a query follows a change."""
COMPUTED = Role("computed", True, True)
"""Python works it out, or does the same work beside it. So a change is refused."""
CLOSURE = Role("closure", False, False)
"""While these are as shipped, the plans are the paths of the step graph, and need not be listed."""
STEP = Role("step", False, False)
"""While these are as shipped, the task graph shows which agendas are dead ends."""
HELPER = Role("helper", False, False)
"""Any other part of a derivation."""


def role(kind: Role, topic: str = "", **details: object) -> Callable[[Relation], Relation]:
    def mark(marked: Relation) -> Relation:
        own = kind._replace(topic=topic or kind.topic, **details)  # type: ignore[arg-type]
        marked.definition = marked.definition and replace(marked.definition, role=own)
        return marked

    return mark


def private(hidden: Relation) -> Relation:
    """Only the rules that import it can call it, and no user's file can change it."""
    hidden.name = "_" + hidden.name
    hidden.definition = hidden.definition and replace(hidden.definition, name=hidden.name)
    return hidden
