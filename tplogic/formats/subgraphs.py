"""ASLIB's alternative subgraphs, which choose forwards, as gates, which choose backwards.

What a job waits for depends on the choices made, so it is a decision tree over them. A job where
branches merge gets an `any` of its tree's leaves. A job in the tail of linked branches is copied, once
a leaf; a plan holds one copy at most, so the numbers stay exact. Merges that depend on the same choice
are kept in agreement by exclusive milestones.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, count
from typing import Any, NamedTuple, TypeAlias

from psplib.ProjectInstance import Activity

from tplogic.errors import InputError, LimitError
from tplogic.model import limits
from tplogic.model.spec import Spec


class Split(NamedTuple):
    choice: int
    branches: "tuple[Tree, ...]"


Tree: TypeAlias = Split | Hashable
"""A leaf is None where the job is not selected."""

Picks: TypeAlias = tuple[tuple[int, int], ...]
"""(choice, branch) pairs."""


def alternatives(jobs: Sequence[Activity]) -> Spec:
    """The model of jobs with selection groups."""
    order = _order(jobs)
    choices = [group for job in order for group in jobs[job].selection_groups if len(group) > 1]
    numbered = {tuple(group): index for index, group in enumerate(choices)}
    offers: dict[int, list[Tree]] = defaultdict(list)
    merging: set[Tree] = {True}
    ways: dict[int, dict[str, list[tuple[Picks, Any]]]] = {}
    for job in order:
        waits = _zip(offers[job], lambda *names: tuple(filter(None, names)) or None) if offers[job] else ()
        selected = _zip([waits], lambda way: way is not None or None)
        if selected is not True and not jobs[job].successors:
            raise InputError(f"job {job + 1} ends a branch, but leads to no job where the branches merge")
        if any(len(group) > 1 for group in jobs[job].selection_groups):
            merging.add(selected)
        leaves = list(_leaves(waits))
        distinct = dict.fromkeys(way for _, way in leaves)
        if selected in merging:
            names, ways[job] = dict.fromkeys(distinct, str(job + 1)), {str(job + 1): leaves}
        else:
            names = {
                way: f"{job + 1}" + f"/{copy}" * (len(distinct) > 1) for copy, way in enumerate(distinct, 1)
            }
            ways[job] = {name: [((), way)] for way, name in names.items()}
        named = _zip([waits], names.get)
        for group in jobs[job].selection_groups:
            for later in group:
                taken = (
                    Split(numbered[tuple(group)], tuple(other == later for other in group))
                    if group[1:]
                    else True
                )
                offers[later].append(_zip([named, taken], lambda name, yes: name if yes else None))
    return _spec(jobs, ways, choices)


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


def _spec(
    jobs: Sequence[Activity], ways: dict[int, dict[str, list[tuple[Picks, Any]]]], choices: list[list[int]]
) -> Spec:
    askers: dict[int, list[str]] = defaultdict(list)
    for copies in ways.values():
        for name, leaves in copies.items():
            for choice in sorted({choice for picks, _ in leaves for choice, _ in picks}):
                askers[choice].append(name)
    # Each merge has marks of its own, so that a search meets a disagreement at once.
    marks = {
        (name, choice): [f"via {head + 1} at {name}" for head in choices[choice]]
        for choice, names in askers.items()
        for name in names
        if len(names) > 1
    }
    tasks: Spec = {}
    for job in sorted(ways):
        for name, leaves in ways[job].items():
            marked = [
                [marks[name, c][branch] for c, branch in picks if (name, c) in marks] for picks, _ in leaves
            ]
            tasks |= {mark: {"helper": True} for group in marked for mark in group}
            options = [[*way, *group] for (_, way), group in zip(leaves, marked)]
            after = {"any": options} if len(options) > 1 else options[0]
            tasks[name] = {"after": after, "duration": jobs[job].modes[0].duration}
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
