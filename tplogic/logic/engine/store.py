"""A dynamic relation. A call sees the clauses that were there when it began: the logical update view.

Lindholm and O'Keefe, "Efficient implementation of a defensible semantics for dynamic Prolog code", ICLP 1987.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from tplogic.logic.engine.clauses import Clause, Fact
from tplogic.logic.terms import Term, deref, variables, variant

_FEW = 8
"""So few clauses are not worth another index."""


class Entry:
    __slots__ = ("clause", "erased", "head", "is_ground")

    def __init__(self, clause: Clause | Fact) -> None:
        self.clause = clause if isinstance(clause, Clause) else Clause(clause)
        self.head = self.clause.head
        self.is_ground = self.clause.body == "true" and not variables(*self.head)
        self.erased: float = math.inf
        """How many clauses had been erased when this one was."""


class _Sequence:
    """Entries in order. `front` is a linked list and `back` only grows, so no running call is disturbed."""

    __slots__ = ("back", "dead", "front", "size", "start")

    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self.front: Any = None
        self.back, self.start, self.dead = list(entries), 0, 0
        self.size = len(self.back)

    def add(self, entry: Entry, is_first: bool) -> None:
        self.size += 1
        if is_first:
            self.front = (entry, self.front)
        else:
            self.back.append(entry)

    def note_erased(self) -> None:
        self.size, self.dead = self.size - 1, self.dead + 1
        if self.dead > self.size + _FEW:
            self.back, self.front, self.start, self.dead = list(self.seen_at(math.inf)), None, 0, 0
        while self.front and self.front[0].erased != math.inf:
            self.front = self.front[1]
        while self.start < len(self.back) and self.back[self.start].erased != math.inf:
            self.start += 1

    def seen_at(self, now: float) -> Iterator[Entry]:
        return _visible(self.front, self.back, range(self.start, len(self.back)), now)


def _visible(front: Any, back: list[Entry], places: range, now: float) -> Iterator[Entry]:
    while front:
        entry, front = front
        if entry.erased >= now:
            yield entry
    for place in places:
        if back[place].erased >= now:
            yield back[place]


class Store:
    def __init__(self, clauses: Iterable[Clause | Fact] = ()) -> None:
        self._all = _Sequence(map(Entry, clauses))
        self._erasures = 0
        self._indexes: dict[int, dict[Any, _Sequence] | None] = {}
        """By argument, each made when a call first needs it. None where some clause has a variable there."""

    def add(self, clause: Clause | Fact, is_first: bool = False) -> None:
        entry = Entry(clause)
        self._all.add(entry, is_first)
        for place in self._indexes:
            self._index(entry, place, is_first)

    def erase(self, entry: Entry) -> None:
        entry.erased, self._erasures = self._erasures, self._erasures + 1
        self._all.note_erased()
        for place, index in self._indexes.items():
            if index is not None:
                key = _key(entry.head[place])
                index[key].note_erased()
                if not index[key].size:
                    del index[key]

    def matching(self, arguments: Sequence[Term] = ()) -> Iterator[Entry]:
        """The entries that may match, as they are now."""
        fewest = self._all
        for place, argument in enumerate(arguments):
            if fewest.size > _FEW and (key := _key(argument)) is not None:
                if place not in self._indexes:
                    self._indexes[place] = {}
                    for entry in self._all.seen_at(math.inf):
                        self._index(entry, place, False)
                if (index := self._indexes[place]) is not None:
                    if key not in index:
                        return iter(())
                    fewest = index[key] if index[key].size < fewest.size else fewest
        return fewest.seen_at(self._erasures)

    def _index(self, entry: Entry, place: int, is_first: bool) -> None:
        index, key = self._indexes[place], _key(entry.head[place])
        if key is None:
            self._indexes[place] = None
        elif index is not None:
            (index.get(key) or index.setdefault(key, _Sequence())).add(entry, is_first)


def _key(term: Term) -> Any:
    """What an index files a ground term under. None for a term with a variable."""
    term = deref(term)
    if type(term) is not tuple:
        return None if type(term) is list else term
    key, unbound = variant([term])
    return None if unbound else key
