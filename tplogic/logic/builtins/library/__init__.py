"""The relations that are written in Prolog. A program may define any of them for itself.

A paragraph is parsed when one of its relations is first called, so keep each name in one paragraph. A goal
that is passed to findall/3 or the like is looked up in the user's program, so it must have a name that begins
with `$`.
"""

import re
from functools import cache
from pathlib import Path

from tplogic.logic.builtins.database import head_parts
from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.syntax.parser import parse
from tplogic.logic.terms import is_compound


@cache
def paragraphs() -> dict[str, str]:
    """By the name of each relation."""
    files = sorted(Path(__file__).parent.glob("*.pl"))
    texts = [text for file in files for text in file.read_text(encoding="utf-8").split("\n\n")]
    heads = re.compile(r"^(?:([a-z]\w*)|'(.+?)')", re.MULTILINE)
    return {plain or quoted: text for text in texts for plain, quoted in heads.findall(text)}


@cache
def library_definitions(name: str) -> dict[int, Definition]:
    """By arity."""
    found = _parsed(paragraphs().get(name, ""))
    return {
        arity: Definition(name, arity, found[name, arity].copy) for other, arity in found if other == name
    }


@cache
def _parsed(paragraph: str) -> dict[tuple[str, int], list[Clause]]:
    clauses: dict[tuple[str, int], list[Clause]] = {}
    for term, _, _ in parse(paragraph, "library"):
        head, body = term[1:] if is_compound(term, ":-", 2) else (term, "true")
        key, arguments = head_parts(head)
        clauses.setdefault(key, []).append(Clause(arguments, body))
    return clauses
