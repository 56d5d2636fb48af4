"""The exact risk figures of a plan: those of each of its scenarios, mixed."""

from collections.abc import Callable
from typing import TypeVar

from tplogic.numeric.drivers.exact import ExactRisk
from tplogic.numeric.estimates import Distribution, Estimate
from tplogic.numeric.network import Network, Number, Weight
from tplogic.numeric.scenarios import mixed, mixed_distribution, scenarios
from tplogic.numeric.settings import WorkLimit

T = TypeVar("T")


class MixedRisk:
    def __init__(self, network: Network, fractions: bool) -> None:
        self._network, self._fractions = network, fractions
        self._weights: list[Weight] = []
        self._parts: list[ExactRisk] = []

    def each(
        self, figures: Callable[[ExactRisk, WorkLimit], list[Estimate]], limit: WorkLimit
    ) -> list[Estimate]:
        by_figure = zip(*self._asked(figures, limit))
        return [mixed(self._weights, parts) for parts in by_figure]

    def ends(self, unit: Number, work_limit: WorkLimit) -> list[tuple[Estimate, Distribution]]:
        by_task = zip(*self._asked(lambda part, limit: part.ends(unit, limit), work_limit))
        pairs = (zip(*parts) for parts in by_task)
        return [(mixed(self._weights, late), mixed_distribution(self._weights, end)) for late, end in pairs]

    def cost(self, work_limit: WorkLimit) -> Distribution:
        parts = self._asked(ExactRisk.cost, work_limit)
        return mixed_distribution(self._weights, parts)

    def within(self, budget: Number, work_limit: WorkLimit) -> Estimate:
        return self.each(lambda part, limit: [part.within(budget, limit)], work_limit)[0]

    def _asked(self, question: Callable[[ExactRisk, WorkLimit], T], work_limit: WorkLimit) -> list[T]:
        if not self._parts:
            found = scenarios(self._network, work_limit, priced=True)
            self._weights = [one.probability for one in found]
            self._parts = [ExactRisk(one.network, self._network, self._fractions) for one in found]
        return [question(part, limit) for part, limit in work_limit.shared(self._parts)]
