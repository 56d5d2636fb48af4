"""A workbook's own working time, as ProTrack and PMConverter keep it on a sheet called Agenda."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from tplogic.errors import InputError
from tplogic.formats.options import Options
from tplogic.formats.tables.dates import Dates
from tplogic.formats.tables.languages import header_words
from tplogic.formats.tables.sheets import Sheet
from tplogic.formats.tables.values import NO, NOTHING, YES, CellError
from tplogic.model.calendar import WEEKDAYS
from tplogic.model.numbers import number, written
from tplogic.model.spec import quoted

_HEADERS = {"hours": "work(ing)?hours", "days": "work(ing)?days", "holidays": "holidays?(optional)?"}
_PERIOD = re.compile(r"(\d\d?):([0-5]\d) *[-–] *(\d\d?):([0-5]\d)")
_DAY = 24 * 60


class Agenda(NamedTuple):
    options: Options
    """The options, with the sheet's working time where they give none."""
    hours: list[str] = []
    """The working periods of a day."""
    sheet: str | None = None


def read_agenda(sheet: Sheet, options: Options) -> Agenda:
    """The working time on another sheet of the workbook of `sheet`, if there is any."""
    for name, rows in sheet.others.items():
        for at, row in enumerate(rows[:5]):
            keys = ["".join(header_words(cell)) for cell in row[:100]]
            places = {
                r: p
                for r, words in _HEADERS.items()
                for p, key in enumerate(keys)
                if re.fullmatch(words, key)
            }
            if sheet.whole and _has_switches(rows[at + 1 :], places):
                return _read(sheet.whole(name).part(at + 1), places, options)
    return Agenda(options)


def _has_switches(rows: list[list[str]], places: dict[str, int]) -> bool:
    """Whether hours or weekdays stand under the headers. A sheet of people may have Working hours too."""
    cells = {role: "".join(rows[0][place : place + 1]) for role, place in places.items() if rows}
    return bool(_PERIOD.fullmatch(cells.get("hours", "")) or _weekday(cells.get("days", "")))


def _read(sheet: Sheet, places: dict[str, int], options: Options) -> Agenda:
    def fault(line: int, text: str, reason: str) -> InputError:
        return InputError(f'sheet "{sheet.name}", row {line}: {quoted(text)} {reason}')

    def cells(role: str) -> Iterator[tuple[int, str, str]]:
        for line, row in zip(sheet.lines, sheet.rows) if role in places else ():
            text, switch = [*row[places[role] : places[role] + 2], "", ""][:2]
            if text.casefold() not in NOTHING:
                yield line, text, switch.casefold()

    def worked(role: str) -> Iterator[tuple[int, str]]:
        for line, text, switch in cells(role):
            if switch not in YES | NO and (_PERIOD.fullmatch(text) or _weekday(text)):
                raise fault(line, text, "needs Yes or No beside it")
            if switch in YES:
                yield line, text

    minutes: set[int] = set()
    for line, text in worked("hours"):
        if not (period := _PERIOD.fullmatch(text)):
            raise fault(line, text, "is not a period such as 8:00 - 9:00")
        begin, stop = (int(period[at]) * 60 + int(period[at + 1]) for at in (1, 3))
        minutes |= {minute % _DAY for minute in range(begin, stop + _DAY * (stop <= begin))}
    days = []
    for line, text in worked("days"):
        if not (day := _weekday(text)):
            raise fault(line, text, "is not a day of the week")
        days.append(day)
    dates, holidays = Dates((text for _, text, _ in cells("holidays")), options.date_order), []
    for line, text, _ in cells("holidays") if not options.holidays else ():
        try:
            holidays.append(dates.read(text).isoformat()[:10])
        except CellError as error:
            raise fault(line, text, str(error)) from None
    length = written(number(f"{len(minutes)}/60", "hours")) if minutes else None
    own = replace(
        options,
        working_days=options.working_days or ",".join(days) or None,
        holidays=options.holidays or ",".join(holidays) or None,
        hours_per_day=options.hours_per_day or (str(length) if length else None),
    )
    return Agenda(own, [] if options.hours_per_day else _periods(minutes), sheet.name)


def _weekday(text: str) -> str | None:
    return next((day[:3] for day in WEEKDAYS if len(text) > 1 and day.startswith(text.lower())), None)


def _periods(minutes: set[int]) -> list[str]:
    edges = [minute for minute in range(_DAY + 1) if (minute in minutes) != (minute - 1 in minutes)]
    clocks = [f"{minute // 60:02}:{minute % 60:02}" for minute in edges]
    return [f"{begin}-{stop}" for begin, stop in zip(clocks[::2], clocks[1::2])]
