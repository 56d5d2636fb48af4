"""Finding a table's header, and what each column is for."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from tplogic.errors import InputError, suggestion
from tplogic.formats.notices import some
from tplogic.formats.tables.references import link_kind
from tplogic.formats.tables.units import CLEAR_UNITS, UNITS
from tplogic.formats.tables.values import NOTHING, CellError, clear_unit
from tplogic.model.spec import quoted

_TASK = "(task|activity|job|work|item|step|act)?"
_TIME = "(time|duration|dur|estimate|est|value|case)*"
_IDS = "(s|ids?|names?|tasks?|activity|activities)?"
# For each role, its usual headers and then those that count only when there is no usual one.
# They are matched without case, accents, spaces, punctuation, or a unit at the end.
ROLES = {
    "id": (f"{_TASK}(id|no|nr|num|number|code|#)|identifier", "uid|uniqueid|key|ref|sno|srno|slno|row|index"),
    "name": (
        f"{_TASK}name|vorgangsname|nom(delatache)?|nombre(detarea)?",
        "tasks?|activity|activities|jobs?|step|vorgang|aufgabe|tache|tarea",
    ),
    "duration": (
        f"{_TASK}(planned|original|estimated|est|normal)?(duration|dur|time)|days?|weeks?|estimate"
        "|dauer|duree|duracion|durata|duracao|duur",
        "(?!.*(min|max|crash|optim|pessim|likel)).*duration.*|expectedtime|hours?|months?|length|effort",
    ),
    "optimistic": (
        f"{_TIME}(optimistic|best){_TIME}|optimistisch",
        f"{_TIME}(min|minimum|low|opt){_TIME}|[oa]|to",
    ),
    "likely": (
        f"{_TIME}(most)?(likely|probable|realistic){_TIME}|wahrscheinlich",
        f"{_TIME}(mode|ml|nominal){_TIME}|m|tm|expected|normal",
    ),
    "pessimistic": (
        f"{_TIME}(pessimistic|worst){_TIME}|pessimistisch",
        f"{_TIME}(max|maximum|high|pess?){_TIME}|[pb]|tp",
    ),
    "predecessors": (
        f"(immediate|direct)?(predecessors?|preds?|preceding|dependency|dependencies|prerequisites?){_IDS}\\d*"
        "|after|dependson|precededby|vorganger|predecesseurs?|predecesoras?",
        "(?!.*(count|numberof)).*(predecessor|prerequisite|dependson|dependenton).*|depends|deps?|waitsfor"
        "|requires|blockedby|(must)?follows?|(starts?|comes?)after|precedence|previous|needs",
    ),
    "successors": (
        f"(immediate)?(successors?|succs?){_IDS}\\d*|nachfolger",
        "before|followedby|blocks|next|precedes",
    ),
    "link": ("(link|dependency|predecessor|relation|relationship)type|relationship|relation", "type"),
    "tail": ("(tail|from|start|initial)(event|node)", "i|tail"),
    "head": ("(head|to|end|final)(event|node)", "j|head"),
    "lag": ("(predecessor)?lag|lagtime|leadlag|laglead", "delay"),
    "unit": ("(duration|time)units?", "units?|uom|einheit"),
    "cost": (
        f"{_TASK}(total|normal|planned|estimated)?costs?|kosten|cout|coste|costo",
        "(?!.*(crash|actual|remain|varian|cent|code|rate|per|daily|hour|unit)).*costs?|budget|price",
    ),
    "cost_rate": (
        "costrate|cost(per)?(day|hour|week|month)|(daily|hourly|weekly|monthly)(cost|rate)|dayrate",
        "rate",
    ),
    "probability": ("probability|prob|wahrscheinlichkeit", "chance|likelihood|odds|p"),
    "reliability": ("reliability|success(probability|rate)|probabilityofsuccess", "success"),
    "earliest": ("earliest(start)?(date|time)?|release(date|time)?|notbefore|startnoearlierthan", "snet"),
    "latest": ("latest(finish|end)?(date|time)?|deadline|due(date|by)?|finishnolaterthan|stichtag", "fnlt"),
    "start": ("start(date)?|anfang", "(planned|baseline)start(date)?"),
    "wbs": ("wbs(code|id|no|number)?|psp(code)?", "outline(number)?"),
    "level": ("outlinelevel|gliederungsebene", "indent(level)?|wbslevel"),
    "parent": ("parent(id|task)?", "summarytask"),
    "summary": ("issummary", "summary"),
    "active": ("active", "aktiv"),
    "tags": ("tags?", "labels"),
}
ESTIMATES = ("optimistic", "likely", "pessimistic")
LINKS = ("predecessors", "successors")  # Predecessor 1, Predecessor 2 and so on are one list.
_LAST_NAMES = re.compile(f"{_TASK}(description|title|label)|bezeichnung")
_LINK_WORD = re.compile("(predecessor|successor)s?")
_BEARING = re.compile(
    r"(lag|lead(?=\d|time|days)|overlap|(primary)?constraint|distribution|(task)?calendar$).*"
)
HEADER_ROWS = 50

Score = tuple[bool, bool, int]
Scorer = Callable[[Sequence[str]], Score]
"""How much a row looks like the header of some kind of table."""


class Column(NamedTuple):
    place: int
    header: str
    unit: str | None
    """The time unit or `%` that the header names."""


@dataclass
class Layout:
    """The header's position among the rows, its cells, and the columns of each role."""

    row: int
    headers: Sequence[str]
    roles: dict[str, list[Column]]

    def ignored(self) -> list[Column]:
        used = {column.place for columns in self.roles.values() for column in columns}
        return [
            Column(at, header, None) for at, header in enumerate(self.headers) if header and at not in used
        ]

    def missed(self) -> list[str]:
        """The ignored columns that seem to bear on the schedule."""
        return [
            column.header
            for column in self.ignored()
            if _BEARING.fullmatch("".join(header_words(column.header)))
        ]

    def describe(self) -> str:
        used = {
            column.place: f"{column.header} as {role}" for role in self.roles for column in self.roles[role]
        }
        ignored = [column.header for column in self.ignored()]
        return f"Columns used: {', '.join(map(used.__getitem__, sorted(used)))}" + (
            f". Ignored: {some(ignored, 30)}" if ignored else ""
        )


def header_words(header: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", header.replace("°", "o")).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z0-9#%]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower())


@lru_cache(maxsize=4096)
def meanings(header: str) -> dict[str, int]:
    """The roles that a header can have, each with its rank: 0 for a usual name."""
    if len(header) > 80:
        return {}
    words = header_words(re.sub(r"[(\[].*?[)\]]", " ", header))
    whole = "".join(words)
    if len(words) > 1 and (words[-1] in UNITS or words[-1] in ("%", "usd", "eur", "gbp", "chf")):
        words = [word for word in words[:-1] if word not in ("in", "working", "work", "business")]
    if _LAST_NAMES.fullmatch(whole):
        return {"name": 2}
    if (link := _LINK_WORD.match(whole)) and whole.endswith("details"):
        return {f"{link[1]}s": -1}  # Primavera's plain column beside it lacks the types and lags.
    found = _matches(whole)
    if 0 not in found.values():
        found = _matches("".join(words))
    per = re.search(r"(?:/|\bper\b) *(\w+)", header.lower())
    if "cost" in found and per and per[1] in CLEAR_UNITS:
        return {"cost_rate": 0}
    if found.get("duration") == 0:
        # `Duration (max)` is an estimate. So is `Duration (min)`, or else it is in minutes.
        points = {
            role: rank for role, rank in _matches("".join(header_words(header))).items() if role in ESTIMATES
        }
        return points | found if points in ({}, {"optimistic": 1}) else points
    return found


def _matches(key: str) -> dict[str, int]:
    for rank in (0, 1):
        if found := {role: rank for role, patterns in ROLES.items() if re.fullmatch(patterns[rank], key)}:
            return found
    return {}


def column_of(place: int, header: str, role: str) -> Column:
    words = [{"daily": "day"}.get(word, word.removesuffix("ly")) for word in header_words(header)]
    words = [word for word in words if (word, role) != ("min", "optimistic")]
    unit = next((UNITS.get(word, word) for word in words if word == "%" or word in CLEAR_UNITS), None)
    if unit and {"calendar", "elapsed"} & set(words):
        unit = f"elapsed {unit}"
    return Column(place, header, unit)


def _same(header: str, wanted: str) -> bool:
    return " ".join(header.casefold().split()) == " ".join(wanted.casefold().split())


def header_score(chosen: Mapping[str, str], cells: Sequence[str]) -> Score:
    """How much a row looks like a header: whether it has durations, and links, and how many roles."""
    roles = {role for cell in cells[:1000] if cell for role in meanings(cell)}
    roles |= {
        role for role, wanted in chosen.items() if wanted and any(_same(cell, wanted) for cell in cells)
    }
    if sum(map(bool, cells)) < 2:
        return False, False, 0
    timed = "duration" in roles or roles >= set(ESTIMATES)
    return timed, bool(roles & set(LINKS)), len(roles)


def find_header(rows: Sequence[Sequence[str]], score: Scorer) -> tuple[Score, int]:
    """The best score among the first rows, and the first row that has it."""
    scores = [score(cells) for cells in rows[:HEADER_ROWS]] or [(False, False, 0)]
    return max(scores), scores.index(max(scores))


def joined(upper: Sequence[str], lower: Sequence[str]) -> list[str] | None:
    """One header for two rows, if the lower only splits a column of the upper into three estimates."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))[:1000]
    below = {role for _, cell in pairs for role in meanings(cell)}
    above = {role for cell, under in pairs if not under for role in meanings(cell)}
    if below >= set(ESTIMATES) and not below & {"id", "name"} and above & {"id", "name"}:
        return [f"{under} ({cell})" if cell and under else cell or under for cell, under in pairs]
    return None


def lay_out(rows: Sequence[Sequence[str]], row: int, chosen: Mapping[str, str]) -> Layout:
    """The layout under the header `row`. `chosen` maps roles to headers, or to "" for none."""
    headers = [" ".join(cell.split()) for cell in rows[row]]
    roles = {role: [_named(role, wanted, headers)] for role, wanted in chosen.items() if wanted}
    taken = {columns[0].place for columns in roles.values()}
    taken |= _worked_out(headers)
    candidates: dict[str, dict[int, list[Column]]] = defaultdict(lambda: defaultdict(list))
    for place, header in enumerate(headers):
        for role, rank in meanings(header).items() if place not in taken else ():
            cells = (cell for below in rows[row + 1 :] for cell in below[place : place + 1] if cell != header)
            if role not in chosen and (rank < 1 or _holds(role, cells)):
                candidates[role][rank].append(column_of(place, header, role))
    _settle_estimates(candidates, roles)
    for role, ranked in candidates.items():
        columns = ranked[min(ranked)]
        if len(columns) > 1 and role not in LINKS:
            filled = [
                c for c in columns if any(any(cells[c.place : c.place + 1]) for cells in rows[row + 1 :])
            ]
            columns = filled or columns[:1]
            if len(columns) > 1 and role not in ("name", "start"):
                names = " and ".join(quoted(column.header) for column in columns)
                remedy = f'choose with --column "{role}={columns[0].header}"'
                if len({column.header for column in columns}) == 1:
                    remedy = f"rename one, or {remedy} (the first)"
                raise InputError(f"the columns {names} could each give the {role}; {remedy}")
        roles[role] = columns if role in LINKS else columns[:1]
    _complete(roles, candidates, headers, chosen)
    return Layout(row, headers, roles)


def _holds(role: str, cells: Iterable[str]) -> bool:
    """Only its cells can tell whether Type is that of a link, or Unit that of a duration."""
    if reader := {"link": link_kind, "unit": clear_unit}.get(role):
        try:
            return bool([reader(cell) for cell in cells if cell.casefold() not in NOTHING])
        except CellError:
            return False
    return True


def _worked_out(headers: list[str]) -> set[int]:
    """The places of earliest starts and latest finishes that are a critical-path table's results."""
    keys = ["".join(header_words(header)) for header in headers]
    if not any(re.match("(total|free)?(slack|float)", key) for key in keys) and not all(
        any(re.match(result, key) for key in keys) for result in ("earliest(finish|end)", "lateststart")
    ):
        return set()
    return {place for place, key in enumerate(keys) if key.startswith(("earliest", "latest"))}


def _named(role: str, wanted: str, headers: list[str]) -> Column:
    if role not in ROLES:
        raise InputError(
            f"--column has no role {quoted(role)}.{suggestion(role, ROLES)} Roles: {', '.join(ROLES)}"
        )
    for place, header in enumerate(headers):
        if _same(header, wanted):
            return column_of(place, header, role)
    remedy = suggestion(wanted, headers) or f" The columns are {some(filter(None, headers), 30)}."
    raise InputError(f"--column names {quoted(wanted)}, which is not in the header.{remedy}")


def _settle_estimates(candidates: dict[str, dict[int, list[Column]]], roles: dict[str, list[Column]]) -> None:
    """Short names such as `min` or `p` are estimates only in company. A chosen duration overrules them."""
    present = {role for role in ESTIMATES if role in candidates or role in roles}
    overruled = "duration" in roles and not roles.keys() & set(ESTIMATES)
    if overruled or not present >= {"optimistic", "pessimistic"}:
        for role in present & candidates.keys():
            if overruled or 0 not in candidates[role]:
                del candidates[role]
        return
    places = {
        column.place
        for role in present & candidates.keys()
        for column in candidates[role][min(candidates[role])]
    }
    for role in candidates.keys() - present:
        kept = {
            rank: [c for c in columns if c.place not in places] for rank, columns in candidates[role].items()
        }
        candidates[role] = {rank: columns for rank, columns in kept.items() if columns}
    if "likely" in present:
        candidates.get("duration", {}).pop(1, None)
    for role in [role for role, ranked in candidates.items() if not ranked]:
        del candidates[role]


def _complete(
    roles: dict[str, list[Column]],
    candidates: dict[str, dict[int, list[Column]]],
    headers: list[str],
    chosen: Mapping[str, str],
) -> None:
    # `Unique ID Predecessors` and `WBS Predecessors` say which column they refer to.
    keys = [c for role in ("id", "wbs") for columns in candidates.get(role, {}).values() for c in columns]
    for links in (roles[role][0] for role in LINKS if role in roles and "id" not in chosen):
        wanted = _LINK_WORD.sub("", "".join(header_words(links.header)))
        if named := [column for column in keys if "".join(header_words(column.header)) == wanted]:
            roles["id"] = named[:1]
    if "id" not in roles and "id" not in chosen:
        # `Activity, Description` is a short id and its name.
        short = candidates.get("name", {}).get(1, [])
        other = [column for rank in (0, 2) for column in candidates.get("name", {}).get(rank, [])]
        if len(short) == 1 and other:
            roles["id"], roles["name"] = short, other[:1]
    if roles.keys() & {"optimistic", "pessimistic"} and "likely" not in roles and "duration" in roles:
        roles["likely"] = roles.pop("duration")
    if roles.keys() & set(ESTIMATES) == {"likely"}:
        roles.setdefault("duration", roles.pop("likely"))
    if "cost" in roles and "cost_rate" not in chosen and "total" in header_words(roles["cost"][0].header):
        roles.pop("cost_rate", None)
    missing = [role for role in ESTIMATES if role not in roles]
    if len(missing) == 3:
        missing = [] if "duration" in roles or "duration" in chosen else ["duration"]
    if not roles.keys() & {"id", "name", "wbs"}:
        missing.insert(0, "id")
    if missing:
        found = some(map(quoted, filter(None, headers)), 30)
        remedy = f'name it with --column "{missing[0]}=HEADER"'
        raise InputError(f"no column gives the {missing[0]}; {remedy}. Found: {found}")
