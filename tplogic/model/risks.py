"""A model's shared risks."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from typing import Any

from tplogic.errors import suggestion
from tplogic.model import estimates, forms
from tplogic.model.outcomes import SLICES, read_chances
from tplogic.model.scope import Scope
from tplogic.model.shapes import ESTIMATE_KEYS, Guess, read_guess
from tplogic.model.spec import Fault, Path, Spec, listed, mapping, quoted, subject, task_name, text
from tplogic.model.task import Form, Number, Task

EFFECT_KEYS = ("probability", "factor", "delay", "cost")
RISK_KEYS = ("tasks", "tags", *EFFECT_KEYS, "outcomes")
EVERY_TASK = "*"


@dataclass(frozen=True, slots=True)
class RiskOutcome:
    """One way that a risk can turn out. A `_form` is there only where a parameter is involved."""

    probability: Number
    factor: Number
    delay: Number
    cost: Number
    probability_form: "Form | None" = field(default=None, repr=False)
    cost_form: "Form | None" = field(default=None, repr=False)


@dataclass(frozen=True, slots=True)
class RegisteredRisk:
    """In a run it takes one of its outcomes, which acts on all its tasks."""

    tasks: tuple[str, ...]
    outcomes: tuple[RiskOutcome, ...]


def read_risk(
    name: str, value: object, tasks: Mapping[str, Task], scope: Scope, is_chosen: bool = False
) -> RegisteredRisk:
    path = ("risks", text(name, ("risks", name)))
    body = mapping(value, path, RISK_KEYS)
    outcomes = tuple(
        RiskOutcome(scope.value(p), factor, delay, scope.value(cost), forms.symbolic(p), forms.symbolic(cost))
        for row, at, chance in _rows(body, path, scope)
        for p, factor, delay, cost in _effects(row, at, chance, scope, is_chosen)
    )
    struck = tuple(dict.fromkeys(_tasks(body, path, tasks)))
    if not struck and any((outcome.factor, outcome.delay) != (1, 0) for outcome in outcomes):
        remedy = f'give it tasks or tags, or "{EVERY_TASK}" for every task'
        raise Fault(f"{subject(path)} has a factor or a delay, but names no task; {remedy}", path)
    return RegisteredRisk(struck, outcomes)


def _tasks(body: Spec, path: Path, tasks: Mapping[str, Task]) -> Iterator[str]:
    for index, name in enumerate(listed(body.get("tasks"))):
        if name == EVERY_TASK and name not in tasks:
            yield from (task.name for task in tasks.values() if not task.helper)
        else:
            yield task_name(name, (*path, "tasks", index), tasks, f"{subject(path)} names")
    for index, value in enumerate(listed(body.get("tags"))):
        tag = text(value, at := (*path, "tags", index))
        if not (tagged := [task.name for task in tasks.values() if tag in task.tags]):
            near = suggestion(tag, {known for task in tasks.values() for known in task.tags})
            raise Fault(f"{subject(path)} names the tag {quoted(tag)}, which no task has.{near}", at)
        yield from tagged


def _rows(body: Spec, path: Path, scope: Scope) -> list[tuple[Spec, Path, Form]]:
    """Each outcome as it is written, with its place and its probability."""
    if body.get("outcomes") is None:
        if body.get("probability") is None:
            raise Fault(f"{subject(path)} needs a probability, or a list of outcomes", path)
        chance = scope.form(body["probability"], (*path, "probability"), 0, 1)
        return [(body, path, chance), *[({}, path, forms.combine("-", 1, chance))] * (chance != 1)]
    if both := [key for key in EFFECT_KEYS if body.get(key) is not None]:
        message = f"{subject(path)} has both `{both[0]}` and `outcomes`; put it in the outcomes"
        raise Fault(message, (*path, both[0]))
    example = "[{probability: 0.3, delay: 2}, {probability: 0.7}]"
    return read_chances(body["outcomes"], path, EFFECT_KEYS, example, scope)


def _effects(
    row: Spec, path: Path, chance: Form, scope: Scope, is_chosen: bool
) -> Iterator[tuple[Form, Number, Number, Form]]:
    """The estimates in one outcome are drawn independently. `is_chosen` means a resolution was given."""
    values = [
        _value(row.get(key), (*path, key), usual, least, scope)
        for key, usual, least in (("factor", 1, 0), ("delay", 0, None), ("cost", 0, None))
    ]
    guesses = tuple(value for value in values if isinstance(value, Guess))
    draws: Iterable[tuple[tuple[Number, ...], Number]] = [((), 1)]
    if guesses and not is_chosen:
        draws = estimates.sliced(guesses, SLICES)
    elif guesses:
        # Several estimates multiply the outcomes, so each gets a coarser grid.
        steps = [estimates.sensible_step([guess], 10) * (1, 2, 4)[len(guesses) - 1] for guess in guesses]
        grids = product(*(estimates.on_grid(guess, step, False) for guess, step in zip(guesses, steps)))
        draws = ((tuple(value for value, _ in draw), math.prod(p for _, p in draw)) for draw in grids)
    for draw, share in draws:
        drawn = iter(draw)
        factor, delay, cost = (next(drawn) if isinstance(value, Guess) else value for value in values)
        yield forms.combine("*", chance, share), factor, delay, cost


def _value(value: object, path: Path, usual: int, least: int | None, scope: Scope) -> Any:
    if value is None:
        return usual
    if not isinstance(value, dict):
        return (scope.form if path[-1] == "cost" else scope.span)(value, path, least)
    guess = read_guess(mapping(value, path, ESTIMATE_KEYS), path, partial(scope.span, least=least), least)
    return guess.points[0] if guess.is_fixed else guess
