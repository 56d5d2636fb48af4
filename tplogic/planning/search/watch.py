"""Progress reports on long work, and its limits."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from tplogic.planning.assessment import Assessment
from tplogic.planning.plan import Plan
from tplogic.planning.search.branch_and_bound import Stop

_SECONDS_BETWEEN_REPORTS = 0.5
_GRACE_SECONDS = 5
_WORK_A_SECOND = 5_000

OUT_OF_EFFORT = "its limit of work, which --time-limit replaces"


class Watch:
    def __init__(self, progress: Callable[[str], None] | None) -> None:
        self._progress = progress
        self._ticks = 0
        self._report_at = monotonic() + 2 * _SECONDS_BETWEEN_REPORTS
        self._stop_at: float | None = None
        self._detail: Callable[[], str] = str

    def tick(self) -> None:
        self._ticks += 1
        now = monotonic()
        # An answer is worth a little more time, but not any amount.
        if self._stop_at and now > self._stop_at and (self._detail() or now > self._stop_at + _GRACE_SECONDS):
            raise Stop("the time limit")
        if self._progress and now > self._report_at:
            self._report_at = now + _SECONDS_BETWEEN_REPORTS
            self._progress(", ".join(filter(None, [f"{self._ticks:,} steps", self._detail()])))

    @contextmanager
    def limited(self, seconds: float | None, detail: Callable[[], str]) -> Iterator[None]:
        """`detail` tells what has been found, and is empty while nothing has."""
        outer = self._stop_at, self._detail
        self._stop_at, self._detail = None if seconds is None else monotonic() + seconds, detail
        try:
            yield
        finally:
            self._stop_at, self._detail = outer


def rationed(assess: Callable[[Plan], Assessment], effort: float | None) -> Callable[[Plan], Assessment]:
    """`assess`, which stops a search once its assessments have taken the `effort`."""
    if effort is None:
        return assess
    left = effort * _WORK_A_SECOND
    unpaid: list[Assessment] = []

    def within_ration(plan: Plan) -> Assessment:
        nonlocal left
        left -= _work(unpaid.pop()) if unpaid else 0
        if left < 0:
            raise Stop(OUT_OF_EFFORT)
        unpaid.append(assess(plan))
        return unpaid[0]

    return within_ration


def _work(one: Assessment) -> float:
    """A search works out only the numbers that it needs, and a sampled one was first tried exactly."""
    tasks = len(one.tasks)
    numbers = [vars(one)[name] for name in ("chance", "finish") if name in vars(one)]
    return tasks + sum(tasks**2 / 40 + (0 if number.error is None else _WORK_A_SECOND) for number in numbers)
