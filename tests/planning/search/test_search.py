"""The search on models too large to list, and what it says when it cannot prove."""

import itertools
import json
import random
from fractions import Fraction
from pathlib import Path

import pytest

import tplogic
from tplogic import Model, Planner
from tplogic.planning import budget
from tplogic.planning.search import branch_and_bound, utility_bound


def stages(count, seed=0, series=True):
    """Two ways through each stage, as (duration, cost)."""
    rng, tasks, options = random.Random(seed), {"j0": {}}, []
    for stage in range(1, count + 1):
        options.append([(rng.randint(1, 9), rng.randint(1, 9)) for _ in "ab"])
        for side, (duration, cost) in zip("ab", options[-1]):
            tasks[f"{side}{stage}"] = {
                "after": f"j{(stage - 1) * series}",
                "duration": duration,
                "cost": cost,
            }
        tasks[f"j{stage}"] = {"after": {"any": [f"a{stage}", f"b{stage}"]}}
    return {"tasks": tasks}, options


def modes(seed, jobs=8):
    """A tangled network whose jobs each have two uncertain modes."""
    rng, tasks = random.Random(seed), {}
    for job in range(jobs):
        after = [f"j{other}" for other in rng.sample(range(job), min(job, rng.randint(0, 2)))]
        for mode in "ab":
            durations = rng.sample(range(1, 10), 2)
            outcomes = [{"duration": duration, "probability": 0.5} for duration in durations]
            tasks[f"{mode}{job}"] = {"outcomes": outcomes, "cost": rng.randint(0, 6)} | (
                {"after": after} if after else {}
            )
        tasks[f"j{job}"] = {"after": {"any": [f"a{job}", f"b{job}"]}}
    return Model.from_dict({"tasks": tasks, "deadline": 22 + seed})


def test_counts_and_the_cheapest_under_a_deadline_among_a_billion_plans():
    data, options = stages(30)
    by_time = {0: (1, 0)}
    for pair in options:
        before, by_time = by_time, {}
        for (time, (count, cost)), (duration, price) in itertools.product(before.items(), pair):
            known = by_time.get(time + duration, (0, 10**9))
            by_time[time + duration] = known[0] + count, min(known[1], cost + price)
    deadline = min(by_time) + 15
    fitting = [entry for time, entry in by_time.items() if time <= deadline]
    planner = Planner(Model.from_dict(data | {"deadline": deadline}))
    assert (planner.count(kind="feasible"), planner.count()) == (2**30, sum(count for count, _ in fitting))
    best = planner.best(by="cost")
    assert (best.status, best[0].cost) == ("optimal", min(cost for _, cost in fitting))


def test_the_best_of_many_choices_side_by_side():
    data, options = stages(60, series=False)
    costs = {t: [min((c for d, c in pair if d <= t), default=10**9) for pair in options] for t in range(10)}
    best = Planner(Model.from_dict(data), alpha="1/10").best()
    assert best.status == "optimal"
    assert best[0].utility == pytest.approx(min(0.1 * sum(each) + 0.9 * time for time, each in costs.items()))


@pytest.mark.parametrize("seed", range(8))
def test_bounds_stay_true_when_they_are_coarse(seed, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_ROUNDS", ((1, 1, 1, 3), (0, 10_000 * (seed % 2), 2, None)))
    monkeypatch.setattr(utility_bound, "_COLUMNS", 1 + seed % 4)
    planner = Planner(modes(seed), alpha=0.3)
    every = list(planner.assess_all(planner.plans()))
    for by in ("score", "time"):
        assert [getattr(one, by) for one in planner.best(by=by, top=3)] == pytest.approx(
            sorted(getattr(one, by) for one in every)[:3]
        )


@pytest.mark.parametrize("ticks", [120, 200, 230, 260])
@pytest.mark.parametrize("interrupt", [False, True])
def test_a_search_cut_short_gives_a_true_bound(ticks, interrupt, monkeypatch):
    truth = Planner(modes(3, jobs=12)).best()[0].score
    clock = itertools.count()

    def now():
        if interrupt and next(clock) == ticks:
            raise KeyboardInterrupt
        return 1 if interrupt else next(clock)

    monkeypatch.setattr(budget, "monotonic", now)
    found = Planner(modes(3, jobs=12)).best(time_limit=ticks)
    assert found.status == "best-found"
    assert found.bound <= truth <= found[0].score


def test_overlapping_errors_are_never_called_optimal():
    def planner(other):
        outcomes = [
            [{"duration": 1, "probability": 0.5}, {"duration": d, "probability": 0.5}] for d in (9, other)
        ]
        tasks = {
            "a": {"outcomes": outcomes[0]},
            "b": {"outcomes": outcomes[1]},
            "c": {"after": {"any": ["a", "b"]}},
        }
        return Planner(Model.from_dict({"tasks": tasks}), method="sampled", runs=2000)

    close = planner(Fraction(901, 100)).best()
    assert (close.status, close.reason) == ("best-found", "sampling errors overlap")
    assert close.bound < close[0].score
    assert planner(30).best().status == "optimal"


def test_sampled_searches_find_the_exact_best():
    for seed in range(3):
        found = Planner(modes(seed, jobs=6), method="sampled", runs=100_000).best()
        exact = Planner(modes(seed, jobs=6))
        assert found.bound <= exact.best()[0].score
        assert found.status == "best-found" or exact.assess(found.plan).score == exact.best()[0].score


def test_a_sampled_probability_near_the_least_is_not_called_too_low():
    outcomes = [{"duration": 1, "probability": 0.5}, {"duration": 3, "probability": 0.5}]
    model = Model.from_dict({"deadline": 2, "tasks": {"a": {"outcomes": outcomes}}})
    found = [Planner(model, method="sampled", runs=1000, seed=n).best(min_probability=0.5) for n in range(6)]
    assert {ranking.status for ranking in found} == {"best-found"}
    assert min(ranking[0].probability for ranking in found) < 0.5


def test_the_time_limit_holds_while_plans_are_filtered(monkeypatch):
    monkeypatch.setattr(budget, "monotonic", itertools.count(step=0.01).__next__)
    planner = Planner(Model.from_dict(stages(40)[0]))
    for ask in (planner.pick, planner.why):
        with pytest.raises(tplogic.LimitError, match="time limit"):
            ask(where="uses(Plan, j0), fail", time_limit=1)


def test_a_tie_goes_to_the_higher_probability():
    for order in (["sure", "risky"], ["risky", "sure"]):
        tasks = {
            "sure": {"cost": 4},
            "risky": {"cost": 2, "reliability": 0.5},
            "end": {"after": {"any": order}},
        }
        assert Planner(Model.from_dict({"tasks": tasks})).best().plan.choices == {"end": ("sure",)}


def test_a_trade_off_says_when_it_was_cut_short():
    front = Planner(modes(5)).trade_off(effort=0.01)
    assert not front.complete
    assert "limit of work" in front.verdict()


def test_a_long_chain():
    tasks = {f"t{n}": {"duration": 1} | ({"after": f"t{n - 1}"} if n else {}) for n in range(2000)}
    planner = Planner(Model.from_dict({"tasks": tasks, "deadline": 2000}))
    assert planner.best()[0].time == 2000
    assert len(next(planner.query("admissible(t1999, P)"))["P"].tasks) == 2000
    with pytest.raises(tplogic.NoPlanError, match="t1999"):
        Planner(planner.model.with_options(deadline=1999)).best()


def test_without_the_solver_an_unproved_answer_names_it(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "has_solver", lambda: False)
    monkeypatch.setattr(branch_and_bound, "_ROUNDS", ((0, 0, 1, 0), (0, 0, 1, None)))
    monkeypatch.setattr(budget, "monotonic", itertools.count().__next__)
    lines = []
    found = Planner(modes(3, jobs=12), progress=lines.append).best(by="utility", time_limit=400)
    assert 'pip install ".[solver]"' in found.verdict()
    assert "%; Ctrl-C gives the best so far" in lines[-1]


def test_many_choices_print_in_columns_in_the_files_order(cli):
    data, _ = stages(12)
    Path("m.json").write_text(json.dumps({"tasks": dict(reversed(data["tasks"].items()))}))
    lines = cli("best", "m.json", "--top", 2).out.splitlines()
    first = lines.index("Choices of plan 1:") + 1
    assert [line.split()[0] for line in lines[first : first + 2]] == ["j12", "j11"]
    assert lines[first + 2] == "Choices of plan 2 that differ from plan 1:"
