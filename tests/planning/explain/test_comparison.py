import json

import pytest

from tests import oracle
from tests.planning.search.test_search import stages
from tplogic import Model, Planner

CHANGES = [
    "task_requires(t4, t1). banned(t2).",
    ":- override(due/2). due(T, D) :- original(due(T, Old)), D is Old + 3.",
    ":- extend(way/2). way(t5, []).",
    "rejected_plan(P) :- uses(P, t3).",
]


@pytest.mark.parametrize("seed", range(24))
def test_plans_lost_and_gained(ruled, seed):
    data = oracle.random_model(seed)
    before, after = Planner(Model.from_dict(data)), ruled(CHANGES[seed % 4], data)
    found, old, new = before.compare(after, limit=999), set(before.plans()), set(after.plans())
    for side, own, other in ((found.before, old, new), (found.after, new, old)):
        assert ({plan for plan, _ in side.only}, side.is_whole) == (own - other, True)
        assert side.counts["admissible"] == len(own)
        assert all("mine.pl:1" in reason for _, reason in side.only)


def test_the_one_plan_lost_among_a_trillion_is_found(ruled):
    data, _ = stages(40)
    after = ruled("task_amount(n, T, 1) :- sub_atom(T, 0, 1, _, b). amount_limit(n, 39).", data)
    found = Planner(Model.from_dict(data)).compare(after).to_json()
    assert (len(found["lost"]), found["gained"], found["complete"]) == (1, [], True)
    assert (found["changed"], found["changed_complete"]) == ([], True)


def test_the_command(cli):
    arguments = "compare", "examples/rover.yaml", "--rules", "examples/rules/no-rough.pl"
    assert json.loads(cli(*arguments, "--json").out)["after"]["counts"]["feasible"] == 2
    assert "Lost: none." in cli(*arguments, "--baseline", arguments[-1]).out
    assert "there is no such plan" in cli(*arguments, "--using", "ridge").out
    assert cli(*arguments[:2]).status == 2


HALVED = ":- override(reliability/2). reliability(T, P) :- original(reliability(T, Q)), "
HALVED += "( T == {} -> P is Q / 2 ; P = Q )."


@pytest.mark.parametrize("seed", range(12))
def test_plans_whose_numbers_changed(ruled, seed):
    data = oracle.random_model(seed)
    rule = [HALVED.format("t2"), *CHANGES[:2]][seed % 3]
    before, after = Planner(Model.from_dict(data), fractions=True), ruled(rule, data, fractions=True)
    old, new = ({plan: side.assess(plan).to_json() for plan in side.plans()} for side in (before, after))
    found = before.compare(after, limit=999)
    assert found.is_changed_whole
    assert {one.plan: (one.probability, other.probability) for one, other in found.changed} == {
        plan: (old[plan]["probability"], new[plan]["probability"])
        for plan in old.keys() & new.keys()
        if old[plan]["probability"] != new[plan]["probability"]
    }


def test_a_changed_plan_is_found_among_a_trillion(ruled):
    data, _ = stages(40)
    before = Planner(Model.from_dict(data))
    for task in ("a3", "b3", "a36", "b36"):
        found = before.compare(ruled(HALVED.format(task), data), limit=1)
        assert task in found.changed[0].before.tasks and not found.is_changed_whole


def test_sampled_numbers_change_only_by_more_than_their_errors(ruled):
    def compared(rule):
        before, after = (ruled(text, method="sampled", runs=200) for text in ("a.", rule))
        found = before.compare(after, limit=9)
        return len(found.changed), found.is_changed_whole

    assert compared("b.") == (0, True)
    assert compared(HALVED.format("scoop")) == (2, True)
    assert compared(":- extend(delay/3). delay(wake, ridge, 0.001).") == (0, False)
