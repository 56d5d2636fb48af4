"""Hold our schedule against the start and finish dates stored in MS Project XML files.

python benchmarks/stored_dates.py FOLDER
"""

import argparse
from datetime import datetime
from pathlib import Path

import networkx
from defusedxml import ElementTree

from tplogic.formats import load
from tplogic.model.build import END


def timetable(model):
    """Each task's start and end. A project file has one plan and fixed durations."""
    graph, times = model.to_networkx(), {}
    for name in networkx.topological_sort(graph):
        task = model.tasks[name]
        ready = (times[before][1] + task.delays.get(before, 0) for before in graph.predecessors(name))
        start = max(model.start, task.earliest or 0, *ready)
        times[name] = start, start + task.outcomes[0].duration
    return times


def stored_dates(path):
    """The dates of each row that is work, read apart from the reader under test."""
    for task in ElementTree.parse(path).iterfind("{*}Tasks/{*}Task"):
        field = {child.tag.rpartition("}")[2]: child.text for child in task}
        is_work = "1" not in (field.get("IsNull"), field.get("Summary")) and field.get("Active") != "0"
        if is_work and field.get("Start") and field.get("Finish"):
            yield field["ID"], datetime.fromisoformat(field["Start"]), datetime.fromisoformat(field["Finish"])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    print("| file | tasks | same working time | differ |\n|---|---|---|---|")
    for path in sorted(parser.parse_args().folder.glob("*.xml")):
        model = load(path)
        times, rows = timetable(model), list(stored_dates(path))
        differ = [
            name
            for name, start, finish in rows
            if (times[name][0], times.get(name + END, times[name])[1])
            != (model.calendar.time(start), model.calendar.time(finish))
        ]
        print(f"| {path.name} | {len(rows)} | {len(rows) - len(differ)} | {', '.join(differ) or 'none'} |")


if __name__ == "__main__":
    main()
