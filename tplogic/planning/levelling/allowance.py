"""How long levelling may go on: by the clock under a time limit, and otherwise by counted work."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic


class Allowance:
    """Work is counted in about the seconds that it takes, so that every machine stops alike."""

    def __init__(self, seconds: float, by_clock: bool) -> None:
        self.by_clock, self._counted = by_clock, 0.0
        self._end = self._now() + seconds

    def _now(self) -> float:
        return monotonic() if self.by_clock else self._counted

    @property
    def left(self) -> float:
        return max(0.0, self._end - self._now())

    def count(self, seconds: float) -> None:
        self._counted += seconds

    @contextmanager
    def at_most(self, seconds: float) -> Iterator[None]:
        end, self._end = self._end, min(self._end, self._now() + seconds)
        try:
            yield
        finally:
            self._end = end
