"""Running a search within its limits, and saying why it found nothing."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Protocol

from tplogic.errors import Error, LimitError, NoPlanError
from tplogic.model import Model
from tplogic.numeric import Settings
from tplogic.planning.assessment import Assessment
from tplogic.planning.explain.capacities import why_overloaded
from tplogic.planning.explain.why import Explanation, why_none
from tplogic.planning.plan import Plan
from tplogic.planning.search.bound import Bound, Key, LevellingJudge, Stop
from tplogic.planning.search.branch_and_bound import Search
from tplogic.planning.search.top_k import Ranker
from tplogic.planning.search.watch import Watch
from tplogic.planning.space.loads import Loads
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import Space

_TRIAL_EFFORT = 3
"""For each of the searches that an explanation tries."""


class _Running(Protocol):
    @property
    def frontier(self) -> Bound | None: ...

    def run(self) -> None: ...

    def stopped(self, at: str) -> Stop: ...


class _AnyPlan(Ranker):
    def wants(self, key: Key, bound: Bound) -> bool:
        return not self._kept


class Searches:
    def __init__(
        self, model: Model, networks: Networks, watch: Watch, settings: Settings, bounded: bool
    ) -> None:
        self._model, self._networks, self._watch, self._settings = model, networks, watch, settings
        self._bounded = bounded

    def first(self, space: Space, most: int, seconds: float | None) -> list[Plan] | None:
        """None if time runs out, as it can where plans are filtered one by one."""
        try:
            with self._watch.limited(None if space.is_graph else seconds, lambda: "looking for a plan"):
                return list(islice(space.plans(), most))
        except Stop:
            return None

    def run(
        self,
        space: Space,
        judge: LevellingJudge,
        seconds: float | None,
        effort: float | None,
        loads: Loads | None = None,
    ) -> tuple[Bound | None, Stop | None]:
        """What bounds the plans that are left, and why they are. Both are None after a complete search."""
        search: _Running
        if (loads := loads or space.knowledge.loads).scarce:
            from tplogic.planning.levelling.candidate import Setting
            from tplogic.planning.levelling.search import LevelledSearch, allowance

            limit, seed = allowance(seconds, effort), self._settings.seed
            search = LevelledSearch(Setting(space, self._networks, loads, judge, self._assess, limit, seed))
        else:
            search = Search(space, self._networks, judge, self._bounded)
        try:
            with self._watch.limited(seconds, lambda: judge.progress(search.frontier)):
                search.run()
        except Stop as stop:
            return search.frontier, search.stopped(str(stop))
        except KeyboardInterrupt:
            if not judge.progress(None):
                raise
            return search.frontier, search.stopped("an interruption")
        return None, None

    def nothing(self, space: Space, stop: Stop | None) -> Error:
        if stop:
            return LimitError(f"The search stopped at {stop} before it found a plan.")
        explanation = self.why_none(space, in_full=False)
        return NoPlanError(" ".join([explanation.verdict, *explanation.reasons]))

    def why_none(self, space: Space, in_full: bool) -> Explanation:
        loads = space.knowledge.loads
        if loads.scarce and any(space.plans()):
            return why_overloaded(space, partial(self._has_plan, space) if in_full else None)
        return why_none(space, self._networks, self._model, in_full)

    def _has_plan(self, space: Space, loads: Loads) -> bool | None:
        """Under other capacities. None if that is not settled."""
        knowledge = space.knowledge.supposing(resource_capacity=list(loads.capacities.items()))
        judge = _AnyPlan(self._assess, "time", 0, 1, 0)
        _, stop = self.run(replace(space, knowledge=knowledge), judge, None, _TRIAL_EFFORT, loads)
        return True if judge.progress(None) else None if stop else False

    def _assess(self, plan: Plan) -> Assessment:
        """As it is, whether or not its hand-overs suffice."""
        return Assessment(plan, self._networks.of(plan), Fraction(1, 2), self._settings)
