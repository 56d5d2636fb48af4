"""Each remedy that `why` offers is typed back in, with the same options."""

import copy
import json
import random
import re
from fractions import Fraction
from pathlib import Path

import pytest

from tests import oracle
from tests.planning.levelling import brute_force
from tplogic import Model, NoPlanError, Planner

CREW = {"duration": 3, "uses": {"crew": 1}}


def has_plan(data, max_cost, options):
    try:
        return bool(Planner(Model.from_dict(data), max_cost=max_cost).best(**options))
    except NoPlanError:
        return False


def typed(data, max_cost, sentence, less=0):
    """The model and the limit on cost as the sentence says, or moved `less` far."""
    data, (what, to) = (
        copy.deepcopy(data),
        re.match(r"\w+ the (.*) by \S+, to (\S+), admits", sentence).groups(),
    )
    name, value = what.partition('"')[2].rstrip('"'), Fraction(to) + (less if "earliest" in what else -less)
    if "cost" in what:
        return data, value
    if "capacity" in what:
        data["resources"][name] = value
    else:
        (data["tasks"][name] if name else data)[what.split()[0]] = value
    return data, max_cost


@pytest.mark.parametrize("seed", range(24))
def test_remedies_work_and_the_least_are_the_least(seed):
    remedies = 0
    for each in range(seed * 8, seed * 8 + 8):
        rng = random.Random(each)
        data = brute_force.crewed(each, size=5) if each % 2 else oracle.random_model(each, size=5)
        data["deadline"], max_cost = Fraction(rng.randint(9, 30), 3), rng.choice([None, None, 8, 12])
        filters = [{"where": "probability(Plan, P), P >= 0.5"}] * (1 - each % 2)
        options = rng.choice([{}, {"kind": "safe"}, {"min_probability": 0.5}, *filters])
        found = Planner(Model.from_dict(data), max_cost=max_cost).why(**options)
        assert bool(found.plan) == has_plan(data, max_cost, options)
        for sentence in (one for one in found.reasons if ", admits a plan" in one):
            remedies += 1
            assert has_plan(*typed(data, max_cost, sentence), options), sentence
            if "no less does" in sentence:
                assert not has_plan(*typed(data, max_cost, sentence, Fraction(1, 10**6)), options), sentence
    assert remedies


def test_a_filter_that_reads_numbers_follows_the_remedy_and_spoils_the_proof():
    outcomes = [{"duration": d, "probability": 0.5} for d in (3, 9)]
    planner = Planner(Model.from_dict({"deadline": 2, "tasks": {"a": {"outcomes": outcomes}}}))
    for options in ({"where": "probability(Plan, P), P > 0.9"}, {"min_probability": 0.9}):
        assert planner.why(**options).reasons[-1] == "Moving the deadline by 7, to 9, admits a plan."


def test_why_no_plan_is_likely_enough(cli):
    ran = cli("why", "examples/rover.yaml", "--using", "ridge", "--min-probability", 0.9)
    assert ran.status == 1 and "has 0.8800" in ran.out


def test_a_third_can_be_typed_from_the_text_and_from_the_json(cli):
    Path("m.json").write_text(json.dumps({"deadline": 1, "tasks": {"a": {"duration": "4/3"}}}))
    assert "to 4/3," in cli("why", "m.json").out
    to = json.loads(cli("why", "m.json", "--json").out)["easings"][0]["to"]
    assert not cli("best", "m.json", "--deadline", to).status


def test_a_deadline_that_a_rule_works_out_is_not_offered(ruled):
    rules = ":- override(deadline/1). deadline(D) :- original(deadline(S)), D is S - 2."
    found = ruled(rules, {"deadline": 4, "tasks": {"a": {"duration": 3}}}).why()
    assert not found.easings and "deadline/1 at mine.pl" in found.reasons[-1]


def test_compare_sees_plans_that_levelling_loses(ruled):
    data = {"deadline": 4, "resources": {"crew": 2}, "tasks": {"a": CREW, "b": CREW}}
    before, after = (
        ruled([], data),
        ruled(":- extend(resource_capacity/2). resource_capacity(crew, 1).", data),
    )
    found = before.compare(after)
    assert ["hand-overs" in lost.reason for lost in found.before.only] == [True]
    assert found.before.is_whole and not found.after.only
    assert len(after.compare(before).after.only) == 1 and not after.compare(after).before.only
