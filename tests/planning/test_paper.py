"""Sections 4 to 8 of Baki and Bouzid, held to brute force."""

import math
from fractions import Fraction
from itertools import islice, product

import pytest

import tplogic
from tests import oracle
from tplogic import Model, Planner, generate

SEEDS = range(15)


def planned(seed, size=7, **options):
    data = oracle.random_model(seed, size)
    return data, Planner(Model.from_dict(data), fractions=True, **options)


def intervals(data, plan):
    """§4.1, from every combination of ends: the valid intervals, and the dropped ones."""
    valid, dropped = {}, {}
    for name, way in plan.ways.items():
        ready = ({end + oracle.delay(data, before, name) for _, end in valid[before]} for before in way)
        starts = {max([oracle.release(data, name), *ends]) for ends in product(*ready)}
        every = {(start, start + o["duration"]) for start in starts for o in oracle.outcomes(data, name)}
        valid[name] = sorted(pair for pair in every if pair[1] <= oracle.due(data, name))
        dropped[name] = sorted(every - set(valid[name]))
    return valid, dropped


def derived(planner, relation, plan):
    found = {task: [] for task in plan.tasks}
    answers = planner.query(f"feasible([{','.join(planner.model.goals)}], P), {relation}(P, T, S, E)")
    for answer in answers:
        if answer["P"] == plan:
            found[answer["T"]].append((answer["S"], answer["E"]))
    return {task: sorted(pairs) for task, pairs in found.items()}


def longest_path(plan, weights):
    paths = {}
    for name, way in plan.ways.items():
        paths[name] = weights[name] + max((paths[before] for before in way), default=0)
    return max(paths.values())


def published_sums(data, plan):
    """§6: the plan's cost and time."""
    valid, _ = intervals(data, plan)
    cost, times = 0, {}
    for name, way in plan.ways.items():
        floor = valid[name][0][0]
        visits = [
            max(floor, end + oracle.delay(data, before, name))
            for before in way
            for end in {end for _, end in valid[before]}
        ]
        pairs = product(visits or [floor], oracle.outcomes(data, name))
        fitting = [o for start, o in pairs if start + o["duration"] <= oracle.due(data, name)]
        cost += sum(o["probability"] * o["cost"] for o in fitting)
        times[name] = sum(o["probability"] * o["duration"] for o in fitting)
    return cost, longest_path(plan, times)


def on_time_runs(data, plan):
    """Each as (probability, outcome by task, interval by task)."""
    return [
        (chance, picked, {name: (starts[name], ends[name]) for name in picked})
        for chance, picked, starts, ends, on_time in oracle.runs(data, plan.ways)
        if on_time
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_intervals_and_dropped_intervals(seed):
    data, planner = planned(seed)
    for plan in islice(planner.plans(kind="feasible"), 2):
        found = derived(planner, "interval", plan), derived(planner, "dropped_interval", plan)
        assert found == intervals(data, plan)
    admissible = set(planner.plans())
    for plan in planner.plans(kind="feasible"):
        assert (plan in admissible) == all(intervals(data, plan)[0].values())


@pytest.mark.parametrize(("previous_end", "chance"), [(3, Fraction(7, 10)), (5, Fraction(7, 10)), (7, 0)])
def test_the_example_of_section_5_2(previous_end, chance):
    outcomes = [{"duration": 2, "probability": 0.7}, {"duration": 4, "probability": 0.3}]
    planner = Planner(Model.from_dict({"tasks": {"t": {"outcomes": outcomes}}}))
    assert list(planner.query(f"interval_probability(t, 5, 7, {previous_end}, P)")) == [{"P": chance}]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_sums_and_the_choice_of_section_6(seed):
    alpha = Fraction(seed % 5, 4)
    data, planner = planned(seed, paper=True, alpha=alpha)
    utilities = {}
    for plan in planner.plans():
        found, (cost, time) = planner.assess(plan), published_sums(data, plan)
        utilities[plan] = alpha * cost + (1 - alpha) * time
        assert (found.cost, found.time, found.utility) == (cost, time, utilities[plan])
        assert found.probability == oracle.numbers(data, plan.ways)["probability"]
    if utilities:
        best = planner.best()
        assert (best.status, utilities[best.plan]) == ("optimal", min(utilities.values()))


@pytest.mark.parametrize("seed", SEEDS)
def test_schedules_are_the_choices_of_intervals_in_order(seed):
    data, planner = planned(seed, size=4)
    for plan in islice(planner.plans(kind="feasible"), 2):
        arcs = [(b, name, oracle.delay(data, b, name)) for name, way in plan.ways.items() for b in way]
        picks = (dict(zip(plan.tasks, pick)) for pick in product(*intervals(data, plan)[0].values()))
        wanted = [one for one in picks if all(one[b][1] + delay <= one[t][0] for b, t, delay in arcs)]
        assert sorted(planner.schedules(plan), key=lambda one: list(one.values())) == wanted


def test_schedules_come_lazily():
    odds = [{"duration": days, "probability": 0.5} for days in (1, 2)]
    planner = Planner(Model.from_dict({"tasks": {f"t{n}": {"outcomes": odds} for n in range(60)}}))
    assert [len(one) for one in islice(planner.schedules(next(planner.plans())), 3)] == [60] * 3


@pytest.mark.parametrize("seed", SEEDS)
def test_the_schedule_of_section_7(seed):
    alpha = Fraction(seed % 5, 4)
    data, planner = planned(seed, paper=True, alpha=alpha)

    def utility(plan, picked):
        weights = {name: max(1, len(way)) * picked[name]["probability"] for name, way in plan.ways.items()}
        cost = sum(weight * picked[name]["cost"] for name, weight in weights.items())
        time = longest_path(
            plan, {name: weight * picked[name]["duration"] for name, weight in weights.items()}
        )
        return alpha * cost + (1 - alpha) * time

    for plan in islice(planner.plans(), 3):
        found = planner.schedule(plan)
        every = [(utility(plan, picked), times) for _, picked, times in on_time_runs(data, plan)]
        assert (found.utility, found.times) in every
        assert found.utility == min(value for value, _ in every)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_most_likely_schedule(seed):
    data, planner = planned(seed)
    for plan in islice(planner.plans(kind="feasible"), 3):
        works = oracle.reliability(data, plan.ways)
        every = [(chance * works, times) for chance, _, times in on_time_runs(data, plan)]
        if not every:
            with pytest.raises(tplogic.NoPlanError):
                planner.schedule(plan)
            continue
        found = planner.schedule(plan)
        assert (found.probability, found.times) in every
        assert found.probability == max(chance for chance, _ in every)
        assert (found.intervals, found.dropped) == intervals(data, plan)


def worst_cases(planner, plan):
    """§8: a task's durations times the ends of each predecessor. Also how many intervals it has."""
    found = planner.schedule(plan).intervals
    for name, way in plan.ways.items():
        ends = math.prod(len({end for _, end in found[before]}) for before in way)
        yield len(planner.model.tasks[name].outcomes) * ends, len(found[name])


@pytest.mark.parametrize("seed", range(10))
def test_no_task_has_more_intervals_than_the_worst_case(seed):
    planner = Planner(generate(12, outcomes=2 + seed % 4, seed=seed))
    assert all(found <= most for most, found in worst_cases(planner, next(planner.plans())))


def test_a_chain_whose_ends_all_differ_reaches_the_worst_case():
    tasks = {
        f"t{n}": {
            "after": [f"t{n - 1}"] if n else [],
            "outcomes": [{"duration": digit * 3**n, "probability": "1/3"} for digit in range(3)],
        }
        for n in range(4)
    }
    planner = Planner(Model.from_dict({"tasks": tasks}))
    assert list(worst_cases(planner, next(planner.plans()))) == [(3**n, 3**n) for n in range(1, 5)]


def test_the_generator_follows_its_seed():
    assert generate(seed=3) == generate(seed=3)
    assert generate(seed=3).tasks != generate(seed=4).tasks


@pytest.mark.parametrize(("tasks", "plans"), [(1, 1), (9, 1), (4, 2), (12, 12), (20, 35), (50, 250_000)])
def test_the_generator_makes_the_size_asked_for(tasks, plans):
    model = generate(tasks, plans=plans, outcomes=5, seed=tasks)
    assert [len(task.outcomes) for task in model.tasks.values()] == [5] * tasks
    assert Planner(model).count(kind="feasible") == plans


@pytest.mark.parametrize(
    "options", [{"plans": 23}, {"plans": 0}, {"links": 1000}, {"window": -1}, {"outcomes": 0}, {"tasks": 0}]
)
def test_the_generator_refuses_what_it_cannot_make(options):
    with pytest.raises(tplogic.InputError):
        generate(**options)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("option", "tightening", "key"),
    [("window", (1, 0.5, 0.2, 0), "latest"), ("links", (0, 4, 8, 15), "after")],
)
def test_one_option_changes_one_thing_and_only_removes_plans(seed, option, tightening, key):
    models = [generate(20, plans=36, seed=seed, **{option: value}) for value in tightening]
    rests = [[body | {key: None} for body in model.to_dict()["tasks"].values()] for model in models]
    assert all(rest == rests[0] for rest in rests)
    planners = list(map(Planner, models))
    assert {planner.count(kind="feasible") for planner in planners} == {36}
    kept = [{frozenset(plan.tasks) for plan in planner.plans()} for planner in planners]
    assert all(looser >= tighter for looser, tighter in zip(kept, kept[1:]))
    if option == "window":
        assert len(kept[0]) == 36 and kept[-1]
