"""Task tables."""

import csv
import datetime
import io
import random
import zipfile
from fractions import Fraction as F

import openpyxl
import pytest

from tests import oracle
from tests.formats.test_model_files import as_oracle_data, opened, timetable
from tests.model.test_model import plain_gate, rows
from tplogic.errors import InputError, LimitError
from tplogic.model import limits

CLEAN = 'ID,Name,Duration,Predecessors,Cost\n1,Gründung,2.5,,1200.5\n2,Wände,4,1,15000\n3,Dach,1.25,"1,2",0\n'


@pytest.fixture
def table(tmp_path):
    return lambda text, **options: opened(tmp_path, "plan.csv", text, **options)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("cp1252"),
        "Site plan, 2027\n\n" + CLEAN + "\nTotal,,7.75,,16200.5\nPrinted on Monday\n",
        "sep=;\nNr;Vorgangsname;Dauer;Vorgänger;Kosten\n"
        "1;Gründung;2,5 Tage;-;1.200,50 €\n2;Wände;4;1EA;15.000 €\n"
        '3;Dach;1,25;"1;2";-\n',
        "\tcost\tTASK_ID\t\tDepends on \tTask name\tDuration (hours)\n"
        "\t$1,200.50\t1.0\t\tnone\tGründung\t20\n\t\t\n"
        "\t$15,000\t2.0\t\t1.0\tWände\t4d\n\t\t3.0\t\tgründung and WÄNDE\t Dach \t1d 2h\n",
        "ID,Name,Duration,Successors,Cost\n"
        '1, Gründung, 2.5, "FS2;FS3" , 1 200.5\n2,Wände,4,3,15000\n3,Dach,1.25,,\n',
        "ID,Name,Duration,Pred 1,Pred 2,Cost\n"
        "1,Gründung,2.5,-,-,1200.5\n2,Wände,4,-,1,15000\n3,Dach,1.25,1,2,0\n",
    ],
)
def test_a_table_as_people_save_it(table, saved):
    model = table(saved)
    assert model == table(CLEAN)
    assert timetable(model) == {"1": (0, 2.5), "2": (2.5, 6.5), "3": (6.5, 7.75)}
    assert [(task.label, task.outcomes[0].cost) for task in model.tasks.values()] == [
        *(("Gründung", 1200.5), ("Wände", 15000), ("Dach", 0))
    ]


@pytest.mark.parametrize(
    ("text", "words", "options"),
    [
        ('id,duration,cost\nA,1,"1,250"', "`decimal=", {"decimal": "point"}),
        ("id;duration\nA;1.250", "`decimal=", {"decimal": "comma"}),
        ("id,duration,earliest\nA,1,03/04/2027", "`date_order=", {"date_order": "dmy"}),
        ("id,duration,deadline\nA,1,2027-04-03", "`start_date", {"start_date": "2027-01-04"}),
        ("id,Duration,Days\nA,1,2", "`columns=", {"columns": {"duration": "days"}}),
        ("id,How long\nA,1", "`columns=", {"columns": {"duration": "How long"}}),
        ("id,duration,probability\nA,1,0.9", "reliability", {"columns": {"reliability": "probability"}}),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(table, text, words, options):
    with pytest.raises(InputError, match=words):
        table(text)
    assert list(table(text, **options).tasks) == ["A"]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("A,2,", "lines 2 and 4"),
        ("C,2,A,B", "more cells"),
        ("C,n/a,A", "not a duration"),
        ("C,3m,A", "min for minutes"),
        ("C,-2,A", "negative"),
        (",,A", "no id"),
        ("C,2,Bb", '"B"'),
        ("C,2,A-3", "not a task"),
        ('C,2,"A, B or A"', "brackets"),
        ("C,2,(A or B", "bracket"),
        ("C,2,A or", "no task"),
        ('C,2,"A\nD,1,C', "quote"),
    ],
)
def test_faults_have_their_row(table, row, words):
    with pytest.raises(InputError, match=words) as error:
        table(f"id,duration,after\nA,1,\nB,1,A\n{row}\n")
    assert error.value.line == 4


@pytest.mark.parametrize(
    ("cell", "ways"),
    [
        ("A | B", ["A", "B"]),
        ("A; (B or C)", ["AB", "AC"]),
        ("A and B or C", ["AB", "C"]),
        ("A B\nC", ["ABC"]),
        ("Cut, or saw (fine) or Fit and test", ["B", "C"]),
        ("[Cut, or saw (fine), A] OR C", ["AB", "C"]),
    ],
)
def test_alternatives_and_names_that_hold_separators(table, cell, ways):
    model = table(
        f'id,name,duration,after\nA,,1,\nB,"Cut, or saw (fine)",1,\nC,Fit and test,1,\nX,,1,"{cell}"\n'
    )
    assert oracle.ways(plain_gate(model.tasks["X"].after)) == set(map(frozenset, ways))


@pytest.mark.parametrize(
    ("cell", "start"),
    [
        *(
            ("1FS+2 days", 12),
            ("1+1w 2d", 17),
            ("1SS+4h", 0.5),
            ("1 (SS+2)", 2),
            ("SS1+50%", 5),
            ("1FF-1d", 6),
        ),
        *(
            ("1SF+5d", 2),
            ("1FS+1,5", 20),
            ("1FS+1,5d", 11.5),
            ("1SS+1,5SS+3", 3),
            ("1FS+7ed", 15),
            ("1, 1FF+9", 16),
        ),
    ],
)
def test_links_and_lags(table, cell, start):
    assert timetable(table(f'id,duration,after\n1,10,\n5,20,\n9,3,"{cell}"\n'))["9"] == (start, start + 3)


@pytest.mark.parametrize("seed", range(40))
def test_links_and_summaries_mean_what_they_say(table, seed):
    """Against the definitions, in a run whose durations are not the planned ones."""
    rng = random.Random(seed)
    lines, spans, took, expected = [["ID", "WBS", "Duration", "Predecessors"]], {}, {}, {}

    def links(kinds):
        picks = [rng.choice(list(spans)) for _ in range(rng.randint(0, 3) if spans else 0)]
        # What the start of a summary means depends on the plan, so those links are tested apart.
        return [
            (p, rng.choice([k for k in kinds if p in took or k[0] == "F"]), rng.randint(-3, 4)) for p in picks
        ]

    def cell(links):
        return ";".join(f"{name}{kind}{lag:+}d" for name, kind, lag in links)

    for group in range(1, 5):
        inherited = links(["FS", "SS", "FF"])
        lines.append([f"G{group}", group, 99, cell(inherited)])
        members = [f"T{group}{index}" for index in range(rng.randint(1, 3))]
        for index, name in enumerate(members, 1):
            own, planned, took[name] = links(["FS", "SS", "FF", "SF"]), rng.randint(0, 6), rng.randint(0, 6)
            lines.append([name, f"{group}.{index}", planned, cell(own)])
            bounds = [(spans[p][kind[0] == "F"] + lag, kind[1] == "F") for p, kind, lag in own + inherited]
            start = max([0, *(time - planned * on_end for time, on_end in bounds)])
            expected[name] = (start, start + took[name])
            spans[name] = (start, max([start + took[name], *(time for time, on_end in bounds if on_end)]))
        spans[f"G{group}"] = (None, max(spans[name][1] for name in members))
    csv.writer(text := io.StringIO()).writerows(lines)
    assert timetable(table(text.getvalue(), given=took)) == expected


def test_a_summary_starts_with_its_first_child(table):
    model = table("id,outline level,duration,after\nA,1,4,\nS,1,,\nB,2,1,A+3d\nC,2,1,A\nX,1,1,S SS+1\n")
    assert timetable(model)["X"] == (5, 6)
    assert any("start first: S" in notice for notice in model.notices)


def test_row_0_is_the_whole_project_unless_it_is_linked(table):
    assert list(table("ID,WBS,Duration,After\n0,0,3,\n1,1,1,\n10,2,2,1\n").tasks) == ["1", "10"]
    assert timetable(table('ID,WBS,Duration,After\n0,0,3,\n1,1,1,\n2,2,2,"1,0"\n'))["2"] == (3, 5)
    with pytest.raises(InputError, match="WBS"):
        table("ID,Summary,Duration\n1,Yes,3\n2,No,3\n")


def test_a_link_from_a_start_brings_its_task_only_where_it_is_chosen(table):
    data = as_oracle_data(table("id,duration,cost,after\nA,9,1,\nB,2,10,\nC,1,100,A SS+1 or B\n"))
    found = [oracle.numbers(data, plan) for plan in oracle.feasible_plans(data)]
    assert sorted((each["cost"], each["time"]) for each in found) == [(101, 9), (110, 3)]


def test_an_outcome_table(table):
    model = table("task,after,duration,probability,cost\nA,,2,25,1\n,,4,75,3\nB,A,1,0.5%,\nB,,2,99.5%,\n")
    assert rows(model.tasks["A"]) == [(2, F(1, 4), 1), (4, F(3, 4), 3)]
    assert (model.tasks["B"].after, rows(model.tasks["B"])[0]) == ("A", (1, F(1, 200), 0))
    assert len(table("id,duration,probability,type\nA,1,50%,dry\nA,2,50%,wet").tasks["A"].outcomes) == 2


@pytest.mark.parametrize(
    "header",
    [
        "a,m,b",
        "Min,Duration,Max",
        "Best case,Most likely (days),Worst case",
        "O,M,P",
        "duration_min,duration_mode,duration_max",
        "Time (min),Time,Time (max)",
    ],
)
def test_three_point_estimates(table, header):
    [task] = table(f"Activity,{header},Cost per hour\nA,2,3,10,5\n").tasks.values()
    assert sum(o.probability * o.duration for o in task.outcomes) == 4
    assert sum(o.probability * o.cost for o in task.outcomes) == 4 * 8 * 5


@pytest.mark.parametrize(
    "dates",
    [
        "2027-01-05,2027-01-15",
        "5/1/27,15/1/27",
        "Tue 1/5/27,1/15/2027 5:00 PM",
        '5 Jan 2027,"January 15, 2027"',
    ],
)
def test_dated_windows(table, dates):
    model = table(f"id,duration,earliest,due\nA,1w,{dates}\n", start_date="2027-01-04", holidays="2027-01-06")
    assert (model.tasks["A"].earliest, model.tasks["A"].latest) == (1, 9)


def test_notices_say_what_was_used_and_what_was_not(table):
    model = table(
        "ID,Duration,Owner,Active,After\nA,,Kim,Yes,\nB,1w,Lee,No,A\nC,4h,,Yes,B\n", hours_per_day="6"
    )
    said = " ".join(model.notices)
    assert timetable(model) == {"A": (0, 0), "C": (0, F(2, 3))}
    assert all(words in said for words in ("Ignored: Owner", "milestones: A", "links: B", "6 hours"))


def test_a_workbook(tmp_path):
    tasks = [
        ["Plan"],
        [],
        ["ID", "Duration", "After", "Earliest"],
        [1.0, 1.125, None, datetime.date(2027, 1, 4)],
        [2, "3d", 1],
    ]
    data = workbook(Notes=[["ID", "Name"], [1, "Kim"]], Tasks=tasks)
    assert timetable(opened(tmp_path, "a.xlsx", data)) == {"1": (0, 1.125), "2": (1.125, 4.125)}
    with pytest.raises(InputError, match="`sheet`"):
        opened(tmp_path, "a.xlsx", workbook(Old=tasks, New=tasks))
    assert opened(tmp_path, "a.xlsx", workbook(Old=tasks[:4], New=tasks), sheet="new").goals == ("2",)


@pytest.mark.parametrize("cell", ["#REF!", "=1+1"])
def test_a_cell_without_a_value_is_not_taken_for_blank(tmp_path, cell):
    with pytest.raises(InputError, match=r"xlsx:2: .*Duration"):
        opened(tmp_path, "a.xlsx", workbook(Tasks=[["ID", "Duration"], ["A", cell]]))


@pytest.mark.parametrize(
    ("text", "spans"),
    [
        ("Task Name,Duration,Predecessors\nA,2d,\nB,3d,1FS +1d\nC,~0,2\nTotal,6d,", [(0, 2), (3, 6), (6, 6)]),
        ("ID,Duration,Predecessors,Predecessor Details\nA,5,,\nB,1,A,A: SS 2", [(0, 5), (2, 3)]),
        ("ID,Duration,After\n1,5,\n2,1,#1\n3,1,1 FS 2d\n4,1,1SS 2", [(0, 5), (5, 6), (7, 8), (6, 7)]),
        ("ID,Unique ID,Duration,Unique ID Predecessors\n1,2,1,\n2,1,5,\n3,3,1,1", [(0, 1), (0, 5), (5, 6)]),
        ("N°;Nom de la tâche;Durée;Prédécesseurs\n1;a;2 jours;\n2;b;1 sm;1FD", [(0, 2), (2, 7)]),
        ("Activity,Duration\n1-2,3\n1-3,4\n2-3,2\n3-4,1", [(0, 3), (0, 4), (3, 5), (5, 6)]),
        ("Activity,Duration\n1-1,3\n1-2,4\n2-3,2", [(0, 3), (0, 4), (0, 2)]),
        ("Task,Duration,Unit,After\nA,2,weeks,\nB,3,days,A", [(0, 10), (10, 13)]),
        ("Task,Duration,Unit,After\nA,2,weeks,\nB,1,weeks,A FS+1", [(0, 10), (15, 20)]),
        ("Task,Duration,Unit,After\nA,2,hours,\nB,3,m,A", [(0, 2), (2, 5)]),
        ("Task,Time (weeks),,,After\n,a,m,b,\nA,1,1,1,\nB,2,2,2,A", [(0, 5), (5, 15)]),
        ("Task,Duration,Earliest start,Latest finish,Slack\nA,2,1,2,0", [(0, 2)]),
        ("Activity,From node,To node,Duration\nA,1,2,3\nB,2,3,4", [(0, 3), (3, 7)]),
        ("ID,Duration,After,Type\n1,4,,\n2,1,1,SS", [(0, 4), (0, 1)]),
        ("ID,Duration,After,Type\n1,4,,Task\n2,1,1,Start", [(0, 4), (4, 5)]),
        ("ID,Name,Duration,After\n1,a,4,\n2,Total (days),4,", [(0, 4)]),
        ("ID,Name,Duration,After\n1,a,4,2\n2,Total,1,", [(0, 1), (1, 5)]),
        ("|ID|Duration|After|\n|--|:-:|--|\n|A|1|[]|\n|B|1|Start|\n|C|1|['A']|", [(0, 1), (0, 1), (1, 2)]),
        ("ID,WBS,Duration\nA,P.1,1\nB,P.1,2\nC,P.1.1,3", [(0, 1), (0, 2), (0, 3)]),
    ],
)
def test_the_habits_of_exports_and_textbooks(table, text, spans):
    assert list(timetable(table(text)).values()) == spans


@pytest.mark.parametrize(
    ("header", "cost"),
    [("Cost ($/day)", 200), ("Cost (per week)", 40), ("Monthly cost", 10), ("Unit cost", 0)],
)
def test_a_rate_is_not_taken_for_a_cost(table, header, cost):
    assert table(f"ID,Duration,{header}\nA,40,5").tasks["A"].outcomes[0].cost == cost


def test_an_ignored_column_that_matters_is_named_apart(table):
    text = "ID,Duration,Lead,Constraint Date,% Complete,Actual Start,Max\nA,1,Kim,2027-01-04,50%,,4"
    assert "not read: Constraint Date, % Complete, Max." in table(text).notices[1]


def test_links_are_not_guessed_where_they_could_be_misread(table):
    with pytest.raises(InputError, match="ID column"):
        table("Task,Duration,After\nA,1,\n,,\nB,1,\nC,1,2")
    text = "Task,Duration,Gated by\nA,1,-\nB,1,A\nC,1,D\nD,1,"
    with pytest.raises(InputError, match='"predecessors": "Gated by"'):
        table(text)
    assert table(text, columns={"predecessors": ""}).goals == tuple("ABCD")


@pytest.mark.parametrize(
    ("text", "work"),
    [
        ("1,Phase,5,\n2,   a,2,\n3,   b,3,2", 2),
        ("1,Phase,5,\n1.1,a,2,\n1.2,b,3,1.1", 2),
        ("1,Linked,5,\n2,   a,2,1\n3,   b,3,2", 3),
        ("1,Short,2,\n2,   a,2,\n3,   b,3,2", 3),
        ("1,Stray,3,\n2,   a,3,\n3, b,3,", 3),
    ],
)
def test_indents_show_summaries_only_where_the_rows_agree(table, text, work):
    text = f"ID,Name,Duration,After\n{text}"
    assert len(table(text).tasks) == work
    assert len(table(text, columns={"level": ""}).tasks) == 3


def test_a_workbook_says_things_by_style(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Tasks")
    for row in [["Task", "Duration", "After"], ["Phase", 13], ["a", 2], ["b", 3, "a"]]:
        sheet.append(row)
    sheet["A3"].alignment = sheet["A4"].alignment = openpyxl.styles.Alignment(indent=1)
    sheet["B3"].number_format = '0 "weeks"'
    book.save(data := io.BytesIO())
    assert timetable(opened(tmp_path, "a.xlsx", data.getvalue())) == {"a": (0, 10), "b": (10, 13)}


def test_a_wbs_code_that_a_workbook_took_for_a_number(tmp_path):
    cells = [["ID", "WBS", "Duration"], *zip("ABCDE", [1.1, "1.1.1", 1.9, 1.10, "1.10.1"], [1] * 5)]
    assert list(opened(tmp_path, "a.xlsx", workbook(Tasks=cells)).tasks) == ["B", "C", "E"]


def test_workbook_limits(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(far := io.BytesIO())
    with pytest.raises(LimitError, match="cells"):
        opened(tmp_path, "far.xlsx", far.getvalue())
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(bomb := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 2**21)
    with pytest.raises(LimitError, match="unpacks"):
        opened(tmp_path, "bomb.xlsx", bomb.getvalue())


@pytest.mark.parametrize(
    ("totals", "cost", "is_warned"),
    [(("", ""), 3, False), (("$0.00", "0"), 3, False), ((5, 6), 11, False), ((5, ""), 5, True)],
)
def test_a_filled_cost_column_beats_an_empty_one(table, totals, cost, is_warned):
    model = table("ID,Duration,Fixed Cost,Total Cost\nA,1,1,{}\nB,1,2,{}".format(*totals))
    assert sum(task.outcomes[0].cost for task in model.tasks.values()) == cost
    assert any("not read: Fixed Cost" in notice for notice in model.notices) == is_warned
