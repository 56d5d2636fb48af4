"""The leading plans' curves along a parameter, and where they cross."""

from fractions import Fraction
from itertools import cycle, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from tplogic.report import style
from tplogic.report.style import BLUE, GREEN, GREY, INK, ORANGE, PALE_GREY, PINK, RED, VERBATIM

if TYPE_CHECKING:
    from tplogic.planning.analysis import Ranges

_COLOURS = (BLUE, RED, GREEN, PINK, ORANGE, INK)
_NAMED_POINTS = 8


def plot_ranges(ranges: "Ranges", ax: Axes | None = None) -> Axes:
    """The curve of each plan that `Analysis.ranges` finds: bold and numbered where it is the best.

    Where a curve jumps, a filled dot marks the value at that point. It draws on `ax`, or on pyplot's current
    axes, and gives them back.

    >>> axes = plot_ranges(planner.analysis().ranges("deadline"), Figure().subplots())
    """
    ax, left, right = style.prepared(ax), ranges[0].low, ranges[-1].high
    leading: list[float] = []
    for number, ((plan, curve), colour) in enumerate(zip(ranges.curves.items(), cycle(_COLOURS)), 1):
        for x, y in _stretches(curve, left, right):
            ax.plot(x, y, color=colour, linewidth=1, linestyle="--", alpha=0.75)
        for one in (one for one in ranges if one.plan == plan):
            stretches = _stretches(curve, one.low, one.high)
            for x, y in stretches:
                ax.plot(x, y, color=colour, linewidth=2.8, solid_capstyle="butt", zorder=3)
            points = [p for p in curve.breaks if one.low < p < one.high and _jumps(curve, p)]
            points += [end for end, is_own in ((one.low, one.has_low), (one.high, one.has_high)) if is_own]
            dots = [(float(point), _values(curve, point, [float(point)])[0]) for point in points]
            if ranges.is_time and 0 < len(dots) < 40:
                ax.plot(*zip(*dots), "o", color=colour, markersize=4.5, zorder=4, clip_on=False)
            leading += [*(value for _, y in stretches for value in y), *(value for _, value in dots)]
            if one.high - one.low > (right - left) / 50 or len(ranges) <= _NAMED_POINTS:
                middle, where = float(one.low + one.high) / 2, ax.get_xaxis_transform()
                ax.text(
                    middle,
                    0.98,
                    str(number),
                    color=colour,
                    transform=where,
                    ha="center",
                    va="top",
                    weight="bold",
                )
        if len(ranges.curves) <= len(_COLOURS):
            ax.plot(
                [],
                [],
                color=colour,
                linewidth=2.8,
                label=f"{number}: {style.clipped(ranges.describe(plan), 80)}",
            )
    for place, one in enumerate(one for one in ranges if one.plan is None):
        ax.axvspan(float(one.low), float(one.high), color=PALE_GREY, label=None if place else "no plan")
    _mark(ax, [float(one.low) for one in ranges[1:]], float(right - left))
    _fit(ax, ranges, [value for value in leading if np.isfinite(value)])
    return ax


def _stretches(curve: Any, low: Any, high: Any) -> list[tuple[Any, Any]]:
    """The points to draw of each piece of a curve."""
    found = []
    for start, end in pairwise([low, *(point for point in curve.breaks if low < point < high), high]):
        x = np.linspace(float(start), float(end), 60)
        found.append((x, _values(curve, Fraction(float(start + end) / 2), x)))
    return found if low < high else []


def _values(curve: Any, inside: Any, x: Any) -> Any:
    """By the piece that holds at the point `inside`."""
    import sympy

    if (formula := curve.at(inside)) is None:
        return np.full(len(x), np.nan)
    with np.errstate(all="ignore"):
        return sympy.lambdify(curve.symbol, formula, "numpy", dummify=True)(np.array(x)) + np.zeros(len(x))


def _jumps(curve: Any, point: Any) -> bool:
    place = 2 * curve.breaks.index(point)
    sides = {
        None if side is None else side.subs(curve.symbol, point) for side in curve.values[place : place + 3]
    }
    return len(sides) > 1


def _mark(ax: Axes, points: list[float], width: float) -> None:
    """A line at each break point, and above the plot the values of those that have room."""
    named: list[float] = []
    for point in points:
        ax.axvline(point, color=GREY, linewidth=0.7, linestyle=":")
        if not named or point - named[-1] > width / 14:
            named.append(point)
    top = ax.secondary_xaxis("top")
    top.set_xticks(named, [f"{point:.4g}" for point in named])
    top.spines["top"].set_visible(False)


def _fit(ax: Axes, ranges: "Ranges", leading: list[float]) -> None:
    """The height suits the best values, since a score has no bound where a plan is nearly hopeless."""
    if leading:
        low, high = min(leading), max(leading)
        if ranges.by == "score":
            high = min(high, 4 * float(np.median(leading)))
        span = high - low or abs(high) or 1
        below, above = (0.4, 0.12) if ranges.by == "probability" else (0.08, 0.4)
        ax.set_ylim(max(low - below * span, -0.03 * span), high + above * span)
    if ranges[0].low < ranges[-1].high:
        ax.set_xlim(float(ranges[0].low), float(ranges[-1].high))
    ax.set_xlabel(ranges.parameter, **VERBATIM)
    ax.set_ylabel(ranges.by + " (lower is better)" * (ranges.by != "probability"))
    if ax.get_legend_handles_labels()[0]:
        legend = ax.legend(loc="lower left", bbox_to_anchor=(0, 1.07), frameon=False, borderaxespad=0.2)
        for text in legend.get_texts():
            text.set(**VERBATIM)
