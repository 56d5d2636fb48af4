"""The best plan: beside assessing every plan, and on multi-mode PSPLIB beside CP-SAT on mean durations."""

import math
import random
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path

from instances import large_model, psplib
from measure import beside, best_of, duration, folders, print_table
from ortools.sat.python import cp_model
from paper_experiment import at_paper_size
from sampling import plain_durations, plain_ends

from tplogic import Assessment, Model, Plan, Planner, Ranking

SAMPLE = 300
TIME_LIMITS = {"j102_2": 60, "j1030_1": 60, "j2010_1": 60, "j2030_1": 60, "j3030_1": 20}
ALPHA = Fraction(1, 5)
RUNS = 400_000


def ours(model: Model, **options: object) -> Ranking:
    return Planner(model).best(**options)


def least_score(planner: Planner, plans: list[Plan]) -> float:
    return min(one.score for one in planner.assess_all(plans))


def every_plan_rows(models: Path | None) -> Iterator[list[object]]:
    for name, model in large_model(models, "paper-scale"), ("generated, seed 1", at_paper_size(seed=1)):
        planner = Planner(model)
        plans, found = list(planner.plans()), best_of(1, partial(ours, model, time_limit=40))
        sample = best_of(1, least_score, planner, random.Random(0).sample(plans, SAMPLE))
        assert found.answer.bound <= sample.answer, name
        every = sample._replace(seconds=sample.seconds * len(plans) / SAMPLE)
        cells = [name, f"{len(plans):,}", found.answer.status, f"{found.answer[0].score:.5g}"]
        yield [*cells, duration(found.seconds), *beside(found, every)]


def cp_sat(model: Model, ways: dict[str, list[tuple[str, ...]]]) -> tuple[float, list[str]]:
    """The least utility if every job took its mean, and the modes that give it."""
    means = {
        name: sum(o.probability * o.duration for o in task.outcomes) for name, task in model.tasks.items()
    }
    scale = math.lcm(*(mean.denominator for mean in means.values()))
    problem, horizon = cp_model.CpModel(), int(scale * sum(means.values()))
    ends, modes, cost = {}, {}, 0
    for job in (name for name in ways if "." not in name):
        names = [way[0] for way in ways[job]] if len(ways[job]) > 1 else [job]
        modes |= {name: problem.new_bool_var(name) for name in names}
        problem.add_exactly_one(modes[name] for name in names)
        ends[job] = problem.new_int_var(0, horizon, job)
        takes = sum(int(scale * means[name]) * modes[name] for name in names)
        for ready in [ends[before] for before in ways[names[0]][0]] or [0]:
            problem.add(ends[job] >= ready + takes)
        cost += sum(model.tasks[name].outcomes[0].cost * modes[name] for name in names)
    weight, whole = ALPHA.as_integer_ratio()
    problem.minimize(weight * scale * cost + (whole - weight) * ends[model.goals[0]])
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1  # So that of tied plans it always gives the same.
    assert solver.solve(problem) == cp_model.OPTIMAL
    return solver.objective_value / whole / scale, [
        name for name, mode in modes.items() if solver.value(mode)
    ]


def check_by_simulation(model: Model, found: Assessment) -> None:
    finish = plain_ends(found.network, plain_durations(found.network, RUNS))[model.goals[0]]
    cost = sum(model.tasks[name].outcomes[0].cost for name in found.tasks)
    doubt = 5 * finish.std() / RUNS**0.5 + found.errors.get("utility", 0)
    assert abs(ALPHA * cost + (1 - ALPHA) * finish.mean() - found.utility) <= doubt


def mode_rows(data: Path) -> Iterator[list[object]]:
    for name, limit in TIME_LIMITS.items():
        model = psplib(data, name)
        planner = Planner(model, alpha=ALPHA)
        found = best_of(1, partial(ours, model, alpha=ALPHA, time_limit=limit))
        peer = best_of(1, cp_sat, model, planner.ways())
        ranking, (on_means, modes) = found.answer, peer.answer
        mine, theirs = ranking[0], planner.assess(next(planner.plans(using=modes)))
        check_by_simulation(model, mine)
        # By Jensen's inequality no plan is below the optimum on means, and none may be below our bound.
        assert max(on_means, ranking.bound) <= min(mine.utility, theirs.utility) + 1e-9, name
        cells = [name, len(modes) - 2, ranking.status, f"{mine.utility:.3f}", f"{ranking.bound:.3f}"]
        loss = f"{theirs.utility / mine.utility - 1:.2%}"
        yield [
            *cells,
            duration(found.seconds),
            duration(peer.seconds),
            f"{on_means:.3f}",
            f"{theirs.utility:.3f}",
            loss,
        ]


if __name__ == "__main__":
    given = folders(__doc__)
    header = [
        "model",
        "admissible plans",
        "status",
        "score",
        "tplogic",
        "assessing all, extrapolated",
        "ratio",
    ]
    print_table(header, every_plan_rows(given.models))
    header = ["network", "jobs", "status", "utility", "bound", "tplogic", "CP-SAT", "its optimum on means"]
    print_table([*header, "its plan's true utility", "its loss"], mode_rows(given.data))
