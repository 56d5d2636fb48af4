"""Tasks as a list of records."""

import json

import pytest

from tests.formats.test_model_files import opened, timetable
from tplogic import InputError


@pytest.mark.parametrize(
    "data",
    [
        [{"id": 1, "name": "Dig", "duration": 2}, {"id": 2, "duration": "1w", "dependencies": [1]}],
        {
            "project": "x",
            "tasks": [{"ID": 1, "days": 2, "dependsOn": None}, {"ID": 2, "days": 5, "dependsOn": 1}],
        },
        {"deadline": 9, "tasks": [{"id": 1, "duration": 2}, {"id": 2, "duration": 5, "after": {"any": [1]}}]},
        [
            {"name": "1", "duration": {"min": 2, "likely": 2, "max": 2}, "predecessors": []},
            {"name": "2", "duration": {"min": 5, "likely": 5, "max": 5}, "predecessors": ["1"]},
        ],
    ],
)
def test_a_list_is_read_as_a_table_or_with_a_models_keys(tmp_path, data):
    model = opened(tmp_path, "tasks.json", json.dumps(data))
    assert timetable(model) == {"1": (0, 2), "2": (2, 7)}
    assert model.deadline == (9 if "deadline" in data else None)


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ('{"id": "b", "duration": "soon"}', 'json:3: task "b": duration'),
        ('{"id": "b", "after": "c"}', 'json:3: task "b"'),
        ('{"id": "a", "after": "a"}', "json:3: task 2 of the list"),
    ],
)
def test_a_fault_names_the_line_of_its_record(tmp_path, second, words):
    with pytest.raises(InputError, match=words):
        opened(tmp_path, "tasks.json", f'[\n{{"id": "a", "duration": 1}},\n{second}]')
