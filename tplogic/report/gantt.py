"""A plan's timetable, with its windows and its uncertainty."""

from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any

from matplotlib.axes import Axes

from tplogic import numeric
from tplogic.model import Number
from tplogic.model.calendar import Calendar
from tplogic.numeric.network import Period
from tplogic.numeric.periods.swept import possible_ends
from tplogic.numeric.shared_risks import together
from tplogic.numeric.timetable import Times, one_run
from tplogic.planning.assessment import Assessment
from tplogic.planning.figures import amount
from tplogic.planning.space.loads import Loads
from tplogic.report import style
from tplogic.report.style import BLUE, INK, ORANGE, PALE_BLUE, PALE_ORANGE, RED, VERBATIM

NAME_WIDTH = 44


def likely_run(network: numeric.Network) -> Times:
    """Each task and each risk at its most likely outcome, whether or not that is on time."""
    usual = {risk: max(risk.strikes.values(), key=itemgetter(0)) for risk in network.risks}

    def likeliest(activity: numeric.Activity, period: Period) -> Number:
        chances = (
            replace(activity, outcomes=period.outcomes).chances if activity.periods else activity.chances
        )
        return together(map(usual.__getitem__, activity.risks)).on(max(chances, key=chances.__getitem__))

    return one_run(network, likeliest)


def _extreme_runs(network: numeric.Network) -> tuple[Times, Times]:
    """With periods no one run has every soonest or latest end, so there only the ends are of use."""
    soonest, latest = numeric.shortest_run(network), numeric.longest_run(network)
    for task, (first, last) in possible_ends(network).items() if network.has_periods else ():
        soonest[task], latest[task] = (soonest[task][0], first), (latest[task][0], last)
    return soonest, latest


def in_starting_order(assessment: Assessment) -> list[str]:
    """The tasks that people should see."""
    times, helpers = likely_run(assessment.network), assessment.plan.legend.helpers
    return sorted((task for task in times if task not in helpers), key=times.__getitem__)


def _first_start(assessment: Assessment, times: Times) -> float:
    """The first start of a task that is shown. In a project under way it may be long after time 0."""
    helpers = assessment.plan.legend.helpers
    return float(
        min(
            (start for task, (start, _) in times.items() if task not in helpers),
            default=assessment.network.start,
        )
    )


def plot_gantt(
    assessment: Assessment,
    risk: numeric.Risk | None = None,
    deadline: Number | float | None = None,
    ax: Axes | None = None,
    *,
    tasks: Sequence[str] | None = None,
    times: Times | None = None,
    calendar: Calendar | None = None,
) -> Axes:
    """A bar for each of `tasks` at its `times`: by default all tasks, at their most likely durations.

    A line spans each task's possible ends. With `risk`, P80 ends are marked and critical tasks are dark.

    `deadline` is marked, and a `calendar` puts dates on the axis. It draws on `ax`, or on pyplot's current
    axes, and gives them back.

    >>> axes = plot_gantt(planner.assess(plan), planner.risk(plan), ax=Figure().subplots())
    """
    ax, network = style.prepared(ax), assessment.network
    tasks, times = tasks or in_starting_order(assessment), times or likely_run(network)
    soonest, latest = _extreme_runs(network)
    activities = {activity.name: activity for activity in network.activities}
    rows = dict(enumerate(tasks))

    def mark(label: str, marker: Any, at: dict[int, Any], **look: Any) -> None:
        if at:
            ax.plot(list(map(float, at.values())), list(at), linestyle="", marker=marker, label=label, **look)

    lasting = {row: times[task] for row, task in rows.items() if times[task][0] < times[task][1]}
    critical = [row for row in lasting if risk and risk.tasks[rows[row]].criticality.value >= 0.5]
    for label, colour, own in (
        ("task", PALE_BLUE, [row for row in lasting if row not in critical]),
        ("mostly critical", BLUE, critical),
    ):
        if own:
            starts, ends = ([float(lasting[row][side]) for row in own] for side in (0, 1))
            widths = [end - start for start, end in zip(starts, ends)]
            ax.barh(own, widths, 0.6, starts, color=colour, edgecolor=BLUE, linewidth=0.7, label=label)
    milestones = {row: times[task][0] for row, task in rows.items() if row not in lasting}
    mark("milestone", "D", milestones, color=BLUE, markersize=5)
    if unsure := {row: task for row, task in rows.items() if soonest[task][1] < latest[task][1]}:
        first, last = ([float(run[task][1]) for task in unsure.values()] for run in (soonest, latest))
        ax.hlines(list(unsure), first, last, INK, linewidth=1, label="possible ends")
        ax.plot(first + last, 2 * list(unsure), "|", color=INK, markersize=4)
    if risk:
        p80 = {row: risk.tasks[task].p80 for row, task in unsure.items()}
        label = "P80 end" + (" (sampled)" if any(end.error is not None for end in p80.values()) else "")
        mark(
            label,
            "o",
            {row: end.value for row, end in p80.items()},
            color=ORANGE,
            markeredgecolor=INK,
            markersize=4.5,
        )
    if windows := [(row, *map(float, one)) for row, task in rows.items() for one in activities[task].windows]:
        at, opens, spans = zip(*((row, opens, closes - opens) for row, opens, closes in windows))
        ax.barh(at, spans, 0.9, opens, color=PALE_ORANGE, zorder=0.9, label="window")
    periods = [(row, float(p.since or 0)) for row, task in rows.items() for p in activities[task].periods[1:]]
    if periods:
        ax.plot(
            *zip(*(point[::-1] for point in periods)), "x", color=INK, markersize=5, label="a period begins"
        )
    plain = {row: activities[task] for row, task in rows.items() if not activities[task].windows}
    releases, dues = {row: a.release for row, a in plain.items()}, {row: a.due for row, a in plain.items()}
    mark("earliest start", 5, {row: t for row, t in releases.items() if t > network.start}, color=INK)
    mark("latest end", 4, {row: t for row, t in dues.items() if t not in (None, deadline)}, color=RED)
    if deadline is not None:
        style.mark_time(ax, "deadline", deadline, calendar, color=RED, linestyle="--")

    # A distant due would squash the bars.
    left = float(min((soonest[task][0] for task in tasks), default=network.start))
    end = float(max((run[task][1] for task in tasks for run in (latest, times)), default=left))
    bounds = [float(due) for due in (deadline, *dues.values()) if due is not None]
    right = max([end, *(due for due in bounds if due - end <= end - left)])
    margin = (right - left) / 50 or 1
    ax.set(xlim=(left - margin, right + margin), ylim=(len(tasks) - 0.4, -0.6))
    ax.set_yticks(
        list(rows),
        [style.clipped(assessment.plan.legend.identified(t), NAME_WIDTH) for t in tasks],
        **VERBATIM,
    )
    style.time_axis(ax, "time", calendar, assessment.plan.legend)
    style.legend_above(ax, 4)
    return ax


def plot_load(
    assessment: Assessment,
    loads: Loads,
    resource: str,
    ax: Axes | None = None,
    calendar: Calendar | None = None,
    times: Times | None = None,
) -> Axes:
    """The units of a resource in use at some `times`, by default the most likely, against its capacity."""
    ax, times = style.prepared(ax), times or likely_run(assessment.network)
    capacity = float(loads.capacities[resource])
    first, last = _first_start(assessment, times), float(max(end for _, end in times.values()))
    profile = [(float(time), float(units)) for time, units in loads.profile(resource, times)]
    moments, units = zip((first, 0.0), *profile, (last, 0.0))
    ax.fill_between(moments, units, step="post", facecolor=PALE_BLUE, edgecolor=BLUE, linewidth=0.8)
    ax.axhline(capacity, color=RED, linestyle="--", linewidth=1.2)
    ax.set(xlim=(first, last if last > first else first + 1), ylim=(0, 1.15 * capacity))
    ax.set_yticks([0, capacity], ["0", amount(loads.capacities[resource])])
    ax.set_title(style.clipped(resource, 2 * NAME_WIDTH), loc="left", fontsize="medium", **VERBATIM)
    style.time_axis(ax, "time", calendar, assessment.plan.legend)
    return ax
