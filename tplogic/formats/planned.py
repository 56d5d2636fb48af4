"""The one schedule that a planner's tool would show: every task at its planned duration."""

from collections import defaultdict
from collections.abc import Mapping
from heapq import heappop, heappush

from tplogic.model import Number
from tplogic.model.gates import mentioned
from tplogic.model.spec import Spec


def planned_starts(
    tasks: Spec, durations: Mapping[str, Number], firsts: Mapping[str, list[str]]
) -> dict[str, Number]:
    """Each task's start, after all that its gate names.

    A task in `firsts` starts with the first of its options. Tasks on or behind a cycle are left out.
    """
    before = {name: mentioned(task.get("after")) for name, task in tasks.items()}
    waiting = {name: len(names) for name, names in before.items()}
    later = defaultdict(list)
    for name, names in [*before.items(), *firsts.items()]:
        for other in names:
            later[other].append(name)
    ready = [name for name in tasks if not waiting[name] and name not in firsts]
    offers: list[tuple[Number, str]] = []
    starts: dict[str, Number] = {}
    while ready or offers:
        start, name = (0, ready.pop()) if ready else heappop(offers)
        if name in starts:
            continue
        delays = tasks[name].get("delays", {})
        ends = (starts[other] + durations.get(other, 0) + delays.get(other, 0) for other in before[name])
        starts[name] = max(start, tasks[name].get("earliest", 0), *ends)
        for other in later[name]:
            waiting[other] -= 1
            if other in firsts:
                heappush(offers, (starts[name], other))
            elif not waiting[other]:
                ready.append(other)
    return starts
