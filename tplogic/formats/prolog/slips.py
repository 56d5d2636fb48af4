"""Relations that were meant as a model's facts, and messages about a model in the words of a program."""

from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches

from tplogic.errors import InputError
from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.loading.rulebook import Key
from tplogic.logic.terms import variant

FORMS = {
    "task": ("Task",),
    "goal": ("Task",),
    "given": ("Task",),
    "task_helper": ("Task",),
    "start": ("Time",),
    "deadline": ("Time",),
    "exclusive": ("Tasks",),
    "after": ("Task", "Gate"),
    "delay": ("Before", "Task", "Time"),
    "duration": ("Task", "Duration"),
    "cost": ("Task", "Cost"),
    "outcome": ("Task", "Duration", "Probability", "Cost"),
    "period_outcome": ("Task", "From", "Duration", "Probability", "Cost"),
    "time_window": ("Task", "Opens", "Closes"),
    "optional_goal": ("Task", "Penalty"),
    "earliest": ("Task", "Time"),
    "latest": ("Task", "Time"),
    "reliability": ("Task", "Probability"),
    "tag": ("Task", "Tag"),
    "task_label": ("Task", "Text"),
    "task_cost_rate": ("Task", "Rate"),
    "task_correlation": ("Correlation",),
    "task_requires": ("Task", "Other"),
    "task_demand": ("Resource", "Task", "Units"),
    "resource_capacity": ("Resource", "Units"),
    "risk_outcome": ("Risk", "Probability", "Factor", "Delay", "Cost"),
    "risk_task": ("Risk", "Task"),
    "parameter": ("Name", "Value"),
    "model_setting": ("Key", "Value"),
}
"""The arguments of each fact that a program may state."""
_KEYS_OF_A_FILE = {
    **dict.fromkeys(("uses", "demand"), "task_demand"),
    **dict.fromkeys(("resource", "resources", "capacity"), "resource_capacity"),
    **dict.fromkeys(("period", "periods"), "period_outcome"),
    **dict.fromkeys(("window", "windows"), "time_window"),
    "optional": "optional_goal",
    **dict.fromkeys(("risk", "risks"), "risk_outcome"),
    **dict.fromkeys(("units", "calendar", "resolution", "spread"), "model_setting"),
    **{key: f"task_{key}" for key in ("requires", "label", "cost_rate", "correlation", "helper")},
}
_IN_PROLOG = {
    "both `duration` and `outcomes`": "both duration/2 and outcome/4",
    "both `windows` and": "both time_window/3 and",
    "`goals` or of `optional`": "goal/1 or of optional_goal/2",
    "`start: 2027-01-04`": "start('2027-01-04')",
    "such as 2027-12-24": "such as '2027-12-24'",
    "{min: 2, likely: 3, max: 5}": "pert(2, 3, 5)",
    "Add it under `resources`": "Add a clause resource_capacity(Resource, Units)",
    "`spread: never`": "model_setting(spread, never)",
    "a mapping of `key: value`": "a list of Key=Value",
    "[08:00-12:00, 13:00-17:00]": "['08:00-12:00', '13:00-17:00']",
}


def form(name: str) -> str:
    return f"{name}({', '.join(FORMS[name])})"


def in_prolog(message: str) -> str:
    """The checks of a model quote the syntax of a model file."""
    for yaml, prolog in _IN_PROLOG.items():
        message = message.replace(yaml, prolog)
    return message


def near_misses(own: Mapping[Key, Definition], calls: Collection[str]) -> Iterator[str]:
    """A relation that nothing calls, and that is nearly a model's fact, was surely meant to be it."""
    for (name, arity), rule in own.items():
        meant = _KEYS_OF_A_FILE.get(name) or next(iter(get_close_matches(name, FORMS, 1, 0.75)), None)
        if not meant or (name, arity) in (
            (meant, len(FORMS[meant])),
            ("outcome_step", 2),
            ("task_amount", 3),
        ):
            continue
        if not rule.clauses() or (name in calls and (name != meant or _is_called(rule, own))):
            continue
        message = f"{rule} is not {meant}/{len(FORMS[meant])}, and nothing in the program calls it"
        if meant == "after":
            remedy = "Write after(Task, Gate), with a list for several tasks, as in after(c, [a, b])"
            raise InputError(f"{message}. {remedy}.", rule.file, rule.line)
        place = ":".join(str(part) for part in (rule.file, rule.line) if part)
        yield f"{place}: {message}, so it does not affect plans. The model's fact is {form(meant)}."


def _is_called(rule: Definition, own: Mapping[Key, Definition]) -> bool:
    """Whether a clause holds its name with another number of arguments than the model's fact has."""
    bodies = [c.body for other in own.values() for c in other.clauses() if isinstance(c, Clause)]
    found = (part if type(part) is tuple else (part, 1) for part in variant(bodies)[0])
    return any(str(part[0]) == rule.name and part[-1] - 1 != len(FORMS[rule.name]) for part in found)
