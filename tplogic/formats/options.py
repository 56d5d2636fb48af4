"""What a user can tell a reader that the file does not."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from tplogic.errors import InputError, suggestion
from tplogic.formats.notices import some
from tplogic.model.calendar import moment, read_calendar
from tplogic.model.spec import Fault, Spec, mapping, quoted


def _option(description: str) -> Any:
    return field(default=None, metadata={"help": description})


@dataclass(frozen=True)
class Options:
    sheet: str | None = None
    columns: Mapping[str, str] | None = None
    uncertain: bool = False
    """Whether fixed durations will be made uncertain."""
    resources: bool = False
    """Whether the resources of a benchmark, table or project file are applied."""
    keep_dates: bool = False
    """Whether no task of a table or project file starts before its planned start."""
    project: str | None = _option("which project of a file that holds several, by its id or name")
    encoding: str | None = _option("the file's encoding, such as cp1251, if it is not found by itself")
    decimal: str | None = _option("a table's decimal mark: point or comma")
    date_order: str | None = _option("how a table writes 03/04/2027: dmy or mdy")
    shape: str | None = _option("the shape of a table's estimates: pert (default), triangular or lognormal")
    mitigation: str | None = _option("which columns of a risk register count: before (default) or after")
    start_date: str | None = _option("the date of time 0, such as 2027-01-04; times are then working days")
    working_days: str | None = _option("the days of a working week (default mon,tue,wed,thu,fri)")
    holidays: str | None = _option("dates without work, such as 2027-12-24,2027-12-31")
    hours_per_day: str | None = _option("the hours in a working day (default 8)")

    def __post_init__(self) -> None:
        for name, allowed in (
            ("decimal", ("point", "comma", ".", ",")),
            ("date_order", ("dmy", "mdy")),
            ("mitigation", ("before", "after")),
            ("shape", ("pert", "triangular", "normal", "lognormal")),
        ):
            if (value := getattr(self, name)) not in (None, *allowed):
                raise InputError(
                    f"--{name.replace('_', '-')} is {quoted(value)}; use {allowed[0]} or {allowed[1]}"
                )
        try:
            if self.start_date and not moment(str(self.start_date), ("--start-date",)):
                raise InputError(f"--start-date is {quoted(self.start_date)}; write it as 2027-01-04")
            read_calendar(self.dated({"start": "2000-01-01"}))
        except Fault as fault:
            raise InputError(fault.message) from None

    def chosen_project(self, projects: list[list[str]]) -> int:
        """The place of the project to read. Each comes with the names that it goes by, its id first."""
        ids = [names[0] for names in projects]
        if self.project is None:
            if len(ids) == 1:
                return 0
            raise InputError(
                f"this file holds {len(ids):,} projects; choose one with --project: {some(ids, 40)}"
            )
        wanted = " ".join(str(self.project).casefold().split())
        found = [place for place, name in enumerate(ids) if name.casefold() == wanted]
        found = found or [place for place, names in enumerate(projects) if wanted in map(str.casefold, names)]
        if len(found) > 1:
            keys = [ids[n] if ids.count(ids[n]) == 1 else projects[n][-1] for n in found]
            raise InputError(
                f"several projects are called {quoted(self.project)}; --project takes {some(keys, 40)}"
            )
        if not found:
            message = f"there is no project {quoted(self.project)} with tasks.{suggestion(wanted, ids)}"
            raise InputError(f"{message} --project takes {some(ids, 40)}")
        return found[0]

    def dated(self, spec: Spec) -> Spec:
        """`spec` with the start date and working time that these options give."""
        given: Spec = {"hours_per_day": self.hours_per_day} if self.hours_per_day else {}
        for key in ("working_days", "holidays"):
            if text := getattr(self, key):
                given[key] = text.replace(",", " ").split()
        if self.start_date:
            spec = spec | {"start": str(self.start_date)}
        return spec | {"calendar": mapping(spec.get("calendar"), ("calendar",)) | given} if given else spec


READER_OPTIONS: dict[str, str] = {
    each.name: each.metadata["help"] for each in fields(Options) if each.metadata
}
