"""The best policy's numbers, held to a brute force that decides at every tick."""

import random
from fractions import Fraction

import pytest

from tests.oracle import looped
from tests.policy_oracle import IDLE, World, criterion, small_model
from tplogic import Model, NoPlanError, Planner
from tplogic.planning.policy import wording


def assert_agrees(world, state, solve):
    wanted = world.best(*state)
    try:
        policy = solve()
    except NoPlanError:
        assert World(world.data).best(*state)[0] == 0
        return
    assert world.rank((policy.probability, policy.cost, policy.time)) == world.rank(wanted)
    assert policy.probability or World(world.data).best(*state)[0] > 0


@pytest.mark.parametrize("seed", range(50))
def test_the_optimum_is_that_of_brute_force(seed):
    data, (alpha, reward) = small_model(seed, most_runs=18), criterion(seed)
    world, planner = World(data, alpha, reward), Planner(Model.from_dict(data), alpha=alpha, fractions=True)
    assert_agrees(world, world.first, lambda: planner.policy(reward=reward))


@pytest.mark.parametrize("seed", range(100, 130))
def test_what_to_do_now_after_any_history(seed):
    data, (alpha, reward), rng = small_model(seed, most_runs=18), criterion(seed), random.Random(seed)
    world = World(data, alpha, reward)
    marks, now = dict.fromkeys(world.names, IDLE), world.start
    for tick in range(rng.randint(1, 5)):
        now += bool(tick)
        for name, (state, began) in marks.items():
            if state == "running":
                marks[name] = rng.choice(world.fates(name, began, now))[0]
        for name in world.names:
            is_milestone = world.outcomes[name] == [(0, 1, 0)]
            if world.may_start(name, now, tuple(marks.values())) and (is_milestone or rng.random() < 0.4):
                marks[name] = rng.choice(world.fates(name, now, now))[0]
    started, ended, failed = (
        {name: time for name, (state, time) in marks.items() if state == wanted}
        for wanted in ("running", "done", "failed")
    )
    planner = Planner(Model.from_dict(data), alpha=alpha, fractions=True)
    history = {"now": now, "started": started, "ended": ended, "failed": failed}
    assert_agrees(world, (now, tuple(marks.values())), lambda: planner.policy(reward=reward, **history))


@pytest.mark.parametrize("seed", range(200, 220))
def test_the_fixed_plan_is_the_best_by_the_same_criterion_and_never_better(seed):
    data, (alpha, reward) = small_model(seed, most_tasks=7), criterion(seed)
    planner, rank = (
        Planner(Model.from_dict(data), alpha=alpha, fractions=True),
        World(data, alpha, reward).rank,
    )
    ranks = [rank((one.probability, one.cost, one.time)) for one in planner.assess_all(planner.plans())]
    try:
        policy = planner.policy(reward=reward)
    except NoPlanError:
        with pytest.raises(NoPlanError):
            planner.best()
        return
    own, fixed = (rank((one.probability, one.cost, one.time)) for one in (policy, policy.plan))
    compared = slice(2 if reward is None else 1)
    assert own[compared] <= fixed[compared]
    if not planner.model.capacities:
        assert (fixed[compared], policy.plan_status) == (min(ranks)[compared], "optimal")
    assert wording.beats_plan(policy) == (own[compared] < fixed[compared])


def policy_of(tasks, **options):
    return Planner(Model.from_dict({"tasks": tasks} | options)).policy()


def test_equal_chances_are_seen_to_be_equal():
    """In floats, 0.1 + 0.2 is more than 0.3."""

    def option(cost, *chances):
        return {
            "cost": cost,
            "outcomes": [{"duration": d, "probability": p} for d, p in zip((9, 1, 2), chances)],
        }

    tasks = {
        "dear": option(9, 0.7, 0.1, 0.2),
        "cheap": option(1, 0.7, 0.3),
        "end": {"after": {"any": ["dear", "cheap"]}},
    }
    assert policy_of(tasks, deadline=2, exclusive=[["dear", "cheap"]]).start == ("cheap",)


def test_the_least_gain_in_probability_outweighs_any_cost():
    tasks = {
        "dear": {"duration": 1, "cost": 10**15},
        "cheap": {"duration": 1, "reliability": 1 - Fraction(1, 10**30)},
        "end": {"after": {"any": ["dear", "cheap"]}},
    }
    assert policy_of(tasks, exclusive=[["dear", "cheap"]]).start == ("dear",)


def test_times_are_exact_rationals():
    tasks = {"a": {"duration": 0.1}, "b": {"after": "a", "duration": "1/3", "delays": {"a": 0.2}}}
    assert policy_of(tasks, deadline="19/30").probability == 1
    with pytest.raises(NoPlanError):
        policy_of(tasks, deadline=0.6333)


def test_a_long_chain_needs_no_deep_stack():
    tasks = {f"t{n}": {"duration": 1, "cost": 1, "after": [f"t{n - 1}"] * bool(n)} for n in range(400)}
    assert policy_of(tasks).time == 400


def test_work_that_is_sure_to_be_needed_is_not_searched_in_every_order():
    policy = policy_of({f"t{n}": {"duration": 1 + n % 3, "cost": 1} for n in range(30)})
    assert (policy.time, len(policy.start)) == (3, 30)


def test_under_a_reward_even_necessary_work_may_wait_for_news():
    """If the survey drags on, giving up is best, and then the dear task was better not started."""
    outcomes = [{"duration": 1, "probability": "1/2"}, {"duration": 200, "probability": "1/2"}]
    model = Model.from_dict(
        {"tasks": {"survey": {"outcomes": outcomes}, "build": {"duration": 1, "cost": 20}}}
    )
    policy = Planner(model).policy(reward=30)
    assert (policy.start, policy.chances["build"], policy.value) == (("survey",), 0.5, 20.75)


@pytest.mark.parametrize("seed", range(400, 440))
def test_the_optimum_on_a_graph_with_cycles_is_that_of_brute_force(seed):
    data, (alpha, reward) = looped(small_model(seed, most_runs=12), seed), criterion(seed)
    for task in data["tasks"].values():
        task["delays"] = {before: min(2, abs(delay)) for before, delay in task.get("delays", {}).items()}
    world, planner = World(data, alpha, reward), Planner(Model.from_dict(data), alpha=alpha, fractions=True)
    assert_agrees(world, world.first, lambda: planner.policy(reward=reward))
