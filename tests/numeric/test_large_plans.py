"""The shortcuts for plans with very many outcomes."""

from fractions import Fraction

import pytest

from tplogic import Planner, generate
from tplogic.numeric import Activity, Network, Outcome, Settings, assess, finish, probability
from tplogic.numeric.exact import order


def chain(due):
    outcomes = tuple(Outcome(n, Fraction(1, 30), 0) for n in range(30))
    after = [(), *(((f"t{n}", 0),) for n in range(39))]
    return Network(tuple(Activity(f"t{n}", outcomes, after[n], 0, due, step=1) for n in range(40)))


@pytest.mark.parametrize("due", [None, 600])
def test_one_sample_gives_the_numbers_that_two_would(monkeypatch, due):
    sampled = Settings("sampled", runs=40_000)

    def numbers(network):
        return finish(network, sampled).time, probability(network, sampled)

    shared = numbers(chain(due))
    for found, true in zip(shared, (580, probability(chain(due), Settings("exact")).value)):
        assert abs(found.value - true) <= (found.error or 0)
    monkeypatch.setattr(assess, "_MANY_OUTCOMES", 10**9)
    assert numbers(chain(due)) == shared


def test_a_sweep_that_only_looks_hopeless_is_still_exact(monkeypatch):
    def times():
        planner = Planner(generate(30, seed=1))
        return [one.estimate("time") for one in planner.best(top=3)]

    searches, search, true = [], order._search, times()
    monkeypatch.setattr(
        order, "_search", lambda *given: searches.append(given[3]) or (1e30, search(*given)[1])
    )
    for found, wanted in zip(times(), true):
        assert (found.value, found.error) == (pytest.approx(wanted.value), None)
    assert set(searches) == {1}
