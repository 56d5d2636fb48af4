"""Restrictions from every source hold together, and the agenda agrees with the definition."""

import json
import random
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

import tplogic
from tests import oracle
from tests.conftest import ROOT
from tests.planning.search.test_search import stages
from tests.planning.space.test_plans import KINDS, key
from tplogic import InputError, Model, Planner

ROVER = "examples/rover.yaml"


def described(planner, **filters):
    return sorted(plan.describe() for plan in planner.plans(**filters))


@pytest.mark.parametrize("seed", range(80))
def test_the_agenda_the_definition_and_brute_force_agree(ruled, seed):
    rng, data = random.Random(seed), oracle.random_model(seed, size=8)
    data = oracle.restricted(data, seed) if seed % 4 else data
    one, other, third = rng.sample(list(data["tasks"])[:7], 3)
    max_cost = rng.choice([None, None, rng.randint(12, 30)])
    demands = {
        f"required_task({one}).": lambda plan, _: one in plan,
        f"banned({third}).": lambda plan, _: third not in plan,
        f"conflict({one}, {other}).": lambda plan, _: not (one in plan and other in plan),
        f"task_requires({other}, T) :- T == {third}.": lambda plan, _: other not in plan or third in plan,
        "task_amount(size, _, 1). amount_limit(size, 5). amount_limit(size, 7).": lambda plan, _: (
            len(plan) <= 5
        ),
        "rejected_plan(P) :- expected_time(P, T), T > 12.": lambda _, numbers: numbers["time"] <= 12,
    }
    files = rng.sample(list(demands), rng.randint(0, 2))
    planner = ruled(files, data, fractions=True, max_cost=max_cost)
    numbered = [(plan, oracle.numbers(data, plan)) for plan in oracle.feasible_plans(data)]
    kept = [
        (plan, numbers)
        for plan, numbers in numbered
        if all(demands[file](plan, numbers) for file in files) and numbers["cost"] <= (max_cost or 999)
    ]
    for kind in KINDS:
        truth = sorted(key(plan) for plan, numbers in kept if numbers[kind])
        assert sorted(key(plan.ways) for plan in planner.plans(kind=kind)) == truth
        assert planner.count(kind=kind) == len(truth)
        for relation in (kind, f"{kind}_by_definition"):
            answers = planner.query(f"{relation}([{','.join(data['goals'])}], P)")
            assert sorted(key(answer["P"].ways) for answer in answers) == truth
    if kept:
        best = planner.best(kind="feasible", by="utility")
        assert (best.status, best[0].utility) == ("optimal", min(numbers["utility"] for _, numbers in kept))
    else:
        assert planner.why(kind="feasible").reasons


@pytest.mark.parametrize("seed", range(6))
def test_a_budget_among_a_trillion_plans(seed):
    data, options = stages(40, seed)
    quickest = {0: 0}
    for pair in options:
        sums = sorted(
            ((c + cost, t + time) for c, t in quickest.items() for time, cost in pair), reverse=True
        )
        quickest = dict(sums)
    budget = min(quickest) + 5 * seed
    best = Planner(Model.from_dict(data), max_cost=budget).best(by="time")
    assert (best.status, best[0].time) == ("optimal", min(t for c, t in quickest.items() if c <= budget))
    why = Planner(Model.from_dict(data), max_cost=min(quickest) - seed - 1).why()
    assert f"by {seed + 1}, to {min(quickest)}, admits" in why.reasons[-1]


def test_a_rejection_keeps_the_bounds(ruled):
    data, options = stages(40)
    planner = ruled("rejected_plan(P) :- uses(P, a1).", data)
    assert 2 * planner.best()[0].utility == sum(options[0][1]) + sum(
        min(map(sum, pair)) for pair in options[1:]
    )
    assert not planner.notices


def test_a_rejection_by_a_sampled_number_proves_nothing(ruled):
    planner = ruled("rejected_plan(P) :- expected_time(P, T), T > 26.", method="sampled")
    with pytest.warns(tplogic.SampledWarning):
        assert (planner.best().status, planner.trade_off().complete) == ("best-found", False)


def test_a_cut_in_one_file_does_not_lift_what_another_says(ruled):
    assert ruled(["banned(ridge) :- !, fail.", "banned(ridge)."]).count() == 2


@pytest.mark.parametrize(
    "edited", ["", "facts.plan_steps(plan, steps), derivation", "viable_agenda(kind, following),\n"]
)
def test_restrictions_hold_under_an_old_copy(workplace, edited):
    plans = shutil.copytree(ROOT / "tests/released/17b6583/rules", workplace / "old") / "plans.py"
    if edited:
        assert edited in plans.read_text()
        plans.write_text(plans.read_text().replace(edited, "lall(), " + edited))
    Path("x.pl").write_text("required_task(ridge). rejected_plan(P) :- uses(P, scoop).")
    planner = Planner(tplogic.load(ROVER), ["old", "x.pl"])
    assert described(planner) == ["arrive via ridge; analyse via drill"]
    assert len(list(planner.query("safe(transmit, P) ; admissible(transmit, P)"))) == 1
    assert Planner(tplogic.load(ROVER), "old", max_cost=26).count() == 2


@pytest.mark.parametrize(
    ("text", "reasons"),
    [
        (
            "required_task(ridge).\nrequired_task(valley).",
            ['"ridge" is required by required_task/1 at mine.pl:1.'],
        ),
        (
            "banned(scoop).\ntask_requires(drill, T) :- tag(T, rough).\nbanned(ridge).",
            ['"drill" requires "ridge" by task_requires/2 at mine.pl:2, since tag(ridge,rough).'],
        ),
        (
            "task_amount(n, _, 0.5).\namount_limit(n, 2).",
            ["The total of n is limited to 2 by amount_limit/2 at mine.pl:2.", "n by 1.5, to 3.5, admits"],
        ),
        ("rejected_plan(P) :- uses(P, wake).", ["Plans are rejected by rejected_plan/1 at mine.pl:1"]),
    ],
)
def test_why_names_the_restriction(ruled, text, reasons):
    said = " ".join(ruled(text).why().reasons)
    assert all(reason in said for reason in reasons), said


def test_why_names_a_limit_that_leaves_only_late_plans():
    tasks = {
        "slow": {"duration": 9},
        "fast": {"uses": {"fuel": 5}},
        "end": {"after": {"any": ["slow", "fast"]}},
    }
    model = Model.from_dict({"tasks": tasks, "deadline": 4, "resources": {"fuel": {"total": 3}}})
    said = " ".join(Planner(model).why().reasons)
    assert "deadline by 5" in said and "limited to 3 in the model" in said and "fuel by 2, to 5" in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\ntask_amount(fuel, ridge, -2). amount_limit(fuel, 1).", r'mine.pl:2: .*"ridge" -2 of fuel'),
        (
            "task_amount(f, ridge, 2). task_amount(f, _, 3). amount_limit(f, 9).",
            'task "ridge" both 2 and 3 of f',
        ),
        ("task_amount(f, ridge, 1 + 1). amount_limit(f, 9).", "a number from 0 up"),
        ("amount_limit(fuel, lots).", "a number is needed"),
        ("amount_limit(_, 3).", "must be named"),
        ("required_task([drill, ridge]).", "a clause of its own"),
        ("task_requires(drill, T) :- member(T, [valey]).", 'Did you mean "valley"'),
        ("required_task(rigde).", 'Did you mean "ridge"'),
        ("task_requires(drill, 7).", "'7' in quotes"),
        ("risky(P) :- \\+ safe(transmit, P).\nrejected_plan(P) :- risky(P).", "mine.pl:2: .*cannot ask"),
    ],
)
def test_faulty_restrictions(ruled, text, message):
    with pytest.raises(InputError, match=message):
        ruled(text).count()


def test_a_limit_and_amounts_that_miss_each_other_are_noticed(ruled):
    limit, amounts = ruled("task_amount(fuel, ridge, 2). amount_limit(feul, 1).").notices
    assert 'Did you mean "fuel"' in limit and "no amount_limit names fuel" in amounts


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"tasks": {"a": {"requires": "b"}}}, 'task "a" requires "b", which is not a task'),
        ({"tasks": {"a": {"uses": {"feul": 1}}}, "resources": {"fuel": {"total": 1}}}, 'Did you mean "fuel"'),
        ({"tasks": {"a": {"uses": {"f": -1}}}, "resources": {"f": {"total": 1}}}, "must not be negative"),
        ({"tasks": {"a": {}}, "resources": {"expected_cost": {"total": 1}}}, "reserved"),
    ],
)
def test_faulty_keys(data, message):
    with pytest.raises(InputError, match=message):
        Model.from_dict(data)


def test_convert_keeps_restrictions(cli):
    model = Model.from_dict(oracle.restricted(oracle.random_model(1), 1))
    Path("m.json").write_text(json.dumps(model.to_dict(), default=str))
    assert cli("convert", "m.json", "-o", "m.yaml").status == 0
    assert tplogic.load("m.yaml") == model == Model.from_networkx(model.to_networkx())


def test_ranges_are_refused_where_a_parameter_moves_the_plans(workplace):
    planner = Planner(tplogic.load(ROVER), max_cost=Fraction(27))
    assert planner.analysis().ranges("alpha")
    assert [point.best[0].cost <= 27 for point in planner.analysis().sweep("dry", [0.5, 1])] == [True, True]
    with pytest.raises(InputError, match="Use a sweep"):
        planner.analysis().ranges("dry")


PAIRS = [
    "conflict(A, B) :- tag(A, T), tag(B, T), A \\== B.",
    "conflict(A, B) :- task(A), task(B), A @< B, tag(A, T), tag(B, T).",
    "conflict(A, B) :- alike(A, B), A \\== B.\nalike(A, B) :- tag(A, T), ( tag(B, T) ; B = nothing ).",
    "conflict(A, B) :- atom_concat(a, N, A), atom_concat(b, N, B).",
    "conflict(A, B) :- ( sub_atom(A, 0, 1, _, a) -> tag(A, T), findall(X, tag(X, T), L), member(B, "
    "L) ; fail ).",
]


@pytest.mark.parametrize("rule", PAIRS)
def test_a_rule_that_finds_its_pairs_is_not_tried_on_all(ruled, rule):
    tasks = {f"{side}{n}": {"tags": [f"site{n}"]} for n in range(400) for side in "ab"}
    planner = ruled(rule, {"tasks": tasks}, max_inferences=1)
    assert len(list(planner.query("rival_tasks(A, B)"))) == 800


@pytest.mark.parametrize(
    "rule",
    [
        *PAIRS,
        "conflict(A, B) :- \\+ tag(A, s0), A @< B.",
        "conflict(A, _) :- tag(A, s1), !, fail.\nconflict(A, B) :- tag(A, T), tag(B, T).",
        "conflict(A, B) :- f(A, B).\nf(A, A).\nf(A, B) :- A @< B, once(tag(A, s2)), f(A, A).",
        "conflict(A, B) :- X = B, atom_length(X, N), atom_length(A, N), ( A == a0 -> true ; tag(X, s1) ).",
        "conflict(A, B) :- nonvar(A), nonvar(B), precedes(A, B).",
    ],
)
def test_finding_pairs_gives_what_trying_them_all_does(ruled, rule):
    tasks = {f"{side}{n}": {"tags": [f"s{n}"]} for n in range(3) for side in "ab"}
    tasks["b2"]["after"] = "a0"
    planner = ruled(rule, {"tasks": tasks})
    found, tried = (
        {(answer["A"], answer["B"]) for answer in planner.query(goal)}
        for goal in ("among(task, conflict(A, B))", "task(A), task(B), conflict(A, B)")
    )
    assert found == tried != set()


def test_a_limit_blames_recursion_only_where_there_is_some(ruled):
    data = {"tasks": {f"t{n}": {} for n in range(700)}}
    with pytest.raises(tplogic.LimitError, match="just large") as caught:
        ruled("conflict(A, B) :- atom_concat(A, B, C), C == x.", data, max_inferences=1).count()
    assert "recursion" not in str(caught.value)
    with pytest.raises(tplogic.LimitError, match="endless recursion in loop/0"):
        ruled("banned(_) :- loop. loop :- loop.", max_inferences=1).count()
