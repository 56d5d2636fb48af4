"""Numbers as results give them, and as people read them."""

import math
from fractions import Fraction

from tplogic.model import Model, Number
from tplogic.numeric import Estimate, Settings
from tplogic.numeric.drivers.removals import Removal


def tidy(value: float | Fraction) -> float | Fraction:
    """Without the last digits of a float, which are rounding noise: 0.7, not 0.7000000000000001."""
    return float(f"{value:.14g}") if isinstance(value, float) and not value.is_integer() else value


def rounded(value: float | Fraction) -> float:
    """To 12 digits, for putting things in order where noise should not decide. It never settles a claim."""
    return float(f"{float(value):.11e}")


def plain(number: Number, settings: Settings) -> Number | float:
    return number if settings.fractions or number.denominator == 1 else float(number)


def amount(number: Number | float) -> str:
    """A time or a cost from the model, in full."""
    return str(number) if isinstance(number, int) else f"{float(number):.15g}"


def moment(time: Number, model: Model, end: bool = True) -> str:
    """A time, with its date if the model has a calendar."""
    return amount(time) + (f" ({model.calendar.show(time, end)})" if model.calendar else "")


def time_unit(model: Model) -> str | None:
    return "working days" if model.calendar else model.units.get("time")


def on_the_grid(model: Model) -> str:
    """What a reader must know of a grid, if the model has one."""
    if model.is_continuous:
        return "Estimates are worked out on a grid, so a chance may be off by up to 0.005."
    return (
        f"The numbers hold for durations on a grid of {amount(model.grid)}; --resolution sets it."
        if model.grid
        else ""
    )


def figure(estimate: Estimate, is_chance: bool = False) -> str:
    """Rounding never makes a certainty of a chance, nor nothing of something."""
    value, error = tidy(estimate.value), estimate.error
    if isinstance(value, Fraction):
        return str(value)
    if math.isinf(value):
        return "-"
    places = 4 if is_chance else 2
    if 0 < abs(value) < (0.001 if is_chance else 0.1):
        text = f"{value:.3g}"
    elif is_chance and 0.9999 < estimate.value < 1:
        text = ">0.9999"
    else:
        text = f"{value:,.{places}f}"
    if error is None:
        return text
    if error >= 10:
        return f"{text} ±{error:,.0f}"
    return f"{text} ±{max(error, 0.0001) if error and value >= 0.001 else error:.2g}"


def gains(removal: Removal) -> list[str]:
    """What removing a risk adds to the probability, and takes from the time, the P80 and the cost."""

    def change(gain: Estimate, sign: int, is_chance: bool) -> str:
        size = max(gain.value, -gain.value)
        if size < 1e-12 and gain.error is None:
            return "0"
        return ("+" if sign * gain.value >= 0 else "-") + figure(Estimate(size, gain.error), is_chance)

    chance, *others = removal.gain
    return [change(chance, 1, True), *(change(gain, -1, False) for gain in others)]
