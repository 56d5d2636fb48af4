import itertools
import random

import pytest

from tplogic.numeric import Activity, Network, Outcome
from tplogic.numeric.levelling.annealing import Annealer
from tplogic.numeric.levelling.orders import dispatched
from tplogic.numeric.levelling.serving import Server
from tplogic.numeric.levelling.workload import Workload


def heaviest(demands, before):
    return max(
        sum(demands[task] for task in group)
        for size in range(1, len(demands) + 1)
        for group in itertools.combinations(demands, size)
        if not any(before[int(b)] >> int(a) & 1 for a, b in itertools.permutations(group, 2))
    )


def network_and_demands(seed, size=10):
    rng = random.Random(seed)
    activities = [
        Activity(
            str(task),
            (Outcome(rng.randint(1, 5), 1, 0),),
            tuple((str(other), rng.choice([0, 0, 0, 1, -2])) for other in range(task) if rng.random() < 0.3),
            0,
            None,
        )
        for task in range(size)
    ]
    return Network(tuple(activities)), {str(task): rng.randint(1, 5) for task in range(size)}


@pytest.mark.parametrize("seed", range(60))
def test_a_resource_is_overloaded_just_below_the_heaviest_unordered_set(seed):
    network, demands = network_and_demands(seed)
    most = heaviest(demands, Workload(network, {}, {}, {}).logic.surely_before)
    assert not Workload(network, {"crew": most}, {"crew": demands}, {}).resources
    short = Workload(network, {"crew": most - 1}, {"crew": demands}, {})
    ((_, tasks),) = short.overloads(short.logic)
    assert heaviest({str(task): demands[str(task)] for task in tasks}, short.logic.surely_before) == most


@pytest.mark.parametrize("seed", range(10))
def test_every_order_that_annealing_keeps_suffices_and_is_no_worse(seed):
    network, demands = network_and_demands(seed)
    workload = Workload(network, {"crew": 6}, {"crew": demands}, {})
    server = Server(workload, [activity.mean for activity in network.activities])
    annealer = Annealer(server, lambda on_time, time: time, [dispatched(workload)], seed)
    first = max(annealer.best.ends)
    for move in range(200):
        annealer.step(move / 200)
    assert max(annealer.best.ends) <= first
    assert server.serve(annealer.best.order).handovers == annealer.best.handovers
    assert heaviest(demands, workload.precedence(annealer.best.handovers).surely_before) <= 6
