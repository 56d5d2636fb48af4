import shutil
import signal
from pathlib import Path
from typing import NamedTuple

import pytest

from tplogic import Model, Planner, load
from tplogic.cli.main import main

ROOT = Path(__file__).parent.parent


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_is_heard():
    """A shell starts a background job with SIGINT ignored, and the commands under test would inherit that."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True, scope="session")
def cache_apart(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    """An empty working folder but for a copy of the examples."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "110")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    return tmp_path


@pytest.fixture
def cli(workplace, capsys):
    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Ran(status, *capsys.readouterr())

    return run


@pytest.fixture
def ruled(workplace):
    """Makes a planner for the rover, or a model's data, under one rule file or a list of them."""

    def planner(texts, model=None, name="mine.pl", **options):
        files = {name: texts} if isinstance(texts, str) else {f"{n}{name}": t for n, t in enumerate(texts)}
        for file, text in files.items():
            Path(file).write_text(text)
        return Planner(
            Model.from_dict(model) if model else load("examples/rover.yaml"), list(files), **options
        )

    return planner
