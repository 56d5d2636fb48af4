"""For each guard on what a policy need not try or remember, a model whose best policy is lost without it."""

from fractions import Fraction

import pytest

from tplogic import Model, Planner

HALF = Fraction(1, 2)


def takes(*durations, **keys):
    chance = Fraction(1, len(durations))
    return {"outcomes": [{"duration": d, "probability": chance} for d in durations], **keys}


@pytest.fixture(params=[list, reversed])
def numbers(request):
    """The best policy's probability, cost and time. Which task is tried first must not matter."""

    def solve(tasks, reward=None, **keys):
        model = Model.from_dict({"tasks": dict(request.param(tasks.items())), **keys})
        policy = Planner(model, fractions=True).policy(reward=reward)
        return policy.probability, policy.cost, policy.time

    return solve


def test_a_needed_task_may_have_to_leave_the_crew_to_another(numbers):
    tasks = {name: takes(1, uses={"crew": 1}) for name in "ab"} | {"tail": takes(5, after="b")}
    assert numbers(tasks, resources={"crew": 1}) == (1, 0, 6)


@pytest.mark.parametrize("test", [takes(1, reliability=HALF), takes(1, 9, latest=1)], ids=["fail", "be late"])
def test_dear_work_waits_for_a_task_that_may(numbers, test):
    assert numbers({"test": test | {"cost": 1}, "build": takes(1, cost=100)}) == (HALF, 51, Fraction(3, 2))


def test_with_a_reward_dear_work_waits_to_see_whether_going_on_pays(numbers):
    tasks = {"test": takes(1, 100, cost=1), "build": takes(1, cost=20)}
    assert numbers(tasks, reward=30) == (HALF, 11, Fraction(3, 2))


def test_a_task_that_only_one_way_needs_is_not_started_for_sure(numbers):
    tasks = {
        "cheap": takes(2, cost=1),
        "dear": takes(1, cost=100),
        "done": {"after": {"any": ["cheap", "dear"]}},
    }
    assert numbers(tasks) == (1, 1, 2)


@pytest.mark.parametrize(
    ("keys", "own"),
    [
        ({"exclusive": [["a", "b"]]}, {}),
        ({"resources": {"fuel": {"total": 1}}}, {"uses": {"fuel": 1}}),
    ],
)
def test_a_milestone_that_blocks_another_is_not_passed_for_sure(numbers, keys, own):
    tasks = {
        "a": own,
        "b": own,
        "x": takes(1, after="a", reliability=HALF),
        "y": takes(1, after="b", reliability=HALF),
    }
    tasks["done"] = {"after": {"any": ["x", "y"]}}
    assert numbers(tasks, **keys) == (HALF, 0, 1)


def test_the_clock_is_kept_while_the_longest_durations_could_miss_a_window(numbers):
    tasks = {"first": takes(1, 5), "done": {"after": {"any": ["sure", "cheap"]}}}
    tasks |= {"sure": takes(1, after="first", cost=10), "cheap": takes(1, 4, after="first", cost=1)}
    assert numbers(tasks, deadline=7, exclusive=[["sure", "cheap"]]) == (1, Fraction(11, 2), Fraction(19, 4))


def test_the_clock_is_kept_until_the_last_release(numbers):
    assert numbers({"first": takes(1, 5), "then": takes(1, after="first", earliest=3)}) == (1, 0, 5)


def test_a_crew_at_work_that_no_longer_serves_is_still_held(numbers):
    tasks = {"slow": takes(4, uses={"crew": 1}), "lucky": takes(1, reliability=HALF)}
    tasks["last"] = takes(1, after={"any": ["slow", "lucky"]}, uses={"crew": 1})
    assert numbers(tasks, resources={"crew": 1}) == (1, 0, 4)


@pytest.mark.parametrize("goals", ["a", "c", "ac"])
def test_a_way_round_a_cycle_is_not_forgotten(numbers, goals):
    tasks = {"s": takes(1, reliability=HALF), "t": takes(2, reliability=HALF)}
    tasks |= {"a": takes(1, after={"any": ["s", "b"]}), "b": takes(1, after={"any": ["a", "c"]})}
    tasks["c"] = takes(1, after={"any": ["b", "t"]})
    assert numbers(tasks, goals=list(goals))[0] == Fraction(3, 4)
