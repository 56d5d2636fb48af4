"""How a plan's numbers, and the choice of plan, depend on `alpha` and the parameters."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, Protocol

import sympy

from tplogic import symbolic
from tplogic.errors import InputError, LimitError, NoPlanError, suggestion
from tplogic.formats.capacities import with_capacities
from tplogic.model import Form, Model, Number, number
from tplogic.model.model import Source
from tplogic.model.numbers import written
from tplogic.numeric import Activity, Effect, Network, Outcome, SharedRisk
from tplogic.numeric.parallel import in_order
from tplogic.planning.assessment import NUMBERS, Assessment, Criterion, plan_of
from tplogic.planning.budget import GRACE, Budget
from tplogic.planning.plan import Plan
from tplogic.planning.search.pareto import TradeOff
from tplogic.planning.search.top_k import Ranking
from tplogic.planning.space.combinations import refuse_features
from tplogic.planning.space.filter_checks import refuse_numbered_filters
from tplogic.planning.space.knowledge import Knowledge
from tplogic.planning.space.plan_space import Filters, Names
from tplogic.planning.tables import Table, Tabular

MAX_PLANS = 500


class Range(NamedTuple):
    """`plan` is the best between two exact break points, which are sympy numbers."""

    low: Any
    high: Any
    plan: Plan


class Point(NamedTuple):
    """One value of a sweep. `best` is None where there is no plan."""

    value: Number
    best: Ranking | None


class Sweep(list[Point], Tabular):
    """The best plan at each value of a `parameter`."""

    def __init__(self, parameter: str, points: Iterable[Point] = ()) -> None:
        super().__init__(points)
        self.parameter = parameter

    def table(self) -> Table:
        """The values stand under the parameter's name, or under `value` if another column has that name."""
        taken = (*NUMBERS, "choices", "status")
        name = "value" if self.parameter.removesuffix("_error") in taken else self.parameter
        is_exact = any(best[0].settings.fractions for _, best in self if best)
        return Table.of(
            {name: value if is_exact or isinstance(value, int) else float(value)}
            | (best[0].cells() | {"choices": best.plan.describe()} if best else dict.fromkeys(taken))
            | {"status": best.status if best else "none"}
            for value, best in self
        )

    def __repr__(self) -> str:
        plans = {best.plan for _, best in self if best}
        return f"<sweep of {self.parameter}: {len(self)} values, {len(plans)} best plans>"


class Planning(Protocol):
    """What an analysis asks of a planner."""

    model: Model
    alpha: Number
    time_cost: Number | None
    paper: bool
    knowledge: Knowledge

    def assess(self, plan: Plan) -> Assessment: ...

    def plans(self, *goal: Any, **filters: Any) -> Iterator[Plan]: ...

    def best(self, *goal: Any, **options: Any) -> Ranking: ...

    def trade_off(self, *goal: Any, **options: Any) -> TradeOff: ...


class Analysis:
    """A `parameter` below is the name of one of the model's, or `alpha`. The others keep their values."""

    def __init__(
        self,
        planner: Planning,
        remake: Callable[..., Planning],
        executor: Executor | None,
        goal: Names | None,
        filters: Filters,
        progress: Callable[[str], None] | None = None,
    ) -> None:
        """`remake` gives the same planner for another model or `alpha`, and can go to another process."""
        self._planner, self._remake, self._executor = planner, remake, executor
        self._model, self._goal, self._filters, self._progress = planner.model, goal, filters, progress

    def __repr__(self) -> str:
        return f"<analysis of {', '.join(['alpha', *self._model.parameters])}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Analysis, (self._planner, self._remake, None, self._goal, self._filters)

    def formulas(self, plan: Plan | Assessment, fixed: Iterable[str] = ()) -> symbolic.Formulas:
        names = [fixed] if isinstance(fixed, str) else fixed
        values = {name: self._value(name) for name in (*names, *self._model.time_parameters)}
        network = self._planner.assess(plan_of(plan)).network
        refuse_features("formula", self._planner.knowledge, self._planner.paper, network)
        risks = {risk: self._risk_in_symbols(risk, values) for risk in network.risks}
        activities = tuple(self._in_symbols(activity, risks, values) for activity in network.activities)
        found = symbolic.formulas(Network(activities, network.start, tuple(risks.values())))
        price = self._planner.time_cost
        return found if price is None else replace(found, time_cost=sympy.Rational(price))

    def overtakes(
        self,
        plan: Plan | Assessment,
        other: Plan | Assessment,
        parameter: str,
        by: Criterion = "score",
        low: object = 0,
        high: object = 1,
    ) -> list[Any]:
        """The exact values of `parameter` at which the two plans change places."""
        ends = self._ends(parameter, low, high)
        mine, theirs = (self._criterion(plan_of(one), parameter, by) for one in (plan, other))
        return (
            []
            if mine is None or theirs is None
            else symbolic.crossings(mine, theirs, sympy.Symbol(parameter), *ends)
        )

    def ranges(
        self,
        parameter: str = "alpha",
        by: Criterion = "score",
        low: object = 0,
        high: object = 1,
        time_limit: float | None = None,
    ) -> list[Range]:
        """Which plan is the best on each range of `parameter`. At the `time_limit` it raises `LimitError`."""
        ends, formulas = self._ends(parameter, low, high), {}
        budget = Budget(time_limit, self._progress, gives_partial=False)
        for plan in self._candidates(parameter, *ends, budget):
            budget.tick()
            formulas[plan] = self._criterion(plan, parameter, by)
        plans = [plan for plan, formula in formulas.items() if formula is not None]
        if not plans:
            raise NoPlanError(
                f"No plan can succeed with {parameter} in that range. `tplogic why` tells more."
            )
        pieces = symbolic.lowest([formulas[plan] for plan in plans], sympy.Symbol(parameter), *ends)
        return [Range(start, end, plans[index]) for start, end, index in pieces]

    def sweep(self, parameter: str, values: Iterable[object], **options: Any) -> Sweep:
        """`Planner.best` with `options` at each value of `alpha`, `deadline`, a resource or a parameter.

        The values share the `time_limit`. Those that it or Ctrl-C cuts off are left out, with a warning.
        """
        numbers, points = [number(value, parameter) for value in values], Sweep(parameter)
        makers = [self._maker(parameter, value) for value in numbers]
        seconds, options = options.pop("time_limit", None), {**self._filters, **options}
        budget = Budget(seconds, self._progress)

        def in_turn(make: Callable[[], Planning]) -> Ranking | None:
            with budget.limited(1 / (len(makers) - len(points))):
                return _best(self._goal, options | {"time_limit": budget}, make)

        if self._executor and len(makers) > 1:
            workers = getattr(self._executor, "_max_workers", 1)
            each = seconds and seconds / math.ceil(len(makers) / workers)
            bests = in_order(
                self._executor, partial(_best, self._goal, options | {"time_limit": each}), makers
            )
        else:
            bests = map(in_turn, makers)
        try:
            for value, best in zip(numbers, bests):
                points.append(Point(value, best))
                if budget.is_interrupted or budget.seconds_left < -GRACE:
                    break
        except KeyboardInterrupt:
            budget.interrupt()
            if not points:
                raise
        if len(points) < len(numbers):
            left_out = f"{parameter} from {written(numbers[len(points)])} on is left out"
            warnings.warn(f"The sweep stopped at {budget.limit}, so {left_out}.", stacklevel=2)
        return points

    def _maker(self, parameter: str, value: Number) -> Callable[[], Planning]:
        if parameter == "alpha":
            return partial(self._remake, self._model, alpha=value)
        if parameter == "deadline" and parameter not in self._model.parameters:
            return partial(self._remake, self._model.with_options(deadline=value))
        if parameter not in self._model.parameters and parameter in {
            *self._model.capacities,
            *self._model.stocks,
        }:
            return partial(self._remake, self._model.changed(partial(_with_capacity, parameter, value)))
        return partial(self._remake, self._model.with_options(parameters={parameter: value}))

    def _value(self, name: str) -> Number:
        if name not in (known := self._model.parameters):
            raise InputError(f'The model has no parameter "{name}".{suggestion(name, known)}')
        return known[name]

    def _ends(self, parameter: str, low: object, high: object) -> tuple[Number, Number]:
        if parameter == "alpha" and self._planner.time_cost is not None:
            raise InputError(
                "Under --time-cost there is no alpha. Leave it out, or name a parameter with --over."
            )
        ends = number(low, "the low end"), number(high, "the high end")
        if ends[0] > ends[1] or (parameter == "alpha" and not 0 <= ends[0] <= ends[1] <= 1):
            raise InputError(f"{low} to {high} is not a range of {parameter}.")
        if self._model.origin and self._model.origin.reads(parameter):
            raise InputError(
                f'A clause reads "{parameter}" with parameter/2, so it has no formula. Use a sweep.'
            )
        if parameter in self._model.time_parameters:
            raise InputError(
                f'"{parameter}" is in a duration, factor, delay, window or resource, so it has no formula. '
                "Use a sweep."
            )
        for value in ends if parameter != "alpha" else ():
            self._model.with_options(parameters={parameter: value})
        return ends

    def _criterion(self, plan: Plan, parameter: str, by: Criterion) -> Any:
        """Less is better. None for the score of a plan that cannot succeed."""
        if by not in NUMBERS:
            raise InputError(
                f'There are formulas for {", ".join(NUMBERS)}, but not for "{by}". For a rule, use a sweep.'
            )
        formula = getattr(self.formulas(plan, self._model.parameters.keys() - {parameter}), by)
        if formula is not None and parameter != "alpha":
            formula = formula.subs(symbolic.ALPHA, sympy.Rational(self._planner.alpha))
        return -formula if by == "probability" else formula

    def _candidates(self, parameter: str, low: Number, high: Number, budget: Budget) -> list[Plan]:
        planner, knowledge = self._planner, self._planner.knowledge
        refuse_features("ranges", knowledge, planner.paper)
        if parameter != "alpha" and any(knowledge.ask("amount_limit", "expected_cost", ...)):
            raise InputError(
                f"Under a limit on the expected cost, {parameter} may change which plans there are, so there "
                "are no exact ranges. Use a sweep."
            )
        refuse_numbered_filters(knowledge, self._filters.get("where"), parameter)
        if parameter != "alpha":
            # Inside the range, where no outcome has probability 0 by chance.
            inside = low + (high - low) * Fraction(37_813, 100_003)
            planner = self._maker(parameter, inside)()
        plans = list(islice(planner.plans(self._goal, **self._filters), MAX_PLANS + 1))
        if len(plans) <= MAX_PLANS:
            return plans
        # A plan that is beaten on all three numbers is not the best at any alpha.
        if parameter == "alpha":
            front = planner.trade_off(self._goal, time_limit=budget, **self._filters)
            budget.tick()
            if front.complete:
                return [one.plan for one in front]
        raise LimitError(
            f"Exact ranges compare at most {MAX_PLANS} plans. "
            "Narrow them with --choose or --without, or use a sweep."
        )

    def _in_symbols(
        self, activity: Activity, risks: dict[SharedRisk, SharedRisk], values: dict[str, Number]
    ) -> Activity:
        either, task = partial(_either, values), self._model.tasks.get(activity.name)
        striking = self._planner.knowledge.register.names_striking(activity.name) if risks else ()
        activity = replace(activity, risks=tuple(new for old, new in risks.items() if old.name in striking))
        if task is None or self._is_replaced({"outcome", "reliability", "task_cost_rate"}, values):
            return activity
        outcomes = [
            Outcome(o.duration, either(o.probability_form, o.probability), either(o.cost_form, o.cost))
            for o in task.outcomes
        ]
        return replace(
            activity,
            outcomes=tuple(o for o in outcomes if o.probability != 0),
            reliability=either(task.reliability_form, task.reliability),
            cost_rate=either(task.cost_rate_form, task.cost_rate),
        )

    def _risk_in_symbols(self, risk: SharedRisk, values: dict[str, Number]) -> SharedRisk:
        if self._is_replaced({"risk_outcome"}, values):
            return risk
        either = partial(_either, values)
        effects = [
            Effect(either(o.probability_form, o.probability), o.factor, o.delay, either(o.cost_form, o.cost))
            for o in self._model.risks[risk.name].outcomes
        ]
        return SharedRisk(risk.name, tuple(effect for effect in effects if effect.probability != 0))

    def _is_replaced(self, relations: set[str], values: dict[str, Number]) -> bool:
        """Whether rules give these numbers. Then no parameter can stay a symbol."""
        changed = sorted(self._planner.knowledge.changed & relations)
        if changed and self._model.parameters.keys() - values.keys():
            raise InputError(
                f"The rules replace {self._planner.knowledge.rule(changed[0])}, and rules work on numbers, "
                "not symbols. Fix every parameter with --set, or use a sweep."
            )
        return bool(changed)


def _with_capacity(resource: str, units: Number, source: Source) -> Source:
    return source._replace(spec=with_capacities(source.spec, {resource: units}))


def _either(values: dict[str, Number], form: "Form | None", value: Number) -> Any:
    return value if form is None else symbolic.expression(form, values)


def _best(goal: Names | None, options: dict[str, Any], make: Callable[[], Planning]) -> Ranking | None:
    try:
        ranking = make().best(goal, **options)
    except NoPlanError:
        return None
    return replace(ranking, plans=tuple(map(Assessment.detached, ranking.plans)))
