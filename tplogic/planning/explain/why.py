"""Reasons in words: why this plan, or why none."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from tplogic.model import Model, Number
from tplogic.model.numbers import written
from tplogic.planning.assessment import Assessment, Criterion
from tplogic.planning.explain.barriers import barriers, is_restricted_away
from tplogic.planning.explain.lateness import Easing, Miss, easings, miss, promptest
from tplogic.planning.explain.restrictions import changed_rules
from tplogic.planning.explain.trials import Trial
from tplogic.planning.figures import amount, moment
from tplogic.planning.plan import clipped
from tplogic.planning.relevance import telling_numbers
from tplogic.planning.relevance import verdict as ranking_verdict
from tplogic.planning.search.top_k import Ranking
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import Space
from tplogic.planning.tables import paragraphs

ASK_WHY = "`tplogic why` tells what would admit one."
_CHAIN_ENDS = 6


@dataclass(frozen=True, repr=False)
class Explanation:
    """What `Planner.why` finds."""

    verdict: str
    reasons: list[str]
    plan: Assessment | None = None
    """The plan that is explained; None when there is none."""
    other: Assessment | None = None
    """The plan that it is compared with."""
    miss: Miss | None = None
    easings: list[Easing] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        late = self.miss and {
            "chain": [[task, float(start), float(end)] for task, start, end in self.miss.chain],
            "due": float(self.miss.due),
            "by": float(self.miss.by),
        }
        return {
            "verdict": self.verdict,
            "reasons": self.reasons,
            "plan": self.plan and self.plan.to_json(),
            "other": self.other and self.other.to_json(),
            "miss": late,
            "easings": [
                {
                    "bound": e.bound,
                    "task": e.task,
                    "from": float(e.old),
                    "to": _beyond(e.new, e.old),
                    "by": _beyond(e.by, 0),
                }
                for e in self.easings
            ],
        }

    def __str__(self) -> str:
        return "\n".join([self.verdict, *self.reasons])

    def __repr__(self) -> str:
        return f"<why: {clipped(self.verdict, 200)}>"

    def _repr_html_(self) -> str:
        return paragraphs(self.verdict, *self.reasons)


def why_best(ranking: Ranking, kind: str) -> Explanation:
    """`ranking` holds the best plan and, if there is one, the next."""
    best, *rest = ranking.plans
    others = [other.plan for other in rest]
    if not best.plan.has_choices:
        return Explanation(ranking_verdict(ranking), [_numbers(best, ranking.by)], best)
    if not rest and ranking.status == "optimal":
        return Explanation(
            f"This is the only {kind} plan: {best.plan.describe()}.", [_numbers(best, ranking.by)], best
        )
    reasons = [_numbers(best, ranking.by), ranking.verdict()]
    for other in rest:
        reasons.append(
            f"The next best has {other.plan.describe([best.plan])}. {_against(other, best, ranking.by)}"
        )
    verdict = (
        f"The best plan{'' if ranking.status == 'optimal' else ' found'} has {best.plan.describe(others)}."
    )
    return Explanation(verdict, reasons, best, rest[0] if rest else None)


def why_worse(narrowed: Ranking, free: Ranking) -> Explanation:
    """What the best plan that the options leave loses against the best of all."""
    mine, best = narrowed.plans[0], free.plans[0]
    doubts = [ranking.verdict() for ranking in (narrowed, free) if ranking.status != "optimal"]
    if not mine.gap(best, free.by):
        verdict = f"That loses nothing by {free.by}: a best plan has {mine.plan.describe()}."
        return Explanation(verdict, [_numbers(mine, free.by), *doubts], mine, best)
    verdict = (
        f"That is possible, with {mine.plan.describe([best.plan])}, but it is not the best by {free.by}."
    )
    against = (
        f"The best has {best.plan.describe([mine.plan])}. {_against(mine, best, free.by, 'Beside it, yours')}"
    )
    return Explanation(verdict, [against, *doubts], mine, best)


def _numbers(plan: Assessment, by: Criterion) -> str:
    return "It has " + ", ".join(f"{name} {plan.shown(name)}" for name in telling_numbers([plan], by)) + "."


def _against(plan: Assessment, best: Assessment, by: Criterion, subject: str = "It") -> str:
    def change(name: Any) -> str:
        if not (gap := plan.gap(best, name)):
            return f"the same {name}"
        return f"{name} {plan.shown(name)} ({plan.shown_gap(best, name)} {'more' if gap > 0 else 'less'})"

    def exposed(one: Assessment, other: Assessment) -> str:
        return ", ".join(f'"{risk.name}"' for risk in one.network.risks if risk not in other.network.risks)

    more, fewer = exposed(plan, best), exposed(best, plan)
    risks = (more and f" Unlike the best, it is exposed to {more}.") + (fewer and f" It avoids {fewer}.")
    return f"{subject} has {', '.join(map(change, telling_numbers([plan, best], by)))}.{risks}"


def no_plan(space: Space) -> str:
    return f"No {space.kind} plan {'fits what was asked' if space.is_narrowed else 'reaches the goal'}."


def why_none(space: Space, networks: Networks, model: Model, trial: Trial | None) -> Explanation:
    """Only with a `trial` are remedies searched for."""
    verdict, asked, space = no_plan(space), space, replace(space, where=None)
    if asked.where and next(space.plans(), None):
        return Explanation(verdict, [f"Some plans are {space.kind}, but none passes --where {asked.where}."])
    plan = promptest(space)
    if plan is None:
        return Explanation(verdict, barriers(space.of_kind("feasible"), asked, trial))
    late = miss(plan, space, networks)
    if late is None:
        by_runs = [
            f"The runs of each plan rule it out, as with {plan.describe()}."
        ] * space.knowledge.has_periods
        return Explanation(verdict, changed_rules(space.knowledge) or by_runs)
    if not trial:
        return Explanation(verdict, [_missed(late, space, model), ASK_WHY])
    eased, is_thorough = easings(asked, networks, trial, late)
    late = (miss(eased[0].plan.unlevelled(), space, networks) if eased else None) or late
    reasons = [_missed(late, space, model), _chain(late, model), *_remedies(eased, is_thorough, space, model)]
    if is_restricted_away(space):
        reasons += barriers(space, asked, trial)
    return Explanation(verdict, reasons, miss=late, easings=eased)


def why_unlikely(
    space: Space, networks: Networks, model: Model, trial: Trial, likeliest: Ranking, least: Number
) -> Explanation:
    best, is_proved = likeliest[0], likeliest.status == "optimal"
    which = f", with {best.plan.describe()}," * bool(best.plan.has_choices)
    reasons = [f"The likeliest plan{' found' * (not is_proved)}{which} has {best.shown('probability')}."]
    eased, is_thorough = easings(space, networks, trial) if space.knowledge.has_windows else ([], True)
    reasons += _remedies(eased, is_thorough, space, model) if space.knowledge.has_windows else ()
    verdict = f"No {space.kind} plan has a probability of {amount(least)} or more."
    return Explanation(verdict, reasons, other=best, easings=eased)


def _remedies(eased: list[Easing], is_thorough: bool, space: Space, model: Model) -> list[str]:
    reasons = [easing_text(easing, space, model) for easing in eased]
    if not eased:
        reasons.append("No easing of the deadline alone, or of one window, was found to admit a plan.")
        reasons += changed_rules(space.knowledge)
    if not is_thorough:
        reasons.append("The model has too many windows to try them all, so a lesser easing may exist.")
    return reasons


def _missed(late: Miss, space: Space, model: Model) -> str:
    task, _, end = late.chain[-1]
    choices = len(late.plan.described_choices())
    where = (
        "Task"
        if not choices
        else f"With {late.plan.describe()}, task"
        if choices <= 4
        else "In one plan, task"
    )
    run = "on the longest durations" if space.kind == "safe" else "on even the shortest durations"
    if space.knowledge.has_periods:
        run = "in one run" if space.kind == "safe" else "no run is on time, and in one"
    return (
        f'{where} "{late.plan.legend.name(task)}" cannot keep its window: {run} it ends '
        f"at {moment(end, model)}, {amount(late.by)} after its due time of {moment(late.due, model)}."
    )


def _chain(late: Miss, model: Model) -> str:
    def span(start: Number, end: Number) -> str:
        if calendar := model.calendar:
            return f"{calendar.show(start, start == end)} to {calendar.show(end)}"
        return f"{amount(start)} to {amount(end)}"

    legend = late.plan.legend
    shown = [link for link in late.chain if link.task not in legend.helpers] or late.chain
    links = [f"{legend.name(task)} ({span(start, end)})" for task, start, end in shown]
    if len(links) > 2 * _CHAIN_ENDS + 1:
        links[_CHAIN_ENDS:-_CHAIN_ENDS] = [f"{len(links) - 2 * _CHAIN_ENDS:,} more tasks"]
    return f"The chain: {', then '.join(links)}."


def easing_text(easing: Easing, space: Space, model: Model) -> str:
    what = {"deadline": "the deadline", "latest": "the latest end", "earliest": "the earliest start"}[
        easing.bound
    ]
    whose = f' of "{easing.plan.legend.name(easing.task)}"' if easing.task else ""
    date = model.calendar and f" ({model.calendar.show(easing.new, easing.bound != 'earliest')})"
    # A user's rule may scale a bound, so that a move between two steps would do.
    less = f"no smaller multiple of {written(easing.step)}" if space.knowledge.changed else "no less"
    return (
        f"Moving {what}{whose} by {written(easing.by)}, to {written(easing.new)}{date or ''}, admits a plan"
        f"{f'; {less} does' * easing.is_least}."
    )


def _beyond(number: Number, start: Number) -> float:
    """The nearest float that, typed back in, is as far from `start` as the number is."""
    nearest = float(number)
    is_short = (Fraction(str(nearest)) - number) * (number - start) < 0
    return math.nextafter(nearest, math.copysign(math.inf, number - start)) if is_short else nearest
