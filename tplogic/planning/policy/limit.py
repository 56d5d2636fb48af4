"""The limit on the search for a policy."""

from collections.abc import Callable
from time import monotonic

from tplogic.errors import LimitError

EFFORT = 40
"""About how many seconds the search may take, unless told otherwise."""
_WORK_A_SECOND = 280_000
_BYTES = 1_400_000_000
_SECONDS = 52
"""Work is counted, so that every machine stops alike. This is for one that is very slow or busy."""
_WORK_BETWEEN_CHECKS = 5_000


class Limit:
    def __init__(self, effort: float, tick: Callable[[], None]) -> None:
        self._most, self._tick = effort * _WORK_A_SECOND, tick
        self._stop_at = monotonic() + _SECONDS * max(1, effort / EFFORT)
        self._check_at = 0.0
        self.work, self.bytes = 0.0, 0

    def spend(self, work: float, memory: int = 0) -> None:
        """A unit of work is about that of following one branch. `memory` is kept to the end."""
        self.work += work
        self.bytes += memory
        if self.work > self._check_at:
            self._check_at = self.work + _WORK_BETWEEN_CHECKS
            self._tick()
            self.borrow(0)
            if self.work > self._most or monotonic() > self._stop_at:
                raise _reached("work" if self.work > self._most else "time")

    def again(self) -> "Limit":
        """For a second search, which may take a few seconds, or as long as this one has."""
        return Limit(max(3, self.work / _WORK_A_SECOND), self._tick)

    def borrow(self, memory: int) -> None:
        """Call before taking much memory for a short while."""
        if self.bytes + memory > _BYTES:
            raise _reached("memory")


def _reached(what: str) -> LimitError:
    return LimitError(
        f"The search for a policy reached its limit of {what}. Its states multiply with the tasks that can "
        "run side by side, and with their outcomes. Try a coarser --resolution, `exclusive` groups for "
        "alternatives, or a nearer --goal."
    )
