"""What a change of rules does: to the counts, to the best plan, and to single plans."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any, NamedTuple

from tplogic.errors import NoPlanError
from tplogic.planning.budget import Stop
from tplogic.planning.explain.changed_numbers import Assessor, Changed, changed_numbers
from tplogic.planning.explain.lateness import miss
from tplogic.planning.explain.restrictions import broken_restrictions, restriction_text
from tplogic.planning.explain.trials import Found, Trial
from tplogic.planning.figures import amount
from tplogic.planning.plan import Plan, Step
from tplogic.planning.search.top_k import Ranking
from tplogic.planning.space.networks import Networks
from tplogic.planning.space.plan_space import KINDS, Space
from tplogic.planning.space.shipped import playing, roles
from tplogic.planning.space.steps import Node, StepGraph
from tplogic.planning.tables import Table, Tabular

_TRIED = 1_000
"""How many plans are looked up one by one, where the two step graphs cannot be laid side by side."""
_LEVELLED = 12
"""How many are levelled, to see if they keep their windows."""
_OVERLOADED = "No hand-overs that keep the capacities let it keep its windows."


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


@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
    """What `Planner.compare` finds."""

    before: Side
    after: Side
    changed: list[Changed] = field(default_factory=list)
    """A few plans of both sides whose numbers differ."""
    is_changed_whole: bool = True
    """Whether there are no more such plans."""

    def to_json(self) -> dict[str, Any]:
        def side(one: Side) -> dict[str, Any]:
            return {"counts": one.counts, "best": one.best and one.best.to_json()}

        def changes(one: Side) -> list[dict[str, Any]]:
            return [plan.to_json() | {"reason": reason} for plan, reason in one.only]

        found: dict[str, Any] = {"before": side(self.before), "after": side(self.after)}
        is_whole = self.before.is_whole and self.after.is_whole
        changed = [{"before": old.to_json(), "after": new.to_json()} for old, new in self.changed]
        found |= {"lost": changes(self.before), "gained": changes(self.after), "complete": is_whole}
        return found | {"changed": changed, "changed_complete": self.is_changed_whole}

    def table(self) -> Table:
        """A row for each side: how many plans it has of each kind, and its best."""

        def row(name: str, side: Side) -> dict[str, Any]:
            cells = {"rules": name, **side.counts}
            if not (best := side.best):
                return cells | {"status": "none"}
            return {**cells, "status": best.status, **best[0].cells(), "best_plan": best.plan.describe()}

        return Table.of([row("before", self.before), row("after", self.after)])

    def __repr__(self) -> str:
        counts = (
            f"{kind} {count:,} to {self.after.counts[kind]:,}" for kind, count in self.before.counts.items()
        )
        return f"<comparison: {', '.join(counts)}>"

    def _repr_html_(self) -> str:
        rows = [("lost", *one) for one in self.before.only] + [("gained", *one) for one in self.after.only]
        rows += [("changed", one.before.plan, one.describe()) for one in self.changed]
        is_whole = self.before.is_whole and self.after.is_whole and self.is_changed_whole
        changes = Table.of(
            ({"change": name, "plan": plan.describe(), "reason": reason} for name, plan, reason in rows),
            "" if is_whole else "There may be more changes than these.",
        )
        return self.table()._repr_html_() + changes._repr_html_()


class Version(NamedTuple):
    """The question under one set of rules."""

    space: Space
    trial: Trial
    best: Callable[[], Ranking]
    assessor: Assessor

    @property
    def levels(self) -> bool:
        """Whether hand-overs can make a plan miss a window."""
        knowledge = self.space.knowledge
        return bool(knowledge.loads.scarce) and knowledge.has_windows and self.space.kind != "feasible"

    def level(self, plan: Plan) -> Found:
        ways = self.space.knowledge.ways
        choose = {task: way for task, way in plan.ways.items() if len(ways[task]) > 1}
        return self.trial.find(replace(self.space, choose=choose)) if self.levels else Found(plan, True)


def compared(before: Version, after: Version, most: int) -> Comparison:
    versions = before, after
    counts = [{str(kind): one.space.of_kind(kind).count() for kind in KINDS} for one in versions]
    bests: list[Ranking | None] = [None, None]
    for place, one in enumerate(versions):
        with suppress(NoPlanError), one.space.budget.limited(1 / (2 - place)):
            bests[place] = one.best()
    sides = _side(before, after, counts[0], bests[0], most), _side(after, before, counts[1], bests[1], most)
    old, new = ((one.space, one.assessor) for one in versions)
    first = [bests[0].plan.unlevelled()] if bests[0] else []
    return Comparison(*sides, *changed_numbers(old, new, first, most))


def _side(mine: Version, theirs: Version, counts: dict[str, int], best: Ranking | None, most: int) -> Side:
    own, other = mine.space, theirs.space
    is_aligned = own.is_graph and other.is_graph and own.knowledge.ranks == other.knowledge.ranks
    tried = _LEVELLED if theirs.levels else _TRIED
    is_whole = counts[own.kind] <= tried or (is_aligned and not theirs.levels)
    diverging = _diverging(own, other.graph) if is_aligned else islice(own.plans(), _TRIED)
    plans = chain(
        [best.plan.unlevelled()] if best else [], diverging, islice(own.plans(), tried * theirs.levels)
    )
    seen, missing, levelled = set[Plan](), list[Change](), 0
    try:
        for plan in (plan for plan in plans if plan not in seen):
            seen.add(plan)
            is_held = other.holds(plan)
            if is_held and (not theirs.levels or levelled > _LEVELLED):
                continue
            levelled += mine.levels or is_held
            there = theirs.level(plan) if is_held else Found(None, True)
            here = there if there.plan else mine.level(plan)
            is_whole &= there.is_settled and here.is_settled
            if here.plan and there == Found(None, True):
                reason = _OVERLOADED if is_held else _reason(plan, own, other)
                missing.append(Change(plan, reason))
            if len(missing) > most or levelled > 2 * _LEVELLED:
                is_whole = False
                break
    except Stop:
        is_whole = False
    return Side(counts, best, missing[:most], is_whole)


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
        own.budget.tick()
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

    for task in (task for task in plan.tasks if task not in ways):
        return blamed(f'There is no task "{legend.name(task)}".', {"task", *playing("ways")})
    for task, way in plan.ways.items():
        if way not in ways[task]:
            return blamed(f"There is no way {legend.choice(task, way)}.", {*playing("ways")})
    for broken in broken_restrictions(other.knowledge, plan):
        return restriction_text(other.knowledge, broken)
    if other.kind != "feasible" and (late := miss(plan, other, Networks(other.knowledge))):
        task, _, end = late.chain[-1]
        times = {name for name, role in roles().items() if role.topic == "time"}
        return blamed(
            f'"{legend.name(task)}" ends at {amount(end)}, and is due at {amount(late.due)}.', times
        )
    return blamed(f"It is not {other.kind}.", None)
