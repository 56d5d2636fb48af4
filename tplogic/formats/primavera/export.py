"""The records of a P6 export, under the names that P6 XML gives them, and the choice of one project."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from tplogic.errors import InputError, suggestion
from tplogic.formats.elements import Element
from tplogic.formats.notices import some
from tplogic.model.spec import quoted

Periods = list[tuple[int, int]]
"""A day's work, in minutes from midnight."""


class Days(NamedTuple):
    """What one calendar says itself, without the calendar that it is based on. Monday is weekday 0."""

    week: dict[int, Periods]
    special: dict[date, Periods]


class Export(NamedTuple):
    records: defaultdict[str, list[Element]]
    days: Callable[[Element], Days]
    """Reads a calendar. Only those in use are read, since old ones are often damaged."""

    def by_id(self, kind: str) -> dict[str, Element]:
        return {each.fields["ObjectId"]: each for each in self.records[kind] if "ObjectId" in each.fields}

    def project(self, wanted: str | None) -> Element:
        """The project that has this id or name, or else the only one that has activities."""
        projects, filled = self.by_id("Project"), self._filled()
        if wanted is None and len(filled) == 1:
            return filled[0]
        if not filled:
            raise InputError("this Primavera file has no project with activities; export a project from P6")
        ids = [each.label("Id") or each.fields["ObjectId"] for each in filled]
        if wanted is None:
            raise InputError(
                f"this file holds {len(filled):,} projects; choose one with --project: {some(ids, 40)}"
            )
        for key in ("Id", "Name", "ObjectId"):
            found = [
                each
                for each in projects.values()
                if (each.label(key) or "").casefold() == " ".join(wanted.casefold().split())
            ]
            if len(usable := [each for each in found if each in filled]) == 1:
                return usable[0]
            if usable:
                keys = some(
                    (each.fields.get("Id" if key == "Name" else "ObjectId", "") for each in usable), 40
                )
                raise InputError(
                    f"several projects are called {quoted(wanted)}; give --project one of {keys}"
                )
            if found:
                raise InputError(
                    f"project {quoted(wanted)} has no activities; give --project one of {some(ids, 40)}"
                )
        near = suggestion(wanted, ids)
        raise InputError(
            f"there is no project {quoted(wanted)}.{near} --project takes one of {some(ids, 40)}"
        )

    def _filled(self) -> list[Element]:
        owners = {each.fields.get("ProjectObjectId") for each in self.records["Activity"]}
        filled = [each for key, each in self.by_id("Project").items() if key in owners]
        # An export also holds stubs of the projects that its own are linked to.
        return [each for each in filled if not each.flag("External")] or filled
