"""Being stopped, failing early, and streams that cannot be written."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from tplogic import LimitError, load
from tplogic.formats.tables import sheets, table
from tplogic.model import limits

ROVER = "examples/rover.yaml"
MAIN = "import sys; from tplogic.cli.main import main; sys.exit(main())"
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="They need signals and /dev/full.")


def command(*arguments, before=""):
    return [sys.executable, "-c", f"{before}\n{MAIN}", *arguments]


def until(condition):
    for _ in range(1200):
        if found := condition():
            return found
        time.sleep(0.05)
    pytest.fail("It did not happen within a minute.")


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@contextmanager
def with_children(arguments, count):
    """The command and its children, once so many of them are well at work."""
    children = []
    with subprocess.Popen(arguments, env=ENVIRONMENT, stderr=subprocess.PIPE) as process:
        try:
            own = psutil.Process(process.pid)
            until(lambda: sum(child.cpu_times().user > 1 for child in own.children()) >= count)
            children = own.children()
            yield process, children
        finally:
            process.kill()
            for child in filter(is_running, children):
                child.kill()


@pytest.mark.parametrize(
    ("how", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_workers_end_with_the_command(workplace, how, status):
    Path("slow.pl").write_text("goal(g). after(g, []). parameter(p, 0). cost(g, p).\n")
    Path("r.pl").write_text("rejected_plan(P) :- expected_cost(P, C), C > 0, repeat, fail.")
    arguments = ["sweep", "slow.pl", "--rules", "r.pl", "--over", "p=1:8:1"]
    with with_children(command(*arguments, "--jobs", "2", "--max-inferences", str(10**12)), 2) as found:
        process, children = found
        process.send_signal(how)
        assert process.wait(60) == status
        until(lambda: not any(map(is_running, children)))
        assert how == signal.SIGKILL or process.stderr.read() == b""


def test_ctrl_c_stops_a_layout(workplace):
    endless = "from tplogic.report import layout; layout._SCRIPT = 'while True: pass'"
    with with_children(command("draw", ROVER, "-o", "g.svg", before=endless), 1) as (process, children):
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        until(lambda: not any(map(is_running, children)))
    assert not Path("g.svg").exists()


def test_sigterm_leaves_the_old_file_and_no_draft(workplace):
    Path("m.yaml").write_text("old")
    stop = "import os, signal; os.fsync = lambda _: signal.raise_signal(signal.SIGTERM)"
    done = subprocess.run(command("convert", ROVER, "-o", "m.yaml", before=stop), env=ENVIRONMENT, timeout=60)
    assert (done.returncode, Path("m.yaml").read_text()) == (143, "old")
    assert sorted(os.listdir()) == ["examples", "m.yaml"]


@pytest.mark.parametrize(
    ("arguments", "redirection", "status"),
    [
        (["check", "missing.yaml"], "2>/dev/full", 2),
        (["check", "--nonsense"], "2>/dev/full", 2),
        (["convert", ROVER, "-o", "m.yaml"], "2>/dev/full", 0),
        (["convert", ROVER, "-o", "m.yaml"], "2>&-", 0),
        (["check", ROVER], ">/dev/full 2>/dev/full", 2),
    ],
)
def test_standard_error_has_no_say_in_the_status(workplace, arguments, redirection, status):
    shell = ["sh", "-c", f'"$@" {redirection}', "sh", *command(*arguments)]
    assert subprocess.run(shell, env=ENVIRONMENT, timeout=60).returncode == status


@pytest.mark.parametrize("path", ["nowhere/r.html", "folder.html", "r" * 300 + ".html"])
def test_a_bad_output_path_is_found_before_the_model_is_read(cli, path):
    Path("folder.html").mkdir()
    ran = cli("report", "missing.yaml", "-o", path)
    assert ran.status == 2 and ran.err.startswith(f"{path}: cannot be written")
    assert sorted(os.listdir()) == ["examples", "folder.html"]


@pytest.mark.parametrize(("rows", "step"), [(101, (table, "read_records")), (999, (sheets, "_split"))])
def test_a_table_past_the_row_limit_is_not_read(tmp_path, monkeypatch, rows, step):
    def written(rows):
        text = "".join(f'task{row},1,"two\nlines"\n,,\n' for row in range(rows))
        (tmp_path / "t.csv").write_text(f"sep=,\nid,duration,notes\n{text}")
        return tmp_path / "t.csv"

    monkeypatch.setattr(limits, "TASKS", 100)
    assert len(load(written(100)).tasks) == 100
    monkeypatch.delattr(*step)
    with pytest.raises(LimitError, match="more rows than the limit of 100"):
        load(written(rows))
