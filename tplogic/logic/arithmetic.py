"""Arithmetic on big integers and exact rationals."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from tplogic.errors import InputError, LimitError, suggestion
from tplogic.logic.terms import NUMBERS, Term, fold

MAX_BITS = 1_000_000

COMPARISONS = {"<": "<", ">": ">", "=<": "<=", ">=": ">=", "=:=": "==", "=\\=": "!="}
"""Python's spelling of each."""


def exact(number: Any) -> Any:
    """A whole number as an `int`, and a finite float as the decimal that it prints as."""
    if type(number) is float:
        if math.isinf(number):
            return number
        if math.isnan(number):
            raise InputError("the result is undefined")
        number = Fraction(repr(number))
    if type(number) is int:
        return number
    if number.denominator.bit_length() > MAX_BITS:
        raise _too_large()
    return number.numerator if number.denominator == 1 else number


def _too_large() -> LimitError:
    return LimitError(f"a number would pass the limit of {MAX_BITS:,} bits")


def _bits(number: Any) -> float:
    return 0 if type(number) is float else math.log2(max(abs(number.numerator), number.denominator))


def _times(left: Any, right: Any) -> Any:
    product = exact(left * right)
    if type(product) is not float and product.numerator.bit_length() > MAX_BITS:
        raise _too_large()
    return product


def _divide(left: Any, right: Any) -> Any:
    return left / right if float in (type(left), type(right)) else _times(left, Fraction(1) / right)


def _power(base: Any, exponent: Any) -> Any:
    if type(exponent) is not int or type(base) is float:
        return math.pow(base, exponent)
    if _bits(base) and abs(exponent) > MAX_BITS / _bits(base):
        raise _too_large()
    return Fraction(base) ** exponent


def _shift(number: int, places: int) -> int:
    return int(_times(number, _power(2, places))) if places >= 0 else number >> -places


def _quotient(left: int, right: int) -> int:
    return left // right if (left < 0) == (right < 0) else -(-left // right)


def _round(number: Any) -> int:
    return int(_sign(number) * math.floor(abs(number) + Fraction(1, 2)))


def _sign(number: Any) -> int:
    return int(number > 0) - int(number < 0)


def _on_integers(function: Callable[..., int]) -> Callable[..., int]:
    def checked(*numbers: Any) -> int:
        for number in numbers:
            if type(number) is not int:
                raise InputError("whole numbers are needed")
        return function(*numbers)

    return checked


_CONSTANTS = {"inf": math.inf, "pi": exact(math.pi), "e": exact(math.e)}
_FUNCTIONS: dict[tuple[str, int], Callable[..., Any]] = {
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): _times,
    ("/", 2): _divide,
    ("rdiv", 2): _divide,
    ("**", 2): _power,
    ("^", 2): _power,
    ("min", 2): min,
    ("max", 2): max,
    ("-", 1): operator.neg,
    ("+", 1): operator.pos,
    ("float", 1): operator.pos,
    ("abs", 1): abs,
    ("sign", 1): _sign,
    ("round", 1): _round,
    ("integer", 1): _round,
    ("truncate", 1): math.trunc,
    ("floor", 1): math.floor,
    ("ceiling", 1): math.ceil,
    ("float_integer_part", 1): math.trunc,
    ("float_fractional_part", 1): lambda number: number - math.trunc(number),
    ("log", 2): lambda base, number: math.log(number, base),
    ("atan2", 2): math.atan2,
    ("//", 2): _on_integers(_quotient),
    ("div", 2): _on_integers(operator.floordiv),
    ("mod", 2): _on_integers(operator.mod),
    ("rem", 2): _on_integers(lambda left, right: left - right * _quotient(left, right)),
    ("gcd", 2): _on_integers(math.gcd),
    ("succ", 1): _on_integers(lambda number: number + 1),
    ("<<", 2): _on_integers(_shift),
    (">>", 2): _on_integers(lambda number, places: _shift(number, -places)),
    ("/\\", 2): _on_integers(operator.and_),
    ("\\/", 2): _on_integers(operator.or_),
    ("xor", 2): _on_integers(operator.xor),
    ("\\", 1): _on_integers(operator.invert),
    **{
        (name, 1): getattr(math, name)
        for name in ("sqrt", "exp", "log", "log2", "sin", "cos", "tan", "asin", "acos", "atan")
    },
}


def evaluate(term: Term) -> Any:
    while type(term) is list and term[0] is not None:
        term = term[0]
    return term if type(term) in NUMBERS else fold(term, _constant, _compound)


def apply(name: str, *numbers: Any) -> Any:
    function = _FUNCTIONS.get((name, len(numbers)))
    if function is None:
        nearest = suggestion(str(name), (known for known, _ in _FUNCTIONS if known != name))
        raise InputError(f"{name}/{len(numbers)} is not an arithmetic function.{nearest}")
    try:
        return exact(function(*numbers))
    except ZeroDivisionError:
        raise InputError("division by zero") from None
    except ValueError:
        raise InputError(f"{name} is undefined there") from None
    except OverflowError:
        raise LimitError(f"a number is too large for {name}") from None


def _compound(term: Term, numbers: list[Any]) -> Any:
    return apply(term[0], *numbers)


def _constant(term: Term) -> Any:
    if type(term) in NUMBERS:
        return term
    if type(term) is list:
        raise InputError("arithmetic meets an unbound variable; bind it first")
    if type(term) is str and term in _CONSTANTS:
        return _CONSTANTS[term]
    raise InputError(f"{term} is not a number" if type(term) is str else "a number is needed")
