"""Why a goal has no answer: in each clause that was tried, the goals that were reached and never passed.

A program that keeps proofs runs its clauses with a marker before and after each goal. What they note is not
undone by backtracking.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count, islice
from typing import Any

from tplogic.logic.engine.abridged import abridged, goal_text
from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.engine.control import CONNECTIVES
from tplogic.logic.engine.machine import Machine, Procedure
from tplogic.logic.engine.procedures import native
from tplogic.logic.engine.proof import SHOWN_AS, place_of
from tplogic.logic.syntax.operators import Operators
from tplogic.logic.terms import NUMBERS, Nil, Ref, Term, chain, deref, is_compound, spine, unifier, unify

_EXAMPLES = 3
_CLAUSES = 6
_TELLING = (str, tuple, Nil, *NUMBERS)
"""The values worth showing. Others, such as plans, are long, and stand in the goal already."""
_LINES = 30
_MAX_INDENT = 12


@dataclass(eq=False, slots=True)
class Call:
    goal: Term
    values: Term
    """Those of its clause's variables, in the order of their names."""
    definition: Definition | None
    tries: list["Try"] = field(default_factory=list)
    witness: tuple[str, Term] | None = None
    """For a negation or `forall/2`: the case that spoils it, and whether that `holds` or `fails`."""


@dataclass(eq=False, slots=True)
class Try:
    """One use of a clause. Its goals are numbered as they are written."""

    clause: Clause
    calls: dict[int, list[Call]] = field(default_factory=dict)
    """The first few of each goal that has never passed."""
    counts: dict[int, int] = field(default_factory=dict)
    passed: set[int] = field(default_factory=set)
    has_cut: bool = False


def _marker(note: Callable[..., object]) -> Procedure:
    return native("a marker", lambda m, *arguments: note(m, *arguments) is None)


@_marker
def _begin(m: Machine, own: Term, clause: Clause, definition: Definition) -> None:
    unify(own, begun := Try(clause), m.trail)
    if m.attempt and m.attempt.definition is definition and len(m.attempt.tries) <= _CLAUSES:
        m.attempt.tries.append(begun)


@_marker
def _reach(m: Machine, own: Term, number: int, goal: Term, values: Term) -> None:
    own, call = deref(own), None
    if number not in own.passed:
        own.counts[number] = own.counts.get(number, 0) + 1
        if len(calls := own.calls.setdefault(number, [])) < _EXAMPLES:
            name, *arguments = goal if type(goal := deref(goal)) is tuple else (goal,)
            is_known = type(name) is not list and (str(name), len(arguments)) not in m.workspace.stores
            definition = m.program.definition(name, len(arguments)) if is_known else None
            calls.append(call := Call(abridged(goal), [*map(abridged, values[1:])], definition))
    if call or m.attempt:
        m.set("attempt", call)


@_marker
def _pass(m: Machine, own: Term, numbers: range) -> None:
    deref(own).passed.update(numbers)
    for number in numbers:
        deref(own).calls.pop(number, None)


@_marker
def _spoil(m: Machine, own: Term, number: int, verb: str, case: Term) -> None:
    for call in deref(own).calls.get(number, ())[-1:]:
        call.witness = call.witness or (verb, abridged(case))


@_marker
def _cut(m: Machine, own: Term) -> None:
    deref(own).has_cut = True


def watched(clause: Clause, definition: Definition) -> Clause:
    """The clause with its markers."""
    if clause.body == "true" or definition.function or definition.name[:1] == "_":
        return clause
    own: Term = [None]
    return clause._replace(body=(",", (_begin, own, clause, definition), marked_body(clause, own)))


def marked_body(clause: Clause, own: Term) -> Term:
    """`own` is, or will be, the `Try` in which the markers write."""
    numbers, values = count(), ("", *_named(clause).values())

    def marked(goal: Term) -> Term:
        goal, first = deref(goal), next(numbers)
        if goal == "true" or goal == "!":
            return goal if goal == "true" else (",", goal, (_cut, own))
        if is_compound(goal, ",", 2):
            return chain(",", [*map(marked, spine(goal, ","))])
        if type(goal) is tuple and (goal[0], len(goal) - 1) in CONNECTIVES:
            inner = chain(goal[0], [*map(branch, spine(goal, ";"))]) if goal[0] == ";" else branch(goal)
            return (",", inner, (_pass, own, range(first, next(numbers))))
        run = goal
        if is_compound(goal, "\\+", 1):
            run = ("\\+", (",", goal[1], (_spoil, own, first, "holds", goal[1])))
        elif is_compound(goal, "forall", 2):
            spoiling = (",", (_spoil, own, first, "fails", goal[2]), "fail")
            run = ("forall", goal[1], (";", ("->", goal[2], "true"), spoiling))
        run = goal if run is goal else (SHOWN_AS, goal, run)
        return chain(",", [(_reach, own, first, goal, values), run, (_pass, own, range(first, first + 1))])

    def branch(goal: Term) -> Term:
        is_guarded = is_compound(goal, "->", 2) or is_compound(goal, "*->", 2)
        return (goal[0], marked(goal[1]), marked(goal[2])) if is_guarded else marked(goal)

    return marked(clause.body)


def _named(clause: Clause) -> Mapping[str, Ref]:
    return {name: ref for name, ref in clause.names.items() if name[:1] != "_"}


def failure_text(query: Try, operators: Operators) -> str:
    """A tree of the goals that failed. Where it is long, its beginning and its deepest part are kept."""
    rows: list[tuple[int, str]] = []
    stack = [_dead_ends(query, operators, is_shipped=False)]
    while stack and len(rows) < 100_000:
        if (row := next(stack[-1], None)) is None:
            stack.pop()
        elif isinstance(row, str):
            rows.append((len(stack) - 1, row))
        else:
            stack.append(row)
    kept = [*range(len(rows))]
    if len(rows) > _LINES:
        deepest = max(kept, key=lambda number: rows[number][0])
        end = min(len(rows), max(_LINES, deepest + 2 * _EXAMPLES))
        kept = [*range(_LINES // 2), *range(end - _LINES // 2, end)]
    lines, following = [], 0
    for number in [*kept, len(rows)]:
        lines += [f"... {number - following:,} more lines"] * (number > following)
        lines += ["  " * min(depth, _MAX_INDENT) + text for depth, text in rows[number : number + 1]]
        following = number + 1
    return "\n".join(lines)


def _dead_ends(one: Try, operators: Operators, is_shipped: bool) -> Iterator[Any]:
    """Lines, each followed by an iterator of the reasons for it."""
    for number, calls in sorted(one.calls.items()):
        for call in calls:
            bound = zip(_named(one.clause), call.values)
            values = [f"{name} = {goal_text(v, operators)}" for name, v in bound if type(v) in _TELLING]
            note = ", where ".join(filter(None, [place_of(one.clause), ", ".join(values[:_CLAUSES])]))
            since = (
                f", since {goal_text(call.witness[1], operators)} {call.witness[0]}" if call.witness else ""
            )
            yield f"{goal_text(call.goal, operators)} fails{since}" + (note and f"    % {note}")
            # The shipped rules are opened one level, which is as far as they read like a definition.
            if call.definition and not (is_shipped and call.definition.is_shipped and call.tries):
                yield _reasons(call, call.definition, operators)
        if (more := one.counts[number] - len(calls)) > 0:
            yield f"and so do {more:,} more like it" if more > 1 else "and so does 1 more like it"


def _reasons(call: Call, definition: Definition, operators: Operators) -> Iterator[Any]:
    for one in call.tries[:_CLAUSES]:
        yield from _dead_ends(one, operators, definition.is_shipped)
        if one.has_cut and one.clause is not definition.clauses()[-1]:
            yield f"a cut keeps the later clauses from being tried    % {place_of(one.clause)}"
    if len(call.tries) > _CLAUSES:
        yield "and more clauses fail"
    if not call.tries and not definition.function:
        yield from _other_heads(call.goal[1:] if type(call.goal) is tuple else (), definition, operators)


def _other_heads(arguments: tuple[Term, ...], definition: Definition, operators: Operators) -> Iterator[str]:
    """Where no clause was entered: those whose heads come nearest to the call."""
    clauses = [c if isinstance(c, Clause) else Clause(c) for c in islice(definition.clauses(), 100_000)]

    def misses(clause: Clause) -> tuple[int, list[bool]]:
        differs = [unifier(own, given) is None for own, given in zip(clause.head, arguments)]
        return sum(differs), differs

    nearest = sorted(clauses, key=misses)[:_EXAMPLES]
    if not nearest:
        yield f"{definition} has no clauses"
    elif definition.tabled and not misses(nearest[0])[0] or definition.stored:
        yield "its table has no such answer"
    else:
        for clause in (clause for clause in nearest if misses(clause) == misses(nearest[0])):
            head, place = goal_text(abridged((definition.name, *clause.head)), operators), place_of(clause)
            yield f"it does not match {head}" + (place and f"    % {place}")
