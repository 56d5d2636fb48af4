"""Directives, neighbouring files, what a query may change, and where a program prints."""

import io
import json
import sys
from pathlib import Path

import pytest

import tplogic
from tplogic import InputError, Planner

ROVER = "examples/rover.yaml"


def values(planner, goal):
    return [answer["X"] for answer in planner.query(goal)]


def test_changes_last_for_one_query(ruled):
    planner = ruled(":- dynamic seen/1. seen(a). :- assertz(seen(b)), nb_setval(n, 1).")
    for _ in range(2):
        assert values(planner, "retract(seen(a)), assertz(seen(c)), seen(X)") == ["b", "c"]
        assert values(planner, "nb_getval(n, X), nb_setval(n, 2), op(700, xfx, is_in)") == [1]
    with pytest.raises(InputError, match="syntax error"):
        values(planner, "X = (a is_in b)")


def test_changes_last_as_long_as_a_repl(cli, monkeypatch):
    lines = "assertz(a(1)), op(700, xfx, in)\na(X), Y = (X in b)\n:reload\na(X)\n"
    monkeypatch.setattr(sys, "stdin", io.StringIO(lines))
    ran = cli("repl")
    assert "X = 1, Y = 1 in b" in ran.out and "no relation a/1" in ran.err


def test_operators_stay_in_their_planner(ruled):
    planner = ruled([":- op(700, xfx, needs).", "drill needs ridge. task_requires(A, B) :- A needs B."])
    assert planner.count(where="drill needs X, uses(Plan, X)") == 2
    with pytest.raises(InputError, match="syntax error"):
        ruled("drill needs ridge.")


def test_no_table_goes_stale(ruled):
    planner = ruled(
        ":- dynamic edge/2. :- table reach/2, far/1. edge(a, b)."
        "\nreach(A, B) :- edge(A, B) ; reach(A, C), edge(C, B). far(L) :- setof(B, reach(a, B), L)."
    )
    goal = "far(A), assertz(edge(b, c)), far(B), retract(edge(a, b)), \\+ far(_), X = [A, B]"
    for _ in range(2):
        assert values(planner, goal) == [[["b"], ["b", "c"]]]
        assert values(planner, "far(X)") == [["b"]]


def test_a_caught_error_leaves_no_half_made_table(ruled):
    planner = ruled(
        ":- table t/1. t(X) :- member(X, [1, 2, 3]), nb_getval(bad, B), ( X == B -> throw(x) ; true )."
    )
    assert values(planner, "nb_setval(bad, 2), catch(t(_), x, true), nb_setval(bad, 0), t(X)") == [1, 2, 3]


@pytest.mark.parametrize(
    "goal",
    [
        "assertz(wet(valley))",
        "retract(wet(_))",
        "assertz(banned(scoop))",
        "retractall(task(_))",
        "nb_setval(most, 1)",
    ],
)
def test_a_change_that_planning_would_see_is_refused(ruled, goal):
    planner = ruled(
        ":- dynamic wet/1. wet(ridge). :- nb_setval(most, 9).\nbanned(T) :- wet(T), nb_getval(most, _)."
    )
    with pytest.raises(InputError, match="planner never changes. Put it in a rule file"):
        values(planner, goal)
    assert values(planner, "assertz(other(1)), nb_setval(least, 1), banned(X)") == ["ridge"]


def test_a_planning_rule_changes_nothing(ruled):
    with pytest.raises(InputError, match="mine.pl:1: .*planner never changes"):
        ruled("banned(T) :- assertz(tried(T)), fail.").count()


def test_directives_may_build_the_rules_from_the_model(ruled):
    planner = ruled(
        ":- forall(tag(T, rough), assertz(banned(T))).\n:- assertz(wet(scoop)).\nbanned(T) :- wet(T)."
    )
    assert (planner.count(), planner.notices) == (1, ())
    assert "mine.pl:1" in planner.why(using="ridge").reasons[0]
    assert "mine.pl:2: the directive 1>2 failed" in ruled("a.\n:- 1 > 2.").notices[0]
    with pytest.raises(InputError, match="mine.pl:1: .*cannot ask for plans"):
        ruled(":- feasible(transmit, _).")


def test_neighbouring_files_load_once_and_wrap_in_order(workplace):
    Path("all/more").mkdir(parents=True)
    wrapper = ":- override(due/2). due(T, D) :- original(due(T, Old)), D is {}."
    Path("all/a.pl").write_text(
        ":- module(a, [op(200, xf, kg)]).\n:- [b, more/c], true.".replace(", true", "")
        + "\n:- include('d.pl')."
    )
    Path("all/b.pl").write_text(":- ensure_loaded(a).\n" + wrapper.format("Old - 3"))
    Path("all/more/c.pl").write_text(":- consult('../b').\n" + wrapper.format("Old * 2"))
    Path("all/d.pl").write_text(":- mode(part(-)). part(5 kg).")
    for rules in ("all/a.pl", "all"):
        planner = Planner(tplogic.load(ROVER), rules)
        assert values(planner, "due(wake, X) ; a:part(X kg)") == [62, 5]
        assert planner.notices == ()


@pytest.mark.parametrize("name", ["'../outside'", "link", "'{}/outside.pl'", "'code.py'", "missing"])
def test_nothing_else_can_be_loaded(workplace, name):
    Path("in").mkdir()
    Path("outside.pl").write_text("secret(1).")
    Path("in/code.py").write_text("raise SystemExit")
    Path("in/link.pl").symlink_to(workplace / "outside.pl")
    Path("in/a.pl").write_text(f"\n:- consult({name.format(workplace)}).")
    with pytest.raises(InputError, match="a.pl:2: (A rule file can load only|There is no file)"):
        Planner(tplogic.load(ROVER), "in/a.pl")


def test_where_a_program_prints(cli):
    Path("p.pl").write_text(
        ":- initialization((write(hi), halt, write(no))).\nbanned(T) :- T == ridge, write(T), nl."
    )
    goal = "write('a\\e'), format(user_error, 'b~n', []), X = 1"
    assert cli("query", goal, "--rules", "p.pl")[1:] == ("hia\\x1b\nX = 1\n", "b\n")
    assert cli("query", goal, "--rules", "p.pl", "--json").out == '{"X": 1}\n'
    counted = cli("count", ROVER, "--rules", "p.pl", "--json")
    assert (json.loads(counted.out)["feasible"], counted.err) == (2, "hiridge\n")
    written = []
    list(Planner(tplogic.load(ROVER), "p.pl", output=written.append).query("write(x)"))
    assert written == ["hi", "x"]


def test_a_users_relation_wins_over_a_new_built_in(ruled):
    planner = ruled("write(essay). format(essay, a4). catch(a, b, c). member(X, [X|_]) :- !. tab(1).")
    assert values(
        planner,
        "write(W), format(W, X), catch(a, b, c), sum_list([1, 2], 3), with_output_to(atom(q), writeq(q))",
    ) == ["a4"]


def test_random_numbers_repeat(ruled):
    planner = ruled("a.")
    assert values(planner, "random_between(1, 1000000, X)") == values(
        planner, "random_between(1, 1000000, X)"
    )
