"""The work that remains, in whole numbers: times in ticks from now, and sets of jobs as bit masks."""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import accumulate

from tplogic.model import Number
from tplogic.numeric.network import plain
from tplogic.planning.policy.progress import Position


def mask(places: Iterable[int]) -> int:
    return sum(1 << place for place in set(places))


def places(jobs: int) -> Iterator[int]:
    """The members of a mask, in rising order."""
    while jobs:
        lowest = jobs & -jobs
        yield lowest.bit_length() - 1
        jobs ^= lowest


class Problem:
    """Lists are indexed by a job's place. Above the jobs' bits, each time of release has a bit of its own."""

    def __init__(self, position: Position) -> None:
        work, self.now = position.work, position.now
        self.jobs = jobs = work.jobs
        self.goals, self.limits, self.capacities = mask(work.goals), work.limits, work.capacities
        self.done, self.running, self.unstarted = map(mask, position[2:])
        self.milestones = mask(place for place, job in enumerate(jobs) if job.is_milestone)
        self.delays = mask(place for place, job in enumerate(jobs) if job.task is None)
        self.refunds = mask(place for place, job in enumerate(jobs) if job.cost < 0)
        self.penalties = -sum(jobs[place].cost for place in places(self.refunds & self.unstarted))
        self.has_cycles = any(
            before >= place for place, job in enumerate(jobs) for _, after in job.openings for before in after
        )
        """If so, one pass over the jobs does not settle what follows from what."""
        self.rivals = [mask(job.rivals) for job in jobs]

        releases = sorted({opens for job in jobs for opens, _ in job.openings if opens > self.now})
        spans = [*(time - self.now for time in releases), *(took for job in jobs for took in job.chances)]
        unit = math.lcm(*(span.denominator for span in spans))
        self.tick = Fraction(math.gcd(*(int(span * unit) for span in spans)) or 1, unit)
        bits = {time: 1 << len(jobs) + number for number, time in enumerate(releases)}
        self.releases = {bit: self._ticks(time - self.now) for time, bit in bits.items()}
        self.openings = [[mask(after) | bits.get(opens, 0) for opens, after in job.openings] for job in jobs]
        self.durations = [[self._ticks(took) for took in job.chances] for job in jobs]
        self.horizon = max(self.releases.values(), default=0) + sum(took[-1] for took in self.durations)
        """A policy that never idles without cause is over by then, so a later due cannot bind."""
        dues = (self.horizon if job.due is None else self._ticks(job.due - self.now) for job in jobs)
        self.dues = [due if due < self.horizon else math.inf for due in dues]
        self.last_ends = self._last_ends()
        """A job that ends after this is late, or too late for any goal."""
        self.last_starts = [
            math.inf if j.before is None else -self._ticks(self.now - j.before) - 1 for j in jobs
        ]
        """The last tick of a job's period."""

        self.wholes = [
            math.lcm(*(chance.denominator for chance in job.chances.values())) * job.reliability.denominator
            for job in jobs
        ]
        """Chances are whole numbers out of this."""
        self.weights = [
            [int(p * whole) for p in job.chances.values()] for job, whole in zip(jobs, self.wholes)
        ]
        self.survivals = [[*accumulate(reversed(weights), initial=0)][::-1] for weights in self.weights]
        """The weight of each duration together with all the longer ones."""

    def time(self, ticks: int) -> Number:
        return plain(self.now + ticks * self.tick)

    def tasks(self, jobs: int) -> tuple[str, ...]:
        return tuple(task for place in places(jobs) if (task := self.jobs[place].task) is not None)

    def passes(self, state: Callable[[], object]) -> Iterator[None]:
        """One turn, or with cycles, as many as change the `state`."""
        before = None
        while before is None or (self.has_cycles and before != state()):
            before = state()
            yield

    def _ticks(self, span: Number) -> int:
        return span // self.tick

    def _last_ends(self) -> list[float]:
        ends = [
            math.inf if (self.goals | self.refunds) >> place & 1 else -math.inf
            for place in range(len(self.jobs))
        ]
        ends = list(map(min, ends, self.dues))
        for _ in self.passes(ends.copy):
            for place in reversed(range(len(ends))):
                for before in (before for _, after in self.jobs[place].openings for before in after):
                    latest = min(self.dues[before], ends[place] - self.durations[place][0])
                    ends[before] = max(ends[before], latest)
        return ends
