"""How long a question may take: by the clock, and by counted work, at which every machine stops alike."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from tplogic.errors import LimitError

GRACE = 5
"""An answer is worth this many seconds past the time limit, but no more."""
_SECONDS_BETWEEN_REPORTS = 0.5
_WORK_BETWEEN_TICKS = 0.02
_BYTES = 1_400_000_000

OUT_OF_EFFORT = "its limit of work, which --time-limit replaces"


class Stop(LimitError):
    """A search must end here. Whoever has a best so far catches this, and gives that."""

    def __init__(self, at: str) -> None:
        super().__init__(f"The search stopped at {at} before it had an answer.")
        self.at = at


class Budget:
    """All the searches of one question share one. Ctrl-C acts as if its time limit had come.

    Work is counted in about the seconds that it takes, of which each is worth `pace` units of `spend`.
    Without `gives_partial`, only a whole answer is of use.
    """

    def __init__(
        self,
        seconds: float | None = None,
        progress: Callable[[str], None] | None = None,
        gives_partial: bool = True,
        pace: float = 1,
    ) -> None:
        now = monotonic()
        self.gives_partial, self.is_interrupted, self.by_clock = gives_partial, False, False
        self.effort, self.spent, self._pace = math.inf, 0.0, pace
        self._stop_at = math.inf if seconds is None else now + seconds
        self._part_end, self._interrupted_at = math.inf, math.inf
        self._progress, self._report_at = progress, now + 2 * _SECONDS_BETWEEN_REPORTS
        self._found: Callable[[], str] = str
        self._ticks, self._tick_at, self._bytes = 0, 0.0, 0

    @property
    def seconds_left(self) -> float:
        """On the clock. It is negative once the time is up."""
        return min(self._stop_at, self._interrupted_at) - monotonic()

    @property
    def limit(self) -> str:
        return "an interruption" if self.is_interrupted else "the time limit"

    def interrupt(self) -> None:
        self.is_interrupted, self._interrupted_at = True, min(self._interrupted_at, monotonic())

    def tick(self) -> None:
        """Call often during long work."""
        self._ticks += 1
        now = monotonic()
        over = now - min(self._stop_at, self._interrupted_at)
        if over > 0 and (over > GRACE or not self.gives_partial or self._found()):
            raise Stop(self.limit)
        if self._progress and now > self._report_at:
            self._report_at = now + _SECONDS_BETWEEN_REPORTS
            found = self._found()
            promise = "; Ctrl-C gives the best so far" * self.gives_partial
            self._progress(found + promise if found else f"{self._ticks:,} steps")

    def spend(self, work: float, memory: int = 0) -> None:
        """Count work that is about to be done, unless the effort is used up. `memory` is kept to the end."""
        if self.spent > self.effort:
            raise Stop(OUT_OF_EFFORT)
        self.spent += work / self._pace
        self._bytes += memory
        if self.spent > self._tick_at:
            self._tick_at = self.spent + _WORK_BETWEEN_TICKS
            self.borrow(0)
            self.tick()

    def borrow(self, memory: int) -> None:
        """Call before taking much memory for a short while."""
        if self._bytes + memory > _BYTES:
            raise Stop("its limit of memory")

    @contextmanager
    def limited(
        self, share: float = 1, effort: float | None = None, found: Callable[[], str] | None = None
    ) -> Iterator[None]:
        """One search, with its `share` of the time left. `found` tells what it has so far, if anything."""
        outer = self._stop_at, self.effort, self._found
        if share < 1 and (left := self.seconds_left) > 0:
            self._stop_at = monotonic() + share * left
        self.effort, self._found = (
            self.effort if effort is None else self.spent + effort,
            found or self._found,
        )
        try:
            yield
        finally:
            self._stop_at, self.effort, self._found = outer

    @property
    def left(self) -> float:
        """Of the present part."""
        return max(0.0, self._part_end - self._now())

    @contextmanager
    def part(self, seconds: float) -> Iterator[None]:
        """A stage that watches `left` and ends by itself. It goes by counted work, or else `by_clock`."""
        end, self._part_end = self._part_end, min(self._part_end, self._now() + seconds)
        try:
            yield
        finally:
            self._part_end = end

    def _now(self) -> float:
        return monotonic() if self.by_clock else self.spent
