"""Commands on how answers depend on the parameters. They import sympy only when they run."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tplogic.cli.command import command
from tplogic.cli.export import exporter
from tplogic.cli.options import BY, EXPORT, RANKING, TIME_LIMIT, option, pair
from tplogic.cli.output import notice, paragraph, say, say_json, table
from tplogic.cli.plan_text import say_choices
from tplogic.cli.session import Session
from tplogic.errors import InputError, NoPlanError
from tplogic.formats.write import check_writable, write_atomically
from tplogic.model import Number, number
from tplogic.planning.figures import amount, moment
from tplogic.planning.plan import Plan
from tplogic.planning.relevance import telling_numbers

if TYPE_CHECKING:
    from tplogic.planning.analysis import Ranges

_MAX_VALUES = 10_000
_MAX_EXACT = 40
_RANGE = {
    "--over": option(
        "alpha (the default), deadline or a parameter, and its range", "NAME[=LOW:HIGH]", default="alpha"
    ),
    "--plot": option("draw the plans' curves in this .svg, .png or .pdf file", "FILE"),
}


@command(
    "formula examples/rover.yaml --using ridge --using drill --derivatives",
    RANKING,
    {
        "--free": option("keep deadline, or a parameter in a time, as a symbol", "NAME", action="append"),
        "--conditions": option("with --free, give only when the plan is admissible and safe"),
        "--latex": option("print LaTeX"),
        "--derivatives": option("also give the derivative in each parameter"),
    },
)
def formula(session: Session) -> None:
    """One plan's numbers as formulas in the parameters and alpha.

    A parameter that --set fixes, or that is in a time, takes its value unless it is --free.
    """
    import sympy

    from tplogic.planning.analysis.symbols import InSymbols
    from tplogic.symbolic.printing import as_lines, as_python

    options, model, free = session.options, session.model, session.options.free or []
    if options.conditions and (options.derivatives or not free):
        raise InputError("--conditions needs a time to be --free, and has no --derivatives.")
    if free:
        InSymbols(session.planner, (), free)  # It tells of a wrong name before the search for a plan.
    plan = _plan_to_vary(session) if free else session.one_plan().plan
    found = session.planner.formulas(plan, dict(options.set), free)
    for name in (name for name in model.time_parameters if name not in free):
        where = "read by a clause" if model.origin and model.origin.reads(name) else "in a time or a resource"
        notice(f"{name} is {where}, so it takes its value, {amount(model.parameters[name])}.")
    write = sympy.latex if options.latex else as_python
    formulas = found.conditions() | ({} if options.conditions else found.by_name())
    formulas.pop("score", None)
    slopes = found.derivatives() if options.derivatives else {}
    if options.json:
        fixed = [name for name in (*model.time_parameters, *dict(options.set)) if name not in free]
        data: dict[str, Any] = {name: write(one) for name, one in formulas.items()}
        data |= {"fixed": {name: float(model.parameters[name]) for name in fixed}, "choices": plan.choices}
        derivatives = {name: {by: write(one) for by, one in own.items()} for name, own in slopes.items()}
        return say_json(data | ({"derivatives": derivatives} if slopes else {}))
    say_choices(plan)
    if free and "utility" in formulas:
        formulas["utility"] = found.weighed(*sympy.symbols("cost time"))
    for name, own in slopes.items():
        formulas |= {f"d {name} / d {parameter}": one for parameter, one in own.items() if one != 0}
    rows = []
    for name, one in formulas.items():
        first, *rest = [write(one)] if options.latex else as_lines(one)
        rows += [
            [name, "if" if name in found.conditions() else "=", first],
            *(["", "", line] for line in rest),
        ]
    return table(rows, "<<<", wrap=not options.latex)


def _plan_to_vary(session: Session) -> Plan:
    """At other times, a plan that is late at present may be of use."""
    try:
        return session.one_plan().plan
    except NoPlanError:
        if session.options.kind:
            raise
    quickest: dict[str, Any] = {"kind": "feasible", "by": "time"}
    plan = session.planner.pick(**session.search | quickest).plan
    notice("No plan is admissible at the present values, so this is the quickest of those that are feasible.")
    return plan


@command("ranges examples/rover.yaml --over dry", _RANGE, BY, TIME_LIMIT)
def ranges(session: Session) -> None:
    """On which range of alpha, the deadline or a parameter is each plan the best?"""
    (parameter, ends), plot = _range(session.options.over), _plotter(session)
    found = session.planner.analysis(**session.question).ranges(
        parameter, **ends, **session.chosen("by", "time_limit")
    )
    plot(found)
    if session.options.json:
        return say_json(found.to_json())
    if found.is_time:
        return _say_ranges(found)
    rows = [[_exactly(low), _exactly(high), line] for (low, high, _), line in zip(found, found.lines())]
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
    """At which value of a parameter, or of the deadline, does one plan overtake another?"""
    from tplogic.planning.analysis.ranges import point_json

    planner, (parameter, ends), by = session.planner, _range(session.options.over), session.chosen("by")
    plot, is_time = _plotter(session), parameter in ("deadline", *session.model.time_parameters)
    plan = _plan_to_vary(session) if is_time else session.one_plan().plan
    using = session.tasks(session.options.rival)
    rival = planner.pick(using=using, **session.chosen("goal", "kind"), **by).plan
    if plan == rival:
        raise InputError(
            "Both are the same plan. Name one with --using or --choose, and the other with --rival."
        )
    if plan.handovers or rival.handovers:
        notice("Both plans keep the hand-overs that are best at the present values. A sweep levels anew.")
    analysis = planner.analysis(**session.chosen("kind"))
    points = analysis.overtakes(plan, rival, parameter, **ends, **by)
    if is_time or session.options.plot:
        plot(both := analysis.ranges(parameter, **ends, **by, among=[plan, rival]))
    if session.options.json:
        found: dict[str, Any] = {"parameter": parameter, "at": list(map(point_json, points))}
        found |= {"plan": plan.to_json(), "rival": rival.to_json()}
        return say_json(found | (both.to_json() if is_time else {}))
    paragraph(f"Plan: {plan.describe([rival])}")
    paragraph(f"Rival: {rival.describe([plan])}")
    places = " and at ".join(f"{parameter} = {_exactly(point)}" for point in points)
    paragraph(f"They change places at {places}." if points else "They do not change places in that range.")
    return _say_ranges(both) if is_time else None


def _say_ranges(found: "Ranges") -> None:
    rows = [[one.describe(found.parameter), line] for one, line in zip(found, found.lines())]
    table([["range", "best plan"], *rows], "<<")


def _plotter(session: Session) -> Callable[["Ranges"], None]:
    """What writes the file of --plot, which is checked now, before any long work."""
    if (file := session.options.plot) is None:
        return lambda _: None
    from tplogic.report.pictures import ranges_picture

    if (suffix := Path(file).suffix.lower()) not in (".svg", ".png", ".pdf"):
        raise InputError("The name must end in .svg, .png or .pdf.", file)
    check_writable(file)

    def plot(found: "Ranges") -> None:
        write_atomically(file, ranges_picture(found, suffix[1:]))
        notice(f"Wrote {file}.")

    return plot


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
    EXPORT,
)
def sweep(session: Session) -> None:
    """The best plan at each of some values of a parameter, the deadline or a capacity."""
    (parameter, values), export = session.options.over, exporter(session)
    ranking = session.chosen("by", "min_probability", "time_limit")
    points = session.planner.analysis(**session.question).sweep(
        parameter, _values(values, parameter), **ranking
    )
    if export:
        export(sweep=points.table())
        return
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


def _exactly(value: Any) -> str:
    """A root with no short form is given in decimals. --json has it in full."""
    if len(str(value)) > _MAX_EXACT:
        return f"about {float(value):.10g}"
    return str(value) if value.is_Integer else f"{value} ({float(value):.4g})"
