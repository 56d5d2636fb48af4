"""Branch and bound over the step graph. What is looked for is up to a `Judge`."""

from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count, islice
from typing import Any, NamedTuple, Protocol

from tplogic.planning.chance_bound import ChanceBound, Prospects
from tplogic.planning.networks import Networks
from tplogic.planning.plan import Plan
from tplogic.planning.space import Space
from tplogic.planning.steps import Node, Step, StepGraph
from tplogic.planning.utility_bound import Paths, Tails, UtilityBound, live_edges

Key = tuple[float, ...]

MAX_OPEN = 1_000_000
_FEW_PLANS = 4
_MAX_NODES = 300_000
_ROUNDS = ((3_000, 32, 3_000), (3_000, 256, 60_000), (100_000, 512, None))
"""Easy searches end early on cheap bounds. Each round gives how large a graph of timed agendas may be
bounded in place of the smaller graph of feasible plans, the labels a node, and the branchings allowed."""
_LABEL_WORK = 50_000


class Hope(NamedTuple):
    """The best that any plan down some branch can be."""

    probability: float
    floors: list[float]
    """Of the utility, for each of the judge's `alphas`."""


class Judge(Protocol):
    alphas: list[float]

    def key(self, hope: Hope) -> Key:
        """Branches with lesser keys go first."""

    def wants(self, key: Key, hope: Hope) -> bool: ...

    def offer(self, plan: Plan, hope: Hope) -> None: ...


class Stop(Exception):
    """The search must end here, for the reason given."""


@dataclass(slots=True)
class _Branch:
    node: Node
    timed: Node
    """Where the same steps lead among the plans of the kind asked for."""
    steps: Any
    """The steps taken, as a linked list with the last one first."""
    cost: float
    works: float
    on_time: float
    tails: Tails
    prospects: Prospects


class Search:
    def __init__(self, space: Space, networks: Networks, judge: Judge, bounded: bool = True) -> None:
        self._space, self._networks, self._judge = space, networks, judge
        self._bounded = bounded and not space.is_redefined
        self._blind = Hope(1.0, [0.0] * len(judge.alphas))
        self._offered: set[Plan] = set()
        self.frontier: Key | None = judge.key(self._blind)
        """No plan that has yet to be ruled out has a lesser key. None once there is no such plan."""

    def run(self) -> None:
        first = list(islice(self._space.graph.plans(), _FEW_PLANS + 1)) if self._bounded else []
        if len(first) > _FEW_PLANS:
            self._offer(first[0], self._blind)
            feasible = self._space.of_kind("feasible").graph
            for most_nodes, labels, branchings in _ROUNDS:
                for graph, most in ((self._space.graph, most_nodes), (feasible, _MAX_NODES)):
                    if nodes := graph.explore(most):
                        break
                if nodes is None:
                    break
                if self._branch(
                    _Bounds(self._space, self._networks, graph, nodes, self._judge, labels), branchings
                ):
                    self.frontier = None
                    return
        for plan in self._space.plans():
            self._space.tick()
            if plan not in self._offered:
                self._judge.offer(plan, self._blind)
        self.frontier = None

    def _offer(self, plan: Plan, hope: Hope) -> None:
        if plan not in self._offered:
            if self._space.passes(plan):
                self._judge.offer(plan, hope)
            self._offered.add(plan)

    def _branch(self, bounds: "_Bounds", branchings: int | None) -> bool:
        """Take the most hopeful branch and follow it down to a plan. True when none is left."""
        judge, serial, done = self._judge, count(), 0
        hope = bounds.hope(bounds.root)
        heap = [(judge.key(hope), 0, hope, bounds.root)]
        while heap:
            if branchings is not None and done > branchings:
                return False
            if len(heap) + len(self._offered) > MAX_OPEN:
                raise Stop(f"the limit of {MAX_OPEN:,} open branches")
            key, _, hope, branch = heappop(heap)
            self.frontier = max(key, self.frontier or key)
            while judge.wants(key, hope):
                self._space.tick()
                done += 1
                if branch.node.is_end:
                    self._offer(self._plan(branch), hope)
                    break
                hopes = [(bounds.hope(child), child) for child in bounds.children(branch)]
                entries = sorted((judge.key(hope), -next(serial), hope, child) for hope, child in hopes)
                if not entries:
                    break
                for entry in entries[1:]:
                    if judge.wants(entry[0], entry[2]):
                        heappush(heap, entry)
                key, _, hope, branch = entries[0]
        return True

    def _plan(self, branch: _Branch) -> Plan:
        steps, link = [], branch.steps
        while link:
            step, link = link
            steps.append(step)
        tasks, ways = zip(*reversed(steps))
        return Plan(tasks, ways, self._space.knowledge.legend)


class _Bounds:
    def __init__(
        self, space: Space, networks: Networks, graph: StepGraph, nodes: list[Node], judge: Judge, labels: int
    ) -> None:
        self._timed = space.graph
        self._edges = {node: live_edges(node) for node in nodes}
        ranks = space.knowledge.ranks
        steps = sorted(
            {s: None for edges in self._edges.values() for s, _ in edges}, key=lambda s: ranks[s[0]]
        )
        activities = {step: networks.activity(*step) for step in steps}
        goals = [*space.goals, *(task for (task,) in space.knowledge.ask("given", ...))]
        self._paths = Paths(nodes, activities, networks.start, goals)
        labels = max(
            1, min(labels, _LABEL_WORK // (1 + sum(len(edges) > 1 for edges in self._edges.values())))
        )
        self._utilities = [UtilityBound(self._paths, alpha, labels, space.tick) for alpha in judge.alphas]
        is_timed = any(activity.due is not None for activity in activities.values())
        self._chances = ChanceBound(activities) if is_timed else None
        self._works = {step: float(activity.reliability) for step, activity in activities.items()}
        self._may_work: dict[Node, float] = {}
        for node, edges in self._edges.items():
            self._may_work[node] = max(
                (self._works[s] * self._may_work[after] for s, after in edges), default=1.0
            )
        self.root = _Branch(graph.root, space.graph.root, None, 0.0, 1.0, 1.0, {}, {})

    def hope(self, branch: _Branch) -> Hope:
        floors = [utility.floor(branch.node, branch.cost, branch.tails) for utility in self._utilities]
        return Hope(branch.on_time * branch.works * self._may_work[branch.node], floors)

    def children(self, branch: _Branch) -> Iterator[_Branch]:
        """Each edge, followed to the next choice."""
        for edge in self._edges[branch.node]:
            child = _Branch(
                branch.node,
                branch.timed,
                branch.steps,
                branch.cost,
                branch.works,
                branch.on_time,
                dict(branch.tails),
                dict(branch.prospects),
            )
            while self._take(child, *edge):
                if len(self._edges[child.node]) != 1:
                    yield child
                    break
                (edge,) = self._edges[child.node]

    def _take(self, branch: _Branch, step: Step, following: Node) -> bool:
        timed = self._timed.edges(branch.timed).get(step)
        if timed is None or timed.dead:
            return False
        branch.node, branch.timed, branch.steps = following, timed, (step, branch.steps)
        branch.cost += self._paths.means[step].cost
        branch.works *= self._works[step]
        self._paths.take(branch.tails, step)
        self._paths.narrow(branch.tails, following)
        if self._chances:
            branch.on_time = min(branch.on_time, self._chances.take(branch.prospects, step))
        return True
