"""One project of a P6 export as a model. Time is counted in the working days of its main calendar."""

from tplogic.errors import InputError
from tplogic.formats.activities import Link, TaskRow
from tplogic.formats.elements import Element
from tplogic.formats.options import Options
from tplogic.formats.primavera.activities import Activities, early, is_finished, opening, type_of
from tplogic.formats.primavera.calendars import ALWAYS, P6Calendars
from tplogic.formats.primavera.export import Export
from tplogic.formats.primavera.resources import add_costs, assign, currency
from tplogic.formats.primavera.tags import activity_tags
from tplogic.formats.progress import StatusDate
from tplogic.formats.schedule import ImportedSchedule, distinct_names
from tplogic.model import Number
from tplogic.model.model import Source
from tplogic.model.numbers import exact
from tplogic.model.spec import Spec, quoted

_LINKS = {"Finish to Start": "FS", "Start to Start": "SS", "Finish to Finish": "FF", "Start to Finish": "SF"}
_LAG_CALENDARS = {
    "Predecessor Activity Calendar": "predecessor",
    "Successor Activity Calendar": "successor",
    "Project Default Calendar": "project",
    "24 Hour Calendar": ALWAYS,
}
_LOGIC = {"Retained Logic": "retained", "Progress Override": "override", "Actual Dates": "actual"}


def read_project(export: Export, options: Options) -> Source:
    return _P6Project(export, options).source()


class _P6Project:
    def __init__(self, export: Export, options: Options) -> None:
        self._export, self._schedule = export, ImportedSchedule(options)
        self._notices, self._dates = self._schedule.notices, self._schedule.dates
        self._project = project = export.project(options)
        self._key = project.fields["ObjectId"]
        # Older exports keep the scheduling options in the project itself.
        self._settings = next(iter(self._own("ScheduleOptions")), project)
        self._logic = self._settings.choice("OutOfSequenceScheduleType", _LOGIC, "retained")
        self._is_alone = self._settings.flag("IgnoreOtherProjectRelationships")
        start = project.moment("PlannedStartDate") or project.moment("DataDate")
        if start is None:
            raise project.fault("PlannedStartDate", "a date such as 2027-01-04 08:00")
        self._data_date = project.moment("DataDate") or start
        self._now = max(start, self._data_date)
        activities = self._own("Activity")
        self._rows = _identified(activities)
        self._remaining = [each for each in activities if type_of(each) != "span" and not is_finished(each)]
        work = [each for each in self._remaining if type_of(each) in ("task", "resource")]
        self._calendars = P6Calendars(export, project, work or activities, start)

    def _own(self, kind: str) -> list[Element]:
        records = self._export.records[kind]
        return [each for each in records if each.fields.get("ProjectObjectId") == self._key]

    def source(self) -> Source:
        export, project, calendars = self._export, self._project, self._calendars
        tags = activity_tags(export, project, self._own("Activity"))
        reader = Activities(calendars, self._data_date, self._now, self._schedule)
        for row, activity in self._rows.values():
            reader.fill(row, activity)
            if type_of(activity) != "span":
                if own := tags[activity.fields["ObjectId"]]:
                    row.body["tags"] = own
                if not self._is_alone:
                    reader.release(row, activity, activity.moment("ExternalEarlyStartDate"))
        everyone = export.by_id("Activity")
        for link in export.records["Relationship"]:
            if successor := self._rows.get(link.fields.get("SuccessorActivityObjectId", "")):
                self._link(*successor, link, everyone)
        add_costs(export, project, self._rows, self._schedule)
        assign(export, self._rows, self._now, self._schedule)
        self._remark_on_calendars()
        deadline, money = project.moment("MustFinishByDate"), currency(export)
        head: Spec = calendars.timing | {
            "name": project.label("Name") or project.label("Id"),
            "units": money and {"time": "days", "cost": money},
            "deadline": deadline and deadline.isoformat(),
        }
        status = StatusDate(
            calendars.time(self._data_date),
            passes_finished=self._logic == "retained",
            lags_from_remaining=self._settings.flag("StartToStartLagCalculationType", True),
        )
        return self._schedule.source(head, [row for row, _ in self._rows.values()], calendars.main, status)

    def _link(self, row: TaskRow, activity: Element, link: Element, everyone: dict[str, Element]) -> None:
        key, own = link.fields.get("PredecessorActivityObjectId", ""), self._dates[row.name]
        before, kind = everyone.get(key), link.choice("Type", _LINKS, "FS")
        if not before and link.fields.get("PredecessorProjectObjectId", self._key) == self._key:
            message = f"task {row} comes after the activity {quoted(key)}, which the file does not have"
            raise InputError(f"{message}; export it again", line=link.line)
        if type_of(activity) == "span" or (before and type_of(before) == "span"):
            return
        if before and key in self._rows:
            if not (self._logic == "override" and own.actual and not own.is_finished and kind[1] == "S"):
                lag = self._lag(row, before, activity, kind, link.number("Lag"))
                row.links.append(Link(self._rows[key][0].name, kind, lag))
        elif not self._is_alone and not own.is_finished:
            own.waits = True
            self._notices.add("Links from other projects are left out; the stored start stands in", str(row))

    def _lag(self, row: TaskRow, before: Element, activity: Element, kind: str, hours: Number) -> Number:
        """The lag on the main calendar, with the wait until the successor's own calendar opens."""
        calendars, own = self._calendars, self._calendars.key(activity)
        keys = {"predecessor": calendars.key(before), "successor": own, "project": calendars.default}
        key = keys.get(
            self._settings.choice("RelationshipLagCalendar", _LAG_CALENDARS, "predecessor"), ALWAYS
        )
        if (not hours or calendars.is_main(key)) and calendars.is_main(own):
            return calendars.days(hours)
        if hours and not calendars.is_main(key) and not self._dates[row.name].is_finished:
            self._schedule.approximates("lags on another calendar keep the working time they now span", row)
        stored = before.moment("ActualStartDate" if kind[0] == "S" else "ActualFinishDate") or early(
            before, kind[0]
        )
        since = stored or self._now
        until = calendars.after(key, since, hours, end=hours > 0) if hours else since
        if stored and kind[1] == "S":
            until = opening(activity, until, calendars)
        return exact(calendars.time(until) - calendars.time(since))

    def _remark_on_calendars(self) -> None:
        calendars, add = self._calendars, self._notices.add
        for key in calendars.missing():
            add("Calendars that the file lacks are taken as Monday to Friday, 08:00 to 16:00", key)
        is_alike = all(calendars.is_main(calendars.key(each)) for each in self._remaining)
        for name in calendars.without_work:
            add("Calendars with no working day take their base's week, or else Monday to Friday", name)
        if is_alike:
            return
        add(f"Time is counted on the calendar that most activities have, {quoted(calendars.name)}")
        finish = max(filter(None, (early(each, "F") for each in self._remaining)), default=None)
        if finish and calendars.main.moment(calendars.time(finish)).date() < finish.date():
            add(f"The stored finish, {finish.date()}, is shown as the working day before it")


def _identified(activities: list[Element]) -> dict[str, tuple[TaskRow, Element]]:
    """Each activity by the key that links use. Its name is the id that people see."""
    by_key: dict[str, Element] = {}
    for each in activities:
        if by_key.setdefault(key := each.fields.get("ObjectId", ""), each) is not each or not key:
            raise each.fault("ObjectId", "a number that no other activity has")
    names = distinct_names({key: each.label("Id") or key for key, each in by_key.items()})
    return {key: (TaskRow(names[key], each.label("Name"), each.line), each) for key, each in by_key.items()}
