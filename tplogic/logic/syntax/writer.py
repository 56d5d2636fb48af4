"""Terms as text, as `writeq` gives them."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from tplogic.errors import Error, LimitError
from tplogic.logic.faults import Thrown
from tplogic.logic.syntax.operators import STANDARD, Operators
from tplogic.logic.syntax.spelling import ESCAPES, SYMBOLS
from tplogic.logic.terms import CONS, NUMBERS, SUSPECT_CELLS, Nil, Term, deref, raised_limit, split_list

_BARE = re.compile(rf"[^\W\d_]\w*|(?!/\*|\.\Z){SYMBOLS}+|[!;]|\{{\}}")
_GLUED = re.compile(rf"\w\w|{SYMBOLS}{SYMBOLS}")
_QUOTED = {ord(character): "\\" + letter for letter, character in ESCAPES.items()}
_Piece = str | tuple[Term, int]


class _Open(str):
    """An operator that a bracket right after it would turn into a name, or a digit into a sign."""


class _Infix(_Open):
    """An operator that is a word."""


class Style(NamedTuple):
    operators: Operators = STANDARD
    quoted: bool = True
    spaced: bool = False
    """As in source code, with spaces after commas."""
    airy: bool = False
    """With spaces around operators too."""
    numbered: bool = False
    """Whether '$VAR'(0) is written as the variable A."""


PLAIN = Style()


def writeq(
    term: Term,
    names: Mapping[int, str] | None = None,
    limit: int | None = None,
    style: Style = PLAIN,
    priority: int = 1200,
) -> str:
    """`names` gives variables their names, by `id`. Past `limit` characters the text ends in `...`."""
    written: list[str] = []
    length, most = 0, SUSPECT_CELLS
    stack: list[_Piece] = [(term, priority)]
    while stack:
        piece = stack.pop()
        if not isinstance(piece, str):
            if (
                limit
                and type(large := deref(piece[0])) in NUMBERS[:3]
                and max(abs(large.numerator), large.denominator) >> 4 * limit
            ):
                stack.append("...")
                continue
            stack += reversed(_pieces(deref(piece[0]), piece[1], names or {}, style))
            if len(stack) + len(written) > 2 * most:
                most = raised_limit(most, term)
            continue
        if piece and written and _would_merge(written[-1], piece):
            # A word that needs a space before it gets one after it too.
            piece = piece + " " if type(piece) is _Infix else piece
            written.append(" ")
        written.append(piece)
        length += len(piece)
        if limit and length > limit:
            return "".join(written)[:limit] + "..."
    return "".join(written)


def _would_merge(left: str, right: str) -> bool:
    is_operand = right[:1] in "({" or (left in ("-", "+") and right[:1].isdigit())
    return (isinstance(left, _Open) and is_operand) or bool(_GLUED.match(left[-1:] + right[:1]))


def blame(error: Error, goal: Term, file: str | None = None, line: int | None = None) -> Error:
    """The error of a built-in, told with the goal that caused it. One that is whole already is kept."""
    if error.file or error.message[:1].isupper() and error.message.endswith("."):
        return error
    try:
        text = writeq((goal[0].lstrip("$"), *goal[1:]) if type(goal[0]) is str else goal, limit=120)
    except LimitError:
        text = f"{goal[0]}/{len(goal) - 1}"
    stop = "" if error.message.endswith((".", "?")) else "."
    blamed = type(error)(f"In {text}: {error.message}{stop}", file, line)
    if isinstance(error, Thrown) and isinstance(blamed, Thrown):
        blamed.ball = error.ball
    return blamed


def number_text(number: int | Fraction | float) -> str:
    """A decimal where one is exact, otherwise a rational such as `1r3`."""
    if isinstance(number, float):
        return repr(number)
    twos = (number.denominator & -number.denominator).bit_length() - 1
    fives = round(math.log(number.denominator >> twos, 5))
    places = max(twos, fives)
    # Decimal, unlike str, has no limit on digits.
    if 5**fives << twos != number.denominator:
        return f"{Decimal(number.numerator)}r{Decimal(number.denominator)}"
    sign, digits, _ = Decimal((number.numerator << places - twos) * 5 ** (places - fives)).as_tuple()
    return f"{Decimal((sign, digits, -places)):f}"


def atom_text(atom: str) -> str:
    if _BARE.fullmatch(atom) and not atom[0].isupper():
        return atom
    text = atom.translate(_QUOTED)
    return "'" + re.sub(r"[\x00-\x1f\x7f]", lambda match: f"\\x{ord(match[0]):X}\\", text) + "'"


def _pieces(term: Term, priority: int, names: Mapping[int, str], style: Style) -> list[_Piece]:
    spelled = atom_text if style.quoted else str
    if type(term) is list:
        return [names.get(id(term), "_")]
    if type(term) is str:
        return ["(", spelled(term), ")"] if priority < 999 and style.operators.has(term) else [spelled(term)]
    if type(term) in NUMBERS:
        return [number_text(term).replace("inf", "1.0Inf") if style.spaced else number_text(term)]
    if type(term) is not tuple:
        return ["[]" if type(term) is Nil else str(term)]
    name, arguments = str(term[0]), term[1:]
    if not arguments:
        return [spelled(name)]
    if name == CONS and len(arguments) == 2:
        items, tail = split_list(term)
        end: list[_Piece] = [] if type(tail) is Nil else ["|", (tail, 999)]
        return ["[", *_listed(items, style), *end, "]"]
    if name == "{}" and len(arguments) == 1:
        return ["{", (arguments[0], 1200), "}"]
    if (
        name == "$VAR"
        and style.numbered
        and len(arguments) == 1
        and type(place := deref(arguments[0])) is int
        and place >= 0
    ):
        return [chr(ord("A") + place % 26) + str(place // 26 or "")]
    prefix, infix, postfix = style.operators
    text = name if name in (",", "|") else spelled(name)
    pieces: list[_Piece]
    if len(arguments) == 2 and (operator := infix.get(name)):
        if (style.spaced and name == ",") or (style.airy and name not in ("/", ":", "^")):
            text = ", " if name == "," else f" {text} "
        pieces = [
            (arguments[0], operator.left),
            _Infix(text) if text[0].isalpha() else text,
            (arguments[1], operator.right),
        ]
    elif len(arguments) == 1 and (operator := prefix.get(name)):
        pieces = [_Open(text), (arguments[0], operator.right)]
    elif len(arguments) == 1 and (operator := postfix.get(name)):
        pieces = [(arguments[0], operator.left), text]
    else:
        return [spelled(name) + "(", *_listed(arguments, style), ")"]
    # An operand that is itself an operator gets brackets, as it would at a low priority.
    pieces = [
        (piece[0], 0) if type(piece) is tuple and type(deref(piece[0])) is str else piece for piece in pieces
    ]
    return ["(", *pieces, ")"] if operator.priority > priority else pieces


def _listed(terms: list[Term] | tuple[Term, ...], style: Style) -> list[_Piece]:
    return [piece for term in terms for piece in (", " if style.spaced else ",", (term, 999))][1:]
