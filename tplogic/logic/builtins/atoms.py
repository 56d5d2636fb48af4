"""The built-in relations on the text of atoms and numbers."""

import re
import string
from collections.abc import Callable, Iterator

from tplogic.errors import LimitError
from tplogic.logic.builtins.core import BUILTINS, builtin, integer, natural
from tplogic.logic.engine.machine import Machine
from tplogic.logic.faults import out_of_domain, thrown, unbound, wrong_type
from tplogic.logic.syntax.parser import parse_goal
from tplogic.logic.syntax.spelling import NUMBER, number
from tplogic.logic.syntax.writer import number_text
from tplogic.logic.terms import NUMBERS, Nil, Term, deref, list_items, make_list, split_list, unify, variables

MAX_ATOM = 1_000_000


def text_of(term: Term) -> str:
    term = deref(term)
    if type(term) in (list, tuple):
        raise wrong_type("atomic", term, "an atom is needed")
    return number_text(term) if type(term) in NUMBERS else "[]" if type(term) is Nil else str(term)


def any_text(term: Term) -> str:
    """An atom, a number, or a list of characters or of their codes."""
    items, tail = split_list(term)
    return _joined([*map(character, list_items(term))]) if items or type(tail) is Nil else text_of(term)


def _unbound(term: Term) -> bool:
    return type(deref(term)) is list


def _joined(texts: list[str], separator: str = "") -> str:
    if sum(map(len, texts)) + len(separator) * len(texts) > MAX_ATOM:
        raise LimitError(f"an atom would pass the limit of {MAX_ATOM:,} characters")
    return separator.join(texts)


def _as_number(text: str) -> Term:
    match = re.fullmatch(rf"([-+]?)({NUMBER})", text)
    try:
        return match and number(match[2]) * (-1 if match[1] == "-" else 1)
    except (KeyError, ValueError):
        return None


def character(term: Term) -> str:
    """A character, or its code."""
    if type(term := deref(term)) is int:
        if not 0 <= term < 0x110000:
            raise wrong_type("character_code", term)
        return chr(term)
    if type(term) is not str or len(term) != 1:
        raise wrong_type("character", term)
    return term


def _spelling(piece: Callable[[str], Term], numeric: bool) -> Callable[[Machine, Term, Term], bool]:
    def spells(m: Machine, whole: Term, pieces: Term) -> bool:
        if type(split_list(pieces)[1]) not in (Nil, list) and type(deref(pieces)) is not str:
            raise wrong_type("list", deref(pieces))
        if not _unbound(whole):
            if numeric and type(deref(whole)) not in NUMBERS:
                raise wrong_type("number", deref(whole))
            return unify(pieces, make_list([piece(letter) for letter in text_of(whole)]), m.trail)
        text = any_text(pieces)
        value = _as_number(text.lstrip()) if numeric else text
        if value is None:
            raise thrown(("syntax_error", "illegal_number"), "that is not a number")
        return unify(whole, value, m.trail)

    return spells


BUILTINS.update(
    {
        ("atom_chars", 2): _spelling(str, numeric=False),
        ("atom_codes", 2): _spelling(ord, numeric=False),
        ("number_chars", 2): _spelling(str, numeric=True),
        ("number_codes", 2): _spelling(ord, numeric=True),
        ("$text", 2): lambda m, term, text: unify(text, any_text(term), m.trail),
        ("upcase_atom", 2): lambda m, atom, result: unify(result, text_of(atom).upper(), m.trail),
        ("downcase_atom", 2): lambda m, atom, result: unify(result, text_of(atom).lower(), m.trail),
    }
)


@builtin("atom_length")
def _atom_length(m: Machine, atom: Term, length: Term) -> bool:
    size = len(text_of(atom))
    return unify(length, size, m.trail) if _unbound(length) else natural(length) == size


@builtin("char_code")
def _char_code(m: Machine, char: Term, code: Term) -> bool:
    if _unbound(char):
        return unify(char, character(integer(code)), m.trail)
    if type(deref(char)) is not str:
        raise wrong_type("character", deref(char))
    return unify(code if _unbound(code) else ord(character(integer(code))), ord(character(char)), m.trail)


@builtin("$parse")
def _parse(m: Machine, text: Term, term: Term, names: Term) -> bool:
    found = parse_goal(any_text(text), "the text", m.workspace.operators, m.workspace.double_quotes)
    bindings = make_list([("=", name, ref) for name, ref in found.names.items()])
    return unify(term, found.term, m.trail) and unify(names, bindings, m.trail)


@builtin("split_string")
def _split_string(m: Machine, text: Term, separators: Term, padding: Term, parts: Term) -> bool:
    text, separators, padding = map(any_text, (text, separators, padding))
    pieces = re.split(f"[{re.escape(separators)}]", text.strip(padding)) if separators else [text]
    return unify(parts, make_list([piece.strip(padding) for piece in pieces]), m.trail)


_CLASSES: dict[str, Callable[[str], bool]] = {
    "alpha": lambda char: char.isalpha() or char == "_",
    "csym": lambda char: char.isalnum() or char == "_",
    "csymf": lambda char: char.isalpha() or char == "_",
    "alnum": str.isalnum,
    "digit": str.isdecimal,
    "space": str.isspace,
    "upper": str.isupper,
    "lower": str.islower,
    "ascii": str.isascii,
    "white": " \t".__contains__,
    "end_of_line": "\n\r".__contains__,
    "newline": "\n".__eq__,
    "punct": string.punctuation.__contains__,
    "graph": lambda char: char.isprintable() and not char.isspace(),
    "cntrl": lambda char: not char.isprintable(),
}


@builtin("$char_class")
def _char_class(m: Machine, char: Term, name: Term) -> bool:
    if type(name := deref(name)) is not str or name not in _CLASSES:
        raise out_of_domain("char_type", name, f"the types are {', '.join(_CLASSES)}")
    return _CLASSES[name](character(char))


@builtin("atom_number")
def _atom_number(m: Machine, atom: Term, value: Term) -> bool:
    if _unbound(atom):
        if type(deref(value)) not in NUMBERS:
            raise wrong_type("number", deref(value))
        return unify(atom, text_of(value), m.trail)
    if type(deref(atom)) is not str:
        raise wrong_type("atom", deref(atom))
    found = _as_number(text_of(atom))
    return found is not None and unify(value, found, m.trail)


@builtin("atom_concat")
def _atom_concat(m: Machine, left: Term, right: Term, whole: Term) -> Iterator[bool]:
    if _unbound(whole):
        yield unify(whole, _joined([text_of(left), text_of(right)]), m.trail)
        return
    text = text_of(whole)
    left, right = (part if _unbound(part) else text_of(part) for part in (left, right))
    for cut in range(len(text) + 1):
        yield unify(left, text[:cut], m.trail) and unify(right, text[cut:], m.trail)


@builtin("sub_atom")
def _sub_atom(m: Machine, atom: Term, before: Term, length: Term, after: Term, part: Term) -> Iterator[bool]:
    text = text_of(atom)
    for count in (before, length, after):
        if not _unbound(count):
            natural(count)
    size = len(text_of(part)) if not _unbound(part) else None if _unbound(length) else integer(length)
    wanted = ("", before, length, after, part if _unbound(part) else text_of(part))
    for start in range(len(text) + 1) if _unbound(before) else [integer(before)]:
        for count in range(len(text) - start + 1) if size is None else [size]:
            found = ("", start, count, len(text) - start - count, text[start : start + count])
            yield min(found[1:4]) >= 0 and unify(wanted, found, m.trail)


@builtin("atomic_list_concat")
def _atomic_list_concat(m: Machine, parts: Term, separator: Term, whole: Term) -> bool:
    if variables(parts) and not _unbound(whole) and not text_of(separator):
        raise unbound()
    if variables(parts) and text_of(separator):
        return unify(parts, make_list(text_of(whole).split(text_of(separator))), m.trail)
    return unify(whole, _joined([text_of(part) for part in list_items(parts)], text_of(separator)), m.trail)


BUILTINS["atomic_list_concat", 2] = lambda m, parts, whole: _atomic_list_concat(m, parts, "", whole)
