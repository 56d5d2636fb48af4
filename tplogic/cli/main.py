"""The `tplogic` command: its exit status, and how it ends on an error."""

import atexit
import errno
import gc
import io
import os
import sys
from collections.abc import Sequence

from tplogic.errors import Error, LimitError, NoPlanError, naming_flags

_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    # Rules make millions of small objects and few cycles, so collecting often, or at exit, only costs time.
    gc.set_threshold(200_000, 20, 100)
    atexit.register(gc.freeze)
    sys.set_int_max_str_digits(0)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with naming_flags():
            return _run(arguments)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as error:
        if not _is_closed_pipe(error):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED


def _run(arguments: Sequence[str] | None) -> int:
    from tplogic.cli.output import notice
    from tplogic.cli.parser import parse
    from tplogic.cli.session import Session

    options = parse(arguments)
    try:
        with Session(options) as session:
            status: int | None = options.run(session)
        sys.stdout.flush()
        return status or 0
    except Error as error:
        notice(str(error))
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
