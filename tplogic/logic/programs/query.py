"""A goal in Prolog syntax, answered in Python values."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from tplogic.logic.engine.clauses import Clause
from tplogic.logic.engine.failures import Try, failure_text, marked_body
from tplogic.logic.engine.machine import Halt, Machine
from tplogic.logic.engine.proof import Proof, proofs
from tplogic.logic.engine.workspace import Workspace
from tplogic.logic.programs.program import Program
from tplogic.logic.syntax.parser import Sentence
from tplogic.logic.terms import Ref, copy, deref
from tplogic.logic.values import Compound, Variable, from_term, to_term


class Answer(dict[str, Any]):
    """The value of each variable of a query, but for those that begin with `_`."""

    constraints: list[Compound]
    """The `dif`s that are still undecided. The answer holds only where they do."""
    is_last: bool
    """Whether it is known already that no answer follows."""
    proof: list[Proof]
    """The derivation of each goal of the query, if it was asked for."""


def answers(
    program: Program,
    query: Sentence,
    given: Mapping[str, Any] | None = None,
    workspace: Workspace | None = None,
    on_failure: Callable[[str], object] | None = None,
) -> Iterator[Answer]:
    """If there is no answer, and the program keeps proofs, `on_failure` is told why."""
    renamed: dict[int, Ref] = {}
    goal = copy(query.term, renamed)
    refs = {name: renamed[id(ref)] for name, ref in query.names.items()}
    for name, value in (given or {}).items():
        if name in refs:
            refs.pop(name)[0] = to_term(value)
    shown = {name: ref for name, ref in refs.items() if not name.startswith("_")}
    whole = Try(Clause((), goal)) if on_failure and program.traces else None
    try:
        for machine in program.solve(marked_body(whole.clause, whole) if whole else goal, workspace):
            on_failure = None
            yield _answer(shown, machine)
    except Halt:
        yield _answer(shown, Machine(program, workspace))
    else:
        if whole and on_failure:
            on_failure(failure_text(whole, (workspace or program.setup).operators))


def _answer(shown: dict[str, Ref], machine: Machine) -> Answer:
    named = {
        id(deref(ref)): Variable(name) for name, ref in reversed(shown.items()) if type(deref(ref)) is list
    }
    own = len(named)

    def variable(ref: Ref) -> Variable:
        return named.setdefault(id(ref), Variable(f"_{len(named) - own + 1}"))

    answer = Answer({name: from_term(ref, variable) for name, ref in shown.items()})
    answer.constraints = [from_term(("dif", left, right), variable) for _, _, left, right in machine.difs]
    answer.is_last, answer.proof = not machine.choices, proofs(machine.events)
    return answer
