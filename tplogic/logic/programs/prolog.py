"""A Prolog text as definitions."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from tplogic.errors import InputError
from tplogic.logic.engine.clauses import Clause
from tplogic.logic.engine.procedures import Definition
from tplogic.logic.syntax.parser import parse
from tplogic.logic.syntax.writer import writeq
from tplogic.logic.terms import NIL, Term, is_compound, operands, split_list

LEFT_OUT = {
    name: reason
    for reason, names in {
        "a program does not change as it runs. Put facts in a rule file, and collect with findall/3": (
            "assert asserta assertz retract retractall abolish clause nb_setval nb_getval b_setval b_getval"
        ),
        "there are no modules. Load each file with --rules; the list relations are always there": (
            "module use_module ensure_loaded consult include initialization :"
        ),
        "there is no I/O. Bind a variable, and the answer shows it": (
            "write writeln writeq print nl tab format read read_term put_char get_char open close halt"
        ),
        "the operators are fixed. Write the term as name(Left, Right)": "op current_op",
        "an error always ends the query": "catch throw",
        "use -> or a cut instead": "*->",
        "there are no grammar rules. Pass the lists as arguments": "--> phrase",
    }.items()
    for name in names.split()
}


@dataclass
class RuleFile:
    definitions: list[Definition] = field(default_factory=list)
    overrides: set[tuple[str, int]] = field(default_factory=set)
    extensions: set[tuple[str, int]] = field(default_factory=set)
    private: list[Any] = field(default_factory=list)
    """The Python relations that only this file can call."""
    copy_format: int = 0
    """Not 0 for a file of `rules --copy`: every shipped relation that it defines is overridden."""

    @property
    def is_copy(self) -> bool:
        return self.copy_format > 0


def read_prolog(text: str, file: str | None) -> RuleFile:
    """Errors in clauses without a `file` are told without a place."""
    clauses: dict[tuple[str, int], list[Clause]] = {}
    lines: dict[tuple[str, int], int] = {}
    declared: dict[str, set[tuple[str, int]]] = {
        name: set() for name in ("table", "dynamic", "stored", "override", "extend", "discontiguous")
    }
    for term, names, line in parse(text, file or "library"):
        fault = partial(InputError, file=file, line=line)
        if is_compound(term, ":-", 1) or is_compound(term, "?-", 1):
            name, *arguments = term[1] if type(term[1]) is tuple else (writeq(term[1]),)
            if name not in declared:
                if writeq(term[1]) in _NEEDLESS:
                    continue
                reason = LEFT_OUT.get(
                    name, "the directives are table, stored, dynamic, discontiguous, extend and override"
                )
                raise fault(f"The directive {name}/{len(arguments)} is left out of tplogic: {reason}.")
            for part in (part for argument in arguments for part in _listed(argument)):
                if not (is_compound(part, "/", 2) and type(part[1]) is str and type(part[2]) is int):
                    raise fault(f"{name} takes Name/Arity, such as due/2, not {writeq(part)}.")
                declared[name].add(part[1:])
                clauses.setdefault(part[1:], [])
                lines.setdefault(part[1:], line)
            continue
        head, body = term[1:] if is_compound(term, ":-", 2) else (term, "true")
        if type(head) not in (str, tuple):
            raise fault("A clause begins with a name, not with a variable, a number or a list.")
        name, *arguments = head if type(head) is tuple else (head,)
        if name in ("-->", ":"):
            raise fault(f"{name} is left out of tplogic: {LEFT_OUT[name]}.")
        key = name, len(arguments)
        clauses.setdefault(key, []).append(
            Clause(tuple(arguments), body, file, line if file else None, names)
        )
        lines.setdefault(key, line)
    rows = text.split("\n")
    definitions = [
        Definition(
            *key,
            found.copy,
            _comment(rows, lines[key]),
            file,
            lines[key],
            key in declared["table"],
            key in declared["stored"],
        )
        for key, found in clauses.items()
    ]
    return RuleFile(definitions, declared["override"], declared["extend"])


_LIBRARIES = ("lists", "apply", "aggregate", "dif", "pairs", "tabling", "yall")
_NEEDLESS = {"encoding(utf8)", *(f"use_module(library({name}))" for name in _LIBRARIES)}


def _listed(term: Term) -> list[Term]:
    items, tail = split_list(term)
    return items if tail == NIL else operands(term, ",")


def _comment(rows: list[str], line: int) -> str:
    """The comment that stands right above a line."""
    first = line - 1
    while first and rows[first - 1].startswith("%"):
        first -= 1
    return " ".join(row.lstrip("% ").strip() for row in rows[first : line - 1])
