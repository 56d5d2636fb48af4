"""What the rules are told: the facts of the model (§2), and what a plan holds and scores."""

from typing import Any

from tplogic.logic import declared


@declared
def task(name: Any) -> None:
    """`name` is a task of the model."""


@declared
def goal(task: Any) -> None:
    """A plan must reach `task`, unless another goal is asked for."""


@declared
def given(task: Any) -> None:
    """`task` has already run, so every plan holds it."""


@declared
def start(time: Any) -> None:
    """No task starts before `time`."""


@declared
def deadline(time: Any) -> None:
    """No task may end after `time`."""


@declared
def exclusive(tasks: Any) -> None:
    """A plan holds at most one of `tasks`."""


@declared
def after(task: Any, gate: Any) -> None:
    """`task` waits for `gate`: a task, all(Gates) or any(Gates). One that waits for nothing has all([])."""


@declared
def delay(before: Any, task: Any, time: Any) -> None:
    """`task` starts at least `time` after `before` ends."""


@declared
def earliest(task: Any, time: Any) -> None:
    """The window of `task` opens at `time`."""


@declared
def latest(task: Any, time: Any) -> None:
    """The window of `task` closes at `time`."""


@declared
def reliability(task: Any, chance: Any) -> None:
    """`chance` is the probability that `task` works at all."""


@declared
def tag(task: Any, name: Any) -> None:
    """`task` has the tag `name`."""


@declared
def task_label(task: Any, text: Any) -> None:
    """People call `task`, which is a row's id, by `text`."""


@declared
def outcome(task: Any, duration: Any, probability: Any, cost: Any) -> None:
    """With that `probability`, `task` takes `duration` and costs `cost` (Definition 1)."""


@declared
def outcome_step(task: Any, step: Any) -> None:
    """The outcomes of `task` lie `step` apart, and stand for a continuous estimate."""


@declared
def branch_order(tasks: Any, arcs: Any, ranked: Any) -> None:
    """`ranked` is [Rank, Task] for each task, in an order that follows `arcs` one branch at a time."""


@declared
def on_cycle(task: Any, rank: Any, lowest: Any) -> None:
    """`task`, of this `rank`, lies on a cycle. The tasks that share one with it rank from `lowest` up."""


@declared
def graph_with_times(limits: Any, delays: Any, graph: Any) -> None:
    """`graph` holds the ways, each [Task, Opens, Closes, Duration], and each [Before, Task, Delay]."""


@declared
def soonest_end(graph: Any, task: Any, end: Any) -> None:
    """No plan that keeps the windows of the `graph` ends `task` before `end`. It fails if none holds it."""


@declared
def stranded_tasks(barred: Any, stranded: Any) -> None:
    """`stranded` lists the other tasks that cannot start without those that are `barred`."""


@declared
def open_region(graph: Any, agenda: Any, narrowed: Any) -> None:
    """`narrowed` keeps only what can still start in time, and be needed, on the cycle that `agenda` is in."""


@declared
def steps_in_turn(goals: Any, steps: Any, ordered: Any) -> None:
    """`ordered` has the `steps` of a plan in the order in which they are taken from the `goals`."""


@declared
def plan_steps(plan: Any, steps: Any) -> None:
    """`steps` lists [Task, Way] for each task of `plan`, from the goals back."""


@declared
def steps_plan(steps: Any, plan: Any) -> None:
    """`plan` is made of `steps`."""


@declared
def way_in(plan: Any, task: Any, way: Any) -> None:
    """`plan` starts the given `task` by `way`."""


@declared
def probability(plan: Any, chance: Any) -> None:
    """`chance` is the probability that `plan` is on time and all its tasks work."""


@declared
def expected_cost(plan: Any, cost: Any) -> None:
    """`cost` is the expected total cost of `plan`."""


@declared
def expected_time(plan: Any, time: Any) -> None:
    """`time` is the expected finish of `plan`, counted from the start."""


@declared
def utility(plan: Any, value: Any) -> None:
    """`value` is alpha * cost + (1 - alpha) * time. Lower is better."""


@declared
def score(plan: Any, value: Any) -> None:
    """`value` is utility / probability. A plan that cannot succeed has none."""


@declared
def risk_outcome(risk: Any, probability: Any, factor: Any, delay: Any, cost: Any) -> None:
    """With that `probability`, `risk` multiplies its tasks' durations, adds a `delay`, and costs `cost`."""


@declared
def risk_task(risk: Any, task: Any) -> None:
    """`risk` names `task`."""


@declared
def task_cost_rate(task: Any, rate: Any) -> None:
    """`task` costs `rate` more for each unit of time that risks add to it."""


@declared
def task_correlation(share: Any) -> None:
    """The tasks' own outcomes are tied together by this `share`, from 0 to 1."""


@declared
def duration_under_risks(which: Any, task: Any, duration: Any) -> None:
    """The shortest, longest or mean of `struck_outcome`, found without listing every joint draw."""


@declared
def resource_capacity(resource: Any, units: Any) -> None:
    """Running tasks can hold at most `units` of `resource` between them."""


@declared
def task_demand(resource: Any, task: Any, units: Any) -> None:
    """`task` needs `units` of `resource` from its start to its end."""
