"""Counting and searching under restrictions, beside clingo."""

import math
import random
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import clingo
from counting import TIMEOUT
from counting import clingo as clingo_count
from instances import large_model, stages
from measure import beside, best_of, duration, folders, in_child, print_table
from peers import as_asp

from tplogic import Model, NoPlanError, Planner

WEIGHED = "\n#minimize { W, T : holds(T), weight(T, W) }."
"""In a chain, ten times the sum of mean cost and mean duration is twenty times the utility."""


def planner(model: Model, rules: str) -> Planner:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "rules.pl").write_text(rules)
        return Planner(model, Path(folder, "rules.pl"))


def clingo_best(program: str) -> float:
    control, costs = clingo.Control(), []
    control.add(program + WEIGHED)
    control.ground([("base", [])])
    control.solve(on_model=lambda found: costs.append(found.cost[0]))
    return costs[-1] / 20


def chain_rows() -> Iterator[list[str]]:
    model, rng = Model.from_dict({"tasks": stages([2] * 100, (0.8, 0.2))}), random.Random(0)
    nights = [f"s{stage}_0" for stage in range(100)]
    picked = rng.sample(range(100), 12)
    pairs = [(f"s{one}_0", f"s{other}_1") for one, other in zip(picked[:6], picked[6:])]
    weights = "".join(
        f'weight("{name}", {10 * sum(o.probability * (o.cost + o.duration) for o in task.outcomes)}).'
        for name, task in model.tasks.items()
    )
    cases = {
        "at most twelve": (
            "".join(f"task_amount(nights, {task}, 1). " for task in nights) + "amount_limit(nights, 12).",
            "".join(f'night("{task}").' for task in nights) + ":- 13 { holds(T) : night(T) }.",
            sum(math.comb(100, count) for count in range(13)),
        ),
        "six implications": (
            " ".join(f"task_requires({one}, {other})." for one, other in pairs),
            "".join(f':- holds("{one}"), not holds("{other}").' for one, other in pairs),
            3**6 * 2**88,
        ),
    }
    for name, (rules, asp, count) in cases.items():
        counted = best_of(1, lambda rules=rules: planner(model, rules).count())
        assert counted.answer == count, name
        peer = in_child(TIMEOUT, clingo_count, as_asp(model) + asp)
        yield [f"count, {name}", duration(counted.seconds), *beside(counted, peer, TIMEOUT)]
        found = best_of(1, lambda rules=rules: planner(model, rules).best())
        peer = in_child(TIMEOUT, clingo_best, as_asp(model) + asp + weights)
        assert found.answer.status == "optimal" and (
            not peer or math.isclose(peer.answer, found.answer[0].utility)
        )
        yield [f"best, {name}", duration(found.seconds), *beside(found, peer, TIMEOUT)]


def within(model: Model, by: str, budget: float | None) -> object:
    try:
        return Planner(model, max_cost=budget).best(by=by)
    except NoPlanError:
        return None


def budget_rows(models: Path | None) -> Iterator[list[str]]:
    model = large_model(models, "paper-scale")[1].with_options(deadline=10**6)
    least, quickest = (within(model, by, None)[0].cost for by in ("cost", "time"))
    budgets = [least - 1, *(least + (quickest - least) * share for share in (0.1, 0.3, 0.5, 0.7, 0.9))]
    for by in ("score", "time"):
        free, unmet, *met = (best_of(5, partial(within, model, by, budget)) for budget in [None, *budgets])
        assert unmet.answer is None and all(one.answer.status == "optimal" for one in met)
        worst = max(one.seconds for one in met)
        yield [by, *map(duration, (free.seconds, worst, unmet.seconds))]


def conflict_rows() -> Iterator[list[str]]:
    model = Model.from_dict({"tasks": {f"t{n}": {"tags": f"site{n // 2}"} for n in range(10_000)}})
    rule = "conflict(A, B) :- tag(A, Site), tag(B, Site), A \\== B."
    found = best_of(1, lambda: planner(model, rule).count([f"t{n}" for n in range(0, 10_000, 2)]))
    assert found.answer == 1
    yield ["10,000", duration(found.seconds)]


if __name__ == "__main__":
    given = folders(__doc__)
    print_table(["on 2¹⁰⁰ plans", "tplogic", "clingo", "ratio"], chain_rows())
    header = ["best of 250,000, by", "no budget", "slowest of five budgets", "one that none meets"]
    print_table(header, budget_rows(given.models))
    print_table(["tasks under a conflict rule", "count"], conflict_rows())
