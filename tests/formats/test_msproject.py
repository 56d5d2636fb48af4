"""MS Project XML. Projects here start on Monday 2027-01-04."""

from datetime import date, timedelta
from itertools import combinations

import pytest

from tests.formats.test_model_files import opened, timetable
from tplogic.errors import InputError, LimitError


def xml(tag, *children, **fields):
    return f"<{tag}>{''.join(f'<{k}>{v}</{k}>' for k, v in fields.items())}{''.join(children)}</{tag}>\n"


def task(number, days, *links, **fields):
    usual = {
        "UID": number * 10,
        "ID": number,
        "Name": f"T{number}",
        "OutlineLevel": 1,
        "Duration": f"PT{days * 8}H0M0S",
    }
    return xml("Task", *links, **usual | fields)


def link(number, kind=1, lag=0, form=7):
    return xml("PredecessorLink", PredecessorUID=number * 10, Type=kind, LinkLag=lag, LagFormat=form)


def project(*tasks, calendar="", **fields):
    calendars = xml("Calendars", xml("Calendar", calendar, UID=1))
    text = xml(
        "Project", calendars, xml("Tasks", *tasks), StartDate="2027-01-04T08:00:00", CalendarUID=1, **fields
    )
    return text.replace("<Project>", '<Project xmlns="http://schemas.microsoft.com/project">\n')


def period(first, last):
    return xml("TimePeriod", FromDate=f"{first}T00:00:00", ToDate=f"{last}T23:59:00")


SITE = project(
    task(0, 99, OutlineLevel=0, Summary=1),
    task(1, 2, Cost=12550, Name="Gründung"),
    task(2, 99, link(1), Summary=1, Cost=900, FixedCost=300, Deadline="2027-01-15T17:00:00"),
    task(3, 3, OutlineLevel=2, Cost=600),
    task(4, 1, IsNull=1),
    task(5, 1, link(3, 3, 4800), OutlineLevel=2),
    task(6, 50, link(1), Active=0),
    task(7, 0, link(2), link(6), Milestone=1),
    calendar=xml("Exceptions", xml("Exception", period("2027-01-06", "2027-01-06"), Type=1, DayWorking=0)),
)


@pytest.fixture
def read(tmp_path):
    return lambda text: opened(tmp_path, "plan.xml", text)


def test_an_outline_number_stands_in_for_the_level(read):
    text = project(task(1, 9, OutlineNumber="1"), task(2, 3, OutlineNumber="1.1"))
    assert list(read(text.replace("<OutlineLevel>1</OutlineLevel>", "")).tasks) == ["2"]


def test_summaries_costs_and_rows_that_are_no_work(read):
    model = read(SITE)
    assert timetable(model) == {"1": (0, 2), "3": (2, 5), "5": (3, 4), "2": (5, 5), "7": (5, 5)}
    assert sum(each.outcomes[0].cost for each in model.tasks.values()) == 125.5 + 3 + 6
    assert (model.tasks["3"].latest, model.calendar.show(5)) == (9, "2027-01-11")
    assert "6 (T6)" in model.notices[0]
    assert read(('<?xml version="1.0" encoding="ISO-8859-1"?>' + SITE).encode("latin-1")) == model


@pytest.mark.parametrize(
    ("arguments", "start"),
    [
        ((0, 4800), 3),
        ((1, -4800), 3),
        ((2, 14400), 1),
        ((3, 2400), 0.5),
        ((1, 50, 19), 6),
        ((1, 43200, 8), 5),
    ],
)
def test_links(read, arguments, start):
    model = read(project(task(1, 4, Finish="2027-01-07T17:00:00"), task(2, 2, link(1, *arguments))))
    assert timetable(model)["2"] == (start, start + 2)


@pytest.mark.parametrize(
    ("kind", "start", "latest"),
    [(1, 0, {}), (2, 5, {"1 (start)": 5}), (3, 3, {"1": 5, "1 (end)": 5}), (4, 5, {})]
    + [(5, 0, {"1 (start)": 5}), (6, 3, {}), (7, 0, {"1": 5})],
)
def test_constraints(read, kind, start, latest):
    model = read(project(task(1, 2, ConstraintType=kind, ConstraintDate="2027-01-11T08:00:00")))
    assert timetable(model)["1"] == (start, start + 2)
    assert {name: each.latest for name, each in model.tasks.items() if each.latest is not None} == latest


def test_a_deadline_that_is_already_missed_is_no_fault_of_the_file(read):
    late = task(1, 2, ConstraintType=4, ConstraintDate="2027-01-11T08:00:00", Deadline="2027-01-05T17:00:00")
    model = read(project(late))
    assert (timetable(model)["1"], model.tasks["1"].latest) == ((5, 7), 2)


@pytest.mark.parametrize(
    ("rule", "days"),
    [
        ({"Type": 2, "Month": 1, "MonthDay": 2}, ["02-02"]),
        ({"Type": 3, "Month": 2, "MonthItem": 4, "MonthPosition": 4}, ["03-29"]),
        ({"Type": 4, "MonthDay": 5, "Period": 2}, ["01-05", "03-05"]),
        ({"Type": 5, "MonthItem": 8, "MonthPosition": 1}, ["01-08", "02-12", "03-12"]),
        ({"Type": 6, "DaysOfWeek": 2 + 8, "Period": 8}, ["01-04", "01-06", "03-01", "03-03"]),
        ({"Type": 7, "Period": 30}, ["01-04", "02-03", "03-05"]),
    ],
)
def test_recurring_holidays(read, rule, days):
    exception = xml("Exception", period("2027-01-04", "2027-03-31"), DayWorking=0, **rule)
    calendar = read(project(task(1, 1), calendar=xml("Exceptions", exception))).calendar
    quarter = [date(2027, 1, 4) + timedelta(offset) for offset in range(100)]
    idle = [
        day for day in quarter if day.weekday() < 5 and calendar.time(day) == calendar.time(day, end=False)
    ]
    assert [str(day)[5:] for day in idle] == days


def test_a_week_of_uneven_days(read):
    morning = xml("WorkingTimes", xml("WorkingTime", FromTime="08:00:00", ToTime="12:00:00"))
    week = xml("WeekDays", xml("WeekDay", morning, DayType=7, DayWorking=1))
    model = read(project(task(1, 1, Deadline="2027-01-10T00:00:00"), calendar=week, MinutesPerDay=240))
    assert (timetable(model)["1"], model.tasks["1"].latest) == ((0, 2), 11)


def test_what_is_not_modelled_is_named(read):
    stored = {"Start": "2027-01-08T08:00:00", "Finish": "2027-01-11T08:00:00"}
    model = read(
        project(
            task(1, 9, DurationFormat=8, **stored),
            task(2, 1, LevelingDelay=4800),
            task(3, 1, Manual=1, **stored),
        )
    )
    assert timetable(model) == {"1": (0, 1), "2": (0, 1), "3": (4, 5)}
    for words, number in (("Elapsed", 1), ("levelling", 2), ("Manually", 3), ("other dates", 1)):
        assert any(words in notice and notice.endswith(f"{number} (T{number}).") for notice in model.notices)


def test_refusals(read):
    for text, words in (
        ('<!DOCTYPE p [<!ENTITY a "b">]>' + SITE, "entities"),
        (SITE[:-30], "not valid XML"),
        ("<html/>", "Project"),
        (project(task(1, 1), task(2, 1, link(9))), 'xml:5: .*"90"'),
        (project(task(1, 1, Duration="3 days")), "T1.*PT8H"),
    ):
        with pytest.raises(InputError, match=words):
            read(text)
    with pytest.raises(LimitError):
        read("<a>" * 1000)


def test_the_stronger_exception_holds_whatever_their_order(tmp_path):
    span = period("2027-01-01", "2029-12-31")
    kinds = [  # From the weakest. Each falls on Friday 2027-01-08.
        {"Type": 6, "DaysOfWeek": 32},
        {"Type": 4, "MonthDay": 8},
        {"Type": 2, "Month": 0, "MonthDay": 8},
        {"Type": 7, "Period": 7},
        {"Type": 1},
    ]
    for weak, strong in combinations(kinds, 2):
        own = period("2027-01-08", "2027-01-08") if strong["Type"] == 1 else span
        pair = xml("Exception", own, DayWorking=1, **strong), xml("Exception", span, DayWorking=0, **weak)
        model = opened(tmp_path, "p.xml", project(task(1, 5), calendar=xml("Exceptions", *pair)))
        assert model.calendar.show(5) == "2027-01-08"


def test_a_summary_pays_for_its_own_assignments(tmp_path):
    text = project(task(1, 2, Summary=1, Cost=900, FixedCost=100), task(2, 2, OutlineLevel=2, Cost=500))
    assigned = (
        xml("Assignment", TaskUID=uid, ResourceUID=1, Cost=cost) for uid, cost in ((10, 300), (20, 500))
    )
    model = opened(tmp_path, "p.xml", text.replace("</Tasks>", "</Tasks>" + xml("Assignments", *assigned)))
    assert {name: task.outcomes[0].cost for name, task in model.tasks.items()} == {"1": 4, "2": 5}


def test_an_estimate_for_an_elapsed_task_is_in_elapsed_days(tmp_path):
    (tmp_path / "e.csv").write_text("ID,Optimistic,Likely,Pessimistic\n1,14,14,14")
    text = project(task(1, 21, DurationFormat=8, Start="2027-01-04T08:00:00"))
    assert timetable(opened(tmp_path, "p.xml", text, estimates=tmp_path / "e.csv"))["1"] == (0, 10)
