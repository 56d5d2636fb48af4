"""With periods, the on-time run of least price, by a best-first search (A*) through the tasks in turn."""

import math
from collections.abc import Callable
from heapq import heappop, heappush
from itertools import accumulate, count
from typing import Any

from tplogic.errors import LimitError
from tplogic.numeric.network import Activity, Network, Outcome

_MOST_STATES = 300_000


def least_run(
    network: Network, price: Callable[[Activity, Outcome], tuple[Any, Any]]
) -> list[Outcome] | None:
    """Each task's outcome in the run of least charges plus longest path of lengths, as `price` gives them."""
    activities = network.activities
    cheapest = [min(price(a, o)[0] for period in a.every_period for o in period.outcomes) for a in activities]
    to_come = [*accumulate(reversed(cheapest), initial=0)][::-1]
    successors: dict[str, list[tuple[str, Any]]] = {a.name: [] for a in activities}
    last_ends = {a.name: math.inf if a.due is None else a.due for a in activities}
    for a in reversed(activities):
        for before, delay in a.after:
            successors[before].append((a.name, delay))
            last_ends[before] = min(last_ends[before], last_ends[a.name] - a.shortest - delay)
    # A state holds, for each task that waits, when it is ready so far and the longest path into it.
    serial, seen = count(), set()
    heap: list[Any] = [(0, 0, 0, 0, 0, {}, None)]
    while heap:
        _, depth, _, charged, longest, waiting, picks = heappop(heap)
        if -depth == len(activities):
            return _unlinked(picks)
        if (state := (depth, longest, *sorted(waiting.items()))) in seen:
            continue
        seen.add(state)
        if len(seen) > _MOST_STATES:
            raise LimitError("The search for a run has too many states.")
        a = activities[-depth]
        ready, path = waiting.get(a.name, (a.release, 0))
        start, period, due = a.at(ready)
        for outcome in period.outcomes:
            end, (charge, length) = start + outcome.duration, price(a, outcome)
            if end <= last_ends[a.name] and (due is None or end <= due):
                later = {name: times for name, times in waiting.items() if name != a.name}
                for name, delay in successors[a.name]:
                    so_far = later.get(name, (end + delay, 0))
                    later[name] = max(so_far[0], end + delay), max(so_far[1], path + length)
                totals = charged + charge, max(longest, path + length)
                heappush(
                    heap,
                    (
                        sum(totals) + to_come[1 - depth],
                        depth - 1,
                        next(serial),
                        *totals,
                        later,
                        (outcome, picks),
                    ),
                )
    return None


def _unlinked(picks: Any) -> list[Outcome]:
    outcomes = []
    while picks:
        outcome, picks = picks
        outcomes.append(outcome)
    return outcomes[::-1]
