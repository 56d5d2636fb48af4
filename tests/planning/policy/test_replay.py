"""Someone who follows the printed tree, or the JSON graph, on every run gets the numbers that were stated."""

import re
from collections import Counter
from fractions import Fraction
from functools import partial

import pytest

from tests.policy_oracle import IDLE, World, criterion, small_model
from tplogic import Model, NoPlanError, Planner
from tplogic.planning.policy.tree import percent

TASK = re.compile(r"t\d+")
LINE = re.compile(
    r"(?:Then )?(?P<condition>.*?)(?:, (?P<deed>start [t\d, and]*\d|give up|wait|no choice remains))?"
    r"(?:, (?:and )?go to step (?P<step>\d+))?(?: \((?P<chance>.*)\))?(?:\.|(?P<folded> \.\.\.))"
)


class Run:
    """The work itself, which allows only what the model allows."""

    def __init__(self, world, luck):
        self.world, self.luck, self.now = world, luck, world.start
        self.marks, self.ends, self.cost = dict.fromkeys(world.names, IDLE), {}, 0
        self._see()

    @property
    def state(self):
        return self.now, tuple(self.marks.values())

    def start(self, name):
        assert self.world.may_start(name, *self.state)
        self.marks[name], self.cost = ("running", self.now), self.cost + self.luck[name][1]

    def wait(self, ticks):
        self._see()
        for _ in range(ticks):
            self.now += 1
            self._see()

    def _see(self):
        world = self.world
        for name in world.names:
            took, _, works = self.luck[name]
            if is_milestone(world, name) and world.may_start(name, *self.state):
                self.start(name)
            if self.marks[name] == ("running", self.now - took):
                self.ends[name] = self.now
                self.marks[name] = (
                    ("done", self.now) if works and self.now <= world.due(name) else ("failed", None)
                )


def is_milestone(world, name):
    is_limited = "fuel" in world.tasks[name]["uses"] or any(
        name in g for g in world.data.get("exclusive", ())
    )
    return world.outcomes[name] == [(0, 1, 0)] and world.reliability(name) == 1 and not is_limited


def read_tree(text):
    """The first step, the numbered ones, and the routine tasks. A step is a list of lines."""
    first, numbered, routine = [], {}, []
    top, above = first, []
    for row in text.splitlines():
        depth, row = (len(row) - len(row.lstrip())) // 2, row.strip()
        if row.startswith("Start "):
            routine = TASK.findall(row)
        elif row.startswith("Step "):
            top, above = numbered.setdefault(row[5:-1], []), []
        elif not row.startswith(("Stop ", "The cases", "No way")):
            line = {"then": []} | (
                {"other": True} if row.startswith("...") else LINE.fullmatch(row).groupdict()
            )
            if not row.startswith("Then "):
                above = [(level, one) for level, one in above if level < depth]
            (above[-1][1]["then"] if above else top).append(line)
            above.append((depth, line))
    return first, numbered, routine


def holds(condition, run):
    condition = condition.lower()
    if match := re.fullmatch(r"at (\d+)|if (.*) has (?:not )?ended by (\d+)", condition):
        return run.now == int(match[1] or match[3]) and not run.ends.keys() & TASK.findall(match[2] or "")
    condition, _, awaited = condition.partition(" before ")
    named = TASK.findall(condition)
    if not all(name in run.ends for name in named) or run.ends.keys() & TASK.findall(awaited):
        return False
    for names, verb in re.findall(r"((?:t\d+(?:, | and )?)+) (work|fail)", condition):
        if any((run.marks[name][0] == "done") != (verb == "work") for name in TASK.findall(names)):
            return False
    end = max(run.ends[name] for name in named)
    spans = {
        r"by (\d+)": lambda last: end <= last,
        r"at (\d+) or later": lambda first: end >= first,
        r"at (\d+),?$": lambda time: end == time,
        r"from (\d+) to (\d+)": lambda first, last: first <= end <= last,
    }
    return all(
        fits(*map(int, m.groups())) for span, fits in spans.items() if (m := re.search(span, condition))
    )


def follow_tree(tree, hope, followed, run):
    lines, numbered, routine = tree
    while hope.best(*run.state)[0] and not run.world.has_succeeded(run.state[1]):
        fitting = [line for line in lines if "other" not in line and holds(line["condition"], run)]
        if fitting:
            assert len({(line["deed"], line["step"]) for line in fitting}) == 1
            line = fitting[0]
            followed.append(line)
            if line["deed"] == "give up":
                return
            lines = numbered[line["step"]] if line["step"] else line["then"]
        for name in routine:
            if run.world.may_start(name, *run.state):
                run.start(name)
        for name in TASK.findall(line["deed"] or "") if fitting else ():
            run.start(name)
        run.wait(0 if fitting else 1)
        assert run.now < 100


def follow_graph(graph, run):
    node = graph[0]
    while "stop" not in node:
        before = set(run.ends)
        for name in node["start"]:
            run.start(name)
        run.wait(int(node["wait"]))
        ended = (run.ends.keys() - before) & set(node["watch"])
        done = {name for name in ended if run.marks[name][0] == "done"}
        fitting = [e for e in node["next"] if set(e["ended"]) == ended and set(e["done"]) <= done]
        node = graph[max(fitting, key=lambda edge: len(edge["done"]))["node"]]
    assert (node["stop"] == "success") == run.world.has_succeeded(run.state[1])


def assert_gives(policy, world, follow):
    totals, started = Counter(), Counter()
    for chance, luck in world.runs():
        follow(run := Run(world, luck))
        totals["probability"] += chance * world.has_succeeded(run.state[1])
        totals["cost"] += chance * run.cost
        totals["time"] += chance * (run.now - world.start)
        started.update({name: chance for name, mark in run.marks.items() if mark != IDLE})
    assert dict(totals) == {name: getattr(policy, name) for name in totals}
    assert all(
        started[name] == chance for name, chance in policy.chances.items() if not is_milestone(world, name)
    )


def solved(seed):
    """The first model from this seed on in which some policy can succeed."""
    data, (alpha, reward) = small_model(seed, most_runs=18), criterion(seed)
    try:
        return World(data), Planner(Model.from_dict(data), alpha=alpha, fractions=True).policy(reward=reward)
    except NoPlanError:
        return solved(seed + 10**6)


@pytest.mark.parametrize("seed", range(300, 330))
def test_replaying_a_policy(seed, monkeypatch):
    if seed % 2:  # Small models would otherwise never have a wait told as a join.
        monkeypatch.setattr("tplogic.planning.policy.steps._FEW_CASES", 0)
    world, policy = solved(seed)
    tree = read_tree(policy.describe(lines=10_000))
    assert_gives(policy, world, partial(follow_tree, tree, world, []))
    assert_gives(policy, world, partial(follow_graph, policy.to_json(graph=True)["graph"]))

    lines, chances = {}, Counter()
    for chance, luck in world.runs():
        follow_tree(tree, world, followed := [], Run(world, luck))
        for line in followed:
            lines[id(line)] = line
            chances[id(line)] += chance
    for key, line in lines.items():
        near = {percent(float(chances[key]) * factor) for factor in (1 - 1e-13, 1 + 1e-13)}
        assert line["chance"] in {None, *near}


def test_the_folded_chance_is_that_of_needing_a_line_which_is_not_shown():
    tasks = {f"t{n}": {"cost": n + 1, "reliability": "3/4", "duration": 1} for n in range(4)}
    tasks["t4"] = {"after": {"any": list(tasks)}}
    policy = Planner(Model.from_dict({"tasks": tasks}), alpha=1).policy()
    for lines, folded in {1: Fraction(1, 16), 2: Fraction(1, 64), 3: 0}.items():
        assert sum(policy.tree(lines).folded.values()) == folded
        assert (f"with a chance of {percent(float(folded))}." in policy.describe(lines)) == bool(folded)


def test_a_wait_for_work_side_by_side_is_one_line_in_whatever_order_it_ends():
    def task(*durations, **more):
        outcomes = [{"duration": took, "probability": f"1/{len(durations)}"} for took in durations]
        return {"outcomes": outcomes} | more

    tasks = {f"t{n}": task(1 + n % 2, 3, 4 + n % 3) for n in range(7)}
    tasks |= {"slow": task(4, after=list(tasks), cost=1), "quick": task(1, after=list(tasks), cost=9)}
    tasks["end"] = {"after": {"any": ["slow", "quick"]}}
    policy = Planner(Model.from_dict({"tasks": tasks, "deadline": 9})).policy()
    assert policy.describe().splitlines()[1:3] == [
        "If t0, t1, t2, t3, t4, t5 and t6 end, the last of them by 5, start slow (44%).",
        "If t0, t1, t2, t3, t4, t5 and t6 end, the last of them at 6 or later, start quick (56%).",
    ]
