"""Late projects at the command line, and tables that leave it."""

import csv
import json
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

ROVER = "examples/rover.yaml"
LATE = ("late.csv", "--start-date", "2027-01-04", "--deadline", "2027-01-29", "--spread", "1:0.4,1.5:0.6")


@pytest.fixture(autouse=True)
def tables(workplace):
    Path("late.csv").write_text("ID,Duration,Predecessors,Deadline\nA,10,,2027-01-14\nB,10,A,")
    rows = 'ID,Name,Duration,Predecessors\n1,"=SUM(1,2)",5,\n2,@Größe,8,1SS+2\n3,-x,1.5,'
    Path("odd.csv").write_text(rows, encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "status"),
    [("assess", 0), ("risk", 0), ("schedule", 1), ("best", 1), ("plans", 1), ("trade-off", 1)],
)
def test_every_command_tells_what_a_late_project_misses_and_its_chance_by_the_deadline(cli, command, status):
    ran = cli(command, *LATE)
    assert ran.status == status and "0.1600" in ran.out
    assert "finish of A 2027-01-14 2027-01-15 1" in " ".join(ran.out.split())


def test_the_json_of_a_late_project(cli):
    found = json.loads(cli("assess", *LATE, "--json", "--percentiles", "P90,2.5").out)
    assert (found["by_deadline"], found["percentiles"]) == (0.16, {"2.5": 20, "90": 30})
    assert found["missed"] == [{"task": "A", "side": "finish", "due": 9, "by": 1}]
    assert found["percentile_dates"]["2.5"] == "2027-01-29 17:00"
    assert json.loads(cli("schedule", *LATE, "--json").out)["schedule"] == {"A": [0, 10], "B": [10, 20]}
    assert cli("best", *LATE, "--json")[:2] == (1, "")
    assert cli("assess", *LATE, "--percentiles", "101").status == 2


def test_a_schedule_leaves_with_real_dates_and_numbers_and_names_as_text(cli):
    for name in ("out.csv", "out.xlsx", "again.xlsx"):
        assert cli("schedule", "odd.csv", "--start-date", "2027-01-04", "-o", name)[:2] == (0, "")
    rows = {row["task"]: row for row in csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines())}
    assert [rows[task]["label"] for task in sorted(rows)] == ["'=SUM(1,2)", "'@Größe", "'-x"]
    assert (rows["3"]["float"], rows["2"]["end_date"]) == ("8.5", "2027-01-15 17:00")
    header, *body = openpyxl.load_workbook("out.xlsx")["schedule"].rows
    cells = {row[0].value: {title.value: cell for title, cell in zip(header, row)} for row in body}
    assert (cells["1"]["label"].value, cells["1"]["label"].data_type) == ("=SUM(1,2)", "s")
    assert (cells["3"]["float"].value, cells["2"]["end_date"].value) == (8.5, datetime(2027, 1, 15, 17))
    assert Path("out.xlsx").read_bytes() == Path("again.xlsx").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "count"),
    [
        (["plans"], 4),
        (["best", "--top", "2"], 2),
        (["trade-off"], 4),
        (["risk"], 7),
        (["sweep", "--over", "alpha=0,1"], 2),
    ],
)
def test_each_table_has_a_row_for_each_result(cli, arguments, count):
    assert cli(*arguments, ROVER, "--fractions", "-o", "out.csv").status == 0
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert len(rows) == count and all(0 <= float(row.get("probability") or row["late"]) <= 1 for row in rows)


def test_shared_risks_get_a_sheet_of_their_own(cli):
    cli("risk", "examples/harbour.yaml", "-o", "out.xlsx")
    assert {row[0] for row in openpyxl.load_workbook("out.xlsx")["risks"].values} >= {"risk", "late parts"}


def test_an_export_overwrites_no_input_and_takes_no_other_suffix(cli):
    before = Path("odd.csv").read_bytes()
    assert [cli("schedule", "odd.csv", "-o", name).status for name in ("odd.csv", "out.txt")] == [2, 2]
    assert Path("odd.csv").read_bytes() == before


def test_draw_limits_its_search(cli, monkeypatch):
    monkeypatch.setattr("tplogic.report.findings.RANKING_EFFORT", 0)
    ran = cli("draw", ROVER, "-o", "rover.dot")
    assert ran.status == 0 and "not proved optimal" in ran.err
