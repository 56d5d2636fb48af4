"""The records of a P6 export, under the names that P6 XML gives them, and the choice of one project."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from tplogic.errors import InputError
from tplogic.formats.elements import Element
from tplogic.formats.options import Options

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

    def project(self, options: Options) -> Element:
        """The chosen one of the projects that have activities."""
        owners = {each.fields.get("ProjectObjectId") for each in self.records["Activity"]}
        filled = [each for key, each in self.by_id("Project").items() if key in owners]
        if not filled:
            raise InputError("this Primavera file has no project with activities; export a project from P6")
        # An export also holds stubs of the projects that its own are linked to.
        filled = [each for each in filled if not each.flag("External")] or filled
        names = [list(filter(None, map(each.label, ("Id", "Name", "ObjectId")))) for each in filled]
        return filled[options.chosen_project(names)]
