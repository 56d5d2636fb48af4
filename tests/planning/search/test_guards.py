"""For each guard on pruning, a model whose best plan is lost without it.

The best plan holds `win`. The search is handed the next best, which holds `decoy`, and kept to one method. So
a bound that is too tight leaves the decoy standing, and calls it optimal.
"""

from fractions import Fraction

import pytest

from tplogic.planning.search import branch_and_bound
from tplogic.planning.search.branch_and_bound import Search
from tplogic.planning.search.task_tree import TaskTree


def takes(*durations, **keys):
    chance = Fraction(1, len(durations))
    return {"outcomes": [{"duration": d, "probability": chance} for d in durations], **keys}


def either(win, decoy, done=None, keys=None, **others):
    """A task named `rival` is a third alternative."""
    ways = ["decoy", *({"rival"} & others.keys()), "win"]
    tasks = {**others, "decoy": decoy, "win": win, "done": {"after": {"any": ways}, **(done or {})}}
    return {"tasks": tasks, "goals": ["done"], **(keys or {})}


def diamond(root, win, decoy, **keys):
    sides = {"a": {"after": "root"}, "b": {"after": "root"}}
    return either(win | {"after": ["a", "b"]}, decoy, keys=keys, root=root, **sides)


class Guess(list):
    """A greedy plan. It is ignored, since in so small a model it would be the best."""


@pytest.fixture
def best(monkeypatch, ruled):
    guesses, attempt = TaskTree.guesses, Search._try
    monkeypatch.setattr(TaskTree, "guesses", lambda tree: map(Guess, guesses(tree)))
    monkeypatch.setattr(Search, "_try", lambda self, s, bound: type(s) is Guess or attempt(self, s, bound))

    def search(method, model, rules="", **question):
        def run(self):
            decoy = next((plan for plan in self._space.plans() if "decoy" in plan.tasks), None)
            self._offer(decoy, self._blind)
            self._offered.add(decoy)  # Even without one, it must not fall back on the first plan.
            if method in ("steps", "series"):
                assert self._over_steps()
            else:
                self._over_tasks(then_steps=False)
            self._frontier = None

        monkeypatch.setattr(Search, "run", run)
        monkeypatch.setattr(Search, "_cut", lambda *_: False)
        if method == "series":
            monkeypatch.setattr(branch_and_bound, "_ROUNDS", ((0, 99, 32, -1), (99, 99, 32, None)))
        if method in ("tasks", "solver"):
            monkeypatch.setattr(branch_and_bound, "_FIRST_BRANCHINGS", {True: -1, False: -1})
        if method == "solver":
            monkeypatch.setattr(branch_and_bound, "_SHRUNK", 0)
        if method == "tasks":
            monkeypatch.setattr(Search, "_propose", lambda *_: False)
        ranking = ruled(rules, model).best(**question)
        assert ranking.status == "optimal"
        return ranking

    return search


UNRELIABLE = {"reliability": 0.4}
EASING = {"ease": {"probability": 0.5, "tasks": ["win"], "factor": 0.5}}
NINE_DELAYS = {"tasks": ["win"], "outcomes": [{"probability": "1/9", "delay": n} for n in range(9)]}
LIKELIEST = {
    "a risk shortens a task": either(takes(10), UNRELIABLE, keys={"deadline": 6, "risks": EASING}),
    "a risk has too many draws": either(
        takes(5), UNRELIABLE, keys={"deadline": 9, "risks": {"r": NINE_DELAYS}}
    ),
    "tasks are lucky together": either(
        takes(1, 3, after="a"), {"reliability": 0.3}, keys={"deadline": 2, "correlation": 0.9}, a=takes(1, 3)
    ),
    "tasks run side by side": either(
        {"after": ["a", "b"]}, UNRELIABLE, keys={"deadline": 4}, a=takes(3), b=takes(3)
    ),
    "a grid point is just past the deadline": either(
        takes(1, 3, 5, step=2), UNRELIABLE, keys={"deadline": 2.5}
    ),
    "the grid is too fine to list": either(takes(1, 2, 50_001), UNRELIABLE, keys={"deadline": 2}),
    "paths share their first task": diamond(takes(1, 9), {}, UNRELIABLE, deadline=5),
    "paths share their last task": diamond({}, takes(1, 9), UNRELIABLE, deadline=5),
    "paths share a task that may fail": diamond({"reliability": 0.5}, {}, UNRELIABLE),
    "a lead makes the deadline": either(
        takes(4, 9, after="a", delays={"a": -3}), UNRELIABLE, keys={"deadline": 5}, a=takes(4)
    ),
}


@pytest.mark.parametrize("method", ["steps", "series", "tasks"])
@pytest.mark.parametrize("case", LIKELIEST)
def test_no_bound_on_probability_is_too_low(best, case, method):
    assert "win" in best(method, LIKELIEST[case], by="probability").plan.tasks


FUEL = {"resources": {"fuel": {"total": 3}}}
HALVING = {"risks": {"r": {"probability": 1, "tasks": ["win"], "factor": 0.5}}}
LEAST_UTILITY = {
    "paths share a cost": diamond({"cost": 5}, {}, {"cost": 6}),
    "a risk saves more than its task costs": either(
        {"cost": 5},
        {"cost": 1},
        keys={"risks": {"rebate": {"probability": 0.5, "tasks": "win", "cost": -12}}},
    ),
    "paths share a duration": diamond(takes(5), {}, takes(6)),
    "paths share their last duration": diamond({}, takes(5), takes(6)),
    "a task may need nothing": either(
        {"after": ["a", "b"]}, {"cost": 3}, a={"after": {"any": [[], "c"]}, "cost": 2}, b={}, c={"cost": 9}
    ),
    "alternatives share a cost": either(
        {"after": [{"any": ["a", "b"]}, "c"]},
        {"cost": 6.5},
        root={"cost": 5},
        a={"after": "root", "cost": 1},
        b={"after": "root", "cost": 2},
        c={},
    ),
    "a task may do without a dear one": either(
        {"after": [{"any": ["a", "b"]}, "c"]}, {"cost": 3}, a={"cost": 9}, b={"cost": 1}, c={"cost": 1}
    ),
    "tasks run side by side": either({"after": ["a", "b"]}, takes(4), a=takes(3), b=takes(3)),
    "a lead into a milestone": either(
        takes(5), takes(4), {"delays": {"win": -3}}, {"goals": ["last"]}, last=takes(4, after="done")
    ),
    "a lead": either(takes(4, after="a", delays={"a": -3}), takes(6), a=takes(4)),
    "a lead into the join": either(takes(5), takes(4), {"duration": 4, "delays": {"win": -3}}),
    "a risk shortens a task": either(takes(8), takes(5), keys=HALVING),
    "an amount is just at its limit": diamond({"uses": {"fuel": 3}}, {}, {"cost": 1}, **FUEL),
    "the other alternative waits for a task": either(takes(3), takes(1, after="a"), a=takes(3)),
    "the other alternative waits for a time": either(takes(3), takes(1, earliest=3)),
    "only the shortest run keeps the window": either(takes(1, 9, latest=2), takes(6)),
    "a rival is quicker on mean durations": either(
        takes(6), takes(7), rival={"after": ["a", "b"]}, a=takes(0, 10), b=takes(0, 10)
    ),
}


@pytest.mark.parametrize("method", ["steps", "tasks", "solver"])
@pytest.mark.parametrize("case", LEAST_UTILITY)
def test_no_bound_on_utility_is_too_high(best, case, method):
    assert "win" in best(method, LEAST_UTILITY[case], by="utility").plan.tasks


STORM = {"risks": {"storm": {"probability": 0.5, "tasks": ["decoy"], "delay": 9}}}
MODES = {
    "cost": either(takes(2), takes(1, cost=9)),
    "duration": either(takes(1, cost=1), takes(5)),
    "reliability": either(takes(3), takes(2, reliability=0.5)),
    "window": either(takes(1, 4), takes(1, 3, latest=2)),
    "grid": either(takes(1, 3, 5, cost=0.1), takes(1, 3, 5, step=2), keys={"deadline": 3}),
    "risks": either(takes(2), takes(1), keys=STORM),
    "amounts": either(takes(2), takes(3), {"uses": {"fuel": 2}}, FUEL, rival=takes(1, uses={"fuel": 2})),
    "exclusions": either(takes(2), takes(3), keys={"exclusive": [["rival", "done"]]}, rival=takes(1)),
}


@pytest.mark.parametrize("respect", MODES)
def test_a_mode_that_is_better_in_just_one_respect_is_kept(best, respect):
    assert "win" in best("solver", MODES[respect]).plan.tasks


RIVAL_IS_LATE = """:- override(task_limits/5).
task_limits(K, T, R, D, L) :- original(task_limits(K, T, R, Due, L)), (T = rival -> D = 0 ; D = Due)."""


def test_a_mode_is_not_beaten_by_one_that_the_rules_find_late(best):
    model = either(takes(2), takes(3), keys={"deadline": 9}, rival=takes(1))
    assert "win" in best("solver", model, RIVAL_IS_LATE).plan.tasks


@pytest.mark.parametrize(
    "question",
    [{"top": 2}, {"using": "win"}, {"choose": {"done": ["win"]}}, {"where": r"\+ uses(Plan, rival)"}],
)
def test_a_beaten_mode_is_kept_where_the_question_needs_it(best, question):
    assert "win" in best("solver", either(takes(2), takes(3), rival=takes(1)), **question)[-1].tasks


def test_a_plan_that_is_turned_down_rules_out_none_as_reliable(best):
    model = either(takes(2, reliability=0.9), takes(3), rival=takes(1, reliability=0.9))
    assert "win" in best("solver", model, where=r"\+ uses(Plan, rival)").plan.tasks


NO_WINDOWS = (
    ":- override(task_limits/5).\ntask_limits(K, T, R, D, 0) :- original(task_limits(K, T, R, D, _))."
)


@pytest.mark.parametrize("asked", [{"kind": "feasible"}, {"rules": NO_WINDOWS}], ids=["kind", "rules"])
def test_the_solver_keeps_no_window_that_the_question_does_not(best, asked):
    assert "win" in best("solver", either(takes(2, latest=1), takes(3)), by="time", **asked).plan.tasks


def test_a_task_that_is_asked_for_need_not_lie_on_every_chain(best):
    model = either({"after": ["a", "b"]}, takes(2, after="a"), a=takes(1), b=takes(1))
    assert "win" in best("tasks", model, using="a").plan.tasks


@pytest.mark.parametrize(("near", "far"), ["ab", "ba"])
@pytest.mark.parametrize("risky", [{"reliability": 0.5}, takes(1, 9, latest=5)], ids=["fail", "be late"])
def test_on_a_cycle_a_task_that_may_go_wrong_counts_once(best, near, far, risky):
    loop = {near: {"after": {"any": ["s", far]}, **risky}, far: {"after": {"any": [near, "t"]}}}
    model = either({"after": ["a", "b"]}, UNRELIABLE, s={}, t={"reliability": 0.1}, **loop)
    assert best("tasks", model, by="probability")[0].probability == 0.5
