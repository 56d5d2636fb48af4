"""Telling an unedited copy of a relation from an edited one."""

import inspect
from typing import Any

from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.kanren.relations import Relation
from tplogic.logic.terms import variant


def fingerprint(definition: Definition, within: tuple[Definition, ...] = ()) -> str:
    """It covers the private relations that the definition calls, and not its comments or variables' names."""
    if definition.function:
        try:
            return _digest(inspect.getsource(definition.function))
        except (OSError, TypeError):
            return str(id(definition))

    def spelled(part: Any) -> Any:
        if type(part) is not tuple or not isinstance(part[0], Relation):
            return part
        name, own, known = part[0].name, part[0].definition, (*within, definition)
        return fingerprint(own, known) if name[:1] == "_" and own and own not in known else name, part[1]

    terms = [("", *c.head, c.body) if isinstance(c, Clause) else ("", *c) for c in definition.clauses()]
    return _digest(repr(([*map(spelled, variant(terms)[0])], definition.tabled, definition.stored)))


def _digest(text: str) -> str:
    from hashlib import sha256  # It loads OpenSSL, which a command without overrides need not wait for.

    return sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]
