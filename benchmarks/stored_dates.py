"""Hold our schedule against the dates stored in the MS Project XML and Primavera XER files under a folder.

python benchmarks/stored_dates.py FOLDER
"""

import argparse
from collections import defaultdict
from datetime import datetime
from pathlib import Path

import networkx
from defusedxml import ElementTree

from tplogic.formats import load
from tplogic.formats.progress import DONE
from tplogic.model.build import END, START


def timetable(model):
    """Each task's start and end. A project file has one plan and fixed durations."""
    graph, times = model.to_networkx(), {}
    for name in networkx.topological_sort(graph):
        task = model.tasks[name]
        ready = (times[before][1] + task.delays.get(before, 0) for before in graph.predecessors(name))
        start = max(model.start, task.earliest or 0, *ready)
        times[name] = start, start + task.outcomes[0].duration
    return times


def in_ms_project(path):
    """The dates of each row that is work, read apart from the reader under test."""
    for task in ElementTree.parse(path).iterfind("{*}Tasks/{*}Task"):
        field = {child.tag.rpartition("}")[2]: child.text for child in task}
        is_work = "1" not in (field.get("IsNull"), field.get("Summary")) and field.get("Active") != "0"
        if is_work and field.get("Start") and field.get("Finish"):
            yield None, field["ID"], field["Start"], field["Finish"]


def in_primavera(path):
    """The same with each row's project: its actual dates, or else its early ones."""
    tables = defaultdict(list)
    for line in path.read_text("latin-1").split("\n"):
        mark, *cells = line.split("\t")
        if mark == "%T":
            rows = tables[cells[0]]
        elif mark == "%F":
            columns = cells
        elif mark == "%R":
            rows.append(dict(zip(columns, cells)))
    projects = {project["proj_id"]: project["proj_short_name"] for project in tables["PROJECT"]}
    for task in tables["TASK"]:
        dates = [task[f"act_{side}_date"] or task[f"early_{side}_date"] for side in ("start", "end")]
        if all(dates) and task["task_type"] not in ("TT_LOE", "TT_WBS"):
            yield projects[task["proj_id"]], task["task_code"], *dates


def differing(model, rows):
    times = timetable(model)
    for name, *dates in rows:
        start = next(times[part][0] for part in (name + DONE, name + START, name) if part in times)
        stored = [max(0, model.calendar.time(datetime.fromisoformat(date))) for date in dates]
        if [start, times.get(name + END, times[name])[1]] != stored:
            yield name


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    print("| file | tasks | same working time | differ |\n|---|---|---|---|")
    for pattern, reader in (("*.xml", in_ms_project), ("*.xer", in_primavera)):
        for path in sorted(folder.rglob(pattern)):
            projects = defaultdict(list)
            for project, *row in reader(path):
                projects[project].append(row)
            for project, rows in projects.items():
                differ = list(differing(load(path, project=project), rows))
                title = path.name + f", {project}" * (len(projects) > 1)
                print(
                    f"| {title} | {len(rows)} | {len(rows) - len(differ)} | {', '.join(differ) or 'none'} |"
                )


if __name__ == "__main__":
    main()
