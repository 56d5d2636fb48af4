"""The times of a model that hold a free symbol, and the values at which the model stays valid."""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy

from tplogic import symbolic
from tplogic.errors import InputError, suggestion
from tplogic.model import Model, Number, forms
from tplogic.model.estimates import NEVER
from tplogic.model.spec import Path, Spec, subject
from tplogic.planning.analysis.question import is_deadline
from tplogic.symbolic.linear import Domain, linear

_RELATIONS = {"duration": "outcome", "delays": "delay", "factor": "risk_outcome", "delay": "risk_outcome"}
"""The facts that hold a time, where they are not named as its key is."""


class FreeTimes:
    """`values` are those of the parameters that are no symbols."""

    def __init__(self, model: Model, names: Iterable[str], values: Mapping[str, Number]) -> None:
        self._model, self.names = model, list(dict.fromkeys(names))
        self.symbols = [sympy.Symbol(name) for name in self.names]
        self.times: dict[Path, Any] = {}
        """Each by its place in the model's data. The duration of a task is that of its outcome 0."""
        self.relations: set[str] = set()
        """The facts that depend on the symbols."""
        for name in self.names:
            check_name(name, model)
        for path, form in model.time_forms.items():
            if held := sorted(forms.names(form) & {*self.names}):
                self._add(path, symbolic.expression(form, values), held[0])
        if any(is_deadline(name, model) for name in self.names):
            self._add(("deadline",), sympy.Symbol("deadline"), "deadline")

    def domain(self, *further: Any) -> Domain:
        """No duration or factor is negative, no window is backwards, and none of `further` is above 0."""
        limits = [
            *further,
            *(-time for path, time in self.times.items() if path[-1] in ("duration", "factor")),
        ]
        for name in {path[1] for path in self.times if path[2:] in (("earliest",), ("latest",))}:
            task = self._model.tasks[str(name)]
            if task.earliest is not None and task.latest is not None:
                opens = self.times.get(("tasks", name, "earliest"), task.earliest)
                limits.append(opens - self.times.get(("tasks", name, "latest"), task.latest))
        usual = {"deadline": self._model.deadline or 0, **self._model.parameters}
        functions = filter(None, (linear(limit, self.symbols) for limit in limits))
        return Domain(self.symbols, functions, tuple(usual[name] for name in self.names))

    def _add(self, path: Path, time: Any, name: str) -> None:
        def refuse(reason: str, remedy: str = "Use a sweep.") -> InputError:
            message = f'"{name}" cannot be a free time: it is in {subject(path)}, {reason}. {remedy}'
            return InputError(message, self._model.file)

        spec, place = self._model.source().spec, path
        match path:
            case ("start" | "deadline" as key,) | ("tasks", _, "earliest" | "latest" as key):
                pass
            case ("tasks", _, "delays" as key, _):
                pass
            case ("tasks", owner, "windows", 0, end) if len(spec["tasks"][owner]["windows"]) == 1:
                place = ("tasks", owner, key := "latest" if end else "earliest")
            case ("tasks" | "risks" as kind, owner, *row, "duration" | "factor" | "delay" as key) if (
                row[:-1] in ([], ["outcomes"]) and len(row) != 1
            ):
                place = (kind, owner, "outcomes", row[-1] if row else 0, key)
                if reason := _why_not_as_written(spec, spec[kind][owner], key, owner in self._model.given):
                    raise refuse(*reason)
            case _:
                raise refuse(
                    "and only a plain duration, delay, factor, window, start or deadline has a formula"
                )
        if linear(time, self.symbols) is None:
            raise refuse(f"which is {time}, and so not linear", "Free fewer times, or use a sweep.")
        self.times[place] = time
        self.relations.add(_RELATIONS.get(str(key), str(key)))


def check_name(name: str, model: Model) -> None:
    """It must be that of a parameter or the deadline, whose value no clause of a program has built in."""
    known, origin = [*model.parameters, "deadline"], model.origin
    if name not in known:
        remedy = suggestion(name, known) or f" It has {', '.join(dict.fromkeys(known))}."
        raise InputError(f'The model has no parameter "{name}".{remedy}')
    if origin and is_deadline(name, model) and origin.reacts_to({"deadline": 0}):
        raise InputError("A clause reads deadline/1, so the deadline has no formula. Use a sweep.")
    if origin and name in model.parameters and origin.reads(name):
        raise InputError(f'A clause reads "{name}" with parameter/2, so it has no formula. Use a sweep.')


def _why_not_as_written(spec: Spec, body: Spec, key: object, is_given: bool) -> tuple[str, ...]:
    """Why the outcomes of a task or a risk are not simply those in its data, and what to do. Or nothing."""
    rows = body.get("outcomes") or [body]
    if any(isinstance(row.get(own), dict) for row in rows for own in ("duration", "factor", "delay", "cost")):
        return ("beside an estimate",)
    if key == "duration" and is_given:
        return ("and that task has run",) if len(rows) > 1 or body.get("cost_rate") else ()
    if key == "duration" and spec.get("spread") not in (None, NEVER):
        if len(rows) == 1:
            return (
                "which the spread rounds, so it is not linear",
                "Write out that task's outcomes, or use a sweep.",
            )
        if spec.get("resolution") is None:
            return "which sets the grid of the spread", "Give --resolution, or use a sweep."
    return ()
