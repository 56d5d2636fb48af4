"""Probability, finish and cost against brute force."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from tests import oracle
from tplogic import numeric
from tplogic.numeric import Activity, Network, Outcome, Settings

FRACTIONS = Settings(fractions=True)


def network_of(model, plan):
    activities = [
        Activity(
            name,
            tuple(Outcome(o["duration"], o["probability"], o["cost"]) for o in oracle.outcomes(model, name)),
            tuple((before, oracle.delay(model, before, name)) for before in way),
            oracle.release(model, name),
            None if oracle.due(model, name) == math.inf else oracle.due(model, name),
            model["tasks"][name].get("reliability", 1),
        )
        for name, way in plan.items()
    ]
    return Network(tuple(activities), model["start"])


def task(name, chances, after=(), due=None, release=0):
    """An activity from the probability of each duration. It costs its duration."""
    outcomes = tuple(Outcome(duration, Fraction(chance), duration) for duration, chance in chances.items())
    return Activity(name, outcomes, tuple((before, 0) for before in after), release, due)


def chain(length, chances, due=None):
    return Network(tuple(task(str(i), chances, [str(i - 1)][:i], due) for i in range(length)))


def random_plan(seed, size=8):
    """A model, the plan of all its tasks, and its network. Most are too tangled to reduce."""
    rng = random.Random(seed)
    model = oracle.random_model(seed, size, choices=False)
    plan = {}
    for name, task in model["tasks"].items():
        way = set(*oracle.ways(task.get("after")))
        if seed % 2:
            way = set(rng.sample(list(plan), min(len(plan), rng.choice([0, 1, 2, 2]))))
            task["delays"] = {before: rng.choice([0, 0, 0, 1, -2]) for before in sorted(way)}
        if "latest" in task and seed % 3:
            task["latest"] += 6
        plan[name] = tuple(sorted(way))
    return model, plan, network_of(model, plan)


@pytest.mark.parametrize("seed", range(80))
def test_numbers_match_brute_force(seed):
    model, plan, network = random_plan(seed)
    truth = oracle.numbers(model, plan)
    assert numeric.expected_cost(network) == truth["cost"]
    assert numeric.probability(network, FRACTIONS) == numeric.Estimate(truth["probability"])
    finish = numeric.finish(network, FRACTIONS)
    assert list(finish.points) == truth["finish"]
    assert (finish.time.value, finish.mean.value) == (truth["time"], truth["time"] + model["start"])

    chance, rounded = numeric.probability(network, Settings()), numeric.finish(network, Settings())
    assert (chance.error, rounded.error, rounded.time.error) == (None, None, None)
    assert chance.value == pytest.approx(truth["probability"], rel=1e-12, abs=0)
    assert dict(rounded.points) == pytest.approx(dict(truth["finish"]), rel=1e-12)
    assert rounded.time.value == pytest.approx(truth["time"], rel=1e-12)
    for tenths in range(11):
        assert rounded.percentile(Fraction(tenths, 10)) == finish.percentile(Fraction(tenths, 10))
    assert numeric.time_floor(network, 0) <= numeric.time_floor(network, math.inf) <= truth["time"]

    sampled = Settings("sampled", runs=4000)
    for found, true in (
        (numeric.probability(network, sampled), chance),
        (numeric.finish(network, sampled).time, rounded.time),
    ):
        assert abs(found.value - true.value) <= 2 * (found.error or 1e-12)


@pytest.mark.parametrize("seed", range(1, 12, 2))
def test_every_order_of_the_sweep_agrees_beyond_brute_force(seed, monkeypatch):
    activities = random_plan(seed, 24)[2].activities
    open_ended = Network(tuple(replace(activity, due=None) for activity in activities))
    finish = numeric.finish(open_ended, FRACTIONS)
    deadline = finish.percentile(Fraction(1, 2))
    bounded = Network(tuple(replace(activity, due=deadline, reliability=1) for activity in activities))
    in_time = numeric.Estimate(sum(chance for end, chance in finish.points if end <= deadline))
    assert numeric.probability(bounded, FRACTIONS) == in_time
    monkeypatch.setattr("tplogic.numeric.exact.order.SEARCHABLE", 0)
    assert numeric.finish(open_ended, FRACTIONS) == finish
    assert numeric.probability(bounded, FRACTIONS) == in_time
