"""One line on standard error, during long work on a terminal."""

import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

_CLEAR_LINE = "\r\x1b[K"
_SECONDS = 1.0


class _Progress:
    def __init__(self) -> None:
        self._began, self._detail = monotonic(), ""
        self._is_shown = self._is_timed = False

    def report(self, detail: str | None = None) -> None:
        self._detail = self._detail if detail is None else f": {detail}"
        if sys.stderr.isatty():
            self._wait()
            self._is_shown = True
            line = f"Working for {monotonic() - self._began:.0f} s{self._detail}"
            print(
                _CLEAR_LINE + line[: shutil.get_terminal_size().columns - 1],
                end="",
                file=sys.stderr,
                flush=True,
            )

    def clear(self) -> None:
        """Call before printing anything else."""
        self._wait()
        if self._is_shown:
            self._is_shown = False
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)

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
