"""The exact on-time probability of PSPLIB networks with three outcomes a job, beside ProbLog with SDDs.

Needs `pip install problog pysdd`.
"""

import math
from collections.abc import Iterator
from pathlib import Path

from measure import SPREAD, beside, data_folder, duration, in_child, print_table

from tplogic import numeric
from tplogic.formats import load
from tplogic.model import Model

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
TIMEOUT = 12
WITH_PEER = "j301_1", "j3019_1", "j3037_1", "j601_1", "j901_1", "j1201_1"
"""Time-outs are slow to wait for, so ProbLog gets one network of each larger size."""

# Asking whether a job ends after T keeps the ground program small: no combination of ends is listed.
PROGRAM = """
ends_after(Job, T) :- takes(Job, D), Start is T - D, starts_after(Job, Start).
starts_after(_, T) :- T < 0.
starts_after(Job, T) :- T >= 0, follows(Job, Before), ends_after(Before, T).
"""


def predecessors(model: Model, name: str) -> list[str]:
    gate = model.tasks[name].after
    return [gate] if isinstance(gate, str) else list(map(str, gate.parts))


def network_of(model: Model) -> numeric.Network:
    """The one plan of a single-mode file."""
    activities = (
        numeric.Activity(
            name,
            tuple(numeric.Outcome(o.duration, o.probability, o.cost) for o in task.outcomes),
            tuple((before, 0) for before in predecessors(model, name)),
            0,
            model.deadline,
        )
        for name, task in model.tasks.items()
    )
    return numeric.Network(tuple(activities))


def ours(model: Model) -> float:
    found = numeric.probability(network_of(model), numeric.Settings())
    assert found.error is None, "The default method did not find this probability exactly."
    return float(found.value)


def as_problog(model: Model) -> str:
    lines = [PROGRAM, f"on_time :- \\+ ends_after({model.goals[0]}, {model.deadline}).", "query(on_time)."]
    for name, task in model.tasks.items():
        lines.append(
            "; ".join(f"{float(o.probability)}::takes({name}, {o.duration})" for o in task.outcomes) + "."
        )
        lines += [f"follows({name}, {before})." for before in predecessors(model, name)]
    return "\n".join(lines)


def problog(program: str) -> float:
    from problog import get_evaluatable  # type: ignore
    from problog.program import PrologString  # type: ignore

    (chance,) = get_evaluatable("sdd").create_from(PrologString(program)).evaluate().values()
    return float(chance)


def rows(data: Path) -> Iterator[list[object]]:
    for name, deadline in DEADLINES.items():
        model = load(data / "psplib" / f"{name}.sm", spread=SPREAD, deadline=deadline)
        found = in_child(60, ours, model, repeats=5)
        peer = in_child(TIMEOUT, problog, as_problog(model)) if name in WITH_PEER else None
        assert found and (peer is None or math.isclose(found.answer, peer.answer, rel_tol=1e-9)), name
        cells = [name, len(model.tasks) - 2, deadline, f"{found.answer:.9f}", duration(found.seconds)]
        compared = beside(found, peer, TIMEOUT) if name in WITH_PEER else ("not run", "")
        yield [*cells, f"{found.megabytes:.0f} MB", *compared]


if __name__ == "__main__":
    header = ["network", "jobs", "deadline", "probability", "tplogic", "peak memory", "ProbLog", "ratio"]
    print_table(header, rows(data_folder(__doc__)))
