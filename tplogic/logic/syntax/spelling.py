"""The spelling of atoms and numbers."""

import re
from decimal import Decimal
from fractions import Fraction

from tplogic.logic.arithmetic import exact
from tplogic.logic.terms import Term

SYMBOLS = r"[-+*/\\^<>=~:.?@#&$]"
ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "a": "\a", "b": "\b", "f": "\f", "v": "\v", "\\": "\\", "'": "'"}
ESCAPE = r"\\(?:x[0-9a-fA-F]+\\?|[0-7]+\\?|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|c\s*|[\s\S])"
NUMBER = (
    rf"1\.0Inf|0'(?:{ESCAPE}|''|[^\\\n])|0x[0-9a-fA-F]+|0o[0-7]+|0b[01]+|[1-3]?[0-9]'[0-9a-zA-Z]+|[0-9]+r0*[1-9][0-9]*"
    r"|[0-9]+(?:_[0-9]+)*(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,4})?"
)


def number(text: str) -> Term:
    if text == "1.0Inf":
        return float("inf")
    if text.startswith("0'"):
        return ord(unescape(text[2:], "'") or "\n")
    if text[:2] in ("0x", "0o", "0b"):
        return int(text, 0)
    if "'" in text:
        base, _, digits = text.partition("'")
        return int(digits, int(base))
    numerator, _, denominator = text.partition("r")
    return exact(Fraction(Decimal(numerator)) / Fraction(Decimal(denominator or 1)))


def unescape(text: str, quote: str) -> str:
    def character(match: re.Match[str]) -> str:
        code = match[0][1:]
        if code[0] == "c":
            return ""
        if code[0] in "01234567" or len(code) > 1:
            digits = code.rstrip("\\")
            return chr(int(digits[1:], 16) if code[0] in "xuU" else int(digits, 8))
        return {**ESCAPES, '"': '"', "`": "`", "\n": "", "e": "\x1b", "s": " "}[code]

    return re.sub(f"{ESCAPE}|{quote}{quote}", character, text)
