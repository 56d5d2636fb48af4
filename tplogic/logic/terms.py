"""Terms as the engine holds them. Every traversal keeps its own stack, so depth is no limit.

An atom is a `str`, a number an `int` or `Fraction` (or the float `inf`), and a compound the tuple
(name, *arguments). A variable is a Python list, `[None]` while unbound and `[value]` after: no other
mutable cell is as quick to make. Any other object is a constant.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import count
from operator import is_
from typing import Any, TypeAlias, TypeVar

from tplogic.errors import LimitError
from tplogic.logic.faults import unbound, wrong_type

Term: TypeAlias = Any
Ref: TypeAlias = list[Any]
T = TypeVar("T")

MAX_CELLS = 3_000_000
SUSPECT_CELLS = 20_000
"""A traversal that passes this many parts stops to look for a cycle."""
_KEY_CELLS = 600
_NESTING = (list, tuple)


class Inexact(Fraction):
    """A Python float or decimal as the exact number that it prints as. It goes back to Python as it came."""

    __slots__ = ("source",)
    source: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return Fraction, (self.numerator, self.denominator)


NUMBERS = (int, Fraction, Inexact, float)
CONS = "[|]"
TYPE_TESTS: dict[str, tuple[tuple[type, ...], bool]] = {
    "var": ((list,), True),
    "nonvar": ((list,), False),
    "atom": ((str,), True),
    "number": (NUMBERS, True),
    "integer": ((int,), True),
    "float": (NUMBERS[1:], True),
    "rational": (NUMBERS[:3], True),
    "atomic": ((list, tuple), False),
    "compound": ((tuple,), True),
    "callable": ((str, tuple), True),
}
"""The Python types that each looks for, and whether it holds on them or on the others."""


class Nil(bytes):
    """The empty list, which is not the atom '[]'."""

    make: Callable[[list[Any]], Any] = list
    """What a list that ends in this one is in Python. All are equal."""


NIL = Nil(b"[]")
_ages = count()


def too_large() -> LimitError:
    return LimitError(f"a term is past the limit of {MAX_CELLS:,} parts")


def raised_limit(limit: int, *terms: Term) -> int:
    """A traversal of `terms` has passed `limit` parts. Refuse a cyclic or huge term, or raise the limit."""
    if limit >= MAX_CELLS:
        raise too_large()
    if is_cyclic(("", *terms)):
        raise LimitError("a term is cyclic: a variable was bound to a term that holds it, as in X = f(X)")
    return MAX_CELLS


def is_cyclic(term: Term) -> bool:
    is_open: dict[int, bool] = {}
    stack: list[Any] = [("", term)]
    while stack:
        term = stack.pop()
        if type(term) is int:
            is_open[term] = False
        elif id(term) not in is_open:
            is_open[id(term)] = True
            stack.append(id(term))
            stack += [part for part in term if type(part) is tuple or type(part) is list]
        elif is_open[id(term)]:
            return True
    return False


def deref(term: Term) -> Term:
    while type(term) is list and term[0] is not None:
        term = term[0]
    return term


def unify(left: Term, right: Term, trail: list[Any]) -> bool:
    """Make two terms equal, noting each variable bound. On failure the caller undoes the trail."""
    while type(right) is list and right[0] is not None:
        right = right[0]
    while type(left) is list:
        if left[0] is None:
            if left is not right:
                left[0] = right
                trail.append(left)
            return True
        left = left[0]
    if type(right) is list:
        right[0] = left
        trail.append(right)
        return True
    if type(left) is not tuple or left is right:
        return left is right or bool(left == right)
    pending: Any = None
    size = 0
    while True:
        if type(right) is not tuple or left[0] != right[0] or (place := len(left)) != len(right):
            return False
        size += place
        while place := place - 1:
            one, other = left[place], right[place]
            while type(one) is list and one[0] is not None:
                one = one[0]
            while type(other) is list and other[0] is not None:
                other = other[0]
            if one is other:
                continue
            if type(one) is list:
                one[0] = other
                trail.append(one)
            elif type(other) is list:
                other[0] = one
                trail.append(other)
            elif type(one) is tuple:
                pending = one, other, pending
            elif one != other:
                return False
        if pending is None:
            return True
        if size > 2 * MAX_CELLS:
            raised_limit(0, left, right)
            raise too_large()
        left, right, pending = pending


def undo(trail: list[Any], mark: int) -> None:
    while len(trail) > mark:
        trail.pop()[0] = None


def unifier(left: Term, right: Term) -> list[tuple[Ref, Term]] | None:
    """The bindings that would make two terms equal, or None if none would. It binds nothing."""
    trail: list[Ref] = []
    bindings = [(ref, ref[0]) for ref in trail] if unify(left, right, trail) else None
    undo(trail, 0)
    return bindings


def holds_itself(ref: Ref) -> bool:
    """The occurs check, on a variable that has just been bound."""
    if type(ref[0]) not in (list, tuple):
        return False
    stack, seen = [ref[0]], set()
    while stack:
        term = stack.pop()
        if term is ref:
            return True
        if type(term) in (list, tuple) and id(term) not in seen:
            seen.add(id(term))
            stack += term
    return False


def make_list(items: Sequence[Term], tail: Term = NIL) -> Term:
    for item in reversed(items):
        tail = (CONS, item, tail)
    return tail


def split_list(term: Term) -> tuple[list[Term], Term]:
    """The items at the front of a list, and what is left: `NIL` when the list is proper."""
    items: list[Term] = []
    limit = SUSPECT_CELLS
    while True:
        while type(term) is list and term[0] is not None:
            term = term[0]
        if type(term) is not tuple or term[0] != CONS or len(term) != 3:
            return items, term
        _, item, term = term
        while type(item) is list and item[0] is not None:
            item = item[0]
        items.append(item)
        if term is NIL:
            return items, term
        if len(items) > limit:
            limit = raised_limit(limit, term)


def list_items(term: Term) -> list[Term]:
    items, tail = split_list(term)
    if type(tail) is not Nil:
        raise unbound("a list is not yet bound") if type(tail) is list else wrong_type("list", deref(term))
    return items


def fold(term: Term, leaf: Callable[[Term], T], node: Callable[[Term, list[T]], T]) -> T:
    """Work from the leaves up: `node` gets a compound and the results for its arguments."""
    stack: list[tuple[Term, list[T]]] = []
    limit = SUSPECT_CELLS
    for _ in range(MAX_CELLS):
        while type(term) is list and term[0] is not None:
            term = term[0]
        if type(term) is tuple and len(term) > 1:
            if len(stack) > limit:
                limit = raised_limit(limit, term)
            stack.append((term, []))
            term = term[1]
            continue
        result = leaf(term)
        while stack:
            parent, done = stack[-1]
            done.append(result)
            if len(done) + 1 < len(parent):
                term = parent[len(done) + 1]
                break
            stack.pop()
            result = node(parent, done)
        else:
            return result
    raise too_large()


def rebuild(compound: Term, arguments: list[Term]) -> Term:
    return compound if all(map(is_, arguments, compound[1:])) else (compound[0], *arguments)


def copy(term: Term, renamed: dict[int, Ref]) -> Term:
    """The term as it stands, with new variables, so that it outlives backtracking.

    `renamed` gains each variable's copy, by `id`. A part that holds no variable, bound or not, is shared.
    """
    while type(term) is list:
        if term[0] is None:
            return renamed.setdefault(id(term), [None])
        term = term[0]
    if type(term) is not tuple:
        return term
    # A list of constants that Python built needs no copy.
    end = term
    while len(end) == 3 and type(end[1]) not in _NESTING:
        if type(end := end[2]) is not tuple:
            if type(end) is not list:
                return term
            break
    stack: list[tuple[Term, Iterator[Term], list[Term], bool]] = []
    parts: list[Term] = []
    rest, differs, limit, size = iter(term), False, SUSPECT_CELLS, 0
    while size < 2 * MAX_CELLS:
        for part in rest:
            while type(part) is list:
                differs = True
                if part[0] is None:
                    part = renamed.get(id(part)) or renamed.setdefault(id(part), [None])
                    break
                part = part[0]
            if type(part) is tuple:
                stack.append((term, rest, parts, differs))
                term, rest, parts, differs = part, iter(part), [], False
                size += len(part)
                if len(stack) > limit:
                    limit = raised_limit(limit, term)
                break
            parts.append(part)
        else:
            made, was_rebuilt = tuple(parts) if differs else term, differs
            if not stack:
                return made
            term, rest, parts, differs = stack.pop()
            parts.append(made)
            differs |= was_rebuilt
    raise too_large()


def ground_key(term: Term) -> tuple[Any, ...] | None:
    """A key for a compound that is quick to hash. None if it holds a variable, or has too many parts."""
    key, pending = [], [term]
    for part in pending:
        while type(part) is list:
            if (part := part[0]) is None:
                return None
        if type(part) is tuple:
            key.append((part[0], len(part)))
            pending += part[1:]
            if len(pending) > _KEY_CELLS:
                return None
        else:
            key.append(part)
    return tuple(key)


def variant(terms: Iterable[Term]) -> tuple[tuple[Any, ...], list[Ref]]:
    """A key that is equal for variants (terms alike up to renaming variables), and the terms' variables."""
    key: list[Any] = []
    refs: list[Ref] = []
    numbers: dict[int, tuple[int]] = {}
    stack: list[Term] = []
    limit = SUSPECT_CELLS
    for term in terms:
        while True:
            while type(term) is list and term[0] is not None:
                term = term[0]
            if type(term) is tuple:
                key.append((term[0], len(term)))
                stack += term[:0:-1]
                if len(key) + len(stack) > limit:
                    limit = raised_limit(limit, *stack)
            elif type(term) is list:
                if id(term) not in numbers:
                    numbers[id(term)] = (len(refs),)
                    refs.append(term)
                key.append(numbers[id(term)])
            else:
                key.append(term)
            if not stack:
                break
            term = stack.pop()
    return tuple(key), refs


def variables(*terms: Term) -> list[Ref]:
    return variant(terms)[1]


def age(ref: Ref) -> int:
    """A number that a variable keeps from the first time that it is ordered."""
    if len(ref) == 1:
        ref.append(next(_ages))
    return int(ref[1])


def order_key(term: Term) -> list[tuple[Any, ...]]:
    """Sorts in the standard order: variables, numbers, atoms, other constants, compounds."""
    key: list[tuple[Any, ...]] = []
    stack, limit = [term], SUSPECT_CELLS
    while stack:
        term = deref(stack.pop())
        if type(term) is str:
            key.append((3, term))
        elif type(term) in NUMBERS:
            key.append((1, term))
        elif type(term) is tuple:
            key.append((5, len(term), str(term[0])))
            stack += term[:0:-1]
            if len(key) + len(stack) > limit:
                limit = raised_limit(limit, *stack)
        elif type(term) is list:
            key.append((0, age(term)))
        else:
            key.append((2,) if type(term) is Nil else (4, type(term).__name__, repr(term)))
    return key


def compare(left: Term, right: Term) -> int:
    """-1, 0 or 1, by the standard order. It reads only as far as the first difference."""
    pending: Any = (left, right, None)
    for _ in range(MAX_CELLS):
        if pending is None:
            return 0
        one, other, pending = pending
        while type(one) is list and one[0] is not None:
            one = one[0]
        while type(other) is list and other[0] is not None:
            other = other[0]
        if one is other:
            continue
        if type(one) is tuple and type(other) is tuple:
            if (one[0] is other[0] or str(one[0]) == str(other[0])) and (place := len(one)) == len(other):
                while place := place - 1:
                    pending = one[place], other[place], pending
                continue
            one, other = (len(one), str(one[0])), (len(other), str(other[0]))
        elif type(one) is tuple or type(other) is tuple:
            return 1 if type(one) is tuple else -1
        elif type(one) is not type(other) or type(one) not in (str, int):
            one, other = order_key(one), order_key(other)
        if one != other:
            return -1 if one < other else 1
    raised_limit(0, left, right)
    raise too_large()


def is_compound(term: Term, name: str, arity: int) -> bool:
    return type(term) is tuple and len(term) == arity + 1 and term[0] == name


def operands(term: Term, operator: str) -> list[Term]:
    """The parts of `a, b, c`, however it is bracketed."""
    parts, stack = [], [term]
    for _ in range(MAX_CELLS):
        term = deref(stack.pop())
        if is_compound(term, operator, 2):
            stack += term[2], term[1]
        else:
            parts.append(term)
            if not stack:
                return parts
    raise too_large()


def spine(term: Term, operator: str) -> list[Term]:
    """The parts of `a ; b ; c`, of which only the last is opened further. `chain` joins them again."""
    parts = [deref(term)]
    while is_compound(parts[-1], operator, 2):
        parts[-1:] = map(deref, parts[-1][1:])
        if len(parts) > MAX_CELLS:
            raise too_large()
    return parts


def chain(operator: str, parts: Sequence[Term]) -> Term:
    """`a, b, c` from its parts."""
    term = parts[-1]
    for part in parts[-2::-1]:
        term = (operator, part, term)
    return term
