"""A policy as waits: what may be seen to happen in each, and what is then done."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from tplogic.planning.policy.graph import DecisionNode

Moment: TypeAlias = tuple[DecisionNode, int]


class Case(NamedTuple):
    """What has happened since a step began, at the tick of the last end. With no end, it is a time-out."""

    worked: int
    ended: int
    time: int


class Action(NamedTuple):
    kind: Literal["start", "give up", "stop", "unexplored"]
    starts: int = 0
    step: "Step | None" = None
    """None when no choice remains."""


@dataclass(eq=False)
class Step:
    """A wait, with the action in each case. Where that is None, the wait goes on."""

    cases: dict[Case, Action | None]
    awaited: int = 0
    """The jobs that run at the time-out."""
    held: int = 0
    """The jobs that matter only for the resources that they hold."""


@dataclass
class View(Step):
    """The wait that begins at one node and time, and where each case leads. Like ones merge to a `Step`."""

    exits: dict[tuple[Case, Moment], float] = field(default_factory=lambda: defaultdict(float))
    last: int = 0
    """The jobs whose end can be the one that calls for an action."""
    joined: int = 0
    """In a join, the jobs that it waits for. It does not list the orders in which they may end."""

    @property
    def time_out(self) -> tuple[Case, Action | None] | None:
        return next((item for item in self.cases.items() if not item[0].ended), None)

    @property
    def actions(self) -> dict[Case, Action | None]:
        return {case: action for case, action in self.cases.items() if action}

    def take(self, branch: "Fork", cases: dict[Case, Action | None]) -> bool:
        """Add these cases of the wait that follows a branch, and its exits, if they agree with the others."""
        assert branch.later
        worked, ended, _ = branch.case

        def since(case: Case) -> Case:
            return Case(case.worked | worked, case.ended | ended, case.time)

        added = {since(case): action for case, action in cases.items()}
        if not agree(self.cases, added):
            return False
        self.cases |= added
        self.awaited |= branch.later.awaited
        self.last |= branch.later.last
        for (case, following), chance in branch.later.exits.items():
            self.exits[since(case), following] += branch.chance * chance
        return True


class Fork(NamedTuple):
    case: Case
    moment: Moment
    chance: float
    later: View | None
    """The wait that follows, if nothing is chosen before it."""


def agree(one: dict[Case, Action | None], other: dict[Case, Action | None]) -> bool:
    return all(one.get(case, action) == action for case, action in other.items())
