"""The boundary between Python values, with miniKanren's variables and cons pairs, and the engine's terms."""

import math
import numbers
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import count
from typing import Any

from cons import cons
from cons.core import ConsPair
from unification import Var, unifiable

from tplogic.logic.arithmetic import exact
from tplogic.logic.builtins.ordered_map import OrderedMap
from tplogic.logic.objects import Shape, list_maker, opened
from tplogic.logic.syntax.operators import STANDARD, Operators
from tplogic.logic.syntax.writer import Style, writeq
from tplogic.logic.terms import (
    CONS,
    MAX_CELLS,
    NIL,
    SUSPECT_CELLS,
    Inexact,
    Nil,
    Ref,
    Term,
    deref,
    is_compound,
    make_list,
    raised_limit,
    split_list,
    too_large,
)

_TUPLE_NIL = Nil(NIL)
_TUPLE_NIL.make = tuple
_TRUE, _FALSE = "".join("true"), "".join("false")
"""Equal to the atoms, but other objects, so that a Python truth is known again on its way back."""
_ALIKE = {str, int, OrderedMap}
"""Types whose values are terms as they are."""
_serials = count()
_Expansion = tuple[Sequence[Any], Callable[[list[Any]], Any]]


def _operator(name: str, swapped: bool = False) -> Callable[[Any, Any], "Compound"]:
    return lambda left, right: Compound(name, right, left) if swapped else Compound(name, left, right)


class _Arithmetic:
    """`a + b` and the like give the term that stands for it."""

    __add__, __radd__ = _operator("+"), _operator("+", swapped=True)
    __sub__, __rsub__ = _operator("-"), _operator("-", swapped=True)
    __mul__, __rmul__ = _operator("*"), _operator("*", swapped=True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", swapped=True)


@unifiable
class Compound(_Arithmetic):
    """The term `name(*args)`. Stock miniKanren unifies and reifies it too.

    >>> run(0, x, eq(Compound("at", x, 2), Compound("at", "dig", 2)))
    ('dig',)
    """

    def __init__(self, name: Any, *args: Any) -> None:
        self.name, self.args = name, args

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Compound) and (self.name, self.args) == (other.name, other.args)

    def __hash__(self) -> int:
        return hash((self.name, len(self.args)))

    def __repr__(self) -> str:
        return show(self)


class Variable(Var, _Arithmetic):  # type: ignore[misc]
    """A miniKanren variable that can stand in arithmetic. Its name is only for display."""

    name: str

    def __new__(cls, name: str = "_") -> "Variable":
        variable = object.__new__(cls)
        variable.name, variable.token = name, f"{name}#{next(_serials)}"
        return variable

    # Under constraints kanren swaps a variable for another with the same token.
    def __eq__(self, other: object) -> bool:
        return issubclass(type(other), Var) and self.token == getattr(other, "token", None)

    def __hash__(self) -> int:
        return hash((Var, self.token))

    def __repr__(self) -> str:
        return self.name

    __str__ = __repr__


class Boxed:
    """A Python object that cannot be a term as it is."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Boxed) and (self.value is other.value or (self.value == other.value) is True)

    def __hash__(self) -> int:
        return 0

    def __repr__(self) -> str:
        return repr(self.value)


def to_term(value: Any, variable: Callable[[Any], Any] = lambda _: Cell([None])) -> Term:
    """`variable` gives what a miniKanren variable stands for: another value, or a `Cell`."""
    if type(value) in _ALIKE:
        return value
    if type(value) in (list, tuple) and _ALIKE.issuperset(map(type, value)):
        return make_list(value, NIL if type(value) is list else _TUPLE_NIL)

    def expand(value: Any) -> _Expansion:
        while issubclass(type(value), Var):
            value = variable(value)
        if type(value) in (list, tuple):
            return value, lambda items: make_list(items, NIL if type(value) is list else _TUPLE_NIL)
        if type(value) is ConsPair:
            return (value.car, value.cdr), lambda parts: (CONS, *parts)
        if isinstance(value, Compound):
            is_atom = not value.args and type(value.name) is str
            return value.args, lambda parts: value.name if is_atom else (value.name, *parts)
        if type(value) not in _ALIKE and type(value) is not Cell and (found := opened(value)):
            shape, parts = found
            if shape is not None:
                return parts, lambda terms: (shape, *terms)
            end = Nil(NIL)
            end.make = list_maker(value)
            return parts, lambda items: make_list(items, end)
        return (), lambda _: _constant(value)

    return _convert(value, expand)


class Cell:
    """Wraps a term of the engine, so that `to_term` passes it through unconverted."""

    def __init__(self, term: Term) -> None:
        self.term = term


def _constant(value: Any) -> Term:
    if type(value) is Cell:
        return value.term
    if isinstance(value, bool):
        return _TRUE if value else _FALSE
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, Fraction):
        return exact(Fraction(value))
    if isinstance(value, Decimal | numbers.Real):
        if not math.isfinite(value):
            return Boxed(value) if math.isnan(value) else float(value)
        number = Inexact(value if isinstance(value, Decimal) else Decimal(repr(float(value))))
        number.source = value
        return number
    return value if value is not None and isinstance(value, Hashable) else Boxed(value)


def from_term(
    term: Term, variable: Callable[[Ref], Any] = lambda _: Variable(), as_given: bool = False
) -> Any:
    """`variable` gives the miniKanren variable for an unbound one.

    With `as_given`, floats and truths that came from Python go back as they were, not as exact numbers and
    atoms.
    """
    while type(term) is list and term[0] is not None:
        term = term[0]
    if type(term) in _ALIKE or type(term) in (float, Fraction):
        return term is _TRUE if as_given and (term is _TRUE or term is _FALSE) else term
    if (items := _plain_list(term, as_given)) is not None:
        return items

    def leaf(term: Term) -> Any:
        if type(term) is Inexact:
            return term.source if as_given else exact(Fraction(term))
        if as_given and (term is _TRUE or term is _FALSE):
            return term is _TRUE
        return variable(term) if type(term) is list else term.value if type(term) is Boxed else term

    def expand(term: Term) -> _Expansion:
        term = deref(term)
        if (plain := _plain_list(term, as_given)) is not None:
            return (), lambda _: plain
        if type(term) is Nil or is_compound(term, CONS, 2):
            items, tail = split_list(term)
            if tail is NIL and None not in (rows := [_plain_list(item, as_given) for item in items]):
                return (), lambda _: rows
            return (
                (items, partial(_sequence, tail))
                if type(tail) is Nil
                else ([*items, tail], lambda parts: cons(*parts))
            )
        if type(term) is tuple:
            return term[1:], term[0].rebuilt if type(term[0]) is Shape else lambda parts: Compound(
                term[0], *parts
            )
        return (), lambda _: leaf(term)

    return _convert(term, expand, term)


def _plain_list(term: Term, as_given: bool) -> list[Any] | None:
    """A list whose items need no converting."""
    items, tail = split_list(term)
    is_plain = tail is NIL and _ALIKE.issuperset(map(type, items))
    return items if is_plain and not (as_given and ("true" in items or "false" in items)) else None


def _sequence(end: Nil, items: list[Any]) -> Any:
    try:
        return end.make(items)
    except TypeError:
        # The tail of a named tuple, or a longer list that ends in one.
        return tuple(items)


def _convert(root: Any, expand: Callable[[Any], _Expansion], term: Term = None) -> Any:
    """`term` is the root again, if that is a term. Only then may it be cyclic without being too large."""
    limit = SUSPECT_CELLS
    stack: list[tuple[Sequence[Any], Callable[[list[Any]], Any], list[Any]]] = [(*expand(root), [])]
    for _ in range(2 * MAX_CELLS):
        children, build, done = stack[-1]
        if len(done) < len(children):
            child = children[len(done)]
            if type(child) in _ALIKE and child is not _TRUE and child is not _FALSE:
                done.append(child)
            else:
                stack.append((*expand(child), []))
                if len(stack) > MAX_CELLS // 4:
                    break
                if len(stack) > limit:
                    limit = raised_limit(limit, term)
            continue
        stack.pop()
        if not stack:
            return build(done)
        stack[-1][2].append(build(done))
    raise too_large()


def show(value: Any, operators: Operators = STANDARD) -> str:
    """A Python value in Prolog syntax."""
    cells: dict[Any, Cell] = {}
    term = to_term(value, lambda variable: cells.setdefault(variable, Cell([None])))
    return writeq(
        term, {id(cell.term): str(variable) for variable, cell in cells.items()}, None, Style(operators)
    )
