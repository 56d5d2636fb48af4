"""Shared risks: one draw of a risk acts on all its tasks."""

from typing import Any

from tplogic.logic import Compound, Goal, below, eq, fresh, is_, lall, lany, no, relation

from . import facts
from .language import aggregate_all, fold, later, member, once, set_of
from .roles import COMPUTED, HELPER, private, role


@role(HELPER)
@relation
def risk_strikes(risk: Any, task: Any) -> Goal:
    """`risk` acts on the duration of `task`. A task that has already run keeps its duration."""
    return lall(facts.risk_task(risk, task), no(facts.given(task)))


@role(COMPUTED, "risks", numbers=(2,), instead="outcome/4 or risk_outcome/5")
@relation
def struck_outcome(task: Any, duration: Any, chance: Any) -> Goal:
    """With this `chance`, one own outcome of `task` and one of each of its risks make it take `duration`."""
    own, own_chance, cost, risk, risks, factor, delay = fresh(7)
    return lall(
        facts.outcome(task, own, own_chance, cost),
        set_of(risk, risk_strikes(risk, task), risks),
        fold(draw_risk(), risks, [own_chance, 1, 0], [chance, factor, delay]),
        is_(duration, later(0, own * factor + delay)),
    )


@private
@relation
def struck_duration(task: Any, own: Any, own_chance: Any, duration: Any, chance: Any) -> Goal:
    """The same for any `own` duration of `task`, such as one of a period."""
    risk, risks, factor, delay = fresh(4)
    return lall(
        set_of(risk, risk_strikes(risk, task), risks),
        fold(draw_risk(), risks, [own_chance, 1, 0], [chance, factor, delay]),
        is_(duration, later(0, own * factor + delay)),
    )


@role(COMPUTED, numbers=(2,), instead="risk_outcome/5")
@relation
def draw_risk(risk: Any, so_far: Any, drawn: Any) -> Goal:
    """With an outcome of `risk`, the probabilities and factors multiply, and the delays add."""
    chance, factor, delay, own_chance, own_factor, own_delay, cost, new_chance, new_factor, new_delay = fresh(
        10
    )
    return lall(
        eq(so_far, [chance, factor, delay]),
        facts.risk_outcome(risk, own_chance, own_factor, own_delay, cost),
        below(0, own_chance),
        is_(new_chance, chance * own_chance),
        is_(new_factor, factor * own_factor),
        is_(new_delay, delay + own_delay),
        eq(drawn, [new_chance, new_factor, new_delay]),
    )


@role(COMPUTED, instead="risk_task/2 or risk_outcome/5")
@relation
def pays_risk(plan: Any, risk: Any) -> Goal:
    """`plan` pays the cost of `risk`: it holds one of its tasks, or the risk names none."""
    each, risks, task, way = fresh(4)
    held = lall(facts.risk_task(risk, task), facts.way_in(plan, task, way))
    return lall(
        set_of(each, facts.risk_outcome(each, *fresh(4)), risks),
        member(risk, risks),
        once(lany(held, no(facts.risk_task(risk, task)))),
    )


@role(COMPUTED, numbers=(1,), instead="risk_outcome/5")
@relation
def plan_risk_cost(plan: Any, total: Any) -> Goal:
    """`total` is the expected cost of the risks that `plan` pays."""
    risk, chance, factor, delay, cost = fresh(5)
    paid = lall(pays_risk(plan, risk), facts.risk_outcome(risk, chance, factor, delay, cost))
    return aggregate_all(Compound("sum", chance * cost), paid, total)


@role(HELPER)
@relation
def _risk_savings(total: Any) -> Goal:
    """No plan's risks take more than `total` off its expected cost."""
    each, risks, risk, chance, cost, mean = fresh(6)
    own = aggregate_all(
        Compound("sum", chance * cost), facts.risk_outcome(risk, chance, *fresh(2), cost), mean
    )
    return lall(
        set_of(each, facts.risk_outcome(each, *fresh(4)), risks),
        aggregate_all(Compound("sum", -1 * mean), lall(member(risk, risks), own, below(mean, 0)), total),
    )
