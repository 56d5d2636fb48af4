"""A network's outcomes with their costs, in whole numbers."""

from tplogic.numeric.network import Network, Number
from tplogic.numeric.ticks import Scale, common_unit, in_units


class Costs:
    """Lists by task, then by outcome. Outcomes of equal duration stay apart, since their costs may differ."""

    def __init__(self, network: Network, time: Scale) -> None:
        tasks = [activity.outcomes for activity in network.activities]
        least = [min(outcome.cost for outcome in task) for task in tasks]
        extras = [[outcome.cost - low for outcome in task] for task, low in zip(tasks, least)]
        self.scale = Scale(sum(least), common_unit(extra for task in extras for extra in task))
        self.extras = [[in_units(extra, self.scale.unit) for extra in task] for task in extras]
        """What an outcome costs beyond its task's cheapest."""
        self.durations = [[in_units(outcome.duration, time.unit) for outcome in task] for task in tasks]
        self.chances = [[outcome.probability for outcome in task] for task in tasks]
        self.most = sum(map(max, self.extras))


def allowance(budget: Number, scale: Scale, most: int) -> int:
    """The budget in ticks of the cost `scale`, from -1, which no run keeps, to `most`, which all do."""
    return min(max(in_units(budget - scale.origin, scale.unit), -1), most)
