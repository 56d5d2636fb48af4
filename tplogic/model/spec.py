"""The plain data that a model is built from, and faults that say where in it they lie."""

import datetime
from collections.abc import Collection, Mapping
from numbers import Number as AnyNumber
from typing import Any, NoReturn, TypeAlias, TypeVar

from tplogic.errors import InputError, LimitError, suggestion
from tplogic.model import limits

Spec: TypeAlias = dict[str, Any]
Path: TypeAlias = tuple[str | int, ...]
"""The keys and list positions that lead to a value."""

K = TypeVar("K")
V = TypeVar("V")


class Fault(Exception):
    """Bad data at `path`. `Model` raises it again as `kind`, with the file and line."""

    def __init__(self, message: str, path: Path, kind: type[InputError | LimitError] = InputError) -> None:
        super().__init__(message)
        self.message, self.path, self.kind = message, path, kind


class FrozenDict(dict[K, V]):
    """A read-only dict. Unlike a mapping proxy, it can be pickled."""

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("a model cannot be changed; use with_options(), or edit to_dict() and build again")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def subject(path: Path) -> str:
    """How a message names the value at `path`: `task "drill": cost of outcome 2`."""
    if path[:1] == ("optional",) and len(path) == 2:
        return f'the penalty of the optional goal "{path[1]}"'
    if path[:1] not in (("tasks",), ("risks",)) or len(path) == 1:
        return " ".join(str(key) for key in path if isinstance(key, str)) or "the model"
    task, rest = f'{str(path[0])[:-1]} "{path[1]}"', path[2:]
    if len(rest) > 1 and rest[0] == "periods" and isinstance(rest[1], int):
        task, rest = f"{task}, period {rest[1] + 1}", rest[2:]
    if len(rest) > 1 and rest[0] == "outcomes" and isinstance(rest[1], int):
        return f"{task}: " + " of ".join([*map(str, rest[2:]), f"outcome {rest[1] + 1}"])
    return f"{task}: " + " ".join(key for key in rest if isinstance(key, str)) if rest else task


def quoted(value: object) -> str:
    """A value as a message shows it: short, and on one line."""
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    if value is None:
        return "empty"
    text = " ".join(str(value).split())
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def copied(value: Any, path: Path = ()) -> Any:
    """A private copy, made of dicts with text keys, lists and scalars."""
    if value is None or isinstance(value, str | int | float):
        return value
    if len(path) > limits.NESTING:
        raise Fault(f"{subject(path[:3])} is nested past the limit of {limits.NESTING}", path, LimitError)
    if isinstance(value, Mapping):
        copy = {str(key): copied(item, (*path, str(key))) for key, item in value.items()}
        if len(copy) < len(value):
            raise Fault(f"{subject(path)} has one name twice, once as a number and once as text", path)
        return copy
    if isinstance(value, Collection) and not isinstance(value, bytes):
        items = sorted(value, key=str) if isinstance(value, set | frozenset) else value
        return [copied(item, (*path, index)) for index, item in enumerate(items)]
    return value.isoformat() if isinstance(value, datetime.date) else value


def mapping(value: object, path: Path, keys: Collection[str] | None = None) -> Spec:
    """`value` as a mapping, which holds only `keys` if they are given. Nothing counts as an empty one."""
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise Fault(f"{subject(path)} is {quoted(value)}, but must be a mapping of `key: value`", path)
    for key in value if keys else ():
        if keys and key not in keys:
            remedy = suggestion(key, keys) or f" The keys are {', '.join(keys)}."
            if key[:1].isdigit() and value[key] is None:  # YAML reads {cost: 1,5} as two keys.
                remedy = " Write numbers with a decimal point, and without commas."
            raise Fault(f"{subject(path)} has the unknown key {quoted(key)}.{remedy}", (*path, key))
    return value


def listed(value: object) -> list[Any]:
    """`value` as a list: one item may stand without brackets."""
    return value if isinstance(value, list) else [] if value is None else [value]


def text(value: object, path: Path) -> str:
    """`value` as a name or a label."""
    if isinstance(value, bool) or not isinstance(value, str | AnyNumber) or not str(value).strip():
        raise Fault(f"{subject(path)} holds {quoted(value)} where a name is needed", path)
    return str(value)


def task_name(value: object, path: Path, tasks: Collection[str], role: str) -> str:
    """`value` as the name of one of `tasks`. `role` leads up to it in the message."""
    name = text(value, path)
    if name not in tasks:
        parts = [part.strip() for part in name.split(",")]
        hint = (
            f" Write a list as [{name}]." if all(part in tasks for part in parts) else suggestion(name, tasks)
        )
        raise Fault(f"{role} {quoted(name)}, which is not a task.{hint}", path)
    return name
