"""The best plan: beside assessing every plan, and on multi-mode PSPLIB beside CP-SAT on mean durations."""

import math
import random
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path
from statistics import median

from instances import SPREAD, large_model, sample
from measure import beside, best_of, duration, folders, in_child, median_and_worst, memory, print_table
from ortools.sat.python import cp_model
from paper_experiment import at_paper_size
from sampling import plain_durations, plain_ends

from tplogic import Assessment, Model, Plan, Planner, Ranking, load

SAMPLE = 300
TIME_LIMIT = 60
ALPHA = Fraction(1, 5)
RUNS = 400_000


def ours(model: Model, **options: object) -> Ranking:
    return Planner(model).best(**options)


def least_score(planner: Planner, plans: list[Plan]) -> float:
    return min(one.score for one in planner.assess_all(plans))


def every_plan_rows(models: Path | None) -> Iterator[list[object]]:
    title, hundred = large_model(models, "hundred-choices")
    for name, model in (
        large_model(models, "paper-scale"),
        ("generated, tight windows", at_paper_size(seed=1)),
        (f"{title}, deadline 700", hundred.with_options(deadline=700)),
    ):
        planner, found = Planner(model), best_of(1, partial(ours, model, time_limit=TIME_LIMIT))
        count, compared = planner.count(), ("too many", "")
        if count < 10**6:
            some = best_of(1, least_score, planner, random.Random(0).sample(list(planner.plans()), SAMPLE))
            assert found.answer.bound <= some.answer, name
            compared = beside(found, some._replace(seconds=some.seconds * count / SAMPLE))
        yield [name, f"{count:,.6g}", found.answer.status, duration(found.seconds), *compared]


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


def searched(model: Model) -> tuple[bool, float, Assessment]:
    ranking = ours(model, alpha=ALPHA, time_limit=TIME_LIMIT)
    return ranking.status == "optimal", ranking.bound, ranking[0].detached()


def mode_rows(data: Path) -> Iterator[list[object]]:
    for jobs, paths in sample(data, ".mm").items():
        runs, gaps, losses = [], [], []
        for path in paths:
            model = load(path, spread=SPREAD)
            runs.append(in_child(3 * TIME_LIMIT, searched, model))
            planner, (_, bound, mine) = Planner(model, alpha=ALPHA), runs[-1].answer
            on_means, modes = cp_sat(model, planner.ways())
            theirs = planner.assess(next(planner.plans(using=modes)))
            check_by_simulation(model, mine)
            # By Jensen's inequality no plan is below the optimum on means, and none may be below our bound.
            assert on_means <= mine.utility + 1e-9, path
            assert bound <= theirs.utility + theirs.errors.get("utility", 1e-9), path
            gaps.append(max(mine.utility / bound - 1, 0))
            losses.append(theirs.utility / mine.utility - 1)
        proved = f"{sum(run.answer[0] for run in runs)} of {len(runs)}"
        times = median_and_worst([run.seconds for run in runs])
        peak = memory(max(runs, key=lambda run: run.megabytes))
        yield [jobs, proved, *times, f"{max(gaps):.2%}", peak, f"{median(losses):.2%}", f"{max(losses):.2%}"]


if __name__ == "__main__":
    given = folders(__doc__)
    header = ["model", "admissible plans", "status", "tplogic", "assessing all, extrapolated", "ratio"]
    print_table(header, every_plan_rows(given.models))
    header = ["jobs", "proved", "median", "worst", "worst gap", "peak memory"]
    print_table([*header, "loss on means, median", "worst"], mode_rows(given.data))
