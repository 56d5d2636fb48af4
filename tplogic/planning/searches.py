"""Running a search within its budget, and saying why it found nothing."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Protocol

from tplogic.errors import Error, LimitError, NoPlanError
from tplogic.model import Model, Number
from tplogic.numeric import Settings
from tplogic.planning.assessment import Assessment
from tplogic.planning.budget import Stop
from tplogic.planning.explain.capacities import why_overloaded
from tplogic.planning.explain.trials import Found, Trial
from tplogic.planning.explain.why import Explanation, why_none, why_unlikely
from tplogic.planning.plan import Plan
from tplogic.planning.precision import Known, gap
from tplogic.planning.search.bound import Bound, Key, LevellingJudge
from tplogic.planning.search.branch_and_bound import Search
from tplogic.planning.search.by_rule import Admitted
from tplogic.planning.search.top_k import Ranker, Ranking
from tplogic.planning.space.combinations import refuse_features
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import Space

_TRIAL_EFFORT = 3
"""For each of the searches that an explanation tries."""
_TASKS_A_SECOND = 5_000
_CHOOSING = 2**40
"""Added to the seed. The sample that chose a plan flatters it, so another must report its numbers."""


class _Running(Protocol):
    @property
    def frontier(self) -> Bound | None: ...

    def run(self) -> None: ...

    def stopped(self, at: str) -> Stop: ...


class _AnyPlan(Ranker):
    def wants(self, key: Key, bound: Bound) -> bool:
        return not self._kept and super().wants(key, bound)


def _looking() -> str:
    return "looking for a plan"


class Searches:
    def __init__(self, model: Model, networks: Networks, settings: Settings, bounded: bool) -> None:
        self._model, self._networks, self._settings, self._bounded = model, networks, settings, bounded
        self._choosing = replace(settings, seed=settings.seed + _CHOOSING)

    def first(self, space: Space, most: int) -> list[Plan] | None:
        """None if half of the time runs out, as it can where plans are filtered one by one."""
        try:
            with space.budget.limited(
                1 if space.is_graph else 1 / 2, found=None if space.is_graph else _looking
            ):
                return list(islice(space.plans(), most))
        except Stop:
            return None

    def judging(self, space: Space, assess: Callable[[Plan], Assessment]) -> Callable[[Plan], Assessment]:
        """`assess` for a judge: on a sample of its own, and counting each number as it is worked out."""
        budget, has_rivals = space.budget, space.knowledge.legend.forks or space.knowledge.loads.scarce

        def count(tasks: int, is_sampled: bool) -> None:
            # A sampled number was first tried exactly.
            budget.spent += tasks**2 / 40 / _TASKS_A_SECOND + is_sampled

        def judged(plan: Plan) -> Assessment:
            found = assess(plan).under(self._choosing if has_rivals else self._settings)
            # The search for hand-overs counts its own assessments.
            if not space.knowledge.loads.scarce:
                budget.spend(len(plan.tasks) / _TASKS_A_SECOND)
                found.on_work = partial(count, len(plan.tasks))
            return found

        return judged

    def run(
        self, space: Space, judge: LevellingJudge, effort: float | None
    ) -> tuple[Bound | None, Stop | None]:
        """What bounds the plans that are left, and why they are. Both are None after a complete search."""
        search: _Running
        networks, budget = self._networks.under(space.knowledge), space.budget
        if space.knowledge.loads.scarce:
            from tplogic.planning.levelling.candidate import Setting
            from tplogic.planning.levelling.search import LevelledSearch

            refuse_features("hand-overs", space.knowledge, paper=False)
            assess = partial(self._assess, networks)
            search = LevelledSearch(Setting(space, networks, judge, assess, self._settings.seed))
        else:
            search = Search(space, networks, judge, self._bounded)
        try:
            with budget.limited(effort=effort, found=lambda: judge.progress(search.frontier)):
                search.run()
        except Stop as stop:
            return search.frontier, search.stopped(stop.at)
        except KeyboardInterrupt:
            if not (budget.gives_partial and judge.progress(None)):
                raise
            budget.interrupt()
            return search.frontier, search.stopped(budget.limit)
        return None, None

    def admit(
        self, space: Space, assess: Callable[[Plan], Assessment], least: Number, plan: Plan
    ) -> Admitted:
        """Whether one plan has the `least` probability and keeps the capacities, with its best hand-overs."""
        if space.knowledge.loads.scarce:
            ways = space.knowledge.ways
            alone = replace(
                space, choose={task: way for task, way in plan.ways.items() if len(ways[task]) > 1}
            )
            judge = Ranker(self.judging(alone, assess), "time", 0, 1, least)
            ranking = judge.ranking(*(ended := self.run(alone, judge, _TRIAL_EFFORT)))
            if ranking is None:
                return Admitted(None, "a search for hand-overs was cut short" if ended[1] else None)
            found = ranking[0].under(self._settings)
        else:
            found = assess(plan)
        if not least:
            return Admitted(found)
        lead, error = gap(found.known("probability"), Known(least)), found.chance.error
        is_open = error is not None and -error <= lead <= error
        doubt = "a sampled probability is within its error of the least asked for"
        return Admitted(found if lead >= 0 or is_open else None, doubt if is_open else None)

    def nothing(self, space: Space, stop: Stop | None) -> Error:
        if stop:
            return LimitError(f"The search stopped at {stop.at} before it found a plan.")
        explanation = self.why_none(space, in_full=False)
        return NoPlanError(" ".join([explanation.verdict, *explanation.reasons]))

    def why_none(self, space: Space, in_full: bool, least: Number = 0) -> Explanation:
        """Only `in_full` are remedies searched for. Each must admit a plan of the `least` probability."""
        trial = self.trial(space, least) if in_full else None
        if space.knowledge.loads.scarce and any(space.plans()):
            return why_overloaded(space, self._networks, self._model, trial)
        return why_none(space, self._networks, self._model, trial)

    def why_unlikely(self, space: Space, likeliest: Ranking, least: Number) -> Explanation:
        return why_unlikely(space, self._networks, self._model, self.trial(space, least), likeliest, least)

    def trial(self, space: Space, least: Number = 0) -> Trial:
        is_searched = bool(least or space.knowledge.loads.scarce)
        return Trial(
            partial(self._find, least),
            is_searched,
            not (least or space.is_filtered or space.knowledge.has_periods),
        )

    def _find(self, least: Number, space: Space) -> Found:
        if not (least or space.knowledge.loads.scarce):
            first = self.first(space, 1)
            return Found(first[0] if first else None, first is not None)
        assess = self.judging(space, partial(self._assess, self._networks.under(space.knowledge)))
        judge = _AnyPlan(assess, "probability" if least else "time", 0, 1, least)
        ranking = judge.ranking(*(ended := self.run(space, judge, _TRIAL_EFFORT)))
        # A remedy must work on any sample, so a sampled probability has to clear the bar by its error.
        if ranking and not (
            least and ranking[0].chance.value - 2 * (ranking[0].chance.error or 0) < least - 1e-12
        ):
            return Found(ranking.plan, True)
        return Found(None, ranking is None and ended[1] is None)

    def _assess(self, networks: Networks, plan: Plan) -> Assessment:
        """As it is, whether or not its hand-overs suffice."""
        return Assessment(plan, networks.of(plan), Fraction(1, 2), self._choosing)
