"""Finding a program's tasks, backward from its goals, and leaving out the dead ends."""

from collections.abc import Iterable
from contextlib import suppress
from time import thread_time
from typing import Any, NamedTuple, NoReturn

from tplogic.errors import InputError, LimitError
from tplogic.formats.notices import some
from tplogic.formats.prolog.answers import Answers, TermError, TooLongError
from tplogic.logic.engine.machine import MAX_INFERENCES
from tplogic.logic.terms import CONS, Nil, Term, is_compound, split_list
from tplogic.model import Gate, limits
from tplogic.model.gates import predecessors, startable, stuck_cycle

_SECONDS = 20
"""For clauses so slow that the limit on tasks would take too long to reach."""
_MOST_ARCS = 3_000_000
_JOINING = {CONS, "all", "any", ",", ";"}


class Grounding(NamedTuple):
    after: dict[str, Any]
    """The gate of each task, as the plain data of a model."""
    dead_ends: dict[str, str]
    """Each goal or required task that cannot start, with the reason."""
    dropped: tuple[str, ...]
    """The other tasks that cannot start, those without any way first."""


def find_tasks(answers: Answers, goals: list[str], others: list[str]) -> Grounding:
    """The tasks that the `goals` and the `others` can need. Of the others, only those that can start."""
    search = _Search(answers)
    gates = search.run([*goals, *others])
    goals = [*goals, *search.required]
    able = startable(gates)
    after: dict[str, Any] = {}
    pending = list(dict.fromkeys([*goals, *filter(able.__contains__, others)]))
    seen = set(pending)
    for task in pending:
        gate = _open_part(gates[task], able) if task in able else Gate("any", ())
        after[task] = _plain(gate)
        pending += (found := [before for before in dict.fromkeys(predecessors(gate)) if before not in seen])
        seen.update(found)
    # Listed tasks keep their order. The others read best with what comes first before what follows it.
    order = dict.fromkeys([*filter(after.__contains__, others), *reversed(after)])
    dead_ends = {goal: _dead_end(answers, gates, able, goal) for goal in goals if goal not in able}
    dropped = [task for task in gates if task not in able and task not in after]
    dropped.sort(key=lambda task: gates[task] != Gate("any", ()))
    return Grounding({task: after[task] for task in order}, dead_ends, tuple(dropped))


class _Search:
    def __init__(self, answers: Answers) -> None:
        self._answers = answers
        self._needer: dict[str, str | None] = {}
        """For each task found, the one that first needed it."""
        self._pending: list[str] = []
        self._arcs = 0
        self.required: dict[str, None] = {}
        """What restrictions demand. It must be a task even if no goal needs it, for plans to lack it."""

    def run(self, roots: Iterable[str]) -> dict[str, Gate | str]:
        answers, gates = self._answers, dict[str, Gate | str]()
        self._needer = dict.fromkeys(roots)
        self._pending = list(self._needer)
        seconds = _SECONDS * max(1, answers.program.max_inferences / MAX_INFERENCES)
        stop_at = thread_time() + seconds
        self._require("required_task")
        has_requirements = answers.has("task_requires", 2)
        for task in self._pending:
            if has_requirements:
                self._require("task_requires", task)
            if len(self._pending) > limits.TASKS or self._arcs > _MOST_ARCS:
                what = f"{limits.TASKS:,} tasks" if self._arcs <= _MOST_ARCS else f"{_MOST_ARCS:,} arcs"
                self._endless(self._pending[-1], f"more than the limit of {what}")
            if thread_time() > stop_at:
                self._endless(
                    task, f"more tasks than {seconds:.0f} seconds find; --max-inferences raises that"
                )
            parts: dict[Gate | str, None] = {}
            for number, (term,) in enumerate(answers.ask("after", answers.terms[task], ...)):
                try:
                    parts[self._gate(term, task, 0)] = None
                except TooLongError as error:
                    self._endless(task, f"ever deeper tasks: the name of the next {error}")
                except TermError as error:
                    message = f'Task "{task}" comes after {answers.shown(term)}, which {error}.'
                    answers.refuse(message, "after", answers.terms[task], ..., answer=number)
            gates[task] = next(iter(parts)) if len(parts) == 1 else Gate("any", tuple(parts))
        return gates

    def _require(self, relation: str, *needer: str) -> None:
        # A clause that cannot list what it demands is asked of known tasks later.
        with suppress(InputError):
            for (term,) in self._answers.ask(relation, *map(self._answers.terms.get, needer), ...):
                with suppress(TermError):
                    self.required[self._found(term, *needer)] = None

    def _gate(self, term: Term, needer: str, depth: int) -> Gate | str:
        if type(term) is tuple and term[0] not in _JOINING:
            return self._found(term, needer)
        is_list = type(term) is Nil or is_compound(term, CONS, 2)
        if is_list or is_compound(term, "all", 1) or is_compound(term, "any", 1):
            items, tail = split_list(term if is_list else term[1])
            if type(tail) is not Nil:
                raise TermError("needs a whole list of tasks, as in [a, b] or any([a, b])")
            if 2 * depth > limits.NESTING - 10:
                raise TermError("is nested too deeply. Give a part of it a milestone of its own")
            parts = tuple(self._gate(item, needer, depth + 1) for item in items)
            return Gate("any" if not is_list and term[0] == "any" else "all", parts)
        if is_compound(term, ",", 2) or is_compound(term, ";", 2):
            raise TermError(
                "joins tasks as goals are joined. Write [a, b] for both, or any([a, b]) for either"
            )
        return self._found(term, needer)

    def _found(self, term: Term, needer: str | None = None) -> str:
        self._arcs += 1
        if (name := self._answers.name(term)) not in self._needer:
            self._needer[name] = needer
            self._pending.append(name)
        return name

    def _endless(self, task: str, what: str) -> NoReturn:
        chain = [task]
        while needer := self._needer[chain[-1]]:
            chain.append(needer)
        shown = [name if len(name) < 50 else f"{name[:47]}..." for name in reversed(chain)]
        if len(shown) > 6:
            shown[4:-1] = [f"({len(shown) - 5:,} more)"]
        message = (
            f"The goals need {what}. One chain is {' after '.join(shown)}. "
            "Bound it with a condition in this clause."
        )
        last = self._answers.terms[chain[:2][-1]]
        self._answers.refuse(message, "after", last, ..., kind=LimitError)


def _open_part(gate: Gate | str, able: set[str]) -> Any:
    """The gate without the ways that need a dead end. None if no way is left."""
    if isinstance(gate, str):
        return gate if gate in able else None
    parts = tuple(part for part in (_open_part(part, able) for part in gate.parts) if part is not None)
    if len(parts) < (len(gate.parts) if gate.kind == "all" else 1):
        return None
    return parts[0] if len(parts) == 1 else Gate(gate.kind, parts)


def _plain(gate: Gate | str) -> Any:
    if isinstance(gate, str):
        return gate
    parts = [_plain(part) for part in gate.parts]
    return {"any": parts} if gate.kind == "any" else [part for part in parts if part != []]


def _dead_end(answers: Answers, gates: dict[str, Gate | str], able: set[str], goal: str) -> str:
    awaited, pending = {}, [goal]
    for task in pending:
        if task not in awaited:
            awaited[task] = [before for before in predecessors(gates[task]) if before not in able]
            pending += awaited[task]
    if stuck := [task for task, others in awaited.items() if not others]:
        cause = f"No clause of after/2 lets {some(stuck)} start"
    else:
        stuck = stuck_cycle(awaited)
        cause = f"These tasks wait for each other, with no way in: {some(stuck[:-1])}"
    clause = f"after({answers.shown(answers.terms[stuck[0]], limits.NAME_LENGTH)}, [])."
    return f"{cause}, so nothing leads to {goal}. If {stuck[0]} needs nothing, add the clause {clause}"
