"""P6 XML, whose root is `APIBusinessObjects`."""

import re
from collections import defaultdict

from tplogic.formats.elements import Element
from tplogic.formats.primavera.export import Days, Export, Periods
from tplogic.model.calendar import WEEKDAYS

_WEEKDAYS = {name.title(): index for index, name in enumerate(WEEKDAYS)}
_WEEKDAYS |= {str(number): (number + 5) % 7 for number in range(1, 8)}  # The older schema: 1 is Sunday.
_WHOLE_DAY = [(0, 24 * 60)]


def read_p6_xml(root: Element) -> Export:
    records = defaultdict(list)
    for child in root.children:
        records[child.tag].append(child)
    for number, project in enumerate(records["Project"][:]):
        key = project.fields.setdefault("ObjectId", f"project {number + 1}")
        for child in project.children:
            child.fields["ProjectObjectId"] = key
            records[child.tag].append(child)
    for activity in records["Activity"]:
        for code in activity.all("Code"):
            code.fields["ActivityObjectId"] = activity.fields.get("ObjectId", "")
            records["Code"].append(code)
    return Export(records, _days)


def _days(calendar: Element) -> Days:
    week = {
        day.choice("DayOfWeek", _WEEKDAYS, 0): _periods(day)
        for day in calendar.all("StandardWorkWeek", "StandardWorkHours")
    }
    exceptions = calendar.all("HolidayOrExceptions", "HolidayOrException")
    special = {when.date(): _periods(day) for day in exceptions if (when := day.moment("Date"))}
    # P6 writes a day off as an exception from 00:00 to 23:59.
    return Days(week, {day: [] if periods == _WHOLE_DAY else periods for day, periods in special.items()})


def _periods(day: Element) -> Periods:
    periods = [(_clock(each, "Start"), _clock(each, "Finish")) for each in day.all("WorkTime")]
    # P6 names the last minute of work, so 16:59 is five o'clock. Some other programs write 17:00.
    return [(begin, stop + (stop % 5 == 4)) for begin, stop in periods]


def _clock(period: Element, key: str) -> int:
    if not (match := re.match(r"([01]\d|2[0-4]):([0-5]\d)", period.fields.get(key, ""))):
        raise period.fault(key, "a time such as 08:00:00")
    return int(match[1]) * 60 + int(match[2])
