"""The parts of the language that the rules use, as Python names."""

import math
from typing import Any

from cons import cons

from tplogic.logic import Compound, Goal, fresh, lall, lany, library, relation, when

NEVER = math.inf

aggregate_all = library("aggregate_all")
among = library("among")
atom = library("atom")
call = library("call")
fold_two = library("foldl")
ground = library("ground")
is_list = library("is_list")
map_empty = library("map_empty")
map_get = library("map_get")
map_last_number = library("map_last_number")
map_member = library("map_member")
map_pop = library("map_pop")
map_put = library("map_put")
maplist = library("maplist")
nonvar = library("nonvar")
nth0 = library("nth0")
number = library("number")
once = library("once")
reverse = library("reverse")
same = library("==")
select = library("select")
sort = library("sort")
unify = library("=")
"""Without the occurs check, which would read the whole of a growing list at each step."""


# These two are in the Prolog library too, but loading its parser would slow every command.
@relation
def _member(item: Any, items: Any) -> Goal:
    first, rest = fresh(2)
    return lall(unify(items, cons(first, rest)), lany(unify(item, first), _member(item, rest)))


@relation
def _fold(step: Any, items: Any, first: Any, last: Any) -> Goal:
    """`step`, called on each item and a state, leads from the state `first` to `last`."""
    item, rest, state = fresh(3)
    return when(
        unify(items, cons(item, rest)),
        lall(call(step, item, first, state), _fold(step, rest, state, last)),
        unify(last, first),
    )


member, fold = _member, _fold


def least(value: Any, goal: Goal, result: Any) -> Goal:
    """`result` is the least `value` among the answers of `goal`, which has some."""
    return aggregate_all(Compound("min", value), goal, result)


def greatest(value: Any, goal: Goal, result: Any) -> Goal:
    return aggregate_all(Compound("max", value), goal, result)


def set_of(value: Any, goal: Goal, result: Any) -> Goal:
    """`result` is the sorted list of each distinct `value`, and may be empty."""
    return aggregate_all(Compound("set", value), goal, result)


def sooner(first: Any, second: Any) -> Compound:
    return Compound("min", first, second)


def later(first: Any, second: Any) -> Compound:
    return Compound("max", first, second)
