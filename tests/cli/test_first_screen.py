"""What a person sees first: only figures that say something, in the model's own units and dates."""

import json
import re
from pathlib import Path

import pytest

from tplogic import Planner, load
from tplogic.cli.command import COMMANDS

ROVER = "examples/rover.yaml"
ONE_PLAN = """
start: 2027-01-04
units: {cost: EUR}
tasks:
  dig: {duration: 2, cost: 90000}
  pour: {after: dig, duration: 3}
"""
DEAR = "tasks: {a: {duration: 9, cost: 9000}, b: {duration: 1, cost: 9100}, end: {after: {any: [a, b]}}}"


@pytest.mark.parametrize("command", ["best", "assess", "plans", "why", "risk"])
def test_a_model_without_choices_or_deadline_shows_no_figure_for_them(cli, command):
    Path("m.yaml").write_text(ONE_PLAN)
    shown = cli(command, "m.yaml").out
    assert "90,000.00" in shown and not re.search("probability|utility|score|choices", shown)
    assert command == "why" or ("cost (EUR)" in shown and "2027-01-08" in shown)


def test_json_keeps_every_figure_and_gives_dates(cli):
    Path("m.yaml").write_text(ONE_PLAN)
    found = json.loads(cli("assess", "m.yaml", "--json").out)
    assert (found["probability"], found["utility"], found["score"]) == (1, 45002.5, 45002.5)
    assert found["percentile_dates"]["80"] == "2027-01-08 17:00"
    assert "probability" in cli("assess", "m.yaml", "--deadline", "2027-01-08").out


def test_a_lopsided_utility_names_the_option_and_the_option_changes_the_answer(cli):
    Path("m.yaml").write_text(DEAR)
    lopsided, priced = cli("best", "m.yaml", "--json"), cli("best", "m.yaml", "--time-cost", 50, "--json")
    assert "over 99%" in lopsided.err and "--time-cost" in lopsided.err and not priced.err
    assert "--time-cost" in cli("report", "m.yaml").out
    assert json.loads(lopsided.out)["plans"][0]["cost"] == 9000
    assert json.loads(priced.out)["plans"][0]["utility"] == json.loads(priced.out)["bound"] == 9150


@pytest.mark.parametrize("price", [0, 3, "1/4"])
def test_with_a_price_on_time_every_utility_is_in_money(workplace, price):
    planner = Planner(load(ROVER), time_cost=price, fractions=True)
    every = [*planner.best(top=4), *planner.trade_off(), *planner.assess_all(planner.plans())]
    assert all(one.utility == one.cost + planner.time_cost * one.time for one in every)
    assert every[0].score == min(one.utility / one.probability for one in every)
    assert planner.formulas(every[0].plan, fixed=planner.model.parameters).utility == every[0].utility
    assert max(a["U"] for a in planner.query("admissible(transmit, P), utility(P, U)")) == max(
        one.utility for one in every
    )


def test_the_bound_of_a_search_cut_short_is_in_money_too(workplace):
    model = load("examples/workshop.yaml")
    cut, whole = (Planner(model, time_cost=9).best(using="mast", effort=effort) for effort in (0.002, None))
    assert cut.status == "best-found" and whole[0].score / 2 < cut.bound <= whole[0].score


@pytest.mark.parametrize(
    "arguments",
    [
        "best --time-cost 1 --alpha 0.5",
        "best --time-cost -1",
        "ranges --time-cost 1",
        "sweep --over alpha=0,1 --time-cost 1",
    ],
)
def test_a_price_on_time_that_cannot_be_used(cli, arguments):
    command, *options = arguments.split()
    ran = cli(command, ROVER, *options)
    assert ran.status == 2 and "time" in ran.err


def test_the_help_puts_every_command_under_a_question(cli):
    shown = cli("--help").out
    assert sorted(re.findall(r"^  ([a-z-]+) +[A-Z]", shown, re.MULTILINE)) == sorted(COMMANDS)
    assert re.search(r"^Which plans .*\?\n  check ", shown, re.MULTILINE)


def test_a_sweep_over_a_capacity(cli):
    lines = cli("sweep", "examples/workshop.yaml", "--over", "fitters=1,3", "--json").out.splitlines()
    assert [[plan["time"] for plan in json.loads(line)["plans"]] for line in lines] == [[], [11.55]]


def test_the_report_names_a_window_that_makes_success_unlikely(cli):
    Path("m.yaml").write_text(
        "spread: '1:0.1,2:0.9'\ndeadline: 99\ntasks: {a: {duration: 2, latest: 2}, b: {after: a}}"
    )
    assert "a misses its own window with probability 0.9000" in cli("report", "m.yaml").out
    assert "Success is unlikely" not in cli("report", ROVER).out
