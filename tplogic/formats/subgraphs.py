"""ASLIB's alternative subgraphs, which choose forwards, as gates, which choose backwards.

What a job waits for depends on the choices made, so it is a decision tree over them. A job where
branches merge gets an `any` of its tree's leaves. A job in the tail of linked branches is copied, once
a leaf. Merges that depend on the same choice are kept in agreement by exclusive milestones.

With fixed durations, the tails from each subgraph are copied apart: a longest path is the same, and the
search is far smaller. Two copies in one plan would draw two durations, so uncertain jobs are copied
for each combination of choices instead, and a plan holds at most one.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, count
from typing import Any, NamedTuple, TypeAlias

from psplib.ProjectInstance import Activity

from tplogic.errors import InputError, LimitError
from tplogic.model import limits
from tplogic.model.estimates import NEVER
from tplogic.model.spec import Spec


class Split(NamedTuple):
    choice: int
    branches: "tuple[Tree, ...]"


Tree: TypeAlias = Split | Hashable
"""A leaf is None where the job is not selected."""

Picks: TypeAlias = tuple[tuple[int, int], ...]
"""(choice, branch) pairs."""


Ways: TypeAlias = list[tuple[Picks, tuple[str, ...]]]


def alternatives(jobs: Sequence[Activity], uncertain: bool) -> Spec:
    """The model of jobs with selection groups. `uncertain` says that their durations will be spread."""
    graph = _Graph(jobs, uncertain)
    return _spec(graph) | ({"spread": NEVER} if graph.duplicates else {})


class _Graph:
    """The ways of each task, found by passing on to each job the trees of what it waits for."""

    def __init__(self, jobs: Sequence[Activity], uncertain: bool) -> None:
        order = _order(jobs)
        self.jobs, self.duplicates = jobs, False
        self.choices = [group for job in order for group in jobs[job].selection_groups if len(group) > 1]
        self.ways: dict[int, dict[str, Ways]] = {job: {} for job in range(len(jobs))}
        self._merging: set[Tree] = {True}
        numbered = {tuple(group): index for index, group in enumerate(self.choices)}
        # A job's trees are kept apart by origin: the outermost choice that they come from.
        offers: dict[int, dict[int, list[Tree]]] = defaultdict(lambda: defaultdict(list))
        for job in order:
            waits = [
                (origin, _zip(trees, _together)) for origin, trees in sorted(offers.pop(job, {}).items())
            ]
            always = not waits or _selected([tree for _, tree in waits]) is True
            if not always and not jobs[job].successors:
                raise InputError(f"job {job + 1} ends a branch, but leads to no job where the branches merge")
            self.duplicates |= len(waits) > 1 and not always
            for origin, named in [(-1, self._merge(job, waits))] if always else self._copies(job, waits):
                for group in jobs[job].selection_groups:
                    choice = numbered.get(tuple(group), -1)
                    for later in group:
                        taken = Split(choice, tuple(other == later for other in group)) if group[1:] else True
                        offer = _zip([named, taken], lambda name, yes: name if yes else None)
                        offers[later][-1 if uncertain else choice if always else origin].append(offer)

    def _merge(self, job: int, waits: list[tuple[int, Tree]]) -> str:
        """Add a job that every plan holds. It chooses for each origin apart, through a milestone."""
        name = str(job + 1)
        if sum(isinstance(tree, Split) for _, tree in waits) < 2:
            self.ways[job][name] = list(_leaves(_zip([tree for _, tree in waits], _joined)))
            return name
        for index, (_, tree) in enumerate(waits, 1):
            self.ways[job][f"{name} (part {index})"] = list(_leaves(_zip([tree], _joined)))
        self.ways[job][name] = [((), tuple(self.ways[job]))]
        return name

    def _copies(self, job: int, waits: list[tuple[int, Tree]]) -> list[tuple[int, Tree]]:
        """Add a job that only some plans hold, and give the tree of its name for each origin."""
        if any(len(group) > 1 for group in self.jobs[job].selection_groups):
            self._merging.update(_selected([tree]) for _, tree in waits)
        copies: dict[tuple[int, Hashable], Ways] = {}
        for origin, tree in waits:
            if _selected([tree]) in self._merging:
                copies[origin, None] = list(_leaves(tree))
            else:
                copies |= {(origin, way): [((), way)] for _, way in _leaves(tree)}
        names = {key: f"{job + 1}" + f"/{n}" * (len(copies) > 1) for n, key in enumerate(copies, 1)}
        self.ways[job] = {names[key]: ways for key, ways in copies.items()}
        return [
            (origin, _zip([tree], lambda way, o=origin: way and (names.get((o, way)) or names[o, None])))
            for origin, tree in waits
        ]


def _together(*names: str | None) -> tuple[str, ...] | None:
    return tuple(filter(None, names)) or None


def _joined(*ways: tuple[str, ...] | None) -> tuple[str, ...]:
    return tuple(name for way in ways for name in way or ())


def _selected(trees: list[Tree]) -> Tree:
    return _zip(trees, lambda *ways: any(ways) or None)


def _order(jobs: Sequence[Activity]) -> list[int]:
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(jobs)), ()))
    for job, activity in enumerate(jobs):
        for later in activity.successors:
            sorter.add(later, job)
    try:
        return list(sorter.static_order())
    except CycleError as error:
        raise InputError("jobs form a cycle: " + " -> ".join(str(job + 1) for job in error.args[1])) from None


def _zip(trees: list[Tree], leaf: Callable[..., Hashable]) -> Tree:
    """The tree of `leaf` applied to the leaves of `trees`, without splits that make no difference."""
    visits = count()

    def walk(trees: list[Tree], depth: int) -> Tree:
        if next(visits) > 2 * limits.WAYS or depth > limits.NESTING:
            raise LimitError(
                f"a job depends on more combinations of branches than the limit of {limits.WAYS:,}"
            )
        first = min((tree for tree in trees if isinstance(tree, Split)), key=lambda s: s.choice, default=None)
        if first is None:
            return leaf(*trees)
        branches = tuple(
            walk(
                [t.branches[i] if isinstance(t, Split) and t.choice == first.choice else t for t in trees],
                depth + 1,
            )
            for i in range(len(first.branches))
        )
        return branches[0] if len(set(branches)) == 1 else Split(first.choice, branches)

    return walk(trees, 0)


def _leaves(tree: Tree, picks: Picks = ()) -> Iterator[tuple[Picks, Any]]:
    """Each leaf, with the picks that tell it from the others, given that the job is selected."""
    if isinstance(tree, Split):
        live = [(index, branch) for index, branch in enumerate(tree.branches) if branch is not None]
        if len({branch for _, branch in live}) == 1:
            yield from _leaves(live[0][1], picks)
        else:
            for index, branch in live:
                yield from _leaves(branch, (*picks, (tree.choice, index)))
    else:
        yield picks, tree


def _spec(graph: _Graph) -> Spec:
    jobs, ways, choices = graph.jobs, graph.ways, graph.choices
    askers: dict[int, list[str]] = defaultdict(list)
    for copies in ways.values():
        for name, leaves in copies.items():
            for choice in sorted({choice for picks, _ in leaves for choice, _ in picks}):
                askers[choice].append(name)
    # Each merge has marks of its own, so that a search meets a disagreement at once.
    marks = {
        (name, choice): [f"with {head + 1} at {name}" for head in choices[choice]]
        for choice, names in askers.items()
        for name in names
        if len(names) > 1
    }
    tasks: Spec = {}
    for job in ways:
        for name, leaves in ways[job].items():
            marked = [
                [marks[name, c][branch] for c, branch in picks if (name, c) in marks] for picks, _ in leaves
            ]
            tasks |= {mark: {"helper": True} for group in marked for mark in group}
            options = [[*way, *group] for (_, way), group in zip(leaves, marked)]
            after = {"any": options} if len(options) > 1 else options[0]
            work = {"helper": True} if "part" in name else {"duration": jobs[job].modes[0].duration}
            tasks[name] = {"after": after, **work}
    exclusive = [
        [
            mark,
            *(
                rival
                for index, rival in enumerate(marks[other, choice])
                if index != branch and rival in tasks
            ),
        ]
        for choice, names in askers.items()
        for name, other in combinations(names, 2)
        for branch, mark in enumerate(marks[name, choice])
        if mark in tasks
    ]
    return {"exclusive": exclusive, "tasks": tasks}
