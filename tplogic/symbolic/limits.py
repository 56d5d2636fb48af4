"""How much work and memory one formula may take before it is refused."""

from collections.abc import Iterator
from contextlib import contextmanager

from tplogic.errors import LimitError
from tplogic.numeric.settings import SEARCH_WORK, WorkLimit

_BYTES = 1_000_000_000
"""For one step. Steps overstate their needs, so the whole process stays well under this."""


class FormulaLimit(WorkLimit):
    spent = 0.0

    def spend(self, work: float, memory: float = 0, to_follow: float = 0) -> None:
        self.spent += work
        super().spend(work, float("inf") if memory > _BYTES else memory, to_follow)


@contextmanager
def formula_work(remedy: str, share: float = 1) -> Iterator[FormulaLimit]:
    try:
        yield FormulaLimit(share * SEARCH_WORK)
    except LimitError as error:
        raise LimitError(f"The formula is too large to build. {error.message} {remedy}") from None
