"""What a table's tasks use, and the capacities on another sheet or in a table under the first."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tplogic.errors import InputError, suggestion
from tplogic.formats.notices import Notices, some
from tplogic.formats.options import Options
from tplogic.formats.tables.columns import Layout
from tplogic.formats.tables.headers import LINKS, Column, meanings
from tplogic.formats.tables.languages import header_words, word_orders, words_for
from tplogic.formats.tables.records import Record, is_total
from tplogic.formats.tables.sheets import NO_SCORE, Score, Sheet, find_header
from tplogic.formats.tables.values import NOTHING, CellError, NumericCell, Values
from tplogic.model import Number
from tplogic.model.spec import Spec, quoted

# For each role in a list of resources, its headers from the most usual down.
_ROLES = {
    "name": ("resources?(name)?", "name|crew|team", "(resource)?(id|code)"),
    "capacity": (
        "(resource|max|maximum)?(availability|capacity)|max(imum)?units?|(units?|quantity)?available(units?|quantity)?",
        "units?|quantity|qty|amount|count|number|limit|max|maximum|stock|size",
    ),
    "type": ("(resource)?(type|kind)",),
}
_CONSUMABLE = words_for("consumable") | {
    "consumable",
    "material",
    "nonrenewable",
    "non-renewable",
    "non renewable",
    "stock",
}
_UNLIMITED = {"inf", "infinite", "infinity", "unlimited", "∞"}
_AMOUNT = r"(?P<amount>[-−+]?(?:\d[\d.,]*|[.,]\d+) ?%?)"
_DEMANDS = [
    re.compile(form)
    for form in (
        rf"(?P<name>.+?) ?[(\[] ?{_AMOUNT}(?P<rest>[^\[\]()]*|[^\[\]]*(?=\]))[)\]]",
        rf"(?P<name>.+?)(?: ?[:=*×] ?| x ?){_AMOUNT}",
        rf"{_AMOUNT}(?: ?[*×] ?| ?x | )(?P<name>.+)",
    )
]
_ITEM = re.compile(r"(?:\[[^\[\]]*\]|\([^()]*\)|(?<=\d),(?=\d)|[^,;\n，；、])+")


class _Listed(NamedTuple):
    """A resource in the list. One that sets no limit is known, but not applied."""

    name: str
    body: Number | Spec | None
    is_limited: bool = True


class Resources:
    """Reads the columns of demands, once --resources is given."""

    def __init__(self, tables: list[Sheet], layout: Layout, options: Options, notices: Notices) -> None:
        self._sheet, self._options, self._notices = tables[0], options, notices
        self._listed: dict[str, _Listed] = {}
        self.first_lines: dict[str, int] = {}
        self._list = _find_list(tables)
        if self._list:
            self._read_list(self._list)
        # A column may be headed by a resource, and hold how much of it each task uses.
        own = [column for column in layout.ignored() if column.header.casefold() in self._listed]
        self._columns = layout.roles["resources"] = [*layout.roles.get("resources", ()), *own]
        if not self._columns:
            raise InputError(
                '--resources needs a column of resources; name it with --column "resources=HEADER"',
                line=self._sheet.lines[0] or None,
            )
        self._rows = dict(zip(self._sheet.lines, self._sheet.rows))
        cells = (self._cell(line, column) for line in self._sheet.lines[1:] for column in self._columns)
        amounts = (demand[1] for cell in cells for demand in self._demands(cell, ""))
        self._values = Values(amounts, self._sheet.delimiter, options)

    def assign(self, records: list[Record], is_summary: bool) -> None:
        """Give a task what its rows ask for. The rows of its outcomes may repeat it."""
        asked = [uses for record in records if (uses := self._uses(record))]
        task = records[0].task
        if any(uses != asked[0] for uses in asked):
            raise InputError(f'task "{task.name}": its rows ask for different resources', line=task.line)
        if asked and is_summary:
            self._notices.add("Summaries are not work, so their resources are left out", str(task))
        elif asked:
            task.body["uses"] = asked[0]
            for name in asked[0]:
                self.first_lines.setdefault(name, records[0].line)

    def spec(self) -> Spec:
        """The model's `resources`. Those that the file gives no capacity have None."""
        listed = [each for each in self._listed.values() if each.is_limited]
        return {
            each.name: each.body for each in listed if each.name in self.first_lines or each.body is not None
        }

    def _uses(self, record: Record) -> dict[str, Number]:
        uses: dict[str, Number] = {}
        for column in self._columns:
            cell = self._cell(record.line, column)
            try:
                for name, text in self._demands(cell, column.header):
                    resource, amount = self._resource(name), self._amount(text)
                    if not resource.is_limited:
                        self._notices.add("Resources that have no limit are left out", resource.name)
                    elif amount:
                        uses[resource.name] = uses.get(resource.name, 0) + amount
            except CellError as error:
                raise record.fault_in(column.header, cell, str(error)) from None
        return uses

    def _cell(self, line: int, column: Column) -> str:
        row = self._rows[line]
        return row[column.place] if column.place < len(row) else ""

    def _demands(self, cell: str, header: str) -> Iterator[tuple[str, str]]:
        """Each name with its amount. A bare number is an amount of what the header names."""
        if re.fullmatch(_AMOUNT, cell) and cell.casefold() not in self._listed:
            yield header, cell
            return
        items = [item.strip() for item in _ITEM.findall(cell)]
        while items:
            # A listed name may hold commas, as `Lee, Kim` does.
            joined = (self._demand(mark.join(items[:stop])) for stop in (2, 3) for mark in (", ", ","))
            demand = next(
                (each for each in joined if "," in each[0] and each[0].casefold() in self._listed), None
            )
            if items[0].casefold() not in NOTHING:
                yield demand or self._demand(items[0])
            count = demand[0].count(",") + 1 if demand else 1
            del items[:count]

    def _demand(self, text: str) -> tuple[str, str]:
        for form in () if text.casefold() in self._listed or len(text) > 1000 else _DEMANDS:
            if match := form.fullmatch(text):
                is_rate = re.search(
                    r"/ ?(h|hr|hour|d|day|w|wk|week|mo|mon|month)\b", match.groupdict().get("rest", "")
                )
                return match["name"].strip(), text if is_rate else match["amount"].strip()
        if (name := text.partition("[")[0].strip()) != text and text.casefold() not in self._listed:
            known = self._listed.get(name.casefold())
            return name, "1" if known and not known.is_limited else text
        return text, "1"

    def _resource(self, name: str) -> _Listed:
        name = " ".join(name.split())
        if self._list and name.casefold() not in self._listed:
            names = [each.name for each in self._listed.values()]
            remedy = suggestion(name, names) or f" Add it there; it has {some(names)}."
            raise CellError(f"names {quoted(name)}, and that is not in {_place(self._list)}.{remedy}")
        return self._listed.setdefault(name.casefold(), _Listed(name, None))

    def _amount(self, text: str) -> Number:
        if not re.fullmatch(_AMOUNT, text):
            raise CellError(f"has no plain amount in {quoted(text)}; write one such as crew[2] or crew[50%]")
        amount = self._values.share(text, percent=False)
        if amount < 0:
            raise CellError("asks for a negative amount; a demand is 0 or more")
        return amount

    def _read_list(self, table: Sheet) -> None:
        places = _places(table.rows[0])
        rows = [{role: row[at] for role, at in places.items() if at < len(row)} for row in table.rows[1:]]
        values = Values(
            (_leading(cells.get("capacity", "")) for cells in rows), table.delimiter, self._options
        )
        for line, cells in zip(table.lines[1:], rows):
            name, text = " ".join(cells.get("name", "").split()), cells.get("capacity", "")
            if not name or is_total(name):
                continue
            try:
                resource = _listed(name, text, cells.get("type", "").casefold(), values)
                if self._listed.setdefault(name.casefold(), resource)[1:] != resource[1:]:
                    raise CellError("differs from that on a row above; keep one of them")
            except CellError as error:
                header = table.rows[0][places["capacity"]]
                message = f'resource "{name}": {header} is {quoted(text)}, which {error}'
                if table.name != self._sheet.name:
                    raise InputError(f'sheet "{table.name}", row {line}: {message}') from None
                raise InputError(message, line=line) from None
        self._notices.add(f"Capacities are read from {_place(table)}")


def _listed(name: str, text: str, kind: str, values: Values) -> _Listed:
    if text.casefold() in NOTHING or text.casefold().split()[0] in _UNLIMITED or kind == "cost":
        return _Listed(name, None, text.casefold() in NOTHING and kind not in {"cost", *_CONSUMABLE})
    amount = values.share(_leading(text), percent=False)
    if amount < 0:
        raise CellError("is negative")
    return _Listed(name, {"total": amount} if kind in _CONSUMABLE else amount)


def _leading(text: str) -> str:
    """The number in a cell such as `3 #persons`."""
    match = None if isinstance(text, NumericCell) else re.match(r"[-−+]?\d(?:[\d.,]| \d{3}\b)*(?: ?%)?", text)
    return match[0] if match else text


def _place(table: Sheet) -> str:
    row = f"sheet {quoted(table.name)}, row" if table.name else "line"
    return f"the list of resources on {row} {table.lines[0]}"


def _places(headers: Sequence[str]) -> dict[str, int]:
    keys = [
        (at, "".join(words))
        for at, header in enumerate(headers[:100])
        for words in word_orders(header.partition("(")[0])
    ]
    found = {
        role: [at for pattern in patterns for at, key in keys if re.fullmatch(pattern, key)]
        for role, patterns in _ROLES.items()
    }
    return {role: places[0] for role, places in found.items() if places}


def _score(cells: Sequence[str]) -> Score:
    places = _places(cells)
    if "name" not in places or any(meanings(cell).keys() & {"duration", *LINKS} for cell in cells[:100]):
        return NO_SCORE
    return "capacity" in places, False, len(places)


def _find_list(tables: list[Sheet]) -> Sheet | None:
    """The list of resources, from its header on: the only one with capacities, or the only one so called."""
    sheet = tables[0]
    lists = [(_names_resources(table.rows[0]), table) for table in tables[1:] if _score(table.rows[0])[0]]
    for name, rows in sheet.others.items():
        score, at = find_header(rows, _score)
        if sheet.whole and score[0]:
            lists.append((_names_resources([name, *rows[at]]), sheet.whole(name).part(at)))
    best = [table for is_called, table in lists if is_called] or [table for _, table in lists]
    if len(best) > 1:
        raise InputError(f"capacities could come from {' or '.join(map(_place, best))}; keep one of them")
    return best[0] if best else None


def _names_resources(texts: Sequence[str]) -> bool:
    return any(header_words(text) in (["resource"], ["resources"], ["resource", "name"]) for text in texts)
