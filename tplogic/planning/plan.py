"""A plan: some tasks, each with the way by which it starts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from itertools import filterfalse
from typing import TYPE_CHECKING, Any, TypeAlias

from tplogic.display import picture

if TYPE_CHECKING:
    import networkx

Way: TypeAlias = tuple[str, ...]
Step: TypeAlias = tuple[str, Way]
Handovers: TypeAlias = Mapping[tuple[str, str], tuple[str, ...]]

_NAMED_TASKS = 12


def clipped(text: str, most: int = 120) -> str:
    """Short enough for a `repr`."""
    return text if len(text) <= most else text[: most - 3] + "..."


@dataclass(frozen=True)
class Legend:
    """What the plans of one model share."""

    forks: Mapping[str, frozenset[str]]
    """The tasks with several ways, in the file's order, each with the predecessors that go without saying."""
    labels: Mapping[str, str]
    helpers: frozenset[str]
    """Milestones that a reader added, which people need not see."""
    units: Mapping[str, str] = field(default_factory=dict)
    """What `time` and `cost` are counted in, where that is known."""
    has_cycles: bool = False
    """If so, the file's order says nothing of a plan's, and choices read better in the plan's own."""
    start_of: Mapping[str, str] = field(default_factory=dict)
    """The helpers that stand for a start, each with the task that starts."""
    optional: Mapping[str, str] = field(default_factory=dict)
    """The helpers that serve optional goals, each with its goal. Only a plan's `ways` show them."""

    def titled(self, title: str, number: str | None = None) -> str:
        """A heading, with the unit of its `number`. By default that is the number of the same name."""
        unit = self.units.get(number or title)
        return f"{title} ({unit})" if unit else title

    def name(self, task: str) -> str:
        return self.labels.get(task, task)

    def identified(self, task: str) -> str:
        """Its id and then its label, since labels may repeat."""
        label = self.name(task)
        return label if label == task or f"({task})" in label else f"{task} {label}"

    def started_by(self, task: str) -> str:
        """The task whose start a helper stands for, or else the task itself."""
        return self.start_of.get(task, task)

    def names(self, tasks: Iterable[str], most: int | None = None) -> str:
        tasks = list(tasks)
        tasks = [t for t in tasks if t not in self.helpers] or [t for t in tasks if t not in self.optional]
        shown = [self.name(task) for task in tasks]
        if most and len(shown) > most:
            shown[most - 1 :] = [f"and {len(shown) - most + 1:,} more"]
        return ", ".join(shown)

    def choice(self, task: str, way: Way) -> str:
        if goal := self.optional.get(task):
            return f"{self.name(goal)} {'included' if goal in way else 'left out'}"
        telling = [before for before in way if before not in self.forks.get(task, ())]
        shown = [before for before in telling if before not in self.helpers] or telling
        return f"{self.name(task)} via {' + '.join(map(self.name, shown)) or 'nothing'}"


class Plan:
    """Two plans are equal when they hold the same tasks by the same ways, with the same hand-overs.

    A planner makes them.

    >>> plan.tasks[:2], plan.choices["arrive"]
    (('wake', 'valley'), ('valley',))
    """

    __slots__ = ("_by_task", "_early", "_hash", "_late")

    def __init__(self, backwards: tuple[str, ...], ways: tuple[Way, ...], legend: Legend) -> None:
        self._early: tuple[tuple[str, ...], tuple[Way, ...]] = (), ()
        self._late = backwards[::-1], ways[::-1], legend

    @property
    def legend(self) -> Legend:
        return self._late[2]

    @property
    def tasks(self) -> tuple[str, ...]:
        """Each comes after its predecessors."""
        # Listing reads this for millions of plans, so it avoids further calls.
        late, _, legend = self._late
        if legend.optional:
            return tuple(filterfalse(legend.optional.__contains__, self._early[0] + late))
        return self._early[0] + late

    @property
    def skipped(self) -> tuple[str, ...]:
        """The optional goals that it leaves out, sorted."""
        return tuple(sorted({goal for goal in self.legend.optional.values() if goal not in self.ways}))

    @property
    def ways(self) -> Mapping[str, Way]:
        """The predecessors of every task."""
        if not hasattr(self, "_by_task"):
            self._by_task = dict(zip(self._early[0] + self._late[0], self._early[1] + self._late[1]))
        return self._by_task

    @property
    def choices(self) -> dict[str, Way]:
        """The ways of those tasks that have several."""
        forks, hidden = self.legend.forks, self.legend.optional
        return {task: way for task, way in self.ways.items() if task in forks and task not in hidden}

    @property
    def has_choices(self) -> bool:
        """Of ways, or of optional goals."""
        return bool(self.legend.optional or self.choices)

    @property
    def handovers(self) -> Handovers:
        """Under capacities: each task and one that waits for it, with the resources that both hold."""
        return {}

    def unlevelled(self) -> "Plan":
        """The same tasks and ways, without hand-overs."""
        return self

    def described_handovers(self, apart_from: Iterable["Plan"] = ()) -> list[str]:
        """Each in words: only those that one of some other plans lacks, if any are given."""
        others, name = list(apart_from), self.legend.name
        return [
            f"{', '.join(resources)} from {name(giver)} to {name(self.legend.started_by(taker))}"
            for (giver, taker), resources in self.handovers.items()
            if not others or any((giver, taker) not in other.handovers for other in others)
        ]

    def describe(self, apart_from: Iterable["Plan"] = ()) -> str:
        """Its choices in words: only those that set it apart from some other plans, if any are given."""
        return "; ".join(self.described_choices(apart_from)) or "no choices"

    def described_choices(self, apart_from: Iterable["Plan"] = ()) -> list[str]:
        """The same, one by one, in the order of the model's file, or with cycles of the plan."""
        others, ways = [other for other in apart_from if other != self], self.ways
        forks = self.legend.forks
        choices = [
            self.legend.choice(task, ways[task])
            for task in (ways if self.legend.has_cycles else forks)
            if task in ways
            and task in forks
            and (not others or any(other.ways.get(task) != ways[task] for other in others))
        ]
        alike = [other for other in others if self.handovers and other.handovers and other.ways == ways]
        return choices + (self.described_handovers(alike) if alike else [])

    def to_json(self) -> dict[str, Any]:
        found = {
            "tasks": list(self.tasks),
            "choices": {task: list(way) for task, way in self.choices.items()},
        }
        return found | {"skipped": list(self.skipped)} if self.legend.optional else found

    def to_networkx(self) -> "networkx.DiGraph[str]":
        """Its tasks, with an edge from each predecessor. A hand-over is an edge that has `resources`."""
        import networkx

        graph: networkx.DiGraph[str] = networkx.DiGraph()
        for task, way in ((task, self.ways[task]) for task in self.tasks):
            graph.add_node(task, label=self.legend.name(task), helper=task in self.legend.helpers)
            graph.add_edges_from((before, task) for before in way)
        graph.add_edges_from((*pair, {"resources": held}) for pair, held in self.handovers.items())
        return graph

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Plan)
            and self.ways == other.ways
            and self.handovers.keys() == other.handovers.keys()
        )

    def __hash__(self) -> int:
        if not hasattr(self, "_hash"):
            self._hash = hash(frozenset(zip(self._early[0] + self._late[0], self._early[1] + self._late[1])))
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return Plan, (tuple(self.ways)[::-1], tuple(self.ways.values())[::-1], self.legend)

    def __repr__(self) -> str:
        choices = f" | {clipped(self.describe())}" if self.has_choices else ""
        return f"<plan {clipped(self.legend.names(self.tasks, _NAMED_TASKS))}{choices}>"

    def _repr_html_(self) -> str:
        tasks = self.legend.names(self.tasks, 5 * _NAMED_TASKS)
        drawn = picture(self, len(self.tasks)) or f"<small>{escape(tasks)}</small>"
        return f"<p><b>Plan:</b> {escape(clipped(self.describe(), 2_000))}</p>{drawn}"


class JoinedPlan(Plan):
    """Made of two halves that other plans share, so that listing a plan copies nothing."""

    __slots__ = ()

    def __init__(self, early: Any, late: Any) -> None:
        self._early = early
        self._late = late


class LevelledPlan(Plan):
    """With hand-overs. Its tasks come after those that hand over to them, too."""

    __slots__ = ("_base", "_handovers")

    def __init__(self, base: Plan, order: Sequence[str], handovers: Handovers) -> None:
        backwards = tuple(order)[::-1]
        super().__init__(backwards, tuple(base.ways[task] for task in backwards), base.legend)
        self._base, self._handovers = base, handovers

    @property
    def handovers(self) -> Handovers:
        return self._handovers

    def unlevelled(self) -> Plan:
        return self._base

    @property
    def givers(self) -> dict[str, Way]:
        """Who hands over to each task that waits for a resource."""
        givers: dict[str, Way] = {}
        for giver, taker in self._handovers:
            givers[taker] = (*givers.get(taker, ()), giver)
        return givers

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"handovers": [list(pair) for pair in self._handovers]}

    def __reduce__(self) -> tuple[Any, ...]:
        return LevelledPlan, (self._base, tuple(self.ways), self._handovers)
