"""The AND/OR graph as boxes, gates and arrows: what is drawn, apart from how."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

import networkx

from tplogic.planning.plan import Legend, Plan, Way
from tplogic.planning.space.task_graph import needed_by

Ways: TypeAlias = Mapping[str, Sequence[Way]]
Kind: TypeAlias = Literal["task", "AND", "OR", "nothing"]


class Vertex(NamedTuple):
    kind: Kind
    label: str
    is_planned: bool


class Feed(NamedTuple):
    """The tail of an arrow."""

    node: int
    is_direct: bool = True
    """False when tasks that are not drawn lie on the way."""


@dataclass
class Diagram:
    nodes: list[Vertex] = field(default_factory=list)
    arrows: list[tuple[Feed, int, bool]] = field(default_factory=list)
    """Each with its head, and whether the plan follows it."""
    handovers: list[tuple[int, int]] = field(default_factory=list)

    def hand_over(self, plan: Plan | None, boxes: Mapping[str, list[Feed]]) -> "Diagram":
        """Add the plan's hand-overs between the tasks that have a box."""
        for giver, taker in plan.handovers if plan else ():
            if plan and giver in boxes and (taker := plan.legend.started_by(taker)) in boxes:
                self.handovers.append((boxes[giver][0].node, boxes[taker][0].node))
        return self

    def add(self, node: Vertex, feeds: Iterable[tuple[Feed, bool]]) -> Feed:
        self.arrows += [(feed, len(self.nodes), is_planned) for feed, is_planned in feeds]
        self.nodes.append(node)
        return Feed(len(self.nodes) - 1)

    def joined(self, feeds: Iterable[Feed], is_planned: bool) -> list[Feed]:
        """One arrow for all of these, through an AND if there are several, or none if there are none."""
        feeds = list(dict.fromkeys(feeds))
        if len(feeds) < 2:
            return feeds
        return [self.add(Vertex("AND", "AND", is_planned), [(feed, is_planned) for feed in feeds])]

    def either(self, options: Iterable[tuple[list[Feed], bool]]) -> list[Feed]:
        """An OR of options, each with whether the plan takes it. Options that look alike are drawn once."""
        taken: dict[tuple[Feed, ...], bool] = {}
        for feeds, is_planned in options:
            taken[tuple(feeds)] = is_planned or taken.get(tuple(feeds), False)
        if len(taken) == 1:
            return list(*taken)
        inputs = [
            (
                (self.joined(feeds, is_taken) or [self.add(Vertex("nothing", "nothing", is_taken), [])])[0],
                is_taken,
            )
            for feeds, is_taken in taken.items()
        ]
        return [self.add(Vertex("OR", "OR", any(taken.values())), inputs)]


class _Feeds(dict[str, list[Feed]]):
    """What stands for each task. On a cycle, an arrow may leave a task before its turn to be drawn."""

    def __init__(self, drawn: Diagram, legend: Legend, held: Collection[str], shown: Collection[str]) -> None:
        self._drawn, self._legend, self._held, self._shown = drawn, legend, held, shown

    def __missing__(self, task: str) -> list[Feed]:
        if task not in self._shown:
            return []
        self[task] = [self._drawn.add(Vertex("task", self._legend.name(task), task in self._held), [])]
        return self[task]

    def box(self, task: str, inputs: list[Feed]) -> int:
        (own,) = self[task]
        self._drawn.arrows += [(feed, own.node, task in self._held) for feed in inputs]
        return own.node


def factors(ways: Sequence[Way]) -> list[list[Way]]:
    """Independent choices, such that a way is one option of each: {a,b} and {a,c} give [a] and [b, c]."""
    if len(ways) == 1:
        return [list(ways)]
    holders: dict[str, set[int]] = {}
    for index, way in enumerate(ways):
        for task in way:
            holders.setdefault(task, set()).add(index)
    tied = networkx.empty_graph(holders)
    tied.add_edges_from(
        (a, b)
        for a, b in combinations(holders, 2)
        if len(holders[a] & holders[b]) * len(ways) != len(holders[a]) * len(holders[b])
    )
    found = [
        list(dict.fromkeys(tuple(task for task in way if task in group) for way in ways))
        for group in networkx.connected_components(tied)
    ]
    return found if math.prod(map(len, found)) == len(ways) else [list(ways)]


def diagram(ways: Ways, legend: Legend, plan: Plan | None) -> Diagram:
    """The diagram of every task. A helper milestone gets no box, only its gates."""
    drawn, chosen = Diagram(), plan.ways if plan else {}
    needed = needed_by([task for task in ways if task not in legend.helpers], ways.__getitem__)
    feeds = _Feeds(drawn, legend, chosen, ways)
    for task in filter(needed.__contains__, ways):
        inputs = drawn.joined(_gates(drawn, ways[task], chosen.get(task), feeds), task in chosen)
        if task in legend.helpers and task not in feeds:
            feeds[task] = inputs
        else:
            feeds.box(task, inputs)
    return drawn.hand_over(plan, {task: own for task, own in feeds.items() if task not in legend.helpers})


def outline(ways: Ways, legend: Legend, plan: Plan | None, shown: Collection[str]) -> Diagram:
    """A diagram of the `shown` tasks, with the planned way of each and its ways through shown tasks."""
    drawn, chosen = Diagram(), plan.ways if plan else {}
    feeds = _Feeds(drawn, legend, chosen, shown)
    above: dict[int, set[int]] = {}
    """The boxes that each box is sure to come after."""

    def nearest(found: Iterable[Feed]) -> list[Feed]:
        found = list(dict.fromkeys(found))
        implied = {feed.node for feed in found if feed.is_direct}.union(
            *(above.get(f.node, ()) for f in found)
        )
        return [feed for feed in found if feed.is_direct or feed.node not in implied]

    places = {task: place for place, task in enumerate(ways)}
    is_in_order = all(places[before] < places[task] for task, way in chosen.items() for before in way)
    for task in ways if is_in_order else {**chosen, **ways}:
        own = ways[task]
        hidden = {t for t in deciding(own) if task not in shown or not (t in shown or t in legend.helpers)}
        own = [way for way in own if way == chosen.get(task) or hidden.isdisjoint(way)] or own[:1]
        inputs = nearest(_gates(drawn, own, chosen.get(task), feeds))
        if task in shown:
            above[feeds.box(task, drawn.joined(inputs, task in chosen))] = {
                n for feed in inputs for n in (feed.node, *above.get(feed.node, ()))
            }
        else:
            feeds[task] = [Feed(feed.node, feed.is_direct and task in legend.helpers) for feed in inputs]
    return drawn.hand_over(plan, {task: feeds[task] for task in shown})


def deciding(ways: Sequence[Way]) -> list[str]:
    """The predecessors that are in some of the ways but not in all."""
    members = dict.fromkeys(task for way in ways for task in way)
    return [task for task in members if not all(task in way for way in ways)]


def _gates(
    drawn: Diagram, ways: Sequence[Way], chosen: Way | None, feeds: dict[str, list[Feed]]
) -> list[Feed]:
    """What a task needs all of: predecessors, and an OR for each choice."""
    needs = []
    for options in factors(ways):
        taken = None if chosen is None else set(chosen) & set().union(*options)
        needs += drawn.either(
            ([f for t in option for f in feeds[t]], set(option) == taken) for option in options
        )
    return needs
