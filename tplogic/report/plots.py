"""Plots that compare plans and tasks. Each draws on the given matplotlib axes, and returns them."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import accumulate, cycle
from typing import Any, Literal

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from tplogic.model import Number
from tplogic.model.calendar import Calendar
from tplogic.numeric import Distribution, Risk, Swing
from tplogic.planning.assessment import Assessment, Criterion, plan_of
from tplogic.planning.figures import rounded
from tplogic.planning.plan import Legend, Plan
from tplogic.report import style
from tplogic.report.style import BLUE, GREEN, GREY, INK, ORANGE, PINK, RED, VERBATIM

Measure = Literal["probability", "time"]

_LINES = ((BLUE, "-"), (RED, "--"), (GREEN, "-."), (PINK, ":"), (ORANGE, (0, (6, 2, 1, 2, 1, 2))))
_CURVE_POINTS = 400
GAINS = {
    "probability": "probability gained",
    "time": "time saved",
    "p80": "P80 sooner by",
    "cost": "cost saved",
}
_TITLES = {"probability": "probability of success", "cost": "expected cost", "time": "expected time"}


def plot_s_curves(
    assessments: Iterable[Assessment],
    deadline: Number | float | None = None,
    ax: Axes | None = None,
    *,
    calendar: Calendar | None = None,
    planned: Number | None = None,
) -> Axes:
    """Each plan's chance of having finished by a time. They are numbered from 1, and the first is bold.

    `deadline` and the `planned` finish are marked, and a `calendar` puts dates on the axis. It draws on `ax`,
    or on pyplot's current axes, and gives them back.

    >>> axes = plot_s_curves(planner.best(top=2), planner.deadline, Figure().subplots())
    """
    ax, assessments = style.prepared(ax), list(assessments)
    names = [f"plan {place}" for place in range(1, len(assessments) + 1)] if assessments[1:] else ["finish"]
    _cumulative(ax, dict(zip(names, (one.finish for one in assessments))), [deadline, planned])
    if planned is not None:
        style.mark_time(ax, "planned", planned, calendar, color=GREY, linestyle=":")
    if deadline is not None:
        style.mark_time(ax, "deadline", deadline, calendar, color=INK)
    ax.set_ylabel("chance of having finished")
    style.time_axis(ax, "finish", calendar, assessments[0].plan.legend)
    style.legend_above(ax, 3 if assessments[0].finish.error or calendar else 4)
    return ax


def plot_cost_curve(
    cost: Distribution, budget: Number | None, legend: Legend, ax: Axes | None = None
) -> Axes:
    """The S-curve of the total cost."""
    _cumulative(ax := style.prepared(ax), {"total cost": cost}, [budget])
    if budget is not None:
        style.mark_time(ax, "budget", budget, None, color=INK)
    ax.set_ylabel("chance of costing no more")
    ax.set_xlabel(style.printable(legend.titled("cost")), **VERBATIM)
    ax.xaxis.set_major_formatter("{x:,.12g}")
    ax.locator_params(axis="x", nbins=6)
    style.legend_above(ax, 2)
    return ax


def _cumulative(ax: Axes, curves: Mapping[str, Distribution], marks: list[Number | float | None]) -> None:
    """A curve for each distribution, over a range that takes in the `marks`."""
    shown = [float(curve.percentile(q)) for curve in curves.values() for q in (1e-4, 1 - 1e-4)]
    shown += [float(mark) for mark in marks if mark is not None]
    margin = (max(shown) - min(shown)) / 20 or 1
    left, right = min(shown) - margin, max(shown) + margin
    for place, ((name, curve), (colour, dashes)) in enumerate(zip(curves.items(), cycle(_LINES))):
        x = [float(value) for value, _ in curve.points]
        y = list(accumulate(float(chance) for _, chance in curve.points))
        if curve.step:
            low, high = curve.percentile(1e-4), curve.percentile(1 - 1e-4)
            between = [low + Fraction(n, _CURVE_POINTS) * (high - low) for n in range(_CURVE_POINTS + 1)]
            x, y = list(map(float, between)), list(map(curve.chance_by, between))
        label = name + (f" (sampled, ±{curve.error:.1%})" if curve.error else "")
        look: dict[str, Any] = {"color": colour, "linestyle": dashes, "linewidth": 1.4 if place else 2.6}
        ax.step([min(left, x[0]), *x, max(right, x[-1])], [0, *y, 1], where="post", label=label, **look)
    ax.set(xlim=(left, right), ylim=(-0.02, 1.03))
    ax.yaxis.set_major_formatter(PercentFormatter(1))


def plot_trade_off(
    unbeaten: Iterable[Assessment],
    others: Iterable[Assessment] = (),
    ax: Axes | None = None,
    *,
    x: Criterion = "cost",
    y: Criterion = "probability",
    labels: Mapping[Plan, str] | None = None,
) -> Axes:
    """Plans by two of their numbers: the `unbeaten` filled, and `others` hollow. Errors are bars.

    `x` and `y` name the numbers, and `labels` names some plans. It draws on `ax`, or on pyplot's current
    axes, and gives them back.

    >>> axes = plot_trade_off(planner.trade_off(), ax=Figure().subplots(), x="time")
    """
    ax, unbeaten = style.prepared(ax), list(unbeaten)
    front = {one.plan for one in unbeaten}
    others = [one for one in others if one.plan not in front]
    places: dict[Plan, tuple[float, float]] = {}
    for plans, name, marker, colour, fill in (
        (others, "other plans", "s", GREY, "white"),
        (unbeaten, "unbeaten", "o", BLUE, BLUE),
    ):
        values = [[float(one.estimate(axis).value) for one in plans] for axis in (x, y)]
        errors = [[one.estimate(axis).error or 0 for one in plans] for axis in (x, y)]
        places |= zip((one.plan for one in plans), zip(*values))
        if any(map(any, errors)):
            ax.errorbar(values[0], values[1], errors[1], errors[0], fmt="none", color=colour, linewidth=0.8)
        if plans:
            ax.plot(*values, marker, color=colour, markerfacecolor=fill, markersize=5.5, label=name)
    ax.margins(0.12)
    titles = {} if any(one.paper for one in unbeaten) else _TITLES  # The paper's sums are no expectations.
    every = [*unbeaten, *others]
    for name, set_label in ((x, ax.set_xlabel), (y, ax.set_ylabel)):
        title = titles.get(name, name)
        set_label(style.printable(every[0].plan.legend.titled(title, name)) if every else title, **VERBATIM)
    ax.ticklabel_format(useOffset=False)
    if y == "probability":
        low, high = ax.get_ylim()
        ax.set_yticks([tick for tick in ax.get_yticks() if max(0, low) <= round(tick, 12) <= min(1, high)])
    _label_points(ax, [(places[plan], label) for plan, label in (labels or {}).items() if plan in places])
    style.legend_above(ax, 2)
    return ax


def _label_points(ax: Axes, points: list[tuple[tuple[float, float], str]]) -> None:
    """Points too close to label apart share one label."""
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    across, up = (right - left) * 0.25 * ax.figure.dpi / ax.bbox.width, (top - bottom) / 13
    groups: dict[tuple[float, float], list[str]] = {}
    for (x, y), label in points:
        near = (other for other in groups if abs(other[0] - x) < across and abs(other[1] - y) < up)
        groups.setdefault(next(near, (x, y)), []).append(label)
    for place, names in groups.items():
        text = ",".join(names) if len(names) < 4 else f"{names[0]},{names[1]},…"
        ax.annotate(text, place, (0, 5), textcoords="offset points", ha="center", **VERBATIM)


def swinging(plan: Plan, risk: Risk, of: Measure) -> list[str]:
    """The tasks whose duration moves the measure, the strongest first."""
    widths = {
        task: abs(rounded(getattr(own.longest, of).value) - rounded(getattr(own.shortest, of).value))
        for task, own in risk.tasks.items()
    }
    least = 1e-9 * float(getattr(risk, of).value)
    return sorted((t for t in plan.tasks if widths[t] > least), key=lambda task: -widths[task])


def plot_tornado(
    plan: Plan | Assessment, risk: Risk, ax: Axes | None = None, *, of: Measure = "time", most: int = 12
) -> Axes:
    """The plan's time or probability when one task is sure to take its shortest, and its longest.

    `of` names the number, and `most` is how many tasks to show. It draws on `ax`, or on pyplot's current
    axes, and gives them back.

    >>> axes = plot_tornado(plan, planner.risk(plan), Figure().subplots())
    """
    plan = plan_of(plan)
    ax, tasks, centre = style.prepared(ax), swinging(plan, risk, of)[:most], getattr(risk, of)

    def bars(swings: list[Swing], label: str, colour: str, hatch: str) -> None:
        widths = [float(getattr(swing, of).value - centre.value) for swing in swings]
        ax.barh(
            range(len(swings)), widths, 0.62, float(centre.value),
            color=colour, hatch=hatch, edgecolor=INK, linewidth=0.5, label=label,
        )  # fmt: skip

    owns = [risk.tasks[task] for task in tasks]
    bars([own.shortest for own in owns], "at its shortest", BLUE, "")
    bars([own.longest for own in owns], "at its longest", ORANGE, "////")
    ax.axvline(float(centre.value), color=INK, linewidth=1)
    names = [
        f"{style.clipped(plan.legend.identified(task), 40)}  "
        f"({float(own.shortest.duration):.4g} to {float(own.longest.duration):.4g})"
        for task, own in zip(tasks, owns)
    ]
    ax.set_yticks(range(len(tasks)), names, **VERBATIM)
    ax.use_sticky_edges = False
    ax.set_ylim(max(len(tasks), 1) - 0.4, -0.6)
    doubt = "" if centre.error is None else f" (sampled, ±{centre.error:.2g})"
    ax.set_xlabel(style.printable(plan.legend.titled(_TITLES[of], of)) + doubt, **VERBATIM)
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.grid(False, axis="y")
    style.legend_above(ax, 2)
    return ax


def plot_risks(
    risk: Risk, ax: Axes | None = None, *, of: str = "time", most: int = 12, named: bool = True
) -> Axes:
    """What a plan would gain without each shared risk. Sampling errors are bars.

    `of` is probability, time, p80 or cost, `most` is how many risks to show, and `named` whether to label
    them. It draws on `ax`, or on pyplot's current axes, and gives them back.

    >>> axes = plot_risks(planner.risk(plan), Figure().subplots(), of="cost")
    """
    ax, names = style.prepared(ax), list(risk.risks)[:most]
    gains = [getattr(risk.risks[name].gain, of) for name in names]
    errors = [gain.error or 0 for gain in gains]
    ax.barh(
        range(len(names)),
        [float(g.value) for g in gains],
        0.62,
        xerr=errors if any(errors) else None,
        color=BLUE,
    )
    ax.axvline(0, color=INK, linewidth=1)
    ax.set_yticks(range(len(names)), [style.clipped(name, 32) * named for name in names], **VERBATIM)
    ax.set_ylim(max(len(names), 1) - 0.4, -0.6)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.locator_params(axis="x", nbins=3)
    ax.set_xlabel(GAINS[of] + " (sampled)" * any(errors))
    ax.grid(False, axis="y")
    return ax
