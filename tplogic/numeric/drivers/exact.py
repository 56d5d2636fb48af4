"""The risk figures, exactly: each is one more sweep of a slightly changed plan."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import TypeVar

import numpy as np

from tplogic.numeric.exact import questions as exact
from tplogic.numeric.drivers.costs import Costs
from tplogic.numeric.estimates import Distribution, Estimate, possible
from tplogic.numeric.exact.lockstep import Lockstep, layer
from tplogic.numeric.exact.masses import Mass, product_work, total, weighed
from tplogic.numeric.exact.rows import merged
from tplogic.numeric.settings import Budget
from tplogic.numeric.ticks import AS_TICKS, Scale, Task, Ticks, integer_type

T = TypeVar("T")

SETUP = 300
"""The work of preparing a sweep, for each task."""
HEAD_START = 6
"""How many shares of the work the first sweep of a series may take."""


class ExactRisk:
    """A tornado is a list: the plan as it is, then with each task at its shortest and at its longest."""

    def __init__(self, ticks: Ticks, costs: Costs, fractions: bool) -> None:
        self.ticks, self.costs, self.fractions = ticks, costs, fractions

    def chances(self, budget: Budget) -> list[Estimate]:
        def chance(ticks: Ticks, budget: Budget) -> Estimate:
            found = Estimate(exact.on_time(ticks, self.fractions, budget))
            return possible(found, 1) if ticks.admissible else found

        return self._tornado(chance, budget)

    def times(self, scale: Scale, budget: Budget) -> list[Estimate]:
        def time(ticks: Ticks, budget: Budget) -> Estimate:
            return Estimate(exact.mean(exact.last_end(ticks, self.fractions, budget), scale, self.fractions))

        return self._tornado(time, budget)

    def criticality(self, budget: Budget) -> list[Estimate]:
        # With all times doubled and one task a tick longer, the finish is odd just when it is critical.
        doubled = [
            Task(
                [2 * d for d in durations], chances, [(b, 2 * delay) for b, delay in after], 2 * release, None
            )
            for durations, chances, after, release, _ in self.ticks.tasks
        ]

        def odd(index: int, budget: Budget) -> Estimate:
            longer = doubled[index]._replace(durations=[d + 1 for d in doubled[index].durations])
            mass = exact.last_end(_changed(doubled, index, longer), self.fractions, budget)
            return self._share(mass, lambda finish: finish % 2 == 1)

        return self._each(odd, range(len(doubled)), budget)

    def ends(self, budget: Budget) -> list[tuple[Estimate, Distribution]]:
        """Each task's chance of being late, and the distribution of its end in ticks."""

        def end(index: int, budget: Budget) -> tuple[Estimate, Distribution]:
            mass = exact.last_end(self.ticks, self.fractions, budget, [index])
            due = self.ticks.dues.get(index, self.ticks.latest[index])
            return self._share(mass, due.__lt__), exact.distribution(mass, AS_TICKS, self.fractions, budget)

        return self._each(end, range(len(self.ticks.tasks)), budget)

    def cost(self, budget: Budget) -> Distribution:
        mass = self._total_cost(range(len(self.ticks.tasks)), budget)
        return exact.distribution(mass, self.costs.scale, self.fractions, budget)

    def within(self, allowed: int, budget: Budget) -> Estimate:
        """The chance of being on time at a cost of at most `allowed`: the sweep, with a column for cost."""
        costs = self.costs
        tasks = [task._replace(durations=own) for task, own in zip(self.ticks.tasks, costs.durations)]
        lockstep = Lockstep([layer(tasks, self.ticks.lateness, 0)], budget)
        rest = self._total_cost(sorted(set(range(len(tasks))) - set(lockstep.tasks)), budget)
        to_come, whole = costs.most, rest.whole
        spent = np.zeros(1, integer_type(2 * costs.most))
        weights = np.ones(1, object if self.fractions else float)
        for task, hopeful in lockstep.sweep():
            mass = weighed(range(len(costs.extras[task])), costs.chances[task], self.fractions)
            whole, to_come = whole * mass.whole, to_come - max(costs.extras[task])
            if self.fractions or spent.dtype.hasobject:
                bits = whole.bit_length()
                budget.spend(len(hopeful) * product_work(bits, mass.bits), len(hopeful) * (200 + bits / 5))
            weights = np.outer(np.array(list(mass.weights.values()), weights.dtype), weights).ravel()
            spent = np.add.outer(np.array(costs.extras[task], spent.dtype), spent).ravel()
            spent = np.maximum(spent, allowed - to_come)
            rows = np.flatnonzero(hopeful & (spent <= allowed))
            if not len(rows):
                return Estimate(rest.share(0, self.fractions))
            columns = [*lockstep.fronts[0].columns.values(), spent]
            kept, weights = merged((column.take(rows) for column in columns), weights[rows])
            lockstep.keep(rows[kept])
            spent = spent[rows[kept]]
        values = sorted(rest.weights)
        up_to = np.array([0, *accumulate(rest.weights[value] for value in values)], weights.dtype)
        weight = (weights * up_to[np.array(values, spent.dtype).searchsorted(allowed - spent, "right")]).sum()
        return Estimate(Mass({}, whole).share(weight, self.fractions))

    def _total_cost(self, tasks: Sequence[int], budget: Budget) -> Mass:
        masses = []
        for task in tasks:
            chances = dict.fromkeys(self.costs.extras[task], 0)
            for extra, chance in zip(self.costs.extras[task], self.costs.chances[task]):
                chances[extra] += chance
            masses.append(weighed(chances, list(chances.values()), self.fractions))
        return total(masses, budget)

    def _share(self, mass: Mass, holds: Callable[[int], bool]) -> Estimate:
        weights = [weight for value, weight in mass.weights.items() if holds(value)]
        certain = len(weights) == len(mass.weights)
        return Estimate(mass.share(mass.whole if certain else sum(weights), self.fractions))

    def _tornado(self, measure: Callable[[Ticks, Budget], Estimate], budget: Budget) -> list[Estimate]:
        tasks = self.ticks.tasks

        def bar(number: int, budget: Budget) -> Estimate:
            if not number:
                return measure(self.ticks, budget)
            index, longest = divmod(number - 1, 2)
            fixed = tasks[index]._replace(durations=[tasks[index].durations[-longest]], chances=[1])
            return measure(_changed(tasks, index, fixed), budget)

        numbers = [0, *(n + 1 for n in range(2 * len(tasks)) if len(tasks[n // 2].durations) > 1)]
        bars = dict(zip(numbers, self._each(bar, numbers, budget)))
        return [bars.get(number, bars[0]) for number in range(2 * len(tasks) + 1)]

    def _each(self, sweep: Callable[[int, Budget], T], items: Sequence[int], budget: Budget) -> list[T]:
        """The sweeps may run only a little ahead of their share, so a hopeless series is given up early."""
        budget.spend(SETUP * len(self.ticks.tasks) * len(items))
        share = budget.work / (len(items) + HEAD_START)
        paced, results = Budget(HEAD_START * share), []
        for item in items:
            paced.work += share
            results.append(sweep(item, paced))
        return results


def _changed(tasks: Sequence[Task], index: int, task: Task) -> Ticks:
    return Ticks([*tasks[:index], task, *tasks[index + 1 :]])
