"""Comparing plans along one parameter, by their formulas."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy

from tplogic.errors import InputError, LimitError, NoPlanError
from tplogic.model import Number, forms, number
from tplogic.planning.analysis.alpha import best_over_alpha
from tplogic.planning.analysis.free_times import check_name
from tplogic.planning.analysis.question import Question, is_deadline
from tplogic.planning.analysis.ranges import Range, Ranges
from tplogic.planning.analysis.symbols import InSymbols
from tplogic.planning.assessment import NUMBERS, Criterion
from tplogic.planning.budget import Budget
from tplogic.planning.plan import Plan
from tplogic.planning.space.combinations import refuse_features
from tplogic.planning.space.filter_checks import refuse_numbered_filters, refuse_rules_on_times
from tplogic.symbolic.closed_forms import ALPHA, formulas_and_work
from tplogic.symbolic.free_times import FreePlan
from tplogic.symbolic.leaders import leads
from tplogic.symbolic.steps import Steps, together

EFFORT = 40
"""About how many seconds the formulas of all the plans may take, unless there is a time limit."""
_SECONDS_A_TASK = {False: 0.0003, True: 0.0005}
"""By whether the parameter is a time."""
_ROWS_A_SECOND = 50_000_000


class Comparer:
    """The other parameters keep their values."""

    def __init__(self, question: Question, parameter: str, by: Criterion, low: object, high: object) -> None:
        self._question, self._parameter, self._by = question, parameter, by
        self._planner, self._model = planner, model = question.planner, question.planner.model
        if by not in NUMBERS:
            raise InputError(
                f'There are formulas for {", ".join(NUMBERS)}, but not for "{by}". For a rule, use a sweep.'
            )
        if parameter == "alpha" and planner.time_cost is not None:
            raise InputError(
                "Under --time-cost there is no alpha. Leave it out, or name a parameter with --over."
            )
        if parameter != "alpha":
            check_name(parameter, model)
        self.symbol, self._is_deadline = sympy.Symbol(parameter), is_deadline(parameter, model)
        self.is_time = self._is_deadline or parameter in model.time_parameters
        self._in_symbols = InSymbols(
            planner, model.parameters.keys() - {parameter}, [parameter] * self.is_time
        )
        chances = (
            o.probability_form
            for part in (model.tasks, model.risks)
            for one in part.values()
            for o in one.outcomes
        )
        if self.is_time and any(parameter in forms.names(form) for form in chances if form):
            raise InputError(
                f'"{parameter}" is in both a time and the probability of an outcome. Use a sweep.'
            )
        self.low, self.high = self._ends(low, high)
        self._work = 0.0

    def _ends(self, low: object, high: object) -> tuple[Number, Any]:
        """Without a high end, the deadline goes on to where nothing changes any more."""
        parameter, model = self._parameter, self._model
        usual: tuple[Any, Any] = (model.start, math.inf) if self._is_deadline else (0, 1)
        if self.is_time and not self._is_deadline:
            value, (least, most) = model.parameters[parameter], self._in_symbols.free.domain().interval(0)
            usual = max(least, min(0, 2 * value)), min(most, max(0, 2 * value) if value else 1)
        ends = [own if given is None else self._end(given) for given, own in zip((low, high), usual)]
        if ends[0] > ends[1] or (parameter == "alpha" and not 0 <= ends[0] <= ends[1] <= 1):
            low, high = (own if given is None else given for given, own in zip((low, high), ends))
            raise InputError(f"{low} to {high} is not a range of {parameter}.")
        for value in ends if parameter != "alpha" and not self._is_deadline else ():
            model.with_options(parameters={parameter: value})
        return ends[0], ends[1]

    def _end(self, value: object) -> Any:
        """A deadline may be a date."""
        if self._is_deadline and self._model.calendar:
            return self._model.with_options(deadline=value).deadline
        return number(value, "an end of the range")

    def ranges(self, among: Sequence[Plan] | None, budget: Budget, is_limited: bool) -> Ranges:
        """With `is_limited`, it refuses as soon as the plans look like more than the effort allows."""
        if among is None:
            self._refuse_varying_plans()
        if among is None and self._parameter == "alpha":
            found = best_over_alpha(self._question, self._by, self.low, self.high, budget)
            numbers = {one.plan: map(sympy.Rational, (one.probability, one.cost, one.time)) for one in found}
            curves = {plan: Steps(self.symbol, [], [self._merits(*own)]) for plan, own in numbers.items()}
        else:
            curves = self._curves(
                self._plans(budget, is_limited) if among is None else among, budget, is_limited
            )
        if not self.is_time and not any(curve.values[0] for curve in curves.values()):
            raise NoPlanError(
                f"No plan can succeed with {self._parameter} in that range. `tplogic why` tells more."
            )
        plans, candidates = list(curves), list(curves.values()) or [Steps(self.symbol, [], [None])]
        high = self.high
        if high == math.inf:
            high = max([self.low, *(point for curve in candidates for point in curve.breaks)]) + 1
        ranges = []
        for lead in leads(candidates, self.low, high, self.is_time, budget.tick):
            ranges.append(one := Range(lead.low, lead.high, plans[min(lead.best)] if lead.best else None))
            one.has_low, one.has_high = lead.has_low, lead.has_high
        sign = -1 if self._by == "probability" else 1
        drawn = among or [one.plan for one in ranges if one.plan]
        shown = {plan: curves[plan].mapped(lambda merits: merits and sign * merits[0]) for plan in drawn}
        return Ranges(ranges, self._parameter, self._by, self.is_time, shown)

    def curve(self, plan: Plan) -> Steps:
        """Its merits along the parameter."""
        network = self._in_symbols.network(plan)
        if not self.is_time:
            found, work = formulas_and_work(network, is_tidy=False)
            self._work += work
            return Steps(self.symbol, [], [self._merits(found.probability, found.cost, found.time)])
        free, kind = (
            FreePlan(network, self._domain, is_tidy=False),
            self._question.filters.get("kind", "admissible"),
        )
        counts = Steps(self.symbol, [], [True]) if kind == "feasible" else free.holds(kind)
        if not any(counts.values):
            return Steps(self.symbol, [], [None])
        parts = together(counts, free.probability(), free.cost(), free.time())
        self._work += free.work
        return parts.mapped(lambda values: self._merits(*values[1:]) if values[0] else None)

    @cached_property
    def _domain(self) -> Any:
        above = [self.symbol - self.high] if self.high < math.inf else []
        return self._in_symbols.free.domain(self.low - self.symbol, *above)

    def _merits(self, probability: Any, cost: Any, time: Any) -> tuple[Any, Any] | None:
        """The criterion and what breaks its ties, as `best` has them, signed so that less is better."""
        price, alpha = (
            self._planner.time_cost,
            ALPHA if self._parameter == "alpha" else sympy.Rational(self._planner.alpha),
        )
        utility = alpha * cost + (1 - alpha) * time if price is None else cost + price * time
        if self._by == "probability":
            return -probability, utility
        if self._by == "score":
            return (utility / probability, -probability) if probability != 0 else None
        return {"cost": cost, "time": time, "utility": utility}[self._by], -probability

    def _refuse_varying_plans(self) -> None:
        knowledge, parameter, where = (
            self._planner.knowledge,
            self._parameter,
            self._question.filters.get("where"),
        )
        for use in ["ranges", "--free"][: 1 + self.is_time]:
            refuse_features(use, knowledge, self._planner.paper)
        if self.is_time:
            refuse_rules_on_times(knowledge, where, parameter, self._in_symbols.free.relations)
        if self._is_deadline:
            return
        if parameter != "alpha" and any(knowledge.ask("amount_limit", "expected_cost", ...)):
            raise InputError(
                f"Under a limit on the expected cost, {parameter} may change which plans there are, so there "
                "are no exact ranges. Use a sweep."
            )
        refuse_numbered_filters(knowledge, where, parameter)

    def _plans(self, budget: Budget, is_limited: bool) -> list[Plan]:
        """All that are of the kind asked for somewhere in the range, and perhaps more."""
        planner, filters = self._planner, self._question.filters
        if self._is_deadline and self.high < math.inf:
            planner = self._question.maker("deadline", self.high)()
        elif self.is_time:
            filters = filters | {"kind": "feasible"}
        else:
            # Inside the range, where no outcome has probability 0 by chance.
            inside = self.low + (self.high - self.low) * Fraction(37_813, 100_003)
            planner = self._question.maker(self._parameter, inside)()
        plans, seconds = [], 0.0
        for plan in planner.plans(self._question.goal, **filters):
            budget.tick()
            plans.append(plan)
            seconds += self._seconds(plan)
            if seconds > (EFFORT if is_limited else max(EFFORT, 4 * budget.seconds_left)):
                raise self._too_many(f"more than {len(plans) - 1:,}")
        return plans

    def _curves(self, plans: Sequence[Plan], budget: Budget, is_limited: bool) -> dict[Plan, Steps]:
        curves: dict[Plan, Steps] = {}
        spare = EFFORT - sum(map(self._seconds, plans))
        for plan in plans:
            budget.tick()
            if (
                is_limited
                and curves
                and self._work / _ROWS_A_SECOND * len(plans) / len(curves) > max(spare, EFFORT / 2)
            ):
                raise self._too_many(f"{len(plans):,}")
            curves[plan] = self.curve(plan)
        return curves

    def _seconds(self, plan: Plan) -> float:
        return (len(plan.tasks) + 10) * _SECONDS_A_TASK[self.is_time]

    def _too_many(self, count: str) -> LimitError:
        return LimitError(
            f"Exact ranges of {self._parameter} need a formula for each plan, and {count} of these would "
            "take too long. Narrow them with --choose or --without, give a long --time-limit, "
            "or use a sweep."
        )
