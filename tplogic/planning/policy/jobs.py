"""The tasks as a policy sees them. All is read from the rules in force, so it follows users' changes."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any, NamedTuple

from tplogic.errors import InputError
from tplogic.logic.terms import NUMBERS
from tplogic.logic.values import show
from tplogic.model import Number
from tplogic.numeric import Activity
from tplogic.planning.budget import Budget
from tplogic.planning.policy.refusals import refuse_link
from tplogic.planning.space.knowledge import Knowledge
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import Space

_WORK_A_QUERY = 50


class Opening(NamedTuple):
    """A job may start from `opens` on, once the jobs at these places are done."""

    opens: Number
    after: tuple[int, ...]


@dataclass(frozen=True)
class Job:
    """A task, or without one a step that starts by itself: a delay, a join or a refund.

    A task with periods or windows is a rival job for each, and then their join. Every penalty is paid in
    advance, and a refund, which costs less than nothing, follows each optional goal.
    """

    task: str | None
    openings: tuple[Opening, ...]
    chances: Mapping[Number, Number]
    """The probability of each duration, shortest first."""
    due: Number | None = None
    reliability: Number = 1
    cost: Number = 0
    """Its mean. A task is paid in full once started, and no decision depends on what it cost."""
    rivals: frozenset[int] = frozenset()
    amounts: Mapping[str, Number] = field(default_factory=dict)
    """What it uses up of each limited measure."""
    holds: Mapping[str, Number] = field(default_factory=dict)
    step: Number = 0
    """Where its durations stand for a continuous estimate, the step between them."""
    before: Number | None = None
    """It must start before this time, when its period ends."""

    @property
    def is_free(self) -> bool:
        """Starting it costs nothing, and keeps nothing else from starting."""
        return not (self.cost > 0 or self.rivals or self.amounts or self.holds)

    @property
    def is_milestone(self) -> bool:
        """It is passed as soon as it may be, which needs no decision."""
        return self.is_free and not self.cost and self.reliability == 1 and not any(self.chances)


class _Slot(NamedTuple):
    """A span in which a task may start, with the same outcomes and the same due throughout."""

    task: str
    opens: Number
    before: Number | None
    activity: Activity


class Work(NamedTuple):
    jobs: list[Job]
    """Each comes after those that it waits for, unless they share a cycle."""
    goals: list[int]
    limits: dict[str, Number]
    capacities: dict[str, Number]
    start: Number


def read_work(space: Space, networks: Networks, reported: list[str], budget: Budget) -> Work:
    """The goals, the tasks that are `reported` to have started, and all that they may wait for."""
    knowledge = space.knowledge
    goals = [*space.goals, *(task for (task,) in knowledge.ask("given", ...))]
    optional = {task: penalty for task, penalty in knowledge.ask("optional_goal", ..., ...) if penalty}
    conditions = _conditions(space, [*goals, *optional, *reported], budget)
    limits, measures = _least(knowledge, "amount_limit")
    capacities, _ = _least(knowledge, "resource_capacity")

    rivals, tasks = defaultdict(set), knowledge.ranks.keys() - knowledge.legend.optional
    for task in list(conditions):
        for _, others in knowledge.ask("usable_task", task, ..., ...):
            for other in filter(tasks.__contains__, others):
                conditions.setdefault(other, [])  # If no goal can use it, it never starts.
                rivals[task].add(other)
                rivals[other].add(task)
    slots = {task: _slots(networks.activity(task, ())) for task in conditions}
    places: dict[Any, int] = {}
    for task in filter(conditions.__contains__, knowledge.ranks):
        for delayed in (wait for _, waits in conditions[task] for wait in waits if wait[1]):
            places.setdefault(delayed, len(places))
        for key in (*slots[task], task):
            places[key] = len(places)

    budget.borrow(len(places) ** 2 // 2)  # Each job will have masks with a bit for every other.

    def after(*befores: Any) -> tuple[Opening, ...]:
        return tuple(Opening(networks.start, (places[before],)) for before in befores)

    def job(key: Any) -> Job:
        budget.spend(_WORK_A_QUERY)
        if type(key) is tuple:
            return Job(None, after(key[0]), {key[1]: 1})
        if slots.get(key):
            return Job(None, after(*slots[key]), {0: 1})
        task, first, before, activity = (
            key if isinstance(key, _Slot) else (key, networks.start, None, networks.activity(key, ()))
        )
        openings = (
            Opening(max(opens, first, networks.start), tuple(places[w if w[1] else w[0]] for w in waits))
            for opens, waits in conditions[task]
        )
        amounts = {
            name: activity.expected_cost
            if measure == "expected_cost" and slots[task]
            else next(knowledge.ask("task_amount", measure, task, ...), [0])[0]
            for name, measure in measures.items()
        }
        held = knowledge.ask("task_holds", ..., task, ...) if capacities else ()
        others = [*slots[task], *(each for rival in rivals[task] for each in slots[rival] or [rival])]
        return Job(
            task,
            tuple(openings),
            activity.chances,
            activity.due,
            activity.reliability,
            activity.expected_cost,
            frozenset(places[other] for other in others if other is not key),
            {name: amount for name, amount in amounts.items() if amount},
            {show(resource): units for resource, units in held if show(resource) in capacities},
            activity.step,
            before,
        )

    refunds = [Job(None, after(task), {0: 1}, cost=-penalty) for task, penalty in optional.items()]
    jobs = [*map(job, places), *refunds]
    return Work(jobs, [places[goal] for goal in goals], limits, capacities, networks.start)


def _slots(activity: Activity) -> list[_Slot]:
    """A policy need only look again when a period or a window begins."""
    slots = []
    for opens, closes in activity.windows or [(activity.release, activity.due)]:
        due = min((time for time in (closes, activity.due) if time is not None), default=None)
        for period, following in zip_longest(activity.periods, activity.periods[1:]):
            first, before = (
                opens if period.since is None else max(opens, period.since),
                following and following.since,
            )
            own = replace(activity, outcomes=period.outcomes, due=due, periods=(), windows=())
            slots.append(_Slot(activity.name, first, before, own))
    usable = [
        slot
        for slot in slots
        if (slot.before is None or slot.opens < slot.before)
        and (slot.activity.due is None or slot.opens + slot.activity.shortest <= slot.activity.due)
    ]
    return usable or slots[-1:]


def _conditions(
    space: Space, tasks: list[str], budget: Budget
) -> dict[str, list[tuple[Number, list[tuple[str, Number]]]]]:
    """What may_start/3 says of these tasks, and of all that they wait for."""
    knowledge = space.knowledge
    found: dict[str, list[tuple[Number, list[tuple[str, Number]]]]] = {}
    while tasks:
        if (task := tasks.pop()) in found:
            continue
        found[task] = []
        for opens, waits in knowledge.ask("may_start", task, ..., ...) if task not in space.without else ():
            budget.spend(_WORK_A_QUERY)
            if "may_start" in knowledge.changed:
                _check(knowledge, task, opens, waits)
            for before, delay in waits:
                refuse_link(knowledge, before, task, delay)
                tasks.append(before)
            found[task].append((opens, [(before, delay) for before, delay in waits]))
    return found


def _check(knowledge: Knowledge, task: str, opens: Any, waits: Any) -> None:
    def is_wait(wait: Any) -> bool:
        is_pair = isinstance(wait, list | tuple) and len(wait) == 2 and isinstance(wait[0], str)
        return is_pair and wait[0] in knowledge.ranks and type(wait[1]) in NUMBERS[:2]

    rule = knowledge.rule("may_start")
    if type(opens) not in NUMBERS[:2] or not isinstance(waits, list | tuple) or not all(map(is_wait, waits)):
        message = f'may_start/3 must give task "{task}" a time and a list of [Task, Delay].'
        raise InputError(message, rule.file, rule.line)
    for before, _ in waits:
        if next(knowledge.ask("precedes", before, task), None) is None:
            message = f'may_start/3 makes "{task}" wait for "{before}", which does not precede it.'
            raise InputError(f"{message} Add that arc to way/2.", rule.file, rule.line)


def _least(knowledge: Knowledge, relation: str) -> tuple[dict[str, Number], dict[str, Any]]:
    """The tightest bound that a relation puts on each thing, and that thing's term, both by its name."""
    bounds: dict[str, Number] = {}
    terms = {}
    for term, bound in knowledge.ask(relation, ..., ...):
        name = show(term)
        bounds[name], terms[name] = min(bound, bounds.get(name, bound)), term
    return bounds, terms
