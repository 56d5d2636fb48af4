"""Graphs with cycles and heavy sharing: whole commands, beside a hand-written CP-SAT program or networkx."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count, pairwise
from pathlib import Path

import networkx as nx
import numpy as np
from measure import Measured, beside, best_of, duration, folders, in_child, memory, print_table

LIMIT = 25
JOURNEYS = {"anaheim": 56, "chicago": 111}


def command(*arguments: object) -> Measured:
    began = time.perf_counter()
    line = [sys.executable, "-m", "tplogic", *map(str, arguments), "--json"]
    child = subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    answer = json.loads(child.stdout.read())
    usage = os.wait4(child.pid, 0)[2]
    return Measured(answer, time.perf_counter() - began, usage.ru_maxrss * 1024 / 1e6)


def cp_sat(file: Path) -> float:
    """The least cost of an e-graph. Each cycle in an answer is forbidden, and it is solved again."""
    from ortools.sat.python import cp_model

    data = json.loads(file.read_text())
    tasks = data["tasks"]
    nodes = {
        name: task["after"]["any"] for name, task in tasks.items() if isinstance(task.get("after"), dict)
    }
    children = {node: tasks[node].get("after", []) for own in nodes.values() for node in own}
    model = cp_model.CpModel()
    held = {name: model.new_bool_var("") for name in tasks}
    model.add_bool_and([held[goal] for goal in data["goals"]])
    for name, own in nodes.items():
        model.add_exactly_one([~held[name], *(held[node] for node in own)])
        for node in own:
            model.add_bool_and([held[child] for child in children[node]]).only_enforce_if(held[node])
            if name in children[node]:
                model.add(held[node] == 0)
    model.minimize(sum(round(tasks[node].get("cost", 0) * 10**6) * held[node] for node in children))
    while True:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
        assert solver.solve(model) == cp_model.OPTIMAL
        arcs = [(c, child) for c in nodes for n in nodes[c] if solver.value(held[n]) for child in children[n]]
        cycles = [[*cycle, cycle[0]] for cycle, _ in zip(nx.simple_cycles(nx.DiGraph(arcs)), range(100))]
        if not cycles:
            return solver.objective_value / 10**6
        for cycle in cycles:
            alike = [
                held[node] for one, other in pairwise(cycle) for node in nodes[one] if other in children[node]
            ]
            model.add(sum(alike) <= len(cycle) - 2)


def cheapest(folder: Path) -> Iterator[list[object]]:
    files = [f for f in sorted(folder.glob("*.json")) if f.stem not in JOURNEYS and "timed" not in f.stem]
    groups: dict[bool, list[tuple[Measured, Measured | None]]] = {True: [], False: []}
    for file in files:
        ours, peer = (
            command("best", file, "--by", "cost", "--time-limit", LIMIT),
            in_child(LIMIT, cp_sat, file),
        )
        cost, bound = ours.answer["plans"][0]["cost"], ours.answer["bound"]
        assert peer is None or bound - 1e-6 <= peer.answer <= cost + 1e-6, file
        print(f"{file.stem}: {ours.answer['status']}, {cost} in {duration(ours.seconds)}", file=sys.stderr)
        groups[peer is not None].append((ours, peer))
    for is_easy, group in groups.items():
        seconds = [ours.seconds for ours, _ in group]
        gaps = [1 - ours.answer["bound"] / ours.answer["plans"][0]["cost"] for ours, _ in group]
        yield [
            f"{len(group)} that CP-SAT {'proves' if is_easy else 'does not'}",
            sum(ours.answer["status"] == "optimal" for ours, _ in group),
            *map(duration, (statistics.median(seconds), max(seconds))),
            f"{max(gaps):.0%}",
            memory(max((ours for ours, _ in group), key=lambda ours: ours.megabytes)),
            f"{statistics.median(peer.seconds / ours.seconds for ours, peer in group):.2g}×"
            if is_easy
            else "",
        ]


def road_map(file: Path) -> tuple[nx.DiGraph, str, str]:
    data, graph = json.loads(file.read_text()), nx.DiGraph()
    tasks = data["tasks"]
    for place, task in tasks.items():
        for road in task["after"]["any"] if isinstance(task.get("after"), dict) else ():
            odds = {o["duration"]: o["probability"] for o in tasks[road]["outcomes"]}
            graph.add_edge(tasks[road]["after"], place, odds=odds, mean=sum(d * p for d, p in odds.items()))
    return graph, next(name for name, task in tasks.items() if not task.get("after")), data["goals"][0]


def quickest(file: Path) -> float:
    return nx.shortest_path_length(*road_map(file), weight="mean")


def surest(file: Path, deadline: int) -> float:
    """Best first, on the chance of arriving if one may turn as one learns."""
    graph, origin, goal = road_map(file)
    chance = {place: np.full(deadline + 1, float(place == goal)) for place in graph}
    for left in range(deadline + 1):
        for start, end, odds in graph.edges(data="odds"):
            onward = sum(p * chance[end][left - d] for d, p in odds.items() if d <= left)
            chance[start][left] = max(chance[start][left], onward)
    serial = count()
    heap = [(-1.0, 0, (origin,), np.eye(1, deadline + 1)[0])]
    while True:
        hope, _, route, spent = heappop(heap)
        if route[-1] == goal:
            return -hope
        for end in graph[route[-1]].keys() - set(route):
            odds = graph[route[-1]][end]["odds"]
            later = np.convolve(spent, np.bincount(list(odds), list(odds.values())))[: deadline + 1]
            heappush(heap, (-later @ chance[end][::-1], next(serial), (*route, end), later))


def count_paths(side: int) -> int:
    return sum(1 for _ in nx.all_simple_paths(nx.grid_2d_graph(side, side), (0, 0), (side - 1, side - 1)))


def grid(side: int, file: Path) -> Path:
    streets = nx.grid_2d_graph(side, side)
    tasks = {
        f"at {place}": {"after": {"any": [f"{near} to {place}" for near in streets[place]]}}
        for place in streets
    }
    tasks |= {f"{near} to {place}": {"after": f"at {near}"} for place in streets for near in streets[place]}
    file.write_text(json.dumps({"goals": [f"at {side - 1, side - 1}"], "tasks": tasks | {"at (0, 0)": {}}}))
    return file


def routes(folder: Path, scratch: Path) -> Iterator[list[object]]:
    for name, deadline in JOURNEYS.items():
        file = folder / f"{name}.json"
        for what, by, options, peer in (
            ("quickest", "time", (), best_of(1, quickest, file)),
            (
                f"surest by {deadline}",
                "probability",
                ("--deadline", deadline),
                best_of(1, surest, file, deadline),
            ),
        ):
            ours = command("best", file, "--by", by, *options)
            assert ours.answer["status"] == "optimal"
            assert abs(Fraction(ours.answer["plans"][0][by]) - Fraction(peer.answer)) < 1e-9
            yield [f"{name.title()}, {what}", duration(ours.seconds), memory(ours), *beside(ours, peer)]
    for side in (5, 6):
        ours = command("count", grid(side, scratch / "grid.json"), "--kind", "feasible")
        peer = best_of(1, count_paths, side)
        assert ours.answer["feasible"] == peer.answer
        cells = [f"{peer.answer:,} across a grid of side {side}", duration(ours.seconds), memory(ours)]
        yield [*cells, *beside(ours, peer)]


if __name__ == "__main__":
    graphs = folders(__doc__).data / "graphs"
    header = ["e-graphs", "proved", "median", "worst", "worst gap", "peak memory", "median ratio"]
    print_table(header, cheapest(graphs))
    with tempfile.TemporaryDirectory() as temporary:
        print_table(["routes", "tplogic", "peak memory", "by hand", "ratio"], routes(graphs, Path(temporary)))
