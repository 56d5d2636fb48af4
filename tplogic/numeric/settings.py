"""How numbers are to be found, and how much may be spent on finding them exactly."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Literal, TypeVar

from tplogic.errors import InputError, LimitError
from tplogic.numeric.network import Network

T = TypeVar("T")

MEMORY = 1_500_000_000
"""Bytes that one step of exact work may hold."""
AUTO_WORK = 50_000_000
"""Rows that `auto` handles before it samples, besides `WORK_PER_TASK`."""
WORK_PER_TASK = 1_000
MIXTURE_WORK = 3
"""How many times as much a plan with shared risks may take, over all their draws."""
RISK_WORK = 40_000_000
"""The same for each kind of risk figure, over all the tasks."""
SEARCH_WORK = 400_000_000
"""For a schedule or a formula, which cannot be sampled."""
EXACT_WORK = 2_000_000_000
HEAD_START = 6
"""How many shares of the work the first of a series of sweeps may take ahead."""


@dataclass(frozen=True, slots=True)
class Settings:
    """`method` is exact, sampled, or auto to sample only what is too costly. `seed` fixes the sample.

    >>> probability(network, Settings("sampled", runs=10_000)).error < 0.01
    True
    """

    method: Literal["auto", "exact", "sampled"] = "auto"
    seed: int = 0
    runs: int | None = None
    """How many runs to sample. By default it depends on the size of the plan."""
    fractions: bool = False
    """Give exact rationals instead of floats. It implies `exact`."""
    executor: Executor | None = None

    def __post_init__(self) -> None:
        if self.method not in ("auto", "exact", "sampled"):
            raise InputError(f'The method is auto, exact or sampled, not "{self.method}".')
        if self.runs is not None and self.runs < 2:
            raise InputError(f"Sampling needs at least 2 runs, not {self.runs}.")
        if self.seed < 0:
            raise InputError(f"A seed is a whole number from 0 up, not {self.seed}.")

    def __reduce__(self) -> tuple[object, ...]:
        """An executor stays in its own process."""
        return Settings, (self.method, self.seed, self.runs, self.fractions)


class WorkLimit:
    """What is left for exact work. It counts rows, never seconds, so every machine decides alike."""

    def __init__(self, work: float) -> None:
        self.work = work

    def spend(self, work: float, memory: float = 0, to_follow: float = 0) -> None:
        """Call before doing the work, so that what is unaffordable is never started."""
        self.work -= work
        if self.work < to_follow or memory > MEMORY:
            raise LimitError("This plan has too many joint outcomes to work through exactly.")

    def shared(self, items: Sequence[T]) -> Iterator[tuple[T, "WorkLimit"]]:
        """Each item with its limit. It may run only a little ahead, so a hopeless series ends early."""
        head_start = min(HEAD_START, len(items) - 1)
        share = self.work / (len(items) + head_start) if items else 0
        paced = WorkLimit(head_start * share)
        for item in items:
            paced.work += share
            before = paced.work
            yield item, paced
            self.work -= before - paced.work


def auto_work(network: Network) -> int:
    return (AUTO_WORK + WORK_PER_TASK * len(network.activities)) * (MIXTURE_WORK if network.risks else 1)


def exact_or_sampled(
    settings: Settings, affordable: int, exact: Callable[[WorkLimit], T], sampled: Callable[[], T]
) -> T:
    """The answer by the method that `settings` asks for, or under `auto` by the one that is affordable."""
    if settings.fractions or settings.method == "exact":
        try:
            return exact(WorkLimit(EXACT_WORK))
        except LimitError as error:
            remedy = "Leave out --fractions and use" if settings.fractions else "Use"
            raise LimitError(
                f"{error.message} {remedy} --method auto to sample it, or give tasks fewer outcomes."
            ) from None
    if settings.method == "auto":
        try:
            return exact(WorkLimit(affordable))
        except LimitError:
            pass
    return sampled()
