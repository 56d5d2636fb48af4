"""Risks whose one draw acts on several tasks."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from tplogic.errors import LimitError

Number: TypeAlias = int | Fraction

Weight: TypeAlias = Any
"""A probability or cost: an exact number, or a sympy expression when formulas are wanted."""

MOST_JOINT_EFFECTS = 100_000


class Effect(NamedTuple):
    """With this `probability`, a risk multiplies durations by `factor`, adds `delay`, and costs `cost`."""

    probability: Weight
    factor: Number = 1
    delay: Number = 0
    cost: Weight = 0

    def on(self, duration: Number) -> Number:
        return max(0, duration * self.factor + self.delay)


NO_EFFECT = Effect(1)


@dataclass(frozen=True, eq=False)
class SharedRisk:
    """It takes one of its effects in a run. Activities share these objects, so they compare by identity.

    >>> storm = SharedRisk("storm", (Effect(Fraction(1, 4), delay=2, cost=8), Effect(Fraction(3, 4))))
    >>> storm.expected_cost
    Fraction(2, 1)
    """

    name: str
    effects: tuple[Effect, ...]
    """None has probability 0."""

    @cached_property
    def expected_cost(self) -> Weight:
        return sum(effect.probability * effect.cost for effect in self.effects)

    @cached_property
    def strikes(self) -> dict[tuple[Number, Number], Effect]:
        """The effects that differ in factor or delay, without their costs."""
        chances: dict[tuple[Number, Number], Weight] = {}
        for chance, factor, delay, _ in self.effects:
            chances[factor, delay] = chances.get((factor, delay), 0) + chance
        return {strike: Effect(chance, *strike) for strike, chance in chances.items()}

    @cached_property
    def mean(self) -> Effect:
        strikes = self.strikes.values()
        return Effect(
            1, sum(e.probability * e.factor for e in strikes), sum(e.probability * e.delay for e in strikes)
        )

    @cached_property
    def stretch(self) -> Number:
        """A typical factor, to two places. It leaves probabilities out, since they may be symbols."""
        factors = [factor for factor, _ in self.strikes]
        return round(Fraction(sum(factors), len(factors)), 2) or 1

    @cached_property
    def optional(self) -> "SharedRisk":
        """For bounds that hold with or without this risk. Its probabilities mean nothing."""
        return SharedRisk(self.name, (*self.effects, NO_EFFECT))


def together(effects: Iterable[Effect]) -> Effect:
    """Factors multiply, and delays and costs add."""
    chances, factors, delays, costs = zip(NO_EFFECT, *effects)
    return Effect(math.prod(chances), math.prod(factors), sum(delays), sum(costs))


@lru_cache(maxsize=256)
def joint_effects(risks: tuple[SharedRisk, ...], priced: bool = False) -> list[Effect]:
    """Each distinct result of drawing all the risks. Unless they are `priced`, costs are left out."""
    found = [NO_EFFECT]
    for risk in risks:
        effects = risk.effects if priced else risk.strikes.values()
        if len(found) * len(effects) > MOST_JOINT_EFFECTS:
            raise LimitError(f'With "{risk.name}", the risks on one task have too many joint outcomes.')
        chances: dict[tuple[Any, ...], Weight] = {}
        for both in (together([so_far, effect]) for so_far in found for effect in effects):
            chances[both[1:]] = chances.get(both[1:], 0) + both.probability
        found = [Effect(chance, *rest) for rest, chance in chances.items()]
    return found


@lru_cache(maxsize=4096)
def extreme_effects(risks: tuple[SharedRisk, ...], longest: bool) -> Sequence[Effect]:
    """Joint effects among which is the one that makes any duration shortest, or longest.

    One that another passes in both factor and delay cannot be that, whatever further risks do.
    """
    if len(risks) > 1:
        halves = (
            extreme_effects(half, longest) for half in (risks[: len(risks) // 2], risks[len(risks) // 2 :])
        )
        found = [together(pair)._replace(probability=1) for pair in product(*halves)]
    else:
        found = [Effect(1, *strike) for strike in risks[0].strikes] if risks else [NO_EFFECT]
    kept: list[Effect] = []
    for effect in sorted(found, reverse=longest):
        if not kept or (effect.delay > kept[-1].delay if longest else effect.delay < kept[-1].delay):
            kept.append(effect)
    return kept
