"""This checkout beside the last release, on the work of the other benchmarks. It needs the git history."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import growth
import logic_engine
from instances import large_model, only_plan, psplib, stages
from measure import duration, folders, print_table

from tplogic import Model, Planner

RELEASE = "17b6583"
ROOT = Path(__file__).parent.parent
ROUNDS = 5


def chain(size: int) -> Model:
    return Model.from_dict({"tasks": growth.long_uncertain(size)[0]})


def works(data: Path, models: Path | None) -> dict[str, tuple[Callable[[], Any], Callable[[Any], float]]]:
    """For each, what makes its input, and the work that is timed. Both releases must give the same number."""

    def large(name: str, **options: Any) -> Callable[[], Model]:
        return lambda: large_model(models, name)[1].with_options(**options)

    def risk(model: Model) -> float:
        planner = Planner(model)
        return float(planner.risk(next(planner.plans())).time.value)

    def rover(_: None) -> float:
        command = [sys.executable, "-P", "-m", "tplogic", "count", ROOT / "examples/rover.yaml", "--json"]
        return float(json.loads(subprocess.check_output(command))["safe"])

    network = partial(partial, psplib, data)
    return {
        "naive reverse, 1,000 times": (
            lambda: logic_engine.planner_with(logic_engine.PROGRAM),
            lambda planner: logic_engine.answer(planner, logic_engine.REVERSALS.format(1000))[0],
        ),
        "a whole command on the rover": (lambda: None, rover),
        "listing 262,144 plans": (
            lambda: Model.from_dict({"tasks": stages([2] * 18)}),
            lambda model: sum(len(plan.tasks) for plan in Planner(model).plans()),
        ),
        "counting kim-24": (large("kim-24"), lambda model: Planner(model).count()),
        "counting hundred-choices by 700": (
            large("hundred-choices", deadline=700),
            lambda m: Planner(m).count(),
        ),
        "best of paper-scale": (large("paper-scale"), lambda model: Planner(model).best()[0].score),
        "its trade-off": (large("paper-scale"), lambda model: len(Planner(model).trade_off().plans)),
        "best of hundred-choices": (large("hundred-choices"), lambda model: Planner(model).best()[0].score),
        "best of j2010_1": (network("j2010_1"), lambda model: Planner(model, alpha=0.2).best()[0].score),
        "probability of j301_1": (network("j301_1"), lambda model: only_plan(model).probability),
        "probability of j12016_1": (network("j12016_1"), lambda model: only_plan(model).probability),
        "sampling j1201_1": (
            network("j1201_1"),
            lambda model: only_plan(model, method="sampled", runs=10**6).probability,
        ),
        "risk figures of j601_1": (network("j601_1"), risk),
        "deriving a 10,000-task plan": (
            partial(chain, 10_000),
            lambda m: len(only_plan(m).network.activities),
        ),
        "its best plan, with numbers": (partial(chain, 10_000), lambda model: Planner(model).best()[0].time),
    }


def timed(source: Path, name: str) -> list[float]:
    """The seconds and the answer, from a fresh process that imports tplogic from `source`."""
    settings = os.environ | {"PYTHONPATH": str(source), "WORK": name}
    found: list[float] = json.loads(subprocess.check_output([sys.executable, *sys.argv], env=settings))
    return found


def rows(names: list[str]) -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE, "tplogic", "rules"])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        compiling = [sys.executable, "-m", "compileall", "-q", folder, ROOT / "tplogic", ROOT / "rules"]
        subprocess.run(compiling, check=True)
        for name in names:
            rounds = [[timed(source, name) for source in (Path(folder), ROOT)] for _ in range(ROUNDS)]
            (then, old), (now, new) = map(min, zip(*rounds))
            assert math.isclose(old, new, rel_tol=1e-9), name
            yield [name, duration(then), duration(now), f"{then / now:.2f}×"]


if __name__ == "__main__":
    given = folders(__doc__)
    known = works(given.data, given.models)
    if "WORK" in os.environ:
        make, work = known[os.environ["WORK"]]
        made, began = make(), time.perf_counter()
        answer = work(made)
        print(json.dumps([time.perf_counter() - began, answer]))
    else:
        names = [name for name in known if os.environ.get("ONLY", "") in name]
        print_table(["work", RELEASE, "now", "ratio"], rows(names))
