"""The Prolog language, held to SWI-Prolog where it is installed, and its errors and limits."""

import random
import shutil
import subprocess
from fractions import Fraction
from itertools import islice
from pathlib import Path

import pytest

from tplogic import Error, InputError, LimitError
from tplogic.logic.engine import machine
from tplogic.logic.engine.workspace import Setup
from tplogic.logic.loading.loader import Loader
from tplogic.logic.loading.rulebook import Rulebook
from tplogic.logic.programs.program import Program
from tplogic.logic.programs.query import answers
from tplogic.logic.syntax.parser import parse, parse_goal
from tplogic.logic.syntax.writer import Style, writeq
from tplogic.logic.terms import copy, variant

PROGRAMS = Path(__file__).with_name("programs.pl")

# The value of X in each answer is compared, in order.
GOALS = PROGRAMS.with_name("goals.txt").read_text(encoding="utf-8").splitlines()


def program(text, **options):
    loader = Loader(book := Rulebook({}), lambda path: text, 100_000, Setup())
    loader.load(Path("test.pl"))
    return Program(book.definitions.values(), setup=loader.setup, **options)


def ask(goal, text="", **options):
    return list(answers(program(text, **options), parse_goal(goal)))


@pytest.fixture(scope="module")
def swi_answers(tmp_path_factory):
    if not shutil.which("swipl"):
        pytest.skip("SWI-Prolog is not installed")
    script = tmp_path_factory.mktemp("swi") / "goals.pl"
    goals = "".join(f"goal(X, ({goal})).\n" for goal in GOALS)
    main = (
        "main :- forall(goal(X, G), (catch(findall(X, G, L), E, L = E), writeq(L), nl, retractall(item(_))))."
    )
    script.write_text(f":- encoding(utf8).\n:- style_check(-singleton).\n{goals}{main}", encoding="utf-8")
    start = "set_stream(user_output, encoding(utf8)), main"
    command = ["swipl", "-q", "-g", start, "-t", "halt", PROGRAMS, script]
    lines = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout.splitlines()
    assert len(lines) == len(GOALS)
    return dict(zip(GOALS, lines))


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("compiled", [False, True])
def test_answers_as_swi_prolog_does(goal, compiled, swi_answers):
    text = PROGRAMS.read_text() + f"\nasked(X) :- {goal}.\n"
    loaded = program(text)
    operators = loaded.setup.operators
    query = parse_goal(f"findall(X, ({'asked(X)' if compiled else goal}), L)", "query", operators)
    found = [writeq(query.names["L"], style=Style(operators)) for _ in loaded.solve(query.term)]
    assert found == [swi_answers[goal]]


def test_numbers_are_exact():
    assert ask("X is 0.1 + 0.2, X = 0.3, 1 = 1.0, Y is 1 / 3") == [
        {"X": Fraction(3, 10), "Y": Fraction(1, 3)}
    ]


def test_a_program_may_redefine_a_list_relation_without_disturbing_the_library():
    assert ask("append(a, b, X), union([1], [2], Y)", "append(A, B, mine).") == [{"X": "mine", "Y": [1, 2]}]


def test_deep_recursion_and_long_terms():
    text = "count(0, z) :- !. count(N, s(T)) :- M is N - 1, count(M, T), true. size(z, 0). "
    text += "size(s(T), N) :- size(T, M), N is M + 1."
    assert ask("count(100000, _T), copy_term(_T, _U), _T == _U, size(_U, N)", text) == [{"N": 100_000}]
    names = [f"X{n}" for n in range(1500)]
    text = f"long([{','.join(names)}]) :- {', '.join(f'member({name}, [1])' for name in names[:300])}."
    assert ask("long(_L), length(_L, N)", text) == [{"N": 1500}]


def test_answers_are_lazy():
    found = answers(program("n(0). n(N) :- n(M), N is M + 1."), parse_goal("n(X)"))
    assert [answer["X"] for answer in islice(found, 3)] == [0, 1, 2]


@pytest.mark.parametrize("seed", range(30))
def test_tabling_finds_the_transitive_closure(seed):
    rng = random.Random(seed)
    edges = {(rng.randrange(7), rng.randrange(7)) for _ in range(10)}
    closure = set(edges)
    for via in range(7):
        closure |= {(a, d) for a, b in closure for c, d in closure if b == c == via}
    recursion = ["p(A, C), e(C, B)", "e(A, C), p(C, B)", "p(A, C), p(C, B)", "q(A, C), q(C, B)"][seed % 4]
    text = f":- table p/2, q/2. p(A, B) :- {recursion}. p(A, B) :- e(A, B). q(A, B) :- p(A, B). "
    shared = program(text + " ".join(f"e({a}, {b})." for a, b in edges))
    for start in rng.sample(range(7), 7):
        found = [answer["B"] for answer in answers(shared, parse_goal(f"p({start}, B)"))]
        assert sorted(found) == sorted(b for a, b in closure if a == start)


@pytest.mark.parametrize(
    "body", [r"\+ win(Y)", "not(win(Y))", "findall(Y, win(Y), [])", "( win(Y) -> fail ; true )", "win(Y), !"]
)
def test_negation_through_a_tabled_cycle_is_refused(body):
    text = f":- table win/1. win(X) :- move(X, Y), {body}. move(a, b). move(b, c). "
    assert len(ask("win(a) ; true", text)) >= 1
    with pytest.raises(InputError, match="win/1 depends on itself"):
        ask("win(a)", text + "move(c, a).")


@pytest.mark.parametrize(
    ("goal", "text", "message"),
    [
        ("p(1)", "\np(X) :- X is Y + 1.", r"test.pl:2: In 1 is _\+1: .*unbound"),
        ("X is foo + 1", "", "foo is not a number"),
        ("X is 1 / 0", "", "division by zero"),
        ("X is sqr(2)", "", 'Did you mean "sqrt"'),
        ("membr(X, [])", "", 'Did you mean "member"'),
        ("member(X)", "", "There is member/2"),
        ("membr(X, [])", "", r"`:- dynamic membr/2\."),
        ("p", "\np :- throw(oops).", r"test.pl:2: In throw\(oops\): nothing catches it"),
        ("catch(throw(a), b, true)", "", r"throw\(a\)"),
        ("assertz(p)", "p.", "Declare `:- dynamic p/0"),
        ("read(X)", "", "read/1 is left out .*no streams"),
        ("write(s, a)", "", "no streams"),
        ("X #= 1 + 2", "", "syntax error: .*no constraint solvers"),
        ("true", "p(X) :- X in 1..9.", "test.pl:1:.*no constraint solvers"),
        ("true", ":- use_module(library(clpfd)).", "test.pl:1: .*no constraint solvers"),
        ("true", ":- use_module(library(sgml)).", "sgml is left out"),
        ("other:true", "", "no module other is loaded"),
        ("true", "other:a.", "another module is left out"),
        ("p", ":- table p/0. p :- tnot(p).", "no well-founded negation"),
        ("true", ":- table p(_, sum).", "not a mode"),
        ("true", ":- set_prolog_flag(occurs_check, true).", "occurs_check is left out"),
        ("true", "\n:- nowhere.", "test.pl:2: There is no relation nowhere/0"),
        ("true", ":- if(true).", "no `:- endif`"),
        ("true", "a.\nb :- c d.", "test.pl:2:8: syntax error"),
        ("true", "a('x).", "test.pl:1:3: .*never closed"),
        ("true", "a(1)", "full stop"),
        ("a = b = c", "", "query:1:3: .*brackets"),
        ("call(X)", "", "unbound variable"),
        ("findall(X, dif(X, a), L)", "", "dif/2"),
    ],
)
def test_errors(goal, text, message):
    with pytest.raises(InputError, match=message):
        ask(goal, text)


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ("loop", "100,000 inferences"),
        ("X = [a|X], msort(X, Y)", "cyclic"),
        ("X = f(X)", "cyclic"),
        ("X = f(X), catch(assertz(a(X)), _, true)", "cyclic"),
        ("catch(loop, _, true)", "100,000 inferences"),
        ("X is 2 ** (10 ** 10)", "bits"),
        ("X is 1 << (10 ** 12)", "bits"),
        ("square(3)", "bits"),
        ("double(a)", "characters"),
        ("functor(T, f, 1000000000)", "arguments"),
    ],
)
def test_limits(goal, message):
    text = "loop :- loop. square(X) :- Y is X * X, square(Y). double(A) :- atom_concat(A, A, B), double(B)."
    with pytest.raises(LimitError, match=message):
        ask(goal, text, max_inferences=100_000)


def test_the_memory_limit(monkeypatch):
    monkeypatch.setattr(machine, "MAX_MEMORY", 20_000_000)
    with pytest.raises(LimitError, match="memory"):
        ask("grow(a)", "grow(X) :- grow(s(X)).")


def test_the_limit_on_inferences_that_grow_ever_slower(monkeypatch):
    monkeypatch.setattr(machine, "_SECONDS", 0.1)
    with pytest.raises(LimitError, match="seconds"):
        ask("more([])", "more(L) :- msort(L, M), more([a|M]).")


def test_an_error_leaves_no_half_made_table():
    shared = program(":- table t/1. t(X) :- member(X, [1, 2, a]), X > 0.")
    for _ in range(2):
        with pytest.raises(InputError):
            next(answers(shared, parse_goal("t(X)")))


def test_a_proof_shows_the_clauses_that_gave_the_answer():
    text = ":- table r/2.\nr(A, B) :- e(A, B).\nr(A, B) :- r(A, C), e(C, B), \\+ e(B, A).\ne(a, b).\ne(b, c)."
    (answer,) = ask("r(a, c)", text, traces=True)
    rows = [(depth, step.goal, step.source) for depth, step in answer.proof[0].rows()]
    assert rows == [
        (0, "r(a,c)", "test.pl:3"),
        (1, "r(a,b)", "test.pl:2"),
        (2, "e(a,b)", "test.pl:4"),
        (1, "e(b,c)", "test.pl:5"),
        (1, "\\+e(c,a)", None),
    ]


PIECES = [
    *"()[]{},|.!;'\"\\%_ \n",
    *[
        "a",
        "X",
        "1",
        "2.5",
        "0'",
        ":-",
        "-",
        "\\+",
        "=",
        "is",
        "f(",
        "/*",
        "*/",
        "'q'",
        "1e999",
        "0x",
        "^",
        "->",
        "table",
        "é",
        "\x00",
        ".",
        "",
    ],
]


def test_the_parser_survives_generated_text_and_reads_back_what_is_written():
    rng, parsed = random.Random(1), 0
    for _ in range(6000):
        text = rng.choice(["", " "]).join(rng.choices(PIECES, k=rng.randint(1, 7))) + " ."
        try:
            sentences = parse(text, "fuzz")
            program(text)
        except Error:
            continue
        for term, _, _ in sentences:
            parsed += 1
            names = {id(ref): f"V{n}" for n, ref in enumerate(variant([term])[1])}
            assert variant([parse(writeq(term, names) + " .", "again")[0].term])[0] == variant([term])[0], (
                text
            )
    assert parsed > 100


def test_generated_calls_of_built_ins_raise_only_our_errors():
    rng, shared = random.Random(2), program("", max_inferences=2000)
    arguments = [
        "X",
        "Y",
        "a",
        "''",
        "0",
        "-1",
        "3",
        "0.5",
        "[]",
        "[a,b]",
        "[1|T]",
        "f(X)",
        "1+2",
        "inf",
        "[a-1]",
    ]
    solved = 0
    for name in shared.names() * 12:
        for arity in range(1, 6):
            goal = parse_goal(f"{writeq(name)}({','.join(rng.choices(arguments, k=arity))})").term
            try:
                solved += len(list(islice(shared.solve(copy(goal, {})), 3)))
            except Error:
                continue
    assert solved > 100
