"""Writing a command's result to the file that -o names."""

import os
import sys
from pathlib import Path

from tplogic.cli.output import notice, say_json
from tplogic.cli.progress import PROGRESS
from tplogic.cli.session import Session
from tplogic.errors import InputError
from tplogic.formats.write import check_writable, write_atomically


def output_suffix(session: Session, *allowed: str) -> str:
    """That of the output file, or the first if there is none. It is checked before any long work."""
    output = session.options.output
    if output is None:
        return allowed[0]
    inputs = [*session.chosen("model", "risks", "estimates").values(), *getattr(session.options, "rules", ())]
    inputs += [file for _, file in getattr(session.options, "facts", ())]
    if os.path.exists(output) and any(
        os.path.exists(path) and os.path.samefile(path, output) for path in inputs
    ):
        raise InputError("This is an input, and is not overwritten. Give -o another file.", output)
    if (suffix := Path(output).suffix.lower()) not in allowed:
        raise InputError(f"The name must end in {', '.join(allowed[:-1])} or {allowed[-1]}.", output)
    check_writable(output)
    return suffix


def write_output(session: Session, content: str | bytes) -> None:
    output = session.options.output
    if output is None:
        PROGRESS.clear()
        sys.stdout.buffer.write(content.encode() if isinstance(content, str) else content)
        return
    write_atomically(output, content)
    if session.options.json:
        say_json({"wrote": output})
    else:
        notice(f"Wrote {output}.")
