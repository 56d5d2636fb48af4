"""The on-time probability of a 120-job PSPLIB network by sampling, beside plain NumPy."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from instances import only_plan, psplib
from measure import beside, duration, folders, in_child, memory, print_table

from tplogic import Model, numeric

CASES = ("j1201_1", 10**6), ("j12016_1", 10**6), ("j12016_1", 10**7)
MOST_PLAIN_RUNS = 10**6
"""Plain NumPy holds every run at once, a kilobyte each."""


def ours(model: Model, runs: int) -> numeric.Estimate:
    return only_plan(model, method="sampled", runs=runs).estimate("probability")


def plain_durations(network: numeric.Network, runs: int) -> Iterator[np.ndarray]:
    random = np.random.default_rng(0)
    for task in network.activities:
        yield random.choice(np.array(list(task.chances)), runs, p=[float(p) for p in task.chances.values()])


def plain_ends(network: numeric.Network, durations: Iterable[Any]) -> dict[str, np.ndarray]:
    ends: dict[str, np.ndarray] = {}
    for task, own in zip(network.activities, durations):
        ends[task.name] = own + (np.max([ends[b] for b, _ in task.after], axis=0) if task.after else 0)
    return ends


def plain(network: numeric.Network, runs: int) -> float:
    last = network.activities[-1]
    return float(np.mean(plain_ends(network, plain_durations(network, runs))[last.name] <= last.due))


def rows(data: Path) -> Iterator[list[object]]:
    for name, runs in CASES:
        model = psplib(data, name)
        exact = only_plan(model, method="exact")
        network, truth = exact.network, exact.probability
        found = in_child(60, ours, model, runs, repeats=3)
        assert found and abs(found.answer.value - truth) < 1.5 * found.answer.error, name
        compared = ["not run", "", ""]
        if runs <= MOST_PLAIN_RUNS:
            peer = in_child(60, plain, network, runs, repeats=2)
            assert peer and abs(peer.answer - truth) < 1.5 * found.answer.error, name
            compared = [*beside(found, peer), memory(peer)]
        cells = [name, f"{runs:,}", f"{truth:.4f}", f"{found.answer.value:.4f} ± {found.answer.error:.4f}"]
        yield [*cells, duration(found.seconds), memory(found), *compared]


if __name__ == "__main__":
    header = ["network", "runs", "exact", "sampled", "tplogic", "its memory", "NumPy", "ratio", "its memory"]
    print_table(header, rows(folders(__doc__).data))
