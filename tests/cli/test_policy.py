"""The `policy` command, and policies in pictures and reports."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

SPARE = "examples/spare-part.yaml"
ODD_NAME = 'a"]; <b>&amp;\\N $x$\nendmodule'


def answer(cli, *arguments):
    ran = cli("policy", *arguments, "--json")
    assert ran.status == 0, ran.err
    return json.loads(ran.out)


def test_the_example_in_fractions(cli):
    """The local part serves in 4/5 of 4/5 of the runs, and in 9/10 of the rest the flown one does."""
    found = answer(cli, SPARE, "--fractions", "--reward", "100")
    assert (found["probability"], found["start"], found["method"]) == ("241/250", ["order locally"], "exact")
    assert found["chances"]["fly one in"] == "9/25"
    assert (found["plan"]["value"], found["plan_status"]) == ("184/5", "optimal")


@pytest.mark.parametrize(
    ("options", "first_line", "probability"),
    [
        (["--now", "2", "--failed", "order locally"], "Start now: fly one in.", 0.9),
        (["--now", "2.5", "--started", "order locally=0"], "Start nothing now. Look again at 5,", 0.948),
        (["--now", "3", "--ended", "order locally=2"], "Start now: fit by day.", 1),
        (["--now", "2", "--failed", "order locally", "--reward", "9"], "Give up", 0),
        (["--now", "9", "--goal", "part", "--ended", "fly one in=4"], "The goals are reached.", 1),
    ],
)
def test_what_to_do_now(cli, options, first_line, probability):
    assert cli("policy", SPARE, *options).out.startswith(first_line)
    assert answer(cli, SPARE, *options)["probability"] == probability


def test_a_milestone_and_a_delay_count_from_the_end_that_was_reported(cli):
    Path("m.yaml").write_text(
        "start: 2027-01-04\ntasks:\n  pour: {duration: 2}\n  poured: {after: pour, latest: 3}\n"
        "  load: {after: poured, delays: {poured: 5}, duration: 1, cost: 1}"
    )
    found = answer(cli, "m.yaml", "--now", "2027-01-07", "--ended", "pour=2027-01-05")
    assert (found["start"], found["start_time"], found["time"]) == (["load"], 7, 4)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        (["--paper"], "--paper"),
        (["--method", "sampled"], "--method sampled"),
        (["--kind", "safe"], "--kind"),
        (["--using", "part"], "--using"),
        (["--choose", "part=fly one in"], "--choose"),
        (["--where", "uses(Plan, part)"], "--where"),
        (["--runs", "100"], "--runs"),
        (["--jobs", "2"], "--jobs"),
        (["--reward", "-1"], "negative"),
        (["--reward", "much"], "reward"),
        (["--graph"], "--json"),
        (["--prism", SPARE], ".prism"),
        (["--failed", "fly one in"], "--now"),
        (["--now", "-1"], "before the model's start"),
        (["--now", "soon"], "--now"),
        (["--now", "3", "--failed", "fly on in"], 'Did you mean "fly one in"'),
        (["--now", "3", "--ended", "fly one in=4"], "from 0 to 3"),
        (["--now", "4", "--started", "fly one in=0"], "takes at most 4"),
        (["--now", "4", "--started", "fit by day=3"], 'waits for "order locally"'),
        (["--now", "4", "--ended", "fly one in=4", "--failed", "fly one in"], "--ended and --failed"),
        (["--now", "4", "--ended", "fly one in=4", "--ended", "fly one in=3"], "two times"),
    ],
)
def test_bad_options_are_refused_by_name(cli, options, named):
    ran = cli("policy", SPARE, *options)
    assert (ran.status, ran.out) == (2, "")
    assert named in ran.err


def test_a_link_from_a_start_is_refused(cli):
    Path("t.csv").write_text("id,name,duration,predecessors\n1,dig,4,\n2,lay,3,1SS+1\n")
    ran = cli("policy", "t.csv")
    assert ran.status == 2 and 'start of task "dig"' in ran.err


def test_under_a_cost_of_time_the_utility_and_the_reward_are_in_money(cli):
    priced = answer(cli, SPARE, "--time-cost", "3", "--reward", "200")
    weighted = answer(cli, SPARE, "--alpha", "1/4", "--reward", "50")
    assert priced["utility"] == pytest.approx(priced["cost"] + 3 * priced["time"])
    assert priced["value"] == pytest.approx(4 * weighted["value"])
    assert priced["plan"]["value"] == pytest.approx(4 * weighted["plan"]["value"])


def test_no_policy_can_succeed(cli):
    assert cli("policy", SPARE, "--deadline", "4").status == 1
    assert cli("policy", SPARE, "--now", "8", "--failed", "order locally", "--reward", "99").status == 1


def test_names_stay_text(cli):
    tasks = {
        ODD_NAME: {"duration": 1, "cost": 1, "reliability": 0.5},
        "b": {"duration": 1, "cost": 9},
        "c": {"after": {"any": [ODD_NAME, "b"]}},
    }
    Path("m.json").write_text(json.dumps({"tasks": tasks}))
    assert answer(cli, "m.json", "--graph", "--prism", "m.prism")["graph"][0]["start"] == [ODD_NAME]
    code, _, comments = zip(*(line.partition("//") for line in Path("m.prism").read_text().splitlines()))
    assert " " + json.dumps(ODD_NAME) in comments
    assert "<b>" not in "".join(code) and code.count("endmodule") == 1 + len(tasks)

    assert cli("draw", "m.json", "--policy", "-o", "m.svg").status == 0
    words = " ".join(ElementTree.parse("m.svg").getroot().itertext()).split()
    assert set(ODD_NAME.split()) <= set(words)
    page = cli("report", "m.json").out
    assert 'id="policy"' in page and "<b>&amp;" not in page


def test_draw_takes_a_policys_options_only_for_a_policy(cli):
    assert "--policy" in cli("draw", SPARE, "--reward", "9").err
    assert "--by" in cli("draw", SPARE, "--policy", "--by", "cost").err
    assert "give up" in cli("draw", SPARE, "--policy", "--reward", "1").out


def test_the_report_has_no_policy_that_gains_nothing(cli):
    Path("m.yaml").write_text("tasks: {dig: {duration: 2, cost: 3}}")
    assert "gains nothing" in cli("policy", "m.yaml").out
    assert 'id="policy"' not in cli("report", "m.yaml").out
