"""The exact on-time probability of PSPLIB networks with three outcomes a job, beside ProbLog with SDDs."""

import math
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from statistics import median

from instances import SPREAD, only_plan, sample
from measure import duration, folders, in_child, median_and_worst, memory, print_table

from tplogic import Model, Planner, load, numeric

TIMEOUT = 12
"""For ProbLog, which gets only the 30-job networks, since time-outs are slow to wait for."""
SLACK = Fraction(6, 5)
"""The deadline is this many times the finish on the file's own durations."""

# Asking whether a job ends after T keeps the ground program small: no combination of ends is listed.
PROGRAM = """
ends_after(Job, T) :- takes(Job, D), Start is T - D, starts_after(Job, Start).
starts_after(_, T) :- T < 0.
starts_after(Job, T) :- T >= 0, follows(Job, Before), ends_after(Before, T).
"""


def ours(model: Model) -> numeric.Estimate:
    return only_plan(model).estimate("probability")


def as_problog(model: Model) -> str:
    lines = [PROGRAM, f"on_time :- \\+ ends_after({model.goals[0]}, {model.deadline}).", "query(on_time)."]
    for name, (way,) in Planner(model).ways().items():
        task = model.tasks[name]
        lines.append(
            "; ".join(f"{float(o.probability)}::takes({name}, {o.duration})" for o in task.outcomes) + "."
        )
        lines += [f"follows({name}, {before})." for before in way]
    return "\n".join(lines)


def problog(program: str) -> float:
    from problog import get_evaluatable  # type: ignore
    from problog.program import PrologString  # type: ignore

    (chance,) = get_evaluatable("sdd").create_from(PrologString(program)).evaluate().values()
    return float(chance)


def rows(data: Path) -> Iterator[list[object]]:
    for jobs, paths in sample(data, ".sm").items():
        runs, peers, ratios = [], [], []
        for path in paths:
            model = load(path, spread=SPREAD, deadline=int(SLACK * only_plan(load(path)).percentiles[50]))
            runs.append(found := in_child(60, ours, model, repeats=5))
            if jobs == 30:
                peers.append(peer := in_child(TIMEOUT, problog, as_problog(model)))
                assert peer is None or math.isclose(found.answer.value, peer.answer, rel_tol=1e-9), path
                ratios.append((peer.seconds if peer else TIMEOUT) / found.seconds)
        exact = f"{sum(run.answer.error is None for run in runs)} of {len(runs)}"
        cells = [jobs, exact, *median_and_worst([run.seconds for run in runs])]
        cells.append(memory(max(runs, key=lambda run: run.megabytes)))
        solved = f"{sum(map(bool, peers))} of {len(peers)} in {duration(TIMEOUT)}"
        yield cells + (
            [solved, f"{median(ratios):,.0f}×", f"{min(ratios):,.0f}×"] if peers else ["not run", "", ""]
        )


if __name__ == "__main__":
    header = [
        "jobs",
        "exact",
        "median",
        "worst",
        "peak memory",
        "ProbLog solved",
        "median ratio",
        "least ratio",
    ]
    print_table(header, rows(folders(__doc__).data))
