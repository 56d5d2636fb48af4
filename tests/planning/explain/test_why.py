"""Reasons, held to brute force."""

import copy
from fractions import Fraction
from pathlib import Path

import pytest

import tplogic
from tests import oracle
from tplogic import Model, Planner


def admits(data):
    quickest = copy.deepcopy(data)
    for name, task in quickest["tasks"].items():
        task["outcomes"] = [min(oracle.outcomes(data, name), key=lambda outcome: outcome["duration"])]
    return any(next(oracle.runs(quickest, plan))[-1] for plan in oracle.feasible_plans(data))


def least_easing(data, task, key):
    for halves in range(1, 60):
        eased = copy.deepcopy(data)
        (eased["tasks"][task] if task else eased)[key] += Fraction(
            -halves if key == "earliest" else halves, 2
        )
        if admits(eased):
            return Fraction(halves, 2)
    return None


def late_models():
    models = (oracle.random_model(seed, size=6) | {"deadline": 7 + seed % 6} for seed in range(90))
    return [data for data in models if oracle.feasible_plans(data) and not admits(data)][:20]


@pytest.mark.parametrize("data", late_models())
def test_the_least_easing_and_the_late_chain(data):
    found = Planner(Model.from_dict(data)).why()
    windows = [
        (name, key) for name, task in data["tasks"].items() for key in ("earliest", "latest") if key in task
    ]
    by_window = min(filter(None, (least_easing(data, *window) for window in windows)), default=None)
    easings = {easing.bound == "deadline": easing.by for easing in found.easings}
    assert (easings.get(True), easings.get(False)) == (least_easing(data, None, "deadline"), by_window)
    chain = found.miss.chain
    assert chain[0].start == oracle.release(data, chain[0].task)
    assert all(a.end + oracle.delay(data, a.task, b.task) == b.start for a, b in zip(chain, chain[1:]))
    assert found.miss.by == chain[-1].end - oracle.due(data, chain[-1].task) > 0


@pytest.mark.parametrize(
    ("rules", "filters", "reason"),
    [
        (
            "\nbanned(T) :- tag(T, rough).",
            {"using": "ridge"},
            "banned by banned/1 at r.pl:2, since tag(ridge,rough)",
        ),
        ("banned(ridge). banned(valley).", {}, '"valley" is banned'),
        ("conflict(drill, ridge).", {"using": ["ridge", "drill"]}, "are in conflict by conflict/2 at r.pl:1"),
        ("", {"without": ["scoop", "ridge", "drill"]}, 'needs "scoop" or "drill".'),
        ("", {"using": ["wake", "ridge", "valley"]}, 'transmit uses "ridge" and uses "valley"'),
        ("", {"where": "uses(Plan, ridge), fail"}, "--where"),
        (":- override(way/2). way(_, []).", {"using": "ridge"}, "way/2 at r.pl:1"),
        (":- override(latest/2). latest(_, 10).", {}, "No easing"),
        (":- override(admissible/2).", {}, "admissible/2 at r.pl:1"),
    ],
)
def test_what_leaves_no_plan(workplace, rules, filters, reason):
    Path("r.pl").write_text(rules)
    found = Planner(tplogic.load("examples/rover.yaml"), rules=["r.pl"]).why(**filters)
    assert found.plan is None
    assert reason in " ".join(found.reasons)


def test_an_exclusive_group_is_named():
    model = Model.from_dict({"exclusive": [["a", "b"]], "tasks": {"a": {}, "b": {}}})
    assert "exclusive group" in Planner(model).why().reasons[0]


def test_what_a_choice_loses(workplace):
    planner = Planner(tplogic.load("examples/rover.yaml"))
    found = planner.why(using="ridge")
    assert (found.plan.plan, found.other.plan) == (planner.best(using="ridge").plan, planner.best().plan)
    assert "probability 0.8500 (0.1500 less)" in found.reasons[0]
    assert "loses nothing" in planner.why(using="valley").verdict
