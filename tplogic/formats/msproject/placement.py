"""Where MS Project lets dates win over links: manually scheduled summaries, and work that has begun."""

from collections import defaultdict

from tplogic.formats.activities import TaskRow
from tplogic.formats.notices import Notices
from tplogic.formats.stored import ROUNDING, StoredDates, detach, links_of, overlap
from tplogic.model import Number


def place_summaries(
    rows: list[TaskRow], manual: set[str], dates: dict[str, StoredDates], notices: Notices
) -> None:
    """The tasks under a `manual` summary wait for its start, and its links go by its own dates."""
    summaries = {row.parent.name for row in rows if row.parent}
    inner: dict[tuple[str, str], list[Number]] = defaultdict(list)
    for row in (row for row in rows if row.name not in summaries):
        own = dates[row.name]
        for summary in (up for up in row.lineage() if up.name in manual):
            for side in "SF":
                inner[summary.name, side] += [] if (time := own.at(side)) is None else [time]
            if (start := dates[summary.name].start) is not None and start > 0 and not own.actual:
                row.hold_until(start if own.start is None else min(start, own.start))
            # The summary may lie earlier than its own links allow, and its tasks with it.
            own.overrides = own.overrides or bool(summary.links)
    shifts: dict[tuple[str, str], Number] = {}
    for row in (row for row in rows if row.name in manual):
        notices.add("Manually scheduled summaries keep their stored dates", str(row))
        own, starts, finishes = dates[row.name], inner[row.name, "S"], inner[row.name, "F"]
        if own.start is not None and starts:
            shifts[row.name, "S"] = own.start - min(starts)
            own.start = min(starts)
        if own.finish is not None and finishes and own.finish <= max(finishes):
            shifts[row.name, "F"] = own.finish - max(finishes)
            own.finish = max(finishes)
        elif own.finish is not None:
            row.earliest_end = own.finish
    for row in rows if shifts else ():
        row.links = [
            link._replace(lag=link.lag + shifts.get((link.name, link.kind[0]), 0)) for link in links_of(row)
        ]


def free_started_work(
    rows: list[TaskRow], dates: dict[str, StoredDates], may_split: bool, notices: Notices
) -> None:
    """What remains of a task waits only for the links that its stored dates obey.

    Unless the project `may_split` such tasks, none holds its start.
    """
    for row in rows:
        own = dates[row.name]
        if own.actual and not own.is_finished:
            resumes = row.earliest
            detach(row)
            row.earliest = resumes
            links = [link for link in links_of(row) if (overlap(link, own, dates) or 0) <= ROUNDING]
            if len(links) < len(row.links):
                notices.add(
                    "Work that began out of sequence no longer waits for the links it broke", str(row)
                )
            row.links = [link for link in links if may_split or link.kind[1] == "F"]
