"""What of an answer is worth a person's attention. JSON keeps every number."""

import math
from collections.abc import Sequence
from fractions import Fraction

from tplogic.planning.assessment import NUMBERS, Assessment, Criterion
from tplogic.planning.search.top_k import Ranking
from tplogic.planning.space.knowledge import Knowledge

_NEARLY_ALL, _MUCH = 0.99, 0.25


def telling_numbers(assessments: Sequence[Assessment], by: Criterion | None = None) -> list[Criterion]:
    """Those that say something about these plans. `by` is what they were ranked by.

    The probability needs a window or a task that can fail. Utility and score only serve to compare plans,
    unless the user has put a price on time.
    """
    by_rule = [by] if by and by not in NUMBERS else []
    if any(one.paper for one in assessments):
        return [*NUMBERS, *by_rule]
    activities = [activity for one in assessments for activity in one.network.activities]
    can_fail = any(activity.due is not None or activity.reliability != 1 for activity in activities)
    has_cost, has_rivals = (
        any(one.cost for one in assessments),
        any(one.plan.has_choices for one in assessments),
    )
    is_telling = {
        "probability": can_fail,
        "cost": has_cost,
        "time": True,
        "utility": has_rivals and has_cost and can_fail or any(one.is_priced for one in assessments),
        "score": has_rivals and can_fail,
    }
    shown = by or "score"
    return [name for name in NUMBERS if is_telling[name] or (has_rivals and name == shown)] + by_rule


def verdict(ranking: Ranking) -> str:
    """As `Ranking.verdict`, but a plan without rivals is not said to beat any."""
    best = ranking[0]
    if best.plan.has_choices or best.by_rule or not (best.plan.handovers or ranking.status == "optimal"):
        return ranking.verdict()
    if (
        best.plan.handovers
        and ranking.status == "optimal"
        and (ranking.by == "cost" or (best.alpha == 1 and ranking.by != "time"))
    ):
        return "There is only one plan. Hand-overs change no cost, so --by time may find quicker ones."
    if ranking.status == "optimal":
        proved = f" Its hand-overs are proved the best.{ranking.proviso}"
        return "There is only one plan." + proved * bool(best.plan.handovers)
    said = f"There is only one plan. Its hand-overs are the best found, not proved optimal: {ranking.reason}."
    if ranking.bound is None or ranking.by in ("probability", "cost") or best.alpha == 1:
        return said
    if ranking.by == "score" and "probability" in telling_numbers([best]):
        return f"{said} None give a score under {float(ranking.bound):.6g}."
    # The cost is the same in every levelling, so a bound on the utility is one on the time.
    time = Fraction(ranking.bound)
    if ranking.by != "time":
        time = (time / best.scale - best.alpha * best.known("cost").value) / (1 - best.alpha)
    return f"{said} None give an expected time under {float(time):.6g}."


def proviso(knowledge: Knowledge) -> str:
    """Tasks that a lead lets overlap are never surely in order, though a timetable could keep them apart."""
    tasks = knowledge.ranks if knowledge.loads.scarce else ()
    arcs = ((before, task) for task in tasks for way in knowledge.ways[task] for before in way)
    if any(delay < 0 for arc in arcs for (delay,) in knowledge.ask("arc_delay", *arc, ...)):
        return " That holds among hand-overs: with leads, a timetable of fixed starts may do better."
    return ""


def stopping_early(best: Assessment) -> str | None:
    """A warning where the score, which pays for the whole of a failed attempt, overstates much."""
    passed: dict[str, float] = {}
    saved = 0.0
    for a in best.network.activities if any(a.reliability != 1 for a in best.network.activities) else ():
        # One chain of predecessors is enough for a lower bound. With a lead, a failure shows too late.
        reached = min([1.0, *(passed[before] for before, delay in a.after if delay >= 0)])
        passed[a.name] = reached * float(a.reliability)
        saved += (1 - reached) * float(a.expected_cost)
    if not saved or saved < _MUCH * best.cost or best.paper:
        return None
    return (
        "The cost and the score count a failed attempt as carried out in full. Stopping at the failure would "
        f"save at least {math.floor(100 * saved / best.cost + 1e-9)}% of the cost: see `tplogic policy`."
    )


def imbalance(best: Assessment, by: Criterion) -> str | None:
    """A warning where plans are in effect ranked by cost alone or by time alone, or the score misleads."""
    if by == "score" and (best.plan.has_choices or best.plan.handovers) and best.utility < 0:
        return "Savings make the utility negative, so the score favours unlikely plans. Use --by utility."
    if by not in ("score", "utility") or best.is_priced or not best.plan.has_choices:
        return None
    parts = {"Cost": best.alpha * best.cost, "Time": (1 - best.alpha) * best.time}
    name, other = sorted(parts, key=parts.__getitem__, reverse=True)
    if parts[other] <= 0 or parts[name] <= _NEARLY_ALL * (parts[name] + parts[other]):
        return None
    return (
        f"{name} makes up over 99% of the utility, so {other.lower()} hardly counts in the ranking. "
        "--time-cost X says what a unit of time is worth in money."
    )
