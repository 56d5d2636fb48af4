"""Python containers and objects that logical-unification looks inside, taken apart as it would."""

import sys
from collections import OrderedDict
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from typing import Any

from unification.core import _unify, _unify_Iterable, _unify_Mapping, _unify_slice, isground
from unification.more import _unify_object

from tplogic.errors import InputError


class Shape:
    """The name of the compound term that stands for an object. Objects that could unify have equal shapes."""

    def __init__(self, source: Any, keys: tuple[Any, ...], parts: list[Any]) -> None:
        self._source, self._keys, self._parts = source, keys, parts
        self._kind = dict if isinstance(source, Mapping) else type(source)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Shape) and (self._kind, self._keys) == (other._kind, other._keys)

    def __hash__(self) -> int:
        return hash((self._kind, self._keys))

    def __repr__(self) -> str:
        return self._kind.__name__

    def rebuilt(self, parts: list[Any]) -> Any:
        """The object with these parts: the very one that went in, if they are the same."""
        source, named = self._source, dict(zip(self._keys, parts))
        if all(map(_same, parts, self._parts)):
            return source
        if isinstance(source, Mapping):
            return (OrderedDict if isinstance(source, OrderedDict) else dict)(
                (key, named[key]) for key in source
            )
        if isinstance(source, slice):
            return slice(*parts)
        if is_from_etuples(source, "KwdPair"):
            return type(source)(**named)
        made = object.__new__(type(source))
        for name, part in named.items():
            object.__setattr__(made, name, part)
        return made


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, list | tuple):
        return type(one) is type(other) and len(one) == len(other) and all(map(_same, one, other))
    return one is other or (
        type(one) is type(other) and isinstance(one, str | int | Fraction) and one == other
    )


def opened(value: Any) -> tuple[Shape | None, list[Any]] | None:
    """Its shape and its parts. A kind of list or tuple has no shape, and a constant gives None."""
    method = _unify.dispatch(type(value), type(value), dict)
    if (method is _unify_Iterable and isinstance(value, list | tuple)) or is_from_etuples(
        value, "ExpressionTuple"
    ):
        return None, list(value)
    if is_from_etuples(value, "KwdPair"):
        named: Any = {"arg": value.arg, "value": value.value}
    elif method is _unify_Mapping:
        named = value
    elif method is _unify_object:
        named = (
            {slot: getattr(value, slot) for slot in value.__slots__}
            if hasattr(value, "__slots__")
            else vars(value)
        )
    elif method is _unify_slice:
        named = {0: value.start, 1: value.stop, 2: value.step}
    else:
        if method not in (_plain_method(), _unify_Iterable) and not isground(value, {}):
            raise InputError(
                f"A {type(value).__name__} with variables in it has its own way to unify, which only "
                "stock goals "
                "can follow. Use kanren's eq on it."
            )
        return None
    keys = tuple(sorted(named, key=_order))
    parts = [named[key] for key in keys]
    return (Shape(value, keys, parts), parts) if parts else None


def is_from_etuples(value: Any, kind: str) -> bool:
    """There can be no such value until the package is imported, so this does not import it."""
    return isinstance(value, getattr(sys.modules.get("etuples.core"), kind, ()))


def list_maker(value: Any) -> Any:
    """What makes a list or tuple of the same kind from its items."""
    if is_from_etuples(value, "ExpressionTuple"):
        return type(value)
    return getattr(type(value), "_make", tuple if isinstance(value, tuple) else list)


def _order(key: Any) -> tuple[str, str]:
    return ("", f"{key + 0.0!r}") if isinstance(key, int | float) else (type(key).__name__, repr(key))


@cache
def _plain_method() -> Any:
    return _unify.dispatch(object, object, dict)
