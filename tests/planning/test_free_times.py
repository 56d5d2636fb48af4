"""Formulas and ranges in time, held to brute force at random values and at their break points."""

import copy
import json
import pickle
import random
from fractions import Fraction
from itertools import islice, pairwise
from pathlib import Path

import pytest
import sympy
from sympy import Max, Min, Piecewise, Rational

import tplogic
from tests import oracle
from tests.conftest import ROOT
from tplogic import InputError, LimitError, Model, Planner
from tplogic.planning.assessment import NUMBERS
from tplogic.symbolic import free_times, limits
from tplogic.symbolic.printing import as_python

d, w, deadline = sympy.symbols("d w deadline")
USUAL = {"d": 3, "w": 2, "p": Fraction(1, 4)}


def timed(seed, size=6, choices=True):
    """A random model's data, with `d` and `w` in every kind of time."""
    rng, data = random.Random(seed), oracle.random_model(seed, size, choices)
    data = oracle.risky(data, seed) if seed % 4 == 3 else data
    for task in data["tasks"].values():
        for outcome in (outcome for outcome in task["outcomes"] if rng.random() < 0.3):
            outcome["duration"] = rng.choice(["d", "d", "2 * d + 1", "d + w", "w / 2 + 1", "8 - d"])
        if len(task["outcomes"]) == 2 and rng.random() < 0.4:
            task["outcomes"][0]["probability"], task["outcomes"][1]["probability"] = "p", "1 - p"
        for before in (before for before in task.get("delays", ()) if rng.random() < 0.4):
            task["delays"][before] = rng.choice(["w", "1 - d"])
        if rng.random() < 0.25:
            task["earliest"] = rng.choice(["2 * w", "d - 1"])
            task["latest"] = rng.choice(["5 * w + 4", 19, "20 - d"])
        if rng.random() < 0.2:
            task["cost_rate"] = 2
    for risk in (risk for risk in data.get("risks", {}).values() if risk["tasks"]):
        risk["outcomes"][0]["delay"] = rng.choice(["w", "1 - d", 1])
    return data | rng.choice([{}, {}, {"start": "w - 2"}, {"deadline": "4 * d + 3"}])


def put_in(data, values):
    """The same data with numbers, for the oracle. None if that is no valid model."""

    def plain(part, key=None):
        if isinstance(part, dict):
            return {k: plain(v, "delay" if key == "delays" else k) for k, v in part.items()}
        if isinstance(part, list):
            return [plain(each, key) for each in part]
        is_number = key in ("duration", "delay", "earliest", "latest", "start", "deadline", "probability")
        return (
            eval(part, {k: Fraction(v) for k, v in values.items()})
            if is_number and type(part) is str
            else part
        )

    found = plain(data) | {key: values[key] for key in values.keys() & {"deadline"}}
    try:
        Model.from_dict(copy.deepcopy(found))
    except InputError:
        return None
    return found


def brute_force(data, plan):
    """Under shared risks, admissible and safe let each task take its own extreme, whatever the others do."""
    truth = oracle.numbers(data, plan)
    draws = [picked for _, picked in oracle.draws(data, plan)] if "risks" in data else []
    for kind, extreme in (("admissible", min), ("safe", max)) if draws else ():
        took = {name: extreme(picked[name]["duration"] for picked in draws) for name in plan}
        sure = {
            n: data["tasks"][n] | {"outcomes": [{"duration": took[n], "probability": 1, "cost": 0}]}
            for n in plan
        }
        truth[kind] = oracle.numbers(data | {"tasks": sure, "risks": {}}, plan)[kind]
    return truth


def fraction(number):
    return Fraction(int(number.p), int(number.q))


def edges(formula, name, values):
    """The values of one symbol at which some comparison in the formula is an equality."""
    sides = [test.lhs - test.rhs for test in formula.atoms(sympy.Le, sympy.Lt)]
    sides += [a - b for part in formula.atoms(Max, Min) for a, b in pairwise(part.args)]
    others = {sympy.Symbol(key): Rational(value) for key, value in values.items() if key != name}
    lines = {side.xreplace(others) for side in sides}
    lines = (line.as_coefficients_dict() for line in lines if line.free_symbols and not line.has(Max, Min))
    return {fraction(-Rational(line[1]) / line[sympy.Symbol(name)]) for line in lines}


@pytest.mark.parametrize("seed", range(40))
def test_a_formula_is_the_number_at_random_values_and_at_its_break_points(seed):
    rng, data = random.Random(seed), timed(seed, 5, seed % 2)
    free = [["d"], ["deadline"], ["w"], ["d", "deadline"], ["d", "w", "deadline"]][seed % 5]
    planner = Planner(Model.from_dict(data | {"parameters": USUAL}))
    for plan in islice(planner.plans(kind="feasible"), 1):
        found = planner.formulas(plan, free=free)
        formulas = found.conditions() | {name: getattr(found, name) for name in NUMBERS[:4]}
        code = {name: compile(as_python(formula), name, "eval") for name, formula in formulas.items()}
        for turn in range(12):
            values = USUAL | {"p": Fraction(rng.randint(1, 4), 5)}
            values |= {name: Fraction(rng.randint(-2, 60 if name == "deadline" else 16), 2) for name in free}
            name, edged = rng.choice(free), rng.choice(list(formulas.values()))
            if turn % 2 and (points := edges(edged, name, values)):
                values[name] = rng.choice(sorted(points))
            if (there := put_in(data, values)) is None:
                continue
            truth = brute_force(there, plan.ways)
            exact = {sympy.Symbol(k): Rational(v) for k, v in (values | {"alpha": Fraction(1, 2)}).items()}
            for name, formula in formulas.items():
                assert formula.xreplace(exact) == truth[name], (name, values)
                if not turn % 2:
                    floats = {str(symbol): float(value) for symbol, value in exact.items()}
                    assert eval(
                        code[name], {"__builtins__": {"max": max, "min": min}}, floats
                    ) == pytest.approx(truth[name])


@pytest.mark.parametrize("seed", range(20))
def test_the_plan_of_a_range_is_the_best_inside_it_and_at_its_own_ends(seed):
    data, by = timed(seed + 100), NUMBERS[(seed // 2) % 5]
    kind = ["admissible", "admissible", "safe"][seed % 3]
    name, low, high = [("deadline", 2, 30), ("d", 0, 8)][seed % 2]
    if not (put_in(data, USUAL | {name: low}) and put_in(data, USUAL | {name: high})):
        low, high = 2, 4
    ranges = (
        Planner(Model.from_dict(data | {"parameters": USUAL})).analysis(kind=kind).ranges(name, by, low, high)
    )
    assert (ranges[0].low, ranges[0].has_low, ranges[-1].high, ranges[-1].has_high) == (low, True, high, True)
    assert all(a.high == b.low and a.has_high != b.has_low and a.plan != b.plan for a, b in pairwise(ranges))

    def merits(truth):
        if not truth[kind] or truth[by] is None:
            return None
        return (-truth[by], truth["utility"]) if by == "probability" else (truth[by], -truth["probability"])

    for one in ranges:
        inside = [one.low + (one.high - one.low) * Rational(n, 100) for n in (1, 50, 99)]
        for value in {*inside, *[one.low] * one.has_low, *[one.high] * one.has_high}:
            there = put_in(data, USUAL | {name: fraction(value)})
            every = (merits(brute_force(there, plan)) for plan in oracle.feasible_plans(there))
            best = min(filter(None, every), default=None)
            assert (one.plan and merits(brute_force(there, one.plan.ways))) == best, value


def tangled(seed, size=16):
    """Too many runs for brute force, and no series-parallel graph."""
    rng, tasks = random.Random(seed), {}
    for n in range(size):
        took = rng.choice(["d", "d + w", "2 * w"]) if rng.random() < 0.15 else rng.randint(1, 6)
        after = rng.sample(list(tasks)[-5:], min(n, rng.randint(1, 2)))
        tasks[f"t{n}"] = either(took, rng.randint(1, 6)) | {"after": after}
    tasks[f"t{size // 2}"]["latest"] = size + 2
    return {"parameters": {"d": 3, "w": 2}, "deadline": 2 * size, "tasks": tasks}


@pytest.mark.parametrize("seed", range(9))
def test_formulas_of_tangled_plans_are_the_numeric_sweeps_numbers(seed):
    rng, model = random.Random(seed), Model.from_dict(tangled(seed))
    free = [["d"], ["deadline"], ["d", "w"]][seed % 3]
    plan = next(Planner(model).plans(kind="feasible"))
    found = Planner(model).formulas(plan, free=free)
    for _ in range(4):
        values = {name: Fraction(rng.randint(0, 12), 2) + 26 * (name == "deadline") for name in free}
        parameters = {name: value for name, value in values.items() if name != "deadline"}
        truth = Planner(model.with_options(values.get("deadline"), parameters), fractions=True).assess(plan)
        exact = {sympy.Symbol(name): Rational(value) for name, value in values.items()}
        assert found.probability.xreplace(exact) == truth.probability
        assert found.time.xreplace(exact) == truth.time


def planner_of(tasks, rules="", **more):
    data = {"parameters": {"d": 3, "w": 2}, "tasks": tasks} | more
    return Planner(Model.from_dict(data), [tplogic.prolog(rules)] * bool(rules))


def formulas_of(tasks, free, rules="", **more):
    planner = planner_of(tasks, rules, **more)
    return planner.formulas(next(planner.plans(kind="feasible")), free=free)


def either(first, second):
    return {"outcomes": [{"duration": each, "probability": 0.5} for each in (first, second)]}


FORK = {
    "a": {"duration": "d + 2"},
    "b": {"duration": 6},
    "beaten": {"duration": "d / 2"},
    "end": {"after": ["a", "b", "beaten"], "duration": 4},
}


def test_formulas_hold_no_beaten_path_and_no_needless_condition():
    found = formulas_of(FORK, ["d", "deadline"])
    assert as_python(found.admissible) == "max(10, d + 6) <= deadline"
    assert found.time == Piecewise((10, d < 4), (d + 6, True))
    assert formulas_of(FORK, "d", deadline=12).safe == (d <= 6)
    assert formulas_of(FORK, ["d", "w"], deadline=9).safe is sympy.false
    # The mean of two limits is implied by both together, and by neither alone.
    tasks = {n: {"duration": took, "latest": 4} for n, took in enumerate(["d", "w", "(d + w) / 2"])}
    assert formulas_of(tasks, ["d", "w"]).safe == (d <= 4) & (w <= 4)
    tasks = {"a": either("d", "d + 9") | {"latest": 8}, "b": {"duration": "w", "latest": 1}}
    assert formulas_of(tasks, ["d", "w"]).probability == Piecewise(
        (Rational(1, 2), (d <= 8) & (w <= 1)), (0, True)
    )


def test_a_plan_can_be_admissible_on_two_ranges_or_at_one_point():
    assert formulas_of({"a": either("d", "9 - d")}, "d", deadline=2).admissible == (d <= 2) | sympy.Le(7, d)
    planner = planner_of({"a": {"duration": "d"}, "b": {"duration": "8 - d"}}, deadline=4)
    ranges = planner.analysis().ranges("d", high=8)
    assert [(one.describe("d"), bool(one.plan)) for one in ranges] == [
        ("0 <= d < 4", False),
        ("d = 4", True),
        ("4 < d <= 8", False),
    ]


def test_they_are_ordinary_sympy_objects_and_pickle():
    found = pickle.loads(pickle.dumps(formulas_of(FORK | {"b": either(6, "w")}, ["d", "w", "deadline"])))
    point = {"d": 5, "w": 9, "deadline": 12}
    for formula, value in (
        (found.time, 12),
        (found.probability, 0.5),
        (found.admissible, True),
        (found.safe, False),
    ):
        assert sympy.lambdify([d, w, deadline], formula)(**point) == value and "d" in sympy.latex(formula)
        assert formula.subs(point) == (value if isinstance(value, bool) else Rational(value))
    assert found.time.diff(w).subs(point) == Rational(1, 2)
    assert eval(as_python(found.derivatives()["time"]["w"]), point) == 0.5


def test_many_ranges_still_compile():
    tasks = {f"t{n}": either(0, 2**n) | {"after": [f"t{n - 1}"] * bool(n)} for n in range(9)}
    code = compile(as_python(formulas_of(tasks, "deadline").probability), "", "eval")
    assert [eval(code, {"deadline": n}) * 512 for n in range(-1, 512)] == list(range(513))


def test_times_with_many_digits_stay_exact():
    hair = Fraction(1, 10**30)
    tasks = {"a": either("d", 1 + hair), "b": either(1, 2), "c": either(1, "d") | {"after": ["a", "b"]}}
    chance = formulas_of(tasks, "d", deadline=2).probability
    assert [chance.subs(d, Rational(value)) * 8 for value in (1 - hair, 1 - hair / 2, 1 + hair)] == [3, 2, 0]


def test_a_rule_that_leaves_the_free_time_alone_acts():
    rules = ":- extend(delay/3). delay(b, end, 5). :- extend(latest/2). latest(a, 7)."
    assert as_python(formulas_of(FORK, ["d", "deadline"], rules).safe) == "15 <= deadline and d <= 5"


def test_hand_overs_stay_as_they_are():
    tasks = {"a": {"duration": "d", "uses": {"crew": 1}}, "b": {"duration": 2, "uses": {"crew": 1}}}
    assert formulas_of(tasks, "d", resources={"crew": 1}).time == d + 2
    with pytest.raises(InputError, match="takes no time at present"):
        formulas_of(tasks, "d", resources={"crew": 1}, parameters={"d": 0})
    tasks["b"] |= {"after": "a", "delays": {"a": "-w"}}
    assert formulas_of(tasks, "w", resources={"crew": 1}).time == Piecewise((5 - w, w < 0), (5, True))


def test_a_task_that_has_run_keeps_its_duration_and_has_no_window():
    tasks = {"a": {"duration": "d", "latest": "w"}, "b": {"after": "a", "duration": "d", "latest": 9}}
    assert formulas_of(tasks, ["d", "w"], given={"a": 4}).safe == (d <= 5)


ONE = {"a": {"duration": "d"}}
STORM = {"storm": {"probability": 0.5, "tasks": ["a"], "factor": "w"}}


@pytest.mark.parametrize(
    ("tasks", "free", "more", "words"),
    [
        (ONE, "dedline", {}, 'Did you mean "deadline"'),
        ({"a": {"duration": "d * d"}}, "d", {}, 'task "a": duration, which is d\\*\\*2, and so not linear'),
        ({"a": {"duration": "d * w"}}, ["d", "w"], {}, "not linear"),
        (ONE, ["d", "w"], {"risks": STORM}, 'duration of "a" is d\\*w, which is not linear'),
        ({"a": {"duration": {"min": 1, "likely": "d", "max": 9}}}, "d", {}, "duration likely"),
        ({"a": either("d", {"min": 1, "max": 9})}, "d", {}, "beside an estimate"),
        ({"a": {"duration": {"min": 1, "max": 9}}}, "deadline", {}, "continuous estimates"),
        (ONE, "d", {"spread": "1:0.5,1.5:0.5"}, "spread rounds"),
        ({"a": either("d", 1)}, "d", {"spread": "1:0.5,1.5:0.5"}, "grid of the spread"),
        (ONE, "w", {"resources": {"crew": "w"}}, "resources crew"),
        ({"a": either("d", 1)}, "d", {"given": {"a": 3}}, "has run"),
        (ONE, "deadline", {"rules": ":- extend(due/2). due(a, 5)."}, "change due/2"),
        (
            ONE,
            "deadline",
            {"rules": ":- extend(earliest/2). earliest(a, T) :- deadline(T)."},
            "reads deadline/1",
        ),
        (ONE, "d", {"rules": "banned(T) :- outcome(T, D, _, _), D > 5."}, "reads outcome/4"),
        (ONE, "d", {"rules": "rejected_plan(P) :- expected_time(P, T), T > 5."}, "reads expected_time/2"),
        (ONE, "deadline", {"rules": ":- extend(may_take/2). may_take(a, 1)."}, "change may_take/2"),
    ],
)
def test_what_has_no_formula_is_refused_by_name(tasks, free, more, words):
    with pytest.raises(InputError, match=words):
        formulas_of(tasks, free, **more).by_name()


def test_a_program_that_reads_the_time_is_refused():
    text = "goal(a). after(a, []). parameter(d, 3). deadline(9). duration(a, d). "
    for rule, name in ("latest(a, T) :- deadline(T).", "deadline"), ("cost(a, C) :- parameter(d, C).", "d"):
        with pytest.raises(InputError, match="A clause reads"):
            Planner(tplogic.load(tplogic.prolog(text + rule))).analysis().ranges(name)
    rules = tplogic.prolog("banned(a) :- parameter(d, D), D > 4.")
    with pytest.raises(InputError, match="parameter/2"):
        Planner(tplogic.load(tplogic.prolog(text)), rules).analysis().ranges("d")
    assert Planner(tplogic.load(tplogic.prolog(text))).analysis().ranges("d", high=20)[0].high == 9


@pytest.mark.parametrize(
    "where", ["probability(Plan, P), P > 0.5", "safe(a, Plan)", "interval(Plan, a, _, _)"]
)
def test_ranges_refuse_a_filter_on_times(where):
    with pytest.raises(InputError, match="varies with deadline"):
        planner_of(ONE).analysis(where=where).ranges("deadline")
    assert planner_of(ONE).analysis(where="uses(Plan, a)").ranges("deadline")[-1].low == 3


@pytest.mark.parametrize(("module", "limit"), [(free_times, "MOST_PIECES"), (limits, "_BYTES")])
def test_a_large_formula_is_refused_but_its_conditions_are_given(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 1)
    found = formulas_of(FORK | {"b": either(6, 7)}, ["d", "deadline"])
    assert found.safe.subs({d: 1, deadline: 11})
    assert "too large" in found._repr_latex_()
    with pytest.raises(LimitError, match="Free fewer times"):
        found.by_name()


def test_one_plan_overtakes_another_at_a_deadline(cli):
    rover = ROOT / "examples/rover.yaml"
    picks = "--using", "ridge", "--using", "scoop", "--rival", "valley,drill"
    found = json.loads(cli("overtake", rover, *picks, "--over", "deadline=15:40", "--json").out)
    planners = {n: Planner(tplogic.load(rover, deadline=n)) for n in range(15, 41)}
    plans = [next(planners[40].plans(using=using)) for using in (["ridge", "scoop"], ["valley", "drill"])]
    scores = {n: [planner.assess(plan).score or 1e9 for plan in plans] for n, planner in planners.items()}
    ahead = {n: mine < theirs for n, (mine, theirs) in scores.items() if mine != theirs}
    changes = [after for before, after in pairwise(ahead) if ahead[before] != ahead[after]]
    assert [point["value"] for point in found["at"]] == changes != []
    assert found["ranges"][0]["tasks"] is None and not found["ranges"][0]["to"]["included"]


@pytest.mark.parametrize(("suffix", "start"), [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_a_plot_is_written(cli, suffix, start):
    over = {"svg": "deadline", "png": "dry", "pdf": "alpha"}[suffix]
    assert cli("ranges", "examples/rover.yaml", "--over", over, "--plot", f"p.{suffix}").status == 0
    assert Path(f"p.{suffix}").read_bytes().startswith(start)
    assert suffix != "svg" or "arrive via ridge; analyse via scoop" in Path("p.svg").read_text()
    assert cli("ranges", "examples/rover.yaml", "--plot", "p.txt").status == 2


def test_a_chain_of_many_free_times_has_a_short_time_and_short_conditions():
    names = [f"d{n}" for n in range(12)]
    tasks = {name: either(name, 3) | {"after": names[:n][-1:]} for n, name in enumerate(names)}
    found = formulas_of(tasks, names, parameters=dict.fromkeys(names, 1), deadline=40)
    symbols = sympy.symbols(names)
    assert found.time == sum(symbols) / 2 + 18
    assert found.safe == (sum(Max(3, each) for each in symbols) <= 40)
    assert found.admissible is sympy.true
    tasks = {f"t{n}": either("d", n + 1) | {"after": [f"t{n - 1}"] * bool(n)} for n in range(6)}
    assert formulas_of(tasks, "d", deadline=25).safe == (d <= Rational(10, 3))


def test_one_window_and_optional_goals_may_be_free():
    tasks = {"a": {"duration": 2, "windows": [["w", "d + 5"]]}, "more": {"duration": "d"}}
    planner = planner_of(tasks, optional={"more": 4})
    found = planner.formulas(next(planner.plans(without="more")), free=["d", "w"])
    assert (as_python(found.safe), found.cost) == ("w - 3 <= d", 4)
    ranges = planner.analysis().ranges("d", high=20)
    assert [(one.high, one.plan.skipped) for one in ranges] == [(8, ()), (20, ("more",))]
