"""The errors that tplogic raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class Error(Exception):
    """A fault that one message explains. It prints as `file:line:column: message`, as far as is known."""

    def __init__(
        self, message: str, file: str | None = None, line: int | None = None, column: int | None = None
    ) -> None:
        super().__init__(message, file, line, column)
        self.message, self.file, self.line, self.column = message, file, line, column

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)
        return f"{place}: {self.message}" if place else self.message


class InputError(Error):
    """A model, rule file, query or option is wrong (exit status 2)."""


class LimitError(Error):
    """A stated limit was reached with no answer (exit status 3)."""


class NoPlanError(Error):
    """A question about one plan has no plan to answer it (exit status 1)."""


class SampledWarning(UserWarning):
    """A query used a sampled number, and its answers have no room for the error."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """` Did you mean "ridge"?` for the nearest known name, or nothing when none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold(), by_folded, n=1)
    return f' Did you mean "{by_folded[nearest[0]]}"?' if nearest else ""
