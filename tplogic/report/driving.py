"""Which tasks of a long plan the report shows."""

from tplogic.model import Model
from tplogic.planning.schedule import task_floats
from tplogic.report.findings import Findings
from tplogic.report.plots import swinging

SHOWN_TASKS = 48


def driving_tasks(found: Findings, model: Model) -> list[str]:
    """The tasks that matter most to the finish, in that order. A short plan keeps all its tasks.

    It takes in turn from those whose uncertainty moves the finish most, and from those that spend the longest
    on the critical path, since a task of fixed duration moves nothing and may still decide the finish.
    """
    plan, risk, times = found.best.plan, found.risk, found.outlook.times
    floats, done = task_floats(plan, found.best.network, times), set(model.given)

    def weight(task: str) -> tuple[object, ...]:
        chance, (start, end) = risk.tasks[task].criticality.value, times[task]
        return task in done, -chance * (end - start), -chance, floats[task]

    critical = sorted((task for task in plan.tasks if task not in plan.legend.helpers), key=weight)
    swaying = [task for task in swinging(plan, risk, "time") if task not in plan.legend.helpers]
    last = sorted(critical, key=lambda task: times[task][::-1])[-1:]
    in_turn = (task for pair in zip(swaying, critical) for task in pair)
    return list(dict.fromkeys([*last, *in_turn, *critical]))[:SHOWN_TASKS]
