"""One line on standard error, during long work on a terminal.

It is wiped with spaces, since not every console knows escape codes.
"""

import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

_SECONDS = 1.0


class _Progress:
    def __init__(self) -> None:
        self._began, self._detail = monotonic(), ""
        self._width, self._is_timed = 0, False

    def report(self, detail: str | None = None) -> None:
        self._detail = self._detail if detail is None else f": {detail}"
        if sys.stderr.isatty():
            self._wait()
            line = f"Working for {monotonic() - self._began:.0f} s{self._detail}"
            line = line.ljust(self._width)[: shutil.get_terminal_size().columns - 1]
            self._width = len(line)
            print("\r" + line, end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        """Call before printing anything else."""
        self._wait()
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
            self._width = 0

    @contextmanager
    def timed(self) -> Iterator[None]:
        """Also report work that sends no word itself. Only processor time counts, not waiting."""
        self._is_timed = sys.stderr.isatty() and hasattr(signal, "setitimer")
        if self._is_timed:
            signal.signal(signal.SIGPROF, lambda *_: self.report())
        self._wait()
        try:
            yield
        finally:
            if self._is_timed:
                self._is_timed = False
                signal.setitimer(signal.ITIMER_PROF, 0)

    def _wait(self) -> None:
        if self._is_timed:
            signal.setitimer(signal.ITIMER_PROF, _SECONDS)


PROGRESS = _Progress()
