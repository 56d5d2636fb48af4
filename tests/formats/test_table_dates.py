"""A table's own working time and planned dates."""

import datetime

import pytest

from tests.formats.test_model_files import opened, timetable
from tests.formats.test_table_layouts import said, spans
from tests.formats.test_tables import table, workbook  # noqa: F401
from tplogic import InputError

# ruff: noqa: F811

PLACED = (
    "ID,Duration,After,Planned start,Planned finish\nA,2,,2027-03-01,2027-03-02\nB,3,A,2027-03-15,2027-03-17"
)
DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]


def agenda(hours, days, holidays=()):
    rows = [["Working Hours", None, None, "Working Days", None, None, "Holidays (Optional)"]]
    for at in range(24):
        day = [DAYS[at], "Yes" if at < days else "No"] if at < 7 else [None, None]
        hour = [f"{at}:00 - {(at + 1) % 24}:00", "Yes" if at in hours else "No"]
        rows.append([*hour, None, *day, None, *holidays[at : at + 1]])
    return [*rows, [], ["Made by some tool"]]


def test_the_gap_to_the_tables_own_finish_is_said(table):
    model = table(PLACED)
    assert spans(model) == [(0, 2), (2, 5)]
    assert "5 (2027-03-05), which is 8 (62%) before the table's own finish at 13 (2027-03-17)" in said(model)
    assert "--keep-dates" in said(model)
    assert "own finish" not in said(table(PLACED.replace("03-15", "03-03").replace("03-17", "03-05")))
    late = said(table(PLACED.replace("03-15", "03-01").replace("03-17", "03-03")))
    assert "2 (67%) after" in late and "--keep-dates" not in late


def test_dates_are_kept_on_request(table):
    model = table(PLACED, keep_dates=True)
    assert spans(model) == [(0, 2), (10, 13)] and "own finish" not in said(model)
    assert spans(table(PLACED, keep_dates=True, given={"A": 12}))[1] == (12, 15)
    assert spans(table(PLACED, keep_dates=True, start_date="2027-03-08")) == [(0, 2), (5, 8)]
    assert spans(table("ID,Duration,Start\nA,2,1\nB,3,8", keep_dates=True)) == [(0, 2), (7, 10)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("ID,Duration\nA,1", "needs planned starts"),
        ("ID,Duration,Start\nA,1,03/04/2027", "`date_order="),
        ("ID,Duration,Start\nA,1,2027-03-01\nB,1,soon", 'task "B".*"soon"'),
        ("ID,Duration,Start\nA,1,46447", "saved as a number"),
    ],
)
def test_planned_dates_must_be_clear_only_if_they_are_kept(table, text, words):
    assert spans(table(text))[0] == (0, 1)
    with pytest.raises(InputError, match=words):
        table(text, keep_dates=True)


def test_dates_that_count_weekends_are_believed(table):
    model = table("ID,Duration,After,Start,End\nA,10,,2027-03-01,2027-03-10\nB,7,A,2027-03-11,2027-03-17")
    assert model.calendar.show(17) == "2027-03-17"
    assert "own finish" not in said(model)


def test_a_workbook_has_its_own_working_time(tmp_path):
    tasks = [
        ["ID", "Duration", "After", "Baseline Start"],
        [1, "1w 5h", None, datetime.datetime(2027, 3, 1, 7)],
        [2, "1d", "1FS+10h", datetime.datetime(2027, 3, 15, 13)],
    ]
    hours = [*range(7, 12), *range(13, 18)]
    data = workbook(
        Tasks=tasks,
        Agenda=agenda(hours, 6, [datetime.date(2027, 3, 2)]),
        Ranges=[["ID", "Min (hours)", "Max (hours)"], [2, 5, 20]],
    )
    assert spans(opened(tmp_path, "a.xlsx", data)) == [(0, 6.5), (7.5, 8.5)]
    assert timetable(opened(tmp_path, "a.xlsx", data, keep_dates=True))["2"] == (11.5, 12.5)
    usual = opened(tmp_path, "a.xlsx", data, hours_per_day="5", working_days="mon,tue")
    assert spans(usual) == [(0, 3), (5, 6)]
    estimate = opened(tmp_path, "a.xlsx", data, estimates="Ranges").to_dict()["tasks"]["2"]["duration"]
    assert estimate == {"min": 0.5, "likely": 1, "max": 2}


def test_a_working_day_may_run_past_midnight(tmp_path):
    tasks = [["ID", "Duration", "Start"], [1, "6h", datetime.date(2027, 3, 1)]]
    model = opened(tmp_path, "a.xlsx", workbook(Tasks=tasks, Agenda=agenda([22, 23, 0], 7)))
    assert spans(model) == [(0, 2)] and model.calendar.week[0] == ((0, 60), (1320, 1440))


@pytest.mark.parametrize(
    ("rows", "finish"),
    [
        ("1,2027-03-01,2027-03-05,\n2,2027-03-08,2027-03-08,1", 6),
        ("1,2027-03-01,2027-03-06,\n2,2027-03-07,2027-03-08,1", 8),  # Work on a weekend
        ("1,2027-03-01 08:00,2027-03-01 12:00,\n2,2027-03-01 13:00,2027-03-02 17:00,1", 2),
    ],
)
def test_dates_give_the_durations_that_are_missing(tmp_path, rows, finish):
    model = opened(tmp_path, "t.csv", f"ID,Start,End,Predecessors\n{rows}")
    assert timetable(model)["2"][1] == finish
    assert not any("own finish" in notice for notice in model.notices)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("ID,Start,End\n1,03/04/2027,05/04/2027", "ambiguous"),
        ("ID,Start,End\n1,2027-03-05,2027-03-01", "before its start"),
        ("ID,Duration,Predecessors\n1,,\n2,,1", "no task has a duration"),
    ],
)
def test_a_table_whose_durations_cannot_be_told_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        opened(tmp_path, "t.csv", text)
