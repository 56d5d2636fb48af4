"""Estimates in a policy. A grid point on a due would count in full, though half of it stands for later ends.

So the last estimate before each due is moved to a grid whose points lie half a step from it.
"""

import math
from bisect import bisect_right
from dataclasses import replace
from fractions import Fraction

from tplogic.model import Number
from tplogic.numeric.network import plain
from tplogic.planning.policy.jobs import Job, Work


def beside_dues(work: Work) -> Work:
    jobs = list(work.jobs)
    if not any(job.step for job in jobs):
        return work
    starts: dict[int, Number] = {}
    for _ in range(2):  # A second pass reaches the jobs that wait for later ones, on a cycle.
        for place, job in enumerate(jobs):
            known = (opening for opening in job.openings if all(before in starts for before in opening.after))
            ready = [max([opens, *(starts[p] + _anchor(jobs[p]) for p in after)]) for opens, after in known]
            starts |= {place: min(ready)} if ready else {}
    dues = {place: job.due for place, job in enumerate(jobs) if job.due is not None}
    last = {*work.goals, *(place for place, due in dues.items() if due < max(dues.values()))}
    for place, job in reversed(list(enumerate(jobs))):
        if place in last and place in dues and place in starts:
            if job.step:
                jobs[place] = replace(job, chances=_moved(job, dues[place] - starts[place]))
            for before in () if job.step else {before for _, after in job.openings for before in after}:
                last.add(before)
                dues[before] = min(dues.get(before, dues[place]), dues[place] - min(job.chances))
    return work._replace(jobs=jobs)


def _anchor(job: Job) -> Number:
    """One of its durations, from which the others differ by whole steps."""
    return 0 if job.step else min(job.chances)


def _moved(job: Job, room: Number) -> dict[Number, Number]:
    """Each chance is shared between the two nearest new points, which keeps the mean and the range."""
    low, high, first = min(job.chances), max(job.chances), room - Fraction(job.step, 2)
    steps = range(math.floor((low - first) / job.step) + 1, math.ceil((high - first) / job.step))
    points = [low, *(plain(first + n * job.step) for n in steps), high]
    moved: dict[Number, Number] = dict.fromkeys(points, 0)
    for duration, chance in job.chances.items():
        above = min(bisect_right(points, duration), len(points) - 1)
        share = Fraction(duration - points[above - 1]) / (points[above] - points[above - 1])
        moved[points[above]] += chance * share
        moved[points[above - 1]] += chance * (1 - share)
    return {point: chance for point, chance in moved.items() if chance}
