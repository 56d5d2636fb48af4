"""Limited resources as users meet them."""

import json
import re
from pathlib import Path

import pytest

from tplogic import InputError, Model, Planner, load
from tplogic.planning.levelling import candidate, search
from tplogic.planning.plan_model import plan_as_model

WORKSHOP = "examples/workshop.yaml"
PAIR = {"resources": {"crew": 1}, "tasks": {name: {"duration": 3, "uses": {"crew": 1}} for name in "ab"}}


def wide(tasks=24, **keys):
    jobs = {f"t{n}": {"duration": 2 + n * 7 % 5, "uses": {"crew": 1 + n % 3}} for n in range(tasks)}
    return Model.from_dict({"resources": {"crew": 5}, "tasks": jobs, **keys})


def test_every_command_on_one_plan_takes_its_best_levelling(cli):
    best = json.loads(cli("best", WORKSHOP, "--json").out)["plans"][0]
    assert (best["time"], len(best["handovers"])) == (12.9, 3)
    assert json.loads(cli("assess", WORKSHOP, "--using", "mast", "--json").out)["time"] == 12.9
    assert json.loads(cli("formula", WORKSHOP, "--json").out)["time"] == "129/10"
    schedule = json.loads(cli("schedule", WORKSHOP, "--json").out)
    assert schedule["handovers"] == best["handovers"]
    assert schedule["intervals"]["mast"] == [[6, 10], [8, 12], [9, 13]]
    assert json.loads(cli("risk", WORKSHOP, "--json").out)["tasks"]["mast"]["criticality"] > 0


def test_listing_levels_quickly_and_counting_does_not(cli):
    listed = cli("plans", WORKSHOP, "--json", "--no-numbers")
    assert (
        all("handovers" in json.loads(line) for line in listed.out.splitlines()) and "quickly" in listed.err
    )
    counted = cli("count", WORKSHOP, "--deadline", 10, "--json")
    assert json.loads(counted.out)["admissible"] == 2 and "before they are levelled" in counted.err


def test_a_quick_levelling_keeps_a_window_that_a_dispatcher_misses():
    urgent = {"duration": 1, "earliest": 1, "latest": 2, "uses": {"crew": 1}}
    planner = Planner(Model.from_dict(PAIR | {"tasks": PAIR["tasks"] | {"urgent": urgent}}))
    assert planner.assess(next(planner.plans())).probability == 1


def test_why_names_only_the_resource_that_binds_and_the_least_capacity(cli):
    ran = cli("why", WORKSHOP, "--deadline", 10, "--using", "mast", "--json")
    reasons = " ".join(json.loads(ran.out)["reasons"])
    assert ran.status == 1 and "crane" not in reasons
    assert 'Raising the capacity of "fitters" by 1, to 3, admits a plan; no less does.' in reasons


def test_a_task_too_large_is_in_no_plan_unless_it_takes_no_time():
    tasks = {
        "big": {"duration": 1, "uses": {"crew": 2}},
        "mark": {"uses": {"crew": 9}},
        "end": {"after": {"any": ["big", "mark"]}},
    }
    planner = Planner(Model.from_dict({"resources": {"crew": 1}, "tasks": tasks}))
    assert [plan.tasks for plan in planner.plans()] == [("mark", "end")]
    assert (
        '"big" needs 2 of "crew", whose capacity is 1; --capacity sets another.'
        in planner.why(using="big").reasons
    )


@pytest.mark.parametrize(
    ("rules", "time"),
    [
        (":- override(resource_capacity/2). resource_capacity(crew, 2).", 3),
        (":- override(resource_capacity/2). resource_capacity(_, _) :- fail.", 3),
        (
            ":- override(task_demand/3). task_demand(R, T, N) :- original(task_demand(R, T, M)), N is M / 2.",
            3,
        ),
        (":- extend(resource_capacity/2). resource_capacity(crew, 5).", 6),
    ],
)
def test_rules_change_capacities_and_demands(ruled, rules, time):
    assert ruled(rules, PAIR).best()[0].time == time


def test_rules_add_a_resource_to_a_model_without_any(ruled):
    rules = """:- extend(resource_capacity/2). resource_capacity(van, 1).
    :- extend(task_demand/3). task_demand(van, T, 1) :- task(T)."""
    assert ruled(rules, {"tasks": {name: {"duration": 3} for name in "abc"}}).best()[0].time == 9


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (":- extend(task_demand/3). task_demand(crwe, a, 1).", 'Did you mean "crew"'),
        (":- extend(task_demand/3). task_demand(crew, a, -1).", "from 0 up"),
        (":- extend(resource_capacity/2). resource_capacity(crew, many).", "from 0 up"),
    ],
)
def test_faulty_rules(ruled, rules, message):
    with pytest.raises(InputError, match=message):
        ruled(rules, PAIR)


@pytest.mark.parametrize(
    ("rules", "where", "named"),
    [
        (
            ":- table slow/1. slow(P) :- expected_time(P, T), T > 7. rejected_plan(P) :- slow(P).",
            None,
            "expected_time/2",
        ),
        ("rejected_plan(P) :- late_in_run(P, longest, _).", None, "late_in_run/3"),
        (
            ":- override(admissible/2). admissible(G,P) :- original(admissible(G,P)), interval(P,a,0,_).",
            None,
            "interval/4",
        ),
        ("early(P) :- interval(P, a, 0, _).", "early(Plan)", "interval/4"),
        ("unused(1).", "safe([a, b], Plan)", "safe/2"),
    ],
)
def test_judging_plans_by_their_times_before_levelling_is_refused(ruled, rules, where, named):
    with pytest.raises(InputError, match=f"{named}, which under limited resources"):
        ruled(rules, PAIR).best(where=where)


def test_filters_that_read_no_times_keep_the_optimum(ruled):
    rules = "rejected_plan(P) :- expected_cost(P, C), C > 99, \\+ tag(_, safe)."
    planner = ruled(rules, load(WORKSHOP).to_dict())
    ranking = planner.best(where="feasible(launch, Plan)")
    assert (ranking.status, ranking[0].time) == ("optimal", 12.9)
    assert list(planner.knowledge.ask("feasible", "launch", ranking.plan))


def test_a_number_that_a_table_has_kept_still_leaves_a_doubt(ruled):
    rules = ":- table slow/1. slow(P) :- atom_concat(expected_, time, G), call(G, P, T), T > 7."
    rules += " rejected_plan(P) :- slow(P)."
    planner = ruled(rules, PAIR)
    with pytest.warns(UserWarning, match="quick levelling"):
        assert [planner.best().status for _ in range(2)] == ["best-found"] * 2


def test_rules_that_let_in_a_task_too_large(ruled):
    rules = ":- override(oversized_task/2). oversized_task(_, _) :- fail."
    with pytest.raises(InputError, match='needs more of "crew"'):
        ruled(rules, PAIR | {"resources": {"crew": 0.5}}).best()


@pytest.mark.parametrize(
    ("resources", "uses", "message"),
    [({"crew": -1}, {}, "crew"), ({"crew": None}, {}, "has no capacity"), ({"crew": 1}, {"crew": -1}, '"a"')],
)
def test_faulty_models(resources, uses, message):
    with pytest.raises(InputError, match=message):
        Model.from_dict({"resources": resources, "tasks": {"a": {"duration": 1, "uses": uses}}})


def test_hand_overs_for_more_units_are_not_shown_under_fewer():
    roomy = Planner(Model.from_dict(PAIR | {"resources": {"crew": 2}})).best().plan
    planner = Planner(Model.from_dict(PAIR))
    with pytest.raises(InputError, match='overload "crew"'):
        planner.assess(roomy)
    assert planner.assess(roomy.unlevelled()).time == 6


def test_a_start_to_start_link_follows_a_task_that_waits(workplace):
    Path("t.csv").write_text("ID,Duration,Predecessors\n1,4,\n2,4,\n3,5,1SS\n4,5,2SS\n")
    spec = load("t.csv").to_dict() | {"resources": {"crew": 1}}
    for task in "12":
        spec["tasks"][task]["uses"] = {"crew": 1}
    ranking = Planner(Model.from_dict(spec)).best()
    assert (ranking.status, ranking[0].time) == ("optimal", 9)
    assert "(start)" not in ranking.plan.described_handovers()[0]


def test_a_long_search_ends_by_counted_work_and_can_be_repeated():
    model = wide().with_options(spread="0.75:0.25,1:0.5,1.5:0.25")
    first, second = (Planner(model, runs=500, method="sampled").best(effort=0.4) for _ in range(2))
    assert first.status == "best-found" and first.bound < first[0].score
    assert first.plan == second.plan and first.plan.handovers


def test_the_solver_proves_a_plan_too_large_for_branching():
    ranking = Planner(wide()).best(by="time")
    work = sum(task.outcomes[0].duration * task.uses["crew"] for task in wide().tasks.values())
    assert (ranking.status, ranking[0].time) == ("optimal", -(-work // 5))


def test_without_the_solver_an_unproved_answer_gives_the_install_command(monkeypatch):
    for module in (search, candidate):
        monkeypatch.setattr(module, "has_solver", lambda: False)
    ranking = Planner(wide()).best(by="time", effort=0.01)
    assert ranking.status == "best-found" and 'pip install ".[solver]"' in ranking.verdict()


def test_an_interruption_gives_the_best_levelling_so_far(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(candidate, "has_solver", lambda: False)
    monkeypatch.setattr(candidate.Annealer, "step", interrupt)
    ranking = Planner(wide().with_options(spread="1:0.5,2:0.5"), method="sampled", runs=500).best(effort=4)
    assert "interruption" in ranking.reason and ranking.plan.handovers


def test_the_levelled_plan_as_a_model_has_the_same_numbers(workplace):
    spec = load(WORKSHOP).to_dict()
    spec["tasks"]["hired"] |= {"tags": ["outside"], "duration": {"min": 3, "likely": 30, "max": 90}}
    spec["tasks"]["paint"] |= {"duration": {"min": 1, "likely": 2, "max": 4}, "delays": {"hull": -1}}
    spec["risks"] = {
        "strike": {"probability": 0.5, "tags": ["outside"], "cost": 50},
        "rain": {"probability": 0.2, "tasks": ["hired", "paint", "mast"], "delay": 1},
    }
    best = Planner(model := Model.from_dict(spec)).best(using="mast")[0]
    again = Planner(plan_as_model(model, best.plan)).best()[0]
    assert best.plan.handovers and not again.plan.handovers
    assert (again.probability, again.cost, again.time) == pytest.approx(
        (best.probability, best.cost, best.time)
    )


def test_pictures_show_hand_overs_and_loads(cli):
    assert cli("draw", WORKSHOP).out.count("style=dotted") == 3
    page = cli("report", WORKSHOP).out
    assert len(re.findall('aria-label="Load', page)) == 2 and "engine (fitters, crane)" in page
    assert re.search(r"crane +1 +1 +#+\.+#+", cli("schedule", WORKSHOP).out)


def test_a_benchmark_file_has_its_resources_only_when_asked(cli):
    Path("two.rcp").write_text("4 1\n3\n0 0 2 2 3\n4 2 1 4\n5 2 1 4\n0 0 0\n")
    without, applied = (cli("best", "two.rcp", "--json", *flag) for flag in ([], ["--resources"]))
    assert [json.loads(ran.out)["plans"][0]["time"] for ran in (without, applied)] == [5, 9]
    assert "--resources" in without.err and "handovers" not in without.out
