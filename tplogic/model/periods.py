"""What depends on when a task starts: its periods (§5.2), and its windows if it has several."""

from itertools import pairwise

from tplogic.model.scope import Scope
from tplogic.model.spec import Fault, Path, Spec, mapping, subject
from tplogic.model.task import Number

PERIOD_KEYS = ("from", "duration", "outcomes", "cost", "step")


def read_periods(task: Spec, path: Path, scope: Scope) -> list[tuple[Number, Spec, Path]]:
    """When each period begins, and the task as it is from then on."""
    listing, where = task["periods"], (*path, "periods")
    if not isinstance(listing, list):
        raise Fault(f"{subject(where)} must be a list such as [{{from: 8, duration: 5}}]", where)
    found: list[tuple[Number, Spec, Path]] = []
    for index, item in enumerate(listing):
        at = (*where, index)
        period = {key: value for key, value in mapping(item, at, PERIOD_KEYS).items() if value is not None}
        if (since := scope.time(period.get("from"), (*at, "from"), end=False)) is None:
            raise Fault(f"{subject(at)} needs a `from`, the time at which it begins", at)
        if found and since <= found[-1][0]:
            order = f"from {listing[index - 1]['from']}, then from {period['from']}"
            raise Fault(f"{subject(path)} has periods out of order ({order}); each must begin later", at)
        replaced = ("duration", "outcomes", "step") if period.keys() & {"duration", "outcomes"} else ()
        found.append((since, {key: task[key] for key in task if key not in replaced} | period, at))
    return found


def read_windows(task: Spec, path: Path, scope: Scope) -> list[tuple[Number, Number]]:
    listing, where = task["windows"], (*path, "windows")
    for key in ("earliest", "latest"):
        if task.get(key) is not None:
            raise Fault(
                f"{subject(path)} has both `windows` and `{key}`; put that bound in the windows", where
            )
    if not isinstance(listing, list) or not listing:
        raise Fault(f"{subject(where)} must be a list such as [[10, 14], [30, 36]]", where)
    found = []
    for index, pair in enumerate(listing):
        at = (*where, index)
        is_pair = isinstance(pair, list) and len(pair) == 2
        opens, closes = (scope.time(pair[end], (*at, end), bool(end)) if is_pair else None for end in (0, 1))
        if opens is None or closes is None:
            raise Fault(f"{subject(where)} must each be [opens, closes], as in [[10, 14], [30, 36]]", at)
        if closes < opens:
            raise Fault(f"{subject(path)} has a window that ends before it starts ({_shown(pair)})", at)
        found.append((opens, closes))
    for index, (one, other) in enumerate(pairwise(found), 1):
        if other[0] < one[1]:
            fault, remedy = (
                ("overlap", "join them") if one[0] < other[1] else ("are out of order", "swap them")
            )
            both = f"{_shown(listing[index - 1])} and {_shown(listing[index])}"
            raise Fault(f"{subject(path)} has windows that {fault} ({both}); {remedy}", (*where, index))
    return found


def _shown(window: list[object]) -> str:
    return f"{window[0]} to {window[1]}"
