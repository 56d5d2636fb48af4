"""All the risk figures of PSPLIB networks, beside criticality and the tornado in plain NumPy.

The usual tornado simulates the network again for each of its bars. NumPy gets about as many runs as
tplogic takes when it samples 120 jobs.
"""

from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
from instances import SPREAD, only_plan, sample
from measure import best_of, folders, median_and_worst, print_table
from sampling import plain_durations, plain_ends

from tplogic import Model, Planner, load, numeric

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
    for jobs, paths in sample(data, ".sm").items():
        seconds, ratios, exact = [], [], 0
        for path in paths:
            model = load(path, spread=SPREAD)
            found, peer = best_of(1, ours, model), best_of(1, plain, only_plan(model).network)
            errors = []
            for job, task in found.answer.tasks.items():
                estimates = task.criticality, task.shortest.time, task.longest.time
                for estimate, (mean, doubt) in zip(estimates, peer.answer[job]):
                    assert abs(estimate.value - mean) <= 5 * doubt + 2 * (estimate.error or 0) + 10 / RUNS, (
                        job
                    )
                errors += [estimate.error for estimate in (*estimates, task.p80)]
            exact += all(error is None for error in errors)
            seconds.append(found.seconds)
            ratios.append(peer.seconds / found.seconds)
        compared = f"{median(ratios):.2g}×", f"{min(ratios):.2g}×"
        yield [jobs, f"{exact} of {len(paths)}", *median_and_worst(seconds), *compared]


if __name__ == "__main__":
    header = ["jobs", "wholly exact", "median", "worst", "median ratio to NumPy", "least ratio"]
    print_table(header, rows(folders(__doc__).data))
