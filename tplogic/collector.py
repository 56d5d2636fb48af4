"""Keeping Python's garbage collector out of work that makes many objects and frees few."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_PATIENCE = 200_000


@contextmanager
def rare_collections() -> Iterator[None]:
    """At its usual pace it would take a third of the time to derive a large plan."""
    usual = gc.get_threshold()
    if 0 < usual[0] < _PATIENCE:
        gc.set_threshold(_PATIENCE, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)
