"""One plan as the numeric side sees it: activities and arcs, with no choice left."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from itertools import groupby
from operator import add, itemgetter
from typing import Any, NamedTuple, TypeAlias

Number: TypeAlias = int | Fraction

Weight: TypeAlias = Any
"""A probability or cost: an exact number, or a sympy expression when formulas are wanted."""


class Outcome(NamedTuple):
    """With this `probability`, an activity takes `duration` and costs `cost`."""

    duration: Number
    probability: Weight
    cost: Weight


@dataclass(frozen=True, eq=False)
class Activity:
    """A task with its way chosen. Plans share these objects, so they compare by identity.

    It starts no sooner than `release`, is late if it ends after `due`, and works at all with the chance
    `reliability`. See `Network` for an example.
    """

    name: str
    outcomes: tuple[Outcome, ...]
    """None has probability 0. Durations may repeat, in any order."""
    after: tuple[tuple[str, Number], ...]
    """Each predecessor, with the delay from its end."""
    release: Number
    due: Number | None
    reliability: Weight = 1

    @cached_property
    def chances(self) -> dict[Number, Weight]:
        """The probability of each distinct duration, shortest first."""
        groups = groupby(sorted(self.outcomes, key=itemgetter(0)), key=itemgetter(0))
        return {duration: reduce(add, map(itemgetter(1), same)) for duration, same in groups}

    @cached_property
    def mean(self) -> Weight:
        """The expected duration."""
        return sum(duration * chance for duration, chance in self.chances.items())

    @cached_property
    def expected_cost(self) -> Weight:
        return sum(probability * cost for _, probability, cost in self.outcomes if cost)


@dataclass(frozen=True, slots=True)
class Network:
    """Activities, each after its predecessors. Time is counted from `start`.

    The examples of this package go on from this one:

    >>> days = (Outcome(1, Fraction(3, 4), 10), Outcome(3, Fraction(1, 4), 30))
    >>> dig = Activity("dig", days, after=(), release=0, due=None)
    >>> network = Network((dig, Activity("pour", days, after=(("dig", 0),), release=0, due=4)))
    """

    activities: tuple[Activity, ...]
    start: Number = 0


def plain(number: Number) -> Number:
    """The same number, as an `int` when it is whole."""
    return number.numerator if number.denominator == 1 else number


def expected_cost(network: Network) -> Number:
    """The expected total cost. A late run is still carried out and paid for.

    >>> expected_cost(network)
    30
    """
    costs = [activity.expected_cost for activity in network.activities]
    whole = math.lcm(*(cost.denominator for cost in costs))
    return plain(Fraction(sum(cost.numerator * (whole // cost.denominator) for cost in costs), whole))
