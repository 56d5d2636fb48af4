"""Sampled numbers: their errors hold, and they do not depend on who draws the runs."""

import multiprocessing
import os
import signal
from collections import Counter
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

from tests import oracle
from tests.numeric.exact.test_sweep import chain, random_plan, task
from tplogic import numeric
from tplogic.errors import InputError, LimitError
from tplogic.numeric import Network, Settings
from tplogic.numeric.parallel import map_in_order
from tplogic.numeric.sampling.runs import BLOCK, Sampler

TANGLED = 10
"""The seed of a plan that may or may not be on time, and does not reduce."""
JOBS = 6


def test_errors_cover_the_truth_99_times_in_100():
    model, plan, network = random_plan(TANGLED)
    truth = oracle.numbers(model, plan)
    assert truth["admissible"] and not truth["safe"]
    exact, misses, widths = numeric.finish(network, Settings()), Counter(), []
    for seed in range(400):
        settings = Settings("sampled", seed, runs=1000)
        chance, finish = numeric.probability(network, settings), numeric.finish(network, settings)
        misses["probability"] += abs(chance.value - truth["probability"]) > chance.error
        misses["time"] += abs(finish.time.value - truth["time"]) > finish.time.error
        misses["p80"] += abs(finish.percentile(0.8) - exact.percentile(0.8)) > finish.percentile_error(0.8)
        drawn = dict(finish.points)
        misses["curve"] += max(abs(np.cumsum([drawn.get(t, 0) - p for t, p in exact.points]))) > finish.error
        widths.append(abs(chance.value - truth["probability"]) / chance.error)
    # At a true rate of 1 in 100, more than 10 misses would happen once in 400 such tests.
    assert max(misses.values()) <= 10, misses
    assert max(widths) > 0.8, "The errors are wider than they need be."


def test_the_error_of_a_mean_allows_for_an_outcome_that_no_run_met():
    network = Network((task("a", {1: "0.9999", 10**6: "0.0001"}),))
    for seed in range(20):
        time = numeric.finish(network, Settings("sampled", seed, runs=1000)).time
        assert abs(time.value - 100.9999) <= time.error


@pytest.mark.parametrize("length", [40, 600, 1100])
def test_a_rare_success_is_never_a_bare_zero(length):
    network, truth = chain(length, {1: "1/2", 2: "1/2"}, due=length), Fraction(1, 2**length)
    exact = numeric.probability(network, Settings())
    assert exact.value == pytest.approx(max(float(truth), 1e-280), rel=1e-12, abs=0)
    sampled = numeric.probability(network, Settings("sampled", runs=1000))
    assert 0 < sampled.value < sampled.error


def test_what_is_certain_has_no_error():
    settings = Settings("sampled")
    assert numeric.probability(chain(3, {1: "1/2", 2: "1/2"}, due=2), settings) == numeric.Estimate(0)
    assert numeric.probability(chain(3, {1: "1/2", 2: "1/2"}, due=6), settings) == numeric.Estimate(1)
    assert numeric.finish(chain(3, {2: 1}), settings).time == numeric.Estimate(6)


@pytest.mark.parametrize("count", [2, 6, 7, 5000])
def test_a_sampler_rounds_no_probability(count):
    rare = Fraction(1, 5000)
    chances = [rare, *[(1 - rare) / (count - 1)] * (count - 1)]
    drawn = Sampler(range(count), chances, np.dtype(np.int16)).draw(np.random.default_rng(0), 10**6)
    expected = np.array([float(chance) for chance in chances]) * 10**6
    assert max(abs(np.bincount(drawn, minlength=count) - expected) / np.sqrt(expected)) < 5


def test_past_the_budget_auto_samples_and_exact_refuses(monkeypatch):
    monkeypatch.setattr("tplogic.numeric.settings.MEMORY", 10)
    network = random_plan(TANGLED)[2]
    assert numeric.finish(network, Settings()) == numeric.finish(network, Settings("sampled"))
    with pytest.raises(LimitError, match='Use `method="auto"`'):
        numeric.finish(network, Settings("exact"))
    with pytest.raises(LimitError, match="Leave out `fractions`"):
        numeric.finish(network, Settings(fractions=True))


@pytest.mark.parametrize("wrong", [{"method": "guess"}, {"runs": 1}, {"seed": -1}])
def test_bad_settings_are_refused(wrong):
    with pytest.raises(InputError):
        Settings(**wrong)


def answers(executor):
    network, settings = random_plan(TANGLED)[2], Settings("sampled", 5, JOBS * BLOCK - 1, executor=executor)
    budget = numeric.expected_cost(network)
    return (
        numeric.probability(network, settings),
        numeric.finish(network, settings),
        numeric.risk(network, budget, settings),
    )


@pytest.fixture(scope="module")
def alone():
    return answers(None)


class Losing(Executor):
    """Loses a worker when the last job of the first sample is handed over."""

    def __init__(self, executor, lose):
        self.executor, self.lose, self.jobs = executor, lose, 0

    def submit(self, function, *arguments):
        self.jobs += 1
        return (self.lose if self.jobs == JOBS else self.executor.submit)(function, *arguments)


@pytest.mark.parametrize("workers", [1, 3])
def test_any_number_of_threads_gives_the_same_answer(alone, workers):
    with ThreadPoolExecutor(workers) as pool:
        assert answers(pool) == alone


def test_processes_give_the_same_answer_even_when_one_is_lost(alone):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert answers(pool) == alone
        losing = Losing(pool, lambda *job: pool.submit(os._exit, 1))
        with pytest.warns(UserWarning, match="Workers were lost"):
            assert answers(losing) == alone
        assert losing.jobs > JOBS


def test_a_cluster_gives_the_same_answer_even_when_a_worker_is_lost(alone, tmp_path):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=str(tmp_path),
    )
    with cluster, distributed.Client(cluster) as client:
        executor = client.get_executor()

        def lose(*job):
            future = executor.submit(*job)
            os.kill(cluster.workers[0].pid, signal.SIGKILL)
            return future

        losing = Losing(executor, lose)
        assert answers(losing) == alone
        assert losing.jobs > JOBS


def test_a_fault_in_the_work_is_not_taken_for_a_lost_worker():
    with ThreadPoolExecutor(2) as pool, pytest.raises(ValueError):
        map_in_order(pool, int, ["1", "x"])
