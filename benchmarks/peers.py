"""Putting a question to clingo or SWI-Prolog."""

import json
import shutil
import subprocess
import tempfile
from pathlib import Path

import clingo
from measure import Measured

from tplogic import Model, Planner

PLANS = """
1 { by(T, W) : way(T, W) } 1 :- holds(T).
holds(B) :- by(T, W), waits(T, W, B).
#show holds/1.
"""
# Each path's length on the shortest durations. One that passes the deadline is not followed further.
IN_TIME = """
path(T, D) :- by(T, W), not waits(T, W, _), takes(T, D).
path(T, E + D) :- by(T, W), waits(T, W, B), path(B, E), takes(T, D), E <= {0}.
:- path(_, E), E > {0}.
"""


def as_asp(model: Model, goals: tuple[str, ...] = ()) -> str:
    """A program with one answer set for each admissible plan. The deadline is the only window it knows."""
    lines = [PLANS, "" if model.deadline is None else IN_TIME.format(model.deadline)]
    lines += [f'holds("{goal}").' for goal in goals or model.goals]
    for task, ways in Planner(model).ways().items():
        lines.append(f'takes("{task}", {min(outcome.duration for outcome in model.tasks[task].outcomes)}).')
        for index, way in enumerate(ways):
            lines += [f'way("{task}", {index}).', *(f'waits("{task}", {index}, "{b}").' for b in way)]
    return "\n".join(lines)


def grounded(program: str) -> clingo.Control:
    """Ready to find every answer set."""
    control = clingo.Control(["0"])
    control.add(program)
    control.ground([("base", [])])
    return control


def swi_prolog(program: str, goal: str) -> Measured | None:
    """The value of `Answer`, and the time of the goal alone. None where SWI-Prolog is not installed."""
    if not shutil.which("swipl"):
        return None
    timed = f"get_time(T0), {goal}, get_time(T1), Seconds is T1 - T0, print([Answer, Seconds])"
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "program.pl")
        file.write_text(program)
        output = subprocess.check_output(["swipl", "-O", "-q", "-g", timed, "-t", "halt", file])
    return Measured(*json.loads(output))
