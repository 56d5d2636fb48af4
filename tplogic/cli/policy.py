"""The command that decides as the work unfolds."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from tplogic.cli.command import command
from tplogic.cli.options import TIME_LIMIT, Options, last_pair, option, repeated, whole
from tplogic.cli.output import in_columns, notice, paragraph, say, say_json, table, width
from tplogic.cli.plan_text import say_choices, say_handovers
from tplogic.cli.session import Session
from tplogic.errors import InputError
from tplogic.formats.write import check_writable, write_atomically
from tplogic.planning.figures import moment

if TYPE_CHECKING:
    from tplogic.planning.policy.policy import Policy

_POLICY: Options = {
    "--reward": option("what a success is worth, in units of utility; without it, success comes first", "R"),
    "--now": option("give the policy from this time or date on", "T"),
    "--started": repeated("the task started at this time, and still runs", "TASK=T", type=last_pair),
    "--ended": repeated("the task worked, and ended at this time", "TASK=T", type=last_pair),
    "--failed": repeated("the task ended, and did not work", "TASK"),
    "--lines": option("show the N likeliest decisions (by default up to 30)", "N", type=whole(1)),
}
DRAWN_POLICY: Options = {"--policy": option("draw the best policy's decisions instead"), **_POLICY}
_PRISM_SUFFIXES = (".prism", ".nm")


@command(
    "policy examples/spare-part.yaml",
    _POLICY,
    TIME_LIMIT,
    {
        "--graph": option("with --json, give every decision"),
        "--prism": option("also write the problem in the PRISM language, to this .prism or .nm file", "FILE"),
    },
)
def policy(session: Session) -> None:
    """What is best to do, deciding as the work unfolds?

    It gives the exact best policy, beside the best fixed plan. With --now, it tells what to do next.
    """
    options = session.options
    if options.graph and not options.json:
        raise InputError("--graph adds to the JSON. Give --json too, or more --lines.")
    if options.lines and options.json:
        raise InputError("--lines shapes the tree, which the JSON does not hold. Use --graph.")
    if options.prism and Path(options.prism).suffix.lower() not in _PRISM_SUFFIXES:
        raise InputError(f"The name must end in {' or '.join(_PRISM_SUFFIXES)}.", options.prism)
    if options.prism:
        check_writable(options.prism)
    found = _asked(session)
    if options.prism:
        write_atomically(options.prism, found.to_prism())
        notice(f"Wrote {options.prism}.")
    if options.json:
        return say_json(found.to_json(options.graph))
    return _tell(session, found)


def drawn_policy(session: Session, format: Any) -> bytes | None:
    """The picture for `draw`, if that was asked for."""
    from tplogic.report import draw_policy

    if session.options.policy:
        return draw_policy(_asked(session), format, **session.chosen("lines"))
    for flag in (flag for flag in _POLICY if getattr(session.options, flag[2:])):
        raise InputError(f"{flag} is about a policy. Give --policy too.")
    return None


def _asked(session: Session) -> "Policy":
    options = session.options
    for name in ("runs", "seed", "jobs", "cluster", "by", "min_probability"):
        if getattr(options, name, None):
            flag = "--" + name.replace("_", "-")
            raise InputError(f"{flag} has no meaning for a policy, which is exact and found in one search.")
    times: dict[str, Any] = {name: dict(getattr(options, name)) for name in ("started", "ended")}
    for name in (name for name in times if len(times[name]) < len(set(getattr(options, name)))):
        raise InputError(f"--{name} gives one task two times. A task runs only once.")
    return session.planner.policy(
        **session.question, **session.chosen("reward", "now", "failed", "time_limit"), **times
    )


def _tell(session: Session, found: "Policy") -> None:
    from tplogic.planning.policy import wording

    paragraph(_next_move(session, found) if found.is_under_way else wording.verdict(found))
    rows = wording.comparison(found)
    table(rows, "<" + ">" * (len(rows[0]) - 1))
    if found.is_under_way:
        say("The cost is that of the tasks still to start, and the time counts from now.")
    if found.plan:
        if found.plan.errors:
            say("Numbers with ± are sampled estimates, with their 99% half-width.")
        say_choices(found.plan.plan, "Fixed plan")
        say_handovers(found.plan.plan, "Its hand-overs")
    tree = found.tree(**session.chosen("lines"))
    say("")
    for sentence in tree.routine():
        paragraph(sentence)
    for depth, text in tree.rows():
        say("  " * depth + text)
    for sentence in filter(None, [*tree.remarks(), wording.on_side_by_side(found)]):
        paragraph(sentence)
    if chances := wording.start_chances(found):
        say("", "The chance that each task is started:")
        room = max(width(name) for name, _ in chances)
        in_columns([f"{name}{' ' * (room - width(name))}  {chance}" for name, chance in chances])


def _next_move(session: Session, found: "Policy") -> str:
    if found.start_time is None:
        reached = "The goals are reached" + ", and no more is worth doing" * bool(found.legend.optional)
        return f"{reached}." if found.probability else "Give up: going on is not worth the reward."
    time, names = (
        moment(found.start_time, session.model, end=not found.start),
        found.legend.names(found.start),
    )
    if not found.start:
        return f"Start nothing now. Look again at {time}, when a running task can end."
    return (
        f"Start now: {names}."
        if found.start_time == found.now
        else f"Wait until {time}, then start: {names}."
    )
