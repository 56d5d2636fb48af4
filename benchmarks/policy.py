"""The best policy, beside the model checker Storm on the tick-by-tick model that `policy --prism` writes.

That model passes milestones at once, and forgets a task as soon as no other waits for it. Storm's time is
that of parsing, building and checking one property; ours is that of reading the rules, solving and exporting.
"""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import stormpy
from instances import large_model, stages
from measure import beside, duration, folders, in_child, memory, print_table

from tplogic import LimitError, Model, Planner

TIMEOUT = 120
ODDS = (0.3, 0.3, 0.2, 0.1, 0.1)


def ours(data: dict[str, Any], alpha: float, reward: int | None) -> tuple[float, int, str] | None:
    """The answer is the value under a reward, the time if only that counts, or else the probability."""
    try:
        policy = Planner(Model.from_dict(data), alpha=alpha).policy(reward=reward)
    except LimitError:
        return None
    answer = policy.value if reward else policy.probability if alpha else policy.time
    return answer, policy.states, policy.to_prism()


def storm(file: str, question: str) -> tuple[float, int]:
    program = stormpy.parse_prism_program(file)
    properties = stormpy.parse_properties(question, program)
    model = stormpy.build_model(program, properties)
    result = stormpy.model_checking(model, properties[0], only_initial_states=True)
    return result.get_value(model.initial_states[0]), model.nr_states


def row(name: str, data: dict[str, Any], alpha: float = 0.5, reward: int | None = None) -> list[object]:
    found = in_child(TIMEOUT, ours, data, alpha, reward)
    if found.answer is None:
        return [name, "", "the limit", duration(found.seconds), memory(found), "", "", ""]
    value, states, export = found.answer
    question = 'R{"value"}min=? [F "over"]' if reward else 'Pmax=? [F "success"]'
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "model.prism")
        file.write_text(export)
        peer = in_child(TIMEOUT, storm, str(file), question if alpha else 'R{"value"}min=? [F "success"]')
    assert peer is None or math.isclose(value, peer.answer[0], rel_tol=1e-6), (name, value, peer.answer)
    cells = [name, f"{value:.6g}", f"{states:,}", duration(found.seconds), memory(found)]
    return [*cells, f"{peer.answer[1]:,}" if peer else "", *beside(found, peer, TIMEOUT)]


def task_graph() -> dict[str, Any]:
    """D × (C × (A + B)) + ((A + B) + (C × D)) on a fast and a slow processor, from PRISM's case studies."""
    inputs = {1: [], 2: [], 3: [1], 4: [1, 2], 5: [3], 6: [4, 5]}
    least = {"fast": (1, 2), "slow": (4, 6)}
    tasks: dict[str, Any] = {}
    for step, before in inputs.items():
        for processor, (add, multiply) in least.items():
            first = multiply if step in (2, 3, 5) else add
            tasks[f"{step} {processor}"] = {
                "after": [str(other) for other in before],
                "uses": {processor: 1},
                "outcomes": [{"duration": first + extra, "probability": "1/3"} for extra in range(3)],
            }
        tasks[str(step)] = {"after": {"any": [f"{step} {processor}" for processor in least]}}
    groups = [tasks[str(step)]["after"]["any"] for step in inputs]
    return {"tasks": tasks, "resources": dict.fromkeys(least, 1), "exclusive": groups}


def cases(models: Path | None) -> Iterator[list[object]]:
    yield row("task graph, least time", task_graph(), alpha=0)
    name, model = large_model(models, "paper-scale")
    free = {key: value for key, value in model.to_dict().items() if key != "exclusive"}
    gates = (task.get("after") for task in free["tasks"].values())
    groups = [gate["any"] for gate in gates if isinstance(gate, dict) and "any" in gate]
    for title, data in ((name, free | {"exclusive": groups}), (f"{name}, side by side", free)):
        yield row(f"{title}, probability", data)
        yield row(f"{title}, reward 600", data, reward=600)


def widths() -> Iterator[list[object]]:
    """Three stages under a deadline, each with so many alternatives that may run side by side."""
    for width in range(1, 8):
        yield row(str(width), {"tasks": stages([width] * 3, ODDS), "deadline": 30}, reward=600)


if __name__ == "__main__":
    header = ["answer", "states", "time", "memory", "Storm's states", "Storm's time", "ratio"]
    print_table(["model", *header], cases(folders(__doc__).models))
    print_table(["width", *header], widths())
