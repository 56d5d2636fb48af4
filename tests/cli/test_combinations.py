"""Each cell of the manual's table of features either works, with both in effect, or is refused by name."""

import itertools
import json
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tplogic.planning.space import combinations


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


def with_windows(data):
    data["tasks"]["end"]["windows"] = [[0, 2], [4.5, 30]]
    data["tasks"]["easy"]["windows"] = [[0, 0.5], [3.5, 30]]


RISKS = {
    "storm": {"probability": 0.5, "tasks": ["easy", "spare"], "delay": 9},
    "frost": {"probability": 0.5, "tasks": ["hard", "side"], "delay": 1},
}
# What each feature changes in the model, its rule, its arguments, and the words that name it.
FEATURES = {
    "bans": (None, "banned(easy).", [], "ban"),
    "`task_requires/2`, `required_task/1`": (
        lambda m: m["tasks"]["easy"].update(requires="spare"),
        "",
        [],
        "requires",
    ),
    "`rejected_plan/1`": (None, "rejected_plan(Plan) :- uses(Plan, easy).", [], "rejected_plan"),
    "shared risks": (lambda m: m.update(risks=RISKS), "", [], "shared risks"),
    "correlation": (lambda m: m.update(correlation=0.9), "", [], "correlat"),
    "continuous estimates": (
        lambda m: m["tasks"].update(easy={"duration": {"min": 8, "max": 9}}),
        "",
        [],
        "continuous",
    ),
    "limited resources": (lambda m: m["resources"].update(crew=1), "", [], "resources"),
    "periods": (
        lambda m: m["tasks"]["end"].update(periods=[{"from": 3, "duration": 7}, {"from": 5}]),
        "",
        [],
        "periods",
    ),
    "several windows": (with_windows, "", [], "windows"),
    "estimates beside periods or windows": (
        lambda m: m["tasks"]["end"].update(periods=[{"from": 3, "duration": {"min": 1, "max": 3}}]),
        "",
        [],
        "periods",
    ),
    "optional goals": (
        lambda m: m.update(optional={"more": 20}, tasks=m["tasks"] | {"more": {"cost": 3}}),
        "",
        [],
        "optional",
    ),
    "`--paper`": (None, "", ["--paper"], "--paper"),
}


def ask(cli, command, features):
    data, rules, arguments = model(), "", []
    for change, rule, flags, _ in map(FEATURES.get, features):
        rules, arguments = f"{rules} {rule}", arguments + flags
        if change:
            change(data)
    Path("m.json").write_text(json.dumps(data))
    Path("r.pl").write_text(rules + "\n% The end.\n")
    sampling = ["--runs", 2000] * (command == "best")
    return cli(*command.split(), "m.json", "--rules", "r.pl", "--json", *arguments, *sampling)


def test_the_manual_prints_the_table():
    assert combinations.as_table() in (ROOT / "docs/commands.md").read_text(encoding="utf-8")


def test_rules_lists_each_relation_under_its_topic(cli):
    rows, usual, every = json.loads(cli("rules", "--json").out), cli("rules").out, cli("rules", "--all").out
    for row in rows:
        assert (f"  {row['relation']} " in usual) == bool(row["topic"]) and f"  {row['relation']} " in every


@pytest.mark.parametrize("use", combinations.USES)
@pytest.mark.parametrize("feature", ["bans", "optional goals", *combinations.FEATURES])
def test_a_feature_acts_or_is_refused(cli, feature, use):
    command = "best" if use == "hand-overs" else f"best {use}" if use.startswith("--") else use
    command = "formula --free deadline" if use == "--free" else command
    others = ["limited resources"] * (use == "hand-overs" and feature != "limited resources")
    ran = ask(cli, command, [feature, *others])
    if feature in combinations.FEATURES and use in combinations.FEATURES[feature].refused_by:
        assert ran.status == 2 and FEATURES[feature][3] in ran.err.lower()
    else:
        assert ran.status == 0 and ("paper" in feature or ask(cli, command, others).out != ran.out)


@pytest.mark.parametrize(
    "pair",
    [
        *itertools.combinations(
            [one for one in FEATURES if "paper" not in one and " res" not in one and "estim" not in one], 2
        )
    ],
)
def test_any_two_features_of_a_model_act_together(cli, pair):
    ran = ask(cli, "best", pair)
    is_same_choice = all(FEATURES[one][3] in ("ban", "requires", "rejected_plan") for one in pair)
    assert ran.status == 0 and (is_same_choice or all(ask(cli, "best", [one]).out != ran.out for one in pair))
