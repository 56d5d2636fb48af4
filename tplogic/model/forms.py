"""Arithmetic in a model's parameters. It is parsed, and never run as code."""

import ast
import operator
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

from tplogic.errors import suggestion
from tplogic.model import limits
from tplogic.model.numbers import DECIMAL, exact, literal
from tplogic.model.task import Form, Number

_SIGNS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_OPERATIONS: dict[str, Callable[[Fraction, Number], Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
}
_NOT_ARITHMETIC = "is neither a number (3, 0.25, 1/4, 25%) nor arithmetic (+ - * / **) in the parameters"
_LARGEST_POWER = 64


class FormError(Exception):
    """What is wrong with an expression, worded to follow "which"."""


@lru_cache(maxsize=4096)
def parse(text: str) -> Form:
    """The form that `text` spells."""
    if len(text) > limits.FORMULA_LENGTH:
        raise FormError(f"is longer than the limit of {limits.FORMULA_LENGTH} characters")
    source = re.sub(rf"(?<![\w.])({DECIMAL})\s*%", r"(\1/100)", " ".join(text.split()))
    if "#" in source:
        raise FormError(_NOT_ARITHMETIC)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, MemoryError):
        raise FormError(_NOT_ARITHMETIC) from None
    form = _form(tree, source)
    if _degree(form) > _LARGEST_POWER:
        raise FormError(f"has a power above {_LARGEST_POWER}")
    return form


def _form(node: ast.expr, source: str) -> Form:
    match node:
        case ast.Name(name):
            return name
        case ast.Constant(int() | float()):
            if (value := literal(ast.get_source_segment(source, node))) is not None:
                return value
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return combine("-" if isinstance(sign, ast.USub) else "+", 0, _form(operand, source))
        case ast.BinOp(left, operation, right) if type(operation) in _SIGNS:
            return combine(_SIGNS[type(operation)], _form(left, source), _form(right, source))
    raise FormError(_NOT_ARITHMETIC)


def _degree(form: Form) -> Number:
    if not isinstance(form, tuple):
        return int(isinstance(form, str))
    sign, left, right = form
    if sign == "**" and isinstance(right, int):
        return _degree(left) * abs(right)
    return max(_degree(left), _degree(right))


def combine(sign: str, left: Form, right: Form) -> Form:
    """`left sign right`, worked out if no parameter is involved."""
    if right == (0 if sign in "+-" else 1):
        return left
    if (sign, left) in (("+", 0), ("*", 1)):
        return right
    if isinstance(left, str | tuple) or isinstance(right, str | tuple):
        return sign, left, right
    return _apply(sign, left, right)


def _apply(sign: str, left: Number, right: Number) -> Number:
    if sign == "**" and (right.denominator != 1 or abs(right.numerator) > _LARGEST_POWER):
        raise FormError(f"has a power that is not a whole number up to {_LARGEST_POWER}")
    try:
        value = _OPERATIONS[sign](Fraction(left), right)
    except ZeroDivisionError:
        raise FormError("divides by zero") from None
    if sign == "**" and max(abs(value.numerator), value.denominator) > 10**limits.DIGITS:
        raise FormError(f"has a power of more than {limits.DIGITS} digits")
    return exact(value)


def total(forms: Sequence[Form]) -> Form:
    """The sum of `forms`, as a shallow tree."""
    half = len(forms) // 2
    return combine("+", total(forms[:half]), total(forms[half:])) if half else forms[0]


def evaluate(form: Form, parameters: Mapping[str, Number]) -> Number:
    """The value of `form` at these parameters."""
    if isinstance(form, tuple):
        return _apply(form[0], evaluate(form[1], parameters), evaluate(form[2], parameters))
    if not isinstance(form, str):
        return form
    if form not in parameters:
        remedy = suggestion(form, parameters) or " Write a number, or list the name under `parameters`."
        raise FormError(f'is not a number: "{form}" is not a parameter.{remedy}')
    return parameters[form]


def names(form: Form) -> set[str]:
    """The parameters in `form`."""
    if isinstance(form, tuple):
        return names(form[1]) | names(form[2])
    return {form} if isinstance(form, str) else set()


def symbolic(form: Form) -> "Form | None":
    """`form` if a parameter is involved."""
    return form if isinstance(form, str | tuple) else None
