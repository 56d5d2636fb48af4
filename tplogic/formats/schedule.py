"""What the readers of project files share: from rows with stored dates to a model."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction

from tplogic.errors import InputError
from tplogic.formats.activities import TaskRow, check_nesting
from tplogic.formats.links import APPROXIMATE, LinkedTasks
from tplogic.formats.notices import Notices
from tplogic.formats.options import Options
from tplogic.formats.progress import StatusDate, StatusUpdate
from tplogic.formats.stored import StoredDates, fit_to_stored
from tplogic.model import Number
from tplogic.model.build import END
from tplogic.model.calendar import Calendar
from tplogic.model.model import Source
from tplogic.model.numbers import exact
from tplogic.model.spec import Spec, quoted


@dataclass
class ImportedSchedule:
    """What a reader gathers of a project file besides its rows. `source` makes the model's data."""

    options: Options
    notices: Notices = field(default_factory=Notices)
    dates: dict[str, StoredDates] = field(default_factory=dict)
    """By the name of the row."""
    capacities: dict[str, Number | None] = field(default_factory=dict)
    assignments: list[tuple[TaskRow, str, Number]] = field(default_factory=list)
    """The units of a resource that a row holds."""
    calendars: dict[str, tuple[Calendar, datetime]] = field(default_factory=dict)

    def on_calendar(self, row: TaskRow, calendar: Calendar, start: datetime) -> None:
        """What remains of the row is worked on a calendar of its own, from `start`."""
        self.calendars[row.name] = calendar, start
        self.approximates("tasks on another calendar are measured at their stored dates", row)

    def approximates(self, how: str, row: TaskRow) -> None:
        """Tell of something that is exact on the stored dates, but not once the work moves."""
        if self.options.uncertain:
            self.notices.add(APPROXIMATE + how, str(row))

    def set_cost(self, row: TaskRow, cost: Number) -> None:
        if cost < 0:
            self.notices.add("Costs below zero are counted as zero", str(row))
        elif cost:
            row.body["cost"] = exact(cost)

    def source(
        self, head: Spec, rows: list[TaskRow], calendar: Calendar | None, status: StatusDate
    ) -> Source:
        """The data of the model. `head` has the keys that do not come from rows."""
        check_nesting(rows)
        summaries = {row.parent.name for row in rows if row.parent}
        work = [row for row in rows if row.name not in summaries]
        resources = self._resources({row.name for row in work if "helper" not in row.body})
        for row in work if self.options.keep_dates else ():
            if (start := self.dates[row.name].start) is not None and start > 0:
                row.hold_until(start)
        progress = StatusUpdate(
            fit_to_stored(rows, self.dates, self.notices), self.dates, status, self.notices
        )
        for name, count in Counter(row.name for row in progress.rows).most_common(1):
            if count > 1:
                raise InputError(f"the id {quoted(name)} is needed for a part of another task; rename it")
        network = LinkedTasks(progress.rows, calendar, self.notices, self.options.uncertain)
        self._describe([self.dates[row.name] for row in work], calendar, status)
        self._compare(network, work, calendar)
        spec = head | {"resources": resources, "given": progress.given, "tasks": network.dated_tasks()}
        return Source(
            {key: value for key, value in spec.items() if value},
            self.notices.lines(),
            network.line,
            stored_dates={row.name: self.dates[row.name].written for row in work},
            summaries=network.summaries,
            calendars=self.calendars,
        )

    def _resources(self, work: set[str]) -> Spec:
        used: Spec = {}
        for row, resource, units in self.assignments:
            if not units or self.dates[row.name].is_finished:
                continue
            if not self.options.resources:
                self.notices.add(
                    "The file assigns resources, whose limits are not applied; --resources applies them"
                )
            elif row.name in work:
                uses = row.body.setdefault("uses", {})
                uses[resource] = exact(uses.get(resource, 0) + _share(units))
                used[resource] = (capacity := self.capacities[resource]) and _share(capacity)
            else:
                self.notices.add("Rows that are not work hold no resources", str(row))
        return used

    def _describe(self, dates: list[StoredDates], calendar: Calendar | None, status: StatusDate) -> None:
        finished = sum(each.is_finished for each in dates)
        begun = sum(each.actual is not None for each in dates) - finished
        if finished or begun:
            now = (
                f" at time {float(status.time):g} ({calendar.show(status.time, end=False)})"
                if calendar and status.time
                else ""
            )
            counts = f"{finished:,} finished and {begun:,} under way"
            self.notices.add(f"Progress{now}: {counts}. Only the work that remains can be uncertain")

    def _compare(self, network: LinkedTasks, work: list[TaskRow], calendar: Calendar | None) -> None:
        """Name the tasks that end at another time than the file says, whatever the cause."""
        finishes = {row.name: finish for row in work if (finish := self.dates[row.name].at("F")) is not None}
        if not finishes or not calendar:
            return
        starts, minute = network.planned_starts(), Fraction(1) / calendar.day_minutes
        for row in work:
            if row.name in finishes and row.name in starts:
                later = starts.get(row.name + END, starts[row.name] + row.planned) - max(
                    0, finishes[row.name]
                )
                if not -minute <= later <= minute:
                    self.notices.add("These tasks get other dates than the file stores", str(row))
                if later < -minute and not self.options.keep_dates:
                    self.notices.add("With --keep-dates, no task starts earlier than the file stores")


def _share(units: Number) -> Number:
    """Files write two thirds as 0.666666666666667, of which three would not fit a capacity of 2."""
    return exact(Fraction(units).limit_denominator(10_000)) or units


def distinct_names(names: dict[str, str]) -> dict[str, str]:
    """Each key's name, with the key added where several share it."""
    counts = Counter(names.values())
    return {key: name if counts[name] == 1 else f"{name} #{key}" for key, name in names.items()}
