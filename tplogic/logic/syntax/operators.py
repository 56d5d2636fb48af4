"""The operators and the spelling of atoms and numbers."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from tplogic.logic.arithmetic import exact
from tplogic.logic.terms import Term

SYMBOLS = r"[-+*/\\^<>=~:.?@#&$]"


class Operator(NamedTuple):
    priority: int
    left: int
    right: int
    """The highest priorities that its operands may have."""


def _table(*rows: tuple[int, str, str]) -> dict[str, Operator]:
    return {
        name: Operator(priority, priority - (kind[0] != "y"), priority - (kind[-1] != "y"))
        for priority, kind, names in rows
        for name in names.split()
    }


INFIX = _table(
    (1200, "xfx", ":- -->"),
    (1100, "xfy", "; |"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (700, "xfx", r"= \= == \== @< @> @=< @>= =.. is =:= =\= < > =< >= =@= \=@="),
    (500, "yfx", r"+ - /\ \/ xor"),
    (400, "yfx", "* / // mod rem div rdiv << >>"),
    (200, "xfx", "**"),
    (200, "xfy", "^ :"),
)
PREFIX = _table(
    (1200, "fx", ":- ?-"),
    (1150, "fx", "dynamic discontiguous table initialization"),
    (900, "fy", r"\+"),
    (200, "fy", "- + \\"),
)
ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "a": "\a", "b": "\b", "f": "\f", "v": "\v", "\\": "\\", "'": "'"}
ESCAPE = r"\\(?:x[0-9a-fA-F]+\\|[0-7]+\\|[\s\S])"
NUMBER = (
    rf"1\.0Inf|0'(?:{ESCAPE}|''|[^\\\n])|0x[0-9a-fA-F]+|0o[0-7]+|0b[01]+|[0-9]+r0*[1-9][0-9]*"
    r"|[0-9]+(?:_[0-9]+)*(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,4})?"
)


def number(text: str) -> Term:
    if text == "1.0Inf":
        return float("inf")
    if text.startswith("0'"):
        return ord(unescape(text[2:], "'") or "\n")
    if text[:2] in ("0x", "0o", "0b"):
        return int(text, 0)
    numerator, _, denominator = text.partition("r")
    return exact(Fraction(Decimal(numerator)) / Fraction(Decimal(denominator or 1)))


def unescape(text: str, quote: str) -> str:
    def character(match: re.Match[str]) -> str:
        code = match[0][1:]
        if len(code) > 1:
            return chr(int(code[1:-1], 16) if code[0] == "x" else int(code[:-1], 8))
        return {**ESCAPES, '"': '"', "`": "`", "\n": "", "e": "\x1b", "s": " "}[code]

    return re.sub(f"{ESCAPE}|{quote}{quote}", character, text)
