"""Plans in the order of a lower bound on their utility, from an integer program on mean durations."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from operator import attrgetter
from typing import Any, NamedTuple

from tplogic.model import Number
from tplogic.numeric import Activity
from tplogic.numeric.ticks import common_unit
from tplogic.planning.plan import Step
from tplogic.planning.search.choices import Choices
from tplogic.planning.search.cuts import Cuts
from tplogic.planning.search.utility_bound import step_costs
from tplogic.planning.space.plan_space import Space

_MOST_SOLVES = 1_000
_WORK = 100.0
"""In the solver's own units of counted work, each about a second."""
_TIME_STEPS = 2**22
_MOST_VALUE = 2**50
_LOG_STEPS = 2**30


class Proposed(NamedTuple):
    lower_bound: Number | float
    """A lower bound on the utility of every plan not proposed before. It is inf when none is left."""
    steps: list[Step]
    """Empty if there is only a better bound."""
    has_cycle: bool = False


class Proposals:
    def __init__(
        self, space: Space, activities: Mapping[Step, Activity], start: Number, alpha: Number, needs_one: bool
    ) -> None:
        """With `needs_one`, a plan may be passed over if another is as good in every way."""
        self._choices = choices = Choices(space, activities)
        self._alpha, self._start = alpha, start
        self._is_exact = alpha == 1 or all(a.shortest == a.longest for a in activities.values())
        """Whether the program's value is the utility, and not just a bound on it."""
        takes_cuts = not self._is_exact and not space.knowledge.has_cycles
        self._cuts = Cuts(choices.jobs, activities, choices.goals, start) if takes_cuts else None
        per_tick = self._keep_time() if alpha < 1 else 0
        # A cost that every plan pays would only take digits from those that differ.
        costs = step_costs(space, activities)
        shared = {task: min(costs[step] for step in choices.steps[task]) for task in choices.goals}
        self._paid = alpha * sum(shared.values())
        self._costs = {s: alpha * (cost - shared.get(s[0], 0)) for s, cost in costs.items() if cost and alpha}
        finest = Fraction(per_tick, 2**10) if self._cuts else common_unit([per_tick, *self._costs.values()])
        self._unit = max(
            finest, Fraction(sum(self._costs.values()) + 2 * _TIME_STEPS * per_tick, _MOST_VALUE)
        )
        value = choices.total({step: cost // self._unit for step, cost in self._costs.items()})
        choices.model.minimize(value + per_tick // self._unit * self._time if per_tick else value)
        self._keep_windows()
        if needs_one:
            self._drop_beaten_modes()

    def _scale(self, duration: Callable[[Activity], Number]) -> Fraction:
        """Ticks to a unit of time: as few as make every time whole, unless that is too many."""
        every = self._choices.activities.values()
        times = [t for a in every for t in (duration(a), a.release - self._start, *(d for _, d in a.after))]
        longest: Number = sum(max(time, -time) for time in times)
        return 1 / Fraction(max(common_unit(times), Fraction(longest, _TIME_STEPS)))

    def _keep_time(self) -> Number:
        """Add the finish to the program. The result is what a tick of it weighs."""
        choices, activities = self._choices, self._choices.activities
        self._ticks = Fraction(_TIME_STEPS / max(self._cuts.most, 1e-9)) if self._cuts else self._scale(_mean)
        self._time = choices.model.new_int_var(0, 2 * _TIME_STEPS, "")
        for name, end in choices.ends(lambda s: _mean(activities[s]), self._start, self._ticks).items():
            choices.model.add(self._time >= end).only_enforce_if(choices.holds[name])
        if choices.is_series:
            lengths = {s: _mean(a) + sum(delay for _, delay in a.after) for s, a in activities.items()}
            ticks = {step: math.floor(length * self._ticks) for step, length in lengths.items()}
            choices.model.add(self._time >= choices.total(ticks))
        return (1 - self._alpha) / self._ticks

    def __iter__(self) -> Iterator[Proposed]:
        """Unless its value is the utility itself, it gives up and just ends past a limit of counted work."""
        choices, cut_at, best = self._choices, set[tuple[Step, ...]](), math.inf
        work_left = math.inf if self._is_exact else _WORK
        for _ in range(_MOST_SOLVES):
            try:
                solver, status = choices.solved(
                    linearization_level=2, max_deterministic_time=max(0, work_left)
                )
            except BaseException:
                yield self._found()  # What a search that is cut short has found is still of use.
                raise
            work_left -= solver.deterministic_time
            found = self._found()
            if status != "OPTIMAL":
                yield found
                return
            yield Proposed(found.lower_bound, [])
            if self._cuts and tuple(found.steps) not in cut_at:
                cut_at.add(tuple(found.steps))
                if (own := self._add_cut(self._cuts, found.steps)) >= best:
                    continue
                best = own
            if not found.has_cycle:
                choices.exclude(found.steps)
            yield found

    def _found(self) -> Proposed:
        choices, solver = self._choices, self._choices.solver
        if choices.status == "INFEASIBLE":
            return Proposed(math.inf, [])
        steps = choices.taken(solver) if choices.status in ("OPTIMAL", "FEASIBLE") else []
        lower_bound = self._paid + max(0, solver.response_proto.inner_objective_lower_bound) * self._unit
        return Proposed(lower_bound, steps, choices.forbid_cycles(steps))

    def start_from(self, steps: list[Step]) -> None:
        """A plan that the solver need only improve."""
        taken, model = set(steps), self._choices.model
        model.clear_hints()
        for step, is_taken in self._choices.takes.items():
            model.add_hint(is_taken, step in taken)

    def need_reliability(self, least: float) -> None:
        """Leave out plans that are surely less reliable."""
        works = {s: a.reliability for s, a in self._choices.activities.items() if a.reliability != 1}
        most = math.ceil(-math.log(least) * _LOG_STEPS) + 1
        losses = {
            s: int(-math.log(p) * _LOG_STEPS * (1 - 1e-12)) if p else most + 1 for s, p in works.items()
        }
        self._choices.model.add(self._choices.total(losses) <= most)

    def need_fewer_failures(self, steps: list[Step]) -> None:
        """Leave out plans with as many tasks of each reliability as these steps. None is more reliable."""
        choices, taken = self._choices, set(steps)
        groups: dict[Number, dict[Step, int]] = defaultdict(dict)
        for step, activity in choices.activities.items():
            if activity.reliability != 1:
                groups[activity.reliability][step] = 1
        has_fewer = []
        for group in groups.values():
            if held := len(taken.intersection(group)):
                has_fewer.append(choices.model.new_bool_var(""))
                choices.model.add(choices.total(group) < held).only_enforce_if(has_fewer[-1])
        choices.model.add_bool_or(has_fewer)

    def _add_cut(self, cuts: Cuts, steps: list[Step]) -> float:
        """Add the Benders cut of this plan. The result is the plan's own value by it."""
        cut, ticks = cuts.cut(steps), float(self._ticks)
        total = self._choices.total(
            {step: math.floor(weight * ticks) for step, weight in cut.weights.items()}
        )
        self._choices.model.add(self._time >= math.floor(cut.constant * ticks) + total)
        return float(sum(self._costs.get(step, 0) for step in steps)) + (1 - self._alpha) * cut.at(steps)

    def _keep_windows(self) -> None:
        """The windows, on the durations that decide the kind of plan, so that few proposals fail."""
        choices, space, start = self._choices, self._choices.space, self._start
        if space.kind == "feasible" or all(a.due is None for a in choices.activities.values()):
            return
        if space.knowledge.changes("fit"):
            return
        extreme = attrgetter("shortest" if space.kind == "admissible" else "longest")
        scale = self._scale(extreme)
        ends = choices.ends(lambda step: extreme(choices.activities[step]), start, scale)
        for job in choices.jobs:
            for step in (*job.modes, *job.steps):
                if (due := choices.activities[step].due) is not None and (due - start) * scale < _TIME_STEPS:
                    choices.model.add(
                        ends[job.name] <= max(-1, math.floor((due - start) * scale))
                    ).only_enforce_if(choices.takes[step])

    def _drop_beaten_modes(self) -> None:
        """Dominance: a mode gives way to one that is no dearer, slower, less reliable or more restricted."""
        choices = self._choices
        tied = choices.wanted | {task for pair in choices.rivals for task in pair}
        for job in choices.jobs:
            kept = [choices.activities[step] for step in job.modes if step[0] not in tied]
            for mode in list(kept) if job.name not in choices.space.choose else ():
                if any(other is not mode and self._beats(other, mode) for other in kept):
                    kept.remove(mode)
                    choices.model.add_bool_or([~choices.holds[mode.name]])

    def _beats(self, one: Activity, other: Activity) -> bool:
        mine, theirs = (self._choices.charges[activity.name] for activity in (one, other))

        def ended(activity: Activity, time: Number) -> Any:
            return sum(chance for duration, chance in activity.chances.items() if duration <= time)

        return (
            one.expected_cost <= other.expected_cost
            and one.reliability >= other.reliability
            and (one.due, one.step) == (other.due, other.step)
            and not any(
                {one.name, other.name} & named
                for named in self._choices.space.knowledge.register.tasks.values()
            )
            and all(mine.get(limit, 0) <= theirs.get(limit, 0) for limit in (*mine, *theirs))
            and all(ended(one, time) >= ended(other, time) for time in other.chances)
        )


def _mean(activity: Activity) -> Number:
    mean: Number = activity.on_average.mean
    return mean
