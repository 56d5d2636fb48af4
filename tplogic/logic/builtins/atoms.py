"""The built-in relations on the text of atoms and numbers."""

import re
from collections.abc import Callable, Iterator

from tplogic.errors import InputError, LimitError
from tplogic.logic.builtins.core import BUILTINS, builtin, integer
from tplogic.logic.engine.machine import Machine
from tplogic.logic.syntax.operators import NUMBER, number
from tplogic.logic.syntax.writer import number_text
from tplogic.logic.terms import NUMBERS, Nil, Term, deref, list_items, make_list, unify, variables

MAX_ATOM = 1_000_000


def _text(term: Term) -> str:
    term = deref(term)
    if type(term) in (list, tuple):
        raise InputError("an argument is not yet bound" if type(term) is list else "an atom is needed")
    return number_text(term) if type(term) in NUMBERS else "[]" if type(term) is Nil else str(term)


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


def _character(term: Term) -> str:
    return chr(term) if type(term) is int and 0 <= term < 0x110000 else _text(term)


def _spelling(piece: Callable[[str], Term], numeric: bool) -> Callable[[Machine, Term, Term], bool]:
    def spells(m: Machine, whole: Term, pieces: Term) -> bool:
        if not _unbound(whole):
            return unify(pieces, make_list([piece(letter) for letter in _text(whole)]), m.trail)
        text = _joined([_character(item) for item in list_items(pieces)])
        value = _as_number(text.lstrip()) if numeric else text
        if value is None:
            raise InputError("that is not a number")
        return unify(whole, value, m.trail)

    return spells


BUILTINS.update(
    {
        ("atom_chars", 2): _spelling(str, numeric=False),
        ("atom_codes", 2): _spelling(ord, numeric=False),
        ("number_chars", 2): _spelling(str, numeric=True),
        ("number_codes", 2): _spelling(ord, numeric=True),
        ("atom_length", 2): lambda m, atom, length: unify(length, len(_text(atom)), m.trail),
        ("upcase_atom", 2): lambda m, atom, result: unify(result, _text(atom).upper(), m.trail),
        ("downcase_atom", 2): lambda m, atom, result: unify(result, _text(atom).lower(), m.trail),
    }
)


@builtin("atom_number")
def _atom_number(m: Machine, atom: Term, value: Term) -> bool:
    if _unbound(atom):
        return unify(atom, _text(value), m.trail)
    found = _as_number(_text(atom))
    return found is not None and unify(value, found, m.trail)


@builtin("atom_concat")
def _atom_concat(m: Machine, left: Term, right: Term, whole: Term) -> Iterator[bool]:
    if _unbound(whole):
        yield unify(whole, _joined([_text(left), _text(right)]), m.trail)
        return
    text = _text(whole)
    left, right = (part if _unbound(part) else _text(part) for part in (left, right))
    for cut in range(len(text) + 1):
        yield unify(left, text[:cut], m.trail) and unify(right, text[cut:], m.trail)


@builtin("sub_atom")
def _sub_atom(m: Machine, atom: Term, before: Term, length: Term, after: Term, part: Term) -> Iterator[bool]:
    text = _text(atom)
    size = len(_text(part)) if not _unbound(part) else None if _unbound(length) else integer(length)
    wanted = ("", before, length, after, part if _unbound(part) else _text(part))
    for start in range(len(text) + 1) if _unbound(before) else [integer(before)]:
        for count in range(len(text) - start + 1) if size is None else [size]:
            found = ("", start, count, len(text) - start - count, text[start : start + count])
            yield min(found[1:4]) >= 0 and unify(wanted, found, m.trail)


@builtin("atomic_list_concat")
def _atomic_list_concat(m: Machine, parts: Term, separator: Term, whole: Term) -> bool:
    if variables(parts) and _text(separator):
        return unify(parts, make_list(_text(whole).split(_text(separator))), m.trail)
    return unify(whole, _joined([_text(part) for part in list_items(parts)], _text(separator)), m.trail)


BUILTINS["atomic_list_concat", 2] = lambda m, parts, whole: _atomic_list_concat(m, parts, "", whole)
