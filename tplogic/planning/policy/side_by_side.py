"""Alternatives that a policy runs at the same time, which the model's author may not have meant to allow."""

from functools import reduce
from itertools import combinations
from operator import or_

from tplogic.planning.policy.graph import DecisionGraph
from tplogic.planning.policy.problem import mask, places


def side_by_side(graph: DecisionGraph) -> list[tuple[str, ...]]:
    """Pairs that run together and serve different ways of one task, none of whose ways has both."""
    problem = graph.problem
    # On a cycle every job lies behind every other, so there only those count that the policy passes.
    passed = mask(graph.started) | problem.milestones | problem.delays if problem.has_cycles else -1
    behind = [0] * len(problem.jobs)
    forks = {}
    for _ in problem.passes(behind.copy):
        for place in places(passed & (1 << len(behind)) - 1):
            openings = problem.jobs[place].openings
            ways = [reduce(or_, (behind[before] for before in after), 0) for _, after in openings]
            behind[place] = reduce(or_, ways, 1 << place)
            if len(ways) > 1:
                forks[place] = behind[place] & ~(1 << place), ways
    if not forks:
        return []
    optional = ~problem.delays & ~graph.necessary
    together = {node.status.useful & optional for node in graph.nodes if node.span}
    pairs = {1 << one | 1 << other for jobs in together for one, other in combinations(places(jobs), 2)}
    return [
        problem.tasks(pair)
        for pair in sorted(pairs)
        if any(
            pair & served == pair and all(pair & way != pair for way in ways)
            for served, ways in forks.values()
        )
    ]
