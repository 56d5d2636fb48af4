"""A model as the facts that rules read."""

from collections.abc import Callable

from tplogic.logic.engine.clauses import Fact
from tplogic.logic.terms import Term, make_list
from tplogic.model import Gate, Model


def model_facts(model: Model) -> dict[str, Callable[[], list[Fact]]]:
    """The rows of each relation, made when it is first called."""
    tasks = model.tasks.values()

    # Rules that add tasks to a model that is no program also give those tasks their arcs.
    listed = (
        [t for t in tasks if t.name not in model.adopted] if model.adopted and not model.is_ruled else tasks
    )

    def each(field: str) -> Callable[[], list[Fact]]:
        return lambda: [(t.name, getattr(t, field)) for t in tasks if getattr(t, field) is not None]

    return {
        "task": lambda: [(t.name,) for t in listed],
        "goal": lambda: [(name,) for name in model.goals],
        "given": lambda: [(name,) for name in model.given],
        "start": lambda: [(model.start,)],
        "deadline": lambda: [] if model.deadline is None else [(model.deadline,)],
        "exclusive": lambda: [(make_list(group),) for group in model.exclusive],
        "after": lambda: [(t.name, _gate(t.after)) for t in listed],
        "delay": lambda: [(before, t.name, delay) for t in tasks for before, delay in t.delays.items()],
        "earliest": each("earliest"),
        "latest": each("latest"),
        "reliability": each("reliability"),
        "task_label": each("label"),
        "tag": lambda: [(t.name, tag) for t in tasks for tag in t.tags],
        "task_requires": lambda: [(t.name, other) for t in tasks for other in t.requires],
        "task_amount": lambda: [
            (r, t.name, n) for t in tasks for r, n in t.uses.items() if r in model.stocks
        ],
        "resource_capacity": lambda: list(model.capacities.items()),
        "task_demand": lambda: [
            (r, t.name, n) for t in tasks for r, n in t.uses.items() if r in model.capacities
        ],
        "amount_limit": lambda: list(model.stocks.items()),
        "outcome": lambda: [(t.name, o.duration, o.probability, o.cost) for t in tasks for o in t.outcomes],
        "risk_outcome": lambda: [
            (name, o.probability, o.factor, o.delay, o.cost)
            for name, r in model.risks.items()
            for o in r.outcomes
        ],
        "risk_task": lambda: [(name, task) for name, risk in model.risks.items() for task in risk.tasks],
        "task_cost_rate": lambda: [(t.name, t.cost_rate) for t in tasks if t.cost_rate],
        "outcome_step": lambda: [(t.name, t.step) for t in tasks if t.step],
        "period_outcome": lambda: [
            (t.name, period.since, o.duration, o.probability, o.cost)
            for t in tasks
            for period in t.periods
            for o in period.outcomes
        ],
        "period_step": lambda: [(t.name, p.since, p.step) for t in tasks for p in t.periods if p.step],
        "time_window": lambda: [(t.name, *window) for t in tasks for window in t.windows],
        "optional_goal": lambda: [(name, goal.penalty) for name, goal in model.optional.items()],
        "optional_choice": lambda: [(goal.choice, name, goal.skip) for name, goal in model.optional.items()],
        "task_correlation": lambda: [(model.correlation,)] if model.correlation else [],
    }


def _gate(gate: Gate | str) -> Term:
    return gate if isinstance(gate, str) else (gate.kind, make_list([_gate(part) for part in gate.parts]))
