"""Writing to the terminal. Results go to standard output; notices go to standard error."""

import json
import math
import re
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TextIO

from tplogic.cli.progress import PROGRESS

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def visible(text: str) -> str:
    """A name from a file must not steer the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def columns() -> int:
    return max(60, shutil.get_terminal_size((110, 24)).columns)


def _write(stream: TextIO, text: str) -> None:
    """A standard error that is full or closed changes neither the answer nor the exit status."""
    try:
        stream.write(text)
    except OSError:
        if stream is not sys.stderr:
            raise


class _Printed:
    """What a Prolog program writes. Our own next line starts on a fresh one."""

    def __init__(self) -> None:
        self._unfinished: TextIO | None = None

    def write(self, is_result: bool, text: str) -> None:
        PROGRESS.clear()
        stream = sys.stdout if is_result else sys.stderr
        _write(stream, "\t".join(map(visible, text.split("\t"))))
        if text:
            self._unfinished = None if text.endswith("\n") else stream

    def finish_line(self) -> None:
        PROGRESS.clear()
        if self._unfinished:
            _write(self._unfinished, "\n")
            self._unfinished = None


PRINTED = _Printed()


def say(*lines: str) -> None:
    PRINTED.finish_line()
    print(visible("\n".join(lines)))


def paragraph(text: str) -> None:
    say(textwrap.fill(text, columns(), subsequent_indent="  ", break_on_hyphens=False))


def notice(text: str) -> None:
    PRINTED.finish_line()
    _write(sys.stderr, visible(text) + "\n")


def say_json(data: Any) -> None:
    """A fraction is written as text, "3/4", and a number that is not finite as null."""
    PROGRESS.clear()
    try:
        print(json.dumps(data, default=_fraction, allow_nan=False))
    except ValueError:
        print(json.dumps(json.loads(json.dumps(data, default=_fraction), parse_constant=lambda _: None)))


def _fraction(value: Fraction) -> str | int:
    return value.numerator if value.denominator == 1 else str(value)


def width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def table(rows: Sequence[Sequence[str]], align: str, wrap: bool = True) -> None:
    """`align` has `<` or `>` for each column. The last is wrapped to fit, and is best left for text."""
    rows = [[visible(cell).replace("\n", " ") for cell in row] for row in rows]
    widths = [max(map(width, column)) for column in zip(*rows)]
    indent = sum(widths[:-1]) + 2 * len(widths[:-1])
    room = max(30, columns() - indent) if wrap and align[-1] == "<" else math.inf
    for row in rows:
        padded = [
            cell + " " * (size - width(cell)) if side == "<" else " " * (size - width(cell)) + cell
            for cell, size, side in zip(row, widths, align)
        ]
        if len(row[-1]) > room:
            padded[-1] = ("\n" + " " * indent).join(textwrap.wrap(row[-1], int(room), break_on_hyphens=False))
        say("  ".join(padded).rstrip())


def in_columns(items: Sequence[str]) -> None:
    """Indented, and read down each column in turn."""
    across = max(1, (columns() - 2) // (max(map(width, items)) + 3))
    down = -(-len(items) // across)
    cells = [*items, *[""] * (down * across - len(items))]
    table([["", *cells[row::down]] for row in range(down)], "<" * (across + 1), wrap=False)
