"""What is said beside a number: its error, its condition, and where its search stopped."""

import itertools
import json
from pathlib import Path

import pytest

from tests.planning.levelling import brute_force
from tplogic import LimitError, Model, Planner, load
from tplogic.planning import budget

TOSS = [{"duration": 1, "probability": 0.5}, {"duration": 9, "probability": 0.5}]


def test_the_error_of_a_sampled_winner_covers_the_truth():
    """Each plan draws its luck from another place in the sample, so the best of them is lucky."""
    tasks, tiny = {}, [{"duration": 0, "probability": 0.5}, {"duration": 0.01, "probability": 0.5}]
    for n in range(20):
        tasks[f"f{n}"] = {"after": [f"f{n - 1}"] * bool(n), "outcomes": tiny}
        tasks[f"t{n}"] = {"after": f"f{n}", "outcomes": TOSS, "latest": 5}
    model = Model.from_dict({"tasks": tasks | {"end": {"after": {"any": [f"t{n}" for n in range(20)]}}}})
    winners = [
        Planner(model, method="sampled", runs=400, seed=seed).best(by="probability") for seed in range(30)
    ]
    gaps = [(one[0].probability - 0.5) / one[0].errors["probability"] for one in winners]
    assert abs(sum(gaps)) / len(gaps) < 0.25 and sum(abs(gap) > 1 for gap in gaps) <= 1
    assert all(one.bound >= one[0].probability for one in winners)


def test_the_best_plan_has_the_numbers_that_assess_gives_it():
    planner = Planner(load("examples/rover.yaml"), method="sampled", runs=500)
    for one in (*planner.best(top=2), *planner.trade_off()):
        assert one.to_json() == planner.assess(one.plan).to_json()


@pytest.mark.parametrize(("chance", "is_told"), [(0.1, True), (0.95, False)])
def test_a_notice_where_stopping_at_a_failure_saves_much(cli, chance, is_told):
    tasks = {"screen": {"cost": 1, "reliability": chance}, "trial": {"after": "screen", "cost": 100}}
    Path("m.json").write_text(json.dumps({"tasks": tasks}))
    assert ("at least 89% of the cost: see `tplogic policy`" in cli("best", "m.json").err) == is_told


@pytest.mark.parametrize("delay", [-1, 1])
def test_a_proof_under_leads_holds_among_hand_overs(cli, delay):
    crew = {"duration": 3, "uses": {"crew": 1}}
    tasks = {"a": crew, "b": crew, "c": {"after": "a", "delays": {"a": delay}, "duration": 2}}
    Path("m.json").write_text(json.dumps({"resources": {"crew": 1}, "tasks": tasks}))
    assert ("holds among hand-overs" in cli("best", "m.json").out) == (delay < 0)


@pytest.mark.parametrize("seed", range(6))
def test_a_time_limit_that_is_not_reached_changes_nothing(seed):
    data = brute_force.crewed(seed, fixed=seed % 2, size=9)
    data["tasks"] = {name: task | {"latest": None} for name, task in data["tasks"].items()}
    planner = Planner(
        Model.from_dict(data | {"deadline": None, "exclusive": [], "resources": {"crew": 3, "crane": 1}})
    )
    assert planner.best(time_limit=600).to_json() == planner.best().to_json()


def test_ctrl_c_ends_a_sweep_with_the_values_so_far(monkeypatch):
    calls, real = itertools.count(), budget.Budget.tick

    def tick(self):
        if next(calls) == interrupted_at:
            raise KeyboardInterrupt
        real(self)

    monkeypatch.setattr(budget.Budget, "tick", tick)
    analysis, interrupted_at = Planner(load("examples/rover.yaml")).analysis(), -1
    analysis.sweep("deadline", [30])
    each = next(calls)
    for interrupted_at in range(each + 1, 2 * each):  # noqa: B007
        calls = itertools.count()
        with pytest.warns(UserWarning, match="stopped at an interruption"):
            assert len(analysis.sweep("deadline", [30] * 4)) in (1, 2)


def test_only_a_whole_policy_or_whole_ranges_are_an_answer(cli):
    for command in ("ranges", "policy"):
        assert not cli(command, "examples/spare-part.yaml", "--time-limit", 600).status
    with pytest.raises(LimitError, match="the time limit"):
        Planner(load("examples/rover.yaml")).analysis().ranges(time_limit=0)
    with pytest.raises(LimitError, match="the time limit"):
        Planner(load("examples/spare-part.yaml")).policy(time_limit=0)
