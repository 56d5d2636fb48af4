"""Periods, several windows and optional goals by brute force, on plain dicts. It imports no tplogic."""

import copy
import itertools
import math
import random
from collections import defaultdict
from fractions import Fraction
from functools import cache

from tests import oracle, policy_oracle


def timed(model, seed, step=Fraction(1, 2), most=12):
    """The model with periods on some tasks, several windows on some, and perhaps optional goals."""
    rng, model = random.Random(seed), copy.deepcopy(model)
    names = list(model["tasks"])

    def outcomes():
        odds = rng.choice([[10], [5, 5], [3, 7], [2, 5, 3]])
        durations = rng.sample(range(most + 1), len(odds))
        return [
            {"duration": took * step, "probability": Fraction(tenths, 10), "cost": rng.randint(0, 9)}
            for took, tenths in zip(durations, odds)
        ]

    for name in rng.sample(names, min(len(names) - 1, rng.randint(1, 3))):
        starts = sorted(rng.sample(range(1, most + 2), rng.randint(1, 2)))
        model["tasks"][name]["periods"] = [{"from": since * step, "outcomes": outcomes()} for since in starts]
    for name in rng.sample(names, rng.randint(0, 2)):
        times = sorted(rng.sample(range(3 * most), rng.choice([4, 6])))
        task = model["tasks"][name] = {
            k: v for k, v in model["tasks"][name].items() if k not in ("earliest", "latest")
        }
        task["windows"] = [[opens * step, closes * step] for opens, closes in zip(times[::2], times[1::2])]
    others = [name for name in names if name not in model["goals"]]
    if rng.random() < 0.5:
        model["optional"] = {name: rng.randint(0, 30) for name in rng.sample(others, min(2, len(others)))}
    return model


def feasible_plans(model):
    optional = list(model.get("optional", ()))
    found = {}
    for size in range(len(optional) + 1):
        for held in itertools.combinations(optional, size):
            for plan in oracle.feasible_plans(model | {"goals": [*model["goals"], *held]}):
                found[frozenset(plan.items())] = plan
    return list(found.values())


def outcomes_at(task, start):
    begun = [period for period in task.get("periods", ()) if period["from"] <= start]
    return [one for one in (begun[-1] if begun else task)["outcomes"] if Fraction(one["probability"])]


def _struck(own, effects):
    return max(0, own * math.prod(e["factor"] for e in effects) + sum(e["delay"] for e in effects))


def _draws(model, name):
    risks = [risk["outcomes"] for risk in model.get("risks", {}).values() if name in risk["tasks"]]
    return list(itertools.product(*risks))


def start_and_due(model, name, ready):
    task = model["tasks"][name]
    if "windows" not in task:
        return ready, oracle.due(model, name)
    starts = [-math.inf, *(period["from"] for period in task.get("periods", ()))]
    own = min(one["duration"] for start in starts for one in outcomes_at(task, start))
    shortest = min(_struck(own, draw) for draw in _draws(model, name))
    for opens, closes in task["windows"]:
        if max(ready, opens) + shortest <= closes:
            break
    return max(ready, opens), min(closes, oracle.due(model, name))


def runs(model, plan, apart=False):
    """Each as (probability, cost, times, late tasks). With `apart`, each task draws its risks for itself."""
    risks = [r for r in model.get("risks", {}).values() if not r["tasks"] or plan.keys() & set(r["tasks"])]
    penalty = sum(cost for name, cost in model.get("optional", {}).items() if name not in plan)
    for effects in [()] if apart else itertools.product(*(risk["outcomes"] for risk in risks)):
        so_far = [
            (math.prod(e["probability"] for e in effects), penalty + sum(e["cost"] for e in effects), {}, ())
        ]
        for name, way in plan.items():
            task, longer = model["tasks"][name], []
            mine = [[effect for risk, effect in zip(risks, effects) if name in risk["tasks"]]]
            for chance, cost, times, late in so_far:
                ready = max(
                    [oracle.release(model, name), *(times[p][1] + oracle.delay(model, p, name) for p in way)]
                )
                start, due = start_and_due(model, name, ready)
                for own, draw in itertools.product(
                    outcomes_at(task, start), _draws(model, name) if apart else mine
                ):
                    took = _struck(own["duration"], draw)
                    paid = cost + own["cost"] + task.get("cost_rate", 0) * took
                    missed = (*late, name) if start + took > due else late
                    longer.append(
                        (chance * own["probability"], paid, times | {name: (start, start + took)}, missed)
                    )
            so_far = longer
        yield from so_far


def numbers(model, plan):
    finish, every = defaultdict(Fraction), list(runs(model, plan))
    for chance, _, times, _ in every:
        finish[max([model["start"], *(end for _, end in times.values())])] += chance
    verdicts = {not late for *_, late in (runs(model, plan, apart=True) if "risks" in model else every)}
    probability = sum(chance for chance, _, _, late in every if not late) * oracle.reliability(model, plan)
    cost = sum(chance * cost for chance, cost, _, _ in every)
    time = sum(end * chance for end, chance in finish.items()) - model["start"]
    return {
        "feasible": True,
        "admissible": True in verdicts,
        "safe": False not in verdicts,
        "probability": probability,
        "cost": cost,
        "time": time,
        "utility": (cost + time) / 2,
        "score": (cost + time) / 2 / probability if probability else None,
        "finish": sorted(finish.items()),
    }


class World(policy_oracle.World):
    """A policy may start a task at any tick of a window, and pays the penalties when it stops."""

    def __init__(self, data, alpha, reward):
        super().__init__(data, alpha, reward)
        self.best = cache(self._best)
        turns = [p["from"] for task in self.tasks.values() for p in task.get("periods", ())]
        turns += [opens for task in self.tasks.values() for opens, _ in task.get("windows", ())]
        self.last_turn = max([self.start, *turns, *(task.get("earliest", 0) for task in self.tasks.values())])

    def fates(self, name, began, now):
        outcomes = [(o["duration"], Fraction(o["probability"])) for o in outcomes_at(self.tasks[name], began)]
        left = [(took, chance) for took, chance in outcomes if began + took >= now]
        ends = sum(chance for took, chance in left if began + took == now) / sum(p for _, p in left)
        windows = self.tasks[name].get("windows", [(-math.inf, math.inf)])
        is_kept = now <= self.due(name) and any(opens <= began and now <= closes for opens, closes in windows)
        works = ends * self.reliability(name) * is_kept
        seen = {("done", now): works, ("failed", None): ends - works, ("running", began): 1 - ends}
        return [(mark, chance) for mark, chance in seen.items() if chance]

    def _best(self, now, marks):
        done = {name for name, mark in zip(self.names, marks) if mark[0] == "done"}
        penalty = sum(cost for name, cost in self.data.get("optional", {}).items() if name not in done)
        options = [(int(self.goals <= done), penalty, 0)]
        for place, name in enumerate(self.names):
            if self.may_start(name, now, marks):
                fates = self.fates(name, now, now)
                branches = [(chance, (*marks[:place], mark, *marks[place + 1 :])) for mark, chance in fates]
                cost = sum(
                    Fraction(o["probability"]) * o.get("cost", 0) for o in outcomes_at(self.tasks[name], now)
                )
                options.append(self._mean(now, branches, cost, 0))
        ends = [mark[1] + policy_oracle.LONGEST_DELAY for mark in marks if mark[0] == "done"]
        if now <= max([self.last_turn, *ends]) or any(mark[0] == "running" for mark in marks):
            each = [
                self.fates(name, mark[1], now + 1) if mark[0] == "running" else [(mark, 1)]
                for name, mark in zip(self.names, marks)
            ]
            seen = itertools.product(*each)
            options.append(
                self._mean(
                    now + 1, [(math.prod(p for _, p in one), tuple(m for m, _ in one)) for one in seen], 0, 1
                )
            )
        return min(options, key=self.rank)
