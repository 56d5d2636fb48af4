"""The dates of a timetable.

Working time stands still overnight, so one time is both Friday evening and Monday morning. Work starts in the
morning and ends in the evening. A milestone goes with what decides it, and a project file's own dates win.
"""

from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from tplogic.model import Model, Number
from tplogic.numeric import Network
from tplogic.numeric.timetable import Times


class Dated(NamedTuple):
    at: datetime
    day: str


class TimetableDates:
    """The model must have a calendar."""

    def __init__(self, network: Network, times: Times, model: Model) -> None:
        assert model.calendar is not None
        self._calendar, self._times, self._model = model.calendar, times, model
        self._moments: dict[tuple[Number, bool], datetime] = {}
        self._in_the_evening: set[str] = set()
        for activity in network.activities:
            start, end = times[name := activity.name]
            follows_work = any(
                times[before][1] + delay == start and (before in self._in_the_evening or delay > 0)
                for before, delay in activity.after
            )
            if start < end or (follows_work and not (name in model.tasks and model.tasks[name].start_of)):
                self._in_the_evening.add(name)

    def start(self, task: str, later_by: Number = 0) -> Dated:
        start, end = self._times[task]
        return self.end(task, later_by) if start == end else self._dated(task, 0, start + later_by, False)

    def end(self, task: str, later_by: Number = 0) -> Dated:
        start, end = self._times[task]
        is_evening = task in self._in_the_evening
        if start == end and (stored := self._stored(task, 1)):
            is_evening = stored < self._moment(self._calendar.time(stored), False)
        return self._dated(task, 1, end + later_by, is_evening)

    def end_at(self, task: str, time: Number | float) -> Dated:
        """The date of a task's end in another run, or of a percentile of it."""
        return self.end(task, Fraction(time).limit_denominator(10**6) - self._times[task][1])

    def finish(self, time: Number) -> Dated:
        """The date of a finish, in this timetable or in another run of the plan."""
        tasks, times = self._model.tasks, self._times
        last = [task for task in times if times[task][1] == time and task in tasks and not tasks[task].helper]
        if last and all(end <= time for _, end in times.values()):
            return max(map(self.end, last))
        return Dated(when := self._moment(time, True), self._calendar.day(when))

    def _moment(self, time: Number, is_evening: bool) -> datetime:
        if (time, is_evening) not in self._moments:
            self._moments[time, is_evening] = self._calendar.moment(time, is_evening)
        return self._moments[time, is_evening]

    def _stored(self, task: str, side: int) -> datetime | None:
        return self._model.stored_dates.get(task, (None, None))[side]

    def _dated(self, task: str, side: int, time: Number, is_evening: bool) -> Dated:
        stored = self._stored(task, side)
        when = stored if stored and self._calendar.time(stored) == time else self._moment(time, is_evening)
        return Dated(when, self._calendar.day(when, is_evening))
