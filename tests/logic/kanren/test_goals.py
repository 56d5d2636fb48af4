"""Our goals are miniKanren goals, and ours call stock ones."""

import os
import subprocess
import sys
from collections import OrderedDict, namedtuple
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import count
from operator import add

import kanren
import pytest
from cons import cons
from etuples import etuple
from kanren import run, var
from kanren.constraints import isinstanceo
from kanren.constraints import neq as stock_neq
from kanren.core import Zzz
from unification import unifiable

import tplogic
from tplogic.logic import (
    Compound,
    below,
    conde,
    condition,
    eq,
    findall,
    fresh,
    function,
    is_,
    lall,
    lany,
    library,
    named,
    neq,
    no,
    relation,
    tabled,
)

member = library("member")


@relation
def appendo(front, back, whole):
    head, tail, rest = fresh(3)
    return conde(
        [eq(front, []), eq(back, whole)],
        [eq(front, cons(head, tail)), eq(whole, cons(head, rest)), appendo(tail, back, rest)],
    )


@pytest.fixture
def planner():
    tasks = {"a": {}, "b": {"duration": 0.5}, "c": {"after": {"any": ["a", "b"]}, "duration": 1}}
    return tplogic.Planner(tplogic.Model.from_dict({"tasks": tasks}))


def test_stock_run_runs_our_goals_lazily():
    x, y = var(), var()
    assert run(0, [x, y], appendo(x, y, [1, 2])) == ([[], [1, 2]], [[1], [2]], [[1, 2], []])
    assert run(2, x, library("between")(1, "inf", x)) == (1, 2)
    assert run(0, x, kanren.membero(y, (1, 2)), is_(x, Compound("*", y, 10)), kanren.eq(x, 20)) == (20,)


def test_recursion_deeper_than_stock_kanren_allows():
    x, n = var(), var()
    goal = findall(n, lall(appendo(list(range(3000)), [1], x), library("length")(x, n)), [3001])
    assert run(0, "yes", goal) == ("yes",)
    assert run(0, "yes", lall(*(eq(var(), n) for n in range(5000)))) == ("yes",)


def test_our_goals_call_stock_goals():
    parent = kanren.Relation()
    kanren.facts(parent, ("a", "b"), ("b", "c"), ("c", "a"))

    @tabled
    def reaches(one, other):
        between = var()
        return lany(parent(one, other), lall(reaches(one, between), parent(between, other)))

    @relation
    def two_up(one, other):
        hidden = var()
        return lall(parent(one, hidden), parent(hidden, other))

    x = var()
    assert sorted(run(0, x, reaches("a", x))) == ["a", "b", "c"]
    assert run(0, x, two_up("a", x)) == ("c",)
    assert run(0, x, lall(member(x, ["a", "b"]), no(parent(x, "c")))) == ("a",)


def test_a_stock_goal_may_leave_structure_half_bound():
    x, y, z = var(), var(), var()
    goal = lall(member(z, [1, 2]), kanren.eq(x, (y, z)), kanren.membero(y, ("a", "b")))
    assert run(0, x, goal) == (("a", 1), ("b", 1), ("a", 2), ("b", 2))


@pytest.mark.parametrize("value", [0.1, True])
def test_a_stock_goal_knows_its_own_value_again(value):
    x = var()
    assert run(0, x, lall(kanren.eq(x, value), kanren.eq(x, value))) == (value,)


def test_constraints_cross_in_both_directions():
    x, y = var(), var()
    assert run(0, x, neq(x, 1), kanren.membero(x, (1, 2))) == (2,)
    assert run(0, x, stock_neq(x, 1), member(x, [1, 2])) == (2,)
    assert run(0, x, lall(stock_neq(x, 1), member(x, [1, 2]))) == (2,)
    assert run(0, x, isinstanceo(x, str), member(x, [1, "a"])) == ("a",)
    pairs = [(1, 2), (1, 3), (0, 2)]
    assert run(0, (x, y), neq((x, y), (1, 2)), kanren.membero((x, y), pairs)) == ((1, 3), (0, 2))
    assert run(0, x, lany(lall(neq(x, 1), eq(x, 2)), eq(x, 1))) == (2, 1)


def test_the_traps_of_stock_kanren_are_closed():
    x = var()
    assert run(0, x, lany()) == ()
    assert run(0, x, eq(x, [x])) == ()
    assert run(0, x, eq(True, 1)) == ()
    assert run(0, x, eq(0.1, Fraction(1, 10)), eq(x, {"any": None})) == ({"any": None},)


def test_compounds_unify_in_stock_goals():
    x, y = var(), var()
    assert run(0, y, eq(y, Compound("f", x)), kanren.eq(y, Compound("f", 1))) == (Compound("f", 1),)


def test_python_functions_as_relations():
    x, y = var(), var()
    double, odd = function(lambda n: 2 * n), condition(lambda n: n % 2)
    letters = function(lambda word: (letter for letter in word))
    assert run(0, y, member(x, [1, 2, 3]), odd(x), double(x, y), below(2, y)) == (6,)
    assert run(0, x, letters("ab", x)) == ("a", "b")
    with pytest.raises(tplogic.InputError, match="not yet bound"):
        run(0, x, double(x, 4))


def test_a_planners_relations_are_ordinary_goals(planner):
    plan, task = var(), var()
    assert run(0, plan, planner.relation("admissible")("c", plan)) == tuple(planner.plans())
    slow = kanren.lall(planner.relation("feasible")("c", plan), planner.relation("expected_time")(plan, 1.5))
    assert run(0, task, slow, planner.relation("uses")(plan, task), stock_neq(task, "c")) == ("b",)
    by_name = kanren.lall(named("precedes")(task, "c"))
    assert run(0, task, lall(planner.relation("task")("a"), by_name)) == ("a", "b")


def test_two_planners_in_one_goal(planner):
    other, task = tplogic.Planner(tplogic.Model.from_dict({"tasks": {"b": {}, "z": {}}})), var()
    assert run(0, task, lall(planner.relation("task")(task), other.relation("task")(task))) == ("b",)


def test_the_order_does_not_depend_on_the_hash_seed():
    script = (
        "import tplogic; p = tplogic.Planner(tplogic.generate(25, seed=3));"
        "print(list(p.plans()), list(p.query('precedes(A, B)')), p.best(top=4), p.trade_off())"
    )
    outputs = {
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    }
    assert len(outputs) == 1


@unifiable
@dataclass
class Job:
    name: object
    days: object


@unifiable
class Slotted:
    __slots__ = ("value",)

    def __init__(self, value):
        self.value = value


Pair = namedtuple("Pair", "left right")
MAKERS = [Job, Pair, slice, lambda a, b: {"id": a, "more": [{"deep": b}]}, lambda a, b: OrderedDict(z=a, a=b)]


@pytest.mark.parametrize("make", MAKERS)
def test_objects_unify_as_in_stock_kanren(make):
    x, y = var(), var()
    for left, right in [((x, 2), (1, y)), ((x, x), (1, 2)), ((x, 2), (y, 2)), ((1, 2), (1, 2))]:
        ours, stock = (
            run(0, y, same(make(*left), make(*right)), kanren.eq(x, 1), kanren.eq(y, 2))
            for same in (eq, kanren.eq)
        )
        assert ours == stock
    assert run(0, (x, y), eq(make(x, 2), make(1, y))) == ((1, 2),)
    assert run(0, x, neq(make(x, 2), make(1, 2)), member(x, [1, 3])) == (3,)
    built = relation(lambda key, result: eq(result, make(key, False)))
    assert run(0, y, built(7, y)) == run(0, y, kanren.eq(y, make(7, False)))


def test_objects_of_other_kinds_or_keys_differ():
    x = var()
    assert run(
        0, x, eq({"a": x, "b": 2}, OrderedDict(b=2, a=1)), eq(Slotted(x), Slotted(1)), eq(Pair(x, 2), (1, 2))
    ) == (1,)
    assert (
        run(0, x, lany(eq({"a": x}, {"b": 1}), eq(Job(x, 2), Pair(1, 2)), eq(Slotted(x), {"value": 1}))) == ()
    )


@pytest.mark.parametrize(
    "value",
    [
        False,
        True,
        "false",
        0.1,
        2.0,
        2,
        Decimal("0.5"),
        Fraction(1, 2),
        None,
        Job(0.5, [True]),
        {"a": 1.0},
        Pair(1, True),
    ],
)
def test_a_value_comes_back_as_it_went_in(value):
    x, y, seen = var(), var(), []
    (state,) = lall(eq(x, value), eq([y], [x]), condition(lambda got: not seen.append(got))(y))({})
    assert [(type(got), repr(got)) for got in (state[y], *seen)] == [(type(value), repr(value))] * 2
    assert not isinstance(value, Job | dict) or state[y] is value


def test_floats_stay_floats_for_stock_goals_and_exact_for_ours():
    x, y = var(), var()
    assert run(0, x, eq(x, 0.1), kanren.membero(x, (0.1, 0.2))) == (0.1,)
    assert run(0, y, eq(x, 0.1), is_(y, Compound("*", x, 3))) == (Fraction(3, 10),)
    assert run(0, y, eq(x, 4.0), is_(y, Compound("mod", x, 3))) == (1,)


def test_recursion_by_zzz_has_no_limit_of_depth():
    def ones(items):
        rest = var()
        return conde([eq(items, [])], [eq(items, cons(1, rest)), Zzz(ones, rest)])

    def counting(low, number):
        return lany(kanren.eq(number, low), Zzz(counting, low + 1, number=number))

    x = var()
    assert run(300, x, ones(x))[-1] == [1] * 299
    assert run(1500, x, counting(0, x)) == tuple(range(1500))


def test_etuples_unify_as_in_stock_kanren():
    x, y = var(), var()
    pairs = [
        (etuple(add, x, 2), etuple(add, 1, y)),
        (etuple(add, x, y), (add, 1, etuple(add, 2, 3))),
        (etuple(add, 1, 2), cons(x, y)),
        (etuple(dict, a=x, b=2), etuple(dict, a=1, b=y)),
        (etuple(dict, a=x), etuple(dict, b=y)),
        ((x, y), (1, etuple(add, x, 2))),
        (etuple(add, x), etuple(add, 1, y)),
    ]
    for pair in pairs:
        ours, stock = (run(0, (x, y), same(*pair)) for same in (eq, kanren.eq))
        assert repr(ours) == repr(stock)
    assert run(0, y, eq(x, 1), eq(y, etuple(add, x, 2)))[0].evaled_obj == 3


def test_goals_from_a_generator():
    x, y = var(), var()
    assert run(0, (x, y), lall(eq(v, 1) for v in (x, y))) == ((1, 1),)
    assert run(3, x, lany(eq(x, n) for n in count())) == (0, 1, 2)
    assert run(2, y, conde([eq(x, n), eq(y, [x])] for n in count())) == ([0], [1])
    assert run(0, y, conde(eq(v, 1) for v in (x, y))) == (1,)
    assert run(0, x, lany([eq(x, 1), eq(x, 2)])) == (1, 2)
    digit = relation(lambda number: lany(eq(number, n) for n in range(2)))
    assert run(0, (x, y), lall(digit(x), digit(y))) == ((0, 0), (0, 1), (1, 0), (1, 1))


def test_a_resumed_call_keeps_what_its_stock_goals_bound():
    @tabled
    def upto(number):
        step, before = var(), var()
        counted = lall(
            kanren.eq(step, 1),
            upto(before),
            kanren.membero(before, (0, 1)),
            is_(number, Compound("+", before, step)),
        )
        return lany(counted, eq(number, 0))

    x = var()
    assert run(0, x, upto(x)) == (0, 1, 2)
