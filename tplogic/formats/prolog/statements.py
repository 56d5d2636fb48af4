"""What a program states of its tasks and of the whole, as the plain data of a model."""

import math
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import cache
from typing import Any

from tplogic.formats.prolog.answers import STATED, Answers, TermError
from tplogic.logic.terms import CONS, NUMBERS, Nil, Term, is_compound, list_items, split_list, unifier
from tplogic.model import Number, limits
from tplogic.model.gates import mentioned
from tplogic.model.scope import Scope
from tplogic.model.shapes import SHAPES
from tplogic.model.spec import Fault, Path, Spec

_OF_A_TASK = {
    "duration": "duration",
    "cost": "cost",
    "cost_rate": "task_cost_rate",
    "reliability": "reliability",
    "earliest": "earliest",
    "latest": "latest",
    "label": "task_label",
    "step": "outcome_step",
}
_TIGHTEST: dict[str, Any] = {"earliest": max, "latest": min, "start": max, "deadline": min, "delay": max}
_TIGHTEST |= {"resource_capacity": min, "amount_limit": min}
_TIMES = ("start", "deadline", "earliest", "latest")
_DATE = re.compile(
    r"^((?:19|20)\d\d)([-/])(1[0-2]|[1-9])\2([1-3]?\d)\b|^[1-3]?\d([-/])[1-3]?\d\5(19|20)\d\d\b"
)
_SETTINGS = ("name", "units", "calendar", "resolution", "spread")


class Statements:
    def __init__(self, answers: Answers, prefix: str = STATED) -> None:
        """The relations are asked under their names with `prefix` before them."""
        self._answers, self._prefix = answers, prefix
        self._has = cache(lambda name, arity: answers.has(prefix + name, arity))
        self._parameters: dict[str, Any] = {}

    def rows(self, name: str, *arguments: Term, read: tuple[Callable[[Term], Any], ...]) -> list[list[Any]]:
        """Each answer, with its unknown arguments read in turn."""
        if not self._has(name, len(arguments)):
            return []
        answers, rows = self._answers, []
        most = limits.TASKS if arguments.count(...) == len(arguments) else limits.WAYS
        found = answers.ask(self._prefix + name, *arguments, most=most)
        for number, terms in enumerate(found):
            row: list[Any] = []
            try:
                for reader, term in zip(read, terms):
                    row.append(reader(term))
            except TermError as error:
                whose = "".join(
                    f' task "{answers.name(known)}"' for known in arguments[-3:] if known is not ...
                )
                message = (
                    f"{name}/{len(arguments)} gives{whose} {answers.shown(terms[len(row)])}, which {error}."
                )
                answers.refuse(message, self._prefix + name, *arguments, answer=number)
            rows.append(row)
        return rows

    def _one(self, name: str, values: list[Any], *arguments: Term) -> Any:
        """The one value that the answers agree on, or of several bounds the tightest."""
        other = next((number for number, value in enumerate(values) if value != values[0]), None)
        if other is None:
            return values[0]
        with suppress(Fault, KeyError):
            return _TIGHTEST[name](values, key=self._number)
        whose = ", ".join(self._answers.shown(known) for known in arguments if known is not ...)
        both = " and ".join(str(value) for value in (values[0], values[other]))
        first = self._answers.place(self._prefix + name, *arguments)[1]
        message = (
            f"{name}/{len(arguments)} gives {whose or 'the model'} both {both}, the first by line {first}. "
            "Make the clauses exclude each other"
        )
        remedy = ", or state alternatives with outcome/4." if name == "duration" else "."
        return self._answers.refuse(message + remedy, self._prefix + name, *arguments, answer=other)

    def _single(self, name: str, *known: Term, read: Callable[[Term], Any] | None = None) -> Any:
        read = self._time if name in _TIMES else read or self._amount
        rows = self.rows(name, *known, ..., read=(read,))
        # A bound of inf binds nothing.
        values = [value for (value,) in rows if type(value) is not float or name not in _TIGHTEST]
        return self._one(name, values, *known, ...) if len(values) > 1 else values[0] if values else None

    def _by_name(self, name: str, *known: Term) -> dict[str, Any]:
        """Of a relation from a name, and perhaps a task, to a number."""
        found: dict[str, list[Any]] = {}
        for key, value in self.rows(name, ..., *known, ..., read=(self._answers.name, self._answers.value)):
            found.setdefault(key, []).append(value)
        terms = self._answers.terms
        return {key: self._one(name, values, terms[key], *known, ...) for key, values in found.items()}

    def _number(self, value: Any) -> Number:
        return value if type(value) in NUMBERS else Scope(self._parameters, None).span(value, (), None)

    def _amount(self, term: Term) -> Any:
        """A number or an estimate."""
        keys = SHAPES.get(term[0]) if type(term) is tuple else None
        if keys and len(keys) != len(term) - 1:
            raise TermError(f"is not {term[0]}({', '.join(key.title() for key in keys)})")
        if keys is None:
            return self._answers.value(term)
        return dict(zip(keys, map(self._answers.value, term[1:]))) | {"shape": term[0]}

    def _time(self, term: Term) -> Any:
        if type(term) is tuple and (match := _DATE.search(self._answers.shown(term))):
            date = f"'{match[1]}-{match[3]:0>2}-{match[4]:0>2}'" if match[1] else "'YYYY-MM-DD'"
            raise TermError(f"Prolog reads as arithmetic. Write a date in quotes, as {date}")
        return self._amount(term)

    def _text(self, term: Term) -> str:
        return self._answers.shown(term) if type(term) in NUMBERS else self._answers.name(term)

    def _chances(self, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """An answer that two derivations give counts once, unless the probabilities need both."""
        distinct: list[dict[str, Any]] = [row for number, row in enumerate(rows) if row not in rows[:number]]
        with suppress(Fault):
            if len(distinct) < len(rows) and math.isclose(
                sum(self._number(r["probability"]) for r in rows), 1, abs_tol=1e-6
            ):
                return rows
        return distinct

    def parameters(self) -> dict[str, Any]:
        self._parameters = self._by_name("parameter")
        self._answers.parameters = set(self._parameters)
        return self._parameters

    def outcomes(self, task: Term) -> list[dict[str, Any]]:
        read = self._amount, self._answers.value, self._answers.value
        rows = self.rows("outcome", task, ..., ..., ..., read=read)
        return self._chances([dict(zip(("duration", "probability", "cost"), row)) for row in rows])

    def optional(self) -> dict[str, Any]:
        return self._by_name("optional_goal")

    def _periods(self, task: Term) -> list[Spec]:
        read, found = (self._time, self._amount, self._answers.value, self._answers.value), dict[Any, Any]()
        for since, *row in self.rows("period_outcome", task, ..., ..., ..., ..., read=read):
            found.setdefault(since, []).append(dict(zip(("duration", "probability", "cost"), row)))
        steps = dict(map(tuple, self.rows("period_step", task, ..., ..., read=(self._time, self._amount))))
        periods = [{"from": since, "outcomes": self._chances(rows)} for since, rows in found.items()]
        return self._in_order(
            [p | {"step": steps[p["from"]]} if p["from"] in steps else p for p in periods], "from"
        )

    def _in_order(self, items: list[Any], key: int | str) -> list[Any]:
        """Clauses come in any order. Dates, which are no numbers, sort as text."""
        try:
            return sorted(items, key=lambda item: self._number(item[key]))
        except Fault:
            return sorted(items, key=lambda item: str(item[key]))

    def short_forms(self, task: Term) -> Spec:
        found = {key: self._single(key, task) for key in ("duration", "cost")}
        return {key: value for key, value in found.items() if value is not None}

    def tags(self, task: Term) -> list[str]:
        return [tag for (tag,) in self.rows("tag", task, ..., read=(self._text,))]

    def task(self, name: str, after: Any, with_amounts: bool) -> Spec:
        terms = self._answers.terms
        task, body = terms[name], {"after": after}
        for key, relation in _OF_A_TASK.items():
            if self._has(relation, 2):
                body[key] = self._single(relation, task, read=self._text if key == "label" else None)
        if self._has("delay", 3):
            delays = {
                before: self._single("delay", terms[before], task) for before in sorted(mentioned(after))
            }
            body["delays"] = {before: delay for before, delay in delays.items() if delay is not None}
        body["outcomes"] = self.outcomes(task) if self._has("outcome", 4) else []
        if self._has("period_outcome", 5):
            body["periods"] = self._periods(task)
        if self._has("time_window", 3):
            windows = self.rows("time_window", task, ..., ..., read=(self._time, self._time))
            body["windows"] = self._in_order([w for n, w in enumerate(windows) if w not in windows[:n]], 0)
        every = [outcome for part in (body, *body.get("periods", ())) for outcome in part["outcomes"]]
        for outcome in every if body.get("cost_rate") else ():
            # The cost of outcome/4 is all that is paid, whereas a model adds the rate to it.
            if not isinstance(outcome["duration"], dict):
                outcome["cost"] = self._less(outcome["cost"], body["cost_rate"], outcome["duration"])
        if self._has("tag", 2):
            body["tags"] = self.tags(task)
        for relation in ("task_demand", "task_amount")[: 1 + with_amounts]:
            if self._has(relation, 3):
                body["uses"] = body.get("uses", {}) | self._by_name(relation, task)
        if self._has("task_helper", 1) and self.rows("task_helper", task, read=()):
            body["helper"] = True
        return {key: value for key, value in body.items() if value not in (None, [], {})}

    @staticmethod
    def _less(cost: Any, rate: Any, duration: Any) -> Any:
        is_plain = str not in map(type, (cost, rate, duration))
        return cost - rate * duration if is_plain else f"({cost}) - ({rate}) * ({duration})"

    def whole(self, tasks: Collection[str], stocks: dict[str, Any]) -> Spec:
        """What is not stated task by task. Names of tasks that the goals do not need are dropped."""

        def members(term: Term) -> list[str]:
            items, tail = split_list(term)
            if type(tail) is not Nil:
                raise TermError("is not a list of tasks")
            return [name for name in map(self._answers.name, items) if name in tasks]

        spec = {
            "start": self._single("start"),
            "deadline": self._single("deadline"),
            "correlation": self._single("task_correlation"),
            "exclusive": [
                group for (group,) in self.rows("exclusive", ..., read=(members,)) if len(group) > 1
            ],
            "resources": self._by_name("resource_capacity")
            | {name: {"total": n} for name, n in stocks.items()},
            "risks": self._risks(tasks),
        }
        for key, value in self.rows("model_setting", ..., ..., read=(self._setting, self._data)):
            spec[key] = value
        return {key: value for key, value in spec.items() if value not in (None, [], {})}

    def stocks(self) -> dict[str, Any]:
        """The limits on amounts, if a model can hold them all as resources. Otherwise they stay rules."""
        definitions = self._answers.program.definitions
        heads = {
            name: [clause.head[0] for clause in definitions[self._prefix + name, arity].clauses()]  # type: ignore[union-attr]
            for name, arity in (("amount_limit", 2), ("task_amount", 3))
            if self._has(name, arity)
        }
        measures = [measure for own in heads.values() for measure in own]
        if len(heads) < 2 or any(type(m) is not str or m == "expected_cost" for m in measures):
            return {}
        stocks = self._by_name("amount_limit")
        return stocks if stocks.keys() == set(measures) else {}

    def _risks(self, tasks: Collection[str]) -> Spec:
        answers, risks = self._answers, dict[str, Spec]()
        read = answers.name, answers.value, self._amount, self._amount, self._amount
        for name, *numbers in self.rows("risk_outcome", ..., ..., ..., ..., ..., read=read):
            outcome = dict(zip(("probability", "factor", "delay", "cost"), numbers))
            risks.setdefault(name, {"tasks": [], "outcomes": []})["outcomes"].append(outcome)
        for task in tasks if self._has("risk_task", 2) else ():
            for number, (name,) in enumerate(self.rows("risk_task", ..., answers.terms[task], read=read)):
                if name not in risks:
                    message = (
                        f'risk_task/2 puts task "{task}" under "{name}", which no risk_outcome/5 describes.'
                    )
                    answers.refuse(
                        message, self._prefix + "risk_task", ..., answers.terms[task], answer=number
                    )
                risks[name]["tasks"].append(task)
        # A risk that names no task is paid by every plan, but one that names only needless tasks by none.
        naming = answers.program.definitions.get((self._prefix + "risk_task", 2))
        heads = [clause.head[0] for clause in naming.clauses()] if naming else []  # type: ignore[union-attr]
        return {
            name: {"tasks": risk["tasks"], "outcomes": self._chances(risk["outcomes"])}
            for name, risk in risks.items()
            if risk["tasks"] or not any(unifier(head, answers.terms[name]) is not None for head in heads)
        }

    @staticmethod
    def _setting(term: Term) -> str:
        if term not in _SETTINGS:
            raise TermError(f"is not one of {', '.join(_SETTINGS)}")
        return str(term)

    def _data(self, term: Term) -> Any:
        """A list of Key=Value is a mapping."""
        if type(term) is not Nil and not is_compound(term, CONS, 2):
            return term if type(term) is str else self._time(term)
        items = list_items(term)
        if items and all(is_compound(item, "=", 2) for item in items):
            return {self._text(key): self._data(value) for _, key, value in items}
        return [self._data(item) for item in items]

    def place(self, path: Path) -> tuple[str | None, int | None]:
        """The file and line of the clause that gave the value at `path`."""
        top, name, key, number = (*path, None, None, None, None)[:4]
        term = self._answers.terms.get(str(name), ...)
        asked: dict[Any, tuple[Any, ...]] = {
            **{own: (relation, term, ...) for own, relation in _OF_A_TASK.items()},
            "outcomes": ("outcome", term, ..., ..., ...),
            "periods": ("period_outcome", term, ..., ..., ..., ...),
            "windows": ("time_window", term, ..., ...),
            "delays": ("delay", self._answers.terms.get(str(number), ...), term, ...),
            "uses": ("task_demand", ..., term, ...),
            None: ("outcome", term, ..., ..., ...),
        }
        wholes: dict[str, tuple[Any, ...]] = {
            "risks": ("risk_outcome", term, ..., ..., ..., ...),
            "parameters": ("parameter", term, ...),
            "optional": ("optional_goal", term, ...),
            "resources": ("resource_capacity", term, ...),
            "correlation": ("task_correlation", ...),
        }
        if top == "tasks" and key not in asked:
            return self._answers.place("after", term, ...)
        relation, *arguments = asked[key] if top == "tasks" else wholes.get(str(top), (str(top), ...))
        return self._answers.place(
            self._prefix + relation, *arguments, answer=number if type(number) is int else 0
        )
