"""Names for ground terms, so that Python can hold as plain text what the rules see as a term."""

from collections.abc import Mapping

from tplogic.logic.terms import CONS, Term, deref, ground_key, make_list, split_list


class Names:
    def __init__(self, terms: Mapping[str, Term]) -> None:
        self._terms = terms
        self._names = {ground_key(term): name for name, term in terms.items()}
        self._functors = {term[0] for term in terms.values()}

    def as_terms(self, term: Term) -> Term:
        """With each name replaced by its term."""
        if type(term) is not tuple:
            return self._terms.get(term, term) if type(term) is str else term
        if term[0] == CONS:
            items, tail = split_list(term)
            return make_list([self.as_terms(item) for item in items], tail)
        return (term[0], *map(self.as_terms, term[1:]))

    def as_names(self, term: Term) -> Term:
        """With each term that has a name replaced by it."""
        if type(term := deref(term)) is not tuple:
            return term
        if term[0] == CONS:
            items, tail = split_list(term)
            return make_list([self.as_names(item) for item in items], tail)
        name = self._names.get(ground_key(term)) if term[0] in self._functors else None
        return name or (term[0], *map(self.as_names, term[1:]))
