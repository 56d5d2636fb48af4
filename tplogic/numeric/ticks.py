"""A network in whole numbers: tasks by position, and times as ticks from an origin."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tplogic.numeric.network import Network, Number, Weight, plain
from tplogic.numeric.timetable import forward_pass, may_end_last

Array: TypeAlias = NDArray[Any]


class Scale(NamedTuple):
    """Tick `n` stands for `origin + n * unit`."""

    origin: Number
    unit: Number

    def value(self, tick: Number) -> Number:
        return plain(self.origin + tick * self.unit)

    def since(self, time: Number) -> "Scale":
        return Scale(self.origin - time, self.unit)


AS_TICKS = Scale(0, 1)


class TickTask(NamedTuple):
    durations: list[int]
    """In `Ticks` they are distinct, and shortest first."""
    chances: list[Weight]
    after: list[tuple[int, int]]
    release: int
    due: int | None


def common_unit(numbers: Iterable[Number]) -> Number:
    """The largest step that divides every one of the numbers."""
    distinct = {number.as_integer_ratio() for number in numbers}
    above, below = math.gcd(*(n for n, _ in distinct)) or 1, math.lcm(*(d for _, d in distinct))
    return above if below == 1 else Fraction(above, below)


def in_units(number: Number, unit: Number) -> int:
    """`number // unit`, without building a Fraction on the way."""
    (above, below), (unit_above, unit_below) = number.as_integer_ratio(), unit.as_integer_ratio()
    return above * unit_below // (below * unit_above)


def integer_type(reach: int) -> np.dtype[Any]:
    """The narrowest type that holds ±`reach`. Past 64 bits, that is Python's own integers."""
    bits = reach.bit_length()
    return np.dtype(np.int16 if bits < 16 else np.int32 if bits < 32 else np.int64 if bits < 64 else object)


def in_ticks(network: Network, unit: Number | None = None) -> tuple["Ticks", Scale]:
    """On the activities' own outcomes. By default the `unit` is the largest that divides every time."""
    activities = network.activities
    origin = min((activity.release for activity in activities if not activity.after), default=network.start)
    # A release at or before the origin cannot bind unless there are leads, so it need not refine the unit.
    if any(delay < 0 for activity in activities for _, delay in activity.after):
        origin = min(activity.release for activity in activities)
    releases = [activity.release - origin if activity.release > origin else 0 for activity in activities]
    delays = [delay for activity in activities for _, delay in activity.after if delay]
    unit = unit or common_unit(
        [*releases, *delays, *(d for activity in activities for d in activity.chances)]
    )
    position = {activity.name: index for index, activity in enumerate(activities)}
    tasks = [
        TickTask(
            list(map(int, activity.chances)) if unit == 1 else [in_units(d, unit) for d in activity.chances],
            list(activity.chances.values()),
            [(position[before], in_units(delay, unit) if delay else 0) for before, delay in activity.after],
            in_units(release, unit) if release else 0,
            None if activity.due is None else in_units(activity.due - origin, unit),
        )
        for activity, release in zip(activities, releases)
    ]
    return Ticks(tasks), Scale(origin, unit)


class Ticks:
    """Tasks, each after its predecessors, with the bounds that hold in every run."""

    def __init__(self, tasks: Sequence[TickTask], varying: Mapping[int, Callable[..., Any]] = {}) -> None:
        """For a task whose length depends on when it is ready, `varying` gives what weighs its outcomes."""
        self.tasks, self.varying = tasks, varying

    def ends(self, durations: Iterable[int]) -> list[int]:
        numbered = enumerate(zip(self.tasks, durations))
        return list(forward_pass((n, task.release, task.after, own) for n, (task, own) in numbered).values())

    @cached_property
    def soonest(self) -> list[int]:
        """Each task's end in the run of shortest durations."""
        return self.ends(task.durations[0] for task in self.tasks)

    @cached_property
    def latest(self) -> list[int]:
        """Each task's end in the run of longest durations."""
        return self.ends(task.durations[-1] for task in self.tasks)

    @cached_property
    def successors(self) -> list[list[tuple[int, int]]]:
        successors: list[list[tuple[int, int]]] = [[] for _ in self.tasks]
        for index, task in enumerate(self.tasks):
            for before, delay in task.after:
                successors[before].append((index, delay))
        return successors

    @cached_property
    def finals(self) -> frozenset[int]:
        """The tasks that can end last."""
        return frozenset(n for n, later in enumerate(self.successors) if may_end_last(d for _, d in later))

    @cached_property
    def dues(self) -> dict[int, int]:
        """The dues that some run misses, by task."""
        return {
            index: task.due
            for index, task in enumerate(self.tasks)
            if task.due is not None and task.due < self.latest[index]
        }

    @cached_property
    def lateness(self) -> dict[int, int]:
        """What to add to some tasks' ends, for a run to be on time just when none passes 0.

        A task is left out if it cannot be late without making a successor late.
        """
        lateness = {index: -due for index, due in self.dues.items()}
        for index, due in self.dues.items():
            task = self.tasks[index]
            for before, delay in task.after:
                if before in lateness and due - task.durations[0] - delay <= self.dues[before]:
                    del lateness[before]
        return lateness

    @property
    def admissible(self) -> bool:
        return all(self.soonest[index] <= due for index, due in self.dues.items())

    @cached_property
    def reach(self) -> int:
        """No time or delay is further than this from 0."""
        return max([0, *self.latest, *(abs(delay) for task in self.tasks for _, delay in task.after)])
