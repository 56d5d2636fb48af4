"""Progress, and the other things that an MS Project file shows only in its dates."""

import random
from fractions import Fraction as F

import pytest

from tests.formats import test_primavera as p6
from tests.formats.test_model_files import opened, timetable
from tests.formats.test_msproject import link, project, task, xml
from tests.formats.test_primavera import said
from tplogic import Planner
from tplogic.errors import InputError
from tplogic.formats.write import model_text


def morning(time):
    return p6.morning(time).replace(" ", "T") + ":00"


def evening(time):
    return morning(time - 1).replace("T08", "T17")


def dates(start, end):
    return {"Start": morning(start), "Finish": evening(end)}


def finished(number, start, end, *links, **fields):
    actual = {"ActualStart": morning(start), "ActualFinish": evening(end), "PercentComplete": 100}
    return task(number, end - start, *links, **dates(start, end) | actual | fields)


def begun(number, start, days, left, end, *links, **fields):
    actual = {"ActualStart": morning(start), "RemainingDuration": f"PT{left * 8}H0M0S"}
    return task(number, days, *links, **dates(start, end) | actual | fields)


def finishes(model):
    [plan] = Planner(model).plans(kind="feasible")
    return Planner(model).assess(plan).to_json(finish=True)["finish"]


def on_time(model):
    return Planner(model).count(kind="admissible") == 1


SHED = project(
    finished(1, 0, 3, Deadline=evening(1)),
    begun(
        2,
        3,
        6,
        4,
        9,
        link(1),
        Stop=evening(5),
        Resume=morning(5),
        ConstraintType=5,
        ConstraintDate=morning(2),
    ),
    task(3, 2, link(2), **dates(9, 11)),
    task(4, 1, link(2, 3, 14400), **dates(6, 7)),
    xml(
        "Resources",
        xml("Resource", UID=1, Name="Crew", Type=1, MaxUnits=2),
        xml("Resource", UID=2, Name="Sand", Type=0),
        xml("Resource", UID=3, Name="Fee", IsCostResource=1),
    ).join(["</Tasks>", "<Tasks>"]),
    xml(
        "Assignments",
        *(
            xml("Assignment", TaskUID=10 * t, ResourceUID=r, Units=0.5 * t)
            for t in (1, 2, 3)
            for r in (1, 2, 3, -65535)
        ),
    ).join(["</Tasks>", "<Tasks>"]),
    StatusDate=evening(5),
    CurrencyCode="CHF",
)


@pytest.fixture
def read(tmp_path):
    def read(text, differs=False, **options):
        model = opened(tmp_path, "plan.xml", text, **options)
        assert any("other dates" in notice for notice in model.notices) == differs
        assert opened(tmp_path, "copy.yaml", model_text(model)) == model
        return model

    return read


def test_what_is_done_keeps_its_dates_and_cannot_be_late(read):
    model = read(SHED)
    assert timetable(model) == {"1": (0, 3), "2 (done)": (3, 5), "2": (5, 9), "3": (9, 11), "4": (6, 7)}
    assert on_time(model) and model.units["cost"] == "CHF"


def test_only_what_remains_is_uncertain(read, tmp_path):
    assert finishes(read(SHED, spread="1:0.5,2:0.5")) == [[11, 0.25], [13, 0.25], [15, 0.25], [17, 0.25]]
    (tmp_path / "risks.csv").write_text("Risk,Probability,Tasks,Factor\nRain,0.5,*,2\nRock,0.5,1,3\n")
    risky = read(SHED, risks=tmp_path / "risks.csv")
    assert finishes(risky) == [[11, 0.5], [17, 0.5]] and said(risky, "Risks to finished").endswith(": Rock.")
    (tmp_path / "ranges.csv").write_text("ID,Optimistic,Pessimistic\n1,50%,200%\n2,50%,200%\n")
    ranged = read(SHED, estimates=tmp_path / "ranges.csv")
    assert (finishes(ranged)[0][0], finishes(ranged)[-1][0]) == (9, 15)
    assert said(ranged, "Finished tasks").endswith(": 1.") and said(ranged, "For tasks under way").endswith(
        ": 2."
    )


def test_resources(read):
    assert said(read(SHED), "--resources") and not read(SHED).capacities
    model = read(SHED, resources=True)
    assert model.capacities == {"Crew": 2}
    assert {name: each.uses for name, each in model.tasks.items() if each.uses} == {
        "2": {"Crew": 1},
        "3": {"Crew": 1.5},
    }
    with pytest.raises(InputError, match='"Crew".*`capacities='):
        read(SHED.replace("<MaxUnits>2</MaxUnits>", ""), resources=True)


def test_nothing_remains_before_the_status_date(read):
    late = task(2, 1, ConstraintType=2, ConstraintDate=morning(1), **dates(1, 2))
    model = read(
        project(begun(1, 0, 4, 3, 4), late, task(3, 1, link(1, 1, -24000)), StatusDate=evening(6)), True
    )
    assert timetable(model) == {"1 (done)": (0, 1), "1": (6, 9), "2": (6, 7), "3": (6, 7)}
    assert said(model, "due before the status date").endswith("2 (T2).") and not on_time(model)


def test_work_before_the_start(read):
    model = read(
        project(
            finished(1, -9, -4),
            task(2, 2, link(1, 1, 28800), **dates(2, 4)),
            task(3, 10, ActualStart=morning(-5), PercentComplete=70, **dates(-5, 5)),
            task(4, 1, link(3, 3, 28800), **dates(1, 2)),
            task(5, 3, ConstraintType=2, ConstraintDate=morning(-2), **dates(-2, 1)),
        )
    )
    expected = {"1": (0, 0), "2": (2, 4), "3 (done)": (0, 2), "3": (2, 5), "4": (1, 2), "5": (0, 1)}
    assert timetable(model) == expected and on_time(model)
    assert timetable(read(project(task(1, 3, **dates(-9, -6))), True)) == {"1": (0, 3)}


def test_work_out_of_sequence(read):
    tasks = [
        task(1, 8, **dates(0, 8)),
        begun(2, 1, 3, 2, 4, link(1)),
        begun(3, 1, 3, 2, 10, link(1)),
        finished(4, 2, 3, link(1)),
    ]
    times = timetable(read(project(*tasks), given={"1": 9}))
    assert (times["2"], times["3"], times["4"]) == ((2, 4), (9, 11), (2, 3))
    assert timetable(read(project(*tasks, SplitsInProgressTasks=0), given={"1": 9}))["3"] == (8, 10)


def test_the_links_of_a_summary_hold_only_what_has_not_begun(read):
    under = [
        finished(3, 0, 1, OutlineLevel=2),
        begun(4, 1, 2, 1, 3, OutlineLevel=2),
        task(5, 1, OutlineLevel=2),
    ]
    times = timetable(read(project(task(1, 4, **dates(0, 4)), task(2, 9, link(1)), *under)))
    assert (times["3"], times["4"], times["5"]) == ((0, 1), (2, 3), (4, 5))
    assert finishes(read(project(task(1, 4), task(2, 9, link(1, 1, 48000)), under[0]))) == [[4, 1]]


def test_a_pause_is_not_uncertain(read):
    text = project(task(1, 2, **dates(0, 5)), task(2, 1, link(1, 3, 4800), **dates(1, 2)))
    assert finishes(read(text, spread="1:0.5,2:0.5")) == [[5, 0.5], [7, 0.5]]
    assert timetable(read(text))["2"] == (1, 2)
    twice = project(begun(1, 0, 5, 3, 12, Stop=evening(2), Resume=morning(7)))
    assert finishes(read(twice, spread="1:0.5,2:0.5")) == [[12, 0.5], [15, 0.5]]


@pytest.mark.parametrize("end", [6, 8, 11])
def test_a_manual_summary_goes_by_its_own_dates(read, end):
    summary, child = task(1, 9, Manual=1, **dates(5, end)), task(2, 3, OutlineLevel=2, **dates(5, 8))
    times = timetable(read(project(summary, child, task(3, 1, link(1), **dates(end, end + 1)))))
    assert (times["2"], times["3"]) == ((5, 8), (end, end + 1))


def test_a_manual_task_on_days_off(read):
    assert timetable(read(project(task(1, 4, Manual=1, **dates(4, 6)))))["1"] == (4, 6)  # Friday to Monday


def test_what_follows_an_inactive_task_keeps_its_start(read):
    tasks = [task(1, 2, **dates(0, 2)), task(2, 5, link(1), Active=0), task(3, 1, link(2), **dates(2, 3))]
    assert timetable(read(project(*tasks))) == {"1": (0, 2), "3": (2, 3)}


def test_a_manual_task_keeps_its_overlap(read):
    text = project(task(1, 4, **dates(0, 4)), task(2, 2, link(1), Manual=1, **dates(3, 5)))
    assert [timetable(read(text, given={"1": took}))["2"][0] for took in (2, 4, 6)] == [3, 3, 5]


@pytest.mark.parametrize("kind", [3, 7])
def test_a_constraint_that_overrides_a_link_is_late(read, kind):
    fixed = task(2, 2, link(1), ConstraintType=kind, ConstraintDate=evening(5), **dates(3, 5))
    model = read(project(task(1, 4, **dates(0, 4)), fixed))
    assert timetable(model)["2"] == (3, 5) and not on_time(model)


@pytest.mark.parametrize(
    ("fields", "settings"),
    [({"LevelingDelay": 9600}, {}), ({"ConstraintType": 1}, {}), ({}, {"ScheduleFromStart": 0})],
)
def test_tasks_that_wait_keep_their_start(read, fields, settings):
    text = project(task(1, 1, **dates(0, 1)), task(2, 2, link(1), **dates(3, 5) | fields), **settings)
    assert timetable(read(text))["2"] == (3, 5)
    assert timetable(read(text, resources=True))["2"][0] == (1 if "LevelingDelay" in fields else 3)


def test_a_deadline_before_the_start_is_called_that(read):
    model = read(
        project(task(1, 2, Deadline=evening(-3)), task(2, 1, ConstraintType=5, ConstraintDate=morning(-1)))
    )
    assert said(model, "deadline before the start, 2027-01-04").endswith("1 (T1) and 1 more.")
    past = read(project(task(1, 2)), deadline="2026-12-01")
    assert said(past, "The deadline, 2026-12-01, is before the start")
    assert not past.with_options(deadline=5).notices


@pytest.mark.parametrize("seed", range(25))
def test_a_schedule_that_has_gone_to_plan_keeps_its_dates(tmp_path, seed):
    """A plain forward pass from before the project's start, cut at a random status date, in both formats."""
    rng, times, rows, activities, links = random.Random(seed), {}, [], [], []
    status = rng.randint(0, 8)
    for n in range(1, 9):
        days = rng.randint(1, 5)
        arcs = [
            (b, rng.choice(["FS", "FS", "SS", "FF", "SF"]), rng.randint(-2, 3))
            for b in times
            if rng.random() < 0.3
        ]
        start = max(
            [-3, *(times[b][kind[0] == "F"] + lag - days * (kind[1] == "F") for b, kind, lag in arcs)]
        )
        times[n] = start, end = start, start + days
        own = [link(b, ["FF", "FS", "SF", "SS"].index(kind), lag * 4800) for b, kind, lag in arcs]
        links += [p6.link(b, n, kind, lag) for b, kind, lag in arcs]
        if end <= status:
            pair = finished(n, start, end, *own), p6.finished(n, start, end)
        elif start < status:
            pair = begun(n, start, days, end - status, end, *own), p6.begun(n, start, end - status)
        else:
            pair = task(n, days, *own, **dates(start, end)), p6.activity(n, days)
        rows.append(pair[0])
        activities.append(pair[1])
    override = {"sched_retained_logic": "N", "sched_progress_override": "Y"}
    for name, text, prefix in (
        ("m.xml", project(*rows, StatusDate=morning(status)), ""),
        ("m.xer", p6.xer(activities, links, status, override), "A"),
    ):
        ends = {name: end for name, (_, end) in timetable(opened(tmp_path, name, text)).items()}
        assert [ends[f"{prefix}{n}"] for n in times] == [max(F(0), end) for _, end in times.values()]
