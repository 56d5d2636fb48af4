"""Drawing the runs of a network whose tasks are independent."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from tplogic.numeric.costs import Costs
from tplogic.numeric.network import Network
from tplogic.numeric.sampling.runs import Sampler
from tplogic.numeric.ticks import Array, Scale, in_ticks, integer_type


class IndependentRuns:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.ticks, self.scale = in_ticks(network)

    @cached_property
    def _samplers(self) -> list[Sampler]:
        kind = integer_type(2 * self.ticks.reach)
        return [Sampler(task.durations, task.chances, kind) for task in self.ticks.tasks]

    @cached_property
    def _costs(self) -> Costs:
        return Costs(self.network, self.scale)

    @cached_property
    def _pickers(self) -> list[Sampler]:
        return [Sampler.of_places(own) for own in self._costs.chances]

    @property
    def cost_range(self) -> tuple[Scale, int]:
        """Total costs are ticks of this scale, from 0 to this number."""
        return self._costs.scale, self._costs.most

    def durations(self, random: np.random.Generator, size: int) -> Iterator[Array]:
        """Each task's durations in a block of runs."""
        return (sampler.draw(random, size) for sampler in self._samplers)

    def priced(self, random: np.random.Generator, size: int, kind: np.dtype[Any]) -> tuple[Array, Array]:
        """The durations, with a row for each task, and each run's total cost."""
        durations = np.empty((len(self._pickers), size), kind)
        cost = np.zeros(size, integer_type(self._costs.most))
        for index, picker in enumerate(self._pickers):
            picks = picker.draw(random, size).astype(np.intp)
            durations[index] = np.array(self._costs.durations[index], kind).take(picks)
            if any(extras := self._costs.extras[index]):
                cost += np.array(extras, cost.dtype).take(picks)
        return durations, cost
