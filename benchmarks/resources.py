"""Levelling on the random sample: beside PyJobShop, beside a dispatcher, and on 1,000 tasks."""

import csv
import importlib
import random
import statistics
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import psplib
from instances import SPREAD, sample
from measure import duration, folders, in_child, median_and_worst, memory, print_table

from tplogic import Model, Planner, load

RUNS = 2_000


def ours(path: Path, limit: float | None) -> tuple[float, bool, float]:
    """The makespan, whether it is proved, and the seconds from reading the file. Imports are not timed."""
    importlib.import_module("ortools.sat.python.cp_model")
    importlib.import_module("tplogic.planning.levelling.search")
    Planner(load("examples/workshop.yaml")).best()
    began = time.perf_counter()
    ranking = Planner(load(path, resources=True)).best(by="time", time_limit=limit)
    return float(ranking[0].time), ranking.status == "optimal", time.perf_counter() - began


def pyjobshop(path: Path, limit: float) -> tuple[float, bool, float]:
    import pyjobshop

    importlib.import_module("ortools.sat.python.cp_model")
    began = time.perf_counter()
    result = pyjobshop.solve(pyjobshop.read(path, "psplib"), time_limit=limit, display=False)
    return result.objective, result.status.name == "OPTIMAL", time.perf_counter() - began


def savings(ratios: Sequence[float]) -> list[str]:
    return [f"{1 - summary(ratios):.1%}" for summary in (statistics.mean, min, max)]


def optima(data: Path, files: list[Path]) -> None:
    with open(data / "sample" / "optima.csv") as table:
        published = dict(csv.reader(table))
    solvers = {
        "tplogic, `--time-limit 60`": (ours, 60),
        "tplogic, no time limit": (ours, None),
        "PyJobShop": (pyjobshop, 60),
    }
    found = {
        name: [in_child(600, solve, path, limit).answer for path in files]
        for name, (solve, limit) in solvers.items()
    }
    print_table(
        [
            f"{len(files)} files of 30 jobs",
            "published optimum",
            "proved",
            "median",
            "worst",
            "median ratio",
        ],
        (
            [
                name,
                sum(one[0] == float(published[path.name]) for one, path in zip(own, files)),
                sum(one[1] for one in own),
                *median_and_worst([one[2] for one in own]),
                f"{statistics.median(peer[2] / one[2] for one, peer in zip(own, found['PyJobShop'])):.2f}×",
            ]
            for name, own in found.items()
        ),
    )


def makespans(files: list[Path]) -> None:
    pairs = [[in_child(600, solve, path, 30).answer for solve in (ours, pyjobshop)] for path in files]
    ratios = [mine[0] / peer[0] for mine, peer in pairs]
    proved = [sum(pair[side][1] for pair in pairs) for side in (0, 1)]
    print_table(
        ["120 jobs, fixed, 30 s", "proved", "by PyJobShop", "ends sooner by: mean", "most", "least"],
        [[f"{len(files)} files", *proved, *savings(ratios)]],
    )


def dispatch(instance, took: list[float], latest: list[float]) -> float:
    """The finish of one run in which whatever fits is started, least latest finish first."""
    jobs, free = instance.activities, np.array([resource.capacity for resource in instance.resources])
    waiting = [sum(job in other.successors for other in jobs) for job in range(len(jobs))]
    ready, running, now = [job for job, count in enumerate(waiting) if not count], {}, 0.0
    while ready or running:
        for job in sorted(ready, key=latest.__getitem__):
            if all(free >= jobs[job].modes[0].demands):
                free -= jobs[job].modes[0].demands
                ready.remove(job)
                running[job] = now + took[job]
        now = min(running.values())
        for job in [job for job, end in running.items() if end == now]:
            del running[job]
            free += jobs[job].modes[0].demands
            for later in jobs[job].successors:
                waiting[later] -= 1
                ready += [later] * (not waiting[later])
    return now


def beside_dispatcher(path: Path) -> tuple[float, bool]:
    """The levelled plan's mean finish over the dispatcher's, on the same runs, and whether ours is exact."""
    model, instance = load(path, resources=True, spread=SPREAD), psplib.parse_psplib(path)
    best, random = Planner(model).best(by="time", time_limit=20)[0], np.random.default_rng(1)
    tasks = list(model.tasks.values())
    took = {
        t.name: random.choice(
            [float(o.duration) for o in t.outcomes], RUNS, p=[float(o.probability) for o in t.outcomes]
        )
        for t in tasks
    }
    ends = {}
    for activity in best.network.activities:
        start = np.max([np.zeros(RUNS), *(ends[before] for before, _ in activity.after)], axis=0)
        ends[activity.name] = start + took[activity.name]
    means = [float(sum(o.duration * o.probability for o in task.outcomes)) for task in tasks]
    latest = [0.0] * len(tasks)
    for job in reversed(range(len(tasks))):
        latest[job] = min((latest[j] - means[j] for j in instance.activities[job].successors), default=0.0)
    peer = statistics.mean(dispatch(instance, run, latest) for run in zip(*took.values()))
    return float(np.max(list(ends.values()), axis=0).mean()) / peer, best.method == "exact"


def uncertain(files: dict[int, list[Path]]) -> None:
    def row(jobs: int) -> list[object]:
        ratios, exact = zip(*(in_child(600, beside_dispatcher, path).answer for path in files[jobs]))
        return [jobs, len(ratios), sum(exact), *savings(ratios), sum(ratio < 1 for ratio in ratios)]

    header = ["jobs", "files", "exact", "ends sooner by: mean", "most", "least", "files sooner"]
    print_table(header, map(row, (30, 60)))


def thousand(spread: str | None) -> tuple[float, float, int]:
    rng, names = random.Random(0), ["R1", "R2", "R3", "R4"]
    tasks = {
        str(task): {
            "after": [str(other) for other in {rng.randrange(max(0, task - 100), task) for _ in range(2)}]
            if task
            else [],
            "duration": rng.randint(1, 10),
            "uses": {name: rng.randint(1, 10) for name in rng.sample(names, 2)},
        }
        for task in range(1_000)
    }
    model = Model.from_dict({"resources": dict.fromkeys(names, 25), "tasks": tasks}).with_options(
        spread=spread
    )
    ranking = Planner(model).best(by="time")
    return float(ranking[0].time), float(ranking.bound), len(ranking.plan.handovers)


def large() -> None:
    def row(name: str, spread: str | None) -> list[object]:
        found = in_child(600, thousand, spread)
        finish, bound, handovers = found.answer
        return [
            name,
            duration(found.seconds),
            memory(found),
            f"{handovers:,}",
            f"{finish:,.0f}",
            f"{bound:,.0f}",
        ]

    header = ["1,000 tasks, no time limit", "time", "peak memory", "hand-overs", "finish", "bound"]
    print_table(header, (row(*case) for case in (("fixed", None), ("the usual spread", SPREAD))))


def main() -> None:
    data = folders(__doc__).data
    files = sample(data, ".sm")
    optima(data, files[30])
    makespans(files[120])
    uncertain(files)
    large()


if __name__ == "__main__":
    main()
