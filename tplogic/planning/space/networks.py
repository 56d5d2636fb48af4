"""Plans as the numeric side sees them. Every figure is read from the rules, so it follows users' changes."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from tplogic.collector import rare_collections
from tplogic.errors import InputError
from tplogic.logic.terms import NUMBERS
from tplogic.model import Number
from tplogic.numeric import Activity, Network, Outcome
from tplogic.numeric.network import Period
from tplogic.numeric.periods.relaxation import with_periods
from tplogic.planning.figures import amount
from tplogic.planning.plan import LevelledPlan, Plan, Way
from tplogic.planning.space.knowledge import Knowledge


class Networks:
    def __init__(self, knowledge: Knowledge) -> None:
        self.knowledge = knowledge
        self._activities: dict[tuple[str, Way], Activity] = {}
        self._facts: dict[str, dict[Any, list[Any]]] = {}
        self._tasks: dict[str, tuple[Any, ...]] = {}

    @cached_property
    def start(self) -> Number:
        start: Number = max((time for (time,) in self.knowledge.ask("start", ...)), default=0)
        return start

    def under(self, knowledge: Knowledge) -> "Networks":
        return self if knowledge is self.knowledge else Networks(knowledge)

    @rare_collections()
    def of(self, plan: Plan) -> Network:
        if self.knowledge.unbounded_by:
            _check_order(plan)
        activities = tuple(self.activity(task, way) for task, way in plan.ways.items())
        if isinstance(plan, LevelledPlan):
            givers = plan.givers
            activities = tuple(_waiting(a, givers[a.name]) if a.name in givers else a for a in activities)
        return Network(activities, self.start, self.knowledge.register.paid(plan.ways))

    def as_links(self, plan: Plan) -> tuple[Plan, Knowledge]:
        """A plan and rules to which its hand-overs are ordinary arcs."""
        if not plan.handovers:
            return plan, self.knowledge
        activities = self.of(plan).activities[::-1]
        ways = tuple(tuple(before for before, _ in a.after) for a in activities)
        delays = [(before, a.name, delay) for a in activities for before, delay in a.after]
        return Plan(tuple(plan.ways)[::-1], ways, plan.legend), self.knowledge.supposing(arc_delay=delays)

    def activity(self, task: str, way: Way) -> Activity:
        found = self._activities.get((task, way))
        if found is None:
            step, outcomes, *rest = self._tasks.get(task) or self._tasks.setdefault(task, self._read(task))
            after = tuple(
                (
                    before,
                    next(self.knowledge.ask("arc_delay", before, task, ...))[0] if self._has_delays else 0,
                )
                for before in way
            )
            struck = self.knowledge.register.striking(task) | {"step": step}
            found = Activity(task, outcomes, after, *rest, **struck)
            found = self._activities[task, way] = self._timed(found) if self.knowledge.has_periods else found
        return found

    @cached_property
    def _has_windows(self) -> bool:
        return self.knowledge.has_windows

    @cached_property
    def _has_delays(self) -> bool:
        return "arc_delay" in self.knowledge.changed or bool(self.knowledge.rule("delay").clauses())

    def _answers(self, name: str, task: str, count: int) -> Iterable[Sequence[Any]]:
        """Where no rule has a say in a relation, its facts are read all at once."""
        if name in self.knowledge.changed:
            return self.knowledge.ask(name, task, *[...] * count)
        if name not in self._facts:
            self._facts[name] = defaultdict(list)
            names = self.knowledge.names
            for row in self.knowledge.rule(name).clauses():
                self._facts[name][names.as_names(row[0]) if names else row[0]].append(row[1:])
        return self._facts[name][task]

    def _timed(self, activity: Activity) -> Activity:
        task, outcomes = activity.name, defaultdict(list)
        for since, *outcome in self._answers("period_outcome", task, 4):
            outcomes[since].append(Outcome(*outcome))
        steps = dict(map(tuple, self._answers("period_step", task, 2)))
        windows = sorted({(opens, closes) for opens, closes in self._answers("time_window", task, 2)})
        for since, own in outcomes.items():
            _check(task, own, [], f"period_outcome/5 from {amount(since)} on")
        times = [time for window in windows for time in window]
        if times != sorted(times):
            raise InputError(
                f'By time_window/3, the windows of task "{task}" overlap or end before they open.'
            )
        periods = [
            Period(since, tuple(o for o in outcomes[since] if o.probability), steps.get(since, 0))
            for since in sorted(outcomes)
        ]
        return with_periods(activity, periods, windows) if periods or windows else activity

    def _step(self, task: str, outcomes: tuple[Outcome, ...]) -> Number:
        """A rule may stretch an estimate's outcomes, and with them their step, or replace them."""
        step: Number = max((step for (step,) in self._answers("outcome_step", task, 1)), default=0)
        if step and "outcome" in self.knowledge.changed and self.knowledge.model:
            stated, now = (
                self.knowledge.model.tasks[task].outcomes,
                {outcome.duration for outcome in outcomes},
            )
            span = max(o.duration for o in stated) - min(o.duration for o in stated)
            return step * Fraction(max(now) - min(now), span) if span and 2 * len(now) > len(stated) else 0
        return step

    def _read(self, task: str) -> tuple[Any, ...]:
        outcomes = [Outcome(*row) for row in self._answers("outcome", task, 3)]
        chances = [chance for (chance,) in self._answers("reliability", task, 1)]
        if task not in self.knowledge.ranks:
            raise InputError(f'The plan holds "{task}", which is not a task of this model.')
        if self.knowledge.changed & {"outcome", "reliability"}:
            _check(task, outcomes, chances)
        release: Any = self.start
        due = math.inf
        if self._has_windows:
            release, due = next(self.knowledge.ask("task_window", task, ..., ...), (math.inf, due))
        if not math.isfinite(release):
            raise InputError(f'By release/2 and task_window/3, task "{task}" never opens. Give it a time.')
        possible = tuple(outcome for outcome in outcomes if outcome.probability)
        return (
            self._step(task, possible),
            possible,
            max(release, self.start),
            None if due == math.inf else due,
            math.prod(chances),
        )


@lru_cache(maxsize=4096)
def _waiting(activity: Activity, givers: Way) -> Activity:
    """A hand-over from a predecessor with a lead replaces that arc."""
    delays = dict(activity.after)
    delays |= {giver: max(0, delays.get(giver, 0)) for giver in givers}
    return replace(activity, after=tuple(delays.items()))


def _check_order(plan: Plan) -> None:
    earlier: set[str] = set()
    for task, way in plan.ways.items():
        for before in (before for before in way if before not in earlier):
            raise InputError(
                f'The rules derive a plan that starts "{task}" after "{before}", but does not hold that task '
                "before it. Each step must need the tasks of its way."
            )
        earlier.add(task)


def _check(task: str, outcomes: list[Outcome], chances: list[Any], source: str = "outcome/4") -> None:
    numbers = [*(number for outcome in outcomes for number in outcome), *chances]
    if not all(type(number) in NUMBERS[:2] and number >= 0 for number in numbers) or max([0, *chances]) > 1:
        raise InputError(
            f'The rules give task "{task}" an outcome or reliability out of range. '
            "Each is a number from 0 up, and a reliability is at most 1."
        )
    if (total := sum(outcome.probability for outcome in outcomes)) != 1:
        raise InputError(
            f'By {source}, the probabilities of task "{task}" sum to {float(total)}. Make that 1.'
        )
