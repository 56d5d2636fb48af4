"""For each guard on pruning, a model whose best levelling is lost without it.

The search begins from a worse levelling, in which `hasty` is served first. A bound that is too tight leaves
that one standing, and calls it optimal.
"""

import pytest

from tplogic.numeric.levelling.orders import by_priority
from tplogic.planning.levelling import candidate, search


def crew(duration, units=1, **keys):
    return {"duration": duration, "uses": {"crew": units}, **keys}


def mostly(usual, rare, chance, **keys):
    outcomes = [{"duration": usual, "probability": 1 - chance}, {"duration": rare, "probability": chance}]
    return {"outcomes": outcomes, **keys}


@pytest.fixture(params=["by branching", "with the solver first"])
def best(request, monkeypatch, ruled):
    def hastily(self):
        self._serve(by_priority(self._workload, [(name != "hasty", 0) for name in self._workload.names]))

    def found(tasks, capacity=1, rules="", method="auto", **question):
        model = {"resources": {"crew": capacity}, "tasks": tasks}
        return ruled(rules, model, method=method).best(by="time", **question)

    monkeypatch.setattr(candidate.Candidate, "level_quickly", hastily)
    monkeypatch.setattr(candidate.Candidate, "_anneal", lambda *_: None)
    if request.param != "by branching":
        monkeypatch.setattr(search, "_FEW_TASKS", 0)
        monkeypatch.setattr(candidate, "_FEW_HOLDERS", 0)
    return found


def proved(ranking):
    assert ranking.status == "optimal"
    return ranking[0].time


def tails(hasty, other, units=1):
    """Two tasks that share the crew for a unit of time, and what follows each."""
    pair = {"hasty": crew(1, units), "other": crew(1, units)}
    return pair | {"x": hasty | {"after": "hasty"}, "y": other | {"after": "other"}}


@pytest.mark.parametrize("order", [list, reversed])
def test_either_of_two_tasks_may_go_first(best, order):
    assert proved(best(dict(order(tails({}, {"duration": 1}).items())))) == 2


def test_work_is_shared_over_the_capacity(best):
    assert proved(best(tails({}, {"duration": 1}, units=2), capacity=2)) == 2


def test_a_timetable_on_the_longest_durations_bounds_no_mean(best):
    tasks = tails(mostly(0, 20, 0.125), {"duration": 5}) | {"urgent": crew(1, latest=1)}
    assert proved(best(tasks, kind="safe")) == 7 * 0.875 + 23 * 0.125


def test_a_timetable_takes_a_lead(best):
    tasks = {"hasty": crew(5), "x": {"after": "hasty", "duration": 10, "delays": {"hasty": -5}}}
    assert proved(best(tasks | {"other": crew(5), "y": {"after": "other", "duration": 8}})) == 15


def test_a_task_that_waits_for_its_release_holds_back_no_start_link(best):
    tasks = {"a (start)": {"helper": True}, "a": {"after": "a (start)", "earliest": 5}}
    tasks |= {"other": crew(3, after="a (start)"), "y": {"after": "other", "duration": 10}}
    assert proved(best(tasks | {"hasty": crew(4), "x": {"after": "hasty", "duration": 8}})) == 15


def with_a_slow_alternative(tasks):
    return tasks | {"slow": crew(50), "done": {"after": {"any": [["x", "y"], "slow"]}}}


@pytest.mark.parametrize("plans", [dict, with_a_slow_alternative])
def test_a_window_is_not_held_to_mean_durations(best, plans):
    assert proved(best(plans(tails({}, mostly(1, 9, 0.5, latest=4))))) == 6


NO_WINDOWS = (
    ":- override(task_limits/5).\ntask_limits(K, T, R, D, 0) :- original(task_limits(K, T, R, D, _))."
)


@pytest.mark.parametrize("plans", [dict, with_a_slow_alternative])
@pytest.mark.parametrize("asked", [{"kind": "feasible"}, {"rules": NO_WINDOWS}], ids=["kind", "rules"])
def test_no_window_is_kept_that_the_question_does_not_keep(best, plans, asked):
    assert proved(best(plans(tails({}, {"duration": 5, "latest": 5})), **asked)) == 6


def test_a_quicker_levelling_that_misses_a_window_is_no_answer(best):
    tasks = tails({"duration": 5}, {"latest": 1})
    assert proved(best(tasks)) == 7


def test_a_bound_on_the_other_plans_does_not_close_one_that_was_proposed(best):
    # On mean durations `hasty` should go first.
    tasks = with_a_slow_alternative(tails({"duration": 5}, mostly(0, 8, 0.609375)))
    assert proved(best(tasks)) == 7 + 2 * 0.609375


def test_a_task_that_leads_into_another_is_never_served_after_it(best):
    tasks = {"hasty": crew(4), "other": crew(4, after="hasty", delays={"hasty": -2})}
    assert proved(best(tasks | {"y": {"after": "other", "duration": 5}})) == 13
