"""The errors that tplogic raises on purpose."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches

_NAMES_FLAGS = ContextVar("names_flags", default=False)
_RENAMED = {"set": "parameters", "capacity": "capacities", "column": "columns", "over": "parameter"}
_WORDS = "auto|exact|sampled|feasible|admissible|safe|probability|time|point|comma|dmy|mdy"
# Quoted text is the user's own, or a whole command, so it is matched only to be passed over.
_FLAG = (
    r'"[^"]*"|`\w[^`]*`|(?<![^\s(])(?P<code>`)?--(?P<flag>[a-z]+(?:-[a-z]+)*)'
    rf'(?: (?P<value>"[^"]*"|NAME=VALUE|\d{{4}}-\d\d-\d\d|0(?![\d.]\d)|(?:{_WORDS})\b))?(?(code)`)'
)


class Error(Exception):
    """A fault that one message explains. It prints as `file:line:column: message`, as far as is known.

    A `message` names an option by its flag. Outside the command line, the flag prints as its keyword.
    """

    def __init__(
        self, message: str, file: str | None = None, line: int | None = None, column: int | None = None
    ) -> None:
        super().__init__(message, file, line, column)
        self.message, self.file, self.line, self.column = message, file, line, column

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)
        text = f"{place}: {self.message}" if place else self.message
        return text if _NAMES_FLAGS.get() else re.sub(_FLAG, _as_keyword, text)


@contextmanager
def naming_flags() -> Iterator[None]:
    """Within this, errors print the options as the command line has them."""
    token = _NAMES_FLAGS.set(True)
    try:
        yield
    finally:
        _NAMES_FLAGS.reset(token)


def _as_keyword(found: re.Match[str]) -> str:
    flag, value = found["flag"], found["value"]
    if not flag:
        return found[0]
    keyword = _RENAMED.get(flag, flag.replace("-", "_"))
    if not value:
        return f"`{keyword}`"
    text = value.strip('"')
    if flag in _RENAMED and "=" in text:
        name, _, given = text.partition("=")
        value = f'{{"{name}": "{given}"}}' if value != text else f"{{{name}: {given}}}"
    elif value != "0":
        value = f'"{text}"'
    return f"`{keyword}={value}`"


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
