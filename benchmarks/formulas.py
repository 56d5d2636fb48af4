"""Formulas for 30-job PSPLIB networks with 4 symbolic probabilities, beside the numbers at one point.

Each parameter is the chance that a job takes its longest, and is shared by one or more of the longest jobs.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import cycle, product
from pathlib import Path
from typing import Any

import sympy
from instances import only_plan, psplib
from measure import best_of, duration, folders, print_table

from tplogic import LimitError, Model, Planner
from tplogic.symbolic import Formulas

NETWORKS = "j301_1", "j3019_1", "j3037_1"
SHARED_BY = 1, 2, 3, 5
VALUES = {name: Fraction(elevenths, 11) for name, elevenths in zip("pqrs", (1, 3, 4, 7))}


def with_parameters(model: Model, shared_by: int) -> Model:
    outcomes = {name: sorted(task.outcomes, key=lambda o: o.duration) for name, task in model.tasks.items()}
    longest = sorted(outcomes, key=lambda name: -outcomes[name][-1].duration)[: len(VALUES) * shared_by]
    tasks = {
        name: {
            "after": list(way),
            "outcomes": [{"duration": o.duration, "probability": o.probability} for o in outcomes[name]],
        }
        for name, (way,) in Planner(model).ways().items()
    }
    for name, parameter in zip(longest, cycle(VALUES)):
        *shorter, last = tasks[name]["outcomes"]
        for outcome in shorter:
            outcome["probability"] = (
                f"(1 - {parameter}) * {outcome['probability'] / (1 - last['probability'])}"
            )
        last["probability"] = parameter
    return Model.from_dict({"deadline": model.deadline, "parameters": VALUES, "tasks": tasks})


def numbers(model: Model) -> tuple[Any, Any]:
    found = only_plan(model, fractions=True)
    return found.probability, found.time


def ours(model: Model) -> Formulas:
    planner = Planner(model)
    return planner.formulas(next(planner.plans()))


def rows(data: Path) -> Iterator[list[object]]:
    for name, shared_by in product(NETWORKS, SHARED_BY):
        model = with_parameters(psplib(data, name), shared_by)
        point = best_of(2, numbers, model)
        try:
            found = best_of(1, ours, model)
        except LimitError:
            yield [name, shared_by, "", "refused as too large", duration(point.seconds), ""]
            continue
        formulas = found.answer.probability, found.answer.time
        assert tuple(formula.subs(VALUES) for formula in formulas) == point.answer, name
        terms = max(len(sympy.Poly(formula, *map(sympy.Symbol, VALUES)).terms()) for formula in formulas)
        ratio = f"{found.seconds / point.seconds:.1f}×"
        yield [name, shared_by, terms, duration(found.seconds), duration(point.seconds), ratio]


if __name__ == "__main__":
    header = ["network", "jobs a parameter", "terms", "formulas", "one point in fractions", "formulas cost"]
    print_table(header, rows(folders(__doc__).data))
