"""A plan's network with symbols in place of its parameters."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import sympy

from tplogic import symbolic
from tplogic.errors import InputError, suggestion
from tplogic.model import Form, Number, Task
from tplogic.numeric import Activity, Effect, Network, Outcome, SharedRisk
from tplogic.numeric.network import Period
from tplogic.planning.analysis.free_times import FreeTimes
from tplogic.planning.analysis.question import Planning
from tplogic.planning.plan import Plan
from tplogic.planning.space.combinations import refuse_features
from tplogic.planning.space.filter_checks import refuse_rules_on_times


class InSymbols:
    """A parameter takes its value if it is `fixed` or in a time, unless it is `free`."""

    def __init__(self, planner: Planning, fixed: Iterable[str], free: Iterable[str] = ()) -> None:
        self._planner, self._model, self._knowledge = planner, planner.model, planner.knowledge
        known, fixed, free = self._model.parameters, [*fixed, *self._model.time_parameters], list(free)
        for name in (name for name in fixed if name not in known):
            raise InputError(f'The model has no parameter "{name}".{suggestion(name, known)}')
        self._values = {name: known[name] for name in fixed if name not in free}
        self.free = FreeTimes(self._model, free, self._values)
        self._times = self.free.times
        self._activities: dict[Activity, Activity] = {}
        self._risks: dict[SharedRisk, SharedRisk] = {}
        if free:
            refuse_rules_on_times(self._knowledge, None, " or ".join(free), self.free.relations)

    def network(self, plan: Plan) -> Network:
        found = self._planner.assess(plan)
        network, use = found.network, "--free" if self.free.names else "formula"
        refuse_features(use, self._knowledge, self._planner.paper, network)
        for risk in (risk for risk in network.risks if risk not in self._risks):
            self._risks[risk] = self._risk(risk)
        start = self._times.get(("start",), network.start)
        risks = {risk.name: self._risks[risk] for risk in network.risks}
        for activity in (a for a in network.activities if found.plan.handovers or a not in self._activities):
            changed = self._weighed(activity, risks)
            self._activities[activity] = self._timed(changed, found.plan, start) if self._times else changed
        return Network(
            tuple(map(self._activities.__getitem__, network.activities)), start, tuple(risks.values())
        )

    def _weighed(self, activity: Activity, risks: dict[str, SharedRisk]) -> Activity:
        name, task = activity.name, self._model.tasks.get(activity.name)
        striking = self._knowledge.register.names_striking(name) if risks else ()
        struck = replace(activity, risks=tuple(risk for own, risk in risks.items() if own in striking))
        if task is None or self._is_replaced({"outcome", "period_outcome", "reliability", "task_cost_rate"}):
            return struck
        rate, outcomes = self._either(task.cost_rate_form, task.cost_rate), []
        for row, o in enumerate(task.outcomes):
            took = self._times.get(("tasks", name, "outcomes", row, "duration"), o.duration)
            took = o.duration if name in self._model.given else took
            cost = self._either(o.cost_form, o.cost) + (
                rate * (took - o.duration) if took != o.duration else 0
            )
            outcomes.append(Outcome(took, self._either(o.probability_form, o.probability), cost))
            if took != o.duration and not activity.longest and task.uses.keys() & self._model.capacities:
                raise InputError(
                    f'Task "{name}" takes no time at present, so the hand-overs leave it out. '
                    "Give its duration a value above 0 with --set NAME=VALUE."
                )
        weighed = replace(
            struck,
            outcomes=tuple(o for o in outcomes if o.probability != 0),
            reliability=self._either(task.reliability_form, task.reliability),
            cost_rate=rate,
        )
        return self._in_periods(weighed, task) if activity.periods else weighed

    def _in_periods(self, activity: Activity, task: Task) -> Activity:
        periods = [Period(None, activity.outcomes)]
        for period in task.periods:
            outcomes = (
                Outcome(
                    o.duration,
                    self._either(o.probability_form, o.probability),
                    self._either(o.cost_form, o.cost),
                )
                for o in period.outcomes
            )
            periods.append(Period(period.since, tuple(o for o in outcomes if o.probability != 0)))
        # Of the relaxed task, a formula needs only the shortest duration, for the room in a window.
        shortest = min(o.duration for period in periods for o in period.outcomes)
        return replace(activity, outcomes=(Outcome(shortest, 1, 0),), periods=tuple(periods))

    def _timed(self, activity: Activity, plan: Plan, start: Any) -> Activity:
        """As release/2, due/2 and arc_delay/3 have it. Rules that change those for a symbol are refused."""
        name, changes = activity.name, dict[str, Any]()

        def bounds(relation: str, *task: str) -> list[Any]:
            stated = [time for (time,) in self._knowledge.ask(relation, *task, ...)]
            free = self._times.get(("tasks", name, relation) if task else (relation,))
            is_waived = relation == "latest" and not stated
            return stated if free is None or is_waived else [free]

        if self.free.relations & {"start", "earliest"}:
            changes["release"] = sympy.Max(start, *bounds("earliest", name), evaluate=False)
        if self.free.relations & {"deadline", "latest"} and (
            dues := bounds("deadline") + bounds("latest", name)
        ):
            changes["due"] = sympy.Min(*dues, evaluate=False)
        after = dict(activity.after)
        for before in plan.ways[name]:
            if (delay := self._times.get(("tasks", name, "delays", before))) is not None:
                after[before] = (
                    sympy.Max(0, delay, evaluate=False) if (before, name) in plan.handovers else delay
                )
        return replace(activity, after=tuple(after.items()), **changes)

    def _risk(self, risk: SharedRisk) -> SharedRisk:
        if self._is_replaced({"risk_outcome"}):
            return risk
        effects = [
            Effect(
                self._either(o.probability_form, o.probability),
                self._times.get(("risks", risk.name, "outcomes", row, "factor"), o.factor),
                self._times.get(("risks", risk.name, "outcomes", row, "delay"), o.delay),
                self._either(o.cost_form, o.cost),
            )
            for row, o in enumerate(self._model.risks[risk.name].outcomes)
        ]
        return SharedRisk(risk.name, tuple(effect for effect in effects if effect.probability != 0))

    def _is_replaced(self, relations: set[str]) -> bool:
        """Whether rules give these numbers. Then no parameter can stay a symbol."""
        changed = sorted(self._knowledge.changed & relations)
        if changed and self._model.parameters.keys() - self._values.keys():
            raise InputError(
                f"The rules replace {self._knowledge.rule(changed[0])}, and rules work on numbers, "
                "not symbols. Fix every parameter with --set, or use a sweep."
            )
        return bool(changed)

    def _either(self, form: "Form | None", value: Number) -> Any:
        return value if form is None else symbolic.expression(form, self._values)
