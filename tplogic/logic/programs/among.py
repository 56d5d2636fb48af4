"""`among(Domain, Goal)`: the answers of `Goal` when its arguments are each some value of `Domain`.

Trying every pair of values takes too long. So the goal's clauses are followed with the arguments unbound, for
as long as that cannot change their meaning. An argument is given each value only when a goal needs it known.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

from tplogic.errors import InputError
from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.engine.control import call, cut, has_cut
from tplogic.logic.engine.machine import Frame, Machine
from tplogic.logic.terms import Ref, Term, chain, copy, deref, is_compound, operands, variables

_MANY_TRIES = 1_000_000
_INPUTS = {
    **dict.fromkeys([("=", 2), ("unify_with_occurs_check", 2), ("dif", 2)], ()),
    **dict.fromkeys(
        [("upcase_atom", 2), ("downcase_atom", 2), ("atomic_list_concat", 2), ("sub_atom", 5)], (1,)
    ),
    **dict.fromkeys([("member", 2), ("_member", 2), ("select", 3), ("nth0", 3), ("nth1", 3)], (2,)),
    **dict.fromkeys([("atom_chars", 2), ("atom_codes", 2)], (2,)),
    **dict.fromkeys([("atom_concat", 3), ("atomic_list_concat", 3)], (1, 2)),
    **dict.fromkeys([("nextto", 3), ("append", 3)], (3,)),
}
"""Once these arguments are known, a built-in gives the same answers whether or not the others are."""
_TESTS = {"==", "\\==", "\\=", "@<", "@>", "@=<", "@>="}


def among(frame: Frame, machine: Machine) -> Frame:
    _, then, domain, goal = frame
    domain, goal = deref(domain), deref(goal)
    if type(goal) is not tuple or len(goal) < 2:
        raise InputError("among/2 takes a goal with arguments, as in among(task, conflict(A, B)).")
    inquiry = _Inquiry(machine.program.definition, domain, goal, variables(goal), {})
    checks = chain(",", [("call", domain, argument) for argument in goal[1:]])
    return (inquiry.solve, (call, then, checks), goal, ())


@dataclass
class _Inquiry:
    lookup: Callable[[Term, int], Definition | None]
    domain: Term
    goal: Term
    unknowns: list[Ref]
    kinds: dict[Definition, str]
    tries: int = 0

    def solve(self, frame: Frame, machine: Machine) -> Frame:
        """`callers` are the definitions being followed. One that recurs is called with all known."""
        _, then, goal, callers = frame
        goal = deref(goal)
        if not self._open(goal):
            return (call, then, goal)
        if is_compound(goal, ",", 2):
            first, second, *rest = operands(goal, ",")
            # A comparison can wait for the facts that come after it.
            if self._is_comparison(first) and self._is_relational(second):
                first, second = second, first
            return (self.solve, (self.solve, then, chain(",", [second, *rest]), callers), first, callers)
        if is_compound(goal, "->", 2):
            goal = (";", goal, "fail")
        if is_compound(goal, ";", 2):
            left = deref(goal[1])
            if is_compound(left, "->", 2):
                taken, other = ((self.solve, then, part, callers) for part in (left[2], goal[2]))
                return self._known(left[1], frame) or self._branch(left[1], taken, other, machine)
            if not is_compound(left, "*->", 2):
                machine.choices.append((len(machine.trail), (self.solve, then, goal[2], callers)))
                return (self.solve, then, left, callers)
        if type(goal) is not tuple:
            return self._known(goal, frame)
        if len(goal) == 2 and str(goal[0]) == str(
            self.domain[0] if type(self.domain) is tuple else self.domain
        ):
            return then if type(deref(goal[1])) is list else None
        if self._is_relational(goal):
            return (call, then, goal)
        definition = self.lookup(goal[0], len(goal) - 1)
        if definition and definition not in callers and self._kind(definition) == "rules":
            return (self._try, then, goal, (*callers, definition), definition.clauses(), 0)
        return self._known(goal, frame)

    def _try(self, frame: Frame, machine: Machine) -> Frame:
        _, then, goal, callers, clauses, number = frame
        if number + 1 < len(clauses):
            machine.choices.append((len(machine.trail), (*frame[:-1], number + 1)))
        clause = clauses[number] if isinstance(clauses[number], Clause) else Clause(clauses[number])
        body, *head = copy(("", clause.body, *clause.head), {})[1:]
        return (call, (self.solve, then, body, callers), ("=", ("", *head), ("", *goal[1:])))

    def _branch(self, condition: Term, taken: Frame, other: Frame, machine: Machine) -> Frame:
        height = len(machine.choices)
        machine.choices.append((len(machine.trail), other))
        return (call, (cut, taken, height), condition)

    def _known(self, goal: Term, again: Frame) -> Frame:
        """Bind the goal's first unknown to each value of the domain, and retry. None if it has no unknown."""
        unknown = self._open(goal)
        return (call, (self._count, again), self.domain, unknown[0]) if unknown else None

    def _count(self, frame: Frame, machine: Machine) -> Frame:
        self.tries += 1
        if self.tries == _MANY_TRIES:
            warnings.warn(
                f"A rule for {self.goal[0]}/{len(self.goal) - 1} needs its arguments known, so it is "
                "being tried "
                "on every pair. Begin its body with facts that find them, such as tag(A, T), tag(B, T).",
                stacklevel=1,
            )
        return frame[1]

    def _open(self, goal: Term) -> list[Ref]:
        unknowns = {id(deref(unknown)) for unknown in self.unknowns}
        return [ref for ref in variables(goal) if id(ref) in unknowns]

    def _is_comparison(self, goal: Term) -> bool:
        return (
            type(goal) is tuple and str(goal[0]) in _TESTS and len(self._open(goal)) == len(variables(goal))
        )

    def _is_relational(self, goal: Term) -> bool:
        if type(goal) is not tuple:
            return False
        name, arity = str(goal[0]), len(goal) - 1
        if name != "_member" and (definition := self.lookup(goal[0], arity)):
            return self._kind(definition) == "facts"
        return (name, arity) in _INPUTS and not variables(*(goal[place] for place in _INPUTS[name, arity]))

    def _kind(self, definition: Definition) -> str:
        if definition not in self.kinds:
            bodies = [c.body for c in definition.clauses() if isinstance(c, Clause) and c.body != "true"]
            is_opaque = (
                definition.tabled or definition.dynamic or definition.function or any(map(has_cut, bodies))
            )
            self.kinds[definition] = (
                "facts" if definition.stored or not bodies else "opaque" if is_opaque else "rules"
            )
        return self.kinds[definition]
