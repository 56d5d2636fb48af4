"""Every shipped relation is changed in two ways. The answers must agree with each other, or it is refused."""

import warnings
from fractions import Fraction

import pytest

from tplogic import Error, InputError, NoPlanError
from tplogic.planning.space.shipped import roles, shipped_rules

SHAKY = [{"duration": 2, "probability": 0.5, "cost": 2}, {"duration": 6, "probability": 0.5, "cost": 4}]
PLAIN = {
    "deadline": 9,
    "goals": ["end"],
    "tasks": {
        "first": {"duration": 1, "cost": 1},
        "cheap": {"after": "first", "outcomes": SHAKY, "delays": {"first": 1}, "reliability": 0.9},
        "sure": {"after": "first", "duration": 3, "cost": 8},
        "dear": {"duration": 1, "cost": 20},
        "end": {"after": {"any": ["cheap", "sure", "dear"]}, "duration": 2},
    },
}
RISKY = PLAIN | {"risks": {"storm": {"probability": 0.5, "tasks": ["cheap"], "factor": 2, "cost": 16}}}
CHANGES = {
    "loses what names a task": "{head} :- original({head}), \\+ (member(A, [{arguments}]), A == cheap).",
    "halves its last number": "{head} :- original({inner}), (number(Z) -> {last} is Z / 2 ; {last} = Z).",
}
MOST = 11


def changed(rule, change):
    names = [f"A{place}" for place in range(rule.arity)]
    head, inner = (f"{rule.name}({', '.join(each)})" for each in (names, [*names[:-1], "Z"]))
    return f":- override({rule}). " + change.format(
        head=head, inner=inner, arguments=", ".join(names), last=names[-1]
    )


def asked(planner, goal, plan):
    return [answer["X"] for answer in planner.knowledge.query(goal, P=plan)]


def agree(planner, role):
    plans = list(planner.plans())
    assert planner.count() == len(plans)
    assert {answer["P"] for answer in planner.query("admissible(end, P)")} == set(plans)
    every = [planner.assess(plan) for plan in plans]
    if not every:
        with pytest.raises(NoPlanError):
            planner.best()
        return
    for by in ("cost", "time", "utility"):
        assert getattr(planner.best(by=by)[0], by) == min(getattr(one, by) for one in every)
    # One that changes how plans are derived, or what is said of them, may mean to let in others.
    for one in every if role.keeps_bounds and role.name not in ("view", "fit") else ():
        limits = [answer["X"] for answer in planner.query("amount_limit(expected_cost, X)")]
        totals = asked(planner, "plan_amount(P, expected_cost, X)", one.plan)
        assert not asked(planner, "broken_restriction(P, X)", one.plan) and one.probability > 0
        if "task_amount" not in planner.knowledge.changed:
            assert totals == [one.cost] and all(one.cost <= limit for limit in limits)
    if not planner.model.risks and role.name != "fit" and "may_start" not in planner.knowledge.changed:
        assert planner.policy().probability >= max(one.probability for one in every)


@pytest.mark.parametrize("rule", shipped_rules().values(), ids=str)
def test_a_change_acts_on_every_answer_or_is_refused_by_name(ruled, rule):
    for change in CHANGES.values():
        for data in (PLAIN, RISKY):
            try:
                with warnings.catch_warnings(action="ignore"):
                    planner = ruled(
                        changed(rule, change), data, max_cost=MOST, fractions=True, max_inferences=10**5
                    )
                    assert rule.role.name != "computed"
                    agree(planner, rule.role)
            except Error as error:
                # A part of the derivation that gives nonsense may also fail where that is used.
                assert rule.name in str(error) or not rule.role.keeps_bounds


def test_every_relation_declares_its_role_and_what_to_change_in_its_place():
    assert all(role and bool(role.instead) == (role.name == "computed") for role in roles().values())


def test_a_policy_refuses_an_implication_between_tasks(ruled):
    with pytest.raises(InputError, match="implied_task/2"):
        ruled(":- extend(implied_task/2). implied_task(cheap, sure).", PLAIN).policy()


@pytest.mark.parametrize(
    ("rules", "where", "refused"),
    [
        ("", "probability(Plan, P), P > 0.1", {"p"}),
        ("good(Plan) :- score(Plan, S), S < 99.", "maplist(good, [Plan])", {"p", "alpha"}),
        ("banned(T) :- reliability(T, R), R < 0.5.", None, {"p"}),
        ("banned(T) :- outcome(T, _, P, _), P < 0.5.", None, {"p"}),
        ("banned(T) :- outcome(T, D, _, _), D > 50.", "uses(Plan, end)", set()),
    ],
)
def test_ranges_refuse_filters_that_read_what_varies(ruled, rules, where, refused):
    tasks = PLAIN["tasks"] | {"cheap": {"duration": 1, "reliability": "p"}}
    analysis = ruled(rules, PLAIN | {"parameters": {"p": Fraction(1, 2)}, "tasks": tasks}).analysis(
        where=where
    )
    for parameter in ("p", "alpha"):
        if parameter in refused:
            with pytest.raises(InputError, match="Use a sweep"):
                analysis.ranges(parameter)
        else:
            assert analysis.ranges(parameter)
