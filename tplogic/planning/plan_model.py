"""One plan as a model of its own, in which hand-overs are ordinary links."""

from tplogic.model import Model
from tplogic.model.spec import Spec, listed
from tplogic.planning.plan import Plan


def plan_as_model(model: Model, plan: Plan) -> Model:
    """Its only plan has the same numbers. Values stay as they were written."""
    spec, ways = model.to_dict(), plan.ways
    tasks = {task: dict(spec["tasks"][task] or {}) for task in spec["tasks"] if task in ways}
    for goal in plan.skipped:
        tasks[model.optional[goal].skip] = {"cost": spec["optional"][goal], "helper": True}
    after = {task: dict.fromkeys(way) for task, way in ways.items()}
    for task, body in tasks.items():
        body["delays"] = {
            before: delay for before, delay in (body.get("delays") or {}).items() if before in after[task]
        }
        body["requires"] = [other for other in listed(body.get("requires")) if other in ways]
    for giver, taker in plan.handovers:
        after[taker][giver] = None
        if model.tasks[taker].delays.get(giver, 0) < 0:
            tasks[taker]["delays"].pop(giver, None)
    for task, body in tasks.items():
        body["after"] = list(after[task])
        tasks[task] = {key: value for key, value in body.items() if value not in ([], {})}
    risks: Spec = {}
    for name, risk in model.risks.items():
        body = {key: value for key, value in spec["risks"][name].items() if key not in ("tasks", "tags")}
        if (struck := [task for task in risk.tasks if task in ways]) or not risk.tasks:
            risks[name] = body | ({"tasks": struck} if struck else {})
    # The default goals reach every task. The grid must stay that of the whole model.
    kept = {
        key: value
        for key, value in spec.items()
        if key not in ("goals", "optional", "exclusive", "risks", "tasks")
    }
    for task in (task for task in tasks if model.tasks[task].step):
        tasks[task]["step"] = str(model.tasks[task].step)
    for task, body in tasks.items():
        for period, stated in zip(model.tasks[task].periods, body.get("periods", ())):
            stated |= {"step": str(period.step)} if period.step else {}
    if model.grid and not spec.get("resolution") and not model.is_continuous:
        kept["resolution"] = str(model.grid)
    return Model.from_dict(kept | ({"risks": risks} if risks else {}) | {"tasks": tasks})
