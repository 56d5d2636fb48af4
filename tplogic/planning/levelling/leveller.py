"""One plan's levellings: how each is made and checked."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from tplogic.errors import InputError
from tplogic.model import Number
from tplogic.numeric import Activity
from tplogic.numeric.levelling.annealing import Annealer
from tplogic.numeric.levelling.orders import dispatched
from tplogic.numeric.levelling.serving import Server
from tplogic.numeric.levelling.workload import Handover, Workload
from tplogic.numeric.timetable import forward_pass
from tplogic.planning.plan import Legend, LevelledPlan, Plan
from tplogic.planning.space.knowledge import Knowledge
from tplogic.planning.space.loads import Loads
from tplogic.planning.space.networks import Networks

_QUICK_WORK = 4_000
"""A quick levelling makes this many annealing moves, divided by the number of tasks."""


def start_helper(activity: Activity, legend: Legend) -> str | None:
    """Start-to-start links leave from this milestone, so it must wait for resources in the task's place."""
    match activity.after:
        case [(helper, 0)] if legend.start_of.get(helper) == activity.name:
            return helper
    return None


class Leveller:
    def __init__(self, plan: Plan, knowledge: Knowledge, networks: Networks, loads: Loads, kind: str) -> None:
        """A levelling must leave the plan of its `kind`."""
        self.plan, self._knowledge, self._networks, self._kind = plan, knowledge, networks, kind
        network = networks.of(plan.unlevelled())
        entries = {a.name: helper for a in network.activities if (helper := start_helper(a, plan.legend))}
        for resource, capacity in loads.scarce.items():
            for task in (task for task in plan.tasks if loads.demands[resource].get(task, 0) > capacity):
                name = plan.legend.name(task)
                raise InputError(f'A plan holds "{name}", which needs more of "{resource}" than there is.')
        self.workload = Workload(network, loads.scarce, loads.demands, entries)

    def levelled(self, handovers: Iterable[Handover]) -> LevelledPlan:
        names, handovers = self.workload.names, list(handovers)
        surely, before = self.workload.precedence(handovers)
        # A hand-over that other arcs imply would only be one more to read.
        implied = [0] * len(names)
        links = [
            (other, task) for task, own in enumerate(self.workload.after) for other, is_sure in own if is_sure
        ]
        for giver, taker in (*handovers, *links):
            implied[taker] |= surely[giver] ^ 1 << giver
        handovers = [(giver, taker) for giver, taker in handovers if not implied[taker] >> giver & 1]
        order = (
            sorted(range(len(names)), key=lambda task: before[task].bit_count())
            if handovers
            else range(len(names))
        )
        arcs = sorted(handovers, key=lambda arc: (before[arc[1]].bit_count(), arc[1], arc[0]))
        passed = {(names[giver], names[taker]): self._passed(giver, taker) for giver, taker in arcs}
        return LevelledPlan(self.plan.unlevelled(), [names[task] for task in order], passed)

    def _passed(self, giver: int, taker: int) -> tuple[str, ...]:
        task = self.workload.places[self.plan.legend.started_by(self.workload.names[taker])]
        return tuple(
            r.name
            for r in self.workload.resources
            if giver in r.demands and (task in r.demands or taker in r.demands)
        )

    def served(self, order: Sequence[int], durations: Sequence[Number] | None = None) -> list[Handover]:
        """The hand-overs that serve the tasks in this order, by default on their mean durations."""
        return Server(self.workload, durations or self.means).serve(order).handovers

    def checked(self, seed: int) -> Plan:
        """The plan as it may be shown: levelled quickly if it is not yet, and held to the capacities."""
        plan, places = self.plan, self.workload.places
        if not isinstance(plan, LevelledPlan):
            plan = self._quickly(seed) if self.workload.resources else self.levelled(())
        precedence = self.workload.precedence((places[a], places[b]) for a, b in plan.handovers)
        for resource, tasks in self.workload.overloads(precedence):
            names = plan.legend.names(self.workload.names[task] for task in tasks)
            raise InputError(f'This plan lets {names} overload "{resource}". Start from `plan.unlevelled()`.')
        return plan

    def _quickly(self, seed: int) -> LevelledPlan:
        """In a dispatcher's order. If that misses a window, a few other orders are tried."""
        order = dispatched(self.workload)
        plan = self.levelled(self.served(order))
        if self.limits is None or self.keeps_windows(plan):
            return plan
        server = Server(self.workload, [self.limits[task][2] for task in self.workload.names])
        annealer = Annealer(server, lambda on_time, time: math.log1p(time), [order], seed)
        for _ in range(_QUICK_WORK // len(order)):
            annealer.step(0)
        other = self.levelled(annealer.best.handovers)
        return other if self.keeps_windows(other) else plan

    @cached_property
    def means(self) -> list[Number]:
        return [activity.mean for activity in self.workload.network.activities]

    @cached_property
    def limits(self) -> dict[str, Sequence[Number]] | None:
        """Each task's release, due and duration in the run that must be on time, if one must be."""
        activities = self.workload.network.activities
        if self._kind == "feasible" or all(activity.due is None for activity in activities):
            return None
        ask = self._knowledge.ask
        limits: dict[str, Sequence[Any]] = {
            a.name: next(ask("task_limits", self._kind, a.name, ..., ..., ...), [a.release, math.inf, 0])
            for a in activities
        }
        # Rules that admit a plan which is late even without hand-overs do not go by windows.
        return limits if self._is_on_time(self.plan.unlevelled(), limits) else None

    def keeps_windows(self, plan: Plan) -> bool:
        return self.limits is None or self._is_on_time(plan, self.limits)

    def _is_on_time(self, plan: Plan, limits: dict[str, Sequence[Number]]) -> bool:
        network = self._networks.of(plan)
        ends = forward_pass(
            (a.name, max(network.start, limits[a.name][0]), a.after, limits[a.name][2])
            for a in network.activities
        )
        return all(end <= limits[task][1] for task, end in ends.items())
