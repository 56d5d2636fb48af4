"""Branch and bound over the steps that the rules allow. What is looked for is up to a `Judge`."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from heapq import heappop, heappush, nsmallest
from itertools import count, islice
from typing import TYPE_CHECKING, Any

from tplogic.numeric import Activity
from tplogic.planning.budget import Stop
from tplogic.planning.plan import Plan, Step
from tplogic.planning.precision import Known
from tplogic.planning.search.bound import Bound, Judge, WithSavings
from tplogic.planning.search.branches import StepTree
from tplogic.planning.search.choices import EXTRA, has_solver
from tplogic.planning.search.series import series_bounds
from tplogic.planning.search.task_tree import TaskTree
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import Space
from tplogic.planning.space.steps import Node

if TYPE_CHECKING:
    from tplogic.planning.search.proposals import Proposals

MAX_BYTES = 1_500_000_000
_FEW_PLANS = 4
_SERIES_PLANS = 20
_MAX_NODES = 300_000
_FIRST_BRANCHINGS = {True: 10_000, False: 100}
"""How many branchings to try before loading OR-Tools, by whether every plan is one path."""
_FEW_STEPS = 300
_SHRUNK = 0.9
_FIRST_PLAN_NODES = 2_000
_HALVINGS = 30
_ROUNDS = ((0, 3_000, 32, 3_000), (30_000, 3_000, 256, 60_000), (100_000, 100_000, 512, None))
"""The search runs in rounds of ever dearer bounds, so that an easy one ends early.

Each row has four limits: the nodes to explore of the step graph with amount limits, and of that with windows,
before a looser graph must do; the labels kept at a node; and the branchings before the next round.
"""
_HASTE = [Fraction(sixteenths, 16) for sixteenths in (0, 1, 4, 8, 12)]
"""Greedy plans are made with the weight on cost cut to these shares, since quick plans keep tight windows."""


class Search:
    def __init__(
        self, space: Space, networks: Networks, judge: Judge, bounded: bool = True, may_solve: bool = True
    ) -> None:
        self._space, self._networks, self._may_solve = space, networks, may_solve
        self._savings = space.knowledge.register.savings
        self._judge = WithSavings(judge, self._savings) if self._savings else judge
        self._bounded = bounded and not space.knowledge.unbounded_by
        self._blind = Bound.blind(judge.alphas)
        self._offered: set[Plan] = set()
        self._lacks_solver = False
        """Whether OR-Tools would have been used, had it been installed."""
        self._frontier: Bound | None = self._blind

    @property
    def frontier(self) -> Bound | None:
        """The open bound of least key. None once every plan is found or ruled out."""
        return self._frontier and self._frontier.less(self._savings, self._judge.alphas)

    def run(self) -> None:
        space = self._space
        if self._bounded and space.is_tangled:
            self._over_tasks(then_steps=not space.knowledge.has_cycles)
        elif self._bounded and len(first := list(islice(space.graph.plans(), _FEW_PLANS + 1))) > _FEW_PLANS:
            self._offer(first[0], self._blind)
            if not self._over_steps():
                self._over_tasks(then_steps=False)
        else:
            for plan in space.plans():
                space.budget.tick()
                self._judge.offer(plan, self._blind)
        self._frontier = None

    def _over_steps(self) -> bool:
        """Search on the bounds that the whole step graph gives. False if that is too large."""
        space = self._space
        timed, feasible = space.unlimited(space.kind), space.unlimited("feasible")
        for number, (limited_nodes, timed_nodes, labels, branchings) in enumerate(_ROUNDS):
            graphs = [(space.graph, limited_nodes), (timed, timed_nodes), (feasible, _MAX_NODES)]
            for graph, most in graphs[space.graph is timed :]:
                if nodes := graph.explore(most):
                    break
            if not nodes:
                return nodes is not None
            tree = StepTree(space, self._networks, graph, nodes, self._judge.alphas, labels)
            for share in _HASTE if tree.is_timed and number == 1 else ():
                if (leaf := tree.greedy(share * self._judge.alphas[-1])) is not None:
                    self._offer(tree.plan(leaf), tree.bound(leaf))
            if self._branch(tree, branchings) or (
                number == 0 and (self._series(tree, nodes) or self._cut(tree))
            ):
                break
        return True

    def _over_tasks(self, then_steps: bool) -> None:
        """Search on the bounds that the task graph gives, from greedy plans and with the solver's."""
        space, judge = self._space, self._judge
        graph, guesses = space.task_graph(), []
        while True:
            if not all(map(graph.ways.__contains__, [*space.roots, *space.wanted])):
                return
            if space.unlimited(space.kind).root.dead:
                return
            tree = TaskTree(space, self._networks, graph, judge.alphas)
            for steps in tree.guesses():
                self._advance(root := tree.bound(tree.root))
                guesses.append((judge.key(bound := tree.bound_of(steps)), steps))
                self._try(steps, bound)
                if not self._wants(root):
                    return
            if not self._offered and (plan := space.unlimited(space.kind).first(_FIRST_PLAN_NODES)):
                self._try(list(plan.ways.items()), root)
            is_small = len(graph.steps) < _FEW_STEPS
            if (tree.is_series or is_small) and self._branch(tree, _FIRST_BRANCHINGS[tree.is_series]):
                return
            # Without the tasks that no wanted plan holds, the bounds may rise and rule out more.
            wants = cache(lambda chance, *lower_bounds: self._wants(Bound(chance, list(lower_bounds))))
            useless = {
                task
                for task, (chance, lower_bounds) in tree.task_bounds()
                if not wants(chance, *lower_bounds)
            }
            graph = graph.reaching(space.roots, {step for step in graph.steps if step[0] in useless})
            if len(graph.steps) > _SHRUNK * len(tree.graph.steps):
                break
        # The integer program knows only means. Where more counts, the step graph has the better bounds.
        is_plain = tree.is_fixed or (judge.alphas == [1] and not tree.is_timed)
        if is_plain and self._propose(tree, min(guesses)[1]):
            return
        if then_steps and space.unlimited("feasible").explore(_MAX_NODES) and self._over_steps():
            return
        if is_plain or not self._propose(tree, min(guesses)[1]):
            self._branch(tree, None)

    def stopped(self, at: str) -> Stop:
        """Why the search ended early, with what would have made it quicker."""
        advice = f". OR-Tools would prove more. {EXTRA}" if self._lacks_solver else ""
        return Stop(at + advice)

    def _wants(self, bound: Bound) -> bool:
        return self._judge.wants(self._judge.key(bound), bound)

    def _try(self, steps: list[Step], bound: Bound) -> None:
        """Put some steps to the rules, if a plan within the bound is still wanted."""
        if self._wants(bound):
            self._offer(self._space.plan_of(steps), bound)

    def _offer(self, plan: Plan | None, bound: Bound) -> None:
        if plan and plan not in self._offered:
            if self._space.passes(plan):
                self._judge.offer(plan, bound)
            self._offered.add(plan)

    def _series(self, tree: StepTree, nodes: list[Node]) -> bool:
        """Where every plan is one path, try those that no other beats. True when that settles it."""
        judge, space = self._judge, self._space
        if not tree.is_series or not tree.is_timed or len(judge.alphas) > 1:
            return False
        if space.knowledge.register.tasks or space.knowledge.register.correlation:
            return False
        paths = (
            series_bounds(nodes, tree.activities, self._networks.start, judge.alphas[0], space.budget.tick)
            or []
        )
        wanted = [path for path in paths if self._wants(path[0])]
        for bound, steps in nsmallest(_SERIES_PLANS, wanted, key=lambda path: judge.key(path[0])):
            self._try(steps(), bound)
        return bool(paths) and not any(self._wants(bound) for bound, _ in wanted)

    def _cut(self, tree: StepTree) -> bool:
        """Where the bound on time is what is weak, let the integer program propose plans. True when done."""
        is_fixed = all(len(a.on_average.chances) == 1 for a in tree.activities.values())
        upper_bound = tree.bound(tree.root).probability
        return not is_fixed and self._judge.is_held_by_time(upper_bound) and self._propose(tree)

    def _propose(self, tree: StepTree | TaskTree, guess: list[Step] | None = None) -> bool:
        """Put the integer program's plans to the rules, until its bound leaves none. True when it does."""
        if not self._may_solve or len(self._judge.alphas) > 1:
            return False
        if not has_solver():
            self._lacks_solver = True
            return False
        from tplogic.planning.search.proposals import Proposals

        judge, space, root = self._judge, self._space, tree.bound(tree.root)  # type: ignore[arg-type]
        # With periods, a quicker mode may make a later task start at a worse time.
        is_monotone = not (space.knowledge.changes("fit") or space.knowledge.has_periods)
        needs_one = judge.needs_one and space.is_graph and is_monotone
        program = Proposals(space, tree.activities, self._networks.start, judge.alphas[0], needs_one)
        may_fail = any(activity.reliability != 1 for activity in tree.activities.values())
        if guess:
            program.start_from(guess)
        for lower_bound, steps, has_cycle in program:
            if isinstance(lower_bound, float):
                return True
            self._advance(bound := Bound(root.probability, [max(Known(lower_bound), root.lower_bounds[0])]))
            if has_cycle and isinstance(tree, TaskTree):
                steps = tree.repaired(task for task, _ in steps)
            if steps:
                self._try(steps, tree.bound_of(steps) if isinstance(tree, TaskTree) else bound)
            if not self._wants(bound):
                return True
            if may_fail and steps and not has_cycle:
                self._narrow(program, tree.activities, steps, bound)
        return False

    def _narrow(
        self, program: "Proposals", activities: Mapping[Step, Activity], steps: list[Step], bound: Bound
    ) -> None:
        """The plans to come have no less utility, so they are wanted only if they are reliable enough."""
        if not self._wants(
            Bound(Known(math.prod(activities[s].reliability for s in steps)), bound.lower_bounds)
        ):
            program.need_fewer_failures(steps)
        too_low, enough = 0.0, 1.0
        for _ in range(_HALVINGS):
            middle = (too_low + enough) / 2
            is_wanted = self._wants(Bound(Known(Fraction(middle)), bound.lower_bounds))
            too_low, enough = (too_low, middle) if is_wanted else (middle, enough)
        if too_low:
            program.need_reliability(too_low)

    def _advance(self, bound: Bound) -> None:
        if self._judge.key(bound) > self._judge.key(self._frontier or self._blind):
            self._frontier = bound

    def _branch(self, tree: Any, branchings: int | None) -> bool:
        """Take the branch of best bound and follow it down to a plan. True when none is left."""
        judge, serial, done, held = self._judge, count(), 0, 0
        bound = tree.bound(tree.root)
        heap = [(judge.key(bound), 0, bound, tree.root)]
        reached = judge.key(self._frontier or self._blind)
        while heap:
            if branchings is not None and done > branchings:
                return False
            if held + len(self._offered) * tree.plan_bytes > MAX_BYTES:
                raise Stop(f"the limit of {MAX_BYTES / 1e9:g} GB of open branches")
            key, _, bound, branch = heappop(heap)
            held -= branch.bytes
            if key > reached:
                reached, self._frontier = key, bound
            while judge.wants(key, bound):
                self._space.budget.tick()
                done += 1
                if branch.is_end:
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
