"""Commands on the rules."""

import math
import re
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import Any

from tplogic.cli.answers import answer_text, failure_text, listed_relations, relation_text, say_relations
from tplogic.cli.command import command
from tplogic.cli.options import LIMIT, option
from tplogic.cli.output import notice, say, say_json
from tplogic.cli.session import Session
from tplogic.errors import Error, InputError
from tplogic.formats.write import write_atomically
from tplogic.logic.engine.ports import Spies
from tplogic.logic.syntax.operators import Operators
from tplogic.logic.syntax.parser import parse_goal
from tplogic.logic.values import show
from tplogic.planning.space.shipped import SHIPPED

_COPY_MARK = """
# Each relation here replaces the shipped one of its name. The number is the copy's format.
REPLACES_SHIPPED = 3
"""


@command(
    'query examples/rover.yaml "admissible(transmit, Plan), probability(Plan, P), P > 0.86"',
    {
        "text": option("a goal in Prolog syntax", "GOAL"),
        "--proof": option("show how each answer was derived, or why there is none"),
        "--trace": option("show each call, exit, redo and failure of your own relations, on standard error"),
    },
    LIMIT,
    model="optional",
)
def query(session: Session) -> int:
    """Answer a goal in Prolog syntax.

    Without a model, only the rule files and the library are known.
    """
    options, count = session.options, 0
    session.ignore_filters(but="--where")
    goal = options.text
    if options.model is None and Path(goal[:200].replace("\0", "")).suffix and Path(goal[:200]).is_file():
        raise InputError(f'Give a goal after the model, as in: tplogic query {goal} "task(T)"')
    _mind_capacities(session)
    knowledge = session.knowledge_for(goal)
    workspace = knowledge.workspace()
    if options.where:
        (
            parse_goal(goal, "query", workspace.operators),
            parse_goal(options.where, "--where", workspace.operators),
        )
        goal = ", ".join(
            f"({part.strip().removeprefix('?-').removesuffix('.')}\n)" for part in (goal, options.where)
        )
    reasons: list[str] = []
    found = knowledge.query(goal, options.proof, workspace, Spies(options.trace), reasons.append)
    try:
        for answer in islice(found, options.limit):
            count += 1
            if not options.json:
                say(answer_text(answer, workspace.operators))
                continue
            data = {
                name: _json(value, options.fractions, workspace.operators) for name, value in answer.items()
            }
            say_json(data | ({"proof": "\n".join(map(str, answer.proof))} if options.proof else {}))
            if answer.constraints:
                notice(f"That answer holds only where {', '.join(map(show, answer.constraints))}.")
    except Error:
        if count:
            notice(f"The query did not finish, so the {count:,} answers above may not be all.")
        raise
    unquoted = re.findall(r"(?<=[(,\[])\s*([\d.]+)\s*(?=[,)\]])", goal) if options.model and not count else ()
    for name in [name for name in unquoted if name in session.model.tasks][:1]:
        notice(f"If you meant the task {name}, write '{name}' in quotes: the names of tasks are atoms.")
    if not count and not options.json:
        say(failure_text(reasons))
    elif not count and reasons:
        notice(reasons[0])
    return 0 if count else 1


def _json(value: Any, fractions: bool, operators: Operators) -> Any:
    if isinstance(value, list | tuple):
        return [_json(item, fractions, operators) for item in value]
    if isinstance(value, Fraction) and (
        fractions or abs(math.log2(abs(value.numerator)) - math.log2(value.denominator)) < 1000
    ):
        return value if fractions else float(value)
    return value if isinstance(value, str | int) else show(value, operators)


@command("repl examples/rover.yaml", model="optional")
def repl(session: Session) -> None:
    """Answer goals and try out rules, interactively."""
    from tplogic.cli.repl import converse

    session.ignore_filters()
    _mind_capacities(session)
    converse(session)


def _mind_capacities(session: Session) -> None:
    if session.options.model is not None and session.knowledge.loads.scarce:
        notice(
            "The rules derive plans before they are levelled, so their kinds and intervals ignore capacities."
        )


@command(
    "rules --copy my-rules",
    {
        "name": option("print this relation in Prolog syntax, such as due or due/2", "[NAME]", nargs="?"),
        "--all": option("also list the relations that are not meant to be built on"),
        "--copy": option("write an editable copy of the shipped rules, to run with --rules DIR", "DIR"),
    },
    model="optional",
)
def rules(session: Session) -> None:
    """List the relations to build on, or print one to paste and edit."""
    session.ignore_filters()
    options = session.options
    if (
        options.model
        and not options.name
        and re.fullmatch(r"\w+(/\d+)?", options.model)
        and not Path(options.model).is_file()
    ):
        options.model, options.name = None, options.model
    if options.name and options.copy:
        raise InputError("--copy writes every rule. Leave out the name, or leave out --copy.")
    if options.name:
        text = relation_text(session.knowledge, options.name)
        return say_json({"relation": options.name, "prolog": text}) if options.json else say(text)
    if session.options.copy:
        return _copy(Path(session.options.copy))
    rows = listed_relations(session.knowledge)
    if session.options.json:
        return say_json([row._asdict() for row in rows])
    return say_relations(rows, options.all)


def _copy(folder: Path) -> None:
    sources = [source for source in sorted(SHIPPED.glob("*.py")) if source.name != "__init__.py"]
    for source in sources:
        if (folder / source.name).exists():
            raise InputError(
                "This file exists already. Copy the rules to an empty folder.", str(folder / source.name)
            )
    folder.mkdir(parents=True, exist_ok=True)
    for source in sources:
        write_atomically(folder / source.name, source.read_text(encoding="utf-8") + "\n" + _COPY_MARK)
    notice(f"Copied {len(sources)} files. Edit them, and run with --rules {folder}.")
