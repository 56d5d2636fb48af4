"""Relations written in Python. They call each other by name, so a program can replace any one of them."""

import inspect
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from time import thread_time
from types import FunctionType
from typing import Any

from tplogic.errors import Error, InputError
from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.engine.machine import Machine
from tplogic.logic.engine.procedures import native
from tplogic.logic.kanren.goals import CONTEXT, AnyGoal, Goal, callers_of_fresh, own
from tplogic.logic.kanren.substitutions import Environment
from tplogic.logic.programs.names import Names
from tplogic.logic.programs.program import LIBRARY, Program
from tplogic.logic.terms import Term, make_list, unify
from tplogic.logic.values import Boxed, Cell, Variable, from_term, to_term


class Relation:
    """Call it to get a goal. With fewer arguments than it takes, the goal suits `maplist` and `foldl`.

    `relation`, `named` and `Planner.relation` make them.

    >>> run(0, x, library("maplist")(named("succ")(), [1, 2], x))
    ([2, 3],)
    """

    def __init__(
        self, name: str, definition: Definition | None = None, program: Program | None = None
    ) -> None:
        self.name, self.definition, self.program = name, definition, program
        self.overrides = self.extends = False
        self.__doc__ = definition.meaning if definition else None

    def __call__(self, *arguments: Any) -> Goal:
        return Goal(self, *arguments)

    def __repr__(self) -> str:
        return self.name


def named(name: str) -> Relation:
    """The relation of that name in whichever program runs it: a fact, a rule or a built-in.

    >>> run(0, x, named("between")(1, 3, x))
    (1, 2, 3)
    """
    return Relation(name)


def library(name: str) -> Relation:
    """A built-in or library relation, even where a program has its own of that name.

    >>> run(0, x, library("reverse")([1, 2], x))
    ([2, 1],)
    """
    return Relation(name, program=LIBRARY)


def relation(rule: Callable[..., AnyGoal]) -> Relation:
    """A relation from a function that returns a goal. The function is called once, on variables.

    >>> @relation
    ... def double(number, twice):
    ...     return is_(twice, 2 * number)
    >>> run(0, x, double(4, x))
    (8,)
    """
    return _relation(_traced(rule))


def tabled(rule: Callable[..., AnyGoal]) -> Relation:
    """A relation that works out each distinct call once and gives each answer once.

    `rule` is as for `relation`.

    >>> @tabled
    ... def looping(value):
    ...     return lany(looping(value), eq(value, 1))
    >>> run(0, x, looping(x))
    (1,)
    """
    return _relation(replace(_traced(rule), tabled=True))


def stored(rule: Callable[..., AnyGoal]) -> Relation:
    """A relation whose answers are all derived at its first call, and then looked up like facts.

    `rule` is as for `relation`, and is called with nothing bound.

    >>> @stored
    ... def square(number, result):
    ...     return lall(named("between")(1, 9, number), is_(result, number * number))
    >>> run(0, x, square(x, 49))
    (7,)
    """
    return _relation(replace(_traced(rule), stored=True))


def declared(signature: Callable[..., None]) -> Relation:
    """A relation with a meaning and no clauses yet, open for others to fill.

    `signature` gives its name, its arguments and its meaning.

    >>> @declared
    ... def fragile(task): ...
    >>> run(0, x, fragile(x))
    ()
    """
    return _relation(replace(_definition(signature, _arity(signature), list), open=True))


def function(compute: Callable[..., Any]) -> Relation:
    """A relation whose last argument is the result for the others: each that it yields, and none for None.

    The arguments of `compute` must be bound when it is called.

    >>> run(0, x, function(lambda text: text.upper())("dig", x))
    ('DIG',)
    """
    return _relation(computed(compute.__name__, compute))


def condition(holds: Callable[..., Any]) -> Relation:
    """A relation that holds where a function of its arguments is true.

    The arguments of `holds` must be bound when it is called.

    >>> run(0, x, lany(eq(x, 1), eq(x, 2)), condition(lambda number: number % 2)(x))
    (1,)
    """

    def decide(machine: Machine, *arguments: Term) -> bool:
        with users_code(_place(holds)[0]):
            return bool(holds(*_values(arguments)))

    return _relation(_calling(holds.__name__, holds, _arity(holds), decide))


def computed(name: str, compute: Callable[..., Any], names: Names | None = None) -> Definition:
    def results(machine: Machine, *arguments: Term) -> Iterator[bool]:
        with users_code(_place(compute)[0]):
            began = thread_time()
            result = compute(
                *_values(tuple(map(names.as_names, arguments[:-1])) if names else arguments[:-1])
            )
            machine.excused += thread_time() - began
            for value in result if inspect.isgenerator(result) else [result]:
                term = names.as_terms(to_term(value)) if names else to_term(value)
                yield value is not None and unify(arguments[-1], term, machine.trail)

    return _calling(name, compute, _arity(compute) + 1, results)


def override(replacement: Relation) -> Relation:
    """Mark a relation in a rule file as replacing the shipped one of its name.

    >>> @override
    ... @relation
    ... def due(task, time):
    ...     return eq(time, 30)
    """
    replacement.overrides = True
    return replacement


def extend(addition: Relation) -> Relation:
    """Mark a relation in a rule file as adding its answers to the shipped one of its name.

    >>> @extend
    ... @relation
    ... def due(task, time):
    ...     return eq([task, time], ["drill", 20])
    """
    addition.extends = True
    return addition


def original(goal: Goal) -> Goal:
    """The `goal`, by the rule that this file overrides: the shipped one, or an earlier file's.

    >>> @override
    ... @relation
    ... def due(task, time):
    ...     (stated,) = fresh(1)
    ...     return lall(original(due(task, stated)), is_(time, stated + 2))
    """
    return Goal("original", goal)


@contextmanager
def users_code(file: str | None) -> Iterator[None]:
    """Tell a failure in Python code by its last place in `file`."""
    try:
        yield
    except (Error, MemoryError):
        raise
    except SyntaxError as error:
        raise InputError(f"syntax error: {error.msg}.", error.filename, error.lineno, error.offset) from error
    except Exception as error:
        lines = [step.lineno for step in traceback.extract_tb(error.__traceback__) if step.filename == file]
        raise InputError(f"{type(error).__name__}: {error}", file, lines[-1] if lines else None) from error


def _arity(code: Callable[..., Any]) -> int:
    # Every command asks this of each shipped rule, and `signature` is slow.
    own = code.__code__ if type(code) is FunctionType and not vars(code) else None
    if own and not (own.co_kwonlyargcount or own.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS)):
        return own.co_argcount - len(code.__defaults__ or ())
    parameters = inspect.signature(code).parameters.values()
    return sum(parameter.default is parameter.empty for parameter in parameters)


def _values(arguments: tuple[Term, ...]) -> list[Any]:
    def unbound(variable: Term) -> None:
        raise InputError("an argument is not yet bound; put this goal after the one that binds it")

    return [from_term(argument, unbound, as_given=True) for argument in arguments]


def _calling(name: str, code: Callable[..., Any], arity: int, results: Callable[..., Any]) -> Definition:
    head: tuple[Term, ...] = tuple([None] for _ in range(arity))
    return replace(
        _definition(code, arity, lambda: [Clause(head, (native(name, results), *head))]), function=code
    )


def _place(code: Callable[..., Any]) -> tuple[str | None, int | None]:
    source = getattr(code, "__code__", None)
    return (source.co_filename, source.co_firstlineno) if source else (None, None)


def _definition(code: Callable[..., Any], arity: int, clauses: Callable[[], Any]) -> Definition:
    return Definition(
        code.__name__, arity, cache(clauses), " ".join((code.__doc__ or "").split()), *_place(code)
    )


def _relation(definition: Definition) -> Relation:
    return Relation(definition.name, definition)


def _traced(rule: Callable[..., AnyGoal]) -> Definition:
    return _definition(rule, _arity(rule), partial(_trace, rule))


def _trace(rule: Callable[..., AnyGoal]) -> list[Clause]:
    parameters = [Variable() for _ in range(_arity(rule))]
    scope = Environment()
    context: list[Term] = [[None] for _ in CONTEXT]
    known, refs, _ = context
    filled = dict(zip(CONTEXT, map(Cell, context)))
    with users_code(_place(rule)[0]):
        goal, local = _called(rule, parameters)
        body = to_term(own(goal), lambda v: filled.get(v) or scope.meaning(v))
    head = tuple(scope.meaning(parameter).term for parameter in parameters)
    known[0] = Boxed(list(scope.cells))
    refs[0] = make_list([cell.term for cell in scope.cells.values()])
    names = {
        name.title().replace("_", ""): scope.cells[value].term
        for name, value in local.items()
        if isinstance(value, Variable) and value in scope.cells
    }
    return [Clause(head, body, *_place(rule), names, True)]


def _called(rule: Callable[..., AnyGoal], parameters: list[Variable]) -> tuple[AnyGoal, dict[str, Any]]:
    """The rule's goal, and its local variables, which name those of its clause when it is listed."""
    with callers_of_fresh() as frames:
        goal = rule(*parameters)
    own_frames = [frame for frame in frames if frame.f_code is getattr(rule, "__code__", None)]
    return goal, own_frames[0].f_locals if own_frames else dict(
        zip(inspect.signature(rule).parameters, parameters)
    )
