"""The directives of `format/2`."""

import math
import re
from fractions import Fraction

from tplogic.errors import LimitError
from tplogic.logic.arithmetic import evaluate, exact
from tplogic.logic.builtins.atoms import MAX_ATOM, any_text, character, text_of
from tplogic.logic.builtins.core import integer, natural
from tplogic.logic.faults import Thrown, thrown
from tplogic.logic.syntax.operators import Operators
from tplogic.logic.syntax.writer import Style, number_text, writeq
from tplogic.logic.terms import Term, variables

_DIRECTIVE = re.compile(r"~(\*|`.|\d*)(.?)|[^~]+", re.DOTALL)
_DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz"
_NO_OPERATORS = Operators({}, {}, {})


def term_text(term: Term, letter: str, operators: Operators) -> str:
    """As `~w` (write), `~q` or `~p` (writeq), or `~k` (write_canonical) gives it."""
    names = {id(ref): f"_{place}" for place, ref in enumerate(variables(term), 1)}
    style = Style(_NO_OPERATORS) if letter == "k" else Style(operators, letter != "w", numbered=True)
    return writeq(term, names, None, style)


def formatted(template: str, arguments: list[Term], column: int, operators: Operators) -> str:
    """`column` is where the output stands, since column stops count from the start of the line."""
    left, text = arguments[::-1], " " * column
    stop, fills = 0, list[tuple[int, str]]()

    def taken() -> Term:
        if not left:
            raise _fault("there are too few arguments")
        return left.pop()

    for match in _DIRECTIVE.finditer(template):
        given, letter = match.groups()
        count = (
            natural(taken())
            if given == "*"
            else ord(given[1])
            if given and given[0] == "`"
            else int(given)
            if given
            else None
        )
        if (count or 0) + len(text) > MAX_ATOM + column:
            raise LimitError(f"the text would pass the limit of {MAX_ATOM:,} characters")
        line = text.rfind("\n") + 1
        if letter is None:
            text += match[0]
        elif letter == "t":
            fills.append((len(text), character(32 if count is None else count)))
        elif letter in ("|", "+"):
            previous = max(stop, line) - line
            target = (
                previous + (8 if count is None else count)
                if letter == "+"
                else len(text) - line
                if count is None
                else count
            )
            text = _padded(text, target - (len(text) - line), [fill for fill in fills if fill[0] >= line])
            stop, fills = len(text), []
        elif letter in ("n", "N", "~"):
            text += {"n": "\n" * (1 if count is None else count), "N": "\n" * (line < len(text)), "~": "~"}[
                letter
            ]
        elif letter and letter in "wpqkasicdDfegrR":
            text += _converted(letter, count, taken(), operators)
        else:
            raise _fault(f"~{letter} is not a directive")
    if left:
        raise _fault("there are too many arguments")
    return text[column:]


def _fault(problem: str) -> Thrown:
    return thrown(("format", problem), problem)


def _padded(text: str, room: int, fills: list[tuple[int, str]]) -> str:
    fills = fills or [(len(text), " ")]
    share, extra = divmod(max(room, 0), len(fills))
    for number, (place, filler) in enumerate(reversed(fills)):
        text = text[:place] + filler * (share + (number < extra)) + text[place:]
    return text


def _converted(letter: str, count: int | None, term: Term, operators: Operators) -> str:
    if letter in "wpqk":
        return term_text(term, letter, operators)
    if letter in "asi":
        return "" if letter == "i" else text_of(term) if letter == "a" else any_text(term)
    if letter == "c":
        return character(integer(term)) * (1 if count is None else count)
    if letter in "dD":
        return _decimal(Fraction(integer(term), 10 ** (count or 0)), count or 0, "," * (letter == "D"))
    if letter in "rR":
        return (
            _in_base(integer(term), count or 0).upper()
            if letter == "R"
            else _in_base(integer(term), count or 0)
        )
    value, places = evaluate(term), 6 if count is None else count
    if letter == "f":
        # A number that a float spells is rounded as that float is, as other Prologs do.
        is_float = type(value) is float or (abs(value) < 2**53 and exact(float(value)) == value)
        return f"{float(value):.{places}f}" if is_float else _decimal(value, places, "")
    try:
        return f"{float(value):.{places}{letter}}"
    except OverflowError:
        raise LimitError(f"a number is too large for ~{letter}") from None


def _decimal(value: Fraction, places: int, grouping: str) -> str:
    """Exact, with halves rounded away from 0."""
    digits = number_text(math.floor(abs(value) * 10**places + Fraction(1, 2))).zfill(places + 1)
    whole, part = digits[: len(digits) - places], digits[len(digits) - places :]
    whole = re.sub(r"\B(?=(\d{3})+$)", grouping, whole) if grouping else whole
    return "-" * (value < 0) + whole + ("." + part) * bool(places)


def _in_base(number: int, base: int) -> str:
    if not 2 <= base <= len(_DIGITS):
        raise _fault("~r needs a base from 2 to 36, as in ~16r")
    digits, rest = "", abs(number)
    while rest or not digits:
        rest, digit = divmod(rest, base)
        digits = _DIGITS[digit] + digits
    return "-" * (number < 0) + digits
