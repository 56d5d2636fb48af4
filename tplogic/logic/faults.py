"""Errors that `catch/3` can catch. Each has the ISO term for a program, and a message for a person."""

from typing import Any

from tplogic.errors import InputError

_NEEDS = {
    "integer": "a whole number",
    "atom": "an atom",
    "atomic": "an atom or a number",
    "callable": "a goal",
    "character": "one character",
    "character_code": "the code of a character",
    "compound": "a compound term",
    "not_less_than_zero": "a number from 0 up",
    "nonneg": "a whole number from 0 up",
    "positive_integer": "a whole number from 1 up",
    "pair": "a pair, Key-Value,",
    "predicate_indicator": "Name/Arity",
    "write_option": "one of the options quoted, ignore_ops and numbervars",
    "order": "an order",
}


class Thrown(InputError):
    ball: Any = None
    """The term that a catcher must match."""


def thrown(formal: Any, message: str) -> Thrown:
    error = Thrown(message)
    error.ball = ("error", formal, [None])
    return error


def unbound(message: str = "an argument is not yet bound") -> Thrown:
    return thrown("instantiation_error", message)


def wrong_type(kind: str, culprit: Any, message: str | None = None) -> Thrown:
    """`culprit` is dereferenced. If it is a variable, that is the fault."""
    if type(culprit) is list:
        return unbound()
    return thrown(("type_error", kind, culprit), message or _needed(kind))


def out_of_domain(domain: str, culprit: Any, message: str | None = None) -> Thrown:
    return thrown(("domain_error", domain, culprit), message or _needed(domain))


def not_permitted(action: str, kind: str, culprit: Any, message: str) -> Thrown:
    return thrown(("permission_error", action, kind, culprit), message)


def _needed(kind: str) -> str:
    return f"{_NEEDS.get(kind) or 'a ' + kind.replace('_', ' ')} is needed"
