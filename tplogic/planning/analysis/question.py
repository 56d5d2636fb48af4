"""What an analysis is about, and how to ask it again at another value of a parameter."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple, Protocol

from tplogic.formats.capacities import with_capacities
from tplogic.model import Model, Number
from tplogic.model.model import Source
from tplogic.planning.assessment import Assessment
from tplogic.planning.plan import Plan
from tplogic.planning.search.top_k import Ranking
from tplogic.planning.space.knowledge import Knowledge
from tplogic.planning.space.plan_space import Filters, Names


class Planning(Protocol):
    """What an analysis asks of a planner."""

    model: Model
    alpha: Number
    time_cost: Number | None
    paper: bool
    knowledge: Knowledge

    def assess(self, plan: Plan) -> Assessment: ...

    def plans(self, *goal: Any, **filters: Any) -> Iterator[Plan]: ...

    def best(self, *goal: Any, **options: Any) -> Ranking: ...


class Question(NamedTuple):
    planner: Planning
    remake: Callable[..., Planning]
    """Gives the same planner for another model or `alpha`, and can go to another process."""
    goal: Names | None
    filters: Filters

    def maker(self, parameter: str, value: Number) -> Callable[[], Planning]:
        """What makes the planner for one value of `alpha`, `deadline`, a resource or a parameter."""
        model = self.planner.model
        if parameter == "alpha":
            return partial(self.remake, model, alpha=value)
        if is_deadline(parameter, model):
            return partial(self.remake, model.with_options(deadline=value))
        if parameter not in model.parameters and parameter in {*model.capacities, *model.stocks}:
            return partial(self.remake, model.changed(partial(_with_capacity, parameter, value)))
        return partial(self.remake, model.with_options(parameters={parameter: value}))


def is_deadline(name: str, model: Model) -> bool:
    """A parameter of that name comes first."""
    return name == "deadline" and name not in model.parameters


def _with_capacity(resource: str, units: Number, source: Source) -> Source:
    return source._replace(spec=with_capacities(source.spec, {resource: units}))
