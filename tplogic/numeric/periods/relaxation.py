"""Giving an activity periods and windows. Its plain fields become a relaxation, on which the bounds work."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from tplogic.numeric.network import Activity, Number, Outcome, Period


def with_periods(
    activity: Activity, later: Sequence[Period], windows: Sequence[tuple[Number, Number]]
) -> Activity:
    """At each quantile the relaxed task takes the least time and cost of any period, in one wide window.

    So it never ends later or costs more than the real one.
    """
    periods = (Period(None, activity.outcomes, activity.step), *later)
    # What a risk takes off a duration is refunded at the rate, so that part of the cost is not sure.
    rate = activity.cost_rate if activity.risks else 0
    outcomes = tuple(
        Outcome(min(o.duration for o in row), chance, max(0, min(o.cost - rate * o.duration for o in row)))
        for chance, row in quantiles(periods)
    )
    if windows:
        closes = windows[-1][1] if activity.due is None else min(activity.due, windows[-1][1])
        activity = replace(activity, release=max(activity.release, windows[0][0]), due=closes)
    step = max(period.step for period in periods)
    return replace(activity, outcomes=outcomes, periods=periods, windows=tuple(windows), step=step)


def quantiles(periods: Sequence[Period]) -> list[tuple[Number, list[Outcome]]]:
    """Slices of a task's luck, each with its probability and the outcome that it means in each period."""
    ordered = [sorted(period.outcomes, key=lambda outcome: outcome.duration) for period in periods]
    reached = [list(accumulate(outcome.probability for outcome in own)) for own in ordered]
    edges = sorted({0, *(edge for own in reached for edge in own)})
    return [
        (high - low, [own[bisect_left(sums, high)] for own, sums in zip(ordered, reached)])
        for low, high in pairwise(edges)
    ]
