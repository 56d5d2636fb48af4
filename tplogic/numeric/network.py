"""One plan as the numeric side sees it: activities and arcs, with no choice left."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

Number: TypeAlias = int | Fraction

Weight: TypeAlias = Any
"""A probability or cost: an exact number, or a sympy expression when formulas are wanted."""


class Outcome(NamedTuple):
    duration: Number
    probability: Weight
    cost: Weight


@dataclass(frozen=True, slots=True, eq=False)
class Activity:
    """A task with its way chosen. Plans share these objects, so they compare by identity."""

    name: str
    outcomes: tuple[Outcome, ...]
    """None has probability 0. Durations may repeat, in any order."""
    after: tuple[tuple[str, Number], ...]
    """Each predecessor, with the delay from its end."""
    release: Number
    due: Number | None
    reliability: Weight = 1


@dataclass(frozen=True, slots=True)
class Network:
    """Activities, each after its predecessors. Time is counted from `start`."""

    activities: tuple[Activity, ...]
    start: Number = 0
