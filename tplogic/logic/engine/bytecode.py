"""Python's bytecode for generated source. That of the shipped rules can be kept between runs.

An entry is found by its whole source, so none can be stale. The source holds no text from any program.
"""

import marshal
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib.util import MAGIC_NUMBER
from pathlib import Path
from types import CodeType

_MOST_KEPT = 300
_KEPT: dict[str, bytes] = {}
"""Marshalled, by source, with the most recently compiled last."""


@lru_cache(maxsize=4096)
def bytecode(source: str, is_worth_keeping: bool) -> CodeType:
    code: CodeType = (
        marshal.loads(kept) if (kept := _KEPT.get(source)) else compile(source, "<clause>", "exec")
    )
    if is_worth_keeping and not kept and len(_KEPT) < 2 * _MOST_KEPT:
        _KEPT[source] = marshal.dumps(code)
    return code


@contextmanager
def kept_between_runs() -> Iterator[None]:
    """Read the user's cache, and add what is compiled meanwhile. A fault in it costs only time."""
    file, stored = _file(), dict[str, bytes]()
    with suppress(OSError):
        stored = _read(file) if file else {}
    _KEPT.update(stored)
    yield
    if file and _KEPT.keys() - stored.keys():
        with suppress(OSError):
            _write(file, dict(list(_KEPT.items())[-_MOST_KEPT:]))


def _file() -> Path | None:
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    except RuntimeError:
        return None
    return folder / "tplogic" / f"rules.{sys.implementation.cache_tag}" if folder.is_absolute() else None


def _header(data: bytes) -> bytes:
    return MAGIC_NUMBER + zlib.crc32(data).to_bytes(4)


def _read(file: Path) -> dict[str, bytes]:
    """It holds code that will run, so it must be the user's own, and closed to others."""
    if not file.is_file():
        return {}
    with file.open("rb") as stream:
        status = os.fstat(stream.fileno())
        if hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022):
            return {}
        header, data = stream.read(8), stream.read()
    return marshal.loads(data) if data and header == _header(data) else {}


def _write(file: Path, entries: dict[str, bytes]) -> None:
    """In one step, so that of several runs at once, one wins."""
    file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    draft, data = file.with_name(f"draft-{os.urandom(8).hex()}"), marshal.dumps(entries)
    try:
        with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)) as stream:
            stream.write(_header(data) + data)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
