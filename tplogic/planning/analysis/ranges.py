"""The best plan on each range of a parameter, as a result."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from tplogic.planning.plan import Plan
from tplogic.planning.tables import Table, Tabular
from tplogic.symbolic.steps import Steps

_FEW_CHOICES = 5


class _Range(NamedTuple):
    low: Any
    high: Any
    plan: Plan | None


class Range(_Range):
    """`plan` is the best between two exact break points, which are sympy numbers. None means no plan."""

    has_low = has_high = True
    """Whether each end belongs to it. Over a time, each break point belongs to just one range."""

    def describe(self, parameter: str) -> str:
        """As inequalities. A root with no short form is given in decimals."""
        low, high = (str(end) if len(str(end)) < 40 else f"{float(end):.10g}" for end in self[:2])
        if self.low == self.high:
            return f"{parameter} = {low}"
        return f"{low} {'<=' if self.has_low else '<'} {parameter} {'<=' if self.has_high else '<'} {high}"


class Ranges(list[Range], Tabular):
    """What `Analysis.ranges` finds, in order."""

    def __init__(
        self, ranges: Iterable[Range], parameter: str, by: str, is_time: bool, curves: dict[Plan, Steps]
    ) -> None:
        super().__init__(ranges)
        self.parameter, self.by, self.is_time = parameter, by, is_time
        self.curves = curves
        """Each leading plan's criterion, which is None where it is no candidate. They serve the plot."""

    def describe(self, plan: Plan | None) -> str:
        """A plan by what sets it apart from the other leaders."""
        return "none" if plan is None else plan.describe(self.curves) if plan.has_choices else "the only one"

    def lines(self) -> list[str]:
        """The plan of each range in words. Where that is long, only what differs from the one before."""
        lines, before = [], None
        for _, _, plan in self:
            is_long = plan and len(plan.described_choices(self.curves)) > _FEW_CHOICES
            lines.append(
                f"as above, but {plan.describe([before])}"
                if plan and before and is_long
                else self.describe(plan)
            )
            before = plan
        return lines

    def table(self) -> Table:
        return Table.of(
            {
                "low": float(one.low),
                "high": float(one.high),
                "range": one.describe(self.parameter),
                "choices": one.plan.describe() if one.plan else None,
            }
            for one in self
        )

    def to_json(self) -> dict[str, Any]:
        def end(point: Any, is_included: bool) -> dict[str, Any]:
            return point_json(point) | ({"included": is_included} if self.is_time else {})

        ranges = [
            {"from": end(one.low, one.has_low), "to": end(one.high, one.has_high)}
            | (one.plan.to_json() if one.plan else {"tasks": None, "choices": None})
            for one in self
        ]
        return {"parameter": self.parameter, "ranges": ranges}

    def __repr__(self) -> str:
        plans = {one.plan for one in self} - {None}
        return f"<{len(self)} ranges of {self.parameter}, with {len(plans)} best plans>"

    def _repr_html_(self) -> str:
        rows = zip((one.describe(self.parameter) for one in self), self.lines())
        return Table(("range", f"best plan by {self.by}"), list(rows))._repr_html_()


def point_json(point: Any) -> dict[str, Any]:
    return {"exact": str(point), "value": float(point)}
