"""A GanttProject file as a model. It counts in whole working days, and keeps its data in attributes."""

from collections import defaultdict
from contextlib import suppress
from datetime import date, datetime
from fractions import Fraction

from tplogic.errors import InputError
from tplogic.formats.activities import Link, TaskRow
from tplogic.formats.elements import Element
from tplogic.formats.msproject.placement import free_started_work
from tplogic.formats.options import Options
from tplogic.formats.progress import StatusDate
from tplogic.formats.schedule import ImportedSchedule, distinct_names
from tplogic.formats.stored import StoredDates
from tplogic.formats.working_time import USUAL_HOURS, WorkingTime
from tplogic.model import Number
from tplogic.model.calendar import WEEKDAYS, read_calendar
from tplogic.model.model import Source
from tplogic.model.numbers import exact
from tplogic.model.spec import quoted

_LINKS = {"1": "SS", "2": "FS", "3": "FF", "4": "SF"}
_YEARS_AHEAD = 20
"""How long after the last stored start a yearly holiday still recurs."""


def is_ganttproject(root: Element) -> bool:
    """Whether a `project` root is GanttProject's, and not GNOME Planner's."""
    return bool(root.all("tasks", "task")) and "mrproject-version" not in root.fields


def read_project(root: Element, options: Options) -> Source:
    return _GanttProject(root, options).source()


class _GanttProject:
    def __init__(self, root: Element, options: Options) -> None:
        self._root, self._schedule = root, ImportedSchedule(options)
        self._rows: dict[str, tuple[TaskRow, Element]] = {}
        """By the id that links use. A row's name is its place in the list, from 1."""
        self._gather(root.all("tasks", "task"), None)
        starts = [_start(task) for _, task in self._rows.values()]
        working_time = _working_time(root, range(min(starts).year, max(starts).year + _YEARS_AHEAD))
        self._timing = {"start": min(starts).date().isoformat(), "calendar": working_time.spec(None)}
        calendar = read_calendar(self._timing)
        assert calendar is not None
        self._calendar = calendar

    def source(self) -> Source:
        schedule, rows = self._schedule, [row for row, _ in self._rows.values()]
        for row, task in self._rows.values():
            self._fill(row, task)
        self._link()
        self._price(self._assign())
        free_started_work(rows, schedule.dates, True, schedule.notices)
        head = self._timing | {"name": self._root.label("name")}
        return schedule.source(head, rows, self._calendar, StatusDate())

    def _gather(self, tasks: list[Element], parent: TaskRow | None) -> None:
        for task in tasks:
            if (key := task.fields.get("id")) is None or key in self._rows:
                raise task.fault("id", "a number that no other task has")
            row = TaskRow(str(len(self._rows) + 1), task.label("name"), task.line, parent=parent)
            self._rows[key] = row, task
            self._gather(task.all("task"), row)

    def _fill(self, row: TaskRow, task: Element) -> None:
        start, days, percent = self._calendar.time(_start(task)), _days(task), task.number("complete")
        own = self._schedule.dates[row.name] = StoredDates(start, start + days)
        if task.number("thirdDate-constraint") == 1 and (earliest := task.moment("thirdDate")):
            row.earliest = self._calendar.time(earliest)
        if task.all("task"):
            return
        if not 0 <= percent <= 100:
            raise task.fault("complete", "from 0 to 100")
        done = exact(days * Fraction(percent, 100))
        row.planned = row.body["duration"] = days - done
        if percent == 100:
            own.finish_at(start, start + days, row, self._schedule.notices)
        elif done:
            own.actual, own.start = (start, start + done), start + done

    def _link(self) -> None:
        """A link is written in its predecessor. A task stays where it was put, unless a strong one pulls."""
        pulled = set()
        for row, task in self._rows.values():
            for link in task.all("depend"):
                if (key := link.fields.get("id", "")) not in self._rows:
                    message = f"task {row} comes before the id {quoted(key)}, which no task has"
                    raise InputError(message, line=link.line)
                later = self._rows[key][0]
                later.links.append(
                    Link(row.name, link.choice("type", _LINKS, "FS"), link.number("difference"))
                )
                if link.label("hardness") != "Rubber":
                    pulled.add(later.name)
        for row, task in self._rows.values():
            self._schedule.dates[row.name].waits = row.name not in pulled and not task.all("task")

    def _assign(self) -> dict[str, Number]:
        """Give tasks their resources, and return what those cost a day, by the task's id."""
        people = {each.fields.get("id", ""): each for each in self._root.all("resources", "resource")}
        names = distinct_names({key: each.label("name") or f"resource {key}" for key, each in people.items()})
        rates: dict[str, Number] = defaultdict(int)
        for allocation in self._root.all("allocations", "allocation"):
            key, person = (allocation.fields.get(name, "") for name in ("task-id", "resource-id"))
            if key in self._rows and person in people:
                units = Fraction(allocation.number("load", 100), 100)
                rates[key] += units * sum(rate.number("value") for rate in people[person].all("rate"))
                self._schedule.assignments.append((self._rows[key][0], names[person], units))
                self._schedule.capacities[names[person]] = 1
        return rates

    def _price(self, rates: dict[str, Number]) -> None:
        """A cost that was typed in for a summary includes those of the tasks under it."""
        under: dict[str, Number] = defaultdict(int)
        for key, (row, task) in reversed(self._rows.items()):
            is_typed = not task.flag("cost-calculated", "cost-manual-value" not in task.fields)
            cost = (
                task.number("cost-manual-value") - under[row.name] if is_typed else rates[key] * _days(task)
            )
            self._schedule.set_cost(row, cost)
            if row.parent:
                under[row.parent.name] += under[row.name] + max(0, cost)


def _start(task: Element) -> datetime:
    if (start := task.moment("start")) is None:
        raise task.fault("start", "a date such as 2027-01-04")
    return start


def _days(task: Element) -> Number:
    if (days := task.number("duration")) < 0:
        raise task.fault("duration", "a number of days, and not negative")
    return 0 if task.flag("meeting") else days


def _working_time(root: Element, years: range) -> WorkingTime:
    """The week flags its days off. A date without a year recurs, and gives way to one with a year."""
    off = [False] * 5 + [True] * 2
    for week in root.all("calendars", "day-types", "default-week"):
        off = [week.flag(name[:3], usual) for name, usual in zip(WEEKDAYS, off)]
    if any(each.flag("value") for each in root.all("calendars", "day-types", "only-show-weekends")):
        off = [False] * 7
    special: dict[date, list[str]] = {}
    for event in sorted(root.all("calendars", "date"), key=lambda event: "year" in event.fields):
        kind = event.label("type") or "HOLIDAY"
        month, day = event.code("month", 0, range(1, 13)), event.code("date", 0, range(1, 32))
        for year in [event.code("year", 0, range(10_000))] if "year" in event.fields else years:
            with suppress(ValueError):  # Not every year has 29 February.
                if kind != "NEUTRAL":
                    special[date(year, month, day)] = USUAL_HOURS if kind == "WORKING_DAY" else []
    return WorkingTime([[] if is_off else USUAL_HOURS for is_off in off], special)
