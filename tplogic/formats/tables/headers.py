"""What a header says that its column is for."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from tplogic.formats.tables.languages import header_words, word_orders
from tplogic.formats.tables.units import CLEAR_UNITS, UNITS, multiple_in

_TASK = "(task|activity|job|work|item|step|act)?"
_TIME = "(time|duration|dur|estimate|est|value|case)*"
_IDS = "(s|ids?|names?|tasks?|activity|activities)?"
_PLANNED, _WHEN = "(planned|baseline|scheduled|target)?", "(date|time)?"
# For each role, its usual headers and then those that count only when there is no usual one.
# They are matched in English, without case, accents, spaces, punctuation, or a unit at the end.
ROLES = {
    "id": (f"{_TASK}(id|no|nr|num|number|code|#)|identifier", "uid|uniqueid|key|ref|sno|srno|slno|row|index"),
    "name": (f"{_TASK}name", "tasks?|activity|activities|jobs?|step"),
    "duration": (
        f"{_TASK}(planned|original|estimated|est|normal)?(duration|dur|time)|days?|weeks?|estimate",
        "(?!.*(min|max|crash|optim|pessim|likel|p[159]0|dev|distrib)).*duration.*|expectedtime|hours?|months?|length|effort",
    ),
    "optimistic": (
        f"{_TIME}(optimistic|best){_TIME}",
        f"{_TIME}(min|minimum|low|opt|p10){_TIME}|[oa]|to",
    ),
    "likely": (
        f"{_TIME}(most)?(likely|probable|realistic){_TIME}",
        f"{_TIME}(mode|ml|nominal|p50|median){_TIME}|m|tm|expected|normal",
    ),
    "pessimistic": (
        f"{_TIME}(pessimistic|worst){_TIME}",
        f"{_TIME}(max|maximum|high|pess?|p90){_TIME}|[pb]|tp",
    ),
    "mean": ("(time|duration)?mean(time|duration)?", f"{_TIME}(average|avg){_TIME}|mu|μ"),
    "sd": (f"{_TIME}(sd|(std?|standard)dev(iation)?|std|sigma){_TIME}", "σ"),
    "shape": (f"{_TIME}distribution(type)?", "shape|dist"),
    "predecessors": (
        f"(immediate|direct)?(predecessors?|preds?|preceding|dependency|dependencies|prerequisites?){_IDS}\\d*"
        "|after|dependson|precededby",
        "(?!.*(count|numberof)).*(predecessor|prerequisite|dependson|dependenton).*|depends|deps?|waitsfor"
        "|requires|blockedby|(must)?follows?|(starts?|comes?)after|precedence|previous|needs",
    ),
    "successors": (
        f"(immediate)?(successors?|succs?){_IDS}\\d*",
        "before|followedby|blocks|next|precedes",
    ),
    "link": ("(link|dependency|predecessor|relation|relationship)type|relationship|relation", "type"),
    "tail": ("(tail|from|start|initial)(event|node)", "i|tail"),
    "head": ("(head|to|end|final)(event|node)", "j|head"),
    "lag": ("(predecessor)?lag|lagtime|leadlag|laglead", "delay"),
    "unit": ("(duration|time)units?", "units?|uom"),
    "cost": (
        f"{_TASK}(total|normal|planned|estimated)?costs?",
        "(?!.*(crash|actual|remain|varian|cent|code|rate|per|daily|hour|unit)).*costs?|budget|price",
    ),
    "cost_rate": (
        "costrate|cost(per)?(day|hour|week|month)|(daily|hourly|weekly|monthly)(cost|rate)|dayrate",
        "rate",
    ),
    "probability": ("probability|prob", "chance|likelihood|odds|p"),
    "reliability": ("reliability|success(probability|rate)|probabilityofsuccess", "success"),
    "earliest": ("earliest(start)?(date|time)?|release(date|time)?|notbefore|startnoearlierthan", "snet"),
    "latest": ("latest(finish|end)?(date|time)?|deadline|due(date|by)?|finishnolaterthan", "fnlt"),
    "start": ("start(date)?", f"{_PLANNED}(start|begin){_WHEN}"),
    "finish": ("(finish|end)(date)?", f"{_PLANNED}(finish|end){_WHEN}"),
    "wbs": ("wbs(code|id|no|number)?", "outline(number)?"),
    "level": ("outlinelevel", "indent(level)?|wbslevel"),
    "parent": ("parent(id|task)?", "summarytask"),
    "summary": ("issummary", "summary"),
    "active": ("active", "isactive"),
    "tags": ("tags?", "labels"),
    "resources": (
        r"(required|assigned)?resources?(names?|demands?|required|needed|requirements?|used)?\d*",
        "assignedto|crews?|workers",
    ),
}
ESTIMATES = ("optimistic", "likely", "pessimistic")
TIMES = ("duration", *ESTIMATES, "sd")
LINKS = ("predecessors", "successors")  # Predecessor 1, Predecessor 2 and so on are one list.
_LAST_NAMES = re.compile(f"{_TASK}(description|title|label)")
LINK_WORD = re.compile("(predecessor|successor)s?")
NAMING = ("id", "name", "wbs")
CURRENCIES = ("usd", "eur", "gbp", "chf")
_OTHER = re.compile(
    "priority|status|critical|milestone|done|complet(e|ed|ion)|progress|percent|%|slack|float|level|phase|group|section"
    "|category|owner|role|mail|phone|notes?|comments?|remarks?|date|year|quantity|qty|count|amount|weight|points|pts"
    "|people|persons|staff|workers|capacity|availability|risk|crash|actual|remaining|variance|costs?|es|ef|ls|lf"
    "|earliest|latest|early|late|holidays?|resources?|left|spent|units?|overdue|buffer"
)
_PATTERNS = [{role: re.compile(patterns[rank]) for role, patterns in ROLES.items()} for rank in (0, 1)]


class Column(NamedTuple):
    place: int
    header: str
    unit: str | None
    """The time unit or `%` that the header names."""


@lru_cache(maxsize=4096)
def meanings(header: str) -> dict[str, int]:
    """The roles that a header can have, each with its rank: 0 for a usual name."""
    if len(header) > 80 or not any(sign.isalpha() or sign in "#№" for sign in header):
        return {}
    bare = re.sub(r"[(\[【].*?[)\]】]", " ", unicodedata.normalize("NFKC", header))
    if "cost" in header_words(bare):
        bare = multiple_in(bare)[1]
    if ";" in bare or "\t" in bare.strip():  # This is a row, split by the wrong delimiter.
        return {}
    readings = filter(None, map(_of_words, word_orders(bare)))
    found = min(readings, key=lambda ranks: min(ranks.values()), default={})
    per = re.search(r"(?:/|\bper\b) *(\w+)", header.lower())
    if "cost" in found and per and per[1] in CLEAR_UNITS:
        return {"cost_rate": 0}
    if found.get("duration") == 0:
        # `Duration (max)` is an estimate. So is `Duration (min)`, or else it is in minutes.
        points = {
            role: rank for role, rank in _matches("".join(header_words(header))).items() if role in TIMES[1:]
        }
        return (
            points | found if not points or (points == {"optimistic": 1} and "10" not in header) else points
        )
    return found


def is_other(header: str) -> bool:
    """Whether a header is known to stand over something other than ids, links or durations."""
    return len(header) <= 80 and any(map(_OTHER.fullmatch, header_words(header)))


def _of_words(words: list[str]) -> dict[str, int]:
    whole = "".join(words)
    if _LAST_NAMES.fullmatch(whole):
        return {"name": 2}
    if (link := LINK_WORD.match(whole)) and whole.endswith("details"):
        return {f"{link[1]}s": -1}  # Primavera's plain column beside it lacks the types and lags.
    found = _matches(whole)
    if 0 not in found.values() and len(words) > 1 and (words[-1] in UNITS or words[-1] in ("%", *CURRENCIES)):
        return _matches("".join(w for w in words[:-1] if w not in ("in", "working", "work", "business")))
    return found


def _matches(key: str) -> dict[str, int]:
    for rank, patterns in enumerate(_PATTERNS):
        if found := {role: rank for role, pattern in patterns.items() if pattern.fullmatch(key)}:
            return found
    return {}


def column_of(place: int, header: str, role: str) -> Column:
    words = [{"daily": "day"}.get(word, word.removesuffix("ly")) for word in header_words(header)]
    words = [word for word in words if (word, role) != ("min", "optimistic")]
    unit = next((UNITS.get(word, word) for word in words if word == "%" or word in CLEAR_UNITS), None)
    if unit and {"calendar", "elapsed"} & set(words):
        unit = f"elapsed {unit}"
    return Column(place, header, unit)
