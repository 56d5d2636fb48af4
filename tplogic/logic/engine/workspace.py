"""The state that goals can change: the dynamic database, global values, flags and operators.

It lasts for a query, a REPL or a load, and the program stays as it was.
"""

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tplogic.logic.engine.clauses import Clause
from tplogic.logic.engine.store import Store
from tplogic.logic.syntax.operators import STANDARD, Operators
from tplogic.logic.terms import Term


class Output:
    """Where a program writes, and the column that it has reached. By default that is standard output."""

    def __init__(self, send: Callable[[str], object] | None = None) -> None:
        self._send, self.column = send, 0

    def write(self, text: str) -> None:
        (self._send or sys.stdout.write)(text)
        self.column = len(text) - text.rfind("\n") - 1 + ("\n" not in text) * self.column


def to_standard_error(text: str) -> None:
    sys.stderr.write(text)


class Setup(NamedTuple):
    """What directives have left, from which each query starts."""

    operators: Operators = STANDARD
    values: Mapping[Any, Term] = {}
    output: Output | None = None
    """None means standard output for a query, and standard error for anything else."""
    errors: Callable[[str], object] = to_standard_error


@dataclass(slots=True)
class Workspace:
    operators: Operators
    values: dict[Any, Term]
    """Global values, by name."""
    output: Output
    errors: Callable[[str], object]
    is_read_only: bool = False
    stores: dict[tuple[str, int], Store] = field(default_factory=dict)
    """The relations that have been changed."""
    views: dict[tuple[str, int], Store] = field(default_factory=dict)
    """Those that `clause/2` has looked into."""
    adopt: Callable[[tuple[str, int], Clause], bool] | None = None
    """While files load, it takes an asserted clause that belongs with the file's own."""
    tables: dict[Any, list[Any]] = field(default_factory=dict)
    """The finished tables that depend on something here, and so cannot be kept in the program."""
    tabled_reads: set[Any] = field(default_factory=set)
    """The dynamic relations and global values that those tables have read."""
    uses: int = 0
    """How often anything here has been read or changed."""

    @staticmethod
    def starting(setup: Setup, is_query: bool = True) -> "Workspace":
        output = setup.output or Output(None if is_query else setup.errors)
        return Workspace(setup.operators, dict(setup.values), output, setup.errors)

    @property
    def double_quotes(self) -> str:
        """What text in double quotes is read as."""
        return str(self.values.get(("flag", "double_quotes"), "atom"))

    def note_change(self, key: Any) -> None:
        self.uses += 1
        if key in self.tabled_reads:
            self.tables, self.tabled_reads = {}, set()
