"""Listing the plans of a chain of choices with task names, beside stock kanren, clingo and SWI-Prolog."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import kanren
from cons import cons
from instances import stages
from measure import beside, duration, folders, in_child, memory, print_table
from peers import as_asp, grounded, swi_prolog
from unification import reify

from tplogic import Model, Planner

CHOICES = 10, 16, 20
MOST_FOR_PEERS = 16
TIMEOUT = 25
PROLOG = """
plan(Task, [Task|Rest]) :- way(Task, Way), before(Way, Rest).
before([], []).
before([Task], Rest) :- plan(Task, Rest).
"""

Names = Iterator[Sequence[str]]


def ours(model: Model) -> Names:
    return (plan.tasks for plan in Planner(model).plans())


def stock_kanren(ways: dict[str, list[tuple[str, ...]]]) -> Names:
    """Written for a chain alone, with a dict in place of kanren's slower facts."""

    def plan(task: str, tasks: Any) -> Any:
        def goal(state: Any) -> Any:
            rest = kanren.var()
            branches = (plan(way[0], rest) if way else kanren.eq(rest, []) for way in ways[task])
            return kanren.lall(kanren.eq(tasks, cons(task, rest)), kanren.lany(*branches))(state)

        return goal

    found = kanren.var()
    return (reify(found, state) for state in plan(list(ways)[-1], found)({}))


def clingo(program: str) -> Names:
    """Names are remembered by symbol, which is quicker than taking each symbol apart."""
    control = grounded(program)
    names = {
        atom.symbol: atom.symbol.arguments[0].string
        for atom in control.symbolic_atoms.by_signature("holds", 1)
    }
    with control.solve(yield_=True) as answers:
        for answer in answers:
            yield [names[symbol] for symbol in answer.symbols(shown=True)]


def names_listed(lister: Callable[[Any], Names], problem: Any) -> int:
    return sum(map(len, lister(problem)))


def rows() -> Iterator[list[object]]:
    for choices in CHOICES:
        model = Model.from_dict({"tasks": stages([2] * choices)})
        ways = Planner(model).ways()
        peers = (stock_kanren, ways), (clingo, as_asp(model))
        if choices == min(CHOICES):
            plans = sorted(map(sorted, ours(model)))
            assert all(sorted(map(sorted, lister(problem))) == plans for lister, problem in peers)
        found = in_child(60, names_listed, ours, model, repeats=3)
        cells = [f"{2**choices:,}", duration(found.seconds), memory(found)]
        for lister, problem in peers if choices <= MOST_FOR_PEERS else ():
            peer = in_child(TIMEOUT, names_listed, lister, problem)
            assert (peer or found).answer == found.answer
            cells += beside(found, peer, TIMEOUT)
        cells += ["not run", ""] * len(peers) * (choices > MOST_FOR_PEERS)
        facts = "".join(f"way({task}, {list(way)}).\n" for task in ways for way in ways[task])
        goal = f"aggregate_all(sum(N), (plan({model.goals[0]}, P), length(P, N)), Answer)"
        peer = swi_prolog(PROLOG + facts, goal)
        assert (peer or found).answer == found.answer
        yield [*cells, *(beside(found, peer) if peer else ("not installed", ""))]


if __name__ == "__main__":
    folders(__doc__)
    compared = [cell for peer in ("stock kanren", "clingo", "SWI-Prolog") for cell in (peer, "ratio")]
    print_table(["plans", "tplogic", "peak memory", *compared], rows())
