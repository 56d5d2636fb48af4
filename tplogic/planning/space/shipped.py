"""The shipped rules, and what may be changed in them without weakening the planner."""

from functools import cache
from pathlib import Path
from typing import Any

from tplogic.formats.text import read_text
from tplogic.logic.engine.clauses import Definition
from tplogic.logic.loading.python_files import read_python

_PACKAGE = Path(__file__).parents[2]
SHIPPED = _PACKAGE / "rules" if (_PACKAGE / "rules").is_dir() else _PACKAGE.parent / "rules"
"""Inside the package once installed, and beside it in a checkout."""


@cache
def shipped_rules() -> dict[tuple[str, int], Definition]:
    files = read_python(sorted(SHIPPED.glob("*.py")), read_text, is_shipped=True).values()
    return {d.key: d for file in files for d in file.definitions}


@cache
def shipped_arities() -> dict[str, int]:
    return dict(shipped_rules().keys())


@cache
def roles() -> dict[str, Any]:
    """The `Role` that `rules/roles.py` lets each shipped relation declare."""
    return {rule.name: rule.role for rule in shipped_rules().values()}


@cache
def playing(*marks: str) -> frozenset[str]:
    """The relations that have one of these as their role, or among their traits."""
    return frozenset(name for name, role in roles().items() if {role.name, *role.traits.split()} & {*marks})


@cache
def released_rules() -> dict[int, dict[str, str]]:
    """For each release, by the number that marks its copies, the fingerprint of each `name/arity`."""
    releases: dict[int, dict[str, str]] = {}
    for line in Path(__file__).with_name("released.txt").read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            number, relation, fingerprint = line.split()
            releases.setdefault(int(number), {})[relation] = fingerprint
    return releases
