"""Numbers, durations and money as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction

from tplogic.formats.options import Options
from tplogic.formats.tables.languages import words_for
from tplogic.formats.tables.units import CLEAR_UNITS, multiple_in, unit_of, working_days
from tplogic.model import Number
from tplogic.model.numbers import exact, literal

_NUMBER = r"(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|[.,]?\d[\d.,]*)(?:[eE][-+]?\d{1,2})?(?:/\d+)?"
_TERM = re.compile(rf"\s*({_NUMBER})\s*([^\W\d_]+)?\.?\s*")
_GROUPED = r"[1-9]\d{{0,2}}(?:{0}\d{{2,3}})*{0}\d{{3}}"
_CODES = (
    r"\b(?:USD|EUR|GBP|CHF|CAD|AUD|NZD|JPY|CNY|INR|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|kr|Kč|zł|Rs|Fr"
    r"|RUB|KRW|руб)\b\.?|[元円원]"
)
_MONEY = re.compile(rf"(?:{_CODES}|[A-Z]{{0,2}}\$|[^\w\s.,'’()+/%-])", re.IGNORECASE)
_SAME_MONEY = {"€": "EUR", "£": "GBP", "$": "USD", "US$": "USD"}
NOTHING = words_for("none") | {
    *("", "-", "--", "---", "–", "—", "——", "―", "−", "－", "/", "∅"),
    *("none", "n/a", "na", "n.a.", "null", "nil", "nan", "(none)"),
}
YES = words_for("yes") | {"yes", "true", "1"}
NO = words_for("no") | {"no", "n", "false", "0"}
_WORKING = "|".join(map(re.escape, sorted({"working", "business", *words_for("working")})))
_WORKING_WORD = re.compile(rf"\b(?:{_WORKING})(?: +|$)", re.IGNORECASE)
_SPAN = re.compile(rf"[-+~]? ?(?:{_NUMBER}) ?(?P<unit>[^\W\d_]*)\.?(?: ?\d[\d.,]* ?[^\W\d_]+)* ?\??")


class NumericCell(str):
    """A cell that a workbook holds as a number, so that its point is surely a decimal one."""

    unit: str | None = None
    """The time unit or `%` that its number format shows."""


class CellError(Exception):
    """What is wrong with a cell, worded to follow "which"."""


def shows_percent(text: str) -> bool:
    """Whether a cell has the sign, in its text or in its number format. A workbook stores 25% as 0.25."""
    return text.endswith("%") or (isinstance(text, NumericCell) and text.unit == "%")


def clear_unit(text: str) -> str:
    if text.lower() not in CLEAR_UNITS:
        raise CellError("is not a unit of time such as hours, days or weeks")
    return CLEAR_UNITS[text.lower()]


def span_unit(text: str) -> str | None:
    """The unit of a cell that looks like a duration: "" for a plain number, and None for other text."""
    match = _SPAN.fullmatch(_WORKING_WORD.sub("", text)) if len(text) < 40 else None
    if not match:
        return None
    return unit_of(match["unit"]) if match["unit"] else ""


def _readings(digits: str) -> dict[str, Number]:
    """The value of `digits` under each decimal mark that it is well formed for."""
    found = {}
    for mark, group in ((".", ","), (",", ".")):
        whole, _, rest = re.sub("[ '’]", "", digits).partition(mark)
        if group in rest or (group in whole and not re.fullmatch(_GROUPED.format(re.escape(group)), whole)):
            continue
        if (value := literal(whole.replace(group, "") + ("." + rest if rest else ""))) is not None:
            found[mark] = value
    return found


class Values:
    """Reads the cells of one table, which together show its decimal mark."""

    def __init__(self, cells: Iterable[str], delimiter: str | None, options: Options) -> None:
        self.days = working_days(options)
        self.units_seen: set[str] = set()
        self._money: str | None = None
        self._forced = {"point": ".", "comma": ","}.get(options.decimal or "", options.decimal)
        texts = {cell for cell in cells if not isinstance(cell, NumericCell)}
        marks = {
            next(iter(readings))
            for text in texts
            for digits in re.findall(_NUMBER, text[:200])
            if len(readings := _readings(digits)) == 1
        }
        if not marks and any(re.search(r"^[$£¥] ?\d|\([$£¥]\)", text) for text in texts):
            marks = {"."}
        self.mark = self._forced or (next(iter(marks)) if len(marks) == 1 else None)
        # With no clue, 1.250 is what programs write, except where the file has a European look.
        self._point_is_usual = not marks and delimiter != ";" and not any("€" in text for text in texts)

    def plain(self, text: str) -> Number:
        if text.isascii() and text.isdigit() and len(text) < 100:
            return int(text)
        stored = literal(text) if isinstance(text, NumericCell) else None
        if stored is not None:
            return stored
        sign, digits = _signed(text)
        readings = _readings(digits) if re.fullmatch(_NUMBER, digits) else {}
        if self._forced:
            readings = {mark: value for mark, value in readings.items() if mark == self._forced}
        if not readings:
            raise CellError(
                "is not a number" + (f' with the decimal mark "{self._forced}"' if self._forced else "")
            )
        if len(set(readings.values())) == 1:
            return sign * next(iter(readings.values()))
        mark = self.mark or ("." if self._point_is_usual and "." in digits else None)
        if mark is None:
            both = " or ".join(f"{float(value):g}" for value in sorted(readings.values()))
            raise CellError(f"is ambiguous: it could mean {both}. Give --decimal point or --decimal comma")
        return sign * readings[mark]

    def share(self, text: str, percent: bool) -> Number:
        """A probability. In a `percent` column, the sign may be left out."""
        if text.endswith("%"):
            return exact(Fraction(self.plain(text[:-1].strip()), 100))
        return exact(Fraction(self.plain(text), 100 if percent and not shows_percent(text) else 1))

    def money(self, text: str, header: str = "") -> Number:
        """In whole units of currency. The cell, as in `20k`, or else its header may give a multiple."""
        multiple = multiple_in(header)[0]
        if short := re.fullmatch(r"(.*\d) ?([kKmM])( ?\W?)", text):
            text, multiple = short[1] + short[3], 10**3 if short[2] in "kK" else 10**6
        for sign in _MONEY.findall(text):
            if len(sign) == 1 and not sign.isalpha() and unicodedata.category(sign) != "Sc":
                continue
            currency = _SAME_MONEY.get(sign, sign.upper().rstrip("."))
            if self._money not in (None, currency):
                raise CellError(
                    f"is in {currency}, but a cost above it is in {self._money}; use one currency"
                )
            self._money, text = currency, text.replace(sign, "", 1).strip()
        if text == "-":
            return 0
        return exact(multiple * self.plain(re.sub(r"[.,]--?$", "", text) if text.endswith("-") else text))

    def span(self, text: str, unit: str | None) -> Number:
        """A duration such as `2,5`, `3 days?` or `1w 2d`, in working days. A plain number is in `unit`."""
        if isinstance(text, NumericCell):
            return self._scaled(self.plain(text), text.unit or unit)
        if text.isdigit():
            return self._scaled(self.plain(text), unit)
        sign, rest = _signed(_WORKING_WORD.sub("", text).rstrip("? ").lstrip("~"))
        terms, at = [], 0
        while at < len(rest) and (term := _TERM.match(rest, at)):
            terms.append((term[1], term[2]))
            at = term.end()
        if at < len(rest) or not terms or (len(terms) > 1 and not all(word for _, word in terms)):
            raise CellError("is not a duration such as 3, 2.5 days or 1w 2d")
        total: Number = 0
        for digits, word in terms:
            if word and not unit_of(word):
                raise CellError(f'has the unknown unit "{word}"; use min, h, d, w or mo')
            if word and word.lower() == "m" and len(terms) == 1:
                raise CellError("is ambiguous: write min for minutes, or mo for months")
            total += self._scaled(self.plain(digits), unit_of(word) if word else unit)
        return exact(sign * total)

    def _scaled(self, value: Number, unit: str | None) -> Number:
        if unit not in self.days:
            return value
        self.units_seen.add(unit)
        return exact(value * self.days[unit])


def _signed(text: str) -> tuple[int, str]:
    return (-1, text[1:].lstrip()) if text[:1] in ("-", "−", "–") else (1, text.removeprefix("+").lstrip())
