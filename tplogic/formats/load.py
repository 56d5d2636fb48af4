"""Choosing the reader for a file. Each reader is imported only when it is needed, to keep start-up short."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tplogic.errors import Error, InputError, suggestion
from tplogic.formats import projects
from tplogic.formats.capacities import with_capacities, without_unknown_capacities
from tplogic.formats.options import READER_OPTIONS, Options
from tplogic.formats.text import ZIP, decode, read_bytes
from tplogic.logic.engine.machine import MAX_INFERENCES
from tplogic.logic.engine.workspace import Output, Setup
from tplogic.logic.loading.loader import PROLOG_SUFFIXES, Part, as_parts, refuse_text
from tplogic.model import Model
from tplogic.model.estimates import NEVER
from tplogic.model.model import Source
from tplogic.model.numbers import literal
from tplogic.model.spec import Fault, mapping

if TYPE_CHECKING:
    from tplogic.formats.tables.sheets import Sheet

_SUFFIXES = {
    ".yaml": "yaml",
    ".yml": "yaml",
    ".json": "json",
    ".csv": "table",
    ".tsv": "table",
    ".xml": "xml",
    ".gan": "xml",
    ".xer": "xer",
    ".sm": "psplib",
    ".mm": "psplib",
    ".rcp": "patterson",
}
# For any other suffix, the first pattern that is found decides.
_LOOKS = {
    "xml": r"\A\s*<",
    "xer": r"\A\s*ERMHDR",
    "json": r'\A\s*(\[\s*)?\{\s*"',
    "psplib": r"(?m)^PRECEDENCE RELATIONS",
    "yaml": r"(?m)^ *tasks *:|\A\s*\{",
    "patterson": r"\A\s*\d[\d\s.]*\Z",
    "table": "",
}
_BY_MPXJ = (
    *(".mpp", ".mpt", ".mpx", ".mpd", ".pp", ".pod", ".prx", ".stx", ".gnt", ".planner", ".ppx"),
    *(".sp", ".fts", ".cdpx", ".cdpz", ".sdef", ".pep", ".pc", ".bk3", ".schedule_grid", ".zip", ".db"),
)
# The kinds of file that each option applies to. Those of the calendar apply to all.
_APPLIES = {
    "sheet": ("workbook",),
    "project": ("xml", "xer", "mpxj"),
    "keep_dates": ("workbook", "table", "xml", "xer", "mpxj"),
    **dict.fromkeys(("columns", "date_order", "decimal", "shape"), ("workbook", "table")),
    "mitigation": (),
}
_Place = str | os.PathLike[str] | None
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def load(
    path: "str | os.PathLike[str] | Part | Iterable[str | os.PathLike[str] | Part]",
    *,
    deadline: object = None,
    parameters: Mapping[str, object] | None = None,
    spread: object = None,
    given: Mapping[str, object] | None = None,
    resolution: object = None,
    correlation: object = None,
    risks: str | os.PathLike[str] | None = None,
    estimates: str | os.PathLike[str] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    resources: bool = False,
    capacities: Mapping[str, object] | None = None,
    keep_dates: bool = False,
    facts: Mapping[str, Any] | None = None,
    goal: str | Iterable[str] = (),
    max_inferences: int = MAX_INFERENCES,
    output: Callable[[str], object] | None = None,
    **reading: str | None,
) -> Model:
    """The model in a YAML, JSON, Prolog, CSV, TSV, XLSX, MS Project, Primavera or benchmark file.

    A program may also be `tplogic.prolog(text)`, a function under `@relation`, or a list of those and files.
    `facts` gives a relation its rows, or the path of a table. `goal` replaces a program's goals, and
    `max_inferences` and `output` are as for `Planner`.

    The options up to `correlation` are those of `Model.with_options`. `risks` and `estimates` each name a
    table to lay over the model: a file, or a sheet of its workbook. `sheet` holds a workbook's tasks, and
    `columns` maps roles to a table's headers. `resources` applies those of a benchmark, table or project
    file, as does `capacities`, which sets or replaces the capacity of each resource that it names.
    `keep_dates` starts no task before the start that its file plans. `READER_OPTIONS` has the rest.

    >>> tplogic.load("examples/rover.yaml", deadline=30, parameters={"dry": "1/2"}).deadline
    30
    """
    for keyword in reading.keys() - READER_OPTIONS.keys():
        raise TypeError(f'load() has no option "{keyword}".{suggestion(keyword, READER_OPTIONS)}')
    is_uncertain = any(option is not None for option in (spread, risks, estimates))
    options = Options(sheet, columns, is_uncertain, resources or bool(capacities), keep_dates, **reading)
    settings = {"deadline": deadline, "parameters": parameters, "spread": spread, "given": given}
    settings |= {"resolution": resolution, "correlation": correlation}
    refuse_text(path)
    is_program = is_prolog(path)
    parts = as_parts(path) if is_program else ()
    file = (
        os.fspath(path) if isinstance(path, str | os.PathLike) else str(parts[0]) if parts else "the program"
    )
    laid = partial(_laid, file=file, options=options, capacities=capacities, risks=risks, estimates=estimates)
    try:
        origin, notices = None, tuple[str, ...]()
        if is_program or (facts is not None and len(facts)):
            from tplogic.formats.prolog.program import Consulted, ProgramOrigin
            from tplogic.formats.prolog.tables import read_tables

            tables, notices = read_tables({} if facts is None else facts, options)
            setup = Setup(output=Output(output) if output else None)
            consulted = Consulted(parts, tables, max_inferences, setup)
            origin = ProgramOrigin(consulted, file, (goal,) if isinstance(goal, str) else tuple(goal))
        if origin and is_program:
            stated = {key: value for key, value in settings.items() if value is not None and value != {}}
            return origin.then(partial(laid, kind="prolog", notices=notices)).model(stated)
        if goal:
            raise InputError("`goal` replaces the goals of a program; for this model, give it to the planner")
        kind, source = _read(file, options, bool(estimates))
        source = laid(source._replace(origin=origin), kind, notices)
    except Fault as fault:
        raise fault.kind(fault.message, file) from None
    except Error as error:
        raise type(error)(error.message, error.file or file, error.line, error.column) from None
    return Model.from_source(source, file, **settings)


def is_prolog(path: object) -> bool:
    """Whether `load` takes it for a program."""
    return not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() in PROLOG_SUFFIXES


def _laid(
    source: Source,
    kind: str,
    notices: tuple[str, ...],
    file: str,
    options: Options,
    capacities: Mapping[str, object] | None,
    risks: _Place,
    estimates: _Place,
) -> Source:
    """The source with the options, capacities, estimates and risks applied."""
    source = _settled(source._replace(notices=(*notices, *source.notices)), kind, options, capacities)
    return (
        source if risks is None and estimates is None else _overlaid(source, file, options, risks, estimates)
    )


def _settled(source: Source, kind: str, options: Options, capacities: Mapping[str, object] | None) -> Source:
    """The source under the options that no reader sees to, with a notice for each that does not apply."""
    spec = mapping(source.spec, ())
    if kind not in ("table", "workbook"):
        if options.start_date and literal(spec.get("start")):
            raise InputError("--start-date names time 0, but this model has a `start` of its own")
        spec = options.dated(spec)
    if capacities:
        spec = with_capacities(spec, capacities)
    if kind not in ("yaml", "json", "prolog"):
        spec = without_unknown_capacities(spec, source.line)
    for_overlays = ("decimal", "shape", "mitigation") * options.uncertain + ("decimal", "sheet") * bool(
        source.origin
    )
    unused = [
        f"The option {name} does not apply to this kind of file."
        for name, kinds in _APPLIES.items()
        if getattr(options, name) and kind not in kinds and name not in for_overlays
    ]
    if options.resources and not spec.get("resources"):
        unused.append("The option resources has no effect: no task here uses a limited resource.")
    return source._replace(spec=spec, notices=(*unused, *source.notices))


def _overlaid(source: Source, file: str, options: Options, risks: _Place, estimates: _Place) -> Source:
    from tplogic.formats.overlays.estimates import RANGES, with_estimates
    from tplogic.formats.overlays.register_columns import REGISTER
    from tplogic.formats.overlays.risks import with_risks
    from tplogic.formats.overlays.side_table import SideTable
    from tplogic.formats.progress import remarks_on_overlays

    model, spec, notices = Model.from_source(source, file), source.spec, source.notices
    if spec.get("spread") == NEVER:
        raise InputError("this model holds only for fixed durations; lay the table over the original file")
    for place, kind, lay in ((estimates, RANGES, with_estimates), (risks, REGISTER, with_risks)):
        if place is not None:
            table = SideTable(kind, os.fspath(place), model, source, options)
            with table.located():
                spec = lay(spec, model, table)
            notices += table.notices.lines()
    return source._replace(spec=spec, notices=notices + remarks_on_overlays(source.spec, spec))


def _read(file: str, options: Options, has_estimates: bool) -> tuple[str, Source]:
    """The kind of the file, and what its reader makes of it."""
    data, suffix = read_bytes(file), os.path.splitext(file)[1].lower()
    if _needs_mpxj(data, suffix):
        return "mpxj", projects.read_by_mpxj(data, suffix, options)
    if data.startswith(_OLD_OFFICE):
        raise InputError("XLS and encrypted Office files cannot be read; save it as XLSX or CSV")
    if data.startswith(ZIP):
        from tplogic.formats.overlays.estimates import sheets_of_estimates
        from tplogic.formats.tables import columns, workbook

        sheet = workbook.read_sheet(data, options.sheet, partial(columns.header_score, options.columns or {}))
        source = _read_table(sheet, options)
        unread = [] if has_estimates else sheets_of_estimates(sheet.others)
        hints = (
            f'Sheet "{name}" holds three-point estimates. --estimates "{name}" uses them.' for name in unread
        )
        return "workbook", source._replace(notices=(*source.notices, *hints))
    if (data.startswith(b"ERMHDR") or b"BusinessObjects" in data[:400]) and bytes(8) not in data:
        data = data.replace(b"\0", b"\x7f")  # P6 leaves stray zero bytes in notes. A run of them is damage.
    text, notices = decode(data, file, options.encoding)
    if text.startswith("```"):  # It was copied from a page or a chat. Blank lines keep the line numbers.
        text = re.sub(r"(?m)^```\w*$", "", text)
    if not text.strip():
        raise InputError("the file is empty")
    kind = _SUFFIXES.get(suffix) or next(
        kind for kind, look in _LOOKS.items() if re.search(look, text[: 2**16])
    )
    if kind == "table" and notices:
        from tplogic.formats.tables.sheets import decoded

        text, notices = decoded(data, file, options.encoding)
    source = _read_text(kind, text, data, file, options)
    if isinstance(source.spec, list) or isinstance(mapping(source.spec, ()).get("tasks"), list):
        from tplogic.formats.task_list import read_list

        kind, source = read_list(kind, source, options)
    return kind, source._replace(notices=notices + source.notices)


def _needs_mpxj(data: bytes, suffix: str) -> bool:
    if data.startswith(_OLD_OFFICE) and b"MSProject." in data:
        return True
    is_workbook = data.startswith(ZIP) and b"xl/workbook" in data
    return bool(data) and suffix in _BY_MPXJ and not is_workbook


def _read_table(sheet: "Sheet", options: Options) -> Source:
    from tplogic.formats.overlays.register_columns import is_register
    from tplogic.formats.tables.table import read_table

    if not options.columns and is_register(sheet.rows):
        raise InputError("this is a risk register; give the schedule as the model, and this with --risks")
    return read_table(sheet, options)


def _read_text(kind: str, text: str, data: bytes, file: str, options: Options) -> Source:
    if kind == "table":
        from tplogic.formats.tables import columns, sheets

        return _read_table(
            sheets.delimited(text, partial(columns.header_score, options.columns or {})), options
        )
    if kind in ("xml", "xer"):
        return projects.read_xml(text, data, options) if kind == "xml" else projects.read_xer(text, options)
    if kind in ("psplib", "patterson"):
        from tplogic.formats import benchmark

        return (
            benchmark.read_psplib(text, options)
            if kind == "psplib"
            else benchmark.read_patterson(text, file, options)
        )
    from tplogic.formats import modelfile

    return modelfile.read_json(text) if kind == "json" else modelfile.read_yaml(text)
