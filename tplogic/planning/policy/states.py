"""The states of the work, and how a start or a wait leads from one to the next.

Nothing is learned between the moments at which a job can end or become ready, so a start in between could
as well have come at the moment before. Only those moments are states.
"""

import math
from bisect import bisect_right
from functools import lru_cache
from typing import TypeAlias

from tplogic.planning.budget import Budget
from tplogic.planning.policy.problem import Problem, mask, places
from tplogic.planning.policy.stages import LOST, WON, Stage, Stages, Status

Running: TypeAlias = tuple[tuple[int, int, int], ...]
"""Each job, the index of the next duration that it may take, and the ticks until then."""
State: TypeAlias = tuple[Stage, int | None, Running]
"""The clock is None once no window can bind."""
Branch: TypeAlias = tuple[int, State, int, int]
"""A factor, the next state, and masks of the jobs that worked and of all that ended.

Its chance is the factor times the next state's weight, over the weight of the jobs that were running.
"""
_Ending: TypeAlias = tuple[int, Running, int, int, int]
"""The weight of the ends, the jobs that go on, and masks of those that worked, ended and go on."""

SUCCESS: State = (WON, None, ())
FAILURE: State = (LOST, None, ())
_KEPT_ENDINGS = 300_000
_FOLLOWING_BYTES, _ENDING_BYTES = 260, 1_500


class States:
    def __init__(self, problem: Problem, budget: Budget, must_succeed: bool, is_eager: bool) -> None:
        self.problem, self._budget = problem, budget
        self.stages = Stages(problem, budget, must_succeed, is_eager)
        self._last_starts = [
            min(end - took[0], last)
            for end, took, last in zip(problem.last_ends, problem.durations, problem.last_starts)
        ]
        self._turns = sorted({*problem.releases.values(), *(start + 1 for start in self._last_starts)})
        """The times at which a release comes, or a job gets too late to start."""
        self._era = lru_cache(maxsize=None)(self._work_out_era)
        self._endings: dict[tuple[Running, int, int], list[_Ending]] = {}
        self._kept = 0

    def first(self) -> State:
        problem = self.problem
        running = tuple((job, 0, problem.durations[job][0]) for job in places(problem.running))
        holding, left = problem.running & self.stages.holders, tuple(problem.limits.values())
        status = Status(problem.unstarted, 0, problem.done, problem.running, holding, left)
        return self._advance(Stage(status, problem.running), 0, running, 0)[0][1]

    def weight(self, running: Running) -> int:
        """In proportion to the chance that these jobs have run so long."""
        weight, survivals = 1, self.problem.survivals
        for job, index, _ in running:
            weight *= survivals[job][index]
        return weight

    def start(self, state: State, job: int) -> list[Branch]:
        """There are several branches only if the job can end at once."""
        stage, clock, running = state
        if job not in stage.following:
            problem, status, bit = self.problem, stage.status, 1 << job
            amounts = problem.jobs[job].amounts
            started = status._replace(
                unstarted=status.unstarted & ~bit & ~problem.rivals[job],
                useful=status.useful | bit,
                holding=status.holding | bit & self.stages.holders,
                left=tuple(room - amounts.get(m, 0) for m, room in zip(problem.limits, status.left)),
            )
            self._budget.spend(2, 3 * _FOLLOWING_BYTES + len(problem.jobs))
            stage.following[job] = Stage(started, stage.running | bit)
        running = tuple(sorted((*running, (job, 0, self.problem.durations[job][0]))))
        return self._advance(stage.following[job], clock, running, 0)

    def wait(self, state: State) -> tuple[int, list[Branch]]:
        """The ticks until something can happen, and its branches. There are none if nothing can."""
        stage, clock, running = state
        span = stage.release if clock is None else stage.release - clock
        for _, _, ticks in running:
            if ticks < span:
                span = ticks
        return (0, []) if span == math.inf else (int(span), self._advance(stage, clock, running, int(span)))

    def _advance(self, stage: Stage, clock: int | None, running: Running, span: int) -> list[Branch]:
        problem, useful = self.problem, stage.status.useful
        endings = self._endings.get((running, useful, span)) or self._work_out_endings(running, useful, span)
        self._budget.spend(1 + len(endings) * (1 + len(running) / 8))
        era, doomed = -1, 0
        if clock is not None:
            clock += span
            era = bisect_right(self._turns, clock)
            for job, _, ticks in endings[0][1]:  # In the first ending, every job goes on that can.
                if clock + ticks > problem.last_ends[job]:
                    doomed |= 1 << job
        branches = []
        for factor, going_on, worked, ended, survivors in endings:
            event = worked, ended, doomed & survivors, era
            following = stage.following.get(event) or self._follow(stage, event)
            if following.running != survivors:
                factor *= self.weight(tuple([one for one in going_on if not following.running >> one[0] & 1]))
                going_on = tuple([one for one in going_on if following.running >> one[0] & 1])
            time = None if clock is None or clock <= following.timeless_until else clock
            branches.append((factor, (following, time, going_on), worked, ended))
        return branches

    def _work_out_endings(self, running: Running, useful: int, span: int) -> list[_Ending]:
        problem = self.problem
        endings: list[_Ending] = [(1, (), 0, 0, 0)]
        for job, index, ticks in running:
            bit, durations = 1 << job, problem.durations[job]
            fates: list[_Ending] = []
            if ticks > span:
                fates.append((1, ((job, index, ticks - span),), 0, 0, bit))
            else:
                if index + 1 < len(durations):
                    fates.append((1, ((job, index + 1, durations[index + 1] - durations[index]),), 0, 0, bit))
                weight = problem.weights[job][index]
                works = int(weight * problem.jobs[job].reliability) if useful & bit else 0
                fates += [
                    end for end in ((works, (), bit, bit, 0), (weight - works, (), 0, bit, 0)) if end[0]
                ]
            count = len(endings) * len(fates)
            self._budget.spend(count / 3)
            self._budget.borrow(count * (_ENDING_BYTES + 24 * len(running)))
            endings = [
                (a[0] * b[0], a[1] + b[1], a[2] | b[2], a[3] | b[3], a[4] | b[4])
                for a in endings
                for b in fates
            ]
        self._kept += len(endings)
        if self._kept > _KEPT_ENDINGS:
            self._endings, self._kept = {}, 0
        self._endings[running, useful, span] = endings
        return endings

    def _follow(self, stage: Stage, event: tuple[int, int, int, int]) -> Stage:
        (worked, ended, doomed, era), (unstarted, ready, done, useful, holding, left) = event, stage.status
        released, too_late = self._era(era)
        status = Status(
            unstarted & ~too_late,
            ready,
            done | worked | released,
            useful & ~ended & ~doomed,
            holding & ~ended,
            left,
        )
        self._budget.spend(0, _FOLLOWING_BYTES + len(self.problem.jobs) // 2)
        stage.following[event] = self.stages.settle(status)
        return stage.following[event]

    def _work_out_era(self, era: int) -> tuple[int, int]:
        """The releases that have come once so many turns have passed, and the jobs that are too late."""
        if era <= 0:
            return 0, 0
        time = self._turns[era - 1]
        self._budget.spend(len(self._last_starts) / 10)
        released = sum(bit for bit, release in self.problem.releases.items() if release <= time)
        return released, mask(job for job, start in enumerate(self._last_starts) if start < time)
