"""Formulas against brute force, and exact break points."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest
import sympy
from sympy import Rational, oo, sqrt
from sympy.abc import k, p, q, x

from tests import oracle
from tests.numeric.exact.test_sweep import network_of, random_plan, task
from tplogic import symbolic
from tplogic.errors import InputError, LimitError
from tplogic.numeric import Network, Outcome, Settings, finish, probability

ODDS = {
    1: [[1]],
    2: [[p, 1 - p], [q**2, 1 - q**2], [1 / (1 + k), k / (1 + k)], [Fraction(1, 3), Fraction(2, 3)]],
    3: [[p / 2, (1 - p) * q, 1 - p / 2 - (1 - p) * q], [q / 3, Fraction(1, 2), (3 - 2 * q) / 6]],
}
VALUES = {p: Rational(2, 7), q: Rational(3, 5), k: Rational(5, 2), symbolic.ALPHA: Rational(1, 2)}


def valued(formula):
    value = sympy.sympify(formula).xreplace(VALUES)
    return Fraction(value.numerator, value.denominator)


@pytest.mark.parametrize("seed", range(20))
def test_formulas_match_brute_force(seed):
    rng = random.Random(seed)
    model, plan, _ = random_plan(seed, 7)
    outcomes = []
    for each in model["tasks"].values():
        for outcome, chance in zip(each["outcomes"], rng.choice(ODDS[len(each["outcomes"])])):
            outcome.update(probability=chance, cost=rng.choice([outcome["cost"], k, 2 * k + 1]))
        outcomes += each["outcomes"]
    model["tasks"]["t0"]["reliability"] = q
    formulas = symbolic.formulas(network_of(model, plan))

    model["tasks"]["t0"]["reliability"] = valued(q)
    for outcome in outcomes:
        outcome.update(probability=valued(outcome["probability"]), cost=valued(outcome["cost"]))
    truth = oracle.numbers(model, plan)
    assert (formulas.score is None) == (truth["score"] is None)
    floats = {symbol.name: float(value) for symbol, value in VALUES.items()}
    for name, formula in formulas.by_name().items():
        assert valued(formula) == truth[name]
        assert eval(str(formula), {"__builtins__": {}}, floats) == pytest.approx(truth[name])
    if seed < 3:
        for name, slopes in formulas.derivatives().items():
            for parameter, slope in slopes.items():
                assert valued(slope) == valued(getattr(formulas, name).diff(sympy.Symbol(parameter)))


def coin(name, chance, after=(), due=None, long=2):
    return replace(
        task(name, {1: 1}, after, due), outcomes=(Outcome(1, chance, 0), Outcome(long, 1 - chance, 0))
    )


def coins_in_a_row(chances, due):
    return Network(tuple(coin(str(i), c, [str(i - 1)][:i], due) for i, c in enumerate(chances)))


def test_independent_parts_keep_many_parameters_short():
    chances = sympy.symbols("p:30")
    assert symbolic.formulas(coins_in_a_row(chances, None)).time == 60 - sum(chances)
    fan = [coin(str(i), chance) for i, chance in enumerate(chances[:8])]
    formulas = symbolic.formulas(Network((*fan, task("end", {1: 1}, [each.name for each in fan], due=2))))
    assert formulas.probability == sympy.prod(chances[:8])
    assert formulas._repr_latex_().startswith(r"$$\begin{aligned}\text{probability} &= p_{0}\,p_{1}")


def test_thousands_of_terms_are_still_python():
    chances = sympy.symbols("p:12")
    formula = symbolic.formulas(coins_in_a_row(chances, 21)).probability
    values = [Fraction(index + 1, 20) for index in range(12)]
    truth = probability(coins_in_a_row(values, 21), Settings()).value
    assert eval(str(formula), {str(c): float(v) for c, v in zip(chances, values)}) == pytest.approx(truth)


def test_a_formula_too_large_is_refused():
    with pytest.raises(LimitError, match="20,000 terms.*`parameters="):
        symbolic.formulas(coins_in_a_row(sympy.symbols("p:30"), 45))


def test_without_parameters_formulas_are_the_fractions():
    network = random_plan(3)[2]
    assert symbolic.formulas(network).time == finish(network, Settings(fractions=True)).time.value


def test_expression():
    form = ("/", ("-", 1, ("**", "p", 2)), ("+", "E", ("*", Fraction(1, 3), "k")))
    assert symbolic.expression(form, {"k": Fraction(3, 2)}) == (1 - p**2) / (
        sympy.Symbol("E") + Rational(1, 2)
    )


@pytest.mark.parametrize(
    ("left", "right", "low", "high", "points"),
    [
        (x, 1 - x, 0, 1, [Rational(1, 2)]),
        (x**2, 2, -2, oo, [-sqrt(2), sqrt(2)]),
        (x**2, x, 0, 1, [0, 1]),
        ((2 * x - 1) ** 2, 0, 0, 1, []),
        (x, x, 0, 1, []),
        (1 / x, 2, 0, 1, [Rational(1, 2)]),
        (1 / x, 2, -1, Fraction(1, 3), [0]),
        (x**5, 1 - x + x**4 / 3, 0, 1, [sympy.CRootOf(3 * x**5 - x**4 + 3 * x - 3, 0)]),
    ],
)
def test_crossings(left, right, low, high, points):
    assert symbolic.crossings(left, right, x, low, high) == points


def test_lowest_with_ties_poles_and_no_end():
    assert symbolic.lowest([2, x**2, (x**3 + x**2) / (x + 1), 4 / x], x, 0, oo) == [
        (0, sqrt(2), 1),
        (sqrt(2), 2, 0),
        (2, oo, 3),
    ]
    assert symbolic.lowest([0, 1 / x], x, -1, 1) == [(-1, 0, 1), (0, 1, 0)]
    assert symbolic.lowest([(2 * x - 1) ** 2, 0], x, 0, 1) == [(0, 1, 1)]
    assert symbolic.lowest([x**2 - 2, 0, 4 - 2 * x**2], x, 0, 2) == [(0, sqrt(2), 0), (sqrt(2), 2, 2)]
    assert symbolic.lowest([1 / x, 1, x + 1], x, 0, 0) == [(0, 0, 1)]
    assert symbolic.lowest([], x, 0, 1) == []


@pytest.mark.parametrize("seed", range(5))
def test_lowest_agrees_with_a_fine_grid(seed):
    rng = random.Random(seed)
    curves = [
        sum(rng.randint(-4, 4) * x**power for power in range(4))
        / (rng.randint(0, 3) * x + rng.choice([-1, 1]))
        for _ in range(6)
    ]
    pieces = symbolic.lowest(curves, x, -2, 2)
    assert [-2, *(end for _, end, _ in pieces)] == [*(start for start, _, _ in pieces), 2]
    bounds = [(float(start), float(end), index) for start, end, index in pieces]
    for step in range(-197, 202, 10):
        point = Rational(step, 101)
        values = [curve.xreplace({x: point}) for curve in curves]
        assert [values[index] for start, end, index in bounds if start < point < end] == [min(values)]


@pytest.mark.parametrize("formula", [2**x, sqrt(x), x + p, sympy.zoo * x])
def test_other_functions_are_refused(formula):
    with pytest.raises(InputError, match="ratio of polynomials in x"):
        symbolic.lowest([formula, x], x, 0, 1)
