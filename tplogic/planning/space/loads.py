"""The capacities, and what each task holds of them, as the rules in force have it."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any

from tplogic.errors import InputError, suggestion
from tplogic.model import Number


@dataclass(frozen=True)
class Loads:
    capacities: dict[str, Number]
    demands: dict[str, dict[str, Number]]
    """By resource, and then by task."""

    @cached_property
    def scarce(self) -> dict[str, Number]:
        """The capacities that the tasks could pass between them."""
        return {r: most for r, most in self.capacities.items() if sum(self.demands[r].values()) > most}

    def only(self, resources: Collection[str]) -> "Loads":
        return Loads({resource: self.capacities[resource] for resource in resources}, self.demands)

    def with_capacity(self, resource: str, units: Number) -> "Loads":
        return Loads(self.capacities | {resource: units}, self.demands)

    def profile(
        self, resource: str, times: Mapping[str, tuple[Number, Number]]
    ) -> list[tuple[Number, Number]]:
        """Each time at which the units in use change, and how many there are from then on."""
        changes: dict[Number, Number] = defaultdict(int)
        for task, units in self.demands[resource].items():
            for time, change in zip(times.get(task, ()), (units, -units)):
                changes[time] += change
        moments = sorted(time for time in changes if changes[time])
        return list(zip(moments, accumulate(map(changes.__getitem__, moments))))


def read_loads(ask: Callable[..., Iterator[list[Any]]], stated: Collection[str]) -> Loads:
    """A resource that the model has `stated` is unlimited once the rules take its capacity away."""
    capacities: dict[str, Number] = {}
    for resource, units in ask("resource_capacity", ..., ...):
        capacities[resource] = min(units, capacities.get(resource, units))
    demands: dict[str, dict[str, Number]] = {resource: {} for resource in (*capacities, *stated)}
    for resource, task, units in ask("task_holds", ..., ..., ...):
        if resource not in demands:
            remedy = suggestion(resource, demands) or " Give it one with resource_capacity/2."
            raise InputError(f'By task_demand/3, "{task}" needs "{resource}", which has no capacity.{remedy}')
        demands[resource][task] = units
    return Loads(capacities, demands)
