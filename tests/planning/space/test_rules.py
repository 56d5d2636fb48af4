"""Every answer follows the rules, whoever wrote them."""

import copy
import json
from fractions import Fraction
from pathlib import Path

import pytest

import tplogic
from tests import oracle
from tplogic import InputError, Model, Planner

ROVER = "examples/rover.yaml"


def summary(planner, kind="feasible"):
    assessed = planner.assess_all(planner.plans(kind=kind))
    return sorted((sorted(one.plan.ways.items()), one.probability, one.cost, one.time) for one in assessed)


def expected(data, kind="feasible", keep=lambda plan: True):
    numbered = [(plan, oracle.numbers(data, plan)) for plan in oracle.feasible_plans(data) if keep(plan)]
    return sorted((sorted(p.items()), n["probability"], n["cost"], n["time"]) for p, n in numbered if n[kind])


@pytest.mark.parametrize("seed", range(12))
def test_bans_and_conflicts(ruled, seed):
    data = oracle.random_model(seed)
    planner = ruled(
        "banned(t1). conflict(A, B) :- A \\== B, A = t4, member(B, [t2, t5]).", data, fractions=True
    )
    truth = expected(data, keep=lambda p: "t1" not in p and not ("t4" in p and {"t2", "t5"} & p.keys()))
    assert summary(planner) == truth
    assert planner.count(kind="feasible") == len(truth)


@pytest.mark.parametrize("seed", range(12))
def test_replacing_a_shipped_rule_changes_plans_and_numbers(ruled, seed):
    data = oracle.random_model(seed)
    rules = """:- override(due/2). :- override(release/2).
        due(T, D) :- latest(T, L), D is L + 2.  due(_, 15).
        release(t3, 4)."""
    changed = copy.deepcopy(data) | {"deadline": 15}
    for name, task in changed["tasks"].items():
        task["earliest"] = 4 if name == "t3" else 0
        if "latest" in task:
            task["latest"] += 2
    planner = ruled(rules, data, fractions=True)
    for kind in ("feasible", "admissible", "safe"):
        assert summary(planner, kind) == expected(changed, kind)


def test_the_search_follows_an_overridden_way(workplace):
    model = tplogic.load("examples/position.yaml")
    assert Planner(model).best().plan.choices == {"fix": ("sun",)}
    planner = Planner(model, rules=["examples/rules/two-of-three.pl"])
    assert planner.best().plan.choices == {"fix": ("stars", "sun")}
    assert planner.best()[0].probability == 0.855


def test_replacing_feasible_changes_every_kind(ruled):
    rules = ":- override(feasible/2). feasible(G, P) :- derived_plan(feasible, G, P), \\+ uses(P, valley)."
    planner = ruled(rules)
    assert [planner.count(kind=kind) for kind in ("feasible", "admissible", "safe")] == [2, 2, 1]
    assert "ridge" in planner.best().plan.tasks
    assert planner.count(using="scoop") == 1


def test_python_and_prolog_call_each_other(workplace):
    Path("a.pl").write_text("banned(T) :- task(T), long_name(T), twice(2, 4).\nrough(T) :- tag(T, rough).")
    Path("b.py").write_text(
        "from tplogic.logic import condition, function, named, relation\n"
        "long_name = condition(lambda task: task == 'drill')\n"
        "twice = function(lambda n: 2 * n)\n"
        "@relation\ndef banned(task):\n    return named('rough')(task)\n"
    )
    planner = Planner(tplogic.load(ROVER), rules=["a.pl", "b.py"])
    assert [plan.describe() for plan in planner.plans()] == ["arrive via valley; analyse via scoop"]


def test_nothing_stale_survives_an_edit(ruled):
    text = "from tplogic.logic import condition\nbanned = condition(lambda task: task == '{}')"
    for task in ("ridge", "drill"):
        assert not any(task in plan.tasks for plan in ruled(text.format(task), name="same.py").plans())


def test_an_edited_copy_of_the_rules(cli):
    def counts():
        return list(json.loads(cli("count", ROVER, "--rules", "mine", "--json").out).values())

    def edit(file, old, new):
        assert old in Path(file).read_text()
        Path(file).write_text(Path(file).read_text().replace(old, new))

    assert cli("rules", "--copy", "mine").status == 0
    assert cli("rules", "--copy", "mine").status == 2
    assert counts() == [4, 4, 3]
    assert Planner(tplogic.generate(120, seed=1), rules=["mine"]).count(kind="feasible") > 10**8
    edit("mine/windows.py", 'window, extreme_duration("shortest"', 'window, extreme_duration("longest"')
    assert counts() == [4, 3, 3]
    edit("mine/plans.py", '"feasible", goal, plan)', '"safe", goal, plan)')
    assert counts() == [3, 3, 3]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("x.pl", "\ndue(_, 5).", r"x.pl:2: .*:- override\(due/2\)"),
        ("x.pl", "tag(ridge, x).", "override"),
        ("x.pl", ":- override(deu/2).", 'Did you mean "due/2"'),
        ("x.pl", "A = B :- true.", "part of the language"),
        ("x.pl", ":- override(way/2). way(_, [wake]).", "cycle: wake after wake"),
        ("x.pl", ":- override(way/2). way(_, [nap]).", "way/2 gives nap, but that is not a task"),
        ("x.pl", ":- override(way/2). way(T, []) :- precedes(T, _).", "needed to work out"),
        ("x.pl", ":- override(outcome/4). outcome(_, 1, 0.5, 0).", "sum to 0.5"),
        ("x.pl", ":- override(due/2). due(_, soon).", "x.pl:1: due/2 gives soon"),
        ("x.pl", ":- override(deadline/1). deadline(20 + 2).", "Work it out"),
        ("x.pl", ":- override(goal/1). goal(3).", "'3' in quotes"),
        ("x.pl", "\nbanned(7.1).", "x.pl:2: .*'7.1' in quotes"),
        ("x.pl", ":- override(score/2). score(_, 1).", "cannot be replaced"),
        ("x.py", "from tplogic.logic import *\ndue = function(lambda task: 5)", "@override"),
        ("x.py", "\n1 / 0", "x.py:2: ZeroDivisionError"),
        ("x.py", "def f(:", "x.py:1:7: syntax error"),
        ("x.py", "from tplogic.logic import *\nbanned = condition(lambda t: t + 1)", "x.py:2: TypeError"),
        ("x.txt", "", "ends in .pl"),
    ],
)
def test_faulty_rules(ruled, name, text, message):
    with pytest.raises(InputError, match=message):
        ruled(text, name=name).best()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("r.pl", "% Où?\r\nplace('Zürich').\r\n"),
        ("R.PY", "from tplogic.logic import function\r\nplace = function(lambda: 'Zürich')\r\n"),
    ],
)
def test_rule_files_as_people_save_them(workplace, encoding, name, text):
    Path(name).write_bytes(text.encode(encoding))
    planner = Planner(tplogic.load(ROVER), rules=name)
    assert list(planner.query("place(X)")) == [{"X": "Zürich"}]
    assert len(planner.notices) == (encoding == "cp1252")


def test_a_near_miss_of_an_open_relation_is_noticed(ruled):
    assert "baned/1 is not banned/1" in ruled("baned(ridge).").notices[0]


def test_a_name_that_is_no_task_is_noticed(ruled):
    planner = ruled("conflict(rigde, drill).")
    assert 'Did you mean "ridge"' in planner.notices[0]
    with pytest.warns(UserWarning, match='Did you mean "scoop"'):
        assert planner.count(where="uses(Plan, scop)") == 0


def test_conflict_facts_need_no_search_of_all_pairs(ruled):
    model = {"tasks": {f"t{n}": {} for n in range(1500)}}
    assert ruled("conflict(t3, t1400).", model, max_inferences=1).count() == 0


def test_logic_and_numbers_in_one_query(workplace):
    planner = Planner(tplogic.load(ROVER))
    goal = "admissible(transmit, _P), probability(_P, X), X < 1, expected_cost(_P, C), C > 26"
    assert list(planner.query(goal)) == [{"X": Fraction(22, 25), "C": Fraction(132, 5)}]


def test_a_query_warns_of_a_sampled_number(workplace):
    planner = Planner(tplogic.load(ROVER), method="sampled", runs=1000)
    with pytest.warns(tplogic.SampledWarning):
        next(planner.query("admissible(transmit, P), expected_time(P, T)"))


@pytest.mark.parametrize("seed", range(5))
def test_precedes_runs_in_both_directions(seed):
    data = oracle.random_model(seed)
    before = {}
    for name, task in data["tasks"].items():
        direct = oracle.names_in(task["after"]) if "after" in task else []
        before[name] = set(direct).union(*(before[other] for other in direct))
    planner = Planner(Model.from_dict(data))
    pairs = sorted((a, b) for b in before for a in before[b])
    for goal in ("precedes(A, B)", "task(A), precedes(A, B)", "task(A), task(B), precedes(A, B)"):
        assert sorted((answer["A"], answer["B"]) for answer in planner.query(goal)) == pairs
