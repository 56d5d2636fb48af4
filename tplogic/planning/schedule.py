"""One plan's timetable, and the intervals that the rules derive for it."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from tplogic.model import Number
from tplogic.model.calendar import Calendar
from tplogic.numeric import Estimate, Settings
from tplogic.planning.figures import amount, figure, plain
from tplogic.planning.plan import Plan
from tplogic.planning.space.networks import Networks
from tplogic.planning.tables import Cell, Table, Tabular, task_cells

Interval = tuple[Number, Number]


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

    @cached_property
    def intervals(self) -> dict[str, list[Interval]]:
        """Every interval in which each task can run (§4.1), sorted."""
        return self._derived("interval")

    @cached_property
    def dropped(self) -> dict[str, list[Interval]]:
        """The intervals that end too late."""
        return self._derived("dropped_interval")

    @cached_property
    def _calendar(self) -> Calendar | None:
        model = self._networks.knowledge.model
        return model.calendar if model else None

    def table(self) -> Table:
        def row(task: str, start: Number, end: Number) -> dict[str, Cell]:
            times = {"start": start, "end": end, "duration": end - start}
            cells = task_cells(legend, task) | {name: plain(t, self._settings) for name, t in times.items()}
            if calendar := self._calendar:
                cells["start_date"] = calendar.moment(start, start == end)
                cells["end_date"] = calendar.moment(end, True)
            return cells

        legend = self.plan.legend
        run = "The most likely on-time run" if self.utility is None else "The schedule of least utility"
        rows = (row(task, *times) for task, times in self.times.items() if task not in legend.helpers)
        return Table.of(rows, f"{run}, with probability {self._chance}.")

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

        found = {
            "schedule": {
                t: pair(times) for t, times in self.times.items() if t not in self.plan.legend.optional
            },
            "intervals": {task: list(map(pair, intervals)) for task, intervals in self.intervals.items()},
            "dropped": {task: list(map(pair, late)) for task, late in self.dropped.items() if late},
            "probability": self.probability if self._settings.fractions else float(self.probability),
        }
        found |= {key: value for key, value in self.plan.to_json().items() if key in ("handovers", "skipped")}
        return found | ({} if self.utility is None else {"utility": plain(self.utility, self._settings)})
