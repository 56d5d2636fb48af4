"""One plan's timetable, and the intervals that the rules derive for it."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from tplogic.model import Number
from tplogic.numeric import Estimate, Network, Settings
from tplogic.numeric.floats import total_floats
from tplogic.planning.dates import Dated, TimetableDates
from tplogic.planning.figures import amount, figure, plain
from tplogic.planning.plan import Plan
from tplogic.planning.space.networks import Networks
from tplogic.planning.tables import Cell, Table, Tabular, task_cells

Interval = tuple[Number, Number]
_LATE = "No run is on time. This is the timetable on planned durations."
_DATES = ("start_date", "end_date", "latest_start_date", "latest_end_date")


def task_floats(plan: Plan, network: Network, times: dict[str, Interval]) -> dict[str, Number]:
    """Links from a task's start leave from a helper, so that has the float of the start."""
    floats = total_floats(network, times)
    for helper, task in plan.legend.start_of.items():
        if helper in floats and task in floats:
            floats[task] = min(floats[task], floats[helper])
    return floats


@dataclass(frozen=True, repr=False)
class Schedule(Tabular):
    """One run of a plan as a timetable, from `Planner.schedule`."""

    plan: Plan
    times: dict[str, Interval]
    """Each task's start and end."""
    probability: Fraction
    """Of exactly this run, with every task working."""
    utility: Number | None
    """That of §7, for the paper's schedule."""
    _networks: Networks = field(repr=False)
    _settings: Settings = field(repr=False)
    is_on_time: bool = True
    """If not, no run is: the times are those on planned durations, and the probability is 0."""

    @cached_property
    def intervals(self) -> dict[str, list[Interval]]:
        """Every interval in which each task can run (§4.1), sorted."""
        return self._derived("interval")

    @cached_property
    def dropped(self) -> dict[str, list[Interval]]:
        """The intervals that end too late."""
        return self._derived("dropped_interval")

    @cached_property
    def floats(self) -> dict[str, Number]:
        """How far each task's start can slip, with every duration unchanged, without moving the finish."""
        return task_floats(self.plan, self._networks.of(self.plan), self.times)

    @cached_property
    def dates(self) -> dict[str, tuple[Dated, ...]]:
        """Where the model has a calendar: each task's start, end, latest start and latest end."""
        model, helpers = self._networks.knowledge.model, self.plan.legend.helpers
        if not (model and model.calendar):
            return {}
        dates = TimetableDates(self._networks.of(self.plan), self.times, model)
        return {
            task: tuple(side(task, by) for by in (0, self.floats[task]) for side in (dates.start, dates.end))
            for task in self.times
            if task not in helpers
        }

    def table(self) -> Table:
        def row(task: str, start: Number, end: Number) -> dict[str, Cell]:
            slack = self.floats[task]
            times = {"start": start, "end": end, "duration": end - start, "float": slack}
            times |= {"latest_start": start + slack, "latest_end": end + slack}
            cells = task_cells(legend, task) | {name: plain(t, self._settings) for name, t in times.items()}
            return cells | {name: date.at for name, date in zip(_DATES, self.dates.get(task, ()))}

        legend = self.plan.legend
        run = "The most likely on-time run" if self.utility is None else "The schedule of least utility"
        caption = f"{run}, with probability {self._chance}." if self.is_on_time else _LATE
        rows = (row(task, *times) for task, times in self.times.items() if task not in legend.helpers)
        return Table.of(rows, caption)

    @property
    def _chance(self) -> str:
        return figure(Estimate(float(self.probability)), True)

    def __repr__(self) -> str:
        tasks = len(self.times.keys() - self.plan.legend.helpers)
        finish = amount(max((end for _, end in self.times.values()), default=0))
        return f"<schedule of {tasks} tasks: finish {finish}, probability {self._chance}>"

    def __getstate__(self) -> dict[str, Any]:
        """The rules stay in their own process, so all that is read from them is read now."""
        lazy = [name for name, member in vars(Schedule).items() if isinstance(member, cached_property)]
        return {name: getattr(self, name) for name in lazy} | vars(self) | {"_networks": None}

    def _derived(self, relation: str) -> dict[str, list[Interval]]:
        plan, knowledge = self._networks.as_links(self.plan)
        return {
            t: sorted({(s, e) for s, e in knowledge.ask(relation, plan, t, ..., ...)}) for t in plan.tasks
        }

    def to_json(self) -> dict[str, Any]:
        def pair(interval: Interval) -> list[Any]:
            return [plain(time, self._settings) for time in interval]

        shown = [task for task in self.times if task not in self.plan.legend.optional]
        found = {
            "schedule": {task: pair(self.times[task]) for task in shown},
            "intervals": {task: list(map(pair, intervals)) for task, intervals in self.intervals.items()},
            "dropped": {task: list(map(pair, late)) for task, late in self.dropped.items() if late},
            "float": {task: plain(self.floats[task], self._settings) for task in shown},
            "probability": self.probability if self._settings.fractions else float(self.probability),
        }
        found |= {key: value for key, value in self.plan.to_json().items() if key in ("handovers", "skipped")}
        return found | ({} if self.utility is None else {"utility": plain(self.utility, self._settings)})
