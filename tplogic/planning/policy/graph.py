"""The decisions that the best policy can come to, and their exact numbers."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from tplogic.model import Number
from tplogic.planning.policy.solver import STOP, WAIT, Solver
from tplogic.planning.policy.stages import Status
from tplogic.planning.policy.states import State

_NODE_BYTES, _EDGE_BYTES = 300, 160


@dataclass(eq=False, slots=True)
class DecisionNode:
    """Start some jobs, wait for `span` ticks, and see what has happened. With no edges, stop."""

    state: State
    starts: int = 0
    status: Status = Status()
    """After the starts."""
    span: int = 0
    edges: list["Edge"] = field(default_factory=list)
    whole: int = 1
    """The sum of the edges' weights."""


class Edge(NamedTuple):
    weight: int
    worked: int
    ended: int
    node: DecisionNode


class DecisionGraph:
    def __init__(self, solver: Solver) -> None:
        self.problem = solver.problem
        first = solver.states.first()
        solver.solve(first)
        # A state's chance is its share times its weight, over the solver's scale.
        share, started = solver.scale // solver.states.weight(first[2]), defaultdict[int, int](int)
        factor, first = self._past_refunds(solver, first, share, started)
        shares = defaultdict(int, {first: share * factor})
        self._nodes = {first: DecisionNode(first)}
        self.nodes: list[DecisionNode] = []
        """Each comes before those that it leads to."""

        ticks = 0
        for state in reversed(solver.best):
            if state in self._nodes:
                self.nodes.append(self._nodes[state])
                if solver.best[state][1] != STOP:
                    ticks += self._follow(solver, self._nodes[state], shares, started)
        self.started = {job: Fraction(share, solver.scale) for job, share in sorted(started.items())}
        self.probability = Fraction(
            sum(share * solver.states.weight(state[2]) for state, share in shares.items() if state[0].is_won),
            solver.scale,
        )
        self.time = Fraction(ticks, solver.scale) * self.problem.tick
        self.cost = Fraction(
            sum(self.problem.jobs[job].cost * chance for job, chance in self.started.items())
            + self.problem.penalties
        )
        self.necessary = solver.states.stages.necessary(first[0].status)
        """The jobs that every success needs."""
        stops = [node for node in self.nodes if not node.edges]
        self.stopping = {node for node in stops if node.state[0].status.unstarted & self.problem.refunds}
        """Where it stops though an optional goal could still be tried."""
        stops = [node for node in stops if not node.state[0].is_won]
        has_reward = solver.objective.reward is not None
        self.giving_up = {node for node in stops if has_reward and solver.is_hopeful(node.state)}
        """Where it stops though success is still possible, which only a reward can make it do."""

    def _follow(
        self, solver: Solver, node: DecisionNode, shares: dict[State, int], started: dict[int, int]
    ) -> int:
        """Fill in a node, pass its share on, and give its part of the expected ticks."""
        states, state = solver.states, node.state
        share = shares.pop(state)
        chance = share * states.weight(state[2])
        while (job := solver.best[state][1]) != WAIT:
            node.starts |= 1 << job
            started[job] += chance
            share //= self.problem.wholes[job]
            branches = states.start(state, job)
            if not self.problem.durations[job][0]:  # It can end at once, which is seen before deciding more.
                node.status = state[0].following[job].status
                break
            factor, state, *_ = branches[0]
            share *= factor
        else:
            node.status = state[0].status
            node.span, branches = states.wait(state)
        solver.budget.spend(2 + len(branches), _NODE_BYTES + _EDGE_BYTES * len(branches))
        for factor, following, worked, ended in branches:
            weight = factor * states.weight(following[2])
            more, following = self._past_refunds(solver, following, share * factor, started)
            shares[following] += share * factor * more
            if following not in self._nodes:
                self._nodes[following] = DecisionNode(following)
            node.edges.append(Edge(weight, worked, ended, self._nodes[following]))
        node.whole = sum(edge.weight for edge in node.edges)
        return chance * node.span

    def _past_refunds(
        self, solver: Solver, state: State, share: int, started: dict[int, int]
    ) -> tuple[int, State]:
        """A refund is no decision, so it gets no node. The result is a factor on the share, and the state."""
        factor = 1
        while (job := solver.best[state][1]) >= 0 and self.problem.refunds >> job & 1:
            started[job] += share * factor * solver.states.weight(state[2])
            more, state, *_ = solver.states.start(state, job)[0]
            factor *= more
        return factor, state

    def to_json(self, number: Callable[[Number], object]) -> list[dict[str, Any]]:
        tasks, numbers = self.problem.tasks, {node: place for place, node in enumerate(self.nodes)}

        def data(node: DecisionNode) -> dict[str, Any]:
            if not node.edges:
                ending = (
                    "success" if node.state[0].is_won else "give up" if node in self.giving_up else "failure"
                )
                return {"stop": ending}
            following = [
                {
                    "probability": number(Fraction(weight, node.whole)),
                    "ended": list(tasks(ended)),
                    "done": list(tasks(worked)),
                    "node": numbers[child],
                }
                for weight, worked, ended, child in node.edges
            ]
            return {
                "start": list(tasks(node.starts)),
                "wait": number(node.span * self.problem.tick),
                "watch": list(tasks(node.status.useful | node.status.holding)),
                "next": following,
            }

        return list(map(data, self.nodes))
