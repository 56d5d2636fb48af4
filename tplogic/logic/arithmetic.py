"""Arithmetic on big integers and exact rationals."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from random import Random
from time import process_time, time
from typing import Any

from tplogic.errors import LimitError, suggestion
from tplogic.logic.faults import thrown, unbound, wrong_type
from tplogic.logic.terms import CONS, MAX_CELLS, NIL, NUMBERS, Inexact, Term, fold

MAX_BITS = 1_000_000
CHANCE = Random(0)
"""What `random` draws from. Each query and load seeds it again, so that a run can be repeated."""

_PLAIN = (int, Fraction, float)
COMPARISONS = {"<": "<", ">": ">", "=<": "<=", ">=": ">=", "=:=": "==", "=\\=": "!="}
"""Python's spelling of each."""


def exact(number: Any) -> Any:
    """A whole number as an `int`, and a finite float as the decimal that it prints as."""
    if type(number) is float:
        if math.isinf(number):
            return number
        if math.isnan(number):
            raise thrown(("evaluation_error", "undefined"), "the result is undefined")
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
                raise wrong_type("integer", number, "whole numbers are needed")
        return function(*numbers)

    return checked


_CONSTANTS = {
    "inf": math.inf,
    "pi": exact(math.pi),
    "e": exact(math.e),
    "infinite": math.inf,
    "epsilon": exact(2.0**-52),
    "max_integer": 2**63 - 1,
    "min_integer": -(2**63),
}
_READINGS: dict[str, Callable[[], float]] = {
    "random_float": CHANCE.random,
    "cputime": process_time,
    "realtime": lambda: int(time()),
}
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
    ("lcm", 2): _on_integers(math.lcm),
    ("msb", 1): _on_integers(lambda number: int(math.log2(number) >= 0) * number.bit_length() - 1),
    ("popcount", 1): _on_integers(int.bit_count),
    ("plus", 2): operator.add,
    ("trunc", 1): math.trunc,
    ("atan", 2): math.atan2,
    ("cot", 1): lambda angle: 1 / math.tan(angle),
    ("copysign", 2): lambda size, sign: abs(size) if sign >= 0 else -abs(size),
    ("rational", 1): operator.pos,
    ("rationalize", 1): operator.pos,
    ("numerator", 1): lambda number: Fraction(number).numerator,
    ("denominator", 1): lambda number: Fraction(number).denominator,
    ("random", 1): _on_integers(lambda below: CHANCE.randrange(below)),
    ("succ", 1): _on_integers(lambda number: number + 1),
    ("<<", 2): _on_integers(_shift),
    (">>", 2): _on_integers(lambda number, places: _shift(number, -places)),
    ("/\\", 2): _on_integers(operator.and_),
    ("\\/", 2): _on_integers(operator.or_),
    ("xor", 2): _on_integers(operator.xor),
    ("\\", 1): _on_integers(operator.invert),
    **{
        (name, 1): getattr(math, name)
        for name in (
            "sqrt",
            "exp",
            "log",
            "log2",
            "log10",
            "sin",
            "cos",
            "tan",
            "asin",
            "acos",
            "atan",
            "sinh",
            "cosh",
            "tanh",
            "asinh",
            "acosh",
            "atanh",
        )
    },
}


def evaluate(term: Term) -> Any:
    while type(term) is list and term[0] is not None:
        term = term[0]
    if type(term) in _PLAIN:
        return term
    value = _whole_value(term) if type(term) is tuple else None
    if value is None:
        value = fold(term, _constant, _compound)
    return _refused(NIL) if value is NIL else value


def _whole_value(term: Term) -> int | None:
    """A shortcut for the usual expression: whole numbers added and subtracted, as in `1 + 2 - 3`."""
    total = 0
    for _ in range(MAX_CELLS):
        if type(term) is not tuple or len(term) != 3:
            return total + term if type(term) is int else None
        sign, term, last = term
        while type(last) is list:
            last = last[0]
        while type(term) is list:
            term = term[0]
        if type(last) is not int or sign not in ("+", "-"):
            return None
        total += last if sign == "+" else -last
    return None


def apply(name: str, *numbers: Any) -> Any:
    function = _FUNCTIONS.get((name, len(numbers)))
    if function is None:
        nearest = suggestion(str(name), (known for known, _ in _FUNCTIONS if known != name))
        raise wrong_type(
            "evaluable",
            ("/", name, len(numbers)),
            f"{name}/{len(numbers)} is not an arithmetic function.{nearest}",
        )
    try:
        return exact(function(*numbers))
    except ZeroDivisionError:
        raise thrown(("evaluation_error", "zero_divisor"), "division by zero") from None
    except ValueError:
        raise thrown(("evaluation_error", "undefined"), f"{name} is undefined there") from None
    except OverflowError:
        raise LimitError(f"a number is too large for {name}") from None


def _compound(term: Term, numbers: list[Any]) -> Any:
    if term[0] == CONS and numbers[1] is NIL:
        return numbers[0]
    return apply(term[0], *(_refused(NIL) if number is NIL else number for number in numbers))


def _constant(term: Term) -> Any:
    """The end of a list passes, since `[X]` has the value of X."""
    if type(term) in NUMBERS:
        return exact(Fraction(term)) if type(term) is Inexact else term
    if type(term) is str and (term in _CONSTANTS or term in _READINGS):
        return _CONSTANTS.get(term) or exact(_READINGS[term]())
    return NIL if term == NIL else _refused(term)


def _refused(term: Term) -> Any:
    if type(term) is list:
        raise unbound("arithmetic meets an unbound variable; bind it first")
    if type(term) is str:
        raise wrong_type("evaluable", ("/", term, 0), f"{term} is not a number")
    raise wrong_type("evaluable", term, "a number is needed")
