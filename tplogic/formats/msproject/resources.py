"""Who works on which task of an MS Project file."""

from collections.abc import Mapping

from tplogic.formats.activities import TaskRow
from tplogic.formats.elements import Element
from tplogic.formats.schedule import ImportedSchedule, distinct_names

_WORK = 1
"""The other types are materials and costs."""


def work_resources(root: Element) -> dict[str, Element]:
    """The people and equipment, by UID. Resource 0 stands for nobody."""
    return {
        uid: each
        for each in root.all("Resources", "Resource")
        if (uid := each.fields.get("UID", "0")) != "0" or "Name" in each.fields
        if each.number("Type", _WORK) == _WORK and not each.flag("IsCostResource") and not each.flag("IsNull")
    }


def assign(root: Element, rows: Mapping[str, TaskRow], schedule: ImportedSchedule) -> None:
    """Add the assignments of `rows`, which are by UID, to the schedule."""
    resources = work_resources(root)
    names = distinct_names({uid: each.label("Name") or f"resource {uid}" for uid, each in resources.items()})
    for each in root.all("Assignments", "Assignment"):
        row, uid = rows.get(each.fields.get("TaskUID", "")), each.fields.get("ResourceUID", "")
        if row and uid in resources and not each.moment("ActualFinish"):
            schedule.assignments.append((row, names[uid], each.number("Units", 1)))
            schedule.capacities[names[uid]] = resources[uid].number("MaxUnits") or None
            periods = resources[uid].all("AvailabilityPeriods", "AvailabilityPeriod")
            if (
                schedule.options.resources
                and len({period.number("AvailableUnits") for period in periods}) > 1
            ):
                schedule.notices.add(
                    "These resources keep today's capacity, though the file varies it", names[uid]
                )
