"""Filters that read what a command is about to vary. Each is refused by name."""

from collections import Counter
from collections.abc import Iterator
from functools import cache

from tplogic.errors import InputError
from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.programs.call_graph import reachable
from tplogic.logic.programs.program import Program
from tplogic.logic.syntax.parser import parse_goal
from tplogic.logic.terms import Term, deref, fold
from tplogic.planning.space.knowledge import Knowledge
from tplogic.planning.space.shipped import playing, roles, shipped_arities, shipped_rules

_KINDS = {"admissible", "safe", "admissible_by_definition", "safe_by_definition"}
"""These are timed too, but the rules that derive plans are made of them."""


def refuse_timed_filters(knowledge: Knowledge, where: str | None) -> None:
    """Rules see a plan before it is levelled. So under capacities they must not judge it by its times."""
    closure = knowledge.changes("closure")
    for called, rule in _filters(knowledge, where, {"rejected_plan", *closure}).items():
        kinds = set() if rule.name.lstrip("$") in closure else _KINDS
        _refuse_timed(knowledge.program, called, rule, kinds, "--min-probability, --kind safe or a deadline")


def refuse_timed_criterion(program: Program, rule: Definition) -> None:
    _refuse_timed(program, str(rule), rule, _KINDS, "--by time, or leave the resources out")


def _refuse_timed(program: Program, called: str, rule: Definition, kinds: set[str], remedy: str) -> None:
    for name, _ in _shipped_calls(program, rule):
        if name in playing("timed") or name in kinds:
            raise InputError(
                f"{called} judges plans by {_indicator(name)}, which under limited resources depends on "
                f"hand-overs that are chosen later. Use {remedy}."
            )


def refuse_numbered_filters(knowledge: Knowledge, where: str | None, parameter: str) -> None:
    """Exact ranges compare one set of plans, so nothing may choose that set by numbers that vary."""
    # A rule that gives probabilities or costs is refused where the formulas are made.
    changed = {name for name in knowledge.changed if not roles()[name].numbers or name == "task_amount"}
    for called, rule in _filters(knowledge, where, changed).items():
        for name, read in _shipped_calls(knowledge.program, rule):
            if name in playing("weighted") if parameter == "alpha" else read & {*roles()[name].numbers}:
                raise InputError(
                    f"{called} reads {_indicator(name)}, so {parameter} may change which plans there are, "
                    "and there are no exact ranges. Use a sweep."
                )


def refuse_rules_on_times(knowledge: Knowledge, where: str | None, name: str, facts: set[str]) -> None:
    """Rules work on numbers, so none may change or read what follows from the `facts` with a free time."""
    varying = _following(frozenset(facts))
    acting = {each for each in knowledge.changed if roles()[each].name not in ("view", "definition")}
    for changed in sorted(acting & {*varying, *playing("fit"), *knowledge.unbounded_by}):
        raise InputError(
            f"The rules change {_indicator(changed)}, which bears on what {name} does. "
            "Rules work on numbers, not symbols: use a sweep."
        )
    own = {key: rule for key, rule in knowledge.program.definitions.items() if not rule.is_shipped}
    for called, rule in _filters(knowledge, where, acting).items():
        read = [_indicator(each) for each, _ in _shipped_calls(knowledge.program, rule) if each in varying]
        if facts and ("parameter", 2) in own and name != "deadline" and "parameter" in reachable(own, rule):
            read.append("parameter/2")
        if read:
            raise InputError(
                f"{called} reads {read[0]}, which varies with {name}. Rules work on numbers, not symbols: "
                "use a sweep."
            )


@cache
def _following(facts: frozenset[str]) -> set[str]:
    """These, and the shipped relations whose answers can depend on them."""
    found = {*facts, *playing("timed")}
    if facts & {"outcome", "risk_outcome"}:
        found |= {"expected_cost", "duration_under_risks"}
    rules = shipped_rules()
    return found | {rule.name for rule in rules.values() if found & reachable(rules, rule)} & {*roles()}


def _indicator(name: str) -> str:
    return f"{name}/{shipped_arities()[name]}"


def _filters(knowledge: Knowledge, where: str | None, names: set[str]) -> dict[str, Definition]:
    goal = where and parse_goal(where, "--where", knowledge.program.setup.operators).term
    asked = {"--where": Definition("where", 0, [Clause((), goal)].copy)} if goal else {}
    return asked | {_indicator(name): knowledge.rule(name) for name in sorted(names)}


def _shipped_calls(program: Program, first: Definition) -> Iterator[tuple[str, set[int]]]:
    """Each with the places of the arguments that its clause makes any use of."""
    own = {key: rule for key, rule in program.definitions.items() if not rule.is_shipped}
    names = reachable(own, first)
    for rule in (first, *(rule for rule in own.values() if rule.name in names)):
        for clause in (clause for clause in rule.clauses() if isinstance(clause, Clause)):
            goals, uses = _goals(clause)
            for name, *arguments in goals:
                arity = shipped_arities().get(name := str(name))
                # A goal may be passed on with some of its arguments left off.
                if arity and len(arguments) <= arity and not {(name, arity), (name, len(arguments))} & {*own}:
                    unused = {at for at, each in enumerate(arguments) if uses[id(deref(each))] == 1}
                    yield name, {*range(arity)} - unused


def _goals(clause: Clause) -> tuple[list[Term], Counter[int]]:
    """The terms in a clause that may be goals, and how often each of its variables occurs."""
    goals, uses = list[Term](), Counter[int]()

    def note(leaf: Term) -> None:
        if type(leaf := deref(leaf)) is list:
            uses[id(leaf)] += 1

    def note_goal(term: Term, _: object) -> None:
        goals.append(term)
        if (
            str(term[0]) in ("call", "maplist", "include", "exclude")
            and type(passed := deref(term[1])) is str
        ):
            goals.append((passed,))

    fold(("", "", *clause.head), note, lambda *_: None)
    fold(clause.body, note, note_goal)
    return goals, uses
