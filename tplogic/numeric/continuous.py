"""Reading a grid as the continuous estimates that it stands for.

A grid point stands for the half step on either side of it, so a run that ends just on its due is half on
time. That is put as an ordinary activity, the *reading*, which adds an even blur of one step to the worst
lateness. Paths that pass no estimate keep their sharp dues: a fixed task may end on the deadline.
"""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from tplogic.numeric.network import Activity, Network, Number, Outcome, plain
from tplogic.numeric.ticks import common_unit
from tplogic.numeric.timetable import forward_pass

_MOST_POINTS = 32
_HAIR = Fraction(1, 10**30)


def own_blur(activity: Activity) -> Number:
    """An estimate's step, as its risks stretch it on the whole."""
    stretch: Number = 1
    for risk in activity.risks if activity.step else ():
        stretch *= risk.stretch
    return activity.step * stretch


def blurs(network: Network) -> dict[str, Number]:
    """For each task whose end is continuous, the coarsest step on the path that mostly decides it."""
    found: dict[str, Number] = {}
    ends: dict[str, float] = {}
    for a in network.activities if any(a.step for a in network.activities) else ():
        arrivals = [(ends[before] + float(delay), found.get(before, 0)) for before, delay in a.after]
        ready, blur = max([(float(a.release), 0), *arrivals])
        ends[a.name] = ready + sum(_extremes(a)[2:]) / 2
        # Even where a fixed path mostly decides, a fixed task ends continuously whenever it is later.
        if not blur and _extremes(a)[0] == _extremes(a)[1]:
            blur = max([0, *(other for _, other in arrivals)])
        if blur := max(blur, own_blur(a)):
            found[a.name] = blur
    return found


def finish_blur(network: Network) -> Number:
    """That of the continuous task which can end last, unless a fixed path always outlasts it."""
    if not (blur := blurs(network)):
        return 0
    soonest, latest = (
        forward_pass((a.name, a.release, a.after, _extremes(a)[which]) for a in network.activities)
        for which in (0, 1)
    )
    last = max(blur, key=latest.__getitem__)
    return blur[last] if latest[last] > max(soonest.values()) else 0


@lru_cache(maxsize=4096)
def _extremes(activity: Activity) -> tuple[Number, Number, float, float]:
    return activity.shortest, activity.longest, float(activity.shortest), float(activity.longest)


@lru_cache(maxsize=1)
def as_continuous(network: Network) -> Network:
    """A network with the same finish, whose chance of being on time is that of the continuous estimates."""
    activities = network.activities
    if all(a.due is None for a in activities) or not (blur := blurs(network)):
        return network
    soonest, latest = (
        forward_pass((a.name, a.release, a.after, _extremes(a)[which]) for a in activities)
        for which in (0, 1)
    )
    if any(a.due is not None and soonest[a.name] > a.due for a in activities):
        return network
    origin = min(a.release for a in activities)
    if any(a.due == soonest[a.name] for a in activities) and _is_hopeless(activities):
        return replace(
            network, activities=(*activities, Activity("\0", (Outcome(0, 1, 0),), (), origin, origin - 1))
        )
    dues = {name: due for name, due in _random_dues(activities).items() if due < latest[name]}
    blurred: dict[Number, dict[str, Number]] = defaultdict(dict)
    for name in [name for name in dues if name in blur]:
        blurred[blur[name]][name] = dues.pop(name)
    own = [time for a in activities for time in (*a.chances, a.release - origin, *(d for _, d in a.after))]
    unit = 0 if any(a.risks for a in activities) else common_unit(own)
    readings = [_reading(step, exits, origin, unit) for step, exits in blurred.items()]
    kept = (a if a.due == dues.get(a.name) else _due(a, dues.get(a.name)) for a in activities)
    return replace(network, activities=(*kept, *readings))


def _is_hopeless(activities: tuple[Activity, ...]) -> bool:
    """An estimate never takes just its least value, so a due that needs it to is surely missed."""
    ends = forward_pass(
        (a.name, a.release, a.after, a.shortest + _HAIR * bool(a.step and (a.shortest or not a.risks)))
        for a in activities
    )
    return any(a.due is not None and ends[a.name] > a.due for a in activities)


@lru_cache(maxsize=4096)
def _due(activity: Activity, due: Number | None) -> Activity:
    changed = replace(activity, due=due)
    changed.__dict__["chances"] = activity.chances
    return changed


def _random_dues(activities: tuple[Activity, ...]) -> dict[str, Number]:
    """Each due, moved back over fixed tasks to uncertain ones. One that a later due implies is dropped."""
    passed: dict[str, Number] = {}
    implied: dict[str, Number] = {}
    dues = {}
    for a in reversed(activities):
        shortest, longest = _extremes(a)[:2]
        due = min((time for time in (a.due, passed.get(a.name)) if time is not None), default=None)
        later = implied.get(a.name)
        if due is not None and later is not None and later <= due:
            due = None
        if due is not None and shortest < longest:
            dues[a.name], due, later = due, None, due
        for before, delay in a.after:
            _tighten(passed, before, due, shortest + delay)
            _tighten(implied, before, later, shortest + delay)
    return dues


def _tighten(dues: dict[str, Number], task: str, end: Number | None, sooner_by: Number) -> None:
    if end is not None and (task not in dues or end - sooner_by < dues[task]):
        dues[task] = end - sooner_by


def _reading(step: Number, dues: dict[str, Number], origin: Number, unit: Number) -> Activity:
    """Leads put it before the origin, so that it never decides the finish.

    Ends lie on multiples of `unit`, if that is not 0, so the blur needs no outcome between those.
    """
    unit = unit and common_unit([unit, *(due - origin for due in dues.values())])
    unit = unit if unit * _MOST_POINTS >= step else Fraction(step, _MOST_POINTS)
    half = -(-step // (2 * unit))
    # With a blur of n units less half, a lateness of up to half - n units is on time.
    shares = (Fraction(1, 2) + Fraction((n - half) * unit, step) for n in range(2 * half + 1))
    in_time = [Fraction(0), *(min(Fraction(1), max(Fraction(0), share)) for share in shares)]
    chances = [plain(after - before) for before, after in pairwise(in_time)]
    outcomes = tuple(Outcome(plain(n * unit), chance, 0) for n, chance in enumerate(chances) if chance)
    span = half * unit
    after = tuple((name, plain(origin - 2 * span - due)) for name, due in dues.items())
    return Activity(f"\0{step}", outcomes, after, plain(origin - 3 * span), plain(origin - span))
