"""A plan's numbers as relations for the rules, and the doubt that an inexact one casts on a proof."""

import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from tplogic.errors import SampledWarning
from tplogic.planning.assessment import Assessment, Criterion
from tplogic.planning.plan import Plan
from tplogic.planning.space.knowledge import Knowledge, as_plan
from tplogic.planning.space.plan_space import Space

_RELATIONS: dict[str, Criterion] = {
    "probability": "probability",
    "expected_cost": "cost",
    "expected_time": "time",
    "utility": "utility",
    "score": "score",
}


class NumbersForRules:
    def __init__(
        self, assessor: Callable[[Knowledge], Callable[[Plan], Assessment]], has_tables: bool
    ) -> None:
        """`has_tables` says that users' rules might remember a number from one search to the next."""
        self._assessor, self._has_tables = assessor, has_tables
        self.doubts: Counter[str] = Counter()
        """How often a rule has read a number that proves nothing, by the reason."""

    def functions(self, knowledge: Knowledge) -> dict[str, Callable[..., Any]]:
        assess = cache(lambda: lru_cache(maxsize=64)(self._assessor(knowledge)))

        def function(criterion: Criterion) -> Callable[[Any], Any]:
            return lambda plan: self._number(criterion, plan, assess()(as_plan(plan)))

        def runs_allow(kind: str, plan: Any) -> str | None:
            from tplogic.numeric.periods.swept import has_run

            network = assess()(as_plan(plan)).network
            is_allowed = not has_run(network, is_on_time=False) if kind == "safe" else has_run(network, True)
            return "true" if is_allowed else None

        def mean_cost(plan: Any) -> Any:
            return self._number("cost", plan, replace(assess()(as_plan(plan)), paper=None))

        numbers = {name: function(criterion) for name, criterion in _RELATIONS.items()}
        return numbers | {"runs_allow": runs_allow, "mean_cost": mean_cost}

    def doubts_since(self, before: Counter[str], space: Space) -> Counter[str]:
        return self.doubts if self._has_tables and not space.is_graph else self.doubts - before

    def _number(self, name: Criterion, plan: Plan, assessment: Assessment) -> Any:
        if assessment.estimate(name).error is not None:
            self.doubts["a rule judged plans by a sampled number"] += 1
            message = f"A {name} in this query is a sampled estimate. `assess` gives its error."
            warnings.warn(message, SampledWarning, stacklevel=1)
        if name != "cost" and assessment.plan.handovers and not plan.handovers:
            self.doubts["a rule judged plans by the numbers of a quick levelling"] += 1
            message = f"A {name} in this query is that of a quick levelling. `best` may find a better one."
            warnings.warn(message, stacklevel=1)
        return getattr(assessment, name)
