"""Progress reports on long work, and its limits."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from time import monotonic

from tplogic.planning.assessment import Assessment
from tplogic.planning.plan import Plan
from tplogic.planning.search.bound import Stop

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
            self._progress(self._detail() or f"{self._ticks:,} steps")

    @contextmanager
    def limited(self, seconds: float | None, detail: Callable[[], str]) -> Iterator[None]:
        """`detail` tells what has been found, and is empty while nothing has."""
        outer = self._stop_at, self._detail
        self._stop_at, self._detail = None if seconds is None else monotonic() + seconds, detail
        try:
            yield
        finally:
            self._stop_at, self._detail = outer


class Effort:
    """A limit of about so many `seconds` on a search. It counts work, so that every machine stops alike."""

    def __init__(self, assess: Callable[[Plan], Assessment], seconds: float | None) -> None:
        self._assess = assess
        self._left = math.inf if seconds is None else seconds * _WORK_A_SECOND

    def assess(self, plan: Plan) -> Assessment:
        """The plan's assessment, which charges for each number as it is worked out."""
        if self._left < 0:
            raise Stop(OUT_OF_EFFORT)
        found = self._assess(plan)
        self._left -= len(plan.tasks)
        found.on_work = partial(self._charge, len(plan.tasks))
        return found

    def _charge(self, tasks: int, is_sampled: bool) -> None:
        # A sampled number was first tried exactly.
        self._left -= tasks**2 / 40 + is_sampled * _WORK_A_SECOND
