"""One link as tools write it: `3FS+2 days`, `3 (SS)`, `FF3`, `3: FS 2`, `3-FS=P2D`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tplogic.formats.tables.languages import UNSPACED, entries, header_words, words_for
from tplogic.formats.tables.values import CellError

_KINDS = dict(entries("links"))  # MS Project's editions have their own letters.
_ENGLISH = "FS|SS|FF|SF"
_KIND = rf"{_ENGLISH}|(?<=[\d (])(?:{'|'.join(_KINDS)})"
_JOINING = "|".join(sorted({"and", "or", *words_for("and"), *words_for("or")} - {"y"}))
_WORKING = "|".join(map(re.escape, sorted({"working", "business", *words_for("working")})))
_LETTERS = rf"(?:(?!{'|'.join(filter(UNSPACED.match, _JOINING.split('|')))})[^\W\d_])+"
_UNIT = rf"(?:(?:{_WORKING}) )?(?!(?:{_JOINING})\b){_LETTERS}\.?\??(?: (?:{_WORKING}))?"
_LAG = rf"[-+−–] ?[\d.,]*\d(?: ?(?:e?%|{_UNIT})(?: ?\d[\d.,]* ?{_LETTERS})*)?"
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"(?P<name>.+?)[ :_-]*(?P<kind>{_KIND}) ?(?P<lag>{_LAG})?",
        # Primavera writes no plus. Without its colon or a unit, `1FS 2` is two links.
        rf"(?P<name>.+?)(?P<colon>:)? ?(?P<kind>{_ENGLISH}) (?P<lag>\d[\d.]* ?(?(colon)|[dhw])[a-z]*)",
        rf"(?P<name>.+?) ?[(\[](?P<kind>{_KIND})? ?(?P<lag>{_LAG})?[)\]]",
        rf"(?P<kind>{_ENGLISH}) ?(?P<name>.+?) ?(?P<lag>{_LAG})?",
        rf"(?P<name>.+?) ?(?P<kind>)(?P<lag>{_LAG})(?<![\d.])",  # Without a unit, 1-3 is no lag.
        rf"(?P<name>.+?)-(?P<kind>{_ENGLISH})[=>](?P<lag>-?P-?(?:\d+[WD])*(?:T(?:\d+[HM])+)?)(?<=[WDHM])",
    )
]


class Written(NamedTuple):
    """The parts of a link. Those that it does not give are empty."""

    name: str
    kind: str
    lag: str


def readings(text: str) -> Iterator[Written]:
    """Each way to take `text` for a name with a type or a lag."""
    for form in _FORMS:
        if match := form.fullmatch(text):
            yield Written(match["name"].strip(), match["kind"] or "", _plain_lag(match["lag"] or ""))


def _plain_lag(text: str) -> str:
    """GanttProject writes a lag as in ISO 8601."""
    if not text.upper().startswith(("P", "-P")):
        return text
    return "-" * ("-" in text) + re.sub("[-PT]", "", text.upper()).replace("M", "min")


def link_kind(text: str) -> str:
    """FS, SS, FF or SF, from those letters or from words such as `Start-to-Start`."""
    if kind := _KINDS.get(text.upper(), text.upper() * (text.upper() in _KINDS.values())):
        return kind
    words = " ".join(word for part in re.split("[-–/ ]", text[:80]) for word in header_words(part))
    kind = "".join("S" if word == "start" else "F" for word in re.findall(r"finish|start|\bend\b", words))
    if len(kind) != 2:
        raise CellError("is not a link type: FS, SS, FF or SF")
    return kind
