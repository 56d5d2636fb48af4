"""The report: findings, sentences and pictures put into one page."""

from collections.abc import Iterable, Iterator
from string import ascii_uppercase
from typing import Any, Unpack

import jinja2

from tplogic import numeric
from tplogic.model import number
from tplogic.planning.assessment import PERCENTILES, Criterion
from tplogic.planning.explain.why import Explanation
from tplogic.planning.figures import amount, figure, gains, moment, time_unit
from tplogic.planning.plan import Plan
from tplogic.planning.planner import Planner
from tplogic.planning.relevance import imbalance, telling_numbers
from tplogic.planning.schedule import task_floats
from tplogic.planning.space.plan_space import Filters, Names
from tplogic.report import pictures, policy, style, wording
from tplogic.report.driving import SHOWN_TASKS, driving_tasks
from tplogic.report.findings import Findings, Question, find
from tplogic.report.gates import Ways, deciding

_CURVES = 5
_POLICY_TASKS = 200
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("tplogic.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals |= {
    "amount": amount,
    "figure": figure,
    "gains": gains,
    "moment": moment,
    "say": wording,
    "time_unit": time_unit,
}


class Page(str):
    """The HTML of a report."""

    has_plan: bool
    """False when no plan meets all that is asked. The page then tells why."""


def report(
    planner: Planner,
    goal: Names | None = None,
    *,
    by: Criterion | None = None,
    top: int = 10,
    min_probability: object = 0,
    time_limit: float | None = None,
    budget: object = None,
    percentiles: Iterable[object] = PERCENTILES,
    **filters: Unpack[Filters],
) -> Page:
    """One HTML page that needs no network and no script. The options are those of `best` and `risk`.

    It tabulates the `percentiles`. `budget` is as for `Planner.risk`, and the rest as for `Planner.best`.

    >>> report(planner, top=3).has_plan
    True
    """
    asked = Question(goal, by, top, min_probability, time_limit, budget, filters)
    answer = find(planner, asked)
    if isinstance(answer, Findings):
        found, name, parts = answer, "plan.html", _recommending(planner, answer)
        parts["policy"] = policy.section(planner, asked) if _may_have_policy(answer) else None
        parts["percentiles"] = [number(q, "a percentile") for q in percentiles]
    else:
        found, name, parts = None, "no-plan.html", _explaining(planner, answer, asked)
    assumptions = wording.assumptions(planner, asked, found)
    html = _TEMPLATES.get_template(name).render(parts, planner=planner, asked=asked, assumptions=assumptions)
    page = Page(style.printable(html) + "\n")
    page.has_plan = found is not None and not found.is_late
    return page


def _may_have_policy(found: Findings) -> bool:
    """Without choices a policy can only stop early, and for a long schedule that is slow to find out."""
    return not found.is_late and (found.best.plan.has_choices or len(found.best.tasks) <= _POLICY_TASKS)


def _recommending(planner: Planner, found: Findings) -> dict[str, Any]:
    best, risk = found.best, found.risk
    labels = {one.plan: str(place) for place, one in enumerate(found.ranking, 1)}
    unranked = [one for one in found.trade_off or () if one.plan not in labels]
    lettered = unranked[:: -(-len(unranked) // 12) or 1]
    labels |= zip((one.plan for one in lettered), ascii_uppercase)
    driving = driving_tasks(found, planner.model)
    tasks = sorted(driving, key=found.outlook.times.__getitem__)
    contested = [t for rival in labels for t, way in best.choices.items() if rival.ways.get(t, way) != way]
    leading = _leading(planner.ways(), best.plan, [*contested, *best.choices], driving)
    return {
        "found": found,
        "numbers": telling_numbers([*found.ranking, *lettered], found.ranking.by),
        "imbalance": imbalance(best, found.ranking.by),
        "labels": labels,
        "lettered": lettered,
        "unlisted": len(unranked) - len(lettered),
        "unbeaten": {one.plan for one in found.trade_off or ()},
        "tasks": tasks,
        "task_count": len(set(best.tasks) - best.plan.legend.helpers),
        "floats": task_floats(best.plan, best.network, found.outlook.times),
        "graphs": pictures.graphs(planner, best.plan.legend, best.plan, leading),
        "trade_off": found.trade_off and pictures.trade_off(found, labels),
        "is_fixed": all(a.shortest == a.longest for a in best.network.activities),
        "s_curves": pictures.s_curves(planner, found.ranking.plans[:_CURVES], found.outlook.finish),
        "cost_curve": len(risk.cost.points) > 1 and pictures.cost_curve(found),
        "gantt": pictures.gantt(planner, best, tasks, risk=risk, times=found.outlook.times),
        "loads": pictures.loads(planner, best, found.outlook.times),
        "risks": risk.risks and pictures.risks(risk),
        "tornadoes": pictures.tornadoes(found, planner.model),
    }


def _explaining(planner: Planner, why: Explanation, asked: Question) -> dict[str, Any]:
    legend, plan, chain, gantt = planner.legend, None, [], ""
    if why.miss:
        plan, chain = why.miss.plan, [link.task for link in why.miss.chain if link.task not in legend.helpers]
        nearest = planner.assess(plan)
        run = numeric.longest_run if asked.filters.get("kind") == "safe" else numeric.shortest_run
        gantt = pictures.gantt(planner, nearest, chain[-SHOWN_TASKS:], times=run(nearest.network))
    ways = planner.ways()
    leading = _leading(
        ways, plan, plan.choices if plan else [t for t in ways if len(ways[t]) > 1], chain[::-1]
    )
    return {
        "why": why,
        "gantt": gantt,
        "chain": chain,
        "shown": SHOWN_TASKS,
        "graphs": pictures.graphs(planner, legend, plan, leading),
    }


def _leading(ways: Ways, plan: Plan | None, forks: Iterable[str], tasks: Iterable[str]) -> Iterator[str]:
    """The tasks most worth a place in an outline: each choice with its options, then `tasks`."""
    for fork in dict.fromkeys(forks):
        taken = plan.ways[fork] if plan else ()
        yield from (fork, *sorted(deciding(ways[fork]), key=lambda task: task not in taken))
    yield from tasks
