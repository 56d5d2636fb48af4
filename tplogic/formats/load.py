"""Choosing the reader for a file. Each reader is imported only when it is needed, to keep start-up short."""

import os
import re
from collections.abc import Mapping
from functools import partial

from tplogic.errors import Error, InputError, suggestion
from tplogic.formats.options import READER_OPTIONS, Options
from tplogic.formats.text import ZIP, decode, read_bytes
from tplogic.model import Model
from tplogic.model.estimates import NEVER
from tplogic.model.model import Source
from tplogic.model.numbers import literal
from tplogic.model.spec import Fault, mapping

_SUFFIXES = {
    ".yaml": "yaml",
    ".yml": "yaml",
    ".json": "json",
    ".csv": "table",
    ".tsv": "table",
    ".xml": "project",
    ".sm": "psplib",
    ".mm": "psplib",
    ".rcp": "patterson",
}
# For any other suffix, the first pattern that is found decides.
_LOOKS = {
    "project": r"\A\s*<",
    "json": r'\A\s*\{\s*"',
    "psplib": r"(?m)^PRECEDENCE RELATIONS",
    "yaml": r"(?m)^ *tasks *:|\A\s*\{",
    "patterson": r"\A\s*\d[\d\s.]*\Z",
    "table": "",
}
_Place = str | os.PathLike[str] | None
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def load(
    path: str | os.PathLike[str],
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
    keep_dates: bool = False,
    **reading: str | None,
) -> Model:
    """The model in a YAML, JSON, CSV, TSV, XLSX, MS Project XML, PSPLIB, Patterson or ASLIB file.

    The options up to `correlation` are those of `Model.with_options`. `risks` and `estimates` each name a
    table to lay over the model: a file, or a sheet of its workbook. `sheet` holds a workbook's tasks, and
    `columns` maps roles to a table's headers. `resources` applies those of a benchmark, table or project
    file, and `keep_dates` starts no task of a table before its planned start. `READER_OPTIONS` has the rest.

    >>> tplogic.load("examples/rover.yaml", deadline=30, parameters={"dry": "1/2"}).deadline
    30
    """
    for keyword in reading.keys() - READER_OPTIONS.keys():
        raise TypeError(f'load() has no option "{keyword}".{suggestion(keyword, READER_OPTIONS)}')
    file, options = (
        os.fspath(path),
        Options(
            sheet,
            columns,
            any(o is not None for o in (spread, risks, estimates)),
            resources,
            keep_dates,
            **reading,
        ),
    )
    try:
        source = _read(file, options, bool(estimates))
        if risks is not None or estimates is not None:
            source = _overlaid(source, file, options, risks, estimates)
    except Fault as fault:
        raise fault.kind(fault.message, file) from None
    except Error as error:
        raise type(error)(error.message, error.file or file, error.line, error.column) from None
    return Model.from_source(
        source,
        file,
        deadline=deadline,
        parameters=parameters,
        spread=spread,
        given=given,
        resolution=resolution,
        correlation=correlation,
    )


def _overlaid(source: Source, file: str, options: Options, risks: _Place, estimates: _Place) -> Source:
    from tplogic.formats.overlays.estimates import RANGES, with_estimates
    from tplogic.formats.overlays.risks import REGISTER, with_risks
    from tplogic.formats.overlays.side_table import SideTable

    model, spec, notices = Model.from_source(source, file), source.spec, source.notices
    if spec.get("spread") == NEVER:
        raise InputError("this model holds only for fixed durations; lay the table over the original file")
    for place, kind, lay in (
        (estimates, RANGES, partial(with_estimates, shape=options.shape)),
        (risks, REGISTER, with_risks),
    ):
        if place is not None:
            table = SideTable(kind, os.fspath(place), file, options)
            with table.located():
                spec = lay(spec, model, table)
            notices += table.notices.lines()
    return source._replace(spec=spec, notices=notices)


def _read(file: str, options: Options, has_estimates: bool) -> Source:
    data, suffix = read_bytes(file), os.path.splitext(file)[1].lower()
    if data.startswith(_OLD_OFFICE):
        raise InputError("MPP, XLS and encrypted Office files cannot be read; save it as XML, XLSX or CSV")
    if data.startswith(ZIP):
        from tplogic.formats.overlays.estimates import sheets_of_estimates
        from tplogic.formats.tables import columns, table, workbook

        sheet = workbook.read_sheet(data, options.sheet, partial(columns.header_score, options.columns or {}))
        source, unread = (
            table.read_table(sheet, options),
            [] if has_estimates else sheets_of_estimates(sheet.others),
        )
        hints = (
            f'Sheet "{name}" holds three-point estimates. --estimates "{name}" uses them.' for name in unread
        )
        return source._replace(notices=(*source.notices, *hints))
    text, notices = decode(data, file, options.encoding)
    if text.startswith("```"):  # It was copied from a page or a chat. Blank lines keep the line numbers.
        text = re.sub(r"(?m)^```\w*$", "", text)
    if not text.strip():
        raise InputError("the file is empty")
    kind = _SUFFIXES.get(suffix) or next(
        kind for kind, look in _LOOKS.items() if re.search(look, text[: 2**16])
    )
    source = _read_text(kind, text, file, options)
    if kind != "table":
        spec = mapping(source.spec, ())
        if options.start_date and literal(spec.get("start")):
            raise InputError("--start-date names time 0, but this model has a `start` of its own")
        source = source._replace(spec=options.dated(spec))
    unused = ["sheet"] + ["columns", "date_order", *["decimal", "shape"] * (not options.uncertain)] * (
        kind != "table"
    )
    notices += tuple(
        f"The option {name} does not apply to this kind of file." for name in unused if getattr(options, name)
    )
    return source._replace(notices=notices + source.notices)


def _read_text(kind: str, text: str, file: str, options: Options) -> Source:
    if kind == "table":
        from tplogic.formats.tables import columns, sheets, table

        return table.read_table(
            sheets.delimited(text, partial(columns.header_score, options.columns or {})), options
        )
    if kind == "project":
        from tplogic.formats.msproject import project

        return project.read_project(text)
    if kind in ("psplib", "patterson"):
        from tplogic.formats import benchmark

        return (
            benchmark.read_psplib(text, options)
            if kind == "psplib"
            else benchmark.read_patterson(text, file, options)
        )
    from tplogic.formats import modelfile

    return modelfile.read_json(text) if kind == "json" else modelfile.read_yaml(text)
