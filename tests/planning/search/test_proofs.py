"""`optimal` and `complete` are said only where they are true."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import tplogic
from tests.planning.search.test_search import stages
from tplogic import Model, Planner
from tplogic.planning.search import bound


def alternatives(bodies, **keys):
    tasks = {f"t{n}": body for n, body in enumerate(bodies)}
    return {"tasks": tasks | {"done": {"after": {"any": list(tasks)}}}, **keys}


def two_point(short, long, late):
    return {
        "outcomes": [{"duration": short, "probability": 1 - late}, {"duration": long, "probability": late}]
    }


@pytest.mark.parametrize("fractions", [False, True])
@pytest.mark.parametrize("shared", [{"cost": 25 * 10**11}, {"cost": 10**24}, {"duration": 10**14}])
@pytest.mark.parametrize("count", [2, 9])
def test_a_large_shared_part_hides_no_difference(fractions, shared, count):
    data = alternatives(
        [two_point(d, d + 1, Fraction(1, 3)) | {"after": "site"} for d in range(count, 0, -1)]
    )
    data["tasks"]["site"] = shared
    planner, quickest = Planner(Model.from_dict(data), fractions=fractions), f"t{count - 1}"
    for by in ("score", "utility", "time"):
        best = planner.best(by=by)
        assert (best.status, best.plan.choices["done"]) == ("optimal", (quickest,))
    assert [one.choices["done"] for one in planner.trade_off()] == [(quickest,)]
    assert "not the best" in planner.why(using="t0").verdict


def test_a_large_shared_cost_among_very_many_plans():
    data, options = stages(40)
    data["tasks"]["j0"]["cost"] = 10**22
    best = Planner(Model.from_dict(data), fractions=True).best()
    assert (best.status, 2 * best[0].utility) == ("optimal", 10**22 + sum(min(map(sum, p)) for p in options))


@pytest.mark.parametrize("fractions", [False, True])
@pytest.mark.parametrize("chance", [Fraction(1, 10**13), Fraction(1, 10**15), Fraction(1, 10**25)])
@pytest.mark.parametrize("count", [1, 6])
def test_certain_means_certain(fractions, chance, count):
    for risky in ({"reliability": 1 - chance}, two_point(1, 9, chance)):
        model = Model.from_dict(alternatives([*[risky] * count, {"cost": 50}], deadline=5))
        planner = Planner(model, fractions=fractions)
        for best in (planner.best(min_probability=1), planner.best(by="probability")):
            assert (best.status, best[0].cost) == ("optimal", 50)
        assert planner.best()[0].probability < 1
        assert len(planner.trade_off().plans) == 2


def tied(count):
    """Every plan has the same numbers, none of which a float holds exactly."""
    data, _ = stages(count)
    for name, task in data["tasks"].items():
        if name[0] != "j":
            del task["duration"]
            task |= two_point(1, 2, Fraction(1, 3)) | {
                "cost": Fraction(1, 7),
                "reliability": Fraction(99, 100),
            }
    return data


@pytest.mark.parametrize("fractions", [False, True])
def test_billions_of_exact_ties_are_proved(fractions):
    planner = Planner(Model.from_dict(tied(35)), fractions=fractions, alpha=0.3)
    assert {planner.best(by=by).status for by in ("score", "cost", "time", "probability")} == {"optimal"}
    assert planner.trade_off().complete


def test_ties_that_rounding_leaves_open_are_not_proved_in_fractions(monkeypatch):
    monkeypatch.setattr(bound, "_NEAR_TIES", 20)
    data = tied(12)
    data["tasks"]["j0"] = two_point(1, 9, Fraction(1, 3)) | {"latest": 5}
    assert Planner(Model.from_dict(data)).best().status == "optimal"
    exactly = Planner(Model.from_dict(data), fractions=True)
    assert "tie to within rounding" in exactly.best().reason
    assert not exactly.trade_off().complete


def test_no_rule_starts_a_task_before_the_start(workplace):
    Path("early.pl").write_text(":- override(release/2).\nrelease(T, 0) :- task(T).")
    data = alternatives([{"duration": d} for d in (9, 8, 7, 6, 1, 20)], start=100, deadline=110)
    planner = Planner(Model.from_dict(data), rules="early.pl")
    assert (planner.count(), planner.best(by="time")[0].time, planner.notices) == (5, 1, ())


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("agenda.py", "fold(need_task(NEVER), goals,", 'fold(need_task(NEVER), ["extra", "done"],'),
        ("language.py", "unify(last, first),", "lall(unify(last, first), unify(1, 1)),"),
    ],
)
def test_a_changed_step_is_searched_without_bounds(cli, file, old, new):
    data = alternatives([{"duration": 1, "cost": 9}, *[{"duration": 1, "cost": 10}] * 4], goals=["done"])
    data["tasks"] = {"extra": {"duration": 1}, **data["tasks"]}
    data["tasks"]["t0"] |= {"after": "extra", "cost": 9}
    data["tasks"]["t4"] |= {"cost": 1}
    data["tasks"]["done"]["duration"] = 8
    Path("m.json").write_text(json.dumps(data))
    cli("rules", "--copy", "mine")
    path = Path("mine", file)
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    listed = cli("plans", "m.json", "--rules", "mine", "--json").out.splitlines()
    best = cli("best", "m.json", "--rules", "mine", "--json")
    assert json.loads(best.out)["plans"][0]["score"] == min(json.loads(line)["score"] for line in listed)
    assert "bounds might not hold" in best.err
    assert not cli("rules", "--copy", "same").status
    assert not cli("best", "m.json", "--rules", "same").err


def test_a_step_that_drops_a_predecessor_is_refused(workplace):
    Path("x.pl").write_text(":- override(need_before/6).\nneed_before(_, _, _, _, Agenda, Agenda).")
    with pytest.raises(tplogic.InputError, match="does not hold that task"):
        Planner(tplogic.load("examples/rover.yaml"), rules="x.pl").best()[0].score  # noqa: B018


@pytest.mark.parametrize("seed", range(6))
def test_a_sampled_front_is_complete_only_beyond_its_errors(seed):
    def front(rival):
        bodies = [two_point(0, 1000, Fraction(1, 2)), *({"duration": d} for d in (rival, 700, 800, 900))]
        return Planner(Model.from_dict(alternatives(bodies)), method="sampled", seed=seed).trade_off()

    assert not front(499.9).complete
    assert not front(500.1).complete
    assert (front(600).complete, [one.choices["done"] for one in front(600)]) == (True, [("t0",)])
