"""The search tree over the task graph: partial plans, bounded without exploring the step graph whole."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from tplogic.collector import rare_collections
from tplogic.model import Number
from tplogic.planning.plan import Plan, Step, Way
from tplogic.planning.precision import Known, relative_noise
from tplogic.planning.search.bound import Bound
from tplogic.planning.search.greedy import by_sets, by_sums, steps_by
from tplogic.planning.search.landmarks import landmark_cuts
from tplogic.planning.search.least_chains import LeastChains
from tplogic.planning.search.multipliers import limited_measures
from tplogic.planning.search.scenario_bounds import ScenarioBound, first_scenarios, likeliest
from tplogic.planning.search.utility_bound import step_costs
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import Space
from tplogic.planning.space.task_graph import TaskGraph

_FOLLOWED_WANTS = 4


@dataclass(slots=True)
class Beginning:
    agenda: Any
    steps: Any
    """The steps taken, as a linked list with the last one first."""
    totals: list[int]
    """The cost, what remains of it beside the landmarks, and each amount that has a limit."""
    weights: list[float]
    tails: list[dict[str, int]]
    """For each kind of chain: a bound on the heaviest, and the tail of each needed task."""
    works: Number
    may_work: Number
    """The reliability of the steps taken, and a bound on that of the whole plan."""
    wanted: tuple[str, ...]
    scenarios: list[ScenarioBound]

    @property
    def is_end(self) -> bool:
        return self.agenda.root is None

    @property
    def bytes(self) -> int:
        return 6_000 + 50 * sum(map(len, self.tails)) + sum(scenario.bytes for scenario in self.scenarios)


class TaskTree:
    """`graph` holds every step that a plan of the space takes."""

    @rare_collections()
    def __init__(self, space: Space, networks: Networks, graph: TaskGraph, alphas: list[Number]) -> None:
        self._space, self.graph, self._alphas = space, graph, alphas
        self._steps = space.unlimited(space.kind)
        activities = self.activities = {step: networks.activity(*step) for step in graph.steps}
        own = {(task, ways[0]): activities[task, ways[0]] for task, ways in graph.ways.items()}
        costs = {task: cost for (task, _), cost in step_costs(space, own).items()}
        self.is_series = len(space.roots) == 1 and all(len(way) < 2 for _, way in graph.steps)
        """Whether every plan is one path."""
        self.is_timed = any(activity.due is not None for activity in own.values())
        self.is_fixed = all(a.shortest == a.longest and not a.periods for a in own.values())

        def chains(alpha: Number) -> LeastChains:
            space.budget.tick()
            amounts = costs if alpha == 1 else {task: alpha * cost for task, cost in costs.items() if alpha}
            return LeastChains(graph, activities, amounts, 1 - alpha, networks.start)

        parts = {part for alpha in alphas for part in (alpha, math.floor(alpha), math.ceil(alpha))}
        self.chains = {alpha: chains(alpha) for alpha in sorted(parts)}
        self._costs = self.chains[1].lengths if 1 in self.chains else dict.fromkeys(costs, 0)
        held = self._held = [*space.roots, *space.wanted]
        self._landmarks, self._remaining = 0, dict(self._costs)
        self._limits = [
            (LeastChains(graph, activities, {t: n for (t, _), n in m.amounts.items()}), m.limit * m.scale)
            for m in limited_measures(space, list(own))
        ]
        self._every = [*self.chains.values(), *(limited for limited, _ in self._limits)]
        self._amounts = [self._costs, self._remaining, *(limited.lengths for limited, _ in self._limits)]
        self._works = {task: a.reliability for (task, _), a in own.items() if a.reliability != 1}
        self._surest = graph.least(self._failing) if self._works else None
        self._noise = relative_noise(len(own))
        self.plan_bytes = 500 + 40 * len(steps_by(self._every[0].ways, space.roots))
        self.root = Beginning(
            self._steps.root.agenda,
            None,
            [0] * len(self._amounts),
            [max(each.least[task] for task in held) for each in self._every],
            [{} for _ in self._every],
            1,
            min(map(self._may_work, held)),
            tuple(space.wanted[:_FOLLOWED_WANTS]) if self.is_series else (),
            first_scenarios(activities, False) if self.is_timed and not self._is_sure else [],
        )
        for scenario in self.root.scenarios:
            scenario.on_time = min(map(scenario.bound.in_time, held))

    @property
    def _is_sure(self) -> bool:
        """Whether the rules alone see to it that every plan is on time."""
        kind, knowledge = self._space.kind, self._space.knowledge
        return (kind == "safe" or (kind == "admissible" and self.is_fixed)) and not knowledge.changes("fit")

    def _failing(self, step: Step, known: Mapping[str, Number]) -> Number:
        """The chance that some task of the least reliable chain into the step fails."""
        works: Number = self._works.get(step[0], 1)
        return 1 - works * (1 - max(map(known.__getitem__, step[1]), default=0))

    def _may_work(self, task: str) -> Number:
        return 1 - self._surest.values[task] if self._surest else 1

    def bound(self, branch: Beginning) -> Bound:
        paid = max(branch.totals[0], self._landmarks + branch.totals[1])
        return Bound(
            likeliest(branch.may_work, branch.scenarios, self._noise),
            self._lower_bounds(branch.weights, paid),
        )

    def _find_landmarks(self) -> None:
        """Raise the bound on cost by what branches cannot share. On a path the chain is all there is."""
        if 1 in self.chains and not self.is_series:
            self._landmarks, remaining = landmark_cuts(
                self.graph, self._costs, self._held, self._space.budget.tick
            )
            self._remaining.update(remaining)

    def task_bounds(self) -> Iterator[tuple[str, Bound]]:
        """For each task, a bound on the plans that hold it."""
        roots, chance = self._space.roots, self.bound(self.root).probability
        chains = [each.around(roots) for each in self.chains.values()]
        beyond = LeastChains(self.graph, self.activities, self._remaining).around(roots)
        bounds: dict[tuple[float, ...], Bound] = {}
        for task in self.graph.ways:
            key = (*map(max, self.root.weights, (each[task] for each in chains)), beyond[task])
            if key not in bounds:
                bounds[key] = Bound(chance, self._lower_bounds(key[:-1], self._landmarks + beyond[task]))
            yield task, bounds[key]

    def _lower_bounds(self, heaviest: Sequence[float], paid: int) -> list[Known]:
        weights = {
            alpha: Fraction(int(weight), chains.scale)
            for (alpha, chains), weight in zip(self.chains.items(), heaviest)
        }
        if 1 in weights:
            weights[1] = max(weights[1], Fraction(paid, self.chains[1].scale))
        return [
            Known(max(weights[a], a * weights[1] + (1 - a) * weights[0]) if 0 < a < 1 else weights[a])
            for a in self._alphas
        ]

    def children(self, branch: Beginning) -> Iterator[Beginning]:
        """Each way of the next task, followed to the next choice."""
        task = self._next(branch)
        for way in self.graph.ways[task]:
            child, step = self._copy(branch), (task, way)
            while self._take(child, step):
                if child.is_end or len(ways := self.graph.ways[following := self._next(child)]) > 1:
                    yield child
                    break
                step = following, ways[0]

    def plan(self, branch: Beginning) -> Plan | None:
        steps, link = [], branch.steps
        while link:
            step, link = link
            steps.append(step)
        return (
            self._space.plan_of(steps) if self._space.has_limits else self._space.knowledge.plan(steps[::-1])
        )

    def guesses(self) -> Iterator[list[Step]]:
        """The steps of greedy plans, quickest to find first. The rules have yet to accept them.

        The landmarks are found on the way, so the bounds rise as it goes.
        """
        graph, roots = self.graph, self._space.roots
        for alpha, chains in self.chains.items():
            yield steps_by(
                by_sums(graph, chains.lengths) if alpha and not self.is_series else chains.ways, roots
            )
        if self._surest:
            yield steps_by(self._surest.ways, roots)
        for limited, _ in self._limits:
            yield steps_by(by_sums(graph, limited.lengths), roots)
        self._find_landmarks()
        if self._landmarks:
            yield self.repaired(task for task, cost in self._remaining.items() if not cost)
            yield steps_by(by_sets(graph, self._costs, self._space.budget.tick), roots)

    def repaired(self, tasks: Iterable[str]) -> list[Step]:
        """A greedy plan that keeps to these tasks where it can."""
        costs, far = self._every[-1 - len(self._limits)].lengths, 1 + sum(self._costs.values())
        others = {task: far * (1 + cost) for task, cost in costs.items()} | {t: costs[t] for t in tasks}
        return steps_by(by_sums(self.graph, others), self._space.roots)

    def bound_of(self, steps: list[Step]) -> Bound:
        """The bound of one whole plan, without asking the rules."""
        ways: dict[str, Way] = dict(steps)
        whole = TaskGraph(steps)
        works = math.prod(self._works.get(task, 1) for task in ways)
        totals = [sum(map(amounts.__getitem__, ways)) for amounts in self._amounts]
        weights = [max(whole.least(each.weight).values.values()) for each in self._every]
        return self.bound(replace(self.root, totals=totals, weights=weights, may_work=works))

    def _next(self, branch: Beginning) -> str:
        return next(self._space.knowledge.cycles.needed(branch.agenda))

    @staticmethod
    def _copy(branch: Beginning) -> Beginning:
        scenarios = [scenario.copy() for scenario in branch.scenarios]
        return replace(branch, tails=[dict(tails) for tails in branch.tails], scenarios=scenarios)

    def _take(self, branch: Beginning, step: Step) -> bool:
        task, way = step
        branch.wanted = branch.wanted and tuple(other for other in branch.wanted if other != task)
        branch.totals = [total + amounts[task] for total, amounts in zip(branch.totals, self._amounts)]
        branch.weights = [
            max(weight, each.take(tails, step, branch.wanted))
            for weight, each, tails in zip(branch.weights, self._every, branch.tails)
        ]
        spent = zip(branch.totals[2:], branch.weights[len(self.chains) :], self._limits)
        if math.inf in branch.weights or any(max(total, chain) > most for total, chain, (_, most) in spent):
            return False
        branch.agenda, branch.steps = self._steps.after(branch.agenda, step), (step, branch.steps)
        if branch.agenda is None:
            return False
        if self._works:
            branch.works *= self._works.get(task, 1)
            # Only on a path is it sure that what leads into a needed task has not been taken already.
            so_far = branch.works if self.is_series else 1
            branch.may_work = min(branch.may_work, branch.works, *(so_far * self._may_work(p) for p in way))
        for scenario in branch.scenarios:
            scenario.take(step)
        return True
