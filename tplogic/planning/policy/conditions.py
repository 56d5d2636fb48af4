"""A step's cases as a few conditions, each naming only what tells it from the others."""

from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from itertools import groupby
from operator import or_
from typing import NamedTuple

from tplogic.planning.policy.problem import places
from tplogic.planning.policy.waits import Action, Case, Step


class Condition(NamedTuple):
    """Jobs that have worked, that have ended otherwise, and that have not ended; and the span of ticks in
    which the last of those ends falls. Where none has ended, it is a time-out at `latest`."""

    worked: int
    failed: int
    awaited: int
    earliest: int | None = None
    latest: int | None = None


class Rule(NamedTuple):
    condition: Condition
    action: Action
    cases: list[Case]


def rules(step: Step) -> Iterator[Rule]:
    """Each case that has an action lies in just one rule."""
    by_ends: dict[tuple[int, int], list[Case]] = defaultdict(list)
    for case in sorted(step.cases, key=lambda case: (case.time, case.ended, -case.worked)):
        by_ends[case.worked, case.ended].append(case)
    time_outs = by_ends.pop((0, 0), [])
    watched = reduce(or_, (ended for _, ended in by_ends), 0)
    told: set[Case] = set()

    def matching(condition: Condition) -> list[Case] | None:
        """The cases in which it holds, if the time is enough to tell their actions apart."""
        groups = [
            cases
            for (worked, ended), cases in by_ends.items()
            if not (
                condition.worked & ~worked
                or condition.failed & ~(ended & ~worked)
                or condition.awaited & ended
            )
        ]
        actions: dict[int, Action | None] = {}
        for case in (case for cases in groups for case in cases):
            action = step.cases[case]
            if actions.setdefault(case.time, action) != action or (action is None and len(groups) > 1):
                return None
        return sorted((case for cases in groups for case in cases), key=lambda case: case.time)

    for (worked, ended), cases in by_ends.items():
        if all(case in told or step.cases[case] is None for case in cases):
            continue
        condition = Condition(worked, ended & ~worked, watched & ~ended)
        for job in [*places(condition.awaited), *places(ended)]:
            shorter = Condition(*(jobs & ~(1 << job) for jobs in condition[:3]))
            if (shorter.worked or shorter.failed) and (more := matching(shorter)):
                condition, cases = shorter, more
        spans = [(action, list(same)) for action, same in groupby(cases, step.cases.__getitem__)]
        for place, (action, same) in enumerate(spans):
            if action and (untold := [case for case in same if case not in told]):
                earliest = same[0].time if place else None
                latest = same[-1].time if place + 1 < len(spans) else None
                yield Rule(condition._replace(earliest=earliest, latest=latest), action, untold)
        told.update(cases)
    for case in time_outs:
        if action := step.cases[case]:
            yield Rule(Condition(0, 0, step.awaited & watched, latest=case.time), action, [case])
