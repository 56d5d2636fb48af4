"""Continuous estimates and spreads, as outcomes on a grid."""

import math
from collections import defaultdict
from collections.abc import Collection
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from tplogic.errors import LimitError
from tplogic.model import limits
from tplogic.model.numbers import exact, literal, written
from tplogic.model.shapes import Guess, checked, density
from tplogic.model.spec import Fault, Path, quoted, subject
from tplogic.model.task import Number

Chances: TypeAlias = tuple[tuple[Number, Number], ...]
"""(value, probability) pairs."""

NEVER = "never"
"""The `spread` of a model whose numbers hold only for fixed durations."""
_STEPS = {1: 100, 2: 32, 4: 16, 8: 12}
"""Across a narrow estimate, by the most estimates in the model. Among few, no sum smooths the grid away."""
_FEWEST_STEPS = 10
_WIDER = 4
"""An estimate that would have more times as many steps skips points of the grid."""
_MOST_STEPS = 400
_PARTS = 10**9  # of a probability
# Five-point Gauss-Legendre quadrature on [0, 1].
_NODES = (0.046910077030668, 0.230765344947158, 0.5, 0.769234655052842, 0.953089922969332)
_WEIGHTS = (0.118463442528095, 0.239314335249683, 0.284444444444444, 0.239314335249683, 0.118463442528095)


def unit_total(chances: Collection[Number], path: Path) -> Number:
    """The sum of probabilities that must be 1, but for rounding."""
    total = sum(chances)
    if total != 1 and abs(Fraction(total - 1)) > Fraction(1, 10**6):
        raise Fault(f"{subject(path)} has probabilities that sum to {float(total):.10g}, not 1", path)
    return total


def read_spread(value: object) -> Chances | Guess:
    """The factors in `0.75:0.25,1:0.5,1.5:0.25`, or in `0.8,1,1.5`, which `triangular:` may precede."""
    path = ("spread",)
    if isinstance(value, dict):
        value = ",".join(f"{factor}:{chance}" for factor, chance in value.items())
    shape, _, rest = str(value).partition(":")
    if shape not in ("pert", "triangular"):
        shape, rest = "", str(value)
    items = [[literal(part) for part in item.split(":")] for item in rest.split(",")]
    rows = [[part for part in item if part is not None and part >= 0] for item in items]
    if rows == items and [len(row) for row in rows] == [1, 1, 1]:
        return checked(Guess(shape or "pert", tuple(factor for (factor,) in rows)), path)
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


def steps_across(estimates: int) -> int:
    return next((steps for most, steps in _STEPS.items() if estimates <= most), _FEWEST_STEPS)


def sensible_step(guesses: Collection[Guess], steps: int) -> Number:
    """A round step that gives so many `steps` to the narrowest, or among many, to all but a quarter."""
    if steps == _FEWEST_STEPS:
        return round_step(Fraction(sorted(each.width for each in guesses)[len(guesses) // 4]) / steps)
    return round_step(Fraction(min(each.width * each.smoothness for each in guesses)) / steps)


def round_step(most: Number) -> Number:
    power = Fraction(10) ** (len(str(most.numerator)) - len(str(most.denominator)))
    steps = (power * factor / scale for scale in (1, 10) for factor in (5, Fraction(5, 2), 2, 1))
    return exact(next(step for step in steps if step <= most))


def own_step(guess: Guess, step: Number, steps: int) -> Number:
    """A multiple of the model's `step`, at which a wide estimate has not too many outcomes."""
    low, high = guess.range(step)
    return step * max(
        math.ceil(guess.width / (_WIDER * steps * step)), math.ceil((high - low) / (_MOST_STEPS * step))
    )


def gridded(guess: Guess, step: Number, is_continuous: bool, path: Path) -> Chances:
    """As `on_grid`, within the limit. Where the user gives a resolution, the grid is the model."""
    low, high = guess.range(step)
    if Fraction(high - low) / step >= limits.OUTCOMES - 1:
        message = f"{subject(path)} would have more outcomes than the limit of {limits.OUTCOMES:,}"
        raise Fault(f"{message}; choose a resolution above {written(step)}", path, LimitError)
    return on_grid(guess, step, is_continuous)


@lru_cache(maxsize=4096)
def on_grid(guess: Guess, step: Number, keeps_variance: bool = True) -> Chances:
    """Outcomes at both ends of `guess` and the grid points between.

    Each bit of probability is shared between its two nearest points, by nearness, which keeps the mean. That
    adds step²/6 to the variance, unless the estimate is first narrowed by as much.
    """
    low, high = guess.range(step)
    inner = range(low // step + 1, -(-high // step))
    points = [low, *(exact(index * step) for index in inner), high]
    width = Fraction(high - low)
    first, stride = float(((low // step + 1) * step - low) / width), float(step / width)
    places = np.array([0.0, *(min(1.0, first + index * stride) for index in range(len(inner))), 1.0])
    if guess.is_bounded and not keeps_variance:
        nodes = (places[:-1, None] + np.diff(places)[:, None] * _NODES).ravel()
        mode = float((guess.likely - low) / width)
        weights = (np.diff(places)[:, None] * _WEIGHTS).ravel() * density(nodes, mode, guess.shape)
    else:
        values, weights = guess.nodes()
        nodes = (values - float(low)) / float(width)
        if keeps_variance:
            off = nodes - nodes @ weights
            nodes = nodes - off * (1 - math.sqrt(max(0.25, 1 - stride**2 / 6 / (off**2 @ weights))))
    # Rounding keeps the fractions short. The two heaviest points then make the sum and the mean exact.
    masses = _shared(nodes, weights, places)
    parts: list[Number] = np.maximum(1, np.rint(masses * _PARTS / masses.sum())).astype(int).tolist()
    one, other = sorted(range(len(parts)), key=parts.__getitem__)[-2:]
    parts[other] += _PARTS - sum(parts)
    moment = (
        parts[0] * low + sum(part * index for part, index in zip(parts[1:], inner)) * step + parts[-1] * high
    )
    shift = Fraction(guess.mean * _PARTS - moment) / (points[one] - points[other])
    parts[one] += shift
    parts[other] -= shift
    return tuple((point, Fraction(part, _PARTS)) for point, part in zip(points, parts))


def _shared(nodes: Any, weights: Any, places: Any) -> Any:
    """The weight that each of the rising `places` gets from the nodes on either side of it."""
    position = np.interp(nodes, places, np.arange(len(places)))
    below = np.minimum(position.astype(int), len(places) - 2)
    upward = weights * (position - below)
    return np.bincount(below, weights - upward, len(places)) + np.bincount(below + 1, upward, len(places))


@lru_cache(maxsize=1024)
def quantiles(guess: Guess, count: int) -> tuple[Number, list[Number]]:
    """A fine step, and in multiples of it the means of `count` equally likely slices of the estimate.

    No grid is read between these, so they serve where an estimate is one of several things that may happen.
    """
    step, (values, weights) = round_step(Fraction(guess.width) / (5 * count)), guess.nodes()
    reached = np.append(0, np.cumsum(weights))
    moments = np.interp(np.arange(count + 1) / count, reached, np.append(0, np.cumsum(values * weights)))
    # Rounding the running sum, and not each slice, keeps the mean.
    slices = np.diff(np.rint(moments * count / float(step))).astype(int).tolist()
    low, high = guess.range(step)
    return step, sorted(min(max(exact(index * step), low), high) for index in slices)


def sliced(guesses: tuple[Guess, ...], count: int) -> list[tuple[tuple[Number, ...], Number]]:
    """Joint values of independent estimates with their probabilities. Each keeps its range and its mean.

    The slices are paired by a lattice, which spreads them evenly over all pairs without listing every one.
    """
    steps, columns = zip(*(quantiles(guess, count) for guess in guesses))
    strides = [
        1,
        *(
            next(s for s in range(round(count * share), 2 * count) if math.gcd(s, count) == 1)
            for share in (0.382, 0.293)
        ),
    ]
    rows = [
        [own[(row * stride + stride // 2) % count] for own, stride in zip(columns, strides)]
        for row in range(count)
    ]
    rare = Fraction(1, _PARTS)
    ends = [list(end) for end in zip(*(guess.range(step) for guess, step in zip(guesses, steps)))]
    found: list[tuple[list[Number], Number]] = [
        *((row, (1 - 2 * rare) / count) for row in rows),
        *((end, rare) for end in ends),
    ]
    for place, (guess, step) in enumerate(zip(guesses, steps)):
        # A share of a middle slice moves by a few steps, to make the mean exact.
        short: Number = guess.mean - sum(row[place] * chance for row, chance in found)
        row, chance = found[number := rows.index(sorted(rows, key=lambda row: row[place])[count // 2])]
        move = step * math.ceil(2 * max(short, -short) / (chance * step)) * (1 if short > 0 else -1)
        if move:
            found[number] = row, chance - short / move
            found.append(([value + move * (at == place) for at, value in enumerate(row)], short / move))
    return [(tuple(map(exact, row)), chance) for row, chance in found]
