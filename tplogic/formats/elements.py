"""A project file's records with typed fields, and XML parsed into them without expanding entities."""

import re
from collections.abc import Mapping
from datetime import datetime
from fractions import Fraction
from functools import lru_cache
from sys import intern
from typing import TypeVar
from xml.parsers import expat

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from tplogic.errors import InputError, LimitError
from tplogic.model import Number, limits
from tplogic.model.numbers import exact, literal
from tplogic.model.spec import quoted

T = TypeVar("T")
# The bulk of a real file, and of no use here.
_SKIPPED = {
    "TimephasedData",
    "Baseline",
    "ExtendedAttribute",
    "ExtendedAttributes",
    "OutlineCodes",
    "Views",
    "Tables",
    "BaselineProject",
    "UDF",
    "Spread",
}
_CONTROLS = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|&#(?:0*(?:[0-8]|1[124-9]|2\d|3[01])|x0*(?:[0-8bcef]|1[\da-f]));",
    re.IGNORECASE,
)
"""XML forbids these characters, but P6 copies them from the notes that people paste in."""
_STAMP = re.compile(
    r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)"
    r"(?:[T ]+(\d\d?)[:.]?(\d\d)(?:[:.]?(\d\d)(?:[.,]\d+)?)?)?(?:Z|[-+][\d:]+)?"
)
_SPAN = re.compile(r"(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?")


class Element:
    """An element with the text of its simple children in `fields`, and the others in `children`."""

    __slots__ = ("children", "fields", "line", "tag")

    def __init__(self, tag: str, line: int) -> None:
        self.tag, self.line = tag, line
        self.fields: dict[str, str] = {}
        self.children: list[Element] = []

    def all(self, *tags: str) -> "list[Element]":
        """The elements at this path below."""
        found = [self]
        for tag in tags:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def label(self, key: str) -> str | None:
        return " ".join(self.fields.get(key, "").split()) or None

    def flag(self, key: str, default: bool = False) -> bool:
        text = self.fields.get(key, str(default))
        if text.lower() not in ("0", "1", "true", "false"):
            raise self.fault(key, "0 or 1")
        return text.lower() in ("1", "true")

    def number(self, key: str, default: Number = 0) -> Number:
        text = self.fields.get(key)  # It has the decimal mark of the user who exported it.
        value = default if text is None else literal(text.replace(",", "."))
        if value is None:
            raise self.fault(key, "a number")
        return value

    def code(self, key: str, default: int, allowed: range) -> int:
        value = self.number(key, default)
        if not isinstance(value, int) or value not in allowed:
            raise self.fault(key, f"a whole number from {allowed[0]} to {allowed[-1]}")
        return value

    def choice(self, key: str, meanings: Mapping[str, T], default: T) -> T:
        """What the word in a field means."""
        if (word := self.label(key)) is None:
            return default
        if word not in meanings:
            raise self.fault(key, f"one of {', '.join(meanings)}")
        return meanings[word]

    def moment(self, key: str) -> datetime | None:
        if self.fields.get(key, "NA") == "NA":
            return None
        try:
            return _moment(self.fields[key])
        except ValueError:
            raise self.fault(key, "a date such as 2027-01-04T08:00:00") from None

    def minutes(self, key: str) -> Number | None:
        if key not in self.fields:
            return None
        match = _SPAN.fullmatch(self.fields[key])
        parts = [literal(part or 0) for part in match.groups()[1:]] if match else [None]
        if not match or None in parts:
            raise self.fault(key, "a duration such as PT8H0M0S")
        total = Fraction(sum((part or 0) * size for part, size in zip(parts, (86_400, 3600, 60, 1))), 60)
        return exact(-total if match[1] else total)

    def fault(self, key: str, expected: str) -> InputError:
        name = self.label("Name") or self.label("name")
        owner = self.tag.lower() + (f" {quoted(name)}" if name else "")
        return InputError(
            f"{owner}: <{key}> is {quoted(self.fields.get(key))}, but must be {expected}", line=self.line
        )


@lru_cache(maxsize=4096)
def _moment(text: str) -> datetime:
    if stamp := _STAMP.fullmatch(text):
        year, month, day, hour, minute, second = (int(part or 0) for part in stamp.groups())
        return datetime(year, month, day, hour, minute, second)
    from tplogic.formats.tables.dates import Dates, as_moment
    from tplogic.formats.tables.values import CellError

    try:
        return as_moment(Dates([text], None).read(text))
    except CellError:
        return datetime.fromisoformat(text).replace(tzinfo=None, microsecond=0)


def parse(text: str) -> Element:
    """The root element. Under GanttProject's root, `project`, attributes are fields too."""
    above = text.count("\n", 0, len(text) - len(text.lstrip()))
    body = _CONTROLS.sub(" ", text.lstrip())
    if body.count("<Task>") + body.count("<Activity>") + body.count("<task ") > limits.TASKS:
        raise LimitError(f"the file has more tasks than the limit of {limits.TASKS:,}")
    guarded = DefusedXMLParser(target=object())
    parser = guarded.parser  # Its guards stay; the handlers below build less than a full tree would hold.
    stack = [Element("", 0)]
    pieces: list[str] = []

    def start(tag: str, attributes: list[str]) -> None:
        stack.append(Element(tag.rpartition("}")[2], parser.CurrentLineNumber + above))
        pieces.clear()
        if attributes and stack[1].tag == "project":
            stack[-1].fields = {key: value for key, value in zip(attributes[::2], attributes[1::2]) if value}
        if len(stack) > limits.NESTING:
            raise LimitError(f"the file is nested past the limit of {limits.NESTING}", line=stack[-1].line)

    def end(tag: str) -> None:
        done = stack.pop()
        if done.fields or done.children or len(stack) == 1:
            if done.tag not in _SKIPPED:
                stack[-1].children.append(done)
        elif value := "".join(pieces).strip():
            stack[-1].fields[intern(done.tag)] = value
        pieces.clear()

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = pieces.append
    try:
        guarded.feed(body)
        guarded.close()
    except DefusedXmlException:
        raise InputError(
            "the file declares XML entities, which are not expanded; remove its <!DOCTYPE>"
        ) from None
    except ParseError as error:
        reason = expat.ErrorString(error.code)
        raise InputError(f"this is not valid XML: {reason}", line=error.position[0] + above) from None
    return stack[0].children[0]
