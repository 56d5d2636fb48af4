"""Commands on one plan: the best that the options leave."""

from tplogic.cli.charts import gantt, histogram, load_chart
from tplogic.cli.command import command
from tplogic.cli.options import RANKING, option
from tplogic.cli.output import notice, paragraph, say, say_json, table
from tplogic.cli.plan_text import NAMED_TASKS, say_choices, say_handovers
from tplogic.cli.session import Session
from tplogic.model import Model
from tplogic.numeric import Estimate
from tplogic.planning.assessment import Assessment
from tplogic.planning.figures import amount, figure, moment, on_the_grid
from tplogic.planning.plan import Plan
from tplogic.planning.relevance import telling_numbers


def introduce(plan: Plan) -> None:
    """The only plan of a model needs no introduction."""
    say_choices(plan)
    if plan.has_choices:
        paragraph(f"Tasks: {plan.legend.names(plan.tasks, NAMED_TASKS) or 'none'}")
    say_handovers(plan)
    if plan.has_choices or plan.handovers:
        say("")


@command("assess examples/rover.yaml --using ridge --using drill", RANKING)
def assess(session: Session) -> None:
    """One plan in full: its numbers, percentiles and finish."""
    found, model = session.one_plan(), session.model
    if not found.probability:
        notice("This plan cannot succeed. `tplogic why` tells more.")
    if session.options.json:
        return say_json(found.to_json(finish=True) | _percentile_dates(found, model))
    introduce(found.plan)
    is_sure = len(found.finish.points) == 1 and not found.finish.runs
    rows = [
        [found.plan.legend.titled(name), found.shown(name)]
        for name in telling_numbers([found], session.options.by)
    ]
    for q, time in list(found.percentiles.items())[: 1 if is_sure else None]:
        error = found.finish.percentile_error(q / 100)
        when = moment(time, model) + ("" if error is None else f" ±{error:.2g}")
        rows.append(["finish" if is_sure else f"P{q} finish", when])
    if (deadline := session.planner.deadline) is not None and model.calendar:
        rows.append(["deadline", moment(deadline, model)])
    table(rows, "<<")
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


def _percentile_dates(found: Assessment, model: Model) -> dict[str, dict[str, str]]:
    if not (calendar := model.calendar):
        return {}
    moments = {str(q): calendar.moment(time, True) for q, time in found.percentiles.items()}
    return {"percentile_dates": {q: when.isoformat(" ", "minutes") for q, when in moments.items()}}


@command(
    "schedule examples/rover.yaml",
    RANKING,
    {"--intervals": option("also list each task's valid and dropped intervals (§4.1)")},
)
def schedule(session: Session) -> None:
    """One plan's timetable: its most likely on-time run, or under --paper that of §7."""
    plan = session.one_plan().plan
    found = session.planner.schedule(plan)
    if session.options.json:
        return say_json(found.to_json())
    names = {task: plan.legend.name(task) for task in plan.tasks if task not in plan.legend.helpers}
    chance = figure(
        Estimate(found.probability if session.options.fractions else float(found.probability)), True
    )
    say_choices(plan)
    if found.utility is None and found.probability < 1:
        say(f"The most likely on-time run, with probability {chance}:", "")
    elif found.utility is not None:
        say(f"The schedule of least utility by §7, {amount(found.utility)}. It has probability {chance}:", "")
    gantt(found.times, names, session.model)
    for task, name in names.items():
        if windows := sorted(session.knowledge.ask("time_window", task, ..., ...)):
            spans = (
                f"{moment(opens, session.model, False)} to {moment(closes, session.model)}"
                for opens, closes in windows
            )
            paragraph(f"Windows of {name}: {', '.join(spans)}")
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
    return None
