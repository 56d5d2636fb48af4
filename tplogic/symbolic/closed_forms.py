"""Probability, cost, time, utility and score of one plan, as sympy expressions."""

import operator
from collections.abc import Mapping
from dataclasses import dataclass

import sympy
from sympy import Expr

from tplogic.errors import LimitError
from tplogic.model import Form
from tplogic.numeric.continuous import as_continuous
from tplogic.numeric.exact.graph import Graph, end_to_end, graph_of, least_length, pruned, side_by_side
from tplogic.numeric.exact.masses import Mass
from tplogic.numeric.network import Network, Number, Weight
from tplogic.numeric.scenarios import scenarios
from tplogic.numeric.settings import SEARCH_WORK, WorkLimit
from tplogic.numeric.ticks import Ticks, in_ticks
from tplogic.symbolic.polynomials import chance_within, mean_excess

ALPHA = sympy.Symbol("alpha")
_WORK_A_SCENARIO = 400_000
OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
}


def expression(form: Form, fixed: Mapping[str, Number]) -> Expr:
    """A model's arithmetic in sympy. The names in `fixed` take their values, and the others are symbols."""
    if isinstance(form, tuple):
        return OPERATORS[form[0]](expression(form[1], fixed), expression(form[2], fixed))
    if isinstance(form, str):
        return sympy.Rational(fixed[form]) if form in fixed else sympy.Symbol(form)
    return sympy.Rational(form)


@dataclass(frozen=True, slots=True)
class Formulas:
    """They hold wherever each task's probabilities sum to 1."""

    probability: Expr
    cost: Expr
    time: Expr
    time_cost: Expr | None = None
    """What a unit of time costs, where that stands in place of `alpha`."""

    @property
    def utility(self) -> Expr:
        return self._weighed(self.cost, self.time)

    def _weighed(self, cost: Expr, time: Expr) -> Expr:
        return ALPHA * cost + (1 - ALPHA) * time if self.time_cost is None else cost + self.time_cost * time

    @property
    def score(self) -> Expr | None:
        """None for a plan that cannot succeed."""
        return None if self.probability == 0 else self.utility / self.probability

    def by_name(self) -> dict[str, Expr]:
        names = "probability", "cost", "time", "utility", "score"
        return {name: formula for name in names if (formula := getattr(self, name)) is not None}

    def derivatives(self) -> dict[str, dict[str, Expr]]:
        """Each quantity's derivative in each parameter that any of them has, `alpha` included."""
        weights = [ALPHA] if self.time_cost is None else []
        symbols = sorted({*weights, *self.probability.free_symbols, *self.utility.free_symbols}, key=str)
        slopes: dict[str, dict[str, Expr]] = {name: {} for name in self.by_name()}
        for symbol in symbols:
            # Only the three parts are differentiated, as each may have thousands of terms.
            chance, cost, time = (part.diff(symbol) for part in (self.probability, self.cost, self.time))
            utility = self._weighed(cost, time) + (self.cost - self.time if symbol == ALPHA else 0)
            score = utility / self.probability - self.utility * chance / self.probability**2
            for name, slope in zip(slopes, (chance, cost, time, utility, score)):
                slopes[name][symbol.name] = slope
        return slopes

    def _repr_latex_(self) -> str:
        lines = (rf"\text{{{name}}} &= {sympy.latex(formula)}" for name, formula in self.by_name().items())
        return r"$$\begin{aligned}" + r" \\ ".join(lines) + r"\end{aligned}$$"


def formulas(network: Network) -> Formulas:
    """The formulas of a network whose probabilities, reliabilities and costs may be sympy expressions."""
    work_limit, chances, times = WorkLimit(SEARCH_WORK), [], []
    try:
        for weight, scenario in scenarios(as_continuous(network), work_limit):
            work_limit.spend(_WORK_A_SCENARIO if network.risks else 0)
            ticks, scale = in_ticks(scenario)
            chances.append(weight * _on_time(ticks, work_limit))
            finish = _mean_finish(ticks, work_limit) * scale.unit + (scale.origin - network.start)
            times.append(weight * finish)
    except LimitError as error:
        raise LimitError(
            f"The formula is too large to build. {error.message} "
            "Fix some parameters with --set NAME=VALUE, or give tasks fewer outcomes."
        ) from None
    on_time = _shortest(sympy.Add(*chances)) if len(chances) > 1 else chances[0]
    return Formulas(
        sympy.Mul(on_time, *(activity.reliability for activity in network.activities)),
        _shortest(
            sympy.Add(*(each.expected_cost for part in (network.activities, network.risks) for each in part))
        ),
        _shortest(sympy.Add(*times)),
    )


def _on_time(ticks: Ticks, work_limit: WorkLimit) -> Expr:
    """A product over the independent parts, so that their parameters do not multiply the terms."""
    if not ticks.dues or not ticks.admissible:
        return sympy.Integer(not ticks.dues)
    graph, ceiling = _graph(ticks, ticks.lateness, 0), 0
    stretches = end_to_end(graph)
    while not any(arc.parts for arc in stretches[-1]):
        ceiling -= least_length(stretches.pop())
    parts = side_by_side([arc for stretch in stretches for arc in stretch])
    return sympy.Mul(*(chance_within(part, ceiling, work_limit) for part in parts))


def _mean_finish(ticks: Ticks, work_limit: WorkLimit) -> Expr:
    """A sum over the stretches that every path passes, for the same reason."""
    floor = max(ticks.soonest)
    graph = _graph(ticks, dict.fromkeys(range(len(ticks.tasks)), 0), floor)
    if not graph:
        return sympy.Integer(floor)
    if least_length(graph) < floor:
        return floor + mean_excess(graph, floor, work_limit)
    return sympy.Add(
        floor, *(mean_excess(part, least_length(part), work_limit) for part in end_to_end(graph))
    )


def _graph(ticks: Ticks, exits: Mapping[int, int], floor: int) -> Graph:
    def unweighed(values: list[int], chances: list[Weight]) -> Mass:
        return Mass(dict(zip(values, chances)))

    return pruned(graph_of(ticks, exits, unweighed), floor)


def _shortest(formula: Expr) -> Expr:
    """Multiplied out, if the formula is small and that reads shorter."""
    if len(str(formula)) > 2000:
        return formula
    return min(formula, sympy.expand_mul(formula), key=lambda each: len(str(each)))
