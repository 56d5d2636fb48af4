"""Rules see a plan before it is levelled. So under capacities they must not judge it by its times."""

from collections.abc import Iterator

from tplogic.errors import InputError
from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.programs.call_graph import reachable
from tplogic.logic.terms import Term, variant
from tplogic.planning.space.knowledge import Knowledge
from tplogic.planning.space.shipped import CLOSURE, shipped_arities

_TIMED = {
    *("probability", "expected_time", "utility", "score", "late_in_run", "end_in_run", "plan_schedule"),
    *("interval", "dropped_interval", "any_interval", "start_times", "end_times"),
}
_KINDS = {"admissible", "safe", "admissible_by_definition", "safe_by_definition"}
"""These are timed too, but the rules that derive plans are made of them."""


def refuse_timed_filters(knowledge: Knowledge, where: Term | None) -> None:
    filters = {"rejected_plan/1": knowledge.rule("rejected_plan")}
    if where is not None:
        filters["--where"] = Definition("where", 0, [Clause(("where",), where)].copy)
    deriving = {
        f"{name}/{shipped_arities()[name]}": knowledge.rule(name)
        for name in sorted(knowledge.changed & CLOSURE)
    }
    for called, rule in (filters | deriving).items():
        for name, arity in _shipped_calls(knowledge, rule):
            if name in _TIMED or (name in _KINDS and called in filters):
                raise InputError(
                    f"{called} judges plans by {name}/{arity}, which under limited resources depends on "
                    "hand-overs that are chosen later. Use --min-probability, --kind safe or a deadline."
                )


def _shipped_calls(knowledge: Knowledge, first: Definition) -> Iterator[tuple[str, int]]:
    own = {key: rule for key, rule in knowledge.program.definitions.items() if not rule.is_shipped}
    names = reachable(own, first)
    for rule in (first, *(rule for rule in own.values() if rule.name in names)):
        for part in variant([one.body for one in rule.clauses() if isinstance(one, Clause)])[0]:
            # A compound term stands as its name and its length, which counts the name too.
            key = (str(part[0]), part[1] - 1) if type(part) is tuple and len(part) == 2 else None
            if key and key not in own and shipped_arities().get(key[0]) == key[1]:
                yield key
