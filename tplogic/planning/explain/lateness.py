"""Why no plan keeps its windows, and the least easing that lets one."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from tplogic.model import Number
from tplogic.numeric import longest_run, shortest_run
from tplogic.numeric.ticks import common_unit
from tplogic.planning.explain.trials import Trial
from tplogic.planning.plan import Plan, Step
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import Space

_WORK, _SEARCHED_WORK = 30_000, 100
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
    is_least: bool = True
    """Whether it is proved that no smaller multiple would do."""

    @property
    def by(self) -> Number:
        return max(self.new - self.old, self.old - self.new)


def miss(plan: Plan, space: Space, networks: Networks) -> Miss | None:
    """The worst missed window, on the durations that decide the kind of plan."""
    network = networks.of(plan)
    if network.has_periods:
        from tplogic.numeric.periods.swept import has_run, late_run

        is_safe = space.kind == "safe"
        times = late_run(network, longest_first=is_safe) if is_safe or not has_run(network, True) else None
    else:
        times = (longest_run if space.kind == "safe" else shortest_run)(network)
    late = [(a.lateness(*times[a.name]), a.name) for a in network.activities] if times else []
    by, last = max(late, key=lambda entry: entry[0], default=(0, ""))
    if not times or not by:
        return None
    due = times[last][1] - by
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


def easings(
    space: Space, networks: Networks, trial: Trial, nearest: Miss | None = None
) -> tuple[list[Easing], bool]:
    """The least easing of the deadline and of one window, least first, and whether every window was tried.

    Each trial runs the rules on changed facts, so the answer holds under users' rules too.
    """
    knowledge = space.knowledge
    ask, tasks = knowledge.ask, knowledge.ranks
    facts: dict[str, list[tuple[Any, ...]]] = {
        name: [(task, time) for task in tasks for (time,) in ask(name, task, ...)]
        for name in ("latest", "earliest")
    }
    facts["deadline"] = list(map(tuple, ask("deadline", ...)))
    durations: list[Any] = [
        duration for task in tasks for duration, _, _ in ask("outcome", task, ..., ..., ...)
    ]
    if knowledge.has_periods:
        activities = [networks.activity(task, ()) for task in tasks]
        durations = [o.duration for a in activities for period in a.every_period for o in period.outcomes]
        durations += [a.longest for a in activities] + [a.shortest for a in activities]
        durations += [opens - networks.start for a in activities for opens, _ in a.windows]
    elif knowledge.register.tasks:
        kinds = [space.kind] if trial.is_monotone else ["admissible", "safe"]
        durations = [
            row[-1] for t in tasks for kind in kinds for row in ask("task_limits", kind, t, ..., ..., ...)
        ]
    delays = [delay for task in tasks for _, delay in ask("delay", ..., task, ...)]
    bounds = [row[-1] - networks.start for rows in facts.values() for row in rows]
    missed_by, chain = (nearest.by, [link.task for link in nearest.chain]) if nearest else (0, [])
    unit = common_unit([*durations, *delays, *bounds, missed_by])
    spans: list[Any] = [*durations, *delays, 2 * max(map(abs, bounds), default=0), missed_by]
    ample = math.ceil(sum(abs(span) for span in spans) / unit)

    def least(name: str, row: tuple[Any, ...], high: int) -> Easing | None:
        step = -unit if name == "earliest" else unit

        def eased(steps: int) -> Space:
            rows = [(*row[:-1], row[-1] + steps * step) if other == row else other for other in facts[name]]
            return replace(space, knowledge=knowledge.supposing(**{name: rows}))

        found = trial.least(eased, 0, high, [missed_by // unit, missed_by // unit - 1])
        task = row[0] if len(row) > 1 else None
        return found and Easing(
            name, task, row[-1], row[-1] + found.steps * step, found.plan, unit, found.is_proved
        )

    # A bound that a rule works out is not the one that a user could move.
    computed = {name for name, _ in knowledge.book.declared.overrides} & knowledge.changed
    windows = [(name, row) for name in ("latest", "earliest") if name not in computed for row in facts[name]]
    windows.sort(key=lambda window: (window[1][0] not in chain[-1:], window[1][0] not in chain))
    tried = windows[: max(2, (_SEARCHED_WORK if trial.is_searched else _WORK) // len(tasks))]
    best = None
    for name, row in tried:
        high = ample if best is None else int(best.by / unit) - 1
        best = (high > 0 and least(name, row, high)) or best
    deadlines = [] if "deadline" in knowledge.changed else facts["deadline"]
    eased = [best, *(least("deadline", row, ample) for row in deadlines)]
    return sorted(filter(None, eased), key=lambda easing: easing.by), len(tried) == len(windows)
