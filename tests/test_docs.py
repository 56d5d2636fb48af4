"""The examples in the manual run, and print what the manual says."""

import re
import shlex
from pathlib import Path

import pytest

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
