"""The questions that an analysis answers."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from itertools import pairwise
from typing import Any

import sympy

from tplogic import symbolic
from tplogic.planning.analysis.break_points import Comparer
from tplogic.planning.analysis.question import Planning, Question
from tplogic.planning.analysis.ranges import Ranges
from tplogic.planning.analysis.sweeps import Sweep, swept
from tplogic.planning.analysis.symbols import InSymbols
from tplogic.planning.assessment import Assessment, Criterion, plan_of
from tplogic.planning.budget import Budget
from tplogic.planning.plan import Plan
from tplogic.planning.space.plan_space import Filters, Names, as_names
from tplogic.symbolic.free_times import FreePlan, PiecewiseFormulas


class Analysis:
    """A `parameter` below is one of the model's, `alpha` or `deadline`. The others keep their values.

    Its range is from `low` to `high`. By default that is 0 to 1; for a time, 0 to twice its value; and for
    the deadline, from the start until nothing changes any more.
    """

    def __init__(
        self,
        planner: Planning,
        remake: Callable[..., Planning],
        executor: Executor | None,
        goal: Names | None,
        filters: Filters,
        progress: Callable[[str], None] | None = None,
    ) -> None:
        self._question = Question(planner, remake, goal, filters)
        self._executor, self._progress = executor, progress

    def __repr__(self) -> str:
        return f"<analysis of {', '.join(['alpha', 'deadline', *self._question.planner.model.parameters])}>"

    def __reduce__(self) -> tuple[Any, ...]:
        planner, remake, goal, filters = self._question
        return Analysis, (planner, remake, None, goal, filters)

    def formulas(self, plan: Plan | Assessment, fixed: Names = (), free: Names = ()) -> symbolic.Formulas:
        """See `Planner.formulas`."""
        planner = self._question.planner
        symbols = InSymbols(planner, as_names(fixed), as_names(free))
        network = symbols.network(plan_of(plan))
        price = None if planner.time_cost is None else sympy.Rational(planner.time_cost)
        if symbols.free.names:
            return PiecewiseFormulas(FreePlan(network, symbols.free.domain()), price)
        return replace(symbolic.formulas(network), time_cost=price)

    def overtakes(
        self,
        plan: Plan | Assessment,
        other: Plan | Assessment,
        parameter: str,
        by: Criterion = "score",
        low: object = None,
        high: object = None,
    ) -> list[Any]:
        """The exact values of `parameter` at which the two plans change places.

        Over a time, a plan is behind wherever it is not of the `kind` asked for.
        """
        comparer, plans = Comparer(self._question, parameter, by, low, high), [plan_of(plan), plan_of(other)]
        if comparer.is_time:
            leading = [one for one in comparer.ranges(plans, Budget(), False) if one.plan]
            return [after.low for before, after in pairwise(leading) if before.plan != after.plan]
        mine, theirs = (comparer.curve(one).values[0] for one in plans)
        if mine is None or theirs is None:
            return []
        return symbolic.crossings(mine[0], theirs[0], comparer.symbol, comparer.low, comparer.high)

    def ranges(
        self,
        parameter: str = "alpha",
        by: Criterion = "score",
        low: object = None,
        high: object = None,
        time_limit: float | None = None,
        among: Iterable[Plan | Assessment] | None = None,
    ) -> Ranges:
        """Which plan is the best on each range of `parameter`, of all or of those `among` some.

        It raises `LimitError` at the `time_limit`. Without one, it refuses too many plans at once.
        """
        budget = Budget(time_limit, self._progress, gives_partial=False)
        plans = None if among is None else list(map(plan_of, among))
        return Comparer(self._question, parameter, by, low, high).ranges(plans, budget, time_limit is None)

    def sweep(self, parameter: str, values: Iterable[object], **options: Any) -> Sweep:
        """`Planner.best` with `options` at each value of `alpha`, `deadline`, a resource or a parameter.

        The values share the `time_limit`. Those that it or Ctrl-C cuts off are left out, with a warning.
        """
        return swept(self._question, parameter, values, options, self._executor, self._progress)
