"""Commands that write files."""

import json
from typing import Literal

from tplogic.cli.command import command
from tplogic.cli.options import BUDGET, OUTPUT, PERCENTILES, RANKING, TOP, option, whole
from tplogic.cli.output import notice
from tplogic.cli.policy import DRAWN_POLICY, drawn_policy
from tplogic.cli.session import Session
from tplogic.cli.writing import output_suffix, write_output
from tplogic.errors import InputError, LimitError, NoPlanError
from tplogic.formats.write import model_text
from tplogic.logic.syntax.writer import writeq
from tplogic.model import Model
from tplogic.model.generate import generate as generated
from tplogic.model.schema import json_schema
from tplogic.planning.plan_model import plan_as_model
from tplogic.planning.space.facts_text import as_prolog, rules_left_out

_MODEL_FORMATS: dict[str, Literal["yaml", "json"]] = {".yaml": "yaml", ".yml": "yaml", ".json": "json"}


@command("report examples/rover.yaml -o report.html", OUTPUT, RANKING, TOP, BUDGET, PERCENTILES)
def report(session: Session) -> int:
    """All of it, as one web page that needs no network."""
    from tplogic.report import report

    output_suffix(session, ".html", ".htm")
    page = report(session.planner, **session.search, **session.chosen("top", "budget", "percentiles"))
    write_output(session, str(page))
    if not page.has_plan:
        notice("No plan meets all that is asked, and the page tells why.")
    return 0 if page.has_plan else 1


@command("draw examples/rover.yaml -o rover.svg", OUTPUT, RANKING, DRAWN_POLICY)
def draw(session: Session) -> None:
    """The AND/OR graph with the best plan marked, as .svg, .png or .dot."""
    from tplogic.report import draw
    from tplogic.report.findings import RANKING_EFFORT

    suffix = output_suffix(session, ".dot", ".svg", ".png")
    if picture := drawn_policy(session, suffix[1:]):
        return write_output(session, picture)
    try:
        plan = session.one_plan(None if session.options.time_limit is not None else RANKING_EFFORT).plan
    except (NoPlanError, LimitError) as error:
        plan = None
        notice(f"No plan is marked. {error}")
    return write_output(session, draw(session.planner, plan, suffix[1:]))  # type: ignore[arg-type]


@command(
    "convert examples/tasks.csv -o tasks.yaml",
    OUTPUT,
    {"--levelled": option("write only the best plan, with its hand-overs as links")},
    RANKING,
)
def convert(session: Session) -> None:
    """Any input as a tidy model file (.yaml or .json), or as Prolog facts (.pl)."""
    options, suffix = session.options, output_suffix(session, *_MODEL_FORMATS, ".pl")
    flag = "--rules" if options.rules else options.max_cost and "--max-cost"
    if options.levelled:
        model = plan_as_model(session.model, session.one_plan().plan)
        if flag:
            notice(f"{flag} helped to choose the plan, but is not written: a model file holds no rules.")
    else:
        model = session.loaded
        session.ignore_filters()
        if options.by or options.min_probability or options.time_limit:
            raise InputError(
                "--by, --min-probability and --time-limit choose a plan, so they need --levelled."
            )
        if flag:
            notice(f"{flag} has no effect on `convert`: a model file holds no rules.")
    for reason in model.dead_ends.values():
        raise NoPlanError(reason, model.file)
    if left := rules_left_out(session.loaded):
        notice(f"A model holds no rules, so {', '.join(left)} is not written. Give that with --rules.")
    if suffix != ".pl" and (term := next((name for name in model.tasks if name in model.terms), None)):
        notice(
            f"Tasks that are terms become atoms, so a rule must write {writeq(term)}, and no pattern matches "
            "them. A .pl file keeps the terms."
        )
    write_output(session, as_prolog(model) if suffix == ".pl" else _model_text(session, model, suffix))


@command(
    "generate --tasks 50 --plans 250000 --outcomes 5 -o big.yaml",
    OUTPUT,
    {
        "--tasks": option("how many tasks (default 20)", "N", type=whole(1)),
        "--plans": option("exactly how many feasible plans", "N", type=whole(1)),
        "--outcomes": option("outcomes for each task (default 3)", "N", type=whole(1)),
        "--links": option("precedence constraints between the blocks of alternatives", "N", type=whole(0)),
        "--window": option(
            "the width of windows: 0 is the tightest, and 1 fits every choice (default 0.75)", "W"
        ),
        "--seed": option("for the random choices (default 0)", "N", type=whole(0)),
    },
    model=None,
)
def generate(session: Session) -> None:
    """A seeded random AND/OR model (§8)."""
    suffix = output_suffix(session, *_MODEL_FORMATS)
    model = generated(**session.chosen("tasks", "plans", "outcomes", "links", "window", "seed"))
    write_output(session, _model_text(session, model, suffix))


@command("schema -o tplogic.schema.json", OUTPUT, model=None)
def schema(session: Session) -> None:
    """The JSON Schema of a model file, for editors."""
    write_output(session, json.dumps(json_schema(), indent=2) + "\n")


def _model_text(session: Session, model: Model, suffix: str) -> str:
    is_json = session.options.json and not session.options.output
    return model_text(model, "json" if is_json else _MODEL_FORMATS[suffix])
