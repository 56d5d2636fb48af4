"""Counting admissible plans, beside clingo, which finds each one but hands none to Python."""

import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from instances import large_model
from measure import beside, duration, folders, in_child, memory, print_table
from peers import as_asp, grounded

from tplogic import Model, Planner

TIMEOUT = 10


def ours(model: Model) -> int:
    return Planner(model).count()


def clingo(program: str) -> int:
    control = grounded(program)
    control.solve()
    return int(control.statistics["summary"]["models"]["enumerated"])


def by_parts(model: Model) -> int:
    """Where no two goals share a task, their counts multiply."""
    return math.prod(clingo(as_asp(model, (goal,))) for goal in model.goals)


def by_lengths(model: Model) -> int:
    """Where every plan is one path, count the paths of each length."""
    lengths: dict[str, Counter[int]] = {}
    for task, ways in Planner(model).ways().items():
        own = min(outcome.duration for outcome in model.tasks[task].outcomes)
        before = sum((lengths[way[0]] if way else Counter([0]) for way in ways), Counter())
        lengths[task] = Counter({length + own: paths for length, paths in before.items()})
    return sum(paths for length, paths in lengths[model.goals[0]].items() if length <= model.deadline)


def rows(models: Path | None) -> Iterator[list[object]]:
    cases = (
        ("paper-scale", None, by_lengths),
        ("kim-24", None, by_parts),
        ("hundred-choices", 700, by_lengths),
    )
    for file, deadline, check in cases:
        name, model = large_model(models, file)
        model = model.with_options(deadline=deadline)
        found, peer = in_child(120, ours, model), in_child(TIMEOUT, clingo, as_asp(model))
        assert found.answer == (peer or found).answer == check(model), name
        count = f"{found.answer:,}" if found.answer < 10**12 else f"{found.answer:.3e}"
        cells = [name, len(model.tasks), model.deadline or "none", count]
        yield [*cells, duration(found.seconds), memory(found), *beside(found, peer, TIMEOUT)]


if __name__ == "__main__":
    header = ["model", "tasks", "deadline", "admissible plans", "tplogic", "peak memory", "clingo", "ratio"]
    print_table(header, rows(folders(__doc__).models))
