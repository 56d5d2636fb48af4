"""The table of operators, which a program may change."""

from typing import NamedTuple

KINDS = ("xfx", "xfy", "yfx", "fy", "fx", "xf", "yf")


class Operator(NamedTuple):
    priority: int
    kind: str
    left: int
    right: int
    """The highest priorities that its operands may have."""


class Operators(NamedTuple):
    """Never changed in place, so what one program declares cannot reach another."""

    prefix: dict[str, Operator]
    infix: dict[str, Operator]
    postfix: dict[str, Operator]

    def with_operators(self, priority: int, kind: str, names: list[str]) -> "Operators":
        """A priority of 0 takes them out."""
        place = "infix" if len(kind) == 3 else "prefix" if kind[0] == "f" else "postfix"
        operator = Operator(priority, kind, priority - (kind[0] != "y"), priority - (kind[-1] != "y"))
        table = getattr(self, place) | dict.fromkeys(names, operator)
        return self._replace(**{place: {name: each for name, each in table.items() if each.priority}})

    def has(self, name: str) -> bool:
        return name in self.infix or name in self.prefix or name in self.postfix


def _standard(*rows: tuple[int, str, str]) -> Operators:
    operators = Operators({}, {}, {})
    for priority, kind, names in rows:
        operators = operators.with_operators(priority, kind, names.split())
    return operators


STANDARD = _standard(
    (1200, "xfx", ":- --> =>"),
    (1200, "fx", ":- ?-"),
    (1150, "fx", "dynamic discontiguous initialization meta_predicate module_transparent multifile public"),
    (1150, "fx", "table thread_initialization thread_local volatile"),
    (1105, "xfy", "|"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (900, "fy", r"\+"),
    (800, "xfx", ":="),
    (700, "xfx", r"= \= == \== @< @> @=< @>= =.. is =:= =\= < > =< >= =@= \=@= as :< >:<"),
    (600, "xfy", ":"),
    (500, "yfx", r"+ - /\ \/"),
    (400, "yfx", "* / // mod rem div rdiv << >> xor"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", "- + \\"),
    (1, "fx", "$"),
)
"""SWI-Prolog's, but for the dot of its dicts."""
