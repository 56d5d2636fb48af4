"""Plans, counts and the search, held to the brute-force oracle."""

import math
from fractions import Fraction

import pytest

import tplogic
from tests import oracle
from tplogic import Model, Planner

KINDS = ("feasible", "admissible", "safe")
NUMBERS = ("probability", "cost", "time", "utility", "score")


def key(ways):
    return tuple(sorted(ways.items()))


def truth(data, alpha=Fraction(1, 2)):
    return {key(plan): oracle.numbers(data, plan, alpha) for plan in oracle.feasible_plans(data)}


@pytest.mark.parametrize("seed", range(60))
def test_plans_counts_and_numbers(seed):
    data = oracle.random_model(seed)
    planner, expected = Planner(Model.from_dict(data), fractions=True), truth(data)
    for kind in KINDS:
        wanted = sorted(plan for plan, numbers in expected.items() if numbers[kind])
        assert sorted(key(plan.ways) for plan in planner.plans(kind=kind)) == wanted
        assert planner.count(kind=kind) == len(wanted)
        answers = planner.query(f"{kind}([{','.join(data['goals'])}], P)")
        assert sorted(key(answer["P"].ways) for answer in answers) == wanted
    for plan in planner.plans(kind="feasible"):
        found, numbers = planner.assess(plan), expected[key(plan.ways)]
        assert [getattr(found, name) for name in NUMBERS] == [numbers[name] for name in NUMBERS]
        assert list(found.finish.points) == numbers["finish"]


@pytest.mark.parametrize("seed", range(25))
def test_filters(seed):
    data = oracle.random_model(seed, size=8)
    planner, plans = Planner(Model.from_dict(data)), oracle.feasible_plans(data)

    def found(**filters):
        return sorted(key(plan.ways) for plan in planner.plans(kind="feasible", **filters))

    assert found(using="t2", without="t4") == sorted(key(p) for p in plans if "t2" in p and "t4" not in p)
    assert found(where="uses(Plan, t3)") == sorted(key(p) for p in plans if "t3" in p)
    way = min(map(sorted, oracle.ways(data["tasks"]["t5"].get("after"))))
    assert found(choose={"t5": way}) == sorted(key(p) for p in plans if p.get("t5") == tuple(way))


def branchy_model(seed):
    """Too many plans for the oracle to assess, so that the search must prune."""
    data = oracle.random_model(seed, size=12)
    for task in data["tasks"].values():
        if "latest" in task:
            task["latest"] += 12
    if "deadline" in data:
        data["deadline"] += 6
    return Model.from_dict(data)


@pytest.mark.parametrize("seed", range(60))
def test_the_search_agrees_with_assessing_every_plan(seed):
    planner = Planner(branchy_model(seed), alpha=[0, 0.3, 0.5, 1][seed % 4])
    kind = KINDS[seed % 3] if seed % 5 == 0 else "admissible"
    least = 0.5 * (seed % 7 == 0)
    every = list(planner.assess_all(planner.plans(kind=kind)))
    likely = [one for one in every if one.probability >= least]
    if not likely:
        with pytest.raises(tplogic.NoPlanError):
            planner.best(kind=kind, min_probability=least)
        return
    for by in NUMBERS:
        values = sorted((one.estimate(by).value for one in likely), reverse=by == "probability")
        ranking = planner.best(by=by, top=3, kind=kind, min_probability=least)
        assert ranking.status == "optimal"
        assert [one.estimate(by).value for one in ranking] == pytest.approx(values[:3], rel=1e-10)
        assert ranking.bound == (None if values[0] == math.inf else pytest.approx(values[0]))

    def point(one):
        return round(one.cost, 8), round(one.time, 8), -round(one.probability, 10)

    points = set(map(point, every))
    unbeaten = {p for p in points if not any(q != p and all(map(float.__le__, q, p)) for q in points)}
    front = planner.trade_off(kind=kind)
    assert front.complete
    assert sorted(map(point, front)) == sorted(unbeaten)
