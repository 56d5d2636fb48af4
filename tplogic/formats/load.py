"""Choosing the reader for a file."""

import os
from collections.abc import Mapping

from tplogic.errors import Error
from tplogic.formats import modelfile
from tplogic.formats.text import decode, read_bytes
from tplogic.model import Model
from tplogic.model.model import Source

READER_OPTIONS = {"encoding": "the file's encoding, such as cp1251, where it is not found by itself"}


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
    encoding: str | None = None,
) -> Model:
    file = os.fspath(path)
    try:
        text, notices = decode(read_bytes(file), file, encoding)
        suffix = os.path.splitext(file)[1].lower()
        source: Source
        if suffix in (".sm", ".mm", ".rcp"):
            from tplogic.formats import benchmark

            source = (
                benchmark.read_patterson(text, file, encoding)
                if suffix == ".rcp"
                else benchmark.read_psplib(text)
            )
        else:
            source = modelfile.read_json(text) if suffix == ".json" else modelfile.read_yaml(text)
    except Error as error:
        raise type(error)(error.message, error.file or file, error.line, error.column) from None
    source = source._replace(notices=notices + source.notices)
    return Model.from_source(
        source,
        file,
        deadline=deadline,
        parameters=parameters,
        spread=spread,
        given=given,
        resolution=resolution,
    )
