"""Estimates on a grid, and calendars."""

import random
from datetime import date, datetime, timedelta
from fractions import Fraction as F

import pytest

from tplogic.errors import InputError, LimitError
from tplogic.model import Model


def chances(duration, **top):
    model = Model.from_dict({"tasks": {"a": {"duration": duration}}, **top})
    return {each.duration: each.probability for each in model.tasks["a"].outcomes}


@pytest.mark.parametrize("shape", ["pert", "triangular"])
@pytest.mark.parametrize("seed", range(30))
def test_an_estimate_keeps_its_mean_its_range_and_nearly_its_variance(seed, shape):
    rng = random.Random(seed)
    low = F(rng.randint(0, 90), 10)
    high = low + F(rng.randint(1, 3000), rng.choice([1, 7, 100]))
    mode = rng.choice([low, high, low + (high - low) * F(rng.randint(1, 9), 10)])
    if shape == "pert":
        mean = (low + 4 * mode + high) / 6
        variance = (mean - low) * (high - mean) / 7
    else:
        mean = (low + mode + high) / 3
        variance = (low**2 + mode**2 + high**2 - low * mode - low * high - mode * high) / 18
    estimate = {"min": low, "likely": mode, "max": high, "shape": shape}
    for resolution in (None, (high - low) * F(rng.randint(1, 150), 100)):
        found = chances(estimate, resolution=resolution)
        assert (sum(found.values()), min(found), max(found)) == (1, low, high)
        assert min(found.values()) > 0
        assert sum(value * chance for value, chance in found.items()) == mean
        spread = sum((value - mean) ** 2 * chance for value, chance in found.items())
        assert resolution or 0.999 < spread / variance < 1.1


def test_too_fine_a_grid_is_refused():
    with pytest.raises(LimitError, match="resolution"):
        chances({"min": 1, "likely": 2, "max": 9}, resolution="1e-30")


def test_a_spread_rounds_up_and_merges():
    spread = "0.75:0.25,1:0.5,1.5:0.25"
    assert chances(3, spread=spread) == {3: F(3, 4), 5: F(1, 4)}
    assert chances(0, spread=spread) == {0: 1}
    assert chances(0.5, spread=spread) == {F(1, 2): F(3, 4), 1: F(1, 4)}
    assert chances(3, spread=spread, resolution=0.25) == {F(9, 4): F(1, 4), 3: F(1, 2), F(9, 2): F(1, 4)}


def test_a_spread_of_three_factors_is_an_estimate():
    expected = chances({"min": 8, "likely": 10, "max": 15, "shape": "triangular"})
    assert chances(10, spread="triangular:0.8,1,1.5") == expected


@pytest.mark.parametrize("seed", range(10))
def test_dates_agree_with_counting_day_by_day(seed):
    rng = random.Random(seed)
    start = date(2027, 1, 1) + timedelta(rng.randrange(400))
    weekdays = rng.sample(range(7), rng.randint(1, 7))
    holidays = [start + timedelta(rng.randrange(-9, 60)) for _ in range(8)]
    names = [["mon", "tue", "wed", "thu", "fri", "sat", "sun"][day] for day in weekdays]
    model = Model.from_dict(
        {"start": start, "calendar": {"working_days": names, "holidays": holidays}, "tasks": {"a": {}}}
    )
    worked = 0
    for day in (start + timedelta(offset) for offset in range(70)):
        if day.weekday() in weekdays and day not in holidays:
            assert model.calendar.show(worked, end=False) == model.calendar.show(worked + 0.5) == str(day)
            worked += 1
            assert model.calendar.show(worked) == str(day)
        assert model.with_options(deadline=str(day)).deadline == worked


def test_windows_take_whole_days_or_times_of_day():
    window = {"earliest": "2027-01-05", "latest": "2027-01-11 13:00"}
    model = Model.from_dict({"start": "2027-01-04", "tasks": {"a": window}})
    assert (model.start, model.tasks["a"].earliest, model.tasks["a"].latest) == (0, 1, F(11, 2))
    assert model.calendar.moment(F(11, 2)) == datetime(2027, 1, 11, 12)
    assert model.calendar.show(0) == "2027-01-04"
    assert model.calendar.show(10**30) == "after 9998"
    with pytest.raises(InputError, match="no date"):
        model.with_options(deadline="2027-02-30")
