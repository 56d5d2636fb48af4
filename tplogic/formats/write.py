"""Writing model files, and writing any file so that a failure leaves the old one whole."""

import errno
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Literal

from tplogic.errors import InputError
from tplogic.model import Model
from tplogic.model.build import FORMAT, MODEL_KEYS, TASK_KEYS
from tplogic.model.numbers import literal, written
from tplogic.model.spec import Spec

_NAMING = {"name", "label", "after", "goals", "exclusive", "tags", "spread", "requires", "tasks", "units"}
_BY_NAME = {"parameters", "delays", "given", "special_hours", "uses"}
_PLAIN = re.compile(r"[^\W\d_][\w./()' -]*(?<! )")
_OTHER_TYPES = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}
_WIDTH = 110


class _Digits(str):
    """A number that is written without quotes."""


def write_atomically(path: str | os.PathLike[str], data: str | bytes) -> None:
    """Replace the file at `path` in one step. Text is written as UTF-8."""
    content = data.encode() if isinstance(data, str) else data
    in_place = _is_special(path)
    with _draft(path) as draft:
        with open(path if in_place else draft, "wb" if in_place else "xb") as stream:
            stream.write(content)
            if in_place:
                return
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(path, draft)
        os.replace(draft, os.path.realpath(path))


def check_writable(path: str | os.PathLike[str]) -> None:
    """Fail as `write_atomically` would, before the work that makes the content. Nothing is changed."""
    with _draft(path) as draft:
        if os.path.isdir(path):
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
        if not _is_special(path):
            with suppress(FileNotFoundError):
                os.stat(path)  # The name may be too long.
            open(draft, "xb").close()


def _is_special(path: str | os.PathLike[str]) -> bool:
    """A pipe or a device must not be replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


@contextmanager
def _draft(path: str | os.PathLike[str]) -> Iterator[str]:
    """A free name beside `path`. No file is left under it."""
    draft = os.path.join(os.path.dirname(os.path.realpath(path)), f".tplogic-{os.urandom(6).hex()}")
    try:
        yield draft
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", os.fspath(path)) from None
    finally:
        with suppress(OSError):
            os.remove(draft)


def model_text(model: Model, syntax: Literal["yaml", "json"] = "yaml") -> str:
    """A model file that gives the same answers as `model`, with a task on a line where it fits."""
    spec = _ordered(model.to_dict() | {"format": FORMAT}, MODEL_KEYS)
    tasks = {name: _ordered(body or {}, TASK_KEYS) for name, body in spec.pop("tasks").items()}
    if syntax == "json":
        head = "".join(f'  "{key}": {_flow(value, True)},\n' for key, value in spec.items())
        rows = ",\n".join(f"    {_flow(name, True)}: {_flow(body, True)}" for name, body in tasks.items())
        return f'{{\n{head}  "tasks": {{\n{rows}\n  }}\n}}\n'
    lines = [line for key, value in spec.items() for line in _block(key, value, "")]
    lines += ["tasks:", *(line for name, body in tasks.items() for line in _block(name, body, "  "))]
    return "\n".join(lines) + "\n"


def _ordered(spec: Spec, keys: tuple[str, ...]) -> Spec:
    """The keys that say something, in the manual's order."""
    kept = [key for key in keys if spec.get(key) not in (None, [], {}) and (key, spec[key]) != ("cost", 0)]
    return {key: _typed(spec[key], key) if key != "tasks" else spec[key] for key in kept}


def _typed(value: Any, key: str) -> Any:
    """Numbers as numbers and names as text, so that other programs read the file as we do."""
    if isinstance(value, dict):
        if key in ("risks", "resources"):
            return {name: _typed(item, "") for name, item in value.items()}
        inherited = key in _NAMING or key in _BY_NAME
        return {
            name: _typed(item, key if inherited else name) for name, item in value.items() if item is not None
        }
    if isinstance(value, list):
        return [_typed(item, key) for item in value]
    if key == "helper":
        return _Digits(str(value).lower())
    if key in _NAMING or (found := literal(value)) is None:
        return str(value)
    return written(found) if "/" in written(found) else _Digits(written(found))


def _flow(value: Any, as_json: bool = False) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(k, as_json)}: {_flow(v, as_json)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(_flow(item, as_json) for item in value) + "]"
    if isinstance(value, _Digits) or (
        not as_json and _PLAIN.fullmatch(value) and value.lower() not in _OTHER_TYPES
    ):
        return str(value)
    # YAML takes a JSON string, once the characters that it cannot hold as they are have been escaped.
    text = json.dumps(value, ensure_ascii=False)
    return re.sub("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]", lambda match: f"\\u{ord(match[0]):04x}", text)


def _block(key: str, value: Any, indent: str) -> list[str]:
    head, flow = f"{indent}{_flow(key)}:", _flow(value)
    if len(head) + len(flow) < _WIDTH or not value or not isinstance(value, dict | list):
        return [f"{head} {flow}"]
    if isinstance(value, dict):
        return [head, *(line for name, item in value.items() for line in _block(name, item, indent + "  "))]
    if any(isinstance(item, dict | list) for item in value):
        return [head, *(f"{indent}  - {_flow(item)}" for item in value)]
    return [f"{head} {flow}"]
