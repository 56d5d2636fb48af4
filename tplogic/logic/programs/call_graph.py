"""Which relations a definition may call, as far as its text shows."""

from collections.abc import Iterable, Mapping

from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.terms import variant


def mentioned(definition: Definition) -> set[str]:
    """Every name in its bodies, since a goal may be passed on with some of its arguments left off."""
    names, pending, seen = set(), [definition], {definition}
    while pending:
        bodies = [clause.body for clause in pending.pop().clauses() if isinstance(clause, Clause)]
        for part in variant(bodies)[0]:
            name = part[0] if type(part) is tuple else part
            names.add(str(name))
            own = getattr(name, "definition", None)
            if own and str(name)[:1] == "_" and own not in seen:
                seen.add(own)
                pending.append(own)
    return names


def reachable(definitions: Mapping[tuple[str, int], Definition], first: Definition) -> set[str]:
    """The names that `first` mentions, directly or through other rules."""
    by_name: dict[str, list[Definition]] = {}
    for definition in definitions.values():
        by_name.setdefault(definition.name, []).append(definition)
    found: set[str] = set()
    pending: list[Definition] = [first]
    while pending:
        for name in mentioned(pending.pop()) - found:
            found.add(name)
            pending += by_name.get(name, ())
    return found


def recursive(definitions: Mapping[tuple[str, int], Definition]) -> Iterable[Definition]:
    """The users' relations that may call themselves."""
    return (d for d in definitions.values() if not d.is_shipped and d.name in reachable(definitions, d))
