"""From what a task says of its duration and cost to its outcomes."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from tplogic.errors import LimitError
from tplogic.model import estimates, forms, limits
from tplogic.model.estimates import Chances, ThreePoint
from tplogic.model.scope import Scope
from tplogic.model.spec import Fault, Path, Spec, mapping, quoted, subject
from tplogic.model.task import Form, Number, Outcome

OUTCOME_KEYS = ("duration", "probability", "cost")
ESTIMATE_KEYS = ("min", "likely", "max", "shape")


class Row(NamedTuple):
    duration: Number | ThreePoint
    probability: Form
    cost: Form


class Draft(NamedTuple):
    """A task's outcomes before the grid is known."""

    rows: tuple[Row, ...]
    cost_rate: Form


def read_draft(task: Spec, path: Path, scope: Scope) -> Draft:
    cost = _cost(task, "cost", path, scope)
    rate = _cost(task, "cost_rate", path, scope)
    listing = task.get("outcomes")
    if listing is None:
        return Draft((Row(_duration(task, path, scope), 1, cost),), rate)
    where = (*path, "outcomes")
    if task.get("duration") is not None:
        raise Fault(f"{subject(path)} has both `duration` and `outcomes`; keep one", where)
    example = "[{duration: 2, probability: 0.7}, {duration: 5, probability: 0.3}]"
    rows = []
    for outcome, at, chance in read_chances(listing, path, OUTCOME_KEYS, example, scope):
        duration = _duration(outcome, at, scope)
        # An outcome may take back what the rate charges, where the rate is meant only for what risks add.
        least = 0 if isinstance(duration, ThreePoint) else -scope.value(rate) * duration
        rows.append(Row(duration, chance, forms.combine("+", _cost(outcome, "cost", at, scope, least), cost)))
    return Draft(tuple(rows), rate)


def read_chances(
    listing: object, path: Path, keys: tuple[str, ...], example: str, scope: Scope
) -> list[tuple[Spec, Path, Form]]:
    """Each of the outcomes of the task or risk at `path`, with its place and its probability."""
    where = (*path, "outcomes")
    if not isinstance(listing, list) or not listing:
        raise Fault(f"{subject(where)} must be a list such as {example}", where)
    if len(listing) > limits.OUTCOMES:
        raise Fault(
            f"{subject(path)} has more outcomes than the limit of {limits.OUTCOMES:,}", where, LimitError
        )
    needed = ["duration"] * ("duration" in keys) + ["probability"] * (len(listing) > 1)
    rows: list[tuple[Spec, Path, Form]] = []
    for index, item in enumerate(listing):
        outcome = mapping(item, at := (*where, index), keys)
        for key in needed:
            if outcome.get(key) is None:
                raise Fault(f"{subject(at)} needs a {key}", at)
        rows.append((outcome, at, scope.form(outcome.get("probability", 1), (*at, "probability"), 0, 1)))
    total = estimates.unit_total([scope.value(chance) for *_, chance in rows], path)
    return rows if total == 1 else [(row, at, forms.combine("/", chance, total)) for row, at, chance in rows]


def _cost(owner: Spec, key: str, path: Path, scope: Scope, least: Number = 0) -> Form:
    return 0 if owner.get(key) is None else scope.form(owner[key], (*path, key), least)


def _duration(owner: Spec, path: Path, scope: Scope) -> Number | ThreePoint:
    value, path = owner.get("duration"), (*path, "duration")
    if isinstance(value, str) and re.fullmatch(r"[\d. ]+([-/,])[\d. ]+\1[\d. ]+", value):
        remedy = "write an estimate as {min: 2, likely: 3, max: 5}"  # 2/3/5 would pass for arithmetic.
        raise Fault(f"{subject(path)} is {quoted(value)}; {remedy}", path)
    if not isinstance(value, dict):
        return scope.span(value, path) if "duration" in owner else 0
    mapping(value, path, ESTIMATE_KEYS)
    low, likely, high = (scope.span(value.get(key), (*path, key)) for key in ESTIMATE_KEYS[:3])
    return estimates.estimate(low, likely, high, value.get("shape") or "pert", path)


class Grid:
    """Finishes drafts: spreads fixed durations, and puts estimates on one grid."""

    def __init__(self, spec: Spec, drafts: Mapping[str, Draft], scope: Scope) -> None:
        self._scope = scope
        spread = spec.get("spread")
        self._spread = None if spread in (None, estimates.NEVER) else estimates.read_spread(spread)
        self._known: dict[Draft, tuple[Outcome, ...]] = {}
        resolution = spec.get("resolution")
        self._chosen = None if resolution is None else scope.span(resolution, ("resolution",))
        if self._chosen == 0:
            raise Fault(f"resolution is {quoted(resolution)}, but must be above 0", ("resolution",))
        durations = [self._widened(row, draft) for draft in drafts.values() for row in draft.rows]
        guesses = [each for each in durations if isinstance(each, ThreePoint) and each.low < each.high]
        self._fine = self._chosen or (estimates.sensible_step(guesses) if guesses else 1)
        self._coarse: Number = 1
        self.step = self._fine if guesses else None
        if self._spread and not isinstance(self._spread, ThreePoint):
            fixed = {each for each in durations if not isinstance(each, ThreePoint)}
            self._coarse = self._chosen or estimates.common_step(fixed)
            self.step = self.step or self._coarse

    def _widened(self, row: Row, draft: Draft) -> Number | ThreePoint:
        if (
            isinstance(self._spread, ThreePoint)
            and len(draft.rows) == 1
            and not isinstance(row.duration, ThreePoint)
        ):
            return self._spread.scaled(row.duration)
        return row.duration

    def _chances(self, row: Row, draft: Draft, path: Path) -> Chances:
        duration = self._widened(row, draft)
        if isinstance(duration, ThreePoint):
            if duration.low == duration.high:
                return ((duration.low, 1),)
            return estimates.on_grid(duration, self._fine, self._chosen is not None, path)
        if self._spread and not isinstance(self._spread, ThreePoint) and len(draft.rows) == 1:
            return estimates.spread_over(duration, self._spread, self._coarse)
        return ((duration, 1),)

    def outcomes(self, draft: Draft, path: Path) -> tuple[Outcome, ...]:
        if (known := self._known.get(draft)) is not None:
            return known
        found = []
        for row in draft.rows:
            chances = self._chances(row, draft, path)
            if row.probability == 1 and not draft.cost_rate and isinstance(row.cost, int | Fraction):
                found += [
                    Outcome(duration, chance, row.cost) for duration, chance in chances
                ]  # The usual case
            else:
                found += [
                    self._costed(row, draft.cost_rate, duration, chance) for duration, chance in chances
                ]
            if len(found) > limits.OUTCOMES:
                message = f"{subject(path)} has more outcomes than the limit of {limits.OUTCOMES:,}"
                raise Fault(f"{message}; choose a coarser resolution", path, LimitError)
        return self._known.setdefault(draft, tuple(found))

    def _costed(self, row: Row, rate: Form, duration: Number, chance: Number) -> Outcome:
        cost = forms.combine("+", row.cost, forms.combine("*", rate, duration))
        return _outcome(duration, forms.combine("*", row.probability, chance), cost, self._scope)


def _outcome(duration: Number, chance: Form, cost: Form, scope: Scope) -> Outcome:
    return Outcome(
        duration, scope.value(chance), scope.value(cost), forms.symbolic(chance), forms.symbolic(cost)
    )


def sunk(outcomes: tuple[Outcome, ...], duration: Number, scope: Scope) -> Outcome:
    """The outcome of a task that took `duration`: the cost of what matches, or else the expected cost."""
    matching = [each for each in outcomes if each.duration == duration] or list(outcomes)
    costs = [each.cost_form or each.cost for each in matching]
    if len(set(costs)) == 1 or not any(each.probability for each in matching):
        return _outcome(duration, 1, forms.combine("*", forms.total(costs), Fraction(1, len(costs))), scope)
    chances = [each.probability_form or each.probability for each in matching]
    cost = forms.total([forms.combine("*", chance, cost) for chance, cost in zip(chances, costs)])
    if len(matching) < len(outcomes):
        cost = forms.combine("/", cost, forms.total(chances))
    return _outcome(duration, 1, cost, scope)
