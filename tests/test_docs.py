"""The examples in the manual run, and print what the manual says."""

import doctest
import re
import shlex
from fractions import Fraction
from importlib import import_module
from pathlib import Path
from types import FunctionType

import pytest
from kanren import run, var
from matplotlib.figure import Figure

import tplogic
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)(?: +(\S+))?\n(.*?)^```\n", re.MULTILINE | re.DOTALL)


def assert_prints(shown, printed):
    """A line `...` stands for any lines."""
    lines = [r"(?:.*\n)*" if line == "..." else re.escape(line) + r" *\n" for line in shown.splitlines()]
    if not re.fullmatch("".join(lines), printed):
        assert printed == shown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, cli, capsys):
    """A block that names a file is written to it, and a `text` block after Python is its output."""
    text = page.read_text(encoding="utf-8")
    blocks, namespace = BLOCK.findall(text), {}
    for (language, file, code), following in zip(blocks, [*blocks[1:], ("", "", "")]):
        if file:
            Path(file).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, namespace)
            printed = capsys.readouterr().out
            if following[0] == "text":
                assert_prints(following[2], printed)
        elif language == "console":
            for command, shown in re.findall(r"^\$ tplogic (.*)\n((?:(?!\$ ).*\n)*)", code, re.MULTILINE):
                ran = cli(*shlex.split(command))
                assert_prints(shown, ran.err + ran.out)
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / link).exists(), link


PUBLIC = [
    getattr(package, name)
    for package in map(
        import_module, ("tplogic", "tplogic.logic", "tplogic.numeric", "tplogic.model", "tplogic.report")
    )
    for name in package.__all__
]


@pytest.mark.parametrize(
    "public",
    dict.fromkeys(one for one in PUBLIC if isinstance(one, type | FunctionType)),
    ids=lambda one: one.__name__,
)
def test_the_examples_in_docstrings(public, workplace):
    known = {one.__name__: one for one in PUBLIC if isinstance(one, type | FunctionType)}
    known |= {"tplogic": tplogic, "Fraction": Fraction, "Figure": Figure, "run": run, "x": var(), "y": var()}
    known["Outcome"] = tplogic.numeric.Outcome
    for first in (tplogic.Planner, tplogic.numeric.Network):
        for example in doctest.DocTestParser().get_examples(first.__doc__):
            exec(example.source, known)
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(public, globs=known):
        runner.run(test)
    assert runner.failures == 0
    assert runner.tries if isinstance(public, FunctionType) else public.__dict__["__doc__"]
