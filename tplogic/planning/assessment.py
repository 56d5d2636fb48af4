"""One plan's numbers, each worked out when it is first read."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, make_dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, Literal, TypeAlias

import numpy as np

from tplogic import numeric
from tplogic.model import Number
from tplogic.numeric import Estimate, Finish, Network, Settings
from tplogic.numeric.assess import cost, reliability
from tplogic.planning.figures import figure, plain, tidy
from tplogic.planning.plan import Plan, Way, clipped
from tplogic.planning.precision import Known, as_float, gap, relative_noise, score_gap
from tplogic.planning.tables import Cell, Table, Tabular

Value: TypeAlias = float | Fraction
Criterion: TypeAlias = str
"""One of the `NUMBERS`, or the name of a user's rule."""

NUMBERS: tuple[Criterion, ...] = ("probability", "cost", "time", "utility", "score")
PERCENTILES = (50, 80, 95)
_NAMED_PLANS = 3


@dataclass(eq=False, repr=False)
class Assessment(Tabular):
    """Numbers are floats, or fractions if those were asked for. `errors` names the ones that are sampled.

    `Planner.assess` makes them.

    >>> found = planner.assess(plan)
    >>> found.probability, found.time, found.method
    (1.0, 27.6, 'exact')
    """

    plan: Plan
    network: Network
    alpha: Number
    settings: Settings
    paper: Callable[[Network], tuple[Number, Number]] | None = field(default=None)
    """Gives the cost and time of §6, to stand in place of the expectations."""
    on_work: Callable[[bool], None] | None = field(default=None, init=False)
    """Told when the probability or the finish has been worked out, and whether by sampling."""
    is_priced: bool = field(default=False, init=False)
    """Whether the utility is in money: the cost, and the time at the price that `alpha` implies."""
    by_rule: tuple[str, Number | float | None] | None = field(default=None, init=False)
    """The rule that it was ranked by, if any, and the value that this gives it."""

    def valued(self, rule: str, value: Number | float | None) -> "Assessment":
        other = replace(self)
        vars(other).update(vars(self), by_rule=(rule, value))
        return other

    def priced(self) -> "Assessment":
        """The same, with the utility in money. Plans rank alike either way, so searches do without it."""
        other = replace(self)
        vars(other).update(vars(self), is_priced=True)
        return other

    def under(self, settings: Settings) -> "Assessment":
        """The same, to be sampled afresh by another seed. What is known exactly is kept."""
        if settings is self.settings:
            return self
        other = replace(self, settings=settings)
        other.is_priced, other.by_rule = self.is_priced, self.by_rule
        for name in ("chance", "finish"):
            if name in vars(self) and vars(self)[name].error is None:
                vars(other)[name] = vars(self)[name]
        return other

    @property
    def scale(self) -> Number:
        """What the weighted mean of cost and time is multiplied by, to give the utility."""
        return 1 / Fraction(self.alpha) if self.is_priced else 1

    @property
    def tasks(self) -> tuple[str, ...]:
        return self.plan.tasks

    @property
    def choices(self) -> dict[str, Way]:
        return self.plan.choices

    @property
    def skipped(self) -> tuple[str, ...]:
        return self.plan.skipped

    @property
    def probability(self) -> Value:
        chance = self.chance.value
        return chance if chance < 1 == tidy(chance) else tidy(chance)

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
    def value(self) -> Value | None:
        """By the rule that it was ranked by. None if there is no such rule, or it gives the plan no value."""
        value = self.by_rule and self.by_rule[1]
        return None if value is None else self._exact(value)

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
        if name not in NUMBERS:
            return Estimate(self._exact(self._rule_value))
        if name in ("probability", "cost", "time"):
            found: Estimate = getattr(self, "chance" if name == "probability" else f"_{name}")
            return found
        time = self._time if self.alpha != 1 else Estimate(self._exact(0))
        on_cost, on_time = self.scale * self.alpha, self.scale * (1 - self.alpha)
        utility = on_cost * self._cost.value + on_time * time.value
        parts = ((on_time, time.error), (on_cost, self._cost.error if on_cost else None))
        errors = [float(weight) * error for weight, error in parts if error is not None]
        error = sum(errors) if errors else None
        if name == "utility":
            return Estimate(utility, error)
        chance = self.chance
        if not chance.value or (error is None and chance.error is None):
            return Estimate(utility / chance.value if chance.value else math.inf)
        least_chance = chance.value - (chance.error or 0)
        size = max(utility, -utility)
        worst = (size + (error or 0)) / least_chance if least_chance > 0 else math.inf
        return Estimate(utility / chance.value, float(worst - size / chance.value))

    def known(self, name: Criterion) -> Known:
        """A number as exactly as it is known. For the score, that is the utility, which goes with `gap`."""
        if name in ("probability", "cost"):
            return self._known_cost if name == "cost" else self._known_chance
        if name == "time":
            return self._known_time
        time, noise = self._known_time if self.alpha != 1 else Known(0)
        weight, (price, price_noise) = self.scale * (1 - self.alpha), self._known_cost
        on_cost = self.scale * self.alpha
        return Known(
            on_cost * price + weight * time, noise * weight + (price_noise and price_noise * on_cost)
        )

    def gap(self, other: "Assessment", name: Criterion) -> Number | float:
        """This plan's number less the other's, or 0 if rounding could account for the difference."""
        if name not in NUMBERS:
            own, others = self._rule_value, other._rule_value
            return 0 if own == others else own - others
        mine, theirs = self.known(name), other.known(name)
        if name == "score":
            return score_gap((mine, self._known_chance), (theirs, other._known_chance))
        return gap(mine, theirs)

    def to_json(self, finish: bool = False) -> dict[str, Any]:
        """With `finish`, its distribution and percentiles too."""
        found = self.plan.to_json() | {name: getattr(self, name) for name in NUMBERS}
        found |= {"value": self.value} if self.by_rule else {}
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
        """With every number worked out, and no tie to the rules that would keep them in memory."""
        self.to_json()
        vars(self).update(self.__getstate__())
        return self

    def __getstate__(self) -> dict[str, Any]:
        """Without its ties to the rules, which stay in their own process."""
        paper = self._sums and partial(_known_sums, self._sums)
        return vars(self) | {"paper": paper, "on_work": None}

    def cells(self) -> dict[str, Cell | Estimate]:
        """Its numbers, for a row of a table."""
        values, errors = {name: getattr(self, name) for name in NUMBERS}, self.errors
        values |= {self.by_rule[0]: self.value} if self.by_rule else {}
        return {name: Estimate(v, errors[name]) if name in errors else v for name, v in values.items()}

    def table(self) -> Table:
        return plans_table([self])

    def shown(self, name: Criterion) -> str:
        """A number as people read it, with its error if it is sampled."""
        return figure(self.estimate(name), name == "probability")

    def shown_gap(self, other: "Assessment", name: Criterion) -> str:
        """How far a number is from the other plan's, as people read it."""
        size = max(difference := self.gap(other, name), -difference)
        error = (self.estimate(name).error or 0) + (other.estimate(name).error or 0) or None
        value = size if isinstance(size, float) else self._exact(size)
        return figure(Estimate(value, error), name == "probability")

    def __repr__(self) -> str:
        numbers = ", ".join(f"{name} {self.shown(name)}" for name in NUMBERS)
        return f"<{clipped(self.plan.describe())}: {numbers}>"

    def _repr_html_(self) -> str:
        return plans_table([self], is_brief=True)._repr_html_()

    @property
    def _rule_value(self) -> Number | float:
        return math.inf if not self.by_rule or self.by_rule[1] is None else self.by_rule[1]

    @cached_property
    def _sums(self) -> tuple[Number, Number] | None:
        return self.paper(self.network) if self.paper else None

    @cached_property
    def _known_cost(self) -> Known:
        if self._sums or not self.network.has_periods:
            return Known(self._sums[0] if self._sums else numeric.expected_cost(self.network))
        value, is_rounded = (
            self._mean_cost.value,
            isinstance(self._mean_cost.value, float) and not self._mean_cost.error,
        )
        return Known(Fraction(value), is_rounded * float(value) * relative_noise(len(self.tasks)))

    @cached_property
    def _mean_cost(self) -> Estimate:
        return cost(self.network, self.settings)

    @cached_property
    def _known_time(self) -> Known:
        if self._sums or self.settings.fractions:
            return Known(self._sums[1] if self._sums else Fraction(self._time.value))
        if self._time.error is not None:
            return Known(Fraction(self._time.value))
        least = self.finish.points[0][0]
        excess = math.fsum(float(time - least) * chance for time, chance in self.finish.points)
        return Known(least - self.network.start, excess * relative_noise(len(self.tasks))).moved(excess)

    @cached_property
    def _known_chance(self) -> Known:
        chance = self.chance
        if self.settings.fractions or chance.error is not None or not chance.value:
            return Known(Fraction(chance.value))
        if chance.value == reliability(self.network, fractions=False) < 1 or chance.value == 1:
            return Known(Fraction(reliability(self.network, fractions=True)))
        # Some run is late, so noise must not make this plan the equal of one that is certain.
        noise = relative_noise(len(self.tasks))
        return Known(Fraction(min(chance.value, 1 - 3 * noise)), noise * chance.value)

    @cached_property
    def _cost(self) -> Estimate:
        error = self._mean_cost.error if self.network.has_periods and not self._sums else None
        return Estimate(self._exact(self._known_cost.value), error)

    @property
    def _time(self) -> Estimate:
        return Estimate(self._exact(self._sums[1])) if self._sums else self.finish.time

    def _exact(self, number: Number | float) -> Value:
        return Fraction(number) if self.settings.fractions and abs(number) != math.inf else as_float(number)


def work_out(job: tuple[Network, Settings]) -> tuple[Estimate, Finish]:
    """What a worker does for one plan."""
    return numeric.probability(*job), numeric.finish(*job)


def table_rows(
    assessments: Sequence[Assessment], apart: bool = True, names: Sequence[Criterion] = NUMBERS
) -> list[list[str]]:
    """A header, and for each plan its numbers and its choices: with `apart`, only those that set it apart."""
    plans = [assessment.plan for assessment in assessments if apart]
    rows = [[*map(one.shown, names), one.plan.describe(plans)] for one in assessments]
    titles = map(assessments[0].plan.legend.titled, names) if assessments else names
    return [[*titles, "choices"], *rows]


def plans_table(plans: Iterable[Plan | Assessment], caption: str = "", is_brief: bool = False) -> Table:
    """A row for each plan, with its numbers if it is assessed. A brief one has only what sets them apart."""
    plans = list(plans)
    others = [plan_of(one) for one in plans if is_brief]

    def row(one: Plan | Assessment) -> dict[str, Cell | Estimate]:
        plan = plan_of(one)
        cells = (one.cells() if isinstance(one, Assessment) else {}) | {"choices": plan.describe(others)}
        if not is_brief:
            cells["tasks"] = plan.legend.names(plan.tasks)
        if plan.handovers and not is_brief:
            cells["handovers"] = "; ".join(plan.described_handovers())
        return cells

    return Table.of(map(row, plans), caption)


class PlanList(Tabular):
    """A result that is some assessed plans and a verdict on them."""

    plans: tuple[Assessment, ...]

    def verdict(self) -> str:
        raise NotImplementedError

    def table(self) -> Table:
        return plans_table(self.plans, self.verdict())

    def __iter__(self) -> Iterator[Assessment]:
        return iter(self.plans)

    def __getitem__(self, place: int) -> Assessment:
        return self.plans[place]

    def __len__(self) -> int:
        return len(self.plans)

    def __array__(self, dtype: object = None, copy: object = None) -> Any:
        """`pandas.DataFrame(result)` prefers this to the assessments, and reads dataclasses as rows."""
        table = self.table()
        row = make_dataclass("Row", table.columns)
        return np.array([row(*cells) for cells in table.rows], dtype=object)

    def __str__(self) -> str:
        return "\n".join([self.verdict(), *map(repr, self.plans)])

    def __repr__(self) -> str:
        more = [f"and {len(self) - _NAMED_PLANS:,} more"] * (len(self) > _NAMED_PLANS)
        return "\n".join([self.verdict(), *map(repr, self.plans[:_NAMED_PLANS]), *more])

    def _repr_html_(self) -> str:
        return plans_table(self.plans, self.verdict(), is_brief=True)._repr_html_()


def _known_sums(sums: tuple[Number, Number], _: Network) -> tuple[Number, Number]:
    return sums


def plan_of(plan: Plan | Assessment) -> Plan:
    """What takes a plan also takes its assessment."""
    return plan.plan if isinstance(plan, Assessment) else plan
