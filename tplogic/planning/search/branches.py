"""The search tree over the step graph: partial plans, each with bounds on all its completions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import add
from typing import Any

from tplogic.model import Number
from tplogic.planning.plan import Plan, Step
from tplogic.planning.precision import relative_noise
from tplogic.planning.search.bound import Bound
from tplogic.planning.search.multipliers import best_multipliers, limited_measures
from tplogic.planning.search.scenario_bounds import ScenarioBound, first_scenarios, likeliest
from tplogic.planning.search.utility_bound import Measure, Paths, Tails, UtilityBound, live_edges, step_costs
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import Space
from tplogic.planning.space.steps import Node, StepGraph

_LABEL_WORK = 50_000
_GREEDY_LABELS = 16


@dataclass(slots=True)
class Branch:
    node: Node
    timed: Node
    """Where the same steps lead among the plans of the kind asked for."""
    steps: Any
    """The steps taken, as a linked list with the last one first."""
    totals: list[int]
    """In each measure: the cost, and then those that have a limit."""
    works: Number
    tails: Tails
    scenarios: list[ScenarioBound]

    @property
    def is_end(self) -> bool:
        return self.node.is_end

    @property
    def bytes(self) -> int:
        return 1_200 + 50 * len(self.tails) + sum(scenario.bytes for scenario in self.scenarios)


class StepTree:
    """`graph` is that of the space, or that of its feasible plans, and `nodes` are all of it."""

    def __init__(
        self,
        space: Space,
        networks: Networks,
        graph: StepGraph,
        nodes: list[Node],
        alphas: list[Number],
        labels: int,
    ) -> None:
        self._space, self._timed = space, space.graph
        self._edges = {node: live_edges(node) for node in nodes}
        ranks = space.knowledge.ranks
        steps = sorted(
            {s: None for edges in self._edges.values() for s, _ in edges}, key=lambda s: ranks[s[0]]
        )
        activities = self.activities = {step: networks.activity(*step) for step in steps}
        goals = space.roots
        self._paths = Paths(
            nodes, {step: a.on_average for step, a in activities.items()}, networks.start, goals
        )
        labels = max(
            1, min(labels, _LABEL_WORK // (1 + sum(len(edges) > 1 for edges in self._edges.values())))
        )
        # A graph that carries the ledger holds no path past a limit, so it needs no multipliers.
        limits = () if graph is space.graph else limited_measures(space, steps)
        self._measures = [Measure(step_costs(space, activities)), *limits]
        self._amounts = {step: [measure.amounts[step] for measure in self._measures] for step in steps}
        self.is_timed = any(activity.due is not None for activity in activities.values())
        self.is_series = len(goals) == 1 and all(len(way) < 2 for _, way in steps)
        """Whether every plan is one path."""
        scenarios = first_scenarios(activities, not self.is_series) if self.is_timed else []
        self.root = Branch(graph.root, space.graph.root, None, [0] * len(self._measures), 1, {}, scenarios)
        self._utilities = [self._utility(alpha, labels) for alpha in alphas]
        self._priced = [self._within_limits(alpha, labels) if limits else None for alpha in alphas]
        self._works = {step: activity.reliability for step, activity in activities.items()}
        self._may_work: dict[Node, Number] = {}
        for node, edges in self._edges.items():
            self._may_work[node] = max(
                (self._works[s] * self._may_work[after] for s, after in edges), default=1
            )
        self._noise = relative_noise(len(self._paths.soonest))
        self.plan_bytes = 500 + 40 * len(self._paths.soonest)

    def bound(self, branch: Branch) -> Bound:
        state = branch.node, branch.totals, branch.tails
        lower_bounds = [utility.lower_bound(*state) for utility in self._utilities]
        if any(self._priced):
            lower_bounds = [
                max(lower_bound, p.lower_bound(*state).least) if p else lower_bound
                for lower_bound, p in zip(lower_bounds, self._priced)
            ]
        works = branch.works * self._may_work[branch.node]
        return Bound(likeliest(works, branch.scenarios, self._noise), lower_bounds)

    def children(self, branch: Branch) -> Iterator[Branch]:
        """A child for each edge, followed through any forced steps to the next choice."""
        for edge in self._edges[branch.node]:
            child = Branch(
                branch.node,
                branch.timed,
                branch.steps,
                branch.totals,
                branch.works,
                dict(branch.tails),
                [scenario.copy() for scenario in branch.scenarios],
            )
            while self._take(child, *edge):
                if len(self._edges[child.node]) != 1:
                    yield child
                    break
                (edge,) = self._edges[child.node]

    def greedy(self, alpha: Number) -> Branch | None:
        """The end of the path that looks best at this `alpha`, unless that is a dead end."""
        utility = self._utility(alpha, _GREEDY_LABELS)
        branch: Branch | None = self.root
        while branch and not branch.node.is_end:
            branch = min(
                self.children(branch),
                key=lambda b: utility.lower_bound(b.node, b.totals, b.tails),
                default=None,
            )
        return branch

    def plan(self, branch: Branch) -> Plan:
        steps, link = [], branch.steps
        while link:
            step, link = link
            steps.append(step)
        tasks, ways = zip(*reversed(steps))
        return Plan(tasks, ways, self._space.knowledge.legend)

    def _utility(self, alpha: Number, labels: int, multipliers: Sequence[Number] = ()) -> UtilityBound:
        weights = list(zip(self._measures, [alpha, *multipliers]))
        return UtilityBound(self._paths, weights, 1 - alpha, labels, self._space.budget.tick)

    def _within_limits(self, alpha: Number, labels: int) -> UtilityBound | None:
        """A Lagrangian bound that prices the amount limits, unless that is no tighter."""

        def lower_bound(multipliers: Sequence[Number]) -> Number:
            utility = self._utility(alpha, min(labels, _GREEDY_LABELS), multipliers)
            return utility.lower_bound(self.root.node, self.root.totals, {}).value

        multipliers = best_multipliers(lower_bound, [measure.limit for measure in self._measures[1:]])
        return self._utility(alpha, labels, multipliers) if any(multipliers) else None

    def _take(self, branch: Branch, step: Step, following: Node) -> bool:
        timed = self._timed.edges(branch.timed).get(step)
        if timed is None or timed.dead:
            return False
        branch.node, branch.timed, branch.steps = following, timed, (step, branch.steps)
        branch.totals = list(map(add, branch.totals, self._amounts[step]))
        branch.works *= self._works[step]
        self._paths.take(branch.tails, step)
        self._paths.narrow(branch.tails, following)
        for scenario in branch.scenarios:
            scenario.take(step)
        return True
