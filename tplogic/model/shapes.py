"""Continuous estimates: the ways to state one, and the distribution that each means."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from tplogic.model.numbers import exact, written
from tplogic.model.spec import Fault, Path, quoted, subject
from tplogic.model.task import Number

SHAPES = {
    "pert": ("min", "likely", "max"),
    "triangular": ("min", "likely", "max"),
    "uniform": ("min", "max"),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
    "percentiles": ("p10", "p50", "p90"),
}
"""The keys that state each shape. Of two shapes with the same keys, the first is the usual one."""
ESTIMATE_KEYS = (*dict.fromkeys(key for keys in SHAPES.values() for key in keys), "shape")
_Z90, _TAIL = 1.2815515655446, 3.7190164854557
"""The normal deviates beyond which lie 1 in 10, and 1 in 10,000."""
_WIDTH = 5.3
"""The range of a PERT estimate, in standard deviations."""
_NODES = 2048


class Guess(NamedTuple):
    shape: str
    points: tuple[Number, ...]
    """The values of the shape's keys."""
    least: Number | None = 0
    """An unbounded shape is cut here."""

    def scaled(self, factor: Number) -> "Guess":
        return self._replace(points=tuple(exact(point * factor) for point in self.points))

    @property
    def is_bounded(self) -> bool:
        return "min" in SHAPES[self.shape]

    @property
    def likely(self) -> Number:
        """What a plan that knew no uncertainty would take."""
        if self.shape == "uniform":
            return exact(Fraction(sum(self.points), 2))
        return self.points[len(self.points) // 3]

    @property
    def is_fixed(self) -> bool:
        return not self.points[1] if "sd" in SHAPES[self.shape] else self.points[0] == self.points[-1]

    @property
    def width(self) -> Number:
        """The span that a grid must resolve: that of a PERT estimate whose density changes as quickly."""
        if self.is_bounded:
            return Fraction(self.points[-1] - self.points[0], 2 if self.shape == "uniform" else 1)
        values, weights = self.nodes()
        low, middle, high = np.interp([0.1, 0.5, 0.9], np.cumsum(weights), values)
        sd = max(min(middle - low, high - middle), (high - low) / 40) / _Z90
        return Fraction(f"{_WIDTH * sd:.3g}")

    @property
    def smoothness(self) -> Number:
        """Under 1 where the likeliest value lies so near an end that the density nearly jumps there."""
        if "likely" not in SHAPES[self.shape]:
            return 1
        low, likely, high = self.points
        return min(Fraction(1), Fraction(2, 5) + Fraction(6 * min(likely - low, high - likely), high - low))

    @property
    def mean(self) -> Number:
        if self.shape == "pert":
            return Fraction(sum(self.points) + 3 * self.points[1], 6)
        if self.is_bounded:
            return Fraction(sum(self.points), len(self.points))
        values, weights = self.nodes()
        # More digits would be noise, and a stated mean that the cuts leave alone should come back as it is.
        digits = 6 - math.floor(math.log10(self.width))
        return round(Fraction(float(values @ weights)), digits)

    def range(self, step: Number) -> tuple[Number, Number]:
        """The least and the greatest value. Where the shape has none, they are multiples of `step`."""
        if self.is_bounded:
            return self.points[0], self.points[-1]
        low, high = (Fraction(value) / step for value in self.nodes()[0][[0, -1]].tolist())
        lowest = math.floor(low) * step
        return exact(lowest if self.least is None else max(lowest, self.least)), exact(math.ceil(high) * step)

    def nodes(self) -> tuple[Any, Any]:
        """Many rising values, each with the probability that it stands for."""
        return _nodes(self)


def read_guess(
    stated: Mapping[str, Any], path: Path, number: Callable[[Any, Path], Number], least: Number | None = 0
) -> Guess:
    """The estimate that a mapping states. `number` reads the value of a key."""
    keys = {key for key in stated if key != "shape"}
    shape = stated.get("shape") or max(
        SHAPES, key=lambda name: 2 * len(keys & {*SHAPES[name]}) - len(SHAPES[name])
    )
    if not isinstance(shape, str) or shape not in SHAPES:
        raise Fault(f"{subject(path)} has the shape {quoted(shape)}; use one of {', '.join(SHAPES)}", path)
    for key in sorted(keys - {*SHAPES[shape]}):
        raise Fault(
            f"{subject(path)} has `{key}`, but a {shape} estimate takes {', '.join(SHAPES[shape])}", path
        )
    return checked(
        Guess(shape, tuple(number(stated.get(key), (*path, key)) for key in SHAPES[shape]), least), path
    )


def planned(duration: Any, number: Callable[[Any], Number] = lambda value: value) -> Number:
    """What a duration in a model's data takes in a timetable that knows no uncertainty."""
    if not isinstance(duration, dict):
        return number(duration)
    middle = [duration[key] for key in ("likely", "mean", "p50") if key in duration]
    points = [number(point) for point in middle or (duration["min"], duration["max"])]
    return exact(Fraction(sum(points), len(points)))


def checked(guess: Guess, path: Path) -> Guess:
    keys, points = SHAPES[guess.shape], guess.points
    if "sd" in keys and (points[1] < 0 or (guess.shape == "lognormal" and points[0] <= 0 < points[1])):
        raise Fault(f"{subject(path)} needs an sd from 0 up, and to be lognormal, a mean above 0", path)
    if "sd" not in keys and sorted(points) != list(points):
        stated = ", ".join(f"{key} {written(point)}" for key, point in zip(keys, points))
        raise Fault(f"{subject(path)} is out of order ({stated}); it needs {' <= '.join(keys)}", path)
    return guess


def density(x: Any, mode: float, shape: str) -> Any:
    """Proportional to the density at each `x` of a bounded estimate on [0, 1]."""
    if shape == "pert":
        return x ** (4 * mode) * (1 - x) ** (4 * (1 - mode))
    if shape == "uniform":
        return np.ones_like(x)
    return np.where(x < mode, x / (mode or 1), (1 - x) / (1 - mode or 1))


@lru_cache(maxsize=256)
def _nodes(guess: Guess) -> tuple[Any, Any]:
    shares, points = (np.arange(_NODES) + 0.5) / _NODES, [float(point) for point in guess.points]
    if guess.is_bounded:
        span = guess.points[-1] - guess.points[0]
        weights = density(shares, float((guess.likely - guess.points[0]) / span), guess.shape)
        return points[0] + float(span) * shares, weights / weights.sum()
    z = _TAIL * (2 * shares - 1)
    weights = np.exp(-z * z / 2)
    if guess.shape == "percentiles":
        # What would lie below the least value is moved up to it, so that the percentiles stay as stated.
        values = np.maximum(
            points[1] + _two_sided(z, points[1] - points[0], points[2] - points[1]),
            -np.inf if guess.least is None else float(guess.least),
        )
        return values, weights / weights.sum()
    if guess.shape == "lognormal":
        variance = math.log1p((points[1] / points[0]) ** 2)
        values = points[0] * np.exp(z * math.sqrt(variance) - variance / 2)
    else:
        values = points[0] + points[1] * z
    kept = values >= (-np.inf if guess.least is None else float(guess.least))
    return values[kept], weights[kept] / weights[kept].sum()


def _two_sided(z: Any, below: float, above: float) -> Any:
    """Normal tails of two scales, joined so that the density has no jump. It passes -below, 0 and above."""
    bend = max(_Z90 * min(below, above) / max(below, above), 1e-9)
    skew = (above - below) / (2 * _Z90 - bend)
    rounded = np.where(abs(z) < bend, z * z / (2 * bend), abs(z) - bend / 2)
    return (above + below) / (2 * _Z90) * z + skew * rounded
