"""From what a task says of its duration and cost to its outcomes."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from tplogic.errors import LimitError
from tplogic.model import estimates, forms, limits
from tplogic.model.estimates import Chances
from tplogic.model.scope import Scope
from tplogic.model.shapes import ESTIMATE_KEYS, Guess, read_guess
from tplogic.model.spec import Fault, Path, Spec, mapping, quoted, subject
from tplogic.model.task import Form, Number, Outcome

OUTCOME_KEYS = ("duration", "probability", "cost")
SLICES = 200
"""Of an estimate that is not put on the grid. Its chances are then within 1/400."""


class StatedOutcome(NamedTuple):
    duration: Number | Guess
    probability: Form
    cost: Form


class Draft(NamedTuple):
    """A task's outcomes before the grid is known."""

    rows: tuple[StatedOutcome, ...]
    cost_rate: Form
    step: Number
    """The one that the task states, or 0."""


def read_draft(task: Spec, path: Path, scope: Scope) -> Draft:
    cost = _cost(task, "cost", path, scope)
    rate = _cost(task, "cost_rate", path, scope)
    step = 0 if task.get("step") is None else scope.span(task["step"], (*path, "step"))
    listing = task.get("outcomes")
    if listing is None:
        return Draft((StatedOutcome(_duration(task, path, scope), 1, cost),), rate, step)
    where = (*path, "outcomes")
    if task.get("duration") is not None:
        raise Fault(f"{subject(path)} has both `duration` and `outcomes`; keep one", where)
    example = "[{duration: 2, probability: 0.7}, {duration: 5, probability: 0.3}]"
    rows = []
    for outcome, at, chance in read_chances(listing, path, OUTCOME_KEYS, example, scope):
        duration = _duration(outcome, at, scope)
        # An outcome may take back what the rate charges, where the rate is meant only for what risks add.
        least = 0 if isinstance(duration, Guess) else -scope.value(rate) * duration
        rows.append(
            StatedOutcome(
                duration, chance, forms.combine("+", _cost(outcome, "cost", at, scope, least), cost)
            )
        )
    return Draft(tuple(rows), rate, step)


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


def _duration(owner: Spec, path: Path, scope: Scope) -> Number | Guess:
    value, path = owner.get("duration"), (*path, "duration")
    if isinstance(value, str) and re.fullmatch(r"[\d. ]+([-/,])[\d. ]+\1[\d. ]+", value):
        remedy = "write an estimate as {min: 2, likely: 3, max: 5}"  # 2/3/5 would pass for arithmetic.
        raise Fault(f"{subject(path)} is {quoted(value)}; {remedy}", path)
    if not isinstance(value, dict):
        return scope.span(value, path) if "duration" in owner else 0
    return read_guess(mapping(value, path, ESTIMATE_KEYS), path, scope.span)


class Grid:
    """Finishes drafts: spreads fixed durations, and puts estimates on one grid."""

    def __init__(self, spec: Spec, drafts: Iterable[Draft], scope: Scope) -> None:
        self._scope = scope
        spread = spec.get("spread")
        self._spread = None if spread in (None, estimates.NEVER) else estimates.read_spread(spread)
        self._known: dict[Draft, tuple[Outcome, ...]] = {}
        self._own_steps: dict[Guess, Number] = {}
        resolution = spec.get("resolution")
        self._chosen = None if resolution is None else scope.span(resolution, ("resolution",))
        if self._chosen == 0:
            raise Fault(f"resolution is {quoted(resolution)}, but must be above 0", ("resolution",))
        durations = [self._widened(row, draft) for draft in drafts for row in draft.rows]
        guesses = [each for each in durations if isinstance(each, Guess) and not each.is_fixed]
        self.has_estimates = bool(guesses)
        self._steps = estimates.steps_across(len(guesses))
        self._fine = self._chosen or (estimates.sensible_step(guesses, self._steps) if guesses else 1)
        self._coarse: Number = 1
        self.step = self._fine if guesses else None
        if self._spread and not isinstance(self._spread, Guess):
            fixed = {each for each in durations if not isinstance(each, Guess)}
            self._coarse = self._chosen or estimates.common_step(fixed)
            self.step = self.step or self._coarse

    def _widened(self, row: StatedOutcome, draft: Draft) -> Number | Guess:
        if isinstance(self._spread, Guess) and len(draft.rows) == 1 and not isinstance(row.duration, Guess):
            return self._spread.scaled(row.duration)
        return row.duration

    def _chances(self, row: StatedOutcome, draft: Draft, path: Path) -> Chances:
        duration = self._widened(row, draft)
        if isinstance(duration, Guess):
            if duration.is_fixed:
                return ((duration.points[0], 1),)
            if len(draft.rows) == 1 or self._chosen:
                return estimates.gridded(
                    duration, self._chosen or self.step_of(draft), not self._chosen, path
                )
            count = min(SLICES, limits.OUTCOMES // len(draft.rows) - 3)
            return tuple((value, chance) for (value,), chance in estimates.sliced((duration,), max(2, count)))
        if self._spread and not isinstance(self._spread, Guess) and len(draft.rows) == 1:
            return estimates.spread_over(duration, self._spread, self._coarse)
        return ((duration, 1),)

    def step_of(self, draft: Draft) -> Number:
        """The step of a task whose outcomes stand for one continuous estimate, or else 0."""
        duration = self._widened(draft.rows[0], draft)
        if self._chosen or len(draft.rows) > 1 or not isinstance(duration, Guess) or duration.is_fixed:
            return draft.step if len(draft.rows) > 1 and not self._chosen else 0
        if draft.step:
            return draft.step
        if duration not in self._own_steps:
            self._own_steps[duration] = estimates.own_step(duration, self._fine, self._steps)
        return self._own_steps[duration]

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

    def _costed(self, row: StatedOutcome, rate: Form, duration: Number, chance: Number) -> Outcome:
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
