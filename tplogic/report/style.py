"""How every picture looks, and how names go into one."""

import re
from typing import Any
from unicodedata import east_asian_width

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from tplogic.model import Number
from tplogic.model.calendar import Calendar
from tplogic.planning.figures import amount
from tplogic.planning.plan import Legend

# Okabe and Ito's colours, which the colour-blind can tell apart. None carries a meaning alone.
BLUE, ORANGE, GREEN, RED, PINK = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"
INK, GREY, PALE_BLUE, PALE_ORANGE, PALE_GREY = "#1c2530", "#6b7480", "#cfe5f5", "#ffe2a8", "#e6e9ed"

VERBATIM: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Keeps matplotlib from reading a name as mathematics."""


def printable(text: str) -> str:
    """Without the characters that XML forbids, or that would turn the text around them backwards."""
    return re.sub(
        "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\ud800-\udfff\ufffe\uffff]", "\ufffd", text
    )


def width(name: str) -> int:
    """How many Latin letters wide a name is."""
    return sum(2 if east_asian_width(letter) in "WF" else 1 for letter in name)


def clipped(name: str, most: int) -> str:
    """One line. The middle gives way, since long names often differ only at the end."""
    name = printable(" ".join(name.split()))
    if width(name) <= most:
        return name
    most = most * len(name) // width(name)
    return f"{name[: most - most // 3 - 1]}…{name[-(most // 3) :]}"


def prepared(ax: Axes | None) -> Axes:
    """The caller's axes or pyplot's current ones, with a light frame."""
    if ax is None:
        from matplotlib import pyplot  # The page draws without it, so that it opens no window.

        ax = pyplot.gca()
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    ax.grid(color=PALE_GREY)
    return ax


def time_axis(ax: Axes, label: str, calendar: Calendar | None, legend: Legend) -> None:
    """With a calendar, the axis still runs in working time, but shows dates."""
    ax.set_xlabel("" if calendar else printable(legend.titled(label, "time")), **VERBATIM)
    if calendar:
        low, high = ax.get_xlim()
        ax.xaxis.set_major_locator(
            MaxNLocator(5, steps=[1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10], integer=high - low > 2)
        )
        ax.xaxis.set_major_formatter(lambda time, _: calendar.show(time))


def mark_time(ax: Axes, name: str, time: Number | float, calendar: Calendar | None, **look: Any) -> None:
    label = f"{name} {calendar.show(time) if calendar else amount(time)}"
    ax.axvline(float(time), linewidth=1.2, label=label, **look)


def legend_above(ax: Axes, columns: int) -> None:
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=columns, frameon=False, borderaxespad=0.2)
