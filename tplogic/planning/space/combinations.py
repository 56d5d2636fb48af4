"""Which features combine. A pair that does not is refused by name, and the manual prints this table."""

from collections.abc import Callable
from typing import NamedTuple

from tplogic.errors import InputError
from tplogic.formats.notices import some
from tplogic.numeric import Network
from tplogic.planning.space.knowledge import Knowledge


class Feature(NamedTuple):
    found: Callable[[Knowledge], object]
    """Something true if the model and the rules have it. A text says more of it."""
    remedy: str
    refused_by: tuple[str, ...]


def _stated(*names: str) -> Callable[[Knowledge], bool]:
    return lambda knowledge: any(knowledge.rule(name).clauses() for name in names)


USES = {
    "policy": ("A policy, which decides as the work runs,", "use `best`"),
    "formula": ("A formula", "use a sweep"),
    "--free": ("A formula with a free time", "use a sweep"),
    "ranges": ("Exact ranges", "use a sweep"),
    "schedule": ("The most likely run", "use `risk`"),
    "--fractions": ("Exact numbers (--fractions, --method exact)", "let them be sampled"),
    "hand-overs": ("A plan under limited resources", "use `policy`"),
    "--paper": ("The published sums", "leave out --paper"),
}
"""What each is called, and what to do in its place."""
FEATURES = {
    "`task_requires/2`, `required_task/1`": Feature(
        _stated("task_requires", "required_task"), "Leave it out", ("policy",)
    ),
    "`rejected_plan/1`": Feature(_stated("rejected_plan"), "Leave it out", ("policy", "ranges")),
    "shared risks": Feature(
        lambda knowledge: some(risk.name for risk in knowledge.register.tasks),
        "Leave them out",
        ("policy", "--paper"),
    ),
    "correlation": Feature(
        lambda knowledge: knowledge.register.correlation,
        "Give --correlation 0",
        tuple(use for use in USES if use != "hand-overs"),
    ),
    "continuous estimates": Feature(_stated("outcome_step"), "Give --resolution", ("--free",)),
    "limited resources": Feature(
        lambda knowledge: knowledge.loads.scarce, "Leave them out", ("ranges", "--paper")
    ),
    "periods": Feature(_stated("period_outcome"), "Leave them out", ("--free", "hand-overs")),
    "several windows": Feature(_stated("time_window"), "Leave them out", ("--free", "hand-overs", "--paper")),
    "estimates beside periods or windows": Feature(
        lambda knowledge: knowledge.has_periods and _stated("outcome_step", "period_step")(knowledge),
        "Give a --resolution",
        ("policy", "formula", "--free", "ranges", "--fractions", "hand-overs"),
    ),
    "`--paper`": Feature(
        lambda _: False, "Leave it out", ("policy", "formula", "--free", "ranges", "hand-overs")
    ),
}


def refuse_features(use: str, knowledge: Knowledge, paper: bool, network: Network | None = None) -> None:
    """A `network` is that of the one plan in question, whose tasks may be too few to be correlated."""
    told = {"`--paper`": paper} | ({"correlation": network.is_correlated} if network else {})
    subject, instead = USES[use]
    for name, feature in FEATURES.items():
        if use in feature.refused_by and (found := told.get(name, feature.found(knowledge))):
            which = f" ({found})" if isinstance(found, str) else ""
            raise InputError(
                f"{subject} cannot take {name}{which} into account. {feature.remedy}, or {instead}."
            )


def as_table() -> str:
    rows = [
        ["", *(use if use == "hand-overs" else f"`{use}`" for use in USES)],
        ["---"] * (1 + len(USES)),
        *(
            [name, *("no" if use in one.refused_by else "yes" for use in USES)]
            for name, one in FEATURES.items()
        ),
    ]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)
