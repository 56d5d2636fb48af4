"""The models that the benchmarks run on: public files, and seeded stand-ins for large model files."""

import random
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tplogic import Assessment, Model, Planner, load

SPREAD = "0.75:0.25,1:0.5,1.5:0.25"
DEADLINES = {
    "j301_1": 46,
    "j3019_1": 47,
    "j3037_1": 54,
    "j601_1": 89,
    "j6019_1": 74,
    "j6037_1": 84,
    "j901_1": 79,
    "j9025_1": 108,
    "j1201_1": 116,
    "j12016_1": 87,
}
"""Each is met about four times in five or more."""


def psplib(data: Path, name: str) -> Model:
    """With three outcomes a job. A single-mode file has a deadline, and a multi-mode one has none."""
    suffix = ".sm" if name in DEADLINES else ".mm"
    return load(data / "psplib" / (name + suffix), spread=SPREAD, deadline=DEADLINES.get(name))


def sample(data: Path, suffix: str) -> dict[int, list[Path]]:
    """Every file of the random sample that has this suffix, by its number of jobs."""
    files: dict[int, list[Path]] = {}
    for path in sorted((data / "sample" / "psplib").glob("*" + suffix)):
        jobs = sum("." not in name for name in load(path).tasks) - 2
        files.setdefault(jobs, []).append(path)
    return dict(sorted(files.items()))


def only_plan(model: Model, **options: Any) -> Assessment:
    planner = Planner(model, **options)
    return planner.assess(next(planner.plans()))


def stages(sizes: Sequence[int], odds: Sequence[float] = (1,), prefix: str = "s") -> dict[str, Any]:
    """Tasks for a chain of choices, each among `size` alternatives of which the quicker cost more."""
    rng, last = random.Random(prefix), f"{prefix}_begin"
    tasks: dict[str, Any] = {last: {}}
    for stage, size in enumerate(sizes):
        names = [f"{prefix}{stage}_{place}" for place in range(size)]
        for name in names:
            least, step, price = rng.randint(3, 11), rng.randint(1, 2), rng.randint(36, 41)
            outcomes = [
                {"duration": least + n * step, "probability": chance, "cost": price - least + n}
                for n, chance in enumerate(odds)
            ]
            tasks[name] = {"after": last, "outcomes": outcomes}
        last = f"{prefix}{stage}"
        tasks[last] = {"after": {"any": names}}
    return tasks


def large_model(folder: Path | None, name: str) -> tuple[str, Model]:
    """What to call it, and the model in `name`.json or else a generated one of the same kind."""
    if folder and (file := folder / f"{name}.json").exists():
        return name, load(file)
    side_by_side = (stages([2, 1, 1, 1, 2, 1], prefix=f"part{part}_") for part in range(17))
    like = {
        "kim-24": {"tasks": {task: body for part in side_by_side for task, body in part.items()}},
        "hundred-choices": {"tasks": stages([2] * 100, (0.8, 0.2))},
        "paper-scale": {"tasks": stages([5, 2] * 4 + [5, 5], (0.3, 0.3, 0.2, 0.1, 0.1)), "deadline": 68},
    }
    return f"like {name}", Model.from_dict(like[name])
