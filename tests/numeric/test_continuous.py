"""Estimates on a grid, held to closed forms and to sampling from the continuous distributions."""

import json
import math
import random
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest

from tplogic import InputError, Model, Planner, load, prolog

RUNS = 400_000
SIGMA = math.sqrt(math.log(1.25))
CLOSED = [
    ({"min": 8, "likely": 10, "max": 16}, 12, 0.8125),
    ({"min": 0, "likely": 2, "max": 8, "shape": "triangular"}, 5, 1 - 9 / 48),
    ({"min": 2, "max": 6}, 3, 0.25),
    ({"mean": 10, "sd": 2}, 11, NormalDist().cdf(0.5)),
    ({"mean": 10, "sd": 5, "shape": "lognormal"}, 12, NormalDist().cdf(math.log(1.2) / SIGMA + SIGMA / 2)),
    *(({"p10": 4, "p50": 6, "p90": 14}, due, chance) for due, chance in ((4, 0.1), (6, 0.5), (14, 0.9))),
]


def only(model, **options):
    return Planner(Model.from_dict(model) if isinstance(model, dict) else model, **options).pick()[0]


def drawn(estimate, rng):
    if not isinstance(estimate, dict):
        return np.full(RUNS, float(estimate))
    if "mean" in estimate:
        return rng.normal(estimate["mean"], estimate["sd"], RUNS)
    low, span = estimate["min"], estimate["max"] - estimate["min"]
    if "likely" not in estimate:
        return low + span * rng.random(RUNS)
    mode = (estimate["likely"] - low) / span
    return low + span * rng.beta(1 + 4 * mode, 5 - 4 * mode, RUNS)


def random_estimate(rng):
    low, span = rng.randint(1, 9), rng.randint(2, 12)
    shapes = [{"min": low, "likely": low + rng.randint(0, span), "max": low + span}] * 3
    return rng.choice([*shapes, {"min": low, "max": low + span}, {"mean": low + span, "sd": span / 5}, low])


@pytest.mark.parametrize(("estimate", "due", "chance"), CLOSED)
def test_one_task_has_the_chance_of_its_closed_form(estimate, due, chance):
    found = only({"deadline": due, "tasks": {"a": {"duration": estimate}}})
    assert found.probability == pytest.approx(chance, abs=0.002)


def test_networks_are_within_the_stated_error_and_lean_neither_way():
    errors = []
    for seed in range(24):
        rng, sampler, tasks, ends = random.Random(seed), np.random.default_rng(seed), {}, {}
        for name in map(str, range(rng.randint(2, 7))):
            after = rng.sample(list(tasks), min(len(tasks), rng.randint(0, 2)))
            tasks[name] = {"after": after, "duration": random_estimate(rng)}
            ends[name] = np.max([np.zeros(RUNS), *map(ends.get, after)], 0) + drawn(
                tasks[name]["duration"], sampler
            )
        finish = np.max([*ends.values()], 0)
        deadline = round(float(np.quantile(finish, rng.uniform(0.2, 0.9))) * 2) / 2
        found = only({"deadline": deadline, "tasks": tasks})
        errors.append(found.probability - np.mean(finish <= deadline))
        low, *percentiles = np.percentile(finish, [5, 50, 80, 95])
        allowed = 0.02 * (percentiles[-1] - low) + 1e-9
        assert list(map(float, found.percentiles.values())) == pytest.approx(percentiles, abs=allowed)
    assert max(map(abs, errors)) < 0.006 and abs(np.mean(errors)) < 0.001


def test_a_fixed_path_may_end_just_on_the_deadline():
    tasks = {"fixed": {"duration": 12}, "guess": {"duration": {"min": 1, "likely": 2, "max": 5}}}
    assert only({"deadline": 12, "tasks": tasks}).probability == 1


def test_an_estimate_never_takes_just_its_least_value():
    assert only({"deadline": 2, "tasks": {"a": {"duration": {"min": 2, "max": 6}}}}).probability == 0


def test_a_resolution_makes_the_grid_the_model():
    model = {"deadline": 12, "resolution": 0.5, "tasks": {"a": {"duration": CLOSED[0][0]}}}
    assert only(model).probability == pytest.approx(0.8483, abs=1e-4)


def test_a_risks_estimate_is_continuous_whatever_it_costs():
    delay = {"min": 20, "likely": 40, "max": 200}
    truth = np.percentile(100 + drawn(delay, np.random.default_rng(0)), [50, 80, 95])
    for cost in (0, {"min": 1, "likely": 5, "max": 30}):
        risks = {"r": {"probability": 1, "tasks": ["a"], "delay": delay, "cost": cost}}
        found = only({"risks": risks, "tasks": {"a": {"duration": 100}}})
        assert list(map(float, found.percentiles.values())) == pytest.approx(truth, abs=1)


def test_the_search_and_the_policy_use_the_same_chance():
    tasks = {"a": {"duration": CLOSED[0][0]}, "b": {"duration": 1, "reliability": 0.83}}
    data = {
        "deadline": 12,
        "exclusive": [["a", "b"]],
        "tasks": tasks | {"end": {"after": {"any": ["a", "b"]}}},
    }
    planner = Planner(Model.from_dict(data))
    assert planner.best(by="probability").plan.choices == {"end": ("b",)}
    assert planner.policy(without="b").probability == pytest.approx(0.8125, abs=0.005)


@pytest.mark.parametrize(
    ("columns", "cells", "term", "case"),
    [
        ("P10,P50,P90", "4,6,14", "percentiles(4, 6, 14)", -1),
        ("Mean,SD", "10,2", "normal(10, 2)", 3),
        ("Min,Max,Distribution", "2,6,Uniform", "uniform(2, 6)", 2),
    ],
)
def test_tables_and_programs_state_the_same_shapes(workplace, columns, cells, term, case):
    estimate, due, _ = CLOSED[case]
    stated = only({"deadline": due, "tasks": {"a": {"duration": estimate}}}).probability
    Path("t.csv").write_text(f"Task,{columns}\na,{cells}\n")
    Path("m.yaml").write_text("tasks: {a: {}}")
    models = [
        load("t.csv", deadline=due),
        load("m.yaml", deadline=due, estimates="t.csv"),
        load(prolog(f"goal(a). after(a, []). duration(a, {term})."), deadline=due),
    ]
    assert [only(model).probability for model in models] == [stated] * 3


def test_no_output_says_exact_without_the_grid(cli):
    Path("m.json").write_text(json.dumps({"deadline": 12, "tasks": {"a": {"duration": CLOSED[0][0]}}}))
    ran = cli("assess", "m.json")
    assert "All exact" not in ran.out and "grid" in ran.out and "grid" in cli("best", "m.json", "--json").err


@pytest.mark.parametrize(
    ("estimate", "message"),
    [({"p10": 5, "p50": 4, "p90": 9}, "out of order"), ({"mean": 3, "sd": 1, "max": 4}, "takes mean, sd")],
)
def test_faults(estimate, message):
    with pytest.raises(InputError, match=message):
        Model.from_dict({"tasks": {"a": {"duration": estimate}}})


def test_a_policy_starts_no_free_work_that_it_never_uses():
    tasks = {"a": {"duration": 1}, "idle": {"duration": 5}, "end": {"after": {"any": ["a", "idle"]}}}
    assert Planner(Model.from_dict({"tasks": tasks})).policy().start == ("a",)
