"""Where a plan stands against its dates: on its planned durations, and by chance."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

from tplogic import numeric
from tplogic.model import Model, Number
from tplogic.model.scope import Scope
from tplogic.model.shapes import planned
from tplogic.numeric import Activity, Estimate
from tplogic.numeric.estimates import share_error
from tplogic.numeric.network import Period
from tplogic.numeric.timetable import Times, one_run
from tplogic.planning.assessment import Assessment
from tplogic.planning.dates import TimetableDates
from tplogic.planning.figures import amount, plain, tidy


class MissedConstraint(NamedTuple):
    task: str | None
    """None for the deadline."""
    side: Literal["start", "finish"]
    due: Number
    reached: Number

    @property
    def by(self) -> Number:
        return self.reached - self.due


class Outlook:
    """What a manager asks of one plan, also of a late one. `Planner.outlook` makes it."""

    def __init__(self, found: Assessment, model: Model, deadline: Number | None, is_stated: bool) -> None:
        """`is_stated` says that no rule has changed the durations that the model states."""
        self._found, self._model, self._is_stated, self.deadline = found, model, is_stated, deadline

    @cached_property
    def times(self) -> Times:
        """The timetable on planned durations: as stated or most likely, with no spread and no risk."""
        stated = self._stated_durations() if self._is_stated else {}

        def pick(activity: Activity, period: Period) -> Number:
            chances: Counter[Number] = Counter()
            if activity.name in stated and _durations(period) == _durations(activity.every_period[0]):
                return stated[activity.name]
            for duration, chance, _ in sorted(period.outcomes):
                chances[duration] += chance
            return chances.most_common(1)[0][0]

        return one_run(self._found.network, pick)

    @property
    def finish(self) -> Number:
        """On planned durations."""
        return max((end for _, end in self.times.values()), default=self._found.network.start)

    @property
    def resumes(self) -> Number:
        """When the first of the work that remains starts."""
        done = {*self._model.given, *self._found.plan.legend.helpers}
        return min(
            (start for task, (start, _) in self.times.items() if task not in done), default=self.finish
        )

    @cached_property
    def dates(self) -> TimetableDates | None:
        model = self._model
        return TimetableDates(self._found.network, self.times, model) if model.calendar else None

    @cached_property
    def by_deadline(self) -> Estimate | None:
        """The chance of finishing by the deadline, whatever else is missed."""
        found, deadline = self._found, self.deadline
        if deadline is None:
            return None
        if all(a.due == deadline and a.reliability == 1 and not a.windows for a in found.network.activities):
            return found.chance
        finish, number = found.finish, Fraction if found.settings.fractions else float
        if finish.points[-1][0] <= deadline:
            chance = number(1)
        elif finish.step:
            chance = number(finish.chance_by(deadline))
        else:
            chance = number(sum(p for time, p in finish.points if time <= deadline))
        return Estimate(chance, share_error(float(chance), finish.runs) if finish.runs else None)

    @cached_property
    def missed(self) -> list[MissedConstraint]:
        """What is missed on planned durations, or else in every run. The deadline first, then the worst."""
        network = self._found.network
        if all(activity.due is None for activity in network.activities):
            return []
        runs = [self.times, *([numeric.shortest_run(network)] if network.risks else [])]
        worst: dict[tuple[str | None, str], MissedConstraint] = {}
        for miss in sorted(next(filter(None, (list(self._missed_in(run)) for run in runs)), []), key=_order):
            worst.setdefault((miss.task, miss.side), miss)
        return list(worst.values())

    def describe(self, miss: MissedConstraint) -> tuple[str, str, str, str]:
        """What is due, when it is due, when it is reached, and how late that is."""
        legend, calendar = self._found.plan.legend, self._model.calendar
        what = "the deadline" if miss.task is None else f"{miss.side} of {legend.identified(miss.task)}"
        due, reached = (
            calendar.show(time, miss.side == "finish") if calendar else amount(time) for time in miss[2:]
        )
        if miss.task is None and self.dates:
            reached = self.dates.finish(miss.reached).day
        return what, due, reached, f"{float(miss.by):.5g}"

    def to_json(self) -> dict[str, Any]:
        """The keys that add to a plan's own."""
        found: dict[str, Any] = {"by_deadline": tidy(self.by_deadline.value)} if self.by_deadline else {}
        missed = [
            {"task": miss.task, "side": miss.side}
            | {key: plain(getattr(miss, key), self._found.settings) for key in ("due", "by")}
            for miss in self.missed
        ]
        return found | ({"missed": missed} if missed else {})

    def __repr__(self) -> str:
        return f"<outlook: planned finish {amount(self.finish)}, {len(self.missed)} constraints missed>"

    def _stated_durations(self) -> dict[str, Number]:
        scope, done = Scope(self._model.parameters, None), set(self._model.given)
        return {
            name: planned(body["duration"], lambda value: scope.span(value, ()))
            for name, body in self._model.source().spec["tasks"].items()
            if body and body.get("duration") is not None and name not in done
        }

    def _missed_in(self, times: Times) -> Iterator[MissedConstraint]:
        """A helper's due is told as that of the task which it serves."""
        helpers = self._found.plan.legend.helpers
        for activity in self._found.network.activities:
            start, end = times[task := activity.name]
            if not (by := activity.lateness(start, end)) or end - by == self.deadline:
                continue
            owner, _, part = task.rpartition(" (")
            is_part = task in helpers and owner in times
            is_start = is_part and part != "end)"
            yield MissedConstraint(
                owner if is_part else task, "start" if is_start else "finish", end - by, end
            )
        finish = max(end for _, end in times.values())
        if self.deadline is not None and finish > self.deadline:
            yield MissedConstraint(None, "finish", self.deadline, finish)


def _order(miss: MissedConstraint) -> tuple[bool, Number]:
    return miss.task is not None, -miss.by


def _durations(period: Period) -> set[Number]:
    return {outcome.duration for outcome in period.outcomes}
