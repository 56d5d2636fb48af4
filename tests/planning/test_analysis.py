"""Formulas, break points and sweeps, held to the numbers that the planner gives at single values."""

import multiprocessing
import random
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from itertools import combinations, islice
from pathlib import Path

import pytest
import sympy

import tplogic
from tests import oracle
from tplogic import Model, Planner
from tplogic.planning.analysis import break_points
from tplogic.planning.assessment import NUMBERS

ROVER = Path(__file__).parents[2] / "examples" / "rover.yaml"
SAMPLES = [Fraction(n, 13) for n in (1, 4, 7, 10, 12)]


def parametric(seed, size=6):
    """A random model with `p` and `q` in its chances, `price` in its costs and `wait` in its times."""
    rng, data = random.Random(seed), oracle.random_model(seed, size)
    for task in data["tasks"].values():
        outcomes, name = task["outcomes"], rng.choice("pq")
        if len(outcomes) > 1 and rng.random() < 0.8:
            chances = [name, f"1 - {name}"] if len(outcomes) == 2 else [name, *[f"(1 - {name}) / 2"] * 2]
            for outcome, chance in zip(outcomes, chances):
                outcome["probability"] = chance
        if rng.random() < 0.4:
            outcomes[0]["cost"] = rng.choice(["price", "2 * price + 1", "price * price", "9 * q"])
        if rng.random() < 0.2:
            task["reliability"] = rng.choice(["1 - p / 2", "q"])
        if rng.random() < 0.2:
            outcomes[-1]["duration"] = "wait + 1"
    # At 0 or 1 some outcomes cannot happen, and the formulas must keep them all the same.
    chances = {name: rng.choice([0, 1, Fraction(3, 10)]) for name in "pq"}
    return Model.from_dict(data | {"parameters": chances | {"price": 3, "wait": Fraction(3, 2)}})


def at(model, parameter, value):
    if parameter == "alpha":
        return Planner(model, alpha=value, fractions=True)
    return Planner(model.with_options(parameters={parameter: value}), fractions=True)


def merit(planner, plan, by):
    """Less is better."""
    return planner.assess(plan).estimate(by).value * (-1 if by == "probability" else 1)


@pytest.fixture(scope="module")
def pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        yield executor


@pytest.mark.parametrize("seed", range(30))
def test_a_formula_at_any_values_is_the_number(seed):
    rng, model = random.Random(seed), parametric(seed)
    if seed % 2:
        task = model.tasks[f"t{seed % 3}"]
        model = model.with_options(given={task.name: rng.choice([task.outcomes[0].duration, 7])})
    planner, fixed = Planner(model), ["price"] * (seed % 5 == 0)
    formulas = {plan: planner.formulas(plan, fixed) for plan in islice(planner.plans(kind="feasible"), 2)}
    for choices in (SAMPLES, [0, 1]):
        values = {name: rng.choice(choices) for name in ("p", "q", "price") if name not in fixed}
        alpha = rng.choice(choices)
        there = Planner(model.with_options(parameters=values), alpha=alpha, fractions=True)
        for plan, found in formulas.items():
            for name, formula in found.by_name().items():
                if (number := getattr(there.assess(plan), name)) is not None:
                    assert formula.subs(values | {"alpha": alpha}) == number, name


@pytest.mark.parametrize("seed", range(15))
def test_the_plan_of_each_range_is_the_best_inside_it(seed):
    model, parameter, by = parametric(seed), ["alpha", "p", "q", "price"][seed % 4], NUMBERS[seed % 5]
    try:
        ranges = Planner(model).analysis().ranges(parameter, by)
    except tplogic.NoPlanError:
        there = at(model, parameter, SAMPLES[1])
        assert not any(there.assess(plan).probability for plan in there.plans())
        return
    assert [0, *(piece.high for piece in ranges)] == [*(piece.low for piece in ranges), 1]
    middles = [Fraction(float(piece.low + piece.high) / 2).limit_denominator(10**6) for piece in ranges]
    for value in [*SAMPLES[::2], *middles]:
        there = at(model, parameter, value)
        plan = next(piece.plan for piece in ranges if piece.low <= value <= piece.high)
        assert merit(there, plan, by) == merit(there, there.best(by=by).plan, by)


@pytest.mark.parametrize("parameter", ["alpha", "dry", "soft"])
@pytest.mark.parametrize("by", ["score", "utility", "probability"])
def test_two_plans_change_places_just_where_one_overtakes(parameter, by):
    model = tplogic.load(ROVER)
    planner, planners = Planner(model), {value: at(model, parameter, value) for value in SAMPLES}
    for plan, other in combinations(planner.plans(), 2):
        points = planner.analysis().overtakes(plan, other, parameter, by)
        leads = {value: merit(there, plan, by) - merit(there, other, by) for value, there in planners.items()}
        for low, high in zip(SAMPLES, SAMPLES[1:]):
            assert (leads[low] * leads[high] < 0) == sum(bool(low < point < high) for point in points) % 2


@pytest.mark.parametrize("seed", range(15))
def test_searches_over_alpha_find_the_ranges_that_listing_does(seed):
    planner, by = (
        Planner(parametric(seed, 8).with_options(parameters={"p": 0.5, "q": 0.5})),
        NUMBERS[seed % 5],
    )
    if plans := [plan for plan in planner.plans() if planner.assess(plan).probability]:
        searched, listed = (planner.analysis().ranges(by=by, among=among) for among in (None, plans))
        assert [one[:2] for one in searched] == [one[:2] for one in listed]


def choices(stages):
    """At each stage, quick and dear or slow and cheap. The two are equally good at alpha = 1/(n + 2)."""
    tasks = {}
    for n in range(stages):
        after = [f"s{n - 1}"] * bool(n)
        tasks[f"quick{n}"] = {"after": after, "duration": 1, "cost": n + 1, "reliability": "p"}
        tasks[f"slow{n}"] = {"after": after, "duration": 2, "reliability": "p"}
        tasks[f"s{n}"] = {"after": {"any": [f"quick{n}", f"slow{n}"]}}
    return Planner(Model.from_dict({"parameters": {"p": 1}, "tasks": tasks})).analysis()


def test_alpha_needs_no_listing_and_another_parameter_is_refused_before_any_formula(monkeypatch):
    monkeypatch.delattr(break_points.Comparer, "curve")
    assert [one.low for one in choices(16).ranges()] == [0, *(sympy.Rational(1, n) for n in range(17, 1, -1))]
    with pytest.raises(tplogic.LimitError, match="sweep"):
        choices(16).ranges("p")


def test_ranges_take_as_many_plans_as_the_work_allows(monkeypatch):
    assert len(choices(9).ranges("p")) == 1
    monkeypatch.setattr(break_points, "_ROWS_A_SECOND", 0.001)
    with pytest.raises(tplogic.LimitError, match="4 of these"):
        Planner(tplogic.load(ROVER)).analysis().ranges("dry")
    assert Planner(tplogic.load(ROVER)).analysis().ranges("dry", time_limit=600)


def test_a_derivative_is_that_of_the_formula():
    planner = Planner(tplogic.load(ROVER))
    found = planner.formulas(next(planner.plans(using=["ridge", "drill"])))
    for name, slopes in found.derivatives().items():
        for parameter, slope in slopes.items():
            assert sympy.cancel(slope - getattr(found, name).diff(parameter)) == 0


@pytest.mark.parametrize(
    ("question", "advice"),
    [
        ({"parameter": "wait", "low": -1}, "must not be negative"),
        ({"parameter": "prize"}, '"price"'),
        ({"parameter": "alpha", "high": 2}, "not a range"),
        ({"parameter": "p", "high": 2}, "probabilit"),
        ({"by": "speed"}, "are formulas for"),
    ],
)
def test_a_question_without_an_answer_is_refused(question, advice):
    odds = [
        {"duration": "wait", "probability": "p", "cost": "price"},
        {"duration": 1, "probability": "1 - p"},
    ]
    model = Model.from_dict(
        {"parameters": {"p": 0.5, "wait": 2, "price": 1}, "tasks": {"a": {"outcomes": odds}}}
    )
    with pytest.raises(tplogic.InputError, match=advice):
        Planner(model).analysis().ranges(**question)


@pytest.mark.parametrize("paper", [False, True])
@pytest.mark.parametrize(
    ("parameter", "values"), [("deadline", [20, 25, 34]), ("dry", [0, 0.8, 1]), ("alpha", [0, 1])]
)
def test_a_sweep_is_the_best_at_each_value_with_or_without_workers(pool, paper, parameter, values):
    def swept(executor):
        planner = Planner(tplogic.load(ROVER), paper=paper, executor=executor)
        return [best and best.to_json() for _, best in planner.analysis().sweep(parameter, values, top=2)]

    def directly(value):
        options = {"deadline": {"deadline": value}, "dry": {"parameters": {"dry": value}}}.get(parameter, {})
        planner = Planner(tplogic.load(ROVER, **options), paper=paper)
        alpha = value if parameter == "alpha" else None
        return planner.best(top=2, alpha=alpha).to_json() if planner.count() else None

    assert swept(pool) == swept(None) == list(map(directly, values))


@pytest.mark.parametrize(
    "options", [{}, {"fractions": True}, {"method": "sampled", "runs": 4096}, {"paper": True}]
)
def test_assessing_many_plans_gives_the_same_with_workers(pool, options):
    def assessed(executor):
        planner = Planner(tplogic.generate(18, plans=72), executor=executor, **options)
        return [one.to_json(finish=True) for one in planner.assess_all(planner.plans(kind="feasible"))]

    assert assessed(pool) == assessed(None)


def test_names_stay_text_in_a_notebook():
    name = "<script>&"
    tasks = {name: {"duration": 1, "cost": 9}, "b": {"duration": 2}, "end": {"after": {"any": [name, "b"]}}}
    planner = Planner(Model.from_dict({"tasks": tasks}))
    plan = next(planner.plans(using=name))
    for shown in plan, planner.assess(plan), planner.best(top=2), planner.trade_off():
        assert "&lt;script&gt;&amp;" in shown._repr_html_() and name not in shown._repr_html_()
    assert planner.formulas(plan)._repr_latex_().startswith("$$")
