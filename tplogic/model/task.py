"""Tasks and their precedence gates (§2.1, §2.2)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, TypeAlias

from tplogic.model.spec import FrozenDict

Number: TypeAlias = int | Fraction
"""An exact number. A whole one is always an `int`, which is many times as fast."""

Form: TypeAlias = "Number | str | tuple[str, Form, Form]"
"""Arithmetic in the parameters: a number, a parameter's name, or (one of `+ - * / **`, left, right)."""

NOTHING: FrozenDict[str, Number] = FrozenDict()
"""Shared by the many tasks that have no delays, or use no resources."""


@dataclass(frozen=True, slots=True)
class Outcome:
    """One way that a task can turn out. A `_form` is there only where a parameter is involved."""

    duration: Number
    probability: Number
    cost: Number
    probability_form: "Form | None" = field(default=None, repr=False)
    cost_form: "Form | None" = field(default=None, repr=False)


@dataclass(frozen=True, slots=True)
class Period:
    """The outcomes of a task that starts at or after `since` (§5.2)."""

    since: Number
    outcomes: tuple[Outcome, ...]
    step: Number = 0


@dataclass(frozen=True, slots=True)
class Gate:
    """`all` or `any` of some tasks and further gates."""

    kind: Literal["all", "any"]
    parts: "tuple[Gate | str, ...]"


@dataclass(frozen=True, slots=True)
class Task:
    """Definition 1 of the paper. A task that waits for nothing has an empty `all` gate."""

    name: str
    after: Gate | str
    delays: Mapping[str, Number]
    outcomes: tuple[Outcome, ...]
    earliest: Number | None = None
    latest: Number | None = None
    reliability: Number = 1
    tags: tuple[str, ...] = ()
    label: str | None = None
    """What people call it, where `name` is only a row's id."""
    helper: bool = False
    """Added by a reader to express a link, and left out of what people read."""
    reliability_form: "Form | None" = field(default=None, repr=False)
    requires: tuple[str, ...] = ()
    """A plan that holds this task must hold these too."""
    uses: Mapping[str, Number] = field(default_factory=lambda: NOTHING)
    """How much of each resource it takes."""
    cost_rate: Number = 0
    """Its outcomes' costs already hold this. It is also paid on the time that a risk adds."""
    cost_rate_form: "Form | None" = field(default=None, repr=False)
    step: Number = 0
    """Where its outcomes stand for a continuous estimate, the step between them."""
    start_of: str | None = None
    """For a helper from which start-to-start links leave, the task whose start it stands for."""
    periods: tuple[Period, ...] = ()
    windows: tuple[tuple[Number, Number], ...] = ()
    """Where it has several, in place of `earliest` and `latest`."""
