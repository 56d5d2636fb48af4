"""One plan's timetable, and the intervals that the rules derive for it."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from tplogic.model import Number
from tplogic.numeric import Settings
from tplogic.planning.figures import plain
from tplogic.planning.plan import Plan
from tplogic.planning.space.networks import Networks

Interval = tuple[Number, Number]


@dataclass(frozen=True)
class Schedule:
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

    def _derived(self, relation: str) -> dict[str, list[Interval]]:
        plan, knowledge = self._networks.as_links(self.plan)
        return {
            t: sorted({(s, e) for s, e in knowledge.ask(relation, plan, t, ..., ...)}) for t in plan.tasks
        }

    def to_json(self) -> dict[str, Any]:
        def pair(interval: Interval) -> list[Any]:
            return [plain(time, self._settings) for time in interval]

        found = {
            "schedule": {task: pair(interval) for task, interval in self.times.items()},
            "intervals": {task: list(map(pair, intervals)) for task, intervals in self.intervals.items()},
            "dropped": {task: list(map(pair, late)) for task, late in self.dropped.items() if late},
            "probability": self.probability if self._settings.fractions else float(self.probability),
        }
        found |= {key: value for key, value in self.plan.to_json().items() if key == "handovers"}
        return found | ({} if self.utility is None else {"utility": plain(self.utility, self._settings)})
