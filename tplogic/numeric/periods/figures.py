"""A plan's probability, finish and cost under periods or windows: swept where affordable, or else sampled."""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial

from tplogic.errors import LimitError
from tplogic.numeric.estimates import Distribution, Estimate, sampled_share
from tplogic.numeric.network import Activity, Network
from tplogic.numeric.periods import swept
from tplogic.numeric.periods.runs import Key, Luck, Runs
from tplogic.numeric.settings import Settings, auto_work, exact_or_sampled
from tplogic.numeric.ticks import Array

ON_TIME: Key = ("share", "on time")
FINISH: Key = ("time", "finish")
COST: Key = ("cost", "cost")


def on_time(network: Network, settings: Settings) -> Estimate:
    def by_sampling() -> Estimate:
        share = _sample(network, settings)[ON_TIME]
        hits = round(share.mean.value * (share.runs or 0))
        try:
            if hits in (0, share.runs) and not swept.has_run(network, is_on_time=not hits):
                return Estimate(float(bool(hits)))
        except LimitError:
            pass
        return sampled_share(hits, share.runs or 0)

    by_sweep = partial(swept.on_time, network, settings.fractions)
    return exact_or_sampled(settings, auto_work(network), by_sweep, by_sampling)


def finish(network: Network, settings: Settings) -> tuple[Distribution, Estimate]:
    """The distribution of the finish, and the expected time."""

    def by_sampling() -> tuple[Distribution, Estimate]:
        found = _sample(network, settings)[FINISH]
        return found, replace(found.mean, value=found.mean.value - network.start)

    by_sweep = partial(swept.finish, network, settings.fractions)
    return exact_or_sampled(settings, auto_work(network), by_sweep, by_sampling)


def cost(network: Network, settings: Settings) -> Estimate:
    """A fraction wherever no chance had to be worked out for it."""
    means = [
        {replace(a, outcomes=p.outcomes, periods=()).expected_cost for p in a.every_period}
        for a in network.activities
    ]
    is_tied = any(map(_is_tied, network.activities))
    if all(len(own) == 1 for own in means) and not is_tied:
        return Estimate(Fraction(sum(map(sum, means)) + sum(risk.expected_cost for risk in network.risks)))
    by_sweep = partial(swept.cost, network, settings.fractions)
    return exact_or_sampled(
        settings, auto_work(network), by_sweep, lambda: _sample(network, settings)[COST].mean
    )


def _is_tied(activity: Activity) -> bool:
    """Whether its cost can go with its period by way of what it shares with the tasks before it."""
    costs = {outcome.cost for period in activity.periods for outcome in period.outcomes}
    is_shared = (activity.correlation and len(costs) > 1) or (activity.risks and activity.cost_rate)
    return len(activity.periods) > 1 and bool(is_shared)


@lru_cache(maxsize=2)
def _sample(network: Network, settings: Settings) -> dict[Key, Distribution]:
    runs = Runs(network)
    return runs.sampled(partial(_read, runs), 1, settings)


def _read(runs: Runs, luck: Luck) -> dict[Key, Array]:
    played = runs.play(luck)
    return {ON_TIME: played.on_time, FINISH: played.finish, COST: played.cost}
