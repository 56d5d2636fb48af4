"""The plans that are best at some `alpha`, from about two searches for each.

A plan's score is a line in alpha, so the best score is concave. If no plan beats two best plans where their
lines cross, none does anywhere between them. This is the method of Eisner and Severance, "Mathematical
techniques for efficient record segmentation in large shared databases", Journal of the ACM 23(4), 1976.
"""

from fractions import Fraction

from tplogic.errors import LimitError
from tplogic.model import Number
from tplogic.planning.analysis.question import Question
from tplogic.planning.assessment import Assessment, Criterion
from tplogic.planning.budget import Budget


def best_over_alpha(
    question: Question, by: Criterion, low: Number, high: Number, budget: Budget
) -> list[Assessment]:
    """Their numbers are fractions. Among them is a best plan for each value from `low` to `high`."""
    planner = question.remake(question.planner.model, fractions=True, method="auto")

    def best(alpha: Number) -> Assessment:
        budget.tick()
        try:
            found = planner.best(question.goal, by=by, alpha=alpha, time_limit=budget, **question.filters)
        except LimitError as error:
            budget.tick()
            reason = error.message.partition(" Leave out")[0]
            raise LimitError(f"{reason} Exact ranges need exact numbers: use a sweep.") from None
        if found.status != "optimal":
            budget.tick()
            raise LimitError(f"Exact ranges need proved plans, but {found.reason}. Use a sweep.")
        return found[0]

    def value(one: Assessment, alpha: Number) -> Fraction:
        """By probability, it is the utility that breaks ties."""
        utility = Fraction(alpha * one.cost + (1 - alpha) * one.time)
        return utility / Fraction(one.probability) if by == "score" else utility

    found = [best(low)]
    if by in ("cost", "time") or (by == "score" and not found[0].probability):
        return found
    found.append(best(high))
    gaps = [(low, found[0], high, found[1])]
    while gaps:
        start, left, end, right = gaps.pop()
        before, after = value(right, start) - value(left, start), value(left, end) - value(right, end)
        if before > 0 and after > 0:
            crossing = start + (end - start) * before / (before + after)
            found.append(middle := best(crossing))
            if value(middle, crossing) < value(left, crossing):
                gaps += [(start, left, crossing, middle), (crossing, middle, end, right)]
    return found
