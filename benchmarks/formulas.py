"""Formulas for 30-job PSPLIB networks with 4 symbolic probabilities, beside the numbers at one point.

Each parameter is the chance that a job takes its longest, and is shared by one or more of the longest jobs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import cycle, product
from pathlib import Path
from typing import Any

import sympy
from exact_probability import DEADLINES, network_of
from measure import SPREAD, best_of, data_folder, duration, print_table

from tplogic import numeric, symbolic
from tplogic.errors import LimitError
from tplogic.formats import load

NETWORKS = "j301_1", "j3019_1", "j3037_1"
SHARED_BY = 1, 2, 3, 5
SYMBOLS = sympy.symbols("p q r s")
VALUES = [Fraction(n, 11) for n in (1, 3, 4, 7)]


def with_chances(network: numeric.Network, chances: Sequence[Any], shared_by: int) -> numeric.Network:
    longest = sorted(network.activities, key=lambda task: -max(task.chances))[: len(chances) * shared_by]
    changed = {}
    for task, chance in zip(longest, cycle(chances)):
        *shorter, last = sorted(task.outcomes)
        rest = [
            o._replace(probability=(1 - chance) * o.probability / (1 - last.probability)) for o in shorter
        ]
        changed[task] = replace(task, outcomes=(*rest, last._replace(probability=chance)))
    return numeric.Network(tuple(changed.get(task, task) for task in network.activities))


def numbers(network: numeric.Network) -> tuple[Any, Any]:
    settings = numeric.Settings(fractions=True)
    return numeric.probability(network, settings).value, numeric.finish(network, settings).time.value


def rows(data: Path) -> Iterator[list[object]]:
    for name, shared_by in product(NETWORKS, SHARED_BY):
        network = network_of(load(data / "psplib" / f"{name}.sm", spread=SPREAD, deadline=DEADLINES[name]))
        point = best_of(2, numbers, with_chances(network, VALUES, shared_by))
        try:
            found = best_of(1, symbolic.formulas, with_chances(network, SYMBOLS, shared_by))
        except LimitError:
            yield [name, shared_by, "", "refused as too large", duration(point.seconds), ""]
            continue
        formulas = found.answer.probability, found.answer.time
        assert tuple(formula.subs(zip(SYMBOLS, VALUES)) for formula in formulas) == point.answer, name
        terms = max(len(sympy.Poly(formula, *SYMBOLS).terms()) for formula in formulas)
        ratio = f"{found.seconds / point.seconds:.1f}×"
        yield [name, shared_by, terms, duration(found.seconds), duration(point.seconds), ratio]


if __name__ == "__main__":
    header = ["network", "jobs a parameter", "terms", "formulas", "one point in fractions", "formulas cost"]
    print_table(header, rows(data_folder(__doc__)))
