"""Collecting what a reader could not take as it stands, so that nothing is dropped in silence."""

from collections.abc import Iterable


def some(names: Iterable[str], most: int = 12) -> str:
    """The first few `names`, and how many more there are."""
    every = list(dict.fromkeys(names))
    return ", ".join(every[:most]) + (f" and {len(every) - most:,} more" if len(every) > most else "")


class Notices:
    """One line for each kind of remark, naming what it applies to."""

    def __init__(self) -> None:
        self._subjects: dict[str, list[str]] = {}

    def add(self, remark: str, *subjects: str) -> None:
        self._subjects.setdefault(remark, []).extend(subjects)

    def lines(self) -> tuple[str, ...]:
        lines = (
            f"{remark}: {some(names)}." if names else f"{remark}." for remark, names in self._subjects.items()
        )
        return tuple(" ".join(line.split()) for line in lines)
