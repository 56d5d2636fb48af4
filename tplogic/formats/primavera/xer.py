"""XER: tables of tab-separated text. A line `%T` names a table, `%F` its columns, and each `%R` is a row."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import pairwise
from typing import TypeVar

from tplogic.errors import InputError, LimitError
from tplogic.formats.elements import Element
from tplogic.formats.primavera.export import Days, Export, Periods
from tplogic.formats.primavera.xer_names import CODES, TABLES
from tplogic.model import limits
from tplogic.model.spec import quoted

T = TypeVar("T")
_DAY_ZERO = date(1899, 12, 30).toordinal()
_NODE = re.compile(r"\(\d+\|\|([^()]*)\(([^()]*)\)|[()]")
_CLOCK = re.compile(r"([01]?\d|2[0-4])[:.]([0-5]\d)(?:[:.]00)? ?([ap]m)?", re.IGNORECASE | re.ASCII)


class _Row(Element):
    """Its fields have the names of P6 XML, but its messages name the file's own table and column."""

    __slots__ = ()

    def choice(self, key: str, meanings: Mapping[str, T], default: T) -> T:
        # A second link between the same two activities has a numbered type, such as PR_FS1.
        if (word := CODES.get(self.fields.get(key, "").rstrip("0123456789"), "")) in meanings:
            return meanings[word]
        return super().choice(
            key, {code: meanings[word] for code, word in CODES.items() if word in meanings}, default
        )

    def fault(self, key: str, expected: str) -> InputError:
        column = next((column for column, name in TABLES[self.tag][1].items() if name == key), key)
        owner = f"{self.tag} {quoted(name)}" if (name := self.label("Id") or self.label("Name")) else self.tag
        found = f"{column} is {quoted(self.fields.get(key))}"
        return InputError(f"{owner}: {found}, but must be {expected}", line=self.line)


def read_xer(text: str) -> Export:
    records: defaultdict[str, list[Element]] = defaultdict(list)
    table, columns, width = "", list[tuple[int, str]](), 0
    for line, cells in _lines(text):
        if cells[0] == "%T":
            table, width = "".join(cells[1:]).strip().upper(), 0
        elif table not in TABLES:
            continue
        elif cells[0] == "%F":
            names, width = TABLES[table][1], len(cells)
            columns = [
                (place, names[name])
                for place, cell in enumerate(cells)
                if (name := cell.strip().lower()) in names
            ]
        elif any(cell.strip() for cell in cells[width:]):
            raise InputError(
                f"this row of {table} has more cells than its %F line; export the file again", line=line
            )
        else:
            row, count = _Row(table, line), len(cells)
            row.fields = {
                name: cell.replace('""', '"')
                for place, name in columns
                if place < count and (cell := cells[place].replace("\x7f", " ").strip())
            }
            records[TABLES[table][0]].append(row)
    if len(records["Activity"]) > limits.TASKS:
        raise LimitError(f"the file has more tasks than the limit of {limits.TASKS:,}")
    _as_in_xml(records)
    return Export(records, _days)


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """The cells of each line that has a mark. A line without one goes on with a long text."""
    if not text.lstrip().startswith("ERMHDR"):
        raise InputError("this is not a Primavera XER file, which begins with ERMHDR", line=1)
    if not re.search(r"\n%E\s*\Z", text[-1000:]):
        raise InputError("this XER file does not end with %E, so it was cut short; export it again")
    if text.count("\n%") > limits.RECORDS:
        raise LimitError(f"the file has more rows than the limit of {limits.RECORDS:,}")
    line = 0
    for mark, following in pairwise(re.finditer(r"\n(?=%[TFR]\t|%E(?!\S))", text)):
        line = line or text.count("\n", 0, mark.end()) + 1
        record = text[mark.end() : following.start()]
        yield line, record.split("\t")
        line += record.count("\n") + 1


def _as_in_xml(records: defaultdict[str, list[Element]]) -> None:
    """XER keeps a project's name in the top of its WBS, and spells a few choices as flags."""
    tops = {
        each.fields.get("ProjectObjectId"): each for each in records["WBS"] if each.fields.get("IsTop") == "Y"
    }
    records["WBS"] = [each for each in records["WBS"] if each.fields.get("IsTop") != "Y"]
    for project in records["Project"]:
        if (top := tops.get(project.fields.get("ObjectId"))) and "Name" in top.fields:
            project.fields["Name"] = top.fields["Name"]
        project.fields["External"] = str(project.fields.get("External") == "N")
    for fields in (each.fields for each in records["ScheduleOptions"]):
        is_retained, is_override = fields.get("IsRetained") != "N", fields.get("IsOverride") == "Y"
        fields["OutOfSequenceScheduleType"] = (
            "override" if is_override else "retained" if is_retained else "actual"
        )
        fields["StartToStartLagCalculationType"] = str(fields.get("StartToStartLagCalculationType") != "N")
        fields["IgnoreOtherProjectRelationships"] = str(
            fields.get("IgnoreOtherProjectRelationships") == "SD_None"
        )


def _days(calendar: Element) -> Days:
    """The data is a tree of nodes `(0||name(key|value|...)(nodes))`: sections, days and periods."""
    days, section, depth = Days({}, {}), "", 0
    periods: Periods = []
    try:
        for node in _NODE.finditer(calendar.fields.get("Data", "")):
            depth += -1 if node[0] == ")" else 1
            if node[1] is None:
                continue
            words = [word.strip() for word in node[2].split("|")]
            values = dict(zip(words[::2], words[1::2]))
            if depth == 3:
                section = node[1].strip()
            elif depth == 5 and section == "DaysOfWeek":  # They count from 1 for Sunday.
                periods = days.week[(range(1, 8).index(int(node[1])) + 6) % 7] = []
            elif depth == 5 and section == "Exceptions":
                periods = []
                if values.get("d"):
                    days.special[date.fromordinal(_DAY_ZERO + int(values["d"]))] = periods
            elif depth == 7 and section in ("DaysOfWeek", "Exceptions") and any(values.values()):
                periods.append((_clock(values["s"]), _clock(values["f"])))
        if depth or ("Data" in calendar.fields and not section):
            raise ValueError
    except (KeyError, ValueError, OverflowError):
        raise calendar.fault("Data", "working days and hours; open and save this calendar in P6") from None
    return days


def _clock(text: str) -> int:
    if not (match := _CLOCK.fullmatch(text)):
        raise ValueError
    hour = int(match[1]) % 12 + 12 * (match[3].lower() == "pm") if match[3] else int(match[1])
    return hour * 60 + int(match[2])
