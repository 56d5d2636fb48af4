"""Predecessor cells: `A, B`, `A or (B; C)`, `3FS+2 days`, by id or by name."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction

from tplogic.errors import suggestion
from tplogic.formats.activities import Group, Link, Links, TaskRow
from tplogic.formats.notices import some
from tplogic.formats.tables.values import NOTHING, CellError
from tplogic.model import Number, limits
from tplogic.model.numbers import exact
from tplogic.model.spec import quoted

_SEPARATOR = re.compile(r"([,;|&()\[\]\n]|(?<![^\s)\]])(?:or|and)(?![^\s(\[]))", re.IGNORECASE)
_SIGNS = {",": ",", ";": ",", "\n": ",", "&": "and", "and": "and", "|": "or", "or": "or"}
_BRACKETS = {"(": "(", "[": "(", ")": ")", "]": ")"}
# MS Project's German, French and Spanish editions have their own letters.
_KINDS = {
    "EA": "FS",
    "AA": "SS",
    "EE": "FF",
    "AE": "SF",
    "FD": "FS",
    "DD": "SS",
    "DF": "SF",
    "FC": "FS",
    "CC": "SS",
    "CF": "SF",
}
_KIND = rf"FS|SS|FF|SF|(?<=\d)(?:{'|'.join(_KINDS)})"
_LAG = r"[-+−–] ?[\d.,]*\d(?: ?(?:e?%|(?!(?:or|and)\b)[^\W\d_]+\.?\??)(?: ?\d[\d.,]* ?[^\W\d_]+)*)?"
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"(?P<name>.+?)[ :]*(?P<kind>{_KIND}) ?(?P<lag>{_LAG})?",
        # Primavera writes no plus. Without its colon or a unit, `1FS 2` is two links.
        r"(?P<name>.+?)(?P<colon>:)? ?(?P<kind>FS|SS|FF|SF) (?P<lag>\d[\d.]* ?(?(colon)|[dhw])[a-z]*)",
        rf"(?P<name>.+?) ?[(\[](?P<kind>{_KIND})? ?(?P<lag>{_LAG})?[)\]]",
        rf"(?P<kind>FS|SS|FF|SF) ?(?P<name>.+?) ?(?P<lag>{_LAG})?",
        rf"(?P<name>.+?) ?(?P<kind>)(?P<lag>{_LAG})(?<![\d.])",  # Without a unit, 1-3 may be a range.
    )
]
_WHOLE = re.compile(r"(\d+)[.,]00?")
_NO_LINK = NOTHING | {"0", "[]", "start", "end", "finish"}
_LONGEST = 2 * limits.NAME_LENGTH


def tidy_id(text: str) -> str:
    """An id without the `.0` that a spreadsheet adds."""
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else " ".join(text.split())


def _loose(text: str) -> str:
    text = text.removeprefix("#").strip("'")
    return text.lstrip("0") or "0" if text.isdigit() else text.casefold()


def link_kind(text: str) -> str:
    """FS, SS, FF or SF, from those letters or from words such as `Start-to-Start`."""
    kind = "".join(word[0] for word in re.findall("FINISH|START", text.upper())) or text.upper()
    if _KINDS.get(kind, kind) not in _KINDS.values():
        raise CellError("is not a link type: FS, SS, FF or SF")
    return _KINDS.get(kind, kind)


class References:
    """Reads the cells that name other rows."""

    def __init__(self, rows: Iterable[TaskRow], span: Callable[[str], Number], decimal_comma: bool) -> None:
        self._span, self._decimal_comma = span, decimal_comma
        self._known: list[dict[str, list[TaskRow]]] = [defaultdict(list) for _ in range(4)]
        self._reach = 7  # A name may hold separators, so a reference may span several pieces of a cell.
        for row in rows:
            for rank, text in enumerate((row.name, row.label)):
                if text:
                    self._known[rank][text].append(row)
                    self._known[rank + 2][_loose(text)].append(row)
                    self._reach = max(self._reach, min(2 * len(_SEPARATOR.findall(text)) + 7, 41))

    def find(self, text: str) -> TaskRow | None:
        """The row with this id or else this name, exactly or else in another case."""
        if text.endswith(",0") and "0" in self._known[0]:
            return None
        text = tidy_id(text)
        for rank, known in enumerate(self._known):
            if rows := known.get(text if rank < 2 else _loose(text)):
                if len(rows) > 1:
                    ids = some(row.name for row in rows)
                    raise CellError(f"names {quoted(text)}, the name of several rows ({ids}); use an id")
                return rows[0]
        return None

    def unknown(self, text: str) -> CellError:
        name = next((match["name"] for form in _FORMS if (match := form.fullmatch(text[:_LONGEST]))), text)
        remedy = suggestion(name, [*self._known[0], *self._known[1]])
        if not remedy and name.isdigit() and not any(key.isdigit() for key in self._known[0]):
            remedy = " To link by number, give the table an ID column."
        elif "." in name and all(part in self._known[0] for part in name.split(".")):
            remedy = " A spreadsheet may have taken a list for a number; part the ids with semicolons."
        return CellError(f"names {quoted(name)}, and that is not a task.{remedy}")

    def links(self, cell: str, usual: Link) -> list[Links]:
        """What `cell` needs, all of it. A link that gives no type or lag has those of `usual`."""
        if cell.casefold() in _NO_LINK and not self.find(cell):
            return []
        ids = [piece.strip() for piece in cell.replace(";", ",").split(",")]
        if all(name in self._known[0] for name in ids) and not (
            ids[1:] and self.find(cell)
        ):  # The usual cell
            return [Link(name, usual.kind, usual.lag) for name in ids]
        stack: list[list[Links | str]] = [[]]
        for token in self._tokens(cell, usual):
            if token == "(":
                stack.append([])
                if len(stack) > limits.NESTING // 3:
                    raise CellError(f"has brackets nested past the limit of {limits.NESTING // 3 - 1}")
            elif token == ")" and len(stack) > 1:
                inner = stack.pop()
                stack[-1].append(_grouped(inner))
            else:
                stack[-1].append(token)
        if len(stack) > 1 or ")" in stack[0]:
            raise CellError("has a bracket without its partner")
        whole = _grouped(stack[0])
        return list(whole.parts) if isinstance(whole, Group) and whole.kind == "all" else [whole]

    def _tokens(self, cell: str, usual: Link) -> list[Links | str]:
        pieces = _SEPARATOR.split(cell)
        comma_in_lag = self._decimal_comma or ";" in cell
        tokens: list[Links | str] = []
        at = 0
        while at < len(pieces):
            if pieces[at].strip() or (at % 2 == 0 and pieces[at + 1 : at + 2] in (["("], ["["])):
                for stop in range(min(at + self._reach, len(pieces)), at, -1) if at % 2 == 0 else ():
                    if link := self._link("".join(pieces[at:stop]).strip(), usual, comma_in_lag):
                        tokens.append(link)
                        at = stop - 1
                        break
                else:
                    tokens += self._unresolved(pieces[at].strip(), at % 2 == 1, usual)
            elif pieces[at] == "\n" and at % 2 == 1:
                tokens.append(",")
            at += 1
        return tokens

    def _unresolved(self, text: str, is_separator: bool, usual: Link) -> list[Links | str]:
        if is_separator:
            return [(_SIGNS | _BRACKETS)[text.lower()]]
        tokens: list[Links | str] = []
        for word in text.split():
            if not (link := self._link(word, usual, False)):
                raise self.unknown(text)
            tokens += [",", link]
        return tokens[1:]

    def _link(self, text: str, usual: Link, comma_in_lag: bool) -> Link | None:
        if not text or len(text) > _LONGEST:
            return None
        if row := self.find(text):
            return usual._replace(name=row.name)
        for form in _FORMS:
            match = form.fullmatch(" ".join(text.split(" ")))
            if not match or not (row := self.find(match["name"].strip())):
                continue
            lag = match["lag"] or ""
            if "," in lag and not self._is_decimal(lag.rpartition(",")[2], comma_in_lag):
                return None
            return Link(
                row.name, link_kind(match["kind"] or usual.kind), self._lag(lag, row) if lag else usual.lag
            )
        return None

    def _is_decimal(self, rest: str, comma_in_lag: bool) -> bool:
        """Whether the comma before `rest` is inside a lag, as in `1FS+2,5d`, and not between two links."""
        if not rest.isdigit():
            return not self._link(rest, Link(""), False)
        if comma_in_lag and self.find(rest):
            raise CellError(
                f'is ambiguous: "{rest}" could be a task or the end of a lag; give the lag a unit'
            )
        return comma_in_lag

    def _lag(self, text: str, row: TaskRow) -> Number:
        if not text.endswith("%"):
            return self._span(text)
        return exact(row.planned * Fraction(self._span(text.rstrip("e% ") + "d"), 100))


def _grouped(tokens: list[Links | str]) -> Links:
    """`and` binds tighter than `or`. A comma beside an `or` could be meant either way."""
    while tokens and tokens[-1] == ",":
        tokens.pop()
    options: list[list[Links]] = [[]]
    signs, expecting = set(), True
    for before, token in zip([",", *tokens], tokens):
        if not isinstance(token, str):
            if not expecting:
                raise CellError("needs a comma or an `or` between its parts")
            options[-1] += token.parts if isinstance(token, Group) and token.kind == "all" else [token]
        elif expecting and before != ",":
            raise CellError(f"has nothing after its `{before}`")
        elif token == "or":
            options.append([])
        if isinstance(token, str) and (options[0] or token == "or"):
            signs.add(token)
        expecting = isinstance(token, str)
    if expecting or not all(options):
        raise CellError("has an `or`, an `and` or a bracket with no task beside it")
    if signs >= {",", "or"}:
        raise CellError("is ambiguous: add brackets, as in `A, (B or C)` or `(A, B) or C`")
    parts = [option[0] if len(option) == 1 else Group("all", tuple(option)) for option in options]
    return parts[0] if len(parts) == 1 else Group("any", tuple(parts))
