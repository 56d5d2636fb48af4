"""Floats, dates, missed constraints and the chance by the deadline."""

import pickle
from fractions import Fraction

import pytest

from tests import oracle
from tests.formats.test_model_files import opened
from tests.formats.test_primavera import activity, calendar, early, evening, link, morning, xer
from tplogic import Model, NoPlanError, Planner


def only_plan(model, **options):
    planner = Planner(model if isinstance(model, Model) else Model.from_dict(model), **options)
    return planner, planner.pick()[0]


@pytest.mark.parametrize("seed", range(25))
def test_floats_and_the_chance_by_the_deadline_agree_with_brute_force(seed):
    data = oracle.random_model(seed, size=6)
    planner = Planner(Model.from_dict(data), fractions=True)
    plan = next(planner.plans(kind="feasible"), None)
    if plan is None:
        return
    found = planner.schedule(plan, allow_late=True)

    def finish(held=None, until=None):
        ends = {}
        for task, way in plan.ways.items():
            ready = [ends[before] + oracle.delay(data, before, task) for before in way]
            start = max(oracle.release(data, task), *ready, until if task == held else -99)
            ends[task] = start + found.times[task][1] - found.times[task][0]
        return max(ends.values())

    for task, (start, _) in found.times.items():
        latest = start + found.floats[task]
        assert finish(task, latest) == finish() < finish(task, latest + Fraction(1, 100))
    if (deadline := planner.deadline) is not None:
        truth = sum(p for time, p in oracle.numbers(data, dict(plan.ways))["finish"] if time <= deadline)
        assert planner.outlook(plan).by_deadline.value == truth


def test_float_stops_where_a_successor_would_miss_its_window():
    tasks = {"a": {"duration": 1}, "b": {"after": "a", "duration": 2, "windows": [[0, 5], [20, 30]]}}
    planner, found = only_plan({"tasks": tasks | {"long": {"duration": 12}}})
    assert planner.schedule(found).floats == {"a": 2, "b": 2, "long": 0}


def test_a_task_that_drives_the_finish_through_its_start_is_critical(tmp_path):
    planner, found = only_plan(opened(tmp_path, "t.csv", "ID,Duration,Predecessors\nA,5,\nB,8,ASS+2\nC,1,"))
    floats, risk = planner.schedule(found).floats, planner.risk(found)
    assert [(floats[task], risk.tasks[task].criticality.value) for task in "AC"] == [(0, 1), (9, 0)]


def test_planned_durations_are_the_stated_ones_and_misses_name_the_task_that_helpers_serve(tmp_path):
    tasks = [
        activity(1, 10, cstr_type="CS_MEOB", cstr_date=evening(9)),
        activity(2, 4, cstr_type="CS_MSOB", cstr_date=morning(7)),
    ]
    model = opened(tmp_path, "p.xer", xer(tasks, [link(1, 2)]), spread="1:0.4,2:0.6", deadline=12)
    planner, found = only_plan(model)
    outlook = planner.outlook(found)
    assert [(miss.task, miss.side, miss.by) for miss in outlook.missed] == (
        [(None, "finish", 2), ("A2", "start", 3), ("A1", "finish", 1)]
    )
    assert outlook.describe(outlook.missed[1]) == ("start of A2 Job 2", "2027-01-13", "2027-01-18", "3")
    with pytest.raises(NoPlanError):
        planner.schedule(found)


def test_a_constraint_that_a_sure_risk_breaks_is_listed():
    risks = {"rain": {"probability": 1, "tasks": "a", "delay": 3}}
    planner, found = only_plan({"tasks": {"a": {"duration": 2, "latest": 4}}, "risks": risks})
    assert [miss.by for miss in planner.outlook(found).missed] == [1]


def test_a_milestone_falls_in_the_evening_after_work_and_in_the_morning_of_its_own_date():
    tasks = {"work": {"duration": 5}, "done": {"after": "work"}, "open": {"earliest": "2027-01-11"}}
    planner, found = only_plan({"start": "2027-01-04", "tasks": tasks})
    dates, risk = planner.schedule(found).dates, pickle.loads(pickle.dumps(planner.risk(found))).table()
    assert {row[0]: row[risk.columns.index("p80_date")] for row in risk.rows}["open"] == dates["open"][1].at
    assert [str(dates[task][1].at) for task in ("done", "open")] == [
        "2027-01-08 17:00:00",
        "2027-01-11 08:00:00",
    ]


def test_a_files_own_dates_tell_a_weekend_and_a_morning(tmp_path):
    sunday = {"early_start_date": morning(0), "early_end_date": "2027-01-10 16:00"}
    monday = dict.fromkeys(sunday, morning(5))
    tasks = [
        activity(1, 7, clndr_id=2, **sunday),
        activity(2, 5, **early(0, 5)),
        activity(3, 1, **early(0, 1)),
    ]
    calendars = [calendar(1), calendar(2, range(1, 8))]
    for more, finish in (([], "2027-01-10"), ([activity(4, 0, task_type="TT_Mile", **monday)], "2027-01-11")):
        text = xer(tasks + more, [link(2, 4)], CALENDAR=calendars)
        planner, found = only_plan(opened(tmp_path, "p.xer", text))
        assert planner.schedule(found).dates["A1"][1].day == "2027-01-10"
        assert planner.outlook(found).dates.finish(5).day == finish
