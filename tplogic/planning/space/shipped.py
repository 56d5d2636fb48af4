"""The shipped rules, and what may be changed in them without weakening the planner."""

from functools import cache
from pathlib import Path

from tplogic.formats.text import read_text
from tplogic.logic.engine.clauses import Definition
from tplogic.logic.loading.python_files import read_python

_PACKAGE = Path(__file__).parents[2]
SHIPPED = _PACKAGE / "rules" if (_PACKAGE / "rules").is_dir() else _PACKAGE.parent / "rules"
"""Inside the package once installed, and beside it in a checkout."""

CLOSURE = {
    "feasible",
    "admissible",
    "safe",
    "derived_plan",
    "steps_from",
    "viable_agenda",
    "plan_steps",
    "steps_plan",
}
"""While these are as shipped, the plans are the paths of the step graph, and need not be listed."""
WAYS = {"after", "way", "gate_opens", "gate_adds", "distinct_way"}
"""Those that give the graph its arcs."""
STEP = {
    *("plan_step", "cycle_step", "need_before", "need_task", "mark_task", "tidy_agenda"),
    *("starts_by", "ends_by", "end_range", "ready_range"),
}
"""While these are as shipped, the task graph shows which agendas are dead ends."""
RESTRICTIONS = ("required_task", "task_requires", "amount_limit", "rejected_plan")
"""Those that a rule file from before they existed knows nothing of."""
DEFINITION = {
    "feasible_by_definition",
    "admissible_by_definition",
    "safe_by_definition",
    "hold_task",
    "late_in_run",
    "end_in_run",
    *("handovers_suffice", "overloading_tasks", "perhaps_unordered", "path_in"),
}
KEEP_BOUNDS = {
    # These give numbers and ways, which the bounds read just as an assessment does.
    *("task", "goal", "given", "start", "deadline", "after", "delay", "earliest", "latest", "outcome"),
    *("reliability", "way", "gate_opens", "gate_adds", "release", "due", "task_window", "arc_delay"),
    *("risk_outcome", "risk_task", "task_cost_rate", "task_correlation", "outcome_step"),
    # These only take paths out of the step graph.
    *("exclusive", "banned", "conflict", "rival_tasks", "may_take", "task_limits"),
    *(*RESTRICTIONS, "task_amount", "task_expected_cost", "implied_task"),
    *("resource_capacity", "task_demand", "task_holds", "oversized_task"),
    # No step of the search calls these.
    *("tag", "task_label", "precedes", "ancestor_task", "descendant_task", "uses", "chooses", "way_in"),
    *("interval", "dropped_interval", "any_interval", "start_times", "end_times", "starts_after"),
    *("starts_with", "ends_after", "interval_probability", "plan_schedule", "schedule_task"),
    *(*DEFINITION, "broken_restriction", "plan_amount", "may_start"),
}
"""The shipped relations that may be changed in any way, and leave the bounds of the search true."""


@cache
def shipped_rules() -> dict[tuple[str, int], Definition]:
    files = read_python(sorted(SHIPPED.glob("*.py")), read_text, is_shipped=True).values()
    return {d.key: d for file in files for d in file.definitions}


@cache
def shipped_arities() -> dict[str, int]:
    return dict(shipped_rules().keys())


@cache
def released_rules() -> dict[int, dict[str, str]]:
    """For each release, by the number that marks its copies, the fingerprint of each `name/arity`."""
    releases: dict[int, dict[str, str]] = {}
    for line in Path(__file__).with_name("released.txt").read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            number, relation, fingerprint = line.split()
            releases.setdefault(int(number), {})[relation] = fingerprint
    return releases
