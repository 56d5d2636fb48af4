"""Clauses and facts, as a program holds them before they are compiled."""

from collections.abc import Mapping
from typing import NamedTuple

from tplogic.logic.terms import Ref, Term

Fact = tuple[Term, ...]
"""A fact without variables: just its arguments."""


class Clause(NamedTuple):
    head: tuple[Term, ...]
    """The arguments of its head."""
    body: Term = "true"
    file: str | None = None
    line: int | None = None
    names: Mapping[str, Ref] = {}
    """What its variables were called."""
