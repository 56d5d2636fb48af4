"""One plan as the numeric side sees it: activities and arcs, with no choice left."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, reduce
from itertools import groupby
from operator import add, itemgetter
from typing import NamedTuple

from tplogic.numeric.shared_risks import Effect, SharedRisk, extreme_effects, joint_effects, together
from tplogic.numeric.shared_risks import Number as Number
from tplogic.numeric.shared_risks import Weight as Weight


class Outcome(NamedTuple):
    """With this `probability`, an activity takes `duration` and costs `cost`."""

    duration: Number
    probability: Weight
    cost: Weight


class Period(NamedTuple):
    """The outcomes of a task that starts at or after `since`, which is None for its own (§5.2)."""

    since: Number | None
    outcomes: tuple[Outcome, ...]
    step: Number = 0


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
    risks: tuple[SharedRisk, ...] = ()
    """Those that change its duration. `outcomes` and `chances` are its own, before they do."""
    cost_rate: Weight = 0
    """Paid on the time that risks add. The outcomes' costs already hold it for their own durations."""
    correlation: Number = 0
    """The share of its luck that is common to all the tasks."""
    step: Number = 0
    """Where its outcomes stand for a continuous estimate, the step between them."""
    periods: tuple[Period, ...] = ()
    """Where its start matters: its own, and then the later ones. The fields above are then a relaxation."""
    windows: tuple[tuple[Number, Number], ...] = ()
    least_room: Number | None = None
    """In place of its shortest duration, where `outcomes` no longer tell that."""

    @property
    def every_period(self) -> tuple[Period, ...]:
        return self.periods or (Period(None, self.outcomes, self.step),)

    @cached_property
    def room(self) -> Number:
        """What must be left of a window for it to start there."""
        return self.shortest if self.least_room is None else self.least_room

    def at(self, ready: Number) -> tuple[Number, Period, Number | None]:
        """Its start, period and due, if its predecessors let it start at the time `ready`."""
        start, due = max(ready, self.release), self.due
        if self.windows:
            roomy = (window for window in self.windows if max(start, window[0]) + self.room <= window[1])
            opens, closes = next(roomy, self.windows[-1])
            start, due = max(start, opens), closes if due is None else min(due, closes)
        begun = (one for one in reversed(self.every_period) if one.since is None or one.since <= start)
        return start, next(begun), due

    def lateness(self, start: Number, end: Number) -> Number:
        """How far past its due it ends in some run, or else 0."""
        due = self.at(start)[2] if self.windows else self.due
        return 0 if due is None else max(0, end - due)

    @cached_property
    def chances(self) -> dict[Number, Weight]:
        """The probability of each distinct duration, shortest first."""
        groups = groupby(sorted(self.outcomes, key=itemgetter(0)), key=itemgetter(0))
        return {duration: reduce(add, map(itemgetter(1), same)) for duration, same in groups}

    @property
    def shortest(self) -> Number:
        own = next(iter(self.chances))
        return min(e.on(own) for e in extreme_effects(self.risks, False)) if self.risks else own

    @property
    def longest(self) -> Number:
        own = next(reversed(self.chances))
        return max(e.on(own) for e in extreme_effects(self.risks, True)) if self.risks else own

    @cached_property
    def mean(self) -> Weight:
        """The expected duration."""
        own = sum(duration * chance for duration, chance in self.chances.items())
        if not self.risks:
            return own
        least = next(iter(self.chances))
        if all(least * e.factor + e.delay >= 0 for e in extreme_effects(self.risks, False)):
            mean = together(risk.mean for risk in self.risks)
            return own * mean.factor + mean.delay
        effects = joint_effects(self.risks)
        return sum(e.probability * p * e.on(d) for e in effects for d, p in self.chances.items())

    @cached_property
    def expected_cost(self) -> Weight:
        """Without the risks' own costs, which a plan pays once."""
        cost = sum(probability * cost for _, probability, cost in self.outcomes if cost)
        if self.risks and self.cost_rate and not self.periods:
            cost += self.cost_rate * (self.mean - replace(self, risks=()).mean)
        return cost

    def struck(self, effects: Iterable[Effect]) -> "Activity":
        """With its risks replaced by one of these effects, drawn for it alone."""
        effects, rate = list(effects), self.cost_rate

        def under(outcomes: tuple[Outcome, ...]) -> tuple[Outcome, ...]:
            return tuple(
                Outcome(plain(took), chance * e.probability, cost + e.cost + rate * (took - own))
                for e in effects
                for own, chance, cost in outcomes
                for took in [e.on(own)]
            )

        periods = tuple(period._replace(outcomes=under(period.outcomes)) for period in self.periods)
        room = self.room if self.windows else None
        return replace(self, outcomes=under(self.outcomes), risks=(), periods=periods, least_room=room)

    @cached_property
    def on_average(self) -> "Activity":
        """An independent activity in its place can only lower a plan's expected finish.

        The finish is convex in the durations, so averaging over what tasks share lowers it (Jensen).
        """
        averaged = self.struck([together(risk.mean for risk in self.risks)]) if self.risks else self
        if self.correlation:
            return replace(averaged, outcomes=(Outcome(averaged.mean, 1, 0),), correlation=0)
        return averaged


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
    risks: tuple[SharedRisk, ...] = ()
    """Those whose cost it pays, among which are all that act on its activities."""

    @property
    def is_correlated(self) -> bool:
        return sum(len(a.outcomes) > 1 for a in self.activities if a.correlation) > 1

    @property
    def has_periods(self) -> bool:
        """Whether what some task does depends on when it is ready. Several windows count."""
        return any(a.periods for a in self.activities)

    @property
    def is_continuous(self) -> bool:
        return any(a.step for a in self.activities)

    @property
    def is_independent(self) -> bool:
        return not self.risks and not self.is_correlated

    def without(self, risk: SharedRisk) -> "Network":
        def others(risks: tuple[SharedRisk, ...]) -> tuple[SharedRisk, ...]:
            return tuple(other for other in risks if other is not risk)

        spared = (replace(a, risks=others(a.risks)) if risk in a.risks else a for a in self.activities)
        return Network(tuple(spared), self.start, others(self.risks))


def plain(number: Number) -> Number:
    """The same number, as an `int` when it is whole."""
    return number.numerator if number.denominator == 1 else number


def expected_cost(network: Network) -> Number:
    """The expected total cost. A late run is still carried out and paid for.

    With periods this is a lower bound, and `cost` gives the number itself.

    >>> expected_cost(network)
    30
    """
    costs = [each.expected_cost for part in (network.activities, network.risks) for each in part]
    whole = math.lcm(*(cost.denominator for cost in costs))
    return plain(Fraction(sum(cost.numerator * (whole // cost.denominator) for cost in costs), whole))
