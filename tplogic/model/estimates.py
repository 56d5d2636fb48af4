"""Uncertain durations on a grid: three-point estimates, and the spread of fixed durations."""

import math
from collections import defaultdict
from collections.abc import Collection
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from tplogic.errors import LimitError
from tplogic.model import limits
from tplogic.model.numbers import exact, literal, written
from tplogic.model.spec import Fault, Path, quoted, subject
from tplogic.model.task import Number

Chances: TypeAlias = tuple[tuple[Number, Number], ...]
"""(value, probability) pairs."""

SHAPES = ("pert", "triangular")
NEVER = "never"
"""The `spread` of a model whose numbers hold only for fixed durations."""
_STEPS = 10  # across a narrow estimate, on the default grid
_MOST_STEPS = 40  # across a wide one, which skips points of the default grid
_PARTS = 10**9  # of a probability
# Five-point Gauss-Legendre quadrature on [0, 1].
_NODES = (0.046910077030668, 0.230765344947158, 0.5, 0.769234655052842, 0.953089922969332)
_WEIGHTS = (0.118463442528095, 0.239314335249683, 0.284444444444444, 0.239314335249683, 0.118463442528095)


class ThreePoint(NamedTuple):
    low: Number
    likely: Number
    high: Number
    shape: str

    def scaled(self, factor: Number) -> "ThreePoint":
        low, likely, high = (exact(point * factor) for point in self[:3])
        return ThreePoint(low, likely, high, self.shape)


def estimate(low: Number, likely: Number, high: Number, shape: object, path: Path) -> ThreePoint:
    """A checked three-point estimate."""
    if shape not in SHAPES:
        raise Fault(f"{subject(path)} has the shape {quoted(shape)}; use pert or triangular", path)
    if not low <= likely <= high:
        points = f"min {written(low)}, likely {written(likely)}, max {written(high)}"
        raise Fault(f"{subject(path)} is out of order ({points}); it needs min <= likely <= max", path)
    return ThreePoint(low, likely, high, str(shape))


def unit_total(chances: Collection[Number], path: Path) -> Number:
    """The sum of probabilities that must be 1, but for rounding."""
    total = sum(chances)
    if total != 1 and abs(Fraction(total - 1)) > Fraction(1, 10**6):
        raise Fault(f"{subject(path)} has probabilities that sum to {float(total):.10g}, not 1", path)
    return total


def read_spread(value: object) -> Chances | ThreePoint:
    """The factors in `0.75:0.25,1:0.5,1.5:0.25`, or in `0.8,1,1.5`, which `triangular:` may precede."""
    path = ("spread",)
    if isinstance(value, dict):
        value = ",".join(f"{factor}:{chance}" for factor, chance in value.items())
    shape, _, rest = str(value).partition(":")
    if shape not in SHAPES:
        shape, rest = "", str(value)
    items = [[literal(part) for part in item.split(":")] for item in rest.split(",")]
    rows = [[part for part in item if part is not None and part >= 0] for item in items]
    if rows == items and [len(row) for row in rows] == [1, 1, 1]:
        return estimate(rows[0][0], rows[1][0], rows[2][0], shape or "pert", path)
    if rows != items or shape or any(len(row) != 2 for row in rows) or len(rows) > limits.OUTCOMES:
        forms = "factor:probability pairs (0.75:0.25,1:0.5,1.5:0.25) or three factors (0.8,1,1.5)"
        raise Fault(f"spread is {quoted(value)}, but must be {forms}, none negative", path)
    total = unit_total([chance for _, chance in rows], path)
    return tuple((factor, exact(Fraction(chance) / total)) for factor, chance in rows)


def common_step(durations: Collection[Number]) -> Number:
    """The largest step, at most 1, that divides every duration."""
    scale = math.lcm(*(duration.denominator for duration in durations))
    step = Fraction(math.gcd(*(int(duration * scale) for duration in durations)), scale)
    return exact(step / math.ceil(step)) if step else 1


@lru_cache(maxsize=4096)
def spread_over(duration: Number, factors: Chances, step: Number) -> Chances:
    """`duration` times each factor, rounded up to `step`, with equal ones merged."""
    merged: dict[Number, Number] = defaultdict(int)
    for factor, chance in factors:
        merged[exact(math.ceil(Fraction(duration * factor) / step) * step)] += chance
    return tuple((value, exact(chance)) for value, chance in merged.items())


def sensible_step(estimates: Collection[ThreePoint]) -> Number:
    """A round step that resolves all but the narrowest quarter of `estimates`."""
    widths = sorted(each.high - each.low for each in estimates)
    most = Fraction(widths[len(widths) // 4]) / _STEPS
    power = Fraction(10) ** (len(str(most.numerator)) - len(str(most.denominator)))
    steps = (power * factor / scale for scale in (1, 10) for factor in (5, Fraction(5, 2), 2, 1))
    return exact(next(step for step in steps if step <= most))


def on_grid(guess: ThreePoint, step: Number, chosen: bool, path: Path) -> Chances:
    """Outcomes at both ends of `guess` and the grid points between. A `chosen` step is kept, however fine."""
    steps = Fraction(guess.high - guess.low) / step
    if chosen and steps >= limits.OUTCOMES - 1:
        message = f"{subject(path)} would have more outcomes than the limit of {limits.OUTCOMES:,}"
        raise Fault(f"{message}; choose a resolution above {written(step)}", path, LimitError)
    return _discrete(guess, step if chosen else step * math.ceil(steps / _MOST_STEPS))


@lru_cache(maxsize=4096)
def _discrete(guess: ThreePoint, step: Number) -> Chances:
    """Each bit of probability is shared between its two nearest points, by nearness: that keeps the mean."""
    low, likely, high, shape = guess
    inner = range(low // step + 1, -(-high // step))
    points = [low, *(exact(index * step) for index in inner), high]
    width = Fraction(high - low)
    mode = float((likely - low) / width)
    first, stride = float(((low // step + 1) * step - low) / width), float(step / width)
    places = [0.0, *(min(1.0, first + index * stride) for index in range(len(inner))), 1.0]
    masses = [0.0] * len(points)
    for index, (left, right) in enumerate(pairwise(places)):
        for node, weight in zip(_NODES, _WEIGHTS):
            mass = weight * (right - left) * _density(left + node * (right - left), mode, shape)
            masses[index] += mass * (1 - node)
            masses[index + 1] += mass * node
    # Rounding keeps the fractions short. The two heaviest points then make the sum and the mean exact.
    scale = _PARTS / sum(masses)
    parts: list[Number] = [max(1, round(mass * scale)) for mass in masses]
    one, other = sorted(range(len(parts)), key=parts.__getitem__)[-2:]
    parts[other] += _PARTS - sum(parts)
    mean = Fraction(low + 4 * likely + high, 6) if shape == "pert" else Fraction(low + likely + high, 3)
    moment = (
        parts[0] * low + sum(part * index for part, index in zip(parts[1:], inner)) * step + parts[-1] * high
    )
    shift = (mean * _PARTS - moment) / (points[one] - points[other])
    parts[one] += shift
    parts[other] -= shift
    return tuple((point, Fraction(part, _PARTS)) for point, part in zip(points, parts))


def _density(x: float, mode: float, shape: str) -> float:
    """Proportional to the density at `x` of an estimate on [0, 1]."""
    if shape == "pert":
        return math.pow(x, 4 * mode) * math.pow(1 - x, 4 * (1 - mode))
    return x / mode if x < mode or mode == 1 else (1 - x) / (1 - mode)
