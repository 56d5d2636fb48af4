"""Plans as text. A few choices go on one line, and many go in columns."""

from collections.abc import Sequence

from tplogic.cli.output import in_columns, paragraph, say, table
from tplogic.planning.assessment import Assessment, table_rows
from tplogic.planning.plan import Plan

NAMED_TASKS = 40
_FEW_CHOICES = 5
_FEW_PLANS = 10


def say_choices(plan: Plan, title: str = "Plan") -> None:
    choices = plan.described_choices()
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


def plan_table(assessments: Sequence[Assessment], first: int = 1, apart: bool = True) -> None:
    header, *rows = table_rows(assessments, apart)
    plans = [one.plan for one in assessments]
    is_long = len(plans) <= _FEW_PLANS and any(len(p.choices) > _FEW_CHOICES for p in plans)
    numbered = [["#", *header], *([str(number), *row] for number, row in enumerate(rows, first))]
    table([row[:-1] for row in numbered] if is_long else numbered, ">" * len(header) + "<" * (not is_long))
    if any(one.method == "sampled" for one in assessments):
        say("Numbers with ± are sampled estimates, with their 99% half-width.")
    for number, plan in enumerate(plans if is_long else (), first):
        say(f"Choices of plan {number}{f' that differ from plan {first}' * (number > first)}:")
        in_columns(plan.described_choices(plans[:1]) or ["none"])
