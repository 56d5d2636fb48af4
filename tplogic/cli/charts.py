"""Charts in text."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from fractions import Fraction
from itertools import pairwise

from tplogic.cli.output import columns, table
from tplogic.model import Number
from tplogic.model.calendar import Calendar
from tplogic.numeric import Estimate, Finish
from tplogic.numeric.ticks import common_unit
from tplogic.planning.figures import amount, figure
from tplogic.planning.schedule import Schedule
from tplogic.planning.space.loads import Loads

_BARS = 12
_BAR_LENGTH = 30
_LEVELS = ".123456789#"
_TAIL = 0.0005


def histogram(finish: Finish, deadline: Number | None, calendar: Calendar | None = None) -> None:
    """Bars have equal widths, but the outermost take in the thin tails. None straddles the deadline."""
    low, high = finish.percentile(_TAIL), finish.percentile(1 - _TAIL)
    unit = common_unit(time - low for time, _ in finish.points)
    step = unit * math.ceil(((high - low) / unit + 1) / _BARS)
    edge = low - unit if deadline is None else deadline
    bins: dict[tuple[int, bool], list[tuple[Number, float]]] = defaultdict(list)
    for time, chance in finish.points:
        place = math.ceil((min(max(time, low), high) - edge) / step)
        bins[place, deadline is not None and time > deadline].append((time, float(chance)))
    shares = {key: sum(chance for _, chance in points) for key, points in bins.items()}
    rows = [["finish", "chance", ""]]
    for key, points in bins.items():
        span = " to ".join(dict.fromkeys(amount(points[end][0]) for end in (0, -1)))
        span += f" (by {calendar.show(points[-1][0])})" if calendar else ""
        bar = "#" * round(_BAR_LENGTH * shares[key] / max(shares.values()))
        rows.append([span, figure(Estimate(shares[key]), True), f"{bar} late".lstrip() if key[1] else bar])
    table(rows, ">><")


def gantt(schedule: Schedule, names: Mapping[str, str], done: Collection[str]) -> None:
    """`names` holds the tasks to show. Where there are dates, they stand in place of times."""
    times, floats, dates = schedule.times, schedule.floats, schedule.dates
    first = min((start for start, _ in times.values()), default=0)
    last = max((end for _, end in times.values()), default=0)
    rows = [["task", "start", "end", "float", "latest start", "latest end"]]
    order = sorted(names, key=times.__getitem__)
    for task in order:
        slack = floats[task]
        own = [date.day for date in dates.get(task, ())]
        own = own or [amount(time + by) for by in (0, slack) for time in times[task]]
        spare = (f"{float(slack):.5g}" if dates else amount(slack)) if slack else "critical"
        rows.append([names[task][:40], *own[:2], *(["done", "", ""] if task in done else [spare, *own[2:]])])
    used = sum(max(map(len, column)) + 2 for column in zip(*rows))
    cells = max(20, min(60, columns() - used - 1))
    scale = cells / (last - first or 1)
    scale = math.floor(scale) or scale
    rows[0].append("")
    for task, row in zip(order, rows[1:]):
        left, right = (round((time - first) * scale) for time in times[task])
        row.append("." * left + ("|" if times[task][0] == times[task][1] else "#" * max(1, right - left)))
    table(rows, "<>>>>><", wrap=False)


def load_chart(times: Mapping[str, tuple[Number, Number]], loads: Loads) -> None:
    """A row for each resource. A cell shows the most that is in use during it."""
    first, last = min(start for start, _ in times.values()), max(end for _, end in times.values())
    cells = max(20, min(60, columns() - 20 - max(map(len, ["resource", *loads.capacities]))))
    rows = [
        ["resource", "capacity", "peak", f"tenths in use, from {amount(first)} to {amount(last)} (# is all)"]
    ]
    for resource, capacity in loads.capacities.items():
        if profile := loads.profile(resource, times):
            levels = [0] * cells
            for (since, units), (until, _) in pairwise(profile):
                left, right = (Fraction(cells * (time - first), last - first) for time in (since, until))
                for cell in range(math.floor(left), math.ceil(right)):
                    level = max(units > 0, 10 * units // capacity)
                    levels[cell] = max(levels[cell], level)
            peak = max(units for _, units in profile)
            rows.append([resource, amount(capacity), amount(peak), "".join(_LEVELS[n] for n in levels)])
    table(rows, "<>><", wrap=False)
