"""Better hand-overs by simulated annealing on the order in which tasks are served."""

import math
from collections.abc import Callable, Iterable
from functools import reduce
from random import Random

import numpy as np

from tplogic.numeric.levelling.serving import Served, Server

_HOT, _COLD = 5e-3, 3e-4
"""The first and the last temperature. Losses are logarithms, so these are relative changes."""
_WARM_TASKS = 60
"""A larger plan gets few moves for each task, and is kept colder so that it need not recover from them."""
_REACH = 12
"""Most moves go no further than this many places."""
_INADMISSIBLE = 1e3


class Annealer:
    def __init__(
        self, server: Server, loss: Callable[[float, float], float], orders: Iterable[list[int]], seed: int
    ) -> None:
        """It starts from the best of `orders`. `loss` takes the chance to be on time, and the expected time.

        An order whose first run is late is worse than any other.
        """
        self._server, self._loss, self._random = server, loss, Random(seed)
        ticks, self._since = server.ticks, server.scale.since(server.workload.network.start)
        self._finals = sorted(ticks.finals)
        dues = {n: task.due for n, task in enumerate(ticks.tasks) if task.due is not None}
        # A task that cannot be late without making a successor late need not be looked at.
        self._dues = [
            (task, due)
            for task, due in dues.items()
            if not any(
                dues.get(later, math.inf) - ticks.tasks[later].durations[0] - delay <= due
                for later, delay in ticks.successors[task]
            )
        ]
        self._movable = list(server.workload.entries.values())
        self._warmth = min(1, _WARM_TASKS / len(self._movable)) ** 2
        self.best = self._current = min(map(server.serve, orders), key=self._judged)
        self._least = self._current_loss = self._judged(self.best)

    def step(self, progress: float) -> int:
        """Try one move, with `progress` from 0 to 1. It gives the number of tasks that were served anew."""
        order, since = self._moved()
        if order == self._current.order:
            return 1
        tried = self._server.reserve(self._current, order, since)
        loss, heat = self._judged(tried), self._warmth * _HOT * (_COLD / _HOT) ** progress
        if loss <= self._current_loss + heat * self._random.expovariate(1):
            self._current, self._current_loss = tried, loss
            if loss < self._least:
                self.best, self._least = tried, loss
        return len(order) - since

    def _moved(self) -> tuple[list[int], int]:
        """One task goes to another place, and takes along those that must stay on its side."""
        order, before, random = self._current.order, self._server.workload.logic.before, self._random
        place = order.index(task := random.choice(self._movable))
        reach = _REACH if random.random() < 0.7 else len(order)
        target = random.randint(max(0, place - reach), min(len(order) - 1, place + reach))
        low, high = min(place, target), max(place, target) + 1
        if target < place:
            stretch = sorted(order[low:high], key=lambda other: not before[task] >> other & 1)
        else:
            stretch = sorted(order[low:high], key=lambda other: before[other] >> task & 1)
        return order[:low] + stretch + order[high:], low

    def _judged(self, served: Served) -> float:
        weights, ends = self._server.weights, served.ends
        finish = float(reduce(np.maximum, [ends[task] for task in self._finals]).dot(weights))
        time = float(self._since.origin) + finish * float(self._since.unit)
        if not self._dues:
            return self._loss(1, time)
        lateness = reduce(np.maximum, [ends[task] - due for task, due in self._dues]) / max(1.0, finish)
        if lateness[0] > 0:
            return _INADMISSIBLE + float(lateness[0])
        # Where hardly a run is on time, being less late must still count as progress.
        nearness = math.exp(-float(np.maximum(lateness, 0).dot(weights))) / len(weights)
        return self._loss(float((lateness <= 0).dot(weights)) + nearness, time)
