"""Ranking by a user's rule `NAME(Plan, Value)`. Nothing bounds its values, so every plan is looked at."""

from bisect import insort
from collections.abc import Callable
from functools import cmp_to_key
from typing import NamedTuple

from tplogic.errors import InputError, suggestion
from tplogic.logic.arithmetic import evaluate
from tplogic.logic.engine.workspace import Workspace
from tplogic.logic.programs.program import Program
from tplogic.logic.syntax.writer import writeq
from tplogic.logic.terms import NUMBERS as NUMBER_TYPES
from tplogic.logic.terms import Term, deref
from tplogic.model import Number
from tplogic.planning.assessment import NUMBERS, Assessment
from tplogic.planning.budget import Stop
from tplogic.planning.plan import Plan
from tplogic.planning.search.top_k import Ranking
from tplogic.planning.space.filter_checks import refuse_timed_criterion
from tplogic.planning.space.knowledge import Knowledge
from tplogic.planning.space.plan_space import Space

_TIES = 1_000
"""How many plans that tie with the last of the best are assessed, to prefer the likeliest."""
_TASKS_A_SECOND = 20_000


class Borrowed(str):
    """The name of a criterion that only other rules define, as on the `before` side of a comparison."""

    lender: Knowledge


def borrowed(by: str | None, lender: Knowledge) -> str | None:
    if by is None or by in NUMBERS:
        return by
    name = Borrowed(by)
    name.lender = lender
    return name


class RuleCriterion:
    def __init__(self, name: str, knowledge: Knowledge) -> None:
        self.name, program = str(name), knowledge.program
        if isinstance(name, Borrowed) and (name, 2) not in program.definitions:
            both = name.lender.program.definitions | program.definitions
            program = Program(both.values(), program.max_inferences, setup=name.lender.program.setup)
        own = {
            rule.name: rule
            for rule in program.definitions.values()
            if rule.arity == 2 and not rule.is_shipped and rule.key not in knowledge.book.changed
        }
        if self.name not in own:
            raise InputError(
                f"Plans are ranked by {', '.join(NUMBERS)}, or by a rule NAME(Plan, Value) of yours, "
                f'not by "{name}".{suggestion(self.name, [*NUMBERS, *own])}'
            )
        self._program, self._rule = program, own[self.name]
        if knowledge.loads.scarce:
            refuse_timed_criterion(program, self._rule)

    def value(self, plan: Plan) -> Number | float | None:
        """The least of the rule's answers, if it has any."""
        answer: Term = [None]
        workspace = Workspace.starting(self._program.setup, is_query=False)
        found = self._program.solve((self.name, plan.unlevelled(), answer), workspace)
        return min((self._number(deref(answer)) for _ in found), default=None)

    def attached(self, found: Assessment) -> Assessment:
        return found.valued(self.name, self.value(found.plan))

    def _number(self, term: Term) -> Number | float:
        if type(term) not in NUMBER_TYPES:
            raise InputError(
                f"{self._rule} gives a plan the value {writeq(term, limit=60)}, which is not a number. "
                "Work it out with `Value is ...`.",
                self._rule.file,
                self._rule.line,
            )
        number: Number | float = evaluate(term)
        return number


class Admitted(NamedTuple):
    """A plan's assessment if it meets the least probability and the capacities, and any doubt of that."""

    assessment: Assessment | None
    doubt: str | None = None


def ranked_by_rule(
    space: Space, criterion: RuleCriterion, admit: Callable[[Plan], Admitted], top: int, effort: float | None
) -> tuple[Ranking | None, Stop | None]:
    """Least first, with no value last. `admit` is asked only of plans whose value would get them in."""
    kept: list[tuple[tuple[bool, Number | float], Assessment]] = []
    doubts: list[tuple[tuple[bool, Number | float], str]] = []
    budget, looked_at, stop = space.budget, 0, None
    # Under capacities, each plan that is admitted takes a search for its hand-overs.
    ties = most_ties = 0 if space.knowledge.loads.scarce else _TIES

    @cmp_to_key
    def order(one: Term, other: Term) -> int:
        if one[0] != other[0]:
            return -1 if one[0] < other[0] else 1
        gap = other[1].gap(one[1], "probability")
        return int(gap > 0) - int(gap < 0)

    def progress() -> str:
        return (
            f"{looked_at:,} plans, best {criterion.name} {kept[0][1].shown(criterion.name)}" if kept else ""
        )

    try:
        with budget.limited(effort=effort, found=progress):
            for plan in space.plans():
                budget.tick()
                budget.spend(len(plan.tasks) / _TASKS_A_SECOND)
                value = criterion.value(plan)
                place, looked_at = (value is None, value or 0), looked_at + 1
                if len(kept) == top and place >= kept[-1][0]:
                    if place > kept[-1][0] or not ties:
                        continue
                    ties -= 1
                else:
                    ties = most_ties
                found, doubt = admit(plan)
                doubts += [(place, doubt)] if doubt else []
                if found:
                    insort(kept, (place, found.valued(criterion.name, value)), key=order)
                    del kept[top:]
    except Stop as stopped:
        stop = stopped
    except KeyboardInterrupt:
        if not (budget.gives_partial and kept):
            raise
        budget.interrupt()
        stop = Stop(budget.limit)
    if not kept:
        return None, stop or (Stop(f"a doubt ({doubts[0][1]})") if doubts else None)
    plans = tuple(found for _, found in kept)
    if stop:
        reason = f"a rule must be asked of every plan, and that stopped at {stop.at}, after {looked_at:,}"
        return Ranking(plans, criterion.name, "best-found", None, reason), stop
    said = f" Every plan was looked at, {looked_at:,} in all."
    said += f" {criterion.name}/2 gives none of them a value." * (plans[0].value is None)
    for place, doubt in doubts:
        if len(kept) < top or place <= kept[-1][0]:
            return Ranking(plans, criterion.name, "best-found", None, doubt), None
    return Ranking(plans, criterion.name, "optimal", plans[0].value, None, said), None
