"""What users see of the package as a whole, and what it needs of others."""

import ast
import inspect
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

import tplogic
from tests.conftest import ROOT
from tplogic import InputError, Planner, load
from tplogic.cli.options import SHARED, described
from tplogic.cli.parser import QUESTIONS
from tplogic.formats import READER_OPTIONS
from tplogic.report import draw

FLAGS = [flag for group in SHARED.values() for flag in group]


@pytest.mark.parametrize("name", [name for names in QUESTIONS.values() for name in names])
def test_help_is_short_and_the_rest_is_one_flag_away(cli, name):
    short, full = cli(name, "--help").out, cli(name, "--help-all").out
    assert len(short.splitlines()) < 70
    assert set(described(name)) <= set(FLAGS)
    if "MODEL" in short.splitlines()[0]:
        assert all(f"\n  {flag}" in full for flag in FLAGS)
        assert {flag for flag in FLAGS if re.search(f"\n  {flag} ", short)} <= set(described(name))


def test_an_option_that_the_help_leaves_out_still_acts(cli):
    assert "--resolution" not in cli("count", "--help").out
    ran = cli("count", "examples/rover.yaml", "--resolution", "-1")
    assert ran.status == 2 and "not expected" not in ran.err


def test_an_error_names_a_flag_in_the_command_and_a_keyword_in_python(cli):
    assert "--paper" in cli("policy", "examples/rover.yaml", "--paper").err
    with pytest.raises(InputError, match=" `paper`"):
        Planner(load("examples/rover.yaml"), paper=True).policy()


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Give --correlation 0, or --kind safe.", 'Give `correlation=0`, or `kind="safe"`.'),
        ('Give --column "id=Row no".', 'Give `columns={"id": "Row no"}`.'),
        ("No `--paper` with `rules --copy`.", "No `paper` with `rules --copy`."),
        ("Give --start-date 2027-01-04", 'Give `start_date="2027-01-04"`'),
        ("--time-cost and --now timed out", "`time_cost` and `now` timed out"),
        ('Task "run --fast" is in a--b.csv', 'Task "run --fast" is in a--b.csv'),
    ],
)
def test_a_flag_prints_as_its_keyword_but_users_text_stays(message, shown):
    assert str(InputError(message)) == shown


def test_each_shared_flag_prints_as_a_keyword_that_exists():
    keywords = {*inspect.signature(load).parameters, *inspect.signature(Planner).parameters, *READER_OPTIONS}
    keywords |= {"kind", "using", "without", "choose", "where"}
    assert {str(InputError(flag)).strip("`") for flag in FLAGS} - keywords == {"jobs", "cluster"}


def test_results_are_of_exported_types_and_an_assessment_stands_for_its_plan(workplace):
    planner = Planner(load("examples/rover.yaml"))
    one, other = planner.best(top=2)
    plan = one.plan
    results = [planner.schedule(one), planner.risk(one), planner.formulas(one), planner.assess(one)]
    results += [planner.trade_off(), planner.why(), planner.compare(planner), planner.analysis()]
    assert all(getattr(tplogic, type(result).__name__) is type(result) for result in results)
    assert planner.levelled(one) == planner.assess(one).plan == next(planner.assess_all([one])).plan == plan
    assert planner.schedule(one).times == planner.schedule(plan).times
    assert next(planner.schedules(one)) == next(planner.schedules(plan))
    assert draw(planner, one, "dot") == draw(planner, plan, "dot")
    overtakes = planner.analysis().overtakes
    assert overtakes(one, other, "alpha") == overtakes(plan, other.plan, "alpha") != []


def test_every_imported_package_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [each for name, own in project["optional-dependencies"].items() if name != "dev" for each in own]

    def plain(name):
        return re.match(r"[\w-]+", name)[0].lower().replace("_", "-")

    declared, imported = set(map(plain, project["dependencies"] + extras)), set()
    for file in (*Path(ROOT, "tplogic").rglob("*.py"), *Path(ROOT, "rules").glob("*.py")):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    homes = {"jpype": ["JPype1"]} | packages_distributions()
    others = imported - sys.stdlib_module_names - {"tplogic", "rules"}
    assert [name for name in others if declared.isdisjoint(map(plain, homes.get(name, [name])))] == []
