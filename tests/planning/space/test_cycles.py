"""A graph may have cycles, and a plan may not. Every answer is held to brute force."""

import itertools
import json
import random
from itertools import islice
from pathlib import Path

import pytest

from tests import oracle
from tplogic import InputError, Model, NoPlanError, Planner
from tplogic.planning.search import branch_and_bound

KINDS = ("feasible", "admissible", "safe")


def varied(seed):
    data = oracle.cyclic_model(seed)
    return oracle.restricted(data, seed) if seed % 4 == 1 else data


def as_set(plans):
    return {frozenset(ways.items()) for ways in plans}


def grid(side):
    def at(row, column):
        return f"at {row} {column}"

    tasks = {at(row, column): {"after": {"any": []}} for row in range(side) for column in range(side)}
    for row in range(side):
        for column in range(side):
            for near in (at(row + 1, column), at(row - 1, column), at(row, column + 1), at(row, column - 1)):
                if near in tasks:
                    tasks[road := f"{near} to {row} {column}"] = {"after": near, "duration": 1, "cost": 1}
                    tasks[at(row, column)]["after"]["any"].append(road)
    return {"goals": [at(side - 1, side - 1)], "tasks": tasks | {at(0, 0): {}}}


@pytest.mark.parametrize("seed", range(120))
def test_the_rules_the_definition_and_brute_force_give_the_same_plans(seed):
    data = varied(seed)
    planner, plans = Planner(Model.from_dict(data)), oracle.feasible_plans(data)
    numbers = [oracle.numbers(data, plan) for plan in plans]
    for kind in KINDS:
        wanted = as_set(plan for plan, own in zip(plans, numbers) if own[kind])
        listed = list(planner.plans(kind=kind))
        assert (as_set(plan.ways for plan in listed), len(listed)) == (wanted, len(wanted))
        assert planner.count(kind=kind) == len(wanted)
        assert all(
            oracle.in_order(plan.ways) and [*oracle.in_order(plan.ways)] == [*plan.tasks] for plan in listed
        )
        if seed < 40:
            for relation in (kind, f"{kind}_by_definition"):
                found = planner.query(f"{relation}([{','.join(data['goals'])}], Plan)")
                assert as_set(answer["Plan"].ways for answer in found) == wanted


@pytest.mark.parametrize("seed", range(200, 260))
def test_filters_leave_the_plans_that_brute_force_does(seed):
    data, rng = varied(seed), random.Random(seed)
    planner, (using, without) = Planner(Model.from_dict(data)), rng.sample(list(data["tasks"]), 2)
    plans = [plan for plan in oracle.feasible_plans(data) if oracle.numbers(data, plan)["admissible"]]
    assert as_set(p.ways for p in planner.plans(using=using)) == as_set(p for p in plans if using in p)
    assert as_set(p.ways for p in planner.plans(without=without)) == as_set(
        p for p in plans if without not in p
    )


@pytest.mark.parametrize("solver", ["first", "late", "missing"])
@pytest.mark.parametrize("seed", range(300, 340))
def test_the_best_plans_are_those_of_brute_force(seed, solver, monkeypatch):
    if solver != "late":
        monkeypatch.setattr(branch_and_bound, "_FIRST_BRANCHINGS", {True: -1, False: -1})
        monkeypatch.setattr(branch_and_bound, "has_solver", lambda: solver == "first")
    data = oracle.risky(varied(seed), seed) if seed % 8 == 2 else varied(seed)
    planner = Planner(Model.from_dict(data), fractions=True)
    every = [oracle.numbers(data, plan) for plan in oracle.feasible_plans(data)]
    every = [numbers for numbers in every if numbers["admissible"]]
    if not every:
        with pytest.raises(NoPlanError):
            planner.best()
    for by, top in (("score", 1), ("cost", 2), ("time", 1), ("probability", 1)) if every else ():
        best = planner.best(by=by, top=top)
        wanted = sorted((numbers[by] for numbers in every), reverse=by == "probability")[:top]
        assert (best.status, [getattr(one, by) for one in best]) == ("optimal", wanted)


def test_the_random_models_have_cycles_that_matter():
    models = [varied(seed) for seed in range(30)]
    assert sum(Model.from_dict(data).has_cycles for data in models) > 25
    assert sum(len(oracle.feasible_plans(data)) for data in models) > 100


def test_routes_across_a_grid_are_counted_on_few_agendas():
    space = Planner(Model.from_dict(grid(4)))._space(None, {"kind": "feasible"})
    assert space.count() == 184
    assert len(space.graph.explore()) < 700


@pytest.mark.parametrize(
    "filters",
    [{}, {"using": "at 0 8"}, {"without": [f"at {row} 4" for row in range(8)]}],
    ids=["plain", "by a corner", "round a wall"],
)
def test_listing_walks_past_dead_ends(filters):
    planner = Planner(Model.from_dict(grid(9) | {"deadline": 40}))
    space = planner._space(None, filters)
    assert len(list(islice(space.plans(), 5))) == 5
    assert len(space.graph._nodes) < 600


def test_a_goal_that_is_walled_in_is_given_up_at_once():
    space = Planner(Model.from_dict(grid(9)))._space(None, {"without": ["at 0 1", "at 1 0"]})
    assert (space.count(), len(space.graph._nodes)) == (0, 1)


def test_a_limit_on_cost_does_not_explore_every_route():
    planner = Planner(Model.from_dict(grid(9)), max_cost=16)
    assert planner.assess(next(planner.plans())).cost == planner.best(by="time")[0].cost == 16


def shared(seed, classes=60):
    """An e-graph: each class is any of its nodes, and a node waits for earlier classes."""
    rng, tasks = random.Random(seed), {}
    for number in range(classes):
        for node in "abc":
            children = rng.sample(range(number), min(number, 2))
            tasks[f"{node}{number}"] = {"cost": rng.randint(1, 9), "after": [f"class{c}" for c in children]}
        tasks[f"class{number}"] = {"after": {"any": [f"{node}{number}" for node in "abc"]}}
    return {"goals": [f"class{number}" for number in range(classes - 6, classes)], "tasks": tasks}


def test_heavy_sharing_is_searched_without_the_step_graph(monkeypatch):
    planner = Planner(Model.from_dict(shared(0)))
    assert planner._space(None, {}).is_tangled
    best = planner.best(by="cost")
    monkeypatch.setattr(branch_and_bound, "has_solver", lambda: False)
    monkeypatch.setattr("tplogic.planning.budget.monotonic", itertools.count().__next__)
    alone = planner.best(by="cost", time_limit=6000)
    assert best.status == "optimal"
    assert 0.5 * best[0].cost < alone.bound <= best[0].cost <= alone[0].cost < 1.5 * best[0].cost


def test_a_cycle_with_no_way_in_is_refused_by_its_tasks():
    tasks = {"coop": {}, "egg": {"after": "hen"}, "hen": {"after": ["coop", "egg"]}, "meal": {"after": "egg"}}
    with pytest.raises(InputError, match="in a cycle: egg -> hen -> egg"):
        Model.from_dict({"tasks": tasks})
    tasks["hen"] = {"after": {"any": ["coop", "egg"]}}
    assert Planner(Model.from_dict({"tasks": tasks})).count() == 1
    del tasks["meal"]
    with pytest.raises(InputError, match="none is final; name the `goals`"):
        Model.from_dict({"tasks": tasks})


def test_an_edited_step_from_before_cycles_is_refused_on_them(tmp_path):
    old = (Path(__file__).parents[2] / "released/291fbb5/rules").iterdir()
    for file in old:
        if file.is_file():
            text = file.read_text().replace("tidy_agenda(with_way, following),", "eq(with_way, following),")
            (tmp_path / file.name).write_text(text)
    with pytest.raises(InputError, match="plan_step/5 knows nothing of cycles"):
        Planner(Model.from_dict(grid(3)), tmp_path)


def test_an_unedited_copy_from_before_cycles_follows_them():
    rules = Path(__file__).parents[2] / "released/291fbb5/rules"
    assert Planner(Model.from_dict(grid(3)), rules).count() == 12


@pytest.mark.parametrize(
    "command",
    [
        *("plans", "count", "best", "trade-off", "assess", "schedule", "risk", "why", "formula", "policy"),
        *("why --without go12", "compare --rules ban.pl", "draw -o map.svg", "report -o map.html"),
        *("sweep --over alpha=0,1", "ranges --over alpha", "convert -o again.yaml"),
    ],
)
def test_every_command_takes_cycles(cli, workplace, command):
    data = oracle.roads(2, 4) | {"goals": ["at3"], "deadline": 20}
    (workplace / "map.json").write_text(json.dumps(data, default=str))
    (workplace / "ban.pl").write_text("banned(go01).")
    name, *options = command.split()
    assert cli(name, "map.json", *options).status == 0
    assert json.loads(cli("check", "map.json", "--json").out)["on_cycles"] == 7
