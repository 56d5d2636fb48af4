"""Exact numbers, from text and back."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Rational, Real

from tplogic.errors import InputError
from tplogic.model import limits
from tplogic.model.spec import quoted
from tplogic.model.task import Number

DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?"
_LITERAL = re.compile(rf"\s*([-+]?{DECIMAL})\s*(?:/\s*({DECIMAL})|(%))?\s*", re.ASCII)


def exact(value: Number) -> Number:
    """`value`, as an `int` if it is whole."""
    return value.numerator if value.denominator == 1 else value


def literal(value: object) -> Number | None:
    """The number that `value` is or spells, if any. A float counts as the decimal that it prints as."""
    if isinstance(value, str):
        return _spelled(value) if len(value) <= 2 * limits.DIGITS else None
    if isinstance(value, bool):
        return None
    if isinstance(value, int):
        return value
    if isinstance(value, Rational):
        return exact(Fraction(int(value.numerator), int(value.denominator)))
    return _spelled(str(value)) if isinstance(value, Real | Decimal) else None


@lru_cache(maxsize=4096)
def _spelled(text: str) -> Number | None:
    match = _LITERAL.fullmatch(text)
    if not match:
        return None
    divisor = Fraction(match[2] or (100 if match[3] else 1))
    return exact(Fraction(match[1]) / divisor) if divisor else None


def number(value: object, what: str) -> Number:
    """Read `3`, `0.25`, `"1/4"` or `"25%"` exactly. The error for anything else names `what`.

    >>> number("25%", "the share")
    Fraction(1, 4)
    """
    found = literal(value)
    if found is None:
        raise InputError(f"{what} is {quoted(value)}, which is not a number such as 3, 0.25, 1/4 or 25%")
    return found


def written(value: Number) -> str:
    """Text that reads back as exactly `value`: a decimal where a short one exists, else `1/3`."""
    if 10**15 % value.denominator:
        return str(value)
    whole, part = divmod(abs(int(value * 10**15)), 10**15)
    return f"{'-' * (value < 0)}{whole}.{part:015}".rstrip("0").rstrip(".")
