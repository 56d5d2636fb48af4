"""The page's pictures, as SVG that goes straight into it."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from threading import Lock
from typing import Any, NamedTuple

import matplotlib.style
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tplogic.model import Model, Number
from tplogic.numeric import Risk
from tplogic.numeric.timetable import Times
from tplogic.planning.assessment import Assessment, Criterion
from tplogic.planning.figures import rounded
from tplogic.planning.plan import Legend, Plan
from tplogic.planning.planner import Planner
from tplogic.report import gates, graph, layout, plots, style
from tplogic.report.findings import Findings
from tplogic.report.gantt import plot_gantt, plot_load
from tplogic.report.ranges import plot_ranges

_WIDTH = 7.4
"""Inches: about that of a printed page, so that 9-point type prints at 9 points."""
_LOOK: dict[Any, Any] = {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "font.size": 8,
    "hatch.linewidth": 0.5,
    "svg.fonttype": "none",  # Names stay text, in whichever font the reader has for their script.
}
_LOAD_CHARTS = 12
_ACROSS, _FIRST_PAGE, _FULL_PAGE = 540, 450, 640
"""The points that a printed graph may take: in width, below the recommendation, and on a page of its own."""
_LEAST_SCALE = 0.55
_OUTLINE_TASKS = (30, 24, 18, 15, 12, 8)
_WHOLE_TASKS = {True: 1_000, False: 200}
"""The most tasks in a whole graph, by whether it has choices to show."""
_DRAWING = Lock()
"""Matplotlib's settings belong to the whole process, so threads take turns to change and restore them."""


class DrawnGraph(NamedTuple):
    svg: Markup
    width: float
    scale: float
    """What it must shrink by to fit a printed page."""
    tasks: int


def graphs(
    planner: Planner, legend: Legend, plan: Plan | None, leading: Iterable[str]
) -> dict[str, DrawnGraph]:
    """The `whole` graph, and if that is too large for a page, an `outline` of the `leading` tasks."""
    ways, found = planner.ways(), {}
    order = [task for task in dict.fromkeys([*leading, *ways]) if task not in legend.helpers]
    legend = replace(legend, labels={task: legend.identified(task) for task in legend.labels})
    if len(order) <= _WHOLE_TASKS[bool(legend.forks)]:
        whole = gates.diagram(ways, legend, plan)
        is_hopeless = len(order) > 3 * _OUTLINE_TASKS[0]
        found["whole"] = _laid(whole, "LR", _FULL_PAGE) if is_hopeless else _fitted(whole, _FULL_PAGE)
    for most in _OUTLINE_TASKS:
        if most < len(order) and all(one.scale < _LEAST_SCALE for one in found.values()):
            found["outline"] = _fitted(gates.outline(ways, legend, plan, set(order[:most])), _FIRST_PAGE)
    return found


def _fitted(drawn: gates.Diagram, tallest: int) -> DrawnGraph:
    """Left to right, unless top to bottom is needed for larger type."""
    across = _laid(drawn, "LR", tallest)
    return across if across.scale > 0.65 else max(across, _laid(drawn, "TB", tallest), key=lambda g: g.scale)


def _laid(drawn: gates.Diagram, direction: graph.Direction, tallest: int) -> DrawnGraph:
    svg = layout.rendered(graph.dot(drawn, direction), "svg").decode()
    width, height = map(float, re.findall(r'(?:width|height)="([\d.]+)pt"', svg)[:2])
    scale = min(
        1, _ACROSS / width, (_FIRST_PAGE if _FIRST_PAGE / height >= _LEAST_SCALE else tallest) / height
    )
    return DrawnGraph(
        _inline(svg, "AND/OR graph"), width, scale, sum(node.kind == "task" for node in drawn.nodes)
    )


def trade_off(found: Findings, labels: Mapping[Plan, str]) -> Markup:
    """A panel for each pair of numbers that differ between the plans, but at most two."""
    front = list(found.trade_off or ())
    names: list[Criterion] = ["cost", "time", "probability"]
    varying = [
        n for n in names if len({rounded(one.estimate(n).value) for one in [*front, *found.ranking]}) > 1
    ]
    pairs = [(x, "probability") for x in varying[:-1]] if "probability" in varying else [("time", "cost")]
    plot = partial(plots.plot_trade_off, front, found.ranking, labels=labels)
    return _picture(
        "Trade-off", 2.9, *(partial(plot, x=x, y=y) for x, y in pairs or [("time", "probability")])
    )


def s_curves(planner: Planner, assessments: Sequence[Assessment], planned: Number) -> Markup:
    marks: dict[str, Any] = {
        "calendar": planner.model.calendar,
        "planned": None if assessments[1:] else planned,
    }
    return _picture("S-curves", 3, partial(plots.plot_s_curves, assessments, planner.deadline, **marks))


def cost_curve(found: Findings) -> Markup:
    plot = partial(plots.plot_cost_curve, found.risk.cost, found.budget, found.best.plan.legend)
    return _picture("S-curve of the cost", 2.4, plot)


def gantt(planner: Planner, assessment: Assessment, tasks: Sequence[str], **options: Any) -> Markup:
    plot = partial(
        plot_gantt, assessment, deadline=planner.deadline, calendar=planner.model.calendar, **options
    )
    return (
        _picture("Gantt chart", 1.15 + 0.16 * len(tasks), partial(plot, tasks=tasks)) if tasks else Markup()
    )


def loads(planner: Planner, assessment: Assessment, times: Times) -> list[Markup]:
    """One for each resource that the plan holds, those that it waits for most often first."""
    loads, plan = planner.knowledge.loads, assessment.plan
    waits = Counter(resource for resources in plan.handovers.values() for resource in resources)
    held = [
        resource for resource in loads.capacities if not loads.demands[resource].keys().isdisjoint(plan.ways)
    ]
    plot = partial(plot_load, assessment, loads, calendar=planner.model.calendar, times=times)
    return [
        _picture(f"Load {number}", 1.45, partial(plot, resource), left=0.6, top=0.25)
        for number, resource in enumerate(
            sorted(held, key=lambda resource: -waits[resource])[:_LOAD_CHARTS], 1
        )
    ]


def tornadoes(found: Findings, model: Model) -> list[Markup]:
    """One for each measure that some task moves."""
    plan, most = found.best.plan, 12
    measures: list[plots.Measure] = ["probability", "time"]

    def plot(of: plots.Measure, ax: Axes) -> None:
        plots.plot_tornado(plan, found.risk, ax, of=of, most=most)
        if of == "time" and model.calendar:
            label = ax.get_xlabel().partition(" (sampled")
            style.time_axis(ax, "", model.calendar, plan.legend)
            ax.set_xlabel("expected finish" + "".join(label[1:]))

    return [
        _picture(
            f"Tornado of {of}",
            0.9 + 0.21 * rows,
            partial(plot, of),
        )
        for of in measures
        if (rows := min(len(plots.swinging(plan, found.risk, of)), most))
    ]


def risks(risk: Risk) -> Markup:
    """A panel for each number that some risk moves."""
    moved = [
        of for of in plots.GAINS if any(abs(getattr(r.gain, of).value) > 1e-12 for r in risk.risks.values())
    ]
    panels = [partial(plots.plot_risks, risk, of=of, named=of == moved[0]) for of in moved]
    return _picture("Risks", 0.75 + 0.24 * min(len(risk.risks), 12), *panels) if moved else Markup()


def ranges_picture(ranges: Any, format: str) -> bytes:
    """As a file of its own: svg, png or pdf."""
    out, stamp = io.BytesIO(), {"svg": "Date", "pdf": "CreationDate"}.get(format, "Software")
    with _drawing("Ranges"):
        figure = Figure((_WIDTH, 4.4), dpi=150, layout="constrained")
        plot_ranges(ranges, figure.subplots())
        figure.savefig(out, format=format, metadata={stamp: None})
    return out.getvalue()


@contextmanager
def _drawing(title: str) -> Iterator[None]:
    look = matplotlib.style.context(["default", _LOOK | {"svg.hashsalt": title}])
    with _DRAWING, look, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _picture(
    title: str, height: float, *panels: Callable[..., object], left: float | None = None, top: float = 0.45
) -> Markup:
    """Panels side by side. `left` and `top` fix the margins, in inches, so that pictures line up."""
    out = io.StringIO()
    with _drawing(title):
        figure = Figure((_WIDTH, height), layout=None if left else "constrained")
        if left:
            figure.subplots_adjust(left / _WIDTH, 0.6 / height, 0.96, 1 - top / height)
        for panel, ax in zip(panels, figure.subplots(1, len(panels), squeeze=False)[0]):
            panel(ax=ax)
        figure.savefig(out, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    return _inline(out.getvalue(), title)


def _inline(svg: str, title: str) -> Markup:
    """SVG for inside a page: no prologue, and none of the groups' ids, which would repeat."""
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") + len("<svg") :])
    return Markup(f'<svg role="img" aria-label="{title}"{style.printable(svg)}')
