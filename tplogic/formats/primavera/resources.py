"""What the activities of a P6 project cost, and which resources they hold."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime

from tplogic.formats.activities import TaskRow
from tplogic.formats.elements import Element
from tplogic.formats.primavera.export import Export
from tplogic.formats.schedule import ImportedSchedule, distinct_names
from tplogic.model import Number

Activities = Mapping[str, tuple[TaskRow, Element]]
"""By their ObjectId."""

_IS_HELD = {"Labor": True, "Nonlabor": True, "Material": False}
_UNITS = ("ActualLaborUnits", "RemainingLaborUnits", "ActualNonLaborUnits", "RemainingNonLaborUnits")


def currency(export: Export) -> str | None:
    """Costs are stored in the base currency, whose rate is 1, whichever one the user sees."""
    bases = [each for each in export.records["Currency"] if each.number("ExchangeRate") == 1]
    return min(bases, key=lambda each: each.fields.get("ObjectId") != "1").label("Id") if bases else None


def add_costs(export: Export, project: Element, activities: Activities, schedule: ImportedSchedule) -> None:
    """Each activity's cost at completion. Units with no resource have the project's default price."""
    costs: dict[str | None, Number] = defaultdict(int)
    for each in (*export.records["ResourceAssignment"], *export.records["ActivityExpense"]):
        if (key := each.fields.get("ActivityObjectId")) in activities:
            costs[key] += _at_completion(each)
    assigned = {each.fields.get("ActivityObjectId") for each in export.records["ResourceAssignment"]}
    price = project.number("ActivityDefaultPricePerUnit")
    for key, (row, activity) in activities.items():
        unassigned = price * sum(map(activity.number, _UNITS)) if price and key not in assigned else 0
        schedule.set_cost(row, costs[key] + unassigned)


def _at_completion(item: Element) -> Number:
    spent = item.number("ActualCost", item.number("ActualRegularCost") + item.number("ActualOvertimeCost"))
    return spent + item.number("RemainingCost", 0 if spent else item.number("PlannedCost"))


def assign(export: Export, activities: Activities, now: datetime, schedule: ImportedSchedule) -> None:
    """Add the assignments that have work left, with the capacities in force `now`."""
    resources, rates = export.by_id("Resource"), defaultdict(list)
    for rate in export.records["ResourceRate"]:
        rates[rate.fields.get("ResourceObjectId")].append(rate)
    held: list[tuple[TaskRow, str, Number]] = []
    for each in export.records["ResourceAssignment"]:
        if (key := each.fields.get("ActivityObjectId", "")) in activities and each.number(
            "RemainingUnits", 1
        ):
            row, resource = activities[key][0], each.fields.get("ResourceObjectId", "")
            if resource not in resources:
                if schedule.options.resources:
                    schedule.notices.add(
                        "Assignments to a role, or to a resource not in the file, are left out", str(row)
                    )
            elif resources[resource].choice("ResourceType", _IS_HELD, True):
                units = each.number("RemainingUnitsPerTime") or each.number("PlannedUnitsPerTime", 1)
                held.append((row, resource, units))
    names = distinct_names(
        {key: resources[key].label("Name") or resources[key].label("Id") or key for _, key, _ in held}
    )
    schedule.assignments += [(row, names[key], units) for row, key, units in held]
    for key, name in names.items() if schedule.options.resources else ():
        steps = sorted(
            (rate.moment("EffectiveDate") or now, rate.number("MaxUnitsPerTime")) for rate in rates[key]
        )
        past, later = (
            [most for since, most in steps if since <= now],
            [most for since, most in steps if since > now],
        )
        capacities = past[-1:] + later or [resources[key].number("MaxUnitsPerTime")]
        schedule.capacities[name] = next(filter(None, capacities), None)
        if len(set(capacities)) > 1:
            schedule.notices.add("These resources keep their first capacity, though the file varies it", name)
