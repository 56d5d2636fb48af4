"""Shared risks and correlation, held to brute force."""

import json
import math
import random
from collections import defaultdict
from fractions import Fraction

import pytest
import sympy

from tests import oracle
from tplogic import InputError, Model, NoPlanError, Planner, load
from tplogic.formats.write import model_text

COIN = {"outcomes": [{"duration": 1, "probability": 0.5}, {"duration": 3, "probability": 0.5}]}


def case(seed, **options):
    data = oracle.risky(oracle.random_model(seed, size=5), seed)
    planner = Planner(Model.from_dict(data), **options)
    ways = oracle.feasible_plans(data)
    plans = {tuple(sorted(plan.ways.items())): plan for plan in planner.plans(kind="feasible")}
    return data, planner, [(way, plans[tuple(sorted(way.items()))]) for way in ways]


def keeps_windows(data, way, extreme):
    """Each task takes its own extreme, even if no one run has them all."""
    runs = list(oracle.runs(data, way))
    tasks = {
        name: data["tasks"][name] | {"outcomes": [{"duration": took, "probability": 1, "cost": 0}]}
        for name in way
        for took in [extreme(run[1][name]["duration"] for run in runs)]
    }
    return oracle.numbers(data | {"tasks": tasks, "risks": {}}, way)["safe"]


@pytest.mark.parametrize("seed", range(30))
def test_numbers_kinds_and_the_best_agree_with_brute_force(seed):
    data, planner, plans = case(seed, fractions=True)
    truths = {plan: oracle.numbers(data, way) for way, plan in plans}
    for plan, truth in truths.items():
        found = planner.assess(plan)
        assert (found.probability, found.cost, found.time) == tuple(
            map(truth.get, ("probability", "cost", "time"))
        )
        assert list(found.finish.points) == truth["finish"]
    admissible = {plan for way, plan in plans if keeps_windows(data, way, min)}
    assert set(planner.plans()) == admissible
    assert set(planner.plans(kind="safe")) == {plan for way, plan in plans if keeps_windows(data, way, max)}
    if admissible:
        assert planner.best(by="utility")[0].utility == min(truths[plan]["utility"] for plan in admissible)
    for most in {truth["cost"] for truth in truths.values()}:
        within = Planner(planner.model, max_cost=most).plans(kind="feasible")
        assert set(within) == {plan for plan, truth in truths.items() if truth["cost"] <= most}


@pytest.mark.parametrize("seed", range(16))
def test_risk_figures_are_exact_and_sampled_ones_keep_their_errors(seed):
    data, planner, plans = case(seed, fractions=True)
    for way, plan in plans[-1:]:
        runs, truth = list(oracle.runs(data, way)), oracle.numbers(data, way)
        budget, costs = math.floor(truth["cost"]), defaultdict(int)
        totals = [sum(outcome["cost"] for outcome in run[1].values()) for run in runs]
        for run, total in zip(runs, totals):
            costs[total] += run[0]
        found = planner.risk(plan, budget)
        assert list(found.cost.points) == sorted(costs.items())
        within = sum(run[0] for run, total in zip(runs, totals) if run[4] and total <= budget)
        assert found.within_budget.value == within * oracle.reliability(data, way)
        for name, task in found.tasks.items():
            assert task.late.value == sum(run[0] for run in runs if run[3][name] > oracle.due(data, name))
        for name, removal in found.risks.items():
            rest = oracle.numbers(
                data | {"risks": {n: r for n, r in data["risks"].items() if n != name}}, way
            )
            assert [removal.without[at].value for at in (0, 1, 3)] == [
                rest[n] for n in ("probability", "time", "cost")
            ]
            assert removal.gain.time.value == truth["time"] - rest["time"]
        sampler = Planner(planner.model, method="sampled", runs=20_000)
        rough = sampler.risk(plan, budget)
        pairs = [(rough.within_budget, found.within_budget), (rough.cost.mean, found.cost.mean)]
        pairs += [(sampler.assess(plan).estimate(n), getattr(found, n)) for n in ("probability", "time")]
        for name, task in found.tasks.items():
            own = rough.tasks[name]
            pairs += [
                (own.criticality, task.criticality),
                (own.longest.time, task.longest.time),
                (own.p80, task.p80),
            ]
        for name, removal in found.risks.items():
            pairs += zip(
                [*rough.risks[name].gain, *rough.risks[name].without], [*removal.gain, *removal.without]
            )
        assert all(abs(one.value - exact.value) <= 1.6 * (one.error or 0) + 1e-9 for one, exact in pairs)
        if chances := [run[0] for run in runs if run[4]]:
            assert planner.schedule(plan).probability == max(chances) * oracle.reliability(data, way)
        else:
            pytest.raises(NoPlanError, planner.schedule, plan)


def test_a_sampled_run_that_just_meets_its_deadline_is_on_time():
    risks = {name: {"probability": 1, "tasks": "*", "factor": 1.1} for name in "ab"}
    model = Model.from_dict({"deadline": 1.21, "risks": risks, "tasks": {"t": COIN}})
    planner = Planner(model, method="sampled")
    assert planner.best()[0].probability == pytest.approx(0.5, abs=0.01)


def test_a_given_task_keeps_its_duration():
    risks = {"storm": {"probability": 0.5, "tasks": ["a", "b"], "delay": 2, "cost": 4}}
    model = Model.from_dict({"risks": risks, "given": {"a": 1}, "tasks": {"a": COIN, "b": {"after": "a"}}})
    best = Planner(model).best()[0]
    assert (best.finish.points, best.cost) == (((1, 0.5), (3, 0.5)), 2)


def test_counting_the_storm_changes_the_best_plan_and_ranges_tell_from_when():
    model = load("examples/harbour.yaml")
    planner = Planner(model)
    calm, stormy = planner.analysis().ranges("storm")
    assert "weld on quay" in calm.plan.tasks and stormy.plan == planner.best().plan != calm.plan
    formulas = planner.formulas(calm.plan)
    exact = Planner(model.with_options(parameters={"storm": "1/7"}), fractions=True).assess(calm.plan)
    for name in ("probability", "cost", "time"):
        assert getattr(formulas, name).subs("storm", sympy.Rational(1, 7)) == getattr(exact, name)


def test_rules_can_extend_a_risk(ruled):
    model = load("examples/harbour.yaml")
    planner = ruled(":- extend(risk_task/2).\nrisk_task(storm, assemble).", model.to_dict())
    data = model.to_dict()
    data["risks"]["storm"]["tasks"] = ["assemble"]
    assert (
        planner.best()[0].time
        == Planner(Model.from_dict(data)).best()[0].time
        != Planner(model).best()[0].time
    )
    with pytest.raises(InputError, match='risk "strom" sum to 0'):
        ruled(":- extend(risk_task/2).\nrisk_task(strom, assemble).", model.to_dict())


@pytest.mark.parametrize("share", [0.3, 0.8, 1])
def test_a_correlation_gives_the_orthant_probability_of_two_normals(share):
    model = Model.from_dict({"deadline": 1, "correlation": share, "tasks": {"a": COIN, "b": COIN}})
    found = Planner(model).best()[0]
    assert found.method == "sampled"
    assert (
        abs(found.probability - (0.25 + math.asin(share) / (2 * math.pi))) < 1.5 * found.errors["probability"]
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("best examples/harbour.yaml --paper", "shared risks"),
        ("best examples/rover.yaml --correlation 0.5 --paper", "correlation"),
        ("best examples/rover.yaml --correlation 0.5 --fractions", "--fractions"),
        ("formula examples/rover.yaml --correlation 0.5 --using ridge --using drill", "correlation"),
        ("schedule examples/rover.yaml --correlation 0.5 --using ridge --using drill", "correlation"),
        ("best examples/rover.yaml --correlation 2", "between 0 and 1"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(cli, arguments, words):
    found = cli(*arguments.split())
    assert found.status == 2 and words in found.err


@pytest.mark.parametrize(
    ("risk", "words"),
    [
        ({"probability": 0.3, "tasks": ["digg"], "delay": 1}, 'Did you mean "dig"'),
        ({"probability": 0.3, "tags": ["wett"], "delay": 1}, 'Did you mean "wet"'),
        ({"probability": 1.3, "tasks": "dig", "delay": 1}, "between 0 and 1"),
        ({"probability": "high", "tasks": "dig", "delay": 1}, "high"),
        ({"probability": 0.3, "tasks": "dig", "factor": -1}, "negative"),
        ({"probability": 0.3, "delay": 1}, "names no task"),
        ({"tasks": "dig", "delay": 1}, "needs a probability"),
        ({"tasks": "dig", "outcomes": [{"probability": 0.5}, {"probability": 0.4}]}, "sum to 0.9"),
    ],
)
def test_a_bad_risk_is_named(risk, words):
    with pytest.raises(InputError, match=f'risk "rain".*{words}'):
        Model.from_dict({"risks": {"rain": risk}, "tasks": {"dig": {"duration": 1, "tags": "wet"}}})


def test_a_written_model_keeps_its_risks():
    guess = {"min": 1, "likely": 2, "max": 4}
    risks = {"tags": {"probability": Fraction(1, 3), "tasks": ["010"], "delay": guess, "cost": guess}}
    model = Model.from_dict({"risks": risks, "correlation": 0.25, "tasks": {"010": {"duration": 1}}})
    assert Model.from_dict(json.loads(model_text(model, "json"))) == model
    assert sum(o.probability * o.delay for o in model.risks["tags"].outcomes) == Fraction(13, 18)


def with_savings(seed, stages=3):
    """A chain of choices, with risks that save more than some plans cost."""
    rng, tasks = random.Random(seed), {}
    for stage in range(stages):
        options = [f"t{stage}{letter}" for letter in "abc"[: 2 + (stage < 2)]]
        for name in options:
            outcomes = [
                {"duration": rng.randint(1, 6), "probability": Fraction(1, 2), "cost": rng.randint(0, 9)}
                for _ in range(2)
            ]
            after = {"after": f"m{stage - 1}"} if stage else {}
            tasks[name] = after | {"outcomes": outcomes, "reliability": Fraction(rng.randint(5, 10), 10)}
        tasks[f"m{stage}"] = {
            "after": {"any": options},
            "outcomes": [{"duration": 0, "probability": 1, "cost": 0}],
        }
    risks = {
        f"r{n}": {
            "tasks": rng.sample(sorted(tasks), 2),
            "outcomes": [
                {"probability": Fraction(1, 2), "factor": 1, "delay": rng.randint(-1, 2), "cost": cost},
                {"probability": Fraction(1, 2), "factor": 1, "delay": 0, "cost": 0},
            ],
        }
        for n, cost in enumerate([-rng.choice([4, 12, 70]), rng.randint(-20, 10)])
    }
    return {
        "start": 0,
        "exclusive": [],
        "deadline": 14,
        "goals": [f"m{stages - 1}"],
        "tasks": tasks,
        "risks": risks,
    }


@pytest.mark.parametrize("seed", range(12))
def test_the_best_plan_is_still_proved_where_risks_save_money(seed):
    data = with_savings(seed)
    if seed % 3 == 0:  # Rivals that want one crew send the search through levelling, and change no number.
        data["tasks"]["t0a"]["uses"] = data["tasks"]["t0b"]["uses"] = {"crew": 1}
    truths = [oracle.numbers(data, way) for way in oracle.feasible_plans(data)]
    model = Model.from_dict(data | {"resources": {"crew": 1}})
    planner = Planner(model, fractions=True)
    values = {by: [truth[by] for truth in truths] for by in ("cost", "utility")}
    values["score"] = [truth["utility"] / truth["probability"] for truth in truths if truth["probability"]]
    for by, own in values.items():
        ranking = planner.best(by=by, top=2, kind="feasible")
        assert ([getattr(one, by) for one in ranking], ranking.status) == (sorted(own)[:2], "optimal")
    assert min(one.cost for one in planner.trade_off(kind="feasible")) == min(values["cost"])
    for most in sorted(values["cost"])[::6]:
        within = Planner(model, max_cost=most).count(kind="feasible")
        assert within == sum(cost <= most for cost in values["cost"])


def test_a_saving_that_cancels_a_cost_on_average_still_widens_the_cost():
    outcomes = [{"probability": 0.5, "cost": cost} for cost in (-3, 3)]
    planner = Planner(
        Model.from_dict({"tasks": {"a": {"cost": 1}}, "risks": {"rate": {"outcomes": outcomes}}})
    )
    assert planner.risk(planner.best().plan).cost.points == ((-2, 0.5), (4, 0.5))
