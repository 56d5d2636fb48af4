"""Risk figures and schedules against brute force."""

import copy
from collections import Counter
from fractions import Fraction

import pytest

from tests import oracle
from tests.numeric.exact.test_sweep import FRACTIONS, random_plan
from tplogic import numeric
from tplogic.numeric import Settings


def critical_tasks(model, plan, starts, ends):
    critical = {name for name in plan if ends[name] == max(ends.values())}
    for name in reversed(plan):
        if name in critical:
            critical |= {p for p in plan[name] if ends[p] + oracle.delay(model, p, name) == starts[name]}
    return critical


def percentile(chances, q):
    return min(value for value in chances if sum(p for v, p in chances.items() if v <= value) >= q)


def figures(risk):
    """Every estimate of a Risk, by a name."""
    found = {"probability": risk.probability, "time": risk.time, "within": risk.within_budget}
    for name, task in risk.tasks.items():
        found |= {(name, field): getattr(task, field) for field in ("criticality", "late", "p50", "p80")}
        for side, swing in (min, task.shortest), (max, task.longest):
            found |= {(name, side, "probability"): swing.probability, (name, side, "time"): swing.time}
    return found


def true_figures(model, plan, budget):
    numbers = oracle.numbers(model, plan)
    truth = Counter(probability=numbers["probability"], time=numbers["time"])
    costs, ends_of = Counter(), {name: Counter() for name in plan}
    for chance, picked, starts, ends, on_time in oracle.runs(model, plan):
        cost = sum(outcome["cost"] for outcome in picked.values())
        costs[cost] += chance
        truth["within"] += chance * (on_time and cost <= budget) * oracle.reliability(model, plan)
        for name in critical_tasks(model, plan, starts, ends):
            truth[name, "criticality"] += chance
        for name in plan:
            ends_of[name][ends[name]] += chance
            truth[name, "late"] += chance * (ends[name] > oracle.due(model, name))
    for name in plan:
        truth[name, "p50"] = percentile(ends_of[name], Fraction(1, 2))
        truth[name, "p80"] = percentile(ends_of[name], Fraction(4, 5))
        for side in min, max:
            changed = copy.deepcopy(model)
            duration = side(outcome["duration"] for outcome in oracle.outcomes(model, name))
            changed["tasks"][name]["outcomes"] = [{"duration": duration, "probability": 1, "cost": 0}]
            swung = oracle.numbers(changed, plan)
            truth[name, side, "probability"], truth[name, side, "time"] = swung["probability"], swung["time"]
    return truth, sorted(costs.items())


@pytest.mark.parametrize("seed", range(24))
def test_risk_matches_brute_force(seed):
    model, plan, network = random_plan(seed, 6)
    budget = numeric.expected_cost(network) + seed % 5 - 2
    truth, costs = true_figures(model, plan, budget)
    exact = numeric.risk(network, budget, FRACTIONS)
    assert list(exact.cost.points) == costs
    for key, found in figures(exact).items():
        assert found == numeric.Estimate(truth[key]), key
    for key, found in figures(numeric.risk(network, budget, Settings())).items():
        assert (found.value, found.error) == (pytest.approx(truth[key]), None), key

    sampled = numeric.risk(network, budget, Settings("sampled", runs=20_000))
    assert dict(sampled.cost.points) == pytest.approx(dict(costs), abs=0.02) or len(costs) > 9
    for key, found in figures(sampled).items():
        assert abs(found.value - truth[key]) <= 2 * (found.error or 1e-12), key


def paper_utility(plan, picked, alpha):
    cost, paths = 0, {}
    for name, way in plan.items():
        weight = max(1, len(way)) * picked[name]["probability"]
        cost += weight * picked[name]["cost"]
        paths[name] = max((paths[p] for p in way), default=0) + weight * picked[name]["duration"]
    return alpha * cost + (1 - alpha) * max(paths.values())


@pytest.mark.parametrize("seed", range(60))
def test_schedules_match_brute_force(seed, monkeypatch):
    monkeypatch.setattr("tplogic.numeric.exact.schedules.BEAM", 1 + seed % 3)
    model, plan, network = random_plan(seed)
    alpha = Fraction(seed % 7, 6)
    runs = [
        (
            {name: (starts[name], ends[name]) for name in plan},
            chance * oracle.reliability(model, plan),
            picked,
        )
        for chance, picked, starts, ends, on_time in oracle.runs(model, plan)
        if on_time
    ]
    likeliest, published = numeric.most_likely_run(network), numeric.paper_run(network, alpha)
    if not runs:
        assert (likeliest, published) == (None, None)
        return
    assert likeliest.probability == max(chance for _, chance, _ in runs)
    assert (likeliest.times, likeliest.probability) in [run[:2] for run in runs]
    rated = [(paper_utility(plan, picked, alpha), times, chance) for times, chance, picked in runs]
    assert published.utility == min(utility for utility, _, _ in rated)
    assert published.utility == alpha * published.cost + (1 - alpha) * published.time
    assert (published.utility, published.times, published.probability) in rated
