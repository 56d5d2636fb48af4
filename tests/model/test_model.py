"""The model: what it keeps of plain data, and what it refuses."""

import math
import pickle
from fractions import Fraction as F

import jsonschema
import networkx
import pytest

from tests import oracle
from tplogic.errors import InputError, LimitError
from tplogic.formats.write import model_text
from tplogic.model import Gate, Model, number
from tplogic.model.schema import json_schema


def build(**tasks):
    return Model.from_dict({"tasks": tasks})


def plain_gate(gate):
    return gate if isinstance(gate, str) else {gate.kind: [plain_gate(part) for part in gate.parts]}


def rows(task):
    return [(each.duration, each.probability, each.cost) for each in task.outcomes]


@pytest.mark.parametrize("seed", range(25))
def test_a_model_holds_what_its_data_says(seed):
    data = oracle.random_model(seed)
    model = Model.from_dict(data)
    assert (model.start, model.deadline) == (data["start"], data.get("deadline"))
    assert list(model.tasks) == list(data["tasks"])
    for name, body in data["tasks"].items():
        task = model.tasks[name]
        assert rows(task) == [(o["duration"], o["probability"], o["cost"]) for o in body["outcomes"]]
        assert (task.earliest, task.latest) == (body.get("earliest"), body.get("latest"))
        assert all(type(o.duration) is int or o.duration.denominator > 1 for o in task.outcomes)
    for copy in (
        Model.from_dict(model.to_dict()),
        pickle.loads(pickle.dumps(model)),
        Model.from_networkx(model.to_networkx()),
    ):
        assert (copy.goals, copy.exclusive, copy.deadline) == (model.goals, model.exclusive, model.deadline)
        for name, task in copy.tasks.items():
            assert oracle.ways(plain_gate(task.after)) == oracle.ways(data["tasks"][name].get("after"))
            assert task.delays == data["tasks"][name].get("delays", {})
            assert task.outcomes == model.tasks[name].outcomes


@pytest.mark.parametrize(
    ("value", "expected"),
    [(3, 3), (0.1, F(1, 10)), ("1/4", F(1, 4)), (" 25 %", F(1, 4)), ("2.0", 2), (1e-7, F(1, 10**7))],
)
def test_numbers_are_exact(value, expected):
    assert number(value, "x") == expected
    assert type(number(value, "x")) is type(expected)


@pytest.mark.parametrize("value", [True, None, math.nan, math.inf, "1/0", "1,5", "1e999999999", "0x10", [1]])
def test_what_is_no_number_is_named(value):
    with pytest.raises(InputError, match="`alpha`"):
        number(value, "--alpha")


def test_a_model_cannot_be_changed():
    data = {"tasks": {"a": {"duration": 1}}}
    model = Model.from_dict(data)
    data["tasks"]["a"]["duration"] = model.to_dict()["tasks"]["a"]["duration"] = 9
    assert rows(model.with_options(deadline=3).tasks["a"]) == [(1, 1, 0)]
    with pytest.raises(TypeError):
        model.tasks["b"] = model.tasks["a"]


def test_defaults():
    model = build(a=None, b={"after": "a"}, c={"after": "a"})
    assert model.goals == ("b", "c")
    assert model.tasks["a"].after == Gate("all", ())
    assert (rows(model.tasks["a"]), model.grid, model.calendar) == ([(0, 1, 0)], None, None)


def test_nearly_whole_probabilities_are_rescaled():
    task = build(a={"outcomes": [{"duration": d, "probability": 0.333333} for d in (1, 2, 3)]}).tasks["a"]
    assert [each.probability for each in task.outcomes] == [F(1, 3)] * 3


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"after": "rigde"}, 'Did you mean "ridge"'),
        ({"after": "ridge, ridge"}, "list"),
        ({"after": "x"}, "x -> x"),
        ({"after": {"any": []}}, "empty"),
        ({"after": {"any": ["ridge"], "all": ["ridge"]}}, "one of"),
        ({"after": {"or": ["ridge"]}}, "all, any"),
        ({"duraton": 1}, '"duration"'),
        ({"duration": -1}, "negative"),
        ({"duration": None}, "empty"),
        ({"duration": True}, "not a number"),
        ({"duration": {"min": 3, "likely": 2, "max": 4}}, "order"),
        ({"duration": {"min": 1, "max": 4, "shape": "pert"}}, "likely"),
        ({"duration": 1, "outcomes": [{"duration": 1}]}, "both"),
        ({"outcomes": []}, "list"),
        ({"outcomes": [{"duration": 1}, {"duration": 2}]}, "probability"),
        ({"outcomes": [{"duration": 1, "probability": 0.8}]}, "0.8"),
        ({"reliability": 1.2}, "between 0 and 1"),
        ({"earliest": 5, "latest": 4}, "window"),
        ({"latest": "2027-01-04"}, "start date"),
        ({"latest": "03/04/2027"}, "YYYY"),
        ({"delays": {"ridge": 1}}, "does not come after"),
        *(
            ({"cost": code}, "cost")
            for code in ("len('a')", "p.real", "9**9**9", "(p**9)**9", "1/0", "q", "p#")
        ),
    ],
)
def test_faults_name_the_task_and_the_cause(body, words):
    with pytest.raises(InputError, match=words) as error:
        Model.from_dict({"parameters": {"p": 1}, "tasks": {"ridge": {}, "x": body}})
    assert "x" in str(error.value)


@pytest.mark.parametrize(
    ("top", "words"),
    [
        ({"format": 2, "novelty": 1}, "format"),
        ({"goals": ["b"]}, '"b"'),
        ({"exclusive": ["a"]}, "groups"),
        ({"parameters": {"alpha": 1}}, "reserved"),
        ({"parameters": {"lambda": 1}}, "reserved"),
        ({"resolution": 0}, "above 0"),
        ({"spread": "1:0.5,2:0.4"}, "0.9"),
        ({"tasks": {}}, "no tasks"),
        ({"tasks": {1: {}, "1": {}}}, "twice"),
    ],
)
def test_faults_of_the_whole(top, words):
    with pytest.raises(InputError, match=words):
        Model.from_dict({"tasks": {"a": {}}} | top)


def test_a_long_chain_needs_no_recursion():
    tasks = {f"t{i}": {"after": f"t{i - 1}"} for i in range(1, 5000)}
    assert build(t0={}, **tasks).goals == ("t4999",)
    with pytest.raises(InputError, match="cycle.*more"):
        build(t0={"after": "t4999"}, **tasks)


def test_the_limit_counts_distinct_ways():
    free = {f"{side}{i}": {} for side in "ab" for i in range(14)}
    build(**free, x={"after": [{"any": ["a0", "b0"]}] * 30})
    build(**free, x={"after": [{"any": [f"a{i}", f"b{i}"]} for i in range(13)]})
    with pytest.raises(LimitError, match="10,000"):
        build(**free, x={"after": [{"any": [f"a{i}", f"b{i}"]} for i in range(14)]})


def test_data_that_contains_itself_is_refused():
    gate = []
    gate.append(gate)
    with pytest.raises(LimitError, match="nested"):
        build(a={"after": gate})


def test_parameters_stay_in_forms_except_as_times():
    outcomes = [{"duration": "d", "probability": "p"}, {"duration": 4, "probability": "100% - p", "cost": 1}]
    data = {"parameters": {"p": 1, "c": 3, "d": 2}, "tasks": {"a": {"outcomes": outcomes, "cost_rate": "c"}}}
    model = Model.from_dict(data)
    assert rows(model.tasks["a"]) == [(2, 1, 6), (4, 0, 13)]
    assert model.tasks["a"].outcomes[1].probability_form == ("-", 1, "p")
    assert model.time_parameters == ("d",)
    assert rows(model.with_options(parameters={"p": "1/4", "d": 1}).tasks["a"]) == [
        (1, F(1, 4), 3),
        (4, F(3, 4), 13),
    ]
    with pytest.raises(InputError, match="between 0 and 1"):
        model.with_options(parameters={"p": 2})
    with pytest.raises(InputError, match='no parameter "q"'):
        model.with_options(parameters={"q": 2})


@pytest.mark.parametrize(("took", "cost"), [(2, 10), (5, 20), (7, F(25, 2))])
def test_a_given_task_is_sunk(took, cost):
    outcomes = [
        {"duration": 2, "probability": 0.75, "cost": 10},
        {"duration": 5, "probability": 0.25, "cost": 20},
    ]
    model = build(a={"label": "Dig", "outcomes": outcomes, "latest": 3, "reliability": 0.5}, b={"after": "a"})
    model = model.with_options(given={"Dig": str(took)})
    assert (model.goals, model.given) == (("b", "a"), ("a",))
    assert (rows(model.tasks["a"]), model.tasks["a"].latest, model.tasks["a"].reliability) == (
        [(took, 1, cost)],
        None,
        1,
    )


def test_find_takes_names_then_labels():
    model = build(a={"label": "Dig"}, b={"label": "a"}, c={"label": "Fill"}, d={"label": "Fill"})
    assert (model.find("a"), model.find("Dig")) == ("a", "a")
    for text, words in (("Fill", "c, d"), ("Digg", '"Dig"')):
        with pytest.raises(InputError, match=words):
            model.find(text)


def test_a_graph_made_by_hand():
    graph = networkx.DiGraph([(1, 3), (2, 3, {"delay": 2})], deadline=9)
    graph.nodes[3].update(join="any", duration=1, pos=(0, 0))
    model = Model.from_networkx(graph)
    assert (model.tasks["3"].after, model.tasks["3"].delays, model.deadline) == (
        Gate("any", ("1", "2")),
        {"2": 2},
        9,
    )
    graph.nodes[3]["after"] = "1"
    with pytest.raises(InputError, match="edges"):
        Model.from_networkx(graph)


def test_the_schema_knows_every_key():
    from tplogic.model import build as keys

    schema = json_schema()
    jsonschema.Draft202012Validator.check_schema(schema)
    assert set(schema["properties"]) == {"$schema", *keys.MODEL_KEYS}
    assert set(schema["properties"]["tasks"]["additionalProperties"]["properties"]) == set(keys.TASK_KEYS)
    jsonschema.validate(
        {"tasks": {"a": None, "b": {"after": {"any": ["a", ["a"]]}, "duration": "1/2"}}}, schema
    )
    for body in ({"duraton": 1}, {"after": {"any": []}}, {"cost": -1}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate({"tasks": {"a": body}}, schema)


def test_three_points_are_not_taken_for_a_division():
    with pytest.raises(InputError, match="likely"):
        Model.from_dict({"tasks": {"a": {"duration": "2/3/5"}}})


def test_units_are_words_that_a_written_model_keeps():
    model = Model.from_dict({"units": {"time": "weeks", "cost": "1000"}, "tasks": {"a": {}}})
    assert model.units == {"time": "weeks", "cost": "1000"}
    assert 'units: {time: weeks, cost: "1000"}' in model_text(model)
    assert "units" not in model_text(Model.from_dict({"tasks": {"a": {}}}))
    with pytest.raises(InputError, match="unknown key"):
        Model.from_dict({"units": {"money": "EUR"}, "tasks": {"a": {}}})
