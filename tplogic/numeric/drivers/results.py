"""What is found of a plan's risk."""

from dataclasses import dataclass, field

from tplogic.numeric.drivers.removals import Removal
from tplogic.numeric.estimates import Distribution, Estimate
from tplogic.numeric.network import Number


@dataclass(frozen=True, slots=True)
class Swing:
    """The plan's numbers when one task is sure to take `duration`."""

    duration: Number
    probability: Estimate
    time: Estimate


@dataclass(frozen=True, slots=True)
class TaskRisk:
    """One task's chance of being critical and of being late, and what it does to the plan."""

    criticality: Estimate
    late: Estimate
    p50: Estimate
    p80: Estimate
    """Percentiles of the task's end."""
    shortest: Swing
    longest: Swing


@dataclass(frozen=True, slots=True)
class Risk:
    """What `risk` finds: the figures of each task, and those of the whole plan."""

    tasks: dict[str, TaskRisk]
    probability: Estimate
    time: Estimate
    """The centre of the tornado, found in the same way as its swings, so that they compare truly."""
    cost: Distribution
    within_budget: Estimate | None
    """The chance of success at a total cost within the budget, if one was given."""
    risks: dict[str, Removal] = field(default_factory=dict)
    """The shared risks, with what removing each would gain, the greatest first."""
