"""Choosing the reader for a file. Each reader is imported only when it is needed, to keep start-up short."""

import os
import re
from collections.abc import Mapping

from tplogic.errors import Error, InputError, suggestion
from tplogic.formats.options import READER_OPTIONS, Options
from tplogic.formats.text import decode, read_bytes
from tplogic.model import Model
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
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def load(
    path: str | os.PathLike[str],
    *,
    deadline: object = None,
    parameters: Mapping[str, object] | None = None,
    spread: object = None,
    given: Mapping[str, object] | None = None,
    resolution: object = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    **reading: str | None,
) -> Model:
    """The model in a YAML, JSON, CSV, TSV, XLSX, MS Project XML, PSPLIB, Patterson or ASLIB file.

    The first five options are those of `Model.with_options`. `columns` maps roles to a table's headers.
    `READER_OPTIONS` lists the rest.

    >>> tplogic.load("examples/rover.yaml", deadline=30, parameters={"dry": "1/2"}).deadline
    30
    """
    for keyword in reading.keys() - READER_OPTIONS.keys():
        raise TypeError(f'load() has no option "{keyword}".{suggestion(keyword, READER_OPTIONS)}')
    file, options = os.fspath(path), Options(sheet, columns, spread is not None, **reading)
    try:
        source = _read(file, options)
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
    )


def _read(file: str, options: Options) -> Source:
    data, suffix = read_bytes(file), os.path.splitext(file)[1].lower()
    if data.startswith(_OLD_OFFICE):
        raise InputError("MPP, XLS and encrypted Office files cannot be read; save it as XML, XLSX or CSV")
    if data.startswith(b"PK\x03\x04"):
        from tplogic.formats.tables import table, workbook

        return table.read_table(workbook.read_sheet(data, options.sheet, options.columns or {}), options)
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
    unused = ["sheet"] + ["columns", "decimal", "date_order", "shape"] * (kind != "table")
    notices += tuple(
        f"The option {name} does not apply to this kind of file." for name in unused if getattr(options, name)
    )
    return source._replace(notices=notices + source.notices)


def _read_text(kind: str, text: str, file: str, options: Options) -> Source:
    if kind == "table":
        from tplogic.formats.tables import sheets, table

        return table.read_table(sheets.delimited(text, options.columns or {}), options)
    if kind == "project":
        from tplogic.formats.msproject import project

        return project.read_project(text)
    if kind in ("psplib", "patterson"):
        from tplogic.formats import benchmark

        return (
            benchmark.read_psplib(text) if kind == "psplib" else benchmark.read_patterson(text, file, options)
        )
    from tplogic.formats import modelfile

    return modelfile.read_json(text) if kind == "json" else modelfile.read_yaml(text)
