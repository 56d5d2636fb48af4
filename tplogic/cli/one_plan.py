"""Commands on one plan: the best that the options leave."""

from tplogic.cli.charts import gantt, histogram, load_chart
from tplogic.cli.command import command
from tplogic.cli.options import RANKING, option
from tplogic.cli.output import notice, paragraph, say, say_json, table
from tplogic.cli.plan_text import NAMED_TASKS, say_choices, say_handovers
from tplogic.cli.session import Session
from tplogic.numeric import Estimate
from tplogic.planning.assessment import NUMBERS
from tplogic.planning.figures import amount, figure, moment
from tplogic.planning.plan import Plan


def introduce(plan: Plan) -> None:
    say_choices(plan)
    paragraph(f"Tasks: {plan.legend.names(plan.tasks, NAMED_TASKS)}")
    say_handovers(plan)
    say("")


@command("assess examples/rover.yaml --using ridge --using drill", RANKING)
def assess(session: Session) -> None:
    """One plan in full: its numbers, percentiles and finish."""
    found, model = session.one_plan(), session.model
    if not found.probability:
        notice("This plan cannot succeed. `tplogic why` tells more.")
    if session.options.json:
        return say_json(found.to_json(finish=True))
    introduce(found.plan)
    rows = [[name, found.shown(name)] for name in NUMBERS]
    for q, time in found.percentiles.items():
        error = found.finish.percentile_error(q / 100)
        rows.append([f"P{q} finish", moment(time, model) + ("" if error is None else f" ±{error:.2g}")])
    table(rows, "<<")
    if found.paper:
        say("Cost, time, utility and score are the published sums of §6, not expectations.")
    if runs := found.finish.runs:
        say(f"The finish is sampled from {runs:,} runs.")
    say(
        "Numbers with ± are estimates, with their 99% half-width." if runs or found.errors else "All exact.",
        "",
    )
    return histogram(found.finish, session.planner.deadline)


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
    if found.utility is None:
        say(f"The most likely on-time run, with probability {chance}:", "")
    else:
        say(f"The schedule of least utility by §7, {amount(found.utility)}. It has probability {chance}:", "")
    gantt(found.times, names, session.model)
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
