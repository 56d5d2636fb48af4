"""Relations, clauses and facts, as a program holds them before they are compiled."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from tplogic.logic.terms import Ref, Term

Fact = tuple[Term, ...]
"""A fact without variables: just its arguments."""


class Clause(NamedTuple):
    head: tuple[Term, ...]
    """The arguments of its head."""
    body: Term = "true"
    file: str | None = None
    line: int | None = None
    names: Mapping[str, Ref] = {}
    """What its variables were called."""
    is_shared: bool = False
    """Whether many programs may hold it, so that its compiled form is worth keeping."""


@dataclass(frozen=True, eq=False)
class Definition:
    name: str
    arity: int
    clauses: Callable[[], Sequence[Clause | Fact]]
    """Called when they are first needed."""
    meaning: str = ""
    file: str | None = None
    line: int | None = None
    tabled: bool = False
    stored: bool = False
    """All its answers are derived at the first call, and then looked up like facts."""
    open: bool = False
    """Other files may add clauses."""
    function: Callable[..., Any] | None = None
    """The Python function that works out its answers, if one does."""
    is_shipped: bool = False
    dynamic: bool = False
    """A query may assert and retract its clauses."""
    modes: tuple[Term, ...] = ()
    """For each argument of a table: None if it tells answers apart, or else how two values are joined."""
    role: Any = None
    """What the application that ships it says of it. The engine does not read this."""

    @property
    def key(self) -> tuple[str, int]:
        return self.name, self.arity

    def __str__(self) -> str:
        return f"{self.name}/{self.arity}"
