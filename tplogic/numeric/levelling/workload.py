"""A network with what its tasks hold, and whether some hand-overs keep that within the capacities.

Tasks are numbered by their place in the network, and a set of them is the bits of an integer.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from graphlib import TopologicalSorter
from typing import NamedTuple, TypeAlias

from tplogic.numeric.network import Network, Number

Handover: TypeAlias = tuple[int, int]
"""The task that gives, and the task that waits for it."""


class Resource(NamedTuple):
    """In whole multiples of one unit."""

    name: str
    capacity: int
    demands: dict[int, int]


class Precedence(NamedTuple):
    """For each task, the sets of tasks that come before it, itself included."""

    surely_before: list[int]
    before: list[int]
    """Also by arcs with a lead, which order the tasks in the graph but not in time."""


class Overload(NamedTuple):
    """A minimal forbidden set: these tasks may all run at once and overload the resource, and no fewer do."""

    resource: str
    tasks: list[int]


class Workload:
    def __init__(
        self,
        network: Network,
        capacities: Mapping[str, Number],
        demands: Mapping[str, Mapping[str, Number]],
        entries: Mapping[str, str],
    ) -> None:
        """`entries` names the milestone that stands for a task's start. It waits in that task's place."""
        self.network = network
        self.names = [activity.name for activity in network.activities]
        self.places = places = {name: place for place, name in enumerate(self.names)}
        self.after = [[(places[name], delay >= 0) for name, delay in a.after] for a in network.activities]
        """Each task's predecessors, and whether each is sure to have ended when it starts."""
        self.logic = self.precedence(())
        resources = (_resource(name, most, demands[name], places) for name, most in capacities.items())
        self.resources = [one for one in resources if _overloading(one, self.logic.surely_before)]
        """Those that could be overloaded without hand-overs."""
        self.entries = {
            task: places[entries.get(self.names[task], self.names[task])]
            for task in sorted({task for resource in self.resources for task in resource.demands})
        }
        """Each task that holds one of them, and where a hand-over to it arrives."""

    def precedence(self, handovers: Iterable[Handover]) -> Precedence:
        """It raises `graphlib.CycleError` if the hand-overs close a circle."""
        after = [list(own) for own in self.after]
        for giver, taker in handovers:
            after[taker].append((giver, True))
        surely = [1 << task for task in range(len(after))]
        before = surely.copy()
        graph = {task: [other for other, _ in own] for task, own in enumerate(after)}
        for task in TopologicalSorter(graph).static_order():
            for other, is_sure in after[task]:
                before[task] |= before[other]
                surely[task] |= surely[other] if is_sure else 0
        return Precedence(surely, before)

    def overloads(self, precedence: Precedence) -> Iterator[Overload]:
        """One for each resource that some run could overload. With none, the hand-overs suffice."""
        for resource in self.resources:
            if tasks := _overloading(resource, precedence.surely_before):
                yield Overload(resource.name, tasks)


def members(tasks: int) -> Iterator[int]:
    """From the last to the first."""
    while tasks:
        yield (task := tasks.bit_length() - 1)
        tasks ^= 1 << task


def _resource(
    name: str, capacity: Number, demands: Mapping[str, Number], places: Mapping[str, int]
) -> Resource:
    held = {place: demands[task] for task, place in places.items() if task in demands}
    scale = math.lcm(*(units.denominator for units in held.values()))
    whole = {task: int(units * scale) for task, units in held.items()}
    return Resource(name, min(math.floor(capacity * scale), sum(whole.values())), whole)


def _overloading(resource: Resource, surely_before: list[int]) -> list[int]:
    """The fewest tasks of the heaviest unordered set that pass the capacity, or none."""
    if sum(resource.demands.values()) <= resource.capacity:
        return []
    tasks, total = [], 0
    heaviest = _heaviest_unordered(resource.demands, surely_before)
    for task in sorted(heaviest, key=lambda task: (-resource.demands[task], task)):
        tasks.append(task)
        if (total := total + resource.demands[task]) > resource.capacity:
            return tasks
    return []


def _heaviest_unordered(demands: dict[int, int], surely_before: list[int]) -> Iterator[int]:
    """The heaviest antichain: the set of greatest demand in which no task is surely before another.

    Each task takes over as many units as it can from tasks before it, along the augmenting paths of a maximum
    flow. The set is those that the failed searches reach as takers and not as givers.
    """
    spare, given = dict(demands), {giver: dict[int, int]() for giver in demands}
    with_spare = givers = everyone = sum(1 << task for task in demands)
    stuck = 0
    for task in sorted(demands, key=lambda task: surely_before[task].bit_count()):
        need = demands[task]
        while need:
            unseen, takers, source = givers, [task], None
            reached_by: dict[int, tuple[int, int] | None] = {task: None}
            """A taker gives up units of this giver to this other taker."""
            for taker in takers:
                near = surely_before[taker] & unseen & ~(1 << taker)
                if near & with_spare:
                    source = (near & with_spare).bit_length() - 1
                    break
                unseen ^= near
                for giver in members(near):
                    fresh = [other for other, n in given[giver].items() if n and other not in reached_by]
                    reached_by |= dict.fromkeys(fresh, (giver, taker))
                    takers += fresh
            if source is None:
                givers, stuck = unseen, stuck | sum(1 << taker for taker in takers)
                break
            path = [(source, taker)]
            while link := reached_by[path[-1][1]]:
                path.append(link)
            released = [(giver, taker) for (_, taker), (giver, _) in zip(path, path[1:])]
            units = min(need, spare[source], *(given[giver][taker] for giver, taker in released))
            for sign, links in ((1, path), (-1, released)):
                for giver, taker in links:
                    given[giver][taker] = given[giver].get(taker, 0) + sign * units
            need, spare[source] = need - units, spare[source] - units
            with_spare ^= (not spare[source]) << source
    return members(stuck & ~(everyone ^ givers))
