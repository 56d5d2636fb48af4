"""Work spread over any executor, with the same results as without one."""

from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def map_in_order(
    executor: Executor | None, function: Callable[[Item], Result], items: Iterable[Item]
) -> list[Result]:
    """`function` of each item, in order. What a lost worker left undone is done here."""
    items = list(items)
    futures: list[Future[Result]] = []
    results = []
    try:
        try:
            if executor is not None and len(items) > 1:
                futures.extend(executor.submit(function, item) for item in items)
        except BrokenExecutor:
            pass
        for future, item in zip(futures, items):
            try:
                results.append(future.result())
            except Exception as error:
                if not _lost(error):
                    raise
                results.append(function(item))
        return results + [function(item) for item in items[len(futures) :]]
    finally:
        for future in futures[len(results) :]:
            future.cancel()


def _lost(error: Exception) -> bool:
    # Dask is optional, so its errors are known by name.
    by_name = type(error).__name__ in ("KilledWorker", "CommClosedError")
    return by_name or isinstance(error, BrokenExecutor | CancelledError)
