"""Shared risks: exact on 30 jobs, and sampled with their ranking on 1,000 tasks beside plain NumPy."""

import random
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from instances import SPREAD, only_plan, sample
from measure import beside, best_of, duration, folders, in_child, median_and_worst, memory, print_table
from sampling import plain_durations, plain_ends

from tplogic import Model, Planner, load, numeric
from tplogic.numeric.drivers.removals import removals

RUNS = 40_000


def with_five_risks(path: Path) -> Model:
    rng, data = random.Random(path.name), load(path, spread=SPREAD).to_dict()
    jobs, effects = list(data["tasks"])[1:-1], [{"factor": 1.5}, {"delay": 2}]
    risks = {f"r{n}": {"probability": 0.2, "tasks": rng.sample(jobs, 5), **effects[n % 2]} for n in range(5)}
    return Model.from_dict(data | {"risks": risks, "deadline": int(1.3 * only_plan(load(path)).time)})


def thousand_tasks() -> Model:
    rng, tasks = random.Random(0), {}
    for n in range(1000):
        after = [f"t{before}" for before in rng.sample(range(max(0, n - 60), n), min(n, 2))]
        tasks[f"t{n}"] = {"duration": rng.randint(2, 12), "after": after}
    effects = [
        {"factor": {"min": 1.1, "likely": 1.2, "max": 1.6}},
        {"delay": {"min": 1, "likely": 2, "max": 6}},
    ]
    risks = {
        f"r{n}": {"probability": 0.2, "tasks": rng.sample(list(tasks), 50), **effects[n % 2]}
        for n in range(40)
    }
    return Model.from_dict({"tasks": tasks, "risks": risks, "spread": SPREAD, "deadline": 700})


def plain_time(network: numeric.Network, runs: int) -> tuple[float, float]:
    """The mean finish, and its standard error."""
    rng, drawn = np.random.default_rng(1), {}
    for risk in network.risks:
        table = np.array(risk.effects, float)
        drawn[risk] = table[rng.choice(len(table), runs, p=table[:, 0])].T

    def durations() -> Iterator[np.ndarray]:
        for task, own in zip(network.activities, plain_durations(network, runs)):
            factor = np.prod([drawn[risk][1] for risk in task.risks], axis=0)
            yield np.maximum(0, own * factor + sum(drawn[risk][2] for risk in task.risks))

    finish = np.max(list(plain_ends(network, durations()).values()), axis=0)
    return float(finish.mean()), float(finish.std() / runs**0.5)


def numbers(model: Model) -> dict[str, object]:
    return only_plan(model).to_json()


def exact_rows(data: Path) -> Iterator[list[object]]:
    runs = []
    for model in map(with_five_risks, sample(data, ".sm")[30]):
        runs.append(found := best_of(1, numbers, model))
        mean, doubt = plain_time(only_plan(model).network, RUNS)
        assert abs(found.answer["time"] - mean) < 6 * doubt
    exact = sum(run.answer["method"] == "exact" for run in runs)
    yield [f"{exact} of {len(runs)}", *median_and_worst([run.seconds for run in runs])]


def whole_risk(model: Model) -> int:
    planner = Planner(model)
    return len(planner.risk(planner.pick().plan).risks)


def ranking(model: Model) -> dict[str, float]:
    found = removals(only_plan(model).network, numeric.Settings(runs=RUNS))
    return {name: one.without.time.value for name, one in found.items()}


def plain_ranking(model: Model) -> dict[str, tuple[float, float]]:
    network = only_plan(model).network
    return {"": plain_time(network, RUNS)} | {
        r.name: plain_time(network.without(r), RUNS) for r in network.risks
    }


def sampled_rows() -> Iterator[list[object]]:
    model = thousand_tasks()
    whole, found, peer = (in_child(300, work, model) for work in (whole_risk, ranking, plain_ranking))
    assert all(
        abs(time - peer.answer[name][0]) < 7 * peer.answer[name][1] for name, time in found.answer.items()
    )
    yield [duration(whole.seconds), memory(whole), duration(found.seconds), *beside(found, peer)]


if __name__ == "__main__":
    print_table(["exact", "median", "worst"], exact_rows(folders(__doc__).data))
    print_table(
        ["all of `risk`", "peak memory", f"the ranking, {RUNS:,} runs", "NumPy", "ratio"], sampled_rows()
    )
