"""Which column of a risk register has which role."""

import re
from collections.abc import Sequence

from tplogic.formats.overlays.side_table import Kind
from tplogic.formats.tables.headers import CURRENCIES, LINKS, Column, column_of, meanings
from tplogic.formats.tables.languages import header_words, word_orders
from tplogic.formats.tables.sheets import HEADER_ROWS
from tplogic.formats.tables.units import UNITS, multiple_in

# For each role, its headers from the most usual down.
DESCRIBING = {
    "risk": (
        "(risk|event|threat|driver)(name|title|event)?",
        "name|title",
        "(risk)?description",
        "(risk)?(id|no|nr|number|code|#|ref)",
    ),
    "status": ("(risk|current)?(status|state)", "openclosed|statut|estado"),
    "active": ("(is)?(active|enabled|open|included?)",),
    "closed": ("(is)?(closed|retired)",),
    "type": (
        "(threat|risk)(or)?opportunity|opportunity(or)?(threat|risk)|to",
        "(risk)?(type|kind)",
        "nature",
    ),
    "category": ("(risk)?(category|class)",),
}
"""Of several columns that could have one of these roles, the first is taken."""
_SETTINGS = {
    "tasks": (
        "(affected|impacted|impact)?(tasks?|activity|activities|jobs?)(ids?|names?|affected|impacted)?"
        "|affects|affected|appliesto",
    ),
    "tags": ("tags?",),
    "shape": ("(impact)?distribution(type)?|shape",),
}
_PROBABILITY = ("(risk)?(probability|prob|likelihood|chance)((of)?occurr?ence)?", "p|odds|occurr?ence")
# An exposure counts only where there is no impact, since beside one it is the probability times that.
EFFECTS = {
    "factor": ("(duration|time|schedule)?(factor|multiplier)",),
    "delay": (
        "(schedule)?delay|delay(time|duration|impact)"
        "|(schedule|time|duration)impact|impact(time|duration|schedule)|extra(time|days|duration)",
        "(schedule|time|duration|delay)exposure|exposure(schedule|time|duration)",
    ),
    "cost": (
        "(extra|added|risk)?costs?(impact)?|impactcost|financialimpact",
        "(costs?|financial)exposure|exposurecost",
    ),
}
POINTS = {
    "min": "min|minimum|low|optimistic|best(case)?|p10",
    "likely": "(most)?(likely|probable)|mode|ml|p50|median|mean|average",
    "max": "max|maximum|high|pessimistic|worst(case)?|p90",
    "sd": "sd|(std?|standard)dev(iation)?|sigma",
}
AFTER = " after mitigation"
"""It ends the role of a column that gives the risk as it will be once it is treated."""
_STAGES = {
    "": "(pre|before|un)(mitigation|mitigated|response|treatment)?|inherent|initial|gross|current",
    AFTER: "(post|after)(mitigation|mitigated|response|treatment)?|mitigated|residual|target|net",
}
_MEASURES = {*UNITS, *CURRENCIES, "%", "in", "working"}
_NUMBERS = {"probability": _PROBABILITY} | EFFECTS
_NUMBERS |= {
    f"{effect} {point}": tuple(f"({pattern})({words})|({words})({pattern})" for pattern in patterns)
    for effect, patterns in EFFECTS.items()
    for point, words in POINTS.items()
}


def _roles(headers: Sequence[str]) -> dict[str, list[Column]]:
    """A second column with as good a claim to a role is listed after the first."""
    claims: dict[str, list[tuple[int, Column]]] = {}
    for place, header in enumerate(headers):
        orders = word_orders(multiple_in(header[:80])[1])
        keys = ([word for word in words if word in ("min", "t") or word not in _MEASURES] for words in orders)
        for role, rank in next(filter(None, map(_meanings, keys)), []):
            claims.setdefault(role, []).append((rank, column_of(place, header, "optimistic")))
    best: dict[tuple[str, bool], int] = {}
    for role, own in claims.items():
        best[_quantity(role)] = min(best.get(_quantity(role), 9), *(rank for rank, _ in own))
    found = {}
    for role, own in claims.items():
        if columns := [column for rank, column in own if rank == best[_quantity(role)]]:
            is_only_stage = (_quantity(role)[0], False) not in best
            found[role.removesuffix(AFTER) if is_only_stage else role] = columns[
                : 1 if role in DESCRIBING else 2
            ]
    return found


def _quantity(role: str) -> tuple[str, bool]:
    """What a role is about, whichever point of an estimate it is, and whether that is after mitigation."""
    return role.split()[0], role.endswith(AFTER)


def _meanings(words: list[str]) -> list[tuple[str, int]]:
    if found := _matches("".join(words), DESCRIBING | _SETTINGS | _NUMBERS):
        return found
    for size in (2, 1):
        for at in range(len(words)):
            phrase, rest = "".join(words[at : at + size]), "".join(words[:at] + words[at + size :])
            for stage in (stage for stage, pattern in _STAGES.items() if re.fullmatch(pattern, phrase)):
                return [(role + stage, rank) for role, rank in _matches(rest, _NUMBERS)]
    return []


def _matches(key: str, roles: dict[str, tuple[str, ...]]) -> list[tuple[str, int]]:
    return [(role, rank) for role, own in roles.items() for rank, p in enumerate(own) if re.fullmatch(p, key)]


REGISTER = Kind(
    "--risks",
    _roles,
    (
        ("risk",),
        ("probability",),
        (*EFFECTS, *(f"{effect} {point}" for point in ("max", "sd") for effect in EFFECTS)),
    ),
    ("tasks", "tags"),
    "impact|delay|factor|cost|duration|min|max|likel|probab|exposure|saving|correl|distrib|status|opportun",
)


def is_register(rows: Sequence[Sequence[str]]) -> bool:
    """Whether a table lists risks, and has neither the durations nor the links that tasks have."""
    for cells in (row[:100] for row in rows[:HEADER_ROWS]):
        found = [meanings(cell) for cell in cells]
        if any(ranks.get("duration") == 0 or ranks.keys() & LINKS for ranks in found):
            return False
        speaks_of_risks = any({"risk", "threat"} & {*header_words(cell)} for cell in cells if len(cell) < 40)
        if speaks_of_risks and _roles(cells).keys() >= {"risk", "probability"}:
            return True
    return False
