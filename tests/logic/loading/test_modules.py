"""What a module keeps to itself, flags, and the notice of singleton variables."""

import pytest

from tplogic import InputError


def module(name):
    return f""":- module({name}, [{name}/1]).
    :- dynamic seen/1.
    :- assertz(seen({name})).
    helper({name}).
    twice(G, X) :- call(G, X).
    word --> [{name}].
    {name}([A, B, C, D, E, F]) :-
        helper(A), maplist(helper, [B]), twice(helper, C), findall(X, seen(X), [D]),
        phrase(word, [E]), F = helper.
    banned(ridge) :- helper(left)."""


def values(planner, goal):
    return [answer["X"] for answer in planner.query(goal)]


def test_each_module_has_its_own_helpers(ruled):
    planner = ruled([module("left"), module("right"), "helper(mine). :- dynamic seen/1."])
    assert values(planner, "left(X) ; right(X)") == [[name] * 5 + ["helper"] for name in ("left", "right")]
    assert values(planner, "helper(X) ; left:helper(X) ; right:helper(X) ; seen(X)") == [
        "mine",
        "left",
        "right",
    ]
    assert (planner.count(kind="feasible"), planner.notices) == (2, ())


def test_a_helper_of_only_one_module_stays_callable(ruled):
    assert values(ruled([module("left"), "p(X) :- helper(X)."]), "p(X) ; left:helper(X)") == ["left"] * 2
    with pytest.raises(InputError, match="no relation helper/1.*:helper"):
        values(ruled([module("left"), module("right")]), "helper(X)")


def test_a_module_that_loads_another(ruled, workplace):
    (workplace / "right.pl").write_text(module("right"))
    planner = ruled(module("left") + "\n:- use_module(right).\n:- helper(X), assertz(got(X)).")
    assert values(planner, "left([X|_]) ; right([X|_]) ; got(X)") == ["left", "right", "left"]


def test_double_quotes_lasts_to_the_end_of_its_file(ruled):
    planner = ruled([':- set_prolog_flag(double_quotes, codes). p("a").', 'q("a").'])
    assert values(planner, 'p(X) ; q(X) ; X = "a"') == [[97], "a", "a"]


def test_singleton_variables(ruled):
    text = "p(A, _B, C, C).\n:- style_check(-singleton).\nq(D)."
    first, second = ruled([text, "r(E) --> [F]."]).notices
    assert (
        "0mine.pl:1: the singleton variable A " in first
        and "1mine.pl:1: the singleton variables E, F " in second
    )
    assert "20 more clauses" in ruled("p(A).\n" * 30).notices[-1]
