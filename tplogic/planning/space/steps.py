"""The graph that `plan_step` derives. Its paths are the plans: listing is a walk, and counting is a sum."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain, repeat
from typing import Any

from tplogic.collector import rare_collections
from tplogic.errors import LimitError
from tplogic.logic.builtins.ordered_map import OrderedMap
from tplogic.planning.plan import JoinedPlan, Plan, Step, Way
from tplogic.planning.space.knowledge import Knowledge
from tplogic.planning.space.order import in_turn

_Run = tuple[tuple[str, ...], tuple[Way, ...], "Node"]
_Endings = list[tuple[tuple[str, ...], tuple[Way, ...]]]
"""The tasks and the ways of each path from a node to the end, with predecessors first."""

MAX_AGENDAS = 1_000_000
_END: _Endings = [((), ())]
_MOST_ENDINGS = 256
_ROOM_FOR_ENDINGS = 2_000_000


def hashable(agenda: Any) -> Any:
    """An agenda that carries a ledger comes as a list."""
    return tuple(agenda) if type(agenda) is list else agenda


class Node:
    __slots__ = ("agenda", "count", "dead", "edges", "endings", "is_end", "runs")

    def __init__(self, agenda: Any) -> None:
        self.agenda = agenda
        self.is_end = agenda is not None and type(agenda) is not tuple and agenda.root is None
        self.dead = agenda is None
        self.edges: dict[Step, Node] | None = {} if self.is_end or self.dead else None
        self.count: int | None = None
        self.runs: list[_Run] | None = None
        self.endings: _Endings | None = _END if self.is_end else None


class StepGraph:
    """It grows as it is explored. `choose` keeps only the given way of some tasks."""

    def __init__(
        self,
        knowledge: Knowledge,
        kind: str,
        agenda: Any,
        choose: Mapping[str, Way],
        tick: Callable[[], None],
    ) -> None:
        self._knowledge, self._kind, self._choose, self._tick = knowledge, kind, choose, tick
        # Without a ledger the two steps are the same, and the plain one is quicker.
        is_plain = type(agenda) is not tuple and "restricted_step" not in knowledge.changed
        self._step = "plan_step" if is_plain else "restricted_step"
        self.root = Node(agenda)
        self._room, self._most_nodes = _ROOM_FOR_ENDINGS, MAX_AGENDAS
        self._nodes = {agenda: self.root}

    def edges(self, node: Node) -> dict[Step, Node]:
        if node.edges is None:
            self._tick()
            if len(self._nodes) > self._most_nodes:
                raise LimitError(
                    f"These plans share too little: they pass the limit of {MAX_AGENDAS:,} agendas. "
                    "Narrow them with --choose or --without, or use --kind feasible."
                )
            edges = {}
            for task, listed, found in self._knowledge.ask(
                self._step, self._kind, node.agenda, ..., ..., ...
            ):
                way, agenda = tuple(listed), hashable(found)
                if self._choose.get(task, way) == way:
                    edges[task, way] = self._nodes.get(agenda) or self._nodes.setdefault(agenda, Node(agenda))
            node.edges = edges
        return node.edges

    @rare_collections()
    def explore(self, most: int | None = None) -> list[Node] | None:
        """The nodes that lie on some plan, each after those that follow it. None if there are over `most`."""
        order, seen = [], {self.root}
        stack = [(self.root, iter(self.edges(self.root).values()))]
        while stack:
            node, following = stack[-1]
            child = next((child for child in following if child not in seen), None)
            if child is None:
                stack.pop()
                node.count = node.is_end + sum(child.count or 0 for child in self.edges(node).values())
                node.dead = not node.count
                order.append(node)
            elif most is not None and len(self._nodes) > most:
                return None
            else:
                seen.add(child)
                stack.append((child, iter(self.edges(child).values())))
        return [node for node in order if node.count]

    def after(self, agenda: OrderedMap, step: Step) -> OrderedMap | None:
        """Where the rules let one step lead from an agenda without a ledger. It may be a dead end."""
        (task, way), knowledge = step, self._knowledge
        if (node := self._nodes.get(agenda)) and node.edges is not None:
            return node.edges[step].agenda if step in node.edges else None
        if self._choose.get(task, way) != way:
            return None
        rule = "cycle_step" if knowledge.has_cycles and task in knowledge.cycles.lowest else "plan_step"
        return next(knowledge.ask(rule, self._kind, agenda, task, list(way), ...), [None])[0]

    def plan_of(self, steps: Iterable[Step]) -> Plan | None:
        """The plan that these steps make, in whatever order they come, if they are a path of the graph."""
        agenda, knowledge = self.root.agenda, self._knowledge
        ordered = in_turn(dict(steps), knowledge.cycles.needed(agenda) if agenda else (), knowledge.ranks)
        for step in ordered:
            agenda = agenda and self.after(agenda, step)
        return knowledge.plan(ordered) if agenda and agenda.root is None else None

    def first(self, most: int) -> Plan | None:
        """The first plan, if it comes within `most` more agendas."""
        self._most_nodes = len(self._nodes) + most
        try:
            return next(self.plans(), None)
        except LimitError:
            return None
        finally:
            self._most_nodes = MAX_AGENDAS

    def count(self) -> int:
        if self.root.count is None:
            self.explore()
        return self.root.count or 0

    def plans(self, preference: Callable[[Step], Any] | None = None) -> Iterator[Plan]:
        """Each plan once, in the rules' order, or else trying the steps of least `preference` first."""
        knowledge = self._knowledge
        if not knowledge.has_cycles:
            key = None if preference is None else lambda _, step: preference(step)
            return chain.from_iterable(self._batches(key))

        def directness(node: Node, step: Step) -> Any:
            """In the rules' order, the first routes over a map would wander through all of it."""
            tasks = node.agenda[0] if type(node.agenda) is tuple else node.agenda
            return preference and preference(step), knowledge.cycles.remoteness(tasks, step)

        plans = chain.from_iterable(self._batches(directness))
        return (knowledge.plan(list(plan.ways.items())) for plan in plans)

    def _batches(self, preference: Callable[[Node, Step], Any] | None) -> Iterator[Iterable[Plan]]:
        """A node with few paths below it keeps them once they are known, and then gives them as one batch."""
        legend = self._knowledge.legend

        def runs(node: Node) -> Iterator[_Run]:
            listed = node.runs or self._runs(node)
            return iter(
                sorted(listed, key=lambda r: preference(node, (r[0][0], r[1][0]))) if preference else listed
            )

        def batch(endings: _Endings) -> Iterable[Plan]:
            return map(JoinedPlan, endings, repeat((tuple(tasks[::-1]), tuple(ways[::-1]), legend)))

        tasks: list[str] = []
        ways: list[Way] = []
        if self.root.is_end:
            yield [Plan((), (), legend)]
            return
        found, stack = 0, [(self.root, runs(self.root), 0, 0)]
        while stack:
            node, choices, length, found_before = stack[-1]
            for more_tasks, more_ways, following in choices:
                tasks[length:], ways[length:] = more_tasks, more_ways
                if following.endings and (following.is_end or not preference):
                    found += len(following.endings)
                    yield batch(following.endings)
                elif not following.dead:
                    stack.append((following, runs(following), len(tasks), found))
                    break
            else:
                node.dead = found == found_before
                if 0 < found - found_before <= _MOST_ENDINGS and self._room > 0:
                    self._keep_endings(node)
                stack.pop()

    def _keep_endings(self, node: Node) -> None:
        live = [run for run in node.runs or () if not run[2].dead]
        if all(following.endings for _, _, following in live):
            node.endings = [
                (tasks + last_tasks[::-1], ways + last_ways[::-1])
                for last_tasks, last_ways, following in live
                for tasks, ways in following.endings or ()
            ]
            self._room -= sum(len(tasks) for tasks, _ in node.endings)

    @rare_collections()
    def _runs(self, node: Node) -> list[_Run]:
        """Each edge, with the steps after it that leave no choice."""
        runs = []
        for step, following in self.edges(node).items():
            steps = [step]
            while len(edges := self.edges(following)) == 1:
                ((step, following),) = edges.items()
                steps.append(step)
            tasks, ways = zip(*steps)
            runs.append((tasks, ways, following))
        node.runs = runs
        return runs
