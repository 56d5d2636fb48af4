"""Each branch's bounds hold for every plan beneath it, however coarse they are made."""

import random
from fractions import Fraction
from functools import cache

import pytest

from tests import oracle
from tplogic import Model, Planner
from tplogic.numeric import time_floor
from tplogic.planning.search import probability_bound, utility_bound
from tplogic.planning.search.branches import Tree
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import Space

ALPHAS = [0, Fraction(3, 10), 1]


def tangled(seed):
    """Jobs of two modes that share uncertain ancestors, with windows that some runs miss."""
    rng, tasks = random.Random(seed), {}
    unit = rng.choice([1, 1, Fraction(1, 2), Fraction(1, 1_000_003) * 999_983])

    def task(after):
        odds = rng.choice([[5, 5], [7, 3], [10], [2, 5, 3]])
        outcomes = [
            {
                "duration": rng.randint(0, 9) * unit,
                "probability": Fraction(tenths, 10),
                "cost": rng.randint(0, 6),
            }
            for tenths in odds
        ]
        body = {"outcomes": outcomes} | ({"after": {"all": after}} if after else {})
        if after and rng.random() < 0.3:
            body["delays"] = {after[0]: rng.randint(-6, 3)}
        if rng.random() < 0.15:
            body["earliest"] = rng.randint(0, 8)
        if rng.random() < 0.15:
            body["reliability"] = Fraction(9, 10)
        return body

    tasks["root"], jobs = task([]), ["root"]
    for job in range(5):
        shared = rng.sample(jobs, min(len(jobs), rng.randint(1, 2)))
        for mode in "ab":
            tasks[f"{mode}{job}"] = task(shared if rng.random() < 0.7 else [rng.choice(jobs)])
        tasks[f"j{job}"] = {"after": {"any": [f"a{job}", f"b{job}"]}}
        jobs.append(f"j{job}")
    return {"tasks": tasks, "deadline": rng.randint(12, 26), "goals": jobs[-rng.randint(1, 3) :]}


def question(seed):
    """A planner, and the goal to ask it for. A `given` task is in every plan, whatever the goal."""
    rng = random.Random(seed)
    data = tangled(seed) if seed % 3 else oracle.random_model(seed, size=9)
    goals = data["goals"]
    if seed % 2:
        data["given"] = {rng.choice(list(data["tasks"])[:7]): rng.randint(0, 4)}
    max_cost = None
    if seed % 5 < 2:
        data = oracle.restricted(data, seed)
        max_cost = rng.choice([None, rng.randint(10, 30)])
    return Planner(Model.from_dict(data), fractions=True, max_cost=max_cost), goals


def check_every_branch(planner, goals, labels, relaxation):
    """Gives the number of plans."""
    space = Space.asked(planner.knowledge, planner.model, lambda: None, goals, {})
    if not space.count():
        return 0
    graph = [space.graph, space.unlimited(space.kind), space.unlimited("feasible")][relaxation]
    tree = Tree(space, Networks(planner.knowledge), graph, graph.explore(), ALPHAS, labels)
    assess = cache(planner.assess)

    def beneath(branch):
        if branch.node.is_end:
            plans = [assess(tree.plan(branch))]
        else:
            plans = [plan for child in tree.children(branch) for plan in beneath(child)]
        bound = tree.bound(branch)
        for plan in plans:
            assert plan.probability <= bound.probability.most.value
            for alpha, floor in zip(ALPHAS, bound.floors):
                assert alpha * plan.cost + (1 - alpha) * plan.time >= floor.least.value
        return plans

    plans = beneath(tree.root)
    assert all(time_floor(plan.network) <= plan.time for plan in plans)
    assert {plan.plan for plan in plans} == set(space.plans())
    return len(plans)


@pytest.mark.parametrize("seed", range(120))
def test_bounds_hold_for_every_plan_beneath(seed, monkeypatch):
    rng = random.Random(-seed)
    planner, goals = question(seed)
    for is_coarse in (False, True):
        if is_coarse:
            monkeypatch.setattr(probability_bound, "_CELLS", rng.choice([8, 12, 24]))
            monkeypatch.setattr(probability_bound, "_FOLLOWED", rng.choice([1, 2, 24]))
            monkeypatch.setattr(utility_bound, "_COLUMNS", rng.choice([1, 2, 24]))
            monkeypatch.setattr(utility_bound, "_FINEST_SCALE", rng.choice([0, 2**36]))
        check_every_branch(planner, goals, rng.choice([1, 2]) if is_coarse else 64, rng.randrange(3))


def test_the_models_have_plans_to_check():
    assert sum(check_every_branch(*question(seed), 4, 0) for seed in range(12)) > 60
