"""The built-in relations that print. The rest are made of these in `output.pl`."""

import re

from tplogic.errors import LimitError
from tplogic.logic.builtins.atoms import MAX_ATOM, any_text, character
from tplogic.logic.builtins.core import BUILTINS, atom, builtin, integer
from tplogic.logic.builtins.database import looked_into
from tplogic.logic.builtins.formatting import formatted, term_text
from tplogic.logic.builtins.listing import clause_texts
from tplogic.logic.engine.clauses import Definition
from tplogic.logic.engine.machine import Machine
from tplogic.logic.engine.workspace import Output
from tplogic.logic.faults import out_of_domain, unbound
from tplogic.logic.left_out import LEFT_OUT
from tplogic.logic.syntax.layout import clause_text
from tplogic.logic.syntax.writer import Style, atom_text
from tplogic.logic.terms import Nil, Term, deref, is_compound, list_items, split_list, unify

_WRITEF = r"%(\d{1,4}(?=[lrcLRC]))?((?<=\d)[lrcLRC]|[wdpqsnrf])|\\(\d{1,3}|[nlrt%\\])"
_WRITEF_ESCAPES = {"n": "\n", "l": "\n", "r": "\r", "t": "\t", "%": "%", "\\": "\\"}


def _printed(m: Machine, text: str) -> bool:
    m.output.write(text)
    return True


BUILTINS["write", 1] = lambda m, term: _printed(m, term_text(term, "w", m.workspace.operators))
BUILTINS["nl", 0] = lambda m: _printed(m, "\n")


@builtin("$format")
def _format(m: Machine, template: Term, arguments: Term) -> bool:
    items, tail = split_list(arguments)
    items = items if type(tail) is Nil else [deref(arguments)]
    return _printed(m, formatted(any_text(template), items, m.output.column, m.workspace.operators))


@builtin("writef")
def _writef(m: Machine, template: Term, arguments: Term) -> bool:
    """The formatting of Edinburgh Prolog. A directive that lacks its argument is written as it stands."""
    pending = list_items(arguments)[::-1]

    def filled(found: re.Match[str]) -> str:
        width, letter, escape = found.groups()
        if escape:
            return chr(int(escape)) if escape.isdecimal() else _WRITEF_ESCAPES[escape]
        if letter == "f" or len(pending) < 1 + (letter == "r" and not width):
            return "" if letter == "f" else found[0]
        if letter in "sn":
            return any_text(pending.pop()) if letter == "s" else character(pending.pop())
        text = term_text(
            pending.pop(), {"d": "w", "p": "p", "q": "q"}.get(letter, "w"), m.workspace.operators
        )
        if width:
            return format(text, {"l": "<", "r": ">", "c": "^"}.get(letter.lower(), "<") + str(int(width)))
        return text * min(integer(pending.pop()), MAX_ATOM // max(1, len(text))) if letter == "r" else text

    return _printed(m, re.sub(_WRITEF, filled, any_text(template)))


@builtin("portray_clause")
def _portray_clause(m: Machine, term: Term) -> bool:
    head, body = map(deref, term[1:]) if is_compound(term := deref(term), ":-", 2) else (term, "true")
    return _printed(m, clause_text(head, body, {}, Style(m.workspace.operators)) + "\n")


@builtin("$listing")
def _listing(m: Machine, name: Term, arity: Term) -> bool:
    key = atom(name), integer(arity)
    definition = m.program.definition(*key)
    if key in m.workspace.stores or not definition or definition.dynamic:
        store = looked_into(m, key)
        definition = Definition(*key, [entry.clause for entry in store.matching()].copy if store else list)
        m.output.write(f":- dynamic {atom_text(key[0])}/{key[1]}.\n\n")
    texts = clause_texts(definition, m.program.definitions, Style(m.workspace.operators))
    return _printed(m, "".join(text + "\n" for text in texts) + "\n")


class _Capture(Output):
    """Output that is gathered into an atom."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self.size = 0
        super().__init__(self._keep)

    def _keep(self, text: str) -> None:
        self.pieces.append(text)
        self.size += len(text)
        if self.size > MAX_ATOM:
            raise LimitError(f"an atom would pass the limit of {MAX_ATOM:,} characters")


@builtin("$redirect")
def _redirect(m: Machine, stream: Term, earlier: Term) -> bool:
    """Write to `stream` until backtracking or `$restore`."""
    if type(stream := deref(stream)) is list:
        raise unbound()
    if stream not in ("$capture", "user_error", "user_output", "current_output"):
        raise out_of_domain("stream_or_alias", stream, LEFT_OUT["open"])
    unify(earlier, m.output, m.trail)
    if stream != "current_output":
        named = {"user_output": m.workspace.output, "user_error": Output(m.workspace.errors)}
        m.set("output", named.get(stream) or _Capture())
    return True


@builtin("$restore")
def _restore(m: Machine, earlier: Term, text: Term) -> bool:
    captured = "".join(m.output.pieces) if isinstance(m.output, _Capture) else ""
    m.set("output", deref(earlier))
    return unify(text, captured, m.trail)
