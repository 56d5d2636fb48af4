"""Options that apply to any file, and the formats that need MPXJ."""

import shutil
from importlib.util import find_spec

import pytest

from tests.formats.test_model_files import opened, timetable
from tests.formats.test_msproject import SITE
from tests.formats.test_primavera import PLANT
from tplogic.errors import InputError
from tplogic.formats.capacities import without_unknown_capacities
from tplogic.formats.mpxj import bridge

YARD = """\
resources: {crew: 2, fuel: {total: 9}}
tasks: {dig: {duration: 1, uses: {crew: 1, fuel: 2}}}
"""
MPX = f"""\
MPX,Microsoft Project for Windows,4.0,ANSI
0,{"MPXJ knows no file of under 512 bytes. " * 14}
12,1,1,480,/,:,am,pm,20,20
30,Shed,,,Standard,04/01/27
60,ID,Name,Duration,Predecessors
61,90,1,40,70
70,1,Dig,2d,
70,2,Pour,3d,1FS+1d
"""
needs_mpxj = pytest.mark.skipif(
    not (find_spec("mpxj") and find_spec("jpype") and shutil.which("java")),
    reason="MPXJ or Java is not installed",
)


def test_capacities_are_set_or_replaced(tmp_path):
    model = opened(tmp_path, "m.yaml", YARD, capacities={"crew": "3/2", "fuel": 20})
    assert (model.capacities, model.stocks) == ({"crew": 1.5}, {"fuel": 20})
    assert opened(tmp_path, "m.yaml", YARD.replace("crew: 2, ", ""), capacities={"crew": 4}).capacities == {
        "crew": 4
    }
    for capacities, words in (
        ({"crw": 1}, 'Did you mean "crew"'),
        ({"crew": -1}, "negative"),
        ({"crew": "x"}, "number"),
    ):
        with pytest.raises(InputError, match=words):
            opened(tmp_path, "m.yaml", YARD, capacities=capacities)


def test_an_unknown_capacity_matters_only_if_it_is_used():
    spec = {"resources": {"crew": 1, "crane": None}, "tasks": {"dig": {"uses": {"crew": 1}}}}
    assert without_unknown_capacities(spec, lambda path: None)["resources"] == {"crew": 1}


@pytest.mark.parametrize(
    ("name", "text", "unused"),
    [
        ("m.yaml", YARD, ["project", "keep_dates"]),
        ("m.csv", "ID,Duration,Start\n1,2,2027-01-04\n", ["project"]),
        ("m.xml", SITE, ["project"]),
        ("m.xer", PLANT, []),
    ],
    ids=["yaml", "csv", "xml", "xer"],
)
def test_an_option_that_does_not_apply_is_named(tmp_path, name, text, unused):
    notices = opened(tmp_path, name, text, project="P1", keep_dates=True).notices
    assert [notice.split()[2] for notice in notices if "does not apply" in notice] == unused


def test_without_mpxj_one_message_says_what_to_do(tmp_path, monkeypatch):
    monkeypatch.setattr(bridge, "find_spec", lambda name: None)
    for name, data in (
        ("m.mpx", MPX),
        ("m.bin", b"\xd0\xcf\x11\xe0 MSProject.MPP14"),
        ("m.xml", "<project/>"),
    ):
        with pytest.raises(InputError, match=r"pip install .*\[mpxj\].*save the project as"):
            opened(tmp_path, name, data)


@needs_mpxj
def test_without_java(tmp_path, monkeypatch):
    (tmp_path / "jvm").mkdir()
    for library in ("libjvm.so", "libjvm.dylib", "jvm.dll"):
        (tmp_path / "jvm" / library).write_text("not a library")
    monkeypatch.setenv("JAVA_HOME", str(tmp_path / "jvm"))
    with pytest.raises(InputError, match="needs Java"):
        opened(tmp_path, "m.mpx", MPX)


@needs_mpxj
def test_through_mpxj(tmp_path):
    assert timetable(opened(tmp_path, "m.mpx", MPX)) == {"1": (0, 2), "2": (3, 6)}
    with pytest.raises(InputError, match="MPXJ could not read"):
        opened(tmp_path, "m.mpp", b"\xd0\xcf\x11\xe0" + bytes(600))
