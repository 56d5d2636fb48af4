"""A plan's numbers as exact formulas in its parameters and free times. Importing this imports sympy."""

from tplogic.symbolic.closed_forms import ALPHA, Formulas, expression, formulas
from tplogic.symbolic.envelope import crossings, lowest

__all__ = ["ALPHA", "Formulas", "crossings", "expression", "formulas", "lowest"]
