"""Lists of links as textbooks write them, without commas: `A-B`, `A+B` and `AB`."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from tplogic.formats.notices import some
from tplogic.formats.tables.values import CellError
from tplogic.model.spec import quoted

_DASH = re.compile("( ?[-–—] ?)")
_PLUS = re.compile(r"( ?\+ ?)")
_COMMA = re.compile("[,;，、]")
_LONGEST = 1000


class JoinedLinks:
    """`named` gives the id that one link names, if it is a link. `cells` are all those of the column."""

    def __init__(self, ids: Iterable[str], named: Callable[[str], str | None], cells: Sequence[str]) -> None:
        self._ids, self._named, self._cells = list(ids), named, cells
        self._places = {name: place for place, name in enumerate(self._ids)}
        # Beside an id of two letters, `AB` is more likely a misspelt one.
        self._has_letters = not any(len(name) == 2 and name.isalpha() for name in self._ids)

    def split(self, text: str) -> list[str]:
        """The links in `text`, or none if it is no such list."""
        if links := self._parted(_DASH, text):
            if (between := self._between(links)) and not self._dashes_list:
                both, every = ", ".join(links), some([links[0], *between, links[1]])
                raise CellError(f'is ambiguous: {quoted(text)} could be a range. Write "{both}" or "{every}"')
            return links
        if links := self._parted(_PLUS, text):
            if links[-1][0].isdigit():
                raise CellError(f'is ambiguous: write "{", ".join(links)}" for tasks, or "{text}d" for a lag')
            return links
        is_typed_so = text.isupper() or set(text) <= self._places.keys()
        if self._has_letters and text.isalpha() and is_typed_so and len(set(text)) == len(text):
            return list(text) if all(map(self._named, text)) else []
        return []

    @cached_property
    def _dashes_list(self) -> bool:
        """Whether the column shows that `A-D` is two tasks, and not the range from A to D.

        It does if one of its lists can be no range, or if it has no commas and names B and C elsewhere.
        """
        lists = [self._parted(_DASH, cell) for cell in self._cells]
        ranges = [self._between(links) for links in lists if links]
        if None in ranges:
            return True
        named = {self._named(link) for cell, links in zip(self._cells, lists) for link in links or [cell]}
        return not any(map(_COMMA.search, self._cells)) and all(named >= set(ids or ()) for ids in ranges)

    def _parted(self, mark: re.Pattern[str], text: str) -> list[str]:
        """The links that `mark` joins, or none. They may hold the mark themselves, as `T-1-T-2` does."""
        pieces, links = mark.split(text), []
        if len(pieces) == 1 or len(text) > _LONGEST or self._named(text):
            return []
        while pieces:
            stops = range(min(len(pieces), 7), 0, -2)
            if not (stop := next((stop for stop in stops if self._named("".join(pieces[:stop]))), None)):
                return []
            links.append("".join(pieces[:stop]))
            del pieces[: stop + 1]
        return links

    def _between(self, links: list[str]) -> list[str] | None:
        """The ids that a range would add to these two ends; None if they cannot be the ends of one."""
        ends = [self._places[name] for name in map(self._named, links) if name]
        return self._ids[ends[0] + 1 : ends[1]] if len(ends) == 2 and ends[0] < ends[1] else None
