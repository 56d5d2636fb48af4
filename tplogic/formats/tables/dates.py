"""Dates as people type them."""

import re
from collections.abc import Iterable
from datetime import date, datetime

from tplogic.formats.tables.values import CellError

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +|^(?:mo|di|mi|do|fr|sa|so)\.?,? +")
_CLOCK = re.compile(r"[ t,]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? *([ap]m)?$")
_PARTS = re.compile(
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?([-./ ]+)(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?[-./, ']+(\d{1,4})"
)


def _parts(text: str) -> re.Match[str] | None:
    return _PARTS.fullmatch(_CLOCK.sub("", _WEEKDAY.sub("", text[:80].lower())))


def is_date(text: str) -> bool:
    parts = _parts(text)
    return (
        parts is not None
        and not (parts[2] == " " and parts[1].isdigit() and parts[3].isdigit())
        and not (parts[3].isalpha() and not _month(parts[3]))
    )


def _month(word: str) -> int:
    if word.isdigit():
        return int(word)
    return next((index for index, name in enumerate(_MONTHS, 1) if name.startswith(word)), 0)


class Dates:
    """Reads the dates of one table, which together show whether the day or the month comes first."""

    def __init__(self, cells: Iterable[str], order: str | None) -> None:
        clues = set()
        for parts in filter(None, map(_parts, set(cells))):
            if parts[1].isdigit() and parts[3].isdigit() and len(parts[1]) < 3:
                clues |= {clue for clue, part in (("dmy", parts[1]), ("mdy", parts[3])) if int(part) > 12}
        self._order = order or (clues.pop() if len(clues) == 1 else "mixed" if clues else None)

    def read(self, text: str) -> date:
        parts = _parts(text)
        if not parts:
            raise CellError("is not a date such as 2027-04-03")
        first, mark, second, last = parts.groups()
        if first.isdigit() and len(first) == 4:
            year, month, day = first, second, last
        elif first.isalpha() or second.isalpha():
            year, month, day = (last, first, second) if first.isalpha() else (last, second, first)
        else:
            order = self._order or ("dmy" if mark.strip() == "." or int(first) == int(second) else None)
            if order not in ("dmy", "mdy"):
                cause = (
                    "other dates here are written both ways"
                    if order
                    else "the day or the month could come first"
                )
                raise CellError(f"is ambiguous: {cause}. Give --date-order dmy or --date-order mdy")
            year, month, day = (last, second, first) if order == "dmy" else (last, first, second)
        clock = _CLOCK.search(text.lower())
        hour, minute, second_of_minute = (
            (int(part or 0) for part in clock.groups()[:3]) if clock else (0, 0, 0)
        )
        if clock and clock[4]:
            hour = hour % 12 + 12 * (clock[4] == "pm")
        try:
            full_year = int(year) + (0 if len(year) > 2 else 2000 if int(year) < 70 else 1900)
            when = datetime(full_year, _month(month), int(day), hour, minute, second_of_minute)
        except ValueError:
            raise CellError("is no date that exists") from None
        # Spreadsheets add midnight to a plain date.
        return when if hour or minute else when.date()
