"""Which goals can run as plain Python, without frames or choice points, and what they come to.

A call of a relation with one clause is unfolded: replaced by that clause's body. A goal is *direct* if it
then holds only tests, lookups of facts and control. A branch that needs a fact which the program lacks is
dropped, so a model pays nothing for the features that it does not use.

The kinds of `Shape`, with their detail:

    test       the Python function that decides it, for a built-in with at most one answer
    facts      ground facts only
    empty      no clauses
    rule       its one clause
    table      the one clause of a tabled or stored relation
    expands    a function from its arguments to the control construct that it stands for
    collects   the function that sums up the answers of `findall/3` or `aggregate_all/3`

A direct goal is given as one of these terms:

    all(Goals...)   any(Goals...)   if(Condition, Then, Else)
    test(Goal, Clause)   facts(Goal)   collect(Summary, Template, Goal, Result)
"""

from collections.abc import Callable
from typing import Any

from tplogic.logic.engine.clauses import Clause
from tplogic.logic.engine.control import CUT_TO
from tplogic.logic.engine.machine import Linker, Shape
from tplogic.logic.terms import Term, copy, deref, is_compound, operands

TRUE: Term = ("all",)
FAIL: Term = ("any",)

_MOST_GOALS = 100
_MOST_BLOCKS = 10
"""Loops and conditions in one goal. Python allows only 20 nested blocks."""
_MOST_UNFOLDINGS = 5
_BINDINGS = ("=", "unify_with_occurs_check")


def _negation(goal: Term) -> Term:
    return (";", ("->", goal, "fail"), "true")


EXPANSIONS: dict[tuple[str, int], Callable[..., Term]] = {
    ("\\+", 1): _negation,
    ("not", 1): _negation,
    ("once", 1): lambda goal: (";", ("->", goal, "true"), "fail"),
    ("ignore", 1): lambda goal: (";", ("->", goal, "true"), "true"),
    ("forall", 2): lambda condition, goal: _negation((",", condition, _negation(goal))),
}


def is_semideterministic(direct: Term) -> bool:
    """Whether a direct goal surely has at most one answer."""
    if direct[0] in ("all", "if"):
        return all(map(is_semideterministic, direct[1 + (direct[0] == "if") :]))
    return direct is FAIL or direct[0] in ("test", "collect")


class _NotDirect(Exception):
    pass


class _TooLarge(_NotDirect):
    pass


class Unfolder:
    def __init__(self, program: Linker) -> None:
        self._program = program
        self.assumed: dict[tuple[Any, int], Shape] = {}
        """The code is right for any program whose procedures have these shapes."""
        self._known: dict[int, tuple[Term, Term]] = {}
        self._indirect: set[int] = set()
        """The clauses that are not worth unfolding again."""
        self._goals = self._blocks = 0

    def shape(self, goal: Term) -> Shape:
        key = goal[0], len(goal) - 1
        if key not in self.assumed:
            self.assumed[key] = self._program.procedure(*key).shape()
        return self.assumed[key]

    def direct(self, goal: Term, clause: Clause) -> Term:
        """None unless the goal, which stands in `clause`, is direct."""
        if id(goal) not in self._known:
            self._goals, self._blocks = _MOST_GOALS, _MOST_BLOCKS
            try:
                self._known[id(goal)] = goal, self._unfolded(goal, (clause,))
            except _NotDirect:
                self._known[id(goal)] = goal, None
        return self._known[id(goal)][1]

    def _unfolded(self, goal: Term, within: tuple[Clause, ...]) -> Term:
        goal = (goal,) if type(goal := deref(goal)) is str else goal
        self._goals -= 1
        if self._goals < 0:
            raise _TooLarge
        if type(goal) is not tuple or goal[0] is CUT_TO:
            raise _NotDirect
        if is_compound(goal, ",", 2):
            return self._conjunction(operands(goal, ","), within)
        if is_compound(goal, "->", 2):
            return self._conditional(goal[1], goal[2], "fail", within)
        if is_compound(goal, ";", 2):
            # What a variable is bound to is called apart, so it makes no if-then-else.
            if is_compound(goal[1], "->", 2):
                return self._conditional(goal[1][1], goal[1][2], goal[2], within)
            left, right = self._unfolded(goal[1], within), self._unfolded(goal[2], within)
            if left is FAIL or right is FAIL:
                return right if left is FAIL else left
            return ("any", left, *right[1:]) if right[0] == "any" else self._block(("any", left, right))
        kind, detail = self.shape(goal)
        if kind == "test":
            return {"true": TRUE, "fail": FAIL}.get(str(goal[0]) * (len(goal) == 1)) or (
                "test",
                goal,
                within[-1],
            )
        if kind in ("facts", "empty"):
            return FAIL if kind == "empty" else self._block(("facts", goal))
        if kind == "expands":
            return self._unfolded(detail(*goal[1:]), within)
        if kind == "collects":
            return self._collection(detail, goal, within)
        if kind not in ("rule", "table") or id(detail) in self._indirect:
            raise _NotDirect
        if len(within) > _MOST_UNFOLDINGS:
            raise _TooLarge
        # Meanwhile it counts as not direct, which is true of a recursive relation.
        self._indirect.add(id(detail))
        try:
            body = self._unfolded(
                _applied(detail, goal[1:]) if kind == "rule" else detail.body, (*within, detail)
            )
        except _TooLarge:
            self._indirect.remove(id(detail))
            raise
        if kind == "table" and body is not FAIL:
            raise _NotDirect
        self._indirect.remove(id(detail))
        return body

    def _conjunction(self, goals: list[Term], within: tuple[Clause, ...]) -> Term:
        parts: list[Term] = []
        for goal in goals:
            part = self._unfolded(goal, within)
            if part is FAIL:
                # Looking up facts on the way to a sure failure changes nothing. A test might raise an error.
                return FAIL if all(map(_is_harmless, parts)) else ("all", *parts, FAIL)
            parts += part[1:] if part[0] == "all" else [part]
        return parts[0] if len(parts) == 1 else ("all", *parts) if parts else TRUE

    def _conditional(self, condition: Term, then: Term, otherwise: Term, within: tuple[Clause, ...]) -> Term:
        condition = self._unfolded(condition, within)
        if condition is FAIL or condition is TRUE:
            return self._unfolded(otherwise if condition is FAIL else then, within)
        return self._block(("if", condition, self._unfolded(then, within), self._unfolded(otherwise, within)))

    def _collection(self, summary: Any, goal: Term, within: tuple[Clause, ...]) -> Term:
        # Its goal becomes a Python function of its own, in which blocks nest afresh.
        outer, self._blocks = self._blocks, _MOST_BLOCKS
        inner, self._blocks = self._unfolded(goal[2], within), outer
        kind = deref(goal[1])
        if (
            inner is FAIL
            and str(goal[0]) != "findall"
            and any(is_compound(kind, n, 1) for n in ("min", "max"))
        ):
            return FAIL
        return ("collect", summary, kind, inner, goal[3])

    def _block(self, direct: Term) -> Term:
        self._blocks -= 1
        if self._blocks < 0:
            raise _TooLarge
        return direct


def _is_harmless(direct: Term) -> bool:
    return bool(direct[0] == "facts" or (direct[0] == "test" and str(direct[1][0]) in _BINDINGS))


def _applied(clause: Clause, arguments: tuple[Term, ...]) -> Term:
    """The body of the clause, with new variables, for a call on these arguments."""
    renamed: dict[int, Term] = {}
    others = []
    for pattern, argument in zip(map(deref, clause.head), arguments):
        if type(pattern) is list and id(pattern) not in renamed:
            renamed[id(pattern)] = [argument]  # A variable that is bound to it, so that it is not copied.
        else:
            others.append((argument, pattern))
    body = copy(clause.body, renamed)
    for argument, pattern in reversed(others):
        body = (",", ("=", argument, copy(pattern, renamed)), body)
    return body
