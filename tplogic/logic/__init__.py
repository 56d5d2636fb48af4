"""The logic engine, which knows nothing of planning. These are the names for writing rules in Python.

Their examples use kanren's `run`, and two of its variables, `x` and `y`.
"""

from tplogic.logic.kanren.goals import (
    Goal,
    at_most,
    below,
    conde,
    eq,
    findall,
    fresh,
    is_,
    lall,
    lany,
    neq,
    no,
    when,
)
from tplogic.logic.kanren.relations import (
    Relation,
    condition,
    declared,
    extend,
    function,
    library,
    named,
    original,
    override,
    relation,
    stored,
    tabled,
)
from tplogic.logic.values import Compound

__all__ = [
    "Compound",
    "Goal",
    "Relation",
    "at_most",
    "below",
    "conde",
    "condition",
    "declared",
    "eq",
    "extend",
    "findall",
    "fresh",
    "function",
    "is_",
    "lall",
    "lany",
    "library",
    "named",
    "neq",
    "no",
    "original",
    "override",
    "relation",
    "stored",
    "tabled",
    "when",
]
