"""What the rules are told: the facts of the model (§2), and what a plan holds and scores."""

from typing import Any

from tplogic.logic import declared

from .roles import CLOSURE, COMPUTED, HELPER, INPUT, RESTRICTION, VIEW, role


@role(INPUT, "tasks", gives="name")
@declared
def task(name: Any) -> None:
    """`name` is a task of the model."""


@role(INPUT, "tasks", gives="task")
@declared
def goal(task: Any) -> None:
    """A plan must reach `task`, unless another goal is asked for."""


@role(INPUT, "tasks", gives="task", states="given tasks")
@declared
def given(task: Any) -> None:
    """`task` has already run, so every plan holds it."""


@role(INPUT, "time", gives="number")
@declared
def start(time: Any) -> None:
    """No task starts before `time`."""


@role(INPUT, "time", gives="number", states="deadline")
@declared
def deadline(time: Any) -> None:
    """No task may end after `time`."""


@role(RESTRICTION, "tasks", gives="tasks", states="exclusive groups")
@declared
def exclusive(tasks: Any) -> None:
    """A plan holds at most one of `tasks`."""


@role(INPUT, "precedence", traits="ways", states="precedence")
@declared
def after(task: Any, gate: Any) -> None:
    """`task` waits for `gate`: a task, all(Gates) or any(Gates). One that waits for nothing has all([])."""


@role(INPUT, "time", gives="anything _ number", states="delays")
@declared
def delay(before: Any, task: Any, time: Any) -> None:
    """`task` starts at least `time` after `before` ends."""


@role(INPUT, "time", gives="_ number", states="earliest starts")
@declared
def earliest(task: Any, time: Any) -> None:
    """The window of `task` opens at `time`."""


@role(INPUT, "time", gives="_ number", states="latest ends")
@declared
def latest(task: Any, time: Any) -> None:
    """The window of `task` closes at `time`."""


@role(INPUT, "tasks", gives="_ number", numbers=(1,), states="reliabilities")
@declared
def reliability(task: Any, chance: Any) -> None:
    """`chance` is the probability that `task` works at all."""


@role(VIEW, "tasks", states="tags")
@declared
def tag(task: Any, name: Any) -> None:
    """`task` has the tag `name`."""


@role(VIEW, "tasks")
@declared
def task_label(task: Any, text: Any) -> None:
    """People call `task`, which is a row's id, by `text`."""


@role(INPUT, "time", gives="_ number number number", numbers=(2, 3), states="outcomes")
@declared
def outcome(task: Any, duration: Any, probability: Any, cost: Any) -> None:
    """With that `probability`, `task` takes `duration` and costs `cost` (Definition 1)."""


@role(INPUT)
@declared
def outcome_step(task: Any, step: Any) -> None:
    """The outcomes of `task` lie `step` apart, and stand for a continuous estimate."""


@role(INPUT, "time", gives="_ number number number number", numbers=(3, 4), states="periods")
@declared
def period_outcome(task: Any, since: Any, duration: Any, probability: Any, cost: Any) -> None:
    """An outcome of `task` if it starts at or after `since`, and before its next period (§5.2)."""


@role(INPUT)
@declared
def period_step(task: Any, since: Any, step: Any) -> None:
    """As `outcome_step`, for the period of `task` that begins at `since`."""


@role(INPUT, "time", gives="_ number number", states="windows")
@declared
def time_window(task: Any, opens: Any, closes: Any) -> None:
    """One of the several windows of `task`. They do not overlap."""


@role(COMPUTED, traits="timed", instead="time_window/3 or period_outcome/5")
@declared
def runs_allow(kind: Any, plan: Any, verdict: Any) -> None:
    """The `verdict` is true if `plan` is of this `kind`, found without listing its runs."""


@role(COMPUTED, numbers=(1,), instead="period_outcome/5")
@declared
def mean_cost(plan: Any, cost: Any) -> None:
    """`cost` is the mean over the runs of `plan`, also where `expected_cost` gives the published sum."""


@role(COMPUTED, "tasks", numbers=(1,), instead="the model")
@declared
def optional_goal(task: Any, penalty: Any) -> None:
    """A plan may leave out the goal `task`, and then costs `penalty` more."""


@role(COMPUTED, instead="the model")
@declared
def optional_choice(choice: Any, task: Any, skip: Any) -> None:
    """Every plan holds the helper `choice`, by way of the optional `task` or of the helper `skip`."""


@role(HELPER)
@declared
def branch_order(tasks: Any, arcs: Any, ranked: Any) -> None:
    """`ranked` is [Rank, Task] for each task, in an order that follows `arcs` one branch at a time."""


@role(COMPUTED, instead="way/2")
@declared
def on_cycle(task: Any, rank: Any, lowest: Any) -> None:
    """`task`, of this `rank`, lies on a cycle. The tasks that share one with it rank from `lowest` up."""


@role(COMPUTED, instead="way/2")
@declared
def graph_with_times(limits: Any, delays: Any, graph: Any) -> None:
    """`graph` holds the ways, each [Task, Opens, Closes, Duration], and each [Before, Task, Delay]."""


@role(COMPUTED, instead="way/2")
@declared
def soonest_end(graph: Any, task: Any, end: Any) -> None:
    """No plan that keeps the windows of the `graph` ends `task` before `end`. It fails if none holds it."""


@role(COMPUTED, instead="way/2")
@declared
def stranded_tasks(barred: Any, stranded: Any) -> None:
    """`stranded` lists the other tasks that cannot start without those that are `barred`."""


@role(COMPUTED, instead="way/2")
@declared
def open_region(graph: Any, agenda: Any, narrowed: Any) -> None:
    """`narrowed` keeps only what can still start in time, and be needed, on the cycle that `agenda` is in."""


@role(COMPUTED, instead="way/2")
@declared
def steps_in_turn(goals: Any, steps: Any, ordered: Any) -> None:
    """`ordered` has the `steps` of a plan in the order in which they are taken from the `goals`."""


@role(CLOSURE)
@declared
def plan_steps(plan: Any, steps: Any) -> None:
    """`steps` lists [Task, Way] for each task of `plan`, from the goals back."""


@role(CLOSURE)
@declared
def steps_plan(steps: Any, plan: Any) -> None:
    """`plan` is made of `steps`."""


@role(VIEW)
@declared
def way_in(plan: Any, task: Any, way: Any) -> None:
    """`plan` starts the given `task` by `way`."""


@role(COMPUTED, "numbers", traits="timed", numbers=(1,), instead="outcome/4 or due/2")
@declared
def probability(plan: Any, chance: Any) -> None:
    """`chance` is the probability that `plan` is on time and all its tasks work."""


@role(COMPUTED, "numbers", numbers=(1,), instead="outcome/4")
@declared
def expected_cost(plan: Any, cost: Any) -> None:
    """`cost` is the expected total cost of `plan`."""


@role(COMPUTED, "numbers", traits="timed", numbers=(1,), instead="outcome/4 or due/2")
@declared
def expected_time(plan: Any, time: Any) -> None:
    """`time` is the expected finish of `plan`, counted from the start."""


@role(COMPUTED, "numbers", traits="timed weighted", numbers=(1,), instead="outcome/4 or due/2")
@declared
def utility(plan: Any, value: Any) -> None:
    """`value` is alpha * cost + (1 - alpha) * time. Lower is better."""


@role(COMPUTED, "numbers", traits="timed weighted", numbers=(1,), instead="outcome/4 or due/2")
@declared
def score(plan: Any, value: Any) -> None:
    """`value` is utility / probability. A plan that cannot succeed has none."""


@role(INPUT, "risks", numbers=(1, 4))
@declared
def risk_outcome(risk: Any, probability: Any, factor: Any, delay: Any, cost: Any) -> None:
    """With that `probability`, `risk` multiplies its tasks' durations, adds a `delay`, and costs `cost`."""


@role(INPUT, "risks", gives="anything task", states="risks")
@declared
def risk_task(risk: Any, task: Any) -> None:
    """`risk` names `task`."""


@role(INPUT, "risks", gives="_ number", numbers=(1,))
@declared
def task_cost_rate(task: Any, rate: Any) -> None:
    """`task` costs `rate` more for each unit of time that risks add to it."""


@role(INPUT, "risks", gives="number")
@declared
def task_correlation(share: Any) -> None:
    """The tasks' own outcomes are tied together by this `share`, from 0 to 1."""


@role(COMPUTED, numbers=(2,), instead="outcome/4 or risk_outcome/5")
@declared
def duration_under_risks(which: Any, task: Any, duration: Any) -> None:
    """The shortest, longest or mean of `struck_outcome`, found without listing every joint draw."""


@role(INPUT, "resources", gives="resource units", states="capacities")
@declared
def resource_capacity(resource: Any, units: Any) -> None:
    """Running tasks can hold at most `units` of `resource` between them."""


@role(INPUT, "resources", gives="resource task units", states="demands for resources")
@declared
def task_demand(resource: Any, task: Any, units: Any) -> None:
    """`task` needs `units` of `resource` from its start to its end."""
