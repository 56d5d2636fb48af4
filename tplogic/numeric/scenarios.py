"""Shared risks as a mixture of ordinary networks: one for each draw of the risks that several tasks share."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from typing import NamedTuple

from tplogic.errors import LimitError
from tplogic.numeric.estimates import FAINTEST, Distribution, Estimate
from tplogic.numeric.network import Activity, Network, Number, Outcome, Weight
from tplogic.numeric.settings import WorkLimit
from tplogic.numeric.shared_risks import Effect, SharedRisk, joint_effects, together

_WORK_A_TASK = 2_000
_WORK_AN_OUTCOME = 1_000
"""For building a scenario, in rows of a sweep."""


class Scenario(NamedTuple):
    probability: Weight
    network: Network


def scenarios(network: Network, work_limit: WorkLimit, priced: bool = False) -> list[Scenario]:
    """A risk on one task folds into its outcomes. If `priced`, other risks' costs are added activities."""
    if network.is_correlated:
        raise LimitError("Correlated tasks have no exact numbers.")
    if not network.risks:
        return [Scenario(1, network)]
    struck = Counter(risk for activity in network.activities for risk in activity.risks)
    drawn = [risk for risk in network.risks if struck[risk] > 1]
    count = math.prod(len(risk.strikes) for risk in drawn)
    work_limit.spend(min(count, 10**18) * len(network.activities) * _WORK_A_TASK)

    @cache
    def under(activity: Activity, shared: tuple[Effect, ...]) -> Activity:
        own = tuple(risk for risk in activity.risks if struck[risk] == 1)
        effects, sure = joint_effects(own, priced), together(shared)._replace(probability=1)
        work_limit.spend(len(effects) * len(activity.outcomes) * _WORK_AN_OUTCOME)
        return activity.struck(together([sure, effect]) for effect in effects)

    found = []
    for draw in product(*(risk.strikes.values() for risk in drawn)):
        taken = dict(zip(drawn, draw))
        activities = [
            under(a, tuple(taken[risk] for risk in a.risks if risk in taken)) if a.risks else a
            for a in network.activities
        ]
        if priced:
            paid = (risk for risk in network.risks if struck[risk] != 1 and any(e.cost for e in risk.effects))
            activities += [_payment(network, risk, taken.get(risk)) for risk in paid]
        chance = math.prod(effect.probability for effect in draw)
        found.append(Scenario(chance, Network(tuple(activities), network.start)))
    return found


def _payment(network: Network, risk: SharedRisk, drawn: Effect | None) -> Activity:
    """A milestone at the beginning, which costs what the risk does when it has the `drawn` effect."""
    effects = [e for e in risk.effects if drawn is None or e[1:3] == drawn[1:3]]
    whole = Fraction(drawn.probability if drawn else 1)
    outcomes = tuple(Outcome(0, effect.probability / whole, effect.cost) for effect in effects)
    release = min(activity.release for activity in network.activities if not activity.after)
    return Activity("", outcomes, (), release, None)


def mixed(weights: Sequence[Weight], parts: Sequence[Estimate]) -> Estimate:
    """The mean of exact numbers. Rounding never carries it to the least or the greatest, such as 0 or 1."""
    values = [part.value for part in parts]
    low, high = min(values), max(values)
    if low == high:
        return parts[0]
    mean = sum(weight * value for weight, value in zip(weights, values))
    if isinstance(mean, float):
        mean = min(
            max(mean, math.nextafter(low, high), FAINTEST if low == 0 else low), math.nextafter(high, low)
        )
    return Estimate(mean)


def mixed_distribution(weights: Sequence[Weight], parts: Sequence[Distribution]) -> Distribution:
    if len(parts) == 1:
        return parts[0]
    chances: dict[Number, Weight] = {}
    for weight, part in zip(weights, parts):
        weight = float(weight) if isinstance(part.points[0][1], float) else weight
        for value, chance in part.points:
            chances[value] = chances.get(value, 0) + weight * chance
    return Distribution(tuple(sorted(chances.items())), mixed(weights, [part.mean for part in parts]))
