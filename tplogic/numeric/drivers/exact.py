"""The risk figures, exactly: each is one more sweep of a slightly changed plan."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import TypeVar

import numpy as np

from tplogic.numeric.assess import on_time
from tplogic.numeric.costs import Costs, allowance
from tplogic.numeric.estimates import Distribution, Estimate
from tplogic.numeric.exact import questions as exact
from tplogic.numeric.exact.lockstep import Lockstep, layer
from tplogic.numeric.exact.masses import Mass, product_work, total, weighed
from tplogic.numeric.exact.rows import merged
from tplogic.numeric.network import Network, Number, plain
from tplogic.numeric.settings import WorkLimit
from tplogic.numeric.ticks import (
    Scale,
    Ticks,
    TickTask,
    common_unit,
    in_ticks,
    in_units,
    integer_type,
)

T = TypeVar("T")

SETUP = 300
"""The work of preparing a sweep, for each task."""


class ExactRisk:
    """A tornado is a list: the plan as it is, then with each task at its shortest and at its longest."""

    def __init__(self, network: Network, whole: Network, fractions: bool) -> None:
        """`network` is one scenario of the `whole` plan, whose tasks' extremes the tornado takes."""
        self.fractions, self.start = fractions, network.start
        self.ticks, self.scale = in_ticks(network)
        extremes = [(activity.shortest, activity.longest) for activity in whole.activities]
        if whole.risks:
            unit = common_unit([self.scale.unit, *(duration for pair in extremes for duration in pair)])
            self.ticks, self.scale = in_ticks(network, unit)
        self.extremes = [[in_units(duration, self.scale.unit) for duration in pair] for pair in extremes]
        self.costs = Costs(network, self.scale)

    def chances(self, work_limit: WorkLimit) -> list[Estimate]:
        return self._tornado(lambda ticks, limit: on_time(ticks, self.fractions, limit), work_limit)

    def times(self, work_limit: WorkLimit) -> list[Estimate]:
        scale = self.scale.since(self.start)

        def time(ticks: Ticks, work_limit: WorkLimit) -> Estimate:
            return Estimate(
                exact.mean(exact.last_end(ticks, self.fractions, work_limit), scale, self.fractions)
            )

        return self._tornado(time, work_limit)

    def criticality(self, work_limit: WorkLimit) -> list[Estimate]:
        # With all times doubled and one task a tick longer, the finish is odd just when it is critical.
        doubled = [
            TickTask(
                [2 * d for d in durations], chances, [(b, 2 * delay) for b, delay in after], 2 * release, None
            )
            for durations, chances, after, release, _ in self.ticks.tasks
        ]

        def odd(index: int, work_limit: WorkLimit) -> Estimate:
            longer = doubled[index]._replace(durations=[d + 1 for d in doubled[index].durations])
            mass = exact.last_end(_changed(doubled, index, longer), self.fractions, work_limit)
            return self._share(mass, lambda finish: finish % 2 == 1)

        return self._each(odd, range(len(self.extremes)), work_limit)

    def ends(self, unit: Number, work_limit: WorkLimit) -> list[tuple[Estimate, Distribution]]:
        """Each task's chance of being late, and the distribution of its end in ticks of this `unit`."""
        scale = Scale(0, plain(Fraction(self.scale.unit) / unit))

        def end(index: int, work_limit: WorkLimit) -> tuple[Estimate, Distribution]:
            mass = exact.last_end(self.ticks, self.fractions, work_limit, [index])
            due = self.ticks.dues.get(index, self.ticks.latest[index])
            return self._share(mass, due.__lt__), exact.distribution(mass, scale, self.fractions, work_limit)

        return self._each(end, range(len(self.extremes)), work_limit)

    def cost(self, work_limit: WorkLimit) -> Distribution:
        mass = self._total_cost(range(len(self.ticks.tasks)), work_limit)
        return exact.distribution(mass, self.costs.scale, self.fractions, work_limit)

    def within(self, budget: Number, work_limit: WorkLimit) -> Estimate:
        """The chance of being on time at a cost of at most `budget`: the sweep, with a column for cost."""
        costs, allowed = self.costs, allowance(budget, self.costs.scale, self.costs.most)
        if allowed < 0 or not self.ticks.admissible:
            return Estimate(Fraction(0) if self.fractions else 0.0)
        tasks = [task._replace(durations=own) for task, own in zip(self.ticks.tasks, costs.durations)]
        lockstep = Lockstep([layer(tasks, self.ticks.lateness, 0)], work_limit)
        rest = self._total_cost(sorted(set(range(len(tasks))) - set(lockstep.tasks)), work_limit)
        to_come, whole = costs.most, rest.whole
        spent = np.zeros(1, integer_type(2 * costs.most))
        weights = np.ones(1, object if self.fractions else float)
        for task, hopeful in lockstep.sweep():
            mass = weighed(range(len(costs.extras[task])), costs.chances[task], self.fractions)
            whole, to_come = whole * mass.whole, to_come - max(costs.extras[task])
            if self.fractions or spent.dtype.hasobject:
                bits = whole.bit_length()
                work_limit.spend(
                    len(hopeful) * product_work(bits, mass.bits), len(hopeful) * (200 + bits / 5)
                )
            weights = np.outer(np.array(list(mass.weights.values()), weights.dtype), weights).ravel()
            spent = np.add.outer(np.array(costs.extras[task], spent.dtype), spent).ravel()
            spent = np.maximum(spent, allowed - to_come)
            rows = np.flatnonzero(hopeful & (spent <= allowed))
            if not len(rows):
                return Estimate(rest.share(0, self.fractions))
            columns = [*lockstep.tables[0].columns.values(), spent]
            kept, weights = merged((column.take(rows) for column in columns), weights[rows])
            lockstep.keep(rows[kept])
            spent = spent[rows[kept]]
        values = sorted(rest.weights)
        up_to = np.array([0, *accumulate(rest.weights[value] for value in values)], weights.dtype)
        weight = (weights * up_to[np.array(values, spent.dtype).searchsorted(allowed - spent, "right")]).sum()
        return Estimate(Mass({}, whole).share(weight, self.fractions))

    def _total_cost(self, tasks: Sequence[int], work_limit: WorkLimit) -> Mass:
        masses = []
        for task in tasks:
            chances = dict.fromkeys(self.costs.extras[task], 0)
            for extra, chance in zip(self.costs.extras[task], self.costs.chances[task]):
                chances[extra] += chance
            masses.append(weighed(chances, list(chances.values()), self.fractions))
        return total(masses, work_limit)

    def _share(self, mass: Mass, holds: Callable[[int], bool]) -> Estimate:
        weights = [weight for value, weight in mass.weights.items() if holds(value)]
        certain = len(weights) == len(mass.weights)
        return Estimate(mass.share(mass.whole if certain else sum(weights), self.fractions))

    def _tornado(
        self, measure: Callable[[Ticks, WorkLimit], Estimate], work_limit: WorkLimit
    ) -> list[Estimate]:
        tasks = self.ticks.tasks

        def bar(number: int, work_limit: WorkLimit) -> Estimate:
            if not number:
                return measure(self.ticks, work_limit)
            index, longest = divmod(number - 1, 2)
            fixed = tasks[index]._replace(durations=[self.extremes[index][longest]], chances=[1])
            return measure(_changed(tasks, index, fixed), work_limit)

        count = 2 * len(self.extremes)
        numbers = [0, *(n + 1 for n in range(count) if len(set(self.extremes[n // 2])) > 1)]
        bars = dict(zip(numbers, self._each(bar, numbers, work_limit)))
        return [bars.get(number, bars[0]) for number in range(count + 1)]

    def _each(
        self, sweep: Callable[[int, WorkLimit], T], items: Sequence[int], work_limit: WorkLimit
    ) -> list[T]:
        work_limit.spend(SETUP * len(self.ticks.tasks) * len(items))
        return [sweep(item, limit) for item, limit in work_limit.shared(items)]


def _changed(tasks: Sequence[TickTask], index: int, task: TickTask) -> Ticks:
    return Ticks([*tasks[:index], task, *tasks[index + 1 :]])
