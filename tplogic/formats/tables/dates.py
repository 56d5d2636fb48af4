"""Dates as people type them."""

import re
from collections.abc import Iterable
from datetime import date, datetime

from tplogic.formats.tables.languages import MONTHS, unaccented
from tplogic.formats.tables.values import CellError

_ENGLISH = "january february march april may june july august september october november december".split()  # noqa: SIM905
_MONTHS = [(unaccented(name), at) for names in (_ENGLISH, *MONTHS) for at, name in enumerate(names, 1)]
_WEEKDAY = re.compile(r"^[^\W\d_]{1,12}\.?,? +| ?\([^\W\d_]{1,3}\)")
_CLOCK = re.compile(r"[ t,]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? *([ap]m)?$")
_WORD = r"[^\W\d_]{3,10}"
_PARTS = re.compile(
    rf"(\d{{1,4}}|{_WORD})(?:st|nd|rd|th|er)?([-./ 年년]+)(?:de )?(\d\d?|{_WORD})(?:st|nd|rd|th)?"
    r"[-./, '月월]+(?:de )?(\d{1,4})(?:[.日일]| ?г\.?)?"
)


def _parts(text: str) -> re.Match[str] | None:
    text = _CLOCK.sub("", unaccented(text[:80]).lower())
    return _PARTS.fullmatch(text) or _PARTS.fullmatch(_WEEKDAY.sub("", text))


def is_date(text: str) -> bool:
    parts = _parts(text)
    return (
        parts is not None
        and not (parts[2] == " " and parts[1].isdigit() and parts[3].isdigit())
        and all(_month(part) for part in (parts[1], parts[3]) if part.isalpha())
    )


def _month(word: str) -> int:
    if word.isdigit():
        return int(word)
    return next((number for name, number in _MONTHS if name.startswith(word)), 0)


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


def as_moment(when: date) -> datetime:
    return when if isinstance(when, datetime) else datetime.fromordinal(when.toordinal())
