"""Commands on all the plans of a model."""

from collections import Counter
from collections.abc import Iterator
from functools import cmp_to_key, partial
from itertools import islice
from typing import Any

from tplogic.cli.command import command
from tplogic.cli.export import exporter
from tplogic.cli.late import even_if_late
from tplogic.cli.options import EXPORT, LIMIT, RANKING, TIME_LIMIT, TOP, option, repeated, whole
from tplogic.cli.output import notice, paragraph, say, say_json, table
from tplogic.cli.plan_text import NAMED_TASKS, plan_table, say_handovers
from tplogic.cli.session import Session
from tplogic.errors import InputError, NoPlanError
from tplogic.formats.notices import some
from tplogic.model import Model
from tplogic.planning.assessment import Assessment, Criterion, plans_table, table_rows
from tplogic.planning.figures import amount, moment
from tplogic.planning.plan import Plan
from tplogic.planning.relevance import telling_numbers, verdict
from tplogic.planning.space.plan_space import KINDS

_USUAL_LIMIT = 20
_PAGE = 500


@command("check examples/rover.yaml")
def check(session: Session) -> None:
    """Is the model valid, and what is in it?"""
    session.ignore_filters(but="--goal")
    planner, model = session.planner, session.model
    knowledge, legend = session.knowledge, session.knowledge.legend
    goals = [model.find(goal) for goal in session.options.goal] or [
        g for (g,) in session.knowledge.ask("goal", ...)
    ]
    for goal in filter(model.dead_ends.__contains__, goals):
        raise NoPlanError(model.dead_ends[goal], model.file)
    tasks = [task for task in model.tasks.values() if not task.helper]
    on_cycles = len(knowledge.cycles.lowest.keys() - legend.helpers) if knowledge.has_cycles else 0
    if session.options.json:
        return say_json(
            {"tasks": len(tasks), "goals": goals} | ({"on_cycles": on_cycles} if on_cycles else {})
        )
    facts = {
        "tasks": f"{len(tasks):,}",
        "on cycles": f"{on_cycles:,}" if on_cycles else "",
        "uncertain": f"{sum(len(task.outcomes) > 1 or task.reliability != 1 for task in tasks):,}",
        "choices at": legend.names(legend.forks, NAMED_TASKS // 4) or "no task",
        "goals": legend.names(goals, NAMED_TASKS // 4) or "none",
        "optional": legend.names(model.optional, NAMED_TASKS // 4),
        "periods at": legend.names((task.name for task in tasks if task.periods), NAMED_TASKS // 4),
        "windows at": legend.names((task.name for task in tasks if task.windows), NAMED_TASKS // 4),
        "risks": some(risk.name for risk in session.knowledge.register.tasks),
        "capacities": some(
            f"{name} {amount(most)}" for name, most in session.knowledge.loads.capacities.items()
        ),
        "start": moment(model.start, model, end=False),
        "deadline": "none" if planner.deadline is None else moment(planner.deadline, model),
        "parameters": ", ".join(f"{name} = {amount(value)}" for name, value in model.parameters.items()),
    }
    origin: Any = model.origin
    if origin and origin.consulted.parts:
        instant = [task.name for task in tasks if not any(outcome.duration for outcome in task.outcomes)]
        facts |= {"no duration": some(_patterns(instant, model), 6), "dead ends": some(origin.dropped, 6)}
    say(f"{model.name or model.file} is valid.")
    return table([row for row in facts.items() if row[1]], "<<")


def _patterns(tasks: list[str], model: Model) -> Iterator[str]:
    """The tasks, with one pattern such as at(_) where they include every one of that form, and several."""
    forms = {name: f"{term[0]}({','.join('_' * len(term[1:]))})" for name, term in model.terms.items()}
    chosen, every = (Counter(map(forms.get, names)) for names in (tasks, model.tasks))
    for task in tasks:
        yield form if (form := forms.get(task)) and 1 < chosen[form] == every[form] else task


@command(
    "plans examples/rover.yaml --using drill",
    LIMIT,
    {
        "--all": option(f"list every plan, not just the first {_USUAL_LIMIT}"),
        "--no-numbers": option("do not assess"),
    },
    EXPORT,
)
def plans(session: Session) -> None:
    """Which plans reach the goal?"""
    options, export, planner = session.options, exporter(session), session.planner
    limit = options.limit or (None if options.all else _USUAL_LIMIT)
    every = planner.plans(**session.question)
    listed: Iterator[Plan] = islice(every, limit)
    shown = 0
    if planner.knowledge.loads.capacities:
        listed = map(planner.levelled, listed)
        notice(
            "Each plan is levelled quickly, which may leave it later than it need be, or always late. "
            "`best` searches for the best hand-overs."
        )
    found: Iterator[Plan | Assessment] = listed if options.no_numbers else planner.assess_all(listed)
    if export:
        if shown := len((rows := plans_table(found)).rows):
            export(plans=rows)
    elif options.json:
        for one in found:
            say_json(one.to_json())
            shown += 1
    else:
        shown = _pages(session, listed)
    if not shown:
        with even_if_late(session):
            planner.best(**session.question)  # It raises the error that tells why.
    if next(every, None):
        notice(f"These are the first {shown:,} plans, not the best. There are more: see --all, or `best`.")


def _pages(session: Session, plans: Iterator[Plan]) -> int:
    """A list that fits on one page is ranked. Ctrl-C keeps the rows so far."""
    rows = plans if session.options.no_numbers else session.planner.assess_all(plans)
    page: list[Any] = []
    shown = 0
    try:
        for row in rows:
            if isinstance(row, Assessment):
                _ = row.errors  # Numbers are lazy, and a row must be whole before it is kept.
            page.append(row)
            if len(page) == _PAGE:
                full, page = page, []
                shown += _page(session, full, shown + 1, is_whole=False)
    except KeyboardInterrupt:
        shown += _page(session, page, shown + 1, is_whole=not shown)
        notice(f"Stopped after {shown:,} of the plans.")
        raise
    return shown + _page(session, page, shown + 1, is_whole=not shown)


def _page(session: Session, page: list[Any], first: int, is_whole: bool) -> int:
    if page and session.options.no_numbers:
        rows = [[str(n), plan.describe(page if is_whole else ())] for n, plan in enumerate(page, first)]
        table([["#", "choices"], *rows], "><")
    elif page:
        if is_whole:
            by = session.planner.criterion
            page.sort(key=cmp_to_key(partial(_order, by)))
            session.mind_weights(page[0], by)
        plan_table(page, session.model, first, apart=is_whole)
    return len(page)


def _order(by: Criterion, one: Assessment, other: Assessment) -> int:
    gap = one.gap(other, by) or other.gap(one, "probability")
    return (gap > 0) - (gap < 0)


@command("count examples/rover.yaml --deadline 24")
def count(session: Session) -> None:
    """How many plans are there?

    A feasible plan reaches the goal, an admissible one can keep its windows, and a safe one always does.
    """
    kinds: Any = [session.options.kind] if session.options.kind else KINDS
    counts = {kind: session.planner.count(**session.question | {"kind": kind}) for kind in kinds}
    if session.knowledge.loads.scarce:
        notice("Plans are counted before they are levelled. Hand-overs may make some of them miss a window.")
    if session.options.json:
        return say_json(counts)
    return table([[kind, f"{number:,}"] for kind, number in counts.items()], "<>")


@command("best examples/rover.yaml --top 3", RANKING, TOP, EXPORT)
def best(session: Session) -> None:
    """Which plan is the best?

    At the time limit or Ctrl-C it gives the best found so far, with a bound.
    """
    export = exporter(session)
    with even_if_late(session):
        ranking = session.planner.best(**session.search, **session.chosen("top"))
    session.mind_weights(ranking[0], ranking.by)
    if export:
        notice(verdict(ranking))
        return export(plans=ranking.table())
    if session.options.json:
        if ranking.status != "optimal" or ranking.proviso:
            notice(ranking.verdict())
        return say_json(ranking.to_json())
    plan = ranking.plan
    paragraph(verdict(ranking))
    plan_table(ranking.plans, session.model, by=ranking.by)
    if plan.has_choices:
        paragraph(f"Tasks of plan 1: {plan.legend.names(plan.tasks, NAMED_TASKS) or 'none'}")
    return say_handovers(plan, "Hand-overs" + " of plan 1" * bool(plan.has_choices))


@command("trade-off examples/emergency.yaml", TIME_LIMIT, EXPORT)
def trade_off(session: Session) -> None:
    """Which plans does no other beat on probability, cost and time together?"""
    export = exporter(session)
    with even_if_late(session):
        front = session.planner.trade_off(**session.search)
    if export:
        notice(front.verdict())
        return export(plans=front.table())
    if session.options.json:
        return say_json(front.to_json())
    paragraph(front.verdict())
    return plan_table(front.plans, session.model)


@command(
    "compare examples/rover.yaml --rules examples/rules/no-rough.pl",
    {
        "--baseline": repeated("a rule file that is in force both before and after", "FILE"),
        "--limit": option("show this many plans lost, gained and changed (default 3)", "N", type=whole(0)),
    },
    RANKING,
)
def compare(session: Session) -> None:
    """What do the --rules change: the counts, the best plan, and which plans are lost, gained or changed?"""
    options = session.options
    if not options.rules:
        raise InputError("Give the rule files to try, with --rules.")
    before = session.planner_under(options.baseline)
    after = session.planner_under(options.baseline + options.rules)
    found = before.compare(after, **session.search, **session.chosen("limit"))
    if options.json:
        return say_json(found.to_json())
    sides = {"before": found.before, "after": found.after}
    table(
        [["plans", *sides], *([kind, *(f"{s.counts[kind]:,}" for s in sides.values())] for kind in KINDS)],
        "<>>",
    )
    say("")
    bests = {name: side.best for name, side in sides.items() if side.best}
    firsts = [best[0] for best in bests.values()]
    header, *rows = table_rows(firsts, names=telling_numbers(firsts, options.by))
    table(
        [["best", *header], *([name, *row] for name, row in zip(bests, rows))] if rows else [],
        "<" + ">" * (len(header) - 1) + "<",
    )
    for name, side in sides.items():
        if not side.best or side.best.status != "optimal" or side.best[0].errors:
            doubt = side.best and side.best.verdict() + " Numbers with ± are sampled." * bool(
                side.best[0].errors
            )
            paragraph(f"{name.title()}: {doubt or 'there is no such plan.'}")
    heading = {(True, True): ":", (True, False): ", among others:", (False, True): ": none."}
    heading[False, False] = ": none among the plans looked at."
    for title, side in (("Lost", found.before), ("Gained", found.after)):
        say("", title + heading[bool(side.only), side.is_whole])
        for plan, reason in side.only:
            paragraph(f"- {plan.describe()}")
            paragraph(f"  {'Now' if title == 'Lost' else 'Before'}: {reason}")
    say("", "Changed" + heading[bool(found.changed), found.is_changed_whole])
    for changed in found.changed:
        paragraph(f"- {changed.before.plan.describe()}")
        paragraph(f"  {changed.describe()}")
    return None


@command("why examples/rover.yaml --using ridge", RANKING)
def why(session: Session) -> int:
    """Why this plan, or why none?

    With --using, --without or --choose: why that is impossible, or what it loses against the best plan.
    """
    explanation = session.planner.why(**session.search)
    if explanation.plan:
        session.mind_weights(explanation.plan, session.options.by or session.planner.criterion)
    if session.options.json:
        say_json(explanation.to_json())
    else:
        for sentence in (explanation.verdict, *explanation.reasons):
            paragraph(sentence)
    return 0 if explanation.plan else 1
