"""Each branch's bounds hold for every plan beneath it, however coarse they are made."""

import math
import random
from fractions import Fraction
from functools import cache

import pytest

from tests import oracle
from tests.planning.search.test_search import stages
from tplogic import Model, Planner
from tplogic.numeric import time_floor
from tplogic.planning.budget import Budget
from tplogic.planning.search import branch_and_bound, cuts, probability_bound, utility_bound
from tplogic.planning.search.branches import StepTree
from tplogic.planning.search.choices import Choices
from tplogic.planning.search.proposals import Proposals
from tplogic.planning.search.series import series_bounds
from tplogic.planning.search.task_tree import TaskTree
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
    if seed % 4 == 1:
        data, max_cost = oracle.risky(data, seed), None
    return Planner(Model.from_dict(data), fractions=True, max_cost=max_cost), goals


def check_every_branch(planner, goals, labels, relaxation):
    """Gives the number of plans."""
    space = Space.asked(planner.knowledge, planner.model, Budget(), goals, {})
    if not space.count():
        return 0
    graph = [space.graph, space.unlimited(space.kind), space.unlimited("feasible")][relaxation]
    tree = StepTree(space, Networks(planner.knowledge), graph, graph.explore(), ALPHAS, labels)
    assess = cache(planner.assess)

    def beneath(branch):
        if branch.node.is_end:
            plans = [assess(tree.plan(branch))]
        else:
            plans = [plan for child in tree.children(branch) for plan in beneath(child)]
        bound = tree.bound(branch)
        for plan in plans:
            assert plan.probability <= bound.probability.most.value
            for alpha, lower_bound in zip(ALPHAS, bound.lower_bounds):
                assert alpha * plan.cost + (1 - alpha) * plan.time >= lower_bound.least.value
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


@pytest.mark.parametrize("seed", range(8))
def test_bounds_hold_under_a_correlation_of_one(seed):
    """Then every task is quick or every task is slow, and each of the two has exact numbers."""
    rng, data = random.Random(seed), tangled(seed)
    for task in (task for task in data["tasks"].values() if "outcomes" in task):
        task["outcomes"] = [{"duration": d, "probability": 0.5} for d in sorted(rng.sample(range(9), 2))]
    planner = Planner(Model.from_dict(data | {"correlation": 1}))
    twin = Model.from_dict(data).to_dict() | {"risks": {}}
    for task in twin["tasks"].values():
        task["outcomes"] = task.get("outcomes") or [{"duration": 0, "probability": 0.5}] * 2
    halves = [
        Planner(
            Model.from_dict(
                twin
                | {
                    "tasks": {
                        n: t | {"outcomes": [{"duration": t["outcomes"][i]["duration"]}]}
                        for n, t in twin["tasks"].items()
                    }
                }
            ),
            fractions=True,
        )
        for i in (0, 1)
    ]
    _, _, tree = relaxed(planner, None)
    branches = [(tree.root, [])]
    while branches:
        branch, bounds = branches.pop()
        bounds = [*bounds, tree.bound(branch)]
        branches += [(child, bounds) for child in tree.children(branch)]
        if branch.node.is_end:
            both = [half.assess(tree.plan(branch)) for half in halves]
            assert all(sum(one.probability for one in both) / 2 <= b.probability.most.value for b in bounds)
            assert all(sum(one.time for one in both) / 2 >= b.lower_bounds[0].least.value for b in bounds)


def with_modes(seed):
    """Most jobs have true modes here, beside other choices."""
    data, rng = tangled(seed), random.Random(seed)
    for job in range(5):
        if rng.random() < 0.8:
            for key in ("after", "delays", "earliest"):
                data["tasks"][f"b{job}"].pop(key, None)
                data["tasks"][f"b{job}"] |= {k: v for k, v in data["tasks"][f"a{job}"].items() if k == key}
    data = oracle.restricted(data, seed) if seed % 3 == 0 else data
    data = oracle.risky(data, seed) if seed % 5 == 1 else data
    return Planner(Model.from_dict(data), fractions=True), data["goals"]


def relaxed(planner, goals):
    space = Space.asked(planner.knowledge, planner.model, Budget(), goals, {})
    graph = space.unlimited("feasible")
    nodes = graph.explore()
    return space, nodes, StepTree(space, Networks(planner.knowledge), graph, nodes, ALPHAS, 4)


@pytest.mark.parametrize("seed", range(40))
def test_each_cut_holds_for_every_plan(seed, monkeypatch):
    planner, goals = with_modes(seed) if seed % 4 else question(seed)
    monkeypatch.setattr(cuts, "_MOST_DRAWS", [1, 2, 5][seed % 3])
    times = {
        tuple(plan.ways.items()): planner.assess(plan).time for plan in planner.plans(goals, kind="feasible")
    }
    if times:
        space, _, tree = relaxed(planner, goals)
        choices = Choices(space, tree.activities)
        made = cuts.Cuts(choices.jobs, tree.activities, choices.goals, planner.model.start)
        for steps in random.Random(seed).sample(list(times), min(4, len(times))):
            for rows in (1, 4, 1000):
                cut = made.cut(steps, most_rows=rows)
                assert all(cut.at(other) <= time for other, time in times.items())
            assert seed % 3 < 2 or planner.model.risks or cut.at(steps) > 0.99 * times[steps]


@pytest.mark.parametrize("seed", range(30))
def test_the_integer_programs_bound_holds_for_every_plan_left(seed):
    planner, goals = with_modes(seed) if seed % 4 else question(seed)
    alpha = [0, Fraction(3, 10)][seed % 2]
    left = {plan: planner.assess(plan, alpha).utility for plan in planner.plans(goals)}
    if left:
        space, _, tree = relaxed(planner, goals)
        for needs_one in (True, False):
            seen = []
            for lower_bound, steps, _ in Proposals(
                space, tree.activities, planner.model.start, alpha, needs_one
            ):
                assert lower_bound <= min(left.values(), default=math.inf) or (
                    needs_one and min(left.values()) in seen
                )
                if steps and (plan := space.plan_of(steps)):
                    seen.append(left[plan] if needs_one else left.pop(plan))
                if len(seen) > 5:
                    break


def series(seed):
    rng, (data, _) = random.Random(seed), stages(5, seed)
    for name, task in data["tasks"].items():
        if name[0] != "j":
            short, late = task.pop("duration"), Fraction(rng.choice([1, 2]), 4)
            task["outcomes"] = [
                {"duration": short, "probability": 1 - late},
                {"duration": short + rng.choice([1, 3]), "probability": late},
            ]
            task |= rng.choice(
                [{}] * 6
                + [{"reliability": 0.9}, {"earliest": 9}, {"delays": {task["after"]: rng.randint(-2, 2)}}]
            )
    return Planner(
        Model.from_dict(data | {"deadline": rng.randint(20, 34), "start": seed % 2}), fractions=True
    )


@pytest.mark.parametrize("seed", range(20))
def test_each_plan_in_series_is_within_the_bound_of_some_path(seed):
    planner = series(seed)
    _, nodes, tree = relaxed(planner, None)
    bounds = [
        bound
        for bound, _ in series_bounds(
            nodes, tree.activities, planner.model.start, Fraction(1, 2), lambda: None
        )
    ]
    for plan in planner.assess_all(planner.plans(kind="feasible")):
        assert any(
            b.lower_bounds[0].value <= plan.utility and b.probability.most.value >= plan.probability
            for b in bounds
        )


@pytest.mark.parametrize("seed", range(24))
def test_searches_that_end_by_cuts_or_in_series_agree_with_assessing_every_plan(seed, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_ROUNDS", ((0, 0, 1, 0), (99, 99, 4, None)))
    planner = series(seed) if seed % 3 == 1 else with_modes(seed)[0]
    every = list(planner.assess_all(planner.plans()))
    for by, top in (("score", 1), ("utility", 1), ("time", 3)) if every else ():
        best = planner.best(by=by, top=top)
        assert best.status == "optimal"
        assert [getattr(one, by) for one in best] == sorted(getattr(one, by) for one in every)[:top]


def over_tasks(seed):
    """A space, mostly with cycles, its tree on the task graph if it has plans, and those."""
    rng = random.Random(seed)
    data = oracle.looped(tangled(seed), seed) if seed % 4 == 0 else oracle.cyclic_model(seed)
    data = (
        oracle.restricted(data, seed)
        if seed % 5 == 0
        else oracle.risky(data, seed)
        if seed % 5 == 1
        else data
    )
    planner, filters = Planner(Model.from_dict(data), fractions=True) if seed % 7 else question(seed)[0], {}
    if rng.random() < 0.3:
        filters["using"] = rng.choice(list(planner.model.tasks))
    filters["kind"] = rng.choice(["admissible", "admissible", "feasible", "safe"])
    space = Space.asked(planner.knowledge, planner.model, Budget(), None, filters)
    plans = {plan: planner.assess(plan) for plan in space.plans()}
    tree = TaskTree(space, Networks(planner.knowledge), space.task_graph(), ALPHAS) if plans else None
    return space, tree, plans


def assert_within(plan, bound):
    assert plan.probability <= bound.probability.most.value
    for alpha, lower_bound in zip(ALPHAS, bound.lower_bounds):
        assert alpha * plan.cost + (1 - alpha) * plan.time >= lower_bound.least.value


@pytest.mark.parametrize("seed", range(150))
def test_the_task_graphs_bounds_hold_for_every_plan_beneath(seed):
    space, tree, plans = over_tasks(seed)
    if not plans:
        return
    for steps in tree.guesses():
        if plan := space.plan_of(steps):
            assert_within(plans[plan], tree.bound_of(steps))

    def beneath(branch):
        if branch.is_end:
            found = list(filter(None, [tree.plan(branch)]))
        else:
            found = [plan for child in tree.children(branch) for plan in beneath(child)]
        for plan in found:
            assert_within(plans[plan], tree.bound(branch))
        return found

    assert sorted(map(hash, beneath(tree.root))) == sorted(map(hash, plans))
    bounds = dict(tree.task_bounds())
    for plan, numbers in plans.items():
        for task in plan.tasks:
            assert_within(numbers, bounds[task])


@pytest.mark.parametrize("seed", range(60))
def test_the_integer_program_proposes_every_plan_of_a_graph_with_cycles_above_its_bound(seed):
    space, tree, plans = over_tasks(seed)
    if 0 < len(plans) < 25 and space.knowledge.has_cycles:
        alpha = ALPHAS[seed % 3]
        left = {plan: alpha * one.cost + (1 - alpha) * one.time for plan, one in plans.items()}
        for lower_bound, steps, has_cycle in Proposals(
            space, tree.activities, space.knowledge.model.start, alpha, False
        ):
            assert lower_bound <= min(left.values(), default=math.inf)
            if steps and not has_cycle and (plan := space.plan_of(steps)):
                del left[plan]
        assert not left


def test_the_models_have_plans_to_check():
    assert sum(len(over_tasks(seed)[2]) for seed in range(12)) > 30
    assert sum(check_every_branch(*question(seed), 4, 0) for seed in range(12)) > 60
