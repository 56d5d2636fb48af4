"""Prolog text as tokens."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from tplogic.logic.syntax.spelling import ESCAPE, NUMBER, SYMBOLS


class Token(NamedTuple):
    kind: str
    """name, functor (a name with its opening bracket), number, text, punctuation, end or stray."""
    text: str
    start: int


@cache
def _pattern() -> re.Pattern[str]:
    def quoted(quote: str) -> str:
        return rf"{quote}(?:[^{quote}\\]|{quote}{quote}|{ESCAPE})*+{quote}"

    return re.compile(
        r"(?:\s+|%[^\n]*|/\*[\s\S]*?\*/|\A#!.*)*+"
        rf"(?:(?P<end>\.(?=\s|%|\Z))|(?P<number>{NUMBER})"
        rf"""|(?P<name>[^\W\d]\w*|(?!/\*){SYMBOLS}+|[!;]|{quoted("'")}|\{{\}}(?=\())(?P<functor>\()?"""
        rf"""|(?P<text>{quoted('"')}|{quoted("`")})|(?P<punctuation>[][(){{}},|])|(?P<stray>[\s\S])|\Z)"""
    )


def tokens(text: str) -> Iterator[Token]:
    for match in _pattern().finditer(text):
        if kind := match.lastgroup:
            group = "name" if kind == "functor" else kind
            yield Token(kind, match[group], match.start(group))
