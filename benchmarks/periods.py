"""Periods, windows and optional goals, each beside the same model without them."""

import json
import random
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from statistics import median
from typing import Any

from graphs import JOURNEYS
from instances import SPREAD, only_plan, sample
from measure import best_of, duration, folders, in_child, median_and_worst, memory, print_table

from tplogic import Model, Planner, load, numeric

TIMEOUT = 120


def chance(model: Model) -> numeric.Estimate:
    return only_plan(model).estimate("probability")


def with_two_periods(path: Path) -> tuple[Model, Model]:
    """Five jobs take half as long again if they start late, and half as long if they start later still."""
    planned = Planner(load(path))
    times = planned.schedule(next(planned.plans())).times
    deadline = int(Fraction(6, 5) * max(end for _, end in times.values()))
    data = load(path, spread=SPREAD, deadline=deadline).to_dict()
    plain = Model.from_dict(data)
    for job in random.Random(path.name).sample(
        [job for job, (start, end) in times.items() if 0 < start < end], 5
    ):
        start, end = times[job]
        data["tasks"][job]["periods"] = [
            {"from": start + 1, "duration": -(-3 * (end - start) // 2)},
            {"from": start + 4, "duration": -(-(end - start) // 2)},
        ]
    return plain, Model.from_dict(data)


def networks(data: Path) -> Iterator[list[object]]:
    pairs = [
        [best_of(2, chance, model) for model in with_two_periods(path)] for path in sample(data, ".sm")[30]
    ]
    quick = sum(timed.answer.error is None and timed.seconds < 2 for _, timed in pairs)
    ratio = median(plain.seconds / timed.seconds for plain, timed in pairs)
    yield [
        f"{quick} of {len(pairs)}",
        *median_and_worst([timed.seconds for _, timed in pairs]),
        f"{ratio:.2f}×",
    ]


def surest(data: dict[str, Any]) -> tuple[str, float]:
    ranking = Planner(Model.from_dict(data)).best(by="probability", time_limit=TIMEOUT / 2)
    return ranking.status, ranking[0].probability


def rush_hours(file: Path) -> Iterator[list[object]]:
    """From a third of the time on, each road takes up to twice as long, for a while or for good."""
    deadline = JOURNEYS[file.stem] * 5 // 4
    plain = in_child(TIMEOUT, surest, json.loads(file.read_text()) | {"deadline": deadline})
    for title, ends in (("that lasts", False), ("that ends on the way", True)):
        data, rng = json.loads(file.read_text()) | {"deadline": deadline}, random.Random(0)
        for road in (task for task in data["tasks"].values() if "outcomes" in task):
            factor = rng.uniform(1, 2)
            slow = [one | {"duration": round(factor * one["duration"])} for one in road["outcomes"]]
            road["periods"] = [
                {"from": deadline // 3, "outcomes": slow},
                *[{"from": 2 * deadline // 3}] * ends,
            ]
        found = in_child(TIMEOUT, surest, data)
        cells = [found.answer[0], f"{found.answer[1]:.4f}", duration(found.seconds), memory(found)]
        yield [title, *cells, f"{plain.seconds / found.seconds:.2f}×"]


def experiments(count: int) -> dict[str, Any]:
    rng, rover = random.Random(count), {"rover": 1}

    def outcomes(least: int) -> list[dict[str, Any]]:
        return [
            {"duration": least, "probability": 0.7},
            {"duration": least + rng.randint(1, 3), "probability": 0.3},
        ]

    tasks: dict[str, Any] = {"drive": {"outcomes": outcomes(4), "uses": rover}}
    for number in range(count):
        tasks[f"experiment {number}"] = {
            "after": "drive",
            "outcomes": outcomes(rng.randint(2, 5)),
            "uses": rover,
        }
        tasks[f"experiment {number}"] |= {"cost": rng.randint(1, 5), "reliability": rng.choice([1, 0.9])}
    optional = {name: rng.randint(10, 30) for name in tasks if name != "drive"}
    tasks["send"] = {"after": "drive", "duration": 2, "uses": rover, "windows": [[14, 18], [28, 32]]}
    return {"deadline": 32, "goals": ["send"], "optional": optional, "resources": rover, "tasks": tasks}


def states(data: dict[str, Any]) -> int:
    return Planner(Model.from_dict(data)).policy().states


if __name__ == "__main__":
    public = folders(__doc__).data
    print_table(["30 jobs: exact within 2 s", "median", "worst", "median ratio"], networks(public))
    header = ["Anaheim, with a rush hour", "status", "probability", "time", "peak memory", "ratio"]
    print_table(header, rush_hours(public / "graphs" / "anaheim.json"))
    runs = ((count, in_child(TIMEOUT, states, experiments(count))) for count in (6, 10))
    rows = ([count, f"{run.answer:,}", duration(run.seconds), memory(run)] for count, run in runs)
    print_table(["a policy: optional experiments", "states", "time", "peak memory"], rows)
