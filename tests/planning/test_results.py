"""Results in a notebook: short reprs, displays, tables and pickles."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from fractions import Fraction

import networkx
import pandas
import pytest

import tplogic
from tests.conftest import ROOT
from tplogic import InputError, Model, Planner
from tplogic.planning.assessment import plans_table


def example(name, *rules, **options):
    return Planner(tplogic.load(ROOT / "examples" / name), rules, **options)


def results(planner):
    best = planner.best(top=3)
    banning = Planner(planner.model, tplogic.prolog("banned(T) :- goal(T)."))
    yield from (planner.model, planner, best, best.plan, best[0], planner.trade_off(), planner.why())
    yield from (planner.schedule(best.plan), planner.risk(best.plan, 50), planner.compare(banning))
    yield from (banning.why(), planner.analysis().sweep("deadline", [0, 40]), next(planner.query("task(T)")))
    if not planner.paper:
        yield from (planner.formulas(best.plan), planner.analysis())
    if not (planner.paper or planner.model.capacities or planner.model.is_continuous):
        yield from (planner.formulas(best.plan, free="deadline"), planner.analysis().ranges("deadline"))


def content(result):
    return [getattr(result, name)() for name in ("to_json", "table", "__repr__") if hasattr(result, name)]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("rover.yaml", {"paper": True}),
        ("rover.yaml", {"method": "sampled", "runs": 500, "time_cost": 2}),
        ("harbour.yaml", {}),
        ("workshop.yaml", {"fractions": True}),
        ("courier.pl", {}),
    ],
)
def test_every_result_has_a_short_repr_and_survives_a_pickle(name, options):
    with ThreadPoolExecutor(1) as executor:
        for result in results(example(name, executor=executor, progress=lambda _: None, **options)):
            assert len(repr(result)) < 800 and " object at " not in repr(result)
            assert content(pickle.loads(pickle.dumps(result))) == content(result)


def test_a_policy_goes_on_after_a_pickle():
    policy = example("spare-part.yaml", progress=lambda _: None).policy()
    copy = pickle.loads(pickle.dumps(policy))
    assert (copy.to_json(graph=True), copy.describe()) == (policy.to_json(graph=True), policy.describe())
    assert copy.at(2, failed="order locally").start == ("fly one in",)
    tasks = {f"t{n}": {"duration": 1, "after": [f"t{n - 1}"] * bool(n)} for n in range(600)}
    assert pickle.loads(pickle.dumps(Planner(Model.from_dict({"tasks": tasks})).policy())).time == 600


def test_frames_hold_the_numbers():
    planner = example("rover.yaml")
    best = planner.best(top=3)
    frame = best.to_frame()
    assert len(best) == 3 and list(frame.cost) == [one.cost for one in best]
    assert list(frame) == ["probability", "cost", "time", "utility", "score", "choices", "tasks"]
    assert pandas.DataFrame(best).equals(frame)
    times = planner.schedule(best.plan).to_frame().set_index("task")
    assert list(times.loc["wake", ["start", "end", "duration", "float"]]) == [0, 2, 2, 0]
    assert planner.risk(best.plan).to_frame().set_index("task").criticality["wake"] == 1
    sweep = planner.analysis().sweep("deadline", [22, 28]).to_frame()
    assert list(sweep.status) == ["none", "optimal"] and sweep.probability.dtype == float
    assert plans_table(planner.plans()).columns == ("choices", "tasks")
    assert example("rover.yaml", fractions=True).best().table().rows[0][2] == Fraction(138, 5)


def test_a_sampled_number_has_its_error_beside_it():
    found = example("rover.yaml", method="sampled", runs=500).best()
    row = found.to_frame().iloc[0]
    assert row.time_error == found[0].errors["time"] and "cost_error" not in row


def test_tables_have_labels_and_dates_and_no_helpers():
    tasks = {"1": {"duration": 2, "label": "<b>Dig</b>"}, "h": {"after": "1", "helper": True}}
    planner = Planner(Model.from_dict({"start": "2027-01-04", "tasks": tasks}))
    plan = planner.best().plan
    schedule, risk = planner.schedule(plan), planner.risk(plan)
    (row,) = schedule.to_frame().itertuples()
    assert (row.task, row.label, row.end, row.end_date.date()) == (
        "1",
        "<b>Dig</b>",
        2,
        datetime(2027, 1, 5).date(),
    )
    assert [row[0] for row in risk.table().rows] == ["1"]
    for shown in (schedule._repr_html_(), risk._repr_html_(), plan._repr_html_(), planner.model._repr_svg_()):
        assert "&lt;b&gt;Dig" in shown and "<b>Dig" not in shown


def test_a_plan_is_a_graph_with_its_handovers():
    plan = example("workshop.yaml").best().plan
    graph = plan.to_networkx()
    links = {(before, task) for task, way in plan.ways.items() for before in way}
    assert set(graph.edges) == links | plan.handovers.keys() and tuple(graph) == plan.tasks
    assert networkx.get_edge_attributes(graph, "resources") == plan.handovers != {}


def test_without_pandas_the_remedy_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="pip install pandas"):
        example("rover.yaml").best().to_frame()


def test_displays_need_neither_pandas_nor_the_report_extra():
    script = """
import sys, tplogic
sys.modules["pandas"] = sys.modules["matplotlib"] = None
planner = tplogic.Planner(tplogic.load("examples/rover.yaml"))
best = planner.best()
print(planner.model._repr_svg_(), "valley" in best.plan._repr_html_(), "<table>" in best._repr_html_())
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "None True True\n", done.stderr
