"""Formulas as Python expressions, which need no names but the symbols, `max` and `min`."""

from typing import Any

import sympy
from sympy.printing.str import StrPrinter

_CHAINED = 20
"""Longer chains of `if` are halved, since Python compiles only so deep a nest."""


class _Python(StrPrinter):  # type: ignore[misc]
    def _listed(self, formula: Any, between: str) -> str:
        return between.join(map(self._print, formula.args))

    def _print_Max(self, formula: Any) -> str:
        return f"max({self._listed(formula, ', ')})"

    def _print_Min(self, formula: Any) -> str:
        return f"min({self._listed(formula, ', ')})"

    def _print_And(self, formula: Any) -> str:
        return " and ".join(sorted(map(self._print, formula.args), key=lambda text: not text[0].isdigit()))

    def _print_Or(self, formula: Any) -> str:
        return self._listed(formula, " or ")

    def _print_Heaviside(self, formula: Any) -> str:
        inner = self._print(formula.args[0])
        return f"(1 if {inner} > 0 else 0 if {inner} < 0 else 1/2)"

    def _print_Piecewise(self, formula: Any) -> str:
        return self._chain(formula.args)

    def _chain(self, pieces: Any) -> str:
        if len(pieces) > _CHAINED:
            # Only a list of ranges is so long, and there each condition holds wherever an earlier one does.
            low, high = pieces[: len(pieces) // 2], pieces[len(pieces) // 2 :]
            return f"({self._chain(low)} if {self._print(low[-1].cond)} else {self._chain(high)})"
        tests = "".join(f"{self._print(value)} if {self._print(test)} else " for value, test in pieces[:-1])
        return f"({tests}{self._print(pieces[-1].expr)})"


def as_python(formula: Any) -> str:
    return str(_Python().doprint(formula))


def as_lines(formula: Any) -> list[str]:
    """For people: a line for each range of one free time, or for each term that has a condition."""
    if isinstance(formula, sympy.Piecewise) and all(_is_upper_end(test) for _, test in formula.args[:-1]):
        symbol, values, ends = formula.args[0].cond.lhs, *zip(*formula.args)
        lows = ["", *(f"{test.rhs} {'<=' if test.rel_op == '<' else '<'} " for test in ends[:-1])]
        highs = [*(f" {test.rel_op} {test.rhs}" for test in ends[:-1]), ""]
        texts = list(map(as_python, values))
        width = max(len(text) if len(text) < 50 else 0 for text in texts)
        return [f"{text:{width}}  if {low}{symbol}{high}" for text, low, high in zip(texts, lows, highs)]
    if isinstance(formula, sympy.Add) and formula.has(sympy.Piecewise, sympy.Max):
        plain, others = sympy.sift(formula.args, lambda term: not term.has(sympy.Piecewise, sympy.Max), True)
        first, *rest = map(as_python, [sympy.Add(*plain)] * bool(plain) + others)
        return [first, *(f"+ {text}" for text in rest)]
    return [as_python(formula)]


def _is_upper_end(test: Any) -> bool:
    return isinstance(test, sympy.Le | sympy.Lt) and bool(test.lhs.is_Symbol and test.rhs.is_Number)
