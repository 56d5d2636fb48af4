"""Goals cut down to what a person can read, in time that does not grow with their size."""

from tplogic.logic.syntax.operators import Operators
from tplogic.logic.syntax.writer import Style, writeq
from tplogic.logic.terms import CONS, Term, deref, is_compound

_PARTS = 60
_ITEMS = 8
_WIDTH = 160


def abridged(term: Term) -> Term:
    """A copy that outlives backtracking, with `...` for all but its first parts."""
    room = _PARTS

    def copied(term: Term, items: int) -> Term:
        nonlocal room
        if type(term := deref(term)) is not tuple:
            return [None] if type(term) is list else term
        room -= len(term) - 1
        if room < 0 or items > _ITEMS:
            return "..."
        if is_compound(term, CONS, 2):
            return (CONS, copied(term[1], 0), copied(term[2], items + 1))
        name = "=" if term[0] == "unify_with_occurs_check" else term[0]
        return (name, *(copied(argument, 0) for argument in term[1:]))

    return copied(term, 0)


def goal_text(goal: Term, operators: Operators) -> str:
    return writeq(goal, limit=_WIDTH, style=Style(operators)).replace("'$original ", "'original ")
