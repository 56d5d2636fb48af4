"""Python rule files as definitions."""

import sys
from collections.abc import Callable
from dataclasses import replace
from importlib.machinery import FileFinder, SourceFileLoader
from itertools import count
from pathlib import Path
from types import ModuleType
from typing import Any

from tplogic.logic.kanren.relations import Relation, users_code
from tplogic.logic.loading.rulebook import RuleFile

Reader = Callable[[Path], str]

_packages = count()


def read_python(paths: list[Path], read: Reader, is_shipped: bool = False) -> dict[Path, RuleFile]:
    """Run the files afresh, as a package of their own so that they can import each other.

    Python's cached bytecode can miss a quick edit, so only shipped files are read from it.
    """

    class Loader(SourceFileLoader):
        def get_code(self, fullname: str) -> Any:
            if is_shipped:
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
        found[path] = _relations(sys.modules[module.__name__], path, is_shipped)
    return found


def _relations(module: ModuleType, path: Path, is_shipped: bool) -> RuleFile:
    mark = vars(module).get("REPLACES_SHIPPED")
    found = RuleFile(copy_format=mark if type(mark) is int else bool(mark))
    for name, value in vars(module).items():
        if not isinstance(value, Relation) or value.definition is None:
            continue
        file = value.definition.file
        if file != module.__file__ and Path(file or "").parent == Path(module.__file__ or "").parent:
            continue
        value.definition = replace(value.definition, is_shipped=is_shipped or found.copy_format > 1)
        if value.name.startswith("_"):
            found.private.append(value)
            continue
        value.name = name
        found.definitions.append(replace(value.definition, name=name, file=str(path), is_shipped=is_shipped))
        if value.overrides or value.extends:
            (found.overrides if value.overrides else found.extensions).add(found.definitions[-1].key)
    return found


def relation_file(relation: Relation) -> RuleFile:
    """As a file that holds just this relation."""
    definitions = [relation.definition] if relation.definition else []
    keys = {definition.key for definition in definitions}
    return RuleFile(definitions, keys if relation.overrides else set(), keys if relation.extends else set())
