"""Ranking by a user's rule, held to the values of every plan worked out in Python."""

import json
from pathlib import Path

import pytest

from tests import oracle
from tests.planning.search.test_search import stages
from tplogic import InputError, NoPlanError, SampledWarning

SIZE = "size(Plan, N) :- aggregate_all(count, uses(Plan, _), N).\n"
ROVER = "examples/rover.yaml"
CREW = {
    "resources": {"crew": 1},
    "deadline": 5,
    "tasks": {
        **{name: {"duration": 3, "uses": {"crew": 1}} for name in "ab"},
        **{name: {"duration": 1, "uses": {"crew": 1}} for name in "cde"},
        "end": {"after": {"any": [["a", "b"], ["c", "d", "e"]]}},
    },
}


@pytest.mark.parametrize("seed", range(16))
def test_the_least_values_come_first_and_ties_go_to_the_likelier(ruled, seed):
    planner, least = ruled(SIZE, oracle.random_model(seed), fractions=True), seed % 2 * 0.25
    every = [(len(one.tasks), -one.probability) for one in planner.assess_all(planner.plans())]
    expected = sorted(pair for pair in every if -pair[1] >= least)[:3]
    if not expected:
        with pytest.raises(NoPlanError):
            planner.best(by="size", min_probability=least)
        return
    ranking = planner.best(by="size", top=3, min_probability=least)
    assert [(one.value, -one.probability) for one in ranking] == expected
    assert (ranking.status, ranking.bound) == ("optimal", expected[0][0])
    assert f"{len(every)} in all" in ranking.verdict()


def test_no_value_comes_last_and_of_several_the_least_counts(ruled):
    planner = ruled("v(P, 7) :- uses(P, ridge). v(P, -2) :- uses(P, ridge), uses(P, drill).")
    assert [one["value"] for one in planner.best(by="v", top=4).to_json()["plans"]] == [-2, 7, None, None]
    assert "none of them a value" in planner.best(by="v", without="ridge").verdict()


@pytest.mark.parametrize(
    ("by", "message"),
    [("sise", 'Did you mean "size"'), ("due", "NAME.Plan, Value"), ("bad", "mine.pl:2: .*1.2")],
)
def test_faults(ruled, by, message):
    with pytest.raises(InputError, match=message):
        ruled(SIZE + "bad(_, 1 + 2).").best(by=by)


def test_a_search_cut_short_proves_nothing(ruled):
    planner = ruled(SIZE, stages(40)[0])
    for limit in ({"time_limit": 0.1}, {"effort": 0.1}):
        ranking = planner.best(by="size", **limit)
        assert (ranking.status, ranking.bound) == ("best-found", None)


def test_a_sampled_number_proves_nothing_even_from_a_table(ruled):
    planner = ruled(":- table v/2. v(P, T) :- expected_time(P, T).", method="sampled", runs=50)
    with pytest.warns(SampledWarning):
        assert [planner.best(by="v").status for _ in range(2)] == ["best-found"] * 2


def test_under_capacities_a_plan_must_level_and_the_rule_may_not_read_times(ruled):
    planner = ruled(SIZE + "slow(P, T) :- expected_time(P, T).", CREW)
    (best,) = planner.best(by="size", top=2)
    assert (best.value, best.time) == (4, 3)
    with pytest.raises(InputError, match="slow/2 judges plans by expected_time/2"):
        planner.best(by="slow")


@pytest.mark.parametrize(
    "command",
    [
        "best",
        "why",
        "why --using ridge",
        "assess",
        "assess --using ridge --using drill",
        "schedule",
        "risk",
        "formula",
        "compare",
        "sweep --over deadline=25,30",
    ],
)
def test_every_command_takes_it(cli, command):
    Path("size.pl").write_text(SIZE)
    ran = cli(*command.split(), ROVER, "--rules", "size.pl", "--by", "size")
    assert ran.status == 0 and "size" in ran.out + ran.err


def test_a_report_shows_it_and_ranges_refuse_it(cli):
    Path("size.pl").write_text(SIZE)
    options = ROVER, "--rules", "size.pl", "--by", "size"
    assert cli("report", *options, "-o", "r.html").status == 0
    assert "the least size" in Path("r.html").read_text()
    assert "use a sweep" in cli("ranges", *options).err
    assert json.loads(cli("assess", *options, "--json").out)["value"] == 7
