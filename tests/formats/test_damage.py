"""Every reader meets damaged input with a model or with one of our own errors."""

import io
import random
import re
import zipfile

import pytest

from tests.formats.test_benchmark import MODES, PATTERSON, random_aslib
from tests.formats.test_model_files import ROVER, opened
from tests.formats.test_msproject import SITE
from tests.formats.test_primavera import PLANT, PLANT_XML
from tests.formats.test_progress import SHED
from tests.formats.test_tables import workbook
from tplogic.errors import Error
from tplogic.formats.write import model_text

TABLE = """\
ID,Name,WBS,Duration,Min,Max,Predecessors,Successors,Cost,Earliest,Due,Probability,Active
1,Site,1,,,,,,,2027-01-04,,,
2,Dig,1.1,2 days,1,4,,FS3,"$1,200.50",,15/01/2027,,yes
3,Lay,1.2,1w 2d,,,2SS+50%,,3,,,,
4,Pave,2,3,,,"(1FF+1d or Dig), 3",,,,,40%,
4,Pave,2,5,,,,,,,,60%,
"""
DATED = """\
{"start": "2027-01-04", "calendar": {"working_days": ["mon"], "holidays": ["2027-01-11"],
  "hours": ["08:00-12:00"]},
 "spread": "0.8,1,2", "given": {"a": 2}, "exclusive": [["a", "b"]], "goals": ["c"], "parameters": {"p": 2},
 "tasks": {"a": {"duration": {"min": 1, "likely": 2, "max": 4}, "cost_rate": "p ** 2"}, "b": {"tags": ["x"]},
  "c": {"after": {"any": ["a", "b"]}, "delays": {"a": -1}, "latest": "2027-03-01", "reliability": "1 / p"}}}
"""
SAMPLES = {
    "m.yaml": ROVER,
    "m.json": DATED,
    "m.csv": TABLE,
    "bare.csv": "A,Dig,2,\nB,Lay,3 días,A\nC,Pave,1,A-B\nD,Open,1,BC\n\nResource,Capacity\ncrew,2\n",
    "m.xml": SITE,
    "begun.xml": SHED,
    "p6.xml": PLANT_XML,
    "m.xer": PLANT,
    "m.mm": MODES,
    "m.rcp": PATTERSON,
    "linked.rcp": "\n".join(random_aslib(3)[:2]),
}
WORDS = [
    *(
        "",
        "0",
        "1",
        "2",
        "-1",
        "9" * 30,
        "9" * 5000,
        "1e99",
        "1e-99",
        "0.5",
        "1/0",
        "²",
        "٣",
        "nan",
        "null",
        "true",
    ),
    *(
        "[]",
        "{}",
        "[[]]",
        '"',
        "(",
        ",",
        "\n",
        "\t",
        "\0",
        "*a",
        "%",
        "é",
        "0001-01-01",
        "9999-12-31",
        "or",
        "\\ud800",
    ),
]


def damaged(text, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        pieces = re.split(rng.choice([r"([\w.-]+)", r"([\w.-]+)", r"(\d+)", r"(\n)", r'("[^"]*")']), text)
        at = rng.randrange(len(pieces)) | (len(pieces) > 1 and rng.random() < 0.8)
        pieces[at : at + rng.choice([1, 1, 1, 2, 5])] = [rng.choice(WORDS if rng.random() < 0.7 else pieces)]
        text = "".join(pieces)
    return text


def scrambled(data, rng):
    at = rng.randrange(len(data) + 1)
    return data[:at] + rng.randbytes(rng.randint(0, 3)) + rng.choice([data[at + 2 :], data[at + 2 :], b""])


def survives(folder, name, data):
    try:
        model = opened(folder, name, data)
    except Error as error:
        assert error.file and "\n" not in str(error)
    else:
        assert opened(folder, "copy.yaml", model_text(model)) == model


@pytest.mark.parametrize("name", SAMPLES)
def test_text_formats(tmp_path, name, seeds=range(200)):
    opened(tmp_path, name, SAMPLES[name])
    for rng in map(random.Random, seeds):
        data = damaged(SAMPLES[name], rng).encode()
        survives(tmp_path, name, scrambled(data, rng) if rng.random() < 0.15 else data)


def test_workbooks(tmp_path, seeds=range(150)):
    sample = zipfile.ZipFile(
        io.BytesIO(workbook(Tasks=[["ID", "Duration", "After"], [1, 2.5], [2, "3d", 1]], Notes=[]))
    )
    parts = {name: sample.read(name).decode() for name in sample.namelist() if "docProps" not in name}
    for rng in map(random.Random, seeds):
        target = rng.choice([*parts, *["xl/worksheets/sheet1.xml"] * 9])
        with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
            for name, text in parts.items():
                content = damaged(text, rng) if name == target else text
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        survives(
            tmp_path, "m.xlsx", scrambled(data.getvalue(), rng) if rng.random() < 0.3 else data.getvalue()
        )
