"""Independent truth: the semantics by brute force, in fractions, on plain dicts. It imports no tplogic."""

import copy
import itertools
import math
import random
from collections import defaultdict
from fractions import Fraction


def random_model(seed, size=7, choices=True):
    """A small model dict with every feature. Tasks are listed after their predecessors."""
    rng = random.Random(seed)
    half = Fraction(1, 2)
    tasks = {}
    for index in range(size):
        earlier = list(tasks)
        odds = rng.choice([[10], [5, 5], [7, 3], [2, 5, 3], [0, 4, 6]])
        task = {
            "outcomes": [
                {
                    "duration": rng.randint(0, 12) * half,
                    "probability": Fraction(tenths, 10),
                    "cost": rng.randint(0, 9),
                }
                for tenths in odds
            ]
        }
        if earlier and rng.random() < 0.85:
            task["after"] = random_gate(rng, earlier, 2, choices)
            if rng.random() < 0.3:
                task["delays"] = {rng.choice(names_in(task["after"])): rng.randint(-8, 6) * half}
        if rng.random() < 0.2:
            task["earliest"] = rng.randint(0, 6)
        if rng.random() < 0.25:
            task["latest"] = task.get("earliest", 0) + rng.randint(4, 16)
        if rng.random() < 0.2:
            task["reliability"] = Fraction(9, 10)
        tasks[f"t{index}"] = task
    names = list(tasks)
    model = {"start": rng.choice([0, 0, 1]), "goals": names[-rng.choice([1, 1, 2]) :], "tasks": tasks}
    if rng.random() < 0.6:
        model["deadline"] = rng.randint(8, 24)
    if choices and rng.random() < 0.3:
        model["exclusive"] = [rng.sample(names[:-1], rng.randint(2, 3))]
    return model


def looped(model, seed):
    """The model with cycles: some tasks get another way, which may hold any task, even themselves."""
    rng, model = random.Random(seed), copy.deepcopy(model)
    names = list(model["tasks"])
    for name in rng.sample(names[1:], min(len(names) - 1, rng.randint(2, 4))):
        task, later = model["tasks"][name], rng.choice(names[names.index(name) :])
        other = rng.choice([later, later, {"all": [later, rng.choice(names)]}])
        task["after"] = {"any": rng.sample([task.get("after", names[0]), other], 2)}
        if rng.random() < 0.2:
            task["delays"] = task.get("delays", {}) | {later: rng.choice([-3, 1, 2])}
    return model


def roads(seed, places=6):
    """A map of two-way roads with uncertain times, on which every plan to one place is a path."""
    rng, links = random.Random(seed), set()
    for place in range(1, places):
        links |= {(other, place) for other in rng.sample(range(place), min(place, 2))}
    tasks = {
        f"at{place}": {"outcomes": [{"duration": 0, "probability": 1, "cost": 0}]} for place in range(places)
    }
    for one, other in sorted(links):
        for start, end in ((one, other), (other, one)):
            time, late, cost = rng.randint(0, 4), Fraction(rng.randint(1, 4), 5), rng.randint(0, 5)
            odds = {time: 1 - late, time + rng.randint(1, 4): late}
            tasks[f"go{start}{end}"] = {
                "after": f"at{start}",
                "outcomes": [{"duration": d, "probability": p, "cost": cost} for d, p in odds.items()],
            } | rng.choice([{}] * 8 + [{"reliability": Fraction(4, 5)}, {"earliest": 4}, {"latest": 8}])
            if end:
                tasks[f"at{end}"].setdefault("after", {"any": []})["any"].append(f"go{start}{end}")
    goals = [f"at{place}" for place in range(places - rng.choice([1, 1, 2]), places)]
    return {"start": 0, "deadline": rng.randint(5, 14), "goals": goals, "tasks": tasks}


def cyclic_model(seed):
    """Either kind of model with cycles."""
    return looped(random_model(seed), seed) if seed % 3 else roads(seed, 5)


def restricted(model, seed):
    """The model with a few implications and two stocks."""
    rng, model = random.Random(seed), copy.deepcopy(model)
    names = list(model["tasks"])
    for task in model["tasks"].values():
        task["uses"] = {"fuel": rng.randint(0, 6) * Fraction(1, 2), "nights": rng.choice([0, 0, 1])}
    for _ in range(rng.randint(0, 3)):
        model["tasks"][rng.choice(names)]["requires"] = rng.sample(names, rng.choice([1, 1, 2]))
    return model | {
        "resources": {"fuel": {"total": rng.randint(6, 14)}, "nights": {"total": rng.randint(1, 4)}}
    }


def risky(model, seed):
    """The model with two or three shared risks, and some cost rates."""
    rng, model = random.Random(seed), copy.deepcopy(model)
    names, risks = list(model["tasks"]), {}
    for index in range(rng.randint(2, 3)):
        tasks = rng.sample(names, rng.choice([0, 1, 2, 3, 4]))
        risks[f"r{index}"] = {
            "tasks": tasks,
            "outcomes": [
                {
                    "probability": Fraction(tenths, 10),
                    "factor": rng.choice([1, 1, Fraction(1, 2), Fraction(11, 10), 2]) if tasks else 1,
                    "delay": rng.choice([0, 0, -2, 1, 3]) if tasks else 0,
                    "cost": rng.choice([0, 4, 9]),
                }
                for tenths in rng.choice([[3, 7], [5, 5], [1, 3, 6]])
            ],
        }
    for name in rng.sample(names, 3):
        model["tasks"][name]["cost_rate"] = Fraction(3, 2)
    return model | {"risks": risks}


def keeps_restrictions(model, plan):
    tasks = [model["tasks"][name] for name in plan]
    return all(other in plan for task in tasks for other in task.get("requires", ())) and all(
        sum(task.get("uses", {}).get(name, 0) for task in tasks) <= resource["total"]
        for name, resource in model.get("resources", {}).items()
        if isinstance(resource, dict)
    )


def random_gate(rng, names, depth, choices):
    if depth == 0 or rng.random() < 0.25:
        return rng.choice(names[-4:])
    kind = rng.choice(["all", "any", "any"]) if choices else "all"
    return {kind: [random_gate(rng, names, depth - 1, choices) for _ in range(2)]}


def names_in(gate):
    if isinstance(gate, str):
        return [gate]
    return [name for parts in gate.values() for part in parts for name in names_in(part)]


def ways(gate):
    if gate is None:
        return {frozenset()}
    if isinstance(gate, str):
        return {frozenset([gate])}
    if "any" in gate:
        return set().union(*map(ways, gate["any"]))
    return {frozenset().union(*picks) for picks in itertools.product(*map(ways, gate["all"]))}


def feasible_plans(model):
    """Every plan, as a dict from task to its sorted way, with predecessors first."""
    tasks = model["tasks"]
    found = set()
    for picks in itertools.product(*(ways(task.get("after")) for task in tasks.values())):
        chosen = dict(zip(tasks, picks))
        needed = set(model["goals"])
        for _ in tasks:
            needed = needed.union(*(chosen[name] for name in needed))
        if all(len(needed & set(group)) <= 1 for group in model.get("exclusive", [])):
            found.add(tuple((name, tuple(sorted(chosen[name]))) for name in tasks if name in needed))
    plans = (in_order(dict(plan)) for plan in sorted(found))
    return [plan for plan in plans if plan and keeps_restrictions(model, plan)]


def in_order(plan):
    """None if the plan has a cycle."""
    placed = {}
    while ready := [name for name, way in plan.items() if name not in placed and placed.keys() >= set(way)]:
        placed[ready[0]] = plan[ready[0]]
    return placed if len(placed) == len(plan) else None


def release(model, name):
    return max(model["start"], model["tasks"][name].get("earliest", model["start"]))


def due(model, name):
    return min(model.get("deadline", math.inf), model["tasks"][name].get("latest", math.inf))


def delay(model, before, name):
    return model["tasks"][name].get("delays", {}).get(before, 0)


def outcomes(model, name):
    return [outcome for outcome in model["tasks"][name]["outcomes"] if outcome["probability"]]


def reliability(model, plan):
    return math.prod(model["tasks"][name].get("reliability", 1) for name in plan)


def draws(model, plan):
    """Each joint outcome of the plan's tasks and risks, as its probability and each task's outcome."""
    risks = [r for r in model.get("risks", {}).values() if not r["tasks"] or plan.keys() & set(r["tasks"])]
    for effects in itertools.product(*(risk["outcomes"] for risk in risks)):
        for picks in itertools.product(*(outcomes(model, name) for name in plan)):
            picked = {}
            for name, own in zip(plan, picks):
                mine = [effect for risk, effect in zip(risks, effects) if name in risk["tasks"]]
                took = own["duration"] * math.prod(e["factor"] for e in mine) + sum(e["delay"] for e in mine)
                took, rate = max(0, took), model["tasks"][name].get("cost_rate", 0)
                cost = own["cost"] + rate * took + (0 if picked else sum(e["cost"] for e in effects))
                picked[name] = own | {"duration": took, "cost": cost}
            yield math.prod(each["probability"] for each in (*effects, *picks)), picked


def runs(model, plan):
    """Each run as (probability, outcome by task, start by task, end by task, on time)."""
    for chance, picked in draws(model, plan):
        starts, ends = {}, {}
        for name, way in plan.items():
            starts[name] = max([release(model, name), *(ends[p] + delay(model, p, name) for p in way)])
            ends[name] = starts[name] + picked[name]["duration"]
        on_time = all(ends[name] <= due(model, name) for name in plan)
        yield chance, picked, starts, ends, on_time


def numbers(model, plan, alpha=Fraction(1, 2)):
    finish, cost, on_time_mass, verdicts = defaultdict(Fraction), 0, 0, set()
    for chance, picked, _, ends, on_time in runs(model, plan):
        finish[max(ends.values())] += chance
        cost += chance * sum(outcome["cost"] for outcome in picked.values())
        on_time_mass += chance * on_time
        verdicts.add(on_time)
    probability = on_time_mass * reliability(model, plan)
    time = sum(end * chance for end, chance in finish.items()) - model["start"]
    utility = alpha * cost + (1 - alpha) * time
    return {
        "feasible": True,
        "admissible": True in verdicts,
        "safe": False not in verdicts,
        "probability": probability,
        "cost": cost,
        "time": time,
        "utility": utility,
        "score": utility / probability if probability else None,
        "finish": sorted(finish.items()),
    }
