"""Compiled clauses give the answers of the same clauses interpreted, as those of a changed relation are."""

import random
from itertools import islice

import pytest

from tests.logic.programs.test_prolog import ask, program
from tplogic import InputError, LimitError
from tplogic.logic.engine.clauses import Clause
from tplogic.logic.engine.unfolding import FAIL, Unfolder
from tplogic.logic.programs.query import answers
from tplogic.logic.syntax.parser import parse_goal
from tplogic.logic.terms import variant

FACTS = ":- table none/1. one(a). two(a, 1). two(b, 2). two(b, f(a)). two(2, b). "
TERMS = ["X", "Y", "Z", "X", "Y", "_", "a", "b", "1", "2", "f(X)", "f(a)", "[X|Y]", "g(Z, f(Y), Z)"]


def random_goal(rng, depth, callable_rules):
    def term():
        return rng.choice(TERMS)

    def goal():
        return random_goal(rng, depth - 1, callable_rules)

    simple = [
        lambda: f"two({term()}, {term()})",
        lambda: f"two({rng.choice('XYZ')}, {rng.choice('XYZ')})",
        lambda: f"{rng.choice(['one', 'one', 'none', 'var', 'atom'])}({term()})",
        lambda: f"unify_with_occurs_check({term()}, {term()})",
        lambda: f"{term()} {rng.choice(['==', chr(92) + '=='])} {term()}",
        lambda: f"member({rng.choice('XYZ')}, [a, 2])",
        lambda: rng.choice(["!", "true", "true", "fail", "dif(X, b)"]),
        *(lambda name=name: f"{name}({term()}, {rng.choice('XYZ')})" for name in callable_rules),
    ]
    control = [
        lambda: f"({goal()}, {goal()})",
        lambda: f"({goal()} ; {goal()})",
        lambda: f"({goal()} ; {goal()})",
        lambda: f"({goal()} -> {goal()} ; {goal()})",
        lambda: f"({goal()} -> {goal()} ; {goal()})",
        lambda: f"({goal()} -> {goal()})",
        lambda: f"({goal()} *-> {goal()} ; {goal()})",
        lambda: f"\\+ ({goal()})",
        lambda: f"once({goal()})",
        lambda: f"forall({goal()}, {goal()})",
        lambda: f"findall({term()}, {goal()}, {rng.choice('XYZW')})",
        lambda: f"aggregate_all(count, {goal()}, {rng.choice('XYZW')})",
    ]
    return rng.choice(control if depth and rng.random() < 0.7 else simple)()


def outcome(loaded, goal, before=""):
    query = parse_goal(f"{before}{goal}")
    shown = [query.names.get(name) for name in "AB"]
    try:
        return [variant(shown)[0] for _ in islice(loaded.solve(query.term), 200)]
    except LimitError:
        return None  # A cyclic term, which the two may meet at different moments.
    except InputError as error:
        assert "dif/2" in error.message
        return None


@pytest.mark.parametrize("seed", range(150))
def test_random_programs(seed):
    rng, names, clauses = random.Random(seed), [], []
    for name in "pqr":
        for _ in range(rng.choice([1, 1, 1, 2, 3, 14 if seed % 10 == 0 else 2])):
            head = rng.choice(["X, Y", "X, Y", f"{rng.choice(TERMS)}, {rng.choice(TERMS)}"])
            body = ", ".join(random_goal(rng, 3, names) for _ in range(rng.randint(1, 2)))
            clauses.append(f"{name}({head}) :- {body}")
        names.append(name)
    text = FACTS + "".join(f"{clause}.\n" for clause in clauses)
    asserted = "".join(f"assertz(({clause})), ".replace("X", "_X").replace("Y", "_Y") for clause in clauses)
    compiled, interpreted, proved = program(text), program(FACTS), program(text, traces=True)
    for goal in (
        f"{name}({arguments})" for name in names for arguments in ("A, B", "b, B", "A, A", "f(A), 2")
    ):
        expected = outcome(interpreted, goal, asserted)
        for loaded in (compiled, proved):
            assert expected is None or outcome(loaded, goal) in (expected, None), (text, goal)


def test_a_goal_that_needs_a_missing_fact_is_known_to_fail():
    loaded = program(
        FACTS + ":- table t/1. t(X) :- none(X), loop. via(X) :- one(X), t(X). :- dynamic later/1."
    )
    clause = Clause(())
    found = [Unfolder(loaded).direct(parse_goal(goal).term, clause) for goal in ("via(X)", "later(X)")]
    assert found == [FAIL, None]


def test_a_goal_passed_to_an_unfolded_relation_stays_one_goal():
    text = "either(A, B) :- A ; B. p(L) :- findall(X, either((true -> X = 1), X = 2), L)."
    assert ask("p(L)", text) == [{"L": [1, 2]}]


def test_an_error_in_an_unfolded_relation_has_its_own_line():
    with pytest.raises(InputError, match="test.pl:2: In a>0"):
        ask("p", "p :- ( q(a) -> true ; true ).\nq(X) :- X > 0.")


def test_a_loop_over_facts_keeps_the_limit():
    text = (
        "".join(f"n({n}). " for n in range(100))
        + "p :- \\+ (n(A), n(B), n(C), n(D), n(E), A + B + C + D + E < 0)."
    )
    with pytest.raises(LimitError, match="inferences"):
        ask("p", text, max_inferences=10_000)


def test_deeply_nested_conditions_compile():
    for inner in (
        "\\+ ({})",
        "(one(_), ({}) -> true ; fail)",
        "(one(_) -> {} ; fail)",
        "findall(x, ({} ; one(_)), [_|_])",
    ):
        goal = "one(a)"
        for _ in range(24):
            goal = inner.format(goal)
        assert ask("p", f"{FACTS} p :- {goal}.") == [{}]


def test_a_single_sided_rule_binds_nothing_in_its_call():
    text = "k(f(X, X), R) => R = same. k(f(a, _), R) => R = a. k(_, R) => R = other."
    goal = "k(f(b, b), A), k(f(a, _), B), k(f(_, _), C), k(_, D), k(f(_V, _V), E)"
    assert ask(goal, text) == [{"A": "same", "B": "a", "C": "other", "D": "other", "E": "same"}]


def test_a_cleanup_runs_when_the_query_is_dropped(capsys):
    found = answers(program(""), parse_goal("setup_call_cleanup(true, between(1, inf, X), write(done))"))
    assert (next(found), capsys.readouterr().out) == ({"X": 1}, "")
    found.close()
    assert capsys.readouterr().out == "done"
