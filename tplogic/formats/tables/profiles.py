"""What the cells of a column are like, whatever its header says."""

from functools import cache, cached_property
from typing import NamedTuple

from tplogic.formats.activities import TaskRow, each_link
from tplogic.formats.tables.references import References, tidy_id
from tplogic.formats.tables.values import NOTHING, span_unit
from tplogic.model.numbers import literal

_SAMPLE = 300


class Fit(NamedTuple):
    """How the cells of one column name the rows by another."""

    share: float
    """The share of its filled cells that are links."""
    directions: set[int]
    """-1 if some link names a row above its own, 1 for one below, and 0 for the row itself."""
    named: set[int]
    has_first: bool
    """Whether some row has no link, as one of every network must."""


class Profiles:
    """The columns of a table's rows, each known by its place."""

    def __init__(self, rows: list[list[str]]) -> None:
        self._rows = rows
        self.cells, self._references = cache(self._column), cache(self._directory)

    def fit(self, key: tuple[int, ...], place: int) -> Fit:
        """How a column reads as links to the ids and names at `key`, or else to the rows' positions."""
        (references, rows), cells = self._references(key), self.cells(place)
        references.survey(cells)
        filled = [(row, cell) for row, cell in enumerate(cells) if cell][:_SAMPLE]
        pairs, read, has_first = [], 0, "" in cells
        for tried, (row, cell) in enumerate(filled, 1):
            if links := references.attempt(cell):
                pairs += [(row, rows[link.name]) for part in links for link in each_link(part)]
            read, has_first = read + (links is not None), has_first or links == []
            if tried > 2 * read + 10:
                break
        directions = {(other > row) - (other < row) for row, other in pairs}
        return Fit(read / len(filled) if pairs else 0, directions, {other for _, other in pairs}, has_first)

    def is_numeric(self, place: int) -> bool:
        cells = list(filter(None, self.cells(place)))[:_SAMPLE]
        return 2 * sum(span_unit(cell) is not None for cell in cells) > len(cells)

    def is_full(self, place: int) -> bool:
        """Whether half of the rows have a value. A title or a note is no row."""
        return 2 * sum(map(bool, self.cells(place))) >= max(self._height, 1)

    def is_unique(self, place: int) -> bool:
        cells = list(filter(None, self.cells(place)))
        return len(set(cells)) == len(cells)

    def has_units(self, place: int) -> bool:
        return any(map(span_unit, self.cells(place)[:_SAMPLE]))

    def counts_rows(self, place: int, first: int = 1) -> bool:
        return all(tidy_id(cell) in ("", str(number)) for number, cell in enumerate(self.cells(place), first))

    def continues(self, place: int, later: int) -> bool:
        """Whether a column holds the rest of the lists that begin in the one before it."""
        pairs = zip(self.cells(place), self.cells(later))
        return later == place + 1 and all(cell and cell != more for cell, more in pairs if more)

    def are_estimates(self, places: list[int]) -> bool:
        """Whether three columns side by side rise as estimates do, and not as far as a cost would."""
        if len(places) != 3 or places[2] - places[0] != 2:
            return False
        rows = [[literal(cell.replace(",", ".")) for cell in row] for row in zip(*map(self.cells, places))]
        points = [[point for point in row if point is not None] for row in rows if None not in row]
        rise = all(low <= likely <= high for low, likely, high in points)
        return rise and 0 < sum(high for _, _, high in points) < 10 * sum(likely for _, likely, _ in points)

    def distinct(self, places: list[int]) -> list[int]:
        """The first of each set of equal columns."""
        return sorted({tuple(self.cells(place)): place for place in reversed(places)}.values())

    @cached_property
    def _height(self) -> int:
        return sum(len(row) - row.count("") > 1 for row in self._rows)

    def _column(self, place: int) -> list[str]:
        cells = (row[place] if place < len(row) else "" for row in self._rows)
        return ["" if cell.casefold() in NOTHING else cell for cell in cells]

    def _directory(self, key: tuple[int, ...]) -> tuple[References, dict[str, int]]:
        """What reads links to the rows, and where the row of each id is."""
        names = self.cells(key[0]) if key else [str(at + 1) for at in range(len(self._rows))]
        texts = enumerate(zip(names, self.cells(key[-1]) if key else names))
        rows = {tidy_id(name or label): (at, label) for at, (name, label) in texts if name or label}
        tasks = (TaskRow(name, label if label != name else None, None) for name, (_, label) in rows.items())
        return References(tasks, lambda lag: 0, False), {name: at for name, (at, _) in rows.items()}
