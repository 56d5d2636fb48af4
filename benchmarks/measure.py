"""What the benchmarks share: timing, a child process with a time-out and peak memory, and tables."""

import argparse
import multiprocessing
import os
import resource
import signal
import statistics
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Sequence
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple


class Measured(NamedTuple):
    answer: Any
    seconds: float
    megabytes: float | None = None
    """The peak of the whole process. Only `in_child` knows it."""


def folders(description: str | None) -> argparse.Namespace:
    """Every script takes the same arguments, `data` and `models`."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="a folder with public benchmark files, in psplib/ and so on")
    parser.add_argument(
        "models", type=Path, nargs="?", help="a folder of large models, else they are generated"
    )
    return parser.parse_args()


def best_of(repeats: int, function: Callable[..., Any], *arguments: Any) -> Measured:
    """The quickest of several calls, which is the one least disturbed by other work."""
    calls = []
    for _ in range(repeats):
        began = time.perf_counter()
        answer = function(*arguments)
        calls.append(Measured(answer, time.perf_counter() - began))
    return min(calls, key=lambda call: call.seconds)


def in_child(
    timeout: float, function: Callable[..., Any], *arguments: Any, repeats: int = 1
) -> Measured | None:
    """`best_of` in a fresh process, or None if that takes longer than `timeout` seconds.

    The function, its arguments and its answer must pickle. Starting the process is not timed.
    """
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_report, args=(sender, repeats, function, arguments))
    child.start()
    sender.close()
    group = receiver.recv()
    try:
        result: Measured | str | None = receiver.recv() if receiver.poll(timeout) else None
    finally:
        # The whole group, since a peer may have started a solver of its own.
        os.killpg(group, signal.SIGKILL)
        child.join()
    if isinstance(result, str):
        raise RuntimeError(f"The child process failed.\n{result}")
    return result


def _report(sender: Connection, repeats: int, function: Callable[..., Any], arguments: Sequence[Any]) -> None:
    os.setpgrp()
    sender.send(os.getpid())
    try:
        sender.send(best_of(repeats, function, *arguments)._replace(megabytes=_peak_megabytes()))
    except Exception:
        sender.send(traceback.format_exc())
    signal.pause()


def _peak_megabytes() -> float:
    if sys.platform == "linux":
        # Here `ru_maxrss` would include the parent's memory at the moment of the fork.
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def beside(ours: Measured, peer: Measured | None, timeout: float = 0) -> tuple[str, str]:
    """Two cells: the peer's time, and how many times ours that is. None is a peer that timed out."""
    seconds, over = (timeout, "over ") if peer is None else (peer.seconds, "")
    ratio = seconds / ours.seconds
    return over + duration(seconds), over + (f"{ratio:,.0f}×" if ratio >= 10 else f"{ratio:.2g}×")


def median_and_worst(seconds: Sequence[float]) -> tuple[str, str]:
    return duration(statistics.median(seconds)), duration(max(seconds))


def memory(measured: Measured) -> str:
    return f"{measured.megabytes:,.0f} MB"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table. Each row is printed as soon as it is known."""
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
