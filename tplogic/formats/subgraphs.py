"""ASLIB's alternative subgraphs, which choose forwards, as gates, which choose backwards."""

import os
from collections import defaultdict
from collections.abc import Sequence
from graphlib import TopologicalSorter

from psplib.ProjectInstance import Activity

from tplogic.model.spec import Spec


def alternatives(jobs: Sequence[Activity]) -> Spec:
    before = defaultdict(list)
    for job, activity in enumerate(jobs):
        for group in activity.selection_groups:
            for later in group:
                before[later].append((job, len(group) > 1))
    context, tasks = {}, {}
    for job in TopologicalSorter({j: [p for p, _ in before[j]] for j in range(len(jobs))}).static_order():
        ways = defaultdict(list)
        for earlier, chosen in before[job]:
            ways[context[earlier] + (job,) * chosen].append(str(earlier + 1))
        context[job] = tuple(os.path.commonprefix(list(ways)))
        after = list(ways.values())
        tasks[job] = {
            "after": {"any": after} if len(after) > 1 else sum(after, []),
            "duration": jobs[job].modes[0].duration,
        }
    return {"tasks": {str(job + 1): tasks[job] for job in sorted(tasks)}}
