"""Times that are very fine, very large or both, and plans that are very long or very wide."""

import math
import random
from fractions import Fraction

import pytest

from tests import oracle
from tests.numeric.drivers.test_figures import figures, true_figures
from tests.numeric.exact.test_sweep import FRACTIONS, chain, network_of, random_plan, task
from tplogic import numeric
from tplogic.numeric import Network, Settings

EPOCH = 1_800_000_000
SCALES = {
    "16 bits": (1, 400),
    "32 bits": (Fraction(1, 1000), 100_000),
    "64 bits": (Fraction(1, 10**9), 10**8),
    "more": (Fraction(1, 3**30), 10**12),
}


def rescaled(seed, fine, coarse):
    """A plan that starts at a date in seconds, whose `coarse` times differ by `fine` amounts."""
    rng = random.Random(seed)
    model, plan, _ = random_plan(seed, 6)
    for each in model, *model["tasks"].values():
        each |= {
            k: EPOCH + each[k] * coarse for k in ("start", "deadline", "earliest", "latest") if k in each
        }
        each["delays"] = {name: delay * coarse for name, delay in each.get("delays", {}).items()}
        for outcome in each.get("outcomes", ()):
            outcome["duration"] = outcome["duration"] * coarse + rng.randint(0, 2) * fine
            outcome["cost"] = outcome["cost"] * coarse + rng.randint(0, 2) * fine
    return model, plan, network_of(model, plan)


@pytest.mark.parametrize("seed", [1, 4, 10, 29])
@pytest.mark.parametrize("scale", SCALES)
def test_mixed_scales_match_brute_force(scale, seed):
    model, plan, network = rescaled(seed, *SCALES[scale])
    numbers, budget = oracle.numbers(model, plan), numeric.expected_cost(network)
    assert list(numeric.finish(network, FRACTIONS).points) == numbers["finish"]
    assert numeric.time_floor(network) <= numbers["time"]
    assert (numeric.most_likely_run(network) is not None) == numbers["admissible"]
    truth, _ = true_figures(model, plan, budget)
    for settings in Settings(), Settings("sampled", runs=1000):
        found = figures(numeric.risk(network, budget, settings))
        plain = {
            "probability": numeric.probability(network, settings),
            "time": numeric.finish(network, settings).time,
        }
        for key, estimate in *found.items(), *plain.items():
            assert estimate.error is None or settings.method == "sampled"
            assert estimate.value == pytest.approx(truth[key], rel=1e-12, abs=2 * (estimate.error or 0)), key


def test_a_late_start_costs_no_digits():
    quick = task("a", {Fraction(1, 10**6): "1/2", Fraction(2, 10**6): "1/2"}, release=EPOCH)
    assert numeric.finish(Network((quick,), EPOCH), Settings()).time.value == pytest.approx(1.5e-6, 1e-12, 0)


def test_too_many_distinct_finishes_are_sampled_and_rounded_up():
    rng = random.Random(0)
    chances = [{Fraction(rng.randint(1, 999), 1000): "1/2", rng.randint(1, 10**5): "1/2"} for _ in range(60)]
    network = Network(tuple(task(str(i), each, [str(i - 1)][:i]) for i, each in enumerate(chances)))
    finish, truth = numeric.finish(network, Settings(runs=50_000)), sum(map(sum, chances)) / 2
    assert abs(finish.time.value - truth) <= finish.time.error
    assert len(finish.points) < 10_000
    assert 0 < sum(value * p for value, p in finish.points) - finish.mean.value < finish.rounding


def test_a_long_chain_is_exact():
    network = chain(3000, {1: "1/2", 2: "1/2"}, due=4500)
    truth = (1 + Fraction(math.comb(3000, 1500), 2**3000)) / 2
    assert numeric.probability(network, Settings()) == numeric.Estimate(pytest.approx(truth))
    assert numeric.finish(network, Settings()).time == numeric.Estimate(pytest.approx(4500))


def test_a_wide_fan_is_exact():
    names = [str(index) for index in range(3000)]
    fan = (task(name, {1: "0.9999", 2: "0.0001"}, ["first"]) for name in names)
    network = Network((task("first", {0: "1/2", 1: "1/2"}), *fan, task("last", {1: 1}, names, due=3)))
    assert numeric.probability(network, Settings()) == numeric.Estimate(pytest.approx((1 + 0.9999**3000) / 2))
