"""The command line, as a user meets it."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pexpect
import pytest

from tplogic.cli.command import COMMANDS
from tplogic.cli.parser import parse

ROVER = "examples/rover.yaml"
TPLOGIC = [sys.executable, "-m", "tplogic"]

parse(["schema"])


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "repl"])
def test_the_example_in_each_help_runs_as_text_and_as_json(cli, name):
    example = next(line for line in cli(name, "--help").out.splitlines() if line.startswith("  tplogic "))
    arguments = shlex.split(example)[1:]
    ran = cli(*arguments)
    assert ran.status == 0
    assert ran.out or ran.err.splitlines()[-1].startswith(("Wrote", "Copied"))
    if name not in ("rules", "report"):
        assert [json.loads(line) for line in cli(*arguments, "--json").out.splitlines()]


def test_the_json_of_one_plan(cli):
    found = json.loads(cli("assess", ROVER, "--choose", "arrive=ridge", "--using", "drill", "--json").out)
    assert found["choices"] == {"arrive": ["ridge"], "analyse": ["drill", "photograph"]}
    assert found["finish"] == [[23, 0.42], [28, 0.28], [31, 0.18], [39, 0.12]]
    assert (found["probability"], found["method"], found["percentiles"]["80"]) == (0.88, "exact", 31)
    exact = json.loads(
        cli("assess", ROVER, "--using", "ridge", "--using", "drill", "--fractions", "--json").out
    )
    assert exact["probability"] == "22/25"


def test_estimates_say_that_they_are(cli):
    options = [ROVER, "--using", "ridge", "--using", "drill", "--method", "sampled", "--runs", "20000"]
    found = json.loads(cli("assess", *options, "--json").out)
    assert found["method"] == "sampled"
    assert abs(found["probability"] - 0.88) < found["errors"]["probability"] < 0.01
    assert json.loads(cli("risk", *options, "--json").out)["method"] == "sampled"
    for command in ("assess", "risk", "best", "plans"):
        assert "99% half-width" in cli(command, *options).out
    assert cli("plans", *options[:1], *options[5:], "--jobs", "2") == cli("plans", *options[:1], *options[5:])


def test_the_only_plan_left_is_taken_even_if_it_is_late(cli):
    late = [ROVER, "--deadline", "23", "--using", "valley", "--using", "drill"]
    found = json.loads(cli("assess", *late, "--json").out)
    assert (found["probability"], found["score"]) == (0, None)
    ran = cli("schedule", *late)
    assert ran.status == 1
    assert '"transmit" cannot keep its window' in ran.err


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (f"best {ROVER} --deadline 10", 1, "cannot keep its window"),
        (f"plans {ROVER} --deadline 10", 1, "cannot keep its window"),
        (f"best {ROVER} --without valley --min-probability 0.99", 1, "probability of 0.99"),
        (f"count {ROVER} --deadline 10", 0, ""),
        (f"plans {ROVER} --limit 2", 0, "There are more"),
        ("query fail", 1, ""),
        ("best nowhere.yaml", 2, "nowhere.yaml"),
        (f"best {ROVER} --using rigde", 2, 'Did you mean "ridge"'),
        (f"best {ROVER} --choose arrive=wake", 2, "ridge or valley"),
        (f"best {ROVER} --alpha 2", 2, "from 0 to 1"),
        (f"best {ROVER} --top 0", 2, "whole number"),
        (f"best {ROVER} --tpo 3", 2, 'Did you mean "--top"'),
        (f"best {ROVER} --where true", 2, "variable Plan"),
        (f"best {ROVER} --rules nowhere.pl", 2, "nowhere.pl"),
        (f"convert {ROVER} -o {ROVER}", 2, "not overwritten"),
        (f"convert {ROVER} -o nowhere/x.yaml", 2, "nowhere"),
        (f"query {ROVER}", 2, "Give a goal"),
        ("bset", 2, 'Did you mean "best"'),
        ("query 'X = 1 ; repeat, fail' --max-inferences 1000", 3, "may not be all"),
    ],
)
def test_exit_status(cli, arguments, status, message):
    ran = cli(*shlex.split(arguments))
    assert ran.status == status
    assert message in ran.err


def test_query_answers_in_json(cli):
    ran = cli("query", "A = 'x y', B is 1/4, C = [1, [b]], D = f('x y', _E, [1|F]), _G = 1", "--json")
    assert json.loads(ran.out) == {"A": "x y", "B": 0.25, "C": [1, ["b"]], "D": "f('x y',_1,[1|F])", "F": "F"}


def test_prolog_facts_give_the_same_answers(cli):
    assert cli("convert", "examples/emergency.yaml", "-o", "facts.pl").status == 0
    for goal in ("outcome(T, D, P, C)", "after(T, G)", "exclusive(G)", "delay(A, B, D)"):
        assert (
            cli("query", goal, "--rules", "facts.pl").out == cli("query", "examples/emergency.yaml", goal).out
        )


def test_names_stay_text(cli):
    name = "a'), halt. \x1b[31m%"
    Path("m.json").write_text(json.dumps({"tasks": {name.replace("\x1b", ""): {"duration": 1}}}))
    assert json.loads(cli("query", "m.json", "task(T)", "--json").out) == {"T": name.replace("\x1b", "")}
    assert "\x1b" not in cli("best", "m.json", "--using", name).err


def test_names_that_hold_an_equals_sign(cli):
    Path("m.json").write_text(
        json.dumps({"tasks": {"a=b": {"duration": 1}, "c": {}, "g=1": {"after": {"any": ["a=b", "c"]}}}})
    )
    assert (
        json.loads(cli("assess", "m.json", "--choose", "g=1=a=b", "--given", "a=b=3", "--json").out)["time"]
        == 3
    )


def test_a_closed_pipe_and_ctrl_c_end_quietly():
    for stop, status in ((lambda p: p.stdout.close(), 141), (lambda p: p.send_signal(signal.SIGINT), 130)):
        command = [*TPLOGIC, "query", "between(1, inf, X)"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            assert process.stdout.readline() == b"X = 1\n"
            stop(process)
            if not process.stdout.closed:
                process.stdout.read(10**7)  # Endless output means that the signal went unheard.
                process.stdout.close()
            assert (process.wait(), process.stderr.read()) == (status, b"")


def test_long_work_shows_progress_on_a_terminal():
    arguments = [*TPLOGIC[1:], "query", "repeat, fail", "--max-inferences", str(10**12)]
    command = pexpect.spawn(TPLOGIC[0], arguments, encoding="utf-8", timeout=60)
    command.expect(r"Working for \d+ s")
    command.sendintr()
    assert "Traceback" not in command.read()
    command.close()
    assert command.exitstatus == 130


def test_the_repl_in_a_terminal(workplace):
    Path("r.pl").write_text("colour(red). loop :- loop.")
    arguments = [*TPLOGIC[1:], "repl", ROVER, "--rules", "r.pl", "--max-inferences", str(10**12)]
    environment = os.environ | {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"}
    repl = pexpect.spawn(TPLOGIC[0], arguments, env=environment, encoding="utf-8", timeout=30)

    def enter(keys, *expected):
        # Bracketed paste is switched on once the prompt is ready for keys.
        repl.expect_exact("\x1b[?2004h")
        repl.send(keys)
        for text in expected:
            repl.expect_exact(text)

    enter("member(X, [one, two, three]).\r", "X = one")
    enter(";", "X = two")
    enter("\r")
    enter("reliabi\t", "lity")
    repl.send("(scoo\t")
    repl.expect_exact("p")
    repl.send(", R)\r")
    repl.expect_exact("R = 0.85")
    enter("\x1b[A", "reliability(scoop, R)")
    repl.send("\r")
    repl.expect_exact("R = 0.85")
    enter("X = 1 ; loop\r", "X = 1\r\n")
    enter(";", "\x1b[?2004l")
    # A Ctrl-C that comes while the prompt is still closing goes to the prompt, so press it again.
    for _ in range(10):
        time.sleep(0.3)
        repl.sendintr()
        if repl.expect_exact([pexpect.TIMEOUT, "Stopped."], timeout=3):
            break
    else:
        pytest.fail("Ctrl-C did not stop the query")
    Path("r.pl").write_text("colour(blue")
    enter(":reload\r", "r.pl:1")
    enter("colour(C)\r", "C = red")
    Path("r.pl").write_text("colour(blue).")
    enter(":reload\r", "Reloaded.")
    enter("colour(C)\r", "C = blue")
    enter("\x04")
    repl.expect(pexpect.EOF)
    repl.close()
    assert repl.exitstatus == 0
    assert "colour(C)" in (workplace / "state/tplogic/history").read_text()
