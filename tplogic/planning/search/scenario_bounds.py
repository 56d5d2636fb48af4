"""The upper bound on probability along a branch, as a mixture over the draws of the worst shared risks.

Each other risk is taken to do the least it can to each task, and a correlated task to take its shortest. That
shortens every run and leaves the tasks independent, so each scenario's `ProbabilityBound` holds.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product

from tplogic.model import Number
from tplogic.numeric import Activity, Effect, Outcome, SharedRisk
from tplogic.numeric.continuous import own_blur
from tplogic.numeric.shared_risks import extreme_effects, together
from tplogic.planning.plan import Step
from tplogic.planning.precision import Known
from tplogic.planning.search.probability_bound import ProbabilityBound, Prospects

_MOST_SCENARIOS = 8


@dataclass(slots=True)
class ScenarioBound:
    """What the steps taken leave of the chance of being on time, in one scenario."""

    weight: float
    bound: ProbabilityBound
    has_forest: bool
    on_time: float = 1.0
    prospects: Prospects = field(default_factory=dict)
    whole_trees: float = 1.0
    forest: Prospects = field(default_factory=dict)
    """These two are the chance of the trees that are whole, and the prospects of the others."""

    def copy(self) -> "ScenarioBound":
        state = self.on_time, dict(self.prospects), self.whole_trees, dict(self.forest)
        return ScenarioBound(self.weight, self.bound, self.has_forest, *state)

    def take(self, step: Step) -> None:
        self.on_time = min(self.on_time, self.bound.take(self.prospects, step))
        if self.has_forest:
            self.whole_trees *= self.bound.take_in_forest(self.forest, step)

    @property
    def share(self) -> float:
        in_forest = self.whole_trees * self.bound.open_trees(self.forest) if self.has_forest else 1.0
        return self.weight * min(self.on_time, in_forest)

    @property
    def bytes(self) -> int:
        return sum(cells.nbytes for cells in (*self.prospects.values(), *self.forest.values()))


def first_scenarios(activities: Mapping[Step, Activity], has_forest: bool) -> list[ScenarioBound]:
    """The forest needs steps that come in order, and adds nothing where every plan is one path."""
    if slack := grid_slack(activities.values()):
        activities = {s: a if a.due is None else replace(a, due=a.due + slack) for s, a in activities.items()}
    harm: Counter[SharedRisk] = Counter()
    for activity in activities.values():
        for risk in activity.risks:
            harm[risk] += math.ceil(risk.mean.on(own := max(activity.chances)) - own)
    drawn: list[SharedRisk] = []
    for risk, _ in harm.most_common():
        if math.prod(len(each.strikes) for each in (*drawn, risk)) <= _MOST_SCENARIOS:
            drawn.append(risk)
    return [
        ScenarioBound(
            float(math.prod(effect.probability for effect in draw)),
            ProbabilityBound(
                {step: _at_best(a, dict(zip(drawn, draw))) for step, a in activities.items()}, slack
            ),
            has_forest,
        )
        for draw in product(*(risk.strikes.values() for risk in drawn))
    ]


def grid_slack(activities: Iterable[Activity]) -> Number:
    """How far past its due a run on the grid may end, and still count as partly on time."""
    return Fraction(max(map(own_blur, activities), default=0), 2)


def likeliest(works: Number, scenarios: list[ScenarioBound], noise: float) -> Known:
    """The most that the probability can be, if the tasks all work with at most the chance `works`."""
    on_time = sum([scenario.share for scenario in scenarios]) if scenarios else 1.0
    if on_time > 1 - noise:
        return Known(works)
    most = Fraction(on_time) if works == 1 else Fraction(on_time) * works
    return Known(most, noise * float(most))


def _at_best(activity: Activity, drawn: Mapping[SharedRisk, Effect]) -> Activity:
    if not activity.risks and not activity.correlation:
        return activity
    known = [drawn[risk] for risk in activity.risks if risk in drawn]
    others = extreme_effects(tuple(risk for risk in activity.risks if risk not in drawn), False)
    effects = [together([*known, other]) for other in others]
    own = {min(activity.chances): 1} if activity.correlation else activity.chances
    outcomes = tuple(Outcome(min(effect.on(took) for effect in effects), p, 0) for took, p in own.items())
    return replace(activity, outcomes=outcomes, risks=(), correlation=0, periods=())
