"""All the risk figures of PSPLIB networks, beside criticality and the tornado in plain NumPy.

The usual tornado simulates the network again for each of its bars. NumPy gets about as many runs as
tplogic takes when it samples 120 jobs.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from instances import only_plan, psplib
from measure import beside, best_of, duration, folders, print_table
from sampling import plain_durations, plain_ends

from tplogic import Model, Planner, numeric

NETWORKS = "j301_1", "j3037_1", "j601_1", "j901_1", "j1201_1", "j12016_1"
RUNS = 2**17


def ours(model: Model) -> numeric.Risk:
    planner = Planner(model)
    return planner.risk(next(planner.plans()))


def plain(network: numeric.Network) -> dict[str, list[tuple[float, float]]]:
    """For each task, the mean and standard error of being critical, and of the finish at its two extremes."""
    tasks = network.activities
    drawn = {task.name: own for task, own in zip(tasks, plain_durations(network, RUNS))}
    ends, last = plain_ends(network, drawn.values()), tasks[-1].name
    critical = {name: np.full(RUNS, name == last) for name in drawn}
    for task in reversed(tasks):
        for before, _ in task.after:
            critical[before] |= critical[task.name] & (ends[before] == ends[task.name] - drawn[task.name])
    figures = {}
    for task in tasks:
        fixed = (drawn | {task.name: side(task.chances)} for side in (min, max))
        bars = [plain_ends(network, durations.values())[last] for durations in fixed]
        figures[task.name] = [(each.mean(), each.std() / RUNS**0.5) for each in (critical[task.name], *bars)]
    return figures


def rows(data: Path) -> Iterator[list[object]]:
    for name in NETWORKS:
        model = psplib(data, name)
        found, peer = best_of(1, ours, model), best_of(1, plain, only_plan(model).network)
        for job, task in found.answer.tasks.items():
            estimates = task.criticality, task.shortest.time, task.longest.time
            for estimate, (mean, doubt) in zip(estimates, peer.answer[job]):
                assert abs(estimate.value - mean) <= 5 * doubt + 2 * (estimate.error or 0) + 10 / RUNS, job
        tasks = found.answer.tasks.values()
        kinds = {
            "criticality": [task.criticality for task in tasks],
            "ends": [figure for task in tasks for figure in (task.late, task.p50, task.p80)],
            "tornado of probability": [task.longest.probability for task in tasks],
            "tornado of time": [task.longest.time for task in tasks],
        }
        sampled = [kind for kind, figures in kinds.items() if any(f.error is not None for f in figures)]
        yield [
            name,
            len(tasks) - 2,
            ", ".join(sampled) or "none",
            duration(found.seconds),
            *beside(found, peer),
        ]


if __name__ == "__main__":
    print_table(
        ["network", "jobs", "sampled figures", "tplogic", "NumPy", "ratio"], rows(folders(__doc__).data)
    )
