"""Policies by brute force, a tick at a time, from a model's plain data."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import product

IDLE = ("idle", None)
LONG_DONE = ("done", -math.inf)
LONGEST_DELAY = 2


def small_model(seed, most_tasks=4, most_runs=math.inf):
    """Whole times, and a random mix of everything that a policy covers."""
    rng = random.Random(seed)
    names = [f"t{n}" for n in range(rng.randint(3, most_tasks))]
    tasks, has_windows = {}, rng.random() < 0.7
    data = {"tasks": tasks, "goals": [names[-1]], "start": rng.choice([0, 0, 2])}
    resources = {
        name: size
        for name, size in {"crew": rng.randint(1, 2), "fuel": {"total": rng.randint(2, 5)}}.items()
        if rng.random() < 0.35
    }
    for place, name in enumerate(names):
        odds = rng.choice([["1"], ["1/2", "1/2"], ["7/10", "3/10"], ["1/3", "1/3", "1/3"]])
        durations = rng.sample(range(rng.random() < 0.7, 5), len(odds))
        price = rng.choice([0, 3, 9, 9])
        outcomes = [
            {"duration": took, "probability": chance, "cost": rng.randint(0, price)}
            for took, chance in zip(durations, odds)
        ]
        is_milestone = rng.random() < 0.12
        task = tasks[name] = {"outcomes": [{"duration": 0, "probability": 1}] if is_milestone else outcomes}
        if place == len(names) - 1 or (place and rng.random() < 0.4):
            before = rng.sample(names[:place], rng.randint(min(2, place), min(3, place)))
            task["after"] = rng.choice(
                [{"any": before}] * 3 + [{"all": before}, {"any": [before[0], {"all": before[-2:]}]}]
            )
            task["delays"] = {one: rng.randint(1, LONGEST_DELAY) for one in before if rng.random() < 0.2}
        if has_windows and rng.random() < 0.25:
            task["earliest"] = data["start"] + rng.randint(1, 3)
        if has_windows and rng.random() < 0.25:
            task["latest"] = task.get("earliest", data["start"]) + rng.randint(2, 6)
        if rng.random() < 0.35 and not is_milestone:
            task["reliability"] = rng.choice(["1/2", "4/5"])
        task["uses"] = {resource: rng.choice([1, 1, 1, 2]) for resource in resources if rng.random() < 0.6}
    if resources:
        data["resources"] = resources
    if has_windows and rng.random() < 0.7:
        data["deadline"] = data["start"] + rng.choice([5, 6, 7, 8, 9, 13])
    if rng.random() < 0.3:
        data["exclusive"] = [rng.sample(names[:-1], 2)]
    if rng.random() < 0.15:
        data["goals"].append(rng.choice(names[:-1]))
    if rng.random() < 0.15:
        data["given"] = {rng.choice(names[:-1]): rng.randint(0, 3)}
    runs = math.prod(len(task["outcomes"]) * (1 + ("reliability" in task)) for task in tasks.values())
    return data if runs <= most_runs else small_model(seed + 10**7, most_tasks, most_runs)


def criterion(seed):
    """An alpha and a reward."""
    rng = random.Random(-seed)
    return rng.choice([0, Fraction(1, 2), Fraction(4, 5), 1]), rng.choice([None, None, 8, 25])


class World:
    """A state is the time and a mark for each task: `IDLE`, or running, done or failed, with since when."""

    def __init__(self, data, alpha=Fraction(1, 2), reward=None):
        self.data, self.alpha, self.reward = data, alpha, reward
        self.names, self.start = list(data["tasks"]), data.get("start", 0)
        self.tasks = {name: dict(task) for name, task in data["tasks"].items()}
        self.goals = {*data["goals"], *data.get("given", ())}
        self.outcomes = {
            name: [(o["duration"], Fraction(o["probability"]), o.get("cost", 0)) for o in task["outcomes"]]
            for name, task in self.tasks.items()
        }
        for name, took in data.get("given", {}).items():
            costs = [cost for duration, _, cost in self.outcomes[name] if duration == took]
            self.outcomes[name] = [(took, Fraction(1), costs[0] if costs else self.mean_cost(name))]
            self.tasks[name] |= {"latest": math.inf, "reliability": 1}
        self.best = cache(self._best)
        self.first = self.start, (IDLE,) * len(self.names)

    def mean_cost(self, name):
        return sum(chance * cost for _, chance, cost in self.outcomes[name])

    def reliability(self, name):
        return Fraction(self.tasks[name].get("reliability", 1))

    def due(self, name):
        return min(self.tasks[name].get("latest", math.inf), self.data.get("deadline", math.inf))

    def has_succeeded(self, marks):
        return all(mark[0] == "done" for name, mark in zip(self.names, marks) if name in self.goals)

    def may_start(self, name, now, marks):
        task, marks = self.tasks[name], dict(zip(self.names, marks))

        def is_open(gate):
            if isinstance(gate, str):
                return marks[gate][0] == "done" and marks[gate][1] + task["delays"].get(gate, 0) <= now
            return any(map(is_open, gate["any"])) if "any" in gate else all(map(is_open, gate["all"]))

        if (
            marks[name] != IDLE
            or now < task.get("earliest", 0)
            or not is_open(task.get("after", {"all": []}))
        ):
            return False
        begun = {other for other, mark in marks.items() if mark != IDLE} | {name}
        for resource, size in self.data.get("resources", {}).items():
            if isinstance(size, dict):
                users, size = begun, size["total"]
            else:
                users = [t for t in begun if (t == name or marks[t][0] == "running") and self._takes_time(t)]
            if sum(self.tasks[user]["uses"].get(resource, 0) for user in users) > size:
                return False
        return all(len(begun.intersection(group)) < 2 for group in self.data.get("exclusive", ()))

    def _takes_time(self, name):
        return any(duration for duration, _, _ in self.outcomes[name])

    def fates(self, name, began, now):
        """What may be seen at `now` of a task that had not ended before, with the chance of each."""
        left = [(took, chance) for took, chance, _ in self.outcomes[name] if began + took >= now]
        ends = sum(chance for took, chance in left if began + took == now) / sum(p for _, p in left)
        works = ends * self.reliability(name) * (now <= self.due(name))
        seen = {("done", now): works, ("failed", None): ends - works, ("running", began): 1 - ends}
        return [(mark, chance) for mark, chance in seen.items() if chance]

    def rank(self, numbers):
        probability, cost, time = numbers
        utility = self.alpha * cost + (1 - self.alpha) * time
        if self.reward is None:
            return -probability, utility
        return utility + self.reward * (1 - probability), -probability

    def _best(self, now, marks):
        """The probability, cost and time of the best policy from this state."""
        if self.has_succeeded(marks):
            return 1, 0, 0
        if any(now > self.due(goal) and marks[self.names.index(goal)][0] != "done" for goal in self.goals):
            return 0, 0, 0
        options = [(0, 0, 0)]
        for place, name in enumerate(self.names):
            if self.may_start(name, now, marks):
                branches = [
                    (chance, (*marks[:place], mark, *marks[place + 1 :]))
                    for mark, chance in self.fates(name, now, now)
                ]
                options.append(self._mean(now, branches, self.mean_cost(name), 0))
        # With nothing running, it may still idle a tick longer than any release or delay could ask.
        ends = [mark[1] + LONGEST_DELAY for mark in marks if mark[0] == "done"]
        last = max([self.start, *ends, *(task.get("earliest", 0) for task in self.tasks.values())])
        if now <= last or any(mark[0] == "running" for mark in marks):
            each = [
                self.fates(name, mark[1], now + 1) if mark[0] == "running" else [(mark, 1)]
                for name, mark in zip(self.names, marks)
            ]
            branches = [(math.prod(p for _, p in seen), tuple(m for m, _ in seen)) for seen in product(*each)]
            options.append(self._mean(now + 1, branches, 0, 1))
        return min(options, key=self.rank)

    def _mean(self, now, branches, cost, time):
        totals = [0, cost, time]
        for chance, marks in branches:
            marks = tuple(LONG_DONE if m[0] == "done" and m[1] + LONGEST_DELAY < now else m for m in marks)
            totals = [total + chance * part for total, part in zip(totals, self.best(now, marks))]
        return tuple(totals)

    def runs(self):
        """Each with its chance, and for each task its duration, its cost and whether it works."""
        each = [
            [
                (chance * share, (took, cost, works))
                for took, chance, cost in self.outcomes[name]
                for works, share in ((True, self.reliability(name)), (False, 1 - self.reliability(name)))
                if share
            ]
            for name in self.names
        ]
        for drawn in product(*each):
            yield math.prod(chance for chance, _ in drawn), dict(zip(self.names, (luck for _, luck in drawn)))
