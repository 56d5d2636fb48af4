"""A lower bound on α·cost + (1−α)·time for every plan that completes some steps.

It holds because the finish is convex in the durations, so the finish on mean durations is no later than the
mean finish (Jensen). It assumes that a plan is a path of the step graph, that each of its tasks is a goal, is
given, or precedes a task taken earlier, and that no task starts before the start.

The steps taken give each waiting task a *tail*: the longest path from its end to the finish. A completion is
summed up as a *label*: for each waiting task, α·cost + (1−α)·its end. The utility is then the greatest label
+ tail. Labels are passed up the step graph, and where there are too many, close ones merge to their minimum,
which keeps the lower bound true.

Means are scaled to whole numbers where they can be, so that floats add them exactly and ties are real ones.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from tplogic.model import Number
from tplogic.numeric import Activity
from tplogic.planning.plan import Step
from tplogic.planning.precision import Known, relative_noise
from tplogic.planning.space.plan_space import Space
from tplogic.planning.space.steps import Node

Tails = dict[str | None, float]
"""The key None stands for time zero, from which releases count."""

_COLUMNS = 24
_NONE = -np.inf
_FINEST_SCALE = 2**36
_WHOLE = 2**50
"""Floats add whole numbers up to this without rounding."""


class _Means(NamedTuple):
    task: str
    duration: float
    after: list[tuple[str, float]]
    release: float
    """-inf where some predecessor always ends later."""


class Paths:
    """Which tails are followed at each node, and the range that each may take."""

    def __init__(
        self, nodes: list[Node], activities: Mapping[Step, Activity], start: Any, goals: Iterable[str]
    ) -> None:
        """`activities` holds predecessors first."""
        self.nodes = nodes
        self.soonest: dict[str, float] = {}
        delays = [delay for a in activities.values() for _, delay in a.after]
        times = [*delays, *(time for a in activities.values() for time in (a.mean, a.release - start))]
        scale = math.lcm(*(time.denominator for time in times))
        self.is_whole = scale <= _FINEST_SCALE
        self.scale = scale if self.is_whole else 1
        self.leads = float(self.scale * sum(-delay for delay in delays if delay < 0))
        self.means = {step: self._means(activity, start) for step, activity in activities.items()}
        self.least_tail = dict.fromkeys(goals, 0.0)
        for task, duration, after, _ in reversed(self.means.values()):
            tail = self.least_tail.setdefault(task, 0.0) + duration
            for before, delay in after:
                self.least_tail[before] = max(0.0, min(self.least_tail.get(before, np.inf), tail + delay))
        self.columns: dict[Node, dict[str | None, int]] = {}
        self.ranges: dict[Node, tuple[list[float], list[float]]] = {}
        self._choose_columns({task: place for place, (task, _) in enumerate(activities)})

    def _means(self, activity: Activity, start: Any) -> _Means:
        after = [(before, float(delay * self.scale)) for before, delay in activity.after]
        duration = float(activity.mean * self.scale)
        release = float((activity.release - start) * self.scale)
        ready = max((self.soonest[before] + delay for before, delay in after), default=_NONE)
        self.soonest[activity.name] = min(
            self.soonest.get(activity.name, np.inf), max(ready, release) + duration
        )
        return _Means(activity.name, duration, after, release if release > ready else _NONE)

    def _choose_columns(self, places: dict[Any, int]) -> None:
        arriving: dict[Node, list[tuple[Tails, Tails]]] = {self.nodes[-1]: [({}, {})]}
        for node in reversed(self.nodes):
            lows, highs = zip(*arriving.pop(node))
            # A tail that cannot pass the task's least one says nothing.
            telling = {t for high in highs for t in high if t is not None and high[t] > self.least_tail[t]}
            kept = [None, *sorted(telling, key=places.__getitem__)[-_COLUMNS:]]
            self.columns[node] = {task: column for column, task in enumerate(kept)}
            for tails in (*lows, *highs):
                self.narrow(tails, node)
            low = [min(tails.get(task, _NONE) for tails in lows) for task in kept]
            high = [max(tails.get(task, _NONE) for tails in highs) for task in kept]
            self.ranges[node] = [*low, 0.0], [*high, 0.0]
            for step, following in live_edges(node):
                pair = dict(zip(kept, low)), dict(zip(kept, high))
                for tails in pair:
                    self.take(tails, step)
                arriving.setdefault(following, []).append(pair)

    def take(self, tails: Tails, step: Step) -> None:
        task, duration, after, release = self.means[step]
        through = max(tails.pop(task, _NONE), self.least_tail[task]) + duration
        for before, delay in after:
            tails[before] = max(tails.get(before, _NONE), through + delay)
        if release > _NONE:
            tails[None] = max(tails.get(None, _NONE), through + release)

    def narrow(self, tails: Tails, node: Node) -> None:
        """A task that is not followed counts at its soonest end."""
        columns = self.columns[node]
        if tails.keys() <= columns.keys():
            return
        for task in [task for task in tails if task not in columns]:
            tails[None] = max(tails.get(None, _NONE), tails.pop(task) + self.soonest[task or ""])


def live_edges(node: Node) -> list[tuple[Step, Node]]:
    return [(step, following) for step, following in (node.edges or {}).items() if following.count]


def step_costs(space: Space, activities: Mapping[Step, Activity]) -> dict[Step, Number]:
    """No plan costs less than these add up to."""
    shares = space.knowledge.register.shares(list(space.goals))
    return {step: a.expected_cost + shares.get(step[0], 0) for step, a in activities.items()}


class Measure:
    """What each step adds to a total, such as the cost, in whole multiples of 1/`scale`."""

    def __init__(self, amounts: Mapping[Step, Number], limit: Number = 0) -> None:
        self.scale, self.limit = math.lcm(*(amount.denominator for amount in amounts.values())), limit
        self.amounts = {step: int(amount * self.scale) for step, amount in amounts.items()}


class UtilityBound:
    """A lower bound on Σ weight·(total − limit) + β·time, for a weight on each measure.

    With α on the cost alone, that is the utility. A weight on a limited measure is a Lagrange multiplier: it
    can only lower the value of a plan that keeps the limit, and it raises that of one that does not.
    """

    def __init__(
        self,
        paths: Paths,
        weights: Sequence[tuple[Measure, Number]],
        beta: Number,
        most_labels: int,
        tick: Any,
    ) -> None:
        self._paths, self._most = paths, most_labels
        rates = [Fraction(weight, measure.scale) for measure, weight in weights]
        rebate = sum(weight * measure.limit for measure, weight in weights)
        per_tick = Fraction(beta, paths.scale)
        self._scale = math.lcm(*(number.denominator for number in (*rates, rebate, per_tick)))
        self._rates, self._rebate = [int(rate * self._scale) for rate in rates], int(rebate * self._scale)
        self._beta = float(per_tick * self._scale)
        self._noise = relative_noise(len(paths.soonest)) / self._scale
        self._prices = {
            step: sum(rate * measure.amounts[step] for rate, (measure, _) in zip(self._rates, weights))
            for step in paths.means
        }
        self._cheapest: dict[Node, int] = {}
        """The least price to come. Labels leave it out, so a large shared cost cannot blur them."""
        # The last column is the finish of the completion itself, whose tail is 0.
        self._labels: dict[Node, Any] = {}
        for node in paths.nodes:
            tick()
            edges = live_edges(node)
            self._cheapest[node] = min((self._prices[s] + self._cheapest[n] for s, n in edges), default=0)
            if node.is_end or not beta:
                self._labels[node] = np.zeros((1, 2))
            else:
                parts = [self._through(node, step, following) for step, following in edges]
                self._labels[node] = parts[0] if len(parts) == 1 else self._fewest(np.vstack(parts), node)

    def lower_bound(self, node: Node, totals: Iterable[int], tails: Tails) -> Known:
        """`totals` are those of the steps taken, in each measure."""
        paths, beta, rest = self._paths, self._beta, 0.0
        if beta:
            weighted = [beta * tails.get(task, _NONE) for task in paths.columns[node]] + [0.0]
            ends = np.maximum.reduce(self._labels[node] + weighted, axis=1)
            rest = ends.item(ends.argmin())
        price = sum(map(mul, self._rates, totals)) + self._cheapest[node] - self._rebate
        (above, below), size = rest.as_integer_ratio(), rest + beta * paths.leads
        lower_bound = Fraction(price * below + above, self._scale * below)
        return Known(lower_bound, 0 if paths.is_whole and size < _WHOLE else self._noise * size)

    def _weighted(self, times: list[float]) -> Any:
        return self._beta * np.array(times)

    def _through(self, node: Node, step: Step, following: Node) -> Any:
        paths, beta = self._paths, self._beta
        labels, columns = self._labels[following], paths.columns[following]
        task, duration, after, release = paths.means[step]
        excess = self._prices[step] + self._cheapest[following] - self._cheapest[node]

        def end_of(name: Any) -> Any:
            return labels[:, columns[name]] if name in columns else labels[:, 0] + beta * paths.soonest[name]

        unfollowed = max([release, *(paths.soonest[p] + delay for p, delay in after if p not in columns)])
        waits = [labels[:, columns[before]] + beta * delay for before, delay in after if before in columns]
        if unfollowed > _NONE:
            waits.append(labels[:, 0] + beta * unfollowed)
        end = np.maximum.reduce(waits) + beta * duration
        finish = np.maximum(labels[:, -1], end + beta * paths.least_tail[task])
        ends = [end if name == task else end_of(name) for name in paths.columns[node]]
        return np.column_stack([*ends, finish]) + float(excess)

    def _fewest(self, labels: Any, node: Node) -> Any:
        low, high = map(self._weighted, self._paths.ranges[node])
        sure = (labels + low).max(axis=1)
        # Raising what cannot matter makes more labels comparable.
        active = high > _NONE
        labels[:, active] = np.maximum(labels[:, active], sure[:, None] - high[active])
        labels[:, ~active] = _NONE
        values = labels[:, active]
        order = np.argsort(values.sum(axis=1), kind="stable")
        labels, values = labels[order], values[order]
        if len(labels) > 4 * self._most:
            labels = _merged(labels, active, sure[order], 4 * self._most)
            return self._fewest(labels, node)
        beaten = np.triu(np.ones((len(labels),) * 2, dtype=bool), 1)
        for column in values.T:
            beaten &= column[:, None] <= column
        kept = ~beaten.any(axis=0)
        return _merged(labels[kept], active, sure[order][kept], self._most)


def _merged(labels: Any, active: Any, sure: Any, most: int) -> Any:
    """At most `most` labels that bound these from below, by splitting them into groups, the widest first."""
    if len(labels) <= most:
        return labels
    values = labels[:, active]
    regret = sure - sure.min()
    weights = 1 / (regret + regret.mean() / 2 + 1e-300)

    def entry(members: Any) -> tuple[float, int, int, Any]:
        spread = np.ptp(values[members], axis=0)
        return -spread.max() * weights[members].max(), int(members[0]), int(spread.argmax()), members

    groups = [entry(np.arange(len(labels)))]
    while len(groups) < most and groups[0][0] < 0:
        _, _, column, members = heappop(groups)
        along = values[members, column]
        lower = along < max((along.min() + along.max()) / 2, np.nextafter(along.min(), np.inf))
        heappush(groups, entry(members[lower]))
        heappush(groups, entry(members[~lower]))
    return np.array([labels[members].min(axis=0) for *_, members in groups])
