"""Loading `.pl` and `.py` rule files over a set of definitions."""

import sys
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from importlib.machinery import FileFinder, SourceFileLoader
from itertools import count
from pathlib import Path
from types import ModuleType
from typing import Any

from tplogic.errors import InputError, suggestion
from tplogic.logic.builtins.core import BUILTINS
from tplogic.logic.engine.control import CONTROL
from tplogic.logic.engine.procedures import Definition
from tplogic.logic.kanren.fingerprints import fingerprint
from tplogic.logic.kanren.relations import Relation, users_code
from tplogic.logic.programs.prolog import RuleFile, read_prolog
from tplogic.logic.terms import TYPE_TESTS

Reader = Callable[[Path], str]
Key = tuple[str, int]

_CORE = {"true", "fail", "is", "dif", "unify_with_occurs_check", *TYPE_TESTS}
_packages = count()


def read_rules(path: Path, read: Reader, cached: bool = False) -> list[RuleFile]:
    """A rule file, or every one in a folder. `read` gives a file's text.

    Python's `cached` bytecode can miss a quick edit, so it suits only files that nobody is editing.
    """
    paths = (
        sorted(p for p in path.iterdir() if p.suffix.lower() in (".pl", ".py")) if path.is_dir() else [path]
    )
    if not paths:
        raise InputError("This folder holds no .pl or .py rule file.", str(path))
    python = _read_python([p for p in paths if p.suffix.lower() == ".py"], read, cached)
    for other in paths:
        if other.suffix.lower() not in (".pl", ".py"):
            raise InputError("A rule file ends in .pl (Prolog) or .py (Python).", str(other))
    return [python.get(p) or read_prolog(read(p), str(p)) for p in paths]


def _read_python(paths: list[Path], read: Reader, cached: bool) -> dict[Path, RuleFile]:
    """Run the files afresh, as a package of their own so that they can import each other."""

    class Loader(SourceFileLoader):
        def get_code(self, fullname: str) -> Any:
            if cached:
                return super().get_code(fullname)
            return compile(read(Path(self.path)), self.path, "exec", dont_inherit=True)

    package = ModuleType(f"tplogic_rules_{next(_packages)}")
    package.__path__ = [package.__name__]
    sys.modules[package.__name__] = package
    found = {}
    for path in paths:
        sys.path_importer_cache[package.__name__] = FileFinder(str(path.parent), (Loader, [".py"]))
        module = ModuleType(f"{package.__name__}.{path.stem}")
        module.__package__, module.__file__ = package.__name__, str(path.absolute())
        if sys.modules.setdefault(module.__name__, module) is module:
            with users_code(module.__file__):
                exec(Loader(module.__name__, module.__file__).get_code(module.__name__), vars(module))
        found[path] = _relations(sys.modules[module.__name__], path)
    return found


def _relations(module: ModuleType, path: Path) -> RuleFile:
    found = RuleFile(is_copy=bool(vars(module).get("REPLACES_SHIPPED")))
    for name, value in vars(module).items():
        definition = value.definition if isinstance(value, Relation) else None
        is_imported = definition and Path(definition.file or "").parent == Path(module.__file__ or "").parent
        if (
            definition is None
            or value.name.startswith("_")
            or (is_imported and definition.file != module.__file__)
        ):
            continue
        value.name = name
        found.definitions.append(replace(definition, name=name, file=str(path)))
        if value.overrides:
            found.overrides.add((name, definition.arity))
    return found


@dataclass
class Rulebook:
    """Shipped definitions, with users' files laid over them."""

    definitions: dict[Key, Definition]
    released: Container[tuple[str, str]] = ()
    """Each `name/arity` with the fingerprint that it had in an earlier release."""
    changed: set[Key] = field(default_factory=set)
    """What users have defined, added to or replaced."""
    notices: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._shipped = dict(self.definitions)

    def add(self, files: Iterable[RuleFile]) -> None:
        for file in files:
            for definition in file.definitions:
                is_copied = file.is_copy and definition.key in self._shipped
                # What an old copy left unedited gives way to today's rule, which may have been mended.
                if is_copied and (
                    definition.open or (str(definition), fingerprint(definition)) in self.released
                ):
                    continue
                self._add(definition, is_copied or definition.key in file.overrides)

    def _add(self, new: Definition, overrides: bool) -> None:
        shipped, present = self._shipped.get(new.key), self.definitions.get(new.key)
        if new.key in CONTROL or (new.key in BUILTINS and (new.name in _CORE or not new.name.isidentifier())):
            raise InputError(f"{new} is part of the language and cannot be defined.", new.file, new.line)
        if shipped is None:
            self._look_for_slip(new, overrides)
        elif overrides and fingerprint(new) == fingerprint(shipped):
            self.definitions[new.key] = self.definitions[new.key] if new.key in self.changed else new
            return
        elif not overrides and not shipped.open:
            if not new.clauses():
                return
            how = (
                "put @override above it"
                if str(new.file).lower().endswith(".py")
                else f"add `:- override({new}).`"
            )
            message = f"{new} is a shipped relation. To replace it, {how}; otherwise choose another name."
            raise InputError(message, new.file, new.line)
        if present and (new.key in self.changed or not overrides):
            if not present.open:
                self.notices.append(f"{new} has clauses in both {present.file} and {new.file}; all are used.")
            earlier, later = present.clauses, new.clauses
            new = replace(new, clauses=lambda: [*earlier(), *later()], tabled=new.tabled or present.tabled)
        meaning = new.meaning or (present.meaning if present else "")
        self.definitions[new.key] = replace(new, meaning=meaning, open=bool(shipped and shipped.open))
        self.changed.add(new.key)

    def _look_for_slip(self, new: Definition, overrides: bool) -> None:
        if overrides and self._shipped:
            nearest = suggestion(str(new), map(str, self._shipped.values()))
            raise InputError(f"There is no shipped relation {new} to override.{nearest}", new.file, new.line)
        for other in self._shipped.values():
            if other.open and get_close_matches(new.name, [other.name], cutoff=0.85):
                self.notices.append(
                    f"{new.file}:{new.line}: {new} is not {other}, so it does not affect plans."
                )
