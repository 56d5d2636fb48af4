"""What a change of rules does: to the counts, to the best plan, and to single plans."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, NamedTuple

from tplogic.planning.explain.lateness import miss
from tplogic.planning.explain.restrictions import broken_restrictions, restriction_text
from tplogic.planning.figures import amount
from tplogic.planning.plan import Plan, Step
from tplogic.planning.search.top_k import Ranking
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import KINDS, Space
from tplogic.planning.space.shipped import WAYS
from tplogic.planning.space.steps import Node, StepGraph

_TRIED = 1_000
"""How many plans are looked up one by one, where the two step graphs cannot be laid side by side."""
_TIMES = {
    *("start", "deadline", "earliest", "latest", "delay", "outcome", "release", "due"),
    *("task_window", "arc_delay", "may_take", "task_limits"),
}


class Change(NamedTuple):
    """A plan that only one set of rules has, and what keeps it from the other."""

    plan: Plan
    reason: str


@dataclass(frozen=True)
class Side:
    counts: dict[str, int]
    """Of each kind of plan."""
    best: Ranking | None
    only: list[Change]
    """A few plans that the other side lacks."""
    is_whole: bool
    """Whether there are no more such plans."""


@dataclass(frozen=True)
class Comparison:
    before: Side
    after: Side

    def to_json(self) -> dict[str, Any]:
        def side(one: Side) -> dict[str, Any]:
            return {"counts": one.counts, "best": one.best and one.best.to_json()}

        def changes(one: Side) -> list[dict[str, Any]]:
            return [plan.to_json() | {"reason": reason} for plan, reason in one.only]

        found = {"before": side(self.before), "after": side(self.after)}
        is_whole = self.before.is_whole and self.after.is_whole
        return found | {"lost": changes(self.before), "gained": changes(self.after), "complete": is_whole}


def side(own: Space, other: Space, best: Ranking | None, most: int) -> Side:
    counts: dict[str, int] = {kind: own.of_kind(kind).count() for kind in KINDS}
    is_aligned = own.is_graph and other.is_graph and own.knowledge.ranks == other.knowledge.ranks
    others = _diverging(own, other.graph) if is_aligned else islice(own.plans(), _TRIED)
    missing: dict[Plan, None] = {}
    for plan in chain([best.plan] if best else [], others):
        if plan not in missing and not other.holds(plan):
            missing[plan] = None
            if len(missing) > most:
                break
    is_whole = len(missing) <= most and (is_aligned or counts[own.kind] <= _TRIED)
    return Side(
        counts, best, [Change(plan, _reason(plan, own, other)) for plan in list(missing)[:most]], is_whole
    )


def _diverging(own: Space, other: StepGraph) -> Iterator[Plan]:
    """The paths of one graph that the other lacks. Pairs of nodes with none below them are visited once."""
    graph, alike, found = own.graph, set[tuple[Node, Node | None]](), 0
    steps: list[Step] = []
    stack: list[tuple[Node, Node | None, Iterator[tuple[Step, Node]], int]]
    stack = [(graph.root, other.root, iter(graph.edges(graph.root).items()), 0)]
    while stack:
        node, twin, edges, found_before = stack[-1]
        step, following = next(edges, (None, None))
        if step is None or following is None:
            if found == found_before:
                alike.add((node, twin))
            stack.pop()
            continue
        own.tick()
        steps[len(stack) - 1 :] = [step]
        beside = other.edges(twin).get(step) if twin else None
        if following.is_end and not (beside and beside.is_end):
            found += 1
            yield own.knowledge.plan(steps)
        elif not following.dead and (following, beside) not in alike:
            stack.append((following, beside, iter(graph.edges(following).items()), found))


def _reason(plan: Plan, own: Space, other: Space) -> str:
    """Why `other` lacks the plan."""
    legend, ways = plan.legend, other.knowledge.ways

    def blamed(sentence: str, names: set[str] | None) -> str:
        books = own.knowledge.book, other.knowledge.book
        changes = [{(str(r), r.file, r.line) for r in (b.changed | b.amended).values()} for b in books]
        amended = {name for book in books for name, _ in book.amended}
        rules = [
            f"{rule} at {file}:{line}"
            for rule, file, line in sorted(changes[0] ^ changes[1])
            if names is None or rule.rpartition("/")[0] in names | amended
        ]
        return f"{sentence} That turns on {' or '.join(rules)}." if rules else sentence

    for task, way in plan.ways.items():
        if way not in ways.get(task, ()):
            return blamed(f"There is no way {legend.choice(task, way)}.", WAYS)
    for broken in broken_restrictions(other.knowledge, plan):
        return restriction_text(other.knowledge, broken)
    if other.kind != "feasible" and (late := miss(plan, other, Networks(other.knowledge))):
        task, _, end = late.chain[-1]
        return blamed(
            f'"{legend.name(task)}" ends at {amount(end)}, and is due at {amount(late.due)}.', _TIMES
        )
    return blamed(f"It is not {other.kind}.", None)
