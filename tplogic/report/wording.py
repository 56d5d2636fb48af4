"""The report's sentences."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import PurePath

from tplogic.formats.notices import some
from tplogic.model import Model, Number, number
from tplogic.numeric import Distribution, Estimate
from tplogic.planning.assessment import Assessment, Criterion
from tplogic.planning.figures import amount, figure, moment, on_the_grid, time_unit
from tplogic.planning.outlook import Outlook
from tplogic.planning.plan import Plan
from tplogic.planning.planner import Planner
from tplogic.planning.relevance import telling_numbers, verdict
from tplogic.report.findings import Findings, Question

_CHOICES = 4
_MERITS = {
    "score": "the lowest score, which is the cost and time of one success if failed attempts run in full",
    "utility": "the lowest utility, which weighs cost and time together",
    "probability": "the highest probability of success",
    "cost": "the lowest cost",
    "time": "the shortest time",
}
_COMPARISONS: dict[Criterion, tuple[str, str]] = {
    "probability": ("less likely to succeed", "more likely to succeed"),
    "cost": ("cheaper", "dearer"),
    "time": ("quicker", "slower"),
}


def choices(plan: Plan, apart_from: Plan | None = None, most: int = _CHOICES) -> str:
    """A few of its choices: those that another plan does not make."""
    others = apart_from.ways if apart_from else {}
    forks = {task: way for task, way in plan.ways.items() if task in plan.legend.forks}
    made = [plan.legend.choice(task, way) for task, way in forks.items() if others.get(task) != way]
    made = made or (plan.described_handovers([apart_from]) if apart_from else [])
    if len(made) > most + 1:
        made[most:] = [f"and {len(made) - most:,} more choices"]
    return "; ".join(made)


def predecessors(plan: Plan, task: str, most: int = 5) -> str:
    """The ids of a task's predecessors. A helper gives way to the task that it serves or waits for."""
    found, waiting, helpers = dict[str, None](), list(plan.ways[task]), plan.legend.helpers
    for before in waiting:
        owner = before.rpartition(" (")[0]
        if before not in helpers:
            found[before] = None
        elif owner in plan.ways and owner != task and owner not in helpers:
            found[owner] = None
        else:
            waiting += [earlier for earlier in plan.ways[before] if earlier not in waiting]
    return some(found, most)


def takeovers(plan: Plan) -> dict[str, list[str]]:
    """For each task that waits for a resource: whom for, and for which."""
    found: dict[str, list[str]] = {}
    for (giver, taker), resources in plan.handovers.items():
        found.setdefault(plan.legend.started_by(taker), []).append(
            f"{plan.legend.name(giver)} ({', '.join(resources)})"
        )
    return found


def recommendation(found: Findings, model: Model) -> str:
    best = found.best
    if best.plan.has_choices:
        warning = "" if best.chance.value else " This plan cannot succeed."
        return f"{'The only plan' if found.is_late else 'Recommended'}: {choices(best.plan)}.{warning}"
    p80 = percentile(best.finish, 80)
    when = "about " * bool(model.calendar and p80.error) + finish(found.outlook, p80)
    if p80.error is None and len(best.finish.points) == 1:
        return f"Plan to finish {'on' if model.calendar else 'at'} {when}."
    return f"Plan to finish by {when}, as 80% of runs do."


def standing(found: Findings, model: Model) -> Iterator[str]:
    """How a plan stands against its deadline and its other constraints."""
    outlook = found.outlook
    if outlook.deadline is not None and (chance := outlook.by_deadline):
        deadline = model.calendar.show(outlook.deadline) if model.calendar else amount(outlook.deadline)
        yield f"The chance of finishing by the deadline, {deadline}, is {percent(chance)}."
    if own := [miss for miss in outlook.missed if miss.task is not None]:
        what, _, _, by = outlook.describe(own[0])
        late = f"the {what} is {by} {time_unit(model) or 'units of time'} late"
        among = f", the worst of {len(own):,} missed constraints" * (len(own) > 1)
        yield f"On planned durations {late}{among}."
    elif warning := weakest_window(found):
        yield warning
    if found.is_late:
        yield "No run keeps every constraint. The dates below are those of work that goes on regardless."
    elif not found.best.chance.value and not found.best.plan.has_choices:
        yield "This plan cannot succeed."


def finish(outlook: Outlook, time: Estimate) -> str:
    """A finish as a date where there are dates, and else as a time."""
    return outlook.dates.finish(Fraction(time.value)).day if outlook.dates else quantity(time)


def percent(chance: Estimate) -> str:
    """Rounding never makes a certainty of a chance, nor nothing of something."""
    value = 100 * float(chance.value)
    text = "under 1%" if 0 < value < 1 else "over 99%" if 99 < value < 100 else f"{value:.0f}%"
    return text + (f" ±{max(100 * chance.error, 0.1):.1f}" if chance.error and 1 <= value <= 99 else "")


def length(time: Number | float | Fraction) -> str:
    """A stretch of time, to a tenth where it is long."""
    return f"{float(time):,.1f}".removesuffix(".0") if abs(float(time)) >= 10 else f"{float(time):.3g}"


def weakest_window(found: Findings) -> str:
    """A warning if one task mostly misses its own window, since the finish alone would then mislead."""
    network, tasks = found.best.network, found.risk.tasks
    last = max((a.due for a in network.activities if a.due is not None), default=None)
    unbounded = any(a.due is None for a in network.activities)
    own = [a.name for a in network.activities if a.due is not None and (unbounded or a.due != last)]
    task = max(own, key=lambda task: tasks[task].late.value, default=None)
    if task is None or tasks[task].late.value < 0.5:
        return ""
    name, chance = found.best.plan.legend.identified(task), figure(tasks[task].late, True)
    return f"Success is unlikely: {name} misses its own window with probability {chance}."


def reason(found: Findings, asked: Question) -> str:
    best, *rest = found.ranking
    if found.is_late:
        return ""
    kind, by = asked.filters.get("kind", "admissible"), found.ranking.by
    plans = f"{kind} plans" + (" that fit what was asked" if any(_narrowings(asked)) else "")
    is_proved = found.ranking.status == "optimal"
    if found.trade_off is None:
        if not best.plan.has_choices:
            return verdict(found.ranking) if best.plan.handovers else ""
        doubt = "" if is_proved else f" Its hand-overs are not proved the best: {found.ranking.reason}."
        return f"There are no other {plans}.{doubt if best.plan.handovers else ''}"
    has = _MERITS.get(by, f"the least {by}")
    merit = f"Of {'all' if is_proved else 'the'} {plans}{'' if is_proved else ' found'} it has {has}"
    doubt = "" if is_proved else f" The recommendation is not proved the best: {found.ranking.reason}."
    if not rest:
        return f"{merit}.{doubt}"
    own, other = best.shown(by), rest[0].shown(by)
    margin = "level with" if own == other else f"against {other} for"
    return (
        f"{merit}: {own}, {margin} the next. "
        f"That one ({choices(rest[0].plan, best.plan)}) {_against(rest[0], best)}.{doubt}"
    )


def _against(other: Assessment, best: Assessment) -> str:
    gaps = []
    for name, (less, more) in _COMPARISONS.items():
        if gap := other.gap(best, name):
            gaps.append(f"{more if gap > 0 else less} by {other.shown_gap(best, name)}")
    return f"is {_listed(gaps)}" if gaps else "has the same probability, cost and time"


def _listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def percentile(of: Distribution, q: Number) -> Estimate:
    share = Fraction(q, 100)
    return Estimate(Fraction(of.percentile(share)), of.percentile_error(share))


def quantity(estimate: Estimate) -> str:
    """A time or cost that can really occur, so a whole one is shown without places."""
    value = float(estimate.value)
    text = amount(round(value, 2) if abs(value) >= 100 else float(f"{value:.5g}"))
    text = f"{value:,.0f}" if abs(value) >= 10_000 else text
    return text if not estimate.error else f"{text} ±{quantity(Estimate(estimate.error))}"


def title(model: Model) -> str:
    return model.name or PurePath(model.file or "Plan").name


def assumptions(planner: Planner, asked: Question, found: Findings | None) -> Iterator[tuple[str, str]]:
    """Each with its heading."""
    model, deadline = planner.model, planner.deadline
    tasks = sum(not task.helper for task in model.tasks.values())
    bound = "no deadline" if deadline is None else f"the deadline {moment(deadline, model)}"
    source = f"{PurePath(model.file).name}: " if model.file else ""
    yield "Model", f"{source}{tasks:,} tasks, the start {moment(model.start, model, False)} and {bound}."
    goals = [asked.goal] if isinstance(asked.goal, str) else asked.goal or model.goals
    yield "Goals", _names(model, list(goals)) or "None that is required."
    if penalties := [
        f"{planner.legend.name(t)} {amount(goal.penalty)}" for t, goal in model.optional.items()
    ]:
        yield "Optional goals", f"Leaving one out costs: {_listed(penalties)}."
    if narrowings := list(_narrowings(asked)):
        yield "Plans considered", f"Only those {_listed(narrowings)}."
    if model.given:
        yield "Already done", _names(model, model.given)
    if model.parameters:
        yield "Parameters", ", ".join(f"{name} = {amount(value)}" for name, value in model.parameters.items())
    if isinstance(spread := model.to_dict().get("spread"), str):
        form = (
            "the least, likely and greatest factor"
            if spread.count(":") < 2 and spread.count(",") == 2
            else "factor:probability"
        )
        yield "Spread", f"Each fixed duration is multiplied by a factor, given as {form}: {spread}."
    if grid := on_the_grid(model):
        yield "Grid", grid
    files = [PurePath(file).name for file in planner.rule_files]
    yield "Rules", _listed(["The shipped rules", *files]) + "."
    yield from (("Notice", notice) for notice in planner.notices)
    if found:
        yield from _method(planner, found)


def _method(planner: Planner, found: Findings) -> Iterator[tuple[str, str]]:
    alpha, price = planner.alpha, planner.time_cost
    if {"utility", "score"} & {*telling_numbers(found.ranking.plans, found.ranking.by)}:
        utility = (
            f"{amount(alpha)} × cost + {amount(1 - alpha)} × time"
            if price is None
            else f"cost + {amount(price)} × time"
        )
        yield "Weights", f"Utility is {utility}. Score is utility ÷ probability."
    if planner.paper:
        yield (
            "Paper's sums",
            "The plans' cost and time are the sums of Baki and Bouzid's §6, not expectations.",
        )
    yield "Ranking", verdict(found.ranking)
    if found.trade_off:
        yield "Trade-off", "Complete." if found.trade_off.complete else found.trade_off.verdict()
    yield "Numbers", _sampling(found)
    register = planner.knowledge.register
    ties = [f"a correlation of {amount(register.correlation)}"] * bool(register.correlation)
    ties += ["the shared risks"] * bool(register.tasks)
    independence = f"Tasks turn out independently{' but for ' + _listed(ties) + ',' if ties else ''}"
    waits = (
        "wait for resources only at hand-overs"
        if planner.knowledge.loads.capacities
        else "never wait for resources"
    )
    yield "Chance", f"{independence} and {waits}. A late run is still paid for."


def _sampling(found: Findings) -> str:
    risk, errors = found.risk, dict[str, list[float | None]]()
    for one in [*found.ranking, *(found.trade_off or ())]:
        for name, error in one.errors.items():
            errors.setdefault(name, []).append(error)
    errors |= {
        "criticality": [task.criticality.error for task in risk.tasks.values()],
        "lateness": [task.late.error for task in risk.tasks.values()],
        "tasks' ends": [end.error for task in risk.tasks.values() for end in (task.p50, task.p80)],
        "the tornado's probabilities": [risk.probability.error],
        "the tornado's times": [risk.time.error],
        "the risks' gains": [gain.error for one in risk.risks.values() for gain in one.gain],
        "the cost percentiles": [risk.cost.percentile_error(q) for q in (0.5, 0.8, 0.95)],
        "the chance within budget": [risk.within_budget.error if risk.within_budget else None],
    }
    known = {name: [error for error in own if error is not None] for name, own in errors.items()}
    sampled = [f"{name} (±{max(own):.2g})" for name, own in known.items() if own]
    if not sampled:
        return (
            "None is sampled."
            if any(a.step for a in found.best.network.activities)
            else "All are exact: none is sampled."
        )
    return (
        f"These are sampled estimates, with their widest errors: {_listed(sampled)}. The truth lies within "
        f"an error 99 times in 100. Numbers without ± are exact. The seed is {found.best.settings.seed}."
    )


def _narrowings(asked: Question) -> Iterator[str]:
    def names(given: object) -> str:
        return given if isinstance(given, str) else ", ".join(given)  # type: ignore[arg-type]

    filters = asked.filters
    yield from (f"{word} {names(filters.get(word))}" for word in ("using", "without") if filters.get(word))
    yield from (f"with {task} after {names(way)}" for task, way in filters.get("choose", {}).items())
    if where := filters.get("where"):
        yield f"where {where}"
    if least := number(asked.min_probability, "the least probability"):
        yield f"with a probability of {amount(least)} or more"


def _names(model: Model, tasks: Sequence[str]) -> str:
    names = [(task in model.tasks and model.tasks[task].label) or task for task in tasks]
    return ", ".join(names if len(names) < 14 else [*names[:12], f"and {len(names) - 12:,} more"])
