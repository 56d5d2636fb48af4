"""`assess` and `report` on a generated XER of 5,000 activities with a three-point spread."""

import json
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from measure import best_of, duration, folders, print_table

ACTIVITIES = 5000
RUNS = 4000
LOW, HIGH = 0.8, 1.5
START = np.datetime64("2027-01-04")


class Activity(NamedTuple):
    days: int
    links: list[tuple[int, str, int]]
    start: int


def network() -> list[Activity]:
    """Each activity has up to three links from the fifty before it. One link in five is SS or FF."""
    rng, activities = random.Random(0), list[Activity]()
    for number in range(ACTIVITIES):
        days, near = rng.randint(1, 20), range(max(0, number - 50), number)
        links = [
            (before, rng.choices(["FS", "SS", "FF"], [8, 1, 1])[0], rng.choice([0, 0, 0, 2]))
            for before in rng.sample(near, min(len(near), rng.randint(1, 3)))
        ]
        bounds = (
            activities[before].start
            + activities[before].days * (kind[0] == "F")
            + lag
            - days * (kind[1] == "F")
            for before, kind, lag in links
        )
        activities.append(Activity(days, links, max([0, *bounds])))
    return activities


def stamp(day: int, end: bool = False) -> str:
    return f"{np.busday_offset(START, day - end)} {'16:00' if end else '08:00'}"


def table(name: str, columns: str, rows: list[list[object]]) -> list[str]:
    return [
        f"%T\t{name}",
        "\t".join(["%F", *columns.split()]),
        *("\t".join(map(str, ["%R", *row])) for row in rows),
    ]


def xer(activities: list[Activity], status: int) -> str:
    """All has gone to plan until the day `status`."""
    week = "".join(f"(0||{day}()({'(0||0(s|08:00|f|16:00)())' * (1 < day < 7)}))" for day in range(1, 8))
    tasks = []
    for number, (days, _, start) in enumerate(activities):
        left, dates = min(days, max(0, start + days - status)), [stamp(start), stamp(start + days, end=True)]
        actual = [dates[0] * (left < days), dates[1] * (not left)]
        tasks.append(
            [number, 1, number // 50, 1, f"A{number}", f"Activity {number}", left * 8, *actual, *dates]
        )
    dated = "remain_drtn_hr_cnt act_start_date act_end_date early_start_date early_end_date"
    links = [
        [n, before, f"PR_{kind}", lag * 8]
        for n, each in enumerate(activities)
        for before, kind, lag in each.links
    ]
    lines = [
        *table(
            "PROJECT",
            "proj_id proj_short_name plan_start_date last_recalc_date",
            [[1, "P", stamp(0), stamp(status)]],
        ),
        *table("CALENDAR", "clndr_id clndr_data", [[1, f"(0||CalendarData()((0||DaysOfWeek()({week}))))"]]),
        *table(
            "PROJWBS", "wbs_id proj_id wbs_short_name wbs_name", [[n, 1, n, f"Area {n}"] for n in range(100)]
        ),
        *table("RSRC", "rsrc_id rsrc_name", [[n, f"Crew {n}"] for n in range(20)]),
        *table("TASK", f"task_id proj_id wbs_id clndr_id task_code task_name {dated}", tasks),
        *table("TASKPRED", "task_id pred_task_id pred_type lag_hr_cnt", links),
        *table("TASKRSRC", "task_id rsrc_id remain_cost", [[n, n % 20, 100 + n] for n in range(ACTIVITIES)]),
    ]
    return "\r\n".join(["ERMHDR\t20.12", *lines, "%E", ""])


def simulated_time(activities: list[Activity], status: int) -> float:
    """From beta-PERT durations of what remains, on no grid."""
    rng, lean = np.random.default_rng(0), 4 * (1 - LOW) / (HIGH - LOW)
    times = {side: np.zeros((ACTIVITIES, RUNS)) for side in "SF"}
    for number, (days, links, start) in enumerate(activities):
        left = min(days, max(0, start + days - status))
        bounds = [(times[kind[0]][before] + lag, kind[1] == "F") for before, kind, lag in links]
        begin = np.max([np.full(RUNS, status), *(bound - left * to_end for bound, to_end in bounds)], axis=0)
        end = begin + left * (LOW + (HIGH - LOW) * rng.beta(1 + lean, 5 - lean, RUNS))
        times["S"][number] = begin if left == days else start
        times["F"][number] = (
            np.max([end, *(b for b, to_end in bounds if to_end)], axis=0) if left else start + days
        )
    return float(times["F"].max(axis=0).mean())


def run(*arguments: object) -> tuple[subprocess.CompletedProcess, float, float]:
    """A command from start to exit, with its time and its processor time."""
    began, before = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run(
        [sys.executable, "-m", "tplogic", *arguments], capture_output=True, check=True, text=True
    )
    assert "other dates" not in done.stderr
    return done, time.perf_counter() - began, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def assess(path: Path) -> tuple[dict, float]:
    done, _, processor = run("assess", path, "--spread", f"{LOW},1,{HIGH}", "--json")
    return json.loads(done.stdout), processor


def report(path: Path) -> list[object]:
    """On 4,000 activities, a third done, with ten risks and a deadline that planned durations miss."""
    activities = network()[:4000]
    path.write_text(xer(activities, max(each.start for each in activities) // 3), newline="")
    risks, page = path.with_name("risks.csv"), path.with_name("report.html")
    register = (f"Risk {n},30%,Area {78 - 5 * n},1.2,5000\n" for n in range(10))
    risks.write_text("Risk,Probability,Tasks,Factor,Cost\n" + "".join(register))
    deadline = max(each.start + each.days for each in activities) - 5
    options = ["--spread", f"{LOW},1,{HIGH}", "--risks", risks, "--deadline", str(deadline), "-o", page]
    _, seconds, processor = run("report", path, *options)
    return [duration(seconds), duration(processor), f"{page.stat().st_size / 1e6:.2f} MB"]


def rows(path: Path) -> Iterator[list[object]]:
    activities = network()
    for title, status in (("not begun", 0), ("a third done", max(each.start for each in activities) // 3)):
        path.write_text(xer(activities, status), newline="")
        (found, processor), seconds, _ = best_of(3, assess, path)
        error = found["time"] / simulated_time(activities, status) - 1
        assert abs(error) < 0.005
        yield [title, found["method"], duration(seconds), duration(processor), f"{error:+.2%}"]


if __name__ == "__main__":
    folders(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        header = ["schedule", "method", "time", "processor time", "expected time against a plain simulation"]
        print_table(header, rows(Path(folder, "plant.xer")))
        print_table(["time of the report", "processor time", "size"], [report(Path(folder, "plant.xer"))])
