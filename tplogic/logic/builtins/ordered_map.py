"""Maps from integers to ground terms, as terms themselves.

Equal maps have the same shape (a treap with fixed priorities) and a hash that is kept up to date, so a map
of any size is a cheap argument to a tabled relation.

Seidel and Aragon, "Randomized search trees", Algorithmica 16, 1996.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from tplogic.errors import InputError
from tplogic.logic.builtins.core import builtin, integer
from tplogic.logic.engine.machine import Machine
from tplogic.logic.syntax.writer import writeq
from tplogic.logic.terms import NUMBERS, Term, copy, deref, unify, variables

_Node = Any
"""None, or (key, value, lesser, greater)."""


class OrderedMap:
    __slots__ = ("digest", "root")

    def __init__(self, root: _Node, digest: int) -> None:
        self.root, self.digest = root, digest

    def __hash__(self) -> int:
        return self.digest

    def __eq__(self, other: object) -> bool:
        return type(other) is OrderedMap and self.root == other.root

    def __repr__(self) -> str:
        return "<" + ",".join(f"{key}:{writeq(value)}" for key, value in [*self.items()][::-1]) + ">"

    def items(self) -> Iterator[tuple[int, Term]]:
        """From the greatest key down."""
        node, above = self.root, list[_Node]()
        while node or above:
            while node:
                above.append(node)
                node = node[3]
            key, value, node, _ = above.pop()
            yield key, value

    def replaced_from(self, least: int, entries: Mapping[int, Term]) -> "OrderedMap":
        """With these entries in place of all whose keys are `least` or more."""
        root, digest = _below(self.root, least), self.digest
        for item in self.items():
            if item[0] < least:
                break
            digest ^= hash(item)
        for item in entries.items():
            root, digest = _put(root, *item), digest ^ hash(item)
        return OrderedMap(root, digest)


def _priority(key: int) -> int:
    return key * 0x9E3779B1 & 0xFFFFFFFF


def _put(node: _Node, key: int, value: Term) -> _Node:
    if node is None:
        return (key, value, None, None)
    here, kept, lesser, greater = node
    if key == here:
        return (key, value, lesser, greater)
    if key < here:
        child = _put(lesser, key, value)
        if child[0] == key and _priority(key) > _priority(here):
            return (key, value, child[2], (here, kept, child[3], greater))
        return (here, kept, child, greater)
    child = _put(greater, key, value)
    if child[0] == key and _priority(key) > _priority(here):
        return (key, value, (here, kept, lesser, child[2]), child[3])
    return (here, kept, lesser, child)


def _get(node: _Node, key: int) -> Term:
    while node and node[0] != key:
        node = node[2] if key < node[0] else node[3]
    return node and node[1]


def _pop(node: _Node) -> tuple[int, Term, _Node]:
    if node[3] is None:
        return node[0], node[1], node[2]
    key, value, greater = _pop(node[3])
    return key, value, (node[0], node[1], node[2], greater)


def _below(node: _Node, key: int) -> _Node:
    while node and node[0] >= key:
        node = node[2]
    return node and (*node[:3], _below(node[3], key))


def _map(term: Term) -> OrderedMap:
    while type(term) is not OrderedMap:
        if type(term) is not list:
            raise InputError("a map is needed")
        term = term[0]
    return term


@builtin("map_empty")
def _map_empty(m: Machine, term: Term) -> bool:
    return unify(term, OrderedMap(None, 0), m.trail)


@builtin("map_get")
def _map_get(m: Machine, term: Term, key: Term, value: Term) -> bool:
    found = _get(_map(term).root, integer(key))
    return found is not None and unify(value, found, m.trail)


@builtin("map_member")
def _map_member(m: Machine, term: Term, key: Term, value: Term) -> Iterator[bool]:
    """Each entry, from the greatest key down."""
    for own_key, own_value in _map(term).items():
        yield unify(key, own_key, m.trail) and unify(value, own_value, m.trail)


@builtin("map_last_number")
def _map_last_number(m: Machine, term: Term, key: Term, value: Term) -> bool:
    """The entry of the greatest key among those whose value is a number."""
    for own_key, own_value in _map(term).items():
        if type(own_value) in NUMBERS:
            return unify(key, own_key, m.trail) and unify(value, own_value, m.trail)
    return False


@builtin("map_put")
def _map_put(m: Machine, term: Term, key: Term, value: Term, result: Term) -> bool:
    before, key, value = _map(term), integer(key), deref(value)
    if type(value) in (list, tuple):
        if variables(value):
            raise InputError("a map holds no variables")
        value = copy(value, {})
    old = _get(before.root, key)
    digest = before.digest ^ hash((key, value)) ^ (0 if old is None else hash((key, old)))
    return unify(result, OrderedMap(_put(before.root, key, value), digest), m.trail)


@builtin("map_pop")
def _map_pop(m: Machine, term: Term, key: Term, value: Term, rest: Term) -> bool:
    """Take out the greatest key."""
    before = _map(term)
    if before.root is None:
        return False
    greatest, found, root = _pop(before.root)
    after = OrderedMap(root, before.digest ^ hash((greatest, found)))
    return unify(value, found, m.trail) and unify(key, greatest, m.trail) and unify(rest, after, m.trail)
