"""The units in which planners write durations, lags and money."""

import re
from fractions import Fraction

from tplogic.formats.options import Options
from tplogic.formats.tables.languages import entries, unaccented
from tplogic.model import Number, number
from tplogic.model.calendar import read_calendar

_SPELLINGS = {
    "minute": "m min mins minute minutes",
    "hour": "h hr hrs hour hours",
    "day": "d dy dys day days wd workday workdays",
    "week": "w wk wks week weeks",
    "month": "mo mos mon mons mth mths month months",
    "year": "y yr yrs year years",
}
UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
UNITS |= {spelling: unit for word, unit in entries("units") for spelling in (word, unaccented(word))}
CLEAR_UNITS = {spelling: unit for spelling, unit in UNITS.items() if spelling not in ("m", "t", "j")}
"""Away from a duration, those letters are symbols, metres or tonnes: `Time (t)`."""


_CURRENCY = "(?:[$€£¥]|usd|eur|gbp|chf|aud|cad)"
_MULTIPLES = {
    10**3: f"{_CURRENCY}?k{_CURRENCY}?|t€|teur|tsd|thousands?|1?[,.'’]?000s?",
    10**6: f"{_CURRENCY} ?mm?|mm? ?{_CURRENCY}|mn|mio|mln|millions?",
}


def multiple_in(header: str) -> tuple[int, str]:
    """What money under a header such as `Cost ($k)` is counted in, and the header without that."""
    for multiple, pattern in _MULTIPLES.items():
        rest, count = re.subn(rf"(?i)(?<![^\W_])(?:{pattern})(?![^\W_])", " ", header)
        if count:
            return multiple, rest
    return 1, header


def unit_of(word: str) -> str | None:
    """The unit that `word` spells. MS Project puts an `e` before one for elapsed time."""
    word = word.lower()
    if word in UNITS:
        return UNITS[word]
    return f"elapsed {UNITS[word[1:]]}" if word[:1] == "e" and word[1:] in UNITS else None


def working_days(options: Options) -> dict[str, Number]:
    """The working days in each unit. Elapsed time counts at the average share of working time in it."""
    calendar = read_calendar(options.dated({"start": "2000-01-01"}))
    week = sum(map(bool, calendar.week)) if calendar else 5
    hour = 1 / Fraction(number(options.hours_per_day or 8, "--hours-per-day"))
    worked: tuple[Number, ...] = (hour / 60, hour, 1, week, 4 * week, 52 * week)
    elapsed: tuple[Number, ...] = (Fraction(1, 1440), Fraction(1, 24), 1, 7, 30, 364)
    return dict(zip(_SPELLINGS, worked)) | {
        f"elapsed {unit}": days * Fraction(week, 7) for unit, days in zip(_SPELLINGS, elapsed)
    }
