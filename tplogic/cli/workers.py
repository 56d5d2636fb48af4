"""The executors behind --jobs and --cluster."""

import logging
import os
import signal
import sys
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, InvalidStateError, ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing import get_context, parent_process
from threading import Event, Thread
from time import monotonic
from typing import Any

from tplogic.cli.output import notice
from tplogic.errors import InputError

_MOST_ON_WINDOWS = 61
_ANSWER_SECONDS = 10
_SILENT_SECONDS = 30
_POLL_SECONDS = 1


def processes(count: int) -> Executor:
    if sys.platform == "win32" and count > _MOST_ON_WINDOWS:
        notice(f"Windows allows at most {_MOST_ON_WINDOWS} worker processes, so that many are used.")
        count = _MOST_ON_WINDOWS
    return _Pool(count, get_context("spawn"), initializer=_serve)


class _Pool(ProcessPoolExecutor):
    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Nobody reads the results of jobs that are still running, so they are not waited for."""
        if self._pending_work_items:
            for worker in list(self._processes.values()):
                worker.terminate()
        super().shutdown(wait, cancel_futures=cancel_futures)


def _serve() -> None:
    # Ctrl-C reaches the workers too, and each would print a traceback.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """One that is killed cannot tell its workers."""
    if parent := parent_process():
        parent.join()
        os._exit(1)


class Cluster(Executor):
    """A Dask cluster that breaks once it is lost, as a pool does. Dask itself would wait for ever."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                '--cluster needs Dask. In the source folder, run: pip install ".[cluster]"'
            ) from None
        # Dask logs each lost connection with a traceback.
        logging.getLogger("distributed").handlers = [logging.NullHandler()]
        self._pending: set[Future[Any]] = set()
        self._ended = Event()
        self._client: Any = None
        try:
            self._client = Client(address, timeout=_ANSWER_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
            self._client.wait_for_workers(1, timeout=_ANSWER_SECONDS)
        except (OSError, ValueError) as error:
            self.shutdown()
            raise InputError(f"No Dask scheduler with a worker answers at {address}: {error}") from None
        self._executor = self._client.get_executor(pure=False)
        Thread(target=self._watch, daemon=True).start()

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        future: Future[Any] = Future()
        self._pending.add(future)
        future.add_done_callback(self._pending.discard)
        if self._ended.is_set() or self._client.status != "running":
            future.cancel()
            raise BrokenExecutor
        remote = self._executor.submit(function, *arguments, **keywords)
        remote.add_done_callback(partial(_pass_on, future))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._ended.set()
        if self._client:
            with suppress(OSError):
                self._client.close(timeout=2)

    def _watch(self) -> None:
        # Whatever keeps the scheduler from answering, the cluster is lost.
        with suppress(Exception):
            self._while_workers_beat()
        self._ended.set()
        for future in list(self._pending):
            with suppress(InvalidStateError):
                future.set_exception(BrokenExecutor())

    def _while_workers_beat(self) -> None:
        """It ends when a worker falls silent, or there has been none for a while."""
        client, first_seen, staffed = self._client, dict[tuple[str, float], float](), monotonic()
        while not self._ended.wait(_POLL_SECONDS):
            found = client.sync(client.scheduler.identity, n_workers=-1, callback_timeout=_ANSWER_SECONDS)
            beats, now = [(name, one["last_seen"]) for name, one in found["workers"].items()], monotonic()
            first_seen = {beat: first_seen.get(beat, now) for beat in beats}
            staffed = now if beats else staffed
            if now - staffed > _ANSWER_SECONDS or now - min([now, *first_seen.values()]) > _SILENT_SECONDS:
                return


def _pass_on(future: Future[Any], remote: Future[Any]) -> None:
    with suppress(InvalidStateError):
        if error := BrokenExecutor() if remote.cancelled() else remote.exception():
            future.set_exception(error)
        else:
            future.set_result(remote.result())
