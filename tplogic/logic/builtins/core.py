"""The built-in relations on terms and numbers. One with at most one answer is a plain test."""

import itertools
import operator
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from tplogic.errors import LimitError
from tplogic.logic.arithmetic import evaluate
from tplogic.logic.engine.machine import Halt, Machine
from tplogic.logic.engine.procedures import MAY_BRANCH
from tplogic.logic.faults import Thrown, out_of_domain, thrown, unbound, wrong_type
from tplogic.logic.syntax.writer import blame, writeq
from tplogic.logic.terms import (
    NIL,
    TYPE_TESTS,
    Inexact,
    Nil,
    Term,
    compare,
    copy,
    deref,
    holds_itself,
    is_compound,
    is_cyclic,
    list_items,
    make_list,
    order_key,
    split_list,
    undo,
    unifier,
    unify,
    variables,
    variant,
)

F = TypeVar("F", bound=Callable[..., Any])

MAX_ARITY = 100_000
BUILTINS: dict[tuple[str, int], Callable[..., Any]] = {}
"""Each takes the machine and its arguments. It returns a truth, or yields one for each try."""


def builtin(name: str) -> Callable[[F], F]:
    def register(function: F) -> F:
        BUILTINS[name, function.__code__.co_argcount - 1] = function
        return function

    return register


def integer(term: Term) -> int:
    if type(term) is list and type(term[0]) is int:
        return term[0]
    if type(term) is not int and type(term := deref(term)) is not int:
        if type(term) is Inexact and term.denominator == 1:
            return int(term)
        raise wrong_type("integer", term)
    return term


def natural(term: Term) -> int:
    if (number := integer(term)) < 0:
        raise wrong_type("not_less_than_zero", deref(term))
    return number


def atom(term: Term) -> str:
    if type(term := deref(term)) is not str:
        raise wrong_type("atom", term)
    return term


def _type_test(types: tuple[type, ...], wanted: bool) -> Callable[[Machine, Term], bool]:
    return lambda m, term: (type(deref(term)) in types) is wanted


def _comparison(holds: Callable[[Any, Any], bool]) -> Callable[..., bool]:
    return lambda m, left, right: holds(evaluate(left), evaluate(right))


def _ordering(holds: Callable[[Any, Any], bool]) -> Callable[..., bool]:
    return lambda m, left, right: holds(compare(left, right), 0)


def _identical(left: Term, right: Term) -> bool:
    left, right = deref(left), deref(right)
    return unifier(left, right) == [] if type(left) in (tuple, list) else bool(left == right)


BUILTINS.update(
    {
        ("true", 0): lambda m: True,
        ("fail", 0): lambda m: False,
        ("false", 0): lambda m: False,
        **{(name, 1): _type_test(*test) for name, test in TYPE_TESTS.items()},
        ("is_list", 1): lambda m, term: type(split_list(term)[1]) is Nil,
        ("ground", 1): lambda m, term: not variables(term),
        ("=", 2): lambda m, left, right: unify(left, right, m.trail),
        ("\\=", 2): lambda m, left, right: not _unifiable(m, left, right),
        ("==", 2): lambda m, left, right: _identical(left, right),
        ("\\==", 2): lambda m, left, right: not _identical(left, right),
        ("=@=", 2): lambda m, left, right: variant([left])[0] == variant([right])[0],
        ("\\=@=", 2): lambda m, left, right: variant([left])[0] != variant([right])[0],
        ("dif", 2): Machine.dif,
        ("is", 2): lambda m, result, expression: unify(result, evaluate(expression), m.trail),
        ("=:=", 2): _comparison(operator.eq),
        ("=\\=", 2): _comparison(operator.ne),
        **{
            (prefix + name, 2): make(holds)
            for name, holds in {
                "<": operator.lt,
                ">": operator.gt,
                "=<": operator.le,
                ">=": operator.ge,
            }.items()
            for prefix, make in (("", _comparison), ("@", _ordering))
        },
        ("term_variables", 2): lambda m, term, found: unify(found, make_list(variables(term)), m.trail),
        ("cyclic_term", 1): lambda m, term: is_cyclic(term),
        ("only_facts", 2): lambda m, name, arity: m.program.only_facts(str(deref(name)), integer(arity)),
    }
)


def _unifiable(m: Machine, left: Term, right: Term) -> bool:
    mark = len(m.trail)
    holds = unify(left, right, m.trail) and (not m.difs or m.difs_hold())
    undo(m.trail, mark)
    return holds


@builtin("unify_with_occurs_check")
def _unify_soundly(m: Machine, left: Term, right: Term) -> bool:
    mark = len(m.trail)
    return unify(left, right, m.trail) and not any(map(holds_itself, m.trail[mark:]))


@builtin("copy_term")
def _copy_term(m: Machine, term: Term, result: Term) -> bool:
    renamed: dict[int, Term] = {}
    term, originals = copy(term, renamed), renamed.keys()
    for _, _, left, right in m.difs:
        if not originals.isdisjoint(map(id, variables(left, right))):
            m.dif(copy(left, renamed), copy(right, renamed))
    return unify(result, term, m.trail)


@builtin("compare")
def _compare(m: Machine, order: Term, left: Term, right: Term) -> bool:
    if type(deref(order)) is not list and atom(order) not in ("<", "=", ">"):
        raise out_of_domain("order", deref(order), "the order is one of <, = and >")
    return unify(order, "=><"[compare(left, right)], m.trail)


@builtin("functor")
def _functor(m: Machine, term: Term, name: Term, arity: Term) -> bool:
    term = deref(term)
    if type(term) is not list:
        parts = term if type(term) is tuple else (term,)
        return unify(name, parts[0], m.trail) and unify(arity, len(parts) - 1, m.trail)
    if type(name := deref(name)) in (list, tuple):
        raise wrong_type("atomic", name)
    if (count := natural(arity)) > MAX_ARITY:
        raise LimitError(f"a term may have at most {MAX_ARITY:,} arguments")
    return unify(term, _assembled([name] + [[None] for _ in range(count)]), m.trail)


@builtin("=..")
def _univ(m: Machine, term: Term, parts: Term) -> bool:
    term = deref(term)
    if type(term) is list:
        return unify(term, _assembled(list_items(parts)), m.trail)
    if type(split_list(parts)[1]) not in (Nil, list):
        raise wrong_type("list", deref(parts))
    return unify(parts, make_list(term if type(term) is tuple else [term]), m.trail)


def _assembled(parts: list[Term]) -> Term:
    if not parts:
        raise out_of_domain("non_empty_list", NIL)
    if type(parts[0]) in (list, tuple) or (len(parts) > 1 and type(parts[0]) is not str):
        raise wrong_type("atom", parts[0], "an atom is needed as the name")
    return tuple(parts) if len(parts) > 1 else parts[0]


@builtin("arg")
def _arg(m: Machine, place: Term, term: Term, argument: Term) -> bool | Iterator[bool]:
    if type(term := deref(term)) is not tuple:
        raise wrong_type("compound", term)
    if type(place := deref(place)) is list:
        return (unify(place, n, m.trail) and unify(argument, term[n], m.trail) for n in range(1, len(term)))
    number = place if type(place) is int and place >= 0 else natural(place)
    return 0 < number < len(term) and unify(argument, term[number], m.trail)


@builtin("between")
def _between(m: Machine, low: Term, high: Term, number: Term) -> bool | Iterator[bool]:
    endless = deref(high) in ("inf", "infinite", float("inf"))
    if type(deref(number)) is not list:
        return (endless or integer(number) <= integer(high)) & (integer(low) <= integer(number))
    values = itertools.count(integer(low)) if endless else range(integer(low), integer(high) + 1)
    return (unify(number, value, m.trail) for value in values)


MAY_BRANCH.update((_arg, _between))


@builtin("sort")
def _sort(m: Machine, place: Term, order: Term, items: Term, result: Term) -> bool:
    place, order, items = natural(place), atom(order), list_items(items)
    if order not in ("@<", "@>", "@=<", "@>="):
        raise out_of_domain("order", order, "the order is one of @<, @>, @=< and @>=")
    for item in items if place else ():
        if type(item) is not tuple or place >= len(item):
            raise wrong_type("compound", item, f"each item must be a compound term with an argument {place}")
    keyed = [(order_key(item[place] if place else item), item) for item in items]
    keyed.sort(key=operator.itemgetter(0), reverse=">" in order)
    if "=" not in order:
        keyed = [next(same) for _, same in itertools.groupby(keyed, operator.itemgetter(0))]
    return unify(result, make_list([item for _, item in keyed]), m.trail)


@builtin("sort")
def _sort_set(m: Machine, items: Term, result: Term) -> bool:
    listed = list_items(items)
    if len(listed) < 2:
        return unify(result, items, m.trail)
    if {str}.issuperset(map(type, listed)):
        return unify(result, make_list(sorted(set(listed))), m.trail)
    return _sort(m, 0, "@<", items, result)


BUILTINS["msort", 2] = lambda m, items, result: _sort(m, 0, "@=<", items, result)
BUILTINS["$between", 3] = _between
BUILTINS["$list", 1] = lambda m, items: list_items(items) is not None


@builtin("keysort")
def _keysort(m: Machine, pairs: Term, result: Term) -> bool:
    for pair in list_items(pairs):
        if not is_compound(pair, "-", 2):
            raise wrong_type("pair", pair)
    return _sort(m, 1, "@=<", pairs, result)


@builtin("$free_variables")
def _free_variables(m: Machine, template: Term, quantified: Term, goal: Term, free: Term) -> bool:
    """The goal of a `bagof` without its `^`s, and the variables that its answers are grouped by."""
    bound, inner = [template], deref(quantified)
    while is_compound(inner, "^", 2):
        bound.append(inner[1])
        inner = deref(inner[2])
    others = variables(*bound, inner)[len(variables(*bound)) :]
    return unify(goal, inner, m.trail) and unify(free, make_list(others), m.trail)


@builtin("$bags")
def _bags(m: Machine, pairs: Term, bags: Term) -> bool:
    groups: dict[Any, tuple[Term, list[Term]]] = {}
    for _, witness, item in list_items(pairs):
        first, items = groups.setdefault(variant([witness])[0], (witness, []))
        unify(first, witness, m.trail)
        items.append(item)
    return unify(bags, make_list([("-", key, make_list(items)) for key, items in groups.values()]), m.trail)


@builtin("throw")
def _throw(m: Machine, ball: Term) -> bool:
    if type(ball := deref(ball)) is list:
        raise unbound()
    error = Thrown("nothing catches it")
    error.ball = ball
    raise error


@builtin("$refuse")
def _refuse(m: Machine, formal: Term, goal: Term) -> bool:
    """An ISO error from the library, told with the `goal` that the user called."""
    formal = deref(formal)
    if formal == "instantiation_error":
        error = unbound()
    elif is_compound(formal, "type_error", 2) or is_compound(formal, "domain_error", 2):
        kind = wrong_type if formal[0] == "type_error" else out_of_domain
        error = kind(writeq(formal[1]), deref(formal[2]))
        error.ball = ("error", formal, [None])
    else:
        error = thrown(formal, writeq(formal, limit=80))
    raise blame(error, deref(goal))


@builtin("$halt")
def _halt(m: Machine) -> bool:
    raise Halt("A planning rule called halt/0.")


@builtin("$list_end")
def _list_end(m: Machine, term: Term, length: Term, end: Term) -> bool:
    items, tail = split_list(term)
    return unify(length, len(items), m.trail) and unify(end, tail, m.trail)


@builtin("$counter")
def _counter(m: Machine, counter: Term) -> bool:
    """Backtracking does not wind it back."""
    return unify(counter, itertools.count(1), m.trail)


@builtin("$count_up")
def _count_up(m: Machine, counter: Term, count: Term) -> bool:
    return unify(count, next(deref(counter)), m.trail)
