"""A Markov decision process, solved by backward induction in whole numbers.

Whole numbers make equal chances equal, so that rounding noise never picks the dearer policy. A state's value
is kept multiplied by its weight and by `scale`, the product of all the jobs' denominators.
"""

import math
from collections.abc import Generator, Iterator
from fractions import Fraction
from typing import NamedTuple

from tplogic.model import Number
from tplogic.planning.budget import Budget
from tplogic.planning.policy.problem import Problem
from tplogic.planning.policy.states import FAILURE, SUCCESS, State, States

STOP, WAIT = -1, -2
"""Any other decision is the place of a job to start."""
_STATE_BYTES = 300


class Objective(NamedTuple):
    """What a unit of cost and a unit of time count for in the utility, and what a success is worth."""

    cost: Number
    time: Number
    reward: Number | None
    """Without one, the probability of success comes first."""


class Solver:
    def __init__(self, problem: Problem, objective: Objective, budget: Budget, is_eager: bool = True) -> None:
        """If `is_eager`, work that is free starts as soon as it can, whether or not it will be used."""
        self.problem, self.objective, self.budget = problem, objective, budget
        self.states = States(problem, budget, objective.reward is None, is_eager)
        digits = int(sum(map(math.log2, problem.wholes)))
        self._state_work, self._state_bytes = 1 + digits / 1500, _STATE_BYTES + digits // 2
        budget.spend(len(problem.jobs) * self._state_work, len(problem.jobs) * digits)
        self.scale = math.prod(problem.wholes)
        self._failure, self._tick, *self._costs = _prices(problem, objective, self.scale)
        self.best: dict[State, tuple[int, int]] = {SUCCESS: (0, STOP), FAILURE: (self._failure, STOP)}
        """The value and the decision of each state. A state comes after all those that it leads to."""
        self._hopeful = {SUCCESS: True, FAILURE: False}

    def solve(self, first: State) -> None:
        # Each generator yields a state whose value it needs, so a long run takes none of Python's stack.
        stack = [] if first in self.best else [self._decide(first)]
        while stack:
            if (needed := next(stack[-1], None)) is None:
                stack.pop()
            else:
                stack.append(self._decide(needed))

    def _decide(self, state: State) -> Generator[State, None, None]:
        states, known, (stage, _, running) = self.states, self.best, state
        self.budget.spend(self._state_work, self._state_bytes + 40 * len(running))
        weight = states.weight(running)
        least, decision = 0 if stage.is_won else self._failure * weight, STOP
        for job in stage.choices:
            whole = self.problem.wholes[job]
            value = self._costs[job] * weight * whole
            for factor, following, _, _ in states.start(state, job):
                if following not in known:
                    yield following
                value += factor * known[following][0]
            if value < least * whole:
                least, decision = value // whole, job
        span, branches = states.wait(state) if stage.may_wait else (0, [])
        value = self._tick * span * weight
        for factor, following, _, _ in branches:
            if following not in known:
                yield following
            value += factor * known[following][0]
        known[state] = (value, WAIT) if branches and value < least else (least, decision)

    def is_hopeful(self, first: State) -> bool:
        """Whether any policy at all could still succeed."""
        known = self._hopeful
        path = [] if first in known else [(first, self._following(first))]
        while path:
            following = next(path[-1][1], None)
            if following is None:
                known[path.pop()[0]] = False
            elif following not in known and not following[0].is_won:
                path.append((following, self._following(following)))
            elif known.get(following, True):
                known.update((state, True) for state, _ in path)
                break
        return known[first]

    def _following(self, state: State) -> Iterator[State]:
        self.budget.spend(1, _STATE_BYTES)
        for job in state[0].choices:
            yield from (branch[1] for branch in self.states.start(state, job))
        if state[0].may_wait:
            yield from (branch[1] for branch in self.states.wait(state)[1])


def _prices(problem: Problem, objective: Objective, scale: int) -> list[int]:
    """Whole prices of failing, of a tick and of each job, such that the cheapest policy is the best.

    Criteria rank one after another. Two policies differ in one by at least 1/scale or not at all, so a large
    enough multiple of it outweighs all those that follow.
    """
    costs = [job.cost for job in problem.jobs]
    failure: list[Number] = [1, 0, *(0 for _ in costs)]
    value = [objective.reward or 0, objective.time * problem.tick, *(objective.cost * cost for cost in costs)]
    criteria = [failure, value] if objective.reward is None else [value, failure]
    if not (objective.cost and objective.time):
        criteria.append([0, problem.tick, *costs])  # What the utility leaves out is still not to be wasted.
    if not all(job.cost or job.is_milestone or job.task is None for job in problem.jobs):
        criteria.append([0, 0, *(1 for _ in costs)])  # The last ties go to starting less.
    prices = [0] * len(failure)
    for criterion in reversed(criteria):
        most = prices[0] + prices[1] * problem.horizon + sum(map(abs, prices[2:]))
        unit = math.lcm(*(Fraction(price).denominator for price in criterion)) * (most * scale + 1)
        prices = [lesser + int(price * unit) for lesser, price in zip(prices, criterion)]
    return [price * scale for price in prices]
