"""The decision graph cut down to its real choices, with steps merged wherever they do not contradict.

Three things go without saying. Milestones and delays pass by themselves, *routine* tasks start as soon as
they may, and the work stops once it has succeeded or no longer can.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

from tplogic.planning.policy.graph import DecisionGraph, DecisionNode, Edge
from tplogic.planning.policy.problem import mask, places
from tplogic.planning.policy.waits import Action, Case, Fork, Moment, Step, View, agree

_MOMENTS, _NEGLIGIBLE = 20_000, 1e-8
"""Past so many more moments than there are nodes, only those of more than negligible chance are followed."""
_CASES_A_STEP, _CASES = 400, 1_000_000
"""How many cases one step, and all of them, may list."""
_FEW_CASES = 30


class Steps:
    def __init__(self, graph: DecisionGraph) -> None:
        self._graph, self._seen = graph, ~graph.problem.delays
        self.routine = _routine(graph)
        # To start a task is one action, whichever of its periods or windows it is then in.
        tasks = [job.task or place for place, job in enumerate(graph.problem.jobs)]
        firsts = {task: place for place, task in reversed(list(enumerate(tasks)))}
        self._firsts = [firsts[task] for task in tasks] if len(firsts) < len(tasks) else []
        self._stops = graph.giving_up | graph.stopping
        self._undecided: set[DecisionNode] = set()
        """The nodes after which some choice is still to come."""
        for node in reversed(graph.nodes):
            if any(e.node in self._undecided or self._acts(e.node) for e in node.edges):
                self._undecided.add(node)
        self._moments = list(self._likely_moments())
        self._views: dict[Moment, View] = {}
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

    def _choice(self, node: DecisionNode) -> int:
        starts = node.starts & self._seen & ~self.routine
        return mask(self._firsts[job] for job in places(starts)) if starts and self._firsts else starts

    def _acts(self, node: DecisionNode) -> bool:
        return bool(self._choice(node)) or node in self._stops

    def _likely_moments(self) -> Iterator[Moment]:
        chances: dict[DecisionNode, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        chances[self._graph.nodes[0]][0], count = 1.0, 0
        for node in filter(self._undecided.__contains__, self._graph.nodes):
            for time, chance in sorted(chances.pop(node, {}).items()):
                if count < len(self._graph.nodes) + _MOMENTS or chance >= count * _NEGLIGIBLE:
                    count += 1
                    yield node, time
                    for edge in node.edges:
                        chances[edge.node][time + node.span] += chance * (edge.weight / node.whole)

    def _view(self, node: DecisionNode, now: int) -> View:
        held, time = node.status.holding & ~node.status.useful, now + node.span
        branches = [
            Fork(
                Case(edge.worked & self._seen, edge.ended & self._seen, time),
                (edge.node, time),
                edge.weight / node.whole,
                self._views.get((edge.node, time)) if self._is_silent(node, edge) else None,
            )
            for edge in node.edges
            if edge.node.edges or edge.node in self._stops
        ]
        later = [branch.later for branch in branches if branch.later]
        is_wide = any(view.joined for view in later) or sum(len(view.cases) for view in later) > _FEW_CASES
        if (is_wide or self._room < _CASES_A_STEP) and (join := self._join(View({}, held=held), branches)):
            return join
        view = View({}, held=held)
        for branch in branches:
            if not self._absorb(view, branch):
                self._act(view, branch)
                if not branch.case.ended:
                    view.awaited = (node.status.useful | node.status.holding) & self._seen
        return view

    def _act(self, view: View, branch: Fork) -> None:
        view.cases[branch.case] = self._action(branch.moment)
        view.exits[branch.case, branch.moment] += branch.chance
        view.last |= branch.case.ended

    def _absorb(self, view: View, branch: Fork) -> bool:
        """Make the wait that follows a branch part of the `view`, unless that would blur two cases."""
        later, case = branch.later, branch.case
        if later is None or later.joined or (case.ended and later.time_out):
            return False
        size = len(later.exits) + len(later.cases)
        if len(view.exits) + size > min(_CASES_A_STEP, self._room) or not view.take(branch, later.cases):
            return False
        self._room -= size
        if case.ended:
            view.cases[case] = None
        return True

    def _join(self, view: View, branches: list[Fork]) -> View | None:
        """The view as a join, if nothing is chosen until the same jobs have ended, in whatever order."""
        for branch in sorted(branches, key=lambda branch: bool(branch.later)):
            if not branch.later:
                self._act(view, branch)
            elif branch.later.time_out or not view.take(branch, branch.later.actions):
                return None
        ends = {case[:2] for case in view.cases}
        if len(ends) != 1 or view.time_out:
            return None
        worked, view.joined = ends.pop()
        # These stand for all the cases in which the wait goes on.
        for others in filter(None, (view.joined & ~(1 << job) for job in places(view.last))):
            view.cases[Case(worked & others, others, 0)] = None
        return view

    def _is_silent(self, node: DecisionNode, edge: Edge) -> bool:
        """Whether nothing is chosen after this edge, and the same jobs are still worth watching."""
        before, after, going_on = node.status, edge.node.status, self._seen & ~edge.ended
        dropped = before.useful & ~after.useful | before.holding & ~after.holding & ~after.useful
        return not self._acts(edge.node) and not dropped & going_on

    def _action(self, moment: Moment) -> Action:
        node = moment[0]
        if node in self._stops:
            return Action("give up" if node in self._graph.giving_up else "stop")
        if node not in self._undecided:
            return Action("start", self._choice(node))
        if moment not in self._views:
            return Action("unexplored")
        if moment not in self._steps:
            view, status = self._views[moment], node.status
            likeness = status.useful & self._seen, view.held, view.joined, status.unstarted & self.routine
            alike = self._alike[likeness, view.time_out]
            step = next((step for step in alike if agree(step.cases, view.cases)), None)
            if step is None:
                alike.append(step := Step({}, held=view.held))
            step.cases |= view.cases
            step.awaited |= view.awaited
            self._steps[moment] = step
        return Action("start", self._choice(node), self._steps[moment])


def _routine(graph: DecisionGraph) -> int:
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
