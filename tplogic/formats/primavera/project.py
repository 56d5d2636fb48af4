"""One project of a P6 export as a model. Time is counted in the working days of its main calendar."""

from datetime import datetime
from fractions import Fraction

from tplogic.errors import InputError
from tplogic.formats.activities import Link, TaskRow
from tplogic.formats.elements import Element
from tplogic.formats.options import Options
from tplogic.formats.primavera.calendars import ALWAYS, Calendars
from tplogic.formats.primavera.export import Export
from tplogic.formats.primavera.resources import add_costs, assign, currency
from tplogic.formats.progress import Status
from tplogic.formats.schedule import Schedule, distinct_names
from tplogic.formats.stored import ROUNDING, Stored
from tplogic.model import Number, limits
from tplogic.model.model import Source
from tplogic.model.numbers import exact
from tplogic.model.spec import Spec, quoted

_TYPES = {
    "Task Dependent": "task",
    "Resource Dependent": "resource",
    "Start Milestone": "start",
    "Finish Milestone": "finish",
    "Level of Effort": "span",
    "WBS Summary": "span",
}
_LINKS = {"Finish to Start": "FS", "Start to Start": "SS", "Finish to Finish": "FF", "Start to Finish": "SF"}
_IS_FINISHED = {"Not Started": False, "In Progress": False, "Completed": True}
# The bounds of a row that each constraint sets to its date.
_CONSTRAINTS = {
    "None": "",
    "Start On": "earliest latest_start",
    "Start On or After": "earliest",
    "Start On or Before": "latest_start",
    "Finish On": "earliest_end latest",
    "Finish On or After": "earliest_end",
    "Finish On or Before": "latest",
    "Mandatory Start": "earliest latest_start mandatory",
    "Mandatory Finish": "earliest_end latest mandatory",
    "As Late As Possible": "late",
}
_LAG_CALENDARS = {
    "Predecessor Activity Calendar": "predecessor",
    "Successor Activity Calendar": "successor",
    "Project Default Calendar": "project",
    "24 Hour Calendar": ALWAYS,
}
_LOGIC = {"Retained Logic": "retained", "Progress Override": "override", "Actual Dates": "actual"}


def read_project(export: Export, options: Options) -> Source:
    return _Project(export, options).source()


def _type(activity: Element) -> str:
    return activity.choice("Type", _TYPES, "task")


def _is_finished(activity: Element) -> bool:
    return activity.choice("Status", _IS_FINISHED, False) or "ActualFinishDate" in activity.fields


def _early(activity: Element, side: str) -> datetime | None:
    """The stored start (S) or finish (F) of what remains."""
    key = "EarlyStartDate" if side == "S" else "EarlyFinishDate"
    return activity.moment(key) or activity.moment(f"Remaining{key}")


def _reached(activity: Element, side: str) -> datetime | None:
    """When a start (S) or a finish (F) happened, or else when the file expects it."""
    return activity.moment("ActualStartDate" if side == "S" else "ActualFinishDate") or _early(activity, side)


class _Project:
    def __init__(self, export: Export, options: Options) -> None:
        self._export, self._schedule = export, Schedule(options)
        self._notices, self._dates = self._schedule.notices, self._schedule.dates
        self._project = project = export.project(options.project)
        self._key = project.fields["ObjectId"]
        # Older exports keep the scheduling options in the project itself.
        self._settings = next(iter(self._own("ScheduleOptions")), project)
        self._logic = self._settings.choice("OutOfSequenceScheduleType", _LOGIC, "retained")
        activities = self._own("Activity")
        start = project.moment("PlannedStartDate") or project.moment("DataDate")
        if start is None:
            raise project.fault("PlannedStartDate", "a date such as 2027-01-04 08:00")
        self._data_date = project.moment("DataDate") or start
        self._now = max(start, self._data_date)
        work = [each for each in activities if _type(each) in ("task", "resource") and not _is_finished(each)]
        self._calendars = Calendars(export, project, work or activities, start)
        by_key: dict[str, Element] = {}
        for each in activities:
            if by_key.setdefault(key := each.fields.get("ObjectId", ""), each) is not each or not key:
                raise each.fault("ObjectId", "a number that no other activity has")
        names = distinct_names({key: each.label("Id") or key for key, each in by_key.items()})
        self._rows = {
            key: (TaskRow(names[key], each.label("Name"), each.line), each) for key, each in by_key.items()
        }

    def _own(self, kind: str) -> list[Element]:
        return [
            each for each in self._export.records[kind] if each.fields.get("ProjectObjectId") == self._key
        ]

    def source(self) -> Source:
        export, project, calendars = self._export, self._project, self._calendars
        tags = _wbs_tags(export.by_id("WBS"), self._own("WBS"), project.label("Id"))
        for row, activity in self._rows.values():
            self._dates[row.name] = Stored()
            if _type(activity) == "span":
                row.body["helper"] = True
                self._notices.add(
                    "Level-of-effort and WBS summary activities are not work; only their cost counts",
                    str(row),
                )
                continue
            (self._finished if _is_finished(activity) else self._unfinished)(row, activity)
            row.body["duration"] = row.planned
            if own := tags.get(activity.fields.get("WBSObjectId", "")):
                row.body["tags"] = own
        everyone = export.by_id("Activity")
        for relationship in export.records["Relationship"]:
            self._link(relationship, everyone)
        add_costs(export, project, self._rows, self._schedule)
        assign(export, self._rows, self._now, self._schedule)
        self._remark_on_calendars()
        deadline, money = project.moment("MustFinishByDate"), currency(export)
        head: Spec = calendars.timing | {
            "name": project.label("Name") or project.label("Id"),
            "units": money and {"time": "days", "cost": money},
            "deadline": deadline and deadline.isoformat(),
        }
        from_remaining = self._logic != "override" and self._settings.flag(
            "StartToStartLagCalculationType", True
        )
        status = Status(calendars.time(self._data_date), self._logic == "retained", from_remaining)
        return self._schedule.source(head, [row for row, _ in self._rows.values()], calendars.main, status)

    def _time(self, when: datetime | None) -> Number | None:
        return None if when is None else self._calendars.time(when)

    def _finished(self, row: TaskRow, activity: Element) -> None:
        began, ended = activity.moment("ActualStartDate"), activity.moment("ActualFinishDate")
        if not (first := began or ended) or (began and not ended and _type(activity) != "start"):
            raise activity.fault("ActualFinishDate", "a date, since the activity is completed")
        start, stop = self._calendars.time(first), self._calendars.time(ended or first)
        if stop < start:
            self._notices.add("These tasks finished before they started, and count as milestones", str(row))
        self._dates[row.name] = Stored(actual=(min(start, stop), stop), is_finished=True)

    def _unfinished(self, row: TaskRow, activity: Element) -> None:
        calendars, kind = self._calendars, _type(activity)
        key, start, finish = calendars.key(activity), _early(activity, "S"), _early(activity, "F")
        own = self._dates[row.name] = Stored(self._time(start), self._time(finish))
        hours = activity.number("RemainingDuration", activity.number("PlannedDuration"))
        if hours < 0:
            raise activity.fault("RemainingDuration", "a number of hours, and not negative")
        hours = 0 if kind in ("start", "finish") else hours
        row.planned = stated = calendars.days(hours)
        if kind == "resource" and own.start is not None and own.finish is not None:
            row.planned = exact(max(0, own.finish - own.start))
            own.waits = True
        elif hours and not calendars.is_main(key):
            since = start or self._now
            row.planned = exact(calendars.time(calendars.after(key, since, hours)) - calendars.time(since))
        if abs(Fraction(row.planned - stated)) > ROUNDING:
            remark = "Tasks on other calendars take the working time that they span at their stored dates"
            self._notices.add(remark, str(row))
        if began := activity.moment("ActualStartDate"):
            stop = min(activity.moment("SuspendDate") or self._data_date, self._data_date)
            if (resume := activity.moment("ResumeDate")) and resume <= self._data_date:
                stop = self._data_date
            own.actual = calendars.time(began), calendars.time(max(began, stop))
        for rank in ("Primary", "Secondary"):
            self._constrain(row, activity, rank)
        releases = [self._data_date if began else self._now, activity.moment("ResumeDate")]
        self._release(row, activity, max(filter(None, releases)))
        if not self._settings.flag("IgnoreOtherProjectRelationships"):
            self._release(row, activity, activity.moment("ExternalEarlyStartDate"))

    def _release(self, row: TaskRow, activity: Element, when: datetime | None) -> None:
        """Start no earlier than `when`, where that says more than the status date."""
        if when and (time := self._calendars.time(self._opening(activity, when))) > self._calendars.time(
            self._now
        ):
            row.hold_until(time)

    def _opening(self, activity: Element, when: datetime) -> datetime:
        """When the activity's own calendar next lets it start."""
        key = self._calendars.key(activity)
        if self._calendars.is_main(key) or _type(activity) == "finish":
            return when
        return self._calendars.after(key, when, 0, end=False)

    def _constrain(self, row: TaskRow, activity: Element, rank: str) -> None:
        own, bounds = (
            self._dates[row.name],
            activity.choice(f"{rank}ConstraintType", _CONSTRAINTS, "").split(),
        )
        if bounds == ["late"] and not own.actual:
            own.waits = True
            self._notices.add('Tasks that are "as late as possible" keep their stored start', str(row))
        if not bounds or not (when := activity.moment(f"{rank}ConstraintDate")):
            return
        time, own.is_mandatory = self._calendars.time(when), own.is_mandatory or "mandatory" in bounds
        if "earliest" in bounds and not own.actual:
            self._release(row, activity, when)
            time = self._calendars.time(self._opening(activity, when))
        if "latest_start" in bounds:
            row.latest_start = time
        if "earliest_end" in bounds:
            row.earliest_end = time
        if "latest" in bounds:
            row.latest = time

    def _link(self, link: Element, everyone: dict[str, Element]) -> None:
        row, activity = self._rows.get(link.fields.get("SuccessorActivityObjectId", ""), (None, None))
        key = link.fields.get("PredecessorActivityObjectId", "")
        if row is None or activity is None or _type(activity) == "span":
            return
        own, before = self._dates[row.name], everyone.get(key)
        if (
            key not in self._rows
            and link.fields.get("PredecessorProjectObjectId", self._key) == self._key
            and not before
        ):
            message = f"task {row} comes after the activity {quoted(key)}, which the file does not have"
            raise InputError(f"{message}; export it again", line=link.line)
        if before and _type(before) == "span":
            return
        kind = link.choice("Type", _LINKS, "FS")
        if key not in self._rows:
            if not self._settings.flag("IgnoreOtherProjectRelationships") and not own.is_finished:
                self._notices.add(
                    "Links from other projects are left out; the stored start stands in", str(row)
                )
                if own.start is not None:
                    row.hold_until(own.start)
            return
        assert before is not None
        source, hours = self._rows[key][0], link.number("Lag")
        if own.actual and kind[1] == "S":
            if self._logic == "override" and not self._dates[source.name].is_finished:
                return
            if kind == "FS" and self._dates[source.name].is_finished:
                hours = 0  # The wait ended when the work began.
        row.links.append(Link(source.name, kind, self._lag(before, activity, kind, hours)))

    def _lag(self, before: Element, activity: Element, kind: str, hours: Number) -> Number:
        """The lag on the main calendar, with the wait until the successor's own calendar opens."""
        calendars = self._calendars
        keys = {
            "predecessor": calendars.key(before),
            "successor": calendars.key(activity),
            "project": calendars.default,
        }
        choice = self._settings.choice("RelationshipLagCalendar", _LAG_CALENDARS, "predecessor")
        key, since = keys.get(choice, ALWAYS), _reached(before, kind[0])
        if (not hours or calendars.is_main(key)) and calendars.is_main(keys["successor"]):
            return calendars.days(hours)
        is_stored, since = since is not None, since or self._now
        until = calendars.after(key, since, hours, end=hours > 0) if hours else since
        if kind[1] == "S" and is_stored:
            until = self._opening(activity, until)
        return exact(calendars.time(until) - calendars.time(since))

    def _remark_on_calendars(self) -> None:
        calendars = self._calendars
        for key in calendars.missing():
            self._notices.add(
                "Calendars that the file lacks are taken as Monday to Friday, 08:00 to 16:00", key
            )
        remaining = [
            each for _, each in self._rows.values() if _type(each) != "span" and not _is_finished(each)
        ]
        if all(calendars.is_main(calendars.key(each)) for each in remaining):
            return
        self._notices.add(
            f"Time is counted on the calendar that most activities have, {quoted(calendars.name)}"
        )
        finish = max(filter(None, (_early(each, "F") for each in remaining)), default=None)
        if finish and calendars.main.moment(calendars.time(finish)).date() != finish.date():
            self._notices.add(f"The stored finish, {finish:%Y-%m-%d}, is shown as the working day before it")


def _wbs_tags(nodes: dict[str, Element], own: list[Element], project: str | None) -> dict[str, list[str]]:
    """For each node, the name and the dotted code of itself and of the nodes above it."""
    tags = {}
    for node in own:
        chain = [node]
        while (up := nodes.get(chain[-1].fields.get("ParentObjectId", ""))) and len(chain) < limits.NESTING:
            chain.append(up)
        codes, found = [project or "WBS"], []
        for each in reversed(chain):
            if each.label("Code") != project or len(codes) > 1:
                codes.append(each.label("Code") or "")
                found += [each.label("Name"), ".".join(codes)]
        tags[node.fields.get("ObjectId", "")] = list(dict.fromkeys(filter(None, found)))
    return tags
