"""Lost workers, and the ways of Windows."""

import errno
import io
import os
import re
import signal
import subprocess
import sys
import time

import pytest

from tplogic.cli import progress, workers
from tplogic.cli.main import main

SAMPLE = ["assess", "examples/rover.yaml", "--method", "sampled", "--json"]


@pytest.fixture
def cluster(workplace):
    """A scheduler and one worker on this machine, each a process that can be lost."""
    pytest.importorskip("distributed")
    file, quiet = workplace / "scheduler.json", {"stderr": subprocess.DEVNULL}
    options = [
        "--host",
        "127.0.0.1",
        "--scheduler-file",
        file,
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    dask = [sys.executable, "-m", "dask"]
    started = {
        "scheduler": subprocess.Popen([*dask, "scheduler", "--port", "0", *options], **quiet),
        "worker": subprocess.Popen([*dask, "worker", "--no-nanny", "--nthreads", "1", *options], **quiet),
    }
    try:
        for _ in range(600):
            if file.exists() and (found := re.search(r"tcp://[\d.:]+", file.read_text())):
                break
            time.sleep(0.1)
        yield found[0], started
    finally:
        for process in started.values():
            process.kill()
            process.wait()


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
@pytest.mark.parametrize("lost", ["worker", "scheduler"])
def test_a_lost_cluster_is_made_up_for_here(cli, cluster, monkeypatch, lost, how):
    address, started = cluster
    submit, jobs = workers.Cluster.submit, []

    def losing(self, *job):
        jobs.append(job)
        if len(jobs) == 3:
            monkeypatch.setattr(workers, "_ANSWER_SECONDS", 1)
            monkeypatch.setattr(workers, "_SILENT_SECONDS", 1)
            os.kill(started[lost].pid, how)
        return submit(self, *job)

    monkeypatch.setattr(workers.Cluster, "submit", losing)
    ran = cli(*SAMPLE, "--cluster", address)
    assert (ran.status, ran.out) == (0, cli(*SAMPLE).out)
    assert ran.err == "Workers were lost, so their work is finished here. The answer is the same.\n"


def test_windows_allows_only_so_many_jobs(monkeypatch, capsys):
    monkeypatch.setattr(workers, "_Pool", lambda count, *_, **__: count)
    monkeypatch.setattr(sys, "platform", "win32")
    assert (workers.processes(61), workers.processes(64)) == (61, 61)
    assert capsys.readouterr().err.count("at most 61") == 1


def test_a_closed_pipe_on_windows(workplace, monkeypatch, capsys):
    class Closed(io.TextIOWrapper):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    assert main(["check", "examples/rover.yaml"]) == 0
    with open(os.devnull, "wb") as nowhere:
        monkeypatch.setattr(sys, "stdout", Closed(nowhere))
        monkeypatch.setattr(sys, "platform", "win32")
        assert main(["check", "examples/rover.yaml"]) == 141
    assert not capsys.readouterr().err


def test_progress_is_wiped_without_escape_codes(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    line = progress._Progress()
    line.report("a long detail")
    line.report("short")
    line.clear()
    _, long, short, blank, rest = capsys.readouterr().err.split("\r")
    assert (short.endswith("short" + " " * 8), blank, rest) == (True, " " * len(long), "")
    assert long.isprintable()
