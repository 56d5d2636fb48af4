"""Predecessor cells: `A, B`, `A or (B; C)`, `3FS+2 days`, by id or by name."""

import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from tplogic.errors import suggestion
from tplogic.formats.activities import Group, Link, Links, TaskRow
from tplogic.formats.notices import some
from tplogic.formats.tables.joined import JoinedLinks
from tplogic.formats.tables.languages import UNSPACED, entries, words_for
from tplogic.formats.tables.link_forms import link_kind, readings
from tplogic.formats.tables.values import NOTHING, CellError
from tplogic.model import Number, limits
from tplogic.model.numbers import exact
from tplogic.model.spec import quoted

_SIGNS = dict.fromkeys(",;\n，；、", ",") | dict.fromkeys("([（", "(") | dict.fromkeys(")]）", ")")
_SIGNS |= {"&": "and", "|": "or"}
_WORDS = {word: sign for sign in ("and", "or") for word in (sign, *sorted(words_for(sign)))}
_LOOK_ALIKE = str.maketrans("авсенкмортх", "abcehkmoptx")
_WHOLE = re.compile(r"(\d+)[.,]00?")
_ENDS = {word.rstrip("*") for word, meaning in entries("headers") if meaning in ("start", "finish")}
_NO_LINK = NOTHING | _ENDS | {"0", "[]", "start", "end", "finish"}
_LONGEST = 2 * limits.NAME_LENGTH


def tidy_id(text: str) -> str:
    """An id without the `.0` that a spreadsheet adds."""
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else " ".join(text.split())


def _loose(text: str) -> str:
    text = text.removeprefix("#").strip("'")
    if len(text) == 1:  # A Cyrillic letter and its Latin twin get mixed in typing.
        return text.casefold().translate(_LOOK_ALIKE)
    return text.lstrip("0") or "0" if text.isdigit() else text.casefold()


def _separator(names: Container[str]) -> re.Pattern[str]:
    """What parts links. A foreign `and` or `or` needs a link on each side, and must not be a task."""
    words = sorted((word for word in _WORDS if word not in names and word not in ("and", "or")), key=len)
    unspaced = [word for word in reversed(words) if UNSPACED.match(word)]
    # One capital letter is a task, or a misspelt one.
    spaced = [word if len(word) == 1 else f"(?i:{word})" for word in words if word not in unspaced]
    patterns = (
        f"[{re.escape(''.join(_SIGNS))}]",
        r"(?<![^\s)\]])(?i:or|and)(?![^\s(\[])",
        rf"(?<=[ )\]])(?:{'|'.join(spaced)})(?=[ (\[])",
        *unspaced,
    )
    return re.compile(f"({'|'.join(patterns)})")


class References:
    """Reads the cells that name other rows."""

    def __init__(self, rows: Iterable[TaskRow], span: Callable[[str], Number], decimal_comma: bool) -> None:
        self._span, self._decimal_comma = span, decimal_comma
        self._known: list[dict[str, list[TaskRow]]] = [defaultdict(list) for _ in range(4)]
        for row in rows:
            for rank, text in enumerate((row.name, row.label)):
                if text:
                    self._known[rank][text].append(row)
                    self._known[rank + 2][_loose(text)].append(row)
        self._separator = _separator(self._known[0])
        self._column: Sequence[str] = ()
        self._lists: JoinedLinks | None = None
        self.joined: list[str] = []
        """The cells that were read as lists, though they have no commas."""

    @cached_property
    def _reach(self) -> int:
        """How many separated pieces of a cell one reference may span, since a name may hold separators."""
        most = max(
            (len(self._separator.findall(text)) for text in {*self._known[0], *self._known[1]}), default=0
        )
        return min(2 * most + 7, 41)

    def survey(self, cells: Sequence[str]) -> None:
        """Look over a whole column first, since other cells may show what a dash in one of them means."""
        self._column, self._lists = cells, None

    def attempt(self, cell: str) -> list[Links] | None:
        """The links of a cell that may hold something else."""
        try:
            return self.links(cell, Link(""))
        except CellError:
            return None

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
        name = next((written.name for written in readings(text[:_LONGEST])), text)
        name = text if self.find(name) else name
        remedy = suggestion(name, [*self._known[0], *self._known[1]])
        if remedy and self._is_list(name, remedy.partition('"')[2][:-2]):
            remedy = ' Write "A, B" for both of two tasks, "A or B" for either, and "A+2d" for a lag.'
        if not remedy and name.isdigit() and not any(key.isdigit() for key in self._known[0]):
            remedy = " To link by number, give the table an ID column."
        elif "." in name and all(part in self._known[0] for part in name.split(".")):
            remedy = " A spreadsheet may have taken a list for a number; part the ids with semicolons."
        return CellError(f"names {quoted(name)}, and that is not a task.{remedy}")

    def _is_list(self, text: str, nearest: str) -> bool:
        """Whether `text` may hold another link beside `nearest`, so that suggesting that would drop one."""
        rest = text.replace(nearest, " ", 1).strip()
        if nearest not in text or not re.search(r"\w", rest):
            return False
        return not rest.isalpha() or rest.isupper() or len(rest) > 1 or rest in self._known[0]

    def links(self, cell: str, usual: Link) -> list[Links]:
        """What `cell` needs, all of it. A link that gives no type or lag has those of `usual`.

        In a cell of successors, `usual` names the row itself: a lag in percent is a share of its duration.
        """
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
        pieces = self._separator.split(cell)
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
            return [_SIGNS.get(text) or _WORDS[text.casefold()]]
        links = [self._link(word, usual, False) for word in text.split()]
        if None in links:
            lists = [self._unlisted(text)]
            if not lists[0]:
                lists = [[word] if link else self._unlisted(word) for word, link in zip(text.split(), links)]
            if not all(lists):
                raise self.unknown(text)
            links = [self._link(name, usual, False) for names in lists for name in names]
            self.joined.append(text)
        tokens: list[Links | str] = []
        for link in filter(None, links):
            tokens += [",", link]
        return tokens[1:]

    def _unlisted(self, text: str) -> list[str]:
        self._lists = self._lists or JoinedLinks(self._known[0], self._named, self._column)
        return self._lists.split(text)

    def _named(self, text: str) -> str | None:
        with suppress(CellError):
            return link.name if (link := self._link(text, Link(""), False)) else None
        return None

    def _link(self, text: str, usual: Link, comma_in_lag: bool) -> Link | None:
        if not text or len(text) > _LONGEST:
            return None
        if row := self.find(text):
            return usual._replace(name=row.name)
        for name, kind, lag in readings(text):
            if not (row := self.find(name)) or (f" {kind}" in text and kind in self._known[0]):
                continue
            if "," in lag and not self._is_decimal(lag.rpartition(",")[2], comma_in_lag):
                return None
            before = self._known[0][usual.name][0] if usual.name else row
            return Link(row.name, link_kind(kind or usual.kind), self._lag(lag, before) if lag else usual.lag)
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
