"""Commands on one plan: the best that the options leave."""

from fractions import Fraction
from typing import Any

from tplogic.cli.charts import gantt, histogram, load_chart
from tplogic.cli.command import command
from tplogic.cli.export import exporter
from tplogic.cli.late import deadline_rows, say_missed, say_outlook
from tplogic.cli.options import EXPORT, PERCENTILES, RANKING, option
from tplogic.cli.output import notice, paragraph, say, say_json, table
from tplogic.cli.plan_text import NAMED_TASKS, say_choices, say_handovers
from tplogic.cli.session import Session
from tplogic.errors import NoPlanError
from tplogic.model import Number
from tplogic.numeric import Estimate
from tplogic.planning.assessment import Assessment
from tplogic.planning.figures import amount, figure, moment, on_the_grid, plain, time_unit
from tplogic.planning.outlook import Outlook
from tplogic.planning.plan import Plan
from tplogic.planning.relevance import telling_numbers
from tplogic.planning.schedule import Schedule


def introduce(plan: Plan) -> None:
    """The only plan of a model needs no introduction."""
    say_choices(plan)
    if plan.has_choices:
        paragraph(f"Tasks: {plan.legend.names(plan.tasks, NAMED_TASKS) or 'none'}")
    say_handovers(plan)
    if plan.has_choices or plan.handovers:
        say("")


@command("assess examples/rover.yaml --using ridge --using drill", RANKING, PERCENTILES)
def assess(session: Session) -> None:
    """One plan in full: its numbers, percentiles and finish, and any constraints that it misses."""
    found, model = session.one_plan(), session.model
    outlook, deadline = session.planner.outlook(found), session.planner.deadline
    finishes = {q: found.finish.percentile(Fraction(q) / 100) for q in session.options.percentiles}
    errors = {q: found.finish.percentile_error(Fraction(q) / 100) for q in finishes}
    if not found.probability:
        cause = "No run of this plan keeps every constraint" if outlook.missed else "This plan cannot succeed"
        notice(f"{cause}. `tplogic why` tells more.")
    if session.options.json:
        return say_json(_assessment_json(found, outlook, finishes, errors))
    introduce(found.plan)
    is_sure = len(found.finish.points) == 1 and not found.finish.runs
    rows = [
        [found.plan.legend.titled(name), found.shown(name)]
        for name in telling_numbers([found], session.options.by)
    ]
    for q, time in list(finishes.items())[: 1 if is_sure else None]:
        when = amount(time) + (f" ({outlook.dates.finish(time).day})" if outlook.dates else "")
        rows.append(
            [
                "finish" if is_sure else f"P{q} finish",
                when + ("" if errors[q] is None else f" ±{errors[q]:.2g}"),
            ]
        )
    if deadline is not None and model.calendar:
        rows.append(["deadline", moment(deadline, model)])
    table(rows + deadline_rows(found, outlook), "<<")
    say_missed(outlook, time_unit(model))
    if outlook.missed:
        say("")
    if found.paper:
        say("Cost, time, utility and score are the published sums of §6, not expectations.")
    if runs := found.finish.runs:
        say(f"The finish is sampled from {runs:,} runs.")
    if is_sure:
        return paragraph(
            "The finish is certain on these durations. --spread, --estimates and --risks add uncertainty."
        )
    is_sampled = runs or found.errors
    method = "Numbers with ± are estimates, with their 99% half-width." if is_sampled else "All exact."
    if on_the_grid(model) and not is_sampled:
        method = "Nothing is sampled, but durations lie on a grid."
    paragraph(method)
    say("")
    return histogram(found.finish, deadline, model.calendar)


def _assessment_json(
    found: Assessment, outlook: Outlook, finishes: dict[str, Number], errors: dict[str, float | None]
) -> dict[str, Any]:
    data = found.to_json(finish=True) | outlook.to_json()
    data["percentiles"] = {q: plain(time, found.settings) for q, time in finishes.items()}
    if found.finish.runs:
        data["errors"]["percentiles"] = errors
    if outlook.by_deadline and outlook.by_deadline.error is not None:
        data["errors"]["by_deadline"] = outlook.by_deadline.error
    if dates := outlook.dates:
        data["percentile_dates"] = {
            q: dates.finish(t).at.isoformat(" ", "minutes") for q, t in finishes.items()
        }
    return data


@command(
    "schedule examples/rover.yaml",
    RANKING,
    {"--intervals": option("also list each task's valid and dropped intervals (§4.1)")},
    EXPORT,
)
def schedule(session: Session) -> int:
    """One plan's timetable with floats: its most likely on-time run, or under --paper that of §7.

    If no run is on time, it gives the timetable on planned durations, and the exit status is 1.
    """
    export, assessment = exporter(session), session.one_plan()
    try:
        found = session.planner.schedule(assessment)
    except NoPlanError as error:
        notice(f"{error} The timetable is on planned durations.")
        found = session.planner.schedule(assessment, allow_late=True)
    if export:
        export(schedule=found.table())
    elif session.options.json:
        say_json(
            found.to_json() | ({} if found.is_on_time else session.planner.outlook(assessment).to_json())
        )
    else:
        _say_schedule(session, found)
        if not found.is_on_time:
            say_outlook(session, assessment)
    return 0 if found.is_on_time else 1


def _say_schedule(session: Session, found: Schedule) -> None:
    plan = found.plan
    names = {task: plan.legend.identified(task) for task in plan.tasks if task not in plan.legend.helpers}
    chance = figure(
        Estimate(found.probability if session.options.fractions else float(found.probability)), True
    )
    say_choices(plan)
    if found.utility is None and found.probability < 1 and found.is_on_time:
        say(f"The most likely on-time run, with probability {chance}:", "")
    elif found.utility is not None:
        say(f"The schedule of least utility by §7, {amount(found.utility)}. It has probability {chance}:", "")
    gantt(found, names, set(session.model.given))
    for task, name in names.items():
        if windows := sorted(session.knowledge.ask("time_window", task, ..., ...)):
            spans = (
                f"{moment(opens, session.model, False)} to {moment(closes, session.model)}"
                for opens, closes in windows
            )
            paragraph(f"Windows of {name}: {', '.join(spans)}")
        start = found.times[task][0]
        changes = (since for since, *_ in session.knowledge.ask("period_outcome", task, *[...] * 4))
        if reached := [since for since in changes if start < since <= start + found.floats[task]]:
            paragraph(
                f"The floats keep every duration, but from {moment(min(reached), session.model, False)} "
                f"on, {name} starts in another period."
            )
    if (loads := session.knowledge.loads).capacities:
        say("")
        load_chart(found.times, loads)
        say_handovers(plan, "Hand-overs, which are waits for a resource and not logical links", None)
    if session.options.intervals:
        rows = [["task", "intervals"]]
        for task, name in names.items():
            valid, late = (
                " ".join(f"[{amount(start)},{amount(end)}]" for start, end in intervals[task])
                for intervals in (found.intervals, found.dropped)
            )
            rows.append([name, valid + (late and f"; dropped {late}")])
        say("")
        table(rows, "<<")
