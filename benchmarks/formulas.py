"""Formulas for 30-job PSPLIB networks, and ranges over alpha. Times are CPU seconds, without imports.

First, 4 symbolic probabilities beside the numbers at one point. Each is the chance that a job takes its
longest, and is shared by one or more of the longest jobs. Then free times on every 30-job file of the
sample, where a free job takes 3/4, 1 or 3/2 times its symbol. Last, formulas that are refused.
"""

import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import cycle, product
from pathlib import Path
from typing import Any

import sympy
from instances import SPREAD, only_plan, psplib, stages
from measure import duration, folders, in_child, median_and_worst, memory, print_table

from tplogic import LimitError, Model, Planner, load
from tplogic.numeric import longest_run, shortest_run
from tplogic.planning import analysis  # noqa: F401  (imported here, so that no timing includes it)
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
        (point, once), (found, seconds) = cpu(numbers, model), cpu(ours, model)
        if found is None:
            yield [name, shared_by, "", "refused as too large", duration(once), ""]
            continue
        formulas = found.probability, found.time
        assert tuple(formula.subs(VALUES) for formula in formulas) == point, name
        terms = max(len(sympy.Poly(formula, *map(sympy.Symbol, VALUES)).terms()) for formula in formulas)
        yield [name, shared_by, terms, duration(seconds), duration(once), f"{once / seconds:.2f}×"]


def with_free_durations(model: Model, count: int) -> Model:
    """The `count` longest jobs are free."""
    means = {
        name: sum(o.duration * o.probability for o in task.outcomes) for name, task in model.tasks.items()
    }
    free = {name: f"d{n}" for n, name in enumerate(sorted(means, key=means.get, reverse=True)[:count])}
    tasks = {}
    for name, (way,) in Planner(model).ways().items():
        pairs = [(o.duration, o.probability) for o in model.tasks[name].outcomes]
        if name in free:
            pairs = [(f"{factor} * {free[name]}", p) for factor, p in ((0.75, 0.25), (1, 0.5), (1.5, 0.25))]
        tasks[name] = {"after": list(way), "outcomes": [{"duration": d, "probability": p} for d, p in pairs]}
    return Model.from_dict({"parameters": {free[name]: round(means[name]) for name in free}, "tasks": tasks})


def cpu(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The answer, which is None if it is refused, and the seconds."""
    began = time.process_time()
    try:
        return function(*arguments), time.process_time() - began
    except LimitError:
        return None, time.process_time() - began


def in_time(model: Model, name: str) -> Any:
    planner = Planner(model)
    return getattr(planner.formulas(next(planner.plans()), free=[*model.parameters, "deadline"]), name)


def time_rows(data: Path) -> Iterator[list[object]]:
    models = [load(path, spread=SPREAD) for path in sorted((data / "sample" / "psplib").glob("j30*.sm"))]
    for count, name in (0, "probability"), (5, "admissible"), (5, "safe"):
        seconds, refused = [], 0
        for model in (with_free_durations(model, count) for model in models):
            formula, took = cpu(in_time, model, name)
            seconds.append(took)
            refused += formula is None
            if formula is not None:
                deadline = sum(map(Fraction, finishes(model))) // 2
                there = Planner(model.with_options(deadline=deadline), fractions=True)
                truth = there.count(kind=name) > 0 if count else there.pick()[0].probability
                assert formula.subs({**model.parameters, "deadline": deadline}) == truth
        yield [name, f"deadline, durations: {count}", len(models), refused, *median_and_worst(seconds)]


def finishes(model: Model) -> list[Any]:
    """The least and the greatest finish."""
    network = only_plan(model).network
    return [max(end for _, end in run(network).values()) for run in (shortest_run, longest_run)]


def alpha_rows() -> Iterator[list[object]]:
    planner = Planner(Model.from_dict({"tasks": stages([3] * 20, (0.7, 0.3))}))
    ranges, seconds = cpu(planner.analysis().ranges)
    yield [f"{planner.count():,}", len(ranges), duration(seconds)]


def refusal(data: Path, name: str, count: int, is_free: bool) -> tuple[Any, float]:
    model = psplib(data, name)
    if is_free:
        return cpu(lambda: bool(in_time(with_free_durations(model, count), "probability") is not None))
    return cpu(lambda: bool(ours(with_parameters(model, count))))


def refusal_rows(data: Path) -> Iterator[list[object]]:
    for case in ("j3019_1", 5, False), ("j901_1", 1, False), ("j3019_1", 5, True), ("j12016_1", 1, True):
        found = in_child(120, refusal, data, *case)
        symbols = f"deadline, durations: {case[1]}" if case[2] else f"4 probabilities in {4 * case[1]} jobs"
        answer, seconds = found.answer
        yield [case[0], symbols, "found" if answer else "refused", duration(seconds), memory(found)]


if __name__ == "__main__":
    folder = folders(__doc__).data
    header = ["network", "jobs a parameter", "terms", "formulas", "one point in fractions", "ratio"]
    print_table(header, rows(folder))
    print_table(["formula", "free", "files", "refused", "median", "worst"], time_rows(folder))
    print_table(["plans", "ranges of alpha", "time"], alpha_rows())
    print_table(["network", "symbols", "formula", "time", "peak memory"], refusal_rows(folder))
