"""Validating a model's plain data, and making its tasks."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from tplogic.errors import LimitError, suggestion
from tplogic.model import forms, gates, limits
from tplogic.model.calendar import read_calendar
from tplogic.model.estimates import NEVER
from tplogic.model.numbers import literal
from tplogic.model.optional import read_optional, refuse_required
from tplogic.model.outcomes import SLICES, Grid, read_draft, sunk
from tplogic.model.periods import read_periods, read_windows
from tplogic.model.resources import read_resources, read_uses
from tplogic.model.risks import read_risk
from tplogic.model.scope import Scope
from tplogic.model.spec import (
    Fault,
    FrozenDict,
    Path,
    Spec,
    listed,
    mapping,
    quoted,
    subject,
    task_name,
    text,
)
from tplogic.model.task import NOTHING, Form, Gate, Number, Outcome, Period, Task

FORMAT = 1
MODEL_KEYS = (
    *("format", "name", "units", "start", "deadline", "calendar", "goals", "parameters", "exclusive"),
    *("resources", "resolution", "spread", "correlation", "risks", "given", "optional", "tasks"),
)
TASK_KEYS = (
    *("label", "after", "delays", "duration", "outcomes", "cost", "cost_rate", "reliability"),
    *("earliest", "latest", "tags", "requires", "uses", "helper", "step", "periods", "windows"),
)
START, END = " (start)", " (end)"
"""Added to a task's name, they name the helper milestones that stand for its start and its end."""


def build(spec: Spec, dead_ends: Collection[str] = ()) -> dict[str, Any]:
    """The fields of the model that `spec` describes. The `dead_ends` are tasks without a way."""
    if isinstance(spec, dict) and spec.get("format") is not None and literal(spec["format"]) != FORMAT:
        message = f"this is format {quoted(spec['format'])}, and this tplogic reads format {FORMAT}"
        raise Fault(f"{message}; a later format needs a later tplogic", ("format",))
    spec = mapping(spec, (), MODEL_KEYS)
    scope = Scope(spec.get("parameters"), read_calendar(spec))
    start = 0 if scope.calendar else scope.time(spec.get("start"), ("start",), end=False) or 0
    deadline = scope.time(spec.get("deadline"), ("deadline",), end=True)
    bodies = _bodies(spec)
    bodies |= {name: bodies[name] | {"after": None} for name in dead_ends}
    optional, helpers = read_optional(spec.get("optional"), bodies, scope)
    named = bodies.keys()
    bodies = bodies | helpers
    capacities, stocks = read_resources(spec.get("resources"), scope)
    resources = {**capacities, **stocks}
    drafts = {name: read_draft(body, ("tasks", name), scope) for name, body in bodies.items()}
    periods = {
        name: [
            (since, read_draft(own, at, scope), at)
            for since, own, at in read_periods(body, ("tasks", name), scope)
        ]
        for name, body in bodies.items()
        if body.get("periods") is not None
    }
    grid = Grid(spec, [*drafts.values(), *(draft for own in periods.values() for _, draft, _ in own)], scope)
    tasks = {
        name: _task(
            name,
            body,
            grid.outcomes(drafts[name], ("tasks", name)),
            drafts[name].cost_rate,
            grid.step_of(drafts[name]),
            bodies,
            resources,
            scope,
        )
        for name, body in bodies.items()
    }
    for name, own in periods.items():
        later = (Period(since, grid.outcomes(draft, at), grid.step_of(draft)) for since, draft, at in own)
        tasks[name] = replace(tasks[name], periods=tuple(later))
    finals, has_cycles = gates.final_tasks(tasks)
    tasks |= {name: replace(tasks[name], after=Gate("any", ())) for name in dead_ends}
    if spec.get("goals") == [] and not optional:
        raise Fault("goals is empty; name some, or leave it out to mean all final tasks", ("goals",))
    goals = _names(spec.get("goals"), ("goals",), named, "the goal is")
    refuse_required(optional, goals)
    if spec.get("goals") is None:
        goals = [name for name in finals if name in named]
    if not goals and not optional:
        raise Fault("every task leads on to another, so none is final; name the `goals`", ("goals",))
    given = _sink(spec.get("given"), tasks, scope)
    register = mapping(spec.get("risks"), ("risks",))
    risks = {
        name: read_risk(name, body, tasks, scope, spec.get("resolution") is not None)
        for name, body in register.items()
    }
    if spec.get("spread") == NEVER and any(risk.tasks for risk in risks.values()):
        remedy = "lay the risks over the original file with --risks"
        raise Fault(f"this model holds only for fixed durations (`spread: never`); {remedy}", ("risks",))
    correlation = scope.span(spec.get("correlation") or 0, ("correlation",), 0, 1)
    return {
        "risks": FrozenDict(risks),
        "correlation": correlation,
        "name": None if spec.get("name") in (None, "") else text(spec["name"], ("name",)),
        "units": _units(spec.get("units")),
        "start": start,
        "deadline": deadline,
        "goals": tuple(dict.fromkeys([*goals, *given])),
        "given": given,
        "optional": FrozenDict(optional),
        "exclusive": _exclusive(spec.get("exclusive"), tasks),
        "capacities": capacities,
        "stocks": stocks,
        "tasks": FrozenDict(tasks),
        "parameters": FrozenDict(scope.parameters),
        "time_parameters": tuple(name for name in scope.parameters if name in scope.time_parameters),
        "time_forms": FrozenDict(scope.time_forms),
        "grid": grid.step,
        "calendar": scope.calendar,
        "is_continuous": spec.get("resolution") is None
        and (
            grid.has_estimates
            or any(t.step or any(period.step for period in t.periods) for t in tasks.values())
            or any(len(r.outcomes) > SLICES for r in risks.values())
        ),
        "has_cycles": has_cycles,
    }


def _units(value: object) -> FrozenDict[str, str]:
    units = mapping(value, ("units",), ("time", "cost"))
    return FrozenDict(
        {key: text(unit, ("units", key)) for key, unit in units.items() if unit not in (None, "")}
    )


def _bodies(spec: Spec) -> dict[str, Spec]:
    tasks = mapping(spec.get("tasks"), ("tasks",))
    if not tasks:
        raise Fault("the model has no tasks; list them under `tasks:`, as `name: {duration: 3}`", ("tasks",))
    if len(tasks) > limits.TASKS:
        raise Fault(f"the model has more tasks than the limit of {limits.TASKS:,}", ("tasks",), LimitError)
    if len(longest := max(tasks, key=len)) > limits.NAME_LENGTH:
        message = f"the name {quoted(longest)} is longer than the limit of {limits.NAME_LENGTH} characters"
        raise Fault(f"{message}; use a short one, and a label", ("tasks", longest), LimitError)
    return {
        text(name, ("tasks", name)): mapping(body, ("tasks", name), TASK_KEYS) for name, body in tasks.items()
    }


def _task(
    name: str,
    body: Spec,
    outcomes: tuple[Outcome, ...],
    cost_rate: Form,
    step: Number,
    names: Collection[str],
    resources: Collection[str],
    scope: Scope,
) -> Task:
    path = ("tasks", name)
    after = gates.read_after(body.get("after"), (*path, "after"), names)
    delays = {}
    if body.get("delays") is not None:
        before = dict.fromkeys(gates.predecessors(after))
        for other, delay in mapping(body["delays"], (*path, "delays")).items():
            if other not in before:
                remedy = suggestion(other, before) or " Add it to `after`, or remove the delay."
                message = f'task "{name}" has a delay from {quoted(other)}, which it does not come after.'
                raise Fault(message + remedy, (*path, "delays", other))
            delays[other] = scope.span(delay, (*path, "delays", other), None)
    earliest = scope.time(body.get("earliest"), (*path, "earliest"), end=False)
    latest = scope.time(body.get("latest"), (*path, "latest"), end=True)
    windows = read_windows(body, path, scope) if body.get("windows") is not None else []
    if len(windows) == 1:
        earliest, latest = windows.pop()
    if earliest is not None and latest is not None and latest < earliest:
        window = f"earliest {body['earliest']}, latest {body['latest']}"
        raise Fault(f'task "{name}" has a window that ends before it starts ({window})', (*path, "latest"))
    reliability = body.get("reliability")
    works = 1 if reliability is None else scope.form(reliability, (*path, "reliability"), 0, 1)
    helper = str(body.get("helper") or False).lower()
    if helper not in ("true", "false"):
        raise Fault(f"{subject((*path, 'helper'))} must be true or false", (*path, "helper"))
    # A file says whose start a helper stands for by its name. Planning goes by `start_of`.
    owner = name.removesuffix(START)
    return Task(
        name,
        after,
        FrozenDict(delays) if delays else NOTHING,
        outcomes,
        earliest,
        latest,
        reliability=scope.value(works),
        tags=tuple(dict.fromkeys(text(tag, (*path, "tags")) for tag in listed(body.get("tags")))),
        label=None if body.get("label") in (None, "") else text(body["label"], (*path, "label")),
        helper=helper == "true",
        start_of=owner if helper == "true" and owner != name and owner in names else None,
        reliability_form=forms.symbolic(works),
        requires=tuple(
            dict.fromkeys(_names(body.get("requires"), (*path, "requires"), names, f'task "{name}" requires'))
        ),
        uses=read_uses(body.get("uses"), (*path, "uses"), resources, scope),
        cost_rate=scope.value(cost_rate),
        cost_rate_form=forms.symbolic(cost_rate),
        step=step,
        windows=tuple(windows),
    )


def _names(value: object, path: Path, tasks: Collection[str], role: str) -> list[str]:
    return [task_name(name, (*path, index), tasks, role) for index, name in enumerate(listed(value))]


def _exclusive(value: object, tasks: Collection[str]) -> tuple[tuple[str, ...], ...]:
    groups = []
    for index, group in enumerate(listed(value)):
        if not isinstance(group, list):
            raise Fault("exclusive must be a list of groups, such as [[ridge, crane]]", ("exclusive", index))
        groups.append(tuple(dict.fromkeys(_names(group, ("exclusive", index), tasks, "exclusive names"))))
    return tuple(groups)


def _sink(given: object, tasks: dict[str, Task], scope: Scope) -> tuple[str, ...]:
    """Replace each task that has already run by what happened."""
    durations = mapping(given, ("given",))
    for name, duration in durations.items():
        task = tasks[task_name(name, ("given", name), tasks, "a duration is given for")]
        outcome = sunk(task.outcomes, scope.span(duration, ("given", name)), scope)
        task = replace(
            task, periods=(), windows=(), earliest=task.windows[0][0] if task.windows else task.earliest
        )
        tasks[name] = replace(
            task, outcomes=(outcome,), latest=None, reliability=1, reliability_form=None, step=0
        )
        for point in (tasks.get(name + START), tasks.get(name + END)):
            if point and point.helper:
                tasks[point.name] = replace(point, latest=None)
    return tuple(durations)
