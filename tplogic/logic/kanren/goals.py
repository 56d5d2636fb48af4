"""Goals written in Python. Each is a miniKanren goal, and may hold stock miniKanren goals."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from types import FrameType
from typing import Any

from tplogic.logic.engine.control import call
from tplogic.logic.engine.machine import SUCCESS, Frame, Machine, Procedure
from tplogic.logic.engine.procedures import native
from tplogic.logic.engine.workspace import Workspace
from tplogic.logic.kanren.substitutions import Environment, Rewind, entered, run_stock_goal
from tplogic.logic.programs.program import LIBRARY, RUNNING
from tplogic.logic.terms import NIL, Term, deref
from tplogic.logic.values import Boxed, Cell, Compound, Variable, to_term

_STOCK = native("a stock goal", run_stock_goal)
_CALLERS: ContextVar[list[FrameType] | None] = ContextVar("callers", default=None)
CONTEXT = Variable("known"), Variable("refs"), Variable("scope")
"""What a stock goal is told of the variables around it. The goal or clause that holds it fills them in."""


class Goal(Compound):
    """Maps a substitution to a lazy stream of substitutions, as every miniKanren goal does.

    >>> list(eq(x, 1)({})) == [{x: 1}]
    True
    """

    def __call__(self, substitution: Any) -> Iterator[Any]:
        scope = Environment(substitution)
        goal, program = _in_scope(self, scope), self._program() or RUNNING.get() or LIBRARY
        machine = Machine(program, Workspace.starting(program.setup))
        if scope.constrain(substitution, machine):
            for _ in machine.solutions((call, SUCCESS, goal)):
                known = dict(scope.cells)
                found = scope.substitution(machine.difs)
                scope.cells = known
                if found is not None:
                    yield found

    def _program(self) -> Any:
        """The program of the first relation in it that belongs to one."""
        stack: list[Any] = [self]
        while stack:
            goal = stack.pop()
            if getattr(goal.name, "program", None) not in (None, LIBRARY):
                return goal.name.program
            stack += [part for part in reversed(goal.args) if isinstance(part, Goal)]
        return None


AnyGoal = Callable[[Any], Iterator[Any]]


def own(goal: AnyGoal) -> Goal:
    if isinstance(goal, Goal):
        return goal
    if not callable(goal):
        raise TypeError(f"{goal!r} is not a goal")
    # kanren's `Zzz` keeps what it delays in its closure. Running that here, not nested, lets it recur to any
    # depth.
    if getattr(goal, "__qualname__", "") == "Zzz.<locals>.Zzz_goal":
        held = _closure(goal)
        return _delayed(partial(held["gctor"], *held["args"], **held["kwargs"]))
    return Goal(_STOCK, Cell(Boxed(goal)), *CONTEXT)


def _delayed(make: Callable[[], AnyGoal]) -> Goal:
    """The goal that `make` gives once it is reached."""
    return Goal(_DELAYED, Cell(Boxed(make)), *CONTEXT)


def _each_in_turn(goals: Iterator[AnyGoal]) -> Goal:
    """A disjunction that takes each goal from the iterator when it is needed, so there may be no last one."""

    @cache
    def first_or_rest() -> Goal:
        first = next(goals, None)
        return Goal("fail") if first is None else Goal(";", own(first), _each_in_turn(goals))

    return _delayed(first_or_rest)


def _given(goals: tuple[Any, ...]) -> Iterable[AnyGoal]:
    """As in stock kanren, goals come one by one or in a single iterable."""
    return goals[0] if len(goals) == 1 and isinstance(goals[0], Iterable) else goals


def _in_scope(goal: Goal, scope: Environment) -> Term:
    context = dict(zip(CONTEXT, (NIL, NIL, scope)))
    return to_term(goal, lambda v: Cell(context[v]) if v in context else scope.meaning(v))


def _run_delayed(frame: Frame, machine: Machine) -> Frame:
    _, then, goal, *context = frame
    scope = entered(machine, *context)
    machine.trail.append(Rewind(scope))
    if scope.first_private is None:
        scope.first_private = len(scope.cells)
    return (call, then, _in_scope(own(deref(goal).value()), scope))


def _closure(function: Any) -> dict[str, Any]:
    return {
        name: cell.cell_contents for name, cell in zip(function.__code__.co_freevars, function.__closure__)
    }


_DELAYED = Procedure(_run_delayed, name="a stock goal")


def _joined(operator: str, goals: Sequence[Goal], empty: str) -> Goal:
    joined = goals[-1] if goals else Goal(empty)
    for goal in goals[-2::-1]:
        joined = Goal(operator, goal, joined)
    return joined


def fresh(count: int) -> list[Variable]:
    """New variables, which can also stand in arithmetic.

    `count` is how many.

    >>> a, b = fresh(2)
    >>> run(0, b, eq(a, 1), is_(b, a + 1))
    (2,)
    """
    if (callers := _CALLERS.get()) is not None:
        callers.append(sys._getframe(1))
    return [Variable() for _ in range(count)]


@contextmanager
def callers_of_fresh() -> Iterator[list[FrameType]]:
    """The frames that make variables meanwhile, which know what those are called."""
    frames: list[FrameType] = []
    token = _CALLERS.set(frames)
    try:
        yield frames
    finally:
        _CALLERS.reset(token)


def lall(*goals: AnyGoal | Iterable[AnyGoal]) -> Goal:
    """Every goal holds.

    >>> run(0, y, lall(eq(x, 1), eq(y, [x])))
    ([1],)
    """
    return _joined(",", [*map(own, _given(goals))], "true")


def lany(*goals: AnyGoal | Iterable[AnyGoal]) -> Goal:
    """Some goal holds. They are tried in order, each to its end. A generator of them may be endless.

    >>> run(0, x, lany(eq(x, 1), eq(x, 2)))
    (1, 2)
    """
    given = _given(goals)
    return _each_in_turn(given) if isinstance(given, Iterator) else _joined(";", [*map(own, given)], "fail")


def conde(*cases: Iterable[AnyGoal] | Iterator[Iterable[AnyGoal]]) -> Goal:
    """Every goal of some case holds.

    >>> run(0, y, conde([eq(x, 1), eq(y, x)], [eq(y, 2)]))
    (1, 2)
    """
    given: Any = cases
    if len(cases) == 1 and isinstance(cases[0], Iterator):
        # It holds the cases, as in stock kanren, unless it holds the goals of just one.
        return lany(_cases(cases[0]))
    return lany([lall(*case) for case in given])


def _cases(items: Iterator[Any]) -> Iterator[Goal]:
    for item in items:
        yield lall(item, *items) if callable(item) else lall(*item)


def when(condition: AnyGoal, then: AnyGoal, otherwise: AnyGoal | None = None) -> Goal:
    """`then` holds for the first answer of `condition`. If it has none, `otherwise` holds, if given.

    >>> run(0, x, when(below(2, 1), eq(x, "yes"), eq(x, "no")))
    ('no',)
    """
    return Goal(";", Goal("->", own(condition), own(then)), own(otherwise or lall()))


def no(*goals: AnyGoal) -> Goal:
    """The goals have no answer together.

    >>> run(0, x, lany(eq(x, 1), eq(x, 2)), no(eq(x, 1)))
    (2,)
    """
    return Goal("\\+", lall(*goals))


def eq(left: Any, right: Any) -> Goal:
    """The terms are equal. No variable comes to hold itself.

    >>> run(0, x, eq([1, x], [1, 2]))
    (2,)
    """
    return Goal("unify_with_occurs_check", left, right)


def neq(left: Any, right: Any) -> Goal:
    """The terms differ, now and after any later binding.

    >>> run(0, x, neq(x, 1), lany(eq(x, 1), eq(x, 2)))
    (2,)
    """
    return Goal("dif", left, right)


def is_(result: Any, expression: Any) -> Goal:
    """`result` is the value of the arithmetic `expression`.

    >>> run(0, x, is_(x, Compound("max", 2, 3)))
    (3,)
    """
    return Goal("is", result, expression)


def at_most(left: Any, right: Any) -> Goal:
    """The value of the expression `left` is no more than that of `right`.

    >>> run(0, x, lany(eq(x, 1), eq(x, 2)), at_most(x, 1))
    (1,)
    """
    return Goal("=<", left, right)


def below(left: Any, right: Any) -> Goal:
    """The value of the expression `left` is less than that of `right`.

    >>> run(0, x, lany(eq(x, 1), eq(x, 2)), below(1, x))
    (2,)
    """
    return Goal("<", left, right)


def findall(template: Any, goal: AnyGoal, results: Any) -> Goal:
    """`results` lists `template` for each answer of `goal`.

    >>> run(0, y, findall(x, lany(eq(x, 1), eq(x, 2)), y))
    ([1, 2],)
    """
    return Goal("findall", template, own(goal), results)
