"""The cache of compiled rules changes nothing, whatever state it is in."""

import os
import subprocess
import sys

import pytest

from tplogic.logic.engine import bytecode

SOURCE = "answer = 42"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """One run of a command. It tells whether the source had to be compiled."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))

    def once(is_shipped=True):
        compiled, namespace = [], {}
        monkeypatch.setattr(bytecode, "_KEPT", {})
        monkeypatch.setattr(bytecode, "compile", lambda *a: compiled.append(a) or compile(*a), raising=False)
        with bytecode.kept_between_runs():
            exec(bytecode.bytecode.__wrapped__(SOURCE, is_shipped), namespace)
        assert namespace["answer"] == 42
        return bool(compiled)

    return once


def test_only_shipped_rules_are_kept(run):
    assert [run(False), run(False), run(), run()] == [True, True, True, False]


def test_a_damaged_cache_is_made_again(run, tmp_path):
    run()
    (file,) = (tmp_path / "tplogic").iterdir()
    whole = file.read_bytes()
    for place in range(len(whole)):
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]):
            file.write_bytes(damaged)
            assert run()
    assert not run()


@pytest.mark.skipif(os.name == "nt", reason="it has no such permissions")
def test_a_cache_that_others_could_write_is_not_read(run, tmp_path):
    run()
    next((tmp_path / "tplogic").iterdir()).chmod(0o666)
    assert [run(), run()] == [True, False]


def test_a_cache_that_cannot_be_written(run, tmp_path):
    (tmp_path / "tplogic").write_text("a file, not a folder")
    assert [run(), run()] == [True, True]


def test_commands_at_once_agree_and_leave_one_file(workplace, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(workplace))
    command = [sys.executable, "-m", "tplogic", "count", "examples/rover.yaml"]
    running = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(2)]
    assert len({*(one.communicate()[0] for one in running), subprocess.check_output(command)}) == 1
    (file,) = (workplace / "tplogic").iterdir()
    assert bytecode._read(file)
