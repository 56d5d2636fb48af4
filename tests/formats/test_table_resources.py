"""A table's resources, with --resources."""

from fractions import Fraction

import pytest

from tests.formats.test_model_files import opened
from tests.formats.test_table_layouts import said
from tests.formats.test_tables import table, workbook  # noqa: F401
from tplogic import InputError

# ruff: noqa: F811

LISTED = '\n\nResource,Max. Units\ncrew,300%\ncrane,1\n"Lee, Kim",1\n'
HALF = Fraction(1, 2)


@pytest.mark.parametrize(
    ("cell", "uses"),
    [
        ("crew[2.00 crew];crane", {"crew": 2, "crane": 1}),
        ("Crew[50%], Crane", {"crew": HALF, "crane": 1}),
        ("crew[0,50 #3]", {"crew": HALF}),
        ("crew (2), crane: 1", {"crew": 2, "crane": 1}),
        ("2 x crew;crane x1", {"crew": 2, "crane": 1}),
        ("crew:2,crane:1", {"crew": 2, "crane": 1}),
        ("Lee, Kim[50%],crew", {"Lee, Kim": HALF, "crew": 1}),
        ("-", {}),
    ],
)
def test_demands_as_tools_write_them(table, cell, uses):
    model = table(f'ID,Duration,Resource Names\nA,1,"{cell}"{LISTED}', resources=True)
    assert model.tasks["A"].uses == uses
    assert model.capacities == {"crew": 3, "crane": 1, "Lee, Kim": 1}


def test_without_the_option_they_are_only_named(table):
    model = table(f"ID,Duration,Resources\nA,1,nobody[-1]{LISTED}")
    assert not model.capacities and not model.tasks["A"].uses
    assert "--resources" in said(model)
    assert "--resources" not in said(table("ID,Duration,Resources\nA,1,"))


def test_a_sheet_of_capacities_is_read_to_its_end(tmp_path):
    people = [[at, f"p{at}", "Renewable", "2 #persons"] for at in range(70)]
    stocks = [
        [70, "fuel", "Consumable", "30 l"],
        [71, "sand", "Consumable", "Inf"],
        [72, "fee", "Cost", None],
    ]
    tasks = [["ID", "Duration", "Resource Demand"], [1, 2, "p69[2.00 #2];fuel[5.00 l];sand;fee[$500]"]]
    data = workbook(
        Tasks=tasks, Resources=[["General"], ["ID", "Name", "Type", "Availability"], *people, *stocks]
    )
    model = opened(tmp_path, "a.xlsx", data, resources=True)
    assert model.tasks["1"].uses == {"p69": 2, "fuel": 5}
    assert (model.capacities["p69"], model.stocks) == (2, {"fuel": 30})
    assert "no limit are left out: sand, fee" in said(model)


def test_a_column_may_be_headed_by_its_resource(table):
    model = table(f"ID,Duration,Crew,Crane\nA,1,2,0\nB,1,,1{LISTED}", resources=True)
    assert [task.uses for task in model.tasks.values()] == [{"crew": 2}, {"crane": 1}]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"crain{LISTED}", 'csv:3: task "B".*"crain".*Did you mean "crane"'),
        (f"crew[-2]{LISTED}", 'csv:3: task "B".*negative'),
        (f"crew[2 t/day]{LISTED}", 'csv:3: task "B".*no plain amount'),
        ("crew", 'csv:3: the file gives no capacity for "crew".*`capacities='),
        ("crew\n\nResource,Capacity\ncrew,", 'csv:3: the file gives no capacity for "crew".*`capacities='),
        ("crew\n\nResource,Capacity\ncrew,many", 'csv:6: resource "crew": Capacity is "many"'),
        ("crew\n\nResource,Capacity\ncrew,1\nCrew,2", "csv:7: .*differs"),
    ],
)
def test_a_fault_names_its_row(table, text, words):
    with pytest.raises(InputError, match=words):
        table(f"ID,Duration,Resources\nA,1,\nB,1,{text}", resources=True)


def test_the_option_needs_a_column(table):
    with pytest.raises(InputError, match='"resources": "HEADER"'):
        table("ID,Duration\nA,1", resources=True)
