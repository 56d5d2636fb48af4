"""The validated, immutable model."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from tplogic.display import picture
from tplogic.errors import InputError, suggestion
from tplogic.model import graphs
from tplogic.model.build import build
from tplogic.model.calendar import Calendar
from tplogic.model.estimates import NEVER
from tplogic.model.numbers import number, written
from tplogic.model.optional import OptionalGoal
from tplogic.model.risks import RegisteredRisk
from tplogic.model.spec import Fault, Path, Spec, copied, mapping, quoted
from tplogic.model.task import Form, Number, Task

if TYPE_CHECKING:
    import networkx

_KEPT = ("notices", "origin", "terms", "dead_ends", "adopted", "stored_dates")


class Origin(Protocol):
    """The program behind a model, which can be asked again."""

    def reacts_to(self, options: Spec) -> bool: ...

    def model(self, options: Spec) -> "Model": ...

    def reads(self, parameter: str) -> bool: ...

    def then(self, change: Callable[["Source"], "Source"]) -> "Origin": ...


class Source(NamedTuple):
    """What a reader makes of a file: plain data, what the user should know, and the line of each value."""

    spec: Spec
    notices: tuple[str, ...] = ()
    line: Callable[[Path], int | None] = lambda path: None
    place: Callable[[Path], tuple[str | None, int | None]] | None = None
    """In place of `line`, where values come from several files. The fields below are those of `Model`."""
    origin: Origin | None = None
    terms: Mapping[str, Any] = {}
    dead_ends: Mapping[str, str] = {}
    adopted: frozenset[str] = frozenset()
    stored_dates: Mapping[str, tuple[datetime | None, datetime | None]] = {}
    summaries: frozenset[str] = frozenset()
    """The ids and names of the file's summary rows. This and `calendars` serve tables laid over it."""
    calendars: Mapping[str, tuple[Calendar, datetime]] = {}
    """For each task that is not on the model's calendar, its own, and its stored start."""


@dataclass(frozen=True, repr=False)
class Model:
    """A planning problem (§2). Make one with `tplogic.load`, `from_dict` or `from_networkx`.

    >>> model = Model.from_dict({"tasks": {"dig": {"duration": 2}, "pour": {"after": "dig"}}})
    >>> model.goals, model.tasks["dig"].outcomes[0].duration
    (('pour',), 2)
    """

    name: str | None
    start: Number
    deadline: Number | None
    goals: tuple[str, ...]
    given: tuple[str, ...]
    exclusive: tuple[tuple[str, ...], ...]
    tasks: Mapping[str, Task] = field(hash=False)
    parameters: Mapping[str, Number] = field(hash=False)
    time_parameters: tuple[str, ...]
    """The parameters in a duration, delay, window or resource, which formulas take at their value."""
    grid: Number | None
    """The resolution that estimates or a spread were put on."""
    calendar: Calendar | None = field(hash=False)
    notices: tuple[str, ...] = field(compare=False)
    file: str | None = field(compare=False)
    _spec: Spec = field(compare=False)
    stocks: Mapping[str, Number] = field(default_factory=dict, hash=False)
    """The total of each resource that is used up."""
    risks: Mapping[str, RegisteredRisk] = field(default_factory=dict, hash=False)
    correlation: Number = 0
    """How far the tasks' own outcomes are tied together, from 0 to 1."""
    capacities: Mapping[str, Number] = field(default_factory=dict, hash=False)
    """The units of each resource that a task holds while it runs, and then frees."""
    units: Mapping[str, str] = field(default_factory=dict, hash=False)
    """What `time` and `cost` are counted in, where the model says. They change no number."""
    has_cycles: bool = False
    """Whether some task can come before itself. No plan uses such a chain whole."""
    is_continuous: bool = False
    """Whether it has estimates, which a grid only approximates. A `resolution` makes the grid the model."""
    optional: Mapping[str, OptionalGoal] = field(default_factory=dict, hash=False)
    """The goals that a plan may leave out, each with its `penalty`. `tasks` has two helpers for each."""
    origin: Origin | None = field(default=None, compare=False)
    """This and the fields below serve programs and rules, and are not part of the stable API."""
    time_forms: Mapping[Path, Form] = field(default_factory=dict, compare=False)
    """The arithmetic of each time that holds a parameter, by its place in the data."""
    options: Spec = field(default_factory=dict, compare=False)
    """All that `with_options` has been given, to apply again when the program is asked again."""
    terms: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """For each name that is the text of a compound term, that term."""
    dead_ends: Mapping[str, str] = field(default_factory=dict, compare=False)
    """The goals of a program that nothing leads to, each with the reason."""
    adopted: frozenset[str] = field(default=frozenset(), compare=False)
    """The tasks whose outcomes a rule file gave."""
    stored_dates: Mapping[str, tuple[datetime | None, datetime | None]] = field(
        default_factory=dict, compare=False
    )
    """Each task's start and finish in a project file. They tell Friday evening from Monday morning."""
    is_ruled: bool = field(default=False, compare=False)
    """Whether the tasks were found under rule files."""

    def __repr__(self) -> str:
        return f"<Model {self.name or self.file or 'without a name'}: {len(self.tasks)} tasks>"

    def _repr_svg_(self) -> str | None:
        return picture(self, len(self.tasks))

    @classmethod
    def from_source(cls, source: Source, file: str | None = None, **options: Any) -> "Model":
        """The model that a reader found, with the `options` of `with_options`. It keeps `source.spec`."""
        options = {key: value for key, value in options.items() if value is not None and value != {}}
        try:
            spec = _amended(source.spec, copied(options))
            kept = {name: getattr(source, name) for name in _KEPT}
            model = cls(**build(spec, source.dead_ends), **kept, file=file, _spec=spec, options=options)
        except Fault as fault:
            if fault.path and fault.path[0] in options:
                raise fault.kind(fault.message) from None
            own_file, line = source.place(fault.path) if source.place else (file, source.line(fault.path))
            raise fault.kind(_labelled(fault, source.spec), own_file or file, line) from None
        return replace(model, notices=(*model.notices, *_due_before_start(model)))

    def source(self) -> Source:
        """What makes this model again."""
        outdated = _due_before_start(self)
        kept = {name: getattr(self, name) for name in _KEPT}
        return Source(self._spec, **kept)._replace(
            notices=tuple(n for n in self.notices if n not in outdated)
        )

    def changed(self, change: Callable[[Source], Source]) -> "Model":
        """The model of the changed data. A program's data is changed alike when it is read again."""
        source = change(self.source())._replace(origin=self.origin and self.origin.then(change))
        return replace(self.from_source(source, self.file), options=self.options, is_ruled=self.is_ruled)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Model":
        """The model that `data` describes, with the keys of a model file."""
        try:
            return cls.from_source(Source(copied(data)))
        except Fault as fault:
            raise fault.kind(fault.message) from None

    def to_dict(self) -> Spec:
        """Plain data that `from_dict` turns into an equal model. Values stay as they were written."""
        spec: Spec = copied(self._spec)
        return spec

    @classmethod
    def from_networkx(cls, graph: "networkx.DiGraph[Any]") -> "Model":
        """The model of a directed graph, whose attributes have the keys of a model file.

        A node waits for all its predecessors, or with `join="any"` for one, or as its `after` says.
        An edge may have a `delay`.
        """
        return cls.from_dict(graphs.graph_spec(graph))

    def to_networkx(self) -> "networkx.DiGraph[str]":
        """A directed graph that `from_networkx` turns into an equal model."""
        return graphs.spec_graph(self.to_dict(), self.tasks)

    def find(self, text: str) -> str:
        """The name of the task that has `text` as its name, or else as its label."""
        return text if text in self.tasks else _find(text, {n: task.label for n, task in self.tasks.items()})

    def has(self, text: str) -> bool:
        """Whether `find` finds a task."""
        try:
            return bool(self.find(text))
        except InputError:
            return False

    def with_options(
        self,
        deadline: object = None,
        parameters: Mapping[str, object] | None = None,
        spread: object = None,
        given: Mapping[str, object] | None = None,
        resolution: object = None,
        correlation: object = None,
    ) -> "Model":
        """This model with some settings replaced. Values may be text, as typed on a command line.

        deadline: a time or a date.
        parameters: a value for each name.
        spread: makes fixed durations uncertain, as `0.75:0.25,1:0.5,1.5:0.25`.
        given: how long each task that has run took.
        resolution: the grid for three-point estimates and the spread.
        correlation: ties the tasks' outcomes together, from 0 to 1.

        >>> planner.model.with_options(given={"ridge": 5}).given
        ('ridge',)
        """
        new = {"deadline": deadline, "parameters": parameters, "spread": spread, "given": given}
        new |= {"resolution": resolution, "correlation": correlation}
        every = dict(self.options)
        for key, value in new.items():
            if value is not None and value != {}:
                every[key] = {**every.get(key, {}), **value} if key in ("parameters", "given") else value  # type: ignore[dict-item]
        if self.origin and self.origin.reacts_to(
            {key: value for key, value in new.items() if value is not None}
        ):
            return self.origin.model(every)
        found = self.from_source(self.source(), self.file, **new)
        fixed = tuple(dict.fromkeys((*self.time_parameters, *found.time_parameters)))
        return replace(found, options=every, is_ruled=self.is_ruled, time_parameters=fixed)


def _due_before_start(model: Model) -> list[str]:
    """Notices of the deadlines that have passed before anything can begin."""

    def shown(time: Number) -> str:
        return model.calendar.show(time) if model.calendar else written(time)

    notices = []
    if model.deadline is not None and model.deadline < model.start:
        before = f"The deadline, {shown(model.deadline)}, is before the start, {shown(model.start)}"
        notices.append(f"{before}, so no plan can be on time.")
    if late := [
        task for task in model.tasks.values() if task.latest is not None and task.latest < model.start
    ]:
        first = f"{late[0].name} ({late[0].label})" if late[0].label else late[0].name
        others = f" and {len(late) - 1:,} more" if len(late) > 1 else ""
        before = f"These tasks have a deadline before the start, {shown(model.start)}"
        notices.append(f"{before}, so they cannot be on time: {first}{others}.")
    return notices


def _amended(spec: Spec, options: Spec) -> Spec:
    spec = mapping(spec, ())
    if "spread" in options and spec.get("spread") == NEVER:
        raise InputError(
            "this model holds only for fixed durations (`spread: never`); "
            "give the spread when the original file is loaded or converted"
        )
    if "parameters" in options:
        known = mapping(spec.get("parameters"), ("parameters",))
        for name, value in mapping(options["parameters"], ("parameters",)).items():
            if name not in known:
                remedy = suggestion(name, known) or f" It has {', '.join(known) or 'none'}."
                raise InputError(f"the model has no parameter {quoted(name)}.{remedy}")
            number(value, f'parameter "{name}"')
        options["parameters"] = known | options["parameters"]
    if "given" in options:
        labels = {name: _label(spec, name) for name in mapping(spec.get("tasks"), ("tasks",))}
        found = {_find(text, labels): took for text, took in mapping(options["given"], ("given",)).items()}
        options["given"] = mapping(spec.get("given"), ("given",)) | found
    return spec | options


def _find(text: str, labels: Mapping[str, str | None]) -> str:
    matches = [text] if text in labels else [name for name, label in labels.items() if label == text]
    if not matches and (bare := unspaced(text)):
        matches = [name for name in labels if unspaced(name) == bare]
    if len(matches) > 1:
        raise InputError(
            f"several tasks are called {quoted(text)}; use one of the ids {', '.join(matches[:20])}"
        )
    if not matches:
        raise InputError(
            f"{quoted(text)} is not a task.{suggestion(text, [*labels, *filter(None, labels.values())])}"
        )
    return matches[0]


def unspaced(term: str) -> str:
    """A term's text without quotes, and without the spaces that do not part two words."""
    return re.sub(r"(?<!\w) | (?!\w)|'", "", " ".join(term.split()))


def _label(spec: Spec, name: str | int) -> str | None:
    body = spec["tasks"].get(name)
    label = body.get("label") if isinstance(body, dict) else None
    return label if isinstance(label, str) else None


def _labelled(fault: Fault, spec: Spec) -> str:
    """The message, with what people call the task beside its id."""
    if len(fault.path) < 2 or fault.path[0] != "tasks" or not (label := _label(spec, fault.path[1])):
        return fault.message
    task = f'task "{fault.path[1]}"'
    return fault.message.replace(task, f"{task} ({label})", 1)
