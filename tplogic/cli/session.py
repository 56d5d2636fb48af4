"""What the options ask for: the model, the planner and the question. Each is made when first needed."""

import warnings
from argparse import Namespace
from concurrent.futures import Executor
from contextlib import ExitStack
from functools import cached_property, partial
from typing import Any

from tplogic.cli.options import WHICH_PLANS
from tplogic.cli.output import PRINTED, notice
from tplogic.cli.progress import PROGRESS
from tplogic.errors import InputError
from tplogic.formats import READER_OPTIONS, load
from tplogic.formats.load import is_prolog
from tplogic.logic.engine.workspace import Output, Setup
from tplogic.logic.loading.loader import as_parts
from tplogic.model import Model
from tplogic.planning.assessment import Assessment, Criterion
from tplogic.planning.figures import on_the_grid
from tplogic.planning.planner import Planner
from tplogic.planning.relevance import imbalance, stopping_early, verdict
from tplogic.planning.space.knowledge import Knowledge


class Session(ExitStack):
    def __init__(self, options: Namespace) -> None:
        super().__init__()
        self.options = options
        self._told: set[str] = set()
        self.callback(PRINTED.finish_line)
        if options.command != "repl":
            self.enter_context(PROGRESS.timed())
        self.enter_context(warnings.catch_warnings())
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *_, **__: notice(str(message))

    @property
    def model(self) -> Model:
        """With the tasks that the rules add."""
        return self.planner.model

    @cached_property
    def loaded(self) -> Model:
        """As its file and the options give it, apart from the rules."""
        return self._loaded(dict(self.options.given))

    def _loaded(self, given: dict[str, str]) -> Model:
        options = self.options
        if len(dict(options.facts)) < len(options.facts):
            raise InputError("--facts names one relation twice. Put its rows in one table.")
        model = load(
            options.model,
            parameters=dict(options.set),
            given=given,
            capacities=dict(options.capacity),
            columns=dict(options.column) or None,
            facts=dict(options.facts),
            goal=options.goal if is_prolog(options.model) else (),
            output=self._output,
            **self.chosen("deadline", "spread", "resolution", "correlation", "risks", "estimates"),
            **self.chosen("sheet", "resources", "keep_dates", "max_inferences", *READER_OPTIONS),
        )
        for line in model.notices:
            notice(line)
        if grid := on_the_grid(model):
            notice(grid)
        return model

    @cached_property
    def planner(self) -> Planner:
        return self.planner_under(self.options.rules)

    def planner_under(self, rules: list[str]) -> Planner:
        settings = self.chosen(
            "alpha", "method", "seed", "runs", "fractions", "paper", "max_inferences", "max_cost", "time_cost"
        )
        make = partial(
            Planner,
            rules=rules,
            executor=self._executor,
            progress=PROGRESS.report,
            output=self._output,
            **settings,
        )
        try:
            model = self.loaded
        except InputError:
            if not (rules and self.options.given):
                raise
            # A task that has run may be one that the rules add.
            model = make(model=self._loaded({})).model.with_options(given=dict(self.options.given))
        planner = make(model=model)
        self._tell(planner.knowledge.book.notices)
        return planner

    def _tell(self, notices: list[str]) -> None:
        """Each once, though several planners read the same file."""
        for line in notices:
            if line not in self._told:
                self._told.add(line)
                notice(line)

    @property
    def knowledge(self) -> Knowledge:
        """The rules, for a command that may have no model."""
        return self._rules_alone if self.options.model is None else self.planner.knowledge

    def knowledge_for(self, query: str) -> Knowledge:
        """With the tasks of any goal whose plans the query asks for."""
        if self.options.model is not None:
            self.planner.prepare(query)
        return self.knowledge

    @cached_property
    def _rules_alone(self) -> Knowledge:
        if self.options.facts:
            raise InputError("--facts needs a model. Give the program as the model, in place of --rules.")
        knowledge = Knowledge(
            None,
            as_parts(self.options.rules),
            max_inferences=self.options.max_inferences,
            setup=Setup(output=Output(self._output)),
        )
        self._tell(knowledge.book.notices)
        return knowledge

    def _output(self, text: str) -> None:
        PRINTED.write(self.options.command in ("query", "repl") and not self.options.json, text)

    def under(self, options: Namespace, *kept: str) -> "Session":
        """Another session, which keeps these parts of this one. What it does not keep, it reads again."""
        session = Session(options)
        session.__dict__.update({name: getattr(self, name) for name in ("_executor", *kept)})
        return session

    def chosen(self, *names: str) -> dict[str, Any]:
        """Those of the named options that the command has and the user gave."""
        return {name: value for name in names if (value := getattr(self.options, name, None)) is not None}

    @property
    def question(self) -> dict[str, Any]:
        """The goal and the filters, as keywords for the planner."""
        choose = dict(self._choice(task, way) for task, way in self.options.choose)
        if len(choose) < len(set(self.options.choose)):
            raise InputError("--choose gives one task two ways. A plan starts each task by just one.")
        return self.chosen("goal", "kind", "using", "without", "where") | {"choose": choose}

    @property
    def search(self) -> dict[str, Any]:
        """The question, and how its plans are ranked."""
        return self.question | self.chosen("by", "min_probability", "time_limit")

    def tasks(self, text: str) -> list[str]:
        """A list with commas, unless the whole is the name of one task."""
        if self.model.has(text):
            return [text]
        names: list[str] = []
        for piece in text.split(","):
            # A comma inside a term's brackets parts no names.
            if names and names[-1].count("(") > names[-1].count(")") and self.model.terms:
                names[-1] += "," + piece
            else:
                names.append(piece)
        return [name.strip() for name in names if name.strip()]

    def _choice(self, task: str, way: str) -> tuple[str, list[str]]:
        while not self.model.has(task) and "=" in way:
            more, _, way = way.partition("=")
            task += "=" + more
        return task, self.tasks(way)

    def one_plan(self, effort: float | None = None) -> Assessment:
        ranking = self.planner.pick(**self.search, effort=effort)
        if ranking.status != "optimal" or (ranking[0].by_rule and ranking.proviso):
            notice(verdict(ranking))
        if not any(getattr(self.options, flag, None) for flag in ("using", "choose")):
            self.mind_weights(ranking[0], ranking.by)
        return ranking.plans[0]

    def mind_weights(self, best: Assessment, by: Criterion) -> None:
        for warning in filter(None, (imbalance(best, by), stopping_early(best) if by == "score" else None)):
            notice(warning)

    def ignore_filters(self, but: str = "") -> None:
        is_program = self.options.model is not None and is_prolog(self.options.model)
        for flag in (flag for flag in WHICH_PLANS if flag != "--goal" or not is_program):
            if flag != but and getattr(self.options, flag[2:]):
                notice(f"{flag} narrows plans, so it has no effect on `{self.options.command}`.")

    @cached_property
    def _executor(self) -> Executor | None:
        if self.options.cluster and self.options.jobs:
            raise InputError("Give --jobs or --cluster, not both.")
        if not self.options.cluster and (self.options.jobs or 1) == 1:
            return None
        from tplogic.cli.workers import Cluster, processes

        executor = Cluster(self.options.cluster) if self.options.cluster else processes(self.options.jobs)
        self.callback(executor.shutdown, cancel_futures=True)
        return executor
