"""A plan's risk figures as a result that knows its plan, and so can name its tasks."""

from dataclasses import dataclass, field, fields, replace
from operator import attrgetter

from tplogic import numeric
from tplogic.planning.dates import TimetableDates
from tplogic.planning.figures import figure
from tplogic.planning.plan import Plan
from tplogic.planning.tables import Cell, Table, Tabular, task_cells


@dataclass(frozen=True, repr=False, kw_only=True)
class Risk(numeric.Risk, Tabular):
    """What `Planner.risk` finds. Its table has a row for each task."""

    plan: Plan
    dates: TimetableDates | None = field(default=None, compare=False)

    @classmethod
    def of(cls, plan: Plan, found: numeric.Risk, dates: TimetableDates | None) -> "Risk":
        parts = {each.name: getattr(found, each.name) for each in fields(found)}
        parts["tasks"] = {task: one for task, one in found.tasks.items() if task not in plan.legend.optional}
        # A task may drive the finish through its start. Then only its helper lies on the critical path.
        for helper, task in plan.legend.start_of.items():
            if {helper, task} <= found.tasks.keys():
                chance = max(
                    (found.tasks[each].criticality for each in (task, helper)), key=attrgetter("value")
                )
                parts["tasks"][task] = replace(found.tasks[task], criticality=chance)
        return cls(**parts, plan=plan, dates=dates)

    def table(self) -> Table:
        """The last columns are the tornado: the plan's numbers if the task takes its shortest or longest."""
        legend, number = self.plan.legend, type(self.time.value)
        return Table.of(
            (
                {
                    **task_cells(legend, task),
                    "criticality": one.criticality,
                    "late": one.late,
                    "p50_end": one.p50,
                    "p80_end": one.p80,
                    **self._dated(task, p50_date=one.p50, p80_date=one.p80),
                    "shortest": number(one.shortest.duration),
                    "longest": number(one.longest.duration),
                    "probability_if_shortest": one.shortest.probability,
                    "probability_if_longest": one.longest.probability,
                    "time_if_shortest": one.shortest.time,
                    "time_if_longest": one.longest.time,
                }
                for task, one in self.tasks.items()
                if task not in legend.helpers
            ),
            f"The plan has {self._summary()}.",
        )

    def _dated(self, task: str, **ends: numeric.Estimate) -> dict[str, Cell]:
        dates = self.dates
        return {name: dates.end_at(task, end.value).at for name, end in ends.items()} if dates else {}

    def risks_table(self) -> Table:
        """A row for each shared risk."""
        return Table.of(
            (
                {"risk": name}
                | {f"{of}_without": number for of, number in one.without._asdict().items()}
                | {f"{of}_gain": number for of, number in one.gain._asdict().items()}
                for name, one in self.risks.items()
            ),
            "The plan without each shared risk, and what that gains:" * bool(self.risks),
        )

    def _summary(self) -> str:
        within = f", within budget {figure(self.within_budget, True)}" if self.within_budget else ""
        chance, cost = figure(self.probability, True), figure(self.cost.mean)
        return f"probability {chance}, cost {cost}, time {figure(self.time)}{within}"

    def __repr__(self) -> str:
        return f"<risk of {len(self.tasks.keys() - self.plan.legend.helpers)} tasks: {self._summary()}>"

    def _repr_html_(self) -> str:
        return self.table()._repr_html_() + self.risks_table()._repr_html_()
