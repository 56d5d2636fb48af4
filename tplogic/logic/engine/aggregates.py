"""What `aggregate_all/3` makes of the answers that it has collected."""

from itertools import groupby

from tplogic.errors import Error
from tplogic.logic.arithmetic import evaluate, exact
from tplogic.logic.faults import out_of_domain
from tplogic.logic.syntax.writer import blame
from tplogic.logic.terms import Term, deref, make_list, order_key


def aggregate(kind: Term, items: list[Term]) -> Term:
    """`items` holds a copy of `kind` for each answer. None where there is no least or greatest."""
    kind = deref(kind)
    name, arity = (kind[0], len(kind) - 1) if type(kind) is tuple else (kind, 0)
    try:
        if name in ("max", "min") and arity in (1, 2):
            if not items:
                return None
            if len(items) == arity == 1:
                return evaluate(items[0][1])
            keys = [evaluate(item[1]) for item in items]
            best = max(keys) if name == "max" else min(keys)
            return best if arity == 1 else (name, best, items[keys.index(best)][2])
        if name == "count" and arity < 2:
            return len(items)
        if name not in ("sum", "bag", "set") or arity != 1:
            raise out_of_domain(
                "aggregate",
                kind,
                "it takes count, sum(X), max(X), min(X), max(X,W), min(X,W), bag(X) or set(X)",
            )
        values = [item[1] for item in items]
        if name == "set":
            values = [next(same) for _, same in groupby(sorted(values, key=order_key), order_key)]
        return exact(sum(map(evaluate, values))) if name == "sum" else make_list(values)
    except Error as error:
        raise blame(error, ("aggregate_all", kind, [None], [None])) from None
