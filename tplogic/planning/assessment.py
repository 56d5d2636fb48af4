"""One plan's numbers, each worked out when it is first read."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from html import escape
from typing import Any, Literal, TypeAlias

from tplogic import numeric
from tplogic.model import Number
from tplogic.numeric import Estimate, Finish, Network, Settings
from tplogic.planning.figures import figure, plain, tidy
from tplogic.planning.plan import Plan, Way

Value: TypeAlias = float | Fraction
Criterion: TypeAlias = Literal["score", "utility", "probability", "cost", "time"]

NUMBERS: tuple[Criterion, ...] = ("probability", "cost", "time", "utility", "score")
PERCENTILES = (50, 80, 95)


@dataclass(eq=False, repr=False)
class Assessment:
    """Numbers are floats, or fractions if those were asked for. `errors` names the ones that are sampled."""

    plan: Plan
    network: Network
    alpha: Number
    settings: Settings
    paper: Callable[[Network], tuple[Number, Number]] | None = field(default=None)
    """Gives the cost and time of §6, to stand in place of the expectations."""
    on_work: Callable[[bool], None] | None = field(default=None, init=False)
    """Told when the probability or the finish has been worked out, and whether by sampling."""

    @property
    def tasks(self) -> tuple[str, ...]:
        return self.plan.tasks

    @property
    def choices(self) -> dict[str, Way]:
        return self.plan.choices

    @property
    def probability(self) -> Value:
        return tidy(self.chance.value)

    @property
    def cost(self) -> Value:
        return tidy(self._cost.value)

    @property
    def time(self) -> Value:
        return tidy(self._time.value)

    @property
    def utility(self) -> Value:
        return tidy(self.estimate("utility").value)

    @property
    def score(self) -> Value | None:
        """None where the probability is 0."""
        return tidy(self.estimate("score").value) if self.chance.value else None

    @property
    def errors(self) -> dict[str, float]:
        """The 99% half-width of each sampled number."""
        return {name: error for name in NUMBERS if (error := self.estimate(name).error) is not None}

    @property
    def method(self) -> Literal["exact", "sampled"]:
        return "sampled" if self.errors else "exact"

    @property
    def percentiles(self) -> dict[int, Number]:
        """Of the finish."""
        return {q: self.finish.percentile(Fraction(q, 100)) for q in PERCENTILES}

    @cached_property
    def chance(self) -> Estimate:
        chance = numeric.probability(self.network, self.settings)
        if self.on_work:
            self.on_work(chance.error is not None)
        return chance

    @cached_property
    def finish(self) -> Finish:
        """The distribution of the finish, late runs included."""
        finish = numeric.finish(self.network, self.settings)
        if self.on_work:
            self.on_work(finish.error is not None)
        return finish

    def estimate(self, name: Criterion) -> Estimate:
        """One number with its error, without working out more than it needs."""
        if name in ("probability", "cost", "time"):
            found: Estimate = getattr(self, "chance" if name == "probability" else f"_{name}")
            return found
        time = self._time if self.alpha != 1 else Estimate(self._exact(0))
        utility = self.alpha * self._cost.value + (1 - self.alpha) * time.value
        error = None if time.error is None else float(1 - self.alpha) * time.error
        if name == "utility":
            return Estimate(utility, error)
        chance = self.chance
        if not chance.value or (error is None and chance.error is None):
            return Estimate(utility / chance.value if chance.value else math.inf)
        least_chance = chance.value - (chance.error or 0)
        worst = (utility + (error or 0)) / least_chance if least_chance > 0 else math.inf
        return Estimate(utility / chance.value, float(worst - utility / chance.value))

    def to_json(self, finish: bool = False) -> dict[str, Any]:
        """With `finish`, its distribution and percentiles too."""
        found = self.plan.to_json() | {name: getattr(self, name) for name in NUMBERS}
        errors: dict[str, Any] = self.errors
        if finish:
            found["finish"] = [[plain(time, self.settings), tidy(p)] for time, p in self.finish.points]
            found["percentiles"] = {
                str(q): plain(time, self.settings) for q, time in self.percentiles.items()
            }
            if self.finish.error is not None:
                errors["finish"] = self.finish.error
                errors["percentiles"] = {str(q): self.finish.percentile_error(q / 100) for q in PERCENTILES}
        return found | ({"method": "sampled", "errors": errors} if errors else {"method": "exact"})

    def detached(self) -> "Assessment":
        """With every number worked out and no tie to the rules, so that it can go to another process."""
        self.to_json()
        self.paper = self.on_work = None
        return self

    def shown(self, name: Criterion) -> str:
        """A number as people read it, with its error if it is sampled."""
        return figure(self.estimate(name), name == "probability")

    def __repr__(self) -> str:
        return f"<{self.plan.describe()}: {', '.join(f'{name} {self.shown(name)}' for name in NUMBERS)}>"

    def _repr_html_(self) -> str:
        return html_table([self])

    @cached_property
    def _sums(self) -> tuple[Number, Number] | None:
        return self.paper(self.network) if self.paper else None

    @cached_property
    def _cost(self) -> Estimate:
        return Estimate(self._exact(self._sums[0] if self._sums else numeric.expected_cost(self.network)))

    @property
    def _time(self) -> Estimate:
        return Estimate(self._exact(self._sums[1])) if self._sums else self.finish.time

    def _exact(self, number: Number) -> Value:
        return Fraction(number) if self.settings.fractions else float(number)


def work_out(job: tuple[Network, Settings]) -> tuple[Estimate, Finish]:
    """What a worker does for one plan."""
    return numeric.probability(*job), numeric.finish(*job)


def table_rows(assessments: Sequence[Assessment], apart: bool = True) -> list[list[str]]:
    """A header, and for each plan its numbers and its choices: with `apart`, only those that set it apart."""
    plans = [assessment.plan for assessment in assessments if apart]
    rows = [[*map(one.shown, NUMBERS), one.plan.describe(plans)] for one in assessments]
    return [[*NUMBERS, "choices"], *rows]


def html_table(assessments: Sequence[Assessment], caption: str = "") -> str:
    def cells(tag: str, row: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"

    header, *rows = table_rows(assessments)
    body = cells("th", header) + "".join(cells("td", row) for row in rows)
    return f"<table><caption>{escape(caption)}</caption>{body}</table>"
