"""Commands on how answers depend on the parameters. They import sympy only when they run."""

from typing import Any

from tplogic.cli.command import command
from tplogic.cli.options import BY, RANKING, TIME_LIMIT, option, pair
from tplogic.cli.output import notice, paragraph, say, say_json, table
from tplogic.cli.plan_text import say_choices
from tplogic.cli.session import Session
from tplogic.errors import InputError
from tplogic.model import Number, number
from tplogic.planning.figures import amount, moment
from tplogic.planning.relevance import telling_numbers

_MAX_VALUES = 10_000
_MAX_EXACT = 40
_RANGE = {
    "--over": option(
        "a parameter, or alpha (the default), and its range (default 0:1)", "NAME[=LOW:HIGH]", default="alpha"
    )
}


@command(
    "formula examples/rover.yaml --using ridge --using drill --derivatives",
    RANKING,
    {"--latex": option("print LaTeX"), "--derivatives": option("also give the derivative in each parameter")},
)
def formula(session: Session) -> None:
    """One plan's numbers as formulas in the parameters and alpha.

    A parameter that --set fixes, or that is in a duration, delay or window, takes its value.
    """
    import sympy

    options, model, plan = session.options, session.model, session.one_plan().plan
    found = session.planner.formulas(plan, fixed=dict(options.set))
    for name in model.time_parameters:
        where = "read by a clause" if model.origin and model.origin.reads(name) else "in a time or a resource"
        notice(f"{name} is {where}, so it takes its value, {amount(model.parameters[name])}.")
    write = sympy.latex if options.latex else str
    texts = {name: write(expression) for name, expression in found.by_name().items() if name != "score"}
    slopes = {
        name: {parameter: write(slope) for parameter, slope in by_parameter.items()}
        for name, by_parameter in (found.derivatives() if options.derivatives else {}).items()
    }
    if options.json:
        fixed = {name: float(model.parameters[name]) for name in (*model.time_parameters, *dict(options.set))}
        return say_json(
            texts | {"fixed": fixed, "choices": plan.choices} | ({"derivatives": slopes} if slopes else {})
        )
    say_choices(plan)
    rows = [[name, "=", text] for name, text in texts.items()]
    for name, by_parameter in slopes.items():
        rows += [
            [f"d {name} / d {parameter}", "=", text]
            for parameter, text in by_parameter.items()
            if text != "0"
        ]
    return table(rows, "<<<", wrap=not options.latex)


@command("ranges examples/rover.yaml --over dry", _RANGE, BY, TIME_LIMIT)
def ranges(session: Session) -> None:
    """On which range of alpha, or of a parameter, is each plan the best?"""
    parameter, ends = _range(session.options.over)
    found = session.planner.analysis(**session.question).ranges(
        parameter, **ends, **session.chosen("by", "time_limit")
    )
    if session.options.json:
        pieces = [{"from": _point(low), "to": _point(high), **plan.to_json()} for low, high, plan in found]
        return say_json({"parameter": parameter, "ranges": pieces})
    plans = [piece.plan for piece in found]
    rows = [[_exactly(low), _exactly(high), plan.describe(plans)] for low, high, plan in found]
    return table([[f"{parameter} from", "to", "best plan"], *rows], "<<<")


@command(
    "overtake examples/rover.yaml --using ridge --using scoop --rival valley,drill --over dry",
    {
        "--rival": option(
            "compare with the best plan that holds these tasks (default: the best of all)", "A,B", default=""
        )
    },
    _RANGE,
    BY,
)
def overtake(session: Session) -> None:
    """At which value of a parameter does one plan overtake another?"""
    planner, (parameter, ends), by = session.planner, _range(session.options.over), session.chosen("by")
    plan = session.one_plan().plan
    using = session.tasks(session.options.rival)
    rival = planner.pick(using=using, **session.chosen("goal", "kind"), **by).plan
    if plan == rival:
        raise InputError(
            "Both are the same plan. Name one with --using or --choose, and the other with --rival."
        )
    if plan.handovers or rival.handovers:
        notice("Both plans keep the hand-overs that are best at the present values. A sweep levels anew.")
    points = planner.analysis().overtakes(plan, rival, parameter, **ends, **by)
    if session.options.json:
        found = {"parameter": parameter, "at": list(map(_point, points))}
        return say_json(found | {"plan": plan.to_json(), "rival": rival.to_json()})
    paragraph(f"Plan: {plan.describe([rival])}")
    paragraph(f"Rival: {rival.describe([plan])}")
    places = " and at ".join(f"{parameter} = {_exactly(point)}" for point in points)
    return paragraph(
        f"They change places at {places}." if points else "They do not change places in that range."
    )


@command(
    "sweep examples/rover.yaml --over deadline=22:34:3",
    {
        "--over": option(
            "deadline, alpha, a resource or a parameter, and its values",
            "NAME=LOW:HIGH:STEP|A,B,...",
            type=pair,
            required=True,
        )
    },
    RANKING,
)
def sweep(session: Session) -> None:
    """The best plan at each of some values of a parameter, the deadline or a capacity."""
    parameter, values = session.options.over
    ranking = session.chosen("by", "min_probability", "time_limit")
    points = session.planner.analysis(**session.question).sweep(
        parameter, _values(values, parameter), **ranking
    )
    if session.options.json:
        for value, best in points:
            say_json({"value": float(value), **(best.to_json() if best else {"status": "none", "plans": []})})
        return
    plans = [best.plan for _, best in points if best]
    names = telling_numbers([best[0] for _, best in points if best], session.options.by)
    rows = [[parameter, *map(session.planner.legend.titled, names), "best plan"]]
    for value, best in points:
        cells = [*"-" * len(names), "none"]
        if best:
            which = (
                best.plan.describe([p for p in plans if p.ways != best.plan.ways])
                if best.plan.has_choices
                else "the only one"
            )
            cells = [*map(best[0].shown, names), which + " (not proved optimal)" * (best.status != "optimal")]
        rows.append([moment(value, session.model) if parameter == "deadline" else amount(value), *cells])
    table(rows, ">" * (1 + len(names)) + "<")
    if any(best and best[0].errors for _, best in points):
        say("Numbers with ± are sampled estimates, with their 99% half-width.")


def _range(text: str) -> tuple[str, dict[str, Any]]:
    name, _, ends = text.partition("=")
    if ends and ends.count(":") != 1:
        raise InputError(f'--over takes NAME or NAME=LOW:HIGH, not "{text}".')
    return name.strip(), dict(zip(("low", "high"), ends.split(":"))) if ends else {}


def _values(text: str, name: str) -> list[Number]:
    values = [number(part, name) for part in text.split(":" if ":" in text else ",")]
    if ":" not in text:
        return values
    if len(values) != 3 or values[2] <= 0 or not 0 <= (values[1] - values[0]) / values[2] < _MAX_VALUES:
        raise InputError(f'"{text}" is not LOW:HIGH:STEP, rising through at most {_MAX_VALUES:,} values.')
    low, high, step = values
    return [low + step * place for place in range((high - low) // step + 1)]


def _point(value: Any) -> dict[str, Any]:
    return {"exact": str(value), "value": float(value)}


def _exactly(value: Any) -> str:
    """A root with no short form is given in decimals. --json has it in full."""
    if len(str(value)) > _MAX_EXACT:
        return f"about {float(value):.10g}"
    return str(value) if value.is_Integer else f"{value} ({float(value):.4g})"
