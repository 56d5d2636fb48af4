"""The tasks that rules add. They join the model, so that options act on them as on any other."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from tplogic.formats.prolog.answers import Answers, TermError
from tplogic.formats.prolog.program import FACTS, STRUCTURE, ProgramOrigin
from tplogic.formats.prolog.statements import Statements
from tplogic.formats.text import read_rules
from tplogic.logic.engine.workspace import Output
from tplogic.logic.loading.loader import Loader, Part
from tplogic.logic.loading.rulebook import Rulebook
from tplogic.logic.programs.program import Program
from tplogic.model import Model
from tplogic.model.spec import Spec
from tplogic.planning.space.knowledge import Knowledge
from tplogic.planning.space.shipped import released_rules, shipped_rules

_FINDING = {*STRUCTURE, ("outcome", 4), ("required_task", 1), ("task_requires", 2)}
"""The shipped relations that have a say in which tasks a program has, or what a spread acts on."""


def program_under(model: Model, rules: Sequence[Part], more_goals: Sequence[str] = ()) -> Model:
    """The model of a program, with the tasks that these rules and goals lead to."""
    origin = cast(ProgramOrigin, model.origin)
    origin = replace(origin, roots=(*origin.roots, *more_goals))
    own = origin.definitions(model.options)
    facts = {key: replace(own.get(key) or shipped_rules()[key], open=False) for key in FACTS}
    book = Rulebook(shipped_rules() | facts, released_rules())
    book.add_own(origin.rule_file(own, FACTS))
    # The rules are loaded again for the planner, and only then is what they print shown.
    setup = origin.consulted.loaded[1]
    loader = Loader(
        book, read_rules([]), origin.consulted.max_inferences, setup._replace(output=Output(len), errors=len)
    )
    for part in rules:
        loader.load(part)
    if not (more_goals or book.amended or book.changed.keys() & _FINDING or model.is_ruled):
        return model
    ruled = Program(
        book.definitions.values(), setup=loader.setup._replace(output=setup.output, errors=setup.errors)
    )
    return replace(origin.model(model.options, ruled), is_ruled=True)


def with_added_tasks(model: Model, knowledge: Knowledge) -> Model:
    """Any other model, with each task that task/1 lists beside its own. Their arcs stay with the rules."""
    answers = Answers(knowledge.program)
    stated = Statements(answers, "")
    added: Spec = {}
    for (term,) in answers.ask("task", ..., most=10**7):
        try:
            name = answers.name(term)
        except TermError:
            continue  # The check of the rules tells what is wrong with it.
        if name not in model.tasks:
            outcomes = stated.outcomes(term)
            body = {"outcomes": outcomes} if outcomes else stated.short_forms(term)
            added[name] = body | {"tags": stated.tags(term)}
    if not added:
        return model
    spec, terms = model.to_dict(), {n: t for n, t in answers.terms.items() if type(t) is tuple}
    goals = (
        spec.get("goals") or [goal for goal in model.goals if goal not in model.given] or list(model.goals)
    )
    source = model.source()._replace(
        spec=spec | {"goals": goals, "tasks": spec["tasks"] | added},
        terms={**model.terms, **terms},
        adopted=model.adopted | added.keys(),
        place=stated.place,
    )
    return Model.from_source(source, model.file)
