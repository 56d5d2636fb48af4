"""Why a goal fails, the trace, and experiments at the prompt."""

import io
import json
from pathlib import Path

import pytest

ROVER = "examples/rover.yaml"
RULES = r"""weight(crate, 41). weight(drum, 70). fragile(drum).
heavy(X) :- weight(X, W), W > 50.
liftable(X) :- weight(X, _), !, \+ fragile(X).
liftable(_).
all_light :- forall(weight(_, W), W < 50).
either(X) :- ( X > 5 -> true ; X > 3 ), ( X = 1 ; X = 2 ).
positive([]).
positive([H|T]) :- H > 0, positive(T).
"""


@pytest.fixture
def query(cli):
    Path("r.pl").write_text(RULES)
    return lambda *arguments: cli("query", *arguments, "--rules", "r.pl")


@pytest.fixture
def prompt(cli, monkeypatch):
    def typed(lines, *arguments):
        monkeypatch.setattr("sys.stdin", io.StringIO("\n".join(lines)))
        ran = cli("repl", *arguments)
        assert ran.status == 0
        return ran

    return typed


@pytest.mark.parametrize(
    ("goal", "reasons"),
    [
        ("heavy(crate)", ["41>50 fails    % r.pl:2, where X = crate, W = 41"]),
        ("weight(crate, 40)", ["it does not match weight(crate,41)    % r.pl:1"]),
        (
            "liftable(drum)",
            [
                r"\+fragile(drum) fails, since fragile(drum) holds    % r.pl:3, where X = drum",
                "a cut keeps the later clauses from being tried    % r.pl:3",
            ],
        ),
        ("all_light", ["forall(weight(_,_),_<50) fails, since 70<50 fails    % r.pl:5"]),
        ("either(4)", ["4=1 fails    % r.pl:6, where X = 4", "4=2 fails    % r.pl:6, where X = 4"]),
    ],
)
def test_why_a_goal_fails(query, goal, reasons):
    ran = query(goal, "--proof")
    assert (ran.status, [line.strip() for line in ran.out.splitlines()[2:]]) == (1, reasons)


def test_a_long_reason_keeps_its_cause(query):
    lines = query("numlist(1, 3000, _A), append(_A, [-7], _L), positive(_L)", "--proof").out.splitlines()
    assert len(lines) < 35 and max(map(len, lines)) < 250 and "-7>0 fails" in lines[-1]
    assert "and so do 997 more" in query("between(1, 1000, X), X < 0", "--proof").out


def test_a_trace_has_the_four_ports_of_own_relations(query):
    ran = query("heavy(X), member(X, [])", "--trace")
    assert ran.err.splitlines() == [
        "call heavy(_)",
        "  call weight(_,_)",
        "  exit weight(crate,41)",
        "  redo weight(crate,41)",
        "  exit weight(drum,70)",
        "exit heavy(drum)",
    ]
    assert query("heavy(crate)", "--trace").err.splitlines()[-1] == "fail heavy(crate)"


def test_a_trace_reaches_rules_that_the_planner_calls(cli):
    arguments = "query", ROVER, "admissible(transmit, P)", "--rules", "examples/rules/no-rough.pl"
    traced = cli(*arguments, "--trace")
    assert "exit banned(ridge)" in traced.err and traced.out == cli(*arguments).out


def test_trace_and_spy_at_the_prompt(prompt):
    lines = [
        ":add p(T) :- due(T, _)",
        "trace.",
        "p(wake)",
        "notrace.",
        "spy(due/2).",
        "p(ridge)",
        "nospy due/2",
    ]
    err = prompt([*lines, "p(drill)", "spy dew"], ROVER).err
    assert "call p(wake)" in err and "call due(ridge,_)" in err and 'Did you mean "due"' in err
    assert not any(text in err for text in ("due(wake", "p(ridge", "drill"))


def test_an_experiment_is_changed_asked_and_saved(prompt, cli):
    count = ":count --kind feasible --json"
    lines = [count, ":load examples/rules/no-rough.pl", count, ":add banned(drill) % too slow", count]
    lines += [
        ":add due(a, 1).",
        ":add p(",
        ":best --top x",
        ":drop 7",
        count,
        ":save mine.pl",
        ":drop 1",
        count,
    ]
    ran = prompt([*lines, ":drop examples/rules/no-rough.pl", count, ":save examples/rules/grace.pl"], ROVER)
    counts = [json.loads(line)["feasible"] for line in ran.out.splitlines() if line.startswith("{")]
    assert counts == [4, 2, 1, 1, 2, 4]
    assert all(
        text in ran.err for text in ("shipped relation", "syntax error", "whole number", "exists already")
    )
    assert cli("count", ROVER, "--rules", "mine.pl", "--kind", "feasible").out == "feasible  1\n"


@pytest.mark.parametrize(
    "command", ["plans", "best --top 2", "why --using ridge", "compare", "best --deadline 30"]
)
def test_a_command_at_the_prompt_answers_as_outside(prompt, cli, command):
    Path("b.pl").write_text("banned(drill).")
    started = ROVER, "--deadline", "24", "--alpha", "0.2"
    name, *options = command.split()
    assert prompt([":add banned(drill).", f":{command}"], *started).out == cli(
        name, *started, *options, "--rules", "b.pl"
    ).out.replace("b.pl", "<prolog>")


def test_a_file_that_cannot_be_loaded_from_the_saved_one_stays_an_option(prompt):
    Path("far").mkdir()
    ran = prompt(
        [":add banned(drill).", ":save far/x.pl", ":save no/x.pl"],
        ROVER,
        "--rules",
        "examples/rules/grace.pl",
    )
    assert "--rules examples/rules/grace.pl --rules far/x.pl" in ran.out and "no/x.pl" in ran.err


def test_a_misspelt_variable_is_told_even_if_it_stops_the_planner(cli):
    Path("r.pl").write_text(":- override(due/2).\ndue(T, D) :- original(due(T, Old)), D is Olld + 1.")
    ran = cli("best", ROVER, "--rules", "r.pl")
    assert ran.status == 2 and "r.pl:2: the singleton variables Old, Olld" in ran.err
