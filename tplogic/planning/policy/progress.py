"""What has happened so far, and the work that it leaves."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from tplogic.errors import InputError
from tplogic.model import Model, Number
from tplogic.model.scope import Scope
from tplogic.model.spec import Fault
from tplogic.planning.figures import amount
from tplogic.planning.policy.jobs import Job, Work


@dataclass(frozen=True)
class Progress:
    now: Number | None
    """None before the work begins."""
    started: Mapping[str, Number]
    ended: Mapping[str, Number]
    failed: tuple[str, ...]

    @classmethod
    def read(
        cls,
        model: Model,
        now: object,
        started: Mapping[str, object] | None,
        ended: Mapping[str, object] | None,
        failed: str | Iterable[str],
    ) -> "Progress":
        """Tasks go by name or label, and times may be dates."""

        def time(value: object, what: str, is_end: bool) -> Number:
            try:
                found = Scope(model.parameters, model.calendar).time(value, (what,), is_end)
            except Fault as fault:
                raise InputError(f"{fault.message}.") from None
            if found is None:
                raise InputError(f"{what} needs a time.")
            return found

        progress = cls(
            None if now is None else time(now, "--now", True),
            {model.find(task): time(at, f"--started {task}", False) for task, at in (started or {}).items()},
            {model.find(task): time(at, f"--ended {task}", True) for task, at in (ended or {}).items()},
            tuple(map(model.find, [failed] if isinstance(failed, str) else failed)),
        )
        if progress.tasks and now is None:
            raise InputError("Say what time it is, with --now.")
        return progress

    @property
    def tasks(self) -> list[str]:
        return list(dict.fromkeys([*self.started, *self.ended, *self.failed]))


class Position(NamedTuple):
    """The work as it stands. A running job's durations, and the limits, are what is left of them."""

    work: Work
    now: Number
    done: set[int]
    running: set[int]
    unstarted: set[int]


def position(work: Work, progress: Progress, name: Callable[[str], str]) -> Position:
    now = work.start if progress.now is None else progress.now
    _check_times(progress, work.start, now, name)
    jobs, reported = list(work.jobs), {}
    for job in (job for job in jobs if job.task in progress.tasks):
        # Of a task's periods and windows, it was in the last that had begun.
        since = progress.started.get(str(job.task), progress.ended.get(str(job.task), now))
        if job.task not in reported or any(opens <= since for opens, _ in job.openings):
            reported[job.task] = job
    ends: dict[int, Number] = {}

    def span(job: Job) -> tuple[Number, Number | None] | None:
        """When it started and ended, if it has begun and the `ends` so far let it."""
        ready = [
            max([opens, *(ends[before] for before in after)])
            for opens, after in job.openings
            if all(before in ends for before in after)
        ]
        if ready and job.task is not None and job is reported.get(job.task):
            return progress.started.get(job.task, now), progress.ended.get(job.task)
        if ready and progress.now is not None and (not job.task or job.is_milestone) and min(ready) <= now:
            end = min(ready) + min(job.chances)
            return min(ready), end if end <= now else None
        return None

    known = None
    while ends != known:  # On a cycle, a job may wait for one that stands after it.
        known = dict(ends)
        for place, job in enumerate(work.jobs):
            if (end := (span(job) or (0, None))[1]) is not None and (job.due is None or end <= job.due):
                ends[place] = end
    running, begun = set(), set()
    for place, job in enumerate(work.jobs):
        if times := span(job):
            begun.add(place)
            if times[1] is None and job.task not in progress.failed:
                running.add(place)
                jobs[place] = _rest_of(job, now - times[0], name)
        elif job is reported.get(job.task):
            raise InputError(_too_soon(work, job, ends, name))
    limits = _left(work, begun, running, name)
    unstarted = {place for place, job in enumerate(jobs) if place not in begun and not job.rivals & begun}
    return Position(work._replace(jobs=jobs, limits=limits), now, set(ends), running, unstarted)


def _check_times(progress: Progress, start: Number, now: Number, name: Callable[[str], str]) -> None:
    if now < start:
        raise InputError(f"--now is {amount(now)}, which is before the model's start at {amount(start)}.")
    for verb, times in (("started", progress.started), ("ended", progress.ended)):
        for task, time in times.items():
            if not start <= time <= now:
                raise InputError(
                    f'Task "{name(task)}" {verb} at {amount(time)}, but that must lie between the '
                    f"model's start and --now: from {amount(start)} to {amount(now)}."
                )
    for task, end in progress.ended.items():
        if task in progress.failed:
            raise InputError(f'Task "{name(task)}" is under --ended and --failed. Use --ended if it worked.')
        if end < progress.started.get(task, end):
            raise InputError(f'Task "{name(task)}" ended at {amount(end)}, which is before it started.')


def _too_soon(work: Work, job: Job, ends: Mapping[int, Number], name: Callable[[str], str]) -> str:
    opening = f'Task "{name(str(job.task))}" is said to have started, but'
    if not job.openings:
        return f"{opening} it is banned, left out, or too large for a resource. Lift that to go on."
    passed: set[int] = set()
    while True:
        missing = min(([p for p in after if p not in ends] for _, after in job.openings), key=len)
        if not missing:
            return f"{opening} a delay or a window before it has not passed. Check the times."
        job = work.jobs[missing[0]]
        if job.task and (missing[0] in passed or not (job.is_milestone and job.openings)):
            return (
                f'{opening} it waits for "{name(job.task)}", which is not done. '
                "List every task that worked under --ended, and check that it kept its window."
            )
        passed.add(missing[0])


def _rest_of(job: Job, elapsed: Number, name: Callable[[str], str]) -> Job:
    later = {duration - elapsed: chance for duration, chance in job.chances.items() if duration > elapsed}
    if not later:
        raise InputError(
            f'Task "{name(str(job.task))}" has run for {amount(elapsed)}, but takes at most '
            f"{amount(max(job.chances))}. List it under --ended or --failed, or give it a longer outcome."
        )
    total = sum(later.values())
    return replace(job, chances={left: Fraction(chance, total) for left, chance in later.items()})


def _left(work: Work, begun: set[int], running: set[int], name: Callable[[str], str]) -> dict[str, Number]:
    """What is left under each limit, after checking that the work so far has kept the restrictions."""
    jobs = work.jobs
    for place in sorted(begun):
        for rival in sorted(jobs[place].rivals & begun):
            one, other = (name(str(jobs[p].task)) for p in (place, rival))
            raise InputError(f'"{one}" and "{other}" exclude each other, but both have started. Lift that.')
    for resource, capacity in work.capacities.items():
        if sum(jobs[place].holds.get(resource, 0) for place in running) > capacity:
            raise InputError(f"The running tasks hold more of {resource} than there is. Raise its capacity.")
    left = {m: most - sum(jobs[p].amounts.get(m, 0) for p in begun) for m, most in work.limits.items()}
    for measure in left:
        if left[measure] < 0 <= work.limits[measure]:
            raise InputError(f"The tasks that have started pass the limit on {measure}. Raise it.")
    return left
