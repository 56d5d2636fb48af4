"""The roles that headers leave open, settled by what the columns hold."""

import re
from collections.abc import Collection, Sequence

from tplogic.errors import InputError
from tplogic.formats.tables.headers import ESTIMATES, LINKS, NAMING, Column, column_of, is_other, meanings
from tplogic.formats.tables.languages import header_words
from tplogic.formats.tables.profiles import Fit, Profiles
from tplogic.formats.tables.sheets import Sheet
from tplogic.model.spec import quoted

_WIDEST = 40
_LIKE_AN_ID = re.compile(r".*(id|no|nr|num|number|code|key|ref|#)")


class Contents:
    """Adds to `roles` what exactly one reading of the cells gives. Several readings are an error."""

    def __init__(self, sheet: Sheet, roles: dict[str, list[Column]], chosen: Collection[str]) -> None:
        self._sheet, self._roles, self._chosen = sheet, roles, chosen
        self._headers = [
            " ".join(cell.split()) or f"column {at + 1}" for at, cell in enumerate(sheet.rows[0])
        ]
        self._profiles = Profiles(sheet.rows[1:])
        self._cells, self._fit = self._profiles.cells, self._profiles.fit
        self._is_numeric = self._profiles.is_numeric
        self.settled: list[int] = []

    def settle(self) -> None:
        if self._roles.keys() & LINKS:
            self._key_of_links()
            self._spilled_links()
        elif "predecessors" not in self._chosen and "tail" not in self._roles:
            self._links()
        if (
            not self._roles.keys() & NAMING
            and self._roles.keys() >= {"tail", "head"}
            and all(map(self._is_numeric, self._keys()))
        ):
            self._roles["id"] = self._roles["tail"]  # An arrow is called by its two events.
        if not self._roles.keys() & NAMING and (keys := self._keys()):
            words = [key for key in keys if not self._is_numeric(key)]
            is_needed = not self._is_timed() and self._numeric() == keys[:1]
            self._take_key(words[0] if words and is_needed else keys[0])
        if not self._is_timed():
            self._duration()

    def break_tie(self, role: str, rivals: list[int]) -> bool:
        """Give a role to the one of several equally good headers whose cells suit it, if there is one."""
        links = [self._roles[each][0].place for each in LINKS if each in self._roles]
        if role == "id" and links:
            suited = self._profiles.distinct([at for at in rivals if self._fit((at,), links[0]).share == 1])
        else:
            suited = [at for at in rivals if role == "duration" and self._is_numeric(at)]
        if len(suited) == 1:
            self._take(role, *suited)
        return len(suited) == 1

    def _key_of_links(self) -> None:
        """Find the column that the links name, if it is not the one that the headers say."""
        links = next(self._roles[role][0].place for role in LINKS if role in self._roles)
        first = next((cell for cell in self._cells(links) if cell not in ("", "0")), None)
        own = self._naming()
        if first is None or "id" in self._chosen:
            return
        if "id" in self._roles and re.split("[,; ]", first)[0] in self._cells(own[0]):
            return
        share = self._fit(own, links).share if own else 0
        fits = {key: self._fit((key,), links) for key in self._keys()}
        whole = [key for key, fit in fits.items() if fit.share == 1 and 0 not in fit.directions]
        usual = [key for key in fits if self._is_usual_key(key)]
        if "id" in self._roles:
            keys = [] if share else whole
        elif share == 1:  # A WBS code or a name serves, unless a column is all but called an id.
            keys = [key for key in whole if "wbs" in self._roles and self._is_like_id(key)]
        else:  # An id that one link misspells is still the id; numbering the rows would hide the fault.
            keys = [key for key in usual if key in whole] or whole
            keys = keys or [key for key in usual if fits[key].share > share]
        keys = self._profiles.distinct(keys)
        if len(keys) > 1:
            raise self._ambiguous("id", keys)
        is_doubtful = keys and keys[0] not in usual and "id" not in self._roles and self._is_numeric(keys[0])
        if is_doubtful and not self._profiles.counts_rows(keys[0]):
            header = self._headers[keys[0]]
            remedy = f'give --column "id={header}", or --column "id=" to number the rows from 1'
            raise InputError(f"the links could name the rows by {quoted(header)} or by position; {remedy}")
        if keys:
            self._take_key(keys[0])

    def _spilled_links(self) -> None:
        """A list that was not put in quotes runs on into the columns after it, which have no header."""
        for role in (role for role in LINKS if role in self._roles and self._naming()):
            place = self._roles[role][-1].place + 1
            while place in self._spare() and not self._sheet.rows[0][place]:
                if not any(self._cells(place)) or self._fit(self._naming(), place).share < 1:
                    break
                self._take(role, place, *(column.place for column in self._roles[role]))
                place += 1

    def _links(self) -> None:
        """Links that all name rows above are predecessors, and those that all name rows below successors."""
        keys: list[tuple[int, ...]] = [self._naming()] if self._naming() else []
        if "id" not in self._roles and "id" not in self._chosen:
            keys += [(key,) for key in self._keys()]
        if not self._naming() and not any(key == (0,) and self._is_numeric(0) for key in keys):
            keys.append(())
        readings = [(key, found) for key in keys if (found := self._link_columns(key))]
        if not readings:
            return
        key, found = min(readings, key=lambda reading: self._doubts(reading[1]))
        timed = [self._roles[role][0].place for role in ("duration", "likely") if role in self._roles]
        for place, fit in found.items():
            is_outline = timed and not any(self._cells(timed[0])[row] for row in fit.named)
            if len(fit.directions) > 1 or is_outline:
                header = self._headers[place]
                remedy = f'give --column "predecessors={header}", or successors or parent if it holds those'
                raise InputError(f"the column {quoted(header)} seems to hold links; {remedy}")
        for role, direction in zip(LINKS, (-1, 1)):
            places = [place for place, fit in found.items() if direction in fit.directions]
            if not all(map(self._profiles.continues, places, places[1:])):
                raise self._ambiguous(role, places)
            if places:
                self._take(role, *places)
        if key and key != self._naming():
            self._take_key(key[0])

    def _doubts(self, found: dict[int, Fit]) -> tuple[bool, bool]:
        """A sort key that prefers likelier links: numbers, and links in both directions, may be chance."""
        return all(map(self._is_numeric, found)), any(len(fit.directions) > 1 for fit in found.values())

    def _link_columns(self, key: tuple[int, ...]) -> dict[int, Fit]:
        """The columns that read as links to `key`.

        Words need only mostly name tasks, so that a misspelt link is reported and not ignored.
        """
        places = (at for at in self._open() if at not in key and any(self._cells(at)))
        fits = {at: self._fit(key, at) for at in places if {"", "0"} & set(self._cells(at))}
        return {
            at: fit
            for at, fit in fits.items()
            if fit.named and fit.has_first and 0 not in fit.directions
            if fit.share >= (1 if self._is_numeric(at) else 0.5)
        }

    def _duration(self) -> None:
        numeric = self._numeric()
        if numeric[1:] and numeric[0] == 0 and any(self._profiles.counts_rows(0, first) for first in (0, 1)):
            del numeric[0]
        with_units = [at for at in numeric if self._has_unit(at)]
        # Without links or units, nothing shows that a column of numbers under some other word is time.
        if not (with_units or self._roles.keys() & {*LINKS, "tail"} or not self._sheet.has_header):
            return
        numeric = with_units or numeric
        if self._profiles.are_estimates(numeric):
            for role, place in zip(ESTIMATES, numeric):
                self._take(role, place)
        elif len(numeric) > 1:
            raise self._ambiguous("duration", numeric)
        elif numeric:
            self._take("duration", numeric[0])

    def _take_key(self, key: int) -> None:
        """Make a column the id, or the name if it holds words and the table has no other."""
        labels = [at for at in self._keys() if at > key and not self._is_numeric(at) and at in self._open()]
        if "name" not in self._roles and "name" not in self._chosen:
            if labels:
                self._take("name", labels[0])
            elif not self._is_numeric(key) and "id" not in self._roles:
                return self._take("name", key)
        return self._take("id", key)

    def _take(self, role: str, *places: int) -> None:
        self._roles[role] = [column_of(at, self._headers[at], role) for at in sorted(places)]
        self.settled += places

    def _ambiguous(self, role: str, places: Sequence[int]) -> InputError:
        names = " and ".join(quoted(self._headers[at]) for at in places)
        remedy = f'choose with --column "{role}={self._headers[places[0]]}"'
        if role in LINKS:
            remedy = f"put the header {role.title()} over each that does"
        return InputError(f"by what they hold, {names} could each give the {role}; {remedy}")

    def _naming(self) -> tuple[int, ...]:
        return tuple(self._roles[role][0].place for role in ("id", "wbs", "name") if role in self._roles)

    def _spare(self) -> list[int]:
        used = {column.place for columns in self._roles.values() for column in columns}
        return [at for at in range(min(len(self._headers), _WIDEST)) if at not in used]

    def _open(self) -> list[int]:
        """The columns whose headers say nothing. A letter may be that of any language."""
        headers = ((at, self._headers[at]) for at in self._spare())
        return [at for at, text in headers if len(text) == 1 or not (meanings(text) or is_other(text))]

    def _keys(self) -> list[int]:
        """The spare columns that give most rows a value of their own."""
        named = (at for at in self._spare() if meanings(self._headers[at]).keys() & NAMING)
        full = filter(self._profiles.is_full, sorted({*self._open(), *named}))
        repeats = "probability" in self._roles
        return [at for at in full if self._profiles.is_unique(at) or repeats or self._is_like_id(at)]

    def _is_usual_key(self, place: int) -> bool:
        """Whether a column stands where ids do, or has a header that ends as theirs do."""
        is_first = not any(any(self._cells(at)) for at in range(place))
        return is_first or place < min(self._naming(), default=0) or self._is_like_id(place)

    def _is_like_id(self, place: int) -> bool:
        return bool(_LIKE_AN_ID.fullmatch("".join(header_words(self._headers[place]))))

    def _is_timed(self) -> bool:
        return "duration" in self._chosen or bool(self._roles.keys() & {"duration", *ESTIMATES})

    def _numeric(self) -> list[int]:
        return [at for at in self._open() if self._is_numeric(at) and self._profiles.is_full(at)]

    def _has_unit(self, place: int) -> bool:
        unit = column_of(place, self._headers[place], "duration").unit
        return unit not in (None, "%") or self._profiles.has_units(place)
