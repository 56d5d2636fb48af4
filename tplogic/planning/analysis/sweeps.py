"""A search at each of some values of a parameter."""

import math
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from tplogic.errors import NoPlanError
from tplogic.model import Number, number
from tplogic.model.numbers import written
from tplogic.numeric.parallel import in_order
from tplogic.planning.analysis.question import Planning, Question
from tplogic.planning.assessment import NUMBERS, Assessment
from tplogic.planning.budget import GRACE, Budget
from tplogic.planning.search.top_k import Ranking
from tplogic.planning.space.plan_space import Names
from tplogic.planning.tables import Table, Tabular


class Point(NamedTuple):
    """One value of a sweep. `best` is None where there is no plan."""

    value: Number
    best: Ranking | None


class Sweep(list[Point], Tabular):
    """The best plan at each value of a `parameter`."""

    def __init__(self, parameter: str, points: Iterable[Point] = ()) -> None:
        super().__init__(points)
        self.parameter = parameter

    def table(self) -> Table:
        """The values stand under the parameter's name, or under `value` if another column has that name."""
        taken = (*NUMBERS, "choices", "status")
        name = "value" if self.parameter.removesuffix("_error") in taken else self.parameter
        is_exact = any(best[0].settings.fractions for _, best in self if best)
        return Table.of(
            {name: value if is_exact or isinstance(value, int) else float(value)}
            | (best[0].cells() | {"choices": best.plan.describe()} if best else dict.fromkeys(taken))
            | {"status": best.status if best else "none"}
            for value, best in self
        )

    def __repr__(self) -> str:
        plans = {best.plan for _, best in self if best}
        return f"<sweep of {self.parameter}: {len(self)} values, {len(plans)} best plans>"


def swept(
    question: Question,
    parameter: str,
    values: Iterable[object],
    options: dict[str, Any],
    executor: Executor | None,
    progress: Callable[[str], None] | None,
) -> Sweep:
    numbers, points = [number(value, parameter) for value in values], Sweep(parameter)
    makers = [question.maker(parameter, value) for value in numbers]
    seconds, options = options.pop("time_limit", None), {**question.filters, **options}
    budget = Budget(seconds, progress)

    def in_turn(make: Callable[[], Planning]) -> Ranking | None:
        with budget.limited(1 / (len(makers) - len(points))):
            return _best(question.goal, options | {"time_limit": budget}, make)

    if executor and len(makers) > 1:
        workers = getattr(executor, "_max_workers", 1)
        each = seconds and seconds / math.ceil(len(makers) / workers)
        bests = in_order(executor, partial(_best, question.goal, options | {"time_limit": each}), makers)
    else:
        bests = map(in_turn, makers)
    try:
        for value, best in zip(numbers, bests):
            points.append(Point(value, best))
            if budget.is_interrupted or budget.seconds_left < -GRACE:
                break
    except KeyboardInterrupt:
        budget.interrupt()
        if not points:
            raise
    if len(points) < len(numbers):
        left_out = f"{parameter} from {written(numbers[len(points)])} on is left out"
        warnings.warn(f"The sweep stopped at {budget.limit}, so {left_out}.", stacklevel=3)
    return points


def _best(goal: Names | None, options: dict[str, Any], make: Callable[[], Planning]) -> Ranking | None:
    try:
        ranking = make().best(goal, **options)
    except NoPlanError:
        return None
    return replace(ranking, plans=tuple(map(Assessment.detached, ranking.plans)))
