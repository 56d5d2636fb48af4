"""Seeded AND/OR models, for experiments like that of §8."""

import math
import random
from fractions import Fraction
from typing import Any

from tplogic.errors import InputError
from tplogic.model import limits
from tplogic.model.model import Model
from tplogic.model.numbers import number

_REACH = 6
"""How many blocks back a link may reach, so that the graph is long rather than tangled."""


def generate(
    tasks: int = 20,
    *,
    plans: int | None = None,
    outcomes: int = 3,
    links: int | None = None,
    window: object = Fraction(3, 4),
    seed: int = 0,
) -> Model:
    """A graph of blocks, each a single task or some alternatives with the task that joins them.

    It has exactly `plans` feasible plans. `links` arcs join the blocks. Each join must end by a time `window`
    of the way from its soonest end to its end on the slowest alternatives. Changing `links` or `window` alone
    changes nothing else, and fewer links are a subset of more.

    It has `tasks` tasks of `outcomes` outcomes each. The same `seed` gives the same model.

    >>> tplogic.Planner(tplogic.generate(20, plans=48, seed=3)).count(kind="feasible")
    48
    """
    width = number(window, "the window")
    if not (1 <= tasks <= limits.TASKS and 1 <= outcomes <= 100 and width >= 0 and (links or 0) >= 0):
        raise InputError(f"Ask for 1 to {limits.TASKS:,} tasks, 1 to 100 outcomes, and no negative number.")
    rng = random.Random(seed)
    sizes = [rng.randint(2, 3) for _ in range((tasks - 1) // 5)] if plans is None else _factors(plans, tasks)
    sizes += [0] * (tasks - 1 - sum(sizes) - len(sizes))
    rng.shuffle(sizes)
    names = (f"t{index}" for index in range(1, tasks + 1))
    blocks = [[next(names) for _ in range(size + 1)] for size in [*sizes, 0]]
    bodies = {name: {"outcomes": _outcomes(rng, outcomes)} for block in blocks for name in block}
    pairs = [
        (first, second) for second in range(len(sizes)) for first in range(max(0, second - _REACH), second)
    ]
    rng.shuffle(pairs)
    if links is not None and links > len(pairs):
        raise InputError(f"These blocks have room for {len(pairs)} links, not {links}.")
    usual = pairs[: len(sizes) * 3 // 2]
    _link(bodies, blocks, usual)
    _set_windows(bodies, blocks, width)
    _link(bodies, blocks, usual if links is None else pairs[:links])
    return Model.from_dict({"name": f"Generated from seed {seed}", "goals": blocks[-1], "tasks": bodies})


def _factors(plans: int, tasks: int) -> list[int]:
    factors, rest = [], plans
    for factor in range(2, tasks):
        while rest > 1 and rest % factor == 0:
            factors.append(factor)
            rest //= factor
    if rest != 1 or sum(factors) + len(factors) >= tasks:
        raise InputError(
            f"{tasks} tasks cannot make {plans} plans. Give more tasks, or a number with small factors."
        )
    return factors


def _outcomes(rng: random.Random, count: int) -> list[dict[str, Any]]:
    """Quick tasks tend to cost more, so that there is a trade-off."""
    pace = rng.randint(1, 8)
    durations = sorted(rng.sample(range(pace, pace + count + rng.randint(0, 4)), count))
    cuts = [0, *sorted(rng.sample(range(1, 100), count - 1)), 100]
    price = rng.randint(1, 6) + 2 * (8 - pace)
    return [
        {"duration": duration, "probability": Fraction(high - low, 100), "cost": price + duration - pace}
        for duration, low, high in zip(durations, cuts, cuts[1:])
    ]


def _link(bodies: dict[str, Any], blocks: list[list[str]], pairs: list[tuple[int, int]]) -> None:
    waited_for = {first for first, _ in pairs}
    last = len(blocks) - 1
    before: list[list[str]] = [[] for _ in blocks]
    for first, second in sorted(
        [*pairs, *((first, last) for first in range(last) if first not in waited_for)]
    ):
        before[second].append(blocks[first][-1])
    for (*alternatives, join), entry in zip(blocks, before):
        for name in alternatives or [join]:
            bodies[name].pop("after", None)
            if entry:
                bodies[name]["after"] = entry
        if alternatives:
            bodies[join]["after"] = {"any": alternatives}


def _set_windows(bodies: dict[str, Any], blocks: list[list[str]], width: Fraction | int) -> None:
    soonest: dict[str, Any] = {}
    slowest: dict[str, Any] = {}
    for name, body in bodies.items():
        after = body.get("after", [])
        waits, join = (after["any"], min) if isinstance(after, dict) else (after, max)
        mean = sum(outcome["duration"] * outcome["probability"] for outcome in body["outcomes"])
        soonest[name] = join([soonest[other] for other in waits] or [0]) + body["outcomes"][0]["duration"]
        slowest[name] = max([slowest[other] for other in waits] or [0]) + mean
    for *alternatives, join_task in blocks:
        if alternatives or join_task == blocks[-1][-1]:
            span = slowest[join_task] - soonest[join_task]
            bodies[join_task]["latest"] = math.ceil(soonest[join_task] + width * span)
