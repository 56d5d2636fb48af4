"""`extend`, `override` and `original`, and rules printed to paste."""

import json
from pathlib import Path

import pytest

import tplogic
from tests import oracle
from tests.planning.space.test_rules import summary
from tplogic import InputError, Model, Planner
from tplogic.planning.space.shipped import released_rules, shipped_rules

ROVER = "examples/rover.yaml"
SOONER = ":- override(due/2).\ndue(T, D) :- original(due(T, Old)), D is Old - 3."
DOUBLE = ":- override(due/2).\ndue(T, D) :- findall(Old, original(due(T, Old)), [Old]), D is Old * 2."


def dues(planner, task="transmit"):
    return [answer["D"] for answer in planner.query(f"due({task}, D)")]


def test_extending_keeps_the_deadline(ruled):
    planner = ruled(":- extend(due/2).\ndue(drill, 20).\n:- extend(tag/2).\ntag(wake, rough).")
    deadline = planner.model.deadline
    assert (dues(planner), dues(planner, "drill"), planner.notices) == ([deadline], [deadline, 20], ())
    assert [answer["T"] for answer in planner.query("tag(T, rough)")] == ["ridge", "wake"]


def test_wrappers_stack_in_order(ruled):
    deadline = tplogic.load(ROVER).deadline
    assert dues(ruled([SOONER, DOUBLE])) == [(deadline - 3) * 2]
    assert dues(ruled([DOUBLE, SOONER, SOONER])) == [deadline * 2 - 6]
    assert dues(planner := ruled([":- extend(due/2). due(transmit, 9).", SOONER])) == [deadline - 3, 6]
    assert planner.notices == ()


def test_wrapping_and_extending_in_python(workplace):
    Path("a.pl").write_text(SOONER)
    Path("b.py").write_text(
        "from tplogic.logic import *\n"
        "@relation\ndef _stated(task, time):\n    return original(due(task, time))\n"
        "@override\n@relation\ndef due(task, time):\n"
        "    (old,) = fresh(1)\n    return lall(_stated(task, old), is_(time, 2 * old))\n"
        "@extend\n@relation\ndef release(task, time):\n    return eq([task, time], ['wake', 5])\n"
    )
    planner = Planner(tplogic.load(ROVER), ["a.pl", "b.py"])
    assert dues(planner) == [(planner.deadline - 3) * 2]
    assert (planner.schedule(planner.best().plan).times["wake"][0], planner.notices) == (5, ())


def test_two_files_that_narrow_feasible(ruled):
    rule = ":- override(feasible/2).\nfeasible(G, P) :- {}, \\+ uses(P, {})."
    wrapped = ruled([rule.format("original(feasible(G, P))", task) for task in ("ridge", "drill")])
    assert wrapped.count(kind="feasible") == 1
    added = ruled([rule.format("derived_plan(feasible, G, P)", task) for task in ("ridge", "drill")])
    assert len(list(added.query("feasible(transmit, P)"))) == 3
    assert "Restrictions do not combine that way" in added.notices[0]


@pytest.mark.parametrize(
    ("files", "notice"),
    [
        ([":- override(due/2). due(drill, 20)."], "hides the model's deadline"),
        ([":- extend(due/2). due(dril, 9)."], 'Did you mean "drill"'),
        ([":- override(hold_task/3)."], "which the commands do not run"),
        ([":- override(tag/2). tag(wake, x)."], "hides the model's tags"),
        ([":- override(way/2). way(_, [])."], "hides the model's precedence"),
        ([SOONER, ":- override(due/2). due(_, D) :- deadline(D)."], "drops what 0mine.pl says"),
    ],
)
def test_an_override_that_loses_something_is_noticed(ruled, files, notice):
    assert notice in ruled(files).notices[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("due(drill, 20).", r"extend\(due/2\).* to add .*override\(due/2\).* to replace"),
        (":- override(due/2).\ndue(T, D) :- due(T, E), D is E + 1.", r"mine.pl:2: .*original\(due"),
        (":- extend(deu/2).", 'to extend. Did you mean "due/2"'),
        (":- extend(due/2). :- override(due/2).", "both extended and overridden"),
        ("banned(T) :- original(due(T, _)).", "nothing to call"),
    ],
)
def test_faults(ruled, text, message):
    with pytest.raises(InputError, match=message):
        ruled(text).count()


def test_a_users_relation_wins_over_every_new_name(ruled):
    new = [
        rule for rule in shipped_rules().values() if str(rule) not in released_rules()[1] and not rule.open
    ]
    own = "".join(f"{rule.name}({', '.join(['mine'] * rule.arity)}).\n" for rule in new)
    planner = ruled(own + "original(x). among(1, 2). distinct(3).", max_cost=26)
    assert (planner.count(), planner.best()[0].cost, planner.knowledge.changed) == (2, 22.8, set())
    assert list(planner.query("plan_amount(X, _, _), original(Y)")) == [{"X": "mine", "Y": "x"}]
    assert "--max-cost" in ruled(own, max_cost=1).why().reasons[0]


def test_every_shipped_rule_can_be_pasted(cli):
    rules = [rule for rule in shipped_rules().values() if not rule.open]
    Path("all.pl").write_text("\n".join(cli("rules", rule).out for rule in rules))
    for seed in range(6):
        model = Model.from_dict(oracle.restricted(oracle.random_model(seed), seed))
        pasted = Planner(model, "all.pl")
        assert len(pasted.knowledge.changed) > len(rules) / 2
        assert summary(pasted, "admissible") == summary(Planner(model), "admissible")


def test_printing_facts_wrappers_and_unknown_names(cli):
    assert "tag(ridge, rough)." in cli("rules", ROVER, "tag").out
    Path("a.pl").write_text(SOONER)
    Path("b.pl").write_text(cli("rules", ROVER, "due/2", "--rules", "a.pl").out)
    assert dues(Planner(tplogic.load(ROVER), "b.pl")) == dues(Planner(tplogic.load(ROVER), "a.pl"))
    assert json.loads(cli("rules", "due", "--json").out)["prolog"] == cli("rules", "due").out.rstrip()
    assert 'Did you mean "due"' in cli("rules", "dues").err
