"""Progress reports and the time limit of long work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from tplogic.planning.branching import Stop

_SECONDS_BETWEEN_REPORTS = 0.5
_GRACE_SECONDS = 5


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
