"""Work spread over any executor, with the same results as without one."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def map_in_order(
    executor: Executor | None, function: Callable[[Item], Result], items: Iterable[Item]
) -> list[Result]:
    return list(in_order(executor, function, items))


def in_order(
    executor: Executor | None, function: Callable[[Item], Result], items: Iterable[Item]
) -> Iterator[Result]:
    """`function` of each item, in order. What a lost worker left undone is done here, with a warning."""
    items = list(items)
    futures: list[Future[Result]] = []
    try:
        try:
            if executor is not None and len(items) > 1:
                futures.extend(executor.submit(function, item) for item in items)
        except Exception as error:
            _warn_if_lost(error)
        for future, item in zip(futures, items):
            try:
                result = future.result()
            except Exception as error:
                _warn_if_lost(error)
                result = function(item)
            yield result
        yield from map(function, items[len(futures) :])
    finally:
        for future in futures:
            future.cancel()


def _warn_if_lost(error: Exception) -> None:
    """Any other error is raised again. Dask is optional, so its errors are known by name."""
    by_name = type(error).__name__ in ("KilledWorker", "CommClosedError", "ClosedClientError")
    if not by_name and not isinstance(error, BrokenExecutor | CancelledError):
        raise error
    warnings.warn("Workers were lost, so their work is finished here. The answer is the same.", stacklevel=1)
