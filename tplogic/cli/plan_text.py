"""Plans as text. A few choices go on one line, and many go in columns."""

from collections.abc import Sequence

from tplogic.cli.output import in_columns, paragraph, say, table
from tplogic.model import Model
from tplogic.numeric import shortest_run
from tplogic.planning.assessment import Assessment, Criterion, table_rows
from tplogic.planning.dates import TimetableDates
from tplogic.planning.plan import Plan
from tplogic.planning.relevance import telling_numbers

NAMED_TASKS = 40
_FEW_CHOICES = 5
_FEW_PLANS = 10


def say_choices(plan: Plan, title: str = "Plan") -> None:
    choices = plan.described_choices()
    if not choices:
        return None
    if len(choices) <= _FEW_CHOICES:
        return paragraph(f"{title}: {plan.describe()}")
    say(f"{title}:")
    return in_columns(choices)


def say_handovers(plan: Plan, title: str = "Hand-overs", most: int | None = NAMED_TASKS) -> None:
    if handovers := plan.described_handovers():
        say(f"{title}:")
        in_columns(handovers[:most])
        if most and len(handovers) > most:
            say(f"  and {len(handovers) - most:,} more, which `schedule` lists.")


def plan_table(
    assessments: Sequence[Assessment],
    model: Model,
    first: int = 1,
    apart: bool = True,
    by: Criterion | None = None,
) -> None:
    plans = [one.plan for one in assessments]
    rows = table_rows(assessments, apart, telling_numbers(assessments, by))
    if calendar := model.calendar:
        is_sure = all(len(one.finish.points) == 1 and not one.finish.runs for one in assessments)
        dates = [
            TimetableDates(one.network, shortest_run(one.network), model).finish(one.percentiles[80]).day
            if is_sure
            else "about " * bool(one.finish.runs) + calendar.show(one.percentiles[80])
            for one in assessments
        ]
        for row, cell in zip(rows, ["finish" if is_sure else "80% finish by", *dates]):
            row.insert(-1, cell)
    is_alone = len(plans) == 1 and not plans[0].has_choices
    is_long = len(plans) <= _FEW_PLANS and any(len(p.choices) > _FEW_CHOICES for p in plans)
    if not is_alone:
        rows = [["#", *rows[0]], *([str(number), *row] for number, row in enumerate(rows[1:], first))]
    if is_alone or is_long:
        table([row[:-1] for row in rows], ">" * len(rows[0]))
    else:
        table(rows, ">" * (len(rows[0]) - 1) + "<")
    if any(one.method == "sampled" for one in assessments):
        say("Numbers with ± are sampled estimates, with their 99% half-width.")
    for number, plan in enumerate(plans if is_long else (), first):
        say(f"Choices of plan {number}{f' that differ from plan {first}' * (number > first)}:")
        in_columns(plan.described_choices(plans[:1]) or ["none"])
