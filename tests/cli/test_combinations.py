"""Each cell of the manual's table of features either works, with both in effect, or is refused by name."""

import json
import re
from pathlib import Path

import pytest

from tests.conftest import ROOT


def task(short, long, cost):
    outcomes = [{"duration": short, "probability": "p"}, {"duration": long, "probability": "1 - p"}]
    return {"outcomes": outcomes, "cost": cost, "uses": {"crew": 1, "fuel": 1}}


def model():
    return {
        "parameters": {"p": 0.5},
        "resources": {"crew": {"total": 9}, "fuel": {"total": 9}},
        "goals": ["end"],
        "tasks": {
            "easy": task(1, 2, 1),
            "hard": task(2, 5, 9),
            "side": task(2, 4, 1),
            "spare": {},
            "end": {"after": ["side", {"any": ["easy", "hard"]}]},
        },
    }


RISKS = {
    "storm": {"probability": 0.5, "tasks": ["easy", "spare"], "delay": 9},
    "frost": {"probability": 0.5, "tasks": ["hard", "side"], "delay": 1},
}
# What each feature changes in the model, its rule, its arguments, and the words that name it.
FEATURES = {
    "bans, conflicts and stocks": (None, "banned(easy).", [], "ban"),
    "`requires`": (lambda m: m["tasks"]["easy"].update(requires="spare"), "", [], "requires"),
    "`rejected_plan/1`": (None, "rejected_plan(Plan) :- uses(Plan, easy).", [], "rejected_plan"),
    "shared risks": (lambda m: m.update(risks=RISKS), "", [], "shared risks"),
    "correlation": (lambda m: m.update(correlation=0.9), "", [], "correlat"),
    "capacities": (lambda m: m["resources"].update(crew=1), "", [], "resources"),
    "`--paper`": (None, "", ["--paper"], "--paper"),
}
COMMANDS = ("`policy`", "`formula`", "`ranges`")


def cells():
    text = (ROOT / "docs/commands.md").read_text(encoding="utf-8").split("## Which features combine")[1]
    lines = re.findall(r"^\|(.*)\|$", text.split("\n## ")[0], re.MULTILINE)
    header, _, *rows = ([cell.strip() for cell in line.split("|")] for line in lines)
    return [(row[0], column, cell) for row in rows for column, cell in zip(header[1:], row[1:]) if cell]


def ask(cli, command, features):
    data, rules, arguments = model(), "", []
    for change, rule, flags, _ in map(FEATURES.get, features):
        rules, arguments = rules + rule, arguments + flags
        if change:
            change(data)
    Path("m.json").write_text(json.dumps(data))
    Path("r.pl").write_text(rules + "\n% The end.\n")
    sampling = ["--runs", 2000] * (command == "best")
    return cli(command, "m.json", "--rules", "r.pl", "--json", *arguments, *sampling)


def test_the_table_is_whole():
    assert len(cells()) == 39 and {cell for *_, cell in cells()} == {"yes", "no"}


@pytest.mark.parametrize(("row", "column", "cell"), cells())
def test_a_pair_of_features(cli, row, column, cell):
    command = column.strip("`") if column in COMMANDS else "best"
    features = [one for one in (row, column) if one in FEATURES]
    ran = ask(cli, command, features)
    if cell == "no":
        assert ran.status == 2 and FEATURES[row][3] in ran.err.lower()
        return
    assert ran.status == 0
    for dropped in features:
        assert ask(cli, command, [one for one in features if one != dropped]).out != ran.out, dropped
