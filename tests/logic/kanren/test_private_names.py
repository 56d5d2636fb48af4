"""What the engine assumes of the insides of kanren and unification, which a release of either may change."""

from collections import OrderedDict

import pytest
from kanren.constraints import ConstrainedState, ConstraintStore, DisequalityStore, neq
from unification import unifiable, unify, var
from unification.core import _unify, _unify_Iterable, _unify_Mapping, _unify_slice
from unification.more import _unify_object


@unifiable
class Marked:
    pass


class Unmarked:
    pass


@pytest.mark.parametrize(
    ("kind", "method"),
    [
        (list, _unify_Iterable),
        (tuple, _unify_Iterable),
        (dict, _unify_Mapping),
        (OrderedDict, _unify_Mapping),
        (slice, _unify_slice),
        (Marked, _unify_object),
        (Unmarked, _unify.dispatch(object, object, dict)),
    ],
)
def test_the_dispatcher_tells_how_a_type_unifies(kind, method):
    assert _unify.dispatch(kind, kind, dict) is method


def test_a_state_shows_what_neq_keeps_different():
    x = var()
    (store,) = next(neq(x, 1)({})).constraints.values()
    assert (type(store), store.lvar_constraints) == (DisequalityStore, {x: {1}})


def test_a_store_of_ours_is_asked_after_each_unification():
    x = var()

    class NotOne(ConstraintStore):
        def pre_unify_check(self, *_, **__):
            return True

        def post_unify_check(self, bindings, *_, **__):
            return bindings.get(x) not in self.lvar_constraints["barred"]

    def state():
        return ConstrainedState(constraints={"ours": NotOne({"barred": [1]})})

    assert unify(x, 1, state()) is False
    assert unify(x, 2, state())[x] == 2
    assert state().post_unify_checks({x: 1}, None, None) is False
    assert state().post_unify_checks({x: 2}, None, None)[x] == 2
