"""Plans and hand-overs against a brute force over every set of them."""

import itertools
import math
import random
from functools import cache

import pytest

from tests import oracle
from tests.planning.levelling import brute_force
from tplogic import Model, NoPlanError, Planner
from tplogic.planning.levelling import candidate, search


@cache
def case(seed):
    model = brute_force.crewed(seed, fixed=seed % 3 == 1)
    model = oracle.risky(model, seed) if seed % 12 == 2 else model
    model = oracle.looped(model, seed) if seed >= 48 else model
    return model, list(brute_force.levellings(model))


def signed(numbers, by):
    return -numbers[by] if by == "probability" else math.inf if numbers[by] is None else numbers[by]


def check_shown(model, found):
    plan = {name: found.plan.ways[name] for name in model["tasks"] if name in found.tasks}
    assert brute_force.suffices(model, plan, found.plan.handovers, brute_force.holders(model, plan))
    numbers = oracle.numbers(*brute_force.with_arcs(model, plan, found.plan.handovers))
    assert (found.probability, found.cost, found.time) == (
        numbers["probability"],
        numbers["cost"],
        numbers["time"],
    )
    return numbers


@pytest.fixture(params=["by branching", "with the solver first"])
def route(request, monkeypatch):
    if request.param != "by branching":
        monkeypatch.setattr(search, "_FEW_TASKS", 0)
        monkeypatch.setattr(candidate, "_FEW_HOLDERS", 0)


@pytest.mark.parametrize("seed", range(60))
def test_the_best_pairs_are_those_of_brute_force(seed, route):
    (model, levellings), rng = case(seed), random.Random(seed)
    planner = Planner(Model.from_dict(model), fractions=True)
    for by in ("score", rng.choice(["time", "probability", "utility", "cost"])):
        kind, top = rng.choice(["admissible", "admissible", "safe", "feasible"]), rng.choice([1, 3])
        best = {}
        for plan, numbers in levellings:
            if numbers[kind]:
                best[str(plan)] = min(best.get(str(plan), math.inf), signed(numbers, by))
        if not best:
            with pytest.raises(NoPlanError):
                planner.best(by=by, kind=kind)
            continue
        ranking = planner.best(by=by, kind=kind, top=top)
        shown = [check_shown(model, found) for found in ranking]
        assert ranking.status == "optimal" and all(numbers[kind] for numbers in shown)
        assert [signed(numbers, by) for numbers in shown] == sorted(best.values())[:top]


@pytest.mark.parametrize("seed", range(0, 48, 2))
def test_the_trade_off_is_that_of_brute_force(seed):
    model, levellings = case(seed)
    points = {(n["cost"], n["time"], -n["probability"]) for _, n in levellings if n["admissible"]}
    if points:
        front = {p for p in points if not any(q != p and all(a <= b for a, b in zip(q, p)) for q in points)}
        found = Planner(Model.from_dict(model), fractions=True).trade_off()
        assert found.complete
        assert {(one.cost, one.time, -one.probability) for one in found} == front


def test_the_cases_need_levelling():
    assert sum(len(case(seed)[1]) > len(oracle.feasible_plans(case(seed)[0])) for seed in range(48)) > 24


@pytest.mark.parametrize("seed", range(48))
def test_a_search_cut_short_gives_sufficient_hand_overs_and_a_true_bound(seed, route):
    model, levellings = case(seed)
    planner = Planner(Model.from_dict(model), fractions=True)
    if levellings:
        ranking = planner.best(by="utility", kind="feasible", effort=1e-9 * 300 ** (seed % 4))
        least = min(numbers["utility"] for _, numbers in levellings)
        assert ranking.bound <= least <= check_shown(model, ranking[0])["utility"]
        assert ranking.status != "optimal" or ranking[0].utility == least
        for plan in itertools.islice(planner.plans(kind="feasible"), 2):
            check_shown(model, planner.assess(plan))


@pytest.mark.parametrize("seed", range(10))
def test_the_rule_says_when_hand_overs_suffice(seed):
    model, rng = case(seed)[0], random.Random(seed)
    planner = Planner(Model.from_dict(model))
    for plan in itertools.islice(planner.plans(kind="feasible"), 1):
        ways = {name: plan.ways[name] for name in model["tasks"] if name in plan.ways}
        holding = brute_force.holders(model, ways)
        for handovers in [
            planner.levelled(plan).handovers,
            *rng.choices(brute_force.every_set(holding), k=8),
        ]:
            holds = any(
                True
                for _ in planner.knowledge.ask("handovers_suffice", plan, [list(arc) for arc in handovers])
            )
            assert holds == brute_force.suffices(model, ways, handovers, holding)


@pytest.mark.parametrize("seed", range(8))
def test_modes_and_stocks_reach_the_usual_optimum(seed, route):
    rng, capacities, jobs = random.Random(seed), {"crew": 4, "rig": 3}, "abcde"
    after = {job: [other for other in jobs[:n] if rng.random() < 0.25] for n, job in enumerate(jobs)}
    modes = {
        job: [
            (rng.randint(1, 6), {r: rng.randint(0, 3) for r in capacities}, fuel)
            for fuel in (1, 3)[: 1 + (job < "d")]
        ]
        for job in jobs
    }
    tasks = {job: {"after": {"any": [f"{job}{n}" for n in range(len(modes[job]))]}} for job in jobs}
    for job in jobs:
        for n, (duration, uses, fuel) in enumerate(modes[job]):
            tasks[f"{job}{n}"] = {"after": after[job], "duration": duration, "uses": uses | {"fuel": fuel}}
    least = min(
        brute_force.least_makespan(
            {j: m[0] for j, m in zip(jobs, picks)}, after, {j: m[1] for j, m in zip(jobs, picks)}, capacities
        )
        for picks in itertools.product(*modes.values())
        if sum(mode[2] for mode in picks) <= 8
    )
    model = Model.from_dict({"resources": capacities | {"fuel": {"total": 8}}, "tasks": tasks})
    ranking = Planner(model).best(by="time")
    assert (ranking.status, ranking[0].time) == ("optimal", least)
