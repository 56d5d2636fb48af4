"""A calendar as planners' tools hold it."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from tplogic.model import Number
from tplogic.model.calendar import WEEKDAYS
from tplogic.model.numbers import exact
from tplogic.model.spec import Spec

USUAL_HOURS = ["08:00-12:00", "13:00-17:00"]


@dataclass
class WorkingTime:
    """The periods of work, such as `08:00-12:00`, on each weekday from Monday and on dates that differ."""

    week: list[list[str]]
    special: dict[date, list[str]]

    def __post_init__(self) -> None:
        self.special = {
            day: own for day, own in sorted(self.special.items()) if own != self.week[day.weekday()]
        }

    def spec(self, day_minutes: Number | None) -> Spec:
        """The `calendar` of a model file, whose unit of time is `day_minutes`, or else a usual day."""
        week, special = self.week, self.special
        hours = max(week, key=lambda shifts: (bool(shifts), week.count(shifts)))
        odd = {WEEKDAYS[day]: shifts for day, shifts in enumerate(week) if shifts and shifts != hours}
        spec = {
            "working_days": [WEEKDAYS[day][:3] for day, shifts in enumerate(week) if shifts],
            "hours": hours,
            "hours_per_day": day_minutes and exact(Fraction(day_minutes, 60)),
            "holidays": [day.isoformat() for day, shifts in special.items() if not shifts],
            "special_hours": odd | {day.isoformat(): shifts for day, shifts in special.items() if shifts},
        }
        return {key: value for key, value in spec.items() if value or key == "working_days"}
