"""The `tplogic` command: its exit status, and how it ends on an error."""

import atexit
import errno
import gc
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from tplogic.errors import Error, LimitError, NoPlanError, naming_flags

_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    # Rules make millions of small objects and few cycles, so collecting often, or at exit, only costs time.
    gc.set_threshold(200_000, 20, 100)
    atexit.register(gc.freeze)
    # Left alone, NumPy's idle threads spin for longer than a small command runs.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "18")
    sys.set_int_max_str_digits(0)
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with _unwinding(), naming_flags():
            return _run(arguments)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as error:
        if not _is_closed_pipe(error):
            raise
        return _PIPE_CLOSED
    finally:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            try:
                stream.flush()
            except OSError:  # Python would try again at exit, and then change the status.
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def _unwinding() -> Iterator[None]:
    """A request to end goes by way of the clean-up of workers and drafts. A second ends it at once."""

    def restore() -> None:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)

    def end(number: int, _: object) -> None:
        restore()
        sys.exit(128 + number)

    requests = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    taken = [number for number in requests if is_main and signal.getsignal(number) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, end)
    try:
        yield
    finally:
        restore()


def _run(arguments: Sequence[str] | None) -> int:
    from tplogic.cli.output import notice
    from tplogic.cli.parser import parse
    from tplogic.cli.session import Session
    from tplogic.logic.engine.bytecode import kept_between_runs

    options = parse(arguments)
    try:
        with kept_between_runs(), Session(options) as session:
            status: int | None = options.run(session)
        sys.stdout.flush()
        return status or 0
    except Error as error:
        notice("\n".join([*getattr(error, "__notes__", ()), str(error)]))
        return 1 if isinstance(error, NoPlanError) else 3 if isinstance(error, LimitError) else 2
    except (MemoryError, RecursionError) as error:
        what = "memory" if isinstance(error, MemoryError) else "depth of nesting"
        notice(f"The limit of this machine's {what} was reached. Try a smaller or flatter input.")
        return 3
    except OSError as error:
        if _is_closed_pipe(error):
            raise
        notice(f"{error.filename or 'tplogic'}: {error.strerror or error}.")
        return 2


def _is_closed_pipe(error: OSError) -> bool:
    """Windows calls it an invalid argument. So it does a bad file name, but then it gives the name."""
    is_windows_pipe = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or is_windows_pipe
