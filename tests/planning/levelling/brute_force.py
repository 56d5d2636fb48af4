"""Levelling by trying every set of hand-overs, on the oracle's plain dicts. It imports no tplogic."""

import copy
import itertools
import random
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from tests import oracle


def crewed(seed, fixed=False, size=6):
    """A random model in which four tasks hold resources. It is wide, so that they compete."""
    rng, model = random.Random(seed), oracle.random_model(seed, size)
    for task in model["tasks"].values():
        if rng.random() < 0.45:
            task.pop("after", None), task.pop("delays", None)
        kept = oracle.outcomes({"tasks": {0: task}}, 0)[: 1 if fixed else 2]
        total = sum(outcome["probability"] for outcome in kept)
        task["outcomes"] = [outcome | {"probability": outcome["probability"] / total} for outcome in kept]
    for name in rng.sample(list(model["tasks"]), 4):
        model["tasks"][name]["uses"] = {
            "crew": rng.choice([1, 2, 2, Fraction(3, 2), 3]),
            "crane": rng.randint(0, 1),
        }
    goals = sorted(rng.sample(list(model["tasks"]), 4))
    return model | {"goals": goals, "resources": {"crew": rng.choice([3, 3, 4, Fraction(5, 2)]), "crane": 1}}


def holders(model, plan):
    lasting = {name for _, picked in oracle.draws(model, plan) for name in plan if picked[name]["duration"]}
    return [name for name in plan if name in lasting and any(model["tasks"][name].get("uses", {}).values())]


def with_arcs(model, plan, handovers):
    """The model and the plan in which the hand-overs are ordinary arcs, or None if they close a cycle."""
    model, ways = copy.deepcopy(model), {name: set(way) for name, way in plan.items()}
    for giver, taker in handovers:
        delay = max(0, oracle.delay(model, giver, taker)) if giver in ways[taker] else 0
        model["tasks"][taker].setdefault("delays", {})[giver] = delay
        ways[taker].add(giver)
    try:
        return model, {name: ways[name] for name in TopologicalSorter(ways).static_order()}
    except CycleError:
        return None


def suffices(model, plan, handovers, holding):
    if not (linked := with_arcs(model, plan, handovers)):
        return False
    before = {}
    for name, way in linked[1].items():
        sure = [other for other in way if oracle.delay(linked[0], other, name) >= 0]
        before[name] = set(sure).union(*(before[other] for other in sure))
    return all(
        sum(model["tasks"][name]["uses"].get(resource, 0) for name in group) <= capacity
        for size in range(1, len(holding) + 1)
        for group in itertools.combinations(holding, size)
        if not any(one in before[other] for one, other in itertools.permutations(group, 2))
        for resource, capacity in model["resources"].items()
    )


def every_set(holding):
    options = [[(), ((a, b),), ((b, a),)] for a, b in itertools.combinations(holding, 2)]
    return sorted((frozenset(sum(picks, ())) for picks in itertools.product(*options)), key=len)


def levellings(model):
    """Each plan with the numbers of each least set of sufficient hand-overs. More arcs only delay."""
    for plan in oracle.feasible_plans(model):
        least, holding = [], holders(model, plan)
        for handovers in every_set(holding):
            if not any(other <= handovers for other in least) and suffices(model, plan, handovers, holding):
                least.append(handovers)
                yield plan, oracle.numbers(*with_arcs(model, plan, handovers))


def least_makespan(durations, after, uses, capacities):
    """Of the usual problem: in each order of the jobs, each is placed as early as it fits."""
    best = sum(durations.values())
    for order in itertools.permutations(durations):
        if any(order.index(before) > order.index(job) for job in order for before in after[job]):
            continue
        ends, load = {}, {resource: [0] * (sum(durations.values()) + 1) for resource in capacities}
        for job in order:
            start = max((ends[before] for before in after[job]), default=0)
            while any(
                load[r][time] + units > capacities[r]
                for r, units in uses[job].items()
                for time in range(start, start + durations[job])
            ):
                start += 1
            ends[job] = start + durations[job]
            for (resource, units), time in itertools.product(uses[job].items(), range(start, ends[job])):
                load[resource][time] += units
        best = min(best, max(ends.values()))
    return best
