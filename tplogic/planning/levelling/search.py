"""Plans and hand-overs, chosen together.

Hand-overs never make a plan better, so the bounds of the ordinary search hold. Each plan that it reaches is
levelled quickly, and stays open until its best levelling is proved, or is shown not to be wanted.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from operator import attrgetter
from typing import Any

from tplogic.planning.budget import OUT_OF_EFFORT, Stop
from tplogic.planning.levelling.candidate import Candidate, Setting, is_fixed
from tplogic.planning.levelling.conflicts import tighter
from tplogic.planning.levelling.timetables import Proposal, Timetables
from tplogic.planning.plan import Plan
from tplogic.planning.precision import Known
from tplogic.planning.search.bound import Bound, Key
from tplogic.planning.search.branch_and_bound import Search
from tplogic.planning.search.branches import StepTree
from tplogic.planning.search.choices import EXTRA, has_solver
from tplogic.planning.search.task_tree import TaskTree

_FEW_PLANS, _FEW_TASKS = 30, 16
"""A model within both is proved sooner than OR-Tools is loaded."""
_EFFORT = 20
_MOST_NODES = 100_000
_PROPOSALS = {True: 60, False: 12}
_PROPOSING = {True: 0.9, False: 0.25}
"""How many plans the solver may propose, and its share of the budget, by whether durations are fixed."""
_FINDING = 0.4
"""The share of what is then left for finding plans, where others wait to be improved."""
_IMPROVED_PLANS = 3


class _Enough(Exception):
    """The ordinary search has had its share."""


class LevelledSearch:
    """It stands between the ordinary search and the judge, and passes only levelled plans on."""

    needs_one = False
    """A plan that is beaten before levelling may need fewer resources."""

    def __init__(self, setting: Setting) -> None:
        self._setting, self._judge, self.alphas = setting, setting.judge, setting.judge.alphas
        self.key: Callable[[Bound], Key] = self._judge.key
        self.progress = self._judge.progress
        self._plans = Search(setting.space, setting.networks, self, may_solve=False)
        self._savings = setting.space.knowledge.register.savings
        self._blind = Bound.blind(self.alphas).less(self._savings, self.alphas)
        self._unseen: Bound | None = self._blind
        """What the solver has shown of the plans that are not yet candidates. None when none is wanted."""
        self._candidates: dict[Plan, Candidate] = {}

    @property
    def frontier(self) -> Bound | None:
        unseen = (
            self._unseen and self._plans.frontier and max(self._unseen, self._plans.frontier, key=self.key)
        )
        bounds = [unseen, *(candidate.bound for candidate in self._candidates.values())]
        return min(filter(None, bounds), key=self.key, default=None)

    def run(self) -> None:
        """It first goes by counted work, so that a time limit which it does not need changes nothing."""
        budget = self._setting.space.budget
        effort = budget.effort - budget.spent
        goes_on = budget.seconds_left < math.inf and budget.seconds_left <= effort
        try:
            with budget.limited(1 / 2 if goes_on else 1), budget.part(min(effort, _EFFORT)):
                return self._search()
        except Stop:
            if not goes_on:
                raise
        # A little of the time is kept back, to assess what has been found.
        seconds, budget.by_clock = max(0, budget.seconds_left), True
        self._unseen = self._plans.frontier and self._unseen
        self._plans = Search(self._setting.space, self._setting.networks, self, may_solve=False)
        for candidate in self._candidates.values():
            candidate.has_timetable = False
        try:
            with budget.part(seconds - min(1, seconds / 10)):
                return self._search()
        finally:
            budget.by_clock = False

    def _search(self) -> None:
        space, budget = self._setting.space, self._setting.space.budget
        first = list(islice(space.plans(), _FEW_PLANS + 1))
        if len(first) > _FEW_PLANS or (
            len(first) > 1 and any(len(plan.tasks) > _FEW_TASKS for plan in first)
        ):
            self._candidate(first[0], self._blind)
            self._propose()
        with budget.part(_FINDING * budget.left), suppress(_Enough):
            if self._unseen and len(first) > _FEW_PLANS:
                self._plans.run()
            elif self._unseen:
                candidates = [self._candidate(plan, self._unseen) for plan in first]
                self._unseen = None
                for one in sorted(candidates, key=lambda one: one.promise):
                    one.try_to_settle()
        waiting = [one for one in self._candidates.values() if one.is_open()]
        for place, one in enumerate(sorted(waiting, key=lambda one: one.promise)):
            with budget.part(budget.left / (2 if place < min(len(waiting) - 1, _IMPROVED_PLANS) else 1)):
                one.improve()
        if [one for one in waiting if one.is_open()] or self.frontier:
            raise Stop(budget.limit if budget.by_clock else OUT_OF_EFFORT)

    def stopped(self, at: str) -> Stop:
        return Stop(at + ("" if has_solver() else f". OR-Tools would find and prove more. {EXTRA}"))

    def is_held_by_time(self, upper_bound: Known) -> bool:
        return False

    def wants(self, key: Key, bound: Bound) -> bool:
        self._setting.space.budget.spent += 1e-4
        self._check_budget()
        return self._judge.wants(key, bound)

    def offer(self, plan: Plan, bound: Bound) -> None:
        self._check_budget()
        if plan not in self._candidates:
            self._candidate(plan, tighter(bound, self._unseen or bound)).try_to_settle()

    def _check_budget(self) -> None:
        if self._candidates and not self._setting.space.budget.left:
            raise _Enough

    def _candidate(self, plan: Plan, bound: Bound) -> Candidate:
        if plan not in self._candidates:
            self._setting.space.budget.tick()
            self._candidates[plan] = Candidate(plan, bound, self._setting)
            self._candidates[plan].level_quickly()
        return self._candidates[plan]

    def _propose(self) -> None:
        """Bounds that ignore the capacities are weak among many plans, so let the solver propose some."""
        space, networks, budget = self._setting.space, self._setting.networks, self._setting.space.budget
        if not self._unseen or len(self.alphas) > 1 or space.knowledge.unbounded_by or not has_solver():
            return
        graph = space.unlimited("feasible")
        tree: Any
        if not space.is_tangled and (nodes := graph.explore(_MOST_NODES)):
            tree = StepTree(space, networks, graph, nodes, self.alphas, 1)
        elif (tasks := space.task_graph()).ways.keys() >= {*space.roots, *space.wanted}:
            tree = TaskTree(space, networks, tasks, self.alphas)
        else:
            return
        fixed, root = (
            is_fixed(tree.activities.values()),
            tree.bound(tree.root).less(self._savings, self.alphas),
        )
        self._unseen = root
        for candidate in self._candidates.values():
            candidate.tighten(root)
        has_dues = fixed and space.kind != "feasible" and not space.knowledge.changes("fit")
        program = Timetables(
            space,
            tree.activities,
            space.knowledge.loads,
            networks.start,
            self.alphas[0],
            attrgetter("mean"),
            lambda a: a.due if has_dues else None,
        )
        proposed: set[Plan] = set()
        is_exhausted = False

        def take(proposal: Proposal) -> None:
            nonlocal is_exhausted
            is_exhausted, bound = not proposal.is_optimal, None
            if self._unseen and not isinstance(proposal.lower_bound, float):
                solved = Bound(root.probability, [Known(proposal.lower_bound)]).less(
                    self._savings, self.alphas
                )
                bound = tighter(solved, self._unseen)
            self._unseen = bound
            for plan in self._candidates.keys() - proposed:
                self._candidates[plan].tighten(bound)
            if bound and proposal.steps and (found := space.plan_of(proposal.steps)):
                proposed.add(found)
                if space.passes(found):
                    self._candidate(found, bound).follow(proposal.times)
            if bound and not self._judge.wants(self.key(bound), bound):
                self._unseen = None

        with budget.part(_PROPOSING[fixed] * budget.left):
            for _ in range(_PROPOSALS[fixed]):
                if self._unseen and budget.left and not is_exhausted:
                    program.solve(take)
