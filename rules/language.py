"""The parts of the language that the rules use, as Python names."""

import math
from typing import Any

from tplogic.logic import Compound, Goal, library

NEVER = math.inf

append = library("append")
atom = library("atom")
foldl = library("foldl")
is_list = library("is_list")
map_empty = library("map_empty")
map_get = library("map_get")
map_pop = library("map_pop")
map_put = library("map_put")
maplist = library("maplist")
member = library("member")
nonvar = library("nonvar")
nth0 = library("nth0")
number = library("number")
only_facts = library("only_facts")
once = library("once")
reverse = library("reverse")
same = library("==")
sort = library("sort")
aggregate_all = library("aggregate_all")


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
