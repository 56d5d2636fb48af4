"""A relation as Prolog text, whichever language it was written in."""

from collections.abc import Iterator, Mapping

from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.syntax.layout import clause_text
from tplogic.logic.syntax.writer import Style
from tplogic.logic.terms import Term, deref, fold, operands

_IN_PROLOG = {"unify_with_occurs_check": "=", "_member": "member", "_fold": "foldl"}


def clause_texts(
    definition: Definition, known: Mapping[tuple[str, int], Definition], style: Style
) -> Iterator[str]:
    """Its clauses, and then those of the private Python relations and the replaced rules that they call."""
    listed = [(definition.name, definition)]

    def spelled(term: Term, arguments: list[Term]) -> Term:
        name, own = str(term[0]), getattr(term[0], "definition", None)
        if name.startswith("$original "):
            own, name = known[name, len(arguments)], name[1:].replace(" ", "_").replace("'", "_")
        elif name[:1] != "_" or name in _IN_PROLOG:
            own = None
        if own and (name, own) not in listed:
            listed.append((name, own))
        return (_IN_PROLOG.get(name, name), *arguments) if arguments else name

    def leaf(term: Term) -> Term:
        return spelled(term, []) if type(term) is tuple else deref(term)

    for name, each in listed:
        if each.function:
            yield f"% {name}/{each.arity} is worked out by a Python function, so it has no clauses."
            continue
        for found in each.clauses():
            clause = found if isinstance(found, Clause) else Clause(found)
            if any(
                getattr(goal[0], "name", "") == "a stock goal"
                for goal in operands(clause.body, ",")
                if type(goal) is tuple
            ):
                yield "% This clause holds a stock miniKanren goal, which Prolog cannot spell."
            head = (name, *clause.head) if clause.head else name
            yield clause_text(head, fold(clause.body, leaf, spelled), clause.names, style)
