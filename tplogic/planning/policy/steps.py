"""The decision graph cut down to its real choices, with steps merged wherever they do not contradict.

Three things go without saying. Milestones and delays pass by themselves, *routine* tasks start as soon as
they may, and the work stops once it has succeeded or no longer can.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from tplogic.planning.policy.graph import Edge, Graph, Node
from tplogic.planning.policy.problem import mask

_MOMENTS, _NEGLIGIBLE = 5_000, 1e-8
"""Past so many moments, one is followed only if its chance is at least this for each moment so far."""
_CASES_A_STEP, _CASES = 400, 1_000_000

Moment: TypeAlias = tuple[Node, int]


class Case(NamedTuple):
    """What has happened since a step began, at the tick of the last end. With no end, it is a time-out."""

    worked: int
    ended: int
    time: int


class Action(NamedTuple):
    kind: Literal["start", "give up", "unexplored"]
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
class _View(Step):
    """The step as it is seen from one moment."""

    exits: dict[tuple[Case, Moment], float] = field(default_factory=lambda: defaultdict(float))

    @property
    def time_out(self) -> tuple[Case, Action | None] | None:
        return next((item for item in self.cases.items() if not item[0].ended), None)


class Steps:
    def __init__(self, graph: Graph) -> None:
        self._graph, self._seen = graph, ~graph.problem.delays
        self.routine = _routine(graph)
        self._giving_up = graph.giving_up
        self._undecided: set[Node] = set()
        """The nodes after which some choice is still to come."""
        for node in reversed(graph.nodes):
            if any(e.node in self._undecided or self._acts(e.node) for e in node.edges):
                self._undecided.add(node)
        self._moments = list(self._likely_moments())
        self._views: dict[Moment, _View] = {}
        self._steps: dict[Moment, Step] = {}
        self._alike: dict[object, list[Step]] = defaultdict(list)
        self._room = _CASES
        for moment in reversed(self._moments):
            self._views[moment] = self._view(*moment)
        self.first = self._action((graph.nodes[0], 0))

    def chances(self, is_followed: Callable[[Step, Case], bool]) -> dict[Step, dict[Case, float]]:
        """The chance of meeting each case, by way of cases that are followed."""
        found: dict[Step, dict[Case, float]] = defaultdict(lambda: defaultdict(float))
        reached = defaultdict(float, dict.fromkeys(self._moments[:1], 1.0))
        for moment in filter(reached.__contains__, self._moments):
            step = self._steps[moment]
            for (case, following), chance in self._views[moment].exits.items():
                found[step][case] += reached[moment] * chance
                if is_followed(step, case):
                    reached[following] += reached[moment] * chance
        return found

    def _choice(self, node: Node) -> int:
        return node.starts & self._seen & ~self.routine

    def _acts(self, node: Node) -> bool:
        return bool(self._choice(node)) or node in self._giving_up

    def _likely_moments(self) -> Iterator[Moment]:
        chances: dict[Node, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        chances[self._graph.nodes[0]][0], count = 1.0, 0
        for node in filter(self._undecided.__contains__, self._graph.nodes):
            for time, chance in sorted(chances.pop(node, {}).items()):
                if count < _MOMENTS or chance >= count * _NEGLIGIBLE:
                    count += 1
                    yield node, time
                    for edge in node.edges:
                        chances[edge.node][time + node.span] += chance * (edge.weight / node.whole)

    def _view(self, node: Node, now: int) -> _View:
        view, time = _View({}, held=node.status.holding & ~node.status.useful), now + node.span
        for edge in node.edges:
            if not edge.node.edges and edge.node not in self._giving_up:
                continue
            moment, chance = (edge.node, time), edge.weight / node.whole
            case = Case(edge.worked & self._seen, edge.ended & self._seen, time)
            if not (self._is_silent(node, edge) and self._absorb(view, case, moment, chance)):
                view.cases[case] = self._action(moment)
                view.exits[case, moment] += chance
                if not case.ended:
                    view.awaited = (node.status.useful | node.status.holding) & self._seen
        return view

    def _is_silent(self, node: Node, edge: Edge) -> bool:
        """Whether nothing is chosen after this edge, and the same jobs are still worth watching."""
        before, after, going_on = node.status, edge.node.status, self._seen & ~edge.ended
        dropped = before.useful & ~after.useful | before.holding & ~after.holding & ~after.useful
        return not self._acts(edge.node) and not dropped & going_on

    def _absorb(self, view: _View, case: Case, moment: Moment, chance: float) -> bool:
        """Make the wait at `moment` part of the `view`, unless that would blur two different cases."""
        later = self._views.get(moment)
        if later is None or (case.ended and later.time_out):
            return False
        if len(view.exits) + len(later.exits) + len(later.cases) > min(_CASES_A_STEP, self._room):
            return False

        def since(own: Case) -> Case:
            return Case(own.worked | case.worked, own.ended | case.ended, own.time)

        cases = {since(own): action for own, action in later.cases.items()}
        if not agree(view.cases, cases):
            return False
        self._room -= len(cases) + len(later.exits)
        view.cases |= cases
        if case.ended:
            view.cases[case] = None
        view.awaited |= later.awaited
        for (own, following), onward in later.exits.items():
            view.exits[since(own), following] += chance * onward
        return True

    def _action(self, moment: Moment) -> Action:
        node = moment[0]
        if node in self._giving_up:
            return Action("give up")
        if node not in self._undecided:
            return Action("start", self._choice(node))
        if moment not in self._views:
            return Action("unexplored")
        if moment not in self._steps:
            view, status = self._views[moment], node.status
            likeness = status.useful & self._seen, view.held, status.unstarted & self.routine
            alike = self._alike[likeness, view.time_out]
            step = next((step for step in alike if agree(step.cases, view.cases)), None)
            if step is None:
                alike.append(step := Step({}, held=view.held))
            step.cases |= view.cases
            step.awaited |= view.awaited
            self._steps[moment] = step
        return Action("start", self._choice(node), self._steps[moment])


def agree(one: dict[Case, Action | None], other: dict[Case, Action | None]) -> bool:
    return all(one.get(case, action) == action for case, action in other.items())


def _routine(graph: Graph) -> int:
    """The tasks that every success needs, and that the policy always starts as soon as it may."""
    problem = graph.problem
    if not graph.nodes[0].edges:
        return 0
    # Where a task can end at once, the order of starts within one moment matters.
    instant = mask(job for job, durations in enumerate(problem.durations) if not durations[0])
    routine = graph.necessary & ~instant & ~problem.delays
    for node in graph.nodes:
        if node.edges:
            routine &= node.starts | ~node.state[0].status.ready
    return routine
