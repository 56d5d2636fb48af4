"""Commands from start to exit: a small model, a long chain, and a large table of three-point estimates.

With BASELINE set to the folder of another version, it also compares the processor time of the two.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measure import best_of, duration, folders, print_table

from tplogic import Planner, load

ROVER = Path(__file__).resolve().parent.parent / "examples" / "rover.yaml"
CHAIN = 10_000
TASKS = 5000
RUNS = 4000
DERIVING = f"""
import time, tplogic
tasks = {{f"t{{n}}": {{"duration": 1, "after": [f"t{{n - 1}}"] if n else []}} for n in range({CHAIN})}}
model, planner, began = tplogic.Model.from_dict({{"tasks": tasks}}), tplogic.Planner, time.process_time()
assert len(next(planner(model).plans()).tasks) == {CHAIN}
print(time.process_time() - began)
"""

Row = tuple[list[int], int, int, int]


def python(*arguments: object) -> bytes:
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, check=True).stdout


def table_rows() -> Iterator[Row]:
    """Each task waits for up to three of the fifty before it."""
    rng = random.Random(0)
    for task in range(TASKS):
        likely, near = rng.randint(3, 20), range(max(0, task - 50), task)
        before = rng.sample(near, min(len(near), rng.randint(1, 3)))
        yield before, likely - rng.randint(1, 2), likely, likely + rng.randint(1, likely)


def simulated_time(rows: list[Row]) -> float:
    """From beta-PERT durations on no grid."""
    rng, ends = np.random.default_rng(0), np.zeros((len(rows), RUNS))
    for task, (before, low, likely, high) in enumerate(rows):
        lean = 4 * (likely - low) / (high - low)
        ends[task] = (
            ends[before].max(axis=0, initial=0) + low + (high - low) * rng.beta(1 + lean, 5 - lean, RUNS)
        )
    return float(ends.max(axis=0).mean())


def rows(table: Path) -> Iterator[list[object]]:
    floor = best_of(5, python, "-c", "import numpy, kanren, yaml")
    yield ["Python importing NumPy, kanren and PyYAML", duration(floor.seconds)]
    small = best_of(5, python, "-m", "tplogic", "best", ROVER, "--json")
    assert json.loads(small.answer) == Planner(load(ROVER)).best().to_json()
    yield ["`tplogic best` on the rover", duration(small.seconds)]
    chain = {f"t{n}": {"duration": 1} | ({"after": f"t{n - 1}"} if n else {}) for n in range(CHAIN)}
    table.with_suffix(".json").write_text(json.dumps({"tasks": chain}))
    long = best_of(3, python, "-m", "tplogic", "best", table.with_suffix(".json"), "--json")
    assert json.loads(long.answer)["plans"][0]["time"] == CHAIN
    yield [f"`tplogic best` on a chain of {CHAIN:,} tasks", duration(long.seconds)]
    tasks = list(table_rows())
    lines = (
        f"{task + 1},Task {task + 1},{';'.join(str(b + 1) for b in before)},{low},{likely},{high}"
        for task, (before, low, likely, high) in enumerate(tasks)
    )
    table.write_text("\n".join(["ID,Task,Predecessors,Optimistic,Most likely,Pessimistic", *lines]))
    large = best_of(1, python, "-m", "tplogic", "assess", table, "--json")
    found = json.loads(large.answer)
    assert abs(found["time"] / simulated_time(tasks) - 1) < 0.005
    yield [
        f"`tplogic assess` on a CSV of {TASKS:,} three-point tasks ({found['method']})",
        duration(large.seconds),
    ]


def baseline_rows(baseline: str, folder: str) -> Iterator[list[object]]:
    """The two take turns, and the least of five counts. Each keeps its caches in `folder`."""

    def seconds(source: object, arguments: list[str]) -> float:
        caches = {"PYTHONPYCACHEPREFIX": folder, "XDG_CACHE_HOME": folder, "PYTHONDONTWRITEBYTECODE": ""}
        environment, began = os.environ | caches | {"PYTHONPATH": str(source)}, os.times()
        output = subprocess.check_output([sys.executable, *arguments], env=environment, cwd=folder)
        return float(output) if arguments[0] == "-c" else sum(os.times()[2:4]) - sum(began[2:4])

    for name, arguments in {
        "`tplogic best` on the rover": ["-m", "tplogic", "best", str(ROVER)],
        f"deriving a chain of {CHAIN:,} tasks": ["-c", DERIVING],
    }.items():
        turns = [[seconds(source, arguments) for source in (ROVER.parents[1], baseline)] for _ in range(5)]
        ours, theirs = map(min, zip(*turns))
        yield [name, duration(ours), duration(theirs), f"{theirs / ours:.2f}×"]


if __name__ == "__main__":
    folders(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        print_table(["process", "time"], rows(Path(folder, "tasks.csv")))
        if baseline := os.environ.get("BASELINE"):
            header = ["work", "this version", "the baseline", "ratio"]
            print_table(header, baseline_rows(os.path.abspath(baseline), folder))
