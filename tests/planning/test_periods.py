"""Periods, several windows and optional goals, held to brute force."""

import copy
import json
import math
import os
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from tests import oracle, period_oracle, policy_oracle
from tplogic import InputError, Model, NoPlanError, Planner, load, prolog
from tplogic.planning.search import branch_and_bound

SEEDS = range(int(os.environ.get("SEEDS", 36)))
FERRY = {
    "deadline": 8,
    "tasks": {
        "load": {"outcomes": [{"duration": 1, "probability": 0.7}, {"duration": 5, "probability": 0.3}]},
        "cross": {"after": "load", "duration": 20, "periods": [{"from": 4, "duration": 1, "cost": 6}]},
    },
}


def model(seed):
    plain = [
        oracle.random_model(seed, 6),
        oracle.cyclic_model(seed),
        oracle.risky(oracle.random_model(seed, 5), seed),
    ]
    return period_oracle.timed(plain[seed % 3], seed)


def own_ways(plan):
    return {task: plan.ways[task] for task in plan.tasks}


def truths(data):
    return {
        frozenset(plan.items()): period_oracle.numbers(data, plan)
        for plan in period_oracle.feasible_plans(data)
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_plans_and_their_numbers(seed):
    data = model(seed)
    planner, truth = Planner(Model.from_dict(data), fractions=True), truths(data)
    for kind in ("feasible", "admissible", "safe"):
        plans = [frozenset(own_ways(plan).items()) for plan in planner.plans(kind=kind)]
        assert len(plans) == planner.count(kind=kind) and set(plans) == {p for p in truth if truth[p][kind]}
        if len(truth) < 8 and seed % 3 < 2:
            for relation in (kind, f"{kind}_by_definition"):
                answers = planner.query(f"{relation}([{', '.join(data['goals'])}], P)")
                assert {frozenset(own_ways(answer["P"]).items()) for answer in answers} == set(plans)
    for plan in list(planner.plans(kind="feasible"))[:8]:
        found, expected = planner.assess(plan), truth[frozenset(own_ways(plan).items())]
        for name in ("probability", "cost", "time", "score"):
            assert getattr(found, name) == expected[name], name
        assert list(found.finish.points) == expected["finish"]
        assert set(plan.skipped) == data.get("optional", {}).keys() - set(plan.tasks)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_best_plan_and_the_limit_on_cost(seed, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_FEW_PLANS", 0)
    data = model(seed)
    every = [one for one in truths(data).values() if one["admissible"]]
    most = sorted(one["cost"] for one in every)[len(every) // 2] if every else None
    for limit in {None, most}:
        planner = Planner(Model.from_dict(data), max_cost=limit, fractions=limit is not None)
        kept = [one for one in every if limit is None or one["cost"] <= limit]
        assert planner.count() == len(kept)
        for by in ("probability", "cost", "time", "utility") if kept else ():
            best = planner.best(by=by)
            expected = (max if by == "probability" else min)(one[by] for one in kept)
            assert (best.status, getattr(best[0], by)) == ("optimal", pytest.approx(expected))


@pytest.mark.parametrize("seed", range(len(SEEDS) // 2))
def test_the_surest_route_through_a_rush_hour(seed, monkeypatch):
    """Every road has periods, so the bound on the probability must know them."""
    monkeypatch.setattr(branch_and_bound, "_FEW_PLANS", 0)
    data = oracle.roads(seed, 5)
    for number in range(6):
        data = period_oracle.timed(data, seed * 10 + number, most=8) | {"optional": {}}
    every = sorted((one["probability"] for one in truths(data).values() if one["admissible"]), reverse=True)
    if every:
        best = Planner(Model.from_dict(data)).best(by="probability", top=2)
        assert [one.probability for one in best] == pytest.approx(every[:2])


@pytest.mark.parametrize("seed", range(len(SEEDS) // 2))
def test_samples_schedules_and_risk_figures(seed):
    data = model(seed)
    exact, sampled = (
        Planner(Model.from_dict(data), **how)
        for how in ({"fractions": True}, {"method": "sampled", "runs": 20_000})
    )
    for plan in list(exact.plans(kind="feasible"))[-1:]:
        runs = list(period_oracle.runs(data, own_ways(plan)))
        works, truth = oracle.reliability(data, own_ways(plan)), exact.assess(plan)
        found, budget = sampled.assess(plan), truth.cost
        for name in ("probability", "cost", "time"):
            assert abs(getattr(found, name) - getattr(truth, name)) <= 1.5 * found.errors.get(name, 1e-9)
        risk, rough = exact.risk(plan, budget), sampled.risk(plan, budget)
        assert (risk.probability.value, risk.time.value, risk.cost.mean.value) == (
            truth.probability,
            truth.time,
            budget,
        )
        assert risk.within_budget.value == works * sum(
            p for p, cost, _, late in runs if cost <= budget and not late
        )
        for task in plan.tasks:
            assert risk.tasks[task].late.value == sum(chance for chance, *_, late in runs if task in late)
            assert risk.tasks[task].criticality.value == sum(
                chance for chance, _, times, _ in runs if is_critical(data, own_ways(plan), times, task)
            )
            own, other = risk.tasks[task].longest.probability, rough.tasks[task].longest.probability
            assert abs(own.value - other.value) <= 1.5 * (other.error or 1e-9)
        for name, removal in risk.risks.items():
            spared = data | {"risks": {key: one for key, one in data["risks"].items() if key != name}}
            expected = period_oracle.numbers(spared, own_ways(plan))
            assert [number.value for number in removal.without[:2]] == [
                expected["probability"],
                expected["time"],
            ]
        if likeliest := max((chance for chance, *_, late in runs if not late), default=0):
            schedule = exact.schedule(plan)
            assert schedule.probability == likeliest * works
            assert all(schedule.times[task] in schedule.intervals[task] for task in plan.tasks)


def with_symbols(data, p, c):
    """`p` splits the chance of each first two outcomes, and `c` is added to the cost of each last one."""
    data = copy.deepcopy(data)
    for task in data["tasks"].values():
        for outcomes in (own["outcomes"] for own in [task, *task.get("periods", ())]):
            last = outcomes[-1]
            last["cost"] = f"{last['cost']} + c" if c == "c" else last["cost"] + c
            if len(outcomes) > 1:
                both = sum(Fraction(one["probability"]) for one in outcomes[:2])
                shares = (f"{both} * p", f"{both} * (1 - p)") if p == "p" else (both * p, both * (1 - p))
                outcomes[0]["probability"], outcomes[1]["probability"] = shares
    return data


@pytest.mark.parametrize("seed", SEEDS)
def test_formulas_hold_away_from_the_stated_values(seed):
    stated = with_symbols(model(seed), "p", "c") | {"parameters": {"p": seed % 2 / 2, "c": 1}}
    data, planner = with_symbols(model(seed), Fraction(2, 7), 5), Planner(Model.from_dict(stated))
    for plan in list(planner.plans(kind="feasible"))[-3:]:
        found, expected = planner.analysis().formulas(plan), period_oracle.numbers(data, own_ways(plan))
        for name in ("probability", "cost", "time"):
            assert getattr(found, name).subs({"p": Fraction(2, 7), "c": 5}) == expected[name], name


def test_ranges_over_the_chance_of_meeting_a_period():
    data = copy.deepcopy(FERRY) | {"deadline": 30, "parameters": {"late": 0.3}, "goals": ["there"]}
    data["tasks"]["load"]["outcomes"] = [
        {"duration": 1, "probability": "1 - late"},
        {"duration": 5, "probability": "late"},
    ]
    data["tasks"] |= {
        "bridge": {"duration": 12},
        "there": {"after": {"any": ["cross", "bridge"]}, "duration": 0},
    }
    analysis = Planner(Model.from_dict(data)).analysis()
    # The ferry takes 21 - 15 * late, at a cost of 6 * late.
    found = analysis.ranges("late", "time")
    assert [(one.high, "cross" in one.plan.tasks) for one in found] == [(Fraction(3, 5), False), (1, True)]
    assert len(analysis.ranges("alpha")) == 1
    with pytest.raises(InputError, match="cannot take periods"):
        analysis.ranges("deadline")


def is_critical(data, ways, times, task):
    later = (
        t for t in ways if task in ways[t] and times[task][1] + oracle.delay(data, task, t) == times[t][0]
    )
    is_last = times[task][1] == max(end for _, end in times.values())
    return is_last or any(is_critical(data, ways, times, other) for other in later)


@pytest.mark.parametrize("seed", range(2 * len(SEEDS)))
def test_the_best_policy(seed):
    plain = policy_oracle.small_model(seed, 3)
    data = period_oracle.timed({key: value for key, value in plain.items() if key != "given"}, seed, 1, 4)
    alpha, reward = policy_oracle.criterion(seed)
    world = period_oracle.World(data, alpha, reward)
    truth, planner = world.best(*world.first), Planner(Model.from_dict(data), alpha=alpha, fractions=True)
    try:
        found = planner.policy(reward=reward)
    except NoPlanError:
        assert truth[0] == 0
        return
    assert world.rank((found.probability, found.cost, found.time)) == world.rank(truth)
    assert found.describe() and json.dumps(found.to_json(graph=True), default=str)


@pytest.mark.parametrize("seed", range(6))
def test_convert_keeps_it_all(cli, seed):
    Path("m.json").write_text(json.dumps(model(seed), default=str))
    asked = ("--kind", "feasible", "--all", "--fractions", "--json")

    def answers(file):
        plans = map(json.loads, cli("plans", file, *asked).out.splitlines())
        return sorted(
            str([sorted(one["tasks"]), one.get("skipped"), one["score"], one["cost"]]) for one in plans
        )

    for file in ("m.yaml", "m.pl"):
        assert not cli("convert", "m.json", "-o", file).status and answers(file) == answers("m.json")


def test_only_the_slow_run_is_on_time_and_a_policy_waits():
    planner = Planner(Model.from_dict(FERRY))
    assert (planner.count(), planner.count(kind="safe")) == (1, 0)
    assert (planner.best()[0].probability, planner.best()[0].cost) == (0.3, 1.8)
    assert planner.policy().probability == 1 and planner.policy(now=2, ended={"load": 1}).start_time == 4
    assert "in one run it ends at 21" in planner.why(kind="safe").reasons[0]
    assert [easing.new for easing in planner.why(kind="safe").easings] == [21]


def test_a_quicker_mode_is_not_taken_to_beat_a_slower_one():
    """With many plans the solver proposes them, and it would drop the slow mode."""
    tasks = {"cross": {"after": "stage5", "duration": 40, "periods": [{"from": 30, "duration": 1}]}}
    for n in range(6):
        coin = [{"duration": 1, "probability": 0.5}, {"duration": 2, "probability": 0.5}]
        tasks[f"quick{n}"] = {"after": [f"stage{n - 1}"] * bool(n), "outcomes": coin}
        tasks[f"slow{n}"] = {"after": [f"stage{n - 1}"] * bool(n), "duration": 5}
        tasks[f"stage{n}"] = {"after": {"any": [f"quick{n}", f"slow{n}"]}}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(branch_and_bound, "_ROUNDS", ((0, 3_000, 32, 0), (0, 3_000, 32, None)))
        assert Planner(Model.from_dict({"tasks": tasks})).best(by="time", kind="feasible")[0].time == 31


def test_an_estimate_is_continuous_at_a_change_of_period():
    data = FERRY | {"tasks": FERRY["tasks"] | {"load": {"duration": {"min": 2, "max": 7}}}}
    found = Planner(Model.from_dict(data)).best()[0]
    assert found.method == "sampled" and found.probability == pytest.approx(0.6, abs=0.003)
    with pytest.raises(InputError, match="resolution"):
        Planner(Model.from_dict(data)).policy()


def test_a_correlation_ties_the_periods_together():
    coin = [{"duration": 1, "probability": 0.5}, {"duration": 3, "probability": 0.5}]
    dear = [one | {"cost": 8 * (one["duration"] == 3)} for one in coin]
    tasks = {
        "a": {"outcomes": coin},
        "b": {"after": "a", "outcomes": coin, "periods": [{"from": 2, "outcomes": dear}]},
    }
    found = Planner(Model.from_dict({"correlation": 0.5, "tasks": tasks})).best()[0]
    assert found.cost == pytest.approx(8 * (1 / 4 + np.arcsin(0.5) / (2 * math.pi)), abs=found.errors["cost"])


def test_rules_and_programs_state_periods_and_windows(ruled):
    plain = {"deadline": 8, "tasks": FERRY["tasks"] | {"cross": {"after": "load", "duration": 20}}}
    planner = ruled(":- extend(period_outcome/5). period_outcome(cross, 4, 1, 1, 6).", plain)
    assert planner.best()[0].probability == 0.3
    assert list(planner.query("interval_probability(cross, 5, 6, 5, P)")) == [{"P": 1}]
    text = "goal(a). after(a, []). duration(a, 2). time_window(a, 5, 9). time_window(a, 0, 1)."
    found = Planner(load(prolog(f"{text} optional_goal(b, 3)."))).best()[0]
    assert (found.time, found.cost, found.skipped) == (7, 3, ("b",))
    assert (
        not planner.notices and "extend(time_window/3)" in ruled("time_window(load, 0, 5).", plain).notices[0]
    )
    with pytest.raises(InputError, match="overlap"):
        ruled(":- extend(time_window/3). time_window(load, 0, 5). time_window(load, 4, 9).", plain).best()
    with pytest.raises(InputError, match="may_take/2 cannot be changed"):
        ruled(":- override(may_take/2). may_take(_, 1).", FERRY)


def test_a_float_that_reaches_another_period_says_so(cli):
    for since, is_reached in ((9, True), (10, False)):
        tasks = {"a": {"duration": 1, "periods": [{"from": since, "duration": 20}]}, "b": {"duration": 10}}
        Path("m.json").write_text(json.dumps({"tasks": tasks}))
        assert (f"from {since} on, a starts in another period" in cli("schedule", "m.json").out) == is_reached


def test_no_output_shows_a_helper(cli):
    tasks = {
        "a": {"duration": 2, "cost": 1},
        "b": {"after": "a", "duration": 1},
        "c": {"duration": 9, "cost": 9},
    }
    Path("m.json").write_text(
        json.dumps({"optional": {"b": 30, "c": 2}, "resources": {"x": 1}, "tasks": tasks})
    )
    for command in (
        "check",
        "plans",
        "best",
        "assess",
        "schedule",
        "risk",
        "why",
        "policy",
        "formula",
        "trade-off",
    ):
        for ran in (cli(command, "m.json"), cli(command, "m.json", "--json")):
            assert not ran.status and "(optional)" not in ran.out and "(skipped)" not in ran.out, command
    assert "b included; c left out" in cli("best", "m.json").out


@pytest.mark.parametrize(
    ("task", "more", "message"),
    [
        ({"periods": [{"from": 5}, {"from": 5}]}, {}, 'm.yaml:1: task "dig" has periods out of order'),
        ({"periods": [{"from": 5, "cost": -1}]}, {}, 'task "dig", period 1: cost is -1'),
        ({"windows": [[0, 6], [5, 9]]}, {}, "overlap"),
        ({"windows": [[7, 9], [0, 6]]}, {}, "out of order"),
        ({"windows": [0, 6]}, {}, "[opens, closes]"),
        ({"windows": [[0, 6]], "latest": 4}, {}, "both `windows` and `latest`"),
        ({}, {"optional": {"dig": -1}}, 'penalty of the optional goal "dig" is -1'),
        ({}, {"optional": {"dig": 1}, "goals": ["dig"]}, "both a goal and optional"),
    ],
)
def test_bad_input(cli, task, more, message):
    Path("m.yaml").write_text(json.dumps({"tasks": {"dig": task}} | more))
    ran = cli("check", "m.yaml")
    assert ran.status == 2 and message in ran.err


def test_dates_in_periods_and_windows():
    task = {"duration": 2, "windows": [["2027-01-04", "2027-01-04"], ["2027-01-11", "2027-01-15"]]}
    task["periods"] = [{"from": "2027-01-11", "duration": Fraction(3)}]
    assert Planner(Model.from_dict({"start": "2027-01-04", "tasks": {"a": task}})).best()[0].time == 8
