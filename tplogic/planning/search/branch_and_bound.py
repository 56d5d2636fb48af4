"""Branch and bound over the step graph. What is looked for is up to a `Judge`."""

from fractions import Fraction
from heapq import heappop, heappush, nsmallest
from itertools import count, islice

from tplogic.planning.plan import Plan
from tplogic.planning.precision import Known
from tplogic.planning.search.bound import Bound, Judge, Stop
from tplogic.planning.search.branches import Tree
from tplogic.planning.search.choices import EXTRA, has_solver
from tplogic.planning.search.series import series_bounds
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import Space
from tplogic.planning.space.steps import Node

MAX_BYTES = 1_500_000_000
_FEW_PLANS = 4
_SERIES_PLANS = 20
_MAX_NODES = 300_000
_ROUNDS = ((0, 3_000, 32, 3_000), (30_000, 3_000, 256, 60_000), (100_000, 100_000, 512, None))
"""Easy searches end early on cheap bounds. A bound is worked out on the tightest graph that is small enough.
Each round gives the most nodes for the graph with limits, and for the graph with windows, before the graph of
feasible plans must do. It also gives the labels a node, and the branchings allowed."""
_HASTE = [Fraction(sixteenths, 16) for sixteenths in (0, 1, 4, 8, 12)]
"""Shares of the weight on cost. Where windows bind, the plans that are best at these make a good start."""


class Search:
    def __init__(self, space: Space, networks: Networks, judge: Judge, bounded: bool = True) -> None:
        self._space, self._networks, self._judge = space, networks, judge
        self._bounded = bounded and not space.knowledge.unbounded_by
        self._blind = Bound.blind(judge.alphas)
        self._offered: set[Plan] = set()
        self._lacks_solver = False
        """Whether OR-Tools would have been used, had it been installed."""
        self.frontier: Bound | None = self._blind
        """The open bound of least key. None once every plan is found or ruled out."""

    def run(self) -> None:
        first = list(islice(self._space.graph.plans(), _FEW_PLANS + 1)) if self._bounded else []
        if len(first) > _FEW_PLANS:
            self._offer(first[0], self._blind)
            space = self._space
            timed = space.unlimited(space.kind)
            feasible = timed if space.kind == "feasible" else space.unlimited("feasible")
            for number, (limited_nodes, timed_nodes, labels, branchings) in enumerate(_ROUNDS):
                graphs = [(space.graph, limited_nodes), (timed, timed_nodes), (feasible, _MAX_NODES)]
                for graph, most in graphs[space.graph is timed :]:
                    if nodes := graph.explore(most):
                        break
                if nodes is None:
                    break
                tree = Tree(self._space, self._networks, graph, nodes, self._judge.alphas, labels)
                for share in _HASTE if tree.is_timed and number == 1 else ():
                    if (leaf := tree.greedy(share * self._judge.alphas[-1])) is not None:
                        self._offer(tree.plan(leaf), tree.bound(leaf))
                if self._branch(tree, branchings) or (
                    number == 0 and (self._series(tree, nodes) or self._cut(tree))
                ):
                    self.frontier = None
                    return
        for plan in self._space.plans():
            self._space.tick()
            if plan not in self._offered:
                self._judge.offer(plan, self._blind)
        self.frontier = None

    def stopped(self, at: str) -> Stop:
        """Why the search ended early, with what would have made it quicker."""
        advice = f". OR-Tools would prove more. {EXTRA}" if self._lacks_solver else ""
        return Stop(at + advice)

    def _offer(self, plan: Plan, bound: Bound) -> None:
        if plan not in self._offered:
            if self._space.passes(plan):
                self._judge.offer(plan, bound)
            self._offered.add(plan)

    def _series(self, tree: Tree, nodes: list[Node]) -> bool:
        """Where every plan is one path, try those that no other beats. True when that settles it."""
        judge, space = self._judge, self._space
        if not tree.is_series or not tree.is_timed or len(judge.alphas) > 1:
            return False
        if space.knowledge.register.tasks or space.knowledge.register.correlation:
            return False
        paths = series_bounds(nodes, tree.activities, self._networks.start, judge.alphas[0], space.tick) or []
        wanted = [path for path in paths if judge.wants(judge.key(path[0]), path[0])]
        for bound, steps in nsmallest(_SERIES_PLANS, wanted, key=lambda path: judge.key(path[0])):
            if judge.wants(judge.key(bound), bound) and (plan := space.graph.plan_of(steps())):
                self._offer(plan, bound)
        return bool(paths) and not any(judge.wants(judge.key(bound), bound) for bound, _ in wanted)

    def _cut(self, tree: Tree) -> bool:
        """Where the floor on time is what is weak, let the integer program propose plans. True when done."""
        judge, space = self._judge, self._space
        ceiling = tree.bound(tree.root).probability
        if not judge.is_held_by_time(ceiling) or all(
            len(a.on_average.chances) == 1 for a in tree.activities.values()
        ):
            return False
        if not has_solver():
            self._lacks_solver = True
            return False
        from tplogic.planning.search.cuts import CutSearch

        needs_one = (
            judge.needs_one and space.is_graph and not space.knowledge.changed & {"task_limits", "may_take"}
        )
        search = CutSearch(space, tree.activities, self._networks.start, judge.alphas[0], needs_one)
        for floor, steps in search.proposals():
            if isinstance(floor, float):
                return True
            self._advance(bound := Bound(ceiling, [Known(floor)]))
            if not judge.wants(judge.key(bound), bound):
                return True
            if steps and (plan := space.graph.plan_of(steps[::-1])):
                self._offer(plan, bound)
        return False

    def _advance(self, bound: Bound) -> None:
        if self._judge.key(bound) > self._judge.key(self.frontier or self._blind):
            self.frontier = bound

    def _branch(self, tree: Tree, branchings: int | None) -> bool:
        """Take the branch of best bound and follow it down to a plan. True when none is left."""
        judge, serial, done, held = self._judge, count(), 0, 0
        bound = tree.bound(tree.root)
        heap = [(judge.key(bound), 0, bound, tree.root)]
        reached = judge.key(self.frontier or self._blind)
        while heap:
            if branchings is not None and done > branchings:
                return False
            if held + len(self._offered) * tree.plan_bytes > MAX_BYTES:
                raise Stop(f"the limit of {MAX_BYTES / 1e9:g} GB of open branches")
            key, _, bound, branch = heappop(heap)
            held -= branch.bytes
            if key > reached:
                reached, self.frontier = key, bound
            while judge.wants(key, bound):
                self._space.tick()
                done += 1
                if branch.node.is_end:
                    self._offer(tree.plan(branch), bound)
                    break
                bounds = [(tree.bound(child), child) for child in tree.children(branch)]
                entries = sorted((judge.key(bound), -next(serial), bound, child) for bound, child in bounds)
                if not entries:
                    break
                for entry in entries[1:]:
                    if judge.wants(entry[0], entry[2]):
                        heappush(heap, entry)
                        held += entry[3].bytes
                key, _, bound, branch = entries[0]
        return True
