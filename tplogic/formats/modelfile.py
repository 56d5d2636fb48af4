"""Model files in YAML and JSON. Every scalar is kept as text, so that `no` and `010` can be names."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any

import yaml

from tplogic.errors import InputError, LimitError
from tplogic.model import limits
from tplogic.model.model import Source
from tplogic.model.spec import Path, quoted

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NO_KEY = object()
_MERGE = "\0<<"  # Only a bare << merges; in quotes it is a name.
_TOO_DEEP = f"the file is nested past the limit of {limits.NESTING}"


@dataclass
class _OpenCollection:
    """A mapping or list whose end has not been read yet."""

    value: Any
    anchor: str | None
    size_before: int
    key: Any = _NO_KEY
    lines: dict[str, int] = field(default_factory=dict)


def read_yaml(text: str) -> Source:
    _count_tasks(text)
    # `null` is a name in a file that has a task called so.
    nulls = {""} | {word for word in ("~", "null", "Null", "NULL") if not _is_key(word, text)}
    anchors: dict[str, tuple[Any, int]] = {}
    stack, size, aliased = [_OpenCollection([], None, 0)], 0, 0
    for event in _events(text):
        kind, line = type(event), event.start_mark.line + 1
        size += 1
        if kind is yaml.ScalarEvent:
            if event.tag and not event.tag.startswith("tag:yaml.org,2002:"):
                raise InputError(f"the tag {event.tag} means nothing here; put the text in quotes", line=line)
            is_null = not event.style and event.value in nulls and stack[-1].key is not _NO_KEY
            value, anchor, count = None if is_null else event.value, event.anchor, 1
            if (
                value == "<<"
                and not event.style
                and isinstance(stack[-1].value, dict)
                and stack[-1].key is _NO_KEY
            ):
                value = _MERGE
        elif kind is yaml.AliasEvent:
            if event.anchor not in anchors:
                raise InputError(f"*{event.anchor} refers to no complete &{event.anchor} above it", line=line)
            (value, count), anchor = anchors[event.anchor], None
            size, aliased = size + count, aliased + count
            if aliased > limits.ALIASED_VALUES:
                raise LimitError(
                    f"aliases expand past the limit of {limits.ALIASED_VALUES:,} values", line=line
                )
        elif kind in (yaml.MappingStartEvent, yaml.SequenceStartEvent):
            stack.append(_OpenCollection({} if kind is yaml.MappingStartEvent else [], event.anchor, size))
            if len(stack) > limits.NESTING:
                raise LimitError(_TOO_DEEP, line=line)
            continue
        elif kind in (yaml.MappingEndEvent, yaml.SequenceEndEvent):
            done = stack.pop()
            value, anchor, count = _merged(done), done.anchor, size - done.size_before
        else:
            continue
        if anchor:
            anchors[anchor] = value, count
        _add(stack[-1], value, line)
    documents = [document for document in stack[0].value if document]
    if len(documents) > 1:
        raise InputError("the file holds several YAML documents; keep one model in a file")
    return Source(documents[0] if documents else {}, line=partial(_line, text))


def _count_tasks(text: str) -> None:
    """Refuse too many tasks by their indentation, which is far quicker than parsing them."""
    if text.count("\n") > limits.TASKS and (block := re.search(r"(?m)^tasks: *\n+( +)\S", text)):
        rows = re.compile(rf"\n{block[1]}[^\s#}}\]]").finditer(text, block.start())
        if any(islice(rows, limits.TASKS, None)):
            raise LimitError(f"the model has more tasks than the limit of {limits.TASKS:,}")


def _is_key(word: str, text: str) -> bool:
    return word in text and re.search(rf"""(?<![\w-]){word}["']? *:""", text) is not None


def _events(text: str) -> Iterator[Any]:
    try:
        parser = _PARSER(text)
        yield from iter(parser.get_event, None)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        begun = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
        tab = mark and "\t" in text.split("\n")[min(mark.line, text.count("\n"))]
        message = f"this is not valid YAML: {error.problem}{begun}" + (
            "; indent with spaces, not tabs" if tab else ""
        )
        raise InputError(message, line=mark.line + 1 if mark else None) from None
    except yaml.reader.ReaderError as error:
        line = text.encode()[: error.position].count(b"\n") + 1
        raise InputError(f"this is not valid YAML: {error.reason}", line=line) from None
    except UnicodeError:
        raise InputError("this is not valid YAML: an escape in it spells no character") from None


def _add(into: _OpenCollection, value: Any, line: int) -> None:
    if isinstance(into.value, list):
        into.value.append(value)
    elif into.key is not _NO_KEY:
        into.value[into.key] = value
        into.key = _NO_KEY
    elif not isinstance(value, str):
        raise InputError(f"a key is {quoted(value)}, but must be a name", line=line)
    elif value in into.lines:
        message = (
            f"{quoted(value)} is given twice, on lines {into.lines[value]} and {line}; rename or remove one"
        )
        raise InputError(message, line=line)
    else:
        into.key, into.lines[value] = value, line


def _merged(done: _OpenCollection) -> Any:
    """The finished value, with what `<<: *defaults` brings in."""
    if _MERGE in done.lines:
        bases = done.value.pop(_MERGE)
        for base in bases if isinstance(bases, list) else [bases]:
            if not isinstance(base, dict):
                raise InputError("<< merges mappings only", line=done.lines[_MERGE])
            done.value |= {key: value for key, value in base.items() if key not in done.value}
    return done.value


def read_json(text: str) -> Source:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            read_yaml(_as_yaml(text))  # It knows the lines.
            raise InputError("a key is given twice; rename or remove one")
        return found

    try:
        spec = json.loads(text, parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not valid JSON: {error.msg}", None, error.lineno, error.colno) from None
    except RecursionError:
        raise LimitError(_TOO_DEEP) from None
    if re.search(r"\\u[dD][89a-fA-F]", text) and re.search(
        "[\ud800-\udfff]", json.dumps(spec, ensure_ascii=False)
    ):
        raise InputError("this is not valid JSON: a \\u escape in it spells half a character")
    if isinstance(spec, dict):
        spec.pop("$schema", None)
    return Source(spec, line=lambda path: _line(_as_yaml(text), path))


def _as_yaml(text: str) -> str:
    """JSON is YAML, but for tabs and the escapes of characters beyond 16 bits."""
    return re.sub(r"(\\u[dD]\w{3}){2}", lambda pair: json.loads(f'"{pair[0]}"'), text.replace("\t", " "))


def _line(text: str, path: Path) -> int | None:
    """The line of the value at `path`, or of the nearest one around it. Only a fault pays for this."""
    here: list[Any] = []
    seen: list[int | None] = []  # per open collection: how many items a mapping has had, or None for a list
    line = None
    try:
        for event in _events(text):
            if isinstance(event, yaml.CollectionEndEvent):
                del here[-1], seen[-1]
            elif isinstance(event, yaml.NodeEvent):
                if seen:
                    count = seen[-1]
                    if count is None or count % 2 == 0:
                        here[-1] = here[-1] + 1 if count is None else getattr(event, "value", None)
                        if tuple(here) == path[: len(here)]:
                            line = event.start_mark.line + 1 if event.start_mark else line
                            if len(here) == len(path):
                                break
                    seen[-1] = None if count is None else count + 1
                if isinstance(event, yaml.CollectionStartEvent):
                    here.append(-1)
                    seen.append(0 if isinstance(event, yaml.MappingStartEvent) else None)
    except InputError:
        pass  # Some JSON is not YAML; the nearest line so far will do.
    return line
