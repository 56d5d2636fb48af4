"""A policy follows the rules in force, and refuses by name what it cannot follow."""

import pytest

from tplogic import InputError, LimitError, Model, NoPlanError, Planner

PUMPS = {
    "tasks": {
        "old": {"duration": 2, "cost": 1, "reliability": 0.5},
        "new": {"duration": 3, "cost": 12},
        "flow": {"after": {"any": ["old", "new"]}},
    }
}


def pumps(flow=(), **more):
    return PUMPS | more | {"tasks": PUMPS["tasks"] | {"flow": PUMPS["tasks"]["flow"] | dict(flow)}}


@pytest.mark.parametrize(
    ("rules", "start", "probability", "cost", "time"),
    [
        ("", ("old",), 1, 7, 3.5),
        ("banned(new).", ("old",), 0.5, 1, 2),
        ("conflict(new, old).", ("new",), 1, 12, 3),
        (
            "task_amount(permits, T, 1) :- member(T, [old, new]). amount_limit(permits, 1).",
            ("new",),
            1,
            12,
            3,
        ),
        (":- extend(due/2). due(flow, 4).", ("new",), 1, 12, 3),
        (":- extend(release/2). release(new, 4).", ("old",), 1, 7, 4.5),
        (":- override(way/2). way(flow, [new, old]). way(old, []). way(new, []).", ("old",), 0.5, 7, 3.5),
        (":- override(arc_delay/3). arc_delay(_, _, 1).", ("old",), 1, 7, 4.5),
        (
            ":- override(may_start/3). may_start(T, 1, W) :- original(may_start(T, _, W)).",
            ("old",),
            1,
            7,
            4.5,
        ),
    ],
)
def test_changed_rules_carry_over(ruled, rules, start, probability, cost, time):
    policy = ruled(rules, PUMPS).policy()
    assert (policy.start, policy.probability, policy.cost, policy.time) == (start, probability, cost, time)


def test_a_greatest_cost_holds_on_every_run():
    assert Planner(Model.from_dict(PUMPS), max_cost=12).policy().chances == {"old": 0, "new": 1}


def test_a_task_can_be_left_out_and_another_goal_asked_for():
    planner = Planner(Model.from_dict(PUMPS))
    assert planner.policy(without="old").cost == 12
    assert planner.policy("old").probability == 0.5
    with pytest.raises(NoPlanError):
        planner.policy(without=["old", "new"], reward=5)


def test_alternatives_side_by_side_are_named_until_a_resource_forbids_it():
    assert Planner(Model.from_dict(PUMPS), alpha=0).policy().side_by_side == [("old", "new")]
    tasks = {name: task | {"uses": {"crew": 1}} for name, task in PUMPS["tasks"].items()}
    one_crew = Model.from_dict({"tasks": tasks, "resources": {"crew": 1}})
    assert Planner(one_crew, alpha=0).policy().side_by_side == []
    both = Model.from_dict(pumps({"after": ["old", "new"]}))
    assert Planner(both, alpha=0).policy().side_by_side == []


@pytest.mark.parametrize(
    ("rules", "model", "named"),
    [
        ("", pumps({"delays": {"old": -1}}), 'lead: a delay of -1 after "old"'),
        ("", pumps(risks={"frost": {"probability": 0.1, "tasks": ["old"], "delay": 1}}), r"risks.*\(frost\)"),
        ("", pumps(correlation=0.2), "correlation"),
        ("", pumps({"requires": ["old"]}), "requires"),
        ("required_task(old).", PUMPS, "required_task/1"),
        ("rejected_plan(P) :- uses(P, old).", PUMPS, "rejected_plan/1"),
        (":- override(admissible/2). admissible(G, P) :- safe(G, P).", PUMPS, "mine.pl:1.*admissible/2"),
        (":- override(may_take/2). may_take(_, 1).", PUMPS, "may_take/2"),
        (":- override(may_start/3). may_start(_, soon, []).", PUMPS, "a time and a list"),
        (":- extend(may_start/3). may_start(old, 0, [[flow, 0]]).", PUMPS, "does not precede"),
    ],
)
def test_refusals(ruled, rules, model, named):
    with pytest.raises(InputError, match=named):
        ruled(rules, model).policy()


def test_the_limit_of_work_says_what_would_shrink_the_model():
    outcomes = [{"duration": took, "probability": "1/3"} for took in (2, 3, 5)]
    tasks = {f"t{n}": {"outcomes": outcomes, "cost": 1} for n in range(12)}
    with pytest.raises(LimitError, match="limit of work.*`resolution`.*exclusive.*`goal`"):
        Planner(Model.from_dict({"tasks": tasks, "deadline": 9})).policy(effort=0.05)


def test_too_many_ends_at_once_reach_the_limit_of_memory(monkeypatch):
    monkeypatch.setattr("tplogic.planning.budget._BYTES", 10**7)
    outcomes = [{"duration": took, "probability": "1/2"} for took in (1, 2)]
    with pytest.raises(LimitError, match="limit of memory"):
        Planner(Model.from_dict({"tasks": {f"t{n}": {"outcomes": outcomes} for n in range(40)}})).policy()
