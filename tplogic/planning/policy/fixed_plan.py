"""The fixed plan that is best by a policy's own criterion."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from tplogic.errors import InputError, LimitError, NoPlanError
from tplogic.model import Number
from tplogic.planning.assessment import Assessment, Value
from tplogic.planning.budget import Budget
from tplogic.planning.search.top_k import Ranking

_EFFORT = 2
_SECONDS = 8
_ROUNDS = 12
_HAIR = Fraction(1, 10**12)
"""A plan that is likelier than another by less than this counts as equally likely."""


class FixedPlan(NamedTuple):
    best: Assessment | None
    """None if there is no plan, or none was found within the limit."""
    is_proved: bool
    refusal: str = ""


def plan_value(plan: Assessment, reward: Number) -> Value:
    return plan.utility + reward * (1 - plan.probability)


def fixed_plan(search: Callable[..., Ranking], reward: Number | None, seconds: float | None) -> FixedPlan:
    """`search` is `Planner.best`, for the policy's goals."""
    budget = Budget(_SECONDS if seconds is None else min(max(0, seconds), _SECONDS))

    def first(**criterion: object) -> FixedPlan:
        try:
            ranking = search(effort=_EFFORT, time_limit=budget, **criterion)
        except (NoPlanError, LimitError) as error:
            return FixedPlan(None, isinstance(error, NoPlanError))
        except InputError as error:
            return FixedPlan(None, False, error.message.partition(". ")[0])
        return FixedPlan(ranking[0], ranking.status == "optimal")

    best, is_proved, _ = likeliest = first(by="probability")
    if best is None or reward is None:
        return likeliest
    # Climb from the plan of least utility through likelier ones. Each bounds the utility of the
    # rest, and so tells how likely one of them must be to beat the best so far.
    highest, least = Fraction(best.probability), Fraction(0)
    for _ in range(_ROUNDS):
        found, is_optimal, _ = first(by="utility", min_probability=least)
        is_proved &= is_optimal
        if found is None:
            return FixedPlan(best, is_proved)
        best = min(best, found, key=lambda plan: plan_value(plan, reward))
        margin = Fraction(plan_value(best, reward) - found.utility)
        least = max(Fraction(found.probability) + _HAIR, 1 - margin / reward if reward else Fraction(1))
        if least >= highest:
            return FixedPlan(best, is_proved)
        if budget.seconds_left < 0:
            break
    return FixedPlan(best, False)
