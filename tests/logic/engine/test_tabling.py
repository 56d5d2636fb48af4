"""Consumers that are suspended and resumed. Work is counted in inferences, so no test is timed."""

import random

import networkx as nx
import pytest

from tests.logic.programs.test_prolog import ask

PARITY = """:- table even/1, odd/1.
even(X) :- odd(Y), Y < 5000, X is Y + 1.
even(0).
odd(X) :- even(Y), Y < 5000, X is Y + 1."""


def test_tables_that_call_each_other_take_linear_work():
    assert ask("aggregate_all(count, even(_), N)", PARITY, max_inferences=50_000) == [{"N": 2501}]


@pytest.mark.parametrize("seed", range(40))
def test_shortest_paths_through_compound_calls(seed):
    rng, graph = random.Random(seed), nx.DiGraph()
    graph.add_weighted_edges_from((rng.randrange(9), rng.randrange(9), rng.randint(1, 9)) for _ in range(18))
    step = ["e(A, C, U), q(at(C), B, V)", "q(at(A), C, U), e(C, B, V)", "q(at(A), C, U), p(at(C), B, V)"][
        seed % 3
    ]
    text = f""":- table p(_, _, min), q(_, _, min).
        p(at(A), B, W) :- {step}, W is U + V.
        p(at(A), A, 0).
        p(at(A), B, W) :- e(A, B, W).
        q(At, B, W) :- p(At, B, W).
        {" ".join(f"e({a}, {b}, {w})." for a, b, w in graph.edges(data="weight"))}"""
    found = ask(f"member(A, {rng.sample([*graph], len(graph))}), p(at(A), B, W)", text, traces=seed % 4 == 0)
    lengths = nx.all_pairs_dijkstra_path_length(graph)
    assert sorted(tuple(one.values()) for one in found) == sorted(
        (a, b, w) for a, to in lengths for b, w in to.items()
    )


def test_a_resumed_call_is_still_inside_its_catch():
    text = """:- table n/1.
    n(X) :- catch((n(Y), integer(Y), ( Y < 3 -> X is Y + 1 ; throw(full) )), full, X = caught).
    n(0)."""
    assert [one["X"] for one in ask("n(X)", text)] == [0, 1, 2, 3, "caught"]


def test_a_resumed_call_keeps_its_constraints_and_globals():
    text = """:- table n/1.
    n(X) :- dif(X, 3), b_setval(step, 1), n(Y), b_getval(step, S), X is Y + S.
    n(0)."""
    assert [one["X"] for one in ask("n(X)", text)] == [0, 1, 2]


def test_a_table_that_an_error_cut_short_is_not_resumed():
    text = """:- table a/1, b/1.
    a(X) :- catch(b(X), stop, fail).
    a(1).
    b(_) :- a(_), throw(resumed).
    b(_) :- throw(stop)."""
    assert ask("a(X)", text) == [{"X": 1}]
