"""The command that tells what drives one plan's risk."""

from fractions import Fraction
from typing import Any

from tplogic.cli.command import command
from tplogic.cli.export import exporter
from tplogic.cli.late import deadline_rows, say_missed
from tplogic.cli.options import BUDGET, EXPORT, PERCENTILES, RANKING, option
from tplogic.cli.output import notice, say, say_json, table
from tplogic.cli.plan_text import say_choices
from tplogic.cli.session import Session
from tplogic.model import number
from tplogic.numeric import Distribution, Estimate, Swing, TaskRisk
from tplogic.planning.figures import amount, figure, gains, plain, tidy, time_unit
from tplogic.planning.relevance import telling_numbers
from tplogic.planning.risk import Risk

_RISKY_TASKS = 25


@command(
    "risk examples/emergency.yaml --budget 22",
    RANKING,
    BUDGET,
    {"--all": option(f"list every task, not just the {_RISKY_TASKS} that matter most")},
    PERCENTILES,
    EXPORT,
)
def risk(session: Session) -> None:
    """What drives one plan's risk: shared risks, criticality, lateness, cost and a tornado."""
    export, assessment, options = exporter(session), session.one_plan(), session.options
    plan, found = assessment.plan, session.planner.risk(assessment.plan, options.budget)
    if export:
        return export(tasks=found.table(), **({"risks": found.risks_table()} if found.risks else {}))
    costs = {q: _percentile(found.cost, Fraction(q) / 100, options.fractions) for q in options.percentiles}
    if options.json:
        tasks = {task: _task_json(one) for task, one in found.tasks.items()}
        points = [[plain(cost, assessment.settings), tidy(chance)] for cost, chance in found.cost.points]
        whole = _values(probability=found.probability, time=found.time, within_budget=found.within_budget)
        cost = {
            "distribution": points,
            **_values(mean=found.cost.mean, **{f"p{q}": c for q, c in costs.items()}),
        }
        risks = {
            name: _values(**one.without._asdict()) | {"gain": _values(**one.gain._asdict())}
            for name, one in found.risks.items()
        }
        data = {"tasks": tasks, "risks": risks, "cost": cost, "choices": plan.to_json()["choices"], **whole}
        return say_json(data | {"method": "sampled" if _has_errors(data) else "exact"})
    say_choices(plan)
    percentiles = ", ".join(f"P{q} {figure(cost)}" for q, cost in costs.items())
    figures = {
        "probability": figure(found.probability, True),
        "cost": figure(found.cost.mean) + f" ({percentiles})" * (len(found.cost.points) > 1),
        "time": figure(found.time),
    }
    telling = [name for name in telling_numbers([assessment]) if name in figures]
    rows = [[plan.legend.titled(name), figures[name]] for name in telling]
    if found.within_budget is not None:
        budget = amount(number(options.budget, "the budget"))
        rows.append(
            ["within budget", f"{figure(found.within_budget, True)} (success at a cost of at most {budget})"]
        )
    if assessment.probability:
        table(rows, "<<")
    else:
        table(rows + deadline_rows(assessment, outlook := session.planner.outlook(assessment)), "<<")
        say_missed(outlook, time_unit(session.model))
    if found.risks:
        say("", "What the plan would gain without each risk:")
        header = ["risk", "probability", "time", "P80 finish", "cost"]
        _table([header, *([name, *gains(one)] for name, one in found.risks.items())], {*figures} - {*telling})
    ranked = [(t, one) for t, one in found.tasks.items() if t not in plan.legend.helpers]
    ranked.sort(key=lambda entry: (-_sway(entry[1]), -entry[1].criticality.value))
    shown = ranked if options.all else ranked[:_RISKY_TASKS]
    _task_tables(found, shown, set() if "probability" in telling else {"probability", "late"})
    if len(shown) < len(ranked):
        notice(f"These are {len(shown)} of {len(ranked):,} tasks. --all lists the rest.")
    if (
        found.cost.runs
        or any(one.gain.time.error for one in found.risks.values())
        or _has_errors({name: _task_json(one) for name, one in shown})
    ):
        say("Numbers with ± are sampled estimates, with their 99% half-width.")
    return None


def _task_tables(found: Risk, tasks: list[tuple[str, TaskRisk]], mute: set[str]) -> None:
    name = found.plan.legend.identified

    def end(task: str, time: Estimate) -> str:
        return figure(time) + (f" ({found.dates.end_at(task, time.value).day})" if found.dates else "")

    def swing(one: TaskRisk, show: Any) -> str:
        return f"{show(one.shortest)} to {show(one.longest)}"

    rows = [
        [name(n), figure(t.criticality, True), figure(t.late, True), end(n, t.p50), end(n, t.p80)]
        for n, t in tasks
    ]
    say("")
    _table([["task", "criticality", "late", "P50 end", "P80 end"], *rows], mute)
    shows = (lambda s: amount(s.duration), lambda s: figure(s.probability, True), lambda s: figure(s.time))
    rows = [
        [name(n), *(swing(t, show) for show in shows)]
        for n, t in tasks
        if t.shortest.duration != t.longest.duration
    ]
    if rows:
        say("", "The plan, when one task takes its shortest to its longest:")
        _table([["task", "duration", "probability", "time"], *rows], mute)


def _table(rows: list[list[str]], mute: set[str]) -> None:
    """Without the columns that say nothing for this model."""
    table([[cell for cell, title in zip(row, rows[0]) if title not in mute] for row in rows], "<>>>>")


def _sway(task: TaskRisk) -> float:
    """How far the task moves the plan, in probability first and then in time."""
    chance = task.shortest.probability.value - task.longest.probability.value
    return float(
        chance + (task.longest.time.value - task.shortest.time.value) / (1 + task.longest.time.value)
    )


def _percentile(distribution: Distribution, share: Fraction, exact: bool) -> Estimate:
    value = Fraction(distribution.percentile(share))
    return Estimate(value if exact else float(value), distribution.percentile_error(share))


def _values(**estimates: Estimate | None) -> dict[str, Any]:
    errors = {name: one.error for name, one in estimates.items() if one and one.error is not None}
    return {name: one and tidy(one.value) for name, one in estimates.items()} | (
        {"errors": errors} if errors else {}
    )


def _task_json(task: TaskRisk) -> dict[str, Any]:
    def swing(one: Swing) -> dict[str, Any]:
        return {"duration": float(one.duration), **_values(probability=one.probability, time=one.time)}

    figures = _values(criticality=task.criticality, late=task.late, p50=task.p50, p80=task.p80)
    return figures | {"shortest": swing(task.shortest), "longest": swing(task.longest)}


def _has_errors(data: Any) -> bool:
    """A task may be named `errors` too, but its value is not all numbers."""
    if not isinstance(data, dict):
        return False
    errors = data.get("errors")
    is_own = isinstance(errors, dict) and all(isinstance(error, float | int) for error in errors.values())
    return is_own or any(map(_has_errors, data.values()))
