"""A clause laid out as people write it: a goal to a line, and each branch under the last."""

from collections import Counter
from collections.abc import Callable, Mapping
from itertools import count
from string import ascii_uppercase

from tplogic.logic.syntax.writer import Style, writeq
from tplogic.logic.terms import Ref, Term, deref, is_compound, operands, spine, variant

_INDENT = "    "


def clause_text(head: Term, body: Term, known: Mapping[str, Ref], style: Style) -> str:
    """`known` names some variables. The others get letters, and one that occurs once is `_`."""
    key, refs = variant([head, body])
    uses = Counter(part[0] for part in key if type(part) is tuple and len(part) == 1)
    given = {id(deref(ref)): name for name, ref in known.items()}
    letters = (letter + str(n or "") for n in count() for letter in ascii_uppercase)
    unused = (name for name in letters if name not in known)
    names = {
        id(ref): "_" if uses[n] == 1 else given.get(id(ref)) or next(unused) for n, ref in enumerate(refs)
    }

    def write(term: Term, priority: int) -> str:
        return writeq(term, names, None, style._replace(spaced=True, numbered=True), priority)

    text = write(head, 1199)
    return f"{text}." if body == "true" else f"{text} :-\n{_INDENT}{_goals(body, write, _INDENT)}."


def _goals(body: Term, write: Callable[[Term, int], str], indent: str) -> str:
    return f",\n{indent}".join(_goal(goal, write, indent) for goal in operands(body, ","))


def _goal(goal: Term, write: Callable[[Term, int], str], indent: str) -> str:
    if is_compound(goal, "\\+", 1):
        return "\\+ " + write(goal[1], 900)
    if not any(is_compound(goal, operator, 2) for operator in (";", "->", "*->")):
        return write(goal, 999)
    inner = indent + _INDENT

    def branch(part: Term) -> str:
        if not (is_compound(part, "->", 2) or is_compound(part, "*->", 2)):
            return _goals(part, write, inner)
        return f"{_goals(part[1], write, inner)}\n{indent}{part[0]:<4}{_goals(part[2], write, inner)}"

    return "(   " + f"\n{indent};   ".join(map(branch, spine(goal, ";"))) + f"\n{indent})"
