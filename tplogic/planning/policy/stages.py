"""The part of a state that does not change with time alone. It forgets all that can no longer matter."""

import math
from dataclasses import dataclass, field, fields
from functools import lru_cache, reduce
from operator import and_, or_
from typing import Any, NamedTuple

from tplogic.model import Number
from tplogic.planning.budget import Budget
from tplogic.planning.policy.problem import Problem, mask, places

_STAGE_BYTES = 900
_KEPT = 50_000
"""Statuses whose stage is remembered. Many stages lead to the same one."""


class Status(NamedTuple):
    """Masks of jobs, and what is left under each limit."""

    unstarted: int = 0
    ready: int = 0
    """Unstarted, and waiting for nothing but a decision or a resource."""
    done: int = 0
    """With the releases that have come."""
    useful: int = 0
    """Running, and able to serve a goal."""
    holding: int = 0
    """Running, with a resource that an unstarted job needs."""
    left: tuple[Number, ...] = ()


@dataclass(eq=False, slots=True)
class Stage:
    """There is one object for each status, so stages compare by identity."""

    status: Status
    running: int = 0
    choices: tuple[int, ...] = ()
    """The jobs that are worth trying to start."""
    may_wait: bool = True
    """False when starting the one choice is at least as good as anything else, except giving up."""
    release: float = math.inf
    """When the next job becomes ready, if nothing ends before."""
    timeless_until: float = math.inf
    """Up to this time no window can bind, whatever is done, so the clock can be forgotten."""
    is_won: bool = False
    """Whether the goals are done. The work may still go on, for optional ones."""
    following: dict[object, "Stage"] = field(default_factory=dict)

    def __reduce_ex__(self, protocol: Any) -> Any:
        """The two ends stay themselves in a pickle. What follows a stage serves only the search."""
        if self is WON or self is LOST:
            return "WON" if self is WON else "LOST"
        return Stage, tuple(getattr(self, one.name) for one in fields(self) if one.name != "following")


WON, LOST = Stage(Status(), is_won=True), Stage(Status())


class Stages:
    def __init__(self, problem: Problem, budget: Budget, must_succeed: bool, is_eager: bool) -> None:
        """`must_succeed` says that no saving is worth any chance of success."""
        self._problem, self._budget, self._must_succeed = problem, budget, must_succeed
        self._is_eager = is_eager
        self._known: dict[Status, Stage] = {}
        self.settle = lru_cache(maxsize=_KEPT)(self._settle)
        jobs = problem.jobs
        self._users = [mask(p for p, job in enumerate(jobs) if r in job.holds) for r in problem.capacities]
        self._unreliable = mask(place for place, job in enumerate(jobs) if job.reliability != 1)
        self._releases = sum(problem.releases)
        self.holders = reduce(or_, self._users, 0)

    def _settle(self, status: Status) -> Stage:
        """The stage of a status, once milestones have passed and the needless is forgotten."""
        problem, (unstarted, ready, done, useful, holding, left) = self._problem, status
        waiting = list(places(unstarted))
        scale = 1 + len(problem.jobs) // 500
        work = 4 + scale * sum(len(problem.openings[job]) + len(left) for job in waiting) / 2
        possible = done | useful | self._releases
        before: object = None
        while before is None or (problem.has_cycles and before != (possible, done)):
            before = possible, done
            self._budget.spend(work)
            for job in waiting:
                amounts, bit = problem.jobs[job].amounts, 1 << job
                if amounts and any(amounts.get(m, 0) > room for m, room in zip(problem.limits, left)):
                    continue
                for opening in problem.openings[job]:
                    if opening & possible == opening:
                        possible |= bit
                        if opening & done == opening:
                            ready |= bit
                possible |= ready & bit
                if ready & bit & problem.milestones:
                    done |= bit
        is_lost, refunds = problem.goals & ~possible, problem.refunds & possible & ~done
        if min(left, default=0) < 0 or (is_lost and not refunds):
            return LOST
        if not problem.goals & ~done and not refunds:
            return WON

        wanted, blocked = refunds | (0 if is_lost else problem.goals), unstarted & ~ready
        before = None
        while before is None or (problem.has_cycles and before != wanted):
            before = wanted
            for job in reversed(waiting):
                if (wanted & blocked) >> job & 1:
                    for opening in problem.openings[job]:
                        if opening & possible == opening:
                            wanted |= opening
        unstarted &= wanted & possible & ~done
        contested = reduce(or_, (users for users in self._users if users & unstarted), 0)
        left = tuple(
            min(room, sum(problem.jobs[job].amounts.get(measure, 0) for job in places(unstarted)))
            for measure, room in zip(problem.limits, left)
        )
        status = Status(
            unstarted, ready & unstarted, done & wanted, useful & wanted, holding & contested, left
        )
        if status not in self._known:
            self._known[status] = self._stage(status, wanted & self._releases & ~done)
        return self._known[status]

    def necessary(self, status: Status) -> int:
        """Unstarted jobs without which there is no success."""
        problem = self._problem
        possible = status.unstarted | status.done | status.useful | self._releases
        needs = dict.fromkeys(places(status.unstarted), status.unstarted)

        def needed_by(jobs: int) -> int:
            return reduce(or_, (needs[job] for job in places(jobs & status.unstarted)), 0)

        for _ in problem.passes(needs.copy):
            for job in needs:
                openings = [0] if status.ready >> job & 1 else problem.openings[job]
                self._budget.spend(len(openings))
                needs[job] = 1 << job | reduce(and_, (needed_by(o) for o in openings if o & possible == o))
        return needed_by(problem.goals)

    def _stage(self, status: Status, releases: int) -> Stage:
        problem, running = self._problem, status.useful | status.holding
        live = list(places(status.unstarted | running))
        self._budget.spend(4 + len(live) / 2, _STAGE_BYTES + len(problem.jobs))
        stage = Stage(
            status, running, tuple(j for j in places(status.ready) if self._fits(j, status.holding))
        )
        # Something always runs, or else the policy stops, so all is over within the sum of the durations.
        due = min(min(problem.dues[job], problem.last_starts[job]) for job in live)
        stage.is_won = not problem.goals & ~status.done
        stage.timeless_until = -math.inf if releases else due - sum(problem.durations[j][-1] for j in live)
        if releases:
            blocked = places(status.unstarted & ~status.ready)
            lacking = (opening & ~status.done for job in blocked for opening in problem.openings[job])
            stage.release = min((problem.releases.get(bits, math.inf) for bits in lacking), default=math.inf)

        # An early start can only help, if it blocks nothing and the job is free or will be paid for anyway.
        urgent = [job for job in stage.choices if problem.jobs[job].is_free]
        if urgent and not self._is_eager:
            urgent = list(places(mask(urgent) & (problem.delays | self.necessary(status))))
        is_sure = due == math.inf and not (status.unstarted | status.useful) & self._unreliable
        if not urgent and stage.choices and is_sure and self._must_succeed:
            urgent = list(places(self.necessary(status) & status.ready & ~self.holders))
        if urgent := [*places(status.ready & problem.refunds), *urgent]:
            stage.choices, stage.may_wait = (urgent[0],), False
        return stage

    def _fits(self, job: int, holding: int) -> bool:
        jobs = self._problem.jobs
        return all(
            units + sum(jobs[other].holds.get(resource, 0) for other in places(holding))
            <= self._problem.capacities[resource]
            for resource, units in jobs[job].holds.items()
        )
