"""Time and memory as the tasks grow: building the model, finding the best plan and all its numbers."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from measure import duration, folders, in_child, memory, print_table

from tplogic import Model, Planner

SIZES = 1000, 10_000, 100_000
TIMEOUT = 120
EITHER = {"outcomes": [{"duration": 1, "probability": 0.5}, {"duration": 2, "probability": 0.5}]}

Shape = Callable[[int], tuple[dict[str, Any], float]]
"""Some number of tasks, and their expected time by plain arithmetic."""


def long_fixed(size: int) -> tuple[dict[str, Any], float]:
    return {f"t{n}": {"duration": 1, "after": [f"t{n - 1}"] if n else []} for n in range(size)}, size


def long_uncertain(size: int) -> tuple[dict[str, Any], float]:
    return {name: EITHER | {"after": task["after"]} for name, task in long_fixed(size)[0].items()}, 1.5 * size


def wide_uncertain(size: int) -> tuple[dict[str, Any], float]:
    middle = {f"t{n}": EITHER | {"after": "first"} for n in range(size - 2)}
    return {"first": EITHER, **middle, "last": EITHER | {"after": list(middle)}}, 5 - 0.5 ** len(middle)


def planned(shape: Shape, size: int) -> str:
    tasks, time = shape(size)
    (best,) = Planner(Model.from_dict({"tasks": tasks})).best()
    assert len(best.tasks) == size and math.isclose(best.time, time, abs_tol=2 * best.errors.get("time", 0))
    return best.method


def rows() -> Iterator[list[object]]:
    for shape, sizes in (long_fixed, SIZES[:2]), (long_uncertain, SIZES), (wide_uncertain, SIZES):
        for size in sizes:
            cells = [shape.__name__.replace("_", ", "), f"{size:,}"]
            if found := in_child(TIMEOUT, planned, shape, size):
                each = f"{found.seconds / size * 1e6:,.0f} µs"
                yield [*cells, found.answer, duration(found.seconds), each, memory(found)]
            else:
                yield [*cells, "", f"over {TIMEOUT} s", "", ""]


if __name__ == "__main__":
    folders(__doc__)
    print_table(["shape", "tasks", "method", "time", "time a task", "peak memory"], rows())
