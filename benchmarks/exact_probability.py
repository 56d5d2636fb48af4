"""The exact on-time probability of PSPLIB networks with three outcomes a job, beside ProbLog with SDDs."""

import math
from collections.abc import Iterator
from pathlib import Path

from instances import DEADLINES, only_plan, psplib
from measure import beside, duration, folders, in_child, memory, print_table

from tplogic import Model, Planner

TIMEOUTS = {"j301_1": 40, "j3019_1": 40, "j3037_1": 40, "j601_1": 12, "j1201_1": 12}
"""For ProbLog. Time-outs are slow to wait for, so it gets only two of the larger networks."""

# Asking whether a job ends after T keeps the ground program small: no combination of ends is listed.
PROGRAM = """
ends_after(Job, T) :- takes(Job, D), Start is T - D, starts_after(Job, Start).
starts_after(_, T) :- T < 0.
starts_after(Job, T) :- T >= 0, follows(Job, Before), ends_after(Before, T).
"""


def ours(model: Model) -> float:
    found = only_plan(model).estimate("probability")
    assert found.error is None, "The default method did not find this probability exactly."
    return float(found.value)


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
    for name, deadline in DEADLINES.items():
        model = psplib(data, name)
        found = in_child(60, ours, model, repeats=5)
        peer = in_child(TIMEOUTS[name], problog, as_problog(model)) if name in TIMEOUTS else None
        assert found and (peer is None or math.isclose(found.answer, peer.answer, rel_tol=1e-9)), name
        cells = [name, len(model.tasks) - 2, deadline, f"{found.answer:.9f}", duration(found.seconds)]
        compared = beside(found, peer, TIMEOUTS[name]) if name in TIMEOUTS else ("not run", "")
        yield [*cells, memory(found), *compared]


if __name__ == "__main__":
    header = ["network", "jobs", "deadline", "probability", "tplogic", "peak memory", "ProbLog", "ratio"]
    print_table(header, rows(folders(__doc__).data))
