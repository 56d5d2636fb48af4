"""Probability, cost, time, utility and score of one plan, as sympy expressions."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from textwrap import shorten
from typing import Any

import sympy
from sympy import Expr

from tplogic.errors import LimitError
from tplogic.model import Form
from tplogic.numeric.continuous import as_continuous
from tplogic.numeric.exact.graph import Graph, end_to_end, graph_of, least_length, pruned, side_by_side
from tplogic.numeric.exact.masses import Mass
from tplogic.numeric.network import Network, Number, Weight
from tplogic.numeric.periods.phases import in_phases
from tplogic.numeric.periods.swept import mean_cost
from tplogic.numeric.scenarios import scenarios
from tplogic.numeric.settings import WorkLimit
from tplogic.numeric.ticks import Ticks, in_ticks
from tplogic.symbolic.limits import formula_work
from tplogic.symbolic.polynomials import Polynomial, chance_within, expressed, mean_excess

ALPHA = sympy.Symbol("alpha")
WORK_A_SCENARIO = 400_000
_SHOWN_CHARACTERS, _TYPESET_CHARACTERS = 200, 4_000
_PARTS = "probability", "cost", "time"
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


@dataclass(frozen=True, repr=False)
class Formulas:
    """One plan's numbers as sympy expressions. They hold wherever the model is valid."""

    probability: Expr
    cost: Expr
    time: Expr
    time_cost: Expr | None = None
    """What a unit of time costs, where that stands in place of `alpha`."""

    @property
    def utility(self) -> Expr:
        return self.weighed(self.cost, self.time)

    def weighed(self, cost: Expr, time: Expr) -> Expr:
        """The utility of any cost and time."""
        return ALPHA * cost + (1 - ALPHA) * time if self.time_cost is None else cost + self.time_cost * time

    @property
    def score(self) -> Expr | None:
        """None for a plan that cannot succeed."""
        return None if self.probability == 0 else self.utility / self.probability

    def by_name(self) -> dict[str, Expr]:
        names = "probability", "cost", "time", "utility", "score"
        return {name: formula for name in names if (formula := getattr(self, name)) is not None}

    def conditions(self) -> dict[str, Any]:
        """With free times, when the plan is `admissible` and when it is `safe`."""
        return {}

    def derivatives(self) -> dict[str, dict[str, Expr]]:
        """Each quantity's derivative in each parameter that any of them has, `alpha` included."""
        symbols = sorted(set(self._symbols()), key=str)
        slopes: dict[str, dict[str, Expr]] = {name: {} for name in self.by_name()}
        for symbol in symbols:
            # Only the three parts are differentiated, as each may have thousands of terms.
            chance, cost, time = (part.diff(symbol) for part in (self.probability, self.cost, self.time))
            utility = self.weighed(cost, time) + (self.cost - self.time if symbol == ALPHA else 0)
            score = utility / self.probability - self.utility * chance / self.probability**2
            for name, slope in zip(slopes, (chance, cost, time, utility, score)):
                slopes[name][symbol.name] = slope
        return slopes

    def _symbols(self) -> Sequence[Expr]:
        weights = [ALPHA] if self.time_cost is None else []
        return [*weights, *self.probability.free_symbols, *self.utility.free_symbols]

    def __repr__(self) -> str:
        parts = (f"{name} {shorten(str(getattr(self, name)), _SHOWN_CHARACTERS)}" for name in _PARTS)
        return f"<formulas: {', '.join(parts)}>"

    def _repr_latex_(self) -> str:
        """The utility and the score are written in the names of their parts."""
        chance, cost, time, utility = (sympy.Symbol(rf"\text{{{name}}}") for name in (*_PARTS, "utility"))
        named = {"utility": self.weighed(cost, time), "score": utility / chance}
        lines = [rf"\text{{{name}}} &\iff {_typeset(test)}" for name, test in self.conditions().items()]
        for name in (*_PARTS, *named):
            try:
                text = _typeset(named[name] if name in named else getattr(self, name))
            except LimitError:
                text = r"\text{(too large to build)}"
            lines.append(rf"\text{{{name}}} &= {text}")
        return r"$$\begin{aligned}" + r" \\ ".join(lines) + r"\end{aligned}$$"


def _typeset(formula: Any) -> str:
    """A sum of cases takes a line for each."""
    terms = formula.args if formula.is_Add and formula.has(sympy.Piecewise) else [formula]
    text = r" \\ &+ ".join(sympy.latex(term, mul_symbol=r"\,") for term in terms)
    return text if len(text) <= _TYPESET_CHARACTERS else r"\text{(too long to show here)}"


def formulas(network: Network) -> Formulas:
    """The formulas of a network whose probabilities, reliabilities and costs may be sympy expressions."""
    return formulas_and_work(network, True)[0]


def formulas_and_work(network: Network, is_tidy: bool) -> tuple[Formulas, float]:
    """Also the work that they took, in rows of a sweep. Making them tidy takes longer than finding them."""
    chances, times, written = [], [], partial(expressed, is_tidy=is_tidy)
    has_periods = any(activity.periods for activity in network.activities)
    costs = [] if has_periods else [activity.expected_cost for activity in network.activities]

    def within(graph: Graph, ceiling: int) -> Expr:
        return written(chance_within(pruned(graph, ceiling), ceiling, work_limit))

    with formula_work(
        "Fix some parameters with --set NAME=VALUE, or give tasks fewer outcomes."
    ) as work_limit:
        for weight, scenario in scenarios(as_continuous(network), work_limit):
            work_limit.spend(WORK_A_SCENARIO if network.risks else 0)
            ticks, scale = in_phases(scenario, False) if has_periods else in_ticks(scenario)
            judged = in_phases(scenario, True)[0] if has_periods else ticks
            factors = map(written, _on_time(judged, work_limit))
            chances.append(weight * sympy.Mul(*factors) if judged.admissible else sympy.S.Zero)
            finish = sympy.Add(max(ticks.soonest), *map(written, _mean_excesses(ticks, work_limit)))
            times.append(weight * (finish * scale.unit + (scale.origin - network.start)))
            if has_periods:
                costs.append(weight * mean_cost(scenario, _unweighed, within))
    tidied = shortest if is_tidy else sympy.sympify
    on_time = tidied(sympy.Add(*chances)) if len(chances) > 1 else chances[0]
    costs += [risk.expected_cost for risk in network.risks]
    probability = sympy.Mul(on_time, *(activity.reliability for activity in network.activities))
    return Formulas(probability, tidied(sympy.Add(*costs)), tidied(sympy.Add(*times))), work_limit.spent


def _on_time(ticks: Ticks, work_limit: WorkLimit) -> list[Polynomial]:
    """A factor for each independent part, so that their parameters do not multiply the terms."""
    if not ticks.dues or not ticks.admissible:
        return []
    graph, ceiling = _graph(ticks, ticks.lateness, 0), 0
    stretches = end_to_end(graph)
    while not any(arc.parts for arc in stretches[-1]):
        ceiling -= least_length(stretches.pop())
    parts = side_by_side([arc for stretch in stretches for arc in stretch])
    return [chance_within(part, ceiling, work_limit) for part in parts]


def _mean_excesses(ticks: Ticks, work_limit: WorkLimit) -> list[Polynomial]:
    """Their sum is the mean finish less the soonest. There is one for each stretch that every path passes."""
    soonest = max(ticks.soonest)
    graph = _graph(ticks, dict.fromkeys(range(len(ticks.tasks)), 0), soonest)
    if graph and least_length(graph) < soonest:
        return [mean_excess(graph, soonest, work_limit)]
    return [
        mean_excess(part, least_length(part), work_limit) for part in (end_to_end(graph) if graph else ())
    ]


def _graph(ticks: Ticks, exits: Mapping[int, int], floor: int) -> Graph:
    return pruned(graph_of(ticks, exits, _unweighed), floor)


def _unweighed(values: list[int], chances: list[Weight]) -> Mass:
    return Mass(dict(zip(values, chances)))


def shortest(formula: Expr) -> Expr:
    """Multiplied out, if the formula is small and that reads shorter."""
    if formula.is_Atom or len(str(formula)) > 2000:
        return formula
    return min(formula, sympy.expand_mul(formula), key=lambda each: len(str(each)))
