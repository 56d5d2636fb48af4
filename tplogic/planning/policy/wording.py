"""What the command and the report say of a policy, besides its tree."""

from tplogic.numeric import Estimate
from tplogic.planning.figures import figure
from tplogic.planning.policy.policy import Policy
from tplogic.planning.policy.tree import listed

_NOISE = 1e-11
_GRID = 0.005
_NAMED_PAIRS = 3


def gains(policy: Policy) -> dict[str, Estimate]:
    """The policy's numbers less the fixed plan's, where rounding, a grid or sampling cannot explain that."""
    found = {}
    for name, (own, fixed) in policy.estimates().items():
        if fixed is not None:
            gain = own.value - fixed.value
            noise = _NOISE * fixed.value if isinstance(gain, float) else 0
            if policy.is_on_grid:
                noise = _GRID if name == "probability" else _GRID * fixed.value
            if max(gain, -gain) > noise + (fixed.error or 0):
                found[name] = Estimate(gain, fixed.error)
    return found


def beats_plan(policy: Policy) -> bool:
    """By the policy's own criterion."""
    found = gains(policy)
    if policy.reward is None and "probability" in found:
        return found["probability"].value > 0
    return found.get("utility" if policy.reward is None else "value", Estimate(0)).value < 0


def verdict(policy: Policy) -> str:
    is_proved = policy.plan_status == "optimal"
    if policy.why_no_plan:
        return f"{policy.why_no_plan}, so there is none to compare with."
    if policy.plan is None:
        return (
            "No fixed plan can succeed." if is_proved else "No fixed plan was found within the limit of work."
        )
    plan = (
        "the best fixed plan"
        if is_proved
        else "the best fixed plan that was found (it is not proved optimal)"
    )
    changes = [
        f"{'lowers' if gain.value < 0 else 'raises'} the {name} by {_size(gain, name)}"
        for name, gain in gains(policy).items()
        if name in ("probability", "cost", "time")
    ]
    if not beats_plan(policy):
        return f"Deciding as the work unfolds gains nothing over {plan}."
    return f"Against {plan}, the policy {listed(changes)}."


def comparison(policy: Policy) -> list[list[str]]:
    """A header, a row for the policy, and where there is a fixed plan, its row and the difference."""
    estimates, found = policy.estimates(), gains(policy)
    rows = [["", *estimates], ["policy", *(_size(own, name) for name, (own, _) in estimates.items())]]
    if policy.plan:
        rows.append(["fixed plan", *(_size(fixed, name) for name, (_, fixed) in estimates.items() if fixed)])
        signed = {name: "+-"[gain.value < 0] + _size(gain, name) for name, gain in found.items()}
        rows.append(["difference", *(signed.get(name, "0") for name in estimates)])
    return rows


def on_side_by_side(policy: Policy) -> str:
    pairs = [" with ".join(map(policy.legend.name, pair)) for pair in policy.side_by_side]
    if len(pairs) > _NAMED_PAIRS + 1:
        pairs[_NAMED_PAIRS:] = [f"{len(pairs) - _NAMED_PAIRS:,} more pairs"]
    return (
        f"It may run alternatives side by side: {'; '.join(pairs)}. If that cannot be done, put them in an "
        "`exclusive` group (never both), or have them use one resource (not at once)."
    ) * bool(pairs)


def start_chances(policy: Policy) -> list[list[str]]:
    return [[policy.legend.name(task), figure(Estimate(p), True)] for task, p in policy.chances.items()]


def _size(estimate: Estimate, name: str) -> str:
    return figure(Estimate(max(estimate.value, -estimate.value), estimate.error), name == "probability")
