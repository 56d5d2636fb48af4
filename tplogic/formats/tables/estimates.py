"""An estimate from the cells of a table's row, in whichever way the table states it."""

import re
from collections.abc import Sequence
from typing import Any

from tplogic.errors import InputError
from tplogic.formats.tables.values import CellError
from tplogic.model.shapes import SHAPES

_NAMES = {
    "pert": "(beta)?pert|beta",
    "triangular": "tri(ang(le|ular)?)?",
    "uniform": "uniform|flat",
    "normal": "normal|gauss(ian)?",
    "lognormal": "lognorm(al)?",
    "percentiles": "percentiles?|trigen|p10p50p90",
    "": "fixed|constant|none|deterministic|single(point|value)?",
}


def shape_named(text: str) -> str:
    """The shape that a Distribution cell names, or "" for a fixed value."""
    word = re.sub(r"[\W_]|distribution", "", text.casefold())
    for shape, pattern in _NAMES.items():
        if re.fullmatch(pattern, word):
            return shape
    raise CellError(f"is not one of the shapes {', '.join(SHAPES)}")


def _are_percentiles(low: str, high: str) -> bool:
    """Whether the headers of the two outer points say P10 and P90. Other percentiles are refused."""
    found = [re.search(r"(?<![a-z])p ?(\d\d?)(?!\d)", header.casefold()) for header in (low, high)]
    shares = [match and int(match[1]) for match in found]
    if all(shares) and shares != [10, 90]:
        raise InputError(
            f'"{low}" and "{high}" are percentiles; give P10, P50 and P90, or the least and the most'
        )
    return shares == [10, 90]


def usual_shape(headers: Sequence[str | None], chosen: str | None) -> str | None:
    """The shape of the rows that name none, from the headers of the three points and from --shape."""
    low, middle, high = headers
    if low and high and _are_percentiles(low, high):
        return "percentiles"
    return "uniform" if low and high and not middle else chosen


def estimate_of(low: Any, middle: Any, high: Any, sd: Any, shape: str | None) -> Any:
    """A number or an estimate from a row's values, each perhaps None. An empty `shape` makes it fixed."""
    if shape == "" or (low, high, sd) == (None, None, None):
        return middle
    shape = shape or ("normal" if low is None and high is None else "pert")
    points = {"uniform": (low, high), "normal": (middle, sd), "lognormal": (middle, sd)}.get(
        shape, (low, middle, high)
    )
    if None in points:
        raise CellError(f"leaves its {shape} estimate incomplete; give its {', '.join(SHAPES[shape])}")
    return dict(zip(SHAPES[shape], points)) | (
        {"shape": shape} if shape in ("triangular", "lognormal") else {}
    )
