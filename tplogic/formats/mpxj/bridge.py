"""Running MPXJ on a file."""

import json
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from tplogic.errors import InputError, LimitError
from tplogic.formats.options import Options
from tplogic.formats.text import read_text
from tplogic.model import limits

_NEEDS = "this kind of project file is read by MPXJ"
_INSTEAD = "or save the project as MS Project XML or Primavera XER"


def converted(data: bytes, suffix: str, options: Options) -> str:
    """The MS Project XML or P6 XML of one project of a file."""
    if not find_spec("mpxj") or not find_spec("jpype"):
        remedy = 'Install Java, and in the source folder run: pip install ".[mpxj]"'
        raise InputError(f"{_NEEDS}, which is not installed. {remedy}, {_INSTEAD}")
    with tempfile.TemporaryDirectory(prefix="tplogic-") as name:
        folder = Path(name)
        # On a copy, MPXJ finds no files beside it that the project names.
        (copy := folder / f"project{suffix}").write_bytes(data)
        command = [sys.executable, "-P", str(Path(__file__).with_name("child.py")), str(copy), name]
        try:
            subprocess.run(
                command, stdin=subprocess.DEVNULL, capture_output=True, timeout=limits.CONVERSION_SECONDS
            )
            result = json.loads((folder / "result.json").read_text())
        except subprocess.TimeoutExpired:
            raise LimitError(f"MPXJ took longer than the limit of {limits.CONVERSION_SECONDS} s") from None
        except (OSError, ValueError):
            result = {"failed": "it stopped without an answer"}
        if "no_java" in result:
            remedy = "Install a Java runtime and set JAVA_HOME to it"
            raise InputError(
                f"{_NEEDS}, which needs Java, and Java could not be started. {remedy}, {_INSTEAD}"
            )
        if not result.get("projects"):
            reason = " ".join(result.get("failed", "it is of no kind that MPXJ knows").split())[:200]
            raise InputError(f"MPXJ could not read this file ({reason}); export it again, {_INSTEAD}")
        return read_text(folder / f"{options.chosen_project(result['projects'])}.xml")
