"""XER and P6 XML. Projects here start on Monday 2027-01-04, and work from 08:00 to 16:00."""

from datetime import date, timedelta
from fractions import Fraction as F

import pytest

from tests.formats.test_model_files import opened, timetable
from tests.formats.test_msproject import xml
from tplogic import Planner
from tplogic.errors import InputError, LimitError
from tplogic.formats.write import model_text
from tplogic.model import limits


def morning(time):
    """The stamp of the working day that begins at `time`."""
    return f"{date(2027, 1, 4) + timedelta(time // 5 * 7 + time % 5)} 08:00"


def evening(time):
    return morning(time - 1).replace("08:00", "16:00")


def table(name, rows):
    columns = list(dict.fromkeys(column for row in rows for column in row))
    lines = [["%T", name], ["%F", *columns], *(["%R", *(row.get(c, "") for c in columns)] for row in rows)]
    return "".join("\t".join(map(str, line)) + "\r\n" for line in lines)


def calendar(key, days=range(2, 7), holidays=(), shift="s|08:00|f|16:00", **fields):
    week = "\x7f\x7f".join(f"(0||{day}()({f'(0||0({shift})())' * (day in days)}))" for day in range(1, 8))
    off = "".join(f"(0||{n}(d|{(day - date(1899, 12, 30)).days})())" for n, day in enumerate(holidays))
    data = f"(0||CalendarData()((0||DaysOfWeek()({week}))(0||VIEW(ShowTotal|Y)())(0||Exceptions()({off}))))"
    return {"clndr_id": key, "clndr_name": f"Calendar {key}", "day_hr_cnt": 8, "clndr_data": data} | fields


def activity(number, days, **fields):
    names = {
        "task_id": number,
        "task_code": f"A{number}",
        "task_name": f"Job {number}",
        "task_type": "TT_Task",
    }
    return names | {"proj_id": 1, "clndr_id": 1, "remain_drtn_hr_cnt": days * 8} | fields


def finished(number, start, end, **fields):
    dates = {"act_start_date": morning(start), "act_end_date": evening(end)}
    return activity(number, 0, status_code="TK_Complete", **dates | fields)


def begun(number, start, left, **fields):
    return activity(number, left, status_code="TK_Active", act_start_date=morning(start), **fields)


def early(start, end):
    return {"early_start_date": morning(start), "early_end_date": evening(end)}


def link(before, after, kind="FS", days=0, **fields):
    return {
        "task_id": after,
        "pred_task_id": before,
        "pred_type": f"PR_{kind}",
        "lag_hr_cnt": days * 8,
    } | fields


def project(key=1, status=0, **fields):
    dates = {"plan_start_date": morning(0), "last_recalc_date": morning(status)}
    return {"proj_id": key, "proj_short_name": f"P{key}", "clndr_id": 1} | dates | fields


def xer(tasks, links=(), status=0, options=None, **tables):
    usual = {"PROJECT": [project(1, status)], "CALENDAR": [calendar(1)], "TASK": tasks, "TASKPRED": links}
    usual["SCHEDOPTIONS"] = [{"proj_id": 1} | (options or {})]
    return "ERMHDR\t20.12\r\n" + "".join(table(*each) for each in (usual | tables).items()) + "%E\r\n"


def said(model, words):
    [notice] = [notice for notice in model.notices if words in notice]
    return notice


PLANT = xer(
    [
        finished(1, 0, 2, wbs_id=2),
        begun(2, 2, 3, wbs_id=3, **early(4, 7)),
        activity(3, 2, cstr_type="CS_MEOB", cstr_date=evening(12), **early(8, 10)),
        activity(4, 30, task_type="TT_LOE"),
    ],
    [link(1, 2), link(2, 3, days=1), link(1, 4, "SS"), link(4, 3)],
    PROJECT=[project(status=4, plan_end_date=evening(15))],
    CALENDAR=[calendar(1, base_clndr_id=2), calendar(2, holidays=[date(2027, 2, 1)])],
    CURRTYPE=[
        {"curr_id": 7, "curr_short_name": "GBP", "base_exch_rate": "0,6"},
        {"curr_id": 1, "curr_short_name": "EUR", "base_exch_rate": 1},
    ],
    PROJWBS=[
        {"wbs_id": 1, "proj_id": 1, "proj_node_flag": "Y", "wbs_short_name": "P1", "wbs_name": "Plant"},
        {"wbs_id": 2, "proj_id": 1, "parent_wbs_id": 1, "wbs_short_name": "C", "wbs_name": "Civil"},
        {"wbs_id": 3, "proj_id": 1, "parent_wbs_id": 2, "wbs_short_name": "2", "wbs_name": "Piles"},
    ],
    RSRC=[
        {"rsrc_id": 1, "rsrc_name": "Crew", "rsrc_type": "RT_Labor"},
        {"rsrc_id": 2, "rsrc_name": "Steel", "rsrc_type": "RT_Mat"},
    ],
    RSRCRATE=[
        {"rsrc_id": 1, "start_date": "2020-01-01 00:00", "max_qty_per_hr": 5},
        {"rsrc_id": 1, "start_date": "2026-01-01 00:00", "max_qty_per_hr": 2},
    ],
    TASKRSRC=[
        {"task_id": 1, "rsrc_id": 1, "act_reg_cost": 100, "act_ot_cost": 10, "target_cost": 70},
        {"task_id": 2, "rsrc_id": 1, "remain_qty_per_hr": "0.666666666666667", "remain_cost": "20,5"},
        {"task_id": 3, "rsrc_id": 2, "remain_qty_per_hr": 9, "remain_cost": 3},
    ],
    PROJCOST=[{"task_id": 4, "act_cost": 1000, "remain_cost": 2000}],
)


def _work_week():
    shift = xml("WorkTime", Start="08:00:00", Finish="15:59:00")
    days = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
    return xml(
        "StandardWorkWeek", *(xml("StandardWorkHours", shift * (d[0] != "S"), DayOfWeek=d) for d in days)
    )


def _record(tag, **fields):
    return xml(
        tag,
        **{key: value.replace(" ", "T") + ":00" if "Date" in key else value for key, value in fields.items()},
    )


def _activity(number, days, **fields):
    names = {"ObjectId": number, "Id": f"A{number}", "Name": f"Job {number}", "CalendarObjectId": 1}
    return _record("Activity", RemainingDuration=days * 8, **names | fields)


def _link(before, after, kind="Finish to Start", lag=0):
    ends = {"PredecessorActivityObjectId": before, "SuccessorActivityObjectId": after}
    return xml("Relationship", Type=kind, Lag=lag, **ends)


PLANT_XML = xml(
    "APIBusinessObjects",
    xml("Currency", ObjectId=1, Id="EUR", ExchangeRate=1),
    xml(
        "Calendar",
        xml("HolidayOrExceptions", _record("HolidayOrException", Date="2027-02-01 00:00")),
        ObjectId=2,
    ),
    xml("Resource", ObjectId=1, Name="Crew", ResourceType="Labor"),
    xml("Resource", ObjectId=2, Name="Steel", ResourceType="Material"),
    _record("ResourceRate", ResourceObjectId=1, EffectiveDate="2026-01-01 00:00", MaxUnitsPerTime=2),
    xml(
        "Project",
        xml("Calendar", _work_week(), ObjectId=1, BaseCalendarObjectId=2, HoursPerDay=8),
        xml("WBS", ObjectId=2, Code="C", Name="Civil"),
        xml("WBS", ObjectId=3, ParentObjectId=2, Code="2", Name="Piles"),
        _activity(
            1, 0, WBSObjectId=2, Status="Completed", ActualStartDate=morning(0), ActualFinishDate=evening(2)
        ),
        _activity(2, 3, WBSObjectId=3, Status="In Progress", ActualStartDate=morning(2)),
        _activity(3, 2, PrimaryConstraintType="Finish On or Before", PrimaryConstraintDate=evening(12)),
        _activity(4, 30, Type="Level of Effort"),
        *(_link(1, 2), _link(2, 3, lag=8), _link(1, 4, "Start to Start"), _link(4, 3)),
        xml(
            "ResourceAssignment",
            ActivityObjectId=1,
            ResourceObjectId=1,
            ActualCost=110,
            ActualOvertimeCost=10,
        ),
        xml(
            "ResourceAssignment",
            ActivityObjectId=2,
            ResourceObjectId=1,
            RemainingUnitsPerTime=2 / 3,
            RemainingCost=20.5,
        ),
        xml("ResourceAssignment", ActivityObjectId=3, ResourceObjectId=2, RemainingCost=3),
        xml("ActivityExpense", ActivityObjectId=4, ActualCost=1000, RemainingCost=2000),
        ObjectId=1,
        Id="P1",
        Name="Plant",
        PlannedStartDate="2027-01-04T08:00:00",
        DataDate="2027-01-08T08:00:00",
        MustFinishByDate="2027-01-22T16:00:00",
    ),
    xml("BaselineProject", _activity(9, 99), ObjectId=2, Id="P1 - B1"),
)


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: opened(tmp_path, "plant.xer", text, **options)


def test_a_project_under_way(read):
    model = read(PLANT)
    assert timetable(model) == {"A1": (0, 2), "A2 (done)": (2, 4), "A2": (4, 7), "A3": (8, 10)}
    assert (model.name, model.deadline, model.tasks["A3"].latest) == ("Plant", 15, 12)
    assert model.units == {"time": "days", "cost": "EUR"}
    assert model.tasks["A2"].tags == ("Civil", "P1.C", "Piles", "P1.C.2")
    assert Planner(model).best().plans[0].cost == 110 + 20.5 + 3 + 3000
    assert model.calendar.show(21) == "2027-02-02"  # The holiday comes from the base calendar.
    assert said(model, "not work").endswith("A4 (Job 4).") and said(model, "--resources")
    assert not model.capacities and not any("other dates" in notice for notice in model.notices)


def test_p6_xml_and_a_converted_model_say_the_same(read, tmp_path):
    model = read(PLANT, resources=True)
    assert opened(tmp_path, "plant.xml", PLANT_XML, resources=True) == model
    assert opened(tmp_path, "plant.yaml", model_text(model)) == model
    assert opened(tmp_path, "plant.txt", PLANT.encode("utf-16"), resources=True) == model


def test_resources(read):
    model = read(PLANT, resources=True)
    assert model.capacities == {"Crew": 2}
    assert {name: task.uses for name, task in model.tasks.items() if task.uses} == {"A2": {"Crew": F(2, 3)}}
    lacking = PLANT.replace("RSRCRATE", "OTHER")
    with pytest.raises(InputError, match='no capacity for "Crew".*`capacities='):
        read(lacking, resources=True)
    assert read(lacking, capacities={"Crew": 2}) == model


@pytest.mark.parametrize(("kind", "days", "start"), [("FS", -1, 3), ("SS", 1, 1), ("FF", 1, 3), ("SF", 5, 3)])
def test_links(read, kind, days, start):
    assert timetable(read(xer([activity(1, 4), activity(2, 2)], [link(1, 2, kind, days)])))["A2"] == (
        start,
        start + 2,
    )


@pytest.mark.parametrize(
    ("kind", "start", "is_late"),
    [("MSO", 5, True), ("MSOA", 5, False), ("MSOB", 3, True), ("MEO", 3, True), ("MEOA", 3, False)]
    + [("MEOB", 3, True), ("MANDSTART", 5, True), ("MANDFIN", 3, True)],
)
@pytest.mark.parametrize("rank", ["", "2"])
def test_constraints(read, kind, start, is_late, rank):
    tasks = [
        activity(1, 3),
        activity(2, 2, **{f"cstr_type{rank}": f"CS_{kind}", f"cstr_date{rank}": morning(5)}),
    ]
    text = xer(tasks, [link(1, 2)])
    assert timetable(read(text))["A2"] == (start, start + 2)
    assert Planner(read(text)).count("A2", kind="admissible") == 1
    assert Planner(read(text, given={"A1": 6})).count(kind="admissible") == (not is_late)


def test_a_mandatory_date_stands_but_the_link_that_it_breaks_is_late(read):
    fixed = activity(2, 2, cstr_type="CS_MANDSTART", cstr_date=morning(2), **early(2, 4))
    model = read(xer([activity(1, 3, **early(0, 3)), fixed, activity(3, 1)], [link(1, 2), link(2, 3)]))
    assert timetable(model) == {"A1": (0, 3), "A2": (2, 4), "A3": (4, 5)}
    assert Planner(model).count(kind="admissible") == 0
    assert Planner(model.with_options(given={"A1": 2})).count(kind="admissible") == 1


@pytest.mark.parametrize(
    ("retained", "override", "rest", "last"), [("Y", "N", 9, 9), ("N", "Y", 5, 5), ("N", "N", 9, 5)]
)
def test_work_out_of_sequence_follows_the_scheduling_option(read, retained, override, rest, last):
    tasks = [begun(1, 0, 4), begun(2, 3, 2), finished(3, 1, 2), activity(4, 1)]
    options = {"sched_retained_logic": retained, "sched_progress_override": override}
    times = timetable(read(xer(tasks, [link(1, 2), link(1, 3), link(3, 4)], 5, options)))
    assert (times["A2 (done)"], times["A3"]) == ((3, 5), (1, 2))
    assert (times["A2"][0], times["A4"][0]) == (rest, last)


@pytest.mark.parametrize(("from_early", "start"), [("Y", 10), ("N", 6)])
def test_only_the_rest_of_a_lag_is_waited_for(read, from_early, start):
    tasks = [begun(1, 0, 4), begun(2, 3, 2), activity(3, 1), finished(4, 0, 3), activity(5, 1)]
    links = [link(1, 2), link(2, 3, "SS", 3), link(4, 5, days=4)]
    times = timetable(read(xer(tasks, links, 5, {"sched_lag_early_start_flag": from_early})))
    assert (times["A3"][0], times["A5"][0]) == (start, 7)


def test_suspended_work(read):
    model = read(xer([begun(1, 0, 2, suspend_date=evening(1), resume_date=morning(8))], status=5))
    assert timetable(model) == {"A1 (done)": (0, 1), "A1": (8, 10)}


def test_other_calendars_are_measured_on_the_main_one(read):
    calendars = [calendar(1), calendar(2, range(1, 8), shift="f|4:00 PM|s|8:00 AM"), calendar(3, [5])]
    curing = activity(2, 4, clndr_id=2, **early(4, 6))  # Friday to Monday
    thursdays = activity(3, 1, clndr_id=3, **early(8, 9))
    tasks = [activity(1, 4, **early(0, 4)), curing, thursdays, activity(4, 1), activity(5, 1)]
    links = [link(1, 2), link(2, 3), link(2, 4, days=7), link(1, 5, days=9)]
    model = read(xer(tasks, links, CALENDAR=calendars))
    assert timetable(model) == {"A1": (0, 4), "A2": (4, 6), "A3": (8, 9), "A4": (11, 12), "A5": (13, 14)}
    assert said(model, "other calendars").endswith("A2 (Job 2).")
    by_the_clock = read(
        xer(tasks, links, 0, {"sched_calendar_on_relationship_lag": "rcal_24Hour"}, CALENDAR=calendars)
    )
    assert timetable(by_the_clock)["A5"][0] == 5  # 72 hours after Thursday evening


def test_dates_that_links_do_not_explain(read):
    text = xer([activity(1, 2, **early(0, 2)), activity(2, 1, **early(4, 5))], [link(1, 2)])
    assert said(read(text), "other dates").endswith(": A2 (Job 2).")
    for kept in read(text, keep_dates=True), read(xer([activity(2, 1, cstr_type="CS_ALAP", **early(4, 5))])):
        assert timetable(kept)["A2"] == (4, 5) and not any("other dates" in notice for notice in kept.notices)


def test_several_projects(read):
    tasks = [activity(1, 2), activity(2, 3, proj_id=2, **early(2, 5))]
    text = xer(tasks, [link(1, 2, pred_proj_id=1)], PROJECT=[project(1), project(2), project(3)])
    assert timetable(read(text, project="p1")) == {"A1": (0, 2)}
    second = read(text, project="P2")
    assert timetable(second) == {"A2": (2, 5)} and said(second, "other projects")
    for wanted, words in (
        (None, "`project`: P1, P2$"),
        ("P3", '"P3" with tasks'),
        ("P22", 'Did you mean "P2"'),
    ):
        with pytest.raises(InputError, match=words):
            read(text, project=wanted)


def test_refusals(read, monkeypatch):
    for text, words in (
        (PLANT[: PLANT.index("%T\tTASKPRED")], "cut short"),
        ("ID,Duration\n1,2\n", "ERMHDR"),
        (xer([activity(1, 1, remain_drtn_hr_cnt="8h")]), 'xer:10: TASK "A1": remain_drtn_hr_cnt is "8h"'),
        (xer([activity(1, 1, task_type="TT_New")]), "task_type.*one of TT_Task"),
        (xer([activity(1, 1, task_name="a\tb")]), "more cells"),
        (xer([activity(1, 1), activity(1, 2)]), "task_id.*no other"),
        (xer([activity(1, 1)], [link(9, 1)]), 'A1.*"9"'),
        (xer([activity(1, 1, status_code="TK_Complete")]), "act_end_date"),
        (xer([activity(1, 1)], CALENDAR=[calendar(1, shift="s|8")]), '"Calendar 1": clndr_data'),
        (xer([begun(1, 0, 1), activity(2, 1, task_code="A1 (done)")]), "rename"),
    ):
        with pytest.raises(InputError, match=words):
            read(text)
    for limit in ("TASKS", "RECORDS", "CALENDAR_DAYS"):
        with monkeypatch.context() as patch, pytest.raises(LimitError):
            patch.setattr(limits, limit, 2)
            read(PLANT)


def test_an_estimate_counts_in_the_days_of_its_own_calendar(tmp_path):
    tasks = [activity(1, 5, **early(0, 5)), activity(2, 14, clndr_id=2, **early(5, 15)), activity(3, 1)]
    text = xer(tasks, [link(1, 2), link(2, 3, days=2)], CALENDAR=[calendar(1), calendar(2, range(1, 8))])
    for estimate, days in (("14", 10), ("2w", 10), ("21", 15), ("150%", 15)):
        (tmp_path / "e.csv").write_text(
            f"ID,Optimistic,Likely,Pessimistic\nA2,{estimate},{estimate},{estimate}"
        )
        model = opened(tmp_path, "p.xer", text, estimates=tmp_path / "e.csv")
        assert model.tasks["A2"].outcomes[0].duration == days
    assert "A3" in said(model, "approximate, since lags on another calendar")
    assert not any("approximate" in notice for notice in opened(tmp_path, "p.xer", text).notices)


def test_a_link_to_a_finish_is_called_approximate_only_under_uncertainty(tmp_path):
    text = xer([activity(1, 5), activity(2, 2)], [link(1, 2, "FF")])
    assert "A2" in said(opened(tmp_path, "p.xer", text, spread="1:0.5,2:0.5"), "link to a finish")
    assert not opened(tmp_path, "p.xer", text).notices


def test_what_p6_and_its_imitators_write_is_read(tmp_path):
    undated = calendar(1)
    undated["clndr_data"] = undated["clndr_data"].replace("Exceptions()(", "Exceptions()((0||0(d|)())")
    for calendars in ([undated], [calendar(1, days=[])]):
        held = [
            activity(n, 1, cstr_type="CS_MSOA", cstr_date=text)
            for n, text in enumerate(["2027-1-05 12.00", "2027/01/05 12:00:00", "05-Jan-27 12:00"], 3)
        ]
        text = xer([activity(1, 3), activity(2, 2), *held], [link(1, 2, "SS1", 1)], CALENDAR=calendars)
        times = timetable(model := opened(tmp_path, "p.xer", text))
        assert [times[f"A{n}"][0] for n in range(2, 6)] == [1, F(3, 2), F(3, 2), F(3, 2)]
    assert "Calendar 1" in said(model, "no working day")


def test_the_older_xml_with_a_day_off_a_control_character_and_a_code(tmp_path):
    def hours(finish, start="08:00:00"):
        return xml("WorkTime", Start=start, Finish=finish)

    week = [xml("StandardWorkHours", hours("15:59:00"), DayOfWeek=day) for day in range(2, 7)]
    off = xml("HolidayOrException", hours("23:59:00", "00:00:00"), Date="2027-01-05T00:00:00")
    fields = {"ObjectId": 1, "Id": "A", "Name": "Dig\x0b&#x1F;\0", "CalendarObjectId": 1}
    text = xml(
        "BusinessObjects",
        xml("Calendar", xml("StandardWorkWeek", *week), xml("HolidayOrExceptions", off), ObjectId=1),
        xml("ActivityCodeType", ObjectId=5, Name="Area"),
        xml("ActivityCode", ObjectId=6, CodeTypeObjectId=5, CodeValue="N"),
        xml(
            "Project",
            xml("Activity", xml("Code", ValueObjectId=6), PlannedDuration="12,0", **fields),
            PlannedStartDate="2027-01-04T08:00:00",
        ),
    )
    model = opened(tmp_path, "p.xml", text)
    assert model.calendar.moment(timetable(model)["A"][1]).isoformat() == "2027-01-06T12:00:00"
    assert model.tasks["A"].tags == ("N", "Area: N")


def test_activity_codes_are_tags_with_the_values_above_them(tmp_path):
    values = [
        {"actv_code_id": 1, "actv_code_type_id": 9, "short_name": "S", "actv_code_name": "Site"},
        {"actv_code_id": 2, "actv_code_type_id": 9, "short_name": "N", "parent_actv_code_id": 1},
    ]
    codes = {
        "ACTVTYPE": [{"actv_code_type_id": 9, "actv_code_type": "Area"}],
        "ACTVCODE": values,
        "TASKACTV": [{"task_id": 1, "actv_code_id": 2}],
    }
    tasks = opened(tmp_path, "p.xer", xer([activity(1, 1), activity(2, 1)], **codes)).tasks
    assert (tasks["A1"].tags, tasks["A2"].tags) == (("S", "Site", "Area: S", "N", "Area: N"), ())
