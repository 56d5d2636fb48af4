"""Model files, text as people save it, writing, and limits. Also what the other format tests share."""

import itertools
import json
import os
from fractions import Fraction as F
from graphlib import TopologicalSorter

import jsonschema
import pytest
import yaml

from tests import oracle
from tests.model.test_model import plain_gate
from tplogic.errors import InputError, LimitError
from tplogic.formats import load
from tplogic.formats.text import read_text
from tplogic.formats.write import model_text, write_atomically
from tplogic.model import Model, limits
from tplogic.model.schema import json_schema

ROVER = """\
name: Größe
parameters: {dry: 70%}
tasks:
  no: &usual {duration: 1/2, cost: 3}
  010: {<<: *usual, after: no, cost: 4}
  null:
  1.10:
    after: {any: [010, [no, null]]}
    latest: ~
    outcomes:
      - {duration: 5, probability: dry}
      - {duration: 11, probability: 1 - dry}
"""


def opened(folder, name, content, **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load(path, **options)


def as_oracle_data(model):
    """A model as the oracle takes it: every number spelled out, and predecessors first."""
    gates = {name: plain_gate(task.after) for name, task in model.tasks.items()}
    tasks = {}
    for name in TopologicalSorter(
        {name: oracle.names_in(gate) for name, gate in gates.items()}
    ).static_order():
        task = model.tasks[name]
        outcomes = [
            {"duration": o.duration, "probability": o.probability, "cost": o.cost} for o in task.outcomes
        ]
        window = {key: getattr(task, key) for key in ("earliest", "latest") if getattr(task, key) is not None}
        tasks[name] = {"after": gates[name], "delays": task.delays, "outcomes": outcomes, **window}
    return {"start": model.start, "goals": model.goals, "exclusive": model.exclusive, "tasks": tasks}


def timetable(model):
    """The (start, end) of each task, in a model with one plan and fixed durations."""
    data = as_oracle_data(model)
    [plan] = oracle.feasible_plans(data)
    [(_, _, starts, ends, _)] = oracle.runs(data, plan)
    return {name: (starts[name], ends[name]) for name in plan if not model.tasks[name].helper}


def test_names_are_text(tmp_path):
    model = opened(tmp_path, "m.yaml", ROVER)
    assert list(model.tasks) == ["no", "010", "null", "1.10"]
    assert [(o.duration, o.cost) for o in model.tasks["010"].outcomes] == [(F(1, 2), 4)]
    assert list(opened(tmp_path, "m.json", '{"tasks": {"1.10": {}, "b": {"after": 1.10}}}').goals) == ["b"]


@pytest.mark.parametrize(
    ("encoding", "newline"),
    [*itertools.product(["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"], ["\r\n", "\r"])],
)
def test_any_encoding_gives_the_same_model(tmp_path, encoding, newline):
    saved = ROVER.replace("\n", newline).encode(encoding)
    assert opened(tmp_path, "saved", saved) == opened(tmp_path, "clean.yaml", ROVER)


def test_other_code_pages(tmp_path):
    text = "задача(подготовка_площадки). % Сначала нужно подготовить строительную площадку\n"
    (tmp_path / "a.pl").write_bytes(text.encode("cp1251"))
    (tmp_path / "b.pl").write_bytes("é ü ".encode() + "ß".encode("cp1252"))
    assert read_text(tmp_path / "a.pl") == read_text(tmp_path / "a.pl", "cp1251") == text
    assert read_text(tmp_path / "b.pl") == "é ü ß"


@pytest.mark.parametrize(
    ("name", "text", "line", "words"),
    [
        ("m.yaml", "tasks:\n  a: {}\n  b:\n    after:\n      - a\n      - c\n", 6, '"c"'),
        ("m.yaml", "tasks:\n  a: {}\n\n  a: {}\n", 4, "lines 2 and 4"),
        ("m.yaml", "tasks:\n  a:\n\tduration: 1\n", 3, "tabs"),
        ("m.yaml", "tasks:\n  a: {duration: 1,5}\n", 2, "decimal"),
        ("m.yaml", "tasks:\n  a: !!python/object/apply:os.getcwd []\n", 2, "mapping"),
        ("m.yaml", "tasks: &t\n  a: *t\n", 2, "no complete"),
        ("m.json", '{\n\t"tasks": {\n\t\t"a": {},\n\t\t"b": {"cost": NaN}}}', 4, '"b"'),
        ("m.json", '{"tasks": {\n"a": {},\n"a": {}}}', 3, "twice"),
        ("m.json", '{"tasks": {\n"a": {},\n}}', None, "JSON"),
    ],
)
def test_faults_have_their_line(tmp_path, name, text, line, words):
    with pytest.raises(InputError, match=words) as error:
        opened(tmp_path, name, text)
    assert error.value.file == str(tmp_path / name)
    assert line in (None, error.value.line)


def test_files_that_cannot_be_read(tmp_path):
    (tmp_path / "rover.yaml").write_text("")
    (tmp_path / "plan.mpp").write_bytes(b"\xd0\xcf\x11\xe0....")
    for name, words in (
        ("rovr.yaml", '"rover.yaml"'),
        ("rover.yaml", "empty"),
        (".", "cannot"),
        ("plan.mpp", "XML"),
    ):
        with pytest.raises(InputError, match=words):
            load(tmp_path / name)


def test_limits(tmp_path):
    bomb = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 60))
    deep = '{"tasks": {"a": {"after": ' + "[" * 700 + "]" * 700 + "}}}"
    many = "tasks:\n" + "".join(f"  t{n}:\n" for n in range(limits.TASKS + 1))
    for name, text in (("bomb.yaml", bomb), ("deep.yaml", deep), ("deep.json", deep), ("many.yaml", many)):
        with pytest.raises(LimitError, match="limit"):
            opened(tmp_path, name, text)
    os.truncate(tmp_path / "bomb.yaml", limits.FILE_BYTES + 1)
    with pytest.raises(LimitError, match="MB"):
        load(tmp_path / "bomb.yaml")


@pytest.mark.parametrize("syntax", ["yaml", "json"])
def test_a_written_model_reads_back_the_same(tmp_path, syntax):
    odd = [
        "no",
        "010",
        "a: b",
        "#",
        "[x]",
        " y ",
        "null",
        "~",
        "<<",
        "é\n😀",
        "a\x85\u2028",
        "1/2",
        "a  b",
        "x" * 500,
    ]
    models = [Model.from_dict(oracle.random_model(seed)) for seed in range(12)]
    models.append(
        Model.from_dict(
            {"tasks": {b: {"after": a, "label": a, "tags": a} for a, b in zip([None, *odd], odd)}}
        )
    )
    models.append(
        opened(tmp_path, "m.yaml", ROVER, spread="0.8,1,2", given={"no": 2}, start_date="2027-01-04")
    )
    for model in models:
        text = model_text(model, syntax)
        assert opened(tmp_path, f"copy.{syntax}", text) == model
        jsonschema.validate((yaml.safe_load if syntax == "yaml" else json.loads)(text), json_schema())


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "out.yaml"
    write_atomically(path, "old é")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space"):
        write_atomically(path, b"new")
    assert (path.read_bytes(), list(tmp_path.iterdir())) == ("old é".encode(), [path])
