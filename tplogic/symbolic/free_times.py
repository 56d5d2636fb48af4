"""One plan's numbers as piecewise functions of its free times."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Any

import sympy
from sympy import Expr

from tplogic.errors import InputError, LimitError
from tplogic.numeric.network import Activity, Network
from tplogic.numeric.settings import WorkLimit
from tplogic.numeric.shared_risks import Effect, SharedRisk
from tplogic.symbolic.arcs import Terms, Timing, arcs_of
from tplogic.symbolic.closed_forms import WORK_A_SCENARIO, Formulas, shortest
from tplogic.symbolic.conditions import inequalities, on_time, only_axis
from tplogic.symbolic.limits import formula_work
from tplogic.symbolic.linear import Domain, Linear, Maximum, formula_of, greatest, linear, negated, plus
from tplogic.symbolic.paths import LongestPath, in_series
from tplogic.symbolic.polynomials import Polynomial, expressed, in_one_ring
from tplogic.symbolic.steps import Steps, rational, solved, summed, weighted_maxima

MOST_PIECES = 1_000
_WORK_AN_OUTCOME, _WORK_A_PIECE = 5_000, 40_000
_SHARE = 0.6
"""Of the work of a formula, for each of the numbers, which are found one after another."""
_REMEDY = (
    "Free fewer times, fix some parameters with --set NAME=VALUE, or give tasks fewer outcomes. "
    "Admissible and safe alone are far smaller (`formula --conditions`)."
)


class FreePlan:
    """A network whose times may be linear in the symbols of a `domain`. A release may be a `Max` of such
    times, and so may a delay. A due may be a `Min`.

    Each answer is `Steps` if only one free time bears on it, and otherwise a formula.
    """

    def __init__(self, network: Network, domain: Domain, is_tidy: bool = True) -> None:
        self.network, self.domain, self._is_tidy = network, domain, is_tidy
        self.work = 0.0
        """What its answers have taken so far, in rows of a sweep."""
        self._timings = {
            a.name: Timing(
                greatest(self._functions(a.release)),
                [(before, greatest(self._functions(delay))) for before, delay in a.after],
                {} if a.due is None else greatest(map(negated, self._functions(a.due))),
            )
            for a in network.activities
        }

    def holds(self, kind: str) -> Any:
        """Where it is `admissible`, or `safe`."""
        with formula_work("Free fewer times.", _SHARE) as work_limit:
            durations = {
                a.name: [duration for duration, _ in self._outcomes(a, {}, work_limit)]
                for a in self.network.activities
            }
            return on_time(self._timings, durations, kind == "safe", self.domain.metered(work_limit))

    def probability(self) -> Any:
        works = sympy.Mul(*(activity.reliability for activity in self.network.activities))
        with formula_work(_REMEDY, _SHARE) as work_limit:
            ring, terms = self._longest_paths(True, work_limit)
            if (axis := only_axis([slope for key in terms for slope, _ in key])) is not None:
                within = self.domain.interval(axis)
                chances = [(solved(((s[axis], c) for s, c in key), within), w) for key, w in terms.items()]
                steps = summed(self.domain.symbols[axis], chances, within, ring.zero)
                self._count(len(steps.breaks), work_limit)
                return steps.mapped(lambda chance: works * self._expressed(chance))
            self._count(len(terms) // 10, work_limit)
            needed = (
                (self.domain.metered(work_limit).needed(dict(sorted(key))), weight)
                for key, weight in terms.items()
            )
            terms = _gathered((limits, weight) for limits, weight in needed if limits is not None)
            self._count(len(terms), work_limit)
            symbols = self.domain.symbols
            cases = (
                (works * self._expressed(w), inequalities(dict(key), symbols)) for key, w in terms.items()
            )
            return sympy.Add(
                *(
                    p if test is sympy.true else sympy.Piecewise((p, test), (0, True), evaluate=False)
                    for p, test in cases
                )
            )

    def time(self) -> Any:
        with formula_work(_REMEDY, _SHARE) as work_limit:
            return self._mean(self._longest_paths(False, work_limit)[1], -self.network.start, work_limit)

    def cost(self) -> Any:
        """A cost rate is also paid on the time that risks add, which is cut off at a duration of 0."""
        activities, flat = self.network.activities, self.domain.flat
        costs = [chance * cost for a in activities for _, chance, cost in a.outcomes]
        costs += [risk.expected_cost for risk in self.network.risks]
        with formula_work(_REMEDY, _SHARE) as work_limit:
            paid: list[tuple[Maximum, Any]] = [({flat: 0}, 0)]
            for a in (a for a in activities if a.risks and a.cost_rate != 0):
                costs += [-a.cost_rate * chance * own for own, chance, _ in a.outcomes]
                paid += [(self._cut(took), a.cost_rate * p) for took, p in self._outcomes(a, {}, work_limit)]
            polynomial = in_one_ring(weight for _, weight in paid)[1]
            terms = _gathered((took, polynomial[weight]) for took, weight in paid)
            return self._mean(terms, sympy.Add(*costs), work_limit)

    def _functions(self, time: Any) -> list[Linear]:
        parts = time.args if isinstance(time, sympy.Max | sympy.Min) else [time]
        return [self._linear(part, "A time") for part in parts]

    def _linear(self, time: Any, subject: str) -> Linear:
        if (found := linear(time, self.domain.symbols)) is None:
            raise InputError(f"{subject} is {time}, which is not linear. Free fewer times, or use a sweep.")
        return found

    def _cut(self, duration: Linear) -> Maximum:
        return self.domain.unbeaten(greatest([(self.domain.flat, 0), duration]))

    def _outcomes(
        self, activity: Activity, drawn: dict[SharedRisk, Effect], work_limit: WorkLimit
    ) -> Iterator[tuple[Linear, Any]]:
        """Each duration, not yet cut off at 0, with its probability given what some risks have `drawn`."""
        effects = [[drawn[r]._replace(probability=1)] if r in drawn else r.effects for r in activity.risks]
        work_limit.spend(len(activity.outcomes) * math.prod(map(len, effects)) * _WORK_AN_OUTCOME)
        subject = f'Under its risks, the duration of "{activity.name}"'
        for (own, chance, _), draw in product(activity.outcomes, product(*effects)):
            took = own * math.prod(e.factor for e in draw) + sum(e.delay for e in draw)
            yield self._linear(took, subject), chance * math.prod(e.probability for e in draw)

    def _longest_paths(self, is_lateness: bool, work_limit: WorkLimit) -> tuple[Any, Terms]:
        """The distribution of the worst lateness, or terms whose weighted sum is the mean finish."""
        activities = self.network.activities
        struck = Counter(risk for activity in activities for risk in activity.risks)
        shared = [risk for risk in self.network.risks if struck[risk] > 1]
        count = math.prod(len(risk.strikes) for risk in shared)
        work_limit.spend(min(count - 1, 10**18) * (WORK_A_SCENARIO + 50_000 * len(activities)))
        draws = [dict(zip(shared, draw)) for draw in product(*(risk.strikes.values() for risk in shared))]
        chances = [math.prod(effect.probability for effect in draw.values()) for draw in draws]
        outcomes = [{a.name: list(self._outcomes(a, draw, work_limit)) for a in activities} for draw in draws]
        ring, polynomial = in_one_ring(
            [*chances, *(p for each in outcomes for own in each.values() for _, p in own)]
        )
        found, domain = [], self.domain.metered(work_limit)
        for chance, each in zip(chances, outcomes):
            lengths = {t: _gathered((self._cut(d), polynomial[p]) for d, p in own) for t, own in each.items()}
            arcs = arcs_of(self._timings, lengths, is_lateness, domain)
            # The mean of a sum is the sum of the means, so there each stretch may be swept by itself.
            for part in [arcs] if is_lateness or not arcs else in_series(arcs):
                rows = LongestPath(domain, is_lateness).distribution(part, ring)
                found += [(length, weight * polynomial[chance]) for length, weight in rows]
        return ring, _gathered(found)

    def _mean(self, terms: Terms, extra: Any, work_limit: WorkLimit) -> Any:
        """`extra` plus the sum of each maximum times its weight."""
        symbols = self.domain.symbols
        tidied = shortest if self._is_tidy else sympy.sympify
        if (axis := only_axis([slope for key in terms for slope, _ in key])) is not None:
            lines = [([(slope[axis], c) for slope, c in key], weight) for key, weight in terms.items()]
            steps = weighted_maxima(symbols[axis], lines, self.domain.interval(axis))
            self._count(len(steps.breaks), work_limit)
            return steps.mapped(
                lambda line: tidied(
                    self._expressed(line[0]) * symbols[axis] + self._expressed(line[1]) + extra
                )
            )
        # What the functions of a maximum share is taken out, after which many maxima are the same.
        sums, rests = [0] * (len(symbols) + 1), []
        for key, weight in terms.items():
            *slope, constant = shared = [min(column) for column in zip(*((*s, c) for s, c in key))]
            sums = [weight * rational(part) + total for part, total in zip(shared, sums)]
            rests += [(plus(dict(key), dict([negated((tuple(slope), constant))])), weight)] * (len(key) > 1)
        self._count(len(terms := _gathered(rests)), work_limit)
        return sympy.Add(
            tidied(sympy.Add(extra, *(self._expressed(total) * x for total, x in zip(sums, [*symbols, 1])))),
            *(self._expressed(weight) * formula_of(dict(key), symbols) for key, weight in terms.items()),
        )

    def _expressed(self, weight: Polynomial) -> Expr:
        return expressed(weight, self._is_tidy and len(weight) < 10)

    def _count(self, pieces: int, work_limit: Any) -> None:
        if pieces > MOST_PIECES:
            raise LimitError(f"It has more than {MOST_PIECES:,} pieces.")
        work_limit.spend(pieces * _WORK_A_PIECE)
        self.work += work_limit.spent


def _gathered(terms: Iterable[tuple[Maximum, Polynomial]]) -> Terms:
    found: Terms = {}
    for time, weight in terms:
        key = frozenset(time.items())
        found[key] = found[key] + weight if key in found else weight
    return {key: weight for key, weight in found.items() if weight} or found


class PiecewiseFormulas(Formulas):
    """Formulas with free times. Each is worked out when it is first read, as the conditions are quick."""

    def __init__(self, plan: FreePlan, time_cost: Expr | None) -> None:
        vars(self).update(_plan=plan, time_cost=time_cost)

    @cached_property
    def probability(self) -> Expr:
        return _formula(self._plan.probability())

    @cached_property
    def cost(self) -> Expr:
        return _formula(self._plan.cost())

    @cached_property
    def time(self) -> Expr:
        return _formula(self._plan.time())

    @cached_property
    def admissible(self) -> Any:
        """The condition under which some run is on time."""
        return _condition(self._plan.holds("admissible"))

    @cached_property
    def safe(self) -> Any:
        """The condition under which every run is."""
        return _condition(self._plan.holds("safe"))

    _plan: FreePlan

    def conditions(self) -> dict[str, Any]:
        return {"admissible": self.admissible, "safe": self.safe}

    def _symbols(self) -> Sequence[Expr]:
        return [*super()._symbols(), *self._plan.domain.symbols]

    def __repr__(self) -> str:
        return f"<formulas with free {', '.join(map(str, self._plan.domain.symbols))}>"


def _formula(found: Any) -> Expr:
    return found.formula() if isinstance(found, Steps) else found


def _condition(found: Any) -> Any:
    return found.condition() if isinstance(found, Steps) else found
