"""Our `dif` and stock miniKanren's constraints, each in the other's form."""

from typing import Any

from kanren.constraints import ConstrainedState, ConstraintStore, DisequalityStore
from unification import reify, unify

Pairs = list[tuple[Any, Any]]


class _Differences(ConstraintStore):
    """Pairs of terms that must stay different. Stock `neq` demands that of every part of a tuple."""

    op_str = "dif"

    def pre_unify_check(self, lvar_map: Any, lvar: Any = None, value: Any = None) -> bool:
        return True

    def post_unify_check(
        self, lvar_map: Any, lvar: Any = None, value: Any = None, old_state: Any = None
    ) -> bool:
        pairs = reify(self.lvar_constraints["pairs"], lvar_map)
        return all(unify(left, right, {}) != {} for left, right in pairs)

    def constraints_str(self, lvar: Any) -> str:
        return "dif"


def taken_apart(state: Any) -> tuple[Pairs, dict[str, Any]]:
    """The terms that a state keeps different, and its other constraints."""
    pairs: Pairs = []
    stores = {}
    for name, store in state.constraints.items():
        if type(store) is _Differences:
            pairs += store.lvar_constraints["pairs"]
        elif type(store) is DisequalityStore:
            pairs += [(key, other) for key, others in store.lvar_constraints.items() for other in others]
        else:
            stores[name] = store
    return pairs, stores


def state_of(bindings: dict[Any, Any], pairs: Pairs, stores: dict[str, Any]) -> Any:
    """None if the bindings break a constraint."""
    if pairs:
        stores = stores | {"dif": _Differences({"pairs": pairs})}  # type: ignore[no-untyped-call]
    state = ConstrainedState(constraints=stores).post_unify_checks(bindings, None, None)
    return None if state is False else state
