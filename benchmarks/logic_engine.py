"""The logic engine: naive reverse beside stock kanren and SWI-Prolog, deep recursion, and fact lookup."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import kanren
from cons import cons
from measure import best_of, duration, folders, print_table
from peers import swi_prolog

from tplogic import Model, Planner, logic

PROGRAM = """
app([], L, L).
app([H|T], L, [H|R]) :- app(T, L, R).
nrev([], []).
nrev([H|T], R) :- nrev(T, S), app(S, [H], R).
depth(0, 0).
depth(N, D) :- N > 0, M is N - 1, depth(M, E), D is E + 1.
"""
ITEMS = list(range(1, 31))
INFERENCES = (len(ITEMS) + 1) * (len(ITEMS) + 2) // 2
REVERSALS = f"forall(between(2, {{}}, _), nrev({ITEMS}, _)), nrev({ITEMS}, Answer)"
LOOKUPS = 20_000


def planner_with(program: str) -> Planner:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "program.pl")
        file.write_text(program)
        return Planner(Model.from_dict({"tasks": {"idle": {}}}), file)


def answer(planner: Planner, goal: str) -> Any:
    return next(planner.query(goal))["Answer"]


def reverse_with(relation: Any, conde: Any, eq: Any) -> Any:
    """The same two relations for either library."""

    @relation
    def app(front: Any, back: Any, whole: Any) -> Any:
        head, tail, rest = kanren.vars(3)
        return conde(
            [eq(front, []), eq(back, whole)],
            [eq(front, cons(head, tail)), eq(whole, cons(head, rest)), app(tail, back, rest)],
        )

    @relation
    def nrev(items: Any, backwards: Any) -> Any:
        head, tail, rest = kanren.vars(3)
        return conde(
            [eq(items, []), eq(backwards, [])],
            [eq(items, cons(head, tail)), nrev(tail, rest), app(rest, [head], backwards)],
        )

    return nrev


def delayed(body: Any) -> Any:
    """Stock kanren needs a recursive goal to wait until it is run."""
    return lambda *terms: lambda state: body(*terms)(state)


def reversals(nrev: Any, times: int) -> list[int]:
    found = kanren.var()
    return [list(kanren.run(1, found, nrev(ITEMS, found))[0]) for _ in range(times)][-1]


def reverse_rows(planner: Planner) -> Iterator[list[object]]:
    stock = reverse_with(delayed, kanren.conde, kanren.eq)
    ours = reverse_with(logic.relation, logic.conde, logic.eq)
    runs = {
        "stock kanren": (2, best_of(3, reversals, stock, 2)),
        "tplogic, Python relations under `kanren.run`": (500, best_of(3, reversals, ours, 500)),
        "tplogic, Prolog syntax": (1000, best_of(3, answer, planner, REVERSALS.format(1000))),
        "SWI-Prolog": (50_000, swi_prolog(PROGRAM, REVERSALS.format(50_000))),
    }
    assert all(run.answer == ITEMS[::-1] for _, run in runs.values() if run)
    rates = {name: times * INFERENCES / run.seconds for name, (times, run) in runs.items() if run}
    for name, rate in rates.items():
        yield [name, f"{rate:,.0f}", f"{rate / rates['stock kanren']:,.0f}×"]


def depth_rows(planner: Planner) -> Iterator[list[object]]:
    for depth in 1000, 10_000, 100_000:
        goal = f"depth({depth}, Answer)"
        found, peer = best_of(3, answer, planner, goal), swi_prolog(PROGRAM, goal)
        assert found.answer == (peer or found).answer == depth
        yield [f"{depth:,}", duration(found.seconds), duration(peer.seconds) if peer else "not installed"]


def lookup_rows() -> Iterator[list[object]]:
    for size in 100, 10_000, 100_000:
        planner = planner_with("".join(f"double({n}, {2 * n}).\n" for n in range(size)))
        cells = []
        for lookup in "double(_K, _V)", "_V is 2 * _K, double(_, _V)":
            keys = f"between(1, {LOOKUPS}, _N), _K is _N * 7919 mod {size}"
            found = best_of(3, answer, planner, f"aggregate_all(sum(_V), ({keys}, {lookup}), Answer)")
            assert found.answer == sum(2 * (n * 7919 % size) for n in range(1, LOOKUPS + 1))
            cells.append(f"{found.seconds / LOOKUPS * 1e6:.2f} µs")
        yield [f"{size:,}", *cells]


def assert_rows() -> Iterator[list[object]]:
    planner = planner_with("")
    for size in 10_000, 100_000:
        each = f"between(1, {size}, _N)"
        goal = (
            f"forall({each}, assertz(twin(_N, _N))), aggregate_all(count, ({each}, twin(_N, _), twin(_, "
            "_N)), Answer)"
        )
        found = best_of(1, answer, planner, goal)
        assert found.answer == size
        yield [f"{size:,}", duration(found.seconds), f"{found.seconds / size * 1e6:.0f} µs"]


if __name__ == "__main__":
    folders(__doc__)
    print_table(
        ["naive reverse", "inferences a second", "times stock kanren"], reverse_rows(planner_with(PROGRAM))
    )
    print_table(["depth of recursion", "tplogic", "SWI-Prolog"], depth_rows(planner_with(PROGRAM)))
    print_table(["facts", "lookup by the first argument", "by the second"], lookup_rows())
    print_table(["facts", "assertz, and a lookup by each argument", "a fact"], assert_rows())
