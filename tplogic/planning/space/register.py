"""The shared risks and the correlation, as the rules in force have them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from fractions import Fraction
from typing import Any

from tplogic.errors import InputError
from tplogic.logic.terms import NUMBERS
from tplogic.logic.values import show
from tplogic.model import Number
from tplogic.numeric import Effect, SharedRisk


class Register:
    def __init__(self, ask: Callable[..., Iterator[list[Any]]]) -> None:
        self._ask = ask
        effects, named = defaultdict(list), defaultdict(set)
        for name, *numbers in ask("risk_outcome", ..., ..., ..., ..., ...):
            effects[_name(name)].append(Effect(*numbers))
        for name, task in ask("risk_task", ..., ...):
            named[_name(name)].add(task)
        self.tasks = {
            _checked(name, effects[name], named[name]): named[name] for name in {**effects, **named}
        }
        """Each risk, with the tasks that it names."""
        self.correlation: Number = max((share for (share,) in ask("task_correlation", ...)), default=0)
        if not 0 <= self.correlation <= 1:
            raise InputError("task_correlation/1 must give a number from 0 to 1.")

    def striking(self, task: str) -> dict[str, Any]:
        """What an `Activity` needs to know of them."""
        if not self.tasks:
            return {"correlation": self.correlation}
        names = self.names_striking(task)
        risks = tuple(r for r in self.tasks if r.name in names and r.strikes.keys() != {(1, 0)})
        rate = sum(rate for (rate,) in self._ask("task_cost_rate", task, ...))
        return {"risks": risks, "cost_rate": rate, "correlation": self.correlation}

    def names_striking(self, task: str) -> set[str]:
        return {_name(risk) for (risk,) in self._ask("risk_strikes", ..., task)}

    def paid(self, tasks: Collection[str]) -> tuple[SharedRisk, ...]:
        return tuple(risk for risk, named in self.tasks.items() if not named or not named.isdisjoint(tasks))

    @property
    def savings(self) -> Number:
        """The most that risks can take off a plan's expected cost."""
        return sum(max(0, -risk.expected_cost) for risk in self.tasks)

    def shares(self, goals: list[str]) -> dict[str, Number]:
        """Risks' costs without savings, spread over tasks so that no plan carries more than it pays."""
        shares: dict[str, Number] = defaultdict(int)
        for risk, named in self.tasks.items():
            carriers = goals[:1] if not named or not named.isdisjoint(goals) else named
            for task in carriers if risk.expected_cost > 0 else ():
                shares[task] += Fraction(risk.expected_cost, len(carriers))
        return shares


def _name(risk: Any) -> str:
    return risk if isinstance(risk, str) else show(risk)


def _checked(name: str, effects: list[Effect], tasks: set[str]) -> SharedRisk:
    if not all(type(n) in NUMBERS[:2] for e in effects for n in e) or any(
        min(e.probability, e.factor) < 0 for e in effects
    ):
        raise InputError(
            f'risk_outcome/5 must give risk "{name}" numbers, and no negative probability or factor.'
        )
    if (total := sum(effect.probability for effect in effects)) != 1:
        raise InputError(
            f'By risk_outcome/5, the probabilities of risk "{name}" sum to {float(total)}. Make that 1.'
        )
    risk = SharedRisk(name, tuple(effect for effect in effects if effect.probability))
    if not tasks and risk.strikes.keys() != {(1, 0)}:
        raise InputError(f'Risk "{name}" has a factor or a delay, but risk_task/2 gives it no task.')
    return risk
