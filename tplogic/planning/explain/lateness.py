"""Why no plan keeps its windows, and the least easing that lets one."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from tplogic.model import Number
from tplogic.numeric import longest_run, shortest_run
from tplogic.numeric.ticks import common_unit
from tplogic.planning.plan import Plan, Step
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import Space

_WORK = 30_000
"""Tasks times windows that may be tried. Those on the late chain go first."""


class TimedTask(NamedTuple):
    task: str
    start: Number
    end: Number


@dataclass(frozen=True)
class Miss:
    """Each task of the chain starts as the one before lets it, and the last ends after `due`."""

    plan: Plan
    chain: list[TimedTask]
    due: Number

    @property
    def by(self) -> Number:
        return self.chain[-1].end - self.due


@dataclass(frozen=True)
class Easing:
    bound: str
    """`deadline`, `latest` or `earliest`."""
    task: str | None
    old: Number
    new: Number
    plan: Plan
    """A plan that it admits."""
    step: Number
    """The moves that were tried are multiples of this."""

    @property
    def by(self) -> Number:
        return max(self.new - self.old, self.old - self.new)


def miss(plan: Plan, space: Space, networks: Networks) -> Miss | None:
    """The worst missed window, on the durations that decide the kind of plan."""
    network = networks.of(plan)
    times = (longest_run if space.kind == "safe" else shortest_run)(network)
    late = [(times[a.name][1] - a.due, a.name, a.due) for a in network.activities if a.due is not None]
    by, last, due = max(late, key=lambda entry: entry[0], default=(0, "", 0))
    if by <= 0:
        return None
    after = {activity.name: activity.after for activity in network.activities}
    chain = [last]
    while holders := [p for p, delay in after[chain[-1]] if times[p][1] + delay == times[chain[-1]][0]]:
        chain.append(holders[0])
    return Miss(plan, [TimedTask(task, *times[task]) for task in reversed(chain)], due)


def promptest(space: Space) -> Plan | None:
    """A feasible plan that takes, at each choice, the way whose tasks can end soonest."""
    feasible = space.of_kind("feasible")
    if not feasible.is_graph:
        return next(feasible.plans(), None)
    unbounded = space.knowledge.supposing(due=[])

    def ready(step: Step) -> Any:
        ends = (next(unbounded.ask("end_range", space.kind, task, ..., ...), [math.inf]) for task in step[1])
        return max((end[0] for end in ends), default=-math.inf)

    return next(feasible.graph.plans(ready), None)


def easings(space: Space, networks: Networks, nearest: Miss) -> tuple[list[Easing], bool]:
    """The least easing of the deadline and of one window, least first, and whether every window was tried.

    Each trial runs the rules on changed facts, so the answer holds under users' rules too.
    """
    ask = space.knowledge.ask
    tasks = space.knowledge.ranks
    facts: dict[str, list[tuple[Any, ...]]] = {
        name: [(task, time) for task in tasks for (time,) in ask(name, task, ...)]
        for name in ("latest", "earliest")
    }
    facts["deadline"] = list(map(tuple, ask("deadline", ...)))
    durations: list[Any] = [
        duration for task in tasks for duration, _, _ in ask("outcome", task, ..., ..., ...)
    ]
    if space.knowledge.register.tasks:
        durations = [row[-1] for task in tasks for row in ask("task_limits", space.kind, task, ..., ..., ...)]
    delays = [delay for task in tasks for _, delay in ask("delay", ..., task, ...)]
    bounds = [row[-1] - networks.start for rows in facts.values() for row in rows]
    unit = common_unit([*durations, *delays, *bounds, nearest.by])
    spans: list[Any] = [*durations, *delays, 2 * max(map(abs, bounds), default=0), nearest.by]
    ample = math.ceil(sum(abs(span) for span in spans) / unit)

    def eased(name: str, row: tuple[Any, ...], units: int) -> Easing | None:
        new = row[-1] + units * unit * (-1 if name == "earliest" else 1)
        rows = [(*row[:-1], new) if other == row else other for other in facts[name]]
        plan = next(replace(space, knowledge=space.knowledge.supposing(**{name: rows})).plans(), None)
        return Easing(name, row[0] if len(row) > 1 else None, row[-1], new, plan, unit) if plan else None

    def least(name: str, row: tuple[Any, ...], high: int) -> Easing | None:
        low, found = 0, eased(name, row, high)
        guesses = iter([int(nearest.by / unit), int(nearest.by / unit) - 1])
        while found and high - low > 1:
            middle = next((guess for guess in guesses if low < guess < high), (low + high) // 2)
            if trial := eased(name, row, middle):
                high, found = middle, trial
            else:
                low = middle
        return found

    chained = {link.task for link in nearest.chain}
    windows = [(name, row) for name in ("latest", "earliest") for row in facts[name]]
    windows.sort(key=lambda window: (window[1][0] != nearest.chain[-1].task, window[1][0] not in chained))
    tried = windows[: max(2, _WORK // len(tasks))]
    best = None
    for name, row in tried:
        high = ample if best is None else int(best.by / unit) - 1
        best = (high > 0 and least(name, row, high)) or best
    found = [best, *(least("deadline", row, ample) for row in facts["deadline"][:1])]
    return sorted(filter(None, found), key=lambda easing: easing.by), len(tried) == len(windows)
