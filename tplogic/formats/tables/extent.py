"""Where a table begins and ends among the rows of a sheet."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from tplogic.errors import LimitError
from tplogic.formats.notices import Notices
from tplogic.formats.tables.headers import ESTIMATES, is_other, meanings
from tplogic.formats.tables.sheets import HEADER_ROWS, NO_SCORE, Score, Scorer, Sheet, find_header
from tplogic.formats.tables.units import CLEAR_UNITS
from tplogic.formats.tables.values import NOTHING, span_unit
from tplogic.model import limits
from tplogic.model.spec import quoted

_DIGIT = re.compile(r"\d")
_MEASURE = re.compile("[%$€£¥₽₩]|USD|EUR|GBP|CHF")
_UNKNOWN = {"?", "??", "tbd", "tbc", "tba", "unknown"}


def tables(sheet: Sheet, scorer: Scorer, notices: Notices) -> list[Sheet]:
    """The table whose header `scorer` likes best, and the others under it. Each begins with its header."""
    sheet = _from_header(sheet, scorer, notices)
    if len(sheet.rows) > 2 and (both := _with_units(*sheet.rows[:2])):
        sheet = sheet._replace(rows=[both, *sheet.rows[2:]], lines=sheet.lines[1:])
    if len(sheet.rows) - 1 > limits.TASKS:
        raise LimitError(f"the table has more rows than the limit of {limits.TASKS:,}")
    found = [sheet.part(0, 0)]
    current, header = found[0], _folded(sheet.rows[0])
    for at, (line, row) in enumerate(zip(sheet.lines, sheet.rows)):
        if at and row[0].casefold() == header[0] and _folded(row) == header:  # It is repeated on each page.
            current = found[0]
            continue
        if at > 1 and _begins_table(sheet, at, current):
            if (
                len(current.rows) > 2
                and _is_title(sheet, at - 1)
                and current.lines[-1] == sheet.lines[at - 1]
            ):
                del current.rows[-1], current.lines[-1]
            found.append(current := sheet.part(0, 0))
        current.rows.append(row)
        current.lines.append(line)
    for other in found[1:]:
        place = f"lines {other.lines[0]} to {other.lines[-1]} ({quoted(next(filter(None, other.rows[0])))})"
        notices.add("Other tables under the first are left out", place)
    return found


def _from_header(sheet: Sheet, words: Scorer, notices: Notices) -> Sheet:
    """The sheet from its header on, with that on one row. A table without one gets `column 1` and so on."""
    rows = sheet.rows
    data = [row for at, row in enumerate(rows[:HEADER_ROWS]) if _is_data(rows, at, words)]

    def scorer(row: Sequence[str]) -> Score:
        return NO_SCORE if row in data else words(row)

    score, best = find_header(rows, scorer)
    for at in range(max(best - 1, 0), min(best + 1, len(rows) - 1)):
        if both := _joined(rows[at], rows[at + 1]):
            return sheet._replace(rows=[both, *rows[at + 2 :]], lines=sheet.lines[at + 1 :])
    if score[0] or not any(_numbers(row) for row in rows[:HEADER_ROWS]):
        return _under(sheet, best, notices)

    def promise(block: tuple[int, int]) -> tuple[bool, int]:
        first, stop = block
        filled = sum(len(_filled(row)) for row in rows[max(first, 0) : stop] if _numbers(row))
        return first >= 0 and scorer(rows[first])[1], filled

    heads = [at for at in range(min(len(rows), HEADER_ROWS)) if _heads_numbers(sheet, at, scorer)]
    header = max(pairwise([-1, *heads, min(len(rows), 2 * HEADER_ROWS)]), key=promise)[0]
    if header >= 0:
        return _under(sheet, header, notices)
    notices.add("The table has no header")
    while (
        len(_filled(rows[0])) == 1
        and " " in "".join(rows[0])
        and not _numbers(rows[0])
        and not _is_named(sheet, 0)
    ):
        notices.add("Rows that hold a note or a total are left out", f"line {sheet.lines[0]}")
        sheet, rows = sheet.part(1), rows[1:]
    names = [f"column {place + 1}" for place in range(max(map(len, rows)))]
    return sheet._replace(rows=[names, *rows], lines=[sheet.lines[0] - 1, *sheet.lines], has_header=False)


def _under(sheet: Sheet, header: int, notices: Notices) -> Sheet:
    """The sheet from that row on. Titles above it need no notice, but rows with numbers might be tasks."""
    for line, row in zip(sheet.lines[:header], sheet.rows):
        if _numbers(row) and len(_filled(row)) > 1:
            notices.add("Rows above the header are left out", f"line {line}")
    return sheet.part(header)


def _is_data(rows: list[list[str]], at: int, scorer: Scorer) -> bool:
    """Whether a row with the words of a header has its numbers just where the rows beside it have theirs."""
    row = rows[at]
    if not scorer(row)[2] or not (own := _numbers(row)):
        return False
    if scorer(["" if place in own else cell for place, cell in enumerate(row)]) != scorer(row):
        return False  # An option names that number as a header.
    beside = [*rows[max(at - 1, 0) : at], *rows[at + 1 : at + 6]]
    return own == {place for other in beside for place in _numbers(other)}


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str] | None:
    """One header for two rows, if the lower only splits a column of the upper into three estimates."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))[:1000]
    below = {role for _, cell in pairs for role in meanings(cell)}
    above = {role for cell, under in pairs if not under for role in meanings(cell)}
    if below >= set(ESTIMATES) and not below & {"id", "name"} and above & {"id", "name"}:
        return [f"{under} ({cell})" if cell and under else cell or under for cell, under in pairs]
    return None


def _with_units(header: Sequence[str], under: Sequence[str]) -> list[str] | None:
    """One header for two rows, if the lower only gives units. The first column names things, and has none."""
    units = [cell.strip("()[] ") if cell.casefold() not in NOTHING else "" for cell in under]
    if units[0] or not any(units) or len(under) > len(header):
        return None
    if not all(not unit or unit.lower() in CLEAR_UNITS or _MEASURE.fullmatch(unit) for unit in units):
        return None
    return [f"{cell} ({unit})" if unit else cell for cell, unit in zip_longest(header, units, fillvalue="")]


def _heads_numbers(sheet: Sheet, at: int, scorer: Scorer) -> bool:
    """Whether a row is a header by its shape, though its words may be unknown."""
    rows, row = sheet.rows, sheet.rows[at]
    if scorer(row)[2] > 1:
        return True
    if _numbers(row) or not _stands_over(row, rows[at + 1 : at + 6]) or _is_named(sheet, at):
        return False
    # Above a header, a row with a number is a setting such as `Budget, 3000`, and no wider.
    above = [len(_filled(other)) for other in rows[:at] if _numbers(other)]
    return not above or _is_apart(sheet, at) or max(above) <= 2 < len(_filled(row))


def _begins_table(sheet: Sheet, at: int, above: Sheet) -> bool:
    """Whether a row is the header of another table. In doubt it is not, so that no task is lost."""
    row, is_apart = sheet.rows[at], _is_apart(sheet, at)
    has_digit = bool(_DIGIT.search("".join(row)))
    if has_digit and (not is_apart or _numbers(row)):
        return False
    if _UNKNOWN & set(_folded(row)):
        return False
    words, last = _words(row), above.rows[max(len(above.rows) - 5, 1) :]
    # A row of data may well be called Start or End.
    cells = {row[place] for place in words if len(row[place]) > 1}
    known = sum(bool(meanings(cell).keys() - {"start", "finish"}) or is_other(cell) for cell in cells)
    counts = Counter(place for other in last for place in _numbers(other))
    numeric = {place for place, count in counts.items() if 2 * count > len(last)}
    spanned = {place for place in numeric if place <= max(_filled(row), default=0)}
    if len(words) > 2 and spanned and spanned <= words and known > (1 if is_apart else 2):
        return not _is_named(sheet, at)
    below = sheet.rows[at + 1 : at + 6]
    always = {place for place, count in counts.items() if count == max(counts.values())}
    if not is_apart or not below:
        return False
    if any(always <= _numbers(other) for other in below):  # The rows under it could be more tasks.
        return bool(always) and always <= words and len(words) > 1 and known > 0 and not _is_named(sheet, at)
    return (known > 1 or (always <= words and _stands_over(row, last) and not has_digit)) and not _is_named(
        sheet, at
    )


def _stands_over(row: list[str], others: list[list[str]]) -> bool:
    """Whether `row` has several words, and one of them where `others` have a number."""
    words = _words(row)
    return len(words) > 1 and any(words & _numbers(other) for other in others)


def _is_named(sheet: Sheet, at: int) -> bool:
    """Whether a row and one near it name each other, as tasks do and headers do not."""
    row = sheet.rows[at]
    near = [*sheet.rows[max(at - HEADER_ROWS, 1) : at], *sheet.rows[at + 1 : at + HEADER_ROWS]]
    own = {(place, name) for place in _filled(row) for name in re.split(" *[,;] *", row[place])}
    places = {name: place for place, name in own if not meanings(name) or len(name) == 1}
    return any(
        places.get(name, place) != place
        for other in near
        for place, cell in enumerate(other[:100])
        for name in re.split(" *[,;] *", cell)
    )


def _is_apart(sheet: Sheet, at: int) -> bool:
    """Whether a blank line stands above a row, or above its title."""
    return _follows_gap(sheet, at) or _is_title(sheet, at - 1)


def _is_title(sheet: Sheet, at: int) -> bool:
    return _follows_gap(sheet, at) and len(_filled(sheet.rows[at])) == 1


def _follows_gap(sheet: Sheet, at: int) -> bool:
    return at > 0 and sheet.lines[at] - sheet.lines[at - 1] > 1


def _filled(row: Sequence[str]) -> list[int]:
    return [place for place, cell in enumerate(row[:100]) if cell.casefold() not in NOTHING]


def _words(row: Sequence[str]) -> set[int]:
    return {place for place in _filled(row) if row[place].casefold() not in _UNKNOWN}


def _numbers(row: Sequence[str]) -> set[int]:
    return {place for place, cell in enumerate(row[:100]) if cell and span_unit(cell) is not None}


def _folded(row: Sequence[str]) -> list[str]:
    return [cell.casefold() for cell in row]
