"""Clauses that speak of what is no task, or of a delay where there is no arc."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import Any

from tplogic.errors import Error, InputError, suggestion
from tplogic.formats.notices import some
from tplogic.formats.prolog.slips import FORMS, form
from tplogic.logic.engine.clauses import Clause, Definition
from tplogic.logic.engine.workspace import Output
from tplogic.logic.programs.program import Program
from tplogic.logic.syntax.writer import writeq
from tplogic.logic.terms import CONS, NUMBERS, Term, copy, variables
from tplogic.planning.space.knowledge import Knowledge, unquoted_task

_RESTRICTIONS = {
    "banned": (0,),
    "conflict": (0, 1),
    "required_task": (0,),
    "task_requires": (0, 1),
    "task_amount": (1,),
}
_TASK_PLACES = {
    **_RESTRICTIONS,
    **dict.fromkeys(
        ("due", "release", "earliest", "latest", "tag", "outcome", "reliability", "way", "after"), (0,)
    ),
    "delay": (0, 1),
}
"""Which arguments of each relation are tasks."""
_ABOUT_TASKS = {
    name: tuple(place for place, argument in enumerate(arguments) if argument in ("Before", "Task"))
    for name, arguments in FORMS.items()
    if "Task" in arguments and name not in ("task", "goal", "given", "after", "task_requires")
}
"""The same for those facts of a program that are asked only of tasks which have been found."""
_TRIAL_INFERENCES = 100_000
_TRIAL_ANSWERS = 20_000


def check_names(knowledge: Knowledge, rules: Mapping[str, Definition], tasks: dict[str, None]) -> None:
    """`rules` holds what users have changed, by name."""
    names = _Names(knowledge, tasks)
    for name, places in _TASK_PLACES.items():
        for clause in _written(knowledge.rule(name)) if name in rules else ():
            is_tried = name in ("required_task", "task_requires", "task_amount")
            for head in [clause.head, *(names.answers(clause) if is_tried else ())]:
                for place in places:
                    names.check((name, place), head[place], clause)
    for name, places in _ABOUT_TASKS.items():
        names.check_fact(name, places)
    delays = names.stated("delay") + (_written(knowledge.rule("delay")) if "delay" in rules else [])
    names.check_delays(delays)


def _written(rule: Definition | None) -> list[Clause]:
    return [c for c in rule.clauses() if isinstance(c, Clause) and c.file] if rule else []


def _shape(term: Term) -> Any:
    """What a pattern and its tasks have in common. None for a variable."""
    return (term[0], len(term)) if type(term) is tuple else None if type(term) is list else term


class _Names:
    def __init__(self, knowledge: Knowledge, tasks: dict[str, None]) -> None:
        self._knowledge, self._model = knowledge, knowledge.model
        self._tasks = tasks or (self._model.tasks if self._model else {})
        self._terms = self._model.terms if self._model else {}
        origin: Any = self._model and self._model.origin
        self._origin = origin if origin and origin.consulted.parts else None

    def stated(self, name: str) -> list[Clause]:
        """The clauses of the model's program, if it has one."""
        definitions = self._origin.consulted.loaded[0].definitions if self._origin else {}
        return _written(definitions.get((name, len(FORMS[name]))))

    @cached_property
    def _shapes(self) -> set[Any]:
        """Other goals would find other tasks, so only what resembles none of these is surely a slip."""
        found = [*self._tasks, *(self._origin.dropped if self._origin else ())]
        heads = [clause.head[0] for clause in self.stated("after")]
        return {*map(_shape, [*heads, *self._terms.values()]), *(t for t in found if t not in self._terms)}

    def _is_task(self, term: Term) -> bool:
        return type(term) is not list and _shape(term) in self._shapes

    def _notice(self, message: str) -> None:
        if message not in self._knowledge.book.notices:
            self._knowledge.book.notices.append(message)

    def answers(self, clause: Clause) -> Iterator[tuple[Term, ...]]:
        """Any that a rule can give with nothing known."""
        if clause.body != "true":
            _, head, body = copy(("", ("", *clause.head), clause.body), {})
            with suppress(Error):
                for _ in islice(self._trial.solve(body, self._trial.workspace), _TRIAL_ANSWERS):
                    yield copy(head, {})[1:]

    @cached_property
    def _trial(self) -> Program:
        program = self._knowledge.program
        setup = program.setup._replace(output=Output(len))
        return Program(program.definitions.values(), _TRIAL_INFERENCES, setup=setup)

    def check(self, place: tuple[str, int], value: Term, clause: Clause) -> None:
        if type(value) is list or self._is_task(value):
            return
        if type(value) in NUMBERS and place[0] in _RESTRICTIONS:
            raise InputError(f"{unquoted_task(value)}.", clause.file, clause.line)
        if self._model and self._model.dead_ends:
            return  # The search for tasks ended early, and the message about the goal says why.
        # No plan could hold what is required, so that is no harmless slip.
        if place in (("required_task", 0), ("task_requires", 1)):
            raise InputError(f"{place[0]} {self._no_task(value)}", clause.file, clause.line)
        self._notice(f"{place[0]} {self._no_task(value)}")

    def _no_task(self, value: Term) -> str:
        shown = f'"{value}"' if type(value) is str else writeq(value, limit=60)
        text = value if type(value) is str else writeq(value)
        if self._model and "(" in text and self._model.has(text):
            name = self._model.find(text)
            remedy = (
                f" That task is a term, so write {name} without quotes."
                if name in self._terms
                else f" That task is an atom, so write {writeq(name)}."
            )
        elif type(value) is str:
            remedy = suggestion(value, self._tasks)
        elif type(value) in NUMBERS:
            remedy = f" {unquoted_task(value).capitalize()}."
        elif type(value) is tuple and value[0] != CONS and self._terms:
            remedy = " No task is a term of that form."
        else:
            remedy = " Give each task a clause of its own."
        return f"names {shown}, which is not a task.{remedy}"

    def check_fact(self, name: str, places: tuple[int, ...]) -> None:
        """One notice at most, since a table may give a relation thousands of rows."""
        for clause in self.stated(name) if self._model and not self._model.dead_ends else ():
            # Only the body tells what a variable stands for.
            is_open = all(type(clause.head[place]) is list for place in places)
            for head in islice(self.answers(clause), 1) if is_open else [clause.head]:
                for value in (head[place] for place in places):
                    if type(value) is list or self._is_task(value):
                        continue
                    where = f"{clause.file}:{clause.line}: {name}"
                    if any(self._is_task(other) for at, other in enumerate(head) if at not in places):
                        return self._notice(f"{where} has its task in the wrong place. Write {form(name)}.")
                    # If after/2 takes any term, another goal may well need this one.
                    if None not in self._shapes or (type(value) is str and value in self._terms):
                        return self._notice(f"{where} {self._no_task(value)}")
        return None

    def check_delays(self, clauses: list[Clause]) -> None:
        """A rule may cover more pairs than the arcs that it is for, so not each of its answers is a slip."""
        idle: dict[str, Clause] = {}
        for clause in clauses:
            heads = [clause.head] if clause.body == "true" else self.answers(clause)
            pairs = {self._pair(head[:2]): head[:2] for head in heads}
            missed = [text for text, pair in pairs.items() if self._is_arc(*pair) is False]
            if len(missed) < len(pairs):
                backward = {text: pairs[text][::-1] for text in missed}
                missed = [
                    t for t, pair in backward.items() if self._pair(pair) not in pairs and self._is_arc(*pair)
                ]
            idle |= dict.fromkeys(missed, clause)
        for clause in islice(idle.values(), 1):
            self._notice(
                f"{clause.file}:{clause.line}: a delay acts only on an arc, and there is none from "
                f"{some(idle, 4)}. In {form('delay')}, Task must come directly after Before."
            )

    @staticmethod
    def _pair(pair: tuple[Term, ...]) -> str:
        return " to ".join(writeq(task, {id(ref): "_" for ref in variables(task)}) for task in pair)

    def _is_arc(self, first: Term, then: Term) -> bool | None:
        """Whether some arc matches the two patterns. None if they are not both tasks of these goals."""
        if not variables(first, then):
            names = self._knowledge.names
            first, then = (names.as_names(task) if names else task for task in (first, then))
            if not all(type(task) is str and task in self._tasks for task in (first, then)):
                return None
            return any(first in way for way in self._knowledge.ways.get(then, ()))
        # A pattern may be for tasks that only other goals need, so its form alone is judged.
        if not all(type(task) is list or _shape(task) in self._found_shapes for task in (first, then)):
            return None
        return (_shape(first), _shape(then)) in self._arc_shapes

    @cached_property
    def _found_shapes(self) -> set[Any]:
        return {_shape(self._terms.get(task, task)) for task in self._tasks}

    @cached_property
    def _arc_shapes(self) -> set[tuple[Any, Any]]:
        """With None, for a variable, in place of either end."""
        return {
            (one, other)
            for task, ways in self._knowledge.ways.items()
            for before in set[str]().union(*ways)
            for one in (None, _shape(self._terms.get(before, before)))
            for other in (None, _shape(self._terms.get(task, task)))
        }
